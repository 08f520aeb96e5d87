from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from flows.assess.failures.assessment import assess_failures
from flows.assess.phrases import into_english
from flows.assess.roster import Roster
from schemas.settings.failures import FailureSettings
from tests.assess.logs import AS_OF, log, roster
from validation.failures import flagged_in_a_year, simulate


def assess(kind, rows, measured_on=None):
    return assess_failures(log(kind, rows), roster(kind), measured_on or {}, FailureSettings())


def raised(result):
    return [(f.asset_id, f.kind, f.severity) for f in result.findings if not f.holds_only]


def restored(asset_id, days, **cells):
    times = (pd.Timestamp(day) + pd.Timedelta(hours=8) for day in days)
    return [
        {
            "asset_id": asset_id,
            "event": "failure",
            "occurred_at": at,
            "restored_at": at + pd.Timedelta(hours=6),
        }
        | cells
        for at in times
    ]


@pytest.mark.parametrize(
    ("replaced_on", "n_alerts"), [([], 1), (["2026-11-01"], 0), (["2026-05-06", "2026-11-01"], 1)]
)
def test_a_new_unit_does_not_answer_for_its_predecessors_failures_unless_that_was_new_too(
    replaced_on, n_alerts
):
    failures = restored("T1", [f"2026-{month:02}-05" for month in range(3, 9)])
    work = [
        {"asset_id": "T1", "event": "replacement", "occurred_at": pd.Timestamp(day)} for day in replaced_on
    ]
    assert raised(assess("equipment", failures + work)) == [("T1", "repeat_failures", "warning")] * n_alerts


def test_a_history_that_is_nearly_bad_enough_to_alert_is_a_doubt():
    result = assess("equipment", restored("T1", ["2026-09-05", "2026-10-05", "2026-11-05"]))
    assert (raised(result), [doubt.asset_id for doubt in result.doubts]) == ([], ["T1"])


def test_the_figures_by_hand():
    result = assess(
        "equipment",
        """\
        asset_id,occurred_at,event,restored_at,component,cause,planned
        T1,2026-11-02 00:00,failure,2026-11-02 10:00,Fan,Dust,
        T1,2026-11-02 08:00,failure,2026-11-02 12:00,вентилятор,dust,
        T1,2026-11-10 00:00,failure,2026-11-20 00:00,,,True
        T1,2026-12-01 00:00,failure,,winding,,
        """,
    )
    row = result.tables["failure_history"].loc["T1"]
    uptime_h = 30 * 24 - 12 - 24
    assert (row.n_failures, row.n_open, row.mttr_h) == (3, 1, 7)
    assert (row.mtbf_h, row.availability) == pytest.approx((uptime_h / 3, uptime_h / 720))
    causes = result.tables["failure_causes"][["component", "n_failures", "count_rank", "downtime_rank"]]
    assert causes.to_numpy().tolist() == [["fan", 2, 1, 2], ["winding", 1, 2, 1]]
    assert result.tables["failure_months"]["downtime_h"].tolist() == [14, 24]


@pytest.mark.parametrize(
    "entries",
    [
        "T1,2026-11-02,failure,2026-11-02",
        "T1,2026-11-02 08:00,failure,2026-11-02",
        "T1,2026-11-02 23:50,failure,2026-11-03",
        "T1,2026-11-02,failure,\nT1,2026-11-02,repair,",
        "T1,2026-11-02 08:00,failure,\nT1,2026-11-02 08:00,repair,",
    ],
)
def test_a_duration_that_the_log_does_not_give_is_null_with_a_note(entries):
    result = assess("equipment", f"asset_id,occurred_at,event,restored_at\n{entries}")
    into_english(result)
    (row,), (cause,), (month,) = (table.to_pylist() for table in result.tables.values())
    assert (row["n_failures"], row["n_open"], row["mtbf_h"]) == (1, 0, 30 * 24)
    assert [row["mttr_h"], row["downtime_h"], row["availability"]] == [None] * 3
    assert [cause["downtime_h"], cause["downtime_rank"], month["downtime_h"]] == [None] * 3
    assert "how long 1 failure lasted" in row["note"]


