"""What eases or ends a critical alert between two nights, and what does not."""

from datetime import date

import pandas as pd
import pytest

from flows.alerts.actions import Action, _enter
from flows.assess.wire.assessment import _comparisons
from tests.assess.depot import Depot

FIRST_NIGHT, SECOND_NIGHT = "2026-10-01", "2026-12-01"
BEFORE, WORKED, AFTER, LATER = "2026-09-20", "2026-10-20", "2026-11-01", "2026-11-20"


def item(**cells):
    row = {"kind": "breaker", "commissioned_on": "2015-01-01", "normative_life_years": 30}
    return "equipment", row | cells


def reading(day, value, initial=40, limit=100, parameter="contact resistance"):
    row = {"measured_at": day, "parameter": parameter, "value": value}
    return "condition", row | {"initial_value": initial, "limit_value": limit}


def strip(day, value, limit=5):
    return reading(day, value, 22, limit, "strip thickness")


def bench(day, voltage_v=30, pull_n=70, counter_n=20, contactor_type="MK-310B"):
    row = {"measured_at": day, "contactor_type": contactor_type, "pickup_voltage_v": voltage_v}
    return "contactors", row | {"pull_force_n": pull_n, "counter_force_n": counter_n}


def pantograph(hours=24, installed_on="2026-09-01"):
    return "pantographs", {"design": "paper", "installed_on": installed_on, "hours_per_day": hours}


def pool(**cells):
    row = {"relay_type": "R", "in_service": 500, "in_stock": 1, "mtbf_h": 50_000, "lead_time_h": 720}
    return "relays", row | cells


def work(event="replacement", day=WORKED, **cells):
    return "events", {"occurred_at": day, "event": event} | cells


BREAKER, CONTACTOR = [item(), reading(BEFORE, 120)], [bench(BEFORE, 45)]
WORN_STRIP, COUNTED = [pantograph(), strip(BEFORE, 4)], reading(BEFORE, 12_000, None, None, "operations")
SERVICED = work("repair", "2026-01-01", component="pantograph")
# By asset: its rows on the first night, and all its rows on the second.
LIMIT_CHANGED = {
    "in place": (BREAKER, [item(), reading(BEFORE, 120, limit=1000)]),
    "in a new row": (BREAKER, [*BREAKER, reading(AFTER, 121, limit=1000), reading(LATER, 119, limit=1000)]),
    "to a warning": (BREAKER, [*BREAKER, reading(AFTER, 120, limit=130)]),
    "reversed": (BREAKER, [*BREAKER, reading(AFTER, 120, initial=400)]),
    "operations": ([item(normative_operations=10_000), COUNTED], [item(normative_operations=1e5), COUNTED]),
    "life": ([item(normative_life_years=10)], [item(normative_life_years=100)]),
    "strip": (WORN_STRIP, [*WORN_STRIP, strip(AFTER, 4, limit=0.5)]),
    "hours": ([pantograph(24, "2025-01-01"), SERVICED], [pantograph(2.4, "2025-01-01"), SERVICED]),
    "type": ([bench(BEFORE, 60)], [bench(BEFORE, 60), bench(AFTER, 60, contactor_type="MK-999")]),
    "mtbf": ([pool()], [pool(mtbf_h=5e7)]),
}
UNANSWERED = {
    "gasket": (BREAKER, [*BREAKER, work(notes="replaced nameplate")]),
    "three of them": (BREAKER, [*BREAKER, work(quantity=3)]),
    "cancelled": (BREAKER, [*BREAKER, work(component="breaker", notes="Postponed to May")]),
    "lost under a lesser fault": (BREAKER, [item(), reading(AFTER, 58, 35, 60, "opening time")]),
    "chute in the notes": (CONTACTOR, [*CONTACTOR, work("repair", notes="cleaned the arc chute")]),
    "contactor under way": (CONTACTOR, [*CONTACTOR, work(restored_at="2027-01-01")]),
    "strip under way": (WORN_STRIP, [*WORN_STRIP, work(component="strip", restored_at="2027-01-01")]),
    "one pass and a lesser fault": (CONTACTOR, [*CONTACTOR, bench(AFTER, pull_n=50)]),
    "limp spring": (
        [bench(BEFORE, pull_n=15)],
        [bench(BEFORE, pull_n=15), *(bench(day, pull_n=15, counter_n=5) for day in (AFTER, LATER))],
    ),
}
ENDED = {
    "value corrected": (BREAKER, [item(), reading(BEFORE, 42)]),
    "repaired, new limit": (BREAKER, [*BREAKER, work("repair"), reading(AFTER, 42, limit=110)]),
    "replaced, new life": ([item(normative_life_years=10)], [item(), work(notes="planned, WO 17")]),
    "new strip, new limit": (WORN_STRIP, [*WORN_STRIP, work(component="strip"), strip(LATER, 21.5, limit=4)]),
    "delivered, fewer in service": ([pool()], [pool(in_stock=30, in_service=490)]),
}
CASES = LIMIT_CHANGED | UNANSWERED | ENDED
ID_COLUMNS = {
    "relays": "pool_id",
    "contactors": "contactor_id",
    "pantographs": "pantograph_id",
    "events": "asset_id",
}


