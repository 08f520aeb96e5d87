"""One finding a pantograph: elements due, a failure not mended, and failures beyond its design."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from flows.assess.findings import Finding, Text
from flows.assess.pantographs.fleet import LEVELS, Fleet
from schemas.settings import Settings

KIND = "pantograph_due"
MOST_LISTED = 6
FAILURE, FAILURE_COUNT = "pantograph failure", "pantograph failure count"


class Ground(NamedTuple):
    # "ok" for one that is inside its threshold, but not by the margin that clears an alert.
    level: str
    due_on: date
    found: Text
    action: Text
    # See `Finding.grounds`.
    rests_on: tuple[tuple[str, date], ...] = ()


def findings(fleet: Fleet, settings: Settings, n_compared: int) -> dict[int, Finding]:
    """By position in the fleet; a pantograph without one is clear."""
    own, slack = settings.pantographs, 1 + settings.alerts.clear_margin
    # Shared among all pantographs (Bonferroni), or a large fleet would always have some flagged by chance.
    threshold = own.significance / n_compared
    unanswered = ~(fleet.history.overhauled_day >= fleet.history.failed_day)
    failing = (fleet.p_value < threshold * slack) & unanswered
    near = fleet.due_day <= max(own.watch_days, own.warning_days) * slack
    ids, vehicles, teams = (
        fleet.units[name].to_numpy(object, na_value=None) for name in ("pantograph_id", "vehicle", "team")
    )
    found = {}
    for unit in map(int, np.flatnonzero(near.any(axis=0) | failing | fleet.lately_failed)):
        grounds = [_due(fleet, unit, own.service_survival)] if near[:, unit].any() else []
        if failing[unit]:
            grounds.append(_failing(fleet, unit, threshold, own.warning_days))
        if fleet.lately_failed[unit]:
            grounds.append(_unrepaired(fleet, unit, own.warning_days))
        found[unit] = _finding(ids[unit], vehicles[unit], teams[unit], grounds)
    return found


def evidence(fleet: Fleet) -> dict[str, dict[str, date]]:
    """Each pantograph's last failure still in the log, or the work that supersedes one."""
    history, ids = fleet.history, fleet.units["pantograph_id"].tolist()
    known_day = np.fmax(history.any_failed_day, history.installed_day)
    work_days = {FAILURE: history.any_serviced_day, FAILURE_COUNT: history.overhauled_day}
    return {
        name: dict(zip(ids, fleet.dates(np.fmax(known_day, work_day)).tolist(), strict=True))
        for name, work_day in work_days.items()
    }


def _finding(pantograph_id: str, vehicle: str | None, team: str | None, grounds: list[Ground]) -> Finding:
    grounds = [ground for ground in grounds if ground.level != "ok"] or grounds
    grounds.sort(key=lambda ground: -LEVELS.index(ground.level))
    level = grounds[0].level
    place = Text(f"Pantograph on {vehicle}", f"Струмоприймач на {vehicle}")
    return Finding(
        asset_id=pantograph_id,
        kind=KIND,
        severity="watch" if level == "ok" else level,
        team=team,
        place=place if vehicle else Text(f"Pantograph {pantograph_id}", f"Струмоприймач {pantograph_id}"),
        found=Text(*map("; ".join, zip(*(ground.found for ground in grounds), strict=True))),
        action=Text(*map(". ".join, zip(*(ground.action for ground in grounds), strict=True))),
        due_on=min(ground.due_on for ground in grounds),
        holds_only=level == "ok",
        grounds=tuple(entry for ground in grounds for entry in ground.rests_on),
    )


