"""A track's runs as arrays of run x block, a block being a few cells of one section."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability.wire.cells import runs_of

BLOCK_CELLS = 8
# This many blocks make a stretch, across gaps of up to that many. Fewer are judged cell by cell.
LEAST_BLOCKS, BRIDGE_BLOCKS = 3, 4


class Blocks(NamedTuple):
    """Runs are oldest first, and blocks in order along the track."""

    # run x block, NaN where the run has no readings. Depth is negative above new wire's height.
    depth_mm: NDArray
    roughness_mm: NDArray
    # run x block: whether new wire is reported there since the run before.
    relaid: NDArray
    # run
    time_days: NDArray
    # block
    section: NDArray
    # section: when its wire was new; NaN if that is not known.
    new_days: NDArray


def area(depth_mm: NDArray) -> NDArray:
    """Depth to the power 1.5: about in proportion to the worn area, and so to the wire's age."""
    depth_mm = np.maximum(depth_mm, 0)
    return depth_mm * np.sqrt(depth_mm)


def section_means(section: NDArray, values: NDArray, n_sections: int) -> NDArray:
    known = ~np.isnan(values)
    counts = np.bincount(section[known], minlength=n_sections)
    return np.bincount(section[known], values[known], n_sections) / np.where(counts > 0, counts, np.nan)


def lower_median(values: NDArray) -> NDArray:
    """Along the first axis, leaving out NaN."""
    n_known = np.count_nonzero(~np.isnan(values), axis=0)
    return np.take_along_axis(np.sort(values, axis=0), np.maximum(n_known - 1, 0)[None] // 2, axis=0)[0]


def usual_rates(blocks: Blocks) -> NDArray:
    """Each section's usual gain of `area` a day, which one bad run does not bend; NaN if nothing tells."""
    n_sections = len(blocks.new_days)
    last, last_days = np.full((2, len(blocks.section)), np.nan)
    rates, by_age = [], []
    for depth_mm, day in zip(blocks.depth_mm, blocks.time_days, strict=True):
        now = area(depth_mm)
        waited = np.where(day - last_days >= 14, day - last_days, np.nan)
        rates.append(section_means(blocks.section, (now - last) / waited, n_sections))
        age_days = np.where(day - blocks.new_days > 90, day - blocks.new_days, np.nan)
        by_age.append(section_means(blocks.section, now, n_sections) / age_days)
        seen = ~np.isnan(now)
        last[seen], last_days[seen] = now[seen], day
    # All the estimates from the age have one vote, as they share their error.
    votes = np.vstack([*rates, -lower_median(-np.array(by_age))])
    return lower_median(np.where(votes > 0, votes, np.nan))


def expected_gain_mm(depth_mm: NDArray, waited_days: NDArray, section: NDArray, rates: NDArray) -> NDArray:
    """How much deeper each block should be after the wait, wearing in proportion to its present wear."""
    now = area(depth_mm) + 1e-3
    gain = now / section_means(section, now, len(rates))[section] * rates[section] * waited_days
    return _depth_mm(now + gain) - _depth_mm(now)


def _depth_mm(areas: NDArray) -> NDArray:
    """The inverse of `area`, good to a nanometre and far quicker than a cube root."""
    return np.exp(np.log(np.square(areas, dtype=np.float32)) / 3)


def stretches(
    clear: NDArray, slight: NDArray, least: int = LEAST_BLOCKS, bridge: int = BRIDGE_BLOCKS
) -> NDArray:
    """The runs of `slight` blocks that hold `least` `clear` ones, and a block more at each end."""
    found = np.zeros(len(clear), bool)
    if clear.any():
        _, first, last = runs_of((slight | (clear > 0))[None], bridge)
        totals = np.append(0, np.cumsum(clear))
        enough = totals[last] - totals[first] >= np.maximum(least, (last - first) / 10)
        for low, high in zip(first[enough], last[enough], strict=True):
            found[max(low - 1, 0) : high + 1] = True
    return found


def block_means(cell_starts: NDArray, position_cells: NDArray, *values: NDArray) -> tuple[NDArray, NDArray]:
    """Where each survey's blocks begin, and the mean of each of `values` per block.

    A block that its readings span less than half of is NaN, as its mean would not compare with another run's.
    """
    n_blocks = -(-np.diff(cell_starts) // BLOCK_CELLS)
    block_starts = np.r_[0, np.cumsum(n_blocks)]
    first_cells = np.repeat(cell_starts[:-1] - BLOCK_CELLS * block_starts[:-1], n_blocks)
    edges = np.append(first_cells + BLOCK_CELLS * np.arange(block_starts[-1]), cell_starts[-1])
    bounds = np.searchsorted(position_cells, edges)
    filled = np.flatnonzero(np.diff(bounds))
    starts, counts = bounds[filled], np.diff(bounds)[filled]
    means = np.full((len(values), block_starts[-1]), np.nan, np.float32)
    if len(filled):
        spanned = (position_cells[starts + counts - 1] - position_cells[starts]) * (counts + 1) / counts
        counts = np.where(spanned >= 0.45 * np.diff(edges)[filled], counts, np.nan)
        means[:, filled] = [np.add.reduceat(each, starts) / counts for each in values]
    return block_starts, means
