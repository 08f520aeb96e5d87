"""The worst wear that may lie between a section's hand readings."""

import numpy as np
import scipy
from numpy.typing import NDArray

from reliability.degradation.life import Z90

# Wear is about as varied as if it were drawn afresh this often along the wire.
TEXTURE_M = 5
# The variation assumed of a wire, as a share of its mean, and how many readings that assumption is worth.
USUAL_VARIATION, PRIOR_READINGS = 0.3, 1
# A few readings show a wire's variation poorly, so that of enough other sections is worth this many more.
FLEET_READINGS, LEAST_SECTIONS = 10, 5
# The standard deviation of the greatest of many normal draws, in theirs.
PEAK_SD = 0.45
# With fewer readings the likeliest peak is left as the worst that they show.
LEAST_READINGS = 8


def unseen_peak_ratios(length_m: NDArray, n_points: NDArray, variation: NDArray) -> NDArray:
    """The ratio of a section's worst wear to its mean, at 90, 50 and 10 %, as section x 3.

    Wear is taken as lognormal, with the coefficient of `variation` that the readings show. The expected
    greatest of N normal draws is at `Φ⁻¹((N - 3/8) / (N + 1/4))` (Blom's rule). Its doubt adds that of a mean
    and a standard deviation from `n_points` readings. NaN where there are none.
    """
    if not (n_points > 0).any():
        return np.full((len(n_points), 3), np.nan)
    n_places = np.maximum(length_m / TEXTURE_M, 2)
    peak = scipy.special.ndtri((n_places - 0.375) / (n_places + 0.25))
    spare = np.maximum(n_points - 1, 0)
    variation = np.nan_to_num(variation)
    if np.count_nonzero(telling := n_points >= LEAST_READINGS) >= LEAST_SECTIONS:
        usual = np.median(variation[telling])
        variation = np.sqrt((spare * variation**2 + FLEET_READINGS * usual**2) / (spare + FLEET_READINGS))
    wary = np.sqrt((spare * variation**2 + PRIOR_READINGS * USUAL_VARIATION**2) / (spare + PRIOR_READINGS))
    doubt = Z90 * np.sqrt(PEAK_SD**2 + 1 / np.maximum(n_points, 1) + peak**2 / (2 * (spare + PRIOR_READINGS)))
    shown = np.where(n_points >= LEAST_READINGS, variation, 0)
    sigmas = np.sqrt(np.log1p(np.array([np.maximum(wary, shown), shown, shown]) ** 2))
    ratios = np.exp(sigmas * np.array([peak + doubt, peak, np.maximum(peak - doubt, 0)]) - sigmas**2 / 2)
    return np.where(n_points > 0, np.maximum(ratios, 1), np.nan).T
