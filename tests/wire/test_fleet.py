"""The fleet as a whole: forecasts against true lives, the plan, and the backtest."""

from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

from flows.assess.wire.findings import keeps_order
from schemas.settings import Settings
from tests.railway import BareRailway
from tests.wire.scenes import DAYS, Scenes, alerts, between, years
from validation.railway import SPECIFIED, forecasts_and_truth, score


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    railway = BareRailway(tmp_path_factory.mktemp("simulated"))
    conditions = replace(SPECIFIED, pitch_m=0.5, length_m=(150, 250))
    return railway, forecasts_and_truth(railway.root, conditions, seed=11, sections_per_line=50)


def test_forecasts_meet_true_lives(simulated):
    figures = score(simulated[1])
    assert figures["median error"] < 0.1 and figures["before p10"] < 0.17
    assert 0.7 < figures["inside band"] < 0.9


def test_the_plan_counts_the_sections_and_spots_that_are_due(simulated):
    railway, _ = simulated
    plan = railway.one("SELECT sum(renew_km) AS km, sum(inserts) AS inserts, count(*) AS n FROM renewal_plan")
    years_left = "(mean_limit_mm2 - mean_wear_mm2) / mean_rate_mm2_per_year"
    due = railway.one(
        f"""SELECT sum(end_km - start_km) FILTER ({years_left} < 10) AS km, (
            SELECT count(*) FROM wire_hot_spots s JOIN wire_life USING (section_id)
            WHERE s.life_p50_days / 365.25 < least(10, {years_left})) AS inserts
        FROM wire_life"""
    )
    assert plan == {
        "km": approx(due["km"], rel=0.2),
        "inserts": approx(due["inserts"], rel=0.15),
        "n": 4 * 10,
    }
    assert not railway.query(
        "FROM renewal_plan WHERE renew_km_p10 > renew_km_p90 OR inserts_p10 > inserts_p90"
    )


def test_the_backtest_scores_each_past_survey_day(simulated):
    railway, _ = simulated
    output = railway.cli("backtest", "--as-of", "2026-01-01", "--days", "3")
    scores = (
        next(line for line in output.out.splitlines() if line.startswith("2024-01-04"))
        .replace("%", "")
        .split()
    )
    assert output.status == 0 and "2022-07-07" in output.out
    assert int(scores[1]) > 100 and int(scores[2]) < 20 and 60 < int(scores[3]) < 95


def test_a_runs_height_bias_is_found_and_is_not_faster_wear(railway):
    from flows.demo.wearing import PROFILES

    scenes, profile = Scenes(), PROFILES["MF-100"]
    for number in range(20):
        scenes.section(f"s{number}", track="1", start_km=number, end_km=number + 1)
    rows = [
        f"s{number},{day:%F},{profile.height_from_area((0.3 + number / 15) * years(day)) + bias_mm:.4f}"
        for number in range(20)
        for day, bias_mm in zip(DAYS, (0, 0, 0.08, 0, 0), strict=True)
    ]
    railway.drop("sections", scenes.register())
    railway.drop("wear", "\n".join(["section_id,measured_at,height_mm", *rows]))
    railway.run()
    biases = railway.column(
        "SELECT height_bias_mm FROM wire_surveys WHERE section_id = 's3' ORDER BY surveyed_on"
    )
    # A bias that all runs share cannot be seen.
    assert biases == approx([-0.016, -0.016, 0.064, -0.016, -0.016], abs=0.006)
    assert not railway.query("FROM wire_life WHERE faster")


def test_an_alert_follows_the_calendar_and_ends_with_the_repair(railway):
    scenes = Scenes()
    scenes.steady("s", 1 + 0.9 * between(100, 104))
    scenes.drop_into(railway)
    railway.run()
    assert not alerts(railway, "s")
    railway.run("2027-09-01")
    assert {kind: row["severity"] for kind, row in alerts(railway, "s").items()} == {
        "wire_limit": "warning",
        "survey_overdue": "watch",
    }
    railway.run("2028-12-01")
    assert alerts(railway, "s")["wire_limit"]["severity"] == "critical"
    railway.drop("events", "asset_id,occurred_at,event,km,end_km\ns,2028-12-02,insert,0.09,0.11")
    railway.run("2028-12-03")
    assert set(alerts(railway, "s")) == {"survey_overdue"}


@pytest.mark.parametrize(
    ("p10_days", "unmended", "stands"),
    [(400, False, True), (700, False, False), (700, True, True), (1200, True, False)],
)
def test_an_order_outlasts_a_forecast_that_eases_with_no_work_done(p10_days, unmended, stands):
    row = {"life_p10_days": p10_days, "life_p50_days": 1.1 * p10_days, "share": 0.8, "unmended": unmended}
    assert keeps_order(pd.DataFrame([row]), Settings()).tolist() == [stands]


def test_retracting_the_survey_that_raised_an_alert_does_not_resolve_it(railway):
    railway.drop(
        "sections", "section_id,track,start_km,end_km,wire_profile,installed_on\ns,1,0,1,MF-100,2010-01-01"
    )
    for name, row in (("old", "2025-01-01,8"), ("bad", "2025-12-01,31")):
        railway.drop("wear", f"section_id,measured_at,worn_area_mm2\ns,{row}", f"{name}.csv")
    railway.run()
    railway.cli("retract", "bad.csv")
    railway.run()
    assert alerts(railway, "s")["wire_limit"]["no_data_since"] is not None
    railway.drop("wear", "section_id,measured_at,worn_area_mm2\ns,2025-12-20,8.5", "again.csv")
    railway.run()
    assert not alerts(railway, "s")
