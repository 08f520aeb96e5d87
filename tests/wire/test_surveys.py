"""Spikes, drift, partial coverage and new wire. Mean wear is 1 mm² a year, and 16 at the end."""

import numpy as np
import pytest
from pytest import approx

from tests.railway import BareRailway
from tests.wire.scenes import DAYS, PLACES_M, Scenes, alerts, between, life, years

YEAR = 365.25
MEAN_LIFE_DAYS = (30 - 16) * YEAR
SPOT = 1 + 0.8 * between(100, 106)


def add_spikes(scenes):
    for name, spiked in (("spike", DAYS[-1:]), ("recurring", DAYS[-2:]), ("old spike", DAYS[-2:-1])):
        scenes.section(name)
        for day in DAYS:
            scenes.survey(name, day, years(day) + 21 * (PLACES_M == 200) * (day in spiked))
    scenes.section("stepped over")
    for day in DAYS:
        places_m = PLACES_M[::4]
        scenes.survey(
            "stepped over", day, years(day) * (1 + 1.3 * (places_m == 200) * (day < DAYS[-1])), places_m
        )
    scenes.steady("dropout", 1 + 1.3 * between(200, 200.5), days=DAYS[:-1])
    scenes.survey("dropout", DAYS[-1], 16, PLACES_M[~between(199.75, 200.75)])
    scenes.steady("spike on new wire", 1.5, days=DAYS[:-1])
    scenes.survey("spike on new wire", DAYS[-1], 0.8 + 36 * (PLACES_M == 200))
    scenes.event("spike on new wire", "2025-06-01", "replacement")
    scenes.steady("half metre", 1 + 1.25 * between(200, 200.5))
    scenes.steady("checked", days=DAYS[:-2])
    scenes.survey("checked", DAYS[-2], years(DAYS[-2]) + 21 * (PLACES_M == 200))
    scenes.survey("checked", DAYS[-1], 16.2, np.array([200.0]))
    scenes.section("by hand")
    for day in DAYS:
        scenes.survey("by hand", day, years(day) * np.array([1, 1, 2.25, 1, 1]), np.arange(20.0, 400, 80))
    scenes.steady("missed by hand", 1 + 1.3 * between(200, 201), days=DAYS[:-1])
    scenes.survey("missed by hand", DAYS[-1], 16, np.array([201.5]))


def add_partial_surveys(scenes):
    uneven = np.where(PLACES_M < 200, 0.8, 1.2)
    for name, part in (("worn half", between(200, 400)), ("sound half", between(0, 200))):
        scenes.steady(name, uneven, days=DAYS[:-1])
        scenes.survey(name, DAYS[-1], (uneven * 16)[part], PLACES_M[part])
    scenes.steady("spot unseen", 1 + 1.3 * between(300, 304), days=DAYS[:-1])
    scenes.survey("spot unseen", DAYS[-1], 16, PLACES_M[:800])
    scenes.section("two nights")
    for day in DAYS:
        for night, part in enumerate((between(200, 400), between(0, 200))):
            scenes.survey(
                "two nights", day - np.timedelta64(night, "D"), (uneven * years(day))[part], PLACES_M[part]
            )
    scenes.section("a corner")
    for day in DAYS:
        scenes.survey("a corner", day, years(day), PLACES_M[:100])


def add_new_wire(scenes):
    laid = "2024-02-01"
    for name in ("replaced, logged", "replaced, unlogged"):
        scenes.steady(name, 2.0, days=DAYS[:2])
        for day in DAYS[2:]:
            scenes.survey(name, day, 2 * years(day, laid))
    scenes.event("replaced, logged", laid, "replacement")
    for name in ("insert, logged", "insert, unlogged"):
        scenes.steady(name, SPOT, days=DAYS[:2])
        for day in DAYS[2:]:
            scenes.survey(name, day, SPOT * np.where(between(60, 140), years(day, laid), years(day)))
    scenes.event("insert, logged", laid, "insert", km=0.06, end_km=0.14)
    for name in ("just replaced", "just mended", "droppers", "insert unplaced", "insert beside"):
        scenes.steady(name, 1 + 1.4 * between(100, 106), days=DAYS[:-1])
    scenes.event("just replaced", "2025-11-01", "replacement")
    scenes.event("just mended", "2025-11-01", "insert", km=0.09, end_km=0.12)
    scenes.event("droppers", "2025-11-01", "replacement", component="dropper")
    scenes.event("insert unplaced", "2025-11-01", "insert")
    scenes.event("insert beside", "2025-11-01", "insert", km=0.107, end_km=0.13)
    scenes.steady("fallen", days=DAYS[:-1])
    scenes.survey("fallen", DAYS[-1], 11)
    scenes.steady("wrongly logged")
    scenes.event("wrongly logged", laid, "replacement")
    scenes.section("freak")
    for day in DAYS:
        scenes.survey("freak", day, 2.0 if day == DAYS[2] else years(day))


