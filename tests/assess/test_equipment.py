import math
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

from tests.railway import BareRailway

DATA = Path(__file__).parents[2] / "data"
REGISTER = "equipment_id,kind,commissioned_on,normative_life_years\n"
READINGS = "equipment_id,measured_at,parameter,value,initial_value,limit_value,component\n"
NAMES = ("007", "fast", "past", "repaired", "unconfirmed", "stale", "young", "factors", "extreme", "replaced")
WORSENING = ("trending", "same-day")
CONDITION = """\
007,2025-12-01,oil,60,70,35,
007,2025-12-01,oil,56,70,35,
007,2025-12-01,resistance,52,40,100,
fast,2026-01-01,resistance,70,40,100,
fast,2025-01-01,Resistance,50,40,100,
fast,2025-07-02,resistance,60,40,100,
fast,2026-06-01,resistance,200,40,100,
past,2024-09-01,resistance,98,40,100,
past,2025-03-01,resistance,101,40,100,
past,2025-09-01,resistance,104,40,100,
repaired,2023-01-01,resistance,60,40,100,contacts
repaired,2024-01-01,resistance,70,40,100,contacts
repaired,2025-01-01,resistance,64,40,100,contacts
repaired,2026-01-01,resistance,70,40,100,contacts
repaired,2024-01-01,time,40,35,60,
repaired,2026-01-01,time,45,35,60,
unconfirmed,2025-06-01,resistance,105,40,100,
stale,2018-01-01,resistance,70,40,100,
extreme,2025-01-01,resistance,1e10,1e-300,2e-300,
trending,2025-08-01,gas,30,0,100,
trending,2025-09-01,gas,45,0,100,
trending,2025-10-01,gas,60,0,100,
same-day,2025-08-01,gas,30,0,100,
same-day,2025-09-01,gas,45,0,100,
same-day,2025-10-01,gas,60,0,100,
replaced,2009-01-01,resistance,120,40,100,
replaced,2024-01-01,resistance,80,40,100,
replaced,2025-12-01,resistance,76,40,100,
"""


@pytest.fixture(scope="module")
def substation(tmp_path_factory):
    railway = BareRailway(tmp_path_factory.mktemp("equipment"))
    items = "".join(f"{name},breaker,2016-01-01,25\n" for name in NAMES + WORSENING)
    railway.drop("equipment", REGISTER + items + "old,breaker,1990-01-01,25\nplanned,breaker,2030-01-01,25\n")
    railway.drop("condition", READINGS + CONDITION)
    railway.drop(
        "events",
        """
        asset_id,occurred_at,event,component,notes
        repaired,2024-06-01,repair,Contacts,
        unconfirmed,2025-07-01,repair,,
        trending,2025-10-02,repair,,
        same-day,2025-10-01,repair,,
        replaced,2025-01-01,replacement,,
        past,2025-10-01,replacement,rectifier,
        """,
    )
    railway.drop(
        "regimes",
        """
        equipment_id,regime,years,factor,ratio,v,d
        factors,heavy,4,temperature,1.2,2,
        factors,heavy,4,overload,1.5,,5
        factors,light,2,temperature,0.9,,
        """,
    )
    for feed in ("equipment", "regimes"):
        railway.drop(feed, (DATA / f"papers/substation/{feed}.csv").read_bytes(), "paper.csv")
    for feed in ("equipment", "condition", "regimes", "loads", "relays"):
        railway.drop(feed, (DATA / f"{feed}.csv").read_bytes(), "example.csv")
    railway.run("2026-01-01")
    return railway


@pytest.fixture(scope="module")
def items(substation):
    return {row["equipment_id"]: row for row in substation.query("FROM equipment_life")}


def test_the_least_coefficient_governs(items):
    item = items["007"]
    assert (item["condition_k"], item["condition_parameter"]) == (pytest.approx(0.6), "oil")
    assert item["residual_life_years"] == item["condition_life_years"] == pytest.approx(10)
    assert item["trend_life_years"] == pytest.approx(25 * math.exp(-0.4))
    assert (item["governing_method"], item["status"], item["limit_on"]) == ("condition", "ok", None)


def test_a_clear_decline_governs_by_its_date(items):
    item = items["fast"]
    assert (item["limit_on"], item["governing_method"]) == (date(2027, 7, 2), "extrapolation")
    assert (item["residual_life_years"], item["status"]) == (pytest.approx(1.5, abs=0.01), "watch")


def test_a_limit_passed_is_critical_whatever_the_trend_figure(items):
    item = items["past"]
    assert (item["residual_life_years"], item["status"], item["limit_on"]) == (
        0,
        "critical",
        date(2025, 3, 1),
    )
    assert item["trend_life_years"] > 8


def test_a_repair_restarts_only_its_own_component(substation):
    resistance, time = substation.query(
        "FROM equipment_parameters WHERE equipment_id = 'repaired' ORDER BY 2"
    )
    assert (resistance["restarted_at"], resistance["n_readings"]) == (datetime(2024, 6, 1), 2)
    assert resistance["change_per_year"] == pytest.approx(6, rel=0.01)
    assert (time["restarted_at"], time["change_per_year"]) == (None, pytest.approx(2.5, rel=0.01))


def test_a_repair_is_not_a_measurement(substation, items):
    assert items["unconfirmed"]["status"] == "critical"
    assert "confirm the repair" in substation.one("FROM alerts WHERE asset_id = 'unconfirmed'")["action"]


@pytest.mark.parametrize("name", WORSENING)
def test_a_trends_alert_stands_until_its_repair_is_measured(substation, items, name):
    item, alert = items[name], substation.one("FROM alerts WHERE asset_id = ?", name)
    assert item["status"] == alert["severity"] == "warning" and "confirm the repair" in alert["action"]


