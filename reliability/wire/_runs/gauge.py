"""Finds steps in height between one gauge and the next, too large to be wear or a run's ordinary bias."""

import numpy as np
from numpy.typing import NDArray

from reliability.wire._runs.blocks import Blocks, expected_gain_mm, lower_median, section_means
from reliability.wire._runs.zero import log_likelihoods

# Less is left to `bias`. More is no gauge, but ice or other wire.
LEAST_STEP_MM, MOST_STEP_MM = 0.1, 0.65
# A step moves nearly every block alike. Those that are thicker still may be new wire, and so may be more.
ALIKE_MM, MOST_THINNER_SHARE, MOST_THICKER_SHARE = 0.15, 0.08, 0.3
LEAST_BLOCKS, MOST_BLOCKS, LEAST_SECTIONS = 8, 1500, 3
# Wear can be told from a step where the deepest third of the wire is this many times the shallowest.
LEAST_CONTRAST = 1.25
# A run is held against this many earlier ones in turn, in case the last was faulty.
TRIES = 3
# The prior odds that a gauge is right, if it made one run, two or more; and if it came first.
RUNS_ODDS, FIRST_ODDS = (1, 4, 6), 5


def gauge_bias_mm(blocks: Blocks, rates: NDArray, trusted: NDArray) -> NDArray:
    """By how much each run reads too high. A `trusted` run is right as it stands."""
    n_runs, n_blocks = blocks.depth_mm.shape
    bias_mm = np.zeros(n_runs)
    # For each block, the latest runs that saw it.
    recent, columns = np.full((TRIES, n_blocks), -1), np.arange(n_blocks)
    fits = np.zeros(n_runs, bool)
    for run, depth_mm in enumerate(blocks.depth_mm):
        is_seen = ~np.isnan(depth_mm)
        seen = columns[is_seen]
        recent[:, blocks.relaid[run]] = -1
        sample = seen[:: len(seen) // MOST_BLOCKS + 1]
        for earlier in recent[:, sample]:
            shared = earlier >= 0
            if (found := _bias_mm(blocks, rates, bias_mm, run, earlier[shared], sample[shared])) is not None:
                bias_mm[run], fits[run] = found, True
                fits[earlier[shared]] = True
                break
        np.copyto(recent[1:], recent[:-1], where=is_seen)
        recent[0, seen] = run
        if not fits[run]:
            # The next run would seem to step against a faulty one, so the run before is tried first.
            known = seen[recent[1, seen] >= 0]
            recent[:2, known] = recent[1::-1, known]
    if not bias_mm.any():
        return bias_mm
    return _from_the_right_gauge(blocks, bias_mm, trusted, fits)


def _bias_mm(
    blocks: Blocks, rates: NDArray, bias_mm: NDArray, run: int, earlier: NDArray, columns: NDArray
) -> float | None:
    """None if the run does not differ from the earlier ones by one height throughout."""
    if len(columns) < LEAST_BLOCKS:
        return None
    section, before_mm = blocks.section[columns], blocks.depth_mm[earlier, columns] + bias_mm[earlier]
    gain_mm = expected_gain_mm(before_mm, blocks.time_days[run] - blocks.time_days[earlier], section, rates)
    excess_mm = before_mm + gain_mm - blocks.depth_mm[run, columns]
    known = ~np.isnan(excess_mm)
    if np.count_nonzero(known) < LEAST_BLOCKS:
        return None
    excess_mm, before_mm = excess_mm[known], before_mm[known]
    found_mm, carried_mm = float(np.median(excess_mm)), float(np.median(bias_mm[earlier]))
    if (
        abs(found_mm) > MOST_STEP_MM
        or np.mean(excess_mm < found_mm - ALIKE_MM) > MOST_THINNER_SHARE
        or np.mean(excess_mm > found_mm + ALIKE_MM) > MOST_THICKER_SHARE
    ):
        return None
    if abs(found_mm) < LEAST_STEP_MM:
        return 0.0
    # Growth is uncertain too, the more so after a long wait.
    step_mm = found_mm - carried_mm
    if abs(step_mm) < max(LEAST_STEP_MM, 0.5 * np.median(gain_mm[known])):
        return carried_mm

    # A step moves all wire alike, where frost and a busy spell move it in proportion to its wear.
    shallow, _, deep = np.array_split(np.argsort(before_mm), 3)
    low_mm, high_mm = np.median(before_mm[shallow]), np.median(before_mm[deep])
    if high_mm > LEAST_CONTRAST * max(low_mm, 0.05):
        low, high = np.median(excess_mm[shallow]), np.median(excess_mm[deep])
        on_new_wire_mm = low - (high - low) * low_mm / (high_mm - low_mm) - carried_mm
        return found_mm if 0.55 < on_new_wire_mm / step_mm < 1.8 else None
    lasts = (blocks.time_days > blocks.time_days[run] + 1).any()
    return found_mm if step_mm > 0 and (lasts or len(np.unique(section)) >= LEAST_SECTIONS) else None


def _from_the_right_gauge(blocks: Blocks, bias_mm: NDArray, trusted: NDArray, fits: NDArray) -> NDArray:
    """`bias_mm` is against each section's first gauge. Runs that `fit` no other have no say."""
    n_sections = len(blocks.new_days)
    seen = ~np.isnan([section_means(blocks.section, row, n_sections) for row in blocks.depth_mm])
    biases = np.where(seen, bias_mm[:, None], np.nan)
    disputed = (seen & (bias_mm != 0)[:, None]).any(0)
    right_mm = np.zeros(n_sections)
    # Lines whose tracks share a name come as one track, but each has runs of its own.
    while disputed.any():
        first = seen[:, disputed.argmax()] & (bias_mm != 0)
        sections = disputed & seen[first].any(0)
        right_mm[sections] = _likeliest_mm(blocks, bias_mm, fits & seen[:, sections].any(1), sections)
        disputed &= ~sections
    for run in np.flatnonzero(trusted):
        right_mm[seen[run]] = bias_mm[run]
    moved_mm = np.nan_to_num(lower_median((biases - right_mm).T))
    return np.where(abs(moved_mm) < LEAST_STEP_MM / 2, 0.0, moved_mm)


def _likeliest_mm(blocks: Blocks, bias_mm: NDArray, runs: NDArray, sections: NDArray) -> float:
    """The bias of the gauge that is likeliest to be right, by its runs and by where it has its zero."""
    gauges_mm = np.unique(bias_mm[runs])
    n_runs = np.count_nonzero(abs(gauges_mm[:, None] - bias_mm[runs]) < LEAST_STEP_MM / 2, axis=1)
    odds = np.take(RUNS_ODDS, n_runs - 1, mode="clip") * np.where(gauges_mm == 0, FIRST_ODDS, 1)
    depth_mm = np.where(runs[:, None] & sections[blocks.section], blocks.depth_mm + bias_mm[:, None], np.nan)
    return float(
        gauges_mm[(np.log(odds) + log_likelihoods(blocks._replace(depth_mm=depth_mm), -gauges_mm)).argmax()]
    )
