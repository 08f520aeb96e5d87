"""Places the seams between sections where the readings show them.

A run that is metres out of step would otherwise give one section the end of its neighbour's wire, as a false
hot spot. Readings are flat arrays in order along the wire, in any one unit, and survey `i` is
`starts[i]:starts[i + 1]`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# A wire's level beside a seam is the median of this many readings, spread so that no hot spot holds half.
LEVEL_READINGS = 15
LEVEL_STRIDE = 12
MOST_SEAM_READINGS = 200


class _Side(NamedTuple):
    """The readings on one side of each seam."""

    size: NDArray
    # Nearest first, and which of them drift could have carried across.
    near: NDArray
    within: NDArray
    level: NDArray
    roughness: NDArray
    # Dense, and reaching well beyond the drift.
    long: NDArray


def snap_seams(
    starts: NDArray, position_m: NDArray, value: NDArray, joined: NDArray, max_shift_m: float, gap_m: float
) -> NDArray:
    """New `starts`, in which a survey may be empty. `joined[i]`: survey `i` runs on into survey `i + 1`."""
    seams = np.flatnonzero(joined) + 1
    left, right = (_side(starts, seams, way, position_m, value, max_shift_m, gap_m) for way in (-1, 1))
    move = np.where(left.long & right.long, _step_offset(left, right), 0)
    # A run that ends just past a seam, on wire like that before it, never reached the next section.
    move = np.where(left.long & _continues(right, left), right.size, move)
    move = np.where(right.long & _continues(left, right), -left.size, move)
    snapped = starts.copy()
    snapped[seams] += move
    return np.maximum.accumulate(snapped)


def _side(
    starts: NDArray,
    seams: NDArray,
    way: int,
    position_m: NDArray,
    value: NDArray,
    shift_m: float,
    gap_m: float,
) -> _Side:
    nearest, size = (starts[seams] - (way < 0))[:, None], abs(starts[seams + way] - starts[seams])

    def at(values: NDArray, steps: NDArray) -> NDArray:
        return values[nearest + way * np.minimum(steps, size[:, None] - 1)]

    steps = np.arange(MOST_SEAM_READINGS)
    near, distance_m = at(value, steps), abs(at(position_m, steps) - position_m[nearest])
    within = (distance_m < shift_m) & (steps < size[:, None])
    reach = within.sum(1)
    stride = np.clip((size - reach) // LEVEL_READINGS, 1, LEVEL_STRIDE)
    level = np.median(at(value, reach[:, None] + stride[:, None] * np.arange(LEVEL_READINGS)), 1)
    roughness, pitch_m = (np.median(abs(np.diff(x[:, :LEVEL_READINGS])), 1) for x in (near, distance_m))
    long = (pitch_m <= gap_m) & (size >= 2 * reach + LEVEL_READINGS)
    return _Side(size, near, within, level, roughness, long)


def _continues(stub: _Side, other: _Side) -> NDArray:
    beside = other.near[:, :LEVEL_READINGS]
    slack = np.ptp(beside, axis=1, keepdims=True)
    alike = abs(stub.near - np.median(beside, 1, keepdims=True)) <= 2 * slack
    return (stub.within.sum(1) == stub.size) & alike.all(1)


def _step_offset(left: _Side, right: _Side) -> NDArray:
    """By how many readings each seam lies to the right; 0 unless the wire changes abruptly there."""
    window, within = (
        np.hstack([left.near[:, ::-1], right.near]),
        np.hstack([left.within[:, ::-1], right.within]),
    )
    step = abs(left.level - right.level)
    # What resembles neither wire, such as a hot spot, has no vote.
    like_left, like_right = (abs(window - side.level[:, None]) < step[:, None] / 2 for side in (left, right))
    votes = (like_left.astype(int) - like_right) * within
    moves = np.arange(1 - MOST_SEAM_READINGS, MOST_SEAM_READINGS)
    cut = (votes.cumsum(1)[:, :-1] - abs(moves) * 1e-3).argmax(1)
    rows = np.arange(len(cut))
    jump = (window[rows, cut + 1] - window[rows, cut]) * np.sign(right.level - left.level)
    abrupt = jump > np.maximum(step / 3, 4 * np.maximum(left.roughness, right.roughness))
    return np.where(abrupt, moves[cut], 0)
