import shutil
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from flows.assess.equipment import loads as stored_loads
from reliability.thermal import COOLING_DEFAULTS, ageing_rate, hot_spot_c
from tests.railway import BareRailway

REGISTER = "equipment_id,kind,commissioned_on,normative_life_years,cooling,paper,hot_spot_gradient_k\n"
# 92 days, across a New Year.
TIMES = pd.date_range("2025-10-15", "2026-01-15", freq="15min")
LOAD = (0.85 - 0.3 * np.cos(2 * np.pi * np.arange(len(TIMES)) / 96)).round(3)
YEAR_DAYS = 365.25


def loads(name, at=TIMES, **columns):
    return pd.DataFrame({"equipment_id": name, "measured_at": at, **columns})


@pytest.fixture(scope="module")
def substation(tmp_path_factory):
    railway = BareRailway(tmp_path_factory.mktemp("loads"))
    new = "".join(f"{name},transformer,2025-10-15,25,ONAN,,\n" for name in ("whole", "empty", "gap", "peak"))
    railway.drop(
        "equipment",
        f"{REGISTER}{new}"
        "oil,transformer,2025-10-15,25,ДЦ,Upgraded,30\n"
        "hot,transformer,2020-01-15,25,,,\n"
        "glimpse,transformer,2016-01-15,25,,,\n"
        "single,transformer,2016-01-15,25,,,\n"
        "odd,transformer,2016-01-15,25,KDWF,,\n"
        "unknown,unit 7,2016-01-15,25,,,\n"
        "breaker,вимикач трансформатора,1990-01-15,50,,,\n"
        "dead,transformer,2025-10-15,25,,,\n"
        "mended,transformer,2025-10-15,25,,,\n"
        "warm-oil,ТДН-10000/110,2016-01-15,25,,,\n"
        "hot-oil,transformer,2025-10-15,25,,,\n"
        "apart,transformer,2025-10-15,25,,,\n"
        "dry,transformer,2016-01-15,25,AN,,\n"
        "successor,transformer,2026-01-14,25,,,\n"
        "no-ambient,transformer,2025-10-15,25,,,\n"
        "stopped,transformer,2024-01-15,25,,,\n"
        "glitch,transformer,2025-10-15,25,,,\n"
        "aged,transformer,1990-01-15,25,,,\n"
        "unborn,transformer,2027-01-01,25,,,\n",
    )
    after_gap = TIMES == "2025-12-01 12:00"
    gap = loads("gap", load_factor=np.where(after_gap, 1.7, LOAD), ambient_c=20)
    rows = [
        loads("whole", load_factor=LOAD, ambient_c=20).sample(frac=1, random_state=0),
        loads("empty", load_factor=np.where(after_gap, np.nan, LOAD), ambient_c=20),
        gap[(TIMES <= "2025-11-01 12:00") | (TIMES >= "2025-12-01 12:00")],
        loads("peak", TIMES[-96:], hot_spot_c=np.where(np.arange(96) == 95, 150, 80)),
        loads("oil", TIMES[::4], load_factor=1, top_oil_c=80),
        loads("hot", pd.date_range("2024-01-15", "2026-06-01"), hot_spot_c=110),
        loads("glimpse", TIMES[-8:], hot_spot_c=80),
        loads("glimpse", TIMES[-8:], hot_spot_c=70),
        *(
            loads(name, TIMES[-1:], hot_spot_c=80)
            for name in ("single", "dry", "odd", "unknown", "unborn", "unregistered")
        ),
        loads("no-ambient", TIMES[::4], load_factor=1.5, ambient_c=np.where(TIMES[::4].month == 10, 5, None)),
        loads("stopped", pd.date_range("2024-01-15", "2025-01-15"), hot_spot_c=80),
        loads("glitch", TIMES[::4], hot_spot_c=np.where(TIMES[::4] == "2025-10-20", 240, 80)),
        loads("breaker", TIMES[::24], load_factor=1.5, ambient_c=20),
        loads("dead", TIMES[::24], load_factor=0.8, ambient_c=20, hot_spot_c=0),
        loads("mended", TIMES[::24], load_factor=0.8, hot_spot_c=np.where(TIMES[::24].month == 11, 0, 75)),
        loads("warm-oil", TIMES[-8:], top_oil_c=110),
        loads("hot-oil", TIMES[-8:], load_factor=0.1, top_oil_c=116),
        loads("apart", TIMES[::4], load_factor=1),
        loads("apart", TIMES[::6].union(TIMES[-1:]), top_oil_c=60),
        loads("aged", TIMES[-8:], hot_spot_c=80),
        loads("successor", TIMES[-200:], hot_spot_c=98),
    ]
    railway.drop("loads", pd.concat(rows))
    railway.run("2026-01-15")
    return railway


