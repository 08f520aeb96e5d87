"""The verdict that stands for one series: bad news needs one witness, and good news two."""

from datetime import datetime
from typing import NamedTuple

from flows.assess.equipment.gas import by_gas
from flows.assess.equipment.history import Stretch, vouches
from flows.assess.equipment.item import GRADES, Estimate, Item
from flows.assess.equipment.outlook import (
    ACT,
    RETEST_DAYS,
    Outlook,
    by_coefficient,
    by_operations,
    outlook_of,
)
from flows.assess.equipment.series import Limits, Point, Series, coefficients
from flows.assess.findings import Comparison
from flows.language import Text, _, joined
from reliability.condition import RECOVERY


class Standing(NamedTuple):
    outlook: Outlook
    estimate: Estimate

    @property
    def comparison(self) -> Comparison:
        series, limits, last = self.outlook.series, self.outlook.limits, self.outlook.last
        return Comparison(
            f"{series.key} / {series.part or ''}",
            last.value * series.scale,
            limits.limit * series.scale,
            last.at.date(),
            self.estimate.status == "critical",
            worse=1 if limits.limit > limits.initial else -1,
        )


def standing_of(item: Item, series: Series, limits: Limits, history: list[Stretch]) -> Standing:
    """`history` has a reading in some stretch."""
    work, points = history[-1]
    measured = [stretch.points for stretch in history if stretch.points]
    seen_at = measured[-1][-1].at
    latest = _judged(item, series, limits, measured[-1], seen_at)
    if work and not points:
        why = _("it has not been measured since the repair of {day}", day=work.at.date())
        return _held(latest, why, _("Measure again to confirm the repair"))
    if len(points) > 1:
        earlier = points[:-1]
    elif len(measured) > 1 and not vouches(work, series):
        earlier = measured[-2]
    else:
        return latest
    k_before, k_now = coefficients([earlier[-1], points[-1]], limits)
    if k_now <= k_before:
        return latest
    before = _judged(item, series, limits, earlier, seen_at)
    is_better = GRADES.index(latest.estimate.status) < GRADES.index(before.estimate.status)
    if not is_better and min(k_now, 1) - k_before <= RECOVERY:
        return latest
    why = _(
        "one better reading, {value:g} on {day}, is not yet confirmed",
        value=points[-1].value,
        day=seen_at.date(),
    )
    return _held(before, why, _("Measure again to confirm the better reading, or log the work that was done"))


def _judged(item: Item, series: Series, limits: Limits, points: list[Point], seen_at: datetime) -> Standing:
    outlook = outlook_of(series, limits, points)
    if series.nature == "count":
        return Standing(outlook, by_operations(item, outlook))
    estimate = by_coefficient(item, outlook, seen_at)
    if series.known and series.nature == "gas":
        estimate = by_gas(item, outlook, series.known, estimate)
    # Gas is found in the oil, but comes from a fault elsewhere.
    part = series.known.part if series.known and series.nature == "plain" else None
    is_first_past_limit = outlook.k <= 0 and outlook.limit_on == outlook.last.at.date()
    # Every other action on such a reading begins with a second one.
    needs_check = is_first_past_limit and estimate.action != ACT
    return Standing(outlook, estimate._replace(needs_check=needs_check, part=part))


def _held(standing: Standing, why: Text, action: Text) -> Standing:
    """The earlier verdict, asking for a measurement. A forecast that runs out meanwhile is not critical."""
    outlook, estimate = standing
    outlook.notes.append(why)
    if estimate.status == "critical" and outlook.k > 0 and outlook.series.nature != "gas":
        estimate = estimate._replace(status="warning", due_in_days=RETEST_DAYS)
    found, needs_check = joined([estimate.found, why]), estimate.status != "ok"
    return Standing(outlook, estimate._replace(found=found, action=action, needs_check=needs_check))
