"""The rules for one item of equipment, tried on its readings and logged work with no night around them."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest

from flows.assess.equipment.item import GRADES, Item, Outcome, Reading, RegimeFactor
from flows.assess.equipment.months import LoadRecord, Month, SensorMonth
from flows.assess.equipment.parts import Work, lexicon_of, parts_of
from flows.assess.equipment.register import Entry, family_named
from flows.assess.equipment.verdict import verdict_of
from flows.assess.events.vocabulary import WHOLE
from schemas.settings.equipment import EquipmentSettings

TODAY = datetime(2026, 12, 1)
CONTACTS = "contact resistance uOhm", 40, 100
OIL = "oil breakdown kV", 70, 30


def ago(days):
    return TODAY - timedelta(days=days)


def series(parameter, values, step=365, last=20, component=None):
    name, *limits = (parameter, None, None) if isinstance(parameter, str) else parameter
    days = last + step * np.arange(len(values))[::-1]
    return [
        Reading(ago(int(day)), name, value, *limits, component)
        for day, value in zip(days, values, strict=True)
    ]


def repair(days, part=WHOLE):
    return Work(ago(days), part, False)


def replacement(days, part=WHOLE):
    return Work(ago(days), part, True)


def assessed(readings, *work, kind="transformer", age=14, settings=None, operations=None, **records):
    entry = Entry("X", kind, ago(int(age * 365.25)).date(), 30, operations)
    components = {reading.component for reading in readings} - {None}
    lexicon = lexicon_of(parts_of(components, {reading.parameter for reading in readings}))
    chosen = EquipmentSettings.model_validate(settings or {})
    return verdict_of(
        Item(entry, TODAY.date(), chosen, lexicon, readings, sorted(work), **records), 0.1, Outcome()
    )


def status(*given, **options):
    """`doubt` where the figures say ok and the judge would not let them."""
    verdict = assessed(*given, **options)
    if verdict.row["status"] == "ok" and (
        verdict.doubts or any(not each.holds_only for each in verdict.findings)
    ):
        return "doubt"
    return verdict.row["status"]


def pole(name, values, **options):
    return series(CONTACTS, values, component=name, **options)


def poles(names, values):
    return [reading for name in names for reading in pole(name, values, step=10)]


BAD_UNNAMED = series(CONTACTS, [120], last=60)
BAD_A = pole("pole A", [120], last=60) + pole("pole B", [45], last=60)
FURANS = series(("furan 2FAL ppm", 0, 5), [3, 3.8, 4.6], last=200)
NEW_OIL = series(("furan 2FAL ppm", 0, 5), [0.2, 0.3], step=60)
ARCING = series("C2H2", [0, 0, 20, 60], step=30, last=100)
CASES = {
    "each pole is a reading": ("critical", BAD_A + pole("pole C", [44], last=60)),
    "poles that are not named": ("critical", series(CONTACTS, [120, 45, 44], step=0)),
    "no pole, then every pole twice": ("ok", BAD_UNNAMED + poles("ABC", [45, 46])),
    "no pole, a repair, then every pole": ("ok", BAD_UNNAMED + poles("ABC", [45]), repair(40)),
    "no pole, then every pole once": ("critical", BAD_UNNAMED + poles("ABC", [45])),
    "no pole, then two of three": ("critical", BAD_UNNAMED + poles("AB", [45, 46])),
    "every pole, then no pole": ("critical", poles("ABC", [45, 46]) + series(CONTACTS, [120], last=5)),
    "another pole says nothing": ("critical", BAD_A + pole("pole B", [44, 44], step=10)),
    "nor does no pole": ("critical", BAD_A + series(CONTACTS, [44, 44], step=10)),
    "nor work on another pole": ("critical", BAD_A + pole("pole A", [45]), replacement(30, "pole B")),
    "nor contacts of no one pole": ("critical", BAD_A, replacement(30, "contacts")),
    "one good reading": ("critical", BAD_A + pole("pole A", [45])),
    "a repair alone": ("critical", BAD_A, repair(30, "pole A")),
    "two good readings": ("ok", BAD_A + pole("Фаза А", [45, 46], step=10)),
    "a repair and a good reading": ("ok", BAD_A + pole("A", [45]), repair(30)),
    "as found and as left": ("ok", pole("L1", [120, 45], step=0), repair(20, "pole A")),
    "a new pole, not yet measured": ("doubt", BAD_A, replacement(30, "pole A")),
    "a new unit, not yet measured": ("no_data", BAD_A, replacement(30)),
    "the reading that led to a new unit": ("doubt", BAD_A, replacement(60)),
    "a pole that is skipped": ("doubt", pole("A", [45], last=2000) + pole("B", [45])),
    "just inside, once": ("critical", series(CONTACTS, [101, 99], step=10)),
    "steady near the limit": ("watch", series(OIL, [38] * 7)),
    "near the limit, once": ("warning", series(OIL, [38])),
    "two readings are no trend": ("ok", series(OIL, [68, 60], step=35)),
    "but a plunge asks for a third": ("doubt", series(OIL, [68, 48], step=35)),
    "three in a fortnight are": ("warning", series(OIL, [68, 60, 52], step=7, last=0)),
    "a scattered test is no trend": ("ok", series(OIL, [66, 63, 59], step=30)),
    "one better retest": ("warning", series(OIL, [66, 59, 52, 45, 38], last=40) + series(OIL, [65])),
    "a retest that did not last": ("warning", series(OIL, [66, 59, 52, 45, 68, 36])),
    "a repair that changed nothing": ("watch", series(OIL, [66, 58, 50, 43]), repair(200)),
    "an old test": ("no_data", series(OIL, [68], last=1500)),
    "an old one-off among new": ("ok", series("DP", [900], last=3000) + series(OIL, [68])),
    "a typing slip": ("doubt", series(OIL, [65, 650])),
    "a placeholder": ("doubt", series(CONTACTS, [45, 0])),
    "a negative value": ("doubt", series(("leakage", 1, 10), [2, -999])),
    "a slip that was measured again": ("ok", series(OIL, [65, 650, 64])),
    "swapped limits": ("doubt", series(("oil breakdown kV", 30, 70), [25])),
    "no limit": ("doubt", series("vibration", [3]) + series(OIL, [68])),
    "oxygen needs none": ("ok", series("O2", [20_000]) + series("H2", [20])),
    "a limit and no new value": ("critical", series(("opening time ms", None, 60), [65])),
    "other units, other language": (
        "critical",
        series(CONTACTS, [45], last=90) + series("Опір контактів, мОм", [0.12]),
    ),
    "the catalogue's limit": ("critical", series("Napięcie przebicia, kV", [24])),
    "new oil, old paper": ("warning", FURANS + NEW_OIL, replacement(150, "oil")),
    "new oil that was not logged": ("warning", FURANS + NEW_OIL),
    "new winding, new paper": ("ok", FURANS + NEW_OIL, replacement(150, "winding")),
    "furans by their DP": ("warning", series("2-FAL ppb", [3000])),
    "furans of new oil only": ("no_data", NEW_OIL, replacement(150, "oil")),
    "furans in a unit of their own": ("ok", series(("furans", 0, 5000), [300])),
    "few furans": ("ok", series("2FAL", [0.01, 0.03, 0.08])),
    "a DP does not recover": ("warning", series("DP", [400, 300, 700, 720])),
    "a lone false DP": ("ok", series("DP", [850, 300, 840, 835])),
    "acetylene in twenty days": ("critical", series(("C2H2 ppm", 0, 35), [0, 0, 6, 14, 22], step=7, last=1)),
    "hydrogen rising while still low": ("warning", series("H2", [10, 50, 95], step=30)),
    "one rise while still low": ("watch", series("H2", [10, 80], step=30)),
    "a sample that lost its gas": ("ok", series("H2", [80, 82, 20, 81], step=30)),
    "above typical": ("watch", series("C2H4", [60, 62, 61])),
    "high, once": ("warning", series("C2H2", [22])),
    "high and steady": ("watch", series("C2H6", [130, 128, 131])),
    "past the default, once": ("critical", series("C2H2, % об.", [0.006])),
    "past the default and steady": ("warning", series("C2H6", [170, 168, 171])),
    "past one's own limit and steady": ("critical", series(("C2H6", 0, 150), [170, 168, 171])),
    "carbon oxides alone": ("warning", series("CO2", [16_000])),
    "a tap changer in the same oil": ("ok", series(("C2H2", 0, 280), [40, 41, 40])),
    "degassing is no cure": ("critical", ARCING + series("C2H2", [0]), replacement(50, "oil")),
    "degassing and two clean samples": ("ok", ARCING + series("C2H2", [0, 0], step=20), repair(50, "oil")),
    "a repair and one": ("ok", ARCING + series("C2H2", [0]), repair(50, "winding")),
    "operations, years away": ("ok", series(("operations", 0, 10_000), [7500, 7800, 8100])),
    "operations, months away": ("warning", series(("operations", 0, 10_000), [6000, 9000])),
    "a counter set back": ("critical", series(("operations", 0, 10_000), [9000, 9900, 10, 400], step=100)),
    "a digit dropped": ("ok", series(("operations", 0, 10_000), [6000, 630, 6600])),
    "an overhaul sets it back": ("ok", series(("operations", 0, 10_000), [9900, 10]), repair(30, "drive")),
}


@pytest.mark.parametrize("name", CASES)
def test_the_status_that_an_engineer_would_give(name):
    right, readings, *work = CASES[name]
    assert status(readings, *work) == right


def test_work_on_another_part_never_improves_a_status():
    for right, readings, *work in CASES.values():
        for days in (5, 45, 400):
            assert status(readings, *work, replacement(days, "cooling"), repair(days, "diode")) == right


def test_a_steady_value_keeps_the_papers_figures_and_stays_in_service():
    verdict = assessed(series(OIL, [38] * 7))
    assert (verdict.row["condition_k"], verdict.row["condition_life_years"]) == (pytest.approx(0.2), 0)
    assert verdict.row["residual_life_years"] == 3
    assert verdict.findings[0].action.en.startswith("Keep it in service")


def test_a_new_pole_answers_its_own_alert_and_another_poles_reading_does_not():
    ((name, day),) = assessed(BAD_A).findings[0].grounds
    assert assessed(BAD_A, replacement(30, "pole A")).evidence[name] > day
    assert name not in assessed(pole("pole B", [45, 45], step=10)).evidence


def test_rising_gas_is_dated_and_its_fault_named():
    gases = {"C2H2": [0, 6, 14, 22], "CH4": [10, 12, 15, 20], "C2H4": [5, 9, 15, 22]}
    verdict = assessed([each for gas, ppm in gases.items() for each in series(gas, ppm, step=7, last=1)])
    assert (verdict.row["gas_fault"], verdict.row["acetylene_pct"]) == ("D2", pytest.approx(100 * 22 / 64))
    assert date(2026, 12, 10) <= verdict.row["limit_on"] <= date(2026, 12, 13)
    assert (
        "arcing" in verdict.findings[0].found.en
        and "default limits are used for C2H2" in verdict.row["note"].en
    )


def test_no_fault_is_named_in_sound_oil():
    verdict = assessed(series("C2H2", [0.5]) + series("CH4", [20]) + series("C2H4", [15]))
    assert verdict.row["status"] == "ok" and "gas_fault" not in verdict.row


@pytest.mark.parametrize(
    ("ppm", "fault"), [([3, 3, 3], None), ([3], None), ([12, 12, 12], "D1"), ([0, 0, 8], "D1")]
)
def test_a_fault_is_named_only_from_gas_that_is_high_or_rising(ppm, fault):
    verdict = assessed(series("C2H2", ppm) + series("CH4", [25] * 3) + series("C2H4", [5] * 3))
    assert verdict.row["status"] != "ok" and verdict.row.get("gas_fault") == fault


def test_a_transformers_limits_are_not_for_a_breaker():
    assert status(series("moisture ppm", [150]), kind="SF6 breaker") == "no_data"
    assert status(series("C2H2", [900]), kind="oil circuit breaker") == "no_data"


def test_settings_override_the_catalogue_by_any_name_and_unit():
    chosen = {"parameters": {"ацетилен, %": {"limit": 0.03}, "Vibration": {"initial": 1, "limit": 5}}}
    assert status(series("C2H2 ppm", [60]), settings=chosen) == "ok"
    assert status(series("vibration", [6]), settings=chosen) == "critical"


def test_life_in_operations_and_its_overrun():
    inside = assessed(series("operations", [7500, 7800, 8100]), kind="breaker", operations=10_000).row
    assert inside["residual_life_years"] == pytest.approx((1900 / 300 * 365 - 20) / 365.25)
    over = assessed(series("Кількість операцій", [10_400]), kind="breaker", operations=10_000)
    assert (over.row["operations_left"], over.row["operations_used_pu"]) == pytest.approx((-400, 1.04))
    assert "an overrun of 400" in over.findings[0].found.en and over.row["governing_method"] == "operations"


def test_one_hot_month_carried_over_its_past_is_no_order_to_replace_it():
    loads = LoadRecord([Month(120, 0, 43_200, 43_200 * 30, 20_000, 118, ago(5), ago(1))])
    verdict = assessed([], loads=loads)
    assert (verdict.row["thermal_life_years"], verdict.row["status"]) == (0, "warning")


def test_an_assumed_past_does_not_overrule_a_measurement():
    loads = LoadRecord([Month(120, 0, 43_200, 100, 1, 40, ago(5), ago(1))])
    regimes = [RegimeFactor("heavy", 32, "load", 1.1)]
    assert status([], age=32, loads=loads) == "critical"
    assert status(series(OIL, [65]), age=32, loads=loads) == "warning"
    assert status(series("DP", [850]), age=32, regimes=regimes) == "watch"
    row = assessed(series("DP", [850]), age=32, loads=loads).row
    assert row["status"] == "ok"
    assert row["thermal_used_years"] == pytest.approx(30 * (1 / 850 - 0.001) / 0.004, abs=0.01)


def test_hot_oil_is_answered_by_two_cool_months_or_by_one_after_work_on_the_cooling():
    hot, cool, cooler = (
        SensorMonth(99, 0, c, ago(n), ago(n), None) for c, n in ((120, 70), (70, 35), (60, 5))
    )
    tests = series(OIL, [65])
    assert status(tests, repair(50, "drive"), loads=LoadRecord(top_oil=[hot, cool])) == "critical"
    assert status(tests, repair(50, "cooling"), loads=LoadRecord(top_oil=[hot, cool])) == "ok"
    assert status(tests, loads=LoadRecord(top_oil=[hot, cool, cooler])) == "ok"


def test_an_odd_dropout_of_a_sensor_does_not_forbid_ok():
    few, many = (SensorMonth(700, n, 60, ago(5), ago(0), ago(1)) for n in (2, 200))
    assert status(series(OIL, [65]), loads=LoadRecord(top_oil=[few])) == "ok"
    assert status(series(OIL, [65]), loads=LoadRecord(top_oil=[many])) == "doubt"


def test_great_age_needs_more_than_thin_evidence():
    two = series(CONTACTS, [45] * 3) + series(("opening time ms", 35, 60), [37] * 3)
    assert status(series(OIL, [65] * 3), age=55) == status(two[:3], age=55, kind="breaker") == "doubt"
    assert status(series("DP", [700]), age=55) == status(two, age=55, kind="breaker") == "ok"
    assert assessed(two, age=55).row["overrun_years"] == pytest.approx(25, abs=0.01)


def test_noisy_tests_of_sound_transformers_seldom_raise_an_alert():
    random = np.random.default_rng(0)
    usual = {"H2": 30, "CH4": 25, "C2H4": 15, "CO": 300, "CO2": 3000}
    grades = [
        GRADES.index(
            assessed(
                [
                    each
                    for gas, ppm in usual.items()
                    for each in series(gas, ppm * random.lognormal(0, 0.15, 8), step=int(step))
                ]
            ).row["status"]
        )
        for step in random.choice([30, 90, 180], 100)
    ]
    assert max(grades) < GRADES.index("warning") and sum(grades) <= 3


@pytest.mark.parametrize(
    ("kind", "family"),
    [
        ("Rectifier transformer", "transformer"),
        ("тяговий трансформатор", "transformer"),
        ("ТМПУ-6300/35", "transformer"),
        ("dry-type transformer", "dry"),
        ("transformator suchy", "dry"),
        ("трансформатор струму", "instrument"),
        ("transformer breaker", "breaker"),
        ("unit 7", None),
    ],
)
def test_what_a_kind_names(kind, family):
    assert family_named(kind) == family


@pytest.mark.parametrize(("days_ago", "shown"), [(20, "ok"), (1500, "no_data")])
def test_a_parameter_is_not_ok_on_an_old_reading(days_ago, shown):
    (row,) = assessed(series(OIL, [68], last=days_ago)).parameters
    assert row["status"] == shown


@pytest.mark.parametrize(
    ("readings", "work", "needs_check", "part"),
    [
        (series(OIL, [25]), [], True, "oil"),
        (series(OIL, [68, 69, 68, 25]), [], True, "oil"),
        (series(OIL, [26, 25], step=10), [], False, "oil"),
        (series(CONTACTS, [50, 65, 80, 95, 110]), [], False, "contacts"),
        (series(CONTACTS, [50, 65, 80, 95, 110]), [repair(5)], True, "contacts"),
        (series("C2H2", [90]), [], True, None),
        (series("C2H2", [90, 95], step=3), [], False, None),
        # What is confirmed is planned, whatever else awaits a check.
        (series(OIL, [25]) + series(CONTACTS, [110, 112], step=10), [], False, "contacts"),
    ],
)
def test_a_critical_life_awaits_a_check_until_a_second_witness_bears_it_out(
    readings, work, needs_check, part
):
    row = assessed(readings, *work).row
    assert (row["status"], row["residual_life_years"]) == ("critical", 0)
    assert (row["needs_check"], row["governing_part"]) == (needs_check, part)