@pytest.fixture(scope="module")
def items(substation):
    return {row["equipment_id"]: row for row in substation.query("FROM equipment_life")}


def test_years_worked_out_apart_add_up_to_one_unbroken_run(items):
    hot_c = hot_spot_c(np.arange(len(LOAD)) * 15.0, LOAD, np.full(len(LOAD), 20), COOLING_DEFAULTS["ONAN"])
    item = items["whole"]
    assert item["thermal_used_years"] == pytest.approx(
        ageing_rate(hot_c[1:]).sum() / 96 / YEAR_DAYS, rel=1e-9
    )
    assert item["peak_hot_spot_c"] == pytest.approx(hot_c.max())
    assert (item["load_coverage"], item["thermal_assumed_years"]) == pytest.approx((1, 0))
    assert (item["status"], item["governing_method"]) == ("ok", "thermal")
    assert "paper is taken as normal" in item["note"] and "guide constants for ONAN" in item["note"]


def test_an_empty_load_does_not_corrupt_the_sum(items):
    assert items["empty"]["thermal_used_years"] == pytest.approx(
        items["whole"]["thermal_used_years"], rel=1e-3
    )


def test_a_gap_ending_on_a_peak_is_assumed_and_said_to_be(items):
    gap, whole = items["gap"], items["whole"]
    assert gap["load_coverage"] == pytest.approx(62 / 92, abs=1e-3)
    assert gap["thermal_recorded_years"] == pytest.approx(whole["thermal_used_years"] * 62 / 92, rel=0.02)
    assert gap["thermal_assumed_years"] == pytest.approx(30 / YEAR_DAYS, rel=0.05)
    assert gap["thermal_used_years"] == pytest.approx(
        gap["thermal_recorded_years"] + gap["thermal_assumed_years"]
    )
    assert "loads cover 67.4 %" in gap["note"]


def test_top_oil_with_the_registers_own_constants(items):
    assert items["oil"]["peak_hot_spot_c"] == pytest.approx(110)
    assert items["oil"]["thermal_used_years"] == pytest.approx(92 / YEAR_DAYS)


def test_a_hot_record_is_assumed_for_the_past_and_the_future(substation, items):
    item = items["hot"]
    found = [
        item[f"thermal_{name}"] for name in ("recorded_years", "assumed_years", "future_rate", "life_years")
    ]
    assert found == pytest.approx([8, 16, 4, 0.25], rel=0.01)
    assert item["thermal_used_years"] == pytest.approx(4 * item["age_years"])
    assert substation.one("FROM alerts WHERE asset_id = 'hot'")["severity"] == item["status"] == "warning"
    days = substation.column(
        "SELECT recorded_days FROM equipment_ageing WHERE equipment_id = 'hot' ORDER BY year"
    )
    assert days == [351, 365, 15]


def test_a_load_with_no_ambient_still_counts(items):
    item = items["no-ambient"]
    steady_c = 30 + 52 * ((1 + 6 * 1.5**2) / 7) ** 0.8 + 26 * 1.5**1.3
    assert (item["recent_hot_spot_c"], item["load_coverage"]) == pytest.approx((steady_c, 1))
    assert item["status"] == "critical" and "ambient is missing from 1,801 load readings" in item["note"]


def test_loads_that_stopped_long_ago_do_not_show_that_all_is_well(items):
    assert items["stopped"]["status"] == "no_data" and "loads stop on 2025-01-15" in items["stopped"]["note"]


def test_a_lone_reading_and_an_assumed_rate_are_named(substation):
    aged, glitch, hot = substation.query(
        "FROM alerts WHERE asset_id IN ('aged', 'glitch', 'hot') ORDER BY asset_id"
    )
    assert "one reading, a hot spot of 240.0 °C at 2025-10-20 00:00" in glitch["message"]
    assert glitch["severity"] == "critical" and glitch["action"].startswith("Check that reading")
    assert "assumed to age at the least rate" in aged["message"]
    assert "expected to age at 4.0 times" in hot["message"] and "reading" not in hot["message"]


