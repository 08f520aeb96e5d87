"""Released functions that the night no longer calls."""

import numpy as np
from pytest import approx

from reliability.wire.alignment import align
from reliability.wire.recurrence import discount_misses
from reliability.wire.stack import Stack


def one_section(*surveys_mm2):
    level_mm2, per_survey = np.array([surveys_mm2], np.float32), np.ones((1, len(surveys_mm2)))
    return Stack(
        level_mm2,
        level_mm2.copy(),
        np.zeros(level_mm2.shape, np.uint8),
        time_days=200 * per_survey.cumsum(1),
        stated_mean_mm2=np.nan * per_survey,
        noise_mm2=0.1 * per_survey,
        readings_per_cell=8 * per_survey,
        dense=per_survey > 0,
        n_cells=np.array([level_mm2.shape[2]]),
    )


def test_an_earlier_survey_is_shifted_onto_the_latest():
    wire_mm2 = np.random.default_rng(0).normal(15, 1, 203)
    stack = one_section(wire_mm2[3:], wire_mm2[:-3])
    assert align(stack, max_shift_cells=5)[0] == approx([3, 0], abs=0.2)
    assert np.array_equal(stack.level_mm2[0, 0, 3:], stack.level_mm2[0, 1, 3:])


def test_one_miss_of_a_narrow_spot_is_no_evidence():
    even_mm2 = np.full(100, 15.0)
    stack = one_section(np.where(np.arange(100) == 50, 30, even_mm2), even_mm2)
    discount_misses(stack)
    assert np.isnan(stack.peak_mm2[0, 1, 50]) and (stack.peak_mm2[0, 1, :40] == 15).all()
