"""The judge's rules hold for every kind of asset."""

from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from flows.assess.findings import Assessment, Doubt, Finding
from flows.assess.judge import latest_evidence, lowered
from flows.assess.kinds import ASSET_KINDS
from flows.assess.track.survey import GEOMETRY
from flows.assess.wire.kind import WIRE
from flows.language import Text
from tests.railway import BareRailway

RANKS = {"ok": 0, "no_data": 1, "watch": 1, "warning": 2, "critical": 3}
FIRST_NIGHT, SECOND_NIGHT = "2026-10-01", "2026-12-01"
TESTED_ON = ["2025-03-01", "2025-09-01", "2026-03-01", "2026-09-01"]
LOST_ON = "2026-09-20"
N_EACH = 14
# Those whose one bad record is cut from its file, and those whose one bad record is retracted.
LOSSES = ("lost", "retracted")
# By kind: a part that has no bearing on what is wrong with its bad assets.
OTHER_PART = {"wire": "dropper wire", "equipment": "fan", "contactors": "arc chute", "pantographs": "damper"}


def finding(severity, holds_only=False):
    return Finding("A", "any", severity, None, Text(""), Text("found"), Text(""), date.min, holds_only)


@pytest.mark.parametrize(
    ("status", "own", "logged", "doubted", "expected"),
    [
        ("ok", [], [], False, ("ok", "own note")),
        ("ok", [], [], True, ("watch", "it is old: test it; own note")),
        ("critical", [], [], True, ("critical", "it is old: test it; own note")),
        ("ok", [finding("warning", holds_only=True)], [], False, ("ok", "own note")),
        ("watch", [finding("warning")], [], False, ("warning", "found; own note")),
        ("critical", [finding("watch")], [], False, ("critical", "own note")),
        ("no_data", [finding("warning")], [], False, ("no_data", "own note")),
        ("no_data", [], [finding("warning")], False, ("warning", "found; own note")),
    ],
)
def test_a_status_only_falls_and_the_note_says_why(status, own, logged, doubted, expected):
    rows = pa.table({"id": ["A"], "status": [status], "note": ["own note"]})
    doubts = [Doubt("A", Text("it is old"), Text("Test it"))] * doubted
    (row,) = lowered(rows, "id", own, logged, doubts, {}).to_pylist()
    assert (row["status"], row["note"]) == expected


def test_a_run_of_geometry_alone_is_no_measurement_of_wear():
    worn_on, later = date(2026, 1, 1), date(2026, 6, 1)
    evidence = {"wire survey": {"S": worn_on}} | {quantity.name: {"S": later} for quantity in GEOMETRY}
    model = Assessment({}, evidence=evidence)
    assert (latest_evidence(model), latest_evidence(model, but=WIRE.side_evidence)) == (
        {"S": later},
        {"S": worn_on},
    )


def names(kind, state):
    letters = "abcdefghijklmnopqrstuvwxyz"[: N_EACH if state in ("sound", "bad", "failed") else 1]
    return [f"{kind}-{state}-{letter}" for letter in letters]


def bad_records(state):
    """By feed, what makes a sound asset of each kind critical."""
    wire, pool, breaker, contactor, pantograph = (names(kind.name, state)[0] for kind in ASSET_KINDS)
    test = {"measured_at": LOST_ON}
    readings = [
        (breaker, "contact resistance", "pole A", 120, 40, 100),
        (pantograph, "strip thickness", None, 4, 22, 5),
    ]
    columns = ["equipment_id", "parameter", "component", "value", "initial_value", "limit_value"]
    failed_at = pd.date_range(end=LOST_ON, periods=60, freq="3D")
    return {
        "wear": pd.DataFrame(test | {"track": wire, "km": [0.05, 0.1, 0.15], "worn_area_mm2": [5, 38, 5]}),
        "events": pd.DataFrame({"asset_id": pool, "occurred_at": failed_at, "event": "failure"}),
        "condition": pd.DataFrame(readings, columns=columns).assign(**test),
        "contactors": pd.DataFrame(
            [test | {"contactor_id": contactor, "contactor_type": "MK-310B", "pickup_voltage_v": 45}]
        ),
    }


