"""Faults in raw readings: a neighbour's wire counted in by chainage drift, and lone spikes.

Readings come as flat arrays in order along the wire. Survey `i` is `starts[i]:starts[i + 1]`.
"""

import numpy as np
from numpy.typing import NDArray

# Fewest readings in a row that count as a laser's rather than a hand gauge's.
DENSE_RUN = 7
LEAST_SPIKE_MM2 = 1.5
SPIKE_SIGMAS = 6
# A neighbour raised by this share of the peak makes it a narrow spot, not a spike.
SHOULDER_SHARE = 0.3
LEVEL_READINGS = 15
MOST_SEAM_READINGS = 200


def snap_seams(
    starts: NDArray, position_m: NDArray, value: NDArray, joined: NDArray, max_shift_m: float, gap_m: float
) -> NDArray:
    """Moves each seam between adjoining sections to the step that the readings show near it.

    A run that is metres out of step would otherwise give one section the end of its neighbour's wire, as
    a false hot spot. `joined[i]` says that survey `i` goes on into survey `i + 1`. `value` has any unit.
    """
    sizes = np.diff(starts)
    seams = np.flatnonzero(joined & (np.minimum(sizes[:-1], sizes[1:]) >= 4 * LEVEL_READINGS)) + 1
    at = starts[seams]
    pitch_m = (position_m[at + LEVEL_READINGS] - position_m[at - LEVEL_READINGS]) / (2 * LEVEL_READINGS)
    dense = (pitch_m > 0) & (pitch_m <= gap_m)
    seams, at, pitch_m = seams[dense], at[dense, None], pitch_m[dense]
    room = np.minimum(sizes[seams - 1], sizes[seams]) // 2 - LEVEL_READINGS
    reach = np.minimum(np.minimum(max_shift_m / pitch_m, room), MOST_SEAM_READINGS).astype(int)[:, None]
    if not reach.any():
        return starts
    outside = np.arange(LEVEL_READINGS)
    left, right = value[at - reach - 1 - outside], value[at + reach + outside]
    left_level, right_level = np.median(left, 1, keepdims=True), np.median(right, 1, keepdims=True)
    scatter = np.maximum(np.median(abs(left - left_level), 1), np.median(abs(right - right_level), 1))
    step = abs(left_level - right_level)

    offsets = np.arange(-reach.max(), reach.max())
    window = value[at + np.clip(offsets, -reach, reach - 1)]
    # What resembles neither wire, such as a hot spot, has no vote.
    votes = (abs(window - left_level) < step / 3).astype(int) - (abs(window - right_level) < step / 3)
    votes[(offsets < -reach) | (offsets >= reach)] = 0
    moves = np.arange(-reach.max(), reach.max() + 1)
    agreement = np.pad(votes.cumsum(1), ((0, 0), (1, 0))) - abs(moves) * 1e-3
    move = moves[agreement.argmax(1)]
    # A change of wire is abrupt; a slope that merely passes the seam is not one.
    cut = at[:, 0] + move
    abrupt = abs(value[cut] - value[cut - 1]) > step[:, 0] / 2
    snapped = starts.copy()
    snapped[seams] += np.where(abrupt & (step[:, 0] > 6 * scatter), move, 0)
    return snapped


def survey_noise(
    starts: NDArray, position_m: NDArray, wear_mm2: NDArray, gap_m: float
) -> tuple[NDArray, NDArray]:
    """Whether each survey is dense, and its gauge noise in mm² (0 where it is not dense)."""
    gaps = np.diff(position_m, append=np.inf)
    close = (gaps <= gap_m) & (gaps > 0)
    close[starts[1:] - 1] = False
    jumps = np.minimum(abs(np.diff(wear_mm2, append=0)), LEAST_SPIKE_MM2)
    jumps *= close
    n_close = np.add.reduceat(close, starts[:-1], dtype=np.int32)
    n_far = np.add.reduceat(gaps > gap_m, starts[:-1], dtype=np.int32)
    dense = (n_close >= DENSE_RUN - 1) & (n_close >= 3 * n_far)
    # The mean absolute difference of two normal errors is 2 sigma / sqrt(pi).
    noise_mm2 = np.add.reduceat(jumps, starts[:-1]) / np.maximum(n_close, 1) * np.sqrt(np.pi) / 2
    return dense, np.where(dense, noise_mm2, 0.0)


def find_spikes(
    starts: NDArray, position_m: NDArray, wear_mm2: NDArray, noise_mm2: NDArray, gap_m: float
) -> tuple[NDArray, NDArray]:
    """The indices of lone high readings among dense ones, and the wear beside each."""
    rise = np.diff(wear_mm2, prepend=-np.inf, append=-np.inf)
    up, down = rise[:-1] > LEAST_SPIKE_MM2, rise[1:] < -LEAST_SPIKE_MM2
    # At a survey's end or a gap the reading next in the array is no neighbour.
    apart = np.diff(position_m, prepend=-np.inf, append=np.inf) > gap_m
    apart[starts] = True
    index = np.flatnonzero((up | apart[:-1]) & (down | apart[1:]) & ~(apart[:-1] & apart[1:]))
    survey = np.searchsorted(starts, index, side="right") - 1

    offsets = np.array([*range(1 - DENSE_RUN, 0), *range(1, DENSE_RUN)])
    others = index[:, None] + offsets
    near = (others >= starts[survey, None]) & (others < starts[survey + 1, None])
    others = np.where(near, others, index[:, None])
    near &= abs(position_m[others] - position_m[index, None]) <= gap_m * abs(offsets)
    around = np.where(near, wear_mm2[others], -np.inf)
    first, second = (around[:, abs(offsets) == step].max(1) for step in (1, 2))
    beside = np.maximum(first, second)
    excess = wear_mm2[index] - beside
    lone = (
        (near.sum(1) >= DENSE_RUN - 1)
        & (excess > np.maximum(LEAST_SPIKE_MM2, SPIKE_SIGMAS * noise_mm2[survey]))
        & (first - second < SHOULDER_SHARE * (wear_mm2[index] - second))
    )
    return index[lone], first[lone]
