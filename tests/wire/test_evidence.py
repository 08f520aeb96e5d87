"""What ends a critical alert on the wire, and what does not. Each section has a spot past its limit."""

import numpy as np
import pandas as pd
import pytest

from tests.railway import BareRailway
from tests.wire.scenes import DAYS, PLACES_M, Scenes, alerts, between, life, years
from tests.wire.tracks import DAYS as RUN_DAYS
from tests.wire.tracks import Wire

SPOT = 1 + 1.4 * between(200, 204)
POINTS_M = np.arange(40.0, 400, 80)
BY_HAND = np.array([1, 1, 2.4, 1, 1])
FIRST, SECOND = pd.Timestamp("2025-11-01"), pd.Timestamp("2025-12-01")
BY_CAR = (
    "skipped",
    "missed once",
    "insert elsewhere",
    "insert",
    "accepted",
    "retracted",
    "retracted, measured",
)
STANDING = (
    *("skipped", "missed once", "insert elsewhere", "retracted"),
    *("hand elsewhere", "mistyped", "a little lower", "all mistyped", "mean elsewhere"),
)
ENDED = ("insert", "accepted", "retracted, measured", "confirmed")


def first_night():
    scenes, wrong = Scenes(), Scenes()
    for name in BY_CAR:
        scenes.steady(name, 1 if "retracted" in name else SPOT, DAYS[:-1])
    for name in ("retracted", "retracted, measured"):
        wrong.survey(name, "2025-09-01", 16 * SPOT)
    for name in (*STANDING[4:], "confirmed"):
        scenes.section(name)
        for day in DAYS[:-1]:
            scenes.survey(name, day, years(day) * (2 if "mean" in name else BY_HAND), POINTS_M)
    return scenes, pd.concat(wrong.wear)


def second_night():
    scenes = Scenes()
    scenes.survey("skipped", SECOND, 16, PLACES_M[~between(180, 220)])
    for name in ("missed once", "accepted"):
        scenes.survey(name, SECOND, 16)
    scenes.event("insert elsewhere", SECOND, "insert", km=0.1, end_km=0.19)
    scenes.event("insert", SECOND, "insert", km=0.19, end_km=0.22)
    scenes.survey("retracted", SECOND, 16, np.array([50.0]))
    scenes.survey("retracted, measured", SECOND, 16, np.array([201.0]))
    scenes.survey("hand elsewhere", SECOND, 16, POINTS_M + 30)
    scenes.survey("mean elsewhere", SECOND, 24, POINTS_M + 30)
    scenes.survey("mistyped", SECOND, 3.8, POINTS_M[2:3])
    scenes.survey("a little lower", SECOND, 28, POINTS_M[2:3])
    scenes.survey("all mistyped", SECOND, 1.6 * BY_HAND, POINTS_M)
    for day in (FIRST, SECOND):
        scenes.survey("confirmed", day, 0.5, POINTS_M[2:3])
    return scenes


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    railway, (scenes, wrong), later = (
        BareRailway(tmp_path_factory.mktemp("evidence")),
        first_night(),
        second_night(),
    )
    scenes.drop_into(railway)
    railway.drop("wear", wrong, "wrong.csv")
    railway.run("2025-10-01")
    assert all(alerts(railway, name)["wire_limit"]["severity"] == "critical" for name in (*STANDING, *ENDED))
    railway.cli("retract", "wrong.csv")
    railway.drop("wear", pd.concat(later.wear), "later.csv")
    railway.drop("events", pd.DataFrame(later.events))
    railway.run("2025-12-02")
    assert "wire_limit" in alerts(railway, "accepted")
    assert railway.cli("surveys", "accept", "2025-12-01_accepted", "--by", "foreman").status == 0
    assert "Waiting for the next" in railway.cli("surveys", "list").out
    railway.cli("surveys", "reject", "2025-12-01_mistyped_hand", "2025-12-01_skipped", "--note", "wrong mast")
    railway.cli("surveys", "reject", "2025-12-01_skipped", "--undo")
    railway.run("2025-12-03")
    return railway


@pytest.mark.parametrize("name", STANDING)
def test_what_is_not_of_that_place_or_not_confirmed_ends_nothing(nights, name):
    assert alerts(nights, name)["wire_limit"]["severity"] == "critical"
    # Once its readings are retracted, a section's status follows those that are left.
    assert name == "retracted" or life(nights, name)["status"] != "ok"


@pytest.mark.parametrize("name", ENDED)
def test_work_or_a_confirmed_measurement_of_that_place_ends_the_alert(nights, name):
    assert "wire_limit" not in alerts(nights, name)


def test_a_persons_decisions_are_published(nights):
    rows = nights.query("SELECT verdict, reason FROM survey_runs WHERE overruled NOTNULL ORDER BY survey_id")
    assert rows[0] == {"verdict": "accepted", "reason": "accepted by foreman"}
    assert [row["verdict"] for row in rows[1:]] == ["set_aside"] and rows[1]["reason"].endswith(
        ": wrong mast"
    )


def test_undoing_an_acceptance_ends_the_order_that_it_raised(railway):
    scenes = Scenes()
    wire = Wire("wet").register(scenes).runs(scenes, RUN_DAYS[-3:-1])
    splashes_mm = abs(wire.random.normal(1.2, 0.5, 1200)) * wire.between(700, 760)
    wire.run(scenes, RUN_DAYS[-1], wire.heights_mm(RUN_DAYS[-1]) - splashes_mm)
    scenes.drop_into(railway)
    railway.run()
    railway.cli("surveys", "accept", "2026-01-01_wet")
    railway.run()
    assert alerts(railway, "wet 1C")["wire_limit"]["severity"] == "critical"
    railway.cli("surveys", "accept", "2026-01-01_wet", "--undo")
    railway.run()
    assert not alerts(railway, "wet 1C")
    assert alerts(railway, "2026-01-01_wet")["survey_run"]["severity"] == "warning"