def fill(railway):
    """Of each kind, sound assets, bad ones, and ones with an open failure."""
    feeds = {name: [] for name in ("sections", "wear", "relays", "equipment", "condition", "contactors")}
    feeds |= {"pantographs": [], "events": []}
    for state in ("sound", "bad", "failed", *LOSSES):
        bad = state == "bad"
        for name in names("wire", state):
            feeds["sections"].append(
                {"section_id": name, "track": name, "start_km": 0, "end_km": 0.2, "wire_profile": "MF-100"}
            )
            km = np.arange(200) / 1000
            for n, day in enumerate(TESTED_ON):
                wear = (4 + 0.2 * n) * (1 + 0.1 * np.sin(km * 300)) + bad * (33 + n) * np.exp(
                    -(((km - 0.1) / 0.008) ** 2)
                )
                feeds["wear"] += [
                    {"measured_at": day, "track": name, "km": at, "worn_area_mm2": round(mm2, 2)}
                    for at, mm2 in zip(km, wear, strict=True)
                ]
        for name in names("relays", state):
            feeds["relays"].append(
                {
                    "pool_id": name,
                    "relay_type": "R",
                    "in_service": 20,
                    "in_stock": 0 if bad else 9,
                    "mtbf_h": 2e5,
                    "lead_time_h": 2000,
                }
            )
        for name in names("equipment", state):
            feeds["equipment"].append(
                {
                    "equipment_id": name,
                    "kind": "breaker",
                    "commissioned_on": "2020-01-01",
                    "normative_life_years": 30,
                }
            )
            feeds["condition"] += [
                {
                    "equipment_id": name,
                    "measured_at": day,
                    "parameter": "contact resistance",
                    "component": "pole A",
                }
                | {"value": 120 if bad else 41, "initial_value": 40, "limit_value": 100}
                for day in TESTED_ON
            ]
        for name in names("contactors", state):
            feeds["contactors"] += [
                {
                    "contactor_id": name,
                    "contactor_type": "MK-310B",
                    "measured_at": day,
                    "counter_force_n": 100,
                }
                | {"pull_force_n": 90 if bad else 400, "pickup_voltage_v": 45 if bad else 25}
                for day in TESTED_ON
            ]
        for name in names("pantographs", state):
            installed_on = "2022-01-01" if bad else "2026-09-20"
            feeds["pantographs"].append(
                {"pantograph_id": name, "design": "paper", "installed_on": installed_on}
            )
    for kind, part in (
        ("wire", "wire"),
        ("equipment", "drive"),
        ("contactors", "coil"),
        ("pantographs", "frames"),
    ):
        feeds["events"] += [
            {"asset_id": name, "occurred_at": "2026-09-25", "event": "failure", "component": part}
            for name in names(kind, "failed")
        ]
    for feed, rows in feeds.items():
        railway.drop(feed, pd.DataFrame(rows))
    for state in LOSSES:
        for feed, rows in bad_records(state).items():
            railway.drop(feed, rows, f"{state}.csv")
    # Of the right asset and day, but in another feed than its readings.
    inspected = [names(kind, "lost")[0] for kind in OTHER_PART]
    work = {
        "asset_id": inspected,
        "occurred_at": LOST_ON,
        "event": "repair",
        "component": OTHER_PART.values(),
    }
    railway.drop("events", pd.DataFrame(work), "unrelated.csv")