def add_drift(scenes):
    scenes.section("drifting")
    for day, drift_m in zip(DAYS, (7, -5, 3, -8, 0), strict=True):
        true_m = PLACES_M + drift_m
        shape = (
            1 + 0.05 * np.sin(true_m / 5) + 0.8 * between(100, 101, true_m) + 0.4 * between(112, 114, true_m)
        )
        scenes.survey("drifting", day, shape * years(day))
    scenes.section("young", track="seam", end_km=0.2, installed_on="2022-01-01")
    scenes.section("old", track="seam", start_km=0.2, wire_profile="MF-150", installed_on="1986-01-01")
    for day, drift_m in zip(DAYS, (4, -3, 0, -6, 5), strict=True):
        scenes.survey("seam", day, np.where(PLACES_M + drift_m < 200, years(day, "2022"), years(day, "1986")))


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    scenes, railway = Scenes(), BareRailway(tmp_path_factory.mktemp("surveys"))
    scenes.steady("plain")
    scenes.steady("spot", SPOT)
    scenes.section("speeding")
    for day in DAYS:
        scenes.survey("speeding", day, years(day) + 2 * max(years(day, DAYS[2]), 0))
    for add in (add_spikes, add_partial_surveys, add_new_wire, add_drift):
        add(scenes)
    scenes.drop_into(railway)
    railway.run()
    return railway


def test_even_wear_is_governed_by_the_mean(night):
    row = life(night, "plain")
    assert (row["governing_limit"], row["status"], row["n_surveys"]) == ("mean", "ok", 5)
    assert row["rate_mm2_per_year"] == approx(1, rel=0.05)
    assert row["life_p10_days"] < MEAN_LIFE_DAYS < row["life_p90_days"]
    assert row["life_p50_days"] == approx(MEAN_LIFE_DAYS, rel=0.05)
    assert not night.query("FROM wire_hot_spots WHERE section_id = 'plain'")


def test_a_hot_spot_governs_when_it_reaches_its_limit_first(night):
    row, spot = life(night, "spot"), night.one("FROM wire_hot_spots WHERE section_id = 'spot'")
    assert row["governing_limit"] == "local"
    assert row["life_p50_days"] == approx((35 / 1.8 - 16) * YEAR, rel=0.08)
    assert 0.1 <= spot["km"] <= 0.106 and spot["length_m"] == 6


def test_faster_wear_is_flagged_and_shortens_the_life(night):
    assert night.column(
        "SELECT asset_id FROM alerts WHERE kind = 'faster_wear' AND asset_id <> 'recurring'"
    ) == ["speeding"]
    assert life(night, "speeding")["life_p50_days"] == approx((30 - 19) / 3 * YEAR, rel=0.3)


@pytest.mark.parametrize("name", ["spike", "spike on new wire"])
def test_a_lone_spike_past_the_limit_is_not_wear_but_asks_for_a_hand_check(night, name):
    row = life(night, name)
    assert row["max_wear_mm2"] < 17 and row["status"] == "warning"
    assert set(alerts(night, name)) == {"hand_check"}
    assert "0.200" in alerts(night, name)["hand_check"]["action"]


@pytest.mark.parametrize("name", ["old spike", "checked"])
def test_a_later_look_at_the_place_settles_a_spike(night, name):
    assert life(night, name)["status"] == "ok" and not alerts(night, name)
    assert night.column("SELECT sum(n_spikes) FROM wire_surveys WHERE section_id = ?", name) == [1]


