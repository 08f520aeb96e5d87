"""How many spares cover the demand of one resupply time (Dubynets and Momot 2003, and its extension)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betainc, gammaincc

Floats = NDArray[np.float64]

# Where the search gives up; no fleet is this large.
LARGEST_STOCK = 2.0**52
# Below this relative excess of variance over mean, the two distributions agree to rounding error.
POISSON_EXCESS = 1e-9


def expected_demand(
    in_service: ArrayLike, lead_time_h: ArrayLike, mtbf_h: ArrayLike, needless_swap_factor: float
) -> Floats:
    """Mean demand in one resupply time, `a = K n T / MTBF`."""
    return needless_swap_factor * np.asarray(in_service, float) * np.asarray(lead_time_h, float) / mtbf_h


def p_no_shortage(
    stock: ArrayLike, mean: ArrayLike, variance: ArrayLike | None = None, p_fitted_in_time: float = 1.0
) -> Floats:
    """Chance that the stock meets all demand in one resupply time, and each spare is fitted in time.

    With no variance, or one equal to the mean, it is the paper's equation 4, `exp(-a) Σ (Va)^k / k!`.
    With a greater variance the same sum runs over a negative binomial demand.
    """
    mean, first_short = np.asarray(mean, float), np.asarray(stock, float) + 1
    poisson = np.exp(-mean * (1 - p_fitted_in_time)) * gammaincc(first_short, mean * p_fitted_in_time)
    if variance is None:
        return poisson
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = np.asarray(variance, float) / mean - 1
        shape, late = mean / excess, excess * (1 - p_fitted_in_time)
        spread = np.exp(-shape * np.log1p(late)) * betainc(shape, first_short, (1 + late) / (1 + excess))
    return np.where(excess > POISSON_EXCESS, spread, poisson)


def least_stock(chance: Callable[[Floats], Floats], target: float, n_pools: int) -> Floats:
    """For each pool, the least stock whose `chance` meets the target; NaN where no stock does."""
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
    """The least stock for which `p_no_shortage` meets the target; NaN where it is out of reach."""
    return least_stock(
        lambda stock: p_no_shortage(stock, mean, variance, p_fitted_in_time), target, np.size(mean)
    )