def test_one_failure_of_unknown_duration_leaves_the_others_times_but_no_availability():
    untimed = {"asset_id": "T1", "event": "failure", "occurred_at": "2026-11-09", "restored_at": "2026-11-09"}
    rows = [untimed, *restored("T1", ["2026-11-02"]), *restored("T2", ["2026-11-02"])]
    history = assess("equipment", rows).tables["failure_history"]
    assert history[["mttr_h", "downtime_h"]].to_numpy().tolist() == [[6, 6], [6, 6]]
    assert history["availability"].isna().tolist() == list(map(bool, history["note"])) == [True, False]


@pytest.mark.parametrize(
    ("again", "n_failures", "n_open"),
    [
        ({}, 1, 1),
        ({"component": "обмотка", "restored_at": "2026-10-02"}, 1, 0),
        ({"occurred_at": "2026-10-01", "source_file": "other.csv", "event_id": "B7"}, 1, 1),
        ({"occurred_at": "2026-10-01"}, 2, 2),
        ({"occurred_at": "2026-10-01 15:00", "source_file": "other.csv"}, 2, 2),
        ({"event_id": "2"}, 2, 2),
        ({"component": "fan"}, 2, 2),
    ],
)
def test_a_failure_that_is_logged_twice_counts_once(again, n_failures, n_open):
    first = {"asset_id": "T1", "occurred_at": "2026-10-01 08:00", "event": "failure", "component": "winding"}
    first |= {"event_id": "1", "source_file": "log.csv"}
    row = assess("equipment", [first, first | again]).tables["failure_history"].loc["T1"]
    assert (row.n_failures, row.n_open) == (n_failures, n_open)


@pytest.mark.parametrize(
    ("kind", "failure", "work", "is_open"),
    [
        ("equipment", {"component": "winding"}, {"component": "обмотка"}, False),
        ("equipment", {"component": "winding"}, {}, False),
        ("equipment", {"component": "winding"}, {"event": "replacement", "component": "transformer"}, False),
        ("equipment", {"component": "gadget"}, {"component": "Gadget"}, False),
        ("equipment", {}, {"component": "winding"}, False),
        ("equipment", {}, {"occurred_at": "2026-10-01"}, False),
        ("equipment", {}, {"occurred_at": "2026-10-01 07:00"}, True),
        ("equipment", {}, {"component": "gadget"}, True),
        ("equipment", {}, {"component": "fan", "occurred_at": "2026-10-20"}, True),
        ("equipment", {}, {"notes": "fan cleaned", "occurred_at": "2026-10-20"}, False),
        ("equipment", {"component": "winding"}, {"notes": "fan cleaned"}, True),
        ("equipment", {"component": "cooling"}, {"notes": "fan cleaned"}, False),
        ("equipment", {"component": "winding"}, {"component": "winding", "notes": "cancelled"}, True),
        ("equipment", {}, {"component": "oil", "event": "replacement"}, True),
        ("equipment", {}, {"restored_at": "2027-01-01"}, True),
        ("equipment", {}, {"asset_kind": "relay"}, True),
        ("equipment", {"component": "winding"}, {"component": "fan"}, True),
        ("equipment", {"restored_at": "2027-01-01"}, {"asset_id": "T2"}, True),
        ("equipment", {"component": "fan"}, {"component": "chłodzenie"}, False),
        ("equipment", {"component": "cooling"}, {"component": "fan"}, True),
        ("equipment", {"component": "fan"}, {"component": "pump"}, True),
        ("equipment", {"component": "вимикач"}, {"component": "привід"}, False),
        ("wire", {"km": 0.5}, {"km": 0.52}, False),
        ("wire", {"km": 0.5}, {"event": "insert", "km": 0.4, "end_km": 0.6}, False),
        ("wire", {"km": 0.5}, {"event": "insert", "km": 0.1, "end_km": 0.2}, True),
        ("wire", {"km": 0.5}, {"event": "replacement", "km": 0.1}, True),
        ("wire", {"km": 0.5}, {"event": "replacement", "component": "dropper wire"}, True),
        ("wire", {"component": "insulator"}, {"event": "replacement", "component": "contact wire"}, True),
    ],
)
def test_only_later_work_on_that_part_and_place_ends_a_failure(kind, failure, work, is_open):
    asset_id = {"wire": "S1", "equipment": "T1"}[kind]
    rows = [
        {"asset_id": asset_id, "occurred_at": "2026-10-01 08:00", "event": "failure"} | failure,
        {"asset_id": asset_id, "occurred_at": "2026-10-03", "event": "repair"} | work,
    ]
    assert raised(assess(kind, rows)) == [(asset_id, "open_failure", "warning")] * is_open


