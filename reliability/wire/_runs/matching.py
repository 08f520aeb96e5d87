"""Places a pass by its pattern of wear: windows are correlated with a template, and a path joins them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reliability.wire._runs.correction import Correction
from reliability.wire._runs.path import best_path, segments, through_knots
from reliability.wire._runs.pattern import Pattern, Template, slopes
from reliability.wire.cells import CELL_M, runs_of

WINDOW_CELLS = 64
# A window matches if its correlation is this many standard errors above chance.
MATCH_SIGMAS = 3.2
# A clear match scores this, and a clearer one hardly more: in a repeating pattern, chance picks the best.
CLEAR_SCORE, CLEARER_SHARE = 8, 0.02
# Costs on the path, in the units of a window's score. Beyond the usual
# error the path pays to start and for each window, so that chance alone never takes it there.
DRIFT_COST, JUMP_COST, FAR_START_COST, FAR_COST = 1.5, 18, 6, 0.4
# Where the pattern repeats, the level decides: each mm of difference costs this, up to that many.
LEVEL_COST, MOST_LEVEL_MM = 4, 0.6
# Below this share of matched windows, what seems to match is chance.
LEAST_MATCHED_SHARE = 0.2
# Wire has a pattern if its slopes are this large, and this alike from cell to cell, which noise is not.
LEAST_SLOPE, LEAST_SMOOTHNESS = 0.2, 0.3
# Beyond a jump, the wear and its relief must have grown as elsewhere in the pass, to within these.
LEVEL_MM, RELIEF_RATIO = 0.15, 1.3
JUMP_MARGIN_M = 6
# Windows are scored this many at a time, so that their arrays stay in the processor's cache.
CACHED_WINDOWS = 64


class _Windows(NamedTuple):
    # window x lag
    correlation: NDArray
    # The standard error of each window's correlations.
    chance: NDArray
    # How many independent slopes each window has: few, if one step is all its pattern.
    n_slopes: NDArray


def match(pattern: Pattern, template: Template, usual_m: float) -> Correction:
    """`template` reaches equally far beyond both ends of the pass, and that far the pass may be moved.

    `usual_m` is an ordinary odometer's error. With `matched_share` under `LEAST_MATCHED_SHARE`, or NaN, the
    pass is not moved.
    """
    reach = pattern.first_cell - template.first_cell
    own, known = _padded(slopes(pattern.depth_mm), 0), _padded(template.slope, reach)
    windows = _correlate(own, known, reach)
    scores = _scores(windows, *_levels_mm(pattern, template, reach))
    far = abs(np.arange(-reach, reach + 1)) * CELL_M > usual_m
    scores -= np.float32(FAR_COST) * far
    scores[0] -= FAR_START_COST * far
    lag, _ = best_path(scores, np.full(len(scores), DRIFT_COST), JUMP_COST)
    lag, fraction = _peaks(windows.correlation, lag)

    index = np.arange(len(lag))
    stated_m = (pattern.first_cell + _centres(own)) * CELL_M
    shift_m = (lag + fraction - reach) * CELL_M
    sigmas = _sigmas(windows.correlation[index, lag], windows.chance)
    met = sliding_window_view(_padded(template.depth_mm, reach), WINDOW_CELLS)[index * WINDOW_CELLS + lag]
    depths_mm = _padded(pattern.depth_mm, 0).reshape(met.shape), met
    matched = _credible(np.flatnonzero(sigmas >= MATCH_SIGMAS), stated_m, shift_m, sigmas, *depths_mm)

    lag = np.rint(np.interp(index, matched, lag[matched])).astype(int) if len(matched) else 0 * lag + reach
    there = sliding_window_view(known, WINDOW_CELLS)[index * WINDOW_CELLS + lag]
    here, missed = own.reshape(there.shape), ~np.isin(index, matched)
    unmatched = missed & _has_pattern(there + 0 * here)
    n_compared = len(matched) + np.count_nonzero(unmatched)
    unmatched |= missed & _has_pattern(here + 0 * there)
    share = len(matched) / n_compared if n_compared else np.nan
    if not share >= LEAST_MATCHED_SHARE:
        return Correction(unmatched_m=pattern.ends_m[None][: int(n_compared > 1)], matched_share=share)

    def locate(*between: float) -> tuple[float, float]:
        return _locate_jump(pattern, own, template, *between)

    _, first, last = runs_of((unmatched & (windows.correlation[index, lag] < 0.5))[None])
    unmatched_m = (pattern.first_cell + np.column_stack([first, last]) * WINDOW_CELLS) * CELL_M
    correction = through_knots(stated_m[matched], shift_m[matched], pattern.ends_m, locate)
    return replace(correction, unmatched_m=unmatched_m[last - first > 1], matched_share=share)


def _scores(windows: _Windows, here_mm: NDArray, there_mm: NDArray) -> NDArray:
    """Window x lag: how well the pattern and the level agree."""
    scores = np.empty(windows.correlation.shape, np.float32)
    for rows in _batches(len(scores)):
        sigmas = _sigmas(windows.correlation[rows], windows.chance[rows, None])
        alike = (2.5 * (sigmas - 1.5)).clip(0, windows.n_slopes[rows, None] / 2)
        gaps_mm = np.fmin(abs(there_mm[rows] - here_mm[rows, None]), np.float32(MOST_LEVEL_MM))
        scores[rows] = np.minimum(alike, CLEAR_SCORE + CLEARER_SHARE * alike) - LEVEL_COST * gaps_mm
    return scores


def _sigmas(correlation: NDArray, chance: NDArray) -> NDArray:
    """Fisher's z over its standard error. numpy's log is several times quicker than its arctanh."""
    positive = correlation.clip(0, 0.99)
    return np.log((1 + positive) / (1 - positive)) / (2 * chance)


def _batches(n_windows: int) -> list[slice]:
    return [slice(first, first + CACHED_WINDOWS) for first in range(0, n_windows, CACHED_WINDOWS)]


def _levels_mm(pattern: Pattern, template: Template, reach: int) -> tuple[NDArray, NDArray]:
    """The mean depth of each window, and of what it meets at each lag."""
    known_mm = _padded(template.depth_mm, reach)
    covered = _window_sums(~np.isnan(known_mm))
    there_mm = _window_sums(np.nan_to_num(known_mm)) / np.where(covered > WINDOW_CELLS / 2, covered, np.nan)
    here_mm = _means(_padded(pattern.depth_mm, 0).reshape(-1, WINDOW_CELLS)).astype(np.float32)
    return here_mm, sliding_window_view(there_mm, 2 * reach + 1)[::WINDOW_CELLS]


def _window_sums(cells: NDArray) -> NDArray:
    totals = np.append(0, np.cumsum(cells, dtype=float))
    return (totals[WINDOW_CELLS:] - totals[:-WINDOW_CELLS]).astype(np.float32)


def _padded(cells: NDArray, reach: int) -> NDArray:
    return np.pad(cells, (0, -(len(cells) - 2 * reach) % WINDOW_CELLS), constant_values=np.nan)


def _means(windows: NDArray) -> NDArray:
    known = ~np.isnan(windows)
    return np.where(known, windows, 0).sum(1) / np.where(known.any(1), known.sum(1), np.nan)


def _centres(own: NDArray) -> NDArray:
    """Where each window's pattern lies, in cells from the start."""
    weights = np.nan_to_num(own.reshape(-1, WINDOW_CELLS)) ** 2 + 1e-9
    return np.arange(0, len(own), WINDOW_CELLS) + weights @ (np.arange(WINDOW_CELLS) + 0.5) / weights.sum(1)