def noise(kind, name, random):
    """Each is a feed and a row that is unrelated, ambiguous or rejected. A row of `relays` shares the id."""
    day = f"2026-11-{random.integers(1, 29):02d}"
    work = {"asset_id": name, "occurred_at": day, "event": random.choice(["repair", "replacement"])}
    twin = {"pool_id": name, "relay_type": "R", "in_service": 1, "in_stock": 5, "mtbf_h": 1e6}
    rows = [
        [("events", work | {"asset_id": f"{name} x"})],
        [("events", work | {"asset_kind": "relay" if kind != "relays" else "contactor"})],
        [("events", work | {"occurred_at": "31/31/2026"})],
        [("events", work | {"restored_at": "2020-01-01"})],
        [("events", work | {"km": "#REF!"})],
        [("events", work | {"quantity": 0})],
    ]
    if kind != "relays":
        rows += [
            [("events", work), ("relays", twin)],
            [("events", work | {"component": OTHER_PART[kind]})],
            [("events", work | {"component": "signal wire"})],
        ]
    test = {"measured_at": day}
    reading = test | {
        "equipment_id": name,
        "parameter": "contact resistance",
        "initial_value": 40,
        "limit_value": 100,
    }
    return rows + {
        "wire": [
            [("events", work | {"event": "replacement", "km": 0.1})],
            [("events", work | {"event": "insert"})],
            [("events", work | {"event": "insert", "km": 5, "end_km": 6})],
            [("wear", test | {"track": name, "km": 0.1, "worn_area_mm2": -50})],
        ],
        "equipment": [
            [("condition", reading | {"value": 41, "component": "pole B"})],
            [("condition", reading | {"value": "fine", "component": "pole A"})],
        ],
        "contactors": [
            [("contactors", test | {"contactor_id": name, "contactor_type": "MK-310B", "pull_force_n": -1})]
        ],
    }.get(kind, [])


def outcome(railway):
    statuses = {
        (kind.name, row["id"]): row
        for kind in ASSET_KINDS
        for row in railway.query(f"SELECT {kind.id_column} AS id, status, note FROM {kind.table}")
    }
    return statuses, {
        (row["asset_id"], row["kind"]) for row in railway.query("FROM alerts WHERE state <> 'resolved'")
    }


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """The outcome before and after every asset gains a stray row or loses a record, and each asset's row."""
    railway = BareRailway(tmp_path_factory.mktemp("judge"))
    fill(railway)
    # So that no file is refused for its share of bad rows.
    railway.settings("[reading]\nmax_bad_share = 1")
    railway.run(FIRST_NIGHT)
    before = outcome(railway)
    for feed, rows in bad_records("lost").items():
        railway.drop(feed, rows.replace(".*-lost-a", "stranger", regex=True), "lost.csv")
        assert railway.cli("retract", f"{feed}/retracted.csv").status == 0
    assert railway.cli("retract", "unrelated.csv").status == 0
    random, feeds, given = np.random.default_rng(11), {}, {}
    for kind, name in (key for key in before[0] if key[1].split("-")[1] not in LOSSES):
        choices = noise(kind, name, random)
        given[kind, name] = choices[(ord(name[-1]) - ord("a")) % len(choices)]
        for feed, row in given[kind, name]:
            feeds.setdefault(feed, []).append(row)
    stranger = {"measured_at": "2026-11-01", "track": "elsewhere", "km": 0.1, "worn_area_mm2": 1}
    feeds["wear"].append(stranger)
    feeds["contactors"].append(feeds["contactors"][0] | {"contactor_id": "other", "pull_force_n": 400})
    for feed, rows in feeds.items():
        railway.drop(feed, pd.DataFrame(rows), "noise.csv")
    railway.run(SECOND_NIGHT)
    return before, outcome(railway), given


@pytest.mark.parametrize("kind", [kind.name for kind in ASSET_KINDS])
def test_a_stray_row_never_improves_a_status_or_resolves_an_alert(nights, kind):
    (before, alerts_before), (after, alerts_after), given = nights
    assert {before[kind, name]["status"] for name in names(kind, "sound")} == {"ok"}
    assert {RANKS[before[kind, name]["status"]] >= 2 for name in names(kind, "bad")} == {True}
    for own_kind, name in given:
        if own_kind == kind:
            assert RANKS[after[kind, name]["status"]] >= RANKS[before[kind, name]["status"]], given[
                kind, name
            ]
            assert {alert for alert in alerts_before if alert[0] == name} <= alerts_after, given[kind, name]


