// What the page shows of wire sections.

const WIRE = {
  page: "wire",
  tab: "Wire",
  label: "Wire sections",
  feed: "sections",
  table: "wire_life",
  id: "section_id",
  alerts: ["wire_limit", "faster_wear", "hand_check", "survey_overdue"],
  place: (row) =>
    isPlaced(row) &&
    joined(row.line !== row.track && row.line, `track ${trackName(row)}`, kmRange(row.start_km, row.end_km)),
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
