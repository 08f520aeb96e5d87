"""Life by thermal ageing, from an item's monthly sums of loads."""

from collections import defaultdict
from datetime import date, datetime
from itertools import groupby
from operator import attrgetter

import numpy as np

from flows.assess.equipment.item import GRADES, LOADS, YEAR, Estimate, Item, Outcome, Paper, life_left
from flows.assess.equipment.months import Month
from flows.assess.equipment.outlook import RETEST_DAYS
from flows.assess.equipment.service import ACT, PLAN
from flows.assess.findings import Row
from flows.language import Text, _, joined, ngettext
from reliability.ageing import DAY_MIN, YEAR_MIN, cautious_rate
from reliability.paper import paper_life_used

# Loads that cover less time than this, and less of the service, say little beyond the item's age.
ENOUGH_YEARS, ENOUGH_COVERAGE = 28 / 365.25, 0.5
RATE_MONTHS = 12
# Lone readings that use less of the normative life than this are not worth a check.
LONE_LIFE_SHARE = 0.01

CHECK = _(
    "Check that reading, and correct the file if it is false; if it is true, have the insulation assessed"
)
_CHECK_SENSOR = _(
    "Check the sensor, and correct the file if it was stuck; if it was not, have the insulation assessed"
)
TEST_PAPER = _("Have the paper's age measured, by furans or DP, before planning its replacement")


def by_heat(item: Item, paper: Paper | None, at_most: str) -> Outcome:
    """`at_most` is the worst status for a life that runs out mainly through the assumed part.

    The columns count every reading. Ageing that is in doubt may ask for a check, but takes no part in the
    residual life, from which work is planned.
    """
    months = item.loads.months
    outcome = _by_months(item, months, paper, at_most)
    lone, doubted_min = _lone_months(item), _still_excess_min(item)
    for month in lone:
        doubted_min[_month_of(month.last_at)] += month.peak_aged_min
    if not outcome.estimates or sum(doubted_min.values()) < DAY_MIN:
        return outcome
    sound = [
        month._replace(aged_min=max(month.aged_min - doubted_min[_month_of(month.last_at)], 0))
        for month in months
    ]
    (as_read,), (believed,) = outcome.estimates, _by_months(item, sound, paper, at_most).estimates
    outcome.estimates = [believed]
    if lone:
        cause, action, status = _name_lone(item, lone), CHECK, as_read.status
    else:
        cause = _("some of the ageing comes from a temperature that hardly moved")
        action, status = _CHECK_SENSOR, min(as_read.status, "warning", key=GRADES.index)
    outcome.notes += [cause, _("the residual life leaves that ageing out")]
    if GRADES.index(status) > GRADES.index(believed.status):
        found = joined([cause, _("if that is true, {found}", found=as_read.found)])
        days = 0 if status == "critical" else RETEST_DAYS
        outcome.alarms.append(as_read._replace(status=status, found=found, action=action, due_in_days=days))
    return outcome


def _by_months(item: Item, months: list[Month], paper: Paper | None, at_most: str) -> Outcome:
    least_rate = item.settings.least_ageing_rate
    if not months:
        return Outcome()
    peak, last_on = max(months, key=attrgetter("peak_c")), months[-1].last_at.date()
    has_stopped = (item.as_of - last_on).days > item.settings.loads_valid_days
    outcome = Outcome(
        {"peak_hot_spot_c": peak.peak_c, "peak_hot_spot_at": peak.peak_at},
        notes=([_("the loads stop on {day}", day=last_on)] if has_stopped else []) + [_ambient_note(item)],
        details=[
            _year_row(item, year, list(part)) for year, part in groupby(months, attrgetter("last_at.year"))
        ],
        evidence={LOADS: last_on},
    )
    aged_years, recorded_years = _years(months)
    if not recorded_years:
        outcome.notes.append(_("the loads are too few or too far apart to sum thermal ageing"))
        return outcome
    service_years = max(item.age_years, (months[-1].last_at - item.in_service_at) / YEAR, recorded_years)
    coverage, assumed_rate = (
        recorded_years / service_years,
        cautious_rate(aged_years, recorded_years, least_rate),
    )
    assumed_years = assumed_rate * (service_years - recorded_years)
    rest = _("the rest is assumed to age at a rate of {rate:.3g}, where 1 is nominal", rate=assumed_rate)
    measured_years = _used_by_paper(item, months, paper, assumed_rate) if paper else np.inf
    if paper and measured_years < aged_years + assumed_years:
        assumed_years = max(measured_years - aged_years, 0)
        rest = _(
            "the rest follows from the insulating paper's DP of {dp:.0f} on {day}",
            dp=paper.dp,
            day=paper.measured_at.date(),
        )
    if (service_years - recorded_years) * YEAR_MIN >= DAY_MIN:
        outcome.notes.extend([_("loads cover {share} % of its service", share=_percent(coverage)), rest])
    used_years, future_rate = aged_years + assumed_years, _future_rate(months, least_rate)
    years = max(item.normative_years - used_years, 0) / future_rate
    outcome.columns |= {
        "thermal_used_years": used_years,
        "thermal_recorded_years": aged_years,
        "thermal_assumed_years": assumed_years,
        "load_record_years": recorded_years,
        "load_coverage": coverage,
        "thermal_assumed_rate": assumed_rate,
        "thermal_future_rate": future_rate,
        "thermal_life_years": years,
    }
    is_assumed = assumed_years > aged_years
    # A few hot weeks, carried over its whole past, call for a test and not for a new transformer.
    if at_most == "critical" and aged_years + service_years - recorded_years < item.normative_years:
        at_most = "warning"
    status = item.status_for(years, at_most if is_assumed else "critical")
    found = joined([_ageing(item, used_years, coverage, future_rate), life_left(years)])
    action = TEST_PAPER if is_assumed and not paper else ACT if status == "critical" else PLAN
    grounds, needs_check = ((LOADS, last_on),), status == "critical" and action == TEST_PAPER
    outcome.estimates.append(Estimate("thermal", years, status, found, action, grounds, None, needs_check))
    outcome.can_reassure = not has_stopped and (recorded_years >= ENOUGH_YEARS or coverage >= ENOUGH_COVERAGE)
    return outcome


