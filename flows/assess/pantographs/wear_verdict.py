"""The status, doubts and alert that a pantograph's strips, or other gauged parts, call for."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from math import isnan

from flows.assess.findings import Assessment, Comparison, Doubt
from flows.assess.pantographs.gauged import STRIP, THICKNESS
from flows.assess.pantographs.verdict import Ground, Place, finding
from flows.assess.pantographs.wear import Gauged
from flows.language import Text, _, joined
from schemas.settings import Settings
from schemas.settings.pantographs import PantographSettings

KIND = "pantograph_wear"
# With no forecast, a part is watched once it has used this share of its allowance.
NEARLY_USED = 0.8


def assess_wear(fleet: list[Gauged], places: dict[str, Place], settings: Settings, as_of: date) -> Assessment:
    result = Assessment({"pantograph_wear": []}, cleared={KIND: []})
    grounds: dict[str, list[Ground]] = defaultdict(list)
    for gauged in fleet:
        name = gauged.pantograph_id
        if gauged.superseded_at:
            result.evidence.setdefault(_evidence_name(gauged), {})[name] = gauged.superseded_at.date()
            continue
        ground = _ground(gauged, settings.pantographs, 1 + settings.alerts.clear_margin, as_of)
        doubts = list(_doubts(gauged, settings.pantographs, as_of))
        grounds[name] += [ground] if ground else []
        result.doubts += doubts
        if at := gauged.life.new_at if not gauged.last else gauged.last.at if _has_limit(gauged) else None:
            result.evidence.setdefault(_evidence_name(gauged), {})[name] = at.date()
        if (last := gauged.last) and _has_limit(gauged):
            is_past, worse = gauged.used(last) >= 1, 1 if gauged.allowance > 0 else -1
            comparison = Comparison(
                _evidence_name(gauged), last.value, gauged.limit, last.at.date(), is_past, worse
            )
            result.comparisons.setdefault((name, KIND), []).append(comparison)
        raised = ground if ground and ground.level != "ok" else None
        result.tables["pantograph_wear"].append(
            _figures(gauged)
            | {
                "status": raised.level if raised else "watch" if doubts else "ok",
                "note": joined([raised.found if raised else "", *(doubt.cause for doubt in doubts)]),
            }
        )
    for name, place in places.items():
        if grounds[name]:
            result.findings.append(finding(KIND, name, place, grounds[name]))
        else:
            result.cleared[KIND].append(name)
    return result


def _has_limit(gauged: Gauged) -> bool:
    return not isnan(gauged.limit + gauged.allowance)


def _evidence_name(gauged: Gauged) -> str:
    return f"pantograph {gauged.parameter}, {gauged.part}"


def _label(gauged: Gauged) -> Text:
    if gauged.parameter == THICKNESS:
        return joined([_("strip"), gauged.part.removeprefix(STRIP).strip()], " ")
    return joined(dict.fromkeys([gauged.parameter, gauged.part]), ", ")


def _amount(gauged: Gauged, value: float) -> Text:
    return _("{value:g} mm", value=value) if gauged.parameter == THICKNESS else Text(f"{value:g}")


def _figures(gauged: Gauged) -> dict[str, object]:
    last, band = gauged.last, gauged.band or (None, None, None)
    return {
        "pantograph_id": gauged.pantograph_id,
        "parameter": gauged.parameter,
        "part": gauged.part,
        "renewed_on": gauged.life.new_at,
        "n_readings": len(gauged.life.readings),
        "measured_at": last.at if last else None,
        "value": last.value if last else None,
        "initial_value": gauged.initial,
        "limit_value": gauged.limit,
        "change_per_month": gauged.change_per_day * 365.25 / 12,
        **dict(zip(("limit_early_on", "limit_on", "limit_late_on"), band, strict=True)),
    }


def _ground(gauged: Gauged, settings: PantographSettings, slack: float, as_of: date) -> Ground | None:
    if not (last := gauged.last) or not _has_limit(gauged):
        return None
    label, rests_on = _label(gauged), ((_evidence_name(gauged), last.at.date()),)
    found = _(
        "{part}: {value} on {day}, against a limit of {limit}",
        part=label,
        value=_amount(gauged, last.value),
        day=last.at.date(),
        limit=_amount(gauged, gauged.limit),
    )
    if gauged.used(last) >= 1:
        action = _("Renew before it runs again, and log the replacement: {part}", part=label)
        return Ground("critical", as_of, found, action, rests_on)
    action = _("Measure again, and renew before the limit: {part}", part=label)
    if not gauged.band:
        due_on = max(as_of, last.at.date() + timedelta(days=settings.watch_days))
        return Ground("watch", due_on, found, action, rests_on) if gauged.used(last) >= NEARLY_USED else None
    early_on, likely_on, _late_on = gauged.band
    days, watch_days = (early_on - as_of).days, max(settings.watch_days, settings.warning_days)
    if days > watch_days * slack:
        return None
    found = _(
        "{found}, which it may reach by {early} and probably by {day}",
        found=found,
        early=early_on,
        day=likely_on,
    )
    level = "warning" if days <= settings.warning_days else "watch" if days <= watch_days else "ok"
    return Ground(level, max(as_of, early_on), found, action, rests_on)


def _doubts(gauged: Gauged, settings: PantographSettings, as_of: date) -> Iterator[Doubt]:
    name, label, again = gauged.pantograph_id, _label(gauged), _("Measure it again")
    if not _has_limit(gauged):
        remedy = _("Give initial_value and limit_value with its readings")
        yield Doubt(name, _("{part} has no usable limit", part=label), remedy)
    if odd := gauged.impossible:
        value = _amount(gauged, odd.value)
        yield Doubt(
            name,
            _("{part}: {value} on {day} cannot be true", part=label, value=value, day=odd.at.date()),
            again,
        )
    if odd := gauged.unconfirmed:
        cause = _(
            "{part}: {value} on {day} is better than before, with no renewal logged",
            part=label,
            value=_amount(gauged, odd.value),
            day=odd.at.date(),
        )
        yield Doubt(name, cause, _("Log the replacement, or measure it again"))
    known_at = gauged.last.at if gauged.last else gauged.life.new_at
    if known_at and gauged.hours_per_day and (as_of - known_at.date()).days > settings.old_reading_days:
        yield Doubt(
            name, _("{part} has not been measured since {day}", part=label, day=known_at.date()), again
        )
