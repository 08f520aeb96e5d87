"""Each survey run's height bias, from how all of its sections depart together from their own trends."""

import numpy as np
from numpy.typing import NDArray

LEAST_SURVEYS = 3
LEAST_SECTIONS = 5
# Prior spread of a run's bias, and of the wear that a busy or quiet spell adds, in years of usual wear.
BIAS_SD_MM = 0.03
SPELL_SD_YEARS = 0.15
LEAST_SCATTER_MM2 = 0.02


def run_bias_mm(
    unit: NDArray, run: NDArray, time_years: NDArray, wear_mm2: NDArray, area_per_height_mm: NDArray
) -> NDArray:
    """By how much each reading's run measured too high; NaN where too few sections tell.

    `unit` and `run` are codes from 0. A bias shifts every section by the same height, while real extra wear
    is in proportion to each section's rate; regressing on both keeps real wear out of the correction.
    """

    def per_unit(values: NDArray) -> NDArray:
        return np.bincount(unit, values)[unit]

    count = per_unit(np.ones(len(unit)))
    time, wear = time_years - per_unit(time_years) / count, wear_mm2 - per_unit(wear_mm2) / count
    rate = per_unit(time * wear) / np.maximum(per_unit(time * time), 1e-12)
    residual = wear - rate * time
    usable = (count >= LEAST_SURVEYS) & (area_per_height_mm > 0)
    width = np.where(usable, area_per_height_mm, 0)
    if not usable.any():
        return np.full(len(unit), np.nan)

    def per_run(values: NDArray) -> NDArray:
        return np.bincount(run, values)[run]

    bias_mm, misfit = np.zeros(len(unit)), residual
    for _ in range(3):
        # Reweighted, so that a section in real trouble does not pass for a bias.
        scatter = max(1.48 * float(np.median(abs(misfit[usable]))), LEAST_SCATTER_MM2)
        weight = usable / (scatter**2 + misfit**2 / 4)
        ww, wr = per_run(weight * width**2) + BIAS_SD_MM**-2, per_run(weight * width * rate)
        rr = per_run(weight * rate**2) + SPELL_SD_YEARS**-2
        wy, ry = per_run(weight * width * residual), per_run(weight * rate * residual)
        bias_mm, spell_years = (
            (rr * wy - wr * ry) / (ww * rr - wr**2),
            (ww * ry - wr * wy) / (ww * rr - wr**2),
        )
        misfit = residual - bias_mm * width - spell_years * rate
    # More wear is less height.
    return np.where(per_run(usable.astype(float)) >= LEAST_SECTIONS, -bias_mm, np.nan)