@pytest.mark.parametrize(
    ("name", "wear_mm2", "km"),
    [
        ("recurring", 37, 0.2),
        ("half metre", 36, 0.2),
        ("dropout", 35.1, 0.2),
        ("stepped over", 35.1, 0.2),
        ("by hand", 36, 0.18),
        ("missed by hand", 35.1, 0.2),
        ("spot unseen", 35.1, 0.302),
    ],
)
def test_real_local_wear_past_the_limit_is_critical(night, name, wear_mm2, km):
    row = life(night, name)
    assert (row["status"], row["governing_limit"], row["life_p90_days"]) == ("critical", "local", 0)
    assert (row["max_wear_mm2"], row["worst_km"]) == (approx(wear_mm2, abs=0.4), approx(km, abs=0.002))
    assert alerts(night, name)["wire_limit"]["action"].startswith("Insert new wire at km 0.")


@pytest.mark.parametrize("name", ["worn half", "sound half", "two nights"])
def test_partial_surveys_do_not_look_like_a_change_in_wear(night, name):
    row = life(night, name)
    assert row["mean_wear_mm2"] == approx(16, abs=0.05)
    assert row["mean_rate_mm2_per_year"] == approx(1, rel=0.05)
    assert row["renewed_on"] is None and not row["faster"]


def test_a_section_barely_surveyed_is_not_shown_as_fine(night):
    row = life(night, "a corner")
    assert row["status"] == "watch" and "only 6% of the section" in row["note"]


@pytest.mark.parametrize(("name", "source"), [("replaced, logged", "log"), ("replaced, unlogged", "data")])
def test_a_replacement_restarts_the_wear(night, name, source):
    row = life(night, name)
    assert row["renewal_source"] == source
    assert abs(years(row["renewed_on"], "2024-02-01")) < 0.1
    assert row["life_p50_days"] == approx((15 - years(DAYS[-1], "2024-02-01")) * YEAR, rel=0.15)


@pytest.mark.parametrize(("name", "source"), [("insert, logged", "log"), ("insert, unlogged", "data")])
def test_an_insert_restarts_only_what_it_covers(night, name, source):
    row = life(night, name)
    insert = night.one("FROM wire_renewals WHERE section_id = ? AND work = 'insert'", name)
    assert (insert["source"], insert["from_km"], insert["to_km"]) == (source, 0.06, 0.14)
    mean_mm2 = (SPOT * np.where(between(60, 140), years(DAYS[-1], "2024-02-01"), 16)).mean()
    assert row["mean_wear_mm2"] == approx(mean_mm2, abs=0.05)
    assert row["life_p50_days"] == approx((30 - mean_mm2) * YEAR, rel=0.06)
    assert row["renewed_on"] is None


def test_work_logged_since_the_last_survey_is_believed(night):
    replaced, mended = life(night, "just replaced"), life(night, "just mended")
    assert (replaced["status"], replaced["max_wear_mm2"], replaced["life_p50_days"]) == (
        "no_data",
        None,
        None,
    )
    assert mended["status"] == "ok" and mended["max_wear_mm2"] < 16


@pytest.mark.parametrize("name", ["droppers", "insert unplaced", "insert beside"])
def test_work_that_is_not_new_wire_at_the_spot_mends_nothing(night, name):
    assert life(night, name)["status"] == "critical"


@pytest.mark.parametrize("name", ["wrongly logged", "freak"])
def test_what_later_surveys_contradict_is_no_renewal(night, name):
    row = life(night, name)
    assert row["renewed_on"] is None
    assert row["life_p50_days"] == approx(MEAN_LIFE_DAYS, rel=0.05)


def test_a_fall_that_is_no_renewal_is_not_shown_as_fine(night):
    row = life(night, "fallen")
    assert row["status"] == "watch" and "reads less wear than before" in row["note"]


def test_runs_out_of_step_are_aligned_on_the_wear(night):
    shifts = night.column(
        "SELECT shift_m FROM wire_surveys WHERE section_id = 'drifting' ORDER BY surveyed_on"
    )
    assert shifts == approx([7, -5, 3, -8, 0], abs=1)
    rates = night.column(
        "SELECT rate_mm2_per_year FROM wire_hot_spots WHERE section_id = 'drifting' ORDER BY km"
    )
    assert rates == approx([1.8 + 0.05 * np.sin(20.1), 1.4 + 0.05 * np.sin(22.5)], rel=0.07)


def test_drift_does_not_lend_a_section_its_neighbours_wear(night):
    assert life(night, "young")["max_wear_mm2"] < 4.6
    assert life(night, "old")["mean_wear_mm2"] == approx(40, abs=0.02)