def run(depot, day, rows_by_asset):
    feeds = {}
    for name, rows in rows_by_asset.items():
        for feed, row in rows:
            feeds.setdefault(feed, []).append(row | {ID_COLUMNS.get(feed, "equipment_id"): name})
    for feed, rows in feeds.items():
        depot.drop(feed, rows)
    depot.run(day)


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    depot = Depot(tmp_path_factory.mktemp("critical"))
    run(depot, FIRST_NIGHT, {name: first for name, (first, _second) in CASES.items()})
    assert {name: depot.outcome(name)[0] for name in CASES} == dict.fromkeys(CASES, "critical")
    run(depot, SECOND_NIGHT, {name: second for name, (_first, second) in CASES.items()})
    return depot


@pytest.mark.parametrize("name", LIMIT_CHANGED | UNANSWERED)
def test_it_stands_with_no_work_and_no_confirmed_measurement(depot, name):
    status, note, alerts = depot.outcome(name)
    assert status == ("no_data" if name == "life" else "critical") and "critical" in alerts.values()
    assert ("a changed limit" in note) == (name in LIMIT_CHANGED)


@pytest.mark.parametrize("name", ENDED)
def test_it_ends_on_evidence_whatever_became_of_the_limit(depot, name):
    status, _note, alerts = depot.outcome(name)
    assert (status, alerts) == ("no_data" if name == "replaced, new life" else "ok", {})


def test_a_changed_limit_can_be_put_back_or_accepted_by_closing_the_alert(on_frames):
    first, mistyped = LIMIT_CHANGED["in place"]
    run(on_frames, FIRST_NIGHT, {"put back": first, "closed": first})
    run(on_frames, "2026-10-02", {"put back": mistyped, "closed": mistyped})
    put_back, closed = sorted(on_frames.book.alerts.values(), key=lambda alert: alert.asset_id, reverse=True)
    seen = {closed.alert_id: closed.raised_no}
    _enter(on_frames.book, closed, Action(action_type="closed", seen=seen, person="A", acted_at="2026-10-02"))
    run(on_frames, "2026-10-03", {"put back": first, "closed": mistyped})
    assert (put_back.state, put_back.no_data_since, put_back.opened_on) == ("open", None, date(2026, 10, 1))
    assert on_frames.outcome("closed")[::2] == ("ok", {})


def test_a_sections_wear_is_held_against_the_limit_that_it_passed():
    row = {"section_id": "S", "mean_wear_mm2": 12.0, "max_wear_mm2": 37.0, "governing_limit": "local"}
    sections = pd.DataFrame([row]).assign(mean_limit_mm2=30.0, local_limit_mm2=35.0)
    found = _comparisons(sections, {"S": date(2026, 9, 1)})["S", "wire_limit"]
    assert [(each.value, each.limit, each.is_critical) for each in found] == [(12, 30, False), (37, 35, True)]
