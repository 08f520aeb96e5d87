"""Stuck and dead sensors with nothing beside them, judged on arrays: no lake and no night."""

from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from flows.assess.equipment import loads
from flows.assess.equipment.cooling import thermal_model
from flows.assess.equipment.item import Item, Outcome
from flows.assess.equipment.register import Entry
from flows.assess.equipment.temperatures import HOT_SPOT
from flows.assess.equipment.verdict import verdict_of
from reliability.ageing import Readings
from schemas.settings.equipment import EquipmentSettings

TIMES = pd.date_range("2025-01-15", "2026-01-15", freq="6h")
DAYS = np.arange(len(TIMES)) / 4
AIR = 8 - 14 * np.cos(2 * np.pi * DAYS / 365) + 3 * np.sin(2 * np.pi * DAYS) + 4 * np.sin(DAYS / 2)
LOAD = 0.6 + 0.2 * np.sin(2 * np.pi * DAYS)
HOT = AIR + 70 * LOAD
NOISE = 0.3 * np.sin(7 * DAYS)
ALL, WINTER, NOON = DAYS >= 0, TIMES >= "2025-11-10", TIMES.hour == 12


def judged(keep=ALL, **columns):
    entry = Entry("T", "transformer", date(2020, 1, 1), 30)
    item = Item(entry, date(2026, 1, 15), EquipmentSettings(), {})
    for year in (2025, 2026):
        span = datetime(year, 1, 1) - loads.RUN_IN - timedelta(days=1), datetime(year + 1, 1, 1)
        own = keep & (span[0] <= TIMES) & (span[1] > TIMES)
        at = TIMES[own].to_numpy("datetime64[us]")
        readings = Readings(
            (at - np.datetime64(date(year, 1, 1))) / loads.MINUTE,
            *((np.zeros(len(TIMES)) + columns.get(name, np.nan))[own] for name in loads.MEASURES),
        )
        batch = loads.Batch([], year, span, 120, 1500, 30)
        record = loads._sum_year(batch, at, readings, thermal_model(entry, item.settings))
        item.loads._extend(record)
    return verdict_of(item, 0.1, Outcome())


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"hot_spot_c": 55}, "hot spot hardly moved"),
        ({"hot_spot_c": 55, "keep": NOON}, "hot spot hardly moved"),
        ({"hot_spot_c": 55 + NOISE}, "hot spot hardly moved"),
        ({"hot_spot_c": 105}, "hot spot hardly moved"),
        ({"hot_spot_c": 4 * NOISE, "keep": WINTER}, "hot spot hardly moved"),
        ({"hot_spot_c": -30 + 10 * NOISE, "keep": WINTER}, "hot spot hardly moved"),
        ({"hot_spot_c": np.where(TIMES >= "2025-12-10", 47, HOT)}, "hot spot hardly moved"),
        ({"hot_spot_c": 55 + NOISE, "load_factor": LOAD}, "hot spot hardly moved"),
        ({"hot_spot_c": HOT / 10}, "even in summer"),
        ({"hot_spot_c": 0}, "dead or stuck"),
        ({"hot_spot_c": -40}, "dead or stuck"),
        ({"top_oil_c": 40}, "top oil hardly moved"),
    ],
)
def test_a_record_that_cannot_be_believed_is_a_doubt_and_orders_nothing(columns, said):
    verdict = judged(**columns)
    (doubt,) = (doubt for doubt in verdict.doubts if said in doubt.cause.en)
    assert doubt.remedy.en.startswith("check the") and not verdict.findings


@pytest.mark.parametrize(
    "columns",
    [
        {"hot_spot_c": HOT.round()},
        {"hot_spot_c": (35 + AIR / 6).round()},
        {"hot_spot_c": AIR.round(), "keep": WINTER},
        {"hot_spot_c": (AIR - 18).round(), "keep": WINTER},
        {"hot_spot_c": np.where(DAYS > 362, 0, AIR.round()), "keep": NOON},
        {"hot_spot_c": HOT.round(), "keep": NOON & (TIMES.day == 1)},
        {"hot_spot_c": 55, "keep": DAYS > 355},
        {"hot_spot_c": 55, "load_factor": 0.5},
        {"load_factor": 0},
        {"load_factor": 0, "top_oil_c": AIR + 10},
        {"load_factor": 0, "hot_spot_c": AIR + 10},
        {"load_factor": (LOAD / 20).round(2), "ambient_c": AIR},
    ],
)
def test_honest_records_raise_no_doubt(columns):
    verdict = judged(**columns)
    assert not verdict.doubts and not verdict.findings


def test_ok_returns_once_a_stuck_sensor_moves_again():
    verdict = judged(hot_spot_c=np.where(DAYS < 200, 47, HOT))
    assert verdict.row["status"] == "ok" and not verdict.doubts and "hardly moved" in verdict.row["note"].en


def test_a_stuck_sensor_answers_no_alert():
    assert judged(hot_spot_c=HOT).evidence[HOT_SPOT] == date(2026, 1, 15)
    assert judged(hot_spot_c=np.where(WINTER, 47, HOT)).evidence[HOT_SPOT] < date(2025, 11, 10)


@pytest.mark.parametrize(
    "columns",
    [
        {"hot_spot_c": 135},
        {"hot_spot_c": 120 + NOISE},
        {"hot_spot_c": 135, "load_factor": LOAD},
        {"hot_spot_c": np.where(TIMES >= "2025-12-10", 139, HOT)},
        {"hot_spot_c": np.where(DAYS < 200, 135, HOT)},
        {"top_oil_c": 104, "load_factor": LOAD + 0.2},
    ],
)
def test_a_sensor_that_sticks_hot_asks_for_a_check_and_leaves_the_life_alone(columns):
    verdict = judged(**columns)
    (finding,) = verdict.findings
    assert finding.action.en.startswith("Check the sensor") and "hardly moved" in finding.found.en
    assert finding.severity == verdict.row["status"] in ("watch", "warning")
    assert verdict.row["thermal_life_years"] < 5
    assert verdict.row["residual_life_years"] == pytest.approx(24, abs=1)


def test_a_sensor_that_sticks_past_the_limit_still_alerts():
    verdict = judged(hot_spot_c=150)
    assert (verdict.row["status"], round(verdict.row["residual_life_years"])) == ("critical", 24)
    assert [(each.severity, each.action.en[:14]) for each in verdict.findings] == [
        ("critical", "Check the load"),
        ("warning", "Check the sens"),
    ]


def test_a_lone_reading_asks_for_a_check_and_leaves_the_life_alone():
    verdict = judged(hot_spot_c=np.where(DAYS == 100, 200, HOT))
    (finding,) = verdict.findings
    assert (finding.severity, finding.action.en[:18]) == ("critical", "Check that reading")
    assert verdict.row["thermal_life_years"] == 0 and verdict.row["residual_life_years"] > 24


def test_heat_that_moves_still_orders_a_replacement_beside_a_stuck_sensor():
    verdict = judged(hot_spot_c=132 + AIR / 6, top_oil_c=104)
    (finding,) = verdict.findings
    assert (verdict.row["residual_life_years"], finding.severity) == (0, "critical")
    assert not finding.action.en.startswith("Check")
