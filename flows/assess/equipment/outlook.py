"""What a run of readings of one parameter says: its coefficient, its trend and the life left."""

from dataclasses import dataclass, field
from datetime import date, datetime

import numpy as np

from flows.assess.equipment.item import YEAR, Estimate, Grounds, Item, life_left
from flows.assess.equipment.series import Limits, Point, Series, coefficients, ground_name
from flows.language import Text, _, joined
from reliability.condition import (
    CLEAR_FALL,
    LEAST_FOR_SCATTER,
    Decline,
    Floats,
    condition_coefficient,
    condition_life_years,
    fit_decline,
    last_recovery,
    lone_peaks,
)
from reliability.paper import END_DP, NEW_DP, dp_from_furans

HORIZON_YEARS = 200
# Readings must span this long to show that a value is steady.
STEADY_YEARS = 0.25
NEXT_TEST_DAYS, RETEST_DAYS = 180, 30
PLAN = _("Plan a repair, and measure again")
ACT = _("Take it out of service for repair or replacement")
TREAT_OIL = _("Take a second sample now; if it agrees, dry, reclaim or change the oil")
CHECK = _("Measure again now; if that agrees, take it out of service for repair")
MEASURE = _("Measure again now, and repair if confirmed")
SPARE_PAPER = _("Keep it from overloads, and plan its replacement or a new winding")
KEEP_WATCH = _("Keep it in service, and measure it more often")


@dataclass
class Outlook:
    """Figures as of the last point."""

    series: Series
    limits: Limits
    # Those of the current trend.
    points: list[Point]
    k: float
    decline: Decline | None
    recovered_at: datetime | None = None
    change_per_year: float | None = None
    limit_on: date | None = None
    trend_is_clear: bool = False
    notes: list[Text] = field(default_factory=list)
    # For a gas: whether it is high or rising, and so comes from a fault.
    shows_fault: bool = False

    @property
    def last(self) -> Point:
        return self.points[-1]

    @property
    def years(self) -> Floats:
        return np.array([(point.at - self.last.at) / YEAR for point in self.points])

    @property
    def grounds(self) -> Grounds:
        reading = self.last.reading
        return ((ground_name(reading.parameter, reading.component), reading.measured_at.date()),)

    @property
    def has_history(self) -> bool:
        return (
            len(self.points) >= LEAST_FOR_SCATTER
            and (self.last.at - self.points[0].at) / YEAR >= STEADY_YEARS
        )

    @property
    def reading(self) -> Text:
        return joined([self._against_limit, self.undone], ", ")

    @property
    def undone(self) -> Text:
        """Empty, unless the last reading is clearly better than the value that counts."""
        read = self.last.reading.value * self.series.to_own(self.last.reading)
        if abs(read - self.last.value) < CLEAR_FALL * abs(self.limits.limit - self.limits.initial):
            return Text("")
        return _("though it read {value:g}, as what was used up before still counts", value=read)

    @property
    def _against_limit(self) -> Text:
        return _(
            "{name} was {value:g} on {day} against a limit of {limit:g}",
            name=self.series.label,
            value=self.last.value,
            day=self.last.at.date(),
            limit=self.limits.limit,
        )


def outlook_of(series: Series, limits: Limits, points: list[Point]) -> Outlook:
    k = coefficients(points, limits)
    kept = np.flatnonzero(~lone_peaks(k))
    first = last_recovery(k[kept])
    points, k = [points[index] for index in kept[first:]], k[kept[first:]]
    outlook = Outlook(series, limits, points, float(k[-1]), None)
    scatter = series.known.scatter / series.scale if series.known else 0
    outlook.decline = decline = fit_decline(outlook.years, k, scatter / abs(limits.initial - limits.limit))
    if outlook.undone:
        outlook.notes.append(_("it stands at {value:g}, {why}", value=outlook.last.value, why=outlook.undone))
    if first:
        outlook.recovered_at = points[0].at
        outlook.notes.append(
            _("the trend restarts on {day}, when the value recovered", day=points[0].at.date())
        )
    if decline:
        outlook.change_per_year = decline.k_per_year * (limits.initial - limits.limit)
        outlook.trend_is_clear = decline.is_clear and (k[-1] <= 0 or decline.years_to_limit < HORIZON_YEARS)
    if k[-1] <= 0:
        outlook.limit_on = points[np.flatnonzero(np.append(1, k) > 0)[-1]].at.date()
    elif not decline or len(k) < LEAST_FOR_SCATTER:
        outlook.notes.append(_("a trend needs three readings over four weeks"))
    elif decline.years_to_limit < HORIZON_YEARS:
        outlook.limit_on = (points[-1].at + decline.years_to_limit * YEAR).date()
        if not decline.is_clear:
            outlook.notes.append(_("the worsening is too slight or scattered for its date to govern"))
    else:
        outlook.notes.append(_("it is not heading for its limit"))
    if limits.is_default and series.known and points[-1].value * series.scale < (series.known.typical or 0):
        # Typical gas is judged by its rate of rise, which allows for the laboratory's scatter.
        outlook.trend_is_clear = False
    if series.key == "2fal" and limits.is_default:
        # Furans grow tenfold while the paper loses a third of its DP, so their own scale would flatter it.
        dp = dp_from_furans(points[-1].value * series.scale)
        outlook.k = min(outlook.k, float(condition_coefficient(dp, NEW_DP, END_DP)))
        outlook.notes.append(_("its condition is that of a DP of {dp:.0f}", dp=dp))
    return outlook