def test_a_steady_climb_past_the_limit_is_a_clear_trend(substation):
    assert substation.one("FROM equipment_parameters WHERE equipment_id = 'past'")["trend_is_clear"]


def test_a_whole_replacement_restarts_the_age(items):
    item = items["replaced"]
    assert (item["in_service_on"], item["age_years"]) == (date(2025, 1, 1), pytest.approx(1, abs=0.01))
    assert item["condition_k"] == pytest.approx(0.4) and "leaves out 2 measurements" in item["note"]


def test_an_old_measurement_counts_down(items):
    item = items["stale"]
    assert item["condition_life_years"] == pytest.approx(7.5)
    assert (item["residual_life_years"], item["status"]) == (pytest.approx(0.5), "warning")


def test_age_alone_can_alarm_but_not_reassure(items):
    for name, left in (("young", 15), ("planned", 25)):
        item = items[name]
        assert (item["status"], item["residual_life_years"], item["governing_method"]) == (
            "no_data",
            None,
            None,
        )
        assert item["age_life_years"] == pytest.approx(left, abs=0.01) and "only its age" in item["note"]
    assert (items["old"]["status"], items["old"]["governing_method"]) == ("critical", "age")


def test_the_papers_three_variants(items):
    variants = [items[f"variant-{number}"] for number in (1, 2, 3)]
    assert [item["regime_used_pu"] for item in variants] == pytest.approx(
        [0.97666, 1.03228, 0.9168], abs=5e-6
    )
    assert [item["residual_life_years"] for item in variants] == pytest.approx([0.5835, 0, 2.08], abs=1e-3)
    assert [item["status"] for item in variants] == ["warning", "critical", "watch"]


def test_a_regimes_years_count_once_and_unlisted_years_are_nominal(items):
    used_years = 4 * math.exp(0.5) + 2 * math.exp(-0.1)
    assert items["factors"]["regime_used_pu"] == pytest.approx(used_years / 25)
    assert items["factors"]["residual_life_years"] == pytest.approx(25 - used_years - 4, abs=0.01)
    assert "the rest counts as nominal" in items["factors"]["note"]


def test_one_item_that_fails_leaves_the_others_and_is_reported(substation, items):
    assert (items["extreme"]["status"], items["extreme"]["condition_k"]) == ("no_data", None)
    assert substation.one("FROM alerts WHERE asset_id = 'extreme'")["kind"] == "not_assessed"


def test_the_example_files_load_whole(substation, items):
    assert substation.query("FROM rejected_rows") == []
    methods = [items[name]["governing_method"] for name in ("T-1", "B-1", "R-1")]
    assert methods == ["condition", "extrapolation", "regimes"]


def test_alerts_agree_with_status(substation, items):
    alerts = substation.query("FROM alerts WHERE kind LIKE 'equipment%'")
    troubled = [
        (name, item["status"]) for name, item in items.items() if item["status"] not in ("ok", "no_data")
    ]
    assert sorted((alert["asset_id"], alert["severity"]) for alert in alerts) == sorted(troubled)
    assert (
        "104 on 2025-09-01 against a limit of 100"
        in next(a for a in alerts if a["asset_id"] == "past")["message"]
    )


def test_explain(substation, items):
    outputs = {name: substation.cli("explain", name) for name in items}
    assert all(output.status == 0 and "None" not in output.out for output in outputs.values())
    assert "25 × (0.6 - 0.2), so 10 years" in outputs["007"].out
    assert "condition/export.csv:3" in outputs["007"].out
    assert "0.9767 is used" in outputs["variant-1"].out
    assert "ONAN cooling, normal paper" in outputs["T-1"].out and "loads/example.csv" in outputs["T-1"].out


def test_alerts_resolve_only_on_clear_data(railway):
    names = ("mended", "borderline", "withdrawn", "hot", "worked")

    def states(as_of, resistance, commissioned_on):
        items = [f"{name},breaker,2016-01-01,25" for name in names]
        railway.drop("equipment", REGISTER + "\n".join([*items, f"renewed,breaker,{commissioned_on},25"]))
        eve = date.fromisoformat(as_of) - timedelta(days=1)
        for name, value in resistance.items():
            rows = "".join(f"{name},{day},r,{value},0,100,\n" for day in (eve, as_of))
            railway.drop("condition", READINGS + rows, f"{name}-{as_of}.csv")
        railway.run(as_of)
        return railway.column(
            "SELECT asset_id || ' ' || state FROM alerts WHERE kind LIKE 'equip%' ORDER BY 1"
        )

    regimes = "equipment_id,regime,years,factor,ratio\n"
    railway.drop("condition", READINGS + "withdrawn,2025-12-01,gas,1,0,100,\nhot,2025-12-01,gas,1,0,100,\n")
    railway.drop("regimes", regimes + "worked,heavy,10,load,2\nrenewed,heavy,10,load,2\n", "bad.csv")
    railway.drop("loads", "equipment_id,measured_at,hot_spot_c\nhot,2025-12-01,141\n", "bad.csv")
    cool = "".join(f"{name},2025-11-0{day},80\n" for name in ("hot", "worked") for day in (1, 2))
    railway.drop("loads", "equipment_id,measured_at,hot_spot_c\n" + cool)
    first = states("2026-01-01", {"mended": 95, "borderline": 70, "withdrawn": 95}, "1990-01-01")
    assert first == [f"{name} open" for name in sorted([*names, "renewed"])]
    for path in ("condition/withdrawn-2026-01-01.csv", "regimes/bad.csv", "loads/bad.csv"):
        assert railway.cli("retract", path).status == 0
    second = states("2026-01-05", {"mended": 5, "borderline": 67}, "2026-01-03")
    assert set(second) - set(first) == {"mended resolved", "renewed resolved"}
