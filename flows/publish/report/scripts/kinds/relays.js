// What the page shows of relay pools.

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
    ["Chance of no shortage", percent(row.p_no_shortage, row.target), `target ${exactPercent(row.target)}`],
    ["Expected demand", figure(row.expected_demand), `in ${number(row.lead_time_h)} h of resupply`],
  ],
  summaries: [
    {
      title: "What one type per family would save",
      table: "relay_unification",
      columns: [
        "depot",
        "family",
        ["n_types", "Types"],
        "in_service",
        "stock_separate",
        "stock_unified",
        "stock_saved",
        "note",
      ],
    },
  ],
};
