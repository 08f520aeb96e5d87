// The first screen.

const LINES_ON_FIRST_SCREEN = 4;
const TRACKS_ON_FIRST_SCREEN = 4;

const pageTitle = (heading, below, aside) => el("div.title", el("div", el("h1", heading), below), aside);

function headline(alerts, assets) {
  const tally = (test, word) => alerts.some(test) && `${number(alerts.filter(test).length)} ${word}`;
  if (alerts.length) {
    const worst = joined(
      tally((alert) => alert.severity === "critical", "critical"),
      tally(isOverdue, "overdue"),
    );
    return `${count(alerts.length, "alert needs", "alerts need")} action${worst && `: ${worst}`}`;
  }
  if (!assets.length) return "Nothing has been assessed yet";
  // No alert is not the same as all being well.
  const doubts = statusCounts(assets).filter(([status]) => status !== "ok");
  const said = ([status, n]) =>
    `${count(n, "asset")} ${status === "no_data" ? "without data" : `rated ${status}`}`;
  return doubts.length ? `No open alerts, but ${doubts.map(said).join(", ")}` : "No open alerts";
}

function kindTile(kind) {
  const rows = ofTeam(rowsOf(kind.table));
  const heading = el("h2", kind.label, el("span", number(rows.length)));
  return (
    rows.length > 0 && el("a.tile", { href: address(kind.page) }, heading, statusBar(rows), statusTally(rows))
  );
}

function worstLines() {
  const lines = linesWorstFirst();
  if (!lines.length) return null;
  const rest = lines.length > LINES_ON_FIRST_SCREEN && link("wire", "", `All ${count(lines.length, "line")}`);
  return card(
    "Contact wire",
    stripKey(),
    lines.slice(0, LINES_ON_FIRST_SCREEN).map((entry) => lineStrip(entry, TRACKS_ON_FIRST_SCREEN)),
    rest,
  );
}

function todayPage() {
  const alerts = ofTeam(ALERTS),
    assets = KINDS.flatMap((kind) => ofTeam(rowsOf(kind.table)));
  const live = alerts.filter((alert) => !isShelved(alert)),
    shelved = alerts.filter(isShelved);
  const nothing = assets.length
    ? "No alert is open."
    : "Put your registers and exports in the inbox folder, and the next run will assess them.";
  return [
    pageTitle(
      headline(live, assets),
      freshnessLine(),
      el("a.button", { href: "worklist.xlsx" }, "Worklist (Excel)"),
    ),
    assets.length > 0 && el("div.tiles", KINDS.map(kindTile)),
    el(
      "div.columns.uneven",
      el(
        "div.stack",
        card("What needs action", live.length ? byStatus(live, alertList, "severity") : hint(nothing)),
        shelved.length > 0 && card("Shelved", alertList(shelved, 3)),
      ),
      el("div.stack", card("Newest data", feedAges(measuredFeeds())), worstLines()),
    ),
  ];
}
