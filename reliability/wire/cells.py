"""Readings condensed to cells a few metres long: all that later work needs of a survey."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

CELL_M = 2.0
MOST_CELLS = 10_000
# A peak's place is kept in these parts of its cell.
PLACE_STEPS = 200


class Cells(NamedTuple):
    """NaN where a cell has no reading."""

    level_mm2: NDArray
    peak_mm2: NDArray
    peak_place: NDArray


def cell_grid(length_m: NDArray) -> tuple[NDArray, NDArray]:
    """Each section's cell length in m, and its number of cells."""
    cell_m = np.maximum(CELL_M, length_m / MOST_CELLS)
    return cell_m, np.maximum(np.ceil(length_m / cell_m - 1e-6), 1).astype(np.int64)


def cell_place(offset_cells: NDArray) -> NDArray:
    """A place within its cell, from 0 to 1, in whole `PLACE_STEPS`."""
    return np.clip(np.rint(offset_cells * PLACE_STEPS), 0, PLACE_STEPS).astype(np.uint8)


def first_peaks(values: NDArray, starts: NDArray) -> NDArray:
    """The index of the greatest value in each run `starts[i]:starts[i + 1]`; no run may be empty."""
    peaks = np.maximum.reduceat(values, starts[:-1])
    at_peak = np.flatnonzero(values == np.repeat(peaks, np.diff(starts)))
    return at_peak[np.searchsorted(at_peak, starts[:-1])]


def condense(position_cells: NDArray, wear_mm2: NDArray, n_cells: int) -> Cells:
    """Mean and worst wear per cell, from readings in order of `position_cells`."""
    cell = position_cells.astype(np.int64)
    starts = np.flatnonzero(np.r_[True, cell[1:] != cell[:-1], True][: len(cell) + 1])
    filled = cell[starts[:-1]]
    blank = np.full(n_cells, np.nan, np.float32)
    cells = Cells(blank, blank.copy(), np.zeros(n_cells, np.uint8))
    peak_at = first_peaks(wear_mm2, starts)
    cells.level_mm2[filled] = np.add.reduceat(wear_mm2, starts[:-1]) / np.diff(starts)
    cells.peak_mm2[filled] = wear_mm2[peak_at]
    cells.peak_place[filled] = cell_place(position_cells[peak_at] - filled)
    return cells


def extend_to_seam(cells: Cells, edge: NDArray, inward: int, reach: int) -> None:
    """Fills the empty cells from each `edge` inward with the first level within `reach`, in place.

    They are empty because the run was out of step, and must not keep what an older run put there.
    """
    index = np.clip(edge[:, None] + inward * np.arange(reach + 1), 0, len(cells.level_mm2) - 1)
    first = (~np.isnan(cells.level_mm2[index])).argmax(1)
    row, step = np.nonzero(np.arange(reach + 1) < first[:, None])
    cells.level_mm2[index[row, step]] = cells.peak_mm2[index[row, step]] = cells.level_mm2[
        index[row, first[row]]
    ]


def runs_of(mask: NDArray, bridge: int = 0) -> tuple[NDArray, NDArray, NDArray]:
    """Row, first and past-last column of each run of True, across gaps of up to `bridge`."""
    row, column = np.divmod(np.flatnonzero(mask), max(mask.shape[1], 1))
    opens = np.ones(len(row) + 1, bool)
    opens[1:-1] = (row[1:] != row[:-1]) | (column[1:] - column[:-1] > bridge + 1)
    return row[opens[:-1]], column[opens[:-1]], column[opens[1:]] + 1


def _count(mask: NDArray) -> NDArray:
    """Along the last axis, several times quicker than `count_nonzero`."""
    return np.bitwise_count(np.packbits(mask, axis=-1)).sum(axis=-1, dtype=np.int64)


def masked_mean(values: NDArray, mask: NDArray) -> NDArray:
    """The mean along the last axis of what `mask` picks; NaN where it picks nothing."""
    count = _count(mask)
    total = np.add.reduce(values, axis=-1, dtype=np.float64, where=mask)
    return np.divide(total, count, out=np.full(count.shape, np.nan), where=count > 0)
