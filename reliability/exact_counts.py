"""Exact intervals and tests for small counts."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betaincinv, gammainc, gammaincc, gammaincinv

Floats = NDArray[np.float64]


def binomial_interval(passed: ArrayLike, tried: ArrayLike, confidence: float = 0.95) -> tuple[Floats, Floats]:
    """The two-sided Clopper-Pearson interval for a share."""
    passed, failed, tail = np.asarray(passed), np.subtract(tried, passed), (1 - confidence) / 2
    low = np.where(passed == 0, 0.0, betaincinv(passed, failed + 1, tail))
    high = np.where(failed == 0, 1.0, betaincinv(passed + 1, failed, 1 - tail))
    return low, high


def poisson_interval(seen: ArrayLike, confidence: float = 0.95) -> tuple[Floats, Floats]:
    """The two-sided Garwood interval for a Poisson mean."""
    seen, tail = np.asarray(seen), (1 - confidence) / 2
    return np.where(seen == 0, 0.0, gammaincinv(seen, tail)), gammaincinv(seen + 1, 1 - tail)


def poisson_at_least(seen: ArrayLike, mean: ArrayLike) -> Floats:
    """The chance of this many or more."""
    return np.where(np.equal(seen, 0), 1.0, gammainc(seen, mean))


def poisson_two_sided(seen: ArrayLike, mean: ArrayLike) -> Floats:
    """Twice the smaller tail: the p-value that agrees with `poisson_interval`."""
    at_most = gammaincc(np.add(seen, 1), mean)
    return np.minimum(1, 2 * np.minimum(poisson_at_least(seen, mean), at_most))
