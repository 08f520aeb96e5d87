// What the page shows of contactors.

const CONTACTORS = {
  page: "contactors",
  tab: "Contactors",
  label: "Contactors",
  feed: "contactors",
  table: "contactor_margins",
  id: "contactor_id",
  alerts: ["contactor_margin"],
  place: (row) => row.contactor_type,
  urgency: (row) => row.margin,
  columns: [
    ["contactor_type", "Type"],
    "margin",
    "required_margin",
    ["pickup_voltage_v", "Picks up at"],
    ["required_voltage_v", "Must pick up at"],
    ["measured_at", "Tested"],
    "note",
  ],
  keyFigures: (row) => [
    ["Margin", judged(row, "margin"), `at least ${exact(row.required_margin)} required`],
    [
      "Picks up at, V",
      judged(row, "pickup_voltage_v", 1),
      `at most ${exact(row.required_voltage_v)} required`,
    ],
    ["Tested", day(row.measured_at), fromAsOf(row.measured_at)],
  ],
  summaries: [
    {
      title: "Reliability of each type",
      table: "contactor_reliability",
      columns: [
        "status",
        ["contactor_type", "Type"],
        ["n_units", "Units"],
        ["margin", "Mean margin"],
        ["alpha", "Reserve α"],
        ["p_sound", "Sound, by the force model"],
        [
          "bench_pass_share",
          "Pass on the bench",
          (row) => withRange(percent, row.bench_pass_share, row.bench_pass_low, row.bench_pass_high),
        ],
        ["model_bench_disagree", "Model and bench disagree"],
        "note",
      ],
    },
  ],
};