def _used_by_paper(item: Item, months: list[Month], paper: Paper, assumed_rate: float) -> float:
    """Years of life used: what the paper showed, and what has been recorded or is assumed since."""
    month_start = datetime(paper.measured_at.year, paper.measured_at.month, 1)
    aged_years, recorded_years = _years([month for month in months if month.last_at >= month_start])
    unrecorded_years = max((item.today - paper.measured_at) / YEAR - recorded_years, 0)
    return paper_life_used(paper.dp) * item.normative_years + aged_years + assumed_rate * unrecorded_years


def _ambient_note(item: Item) -> Text:
    if not (n_filled := sum(month.n_filled for month in item.loads.months)):
        return Text("")
    return ngettext(
        "the ambient is missing from {n:,} load reading, and is taken from neighbours or as {air:g} °C",
        "the ambient is missing from {n:,} load readings, and is taken from neighbours or as {air:g} °C",
        n_filled,
        air=item.settings.ambient_c,
    )


def _future_rate(months: list[Month], least_rate: float) -> float:
    """Where the last twelve months fall short of a year, earlier ones fill it if they give more."""
    recorded_min = np.cumsum([month.recorded_min for month in reversed(months)])
    n_for_year = int(np.searchsorted(recorded_min, YEAR_MIN)) + 1
    return max(cautious_rate(*_years(months[-n:]), least_rate) for n in (RATE_MONTHS, n_for_year))


def _month_of(day: date) -> tuple[int, int]:
    return day.year, day.month


def _still_excess_min(item: Item) -> dict[tuple[int, int], float]:
    """By month, what temperatures that do not move add to the least ageing of a time with no record."""
    excess: dict[tuple[int, int], float] = defaultdict(float)
    for day, (recorded_min, aged_min) in item.loads.still_days.items():
        excess[_month_of(day)] += max(aged_min - item.settings.least_ageing_rate * recorded_min, 0)
    return excess


def _lone_months(item: Item) -> list[Month]:
    """Those whose peak may be a sensor's glitch: it outweighs its month, and such peaks the record."""
    months = item.loads.months
    lone = [month for month in months if month.peak_aged_min > month.aged_min / 2]
    are_few = len(lone) <= sum(month.n_readings for month in months) / 2
    return lone if are_few and _outweigh(item, lone) else []


def _outweigh(item: Item, lone: list[Month]) -> bool:
    least_years = max(_years(item.loads.months)[0] / 2, LONE_LIFE_SHARE * item.normative_years)
    return sum(month.peak_aged_min for month in lone) / YEAR_MIN > least_years


def _name_lone(item: Item, lone: list[Month]) -> Text:
    worst = max(lone, key=attrgetter("peak_aged_min"))
    hottest = _("a hot spot of {peak:.1f} °C at {at:%Y-%m-%d %H:%M}", peak=worst.peak_c, at=worst.peak_at)
    if _outweigh(item, [worst]):
        return _("most of the recorded ageing comes from one reading, {hottest}", hottest=hottest)
    return _("most of the recorded ageing comes from lone readings, above all {hottest}", hottest=hottest)


def _ageing(item: Item, used_years: float, coverage: float, rate: float) -> Text:
    pace = _("is expected to age at {rate:.1f} times the nominal rate", rate=rate)
    if rate <= item.settings.least_ageing_rate:
        pace = _("is assumed to age at the least rate allowed, {rate:g}, where 1 is nominal", rate=rate)
    return _(
        "the insulation has used an estimated {used:.1f} of its {normative:g} years "
        "(loads cover {covered} % of its service) and {pace}",
        used=used_years,
        normative=item.normative_years,
        covered=_percent(coverage),
        pace=pace,
    )


def _years(months: list[Month]) -> tuple[float, float]:
    """Life used in these months, and the time recorded."""
    aged_min, recorded_min = (
        sum(month.aged_min for month in months),
        sum(month.recorded_min for month in months),
    )
    return aged_min / YEAR_MIN, recorded_min / YEAR_MIN


def _year_row(item: Item, year: int, months: list[Month]) -> Row:
    peak = max(months, key=attrgetter("peak_c"))
    return {
        "equipment_id": item.entry.equipment_id,
        "year": year,
        "n_readings": sum(month.n_readings for month in months),
        "recorded_days": sum(month.recorded_min for month in months) / DAY_MIN,
        "aged_days": sum(month.aged_min for month in months) / DAY_MIN,
        "peak_hot_spot_c": peak.peak_c,
        "peak_hot_spot_at": peak.peak_at,
    }


def _percent(share: float) -> str:
    """Rounded down, so that a record with a gap never reads as whole."""
    return f"{int(share * 1000) / 10:g}" if share >= 0.001 else "<0.1"
