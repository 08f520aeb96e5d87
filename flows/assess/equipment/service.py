"""Life by service: operating regimes, thermal ageing and plain age."""

from collections import defaultdict
from itertools import groupby
from operator import attrgetter

from flows.assess.equipment.item import YEAR, Estimate, Item, Outcome, Row, life_left
from flows.assess.equipment.loads import Month
from flows.assess.findings import Text
from reliability.ageing import YEAR_MIN, cautious_rate
from reliability.regimes import regime_rate, used_share

DAY_MIN = 24 * 60
# Loads that cover less time than this, and less of the service, say little beyond the item's age.
TELLING_YEARS, TELLING_COVERAGE = 28 / 365.25, 0.5
RATE_MONTHS, PEAK_MONTHS = 12, 2

PLAN = Text(
    "Plan its replacement, or an assessment to extend its life",
    "Заплануйте заміну або обстеження для продовження строку служби",
)
ACT = Text(
    "Replace it, or have it assessed for a longer life",
    "Замініть або проведіть обстеження для продовження строку служби",
)


def by_age(item: Item) -> Outcome:
    age, normative = item.age_years, item.normative_years
    years = max(normative - age, 0)
    left = life_left(years)
    found = Text(
        f"in service for {age:.1f} years against a normative {normative:g}, with nothing measured; {left.en}",
        f"в експлуатації {age:.1f} року за нормативних {normative:g}, вимірювань немає; {left.uk}",
    )
    measure = Text(
        "Measure its condition, or plan its replacement", "Виконайте діагностування або заплануйте заміну"
    )
    estimate = Estimate("age", years, found, measure, measure, is_measured=False)
    return Outcome({"age_years": age, "age_life_years": years}, [estimate])


def by_regimes(item: Item) -> Outcome:
    regimes: dict[str, dict[str, Row]] = defaultdict(dict)
    for row in item.regimes:
        regimes[row["regime"]][row["factor"]] = row
    if not regimes:
        return Outcome()
    durations, rates, notes = [], [], []
    for name, factors in regimes.items():
        rows = factors.values()
        durations.append(max(row["years"] for row in rows))
        v, d = ([1 if row[constant] is None else row[constant] for row in rows] for constant in "vd")
        rates.append(regime_rate([row["ratio"] for row in rows], v, d))
        if any(row["years"] != durations[-1] for row in rows):
            notes.append(f"the rows of regime {name} disagree on its years, so the longest counts")
    used = float(used_share(durations, rates, item.normative_years))
    unlisted_years = item.age_years - sum(durations)
    if abs(unlisted_years) >= 0.1:
        rest = "; the rest counts as nominal" if unlisted_years > 0 else ""
        notes.append(f"regimes list {sum(durations):g} years for {item.age_years:.1f} in service{rest}")
    used_years = used * item.normative_years + max(unlisted_years, 0)
    years = max(item.normative_years - used_years, 0)
    left = life_left(years)
    found = Text(
        f"operating regimes have used {used_years:.1f} of its {item.normative_years:g} years; {left.en}",
        f"за режимами роботи спрацьовано {used_years:.1f} року з {item.normative_years:g}; {left.uk}",
    )
    estimate = Estimate("regimes", years, found, PLAN, ACT, is_measured=sum(durations) > 0)
    return Outcome({"regime_used_pu": used, "regime_life_years": years}, [estimate], notes)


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
    future_rate = cautious_rate(*_years(months[-RATE_MONTHS:]), least_rate)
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
    outcome.estimates.append(_thermal_estimate(item, outcome.columns))
    if (service_years - recorded_years) * YEAR_MIN >= DAY_MIN:
        outcome.notes.append(
            f"loads cover {_percent(outcome.columns['load_coverage'])} % of its service; "
            f"the rest is assumed to age at a rate of {assumed_rate:.3g}, where 1 is nominal"
        )
    return outcome


def _thermal_estimate(item: Item, row: Row) -> Estimate:
    years, used, rate = row["thermal_life_years"], row["thermal_used_years"], row["thermal_future_rate"]
    left, covered = life_left(years), _percent(row["load_coverage"])
    found = Text(
        f"the insulation has used {used:.1f} of its {item.normative_years:g} years (loads cover {covered} % "
        f"of its service) and ages at {rate:.1f} times the nominal rate; {left.en}",
        f"ізоляція спрацювала {used:.1f} року з {item.normative_years:g} (дані про навантаження охоплюють "
        f"{covered} % строку експлуатації), відносна швидкість старіння {rate:.1f}; {left.uk}",
    )
    telling = row["load_record_years"] >= TELLING_YEARS or row["load_coverage"] >= TELLING_COVERAGE
    return Estimate("thermal", years, found, PLAN, ACT, telling)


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