@pytest.mark.parametrize("kind", [kind.name for kind in ASSET_KINDS])
def test_only_retracting_an_alerts_own_rows_improves_a_status_and_that_resolves_nothing(nights, kind):
    (before, alerts_before), (after, alerts_after), _given = nights
    lost, retracted = (names(kind, state)[0] for state in LOSSES)
    assert [before[kind, name]["status"] for name in (lost, retracted)] == ["critical"] * 2
    assert after[kind, lost]["status"] == "critical" and "nothing has answered" in after[kind, lost]["note"]
    assert (
        RANKS[after[kind, retracted]["status"]] <= 1
        and "retracted readings" in after[kind, retracted]["note"]
    )
    assert all(
        {each for each in alerts_before if each[0] == name} & alerts_after for name in (lost, retracted)
    )


@pytest.mark.parametrize("kind", OTHER_PART)
def test_an_open_failure_is_a_warning(nights, kind):
    statuses, alerts = nights[0]
    for name in names(kind, "failed"):
        assert (statuses[kind, name]["status"], (name, "open_failure") in alerts) == ("warning", True)


@pytest.mark.parametrize("kind", [kind.name for kind in ASSET_KINDS])
def test_a_rejected_row_keeps_the_asset_that_it_names_from_ok(nights, kind):
    (_before, _alerts), (after, _alerts), given = nights
    rejected = {"31/31/2026", "2020-01-01", "#REF!", "fine", -50, -1}
    named = [name for name in names(kind, "sound") if rejected & set(given[kind, name][0][1].values())]
    assert len(named) >= 3
    for name in named:
        assert after[kind, name]["status"] != "ok", given[kind, name]
        assert "was rejected" in after[kind, name]["note"]


def test_a_rejected_reading_is_superseded_by_a_later_one_of_that_part_and_ids_are_matched(railway):
    railway.settings("[reading]\nmax_bad_share = 1\n[parts.equipment]\ndrive = ['motor gear']")
    ids = ["B-1", "B-2", "B-3", "B-4", "Z"]
    railway.drop(
        "equipment",
        pd.DataFrame(
            {
                "equipment_id": ids,
                "kind": "breaker",
                "commissioned_on": "2020-01-01",
                "normative_life_years": 30,
            }
        ),
    )
    rows = [(name, day, "gap", 41) for name in ids for day in TESTED_ON[:3]]
    rows += [(name, "2026-05-01", "gap", "worn") for name in ids[:2]]
    rows += [
        ("В-1", "2026-09-01", "gap", 41),
        ("B-2", "2026-09-01", "travel", 41),
        ("B-33", "2026-09-01", "gap", 41),
    ]
    rows.append(("Z", "2062-09-01", "gap", 120))
    readings = pd.DataFrame(rows, columns=["equipment_id", "measured_at", "parameter", "value"])
    railway.drop("condition", readings.assign(initial_value=40, limit_value=100))
    railway.drop(
        "events",
        """
        asset_id,occurred_at,event,component
        B-4,2026-01-01,failure,drive
        b-04,2026-01-02,repair,Motor gear
        Depot gate,2026-01-01,failure,hinge
        """,
    )
    said = railway.run(FIRST_NIGHT).out
    assert railway.column("SELECT status FROM equipment_life ORDER BY equipment_id") == [
        "ok",
        "watch",
        "ok",
        "ok",
        "watch",
    ]
    assert "'В-1' as 'B-1'" in said
    assert "over the restored failures, is 24.0 h" in railway.cli("explain", "B-4").out
    stranger = railway.cli("explain", "Depot gate").out
    assert all(words in stranger for words in ("in no register", "of which open: 1", "hinge"))
    assert (
        "'B-33' (perhaps B-3)"
        in railway.one("FROM alerts WHERE kind = 'unknown_id' AND asset_id = 'condition'")["message"]
    )
