"""Decides which stretches of each run are not to be believed, from the runs before and after it.

Wear never heals. So wire that reads thicker counts only once the log or a later run agrees, while wire that
reads thinner counts at once, unless a later run finds it as it was.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from reliability.wire._runs.blocks import (
    BRIDGE_BLOCKS,
    LEAST_BLOCKS,
    Blocks,
    expected_gain_mm,
    section_means,
    stretches,
    usual_rates,
)
from reliability.wire._runs.gauge import LEAST_STEP_MM, MOST_BLOCKS, gauge_bias_mm
from reliability.wire._runs.roughness import rough_blocks
from reliability.wire.cells import runs_of

# A block is out of line by this much, and by this many standard deviations of its run's scatter.
ODD_MM, ODD_SIGMAS = 0.13, 4.5
FAR_THINNER_MM, SHAPE_MM = 0.3, 0.05
# So many blocks thinner alike are dirt. On one section, more than that depth is damage all the same.
DIRT_BLOCKS, MOST_DIRT_MM = 12, 0.45
# New wire is worn less deep than this, or than this share of the old.
NEW_MM, NEW_SHARE = 0.5, 0.4
# How many later runs may contradict one.
LOOKS_AHEAD = 3
# A run is of other wire throughout if this share of it reads thicker, and as much again thinner.
MIXED_SHARE = 0.15
# A stretch with another pattern is other wire, and not new wire, if this share of it reads thinner.
OTHER_WIRE_SHARE = 0.05
# With this share set aside, so is the rest.
WHOLE_SHARE = 0.7
# Nobody renews this many sections at once without logging one. A run this soon after may see the same frost.
FROST_SECTIONS, COLD_SPELL_DAYS = 3, 30


class Cause(IntEnum):
    NONE = 0
    ROUGH = 1
    UNPLACED = 2
    OTHER_WIRE = 3
    TOO_THICK = 4
    TOO_THIN = 5
    NEW_WIRE = 6
    REJECTED = 7


def screen(blocks: Blocks, given: NDArray, unmatched: NDArray, trusted: NDArray) -> tuple[NDArray, NDArray]:
    """The `Cause` of each run's blocks, and each run's gauge bias in mm.

    `given` holds the causes known beforehand, and `unmatched` where the pattern of wear is not that of other
    runs. Nothing of a `trusted` run is set aside.
    """
    given = np.where(given == 0, Cause.ROUGH * rough_blocks(blocks, given == 0), given).astype(np.uint8)
    causes, bias_mm = _screen(blocks, given, unmatched, trusted)
    # Other wire is no witness against the runs before it.
    if (other := causes == Cause.OTHER_WIRE).any():
        return _screen(blocks, np.where(other, causes, given), unmatched, trusted)
    return causes, bias_mm


def _screen(blocks: Blocks, given: NDArray, unmatched: NDArray, trusted: NDArray) -> tuple[NDArray, NDArray]:
    seen, causes = ~np.isnan(blocks.depth_mm), given.copy()
    causes[trusted] = Cause.NONE
    blocks = blocks._replace(depth_mm=np.where(causes == 0, blocks.depth_mm, np.nan))
    rates = usual_rates(blocks)
    bias_mm = gauge_bias_mm(blocks, rates, trusted)
    if bias_mm.any():
        blocks = blocks._replace(depth_mm=blocks.depth_mm + bias_mm[:, None].astype(np.float32))
        rates = usual_rates(blocks)

    believed_mm, believed_days = np.full((2, seen.shape[1]), np.nan)
    for run, depth_mm in enumerate(blocks.depth_mm):
        believed_mm[blocks.relaid[run]] = np.nan
        if not trusted[run]:
            found = _against_earlier(blocks, rates, run, believed_mm, believed_days, unmatched[run])
            found = np.maximum(found, _against_later(blocks, rates, run, np.isnan(believed_mm)))
            causes[run] = _whole_or_parts(np.where(causes[run] == 0, found, causes[run]), seen[run])
        taken = seen[run] & (causes[run] == 0)
        believed_mm[taken], believed_days[taken] = depth_mm[taken], blocks.time_days[run]
    return causes, np.where(((causes == 0) & seen).any(1), bias_mm, 0.0)


def _against_earlier(
    blocks: Blocks, rates: NDArray, run: int, before_mm: NDArray, before_days: NDArray, unmatched: NDArray
) -> NDArray:
    depth_mm, causes = blocks.depth_mm[run], np.zeros(len(before_mm), np.uint8)
    gain_mm = expected_gain_mm(before_mm, blocks.time_days[run] - before_days, blocks.section, rates)
    gain_mm = np.nan_to_num(gain_mm)
    bias_mm, odd_mm = _usual_departure_mm(before_mm + gain_mm - depth_mm)
    depth_mm = depth_mm + bias_mm
    fall_mm, rise_mm = before_mm + gain_mm / 2 - depth_mm, depth_mm - before_mm - 2 * gain_mm
    thick, thin = fall_mm > odd_mm, rise_mm > odd_mm
    # A lesser rise counts if the next run undoes it, or else that run would seem too thick.
    risen = depth_mm - before_mm - gain_mm > 0.7 * odd_mm
    if not len(odd := np.flatnonzero(thick | risen)):
        return causes
    later_mm, later_days = _later(blocks, run, odd)
    last, soon, undone = np.zeros((3, len(causes)), bool)
    last[odd] = np.isnan(later_mm[0])
    soon[odd] = ~(later_days > blocks.time_days[run] + COLD_SPELL_DAYS).any(0)
    as_it_was = later_mm > before_mm[odd] - ODD_MM / 2
    undone[odd] = np.where(
        thick[odd],
        (as_it_was & (later_mm > depth_mm[odd] + ODD_MM)).any(0),
        as_it_was[0] & (later_mm[0] < depth_mm[odd] - 0.7 * ODD_MM),
    )
    doubted = last | undone

    causes[stretches(risen & undone, rise_mm > ODD_MM / 4)] = Cause.TOO_THIN
    causes[stretches(thick & undone, fall_mm > ODD_MM / 2)] = Cause.TOO_THICK
    causes[stretches(thick & last, fall_mm > ODD_MM / 2)] = Cause.NEW_WIRE
    for _, first, end in zip(*runs_of(stretches(thick & soon, fall_mm > ODD_MM / 2)[None]), strict=True):
        if _is_weather(blocks.section, ~np.isnan(fall_mm), first, end):
            causes[first:end] = Cause.TOO_THICK
    for _, first, end in zip(*runs_of(stretches(thin & last, rise_mm > ODD_MM / 4)[None]), strict=True):
        own = first + np.flatnonzero(~np.isnan(rise_mm[first:end]))
        if _is_dirt(blocks.section[own], before_mm[own], (depth_mm - before_mm - gain_mm)[own]):
            causes[first:end] = Cause.TOO_THIN
    # Wire that is thicker, but far from new, has not healed. Amid such readings the thinner are no better.
    healed = thick & doubted & (depth_mm > NEW_SHARE * before_mm)
    if healed.any():
        slight = np.fmax(fall_mm, rise_mm) > ODD_MM / 2
        zones = stretches(healed | thin & doubted, slight, bridge=2 * BRIDGE_BLOCKS)
        for _, first, end in zip(*runs_of(zones[None]), strict=True):
            if min(healed[first:end].sum(), (thin & doubted)[first:end].sum()) >= LEAST_BLOCKS:
                causes[first:end] = Cause.ROUGH

    n_compared = np.count_nonzero(~np.isnan(fall_mm))
    n_mixed = min(np.count_nonzero(thick & doubted), np.count_nonzero(thin & doubted))
    if n_mixed >= max(MIXED_SHARE * n_compared, LEAST_BLOCKS):
        return np.full(len(causes), Cause.OTHER_WIRE, np.uint8)
    # Thinner wire is damage, unless it has another pattern too.
    if (unmatched & doubted).any():
        zones = stretches(unmatched, doubted, bridge=2 * BRIDGE_BLOCKS)
        for _, first, end in zip(*runs_of(zones[None]), strict=True):
            if np.count_nonzero((thin & doubted)[first:end]) >= max(
                OTHER_WIRE_SHARE * (end - first), LEAST_BLOCKS
            ):
                causes[first:end] = Cause.OTHER_WIRE
    return causes


def _is_dirt(section: NDArray, before_mm: NDArray, excess_mm: NDArray) -> bool:
    """Whether a stretch that reads thinner does so by the gauge's fault.

    Damage is local, and a busy spell wears most where the wire is most worn. Dirt shifts all wire alike.
    """
    shape_mm = before_mm - section_means(section, before_mm, section[-1] + 1)[section]
    if len(section) < DIRT_BLOCKS or shape_mm.std() <= SHAPE_MM:
        return False
    n_sections, usual_mm = np.count_nonzero(np.bincount(section) >= LEAST_BLOCKS), np.median(excess_mm)
    if n_sections >= FROST_SECTIONS and usual_mm > FAR_THINNER_MM:
        return True
    as_wear_mm = excess_mm - usual_mm * before_mm / max(np.median(before_mm), ODD_MM)
    is_wear = np.median(abs(as_wear_mm)) < 0.7 * np.median(abs(excess_mm - usual_mm))
    return not is_wear and bool(n_sections > 1 or usual_mm < MOST_DIRT_MM)


def _is_weather(section: NDArray, compared: NDArray, first: int, end: int) -> bool:
    """Whether these blocks hold most of several sections, or of all that the run has."""
    n_blocks = np.bincount(section[compared], minlength=section[-1] + 1)
    inside = np.bincount(section[first:end][compared[first:end]], minlength=len(n_blocks))
    least = np.clip(np.count_nonzero(n_blocks), 2, FROST_SECTIONS)
    return bool(np.count_nonzero(2 * inside > n_blocks) >= least)


def _usual_departure_mm(departure_mm: NDArray) -> tuple[float, float]:
    """A run's ordinary bias, and how far out of line a block must be in view of its ordinary scatter."""
    departure_mm = departure_mm[~np.isnan(departure_mm)]
    departure_mm = departure_mm[:: len(departure_mm) // MOST_BLOCKS + 1]
    # From the blocks that are in line, as a fault may cover most of the rest.
    near_mm = departure_mm[abs(departure_mm) < LEAST_STEP_MM]
    if len(departure_mm) < 10 * LEAST_BLOCKS or len(near_mm) < len(departure_mm) / 5:
        return 0.0, ODD_MM
    bias_mm = float(np.median(near_mm))
    off_mm = abs(departure_mm - bias_mm)
    scatter_mm = 1.48 * np.median(off_mm[off_mm < ODD_MM])
    return bias_mm, float(np.clip(ODD_SIGMAS * scatter_mm, ODD_MM, 2 * ODD_MM))


def _against_later(blocks: Blocks, rates: NDArray, run: int, first_look: NDArray) -> NDArray:
    """The first run on some wire has only later ones to be held against."""
    causes = np.zeros(len(first_look), np.uint8)
    columns = np.flatnonzero(first_look & ~np.isnan(blocks.depth_mm[run]))
    if len(columns) < LEAST_BLOCKS:
        return causes
    (next_mm, after_mm, *_), (next_days, after_days, *_) = _later(blocks, run, columns)
    depth_mm, section = blocks.depth_mm[run, columns], blocks.section[columns]
    gain_mm = expected_gain_mm(next_mm, next_days - blocks.time_days[run], section, rates)
    then_mm = expected_gain_mm(next_mm, after_days - next_days, section, rates)
    steady = abs(after_mm - next_mm - then_mm) < ODD_MM
    # With only two runs, the wire's age must show that the first is far too thick.
    far = np.isnan(after_mm) & (depth_mm < next_mm / 2) & ~np.isnan(blocks.new_days[section])
    rise_mm, thicker = np.zeros(len(causes)), np.zeros(len(causes), bool)
    rise_mm[columns] = np.where(steady | far, next_mm - depth_mm - 2 * gain_mm, 0)
    thicker[columns] = steady & (next_mm < depth_mm - ODD_MM)
    if min(np.count_nonzero(rise_mm > ODD_MM), np.count_nonzero(thicker)) >= MIXED_SHARE * len(columns):
        causes[:] = Cause.OTHER_WIRE
    else:
        # Wire that is thicker afterwards, but far from new, was not renewed.
        healed = np.zeros(len(causes), bool)
        healed[columns] = thicker[columns] & (next_mm > np.maximum(NEW_SHARE * depth_mm, NEW_MM))
        causes[stretches(healed, healed)] = Cause.TOO_THIN
        causes[stretches(rise_mm > ODD_MM, rise_mm > ODD_MM / 2)] = Cause.TOO_THICK
    return causes


def _later(blocks: Blocks, run: int, columns: NDArray) -> tuple[NDArray, NDArray]:
    """The depth and day of the next few looks at these blocks, on other days and before any logged work."""
    depth_mm, days = np.full((2, LOOKS_AHEAD, len(columns)), np.nan)
    n_found, wanted = np.zeros(len(columns), int), np.arange(len(columns))
    for later in range(run + 1, len(blocks.time_days)):
        wanted = wanted[(n_found[wanted] < LOOKS_AHEAD) & ~blocks.relaid[later, columns[wanted]]]
        if not len(wanted):
            break
        if np.floor(blocks.time_days[later]) > blocks.time_days[run]:
            found = wanted[~np.isnan(blocks.depth_mm[later, columns[wanted]])]
            depth_mm[n_found[found], found] = blocks.depth_mm[later, columns[found]]
            days[n_found[found], found] = blocks.time_days[later]
            n_found[found] += 1
    return depth_mm, days


def _whole_or_parts(causes: NDArray, seen: NDArray) -> NDArray:
    counts = np.bincount(causes[seen], minlength=len(Cause))
    counts[Cause.NONE] = 0
    # The rest of a run that shows new wire is as sound as ever.
    if counts.sum() - counts[Cause.NEW_WIRE] > WHOLE_SHARE * np.count_nonzero(seen):
        return np.full(len(causes), counts.argmax())
    return causes
