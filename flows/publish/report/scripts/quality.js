// Data quality: what came in, what was turned away, and how the last runs went.

function auditCard(title, table, rows, columns, total = rows.length) {
  const values = { n: number(rows.length), all: number(total), table };
  const rest =
    total > rows.length && hint(_("The latest {n} of {all}; the {table} table holds them all.", values));
  return card(title, rest, dataTable(table, rows, columns, 10));
}

const outcome = (bad) => (row) => {
  const said = sentence(nameWords("choice", row.status));
  return row.status in bad ? badge(bad[row.status], said) : said;
};
const FEED_COLUMN = ["feed", null, (row) => feedWords(row.feed)];

function qualityPage() {
  const { totals } = about,
    refused = refusedFiles(),
    unmet = rowsOf("quality_checks"),
    rejected = rowsOf("rejected_rows");
  const files = sorted(rowsOf("files"), (file) => -file.file_id),
    runs = sorted(rowsOf("runs"), (run) => run.run_id).reverse();
  const docs = about.dataDocs && el("a.button", { href: about.dataDocs }, _("Great Expectations data docs"));
  return [
    pageTitle(_("Data quality"), [freshnessLine(), view.team && hint(_("For all teams together."))], docs),
    keyFigures([
      [_("Files in force"), number(totals.loadedFiles)],
      [_("Files refused"), number(refused.length)],
      [_("Rows rejected"), number(totals.rejectedRows)],
      [_("Checks not met"), number(unmet.length), _("of {n} made", { n: number(totals.checks) })],
    ]),
    refused.length > 0 &&
      auditCard(_("Refused files"), "files", refused, [
        "file",
        FEED_COLUMN,
        ["loaded_on", _("Read on")],
        "cause",
      ]),
    unmet.length > 0 &&
      auditCard(_("Checks not met"), "quality_checks", unmet, [
        FEED_COLUMN,
        "file",
        ["detail", _("What was found")],
        ["expectation", _("Check"), (check) => el("code", check.expectation)],
      ]),
    rejected.length > 0 &&
      auditCard(
        _("Rejected rows"),
        "rejected_rows",
        rejected,
        ["file", ["line", _("Row")], "cause", ["text", _("The row")]],
        totals.rejectedRows,
      ),
    el(
      "div.columns",
      card(_("Newest data"), feedAges(measuredFeeds())),
      card(_("Registers, last changed"), feedAges(about.feeds.filter((feed) => feed.isRegister))),
    ),
    auditCard(_("Files"), "files", files, FILE_COLUMNS, totals.files),
    auditCard(_("Recent nightly runs"), "runs", runs, RUN_COLUMNS),
  ];
}

const FILE_COLUMNS = [
  "file",
  ["status", _("Outcome"), outcome({ refused: "warning" })],
  ["loaded_on", _("Read on")],
  ["n_rows", _("Rows")],
  ["n_rejected", _("Rejected")],
  ["last_at", _("Newest row"), (file) => day(file.last_at)],
  "cause",
];
const RUN_COLUMNS = [
  ["run_id", _("Nightly run")],
  ["status", _("Outcome"), outcome({ failed: "critical", interrupted: "warning" })],
  ["as_of", _("Figures as of")],
  ["started_at", _("Started")],
  ["files_loaded", _("Files loaded")],
  ["rows_loaded", _("Rows loaded")],
  ["files_refused", _("Files refused")],
  ["error", _("Cause")],
];
