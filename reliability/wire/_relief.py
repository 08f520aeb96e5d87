"""How much the relief of wear along a section has grown from survey to survey.

The places that wear fastest gain on the others as the mean grows, and a gauge's bias shifts them all alike.
So the relief measures growth apart from that bias.
"""

import numpy as np
from numpy.typing import NDArray

from reliability.wire.cells import masked_mean
from reliability.wire.stack import Stack

# Relief is the step between means of this many cells: too long for a run's misplacement to change it, and
# too short for a gauge's slow error.
BOX_CELLS, LEAST_STEPS = 4, 12
# A step counts up to this many times the mean step, so that no one spot decides.
MOST_STEP_RATIO = 2.5
# Two surveys show one relief if they differ by under this share of it.
MOST_MISFIT_SHARE = 0.45


def relief_ratios(stack: Stack, linked: NDArray, first_survey: NDArray) -> NDArray:
    """Section x survey: the relief over that of the section's latest full survey; NaN where it does not show.

    `linked` marks the surveys of the present wire, and `first_survey` the first to see each cell's.
    """
    n_sections, n_surveys, width = stack.level_mm2.shape
    end, rows = width - width % BOX_CELLS, np.arange(n_sections)
    boxes = sum(stack.level_mm2[:, :, cell:end:BOX_CELLS] for cell in range(BOX_CELLS))
    inserted = first_survey[:, :end] > linked.argmax(1)[:, None]
    inserted = inserted.reshape(n_sections, end // BOX_CELLS, BOX_CELLS).any(2)
    steps = np.diff(np.where(linked[:, :, None] & ~inserted[:, None], boxes, np.nan), axis=2)
    n_steps = np.count_nonzero(~np.isnan(steps), axis=2)
    latest = n_surveys - 1 - (n_steps >= 0.9 * n_steps.max(1, keepdims=True))[:, ::-1].argmax(1)
    noise = 2 * BOX_CELLS * stack.noise_mm2**2 / stack.readings_per_cell

    with np.errstate(invalid="ignore", divide="ignore"):
        here, there = steps, steps[rows, latest][:, None]
        size = abs(here + there)
        shared = ~np.isnan(size)
        most = MOST_STEP_RATIO * masked_mean(size, shared)[..., None].astype(np.float32)
        share = np.where(shared, most / np.maximum(size, most), 0)
        here, there = np.where(shared, here * share, 0), np.where(shared, there * share, 0)
        own, other, both = np.vecdot(here, here), np.vecdot(there, there), np.vecdot(here, there)
        weight = np.vecdot(share, share)
        ratios = np.sqrt((own - weight * noise) / (other - weight * noise[rows, latest][:, None]))
        alike = 2 - 2 * both / np.sqrt(own * other) < MOST_MISFIT_SHARE**2
    return np.where(alike & (np.count_nonzero(shared, axis=2) >= LEAST_STEPS) & (ratios > 0), ratios, np.nan)
