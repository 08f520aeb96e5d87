from datetime import date, timedelta
from math import exp, log
from pathlib import Path

import pytest
from scipy import stats

from flows.demo.pantographs import write_inbox
from tests.railway import BareRailway

DATA = Path(__file__).parents[2] / "data"
TODAY = date(2026, 1, 1)
HEADER = "pantograph_id,design,installed_on,hours_per_day,observed_since\n"
REGISTER = """\
007,ОМГУПС,2026-01-01,,
half,Default,2025-12-01,12,
alias,ТЛ-13У,2025-12-01,24,
twice,paper,2010-01-01,24,
twice,paper,2025-12-01,24,
neglected,paper,2015-01-01,24,
renewed,paper,1990-01-01,24,
serviced,paper,2025-01-01,24,
vague,paper,2025-01-01,24,
soon,paper,2025-08-20,24,
very soon,paper,2025-08-01,24,
stored,paper,2020-01-01,0,
future,paper,2027-01-01,24,
lost,nonesuch,2025-12-01,24,
broken,cracked,2025-12-01,24,
worn,own,2025-01-01,10,
restripped,own,2025-01-01,10,2025-03-02
patched,own,2025-01-01,10,
failing,steady,2025-01-01,24,
overhauled,steady,2025-01-01,24,
down,paper,2025-12-01,24,
down again,paper,2025-12-01,24,
mended,paper,2025-12-01,24,
both shunts,paper,2025-12-01,24,
a shunt,paper,2025-12-01,24,
"""
FAILURES = [
    f"{name},2025-{month:02}-05,failure,," for name in ("failing", "overhauled") for month in range(4, 10)
]
LOG = """\
asset_id,occurred_at,event,component,quantity
renewed,2025-12-22,replacement,,
serviced,2025-12-22 15:30,replacement,Резинокордный элемент,
serviced,2025-06-01,replacement,lift,
serviced,2026-02-01,replacement,lift,
serviced,2025-11-01,repair,Шунт 2,
serviced,2025-10-01,replacement,damper,2
serviced,2025-09-01,replacement,carriage_1,
serviced,2025-09-01,failure,controls,2
vague,2025-12-01,replacement,wiper,
vague,2025-12-01,replacement,shunt,
vague,2025-12-01,repair,,
vague,2025-12-01,replacement,lift,0
vague,2024-12-01,replacement,lift,
restripped,2025-02-01,failure,strip,
restripped,2025-09-23,replacement,strip,
patched,2025-09-23,repair,strip,
overhauled,2025-10-01,repair,pantograph,
down,2025-12-20,failure,lift,
down,2025-12-21,repair,controls,
down again,2025-12-20 09:00,repair,lift,
down again,2025-12-20 15:00,failure,,
mended,2025-12-20 15:00,failure,lift,
mended,2025-12-20,repair,,
both shunts,2025-12-20,failure,shunt_1,
both shunts,2025-12-21,replacement,shunts,
a shunt,2025-12-20,failure,shunt_1,
a shunt,2025-12-21,replacement,shunt,
""" + "\n".join(FAILURES)
OWN = """
dynamics_factor = 1
climate_factor = 2
[elements]
strip = { weibull = { shape = 3, scale_h = 9000 }, apply_factors = false }
spring = { dm = { mu_h = 40000, nu = 0.5 } }
air = { rate_per_million_h = 5, shared = true }
valve = { rate_per_million_h = 30 }
[blocks]
pantograph = { series = ["strip", "spring", "drives"] }
drives = { at_least = 2, of = ["drive"], copies = 3 }
drive = { series = ["air", "valve"] }
"""
STEADY = """
dynamics_factor = 1
climate_factor = 1
elements.frame.rate_per_million_h = 5
blocks.pantograph.series = ["frame"]
"""


