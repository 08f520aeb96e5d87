"""Life by thermal ageing, from an item's monthly sums of loads."""

from itertools import groupby
from operator import attrgetter

import numpy as np

from flows.assess.equipment.item import LOADS, YEAR, Estimate, Item, Outcome, Row, life_left
from flows.assess.equipment.loads import Month
from flows.assess.equipment.service import ACT, PLAN
from flows.assess.findings import Text
from flows.console import count
from reliability.ageing import DAY_MIN, YEAR_MIN, cautious_rate

# Loads that cover less time than this, and less of the service, say little beyond the item's age.
TELLING_YEARS, TELLING_COVERAGE = 28 / 365.25, 0.5
RATE_MONTHS, PEAK_MONTHS = 12, 2
# Lone readings that use less of the normative life than this are not worth a check.
LONE_LIFE_SHARE = 0.01

CHECK = Text(
    "Check that reading, and correct the file if it is false; if it is true, have the insulation assessed",
    "Перевірте цей показ і виправте файл, якщо він хибний; якщо правильний, обстежте ізоляцію",
)


def by_heat(item: Item) -> Outcome:
    months, least_rate = item.months, item.settings.least_ageing_rate
    if not months:
        return Outcome()
    peak, recent = (max(part, key=attrgetter("peak_c")) for part in (months, months[-PEAK_MONTHS:]))
    outcome = Outcome(
        {
            "peak_hot_spot_c": peak.peak_c,
            "peak_hot_spot_at": peak.peak_at,
            "recent_hot_spot_c": recent.peak_c,
            "recent_hot_spot_at": recent.peak_at,
        },
        alarms=_overheating(item, recent),
        notes=_record_notes(item),
        details=[
            _year_row(item, year, list(part)) for year, part in groupby(months, attrgetter("last_at.year"))
        ],
    )
    aged_years, recorded_years = _years(months)
    if not recorded_years:
        outcome.notes.append("the loads are too few or too far apart to sum thermal ageing")
        return outcome
    service_years = max(item.age_years, (months[-1].last_at - item.commissioned_at) / YEAR, recorded_years)
    assumed_rate = cautious_rate(aged_years, recorded_years, least_rate)
    assumed_years = assumed_rate * (service_years - recorded_years)
    future_rate = _future_rate(months, least_rate)
    outcome.columns |= {
        "thermal_used_years": aged_years + assumed_years,
        "thermal_recorded_years": aged_years,
        "thermal_assumed_years": assumed_years,
        "load_record_years": recorded_years,
        "load_coverage": recorded_years / service_years,
        "thermal_assumed_rate": assumed_rate,
        "thermal_future_rate": future_rate,
        "thermal_life_years": max(item.normative_years - aged_years - assumed_years, 0) / future_rate,
    }
    estimate = _thermal_estimate(item, outcome.columns)
    if lone := _lone_readings(item):
        found = Text(f"{estimate.found.en}; {lone.en}", f"{estimate.found.uk}; {lone.uk}")
        estimate = estimate._replace(found=found, plan=CHECK, act=CHECK)
        outcome.notes.append(f"{lone.en}: check it")
    outcome.estimates.append(estimate)
    if (service_years - recorded_years) * YEAR_MIN >= DAY_MIN:
        outcome.notes.append(
            f"loads cover {_percent(outcome.columns['load_coverage'])} % of its service; "
            f"the rest is assumed to age at a rate of {assumed_rate:.3g}, where 1 is nominal"
        )
    return outcome


def _overheating(item: Item, recent: Month) -> list[Estimate]:
    """A limit passed, which outranks any forecast."""
    hot_c, limit_c = recent.peak_c, item.settings.hot_spot_limit_c
    if hot_c <= limit_c:
        return []
    at = f"{recent.peak_at:%Y-%m-%d %H:%M}"
    found = Text(
        f"the hot spot reached {hot_c:.1f} °C at {at} against a limit of {limit_c:g} °C",
        f"температура найбільш нагрітої точки сягнула {hot_c:.1f} °C ({at}) за граничної {limit_c:g} °C",
    )
    action = Text(
        "Check the load and the cooling, and test the oil for dissolved gas",
        "Перевірте навантаження й охолодження, виконайте аналіз розчинених в оливі газів",
    )
    return [Estimate("thermal", 0, found, action, action, grounds=((LOADS, item.last_load_on),))]


