from datetime import date
from pathlib import Path
from statistics import NormalDist

import pandas as pd
import pytest

from flows.assess.contactors.units import COUNTER, PULL, VOLTAGE, _counted
from flows.demo.contactors import write_inbox
from tests.railway import BareRailway

DATA = Path(__file__).parents[2] / "data"
HEADER = "contactor_id,contactor_type,measured_at,pull_force_n,counter_force_n,pickup_voltage_v\n"
TESTS = """\
A1,A,2025-12-01,60,20,30
A1,A,2025-01-01,10,20,50
A2,A,2025-12-01,75,21,29
A2,A,2025-12-01,70,21,30
A3,A,2025-12-01,80,25,35
A3,A,2026-02-01,5,25,60
007,single,2025-12-01,58.14,20.4,
same1,same,2025-12-01,60.1,20.1,30
same2,same,2025-12-01,60.1,20.1,30
same3,SAME,2025-12-01,60.1,20.1,30
weak,B,2025-12-20,56.999,20,30
stuck,B,2025-12-01,0,20,
slow,B,2025-12-01,70,20,35.5
weak then voltage,B,2025-06-01,40,20,
weak then voltage,B,2025-12-01,,,30
slow then forces,B,2025-06-01,,,40
slow then forces,B,2025-12-01,70,20,
pull alone,B,2025-06-01,70,20,30
pull alone,B,2025-12-01,15,,
voltage only,B,2025-12-01,,,30
blank,B,2025-12-01,,,
old,aged,2020-01-01,70,20,30
older,aged,2010-01-01,72,21,30
three years,B,2022-12-01,70,20,30
replaced,C,2025-06-01,15,20,45
half retested,C,2025-06-01,40,20,45
half retested,C,2025-12-02,,,30
badly repaired,C,2025-12-01 16:00,50,20,30
failed,C,2025-06-01,70,20,30
failed then passed,C,2025-12-02,70,20,30
same day repair,D,2025-12-01,50,20,30
same day pass,D,2025-12-01,70,20,30
same day failure,D,2025-12-01,70,20,30
untimed failure,D,2025-12-01 09:00,70,20,30
same day restored,D,2025-12-01,70,20,30
passed that evening,D,2025-12-01 18:00,70,20,30
chute changed,E,2025-06-01,70,20,40
reset,E,2025-06-01,70,20,40
unknown part,E,2025-06-01,70,20,40
coil changed,E,2025-06-01,40,20,40
coil changed,E,2025-12-02,70,,30
drifts,F,2023-12-01,70,20,30
drifts,F,2024-12-01,70,20,32.3
drifts,F,2025-12-01,70,20,34.6
fades,F,2023-12-01,78,20,30
fades,F,2024-12-01,70,20,30
fades,F,2025-12-01,62,20,30
steady,F,2023-12-01,58,20,34.5
steady,F,2024-12-01,57.5,20,34.7
steady,F,2025-12-01,57.2,20,34.9
two tests,F,2024-12-01,80,20,25
two tests,F,2025-12-01,60,20,34
broke,G,2024-12-01,62,20,30
broke,G,2025-12-01,62,9,20
fading,I,2024-12-01,62,20,30
fading,I,2025-12-01,62,14,30
unlike its peers,F,2025-12-01,62,9,20
lone and limp,H,2025-12-01,62,2,
mistyped,F,2025-12-01,620,20,30
too easy,F,2025-12-01,62,20,3
other coil,KM-220,2025-12-01,70,20,140
=1+1,КМ-110,2025-12-01,50,20,70
"""
LOG = """\
asset_id,occurred_at,event
same day repair,2025-12-01 15:00,repair
same day pass,2025-12-01,repair
same day failure,2025-12-01 15:00,failure
untimed failure,2025-12-01,failure
same day restored,2025-12-01 15:00,failure
same day restored,2025-12-01,repair
passed that evening,2025-12-01 15:00,failure
passed that evening,2025-12-01 16:00,repair
replaced,2025-12-01,replacement
half retested,2025-12-01,repair
badly repaired,2025-12-01 14:00,repair
failed,2025-12-01,failure
failed then passed,2025-12-01,failure
A1,2026-03-01,replacement
"""
WORK_ON_PARTS = """\
asset_id,occurred_at,event,component,restored_at
chute changed,2025-12-01,replacement,arc chute,
reset,2025-12-01,failure,,2025-12-02
unknown part,2025-12-01,replacement,cover,
coil changed,2025-12-01,replacement,котушка,
"""


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    railway = BareRailway(tmp_path_factory.mktemp("contactors"))
    railway.settings("""
        [contactors.types]
        "км-110" = { required_voltage_v = 77, required_margin = 2.2 }
        misspelt = { required_voltage_v = 17 }
    """)
    railway.drop("contactors", HEADER + TESTS)
    railway.drop("contactors", (DATA / "papers/contactors/contactors.csv").read_bytes(), "paper.csv")
    railway.drop("events", LOG)
    railway.drop("events", WORK_ON_PARTS, "parts.csv")
    railway.summary = railway.run().out
    return railway


