import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from reliability.demand import Log, learn_demand, slide_window
from reliability.spares import least_stock


def daily_log(counts):
    counts = np.atleast_2d(counts)
    pool, day = np.nonzero(counts)
    n_pools, n_days = counts.shape
    return Log(pool, day * 24.0, counts[pool, day], np.full(n_pools, n_days * 24.0), np.full(n_pools, 24.0))


def learn(counts, lead_days=1, prior_per_day=np.nan, scale=1):
    log = daily_log(counts)
    each = np.ones(len(log.span_h))
    return learn_demand(log, each * lead_days * 24, each * prior_per_day / 24, each * 2, scale)


def stock(demand):
    return least_stock(demand.p_no_shortage, 0.99, len(demand.mean))


@given(
    st.lists(st.lists(st.integers(0, 5), min_size=12, max_size=12), min_size=1, max_size=4),
    st.integers(1, 12),
)
def test_sliding_windows_agree_with_counting_each_one(counts, days):
    counts = np.array(counts)
    held = sum(np.roll(counts, shift, axis=1) for shift in range(days))
    windows = slide_window(daily_log(counts), np.full(len(counts), days * 24.0))
    assert windows.mean(windows.level**2) == pytest.approx((held**2).mean(axis=1))
    assert windows.mean(windows.level > 3) == pytest.approx((held > 3).mean(axis=1))


def test_steady_demand_gives_the_gamma_poisson_prediction():
    demand = learn((np.arange(400) % 10 == 0).astype(int), prior_per_day=0.2)
    shape, days = 40 + 2, 400 + 2 / 0.2
    assert demand.mean == pytest.approx(shape / days)
    assert demand.variance == pytest.approx(stats.nbinom.var(shape, days / (days + 1)))


def test_an_empty_log_lowers_the_prior_rate_but_not_to_nothing():
    assert learn(np.zeros(100, int), prior_per_day=0.5).mean == pytest.approx(2 / (100 + 2 / 0.5))
    assert learn(np.zeros(100, int)).mean == pytest.approx(0.5 / 100)


def test_a_hopeful_prior_cannot_outvote_the_log():
    assert learn((np.arange(400) % 10 == 0).astype(int), prior_per_day=1e-4).mean == pytest.approx(
        0.1, rel=0.02
    )


def test_scale_multiplies_the_log_and_not_the_prior():
    counts = (np.arange(400) % 10 == 0).astype(int)
    assert learn(counts, prior_per_day=0.125, scale=1.25).mean == pytest.approx(0.125)


@pytest.mark.parametrize("lead_days", [1, 7, 60])
def test_poisson_logs_cost_little_more_than_the_true_poisson_stock(lead_days):
    per_day = np.geomspace(0.2, 8, 200) / lead_days
    needed = stock(learn(np.random.default_rng(1).poisson(per_day[:, None], (200, 1500)), lead_days))
    assert stats.poisson.cdf(needed, per_day * lead_days).mean() >= 0.99
    assert needed.sum() <= 1.12 * stats.poisson.ppf(0.99, per_day * lead_days).sum()


@pytest.mark.parametrize("lead_days", [1, 30])
def test_batches_reach_the_target(lead_days):
    random = np.random.default_rng(2)
    counts = random.negative_binomial(0.5 / lead_days, 1 / 5, (200, 1500))
    demand = learn(counts, lead_days)
    assert np.median(demand.burstiness) == pytest.approx(5, rel=0.15)
    assert 0.985 <= stats.nbinom.cdf(stock(demand), 0.5, 1 / 5).mean() <= 0.996


def test_a_cluster_is_a_burst_only_at_a_lead_time_that_spans_it():
    counts = (np.arange(2000) % 200 < 8).astype(int)
    assert learn(counts, 1).burstiness == 1
    assert learn(counts, 30).burstiness > 5


def test_the_stock_covers_a_batch_that_history_keeps_showing():
    demand = learn(10 * (np.arange(2000) % 50 == 0))
    assert stock(demand) == 10
    assert demand.p_no_shortage(np.array([9.0])) < 0.99


def test_a_rise_in_demand_is_followed_and_a_fall_is_not():
    counts = np.random.default_rng(3).poisson(np.repeat([0.2, 0.2, 0.2, 1], 200))
    demand = learn([counts, counts[::-1]])
    assert demand.rising.tolist() == [True, False]
    assert demand.mean == pytest.approx([1, 0.4], rel=0.15)
