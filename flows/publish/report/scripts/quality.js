// Data quality: what came in, what was turned away, and how the last runs went.

function auditCard(title, table, rows, columns, total = rows.length) {
  const rest =
    total > rows.length &&
    hint(`The latest ${number(rows.length)} of ${number(total)}; the ${table} table holds them all.`);
  return card(title, rest, dataTable(table, rows, columns, 10));
}

const outcome = (bad) => (row) =>
  row.status in bad ? badge(bad[row.status], sentence(row.status)) : sentence(row.status);

function qualityPage() {
  const { totals } = about,
    refused = refusedFiles(),
    unmet = rowsOf("quality_checks"),
    rejected = rowsOf("rejected_rows");
  const files = sorted(rowsOf("files"), (file) => -file.file_id),
    runs = sorted(rowsOf("runs"), (run) => run.run_id).reverse();
  const docs = about.dataDocs && el("a.button", { href: about.dataDocs }, "Great Expectations data docs");
  return [
    pageTitle("Data quality", [freshnessLine(), view.team && hint("For all teams together.")], docs),
    keyFigures([
      ["Files in force", number(totals.loadedFiles)],
      ["Files refused", number(refused.length)],
      ["Rows rejected", number(totals.rejectedRows)],
      ["Checks not met", number(unmet.length), `${count(totals.checks, "check")} made`],
    ]),
    refused.length > 0 &&
      auditCard("Refused files", "files", refused, ["file", "feed", ["loaded_on", "Read on"], "cause"]),
    unmet.length > 0 &&
      auditCard("Checks not met", "quality_checks", unmet, [
        "feed",
        "file",
        ["expectation", "Check"],
        "detail",
      ]),
    rejected.length > 0 &&
      auditCard(
        "Rejected rows",
        "rejected_rows",
        rejected,
        ["file", "line", "cause", ["text", "The row"]],
        totals.rejectedRows,
      ),
    el(
      "div.columns",
      card("Newest data", feedAges(measuredFeeds())),
      card("Registers, last changed", feedAges(about.feeds.filter((feed) => feed.isRegister))),
    ),
    auditCard("Files", "files", files, FILE_COLUMNS, totals.files),
    auditCard("Recent runs", "runs", runs, RUN_COLUMNS),
  ];
}

const FILE_COLUMNS = [
  "file",
  ["status", "Outcome", outcome({ refused: "warning" })],
  ["loaded_on", "Read on"],
  ["n_rows", "Rows"],
  ["n_rejected", "Rejected"],
  ["last_at", "Newest row", (file) => day(file.last_at)],
  "cause",
];
const RUN_COLUMNS = [
  ["run_id", "Run"],
  ["status", "Outcome", outcome({ failed: "critical", interrupted: "warning" })],
  "as_of",
  ["started_at", "Started"],
  "files_loaded",
  "rows_loaded",
  "files_refused",
  "error",
];
