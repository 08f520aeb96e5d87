"""Keeps all the passes of a track in one chainage: the register's where it shows, else the majority's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from reliability.wire._runs.anchoring import anchor, anchor_on_masts
from reliability.wire._runs.correction import MOST_STRETCH, Correction
from reliability.wire._runs.matching import LEAST_MATCHED_SHARE, WINDOW_CELLS, match
from reliability.wire._runs.pattern import TEMPLATE_PASSES, Pattern, Template, centres_m, make_template
from reliability.wire.cells import CELL_M

# Beyond the greatest offset, for a window's own length and the frame's error; and the most that stretch adds.
REACH_MARGIN_M, MOST_STRETCHED_M = 50, 2000
# So long an unmatched stretch may be a stretched pass that has run out of reach.
LOST_M = 2000
# The majority's frame is preferred unless the seams fit the present one better by this score.
MAJORITY_SCORE = 12
# A place has a quorum if over half as many passes cover it as cover any within this many knots.
QUORUM_KNOTS = 32
# A window at each end of a track, where passes overlap only in part, may vote wildly.
STRAY_KNOTS = 4
# Twin wires are swapped if they differ by at least this much, and agree to within that the other way round.
LEAST_TWIN_MM, TWIN_AGREEMENT_MM = 0.04, 0.15

Placed = tuple[Pattern, Correction]


@dataclass(frozen=True)
class Track:
    # Where the register has one section end and the next begin, in order.
    seams_m: NDArray
    # An ordinary odometer's error, and the greatest that is looked for.
    usual_m: float
    most_offset_m: float
    # The register's, in order.
    masts_m: NDArray = field(default_factory=lambda: np.zeros(0))


def add_pass(track: Track, placed: Sequence[Placed], pattern: Pattern) -> list[Correction]:
    """The corrections of the earlier passes and of this one. The earlier change only if the frame moves."""
    placed = [*placed, (pattern, _place(track, pattern, placed[::-1]))]
    patterns = [pattern for pattern, _ in placed]
    corrections = [correction for _, correction in placed]
    if len(placed) > 1 and (seed := _moved_frame(track, placed)):
        again: list[Placed] = []
        for pattern in reversed(patterns):
            again.insert(0, (pattern, _place(track, pattern, [*again[:1], seed, *again[1:]])))
        corrections = [correction for _, correction in again]
    elif len(placed) == TEMPLATE_PASSES:
        corrections[0] = _second_look(track, placed)
    return _with_twins_as_most_have_them(patterns, corrections)


def _place(track: Track, pattern: Pattern, others: Sequence[Placed]) -> Correction:
    reach_m = track.most_offset_m + REACH_MARGIN_M
    farthest_m = reach_m + min(MOST_STRETCH * np.ptp(pattern.ends_m), MOST_STRETCHED_M)
    correction = _matched(track, pattern, others, reach_m)
    if (np.diff(correction.unmatched_m) > LOST_M).any() and farthest_m > reach_m + 2 * REACH_MARGIN_M:
        correction = _matched(track, pattern, others, farthest_m)
    if correction.matched_share >= LEAST_MATCHED_SHARE:
        return correction
    alone = make_template([(pattern, Correction())], pattern.first_cell, len(pattern.depth_mm))
    anchored = anchor(alone, track.seams_m, farthest_m, track.usual_m)
    known_m = track.masts_m if len(track.masts_m) else _flagged_m(others)
    if move := anchored[0] if anchored else anchor_on_masts(pattern.masts_m, known_m):
        return replace(correction, stated_m=move.stated_m, shift_m=move.shift_m, unplaced_m=move.unplaced_m)
    return correction


def _flagged_m(placed: Sequence[Placed]) -> NDArray:
    """The masts as the first of these passes that flags any has them."""
    flags = (correction.true_m(pattern.masts_m) for pattern, correction in placed if len(pattern.masts_m))
    return np.sort(next(flags, np.zeros(0)))


def _second_look(track: Track, placed: list[Placed]) -> Correction:
    """The first pass had only the seams to go by. It is placed again once others can show it wrong."""
    pattern, before = placed[0]
    again = _matched(track, pattern, placed[1:], track.most_offset_m + REACH_MARGIN_M)
    change_m = abs(again.at(pattern.centres_m) - before.at(pattern.centres_m)).max()
    return again if again.matched_share >= LEAST_MATCHED_SHARE and change_m > track.usual_m / 2 else before


def _matched(track: Track, pattern: Pattern, others: Iterable[Placed], reach_m: float) -> Correction:
    reach = int(reach_m / CELL_M)
    template = make_template(others, pattern.first_cell - reach, len(pattern.depth_mm) + 2 * reach)
    if np.isnan(template.depth_mm).all():
        return Correction()
    correction = match(pattern, template, track.usual_m)
    return replace(correction, swapped=_is_swapped(pattern, correction, template))


def _is_swapped(pattern: Pattern, correction: Correction, template: Template) -> bool:
    if not len(pattern.twin_mm):
        return False
    known_m = centres_m(template.first_cell, len(template.twin_mm))
    known = np.interp(correction.true_m(pattern.centres_m), known_m, template.twin_mm)
    both = ~np.isnan(known + pattern.twin_mm)
    if not both.any():
        return False
    as_read, swapped = (np.median(abs(pattern.twin_mm + sign * known)[both]) for sign in (-1, 1))
    return bool(as_read > 2 * LEAST_TWIN_MM and swapped < min(as_read / 2, TWIN_AGREEMENT_MM))


def _with_twins_as_most_have_them(patterns: list[Pattern], corrections: list[Correction]) -> list[Correction]:
    twins = [len(pattern.twin_mm) > 0 for pattern in patterns]
    if 2 * sum(correction.swapped for correction in corrections) <= sum(twins):
        return corrections
    return [
        replace(correction, swapped=has_twins and not correction.swapped)
        for correction, has_twins in zip(corrections, twins, strict=True)
    ]


def _moved_frame(track: Track, placed: list[Placed]) -> Placed | None:
    """The latest passes as one pattern, with the move that brings it into a better frame, if there is one."""
    ends_m = np.array([correction.true_m(pattern.ends_m) for pattern, correction in placed])
    first, last = int(ends_m.min() // CELL_M), int(ends_m.max() // CELL_M) + 1
    knots_m = np.append(np.arange(first, last, WINDOW_CELLS // 2), last) * CELL_M
    move_m, n_votes = _majority_move_m(placed, knots_m)
    template = make_template(placed[::-1], first, last - first)
    reach_m = track.most_offset_m + REACH_MARGIN_M

    present = anchor(template, track.seams_m, reach_m, track.usual_m)
    majority = present
    if move_m.any():
        # The seams as the present frame would have to see them, if the majority's were right.
        true_m = np.maximum.accumulate(knots_m + move_m)
        seams_m = track.seams_m - np.interp(track.seams_m, true_m, move_m)
        majority = anchor(template, np.sort(seams_m), reach_m, track.usual_m)
    if present and not (majority and majority[1] > present[1] - MAJORITY_SCORE):
        move_m = present[0].at(knots_m)
    elif majority:
        seen_m = majority[0].at(knots_m)
        move_m = seen_m + np.interp(knots_m + seen_m, knots_m, move_m)
    else:
        flagged_m = _flagged_m(placed[::-1])
        flagged_m = np.sort(flagged_m + np.interp(flagged_m, knots_m, move_m))
        if by_masts := anchor_on_masts(flagged_m, track.masts_m):
            move_m = move_m + by_masts.at(knots_m + move_m)

    # Each move has every pass read again, and the more passes agree the less one is needed.
    slack_m = max(n_votes.max() / 4, CELL_M if present else CELL_M / 2)
    size_m = abs(move_m[n_votes > 0])
    n_far = np.count_nonzero(size_m > track.usual_m / 2 + 2 * slack_m)
    if np.median(size_m) <= slack_m and n_far <= STRAY_KNOTS:
        return None
    seed = Pattern(first, template.depth_mm, template.twin_mm, np.zeros(0))
    return seed, Correction(knots_m, move_m)


def _majority_move_m(placed: list[Placed], knots_m: NDArray) -> tuple[NDArray, NDArray]:
    """The least move at each knot that makes the median correction nothing, and the votes there."""
    votes = np.empty((len(placed), len(knots_m)))
    for row, (pattern, correction) in zip(votes, placed, strict=True):
        true_m = np.maximum.accumulate(correction.true_m(correction.stated_m))
        low_m, high_m = correction.true_m(pattern.ends_m) + np.array([-1, 1]) * WINDOW_CELLS * CELL_M / 2
        row[:] = np.where(
            (knots_m >= low_m) & (knots_m <= high_m), -np.interp(knots_m, true_m, correction.shift_m), np.nan
        )
    votes.sort(axis=0)
    n_votes, column = np.count_nonzero(~np.isnan(votes), axis=0), np.arange(len(knots_m))
    move_m = np.clip(0, votes[(n_votes - 1) // 2, column], votes[n_votes // 2, column])
    # Where only an outlying pass reaches, its own vote is no majority: the move is carried on from beside.
    nearby = sliding_window_view(np.pad(n_votes, QUORUM_KNOTS), 2 * QUORUM_KNOTS + 1)
    quorum = 2 * n_votes > nearby.max(1)
    return np.interp(knots_m, knots_m[quorum], move_m[quorum]), n_votes * quorum