def _correlate(own: NDArray, known: NDArray, reach: int) -> _Windows:
    n_lags, size = 2 * reach + 1, scipy.fft.next_fast_len(WINDOW_CELLS + 2 * reach, real=True)
    pieces, filled = np.nan_to_num(own).reshape(-1, WINDOW_CELLS), np.nan_to_num(known)
    around = sliding_window_view(filled, WINDOW_CELLS + 2 * reach)[::WINDOW_CELLS]

    def by_lag(sums: NDArray) -> NDArray:
        return sliding_window_view(sums, n_lags)[::WINDOW_CELLS]

    squares = pieces**2
    energy = squares.sum(1) + np.float32(1e-3)
    scale = by_lag(1 / np.sqrt(_window_sums(filled**2) + np.float32(1e-3)))
    correlation = np.empty((len(pieces), n_lags), np.float32)
    for rows in _batches(len(pieces)):
        spectrum = scipy.fft.rfft(around[rows], size) * scipy.fft.rfft(pieces[rows], size).conj()
        correlation[rows] = scipy.fft.irfft(spectrum, size)[:, :n_lags] * scale[rows]
    correlation *= 1 / np.sqrt(energy[:, None])
    n_slopes = 3 * energy**2 / ((squares**2).sum(1) + np.float32(1e-3))
    # What chance gives is what the other lags give.
    n_tried = by_lag(_window_sums(~np.isnan(known))).sum(1) / WINDOW_CELLS
    chance = np.maximum(
        np.vecdot(correlation, correlation) / (n_tried + 1), 1 / np.clip(n_slopes, 1, WINDOW_CELLS)
    )
    return _Windows(correlation, np.sqrt(chance), n_slopes)


