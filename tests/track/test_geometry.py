"""Geometry over two nights, with a track for each thing that can happen."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.railway import BareRailway
from tests.track.scenes import MASTS_M, SPOT_M, register, run

FIRST, SECOND = "2025-06-01", "2025-12-01"
WIDE = {"stagger": {4: 450}}
NO_ZIGZAG = dict.fromkeys(range(22, 28), 30)
# By track: its first run, and its second.
TRACKS = {
    "mended": (WIDE, {}),
    "nearly": (WIDE, {"stagger": {4: 395}}),
    "skipped": (WIDE, {"span_m": (11_000, 11_900)}),
    "wear-only": (WIDE, {}),
    "dead": (WIDE, {}),
    "worse": ({"spot_mm": 0}, {"stagger": {4: 450, 8: 470} | NO_ZIGZAG, "height": {12: 5500}}),
    "offset": (WIDE, {**WIDE, "offset_m": 30.0, "spot_mm": 1.5}),
    "numbered": ({}, {**WIDE, "offset_m": -6.0}),
    "lenient": (WIDE, WIDE),
    "twice": ({}, WIDE),
    "unlisted": ({}, {"spot_mm": 1.5, "span_m": (10_000, 11_500), "offset_m": 12.0}),
}
SETTINGS = """
[geometry]
max_stagger_mm = 400
min_sweep_mm = 150
track_gauge_mm = 1520
speed_kmh = 100
[geometry.lines.lenient]
max_stagger_mm = 500
[geometry.lines.misspelt]
max_stagger_mm = 300
"""


@pytest.fixture(scope="module")
def railway(tmp_path_factory):
    railway = BareRailway(tmp_path_factory.mktemp("geometry") / "railway")
    railway.settings(SETTINGS)
    railway.drop("sections", register(*TRACKS.keys() - {"unlisted"}).sort_values("section_id"))
    masts = pd.DataFrame({"structure_id": 101 + np.arange(len(MASTS_M)), "km": MASTS_M / 1000})
    railway.drop("structures", masts.assign(track="numbered", kind="mast"))
    first, second = (
        {track: run(day, track, **runs[number]) for track, runs in TRACKS.items()}
        for number, day in enumerate((FIRST, SECOND))
    )
    # The first run misses a mast.
    first["offset"].loc[first["offset"]["km"] == MASTS_M[2] / 1000, "at_mast"] = 0
    railway.drop("wear", pd.concat(first.values()), "first.csv")
    railway.run("2025-06-05")
    second["wear-only"] = second["wear-only"].drop(columns=["stagger_mm", "above_rail_mm"])
    second["dead"]["stagger_mm"] = 0
    # Out and back in one night, with the odometer 25 m out on the way back.
    back = run(SECOND, "twice", offset_m=25.0, **WIDE)[::-1]
    second["twice"] = pd.concat(
        [second["twice"].assign(measured_at=f"{SECOND} 01:00"), back.assign(measured_at=f"{SECOND} 02:00")]
    )
    railway.drop("wear", pd.concat(second.values()), "second.csv")
    railway.output = railway.run("2025-12-05").out
    return railway


def alert(railway, section_id):
    return railway.one("FROM alerts WHERE kind = 'wire_geometry' AND asset_id = ?", section_id)


def test_an_alert_clears_only_on_a_reading_of_that_place_well_inside_the_limit(railway):
    states = {
        track: alert(railway, f"{track}a")["state"] for track in ("mended", "nearly", "skipped", "wear-only")
    }
    assert states == {"mended": "resolved", "nearly": "open", "skipped": "open", "wear-only": "open"}
    assert str(railway.one("FROM wire_geometry WHERE track = 'skipped'")["measured_on"]) == FIRST


def test_a_gauge_that_gives_zeros_clears_nothing_and_is_pointed_out(railway):
    assert alert(railway, "deada")["state"] == "open"
    assert f"check the gauge and the units of the run of {SECOND} on dead" in railway.output


def test_a_section_gets_one_alert_and_its_status_whatever_is_wrong(railway):
    found = railway.query("FROM wire_geometry WHERE track = 'worse' ORDER BY kind, from_km")
    spans_m = np.diff(MASTS_M)[11:13]
    assert [(row["kind"], row["value"], row["limit"]) for row in found] == [
        *(("gradient", approx(500 / span_m, abs=0.3), 6) for span_m in spans_m),
        ("height", approx(5500, abs=4), 5550),
        ("stagger", approx(450, abs=4), 400),
        ("stagger", approx(470, abs=4), 400),
        ("sweep", approx(5, abs=5), 150),
    ]
    one = alert(railway, "worsea")
    assert (one["severity"], one["team"]) == ("warning", "wires")
    assert "at mast 10/9" in one["message"] and "2 more stretches" in one["message"]
    statuses = railway.column("SELECT status FROM wire_life WHERE track = 'worse' ORDER BY section_id")
    assert statuses == ["warning", "watch"]


def test_a_line_has_its_own_limits_and_a_misspelt_one_is_pointed_out(railway):
    assert railway.query("FROM wire_geometry WHERE track = 'lenient'") == []
    assert "[geometry.lines.misspelt] apply to nothing" in railway.output


@pytest.mark.parametrize("track", ["offset", "twice", "unlisted"])
def test_masts_keep_their_place_when_a_run_is_out_of_step(railway, track):
    masts_m = railway.column("SELECT km * 1000 FROM wire_masts WHERE track = ? ORDER BY km", track)
    assert masts_m == approx(MASTS_M[MASTS_M < 11_900], abs=2)


def test_a_mast_found_later_renames_no_other(railway):
    names = railway.column("SELECT mast_id FROM wire_masts WHERE track = 'offset' ORDER BY km LIMIT 4")
    assert names == ["10/1", "10/2", "10/2a", "10/3"]


@pytest.mark.parametrize(("track", "mast"), [("offset", "10/4"), ("numbered", "105"), ("twice", "10/5")])
def test_an_exception_is_placed_at_its_mast_whatever_the_odometer_said(railway, track, mast):
    found = railway.one("FROM wire_geometry WHERE track = ?", track)
    assert found["place"].startswith(f"at mast {mast},") and found["value"] == approx(450, abs=4)


@pytest.mark.parametrize(("track", "mast"), [("offset", "10/7"), ("numbered", "108"), ("twice", "10/8")])
def test_a_hot_spot_is_measured_from_its_mast_whatever_the_odometer_said(railway, track, mast):
    spot = railway.one("FROM wire_hot_spots WHERE section_id = ? ORDER BY wear_mm2 DESC LIMIT 1", f"{track}a")
    assert re.fullmatch(rf"[234] m before mast {mast}, km {spot['km']:.3f}", spot["place"])


def test_each_run_lists_what_changed(railway):
    rows = railway.query("FROM survey_changes")
    changes = {track: {row["change"] for row in rows if row["track"] == track} for track in TRACKS}
    assert {track: found for track, found in changes.items() if found} == {
        "mended": {"exception_gone"},
        "nearly": {"exception_gone"},
        "skipped": {"not_covered"},
        "worse": {"new_exception", "new_spot"},
        "offset": {"grown_spot"},
        "numbered": {"new_exception"},
        "twice": {"new_exception"},
        "unlisted": {"grown_spot", "not_covered"},
    }
    missed = [(row["from_km"], row["to_km"]) for row in rows if row["change"] == "not_covered"]
    assert sorted(missed) == [(10, 11), approx((11.5, 11.9), abs=0.005)]
    thinner = railway.one("FROM survey_changes WHERE track = 'unlisted' AND change = 'grown_spot'")
    assert thinner["worst_km"] == approx(SPOT_M / 1000, abs=0.002)
    assert thinner["earlier"] - thinner["value"] == approx(0.5, abs=0.05)


def test_a_quiet_night_works_nothing_out_again_and_a_rejected_or_withdrawn_run_clears_nothing(railway):
    def cached():
        areas = ("geometry-cells", "unregistered-cells", "tracks", "masts", "wear-changes")
        return {path: path.stat().st_mtime_ns for area in areas for path in (derived / area).iterdir()}

    derived = railway.root / "lake" / "derived"
    before = cached()
    railway.run("2025-12-06")
    assert cached().items() <= before.items()

    (run_id,) = railway.column(
        "SELECT survey_id FROM survey_runs WHERE track = 'mended' AND measured_on = ?", SECOND
    )
    assert railway.cli("surveys", "reject", run_id).status == 0
    railway.run("2025-12-06")
    assert str(railway.one("FROM wire_geometry WHERE track = 'mended'")["measured_on"]) == FIRST

    assert railway.cli("retract", "wear/second.csv").status == 0
    railway.run("2025-12-07")
    assert railway.query("FROM wire_geometry WHERE track = 'worse'") == []
    assert alert(railway, "worsea")["state"] == "open"
