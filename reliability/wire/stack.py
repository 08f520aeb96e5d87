"""Many sections' surveys as arrays of section x survey x cell, so that each step is one vector operation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reliability.wire.cells import _count, masked_mean


class Survey(NamedTuple):
    """One survey of every section; a section that has fewer is empty in it."""

    turn: int
    level_mm2: NDArray
    covered: NDArray
    n_covered: NDArray
    mean_mm2: NDArray
    stated: NDArray
    dense: NDArray
    time_days: NDArray


@dataclass
class Stack:
    """Surveys are oldest first. Padding, and cells with no reading, are NaN."""

    # section x survey x cell
    level_mm2: NDArray
    peak_mm2: NDArray
    peak_place: NDArray
    # section x survey
    time_days: NDArray
    stated_mean_mm2: NDArray
    noise_mm2: NDArray
    readings_per_cell: NDArray
    dense: NDArray
    # section
    n_cells: NDArray

    def survey(self, turn: int) -> Survey:
        level_mm2, stated_mm2 = self.level_mm2[:, turn], self.stated_mean_mm2[:, turn]
        covered, stated = ~np.isnan(level_mm2), ~np.isnan(stated_mm2)
        mean_mm2 = np.where(stated, stated_mm2, masked_mean(level_mm2, covered))
        n_covered = _count(covered)
        return Survey(
            turn,
            level_mm2,
            covered,
            n_covered,
            mean_mm2,
            stated,
            self.dense[:, turn],
            self.time_days[:, turn],
        )

    def windows(self, values: NDArray, section: NDArray, cell: NDArray, reach: int) -> NDArray:
        """The values within `reach` cells of each given place, as place x survey x cell."""
        width, cells = values.shape[2], cell[:, None] + np.arange(-reach, reach + 1)
        inner = (cell >= reach) & (cell < width - reach)
        found = np.empty((len(cell), values.shape[1], 2 * reach + 1), values.dtype)
        if inner.any():
            # Whole windows are much quicker to copy than their cells.
            whole = sliding_window_view(values, 2 * reach + 1, axis=2)
            found[inner] = whole[section[inner], :, cell[inner] - reach]
        found[~inner] = values[section[~inner, None], :, cells[~inner].clip(0, width - 1)].swapaxes(1, 2)
        return found


class Spikes(NamedTuple):
    """Lone high readings, each by its section, survey and place."""

    section: NDArray
    survey: NDArray
    position_cells: NDArray
    wear_mm2: NDArray


class Work(NamedTuple):
    """New wire: a whole section's, or from cell `first` up to `last`."""

    section: int
    time_days: float
    whole: bool
    first: int = 0
    last: int = 0
