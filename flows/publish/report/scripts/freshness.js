// How fresh the data is, what went wrong in the night, and whether the page itself has gone stale.

const STALE_AFTER_DAYS = 2;

const refusedFiles = () => rowsOf("files").filter((file) => file.status === "refused" && file.in_inbox);

/** By the viewer's clock: when the night stops running, nothing else can say so. */
function staleWarning() {
  const runDays = (Date.now() - about.ranAtMs) / DAY_MS;
  if (runDays > STALE_AFTER_DAYS) {
    const age = count(Math.floor(runDays), "day");
    return `This page is ${age} old: it was made on ${day(about.ranAt)}. Reload it; if this warning stays, the nightly run has stopped.`;
  }
  const lag = daysBetween(about.asOf, about.ranAt);
  if (Math.abs(lag) <= STALE_AFTER_DAYS) return "";
  return `These figures are as of ${day(about.asOf)}, ${count(Math.abs(lag), "day")} ${lag > 0 ? "before" : "after"} the run that made them.`;
}

function showStaleWarning() {
  const warning = staleWarning();
  Object.assign(byId("stale"), { textContent: warning, hidden: !warning });
}

/** What makes the figures less than whole, as `[status, words]`. */
function dataProblems() {
  const silent = ALERTS.filter((alert) => alert.kind === "feed_silent").length;
  const unmet = rowsOf("quality_checks").length;
  return [
    [about.failedModels.length, "critical", `not assessed: ${about.failedModels.join(", ")}`],
    [refusedFiles().length, "warning", `${count(refusedFiles().length, "file")} refused`],
    [silent, "warning", `${count(silent, "feed")} silent`],
    [about.undelivered, "warning", `${count(about.undelivered, "message")} not delivered`],
    [about.totals.rejectedRows, "watch", `${count(about.totals.rejectedRows, "row")} rejected`],
    [unmet, "watch", `${count(unmet, "check")} not met`],
  ]
    .filter(([n]) => n)
    .map(([, ...problem]) => problem);
}

function feedAges(feeds) {
  const item = (feed) => {
    const silent = ALERTS.find((alert) => alert.kind === "feed_silent" && alert.asset_id === feed.name);
    const age = fromAsOf(feed.newest);
    const shown = silent ? badge(silent.severity, age) : age;
    return el("li", el("b", sentence(feed.name)), el("span", day(feed.newest)), el("span", shown));
  };
  return feeds.length ? el("ul.feeds", feeds.map(item)) : hint("None has been loaded.");
}

const measuredFeeds = () => about.feeds.filter((feed) => !feed.isRegister);

function freshnessLine() {
  const wear = about.feeds.find((feed) => feed.name === "wear");
  return el(
    "p.freshness",
    el(
      "span",
      `Last run ${moment(about.ranAt)} (${about.timezone}).`,
      wear && ` Latest wear survey ${day(wear.newest)}.`,
    ),
    dataProblems().map(([status, text]) => link("quality", "", badge(status, sentence(text)))),
  );
}
