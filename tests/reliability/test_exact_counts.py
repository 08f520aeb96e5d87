import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reliability.exact_counts import binomial_interval, poisson_at_least, poisson_interval, poisson_two_sided


def test_the_bench_interval_of_the_contactor_study():
    assert binomial_interval(14, 30) == pytest.approx((0.283, 0.657), abs=5e-4)


@given(st.integers(0, 40), st.integers(0, 40), st.sampled_from([0.9, 0.95]))
def test_binomial_interval_matches_scipy(passed, failed, confidence):
    tried = max(passed + failed, 1)
    truth = stats.binomtest(passed, tried).proportion_ci(confidence, method="exact")

    assert binomial_interval(passed, tried, confidence) == pytest.approx((truth.low, truth.high), abs=1e-9)


@pytest.mark.parametrize(("seen", "published"), [(0, (0, 3.689)), (1, (0.025, 5.572)), (10, (4.795, 18.390))])
def test_poisson_interval_matches_the_tables(seen, published):
    assert poisson_interval(seen) == pytest.approx(published, abs=5e-4)


@given(st.integers(0, 60), st.floats(0, 50, allow_subnormal=False))
def test_poisson_tail_matches_the_sum_of_its_terms(seen, mean):
    below = sum(stats.poisson.pmf(range(seen), mean))

    assert poisson_at_least(seen, mean) == pytest.approx(1 - below, abs=1e-12)


def test_the_two_sided_test_turns_at_the_ends_of_the_interval():
    assert poisson_two_sided(7, poisson_interval(7)) == pytest.approx([0.05, 0.05])
    assert poisson_two_sided(7, 7) == 1
