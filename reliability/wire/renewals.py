"""Recognises new wire in a survey, and surveys that only look like it."""

import numpy as np
from numpy.typing import NDArray

from reliability.wire.cells import masked_mean
from reliability.wire.stack import Stack

# New wire shows under this share of the wear last seen there, and at least this much less.
NEW_SHARE = 0.5
LEAST_FALL_MM2 = 1.5
# Where the log reports new wire, any clear fall confirms it.
LOGGED_SHARE = 0.75
# With this share of its wire seen to be new, a section counts as replaced.
WHOLE_SHARE = 0.85
EDGE_CELLS = 2
# So many readings, at most so many cells apart, are a car's even if they are not dense.
COARSE_READINGS, COARSE_CELLS = 20, 5


def looks_new(now_mm2: NDArray, before_mm2: NDArray) -> NDArray:
    """Whether wear has fallen to under `NEW_SHARE` of what it was, and by `LEAST_FALL_MM2`."""
    return (now_mm2 < NEW_SHARE * before_mm2) & (now_mm2 < before_mm2 - LEAST_FALL_MM2)


def fallen_cells(level_mm2: NDArray, seen_mm2: NDArray, dense: NDArray) -> NDArray:
    """Cells that hold new wire, judged against the least wear nearby, so a shifted edge is not one."""
    fallen = looks_new(level_mm2, seen_mm2)
    rows = np.flatnonzero(fallen.any(1))
    seen = seen_mm2[rows]
    least = seen.copy()
    for step in range(1, EDGE_CELLS + 1):
        least[:, step:] = np.fmin(least[:, step:], seen[:, :-step])
        least[:, :-step] = np.fmin(least[:, :-step], seen[:, step:])
    found = fallen[rows] & looks_new(level_mm2[rows], least)
    # One cell of a dense survey is a clamp or a splice. One of a coarser car's has stepped off a steep spot.
    for index in np.flatnonzero(found.any(1)):
        row, own = rows[index], found[index]
        read = np.arange(len(own)) if dense[row] else np.flatnonzero(~np.isnan(level_mm2[row]))
        if dense[row] or (len(read) >= COARSE_READINGS and np.median(np.diff(read)) <= COARSE_CELLS):
            beside = np.pad(own[read], 1)
            own[read] &= beside[:-2] | beside[2:]
    fallen[rows] = found
    return fallen


def freak_surveys(stack: Stack) -> NDArray:
    """Surveys far out of line with the one before and the one after, which agree with each other."""
    covered = ~np.isnan(stack.level_mm2)
    stated = ~np.isnan(stack.stated_mean_mm2)
    mean = np.where(stated, stack.stated_mean_mm2, masked_mean(stack.level_mm2, covered))
    size = np.where(stated, stack.n_cells[:, None], np.count_nonzero(covered, axis=2))
    sizes = np.stack([size[:, :-2], size[:, 1:-1], size[:, 2:]])
    before, this, after = mean[:, :-2], mean[:, 1:-1], mean[:, 2:]
    freak = np.zeros(mean.shape, bool)
    # New wire may truly catch up with the old, but not sooner than the old took to show any growth.
    waited = np.diff(stack.time_days, axis=1)[:, 1:]
    freak[:, 1:-1] = (
        (sizes.min(0) >= 0.8 * sizes.max(0))
        & (after > 0.9 * before)
        & (after < 1.5 * before)
        & (waited < 2 * 365)
        & (looks_new(this, before) | looks_new(after, this))
    )
    return freak
