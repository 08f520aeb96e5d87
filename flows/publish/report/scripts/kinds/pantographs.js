// What the page shows of pantographs.

/** A design's name for a part, such as carriage_1.side_2.shaft_a, in words. */
function partWords(name) {
  const step = (word) => {
    const [, stem, copy] = word.match(/^(.*?)(?:_(\d+|[a-z]))?$/s);
    return [nameWords("part", stem), copy?.toUpperCase()].filter(Boolean).join(" ");
  };
  return name && joined(...name.split(".").map(step));
}

/** With the name that the log knows it by, where that differs. */
function elementName({ element }) {
  const words = partWords(element);
  return [words, words !== element && el("small", el("code", element))];
}

const PART_COLUMN = ["part", _("Part"), (row) => partWords(row.part) ?? MISSING];

function reliabilityChart(points) {
  const curves = sorted(groupBy(points, (row) => row.part).values(), (rows) => rows.at(-1).survival);
  // The first is the whole; the weakest subsystems follow.
  const shown = curves.slice(0, 4);
  const colours = ["accent", "critical", "warning", "muted"].map(cssColour);
  const tip = (picked) => [
    _("{hours} h in use", { hours: number(picked[0].value[0]) }),
    ...picked.map(({ seriesName, value }) => `${seriesName}: ${percent(value[1] / 100)}`),
  ];
  const series = shown.map((rows, i) => ({
    type: "line",
    name: partWords(rows[0].part),
    data: rows.map((row) => [row.use_h, 100 * row.survival]),
    color: colours[i],
    showSymbol: false,
    lineStyle: { width: i ? 1.5 : 3 },
  }));
  const option = () => ({
    grid: plotArea({ right: 30 }),
    tooltip: tooltip(tip, "axis"),
    xAxis: axis("value", "", { axisLabel: { formatter: (hours) => _("{n} h", { n: number(hours) }) } }),
    yAxis: axis("value", _("Survives, %"), { max: 100 }),
    series,
  });
  const key = shown.map((rows, i) => [`background: ${colours[i]}`, partWords(rows[0].part)]);
  return [chart(_("Reliability curve"), 260, option), chartKey(key)];
}

function designCards({ design_used: design }) {
  if (design == null) return null;
  const load = (table) => loadRows(table, "design", design);
  const columns = [PART_COLUMN, ["mtbf_h", _("Mean life")], ["life_90_h", _("90 % life")]];
  return later(Promise.all([load("pantograph_curves"), load("pantograph_parts")]), ([points, parts]) =>
    el(
      "div.columns",
      card(_("Reliability curve"), hint(_("From new, with no service.")), reliabilityChart(points)),
      card(
        _("Life of each part"),
        dataTable(
          "pantograph_parts",
          sorted(parts, (row) => row.mtbf_h),
          columns,
          8,
        ),
      ),
    ),
  );
}

const PANTOGRAPHS = {
  page: "pantographs",
  tab: _("Pantographs"),
  table: "pantograph_reliability",
  place: (row) => joined(row.vehicle, row.design),
  urgency: (row) => row.next_due_on,
  columns: [
    "vehicle",
    "design",
    ["p_one_year", _("Survives a year")],
    ["life_90_h", _("90 % life")],
    ["strip_mm", _("Thinnest strip")],
    ["strip_limit_on", _("Strip worn out")],
    ["next_element", _("Next to service")],
    ["next_due_on", _("Due")],
    "note",
  ],
  keyFigures: (row) => [
    [_("Next service"), day(row.next_due_on), joined(partWords(row.next_element), fromAsOf(row.next_due_on))],
    [_("Survives a year"), percent(row.p_one_year), _("without service")],
    [_("90 % life"), hoursOfUse(row.life_90_h), _("of use")],
    [
      _("Failures logged"),
      number(row.failures_logged),
      _("{n} predicted", { n: figure(row.failures_predicted) }),
    ],
  ],
  parts: [
    {
      title: _("Strips and other measured parts"),
      table: "pantograph_wear",
      order: (row) => statusRank(row.status),
      columns: [
        "status",
        PART_COLUMN,
        [
          "parameter",
          _("Parameter"),
          (row) => (row.parameter === "strip thickness" ? _("strip thickness") : row.parameter),
        ],
        ["measured_at", _("Measured")],
        "value",
        ["limit_value", _("Limit")],
        ["change_per_month", _("Change in a month")],
        [
          "limit_on",
          _("Reaches the limit"),
          (row) => withRange(forecastDay, row.limit_on, row.limit_early_on, row.limit_late_on),
        ],
        "note",
      ],
    },
    {
      title: _("Elements, by importance"),
      table: "pantograph_elements",
      order: (row) => row.rank,
      columns: [
        "status",
        ["element", null, elementName],
        ["importance", _("Share of the risk"), (row) => percent(row.importance)],
        ["p_one_year", _("Survives a year")],
        ["age_h", _("In use")],
        ["serviced_on", _("Serviced")],
        ["due_on", _("Due")],
        "note",
      ],
    },
  ],
  charts: designCards,
  summaries: [
    {
      title: _("Logged failures against each design"),
      table: "pantograph_designs",
      columns: [
        "design",
        ["n_pantographs", _("Pantographs")],
        ["failures_logged", _("Failures logged")],
        "failures_predicted",
        [
          "failures_ratio",
          _("Ratio"),
          (row) => withRange(figure, row.failures_ratio, row.failures_ratio_low, row.failures_ratio_high),
        ],
        "verdict",
        "note",
      ],
    },
  ],
};
