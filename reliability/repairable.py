"""Failure histories of repairable assets.

Failures are a Poisson process: steady for the MTBF and the trend tests' null, a power law for Crow-AMSAA.
"""

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from reliability.exact_counts import poisson_at_least, poisson_interval

_Floats = NDArray[np.float64]
# Peers are learnt without this share of the fleet at most, so that a few bad assets do not hide each other.
_MOST_OUTLIER_SHARE = 0.01
_OUTLIER_CHANCE = 1e-3


def mtbf_interval(
    uptime_h: ArrayLike, n_failures: ArrayLike, confidence: float = 0.9
) -> tuple[_Floats, _Floats]:
    """The two-sided interval of the mean time between failures, in hours, for a record that ends on a date.

    With n failures in T hours of service it runs from 2T / χ²(1 - α/2; 2n + 2) to 2T / χ²(α/2; 2n).
    The upper end is infinite when there was no failure.
    """
    fewest, most = poisson_interval(n_failures, confidence)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.divide(uptime_h, most), np.divide(uptime_h, fewest)


def laplace_trend(ages: ArrayLike, observed: float) -> float:
    """U = (mean(t) - T/2) / (T √(1 / 12n)), for failures at `ages` t in a record of length T, in one unit.

    U is standard normal if the rate is constant, and positive if failures come ever faster.
    """
    ages = np.asarray(ages, float)
    return float((ages.mean() / observed - 0.5) * np.sqrt(12 * len(ages)))


def crow_amsaa(ages: ArrayLike, observed: float) -> tuple[float, float]:
    """The power law's shape β = n / Σ ln(T / t), and the chance of one as large if the rate is constant.

    `ages` t and the record's length T share a unit. Above 1, failures come ever faster. The chance is exact:
    at a constant rate, 2 Σ ln(T / t) is χ² with 2n degrees of freedom.
    """
    ages = np.asarray(ages, float)
    with np.errstate(divide="ignore"):
        total = np.log(observed / ages).sum()
        return float(len(ages) / total), float(scipy.special.gammainc(len(ages), total))


def against_peers(counts: ArrayLike, exposure: ArrayLike, prior_exposure: float) -> tuple[_Floats, _Floats]:
    """For each asset, the failures that its peers would have in its place, and the chance of its own or more.

    `exposure` is time in service, or length times time. One failure in `prior_exposure`, in the same unit,
    stands in for peers where there are few. The count is negative binomial: Poisson, with a gamma rate
    whose squared variation is 1 / (peers' failures) plus the spread between the peers themselves.
    """
    counts, exposure = np.asarray(counts, float), np.asarray(exposure, float)

    def learn(peer: NDArray[np.bool_]) -> tuple[_Floats, _Floats]:
        n_failures = 1 + counts[peer].sum() - counts * peer
        return n_failures, exposure * n_failures / (prior_exposure + exposure[peer].sum() - exposure * peer)

    peer = np.ones(len(counts), bool)
    plain_chance = poisson_at_least(counts, learn(peer)[1])
    worst = np.argsort(plain_chance, kind="stable")[: max(2, int(_MOST_OUTLIER_SHARE * len(counts)))]
    peer[worst] = plain_chance[worst] >= _OUTLIER_CHANCE
    n_failures, expected = learn(peer)
    excess, scale = ((counts - expected) ** 2 - counts) * peer, expected**2 * peer
    spread = np.maximum(excess.sum() - excess, 0) / (1 + scale.sum() - scale)
    shape = 1 / (1 / n_failures + spread)
    chance = scipy.special.betainc(np.maximum(counts, 1), shape, expected / (expected + shape))
    return expected, np.where(counts == 0, 1.0, chance)


def densest_stretch(km: ArrayLike, width_km: float) -> tuple[int, float, float]:
    """The most failures that lie within `width_km` of each other, and the km of the first and the last."""
    km = np.sort(np.asarray(km, float))
    ends = np.searchsorted(km, km + width_km + 1e-9)
    first = int(np.argmax(ends - np.arange(len(km))))
    return int(ends[first]) - first, float(km[first]), float(km[ends[first] - 1])
