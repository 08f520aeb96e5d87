"""Gauge noise and lone spikes in raw readings.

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


def survey_noise(
    starts: NDArray, position_m: NDArray, wear_mm2: NDArray, gap_m: float
) -> tuple[NDArray, NDArray]:
    """Whether each survey is dense, and its gauge noise in mm² (0 where it is not dense)."""
    gaps = np.diff(position_m, append=np.inf)
    # The next survey's first reading is no neighbour.
    gaps[starts[1:] - 1] = 0
    close = (gaps <= gap_m) & (gaps > 0)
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
    rise = np.diff(wear_mm2, prepend=0, append=0)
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
    # At a gap, the spot may go on where there are no readings: it must stand out twice as far.
    doubt = 1 + (apart[index] | apart[index + 1])
    lone = (
        (near.sum(1) >= DENSE_RUN - 1)
        & (excess > doubt * np.maximum(LEAST_SPIKE_MM2, SPIKE_SIGMAS * noise_mm2[survey]))
        & (first - second < SHOULDER_SHARE * (wear_mm2[index] - second))
    )
    return index[lone], first[lone]
