"""New wire, and what only looks like it, on one section's cells."""

import numpy as np
import pytest
from pytest import approx

from reliability.wire._falls import hold_falls
from reliability.wire._proportion import fit_proportions
from reliability.wire._unseen import unseen_peak_ratios
from reliability.wire.history import History
from reliability.wire.renewals import fallen_cells
from reliability.wire.stack import Stack, Work

DAYS = 200.5 * np.arange(1, 6)
SPOT = slice(48, 52)


def followed(level_mm2, works=()):
    """The present peaks, and the renewals seen in the data."""
    level_mm2, per_survey = level_mm2[None].astype(np.float32), np.ones((1, len(DAYS)))
    stack = Stack(
        level_mm2,
        level_mm2.copy(),
        np.zeros(level_mm2.shape, np.uint8),
        DAYS[None],
        stated_mean_mm2=np.nan * per_survey,
        noise_mm2=0.1 * per_survey,
        readings_per_cell=8 * per_survey,
        dense=per_survey > 0,
        n_cells=np.array([100]),
    )
    hold_falls(stack, works, per_survey < 0, np.array([30.0]), np.array([35.0]))
    history = History(stack, works)
    return history.wire.peak_mm2[0], [seen.work for seen in history.unlogged[0]]


def worn(spot_mm2=0.0):
    level_mm2 = np.repeat(15 + 0.5 * np.arange(len(DAYS))[:, None], 100, axis=1)
    level_mm2[:, SPOT] += spot_mm2
    return level_mm2


@pytest.mark.parametrize("cells", [slice(44, 56), slice(None)], ids=["insert", "replacement"])
@pytest.mark.parametrize(
    ("n_runs", "logged", "believed"), [(1, False, False), (2, False, True), (1, True, True)]
)
def test_new_wire_counts_from_the_log_or_from_two_runs(cells, n_runs, logged, believed):
    level_mm2, whole = worn(20), cells == slice(None)
    level_mm2[-n_runs:, cells] = 0.4
    peak_mm2, seen = followed(level_mm2, [Work(0, DAYS[-1] - 50, whole, 44, 56)] * logged)
    assert peak_mm2[SPOT] == approx([0.4 if believed else 36.5] * 4)
    assert [work.whole for work in seen] == [whole] * (believed and not logged)


def test_a_dip_that_the_next_run_contradicts_is_no_insert():
    level_mm2 = worn()
    level_mm2[2, 44:56] = 0.4
    assert followed(level_mm2)[1] == []


@pytest.mark.parametrize(("turn", "stands"), [(4, True), (3, True), (2, False)])
def test_a_spot_that_one_run_alone_saw_needs_two_to_remove_it_and_leaves_no_insert(turn, stands):
    level_mm2 = worn()
    level_mm2[turn, SPOT] = 38
    peak_mm2, seen = followed(level_mm2)
    assert (peak_mm2.max(), seen) == (38 if stands else 17, [])


def test_a_spot_is_known_better_from_its_section_than_from_its_last_reading():
    random = np.random.default_rng(0)
    spot, turn = np.indices((200, 8)).reshape(2, -1)
    mean_mm2 = 10 + turn * 0.3
    true_mm2 = 2 * mean_mm2 + (spot == 0) * turn + 4.0 * ((spot == 1) & (turn == 7))
    fit = fit_proportions(spot, turn / 2, true_mm2 + random.normal(0, 0.3, len(spot)), mean_mm2, 200)
    assert (
        not fit.steady[:2].any()
        and fit.steady[2:].mean() > 0.97
        and np.flatnonzero(fit.leapt).tolist() == [1]
    )
    error_mm2 = (fit.fitted_mm2 - true_mm2)[(turn == 7) & (spot > 1)]
    assert (
        np.sqrt(np.mean(error_mm2**2)) == approx(np.median(fit.level_sd_mm2), abs=0.06)
        and error_mm2.std() < 0.17
    )


def test_the_band_of_the_unseen_peak_holds_the_true_one():
    wear = np.random.default_rng(0).lognormal(0, 0.35, (2000, 120))
    points = wear[:, ::12]
    high, middle, low = unseen_peak_ratios(
        np.full(2000, 600), np.full(2000, 10), points.std(1, ddof=1) / points.mean(1)
    ).T
    true = wear.max(1) / points.mean(1)
    assert (
        np.median(true / middle) == approx(1, abs=0.05)
        and 0.75 < np.mean((low < true) & (true < high)) < 0.95
    )


@pytest.mark.parametrize(("apart", "n_low", "n_new"), [(3, 1, 0), (3, 2, 2), (30, 1, 1)])
def test_one_low_reading_of_a_coarse_car_is_no_insert_but_one_by_hand_is(apart, n_low, n_new):
    seen_mm2 = np.where(np.arange(300) % apart == 0, 20.0, np.nan)[None]
    level_mm2 = seen_mm2.copy()
    level_mm2[0, 90 : 90 + apart * n_low] /= 4
    assert fallen_cells(level_mm2, seen_mm2, np.array([False])).sum() == n_new


@pytest.mark.parametrize("width", [3, 5, 21])
def test_a_window_repeats_the_cell_at_a_sections_end(width):
    values = np.random.default_rng(0).random((2, 3, width))
    section, cell = np.indices((2, width)).reshape(2, -1)
    padded = np.pad(values, [(0, 0), (0, 0), (2, 2)], mode="edge")
    expected = [padded[row, :, first : first + 5] for row, first in zip(section, cell, strict=True)]
    assert np.array_equal(Stack(*[values] * 9).windows(values, section, cell, reach=2), expected)