def _due(fleet: Fleet, unit: int, survival: float) -> Ground:
    order = np.argsort(fleet.due_day[:, unit], stable=True)
    first, due = order[0], order[: max(1, int(np.count_nonzero(fleet.level[:, unit])))]
    label, from_day = fleet.design.labels[first], fleet.interval_from_day[first, unit]
    due_on, since = (fleet.as_of + timedelta(days=day) for day in (fleet.due_day[first, unit], from_day))
    used_h, limit_h = abs(from_day) * fleet.history.hours_per_day[unit], fleet.interval_h[first, unit]
    overdue, serviced = due_on < fleet.as_of, not np.isnan(fleet.history.serviced_day[first, unit])
    found = Text(
        f"{label.en} {'was' if overdue else 'is'} due for service on {due_on}: {used_h:,.0f} h in use since "
        f"{'its service' if serviced else 'installation'} on {since}, "
        f"against a {survival * 100:g} % life of {limit_h:,.0f} h",
        f"{label.uk}: термін обслуговування {'минув' if overdue else 'настає'} {due_on}; напрацювання від "
        f"{'обслуговування' if serviced else 'встановлення'} {since} — {used_h:.0f} год "
        f"за {survival * 100:g}-відсоткового ресурсу {limit_h:.0f} год",
    )
    action = _service([fleet.design.labels[element] for element in due])
    if overdue and not serviced:
        action = Text(
            f"{action.en}. The log shows no earlier service: if there was one, add it",
            f"{action.uk}. У журналі немає попереднього обслуговування: якщо воно було, внесіть його",
        )
    return Ground(LEVELS[fleet.level[first, unit]], max(due_on, fleet.as_of), found, action)


def _service(labels: list[Text]) -> Text:
    en, uk = map(", ".join, zip(*labels[:MOST_LISTED], strict=True))
    if (more := len(labels) - MOST_LISTED) > 0:
        en, uk = f"{en} and {more} more", f"{uk} та ще {more}"
    return Text(
        f"Service or replace, and log by component: {en}",
        f"Обслужіть або замініть і запишіть у журнал із назвою вузла: {uk}",
    )


def _failing(fleet: Fleet, unit: int, threshold: float, within_days: int) -> Ground:
    logged, predicted, top = fleet.logged[unit], fleet.predicted[unit], fleet.design.top
    since = fleet.as_of + timedelta(days=fleet.history.observed_day[unit])
    found = Text(
        f"it fails more often than its design explains: {logged:.0f} logged since {since} "
        f"against {predicted:.3g} predicted",
        f"відмов більше, ніж передбачає модель: {logged:.0f} у журналі від {since} "
        f"за прогнозу {predicted:.3g}",
    )
    action = Text(
        f"Find the cause, overhaul it, and log a repair of component '{top}'",
        f"З'ясуйте причину, відремонтуйте струмоприймач і запишіть ремонт вузла «{top}»",
    )
    failed_on = fleet.as_of + timedelta(days=fleet.history.failed_day[unit])
    due_on = max(fleet.as_of, failed_on + timedelta(days=within_days))
    level = "warning" if fleet.p_value[unit] < threshold else "ok"
    return Ground(level, due_on, found, action, ((FAILURE_COUNT, failed_on),))


def _unrepaired(fleet: Fleet, unit: int, within_days: int) -> Ground:
    day = fleet.history.unrepaired_day[unit]
    failed_on = fleet.as_of + timedelta(days=day)
    named = np.flatnonzero(fleet.history.unrepaired_day_by_element[:, unit] == day)
    part = fleet.design.labels[named[0]] if len(named) else Text("it", "струмоприймач")
    found = Text(
        f"{part.en} failed on {failed_on}, and no repair is logged since",
        f"{part.uk}: відмова {failed_on}, після якої в журналі немає ремонту",
    )
    action = Text(
        "Check that it was mended, and log the repair or the failure's restored_at",
        "Перевірте, чи відмову усунено, і запишіть ремонт або час відновлення (restored_at)",
    )
    due_on = max(fleet.as_of, failed_on + timedelta(days=within_days))
    return Ground("watch", due_on, found, action, ((FAILURE, failed_on),))
