"""Judges dissolved gas by its level and its rate of rise, and names the likely fault."""

from typing import NamedTuple

import numpy as np

from flows.assess.equipment.item import GRADES, YEAR, Estimate, Item
from flows.assess.equipment.outlook import Outlook
from flows.assess.findings import Row
from flows.language import Text, _, joined
from reliability.gas import Fault, GasRise, duval_fault, gas_rise
from schemas.parameters import CARBON_OXIDES, Parameter

TRIANGLE = {"ch4": "methane_pct", "c2h4": "ethylene_pct", "c2h2": "acetylene_pct"}
# With less of the three gases than this, their shares are the laboratory's noise.
LEAST_FOR_FAULT_PPM = 30
IMMINENT_YEARS = 30 / 365.25
FAULTS: dict[Fault, Text] = {
    "PD": _("partial discharges"),
    "T1": _("overheating below 300 °C"),
    "T2": _("overheating at 300 to 700 °C"),
    "T3": _("overheating above 700 °C"),
    "D1": _("sparking"),
    "D2": _("arcing"),
    "DT": _("overheating with discharges"),
}
# By status: what to do, and within how many days.
ACTIONS = {
    "watch": (_("Sample the oil for gas more often"), 90),
    "warning": (_("Sample the oil for gas again this week, and look for the cause"), 7),
    "critical": (_("Sample the oil for gas again today; if that agrees, take it out of service"), 0),
}


class Levels(NamedTuple):
    """In ppm, and ppm a year; infinite where none applies."""

    typical: float
    high: float
    typical_rise: float


def by_gas(item: Item, outlook: Outlook, known: Parameter, by_life: Estimate) -> Estimate:
    """`by_life` is what the coefficient and the trend say. A default level is no limit of fitness."""
    series, levels = outlook.series, _levels(item, outlook, known)
    ppm, limit_ppm = (
        np.array([point.value for point in outlook.points]) * series.scale,
        outlook.limits.limit * series.scale,
    )
    rise = gas_rise(outlook.years, ppm, levels.typical_rise) if np.isfinite(levels.typical_rise) else None
    grade = 3 if ppm[-1] > limit_ppm else 2 if ppm[-1] >= levels.high else int(ppm[-1] >= levels.typical)
    outlook.shows_fault = known.name not in CARBON_OXIDES and (grade > 1 or rise is not None)
    found, life = [outlook.reading], by_life
    if grade and ppm[-1] <= limit_ppm:
        found.append(_("typical is under {typical:g}", typical=levels.typical / series.scale))
    if rise:
        to_limit = max(limit_ppm - ppm[-1], 0) / rise.ppm_per_year
        is_imminent = rise.is_confirmed and to_limit < IMMINENT_YEARS
        grade = 3 if is_imminent else max(grade, 2 if grade or rise.is_confirmed else 1)
        found.append(_rising(outlook, rise, levels))
        life = _at_this_rate(item, outlook, rise, to_limit, by_life)
    elif grade > 1 and outlook.has_history and not outlook.trend_is_clear:
        grade -= 1
        found.append(_("it is not rising"))
    if known.name in CARBON_OXIDES:
        # Paper and oil give these off in normal ageing too.
        grade = min(grade, 2 if ppm[-1] >= levels.typical else 1)
    by_own_limit = GRADES.index(by_life.status)
    if outlook.limits.is_default:
        by_own_limit = min(by_own_limit, 1)
    if (status := GRADES[max(grade, by_own_limit)]) == "ok":
        return by_life
    action, days = ACTIONS[status]
    said = joined(found) if grade else by_life.found
    return life._replace(status=status, found=said, action=action, due_in_days=days)


def likely_fault(outlooks: list[Outlook], troubled: Outlook) -> tuple[Row, Text] | None:
    """By Duval's triangle, from the three gases of the sample in which `troubled` stands."""
    day, part = troubled.last.at.date(), troubled.series.part
    ppm = {
        outlook.series.key: point.value * outlook.series.scale
        for outlook in outlooks
        if outlook.series.key in TRIANGLE and outlook.series.part == part
        for point in outlook.series.points
        if point.at.date() == day and point.value >= 0
    }
    total = sum(ppm.values())
    if len(ppm) < len(TRIANGLE) or (total < LEAST_FOR_FAULT_PPM and troubled.series.key not in TRIANGLE):
        return None
    if not (fault := duval_fault(*(ppm[gas] for gas in TRIANGLE))):
        return None
    columns: Row = {"gas_fault": fault, **{name: 100 * ppm[gas] / total for gas, name in TRIANGLE.items()}}
    return columns, _("Duval's triangle points to {fault} ({zone})", fault=FAULTS[fault], zone=fault)


def _levels(item: Item, outlook: Outlook, known: Parameter) -> Levels:
    """A limit above the catalogue's, as for a tap changer in the same oil, sets its levels aside."""
    chosen = item.settings.limits_for(known.name)
    applies = outlook.limits.limit * outlook.series.scale <= (known.limit or 0) * (1 + 1e-9)
    typical = chosen.typical or (applies and known.typical) or np.inf
    high = max(chosen.high or (applies and known.high) or np.inf, typical if chosen.typical else 0)
    return Levels(typical, high, chosen.typical_rise or known.typical_rise or np.inf)


def _rising(outlook: Outlook, rise: GasRise, levels: Levels) -> Text:
    first = outlook.points[rise.first]
    return _(
        "it has risen from {value:g} on {day}, {times:,.1f} times as fast as is typical",
        value=first.value,
        day=first.at.date(),
        times=rise.ppm_per_year / levels.typical_rise,
    )


def _at_this_rate(
    item: Item, outlook: Outlook, rise: GasRise, to_limit: float, by_life: Estimate
) -> Estimate:
    years = max(to_limit - (item.today - outlook.last.at) / YEAR, 0)
    if not rise.is_confirmed or years >= by_life.years or outlook.k <= 0:
        return by_life
    outlook.change_per_year = rise.ppm_per_year / outlook.series.scale
    outlook.limit_on, outlook.trend_is_clear = (outlook.last.at + to_limit * YEAR).date(), True
    outlook.notes[:] = [_("its date is by the latest rate of rise")]
    return by_life._replace(method="extrapolation", years=years)
