"""One thing goes wrong on each track, and one night judges them all."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.railway import BareRailway
from tests.wire.scenes import Scenes, alerts, life, years
from tests.wire.tracks import AC_100, DAYS, START_M, Wire

LAST = DAYS[-1]
SOUND, WORN = (12, 7, 14, 9), (21, 7, 14, 9)
# Where every run is out, only several clear seams can show it.
WORST_MM2 = {"all out": (15, 5) * 4, "first read high": (18.5, 7, 14, 9)}


def frosted(height_mm, rows=slice(None)):
    height_mm[rows] = 12 - 0.1 * (12 - height_mm[rows])
    return height_mm


def add_chainage(scenes):
    for name, offsets_m in (
        ("in step", [0] * 6),
        ("first out", [180, 0, 0, 0, 0, 0]),
        ("last out", [0, 0, 0, 0, 0, -60]),
        ("all out", [40] * 6),
    ):
        wire = Wire(name, WORST_MM2.get(name, SOUND)).register(scenes)
        for day, out_m in zip(DAYS, offsets_m, strict=True):
            wire.run(scenes, day, out_m=out_m)
    wire = Wire("new", (1, 1, 1, 1), spread=0).register(scenes)
    masts = np.cumsum(wire.random.integers(35, 65, 20))
    for day in DAYS[-3:]:
        wire.run(scenes, day, out_m=22 * (day == LAST), at_mast=np.isin(np.arange(1200), masts))
    wire = Wire("named").register(scenes)
    for day in DAYS:
        out_m = 30 * (day == LAST)
        letters = np.array(list("ABCD"))[np.searchsorted(wire.seams_m, wire.places_m + out_m)]
        wire.run(scenes, day, out_m=out_m, section_id=np.char.add("named 1", letters))
    wire = Wire("there and back").register(scenes).runs(scenes)
    back = frosted(wire.heights_mm(LAST))
    wire.run(scenes, LAST + pd.Timedelta(hours=3), back, out_m=12, rows=slice(None, None, -1))


def add_weather(scenes):
    wire = Wire("frost", WORN).register(scenes).runs(scenes, DAYS[:-1])
    wire.run(scenes, LAST, frosted(wire.heights_mm(LAST)))
    wire = Wire("ice").register(scenes).runs(scenes, DAYS[:-1])
    wire.run(scenes, LAST, 12.6 + 0 * wire.places_m + wire.random.normal(0, 0.02, 1200))
    wire = Wire("old frost").register(scenes)
    for day in DAYS:
        wire.run(scenes, day, frosted(wire.heights_mm(day), wire.between(250, 700) & (day == DAYS[-2])))
    for name in ("wet", "wet and checked"):
        wire = Wire(name, seed="wet").register(scenes).runs(scenes, DAYS[:-1])
        splashes = abs(wire.random.normal(0, 0.9, 1200)) * wire.between(700, 760)
        wire.run(scenes, LAST - pd.Timedelta(days=5), wire.heights_mm(LAST) - splashes)
    wire.run(scenes, LAST, rows=wire.between(650, 800))
    wire = Wire("wrong track").register(scenes).runs(scenes, DAYS[:-1])
    wire.run(scenes, LAST, Wire("the next track", (6, 22, 5, 15)).heights_mm(LAST))
    wire = Wire("damage").register(scenes).runs(scenes, DAYS[:-1])
    wire.run(scenes, LAST, np.where(wire.between(440, 446), 9.05, wire.heights_mm(LAST)))


def add_gauges(scenes):
    for name, biases_mm in (
        ("reads high", [0, 0, 0, 0.3, 0.3, 0.3]),
        ("reads low", [0, 0, 0, 0, -0.3, -0.3]),
        ("first alone right", [0, 0.3, 0.3, 0.3, 0.3, 0.3]),
        ("first read high", [0.25, 0, 0, 0, 0, 0]),
    ):
        wire = Wire(name, (18.5, 7, 14, 9)).register(scenes)
        for day, bias_mm in zip(DAYS, biases_mm, strict=True):
            wire.run(scenes, day, wire.heights_mm(day) + bias_mm)


def add_channels(scenes):
    twins = [
        Wire("twins", (15, 7, 14, 9)).register(scenes),
        Wire("twins", (8, 10, 9, 5), "other").register(scenes, 2),
    ]
    for turn, day in enumerate(DAYS):
        for channel, wire in enumerate(twins[:: -1 if turn in (0, 5) else 1], 1):
            wire.run(scenes, day, wire=channel)
    wire = Wire("overlap", (16, 3, 14, 9)).register(scenes).runs(scenes)
    for day in DAYS:
        wire.run(
            scenes,
            day,
            AC_100.height_from_area(0.7 * years(day) + 0 * wire.places_m),
            rows=wire.between(300, 330),
            wire=2,
        )
    wire = Wire("unregistered twin").register(scenes).runs(scenes)
    wire.run(scenes, LAST, wire.heights_mm(LAST) + 0.1, wire=2)


def add_names(scenes):
    wire = Wire("4").register(scenes).runs(scenes, DAYS[:-1])
    wire.run(scenes, LAST, np.where(wire.between(440, 446), 9.05, wire.heights_mm(LAST)), track="IV")
    wire = Wire("siding")
    wire.run(scenes, LAST, np.where(wire.between(40, 46), 8.9, wire.heights_mm(LAST)), out_m=70_000)
    wire = Wire("short register", (12, 7, 14, 22)).register(scenes).runs(scenes)
    scenes.sections.pop()
    wire = Wire("thicker", (1.5, 1.5, 16, 15)).register(scenes)
    for day in DAYS:
        wire.run(scenes, day, wire.heights_mm(day) + 0.8)


def add_fittings(scenes):
    for name, spot in (("splice", False), ("splice and spot", True)):
        wire = Wire(name).register(scenes)
        scenes.structures.append(
            {"structure_id": "J", "track": name, "km": 10.142, "end_km": 10.144, "kind": "splice"}
        )
        for day in DAYS:
            wire.run(
                scenes,
                day,
                np.where(wire.between(140, 142) | (spot & wire.between(150, 153)), 9, wire.heights_mm(day)),
            )


def add_new_wire(scenes):
    for name, n_runs in (("renewed, one run", 1), ("renewed, two runs", 2)):
        wire, laid = (
            Wire(name, WORN).register(scenes).runs(scenes, DAYS[:-n_runs]),
            DAYS[-n_runs] - pd.Timedelta(days=90),
        )
        for day in DAYS[-n_runs:]:
            new_mm = AC_100.height_from_area(Wire("new").wear_mm2(LAST) * years(day, laid) / 16)
            wire.run(scenes, day, np.where(wire.between(0, 300), new_mm, wire.heights_mm(day)))


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    scenes, railway = Scenes(), BareRailway(tmp_path_factory.mktemp("runs"))
    for add in (add_chainage, add_weather, add_gauges, add_channels, add_names, add_fittings, add_new_wire):
        add(scenes)
    scenes.drop_into(railway)
    railway.run()
    return railway


def runs(night, track):
    return night.query("FROM survey_runs WHERE track = ? ORDER BY survey_id", track)


def verdicts(night, track):
    return [run["verdict"] for run in runs(night, track)]


def statuses(night, track):
    return night.column("SELECT status FROM wire_life WHERE track = ? ORDER BY section_id", track)


def run_alerts(night, track):
    query = "FROM alerts WHERE asset_id IN (SELECT survey_id FROM survey_runs WHERE track = ?)"
    return night.query(query, track)


@pytest.mark.parametrize(
    "track",
    [
        *("in step", "first out", "last out", "all out", "named", "there and back", "ice", "old frost"),
        *("wet and checked", "first read high", "splice"),
    ],
)
def test_sound_wire_keeps_its_true_life(night, track):
    wire = Wire(track, WORST_MM2.get(track, SOUND))
    worst_mm2 = wire.wear_mm2(LAST).reshape(-1, 300).max(1)
    lives = night.column(
        "SELECT life_p50_days / 365.25 FROM wire_life WHERE track = ? ORDER BY section_id", track
    )
    assert lives == approx((20 / worst_mm2 - 1) * 16, rel=0.12, abs=0.4)
    assert set(statuses(night, track)[1:]) == {"ok"}


def test_only_the_true_renewal_is_seen(night):
    assert night.column("SELECT section_id FROM wire_renewals WHERE source = 'data'") == [
        "renewed, two runs 1A"
    ]


@pytest.mark.parametrize(
    ("track", "offsets_m"),
    [
        ("in step", [0] * 6),
        ("first out", [-180, 0, 0, 0, 0, 0]),
        ("last out", [0] * 5 + [60]),
        ("all out", [-40] * 6),
    ],
)
def test_a_run_out_of_step_is_corrected_with_no_alert(night, track, offsets_m):
    assert [run["offset_m"] for run in runs(night, track)] == approx(offsets_m, abs=1.5)
    assert verdicts(night, track) == ["corrected" if offset_m else "accepted" for offset_m in offsets_m]
    shifts = night.column(
        "SELECT shift_m FROM wire_surveys WHERE section_id = ? ORDER BY surveyed_on", f"{track} 1B"
    )
    assert shifts == approx(offsets_m, abs=1.5) and not run_alerts(night, track)


def test_masts_place_a_run_on_wire_with_no_pattern(night):
    assert [run["offset_m"] for run in runs(night, "new")] == approx([0, 0, -22], abs=1)


def test_two_passes_in_a_day_are_judged_apart(night):
    there, back = runs(night, "there and back")[-2:]
    assert (there["verdict"], there["direction"]) == ("accepted", "rising")
    assert (back["verdict"], back["direction"], back["survey_id"][-5:]) == ("set_aside", "falling", "pass2")
    assert life(night, "there and back 1A")["n_surveys"] == 6 and not run_alerts(night, "there and back")


@pytest.mark.parametrize(
    ("track", "cause"), [("frost", "thicker"), ("ice", "thicker"), ("wrong track", "another track")]
)
def test_a_bad_run_is_set_aside_with_one_alert(night, track, cause):
    assert verdicts(night, track) == ["accepted"] * 5 + ["set_aside"]
    (alert,) = run_alerts(night, track)
    assert cause in runs(night, track)[-1]["reason"] and cause in alert["message"]
    assert not night.query("FROM alerts WHERE asset_id LIKE ? AND asset_id <> 'frost 1A'", f"{track} 1_")


def test_frost_clears_nothing(night):
    assert statuses(night, "frost") == ["critical", "ok", "ok", "ok"]


def test_a_fault_that_has_been_measured_over_is_on_record_but_asks_for_nothing(night):
    assert verdicts(night, "old frost")[-2] == "partly_set_aside"
    assert not run_alerts(night, "old frost") and not run_alerts(night, "wet and checked")


@pytest.mark.parametrize(
    ("track", "section", "km"), [("wet", "1C", "km 10.7"), ("wrong track", "1B", "km 10.")]
)
def test_a_place_past_the_limit_in_what_is_set_aside_is_named_and_checked_not_ordered(
    night, track, section, km
):
    (alert,) = run_alerts(night, track)
    row = life(night, f"{track} {section}")
    assert alert["severity"] == "warning" and f"past the limit at {km}" in alert["message"]
    assert (row["status"], row["needs_check"]) == ("watch", True) and not alerts(night, row["section_id"])


@pytest.mark.parametrize(
    ("name", "km"), [("damage 1B", 10.443), ("4 1B", 10.443), ("splice and spot 1A", 10.151)]
)
def test_real_damage_is_critical_at_once(night, name, km):
    row = life(night, name)
    assert (row["status"], row["worst_km"]) == ("critical", approx(km, abs=0.004))
    assert set(verdicts(night, row["track"])) == {"accepted"}


@pytest.mark.parametrize(("track", "first", "bias_mm"), [("reads high", 3, 0.3), ("reads low", 4, -0.3)])
def test_a_step_between_gauges_is_corrected_with_one_alert(night, track, first, bias_mm):
    found = runs(night, track)
    assert [run["bias_mm"] or 0 for run in found] == approx([0] * first + [bias_mm] * (6 - first), abs=0.04)
    assert [alert["asset_id"] for alert in run_alerts(night, track)] == [found[first]["survey_id"]]
    assert life(night, f"{track} 1A")["max_wear_mm2"] == approx(
        Wire(track, (18.5, 7)).wear_mm2(LAST).max(), abs=0.5
    )
    assert life(night, f"{track} 1C")["life_p50_days"] / 365.25 == approx((20 / 14 - 1) * 16, rel=0.15)


def test_a_correction_that_takes_a_place_back_inside_its_limit_asks_for_a_check(night):
    assert "past the limit at km 10." in run_alerts(night, "reads low")[0]["message"]


def test_wire_that_is_due_by_the_other_gauge_is_not_ok(night):
    row = life(night, "reads low 1A")
    assert "may be the right one" in row["note"] and row["status"] != "ok"


def test_a_step_after_the_first_run_is_blamed_on_the_later_gauge_if_the_wire_says_so(night):
    assert verdicts(night, "first alone right") == ["accepted"] + ["corrected"] * 5
    assert life(night, "first alone right 1A")["max_wear_mm2"] == approx(18.5, abs=0.5)
    assert [alert["asset_id"] for alert in run_alerts(night, "first alone right")] == [
        "2024-01-04_first_alone_right"
    ]


def test_twin_wires_are_followed_when_the_car_is_turned(night):
    worst = night.column("SELECT max_wear_mm2 FROM wire_life WHERE track = 'twins' ORDER BY section_id")
    assert worst == approx([15, 7, 14, 9, 8, 10, 9, 5], abs=0.4)
    assert verdicts(night, "twins") == ["corrected", *["accepted"] * 4, "corrected"]


def test_at_an_overlap_young_wire_is_not_lent_its_neighbours(night):
    assert life(night, "overlap 1B")["max_wear_mm2"] < 3.5 and statuses(night, "overlap") == ["ok"] * 4


def test_readings_with_no_section_are_heard(night):
    found = {row["asset_id"]: row for row in night.query("FROM alerts WHERE kind = 'unmatched_readings'")}
    assert {name: row["severity"] for name, row in found.items()} == {
        "track siding": "critical",
        "track short register": "critical",
        "wear": "watch",
    }
    assert f"km {(START_M + 70_040) // 10 / 100}" in found["track siding"]["place"]
    assert "unregistered twin, wire 2" in found["wear"]["place"]
    assert statuses(night, "unregistered twin") == ["watch"] * 4


def test_worn_neighbours_of_misfits_are_doubted(night):
    assert statuses(night, "thicker")[:2] == ["no_data"] * 2
    assert life(night, "thicker 1C")["status"] != "ok" and "thicker wire" in life(night, "thicker 1C")["note"]


def test_new_wire_is_believed_from_two_runs_and_not_from_one(night):
    one, two = life(night, "renewed, one run 1A"), life(night, "renewed, two runs 1A")
    assert (one["status"], one["renewed_on"]) == ("critical", None)
    assert "log the work" in alerts(night, one["section_id"])["wire_limit"]["action"]
    assert (two["status"], two["renewal_source"]) == ("ok", "data")
    assert statuses(night, "renewed, one run")[1:] == ["ok"] * 3


def test_the_command_lists_the_runs(night):
    listed = night.cli("surveys", "list", "--verdict", "set_aside").out
    assert "2026-01-01_frost" in listed and "as under frost" in listed and "in_step" not in listed
    assert "too thick" in night.cli("explain", "frost 1A").out
    mistyped = night.cli("surveys", "accept", "2026-01-01_frots")
    assert mistyped.status == 2 and "did you mean 2026-01-01_frost" in mistyped.err
