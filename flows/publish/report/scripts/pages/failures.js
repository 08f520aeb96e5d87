// The failure history: the worst assets, what fails and why, and failures over time.
{
  const kindOf = (row) => KINDS.find((kind) => kind.name === row.asset_kind);
  const kindLabel = (row) => kindOf(row)?.label ?? _("Assets in no register");
  const TRENDS = { worsening: _("ever faster"), steady: _("steady"), improving: _("ever rarer") };

  function asset(row) {
    const name = kindOf(row) ? link(kindOf(row).page, row.asset_id) : row.asset_id;
    return [name, row.flagged && [" ", badge("warning", _("Fails too often"))]];
  }

  const mtbf = (row) => withRange(duration, row.mtbf_h, row.mtbf_low_h, row.mtbf_high_h);
  const HISTORY = [
    ["n_failures", _("Failures")],
    ["n_open", _("Still open")],
    ["n_last_year", _("In the last year")],
    ["downtime_h", _("Out of service"), (row) => duration(row.downtime_h)],
    ["mtbf_h", _("Between failures"), mtbf],
    ["mttr_h", _("To restore"), (row) => duration(row.mttr_h)],
    ["availability", _("Availability"), (row) => percent(row.availability)],
    ["trend", _("Trend"), (row) => TRENDS[row.trend] ?? MISSING],
    "note",
  ];

  function monthChart(months) {
    const tip = ({ dataIndex: i }) => [
      monthOf(months[i].month),
      _("Failures: {n}", { n: number(months[i].n_failures) }),
      _("Out of service: {time}", { time: duration(months[i].downtime_h) }),
    ];
    const data = months.map((row) => [dayMs(row.month), row.n_failures]);
    return chart(_("Failures by month"), 240, () => ({
      grid: plotArea(),
      tooltip: tooltip(tip),
      xAxis: timeAxis({ minInterval: 28 * DAY_MS }),
      yAxis: axis("value", _("Failures"), { minInterval: 1 }),
      series: { type: "bar", barMaxWidth: 28, color: cssColour("accent"), data },
    }));
  }

  function causeTable(causes) {
    if (causes.every((row) => row.component == null && row.cause == null))
      return hint(_("The log names no part and no cause."));
    const total = sum(causes.map((row) => row.n_failures));
    const named = kindOf(causes[0]) === PANTOGRAPHS ? partWords : (name) => nameWords("part", name);
    const part = (row) => (row.component == null ? _("not given") : named(row.component));
    const share = (row) => [number(row.n_failures), el("small", percent(row.n_failures / total))];
    const columns = [
      ["component", _("Part"), part],
      ["cause", _("Cause")],
      ["n_failures", _("Failures"), share],
      ["downtime_h", _("Out of service"), (row) => duration(row.downtime_h)],
      ["downtime_rank", _("Rank by time out")],
    ];
    return dataTable(
      "failure_causes",
      sorted(causes, (row) => row.count_rank),
      columns,
      10,
    );
  }

  function kindSection(rows, causes, months) {
    const own = (all) => all.filter((row) => row.asset_kind === rows[0].asset_kind);
    const worstFirst = sorted(
      rows,
      (row) => -row.flagged,
      (row) => -Math.sign(row.n_open),
      (row) => -row.n_failures,
    );
    const summary = _("Failures: {n}, from {since} to {until}.", {
      n: number(sum(rows.map((row) => row.n_failures))),
      since: day(least(rows.map((row) => dayMs(row.observed_since)))),
      until: day(rows[0].observed_until),
    });
    const scope = () => view.team && hint(_("For all teams together."));
    return [
      card(
        _("{kind}: the worst", { kind: kindLabel(rows[0]) }),
        hint(summary),
        dataTable("failure_history", worstFirst, [["asset_id", _("Asset"), asset], ...HISTORY], 10),
      ),
      el(
        "div.columns",
        card(_("What fails, and why"), scope(), causeTable(own(causes))),
        card(_("Failures by month"), scope(), monthChart(own(months))),
      ),
    ];
  }

  function build([history, causes, months]) {
    const kinds = groupBy(ofTeam(history), (row) => row.asset_kind);
    if (!kinds.size) return el("section.card", hint(_("The log holds no failure.")));
    const inTabOrder = sorted(kinds.values(), ([row]) => KINDS.indexOf(kindOf(row)));
    return inTabOrder.map((rows) => kindSection(rows, causes, months));
  }

  const TABLES = ["failure_history", "failure_causes", "failure_months"];
  addPage("failures", {
    tab: hasRows("failure_history") && _("Failures"),
    alerts: ["open_failure", "repeat_failures", "failure_cluster"],
    build: () => [pageTitle(_("Failures")), later(Promise.all(TABLES.map((name) => loadRows(name))), build)],
  });

  addCard((kind, row) =>
    later(loadRows("failure_history", "asset_id", row[kind.id]), (rows) => {
      const own = rows.filter((history) => kindOf(history) === kind);
      return own.length > 0 && card(_("Failures"), dataTable("failure_history", own, HISTORY));
    }),
  );
}
