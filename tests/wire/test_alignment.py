"""Passes are found, and brought into one chainage, on arrays."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from reliability.wire._runs.frame import Track, add_pass
from reliability.wire._runs.passes import split_passes
from reliability.wire._runs.path import best_path
from reliability.wire._runs.pattern import make_pattern
from validation.textures import STEP_M, synthetic

LENGTH_M = 6000
NO_SEAMS = np.zeros(0)
SEAMS_M = np.array([450.0, 1100, 1630, 2400, 2900, 3650, 4100, 4900, 5500])


def depths_mm(seed=0, seams_m=NO_SEAMS, track_m=LENGTH_M, **texture):
    random = np.random.default_rng(seed)
    depth_mm = synthetic(**texture)(int(track_m / STEP_M), random) ** (2 / 3)
    ages = 0.7 + 0.7 * (np.arange(len(seams_m) + 1) % 2)
    return depth_mm * ages[np.searchsorted(seams_m, STEP_M * np.arange(len(depth_mm)))]


def placed(depths, errors, seams_m=NO_SEAMS, pitch_m=1.0, flagged_m=NO_SEAMS, masts_m=NO_SEAMS):
    """Each pass's correction, and what is left of its error, which is a function of place."""
    random, patterns, corrections, places = np.random.default_rng(1), [], [], []
    for turn, (depth_mm, error) in enumerate(zip(depths, errors, strict=True)):
        true_m = np.arange(random.uniform(0, pitch_m), STEP_M * len(depth_mm), pitch_m)
        read_mm = depth_mm[(true_m / STEP_M).astype(int)] * (1 + 0.03 * turn) + random.normal(
            0, 0.02, len(true_m)
        )
        places.append((true_m, true_m + error(true_m)))
        pattern = make_pattern([(places[-1][1], read_mm)], twins=False)
        patterns.append(replace(pattern, masts_m=flagged_m + error(flagged_m)))
        earlier = list(zip(patterns[:-1], corrections, strict=True))
        corrections = add_pass(Track(seams_m, 16, 500, masts_m), earlier, patterns[-1])
    return corrections, [
        each.true_m(stated_m) - true_m for each, (true_m, stated_m) in zip(corrections, places, strict=True)
    ]


def out(offset_m=0.0, stretch=0.0, jump_m=0.0):
    return lambda true_m: offset_m + stretch * true_m + jump_m * (true_m > 3333)


ERRORS = {"offset": out(-480), "stretch": out(20, 0.01), "jump": out(-7, -0.002, 150), "lag": out(3.3)}


@pytest.mark.parametrize("turn", [0, 1, 2])
@pytest.mark.parametrize("name", ERRORS)
def test_the_odd_pass_is_moved_to_the_majority_whenever_it_came(name, turn):
    errors = [ERRORS[name] if number == turn else out() for number in range(3)]
    corrections, left_m = placed([depths_mm()] * 3, errors)
    assert all(np.quantile(abs(each), 0.99) < 1.5 for each in left_m)
    assert corrections[turn].jumps.sum() == (name == "jump")


@pytest.mark.parametrize(("pitch_m", "texture"), [(0.25, {"spread": 0.05}), (2, {"length_m": 15}), (5, {})])
def test_faint_slow_or_coarsely_read_wear_still_aligns(pitch_m, texture):
    _, left_m = placed([depths_mm(**texture)] * 2, [out(), out(210, 0.003)], pitch_m=pitch_m)
    assert np.quantile(abs(left_m[1]), 0.95) < 2.5


def test_stretch_is_followed_beyond_the_greatest_offset():
    corrections, left_m = placed([depths_mm(track_m=50_000)] * 2, [out(), out(400, 0.009)], pitch_m=2)
    assert abs(left_m[1]).max() < 2.5 and corrections[1].stretch == approx(-0.009, abs=2e-4)


def test_the_registers_seams_outvote_the_passes():
    _, left_m = placed([depths_mm(seams_m=SEAMS_M)] * 3, [out(90, 0.004), out(90, 0.004), out(-35)], SEAMS_M)
    assert all(abs(each).max() < 2.5 for each in left_m)


def test_sections_of_one_length_do_not_move_a_pass_by_a_section():
    seams_m = np.arange(400.0, LENGTH_M, 400)
    _, left_m = placed([depths_mm(seams_m=seams_m[:-1])], [out(-45)], seams_m)
    assert abs(left_m[0]).max() < 2.5


@pytest.mark.parametrize("offset_m", [0, 1, 200])
def test_a_pattern_that_repeats_does_not_move_a_pass_by_a_period(offset_m):
    ages = np.random.default_rng(2).uniform(0.5, 1.3, 12).repeat(2000)
    depth_mm = np.resize(depths_mm(track_m=363), 24_000) * ages
    _, left_m = placed([depth_mm] * 3, [out(), out(offset_m + 1), out()])
    assert all(abs(each).max() < 2.5 for each in left_m)