def write_designs(railway, **designs):
    (railway.root / "designs").mkdir(exist_ok=True)
    for name, text in designs.items():
        (railway.root / "designs" / f"{name}.toml").write_text(text, encoding="utf-8")


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    railway = BareRailway(tmp_path_factory.mktemp("pantographs"))
    railway.settings('pantographs.design_aliases = { "тл-13у" = "paper" }')
    write_designs(railway, own=OWN, steady=STEADY, cracked=STEADY.replace('["frame"]', '["frme"]'))
    railway.drop("pantographs", HEADER + REGISTER)
    railway.drop("pantographs", (DATA / "papers/pantograph/pantographs.csv").read_bytes(), "paper.csv")
    railway.drop("events", LOG)
    railway.summary = railway.run().out
    return railway


def unit(railway, name):
    return railway.one("FROM pantograph_reliability WHERE pantograph_id = ?", name)


def elements(railway, name):
    rows = railway.query("FROM pantograph_elements WHERE pantograph_id = ? ORDER BY rank", name)
    return {row["element"]: row for row in rows}


def alerts(railway, kind="pantograph_due"):
    rows = railway.query("FROM alerts WHERE kind = ? AND state <> 'resolved'", kind)
    return {row["asset_id"]: row for row in rows}


def test_work_on_a_block_ends_the_failure_of_an_element_in_it(depot):
    assert alerts(depot, "open_failure").keys() & {"both shunts", "a shunt"} == {"a shunt"}
    assert unit(depot, "both shunts")["status"] == "ok"


def own_survival(strip_age_h, further_h):
    def conditional(law, age_h):
        return law.sf(age_h + further_h) / law.sf(age_h)

    valve = exp(-60e-6 * further_h)
    drives = exp(-10e-6 * further_h) * (3 * valve**2 - 2 * valve**3)
    strip = conditional(stats.weibull_min(3, scale=9000), strip_age_h)
    return strip * conditional(stats.fatiguelife(0.5, scale=20_000), 3650) * drives


@pytest.mark.parametrize("name", ["PAPER-1", "007", "alias", "twice"])
def test_the_papers_pantograph(depot, name):
    row = unit(depot, name)

    assert row["p_one_year"] == pytest.approx(0.726471, abs=5e-7)
    assert row["life_90_h"] == pytest.approx(2900, abs=10)
    assert (row["design_used"], row["weakest_element"], row["status"]) == ("asymmetric-160", "lift", "ok")


def test_the_papers_subsystems_match_its_table_3(depot):
    rows = elements(depot, "PAPER-1")
    table_3 = {"lift": 0.780906458, "controls": 0.967495305, "regulation": 0.968113656, "frames": 0.996526765}

    assert list(rows)[:6] == [*table_3, "shunt_1", "shunt_2"]
    assert {name: rows[name]["p_one_year"] for name in table_3} == pytest.approx(table_3, abs=2e-8)
    assert rows["lift"]["importance"] == pytest.approx(
        1 - (1 - 0.726471 / 0.780906) / (1 - 0.726471), abs=1e-5
    )
    assert rows["lift"]["due_on"] == date(2025, 12, 1) + timedelta(hours=-log(0.9) / (9.165774e-6 * 3.08))
    assert rows["carriage_1.housing"]["due_on"] is None
    assert "not due within" in rows["carriage_1.housing"]["note"]


