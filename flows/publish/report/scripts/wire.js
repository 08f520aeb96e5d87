// Contact wire: all lines, one line, one section.

const LINES_PER_PAGE = 10;

function wirePage() {
  const sections = ofTeam(rowsOf("wire_life"));
  if (!sections.length) return noAssets(WIRE);
  const strips = el("div");
  const more = pager(strips, linesWorstFirst(), lineStrip, LINES_PER_PAGE);
  const advice = el("p.hint.screen-only", "Pick a section to see its wear, or a line's name to zoom in.");
  return [
    pageTitle(WIRE.label, statusTally(sections)),
    card("Lines, worst first", stripKey(), strips, more, advice),
    card("Sections", assetTable(WIRE, sections)),
  ];
}

function linePage() {
  const sections = ofTeam(rowsOf("wire_life")).filter((section) => lineOf(section) === view.id);
  if (!sections.length) return notFound(view.team ? `line of the team ${view.team}` : "line");
  return [
    pageTitle(view.id, statusTally(sections)),
    card(
      "Life left along the line",
      stripKey(),
      zoomableStrips(view.id, sections),
      el("p.hint.screen-only", "Drag the ends of the bar to zoom in."),
    ),
    card("Sections", assetTable(WIRE, sections)),
    later(loadRows("renewal_plan", "line", view.id), (plan) => plan.length > 0 && renewalCharts(plan, true)),
  ];
}

const HOT_SPOTS = {
  title: "Hot spots",
  table: "wire_hot_spots",
  order: (spot) => spot.life_p10_days,
  columns: [
    "status",
    ["km", "Where"],
    ["length_m", "Length"],
    ["wear_mm2", "Wear"],
    ["rate_mm2_per_year", "Rate"],
    ["life_p10_days", "Cautious life", (spot) => lifeLeft(spot.life_p10_days)],
    ["life_p50_days", "Likely life", (spot) => lifeLeft(spot.life_p50_days)],
    "note",
  ],
};
const NEW_WIRE = {
  title: "New wire",
  table: "wire_renewals",
  order: (work) => -dayMs(work.renewed_on),
  columns: [
    ["renewed_on", "When"],
    "work",
    ["from_km", "From"],
    ["to_km", "To"],
    ["source", "Shown by"],
    ["applied", "Counted in the forecast"],
  ],
};
const SURVEY_COLUMNS = [
  ["surveyed_on", "Day"],
  ["n_readings", "Readings"],
  ["covered_share", "Covered", (survey) => (survey.dense ? percent(survey.covered_share) : MISSING)],
  ["mean_wear_mm2", "Mean wear"],
  ["max_wear_mm2", "Worst wear"],
  ["worst_km", "Worst at"],
  "note",
];

function sectionFigures(section) {
  const wear = (name) => (section[name] == null ? MISSING : `${judged(section, name, 1)} mm²`);
  const limit = (value) => value != null && `limit ${exact(value)} mm²`;
  const passed = wornShare(section) >= 1;
  const reached = (date, chance) => (passed ? "a limit is passed" : date && `${chance} by ${day(date)}`);
  const worstAt = section.worst_km != null && `at km ${number(section.worst_km, 3)}`;
  return keyFigures([
    [
      "Cautious life",
      lifeLeft(section.life_p10_days),
      reached(section.limit_p10_on, "10 % chance of the limit"),
    ],
    ["Likely life", lifeLeft(section.life_p50_days), reached(section.limit_p50_on, "50 % chance")],
    ["Mean wear", wear("mean_wear_mm2"), limit(section.mean_limit_mm2)],
    ["Worst wear", wear("max_wear_mm2"), joined(limit(section.local_limit_mm2), worstAt)],
    ["Rate, mm² a year", number(section.rate_mm2_per_year, 2), governingWear(section)],
    [
      "Last survey",
      day(section.last_measured_at),
      joined(fromAsOf(section.last_measured_at), section.n_surveys && `${section.n_surveys} in all`),
    ],
  ]);
}

/** Links to the line, and to the sections on either side along the same wire. */
function neighbours(section) {
  const onWire = (other) =>
    other.line === section.line && other.track === section.track && other.wire === section.wire;
  const along = sorted(rowsOf("wire_life").filter(onWire), (other) => other.start_km),
    at = along.indexOf(section);
  const step = (other, label) => other && el("a.button", { href: address("wire", other.section_id) }, label);
  const line = el("a.button", { href: address("line", lineOf(section)) }, "Whole line");
  return el("p.choices", step(along[at - 1], "← Previous"), line, step(along[at + 1], "Next →"));
}

function sectionPage(section) {
  const id = section.section_id;
  const surveys = loadRows("wire_surveys", "section_id", id, section.shard).then((rows) =>
    sorted(rows, (row) => row.surveyed_on),
  );
  const surveyCard = (rows) =>
    rows.length > 0 && card("Surveys", dataTable("wire_surveys", [...rows].reverse(), SURVEY_COLUMNS, 8));
  const body = [
    sectionFigures(section),
    el(
      "div.columns",
      card(
        "Wear along the wire",
        later(loadTraces(id), (traces) => traceChart(section, traces)),
      ),
      card(
        "Forecast against the limit",
        later(surveys, (rows) => forecastChart(section, rows)),
      ),
    ),
    partCard(HOT_SPOTS, "section_id", id),
    later(surveys, surveyCard),
    partCard(NEW_WIRE, "section_id", id),
  ];
  return assetFrame(WIRE, section, body, neighbours(section));
}