def by_coefficient(item: Item, outlook: Outlook, seen_at: datetime) -> Estimate:
    """`seen_at` is when the part was last measured. Only a limit that is passed, or due, is critical."""
    k, settings, grounds = outlook.k, item.settings, outlook.grounds
    if k <= 0:
        return Estimate("condition", 0, "critical", outlook.reading, _past_limit_action(outlook), grounds)
    overdue_years = max((item.today - seen_at) / YEAR - settings.condition_valid_years, 0)
    years = max(float(condition_life_years(k, item.normative_years, settings.k_min)) - overdue_years, 0)
    if overdue_years:
        outlook.notes.append(_("last measured on {day}, so its life is counting down", day=seen_at.date()))
    to_limit, plan = np.inf, SPARE_PAPER if outlook.series.nature == "paper" else PLAN
    if outlook.trend_is_clear and outlook.limit_on:
        to_limit = max((outlook.limit_on - item.as_of) / YEAR, 0)
    if to_limit <= years:
        found = _(
            "{reading}, and its trend reaches the limit on {day}",
            reading=outlook.reading,
            day=outlook.limit_on,
        )
        return Estimate(
            "extrapolation",
            to_limit,
            item.status_for(to_limit),
            found,
            plan if to_limit else MEASURE,
            grounds,
        )
    is_far = not outlook.limit_on or (outlook.limit_on - item.as_of) / YEAR >= settings.watch_years
    is_slow = is_far and outlook.has_history and item.is_recent(seen_at)
    # Paper that is steady near its limit is no less brittle.
    if is_slow and years < settings.watch_years and outlook.series.nature != "paper":
        found = _(
            "{reading}: near the limit, but steady or slow (condition {k:.2f})", reading=outlook.reading, k=k
        )
        outlook.notes.append(_("by its trend it lasts at least {years:g} years", years=settings.watch_years))
        return Estimate(
            "extrapolation", settings.watch_years, "watch", found, KEEP_WATCH, grounds, NEXT_TEST_DAYS
        )
    found = _(
        "{reading} (condition {k:.2f}, least allowed {k_min:g}); {left}",
        reading=outlook.reading,
        k=k,
        k_min=settings.k_min,
        left=life_left(years) if years else _("its reserve is used up"),
    )
    status = item.status_for(years, "warning")
    return Estimate("condition", years, status, found, plan, grounds, None if years else RETEST_DAYS)


def by_operations(item: Item, outlook: Outlook) -> Estimate:
    """A counter is exact, so all its operations may be used, and two readings give its pace."""
    last, limit, label = outlook.last, outlook.limits.limit, outlook.series.label
    counted = _(
        "{name}: {count:,.0f} of {limit:,.0f} on {day}",
        name=label,
        count=last.value,
        limit=limit,
        day=last.at.date(),
    )
    counted = joined([counted, outlook.undone], ", ")
    if last.value >= limit:
        found = _("{counted}, an overrun of {over:,.0f}", counted=counted, over=last.value - limit)
        return Estimate("operations", 0, "critical", found, _("Overhaul or replace it"), outlook.grounds)
    outlook.notes.clear()
    if outlook.decline:
        to_limit, outlook.trend_is_clear = outlook.decline.years_to_limit, outlook.decline.k_per_year < 0
    else:
        used = last.value - outlook.limits.initial
        served_years = max((last.at - item.in_service_at) / YEAR, STEADY_YEARS)
        to_limit = (limit - last.value) * served_years / used if used > 0 else np.inf
        outlook.notes.append(_("its pace is taken as the mean since it entered service"))
    outlook.limit_on = (last.at + to_limit * YEAR).date() if to_limit < HORIZON_YEARS else None
    outlook.trend_is_clear &= bool(outlook.limit_on)
    years = min(max(to_limit - (item.today - last.at) / YEAR, 0), item.normative_years)
    found = _("{counted}; at its pace {left}", counted=counted, left=life_left(years))
    action = _("Read the counter, and plan its overhaul")
    return Estimate("operations", years, item.status_for(years, "warning"), found, action, outlook.grounds)


def _past_limit_action(outlook: Outlook) -> Text:
    known = outlook.series.known
    if known and known.part == "oil" and known.nature == "plain":
        return TREAT_OIL
    is_borne_out = outlook.trend_is_clear or outlook.limit_on != outlook.last.at.date()
    return ACT if is_borne_out else CHECK
