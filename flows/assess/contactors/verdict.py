"""What is wrong with one contactor, and what to do about it."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from flows.assess.contactors.credibility import Peers, sound_spring_n
from flows.assess.contactors.drift import Drift
from flows.assess.contactors.units import COUNTER, PULL, VOLTAGE, Unit, is_before
from flows.assess.findings import Comparison, Doubt, Finding
from flows.language import Text, _, joined
from schemas.declare import SEVERITIES
from schemas.settings.contactors import ContactorSettings

KIND = "contactor_margin"


class Fault(NamedTuple):
    severity: str
    due_on: date
    found: Text
    action: Text
    # The measures that show it.
    rests_on: tuple[str, ...] = ()


def faults(
    unit: Unit, peers: Peers, drift: Drift | None, settings: ContactorSettings, as_of: date
) -> list[Fault]:
    """Worst first."""
    allowed = timedelta(days=settings.act_within_days)
    found = (
        _short_margin(unit, settings),
        None if peers.has_other_coil else _high_voltage(unit),
        _collapsed_spring(unit, peers, allowed),
        _drifting(drift, settings, as_of) if drift else None,
        _untested(unit, allowed),
    )
    return sorted(filter(None, found), key=lambda fault: -SEVERITIES.index(fault.severity))


def evidence_name(source: str) -> str:
    return f"contactor {source}"


def finding(unit: Unit, found: list[Fault], as_of: date) -> Finding:
    action = _(
        "{verb}. It must show a margin of {margin:g} or more and pick up at {voltage:g} V",
        verb=found[0].action,
        margin=unit.required.margin,
        voltage=unit.required.voltage_v,
    )
    measures = dict.fromkeys(name for fault in found for name in fault.rests_on)
    return Finding(
        asset_id=unit.contactor_id,
        kind=KIND,
        severity=found[0].severity,
        team=unit.team,
        place=_("{type} contactor", type=unit.contactor_type),
        found=joined(fault.found for fault in found),
        action=action,
        due_on=max(as_of, found[0].due_on),
        grounds=tuple((evidence_name(name), unit.latest[name].at.date()) for name in measures),
    )


def comparisons(unit: Unit, peers: Peers) -> Iterator[Comparison]:
    for at, margin in unit.margins[-1:]:
        yield Comparison("margin", margin, unit.required.margin, at.date(), margin < unit.required.margin, -1)
    for at, voltage_v in unit.voltages[-1:]:
        limit_v = math.inf if peers.has_other_coil else unit.required.voltage_v
        yield Comparison(VOLTAGE, voltage_v, limit_v, at.date(), voltage_v > limit_v)


def unconfirmed_passes(unit: Unit, peers: Peers, settings: ContactorSettings) -> Iterator[Doubt]:
    """A unit does not mend itself: with no work logged, it takes two passes, one of them clear."""
    spares = [[(at, value / unit.required.margin - 1) for at, value in unit.margins]]
    if not peers.has_other_coil:
        spares.append([(at, 1 - value / unit.required.voltage_v) for at, value in unit.voltages])
    for tests in spares:
        if not (failed := [at for at, spare in tests if spare < 0]):
            continue
        since = [spare for at, spare in tests if at > failed[-1]]
        if since and max(since) < settings.retest_margin:
            cause = _("it failed its test of {day}, and has only just passed since", day=failed[-1].date())
        elif len(since) == 1:
            cause = _("it failed its test of {day}, and has passed only once since", day=failed[-1].date())
        else:
            continue
        yield Doubt(unit.contactor_id, cause, _("Log the repair, or test it again"))


def _out_of_service(day: date, found: Text, measures: tuple[str, ...]) -> Fault:
    return Fault("critical", day, found, _("Keep it out of service; repair or replace it"), measures)


def _short_margin(unit: Unit, settings: ContactorSettings) -> Fault | None:
    if not unit.margins or unit.margins[-1].value >= unit.required.margin:
        return None
    (at, margin), forces = unit.margins[-1], (PULL, COUNTER)
    # Rounded down, so that a margin just short never reads as the requirement itself.
    found = _(
        "force margin {margin:g} on {day} is below the required {required:g}",
        margin=math.floor(round(margin * 1000, 6)) / 1000,
        day=at.date(),
        required=unit.required.margin,
    )
    if margin <= 1:
        return _out_of_service(
            at.date(), _("{found}: the magnet cannot overcome the springs", found=found), forces
        )
    # The source sets this margin for accepting a repair; in service it is a reserve, not a limit.
    if unit.repaired_at and (at.date() - unit.repaired_at.date()).days <= settings.after_repair_days:
        if is_before(unit.repaired_at, at):
            return _out_of_service(at.date(), _("{found} after repair", found=found), forces)
        found = _("{found}; it was repaired that day, before or after the test", found=found)
    due_on = at.date() + timedelta(days=settings.act_within_days)
    return Fault("warning", due_on, found, _("Inspect and adjust it"), forces)


def _high_voltage(unit: Unit) -> Fault | None:
    if unit.picks_up is not False:
        return None
    at, voltage_v = unit.voltages[-1]
    found = _(
        "pick-up voltage {voltage:g} V on {day} is above the limit of {limit:g} V",
        voltage=voltage_v,
        day=at.date(),
        limit=unit.required.voltage_v,
    )
    return _out_of_service(at.date(), found, (VOLTAGE,))


def _collapsed_spring(unit: Unit, peers: Peers, allowed: timedelta) -> Fault | None:
    """It flatters the margin, but such a contactor may not drop out."""
    if (usual_n := sound_spring_n(unit, peers)) is None:
        return None
    at, force_n = unit.latest[COUNTER]
    found = _(
        "spring force {force:g} N on {day}, where about {usual:.0f} N is expected: "
        "the spring or the reading is wrong",
        force=force_n,
        day=at.date(),
        usual=usual_n,
    )
    action = _("Check its springs and that it drops out, and test it again")
    return Fault("warning", at.date() + allowed, found, action, (COUNTER,))


def _drifting(drift: Drift, settings: ContactorSettings, as_of: date) -> Fault | None:
    if (days := (drift.limit_on - as_of).days) > max(settings.drift_watch_days, settings.drift_warning_days):
        return None
    if drift.figure == VOLTAGE:
        trend = _("pick-up voltage has risen to {value:g} V", value=drift.last.value)
    else:
        trend = _("force margin has fallen to {value:.2f}", value=drift.last.value)
    found = _(
        "{trend}, and at that rate reaches {limit:g} about {day}",
        trend=trend,
        limit=drift.limit,
        day=drift.limit_on,
    )
    severity = "warning" if days <= settings.drift_warning_days else "watch"
    return Fault(
        severity, drift.limit_on, found, _("Test it again, and adjust it before it fails"), drift.measures
    )


def _untested(unit: Unit, allowed: timedelta) -> Fault | None:
    if not unit.stale:
        return None
    day = max(unit.changed_at[name] for name in unit.stale).date()
    if unit.latest:
        found = _("not fully tested since its repair or replacement on {day}", day=day)
    else:
        found = _("not tested since its repair or replacement on {day}", day=day)
    return Fault("watch", day + allowed, found, _("Test it on the bench"))
