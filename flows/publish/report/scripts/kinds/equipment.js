// What the page shows of substation equipment.

const years = (value) => lifeLeft(value == null ? null : value * YEAR_DAYS);

const EQUIPMENT = {
  page: "substations",
  tab: "Substations",
  label: "Substation equipment",
  feed: "equipment",
  table: "equipment_life",
  id: "equipment_id",
  alerts: ["equipment_life", "equipment_condition"],
  place: (row) => joined(row.kind, row.substation),
  urgency: (row) => row.residual_life_years,
  columns: [
    "kind",
    "substation",
    ["residual_life_years", "Life left", (row) => years(row.residual_life_years)],
    ["governing_method", "By method"],
    ["condition_k", "Condition (1 new, 0 at limit)"],
    ["regime_used_pu", "Used by regimes", (row) => percent(row.regime_used_pu)],
    ["thermal_used_years", "Used by heat"],
    "note",
  ],
  keyFigures: (row) => [
    [
      "Life left",
      years(row.residual_life_years),
      row.governing_method && `by ${words(row.governing_method)}`,
    ],
    ["Age, years", number(row.age_years, 1)],
    ["Condition", judged(row, "condition_k", 2), row.condition_parameter],
    ["Life used by regimes", percent(row.regime_used_pu)],
    [
      "Insulation life used, years",
      number(row.thermal_used_years, 1),
      row.load_coverage != null && `loads cover ${percent(row.load_coverage)} of its service`,
    ],
  ],
  parts: [
    {
      title: "Measured parameters",
      table: "equipment_parameters",
      order: (row) => row.condition_k,
      columns: [
        "status",
        "parameter",
        ["measured_at", "Measured"],
        ["initial_value", "When new"],
        "value",
        ["limit_value", "Limit"],
        ["condition_k", "Condition"],
        ["limit_on", "Reaches the limit"],
        "trend_is_clear",
        "note",
      ],
    },
    {
      title: "Thermal ageing",
      table: "equipment_ageing",
      order: (row) => -row.year,
      columns: [
        "year",
        ["recorded_days", "Covered by loads"],
        ["aged_days", "Life used"],
        ["peak_hot_spot_c", "Peak hot spot"],
        ["peak_hot_spot_at", "Peak at"],
      ],
    },
  ],
  charts: conditionTrends,
};
