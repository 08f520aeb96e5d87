"""From a bare export to a confirmed register."""

import io
import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from reliability.wire.profiles import face_width_mm
from tests.railway import BareRailway, Railway, judging_directly
from tests.track.scenes import LATITUDE, LONGITUDE, MASTS_M, SPOT_M, run

DAY, AS_OF = "2025-12-01", "2025-12-05"
OVERLAP_KM = 10.8


def with_overlap(rows):
    """A second wire runs out sideways for 15 m, and one reading of it lands on the first channel."""
    beside = rows[rows["km"].between(OVERLAP_KM - 0.0075, OVERLAP_KM + 0.0075)]
    rows.loc[beside.index[-1] + 1, "stagger_mm"] = 640
    second = beside.assign(wire=2, stagger_mm=np.linspace(330, 620, len(beside)), height_mm=12.2)
    return pd.concat([rows.assign(wire=1), second]).sort_values("km", kind="stable")


@pytest.fixture(scope="module")
def first_night(tmp_path_factory):
    railway = Railway(tmp_path_factory.mktemp("bare") / "railway")
    railway.settings("[geometry]\nmax_stagger_mm = 400")
    full = with_overlap(run(DAY, stagger={20: 450}, spot_mm=4.2))
    full.loc[3000, "height_mm"] = 7.0
    railway.drop("wear", full[::-1], "falling.csv")
    # Worn so far that only its face shows it to be AC-150; with a gap, and no geometry.
    plain = run(DAY, "2")[["measured_at", "track", "km", "height_mm"]].query("not 10.5 < km < 10.7")
    railway.drop(
        "wear", plain.assign(width_mm=face_width_mm(14.8 - plain["height_mm"], 7.4).round(2)), "plain.csv"
    )
    railway.drop("wear", f"measured_at,track,km,worn_area_mm2\n{DAY},3,5.1,4\n{DAY},3,5.15,6\n", "hand.csv")
    with judging_directly():
        return railway, railway.run(AS_OF)


def test_it_shows_the_thinnest_place_and_says_what_to_do(first_night):
    railway, output = first_night
    thinnest = railway.one("FROM unregistered_wear WHERE track = '1' ORDER BY least_height_mm LIMIT 1")
    assert thinnest["worst_km"] == approx(SPOT_M / 1000, abs=0.0006)
    assert thinnest["least_height_mm"] == approx(7.4, abs=0.2)
    assert thinnest["place"].startswith("3 m before mast 10/8, km 10.")
    assert thinnest["place"] in output.out and "wearline draft sections" in output.out
    assert railway.column("SELECT lone_height_mm FROM unregistered_wear WHERE lone_km = 11.5") == [7.0]
    assert railway.one("SELECT most_wear_mm2, worst_km FROM unregistered_wear WHERE track = '3'") == {
        "most_wear_mm2": 6,
        "worst_km": 5.15,
    }


def test_masts_are_found_and_only_the_working_wire_is_judged(first_night):
    railway, _ = first_night
    assert railway.column("SELECT km * 1000 FROM wire_masts ORDER BY km") == approx(MASTS_M[MASTS_M < 11_900])
    found = railway.one("FROM wire_geometry")
    assert (found["kind"], found["value"], found["limit"]) == ("stagger", approx(450, abs=4), 400)
    assert found["from_km"] < MASTS_M[20] / 1000 < found["to_km"] < found["from_km"] + 0.015
    assert railway.column("SELECT asset_id FROM alerts WHERE kind = 'wire_geometry'") == ["track 1"]


def test_the_geojson_puts_each_thing_on_the_route(first_night):
    path = first_night[0].root / "exports" / "wire.geojson"
    features = json.loads(path.read_bytes())["features"]
    (exception,) = (each for each in features if each["properties"]["feature"] == "exception")
    north = LATITUDE + (MASTS_M[20] - 10_000) / 111_195
    assert exception["geometry"]["coordinates"] == approx([LONGITUDE, north], abs=1e-5)
    if shutil.which("ogrinfo"):
        summary = subprocess.run(["ogrinfo", "-al", "-so", path], capture_output=True, text=True, check=True)
        assert f"Feature Count: {len(features)}" in summary.stdout


def test_a_draft_loads_as_it_stands_and_orders_nothing_until_confirmed(first_night, tmp_path):
    railway = BareRailway(shutil.copytree(first_night[0].root, tmp_path / "copy"))
    printed = railway.cli("draft", "sections").out
    draft = pd.read_csv(io.StringIO(printed), dtype={"track": str})
    assert draft[["track", "start_km", "end_km", "wire_profile"]].to_numpy().tolist() == [
        ["1", 10.0, approx(OVERLAP_KM, abs=0.01), "MF-100"],
        ["1", approx(OVERLAP_KM, abs=0.01), 11.9, "MF-100"],
        ["2", 10.0, 10.5, "AC-150"],
        ["2", 10.7, 11.9, "AC-150"],
        ["3", 5.1, 5.15, "MF-100"],
    ]
    worn, sound = draft["section_id"][[0, 4]]

    draft = draft.assign(installed_on="2016-01-01", line="Coast")
    railway.drop("sections", draft, "draft.csv")
    railway.run(AS_OF)
    assert railway.cli("draft", "sections").out == printed
    assert railway.query("FROM unregistered_wear") == []
    for table in ("wire_life", "wire_surveys", "wire_hot_spots", "wire_geometry"):
        assert set(railway.column(f"SELECT coalesce(note LIKE '%draft section%', false) FROM {table}")) == {
            True
        }
    assert railway.one("FROM wire_life WHERE section_id = ?", sound)["status"] == "watch"
    limit = "FROM alerts WHERE kind = 'wire_limit' AND asset_id = ?"
    assert railway.one(limit, worn)["action"].startswith("Measure the wire there by hand")
    # The track's alert has passed to its section, though the register gave the track a line.
    assert railway.column("SELECT asset_id FROM alerts WHERE kind = 'wire_geometry' AND state = 'open'") == [
        draft["section_id"][1]
    ]

    railway.drop("sections", draft.assign(draft=False), "draft.csv")
    railway.run(AS_OF)
    assert railway.one("FROM wire_life WHERE section_id = ?", sound)["status"] == "ok"
    assert railway.one(limit, worn)["action"].startswith("Insert new wire")
    again = railway.cli("draft", "sections")
    assert "Nothing to draft" in again.err and again.out.count(",2016-01-01,,false") == len(draft)


def test_there_is_no_draft_without_readings(railway):
    output = railway.cli("draft", "sections")
    assert (output.status, output.out) == (1, "") and "inbox/wear" in output.err