def _record_notes(item: Item) -> list[str]:
    notes = [f"the loads stop on {item.last_load_on}"] if _has_stopped(item) else []
    if n_filled := sum(month.n_filled for month in item.months):
        notes.append(
            f"the ambient is missing from {count(n_filled, 'load reading')}, and is taken from "
            f"neighbouring readings or else as {item.settings.ambient_c:g} °C"
        )
    return notes


def _has_stopped(item: Item) -> bool:
    return (item.as_of - item.last_load_on).days > item.settings.loads_valid_days


def _future_rate(months: list[Month], least_rate: float) -> float:
    """Where the last twelve months fall short of a year, earlier ones fill it if they give more."""
    recorded_min = np.cumsum([month.recorded_min for month in reversed(months)])
    n_for_year = int(np.searchsorted(recorded_min, YEAR_MIN)) + 1
    return max(cautious_rate(*_years(months[-n:]), least_rate) for n in (RATE_MONTHS, n_for_year))


def _lone_readings(item: Item) -> Text | None:
    """Names what may be a sensor's glitch: readings that outweigh their month, and together the record."""
    lone = [month for month in item.months if month.peak_aged_min > month.aged_min / 2]
    lone_years = sum(month.peak_aged_min for month in lone) / YEAR_MIN
    n_readings = sum(month.n_readings for month in item.months)
    least_years = max(_years(item.months)[0] / 2, LONE_LIFE_SHARE * item.normative_years)
    if lone_years <= least_years or len(lone) > n_readings / 2:
        return None
    worst = max(lone, key=attrgetter("peak_aged_min"))
    hot, at = f"{worst.peak_c:.1f} °C", f"{worst.peak_at:%Y-%m-%d %H:%M}"
    if worst.peak_aged_min / YEAR_MIN > least_years:
        return Text(
            f"most of the recorded ageing comes from one reading, a hot spot of {hot} at {at}",
            f"більшість облікованого старіння дає один показ: {hot} ({at})",
        )
    return Text(
        f"most of the recorded ageing comes from lone readings, above all a hot spot of {hot} at {at}",
        f"більшість облікованого старіння дають поодинокі покази, передусім {hot} ({at})",
    )


def _thermal_estimate(item: Item, row: Row) -> Estimate:
    years, used, rate = row["thermal_life_years"], row["thermal_used_years"], row["thermal_future_rate"]
    left, covered = life_left(years), _percent(row["load_coverage"])
    pace = Text(
        f"is expected to age at {rate:.1f} times the nominal rate",
        f"очікувана відносна швидкість старіння {rate:.1f}",
    )
    if rate <= item.settings.least_ageing_rate:
        pace = Text(
            f"is assumed to age at the least rate allowed, {rate:g}, where 1 is nominal",
            f"прийнято найменшу дозволену відносну швидкість старіння {rate:g}",
        )
    found = Text(
        f"the insulation has used an estimated {used:.1f} of its {item.normative_years:g} years "
        f"(loads cover {covered} % of its service) and {pace.en}; {left.en}",
        f"за оцінкою, ізоляція спрацювала {used:.1f} року з {item.normative_years:g} (дані про навантаження "
        f"охоплюють {covered} % строку експлуатації), {pace.uk}; {left.uk}",
    )
    telling = row["load_record_years"] >= TELLING_YEARS or row["load_coverage"] >= TELLING_COVERAGE
    grounds = ((LOADS, item.last_load_on),)
    return Estimate("thermal", years, found, PLAN, ACT, telling and not _has_stopped(item), grounds)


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
        "equipment_id": item.register["equipment_id"],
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
