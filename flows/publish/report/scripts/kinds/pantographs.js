// What the page shows of pantographs.

const PANTOGRAPHS = {
  page: "pantographs",
  tab: "Pantographs",
  label: "Pantographs",
  feed: "pantographs",
  table: "pantograph_reliability",
  id: "pantograph_id",
  alerts: ["pantograph_due"],
  place: (row) => joined(row.vehicle, row.design),
  urgency: (row) => row.next_due_on,
  columns: [
    "vehicle",
    "design",
    ["p_one_year", "Survives a year"],
    ["life_90_h", "90 % life"],
    ["next_element", "Next to service"],
    ["next_due_on", "Due"],
    "note",
  ],
  keyFigures: (row) => [
    ["Next service", day(row.next_due_on), joined(row.next_element, fromAsOf(row.next_due_on))],
    ["Survives a year", percent(row.p_one_year), "without service"],
    ["90 % life", number(row.life_90_h), "hours in use"],
    ["Failures logged", number(row.failures_logged), `${figure(row.failures_predicted)} predicted`],
  ],
  parts: [
    {
      title: "Elements, by importance",
      table: "pantograph_elements",
      order: (row) => row.rank,
      columns: [
        "status",
        "element",
        ["importance", "Share of the risk", (row) => percent(row.importance)],
        ["p_one_year", "Survives a year"],
        ["age_h", "In use"],
        ["serviced_on", "Serviced"],
        ["due_on", "Due"],
        "note",
      ],
    },
  ],
  summaries: [
    {
      title: "Logged failures against each design",
      table: "pantograph_designs",
      columns: [
        "design",
        ["n_pantographs", "Pantographs"],
        "failures_logged",
        "failures_predicted",
        [
          "failures_ratio",
          "Ratio",
          (row) => withRange(figure, row.failures_ratio, row.failures_ratio_low, row.failures_ratio_high),
        ],
        "verdict",
        "note",
      ],
    },
  ],
};
