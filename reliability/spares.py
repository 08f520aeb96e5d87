"""How many spares cover the demand of one resupply time (Dubynets and Momot 2003, and its extension)."""

from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# Where the search gives up; no fleet is this large.
LARGEST_STOCK = 2.0**52
# Below this relative excess of variance over mean, the two distributions agree to rounding error.
POISSON_EXCESS = 1e-9


def expected_demand(
    in_service: ArrayLike, lead_time_h: ArrayLike, mtbf_h: ArrayLike, needless_swap_factor: float
) -> Floats:
    """Mean demand, in units, in one resupply time: `a = K n T / MTBF` (Dubynets and Momot 2003).

    n relays are in service, and K are swapped for each that has failed. T and MTBF are in hours.
    """
    return needless_swap_factor * np.asarray(in_service, float) * np.asarray(lead_time_h, float) / mtbf_h


def p_no_shortage(
    stock: ArrayLike, mean: ArrayLike, variance: ArrayLike | None = None, p_fitted_in_time: float = 1.0
) -> Floats:
    """Chance that the stock meets all demand in one resupply time, and each spare is fitted in time.

    With no variance, or one equal to the mean, it is the paper's equation 4, `exp(-a) Σ (Va)^k / k!`.
    With a greater variance the same sum runs over a negative binomial demand.
    """
    mean, first_short = np.asarray(mean, float), np.asarray(stock, float) + 1
    enough = scipy.special.gammaincc(first_short, mean * p_fitted_in_time)
    poisson = np.exp(-mean * (1 - p_fitted_in_time)) * enough
    if variance is None:
        return poisson
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = np.asarray(variance, float) / mean - 1
        shape, late = mean / excess, excess * (1 - p_fitted_in_time)
        enough = scipy.special.betainc(shape, first_short, (1 + late) / (1 + excess))
        spread = np.exp(-shape * np.log1p(late)) * enough
    return np.where(excess > POISSON_EXCESS, spread, poisson)


def fill_rate(stock: ArrayLike, mean: ArrayLike, variance: ArrayLike | None = None) -> Floats:
    """The share of one resupply time's demand D that a stock of m units meets: `E[min(D, m)] / E[D]`.

    D is as in `p_no_shortage`. The sum has the closed form `P(D* < m) + m P(D > m) / E[D]`, where D* is D
    itself if that is Poisson, and otherwise the negative binomial whose shape is greater by 1.
    """
    stock, mean = np.asarray(stock, float), np.asarray(mean, float)
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = 0 * mean if variance is None else np.asarray(variance, float) / mean - 1
        met = p_no_shortage(np.maximum(stock - 1, 0), mean + excess, (mean + excess) * (1 + excess)) * (
            stock > 0
        )
        share = met + stock * (1 - p_no_shortage(stock, mean, variance)) / mean
    return np.where(mean == 0, 1.0, np.minimum(share, 1))


def resupply_time_h(delivery_h: ArrayLike, repaired_share: ArrayLike, repair_h: ArrayLike) -> Floats:
    """Mean hours until a drawn spare is made good, when a share r is repaired: `r repair + (1 - r) delivery`.

    By Palm's theorem, the number awaited depends on these times only through their mean. Source: Sherbrooke
    2004, Optimal Inventory Modeling of Systems.
    """
    return np.add(delivery_h, np.multiply(repaired_share, np.subtract(repair_h, delivery_h)))


def least_stock(chance: Callable[[Floats], Floats], target: float, n_pools: int) -> Floats:
    """For each pool, the least m with `chance(m) ≥ target`, by doubling and bisection; NaN where there is
    none.
    """
    reachable = chance(np.full(n_pools, LARGEST_STOCK)) >= target
    too_few, enough = np.full(n_pools, -1.0), np.zeros(n_pools)
    while (short := reachable & (chance(enough) < target)).any():
        too_few, enough = np.where(short, enough, too_few), np.where(short, 2 * enough + 1, enough)
    while (enough - too_few > 1).any():
        middle = np.ceil((too_few + enough) / 2)
        meets = chance(middle) >= target
        too_few, enough = np.where(meets, too_few, middle), np.where(meets, middle, enough)
    return np.where(reachable, enough, np.nan)


def stock_needed(
    mean: ArrayLike, variance: ArrayLike | None = None, target: float = 0.99, p_fitted_in_time: float = 1.0
) -> Floats:
    """The least stock, in units, for which `p_no_shortage` meets the target; NaN where it is out of reach."""
    return least_stock(
        lambda stock: p_no_shortage(stock, mean, variance, p_fitted_in_time), target, np.size(mean)
    )
