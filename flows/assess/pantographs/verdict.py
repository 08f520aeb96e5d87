"""The elements that are due, as one finding a pantograph, and what its log leaves in doubt."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from flows.assess.findings import Comparison, Doubt, Finding, Key
from flows.assess.pantographs.fleet import LEVELS, Fleet
from flows.language import Text, _, joined
from schemas.settings import Settings

KIND = "pantograph_due"
MOST_LISTED = 6
# A log is taken to be missing if a whole one would be empty less often than this.
MISSING_SIGNIFICANCE = 0.001


class Place(NamedTuple):
    vehicle: str | None
    team: str | None


class Ground(NamedTuple):
    # "ok" for one that is inside its threshold, but not by the margin that clears an alert.
    level: str
    due_on: date
    found: Text
    action: Text
    # See `Finding.grounds`.
    rests_on: tuple[tuple[str, date], ...] = ()


def finding(kind: str, pantograph_id: str, place: Place, grounds: list[Ground]) -> Finding:
    grounds = [ground for ground in grounds if ground.level != "ok"] or grounds
    grounds.sort(key=lambda ground: -LEVELS.index(ground.level))
    level, on_vehicle = grounds[0].level, _("Pantograph on {vehicle}", vehicle=place.vehicle)
    return Finding(
        asset_id=pantograph_id,
        kind=kind,
        severity="watch" if level == "ok" else level,
        team=place.team,
        place=on_vehicle if place.vehicle else _("Pantograph {name}", name=pantograph_id),
        found=joined(ground.found for ground in grounds),
        action=joined((ground.action for ground in grounds), ". "),
        due_on=min(ground.due_on for ground in grounds),
        holds_only=level == "ok",
        grounds=tuple(entry for ground in grounds for entry in ground.rests_on),
    )


def services_due(fleet: Fleet, settings: Settings) -> dict[int, Ground]:
    """By position in the fleet; a pantograph without one is clear."""
    own, slack = settings.pantographs, 1 + settings.alerts.clear_margin
    near = (fleet.due_day <= max(own.watch_days, own.warning_days) * slack).any(axis=0)
    return {unit: _due(fleet, unit, own.service_survival) for unit in np.flatnonzero(near).tolist()}


def comparisons(fleet: Fleet) -> dict[Key, list[Comparison]]:
    """The days since each logged service, against those that the design and the hours of use allow."""
    found, ids, serviced_day = (
        defaultdict(list),
        fleet.units["pantograph_id"].tolist(),
        fleet.history.serviced_day,
    )
    for element, unit in np.argwhere(~np.isnan(serviced_day)).tolist():
        day, due_day = serviced_day.item(element, unit), fleet.due_day.item(element, unit)
        serviced_on = fleet.as_of + timedelta(days=day)
        found[ids[unit], KIND].append(
            Comparison(fleet.design.names[element], -day, due_day - day, serviced_on, due_day < 0)
        )
    return dict(found)


def doubts(fleet: Fleet, significance: float) -> Iterator[Doubt]:
    """Pantographs whose log belies their design, so that its figures cannot vouch for them."""
    history, ids = fleet.history, fleet.units["pantograph_id"].tolist()
    too_many = (fleet.p_value < significance) & ~(history.overhauled_day >= history.failed_day)
    too_few = (fleet.logged == 0) & (fleet.predicted > -np.log(MISSING_SIGNIFICANCE))
    for unit in np.flatnonzero(too_many | too_few):
        cause = _(
            "failures logged since {since}: {logged:.0f}, where its design predicts {predicted:.3g}",
            since=fleet.as_of + timedelta(days=history.observed_day[unit]),
            logged=fleet.logged[unit],
            predicted=fleet.predicted[unit],
        )
        if too_many[unit]:
            remedy = _(
                "Find the cause, overhaul it, and log a repair of component '{top}'", top=fleet.design.top
            )
        else:
            remedy = _("Check that the log is complete, or move observed_since")
        yield Doubt(ids[unit], cause, remedy)


def _due(fleet: Fleet, unit: int, survival: float) -> Ground:
    order = np.lexsort((fleet.due_day[:, unit], -fleet.level[:, unit]))
    first, due = order[0], order[: max(1, int(np.count_nonzero(fleet.level[:, unit])))]
    label, from_day = fleet.design.labels[first], fleet.interval_from_day[first, unit]
    due_on, since = (fleet.as_of + timedelta(days=day) for day in (fleet.due_day[first, unit], from_day))
    overdue, serviced = due_on < fleet.as_of, not np.isnan(fleet.history.serviced_day[first, unit])
    found = _(
        "{due}: {used:,.0f} h in use since {start}, against a {share:g} % life of {life:,.0f} h",
        due=_("{part} was due for service on {day}", part=label, day=due_on)
        if overdue
        else _("{part} is due for service on {day}", part=label, day=due_on),
        used=abs(from_day) * fleet.history.hours_per_day[unit],
        start=_("its service on {day}", day=since) if serviced else _("installation on {day}", day=since),
        share=survival * 100,
        life=fleet.interval_h[first, unit],
    )
    parts = joined((fleet.design.labels[element] for element in due[:MOST_LISTED]), ", ")
    if len(due) > MOST_LISTED:
        parts = _("{parts} and {n} more", parts=parts, n=len(due) - MOST_LISTED)
    action = _("Service or replace, and log by component: {parts}", parts=parts)
    if overdue and not serviced:
        action = joined([action, _("The log shows no earlier service: if there was one, add it")], ". ")
    return Ground(LEVELS[fleet.level[first, unit]], max(due_on, fleet.as_of), found, action)