def test_a_hot_spot_past_its_limit_is_critical(substation, items):
    assert (items["peak"]["status"], items["peak"]["peak_hot_spot_at"]) == ("critical", datetime(2026, 1, 15))
    assert "150.0 °C" in substation.one("FROM alerts WHERE asset_id = 'peak'")["message"]


def test_a_glimpse_of_load_does_not_show_that_all_is_well(substation, items):
    assert items["glimpse"]["peak_hot_spot_c"] == 80
    for name, said in (
        ("glimpse", "little but its age"),
        ("single", "too few or too far apart"),
        ("odd", "cooling 'KDWF' is not one of"),
        ("dry", "oil-immersed transformers only"),
        ("unborn", "1 load reading from before it entered service"),
    ):
        assert items[name]["status"] == "no_data" and said in items[name]["note"]
        assert said in substation.cli("explain", name).out


def test_loads_that_cannot_be_used_raise_an_alert(substation):
    odd, unknown = substation.query("FROM alerts WHERE kind = 'not_assessed' ORDER BY asset_id")
    assert "cooling 'KDWF'" in odd["message"] and "'unit 7' is not known" in unknown["message"]


def test_only_an_oil_transformer_ages_by_its_loads(substation, items):
    assert [items[name]["peak_hot_spot_c"] for name in ("breaker", "dry", "unknown")] == [None] * 3
    assert not substation.query("FROM alerts WHERE asset_id IN ('breaker', 'dry')")


def test_a_dead_sensor_is_left_out_and_forbids_ok_until_it_works_again(items):
    steady_c = 20 + 52 * ((1 + 6 * 0.8**2) / 7) ** 0.8 + 26 * 0.8**1.3
    assert (items["dead"]["status"], items["dead"]["peak_hot_spot_c"]) == ("watch", pytest.approx(steady_c))
    assert "check the sensor" in items["dead"]["note"]
    assert items["mended"]["status"] == "ok" and "left out: 120, up to 2025-11-30" in items["mended"]["note"]


def test_top_oil_has_limits_of_its_own_with_a_load_or_without(substation, items):
    hot, warm = substation.query("FROM alerts WHERE asset_id LIKE '%-oil' ORDER BY asset_id")
    assert (hot["severity"], warm["severity"]) == ("critical", "warning")
    assert "top oil reached 110.0 °C" in warm["message"] and items["warm-oil"]["status"] == "warning"


def test_loads_and_top_oil_that_are_logged_apart_are_joined(items):
    assert items["apart"]["peak_hot_spot_c"] == pytest.approx(86)


def test_a_predecessors_loads_are_left_out(items):
    assert items["successor"]["thermal_used_years"] == pytest.approx(1 / YEAR_DAYS)


def test_only_changed_years_are_read_again_and_the_result_is_that_of_a_full_run(railway, monkeypatch):
    read, real_read = [], stored_loads._read

    def watched_read(batch):
        read.extend((item.equipment_id, batch.year) for item in batch.items)
        return real_read(batch)

    def run(as_of):
        read.clear()
        railway.run(as_of)
        return sorted(read)

    monkeypatch.setattr(stored_loads, "_read", watched_read)
    railway.drop("equipment", REGISTER + "A,transformer,2020-01-01,25,,,\nB,transformer,2020-01-01,25,,,\n")
    both = pd.concat(loads(name, load_factor=LOAD, ambient_c=20) for name in "AB")
    railway.drop("loads", both)
    assert run("2026-01-10") == [("A", 2025), ("A", 2026), ("B", 2025), ("B", 2026)]
    assert run("2026-01-15") == [("A", 2026), ("B", 2026)]
    assert run("2026-01-16") == []
    railway.drop(
        "loads",
        loads("A", pd.date_range("2026-01-16", periods=96, freq="15min"), hot_spot_c=99),
        "new.csv",
    )
    assert run("2026-01-16") == [("A", 2026)]
    incremental = railway.query("FROM equipment_life")
    assert incremental[0]["thermal_recorded_years"] > incremental[1]["thermal_recorded_years"]
    shutil.rmtree(railway.root / "lake" / "derived")
    monkeypatch.setattr(stored_loads, "BATCH_ROWS", 100)
    assert len(run("2026-01-16")) == 4
    assert railway.query("FROM equipment_life") == incremental
