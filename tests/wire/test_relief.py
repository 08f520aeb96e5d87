"""The relief of wear measures growth apart from a gauge's bias."""

import numpy as np
import pytest
from pytest import approx

from reliability.wire._relief import relief_ratios
from reliability.wire.bias import Links, run_bias_mm
from reliability.wire.stack import Stack

YEARS, SHAPE = np.arange(3) / 2, (40, 3, 300)
BIASES_MM = np.array([0.025, 0, -0.025])


def surveyed(texture=0.3, grows=True, insert=False):
    """Undated sections under a gauge that drifts, so that they seem to wear twice as fast as they do."""
    random = np.random.default_rng(0)
    age = (random.uniform(8, 25, (SHAPE[0], 1)) + YEARS)[:, :, None]
    uneven = random.lognormal(0, texture, (SHAPE[0], 1, SHAPE[2] // 3)).repeat(3, axis=2)
    true_mm2 = 0.5 * (age * uneven if grows else age + age[:, :1] * (uneven - 1))
    depth_mm = (true_mm2 / 4.5) ** (2 / 3) - BIASES_MM[:, None] + random.normal(0, 0.01, SHAPE)
    level_mm2, first_survey = (4.5 * depth_mm**1.5).astype(np.float32), np.zeros(SHAPE[::2], int)
    mean_mm2 = level_mm2.mean(2)
    if insert:
        level_mm2[:, 2, 100:130], first_survey[:, 100:130] = 0.1, 2
    each = np.ones(SHAPE[:2])
    stack = Stack(level_mm2, level_mm2, level_mm2, each, each, 0.1 * each, 2 * each, each > 0, each[:, 0])
    section, run = np.indices(SHAPE[:2]).reshape(2, -1)
    width = 1.5 * mean_mm2 / depth_mm.mean(2)
    links = Links(section, run, 0 * run, YEARS[run], np.nan * run, mean_mm2.ravel(), width.ravel())
    return links, relief_ratios(stack, each > 0, first_survey).ravel()


@pytest.mark.parametrize("insert", [False, True])
def test_a_drifting_gauge_is_told_from_wear_on_undated_wire(insert):
    assert run_bias_mm(*surveyed(insert=insert))[:3] == approx(BIASES_MM, abs=0.004)


@pytest.mark.parametrize("wire", [{"texture": 0}, {"grows": False}], ids=["even", "fixed relief"])
def test_relief_that_does_not_grow_with_the_wear_is_not_used(wire):
    links, relief = surveyed(**wire)
    assert run_bias_mm(links, relief) == approx(run_bias_mm(links))
