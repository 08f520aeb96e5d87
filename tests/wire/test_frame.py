"""A track's chainage stays put once passes agree on it, as each move has all of them read again."""

from itertools import pairwise

import numpy as np

from reliability.wire._runs.frame import Track, add_pass
from reliability.wire._runs.pattern import make_pattern
from validation.textures import STEP_M, synthetic


def test_passes_that_overlap_only_in_part_at_the_ends_do_not_move_the_frame():
    random, seams_m = np.random.default_rng(0), np.arange(1000.0, 12_000, 1000)
    places_m = np.arange(0, 12_000, STEP_M)
    depth_mm = synthetic()(len(places_m), random) ** (2 / 3)
    depth_mm *= 0.7 + 0.7 * (np.searchsorted(seams_m, places_m) % 2)
    patterns, history = [], [[]]
    for out_m in random.uniform(-60, 60, 12):
        read_mm = np.interp(places_m + out_m, places_m, depth_mm) + random.normal(0, 0.02, len(places_m))
        placed = list(zip(patterns, history[-1], strict=True))
        patterns.append(make_pattern([(places_m, read_mm)], twins=False))
        history.append(add_pass(Track(seams_m, 16, 500), placed, patterns[-1]))
        assert abs(history[-1][-1].at(6000) - out_m) < 2.5
    assert all(after[0] is before[0] for before, after in pairwise(history[3:]))
