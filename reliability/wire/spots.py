"""Finds the places that wear more than their section, and their wear in each survey."""

from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability.wire.cells import first_peaks, masked_mean, runs_of
from reliability.wire.history import Wire
from reliability.wire.stack import Stack

# Among thousands of readings, noise alone reaches about four standard deviations.
NOISE_SIGMAS = 5
# More scatter than this may be the wire's own roughness, which is wear.
MOST_NOISE_MM2 = 0.4
LEAST_EXCESS_MM2 = 0.1
# A section's worst few spots are always followed, and the rest if they are at this share of the limit, stand
# this many mean deviations above the mean, or have grown this much since the survey before.
MOST_SPOTS, ALWAYS_SPOTS = 20, 4
NEAR_SHARE, PROMINENCE, GROWING_RATIO = 0.7, 6, 1.2
BRIDGE_CELLS = 2
SEAM_CELLS = 5
# A spot is looked for this far around its own cells, and at most that far from its peak.
MARGIN_CELLS = 2
REACH_CELLS = 10
PLATEAU_CELLS = 2
# With one reading a cell, the tip is above the best reading by this share of its drop to the next best:
# between a parabola's sixth and a V's half.
TIP_SHARE, MOST_TIP_SHARE = 1 / 4, 0.03
# A hand reading under this share of what the laser found has missed the spot.
HAND_SHARE = 0.9
HEALED_SHARE = 0.8


class Spots(NamedTuple):
    """Each spot's section, worst cell and length in cells, and its wear in each survey."""

    section: NDArray
    cell: NDArray
    n_cells: NDArray
    # spot x survey; NaN where a survey did not see this wire here
    series_mm2: NDArray


def find_spots(stack: Stack, wire: Wire, mean_mm2: NDArray, limit_mm2: NDArray, least_ratio: float) -> Spots:
    """Runs of cells past `least_ratio` times the mean or past the limit, and each section's worst place.

    The worst place counts however little it stands out, if it is more than noise: it may well govern.
    """
    peak = np.nan_to_num(wire.peak_mm2, nan=-1)
    noise, level_noise = (
        np.take_along_axis(values.astype(np.float32), wire.peak_survey, axis=1)
        for values in (_gauge_noise_mm2(stack), _gauge_noise_mm2(stack) / np.sqrt(stack.readings_per_cell))
    )
    mean, limit = mean_mm2[:, None].astype(np.float32), limit_mm2[:, None].astype(np.float32)
    stands_out = peak > mean + np.maximum(NOISE_SIGMAS * noise, LEAST_EXCESS_MM2)
    broadly = (peak >= 0) & (wire.seen_mm2 > mean + np.maximum(NOISE_SIGMAS * level_noise, LEAST_EXCESS_MM2))
    # Beside a seam, a slight excess is likelier to be the neighbour's wire than a spot.
    cells = np.arange(peak.shape[1])
    at_seam = wire.by_laser & ((cells < SEAM_CELLS) | (cells >= stack.n_cells[:, None] - SEAM_CELLS))
    candidate = (stands_out | broadly) & ~at_seam
    worst = candidate & (peak == np.where(candidate, peak, -1).max(1, keepdims=True))
    hot = worst | (stands_out & (peak >= least_ratio * mean)) | (peak >= limit)
    section, first, last = runs_of(hot, BRIDGE_CELLS)
    if not len(section):
        return Spots(section, first, last, np.zeros((0, stack.dense.shape[1])))

    starts = np.r_[0, np.cumsum(last - first)]
    cells = np.arange(starts[-1]) + np.repeat(first - starts[:-1], last - first)
    cell = cells[first_peaks(peak[np.repeat(section, last - first), cells], starts)]
    order = np.lexsort((-peak[section, cell], section))
    rank = np.arange(len(order)) - np.searchsorted(section[order], section[order])
    kept = np.sort(order[(rank < MOST_SPOTS) | (peak[section, cell] >= limit_mm2[section])[order]])
    section, first, last, cell = section[kept], first[kept], last[kept], cell[kept]
    series_mm2 = _series(stack, wire, section, cell, first, last)

    # Uneven wire has many lesser peaks, which will not come first unless they begin to grow.
    unevenness = masked_mean(abs(wire.seen_mm2 - mean), ~np.isnan(wire.seen_mm2))[section]
    wear_mm2, before_mm2 = peak[section, cell], _before_last(series_mm2)
    matters = (
        (rank[np.argsort(order)][kept] < ALWAYS_SPOTS)
        | (wear_mm2 >= NEAR_SHARE * limit_mm2[section])
        | (wear_mm2 > mean_mm2[section] + PROMINENCE * unevenness)
        | (wear_mm2 > GROWING_RATIO * before_mm2)
    )
    return Spots(section[matters], cell[matters], (last - first)[matters], series_mm2[matters])


