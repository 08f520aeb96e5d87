"""The pattern of wear along a pass, by which it is recognised. It needs no register and no wire profile."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from reliability.wire._runs.channels import partners
from reliability.wire._runs.correction import Correction
from reliability.wire._runs.passes import LONGEST_PITCH_M
from reliability.wire.cells import CELL_M, runs_of

# Slopes are limited softly to about this, so that one seam or spot does not outweigh the rest.
SLOPE_MM = 0.1
# An edge is a jump between two readings of this many times the usual, and half as many times those around
# it, which lasts this far on both sides.
EDGE_JUMPS, LEAST_EDGE_MM, EDGE_LASTS_M = 6, 0.08, 1.5
# A template is the mean of this many passes, so that one faulty pass cannot spoil it.
TEMPLATE_PASSES = 3
BRIDGE_CELLS, SCRAP_CELLS = 2000, 64


@dataclass(frozen=True)
class Pattern:
    """Cell `i` of a track begins at `i * CELL_M` metres. Depths may all be out by a constant."""

    first_cell: int
    # Of the most worn channel; NaN where nothing was read.
    depth_mm: NDArray
    # The first of twin wires less the second; empty for a single wire.
    twin_mm: NDArray
    # Where the depth changes abruptly, as it may at a seam.
    edges_m: NDArray
    # Where the car flagged a mast.
    masts_m: NDArray = field(default_factory=lambda: np.zeros(0))

    @property
    def centres_m(self) -> NDArray:
        return centres_m(self.first_cell, len(self.depth_mm))

    @property
    def ends_m(self) -> NDArray:
        return np.array([self.first_cell, self.first_cell + len(self.depth_mm)]) * CELL_M


@dataclass(frozen=True)
class Template:
    """What passes that are already placed show, in true chainage. NaN where none has been."""

    first_cell: int
    depth_mm: NDArray
    slope: NDArray
    twin_mm: NDArray
    # The share of the passes that have an edge in this cell or one beside it.
    edge: NDArray


def centres_m(first_cell: int, n_cells: int) -> NDArray:
    return (np.arange(first_cell, first_cell + n_cells) + 0.5) * CELL_M


def make_pattern(channels: Sequence[tuple[NDArray, NDArray]], twins: bool) -> Pattern:
    """From each channel's positions in m, in order, and depths in mm. Any `twins` come first."""
    first = int(min(position_m[0] for position_m, _ in channels) // CELL_M)
    centres = centres_m(first, int(max(position_m[-1] for position_m, _ in channels) // CELL_M) + 1 - first)
    depths = [_on_cells(*channel, centres) for channel in channels]
    # Where a gauge changes channel there is no seam, so edges are those of the most worn wire.
    position_m, worst_mm = max(channels, key=lambda channel: len(channel[0]))
    for other_m, other_mm in channels:
        if other_m is not position_m:
            partner, worst_mm = partners(position_m, other_m), worst_mm.copy()
            np.maximum.at(worst_mm, partner[partner >= 0], other_mm[partner >= 0])
    twin_mm = depths[0] - depths[1] if twins else np.zeros(0, np.float32)
    return Pattern(first, np.fmax.reduce(depths), twin_mm, _edges_m(position_m, worst_mm))


def _on_cells(position_m: NDArray, depth_mm: NDArray, centres: NDArray) -> NDArray:
    bounds = np.append(np.searchsorted(position_m, centres - CELL_M / 2), len(position_m))
    counts = np.diff(bounds)
    starts, counts = bounds[:-1][counts > 0], counts[counts > 0]
    place_m = (position_m[starts] + position_m[starts + counts - 1]) / 2
    cells = np.interp(centres, place_m, np.add.reduceat(depth_mm, starts) / counts).astype(np.float32)
    ends_m = np.r_[-np.inf, place_m, np.inf]
    for gap in np.flatnonzero(np.diff(ends_m) > LONGEST_PITCH_M + CELL_M):
        cells[slice(*np.searchsorted(centres, ends_m[gap : gap + 2] + np.array([1, -1]) * CELL_M / 2))] = (
            np.nan
        )
    return cells


def _edges_m(position_m: NDArray, depth_mm: NDArray) -> NDArray:
    size = np.diff(depth_mm)
    np.abs(size, out=size)
    usual_mm = np.median(size[:: len(size) // 2000 + 1])
    at = np.flatnonzero(size > max(EDGE_JUMPS * usual_mm, LEAST_EDGE_MM))
    around = size[(at[:, None] + np.array([-5, -4, -3, -2, 2, 3, 4, 5])).clip(0, len(size) - 1)]
    at = at[size[at] > EDGE_JUMPS / 2 * around.mean(1)]
    before = np.minimum(np.searchsorted(position_m, position_m[at] - EDGE_LASTS_M), at - 1).clip(0)
    after = np.maximum(np.searchsorted(position_m, position_m[at + 1] + EDGE_LASTS_M), at + 2).clip(
        0, len(size)
    )
    lasts = (depth_mm[after] - depth_mm[before]) / (depth_mm[at + 1] - depth_mm[at]) > 0.5
    at = at[lasts & (position_m[at + 1] - position_m[at] <= LONGEST_PITCH_M)]
    return (position_m[at] + position_m[at + 1]) / 2


def slopes(depth_mm: NDArray) -> NDArray:
    """The depth's change over two cells, between -1 and 1. Level, growth and slow gauge error drop out."""
    change = np.full(len(depth_mm), np.nan, np.float32)
    change[1:-1] = depth_mm[2:] - depth_mm[:-2]
    return change / np.sqrt(change**2 + np.float32(SLOPE_MM**2))


def make_template(placed: Iterable[tuple[Pattern, Correction]], first_cell: int, n_cells: int) -> Template:
    """Each cell from the first `TEMPLATE_PASSES` of `placed` that cover it."""
    totals, counts = np.zeros((2, 4, n_cells), np.float32)
    wanted = [(0, n_cells)]
    for number, (pattern, correction) in enumerate(placed):
        low, high = (correction.true_m(pattern.ends_m) // CELL_M - first_cell).astype(int)
        pieces = [(max(first, low), min(last, high)) for first, last in wanted]
        # Each pass reaches a little further than the rest at one end, which is not worth working out.
        pieces = [
            (first, last)
            for first, last in pieces
            if last - first > (number >= TEMPLATE_PASSES) * SCRAP_CELLS
        ]
        for first, last in pieces:
            layers = _layers(pattern, correction, first_cell + first - 1, last - first + 2)[:, 1:-1]
            taken = ~np.isnan(layers) & (counts[0, first:last] < TEMPLATE_PASSES)
            totals[:, first:last] += np.where(taken, layers, 0)
            counts[:, first:last] += taken
        if pieces:
            wanted = list(zip(*runs_of(counts[:1] < TEMPLATE_PASSES, BRIDGE_CELLS)[1:], strict=True))
    return Template(first_cell, *(totals / np.where(counts > 0, counts, np.nan)))


def _layers(pattern: Pattern, correction: Correction, first_cell: int, n_cells: int) -> NDArray:
    centres = centres_m(first_cell, n_cells)
    slack = int(abs(correction.shift_m).max() / CELL_M) + 2
    low, high = np.clip(
        first_cell - pattern.first_cell + np.array([-slack, n_cells + slack]), 0, len(pattern.depth_mm)
    )
    true_m = np.maximum.accumulate(correction.true_m(centres_m(pattern.first_cell + low, high - low)))
    layers = np.full((4, n_cells), np.nan, np.float32)
    depth, slope, twin, edge = layers
    depth[:] = np.interp(centres, true_m, pattern.depth_mm[low:high], left=np.nan, right=np.nan)
    slope[:] = slopes(depth)
    if len(pattern.twin_mm):
        twin[:] = np.interp(centres, true_m, pattern.twin_mm[low:high], left=np.nan, right=np.nan)
        twin *= -1 if correction.swapped else 1
    edge[:] = 0 * depth
    cells = (correction.true_m(pattern.edges_m) // CELL_M).astype(int) - first_cell
    cells = (cells[:, None] + np.arange(-1, 2)).ravel()
    edge[cells[(cells >= 0) & (cells < n_cells)]] = 1
    return layers
