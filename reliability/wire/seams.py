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
MOST_SEAM_READINGS = 130
# A section's wire must be level over this many readings, or half the drift, to claim more of its kind.
PLATEAU_READINGS = 32
# A step stands out from the jumps between readings, and from their rounding.
STEP_ROUGHNESSES, LEAST_STEP_SHARE = 5, 0.005


class _Side(NamedTuple):
    """The readings on one side of each seam."""

    # How many there are before the run stops, if it does so within the drift; else 0.
    stub: NDArray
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
    # A run that stops just past a seam, on wire like that before it, never reached the next section.
    move = np.where(left.long & _continues(right, left), right.stub, move)
    move = np.where(right.long & _continues(left, right), -left.stub, move)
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
    unbroken = np.logical_and.accumulate(
        (np.diff(distance_m, prepend=0) <= gap_m) & (steps < size[:, None]), axis=1
    ).sum(1)
    stub = np.where(unbroken <= np.minimum(reach, MOST_SEAM_READINGS - 1), unbroken, 0)
    return _Side(stub, near, within, level, roughness, long)


def _continues(side: _Side, other: _Side) -> NDArray:
    beside = other.near[:, :LEVEL_READINGS]
    slack = np.ptp(beside, axis=1, keepdims=True)
    alike = abs(side.near - np.median(beside, 1, keepdims=True)) <= 2 * slack
    return (side.stub > 0) & (alike | (np.arange(MOST_SEAM_READINGS) >= side.stub[:, None])).all(1)


def _step_offset(left: _Side, right: _Side) -> NDArray:
    """By how many readings each seam lies to the right; 0 unless the wire changes abruptly elsewhere."""
    to_right, right_score = _best_step(left, right)
    to_left, left_score = _best_step(right, left)
    return np.where(right_score >= left_score, to_right, -to_left)


def _best_step(taker: _Side, giver: _Side) -> tuple[NDArray, NDArray]:
    """How many of the giver's readings are the taker's wire, and the size of the step that says so."""
    behind = np.where(
        taker.within[:, ::2][:, :PLATEAU_READINGS], taker.near[:, :PLATEAU_READINGS], taker.near[:, :1]
    )
    raw = np.hstack([behind[:, ::-1], giver.near])
    # Medians of three, so that a spike is no step. `smooth[:, i]` is centred on `raw[:, i + 1]`.
    low, high = np.minimum(raw[:, :-2], raw[:, 2:]), np.maximum(raw[:, :-2], raw[:, 2:])
    smooth = np.clip(raw[:, 1:-1], low, high)
    cut = PLATEAU_READINGS + np.arange(MOST_SEAM_READINGS - 2)
    before, after = smooth[:, cut - 3], smooth[:, cut]
    step, middle = abs(after - before), (after + before) / 2
    # The wire runs on unbroken from within the taker's section to the step, and is unlike the giver's.
    highest, lowest = (extreme.accumulate(smooth, axis=1)[:, cut - 3] for extreme in (np.maximum, np.minimum))
    unbroken = np.where(after > before, highest < middle, lowest > middle)
    foreign = abs(before - giver.level[:, None]) > step / 2
    least_step = np.maximum(STEP_ROUGHNESSES * giver.roughness[:, None], LEAST_STEP_SHARE * middle)
    possible = unbroken & foreign & (step > least_step) & giver.within[:, : len(cut)]
    score = np.where(possible, step + abs(raw[:, cut] - raw[:, cut - 1]), 0)
    return score.argmax(1), score.max(1)
