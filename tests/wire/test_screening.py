"""Runs are held against each other, on arrays of run x block."""

import numpy as np
import pytest
from pytest import approx

from reliability.wire._runs.blocks import Blocks, expected_gain_mm
from reliability.wire._runs.screening import Cause, screen

N_RUNS, N_SECTIONS, SECTION_BLOCKS = 6, 8, 25
DAYS = 182.0 * np.arange(N_RUNS)
SECTION = np.repeat(np.arange(N_SECTIONS), SECTION_BLOCKS)


def sound(seed=0, extra_years=0.0, age_years=None):
    random = np.random.default_rng(seed)
    age_years = np.array(age_years or random.uniform(6, 25, N_SECTIONS))
    rates = random.lognormal(-2.5, 0.3, len(SECTION))
    depth_mm = (rates * (age_years[SECTION] + (DAYS / 365.25 + extra_years)[:, None])) ** (2 / 3)
    depth_mm += random.normal(0, 0.02, depth_mm.shape) + random.normal(0, 0.015, (N_RUNS, 1))
    roughness_mm = random.uniform(0.007, 0.015, depth_mm.shape)
    return Blocks(depth_mm, roughness_mm, np.zeros(depth_mm.shape, bool), DAYS, SECTION, -365.25 * age_years)


def judged(blocks, trusted=()):
    nothing = np.zeros(blocks.depth_mm.shape, np.uint8)
    return screen(blocks, nothing, nothing > 0, np.isin(np.arange(N_RUNS), trusted))


def set_aside(blocks, trusted=()):
    """By run: its cause, and its first and last block."""
    causes, _ = judged(blocks, trusted)
    return {run: (row.max(), *np.flatnonzero(row)[[0, -1]]) for run, row in enumerate(causes) if row.any()}


@pytest.mark.parametrize("seed", range(5))
def test_sound_runs_are_left_alone(seed):
    causes, bias_mm = judged(sound(seed))
    assert not causes.any() and not bias_mm.any()


@pytest.mark.parametrize("runs", [[0], [3], [2, 3], [5]])
def test_frost_is_set_aside_whenever_it_came(runs):
    blocks = sound()
    blocks.depth_mm[runs, 20:140] *= 0.3
    causes, _ = judged(blocks)
    assert (causes[runs, 20:140] == Cause.TOO_THICK).all() and np.count_nonzero(causes) < 135 * len(runs)


def test_frost_does_not_confirm_frost():
    blocks = sound()
    blocks.depth_mm[4:] *= 0.3
    assert set(set_aside(blocks._replace(time_days=np.r_[DAYS[:5], DAYS[4] + 3]))) == {4, 5}


@pytest.mark.parametrize(
    ("roughness_mm", "found"), [(0.035, {}), (0.14, {5: (Cause.ROUGH, 0, len(SECTION) - 1)})]
)
def test_a_noisier_gauge_is_used_and_a_run_that_is_wet_throughout_is_not(roughness_mm, found):
    blocks = sound()
    blocks.roughness_mm[5] = roughness_mm
    assert set_aside(blocks) == found


@pytest.mark.parametrize(("runs", "found"), [([5], {5}), ([4, 5], set())])
def test_section_after_section_far_thinner_needs_a_second_run(runs, found):
    blocks = sound()
    blocks.depth_mm[runs, 20:140] += 0.8
    assert set(set_aside(blocks)) == found


def test_a_trusted_run_is_not_set_aside():
    blocks = sound()
    blocks.depth_mm[5] *= 0.3
    assert set_aside(blocks) and not set_aside(blocks, [5])


@pytest.mark.parametrize(
    ("first_run", "logged", "found"),
    [(5, False, {5: (Cause.NEW_WIRE, 49, 75)}), (5, True, {}), (4, False, {})],
)
def test_new_wire_needs_the_log_or_a_second_run(first_run, logged, found):
    blocks = sound()
    blocks.depth_mm[first_run:, 50:75] = 0.05
    blocks.relaid[first_run, 50:75] = logged
    assert set_aside(blocks) == found


@pytest.mark.parametrize(
    ("runs", "found"),
    [([5], {}), ([3, 4, 5], {}), ([3], {3: (Cause.TOO_THIN, 59, 70)}), ([0], {0: (Cause.TOO_THIN, 59, 70)})],
)
def test_thinner_wire_is_believed_unless_it_recovers(runs, found):
    blocks = sound()
    blocks.depth_mm[runs, 60:70] += 0.8
    assert set_aside(blocks) == found


@pytest.mark.parametrize(("runs", "found"), [([5], {5: (Cause.ROUGH, 59, 63)}), ([4, 5], {}), (range(6), {})])
def test_a_rough_place_is_water_once_and_damage_twice(runs, found):
    blocks = sound()
    blocks.roughness_mm[runs, 60:63] = 0.15
    assert set_aside(blocks) == found