def test_fewer_hours_a_day_stretch_the_calendar_but_not_the_life(depot):
    half, full = unit(depot, "half"), unit(depot, "PAPER-1")

    assert half["p_one_year"] == pytest.approx(0.726471**0.5, abs=1e-3)
    assert half["life_90_h"] == pytest.approx(full["life_90_h"])
    assert half["next_due_on"] == date(2025, 12, 1) + timedelta(days=3732 // 12)
    assert "24 h of use a day is assumed" in unit(depot, "007")["note"]


@pytest.mark.parametrize(("name", "strip_age_h"), [("worn", 3650), ("restripped", 1000), ("patched", 3650)])
def test_survival_is_conditional_on_each_elements_age(depot, name, strip_age_h):
    row = unit(depot, name)

    assert row["p_one_year"] == pytest.approx(own_survival(strip_age_h, 3650))
    assert own_survival(strip_age_h, row["life_90_h"]) == pytest.approx(0.9)


def test_a_repaired_element_keeps_its_age_and_so_falls_due_sooner(depot):
    replaced, repaired = (elements(depot, name)["strip"] for name in ("restripped", "patched"))

    assert replaced["service_interval_h"] == pytest.approx(9000 * (-log(0.9)) ** (1 / 3))
    assert repaired["service_interval_h"] == pytest.approx((2650**3 - 9000**3 * log(0.9)) ** (1 / 3) - 2650)


def test_the_log_may_name_elements_copies_blocks_and_aliases(depot):
    serviced = {name: str(row["serviced_on"]) for name, row in elements(depot, "serviced").items()}
    expected = {
        "lift": "2025-12-22",
        "shunt_1": "None",
        "shunt_2": "2025-11-01",
        "damper_1": "2025-10-01",
        "damper_2": "2025-10-01",
        "carriage_1.side_2.spring": "2025-09-01",
        "carriage_2.side_2.spring": "None",
    }

    assert {name: serviced[name] for name in expected} == expected
    assert {row["age_h"] for row in elements(depot, "renewed").values()} == {240}
    assert (unit(depot, "renewed")["age_h"], unit(depot, "serviced")["age_h"]) == (240, 8760)


def test_an_unclear_entry_services_nothing_and_is_noted(depot):
    note = unit(depot, "vague")["note"]

    assert {row["serviced_on"] for row in elements(depot, "vague").values()} == {None}
    for words in (
        "'shunt' could be any of 2",
        "no component",
        "before installed_on",
    ):
        assert words in note
    assert "('shunt')" in depot.summary
    assert any("wiper" in alert["message"] for alert in alerts(depot, "event_unclear").values())


def test_statuses_and_alerts_agree(depot):
    expected = {
        "neglected": "warning",
        "vague": "warning",
        "very soon": "warning",
        "soon": "watch",
    }
    raised = {name: row for name, row in alerts(depot).items() if unit(depot, name)["design"] != "own"}

    assert {name: row["severity"] for name, row in raised.items()} == expected
    assert {name: unit(depot, name)["status"] for name in expected} == expected
    assert raised["soon"]["due_on"] == date(2025, 8, 20) + timedelta(days=155)


def test_a_failure_with_no_repair_stays_open_on_its_own_element(depot):
    assert "lift failed on 2025-12-20" in alerts(depot, "open_failure")["down"]["message"]
    assert [name for name, row in elements(depot, "down").items() if row["status"] != "ok"] == ["lift"]
    assert [unit(depot, name)["status"] for name in ("down", "down again", "mended")] == [
        "warning",
        "warning",
        "ok",
    ]


def test_each_part_has_its_mtbf_and_the_subsystems_their_curves(depot):
    query = "SELECT part, mtbf_h, life_90_h FROM pantograph_parts WHERE design = 'asymmetric-160'"
    parts = {row["part"]: row for row in depot.query(query)}
    curve = depot.query("FROM pantograph_curves WHERE design = 'own' AND part = 'drives'")

    assert parts["lift"]["mtbf_h"] == pytest.approx(1e6 / 9.165774 / 3.08)
    assert parts["shunts"]["mtbf_h"] == pytest.approx(1.5 * parts["shunt"]["mtbf_h"])
    assert parts["pantograph"]["life_90_h"] == pytest.approx(2900, abs=10)
    assert len(curve) > 20
    for row in curve:
        valve = exp(-60e-6 * row["use_h"])
        assert row["survival"] == pytest.approx(exp(-10e-6 * row["use_h"]) * (3 * valve**2 - 2 * valve**3))


def test_an_old_pantograph_with_no_log_gets_one_alert_that_lists_the_work(depot):
    alert = depot.one("FROM alerts WHERE asset_id = 'neglected'")

    assert "was due for service on 2015-06-05" in alert["message"]
    for words in ("(lift)", "shunt_1", "shunt_2", "(controls)", "(regulation)", "no earlier service"):
        assert words in alert["action"]
    assert "frames" not in alert["action"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("stored", "hours_per_day is 0"),
        ("future", "not in service yet"),
        ("lost", "'nonesuch' is unknown; known designs: asymmetric-160 (or paper), own, steady"),
        ("broken", "designs/cracked.toml: blocks.pantograph: no element or block is named 'frme'"),
    ],
)
def test_a_pantograph_that_cannot_be_assessed_says_why(depot, name, words):
    row = unit(depot, name)

    assert (row["p_one_year"], row["life_90_h"], row["status"]) == (None, None, "no_data")
    assert words in row["note"]
    assert words in depot.cli("explain", name).out


