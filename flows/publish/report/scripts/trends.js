// An item of equipment's diagnostic measurements against their limits, a chart for each parameter.

function trendChart(parameter, measurements) {
  const { limit_value: limit, initial_value: initial } = measurements.at(-1);
  const times = measurements.map((row) => dayMs(row.measured_at));
  const margin = Math.max(0.04 * (dayMs(about.asOf) - times[0]), 20 * DAY_MS);
  const tip = ({ dataIndex }) => [day(times[dataIndex]), `${parameter}: ${measurements[dataIndex].value}`];
  const points = measurements.map((row, i) => [times[i], row.value]);
  const option = () => ({
    grid: plotArea({ top: 20 }),
    xAxis: timeAxis({ min: times[0] - margin, max: dayMs(about.asOf) + margin, splitNumber: 4 }),
    yAxis: axis("value", "", { scale: true, splitNumber: 4 }),
    tooltip: tooltip(tip),
    series: [
      { type: "line", data: points, color: cssColour("accent"), symbol: "circle", symbolSize: 7 },
      // Unseen points, so that the axis reaches both guides.
      {
        type: "scatter",
        data: [
          [times[0], limit],
          [times[0], initial],
        ],
        symbolSize: 0,
        silent: true,
      },
      guides([[{ yAxis: limit }, `Limit ${limit}`]]),
      guides([[{ yAxis: initial }, `New ${initial}`, "insideEndTop"]], cssColour("muted"), "dotted"),
    ],
  });
  return card(parameter, chart(`Trend of ${parameter}`, 220, option));
}

function conditionTrends(equipment) {
  return later(loadRows("condition", "equipment_id", equipment.equipment_id), (rows) => {
    const parameters = [
      ...groupBy(
        sorted(rows, (row) => row.measured_at),
        (row) => row.parameter,
      ),
    ];
    return (
      rows.length > 0 &&
      el(
        "div.columns",
        parameters.map((entry) => trendChart(...entry)),
      )
    );
  });
}
