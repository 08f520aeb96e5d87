import numpy as np
import pandas as pd
import pytest

from reliability.degradation import analyse, forecast, kalman, priors
from reliability.degradation.model import Model
from reliability.degradation.readings import prepare, unit_index
from validation.degradation import held_out, score, wire_cases
from validation.fleets import BENCHES, Wire

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

YEARS = np.arange(10, 14, 0.5)


@pytest.fixture(scope="module")
def wire():
    return Wire().simulate(seed=7)[0]


def among(wire, values, times=YEARS, **columns):
    """What the analysis says of one more section in the fleet."""
    section = pd.DataFrame({"unit": -1, "time": times, "value": values, "group": 0, "age_known": True})
    return analyse(pd.concat([wire, section.assign(**columns)]), 30).units.loc[-1]


@pytest.mark.parametrize("kind", [Wire(), Wire(exponent=1.3), Wire(exponent=0.8), Wire(undated=0.5)])
def test_wire_forecasts_are_close_and_their_band_is_honest(kind):
    cases = wire_cases(kind, sections=1800)
    result = score(cases)
    assert result.error < 10
    assert 72 < result.inside < 88
    assert result.early < 15
    assert cases["faster"].mean() < 0.008


def cut_three_at_a_time(readings, limit):
    """As leaving one out, with a third of the fits and fewer whole paths to learn from."""
    cuts = list(held_out(readings, limit))
    for first in range(0, len(cuts), 3):
        units, seen, lives = zip(*cuts[first : first + 3], strict=True)
        shown = sorted(set.intersection(*(set(rows.index) for rows in seen)))
        yield forecast(readings.loc[shown], limit).loc[list(units)].assign(life=lives)


@pytest.mark.parametrize(
    ("name", "n_fleets"), [("Paris crack", 1), ("power 0.5", 1), ("battery knee, 6 units", 2)]
)
def test_curved_paths_are_learned_from_the_other_units(name, n_fleets):
    fleets = map(BENCHES[name].simulate, range(n_fleets))
    result = score(pd.concat([cases for fleet in fleets for cases in cut_three_at_a_time(*fleet)]))
    assert result.cases >= 12
    assert result.error < 15
    assert result.inside > 55


@pytest.mark.parametrize("exponent", [0.7, 1.0, 1.5])
def test_the_fleet_is_described(exponent):
    fleet = analyse(Wire(exponent=exponent).simulate(seed=3)[0], 30).fleet
    assert fleet.curvature == pytest.approx(2 ** (1 - 1 / exponent), rel=0.08)
    assert fleet.noise_sd == pytest.approx(0.18, rel=0.12)


def test_a_doubled_rate_is_flagged_and_followed(wire):
    section = among(wire, YEARS * 1.2 + 1.2 * np.maximum(YEARS - 12, 0))
    assert section["faster"]
    assert section[["rate", "rate_ratio", "p50"]].tolist() == pytest.approx([2.4, 2, 12 / 2.4], rel=0.08)


def test_most_doubled_rates_are_caught_within_three_surveys():
    cases = wire_cases(Wire(doubled=0.05), sections=2400)
    assert cases.loc[cases["doubled"], "faster"].mean() > 0.65


def test_a_leap_at_the_last_reading_is_not_averaged_away(wire):
    section = among(wire, YEARS + 4 * (YEARS > 13))
    assert section["faster"]
    assert section["p50"] < 3


def test_a_stray_reading_or_a_step_is_not_a_rate(wire):
    stray, step = among(wire, YEARS + 5 * (YEARS == 12)), among(wire, YEARS + 5 * (YEARS >= 11.5))
    assert [stray["p50"], step["p50"]] == pytest.approx([16.5, 11.5], rel=0.05)
    assert not stray["faster"]
    assert not step["faster"]


def test_a_unit_far_from_the_fleet_is_believed(wire):
    assert among(wire, [10.0], [0.5])["p50"] == pytest.approx(1, rel=0.25)


def test_a_young_section_borrows_from_its_group_with_a_wide_band(wire):
    fast = wire.assign(unit=wire["unit"] + 1000, time=wire["time"] / 4, group=9)
    slow, quick = (among(pd.concat([wire, fast]), [0.1], [0.02], group=group) for group in (0, 9))
    assert slow["p50"] > 2.5 * quick["p50"]
    assert slow["p90"] > 2 * slow["p10"]


def test_an_undated_section_goes_by_its_own_rate_or_else_the_fleets(wire):
    followed = among(wire, 12 + 3 * (YEARS - 10), YEARS - 500, age_known=False)
    assert followed["p50"] == pytest.approx(7.5 / 3, rel=0.1)
    once = among(wire, [15.0], [2024.0], age_known=False)
    latest = wire[wire["group"] == 0].sort_values("time").groupby("unit").last()
    assert once["p50"] == pytest.approx(15 / (latest["value"] / latest["time"]).median(), rel=0.15)
    assert once["p90"] > 2 * once["p10"]


def test_a_guess_of_the_noise_widens_a_lone_units_band():
    lone = pd.DataFrame({"unit": "a", "time": [1.0], "value": [2.0]})
    exact, noisy = (analyse(lone, 30, noise_sd=sd).units.loc["a"] for sd in (0.01, 1.0))
    assert noisy["p90"] - noisy["p10"] > 1.2 * (exact["p90"] - exact["p10"])


def test_dense_readings_count_from_the_last_one():
    time = np.linspace(0, 10, 1001)[1:]
    noise = np.random.default_rng(0).normal(0, 0.05, 1000)
    analysis = analyse(pd.DataFrame({"unit": 1, "time": time, "value": time + noise}), 12)
    assert analysis.units.loc[1, "p50"] == pytest.approx(2, rel=0.03)


def test_a_single_unit_shows_its_own_curve():
    time = np.arange(1, 21) / 2
    result = forecast(pd.DataFrame({"unit": 1, "time": time, "value": time**2}), 225)
    assert result.loc[1, "p50"] == pytest.approx(5, rel=0.1)


def test_smoother_agrees_with_leaving_each_reading_out(wire):
    frame = wire[wire["unit"] < 20]
    paths = prepare(frame, *unit_index(frame), 30).paths
    system = kalman.straighten(paths, Model(priors.prior_mean(None)[None], 1.0))
    stray, _, _ = kalman.shocks(paths, system, kalman.run_filter(paths, system)[1])
    rows = np.flatnonzero(paths.unit == 0)
    clock, walked = np.cumsum(system.interval[0, rows]), np.cumsum(system.process_variance[0, rows])
    rate = system.rough_rate[0, 0]
    covariance = system.start_variance[0, 0] + kalman.VAGUE * rate**2 * np.outer(clock, clock)
    early, late = np.minimum.outer(clock, clock), np.maximum.outer(clock, clock)
    covariance += system.drift[0, rows].sum() / clock[-1] * early**2 * (3 * late - early) / 6
    precision = np.linalg.inv(covariance + np.minimum.outer(walked, walked) + np.diag(system.noise[0, rows]))
    left_out = precision @ (system.progress[0, rows] - rate * clock) / np.diag(precision)
    np.testing.assert_allclose(stray.size[rows], left_out, atol=1e-8)
