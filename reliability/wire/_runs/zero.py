"""Where a gauge has its zero, from wire that has had little time to wear.

Both the depth of wear and its relief along the wire start from nothing. So across sections, depth goes to
zero with the age, and relief with the depth; under a gauge that is out, they miss by its bias.
"""

import numpy as np
import scipy
from numpy.typing import NDArray

from reliability.wire._runs.blocks import Blocks, section_means

BIASES_MM = np.arange(-1, 1.01, 0.025)
# New wire's own tolerance and these laws' error, which no number of sections averages out; and rarely, worse.
ZERO_SD_MM, WILD_SD_MM, WILD_SHARE = 0.06, 0.3, 0.03
# The errors of one section's mean depth and of its relief.
DEPTH_SD_MM, RELIEF_SD_MM = 0.03, 0.008
# How much sections differ, as a share, and the powers of age that depth may follow: 2/3 if wear is steady.
SPREADS, AGE_POWERS = np.array([0.08, 0.13, 0.2, 0.3, 0.45]), (0.5, 0.65, 0.8)
SCALES = np.exp(np.linspace(-0.7, 0.7, 29))
# Less relief than this share of the depth is noise.
LEAST_RELIEF_SHARE = 0.04
LEAST_BLOCKS, LEAST_SECTIONS, MOST_SECTIONS, DOF = 6, 3, 60, 4


def log_likelihoods(blocks: Blocks, biases_mm: NDArray) -> NDArray:
    """That all of `blocks` read too high by each of these, up to a constant."""
    depth_mm, relief_mm, age_days = _youngest_looks(blocks)
    true_mm = depth_mm + BIASES_MM[:, None]
    # No wire is thicker than new.
    total = _log_student(np.minimum(true_mm, 0), DEPTH_SD_MM).sum(1)
    if np.count_nonzero(dated := age_days > 0) >= LEAST_SECTIONS:
        laws = [
            _in_proportion(true_mm[:, dated], age_days[dated] ** power, DEPTH_SD_MM) for power in AGE_POWERS
        ]
        total += scipy.special.logsumexp(laws, axis=0)
    if len(depth_mm) >= LEAST_SECTIONS and np.median(relief_mm) > LEAST_RELIEF_SHARE * np.median(depth_mm):
        total += _in_proportion(relief_mm, np.maximum(true_mm, 0.01), RELIEF_SD_MM)
    gaps_mm = biases_mm[:, None] - BIASES_MM
    kernel = sum(
        share / sd_mm * np.exp(-((gaps_mm / sd_mm) ** 2) / 2)
        for share, sd_mm in ((1 - WILD_SHARE, ZERO_SD_MM), (WILD_SHARE, WILD_SD_MM))
    )
    return scipy.special.logsumexp(total + np.log(kernel), axis=1)


def _youngest_looks(blocks: Blocks) -> tuple[NDArray, NDArray, NDArray]:
    """By section: its mean depth, its relief and its age, in the run that found it least worn."""
    n_sections, looks = len(blocks.new_days), []
    within = np.diff(blocks.section) == 0
    section = blocks.section[1:][within]
    for depth_mm, day in zip(blocks.depth_mm, blocks.time_days, strict=True):
        steps_mm = abs(np.diff(depth_mm))[within]
        enough = np.bincount(section, ~np.isnan(steps_mm), n_sections) >= LEAST_BLOCKS
        mean_mm = np.where(enough, section_means(blocks.section, depth_mm, n_sections), np.inf)
        looks.append((mean_mm, section_means(section, steps_mm, n_sections), day - blocks.new_days))
    by_run = np.array(looks)
    youngest = by_run[by_run[:, 0].argmin(0), :, np.arange(n_sections)]
    youngest = youngest[np.isfinite(youngest[:, 0])]
    depth_mm, relief_mm, age_days = youngest[:: len(youngest) // MOST_SECTIONS + 1].T
    return depth_mm, relief_mm, age_days


def _in_proportion(values: NDArray, causes: NDArray, error: float) -> NDArray:
    """By bias: the log likelihood of `values = scale · causes`, over every scale and spread."""
    usual = np.maximum(np.median(values / causes, axis=-1, keepdims=True), 1e-9) * causes
    expected = usual * SCALES[:, None, None]
    fits = [_log_student(values - expected, np.hypot(spread * expected, error)).sum(-1) for spread in SPREADS]
    return scipy.special.logsumexp(fits, axis=(0, 1))


def _log_student(misfit: NDArray, scale: NDArray | float) -> NDArray:
    return -(DOF + 1) / 2 * np.log1p((misfit / scale) ** 2 / DOF) - np.log(scale)
