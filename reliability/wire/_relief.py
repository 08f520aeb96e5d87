"""How much the relief of wear along a section has grown from survey to survey.

The places that wear fastest gain on the others as the mean grows, and a gauge's bias shifts them all alike.
So the relief measures growth apart from that bias.
"""

from functools import reduce

import numpy as np
from numpy.typing import NDArray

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
    boxes = reduce(np.add, (stack.level_mm2[:, :, cell:end:BOX_CELLS] for cell in range(BOX_CELLS)))
    inserted = first_survey[:, :end] > linked.argmax(1)[:, None]
    boxes[~linked] = np.nan
    section, cell = np.nonzero(inserted)
    boxes[section, :, cell // BOX_CELLS] = np.nan
    steps = np.diff(boxes, axis=2)
    known = ~np.isnan(steps)
    steps[~known], n_steps = 0, np.count_nonzero(known, axis=2)
    latest = n_surveys - 1 - (n_steps >= 0.9 * n_steps.max(1, keepdims=True))[:, ::-1].argmax(1)
    noise = 2 * BOX_CELLS * stack.noise_mm2**2 / stack.readings_per_cell

    with np.errstate(invalid="ignore", divide="ignore"):
        there, shared = (
            steps[rows, latest][:, None],
            (known & known[rows, latest][:, None]).astype(np.float32),
        )
        size, n_shared = abs(steps + there), shared.sum(2)
        most = (MOST_STEP_RATIO * _dot(size, shared) / n_shared).astype(np.float32)[..., None]
        share = shared * most / np.maximum(size, most, out=size)
        here, there = steps * share, there * share
        own, other, both = _dot(here, here), _dot(there, there), _dot(here, there)
        weight = _dot(share, share)
        ratios = np.sqrt((own - weight * noise) / (other - weight * noise[rows, latest][:, None]))
        alike = 2 - 2 * both / np.sqrt(own * other) < MOST_MISFIT_SHARE**2
    return np.where(alike & (n_shared >= LEAST_STEPS) & (ratios > 0), ratios.round(6), np.nan)


def _dot(left: NDArray, right: NDArray) -> NDArray:
    """In double precision, or else the sum would depend on the padding, and so on how lots are cut."""
    return np.add.reduce(left * right, axis=2, dtype=np.float64)
