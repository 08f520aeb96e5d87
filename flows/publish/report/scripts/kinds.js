// What the page shows of each kind of asset. Columns are specified as `tableColumn` takes them.

const joined = (...parts) => parts.filter(Boolean).join(", ");
const fromDue = (date) => date && fromNow(daysBetween(about.asOf, date));

const WIRE = {
  page: "wire",
  tab: "Wire",
  label: "Wire sections",
  feed: "sections",
  table: "wire_life",
  id: "section_id",
  alerts: ["wire_limit", "faster_wear", "hand_check", "survey_overdue"],
  place: (row) => isPlaced(row) && joined(row.line !== row.track && row.line, `track ${trackName(row)}`, kmRange(row.start_km, row.end_km)),
  urgency: (row) => row.life_p10_days,
  columns: [
    "line",
    ["track", "Track", (row) => (row.track == null ? MISSING : trackName(row))],
    ["start_km", "From"],
    ["end_km", "To"],
    ["mean_wear_mm2", "Mean wear"],
    ["max_wear_mm2", "Worst wear"],
    ["governing_limit", "First limit"],
    ["life_p10_days", "Cautious life", (row) => lifeLeft(row.life_p10_days)],
    ["life_p50_days", "Likely life", (row) => lifeLeft(row.life_p50_days)],
    ["last_measured_at", "Surveyed", (row) => day(row.last_measured_at)],
  ],
};

const RELAYS = {
  page: "spares",
  tab: "Spares",
  label: "Relay pools",
  feed: "relays",
  table: "relay_spares",
  id: "pool_id",
  alerts: ["spares_short"],
  place: (row) => joined(row.relay_type, row.depot),
  urgency: (row) => row.p_no_shortage,
  columns: [
    ["relay_type", "Type"],
    "depot",
    "in_service",
    "in_stock",
    "stock_needed",
    "to_order",
    ["p_no_shortage", "Chance of no shortage"],
    "note",
  ],
  keyFigures: (row) => [
    ["To order", number(row.to_order)],
    ["In stock", number(row.in_stock), `${number(row.stock_needed)} needed`],
    ["Chance of no shortage", percent(row.p_no_shortage), `target ${percent(row.target)}`],
    ["Expected demand", figure(row.expected_demand), `in ${number(row.lead_time_h)} h of resupply`],
  ],
  summaries: [
    {
      title: "What one type per family would save",
      table: "relay_unification",
      columns: ["depot", "family", ["n_types", "Types"], "in_service", "stock_separate", "stock_unified", "stock_saved", "note"],
    },
  ],
};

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
    ["Life left", years(row.residual_life_years), row.governing_method && `by ${words(row.governing_method)}`],
    ["Age, years", number(row.age_years, 1)],
    ["Condition", number(row.condition_k, 2), row.condition_parameter],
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
    ["Margin", figure(row.margin), `at least ${figure(row.required_margin)} required`],
    ["Picks up at, V", number(row.pickup_voltage_v, 1), `at most ${number(row.required_voltage_v, 1)} required`],
    ["Tested", day(row.measured_at), fromDue(row.measured_at)],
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
        ["bench_pass_share", "Pass on the bench", (row) => withRange(percent, row.bench_pass_share, row.bench_pass_low, row.bench_pass_high)],
        ["model_bench_disagree", "Model and bench disagree"],
        "note",
      ],
    },
  ],
};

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
    ["Next service", day(row.next_due_on), joined(row.next_element, fromDue(row.next_due_on))],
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
        ["failures_ratio", "Ratio", (row) => withRange(figure, row.failures_ratio, row.failures_ratio_low, row.failures_ratio_high)],
        "verdict",
        "note",
      ],
    },
  ],
};

const KINDS = [WIRE, RELAYS, EQUIPMENT, CONTACTORS, PANTOGRAPHS];
const assetsById = cached((kind) => new Map(rowsOf(kind.table).map((row) => [row[kind.id], row])));
