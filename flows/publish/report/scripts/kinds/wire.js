// What the page shows of wire sections.

const WIRE_REASONS = {
  wire_limit: "nearing a limit",
  faster_wear: "wearing faster",
  hand_check: "a high reading needs a hand check",
  survey_overdue: "survey overdue",
};

function wornShare(section) {
  const share = (wear, limit) => (limit ? wear / limit : 0);
  return Math.max(
    share(section.mean_wear_mm2, section.mean_limit_mm2),
    share(section.max_wear_mm2, section.local_limit_mm2),
  );
}

/** Why a section is not OK, in a few words. One that is only watched may have no alert. */
const wireReason = cached((section) => {
  if (section.status === "ok") return null;
  const firstNote = section.note?.split("; ")[0];
  if (section.status === "no_data") return firstNote;
  const kinds = new Set(alertsOn(WIRE, section.section_id).map((alert) => alert.kind));
  const { days, share } = about.wireWatch,
    worn = wornShare(section);
  if ((section.life_p10_days ?? Infinity) <= days || worn >= share) kinds.add("wire_limit");
  const reason = (kind) => (kind === "wire_limit" && worn >= 1 ? "a limit is passed" : WIRE_REASONS[kind]);
  return [...kinds].map(reason).join("; ") || firstNote;
});

const WIRE = {
  page: "wire",
  tab: "Wire",
  label: "Wire sections",
  feed: "sections",
  table: "wire_life",
  id: "section_id",
  alerts: Object.keys(WIRE_REASONS),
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
    ["note", "Why", wireReason, wireReason],
  ],
};