def test_seams_that_do_not_show_move_nothing():
    corrections, _ = placed([depths_mm()] * 2, [out()] * 2, SEAMS_M)
    assert not any(each.shift_m.any() for each in corrections)


@pytest.mark.parametrize("seed", range(1, 6))
def test_other_wire_is_not_matched(seed):
    corrections, _ = placed([depths_mm(), depths_mm(seed)], [out()] * 2)
    assert corrections[1].matched_share < 0.2 and not corrections[1].shift_m.any()


def test_new_wire_is_placed_by_the_old_on_either_side():
    old_mm = depths_mm()
    new_mm = np.r_[old_mm[:8000], 0.2 * old_mm[9200:12400], old_mm[11200:]]
    corrections, left_m = placed([old_mm, new_mm], [out(), out(70)])
    assert abs(left_m[1]).max() < 1.5
    assert corrections[1].unmatched_m.ravel() - 70 == approx([2000, 2800], abs=130)


def test_even_wire_is_left_where_it_is():
    corrections, _ = placed([np.ones(24_000)] * 2, [out(), out(5)])
    assert not corrections[1].shift_m.any()


MASTS_M = np.cumsum(np.random.default_rng(0).uniform(35, 65, 115))


def test_masts_place_a_pass_on_even_wire():
    _, left_m = placed([np.ones(24_000)] * 3, [out(), out(), out(33, 0.002)], flagged_m=MASTS_M)
    assert abs(left_m[2]).max() < 1.5


def test_the_registers_masts_outvote_the_passes():
    _, left_m = placed([depths_mm()] * 3, [out(20), out(24), out(20)], flagged_m=MASTS_M, masts_m=MASTS_M)
    assert all(abs(each).max() < 1 for each in left_m)


def test_the_path_is_the_best_of_all():
    scores = np.random.default_rng(0).normal(0, 3, (4, 5)).astype(np.float32)
    paths = np.indices([5] * 4).reshape(4, -1).T
    totals = scores[np.arange(4), paths].sum(1) - np.minimum(1.5 * abs(np.diff(paths)), 4).sum(1)
    path, total = best_path(scores.copy(), np.full(4, 1.5), 4)
    assert (path.tolist(), total) == (paths[totals.argmax()].tolist(), approx(totals.max()))


@pytest.mark.parametrize("jump_cost", [18, np.inf])
@pytest.mark.parametrize("ridge", [0, 8], ids=["many rivals", "few"])
def test_passing_over_hopeless_lags_loses_no_path(ridge, jump_cost):
    random = np.random.default_rng(ridge)
    scores, drift_costs = random.normal(0, 2, (60, 200)), random.choice([0.2, 1.5], 60)
    scores[np.arange(60), np.r_[40 + np.arange(30) // 3, np.full(30, 170)]] += ridge
    totals, crossed = scores[0], abs(np.arange(200) - np.arange(200)[:, None])
    for step in range(1, 60):
        totals = scores[step] + (totals - np.minimum(drift_costs[step] * crossed, jump_cost)).max(1)
    path, total = best_path(scores.astype(np.float32), drift_costs, jump_cost)
    costs = np.minimum(drift_costs[1:] * abs(np.diff(path)), jump_cost)
    assert [total, scores[np.arange(60), path].sum() - costs.sum()] == approx([totals.max()] * 2, abs=1e-2)


THERE, ROWS = np.arange(0.0, 500), np.arange(1000)


@pytest.mark.parametrize(
    ("position_m", "time_s", "falling"),
    [
        (THERE[::-1], 0 * THERE, [True]),
        (THERE, THERE[::-1] // 20, [True]),
        (np.r_[THERE, THERE[::-1] + 0.3], 0 * ROWS, [False, True]),
        (np.r_[THERE, THERE], 0 * ROWS, [False, False]),
        (np.r_[THERE, THERE + 490], ROWS, [False]),
        (ROWS / 2, 3600.0 * (ROWS % 2), [False, False]),
        (np.random.default_rng(0).permutation(THERE), 0 * THERE, None),
    ],
    ids=[
        "back",
        "back, sorted",
        "there and back",
        "twice",
        "small reset",
        "two, sorted together",
        "shuffled",
    ],
)
def test_a_day_is_split_into_its_passes(position_m, time_s, falling):
    passes, by_hand = split_passes(position_m, time_s * 10**6, np.ones(len(time_s), int))
    assert [legs[0].falling for legs in passes] == falling or (falling is None and len(passes) == 1)
    assert sum(len(leg.rows) for legs in passes for leg in legs) == len(position_m) and not len(by_hand)


def test_hand_readings_are_no_pass():
    passes, by_hand = split_passes(np.r_[THERE, 30.2, 250.7, np.nan], np.zeros(503), np.ones(503, int))
    assert len(passes) == 1 and sorted(by_hand) == [500, 501, 502]