def _peaks(correlation: NDArray, lag: NDArray) -> tuple[NDArray, NDArray]:
    """The best lag beside each on the path, and the fraction of a cell that a parabola adds to it."""
    index, last = np.arange(len(lag))[:, None], correlation.shape[1] - 2
    near = np.clip(lag[:, None] + np.arange(-2, 3), 1, last)
    lag = near[index[:, 0], correlation[index, near].argmax(1)]
    before, peak, after = correlation[index, lag[:, None] + np.arange(-1, 2)].T
    return lag, np.clip((after - before) / np.maximum(2 * (2 * peak - before - after), 1e-6), -0.5, 0.5)


def _credible(
    matched: NDArray,
    stated_m: NDArray,
    shift_m: NDArray,
    sigmas: NDArray,
    here_mm: NDArray,
    there_mm: NDArray,
) -> NDArray:
    """Leaves out what matched only by a jump to other wire that happens to have a like pattern."""
    pieces = [matched[knots] for knots in segments(stated_m[matched], shift_m[matched])]
    if len(pieces) < 2:
        return matched
    growth_mm = _means(here_mm - there_mm)
    here, there = (
        _means(abs(own - _means(own)[:, None])) for own in (here_mm + 0 * there_mm, there_mm + 0 * here_mm)
    )
    changes = np.column_stack(
        [growth_mm / LEVEL_MM, np.log((here + 1e-3) / (there + 1e-3)) / np.log(RELIEF_RATIO)]
    )
    main = max(pieces, key=len)
    usual = np.median(changes[main], axis=0)

    def is_alike(piece: NDArray) -> bool:
        return (
            sigmas[piece].sum() > 2.5 * MATCH_SIGMAS
            and (abs(np.median(changes[piece], axis=0) - usual) < 1).all()
        )

    return np.concatenate([piece for piece in pieces if piece is main or is_alike(piece)])


def _has_pattern(met: NDArray) -> NDArray:
    """Which windows of slopes have enough pattern to be matched."""
    filled = np.nan_to_num(met)
    return (
        (np.isnan(met).mean(1) < 0.4)
        & (_means(abs(met)) > LEAST_SLOPE)
        & (np.vecdot(filled[:, 1:], filled[:, :-1]) > LEAST_SMOOTHNESS * np.vecdot(filled, filled))
    )


def _locate_jump(
    pattern: Pattern, own: NDArray, template: Template, from_m: float, to_m: float, *shifts_m: float
) -> tuple[float, float]:
    """The stretch within which the pass stops fitting at one shift, and starts to fit at the other."""
    first = max(int(from_m // CELL_M) - pattern.first_cell - WINDOW_CELLS // 2, 0)
    cells = np.arange(first, min(int(to_m // CELL_M) - pattern.first_cell + WINDOW_CELLS // 2, len(own)))
    there = cells + pattern.first_cell - template.first_cell
    before, after = (
        (own[cells] - np.interp(there + shift_m / CELL_M, np.arange(len(template.slope)), template.slope))
        ** 2
        for shift_m in shifts_m
    )
    gain = np.nan_to_num(after - before)
    lead = np.append(0, np.cumsum(gain))
    likely = np.flatnonzero(lead >= lead.max() - 2 * abs(gain).mean())
    low_m, high_m = (pattern.first_cell + first + likely[[0, -1]]) * CELL_M
    return low_m - JUMP_MARGIN_M, high_m + JUMP_MARGIN_M