def unit(railway, name):
    return railway.one("FROM contactor_margins WHERE contactor_id = ?", name)


def of_type(railway, name):
    return railway.one("FROM contactor_reliability WHERE contactor_type = ?", name)


def alerts(railway):
    rows = railway.query("FROM alerts WHERE kind = 'contactor_margin' AND state <> 'resolved'")
    return {row["asset_id"]: row for row in rows}


def test_the_papers_model_and_bench_disagree(depot):
    row = of_type(depot, "MK-310B")

    assert (row["alpha"], row["p_sound"]) == pytest.approx((1.7454, 0.95954), abs=5e-5)
    assert row["margin"] == pytest.approx(2.848, abs=5e-4)
    assert row["bench_pass_share"] == 14 / 30
    assert (row["bench_pass_low"], row["bench_pass_high"]) == pytest.approx((0.283, 0.657), abs=5e-4)
    assert (row["model_bench_disagree"], row["status"]) == (True, "critical")
    assert "(96.0% sound) and the bench (46.7%) disagree" in depot.summary


def test_a_type_uses_each_units_latest_test_and_sample_variances(depot):
    row, alpha = of_type(depot, "A"), (70 - 22) / (100 + 7) ** 0.5

    assert (row["n_units"], row["pull_variance_n2"], row["counter_variance_n2"]) == pytest.approx((3, 100, 7))
    assert (row["alpha"], row["p_sound"]) == pytest.approx((alpha, NormalDist().cdf(alpha)))
    assert (row["bench_pass_share"], row["model_bench_disagree"], row["status"]) == (1, False, "ok")


@pytest.mark.parametrize(("name", "cause"), [("single", "only one unit"), ("same", "do not vary")])
def test_a_type_with_no_spread_has_no_reliability(depot, name, cause):
    row = of_type(depot, name)

    assert (row["alpha"], row["p_sound"], row["model_bench_disagree"]) == (None, None, None)
    assert row["status"] == "no_data"
    assert cause in row["note"]


@pytest.mark.parametrize(
    ("name", "status", "margin", "words"),
    [
        ("007", "ok", 2.85, "no pick-up voltage was measured"),
        ("weak", "warning", 2.84995, "margin 2.849 on 2025-12-20 is below the required 2.85"),
        ("stuck", "critical", 0, "cannot overcome the springs"),
        ("slow", "critical", 3.5, "35.5 V on 2025-12-01 is above the limit of 35 V"),
        ("weak then voltage", "warning", 2, "pull force is from the earlier test of 2025-06-01"),
        ("slow then forces", "critical", 3.5, "40 V on 2025-06-01"),
        ("pull alone", "critical", 0.75, "counter force is from the earlier test"),
        ("voltage only", "no_data", None, "there is no margin"),
        ("blank", "no_data", None, "there is no margin"),
        ("old", "no_data", 3.5, "more than 1826 days ago"),
        ("three years", "ok", 3.5, ""),
        ("same day repair", "warning", 2.5, "before or after the test"),
        ("same day pass", "ok", 3.5, ""),
        ("same day failure", "warning", 3.5, "failed on 2025-12-01"),
        ("untimed failure", "warning", 3.5, "failed on 2025-12-01"),
        ("same day restored", "watch", 3.5, "no test is known to follow"),
        ("passed that evening", "ok", 3.5, "35 V is assumed"),
        ("replaced", "watch", None, "not tested since its repair or replacement on 2025-12-01"),
        ("half retested", "watch", None, "stale: pull force, counter force"),
        ("badly repaired", "critical", 2.5, "after repair"),
        ("failed", "warning", 3.5, "failed on 2025-12-01"),
        ("failed then passed", "warning", 3.5, "no repair or restoration"),
        ("=1+1", "ok", 2.5, ""),
        ("chute changed", "critical", 3.5, "40 V"),
        ("reset", "critical", 3.5, "40 V"),
        ("unknown part", "critical", 3.5, "40 V"),
        ("coil changed", "ok", 3.5, "counter force is from the earlier test"),
        ("drifts", "warning", 3.5, "risen to 34.6 V, and at that rate reaches 35 about 2026-02-02"),
        ("fades", "watch", 3.1, "fallen to 3.10, and at that rate reaches 2.85 about 2026-07-17"),
        ("steady", "ok", 2.86, ""),
        ("two tests", "ok", 3, ""),
        ("broke", "warning", None, "9 N on 2025-12-01, where about 20 N is expected"),
        ("fading", "watch", 62 / 14, "fallen from 20 to 14 N"),
        ("unlike its peers", "warning", None, "about 20 N is expected"),
        ("lone and limp", "warning", None, "the spring or the reading is wrong"),
        ("mistyped", "watch", 31, "620 N is far above the usual"),
        ("too easy", "watch", 3.1, "3 V does not fit"),
        ("other coil", "watch", 3.5, "set this type's required_voltage_v"),
    ],
)
def test_each_units_verdict(depot, name, status, margin, words):
    row = unit(depot, name)

    assert (row["status"], row["margin"]) == (status, pytest.approx(margin))
    assert words in (row["note"] or "")