@pytest.mark.parametrize("run", [0, 2, 5])
def test_another_tracks_run_is_set_aside_whole(run):
    blocks = sound()
    blocks.depth_mm[run] = sound(7).depth_mm[run]
    assert set_aside(blocks) == {run: (Cause.OTHER_WIRE, 0, len(SECTION) - 1)}


@pytest.mark.parametrize(
    "biases_mm",
    [
        [0, 0, 0.3, 0.3, 0.3, 0.3],
        [0, 0, 0, 0, 0, -0.2],
        [0, 0, 0.4, 0, 0, 0],
        [0.3, 0.3, 0, 0, 0, 0],
    ],
)
@pytest.mark.parametrize("dated", [True, False])
def test_a_step_between_gauges_is_measured(biases_mm, dated):
    blocks = sound()
    blocks = blocks._replace(
        depth_mm=blocks.depth_mm - np.c_[biases_mm], new_days=blocks.new_days + (0 if dated else np.nan)
    )
    causes, found_mm = judged(blocks)
    assert found_mm == approx(biases_mm, abs=0.05) and not causes.any()


@pytest.mark.parametrize("first_is_right", [True, False])
@pytest.mark.parametrize("bias_mm", [-0.25, 0.25])
@pytest.mark.parametrize(("n_runs", "n_first"), [(3, 1), (3, 2), (6, 1), (6, 4)])
def test_young_wire_says_which_gauge_is_right(n_runs, n_first, bias_mm, first_is_right):
    blocks = sound(age_years=[0.5, 9, 2, 22, 1, 14, 4, 6])
    biases_mm = bias_mm * ((np.arange(N_RUNS) < n_first) != first_is_right)
    blocks.depth_mm[:] -= biases_mm[:, None]
    blocks.depth_mm[n_runs:] = np.nan
    assert judged(blocks)[1][:n_runs] == approx(biases_mm[:n_runs], abs=0.08)


def test_ice_on_most_of_a_run_makes_no_step_of_the_next():
    blocks = sound()
    blocks.depth_mm[3, 30:] -= 0.4
    causes, bias_mm = judged(blocks)
    assert causes.any(1).tolist() == [run == 3 for run in range(N_RUNS)] and not bias_mm.any()


@pytest.mark.parametrize("blocks_read", [slice(40, 60), slice(0, 100)])
def test_a_long_stretch_thinner_alike_is_dirt_until_a_second_run_agrees(blocks_read):
    blocks = sound()
    blocks.depth_mm[5, blocks_read] += 0.22
    causes, _ = judged(blocks)
    assert (causes[5, blocks_read] == Cause.TOO_THIN).all() and not causes[:5].any()
    blocks.depth_mm[4, blocks_read] += 0.22
    assert not set_aside(blocks)


@pytest.mark.parametrize(("gain", "more_mm"), [(1.25, 0), (1, 0.8)])
def test_a_section_that_wears_in_proportion_or_by_far_is_believed_at_once(gain, more_mm):
    blocks = sound()
    blocks.depth_mm[5, 50:75] = gain * blocks.depth_mm[5, 50:75] + more_mm
    assert not set_aside(blocks)


def test_slight_dirt_on_the_run_before_last_is_not_blamed_on_the_last():
    blocks = sound()
    blocks.depth_mm[4, 20:140] += 0.16
    assert set(set_aside(blocks)) == {4}


def test_blotches_thicker_and_thinner_are_set_aside_together():
    blocks = sound()
    blocks.depth_mm[5, 60:84] += np.tile([0.3, 0.3, 0, -0.25], 6)
    assert set_aside(blocks) == {5: (Cause.ROUGH, 59, approx(85, abs=1))}


def test_a_trusted_run_says_which_gauge_is_right():
    blocks = sound()
    blocks.depth_mm[3:] -= 0.3
    assert judged(blocks, [4])[1] == approx([-0.3] * 3 + [0] * 3, abs=0.05)


def test_a_busy_spell_is_wear_and_no_gauge():
    causes, bias_mm = judged(sound(extra_years=np.array([0, 0, 0, 0, 1.0, 1.0])))
    assert not causes.any() and not bias_mm.any()


def test_wire_of_twice_the_age_is_deeper_by_the_two_thirds_power():
    depth_mm, one_section = np.array([0.5, 1, 3]), np.zeros(3, int)
    gain_mm = expected_gain_mm(depth_mm, 1000, one_section, np.array([np.mean(depth_mm**1.5) / 1000]))
    assert gain_mm == approx((2 ** (2 / 3) - 1) * depth_mm, abs=0.002)
