"""Signs that a log of demands is missing entries: long silences, and far too few demands."""

import numpy as np
import scipy
from numpy.typing import NDArray

from reliability.demand import Integers, Log
from reliability.spares import Floats

# A log has stopped if it has demands on this many days, and steady demand would so seldom end as quietly.
LEAST_DAYS_TO_STOP, STOP_SIGNIFICANCE = 5, 0.001
# A log speaks for itself with demands on this many days, the first and the last this far apart.
STEADY_DAYS, STEADY_SPAN_H = 10, 28 * 24
# Any other is too thin if the prior rate would give so few demands less often than this.
THIN_SIGNIFICANCE = 0.05


def live_span_h(log: Log) -> Floats:
    """Each log's span, less a closing silence that is implausible at its earlier rate.

    Steady demand puts all its `n` days in the first share `s` of a log with chance `s^n`. One day is
    discounted, as it may have set the log's start.
    """
    n_days, _, last_h = _days_with_demand(log)
    live_h = np.minimum(last_h + log.resolution_h, log.span_h)
    chance = (live_h / np.maximum(log.span_h, log.resolution_h)) ** np.maximum(n_days - 1, 0)
    return np.where((n_days >= LEAST_DAYS_TO_STOP) & (chance < STOP_SIGNIFICANCE), live_h, log.span_h)


def close_outage(log: Log, most_h: Floats) -> Log:
    """Cuts up to `most_h` from each log's longest silence between two demands, if that is implausible.

    Of the `n` steps between steady demands, one takes the share `s` of the whole with a chance of at most
    `n (1 - s)^(n - 1)`.
    """
    n_days, first_h, last_h = _days_with_demand(log)
    order = np.lexsort((log.time_h, log.pool))
    pool, time_h = log.pool[order], log.time_h[order]
    step_h = np.where(np.diff(pool, prepend=-1) == 0, np.diff(time_h, prepend=0), 0)
    longest_h, resumed_h = np.zeros_like(log.span_h), np.zeros_like(log.span_h)
    np.maximum.at(longest_h, pool, step_h)
    np.maximum.at(resumed_h, pool, time_h * (step_h == longest_h[pool]))
    share = longest_h / np.maximum(last_h - first_h, log.resolution_h)
    chance = (n_days - 1) * (1 - share) ** np.maximum(n_days - 2, 0)
    is_outage = (n_days >= STEADY_DAYS) & (chance < STOP_SIGNIFICANCE)
    cut_h = np.minimum(longest_h - log.resolution_h, most_h).clip(0) * is_outage
    shift_h = cut_h[log.pool] * (log.time_h >= resumed_h[log.pool])
    return log._replace(time_h=log.time_h - shift_h, span_h=log.span_h - cut_h)


def is_too_thin(log: Log, prior_per_h: Floats) -> NDArray[np.bool_]:
    """Whether each log is implausibly far below the prior rate λ, per hour, and too slight to overrule it.

    The test is the Poisson tail: `P(N ≤ units logged) < 0.05`, for a mean of λ times the log's span in hours.
    """
    n_days, first_h, last_h = _days_with_demand(log)
    is_steady = (n_days >= STEADY_DAYS) & (last_h - first_h >= STEADY_SPAN_H)
    chance = scipy.special.pdtr(log.per_pool(log.quantity), prior_per_h * log.span_h)
    return ~is_steady & (chance < THIN_SIGNIFICANCE)


def _days_with_demand(log: Log) -> tuple[Integers, Floats, Floats]:
    """How many each pool has, so that a batch counts once; and the times of its first and last demands."""
    first_h, last_h = log.span_h.copy(), np.zeros_like(log.span_h)
    np.minimum.at(first_h, log.pool, log.time_h)
    np.maximum.at(last_h, log.pool, log.time_h)
    n_pools = len(log.span_h)
    pool_days = np.unique((log.time_h // 24).astype(np.int64) * n_pools + log.pool)
    return np.bincount(pool_days % n_pools, minlength=n_pools), first_h, last_h