def test_old_failures_of_assets_in_use_since_are_doubts_with_one_alert():
    rows = [{"asset_id": name, "occurred_at": "2020-01-01", "event": "failure"} for name in ("S1", "S2")]
    result = assess("wire", rows, dict.fromkeys(("S1", "S2"), date(2026, 1, 1)))
    assert raised(result) == [("wire", "open_failure", "watch")]
    assert [doubt.asset_id for doubt in result.doubts] == ["S1", "S2"]


def test_a_failure_that_may_be_anothers_is_a_doubt():
    result = assess("wire", [{"asset_id": "101", "occurred_at": "2026-11-01", "event": "failure"}])
    assert (raised(result), [doubt.asset_id for doubt in result.doubts]) == ([], ["101"])


def test_six_failures_in_nine_months_alert_but_one_trip_logged_six_times_does_not():
    days = ["2026-03-10", "2026-06-10", "2026-08-10", "2026-09-10", "2026-10-10", "2026-11-10"]
    rows = restored("T1", days) + [restored("T2", days[:1], component=str(n))[0] for n in range(6)]
    assert raised(assess("equipment", rows)) == [("T1", "repeat_failures", "warning")]


def test_a_few_assets_that_all_keep_failing_do_not_excuse_each_other():
    days = pd.date_range("2026-03-01", "2026-11-30", freq="60D")
    assert [name for name, *_ in raised(assess("wire", restored("S1", days) + restored("S2", days)))] == [
        "S1",
        "S2",
    ]


def test_in_a_pool_later_work_ends_no_failure():
    rows = restored("T1", ["2025-01-01"]) + [
        {"asset_id": "T1", "occurred_at": day, "event": event}
        for day, event in (("2025-02-01", "failure"), ("2026-03-01", "replacement"))
    ]
    pools = replace(roster("equipment"), is_pool=True)
    result = assess_failures(log("equipment", rows), pools, {}, FailureSettings())
    assert result.tables["failure_history"]["mttr_h"].tolist() == [6]


def test_failures_that_come_ever_faster_alert_though_a_peer_fails_as_often():
    steady = restored("T2", pd.date_range("2016-01-01", "2026-11-30", freq="40D"))
    rising = restored("T1", pd.date_range("2025-10-01", "2026-11-30", freq="60D"))
    result = assess("equipment", steady + rising)
    assert result.tables["failure_history"]["trend"].to_dict() == {"T1": "worsening", "T2": "steady"}
    assert "ever faster" in next(f.found.en for f in result.findings if f.asset_id == "T1")


def test_failures_at_one_km_give_one_alert_even_across_two_sections():
    places = zip(("S1", "S2", "S1", "S1"), (0.99, 1.01, 0.98, 0.99), range(1, 5), strict=True)
    rows = [restored(name, [f"2025-0{2 * n}-01"], km=km)[0] for name, km, n in places]
    (finding,) = assess("wire", rows).findings
    assert (finding.asset_id, finding.kind, finding.place.en) == (
        "S1",
        "failure_cluster",
        "track 1, km 0.990",
    )


def test_a_log_that_stopped_ends_the_record():
    result = assess("equipment", restored("T1", pd.date_range("2024-01-01", "2024-12-31", freq="5D")))
    row = result.tables["failure_history"].loc["T1"]
    assert (row.observed_until, row.trend, raised(result)) == (pd.Timestamp("2024-12-31"), "steady", [])


def test_a_sound_fleet_is_left_in_peace_and_its_bad_assets_are_found():
    fleet = simulate(np.random.default_rng(3), "equipment", 2010, 10, (0.3, 0.7, 0.3))
    flagged = flagged_in_a_year("equipment", *fleet, step_days=120)
    assert sum(asset < 10 for asset in flagged) >= 8
    assert sum(asset >= 10 for asset in flagged) < 10


def test_a_name_that_first_appears_late_in_a_log_alone_is_no_trend():
    rows = restored("T2", pd.date_range("2025-01-01", "2026-11-30", freq="20D"))
    events = log("equipment", rows + restored("T1", pd.date_range("2026-08-01", "2026-11-30", freq="10D")))
    strangers = Roster.unregistered("unregistered", events, AS_OF)
    history = assess_failures(events, strangers, {}, FailureSettings()).tables["failure_history"]
    assert history["trend"].tolist() == ["steady", "steady"]