def _before_last(series_mm2: NDArray) -> NDArray:
    seen = ~np.isnan(series_mm2)
    earlier = seen.cumsum(1) < seen.sum(1, keepdims=True)
    return np.fmax.reduce(np.where(earlier, series_mm2, np.nan), axis=1)


def _gauge_noise_mm2(stack: Stack) -> NDArray:
    return np.minimum(stack.noise_mm2, MOST_NOISE_MM2)


def _series(
    stack: Stack, wire: Wire, section: NDArray, cell: NDArray, first: NDArray, last: NDArray
) -> NDArray:
    offsets = np.arange(-REACH_CELLS, REACH_CELLS + 1)
    cells = cell[:, None] + offsets
    inside = (cells >= first[:, None] - MARGIN_CELLS) & (cells < last[:, None] + MARGIN_CELLS)
    peaks = stack.windows(stack.peak_mm2, section, cell, REACH_CELLS)
    series = reduce(np.fmax, np.moveaxis(np.where(inside[:, None, :], peaks, np.nan), 2, 0)).astype(float)
    # The greatest of n noisy readings overstates the wear by about ln(n) / 2 standard deviations.
    noise_mm2 = _gauge_noise_mm2(stack)[section]
    levels = stack.windows(stack.level_mm2, section, cell, PLATEAU_CELLS)
    n_alike = (levels > (series - 2 * noise_mm2)[:, :, None]).sum(2) * stack.readings_per_cell[section]
    excess_mm2 = noise_mm2 * np.log(np.maximum(n_alike, 1)) / 2
    # And readings that are far apart miss the tip of a pointed spot.
    beside_mm2 = np.sort(np.nan_to_num(levels, nan=-1), axis=2)[:, :, -2]
    tip_mm2 = np.clip(TIP_SHARE * (series - beside_mm2), 0, MOST_TIP_SHARE * series) * stack.dense[section]
    series = np.maximum(series - excess_mm2 + tip_mm2 / stack.readings_per_cell[section], 0)

    surveys, dense = np.arange(stack.dense.shape[1]), stack.dense[section]
    sees_peak = ~np.isnan(peaks[:, :, REACH_CELLS]) | ~dense
    series[~sees_peak | (surveys < wire.first_survey[section, cell][:, None])] = np.nan
    laser_so_far = np.fmax.accumulate(np.where(dense, series, np.nan), axis=1)
    series[~dense & (series < HAND_SHARE * laser_so_far)] = np.nan
    # Wear does not heal, so a reading that all of several later ones are far below was wrong.
    backwards = series[:, :0:-1]
    later_mm2, n_later = (
        np.fmax.accumulate(backwards, axis=1)[:, ::-1],
        (~np.isnan(backwards)).cumsum(1)[:, ::-1],
    )
    series[:, :-1][(n_later > 1) & (later_mm2 < HEALED_SHARE * series[:, :-1] - 1)] = np.nan
    return series