def test_a_type_is_one_in_any_case_and_is_not_ok_on_old_tests(depot):
    assert (of_type(depot, "same")["n_units"], unit(depot, "same3")["contactor_type"]) == (3, "same")
    assert "same3" in depot.cli("explain", "Same").out
    assert of_type(depot, "aged")["status"] == "no_data"


def test_stale_tests_leave_the_types_figures(depot):
    row = of_type(depot, "C")

    assert (row["n_units"], row["n_with_forces"], row["n_bench_tested"], row["n_bench_passed"]) == (
        5,
        3,
        4,
        4,
    )


def test_statuses_and_alerts_agree(depot):
    rows = depot.query("FROM contactor_margins WHERE status IN ('warning', 'critical')")
    urgent = depot.query(
        "FROM alerts WHERE kind IN ('contactor_margin', 'open_failure') AND severity <> 'watch'"
    )
    raised = alerts(depot)

    assert {row["asset_id"]: row["severity"] for row in urgent} == {
        row["contactor_id"]: row["status"] for row in rows
    }
    assert (raised["weak"]["due_on"], raised["stuck"]["due_on"]) == (date(2026, 1, 19), date(2026, 1, 1))


def test_a_setting_for_no_type_is_pointed_out(depot):
    assert "contactors.types names 'misspelt'" in depot.summary
    assert "км-110" not in depot.summary


def test_explain_shows_sources_and_working(depot):
    of_unit, of_its_type = depot.cli("explain", "A1").out, depot.cli("explain", "A").out

    assert "60 N / 20 N = 3" in of_unit
    assert "export.csv:2" in of_unit
    assert "(70 - 22) / sqrt(100 + 7)" in of_its_type
    assert "export.csv:5" in of_its_type
    assert "no_data" in depot.cli("explain", "blank").out


@pytest.mark.parametrize(("part", "pull_n", "voltage_v"), [("arc_chute", 15, 40), ("coil", 70, 30)])
def test_of_one_days_tests_the_worst_counts_unless_it_was_worked_on(part, pull_n, voltage_v):
    day = pd.Timestamp("2025-12-01")
    tests = pd.DataFrame(
        {"contactor_id": "K", "measured_at": day, PULL: [15, 70], COUNTER: 20, VOLTAGE: [40, 30]}
    )
    work = pd.DataFrame({"asset_id": ["K"], "occurred_at": day, "part": part})
    assert [_counted(tests, name, work)[name].tolist() for name in (PULL, VOLTAGE)] == [[pull_n], [voltage_v]]


def test_an_alert_holds_until_two_passes_or_a_repair(railway):
    pulls_n = {
        "wobbles": (56, 57.4),
        "once": (10, 62),
        "recovers": (40, 62),
        "repaired": (40, 57),
        "near": (57.4, 57.2),
    }
    rows = [
        f"{name},A,2025-{month}-01,{pull_n},20,\n"
        for name, pulls in pulls_n.items()
        for month, pull_n in zip((10, 12), pulls, strict=True)
    ]
    railway.drop("contactors", HEADER + "".join(rows) + "silent,A,2025-10-01,,,40\nsilent,A,2025-12-01,,,\n")
    railway.drop("events", "asset_id,occurred_at,event\nrepaired,2025-11-30,repair\n")
    passes = "".join(f"{name},A,2025-09-01,70,20,30\n" for name in ("volts", "force", "retested"))
    passes += "recovers,A,2025-11-01,61,20,\nwobbles,A,2025-11-01,57.3,20,\n"
    passes += "".join(
        f"slip,A,2025-{month}-01,70,20,{volts}\n" for month, volts in ((10, 44), (11, 4.4), (12, 4.4))
    )
    railway.drop(
        "contactors", HEADER + passes + "retested,A,2025-12-01,,,30\nforce,A,2025-12-01,,20,30\n", "b.csv"
    )
    faults = "volts,A,2025-10-01,,,40\nretested,A,2025-10-01,,,40\nforce,A,2025-10-01,30,,\n"
    withdrawn = railway.drop("contactors", HEADER + faults, "withdrawn.csv")

    railway.run("2025-10-02")
    held = {"wobbles", "silent", "volts", "force", "once", "slip"}
    assert set(alerts(railway)) == {*held, "recovers", "repaired", "retested"}
    assert railway.cli("retract", withdrawn).status == 0
    railway.run("2025-12-02")
    assert set(alerts(railway)) == held
    assert alerts(railway)["volts"]["no_data_since"] == date(2025, 12, 2)
    assert [unit(railway, name)["status"] for name in pulls_n] == ["watch", "critical", "ok", "ok", "ok"]
    assert alerts(railway)["once"]["severity"] == "critical"


def test_the_demo_and_the_example_are_mostly_healthy(railway):
    write_inbox(railway.root / "inbox", date(2026, 1, 1), seed=3)
    railway.drop("contactors", (DATA / "contactors.csv").read_bytes())
    railway.run()

    assert set(alerts(railway)) == {"KM-007", "KM-019", "KB-011", "KM-028", "KM-002", "KB-003", "K-004"}
    assert railway.query("FROM rejected_rows") == []
