"""The fleet's shape must come from the fleet: not from odd units, a survey's error or maps that cancel."""

import numpy as np
import pandas as pd
import pytest

from reliability.degradation import analyse, forecast
from validation.degradation import score
from validation.fleets import Wire
from validation.inspections import Field, all_cut, surveyed

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

LIMIT = 30


def straight_fleet(rates, ages, ago=(3, 2, 1, 0), noise=0.0, survey_errors=0.0):
    """The readings, and each unit's true time left."""
    rates, ages = np.broadcast_arrays(rates, ages)
    time = ages[:, None] - np.array(ago)
    value = rates[:, None] * time + survey_errors + np.random.default_rng(0).normal(0, noise, time.shape)
    unit = np.repeat(np.arange(len(rates)), len(ago))
    return pd.DataFrame({"unit": unit, "time": time.ravel(), "value": value.ravel()}), LIMIT / rates - ages


def spread_rates(n, spread):
    return np.exp(spread * np.random.default_rng(1).normal(size=n).clip(-2.5, 2.5))


def with_others(readings, paths):
    others = (pd.DataFrame({"unit": 900 + n, "time": t, "value": v}) for n, (t, v) in enumerate(paths))
    return pd.concat([readings, *others])


@pytest.mark.parametrize("n", [10, 1000])
@pytest.mark.parametrize(("spread", "noise"), [(0, 0), (0, 0.05), (0.05, 0), (0.05, 0.18), (0.2, 0.05)])
def test_straight_units_of_one_age_get_straight_answers(n, spread, noise):
    readings, life = straight_fleet(2 * spread_rates(n, spread), 8, noise=noise)
    ratio = forecast(readings, LIMIT).div(life, axis=0).median()
    assert ratio["p50"] == pytest.approx(1, abs=0.04)
    assert 0.8 < ratio["p10"] < 1 < ratio["p90"] < 1.25


def test_equal_units_on_a_curve_still_show_it():
    readings, _ = straight_fleet(np.ones(30), 9, ago=range(9))
    result = forecast(readings.assign(value=LIMIT * (readings["time"] / 15) ** 2), LIMIT)
    assert result["p50"].to_numpy() == pytest.approx(6, rel=0.15)


ODD_UNITS = {
    "a leap": [([5, 6, 7, 8], [10, 12, 14, 20])],
    "a tripled rate": [([5, 5.5, 6, 6.5, 7, 7.5, 8], [10, 11, 12, 13, 16, 19, 22])],
    "a wrong age": [([35, 36, 37, 38], [10, 12, 14, 16])],
    "three leaps past the limit": 3 * [([5, 6, 7, 8], [10, 12, 14, 33])],
}


@pytest.mark.parametrize("odd", ODD_UNITS)
@pytest.mark.parametrize("noise", [0, 0.05])
def test_a_few_odd_units_do_not_bend_the_rest(odd, noise):
    readings, life = straight_fleet([1, 1.5, 2, 2.5, 3.5], [12, 8, 7, 6, 7], noise=noise)
    units = analyse(with_others(readings, ODD_UNITS[odd]), LIMIT).units
    assert units["p50"].head(5).to_numpy() == pytest.approx(life, rel=0.06)
    assert units["faster"].tolist() == [False] * 5 + [True] * len(ODD_UNITS[odd])


def test_several_smooth_curves_teach_a_fleet_of_young_units():
    def path(life, seen):
        time = np.arange(1, seen + 1)
        return time, LIMIT * (0.5 * time / life + 0.5 * (time / life) ** 5)

    lives = np.arange(17, 25)
    paths = [*(path(life, 6) for life in lives), *(path(life, life) for life in (18, 20, 23))]
    result = forecast(with_others(None, paths), LIMIT)
    assert result["p50"].head(8).to_numpy() == pytest.approx(lives - 6, rel=0.15)


@pytest.mark.parametrize("errors", [(-0.15, 0.15), (0.15, -0.15), (0.1, -0.15, 0.1), (0.15, 0, -0.15)])
@pytest.mark.parametrize("dated", [True, False])
def test_an_error_that_a_survey_makes_on_all_units_is_not_a_curve(errors, dated):
    rates = spread_rates(240, 0.3)
    ago = np.arange(len(errors))[::-1] / 2
    readings, life = straight_fleet(rates, np.linspace(4, 22, 240) / rates, ago, 0.05, np.array(errors))
    units = analyse(readings.assign(age_known=dated), LIMIT, noise_sd=0.15).units
    assert ((units["p10"] < life) & (life < units["p90"])).mean() > 0.7
    if dated:
        assert (units["p50"] / life - 1).abs().median() < 0.15


def test_wear_that_noise_could_hide_brings_p10_forward():
    readings = pd.DataFrame({"unit": 1, "time": [0, 0.5], "value": [24.1, 24.0], "age_known": False})
    # A rate of 1 a year, which leaves 6 years, is within three standard errors of these readings.
    assert analyse(readings, LIMIT, noise_sd=0.15).units.loc[1, "p10"] < 6


@pytest.mark.parametrize("rates", [[3.5], [3.5, 1, 2]])
def test_last_readings_that_leap_are_no_curve_even_in_half_the_fleet(rates):
    readings, life = straight_fleet(rates, 7)
    result = forecast(with_others(readings, ODD_UNITS["three leaps past the limit"]), LIMIT)
    assert result["p50"].head(len(rates)).to_numpy() == pytest.approx(life, rel=0.1)


@pytest.mark.parametrize(
    ("trial", "fleet"),
    [
        (all_cut, Field(offset=0.05)),
        (all_cut, Field(offset=0, gain=0.1)),
        (surveyed, Wire(100, survey_error=1)),
    ],
)
def test_where_each_inspection_has_its_own_error_a_straight_line_does_no_better(trial, fleet):
    cases = pd.concat([trial(fleet, seed) for seed in range(10)])
    assert score(cases).error < 1.1 * score(cases.assign(p50=cases["line"])).error
    assert score(cases).inside > 70


BAD_SPOTS = {
    "worn in no time": lambda rng: (np.arange(1, 9) * 1e-9, rng.uniform(5, 20) + rng.normal(0, 0.2, 8)),
    "wild": lambda rng: (10 + np.arange(8) / 2, rng.uniform(0, 60, 8)),
    "a fitting": lambda rng: (10 + np.arange(8) / 2, rng.uniform(35, 55) + rng.normal(0, 0.2, 8)),
    "a step": lambda rng: (10 + np.arange(8) / 2, 5 + np.arange(8) / 2 + 20 * (np.arange(8) > 3)),
}


@pytest.mark.parametrize("bad", BAD_SPOTS)
@pytest.mark.parametrize("dated", [True, False])
def test_bad_spots_in_a_fifth_of_the_fleet_leave_the_others_rates_alone(bad, dated):
    rng, rates = np.random.default_rng(0), spread_rates(40, 0.3)
    readings, life = straight_fleet(rates, np.linspace(8, 24, 40) / rates, np.arange(8)[::-1] / 2, 0.1)
    # This one has no rate of its own, so it shows the fleet's prior.
    unread = pd.DataFrame({"unit": [40], "time": 0.0, "value": 15.0, "age_known": False})
    fleet = with_others(
        pd.concat([readings.assign(age_known=dated), unread]), [BAD_SPOTS[bad](rng) for _ in range(10)]
    )
    units = analyse(fleet, LIMIT).units
    assert (units["p50"].head(40) / life - 1).abs().median() < 0.05
    assert 0.6 < units.loc[40, "rate"] < 1.6