def test_predicted_failures_follow_each_life_of_an_element_while_observed(depot):
    strip = elements(depot, "restripped")["strip"]

    assert strip["failures_predicted"] == pytest.approx((2650**3 - 600**3 + 1000**3) / 9000**3)
    assert strip["failures_logged"] == 0
    assert elements(depot, "serviced")["controls"]["failures_logged"] == 2


def test_logged_failures_are_tested_against_the_design(depot):
    row, design = unit(depot, "failing"), depot.one("FROM pantograph_designs WHERE design = 'steady'")

    assert (row["failures_logged"], row["failures_predicted"]) == pytest.approx((6, 0.0438))
    assert row["failures_p_value"] == pytest.approx(stats.poisson.sf(5, 0.0438), rel=1e-9, abs=0)
    assert (design["failures_ratio"], design["verdict"]) == (pytest.approx(12 / 0.0876), "more")
    assert "6, where its design predicts 0.0438" in row["note"]
    assert "too optimistic" in unit(depot, "overhauled")["note"]
    assert depot.one("FROM pantograph_designs WHERE design = 'asymmetric-160'")["verdict"] == "fewer"


def test_explain_shows_sources_diagram_and_elements(depot):
    text = depot.cli("explain", "restripped").out

    for words in (
        "pantographs/export.csv:18",
        "designs/own.toml",
        "drives needs at least 2 of: 3 × drive",
        "Weibull, shape 3, scale 9000 h",
        "events/export.csv:16",
        f"{own_survival(1000, 3650):.6f}",
    ):
        assert words in text


def test_alerts_clear_with_a_service_or_a_mended_design_and_not_without_data(railway):
    register = (
        "A,paper,2025-07-01,24,\nB,new,2025-12-01,24,\nC,paper,2025-07-01,{},\nD,paper,2025-08-22,{},\n"
    )
    railway.drop("pantographs", HEADER + register.format(24, 24))
    railway.run()
    assert set(alerts(railway)) == {"A", "C", "D"}
    assert "1 pantograph not assessed" in alerts(railway, "not_assessed")["pantograph-designs"]["message"]

    write_designs(railway, new=STEADY)
    railway.drop("events", "asset_id,occurred_at,event,component\nA,2026-01-02,repair,lift\n")
    # At 22.5 h a day D is due in 32 days: outside the 30 that open an alert, but not by the margin.
    railway.drop("pantographs", HEADER + register.format(0, 22.5))
    railway.run("2026-01-02")
    assert set(alerts(railway)) == {"C", "D"}
    assert "holds nothing" in railway.one("FROM pantograph_designs WHERE design = 'new'")["note"]
    assert alerts(railway, "not_assessed") == {}
    assert unit(railway, "B")["p_one_year"] == pytest.approx(exp(-0.0438))


def test_the_demo_and_the_example_are_mostly_healthy(railway):
    write_inbox(railway.root / "inbox", TODAY, seed=3)
    railway.drop("pantographs", (DATA / "pantographs.csv").read_bytes())
    railway.run()

    assert {name: row["severity"] for name, row in alerts(railway).items()} == {
        "PG-104-A": "critical",
        "PG-112-B": "warning",
        "PG-117-A": "watch",
    }
    worn = {name: row["severity"] for name, row in alerts(railway, "pantograph_wear").items()}
    assert (worn.pop("PG-106-A"), set(worn)) == ("critical", {"PG-115-B"})
    assert set(alerts(railway, "repeat_failures")) == {"PG-109-B"}
    assert len(railway.query("FROM pantograph_reliability WHERE status <> 'ok'")) == 6
    assert railway.query("FROM rejected_rows") == []
