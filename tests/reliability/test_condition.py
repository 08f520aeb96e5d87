import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliability.condition import (
    condition_coefficient,
    condition_life_years,
    fit_decline,
    last_recovery,
    trend_life_years,
)
from reliability.regimes import regime_rate, used_share


def test_rising_and_falling_parameters_alike():
    assert condition_coefficient([70, 56, 35, 28], 70, 35) == pytest.approx([1, 0.6, 0, -0.2])
    assert condition_coefficient([40, 64, 100], 40, 100) == pytest.approx([1, 0.6, 0])


def test_life_runs_from_new_down_to_the_least_coefficient():
    assert condition_life_years([1.4, 1, 0.6, 0.1 + 0.2 - 0.1, -1], 25).tolist() == [
        20,
        20,
        pytest.approx(10),
        0,
        0,
    ]


def test_the_trend_figure_still_shows_37_percent_at_the_limit():
    assert trend_life_years([1, 0], 25) == pytest.approx([25, 25 / math.e])


@given(st.lists(st.floats(0.1, 2), min_size=2, max_size=12), st.floats(0.001, 0.04))
def test_a_straight_decline_is_extended_to_the_limit(steps, fall):
    years = np.cumsum(steps)
    decline = fit_decline(years, 1 - fall * years)
    assert decline.k_per_year == pytest.approx(-fall)
    assert decline.years_to_limit == pytest.approx(1 / fall - years[-1])


def test_a_quickening_decline_is_extended_at_its_recent_pace():
    decline = fit_decline(np.arange(8.0), np.array([1, 0.99, 0.98, 0.97, 0.9, 0.8, 0.7, 0.6]))
    assert decline == (pytest.approx(-0.1), pytest.approx(6), True)


def test_a_last_step_counts_only_far_beyond_the_earlier_scatter():
    months = np.arange(6) / 12
    decline = fit_decline(months, np.array([0.95] * 5 + [0.4]))
    assert decline == (pytest.approx(-6.6), pytest.approx(0.4 / 6.6), True)
    assert fit_decline(np.append(months, 0.42), np.array([0.95] * 5 + [0.4, 0.4])).years_to_limit < 0.1
    assert not fit_decline(months, np.array([0.95] * 5 + [0.9])).is_clear
    assert not fit_decline(months, np.array([0.9, 0.75, 0.9, 0.75, 0.9, 0.7])).is_clear


def test_scatter_recovery_and_close_readings_are_no_clear_decline():
    assert not fit_decline(np.arange(5.0), np.array([0.8, 0.65, 0.82, 0.62, 0.74])).is_clear
    assert fit_decline(np.arange(2.0), np.array([0.7, 0.8])).years_to_limit == math.inf
    assert fit_decline(np.array([0, 0.01]), np.array([0.9, 0.5])) is None


def test_a_jump_back_is_a_repair():
    assert last_recovery(np.array([0.6, 0.3, 0.95, 0.9, 0.93])) == 2
    assert last_recovery(np.array([0.9, 0.8, 0.85])) == 0


@pytest.mark.parametrize(
    ("years", "used"), [((17, 3, 4, 1), 0.97666), ((10, 6, 0, 9), 1.03228), ((5, 8, 12, 0), 0.9168)]
)
def test_the_papers_regimes(years, used):
    rates = [regime_rate(ratio) for ratio in (1, 0.938, 0.857, 1.122)]
    assert used_share(years, rates, 25) == pytest.approx(used, abs=5e-6)


def test_factors_add_in_the_exponent_and_never_overflow():
    assert regime_rate([1.2, 1.5], [2, 1], [1, 5]) == pytest.approx(math.exp(0.4 + 0.1))
    assert math.isfinite(regime_rate(20, 1000, 1e-6))
