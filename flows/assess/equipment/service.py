"""Life by service: operating regimes and plain age."""

from collections import defaultdict

from flows.assess.equipment.item import REGIMES, Estimate, Item, Outcome, Row, life_left
from flows.assess.findings import Text
from reliability.regimes import regime_rate, used_share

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
    # Regimes carry no date: they stand for the unit that was commissioned on that day.
    grounds = ((REGIMES, item.register["commissioned_on"]),)
    estimate = Estimate("regimes", years, found, PLAN, ACT, sum(durations) > 0, grounds)
    return Outcome({"regime_used_pu": used, "regime_life_years": years}, [estimate], notes)
