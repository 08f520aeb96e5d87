"""Exact intervals and tests for small counts."""

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def binomial_interval(passed: ArrayLike, tried: ArrayLike, confidence: float = 0.95) -> tuple[Floats, Floats]:
    """The two-sided Clopper-Pearson (1934) interval for a share, from k passed of n tried.

    Its ends are the quantiles α/2 of Beta(k, n - k + 1) and 1 - α/2 of Beta(k + 1, n - k), where α = 1 -
    confidence.
    """
    passed, failed, tail = np.asarray(passed), np.subtract(tried, passed), (1 - confidence) / 2
    low = np.where(passed == 0, 0.0, scipy.special.betaincinv(passed, failed + 1, tail))
    high = np.where(failed == 0, 1.0, scipy.special.betaincinv(passed + 1, failed, 1 - tail))
    return low, high


def poisson_interval(seen: ArrayLike, confidence: float = 0.95) -> tuple[Floats, Floats]:
    """The two-sided Garwood (1936) interval for a Poisson mean, from k events seen.

    Its ends are the quantiles α/2 of Gamma(k) and 1 - α/2 of Gamma(k + 1), where α = 1 - confidence.
    """
    seen, tail = np.asarray(seen), (1 - confidence) / 2
    low = np.where(seen == 0, 0.0, scipy.special.gammaincinv(seen, tail))
    return low, scipy.special.gammaincinv(seen + 1, 1 - tail)


def poisson_at_least(seen: ArrayLike, mean: ArrayLike) -> Floats:
    """The chance of k events or more, `1 - exp(-m) Σ(j < k) m^j / j!`, for a Poisson mean m."""
    return np.where(np.equal(seen, 0), 1.0, scipy.special.gammainc(seen, mean))


def poisson_two_sided(seen: ArrayLike, mean: ArrayLike) -> Floats:
    """Twice the smaller tail: the p-value that agrees with `poisson_interval`."""
    at_most = scipy.special.gammaincc(np.add(seen, 1), mean)
    return np.minimum(1, 2 * np.minimum(poisson_at_least(seen, mean), at_most))
