"""The plan's codes in a planner's words."""

from flows.language import Text, _

WORKS = {
    "renewal": _("Renew the section's wire"),
    "insert": _("Insert new wire"),
    "replacement": _("Replace the item"),
    "repair": _("Repair the item"),
}
REASONS = {
    "critical": _("critical, so first whatever the budget"),
    "fixed": _("its year is fixed in the settings"),
    "late": _("late, for want of money"),
    "due": _("due in this year"),
    "spares_inserts": _("renewed early in place of inserts"),
    "shares_possession": _("brought forward to share a possession"),
    "budget": _("brought forward to keep a later year within budget"),
    "kept": _("moving it would gain too little"),
}
OMISSIONS = {
    "no_forecast": _("no forecast yet"),
    "spot_without_forecast": _("a worn spot has no forecast yet"),
    "needs_check": _("its figures await a check"),
    "drafted": _("its register entry is only a draft"),
    "no_cost": _("work is due, but the settings give no cost for it"),
    "fix_unused": _("its fixed year has passed, or the job is critical or no longer due"),
}


def money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{amount:.3g}"


def job_place(
    line: str | None, track: str | None, wire: int | None, from_km: float | None, to_km: float | None
) -> Text:
    """For equipment, the substation."""
    if not isinstance(track, str):
        return Text(line if isinstance(line, str) else "")
    stretch = _("track {track}, km {from_km:.3f}–{to_km:.3f}", track=track, from_km=from_km, to_km=to_km)
    if wire != 1:
        stretch = _("{stretch}, wire {wire:.0f}", stretch=stretch, wire=wire)
    return stretch if line == track else _("line {line}, {stretch}", line=line, stretch=stretch)
