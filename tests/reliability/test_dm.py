import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from reliability import dm

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")


def test_prior_nu_of_the_paper():
    assert dm.prior_nu([0.35, 0.6, 1.1], [0.5, 0.2, 0.3]) == pytest.approx(0.63645, abs=5e-6)
    assert dm.prior_nu() == pytest.approx(0.63645, abs=5e-6)


@pytest.mark.parametrize(("nus", "shares"), [([0.3], [0]), ([0.3, 0.6], [1]), ([0], [1]), ([], [])])
def test_prior_nu_refuses_what_has_no_answer(nus, shares):
    with pytest.raises(ValueError, match="each wear process"):
        dm.prior_nu(nus, shares)


def test_method_1_of_the_paper():
    rate = (15.65 - 1.53) / (9000 - 3000)
    assert dm.mean_life_from_wear(15.65, 30, rate, dm.prior_nu()) == pytest.approx(7332.7, abs=0.05)
    assert dm.mean_life_from_wear(15.65, 30, 0.0018, 0.63) == pytest.approx(9554.3, abs=0.05)
    assert dm.mean_life_from_wear(15.65, 30, (15.65 - 7.62) / 2000, 1e-9) == pytest.approx(3574, abs=0.5)


def test_method_1_at_the_limit_and_without_wear():
    lives = dm.mean_life_from_wear([30, 31, 31, 5, 5, np.nan], 30, [1, 1, 0, 0, -1, 1], 0.6)
    np.testing.assert_array_equal(lives, [0, 0, 0, np.nan, np.nan, np.nan])


def test_method_2_of_the_paper():
    assert dm.mean_residual_life(8000, 10001, 0.63) == pytest.approx(7626.21, abs=0.005)
    assert dm.gamma_residual_life(8000, 10001, 0.63, 0.9) == pytest.approx(880.22, abs=0.005)


@pytest.mark.parametrize("nu", [0.1, 0.63, 5])
def test_agrees_with_scipy_where_that_is_accurate(nu):
    reference, shares = stats.fatiguelife(nu, scale=40), np.array([0.001, 0.1, 0.5, 0.99])
    times = reference.ppf(shares)
    np.testing.assert_allclose(dm.quantile(shares, 40, nu), times)
    np.testing.assert_allclose(dm.cdf(times, 40, nu), shares)
    np.testing.assert_allclose(dm.logsf(times, 40, nu), reference.logsf(times))
    np.testing.assert_allclose(dm.logpdf(times, 40, nu), reference.logpdf(times))
    assert dm.mean(40, nu) == pytest.approx(reference.mean())


def test_far_tail_is_finite():
    assert dm.logsf(10, 1, 0.05) == pytest.approx(-1624.96, abs=0.005)


def test_ends_of_the_range():
    np.testing.assert_array_equal(dm.cdf([-1, 0, np.inf], 5, 0.5), [0, 0, 1])
    np.testing.assert_array_equal(dm.logpdf([0, np.inf], 5, 0.5), [-np.inf, -np.inf])
    np.testing.assert_array_equal(dm.quantile([0, 1], 5, 0.5), [0, np.inf])
    assert dm.mean_residual_life(0, 5, 0.5) == pytest.approx(dm.mean(5, 0.5))
    assert dm.gamma_residual_life(0, 5, 0.5, 0.9) == pytest.approx(dm.quantile(0.1, 5, 0.5))


def test_bad_parameters_give_nan_for_that_entry_only():
    lives = dm.mean_residual_life(1, [5, 0, 5, np.nan], [0.5, 0.5, -1, 0.5])
    np.testing.assert_array_equal(np.isnan(lives), [False, True, True, True])


@pytest.mark.parametrize("nu", [0.005, 0.05, 0.63, 20])
@pytest.mark.parametrize("age", [0.2, 1, 3, 100])
def test_mean_residual_life_is_the_integral_of_survival(age, nu):
    def survival(log_ahead):
        return np.exp(dm.logsf(age + np.exp(log_ahead), 1, nu) - dm.logsf(age, 1, nu) + log_ahead)

    integral, _ = integrate.quad(survival, -30, 12, points=np.arange(-12, 10), limit=500)
    assert dm.mean_residual_life(age, 1, nu) == pytest.approx(integral, rel=1e-6)


@pytest.mark.parametrize("nu", [1e-4, 0.5, 30])
def test_the_very_old_have_an_exponential_life(nu):
    assert dm.mean_residual_life(1e14, 1, nu) == pytest.approx(2 * nu**2, rel=1e-6)
    assert dm.gamma_residual_life(1e14, 1, nu, 0.9) == pytest.approx(-2 * nu**2 * np.log(0.9), rel=1e-6)


@given(st.floats(0, 50), st.floats(0.01, 20), st.floats(0.01, 0.999))
def test_gamma_life_is_survived_with_probability_gamma(age, nu, gamma):
    left = dm.gamma_residual_life(age, 1, nu, gamma)
    assert np.exp(dm.logsf(age + left, 1, nu) - dm.logsf(age, 1, nu)) == pytest.approx(gamma, rel=1e-6)
