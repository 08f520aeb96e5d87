"""Profiles, measures, and how readings find their section."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.railway import BareRailway
from tests.wire.scenes import alerts, life

DATA = Path(__file__).parents[2] / "data"
SECTIONS = """
    section_id,track,start_km,end_km,wire_profile,line,wire
    height,h,0,1,МФ-100,,
    width,w,0,1,mf 100,,
    area,a,1,0,MF-100,,
    left,o,0,1.1,MF-100,,
    right,o,0.9,2,MF-100,,
    inner,o,1.4,1.5,MF-100,,
    twin 1,t,0,1,MF-100,,1
    twin 2,t,0,1,MF-100,,2
    east,1,0,1,MF-100,East,
    west,1,0,1,MF-100,West,
    bronze heights,b,0,1,bronze 120,,
    bronze areas,b,1,2,БрФ-120,,
    unknown,u,0,1,XY-1,,
    thicker,k,0,1,MF-100,,
    own table,y,0,1,Mine,,
    own limit,z,0,1,AC-100,,
    never,n,0,1,MF-100,,
"""
WEAR = """
    measured_at,line,track,wire,km,height_mm,worn_area_mm2,width_mm
    2025-12-01,,h,,0.5,9.52,,
    2025-12-01,,w,,0.5,,,9.888
    2025-12-01,,a,,0.5,,15.65,
    2025-12-01,,o,,0.99,,1,
    2025-12-01,,o,,1.01,,2,
    2025-12-01,,o,,1.45,,3,
    2025-12-01,,o,,2,,4,
    2025-12-01,,t,1,0.5,,5,
    2025-12-01,,t,2,0.5,,6,
    2025-12-01,East,1,,0.5,,7,
    2025-12-01,West,1,,0.5,,8,
    2025-12-01,,1,,0.6,,29,
    2025-12-01,,b,,0.5,9,,
    2025-12-01,,b,,1.5,,36,
    2025-12-01,,u,,0.5,,12,
    2025-12-01,,k,,0.5,13.1,,
    2025-12-01,,y,,0.5,10.5,,
    2025-12-01,,z,,0.5,,12,
    2025-12-01,,late,,0.5,,9,
"""
SETTINGS = """
    [profiles.Mine]
    table = [[12, 0], [11, 4], [10, 12]]
    mean_limit_mm2 = 20
    local_limit_mm2 = 25
    [profiles."AC-100"]
    mean_limit_mm2 = 11
"""


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    railway = BareRailway(tmp_path_factory.mktemp("register"))
    railway.settings(SETTINGS)
    railway.drop("sections", SECTIONS)
    railway.drop("wear", WEAR)
    railway.run()
    return railway


@pytest.mark.parametrize(
    ("name", "mean_mm2"),
    [
        *[("height", 15.65), ("width", 15.65), ("area", 15.65), ("own table", 8)],
        *[("left", 1), ("right", 3), ("inner", 3), ("twin 1", 5), ("twin 2", 6), ("east", 7), ("west", 8)],
    ],
)
def test_each_reading_reaches_its_section_as_worn_area(night, name, mean_mm2):
    assert life(night, name)["mean_wear_mm2"] == approx(mean_mm2, abs=0.012)


@pytest.mark.parametrize("name", ["bronze areas", "own limit"])
def test_limits_without_geometry_and_overrides_are_judged(night, name):
    assert life(night, name)["status"] == "critical"
    assert alerts(night, name)["wire_limit"]["action"].startswith("Renew")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("bronze heights", "no geometry"),
        ("unknown", "has no limits"),
        ("thicker", "check wire_profile"),
        ("never", "no survey yet"),
        ("height", "needs a second survey"),
    ],
)
def test_what_cannot_be_judged_is_null_with_its_cause(night, name, cause):
    row = life(night, name)
    assert (row["status"], row["life_p50_days"]) == ("no_data", None)
    assert cause in row["note"]
    assert ("not_assessed" in alerts(night, name)) == (name not in ("never", "height"))


def test_unmatched_readings_are_counted_and_attach_when_the_register_catches_up(railway):
    railway.settings(SETTINGS)
    railway.drop("wear", WEAR)
    unmatched = "SELECT observed FROM quality_checks WHERE feed = 'wear' AND expectation = 'matches_register'"
    railway.run()
    assert railway.column(unmatched) == [19]
    railway.drop("sections", SECTIONS + "    late,late,0,1,MF-100,,\n")
    railway.run()
    # What remains names no line, on a track that two lines have.
    assert railway.column(unmatched) == [1]
    assert life(railway, "late")["mean_wear_mm2"] == 9


def test_the_papers_four_measurements_give_the_corrected_life(railway):
    for feed in ("sections", "wear"):
        railway.drop(feed, (DATA / "papers" / "contact-wire" / f"{feed}.csv").read_bytes())
    placed = pd.read_csv(DATA / "papers" / "contact-wire" / "wear.csv").assign(
        section_id=None, track=2, km=0.5
    )
    railway.drop("wear", placed, "placed.csv")
    railway.drop("sections", "section_id,track,start_km,end_km,wire_profile\nplaced,2,0,1,MF-100", "more.csv")
    railway.run("2025-12-11")
    for name in ("paper", "placed"):
        row = life(railway, name)
        assert row["dm_mean_life_h"] == approx(7332.7, abs=0.05)
        # The wear accelerates, which method 1 does not see.
        assert row["life_p50_days"] * 24 < 7332.7 and row["status"] in ("warning", "critical")
    explained = railway.cli("explain", "paper").out
    assert all(
        text in explained for text in ("15.65", "7,332.7 h", "limit 30.0 mm²", "sections/export.csv, line 2")
    )
    assert "worse place" not in explained
    assert "With no dense survey, the band allows" in railway.cli("explain", "placed").out


def test_method_two_fits_the_log_and_says_when_it_cannot(railway):
    from scipy import stats

    count, as_of = 400, pd.Timestamp("2026-01-01")
    life_h = stats.fatiguelife(0.63, scale=10_000).ppf((np.arange(count) + 0.5) / count)
    failed_at = as_of - pd.Timedelta(hours=1)
    register = pd.DataFrame({"section_id": [f"s{n}" for n in range(count)], "wire_profile": "MF-100"})
    register["installed_on"] = (failed_at - pd.to_timedelta(life_h, "h")).round("D")
    log = pd.DataFrame({"asset_id": register["section_id"], "occurred_at": failed_at, "restored_at": as_of})
    register.loc[count] = ["aged", "MF-100", as_of - pd.Timedelta(days=333)]
    register.loc[count + 1] = ["other", "MF-150", as_of - pd.Timedelta(days=333)]
    railway.settings("[wire]\nlog_since = 2000-01-01")
    railway.drop("sections", register.assign(track=register["section_id"], start_km=0, end_km=1))
    railway.drop("events", log.assign(event="failure"))
    railway.run()
    fit = railway.one("FROM wire_log_fits WHERE wire_profile = 'MF-100'")
    assert (fit["dm_mu_h"], fit["dm_nu"], fit["mean_restore_h"]) == approx((10_000, 0.63, 1), rel=0.01)
    aged, other = life(railway, "aged"), life(railway, "other")
    assert (aged["log_mean_life_h"], aged["log_gamma_life_h"]) == approx((7626.21, 880.22), rel=0.01)
    assert other["log_mean_life_h"] is None and "too few failures" in other["note"]
