"""Follows a block of sections through their surveys, to the wire that is up now and its hot spots."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flows.assess.wire.looks import Looks, block_looks
from flows.assess.wire.stacking import Block
from flows.assess.wire.tracked import Tracked, blank_tracked
from flows.assess.wire.works import to_days
from reliability.wire import recurrence
from reliability.wire._falls import hold_falls
from reliability.wire._relief import relief_ratios
from reliability.wire.cells import PLACE_STEPS, masked_mean
from reliability.wire.history import History
from reliability.wire.renewals import freak_surveys
from reliability.wire.spots import find_spots

# A survey that covers this share of the known wire is of all of it.
FULL_SHARE = 0.98
# Evidence is as old as this share of the wire's last measurements.
OLDEST_SHARE = 0.25
# A stretch this short may seem covered by the readings beside it.
SHORT_M = 12
# Cells are single precision.
DECIMALS = 5
SURVEY_COLUMNS = list(blank_tracked().surveys)


def track(block: Block, set_aside: pd.DataFrame, hot_spot_ratio: float) -> tuple[Tracked, list[Looks]]:
    stack, ids, works = block.stack, block.sections["section_id"].to_numpy(), block.works()
    surveys = block.surveys.assign(section_id=ids[block.surveys["row"]])
    trusted = block.spread(surveys["trusted"], False)
    # A car's runs have been held against each other already.
    freak = ~trusted & ~stack.dense & (not surveys["dense"].all() and freak_surveys(stack))
    stack.level_mm2[freak] = stack.peak_mm2[freak] = stack.stated_mean_mm2[freak] = np.nan

    spikes, spike_km, spike_survey = block.spikes()
    real = recurrence.admit_recurring(stack, spikes, block.spread(surveys["aligned"], False))
    found = np.array([spikes.wear_mm2, spike_km])
    recurring_mm2, recurring_km = _worst(found[:, real], spike_survey[real], len(surveys))
    worse = recurring_mm2 > surveys["max_mm2"].to_numpy()
    surveys["max_mm2"] = np.where(worse, recurring_mm2, surveys["max_mm2"])
    surveys["worst_km"] = np.where(worse, recurring_km, surveys["worst_km"])
    lone_mm2, lone_km = _worst(found[:, ~real], spike_survey[~real], len(surveys))

    held = hold_falls(
        stack, works, trusted, *block.sections[["mean_limit_mm2", "local_limit_mm2"]].to_numpy().T
    )
    history, n_covered = History(stack, works), np.count_nonzero(~np.isnan(stack.level_mm2), axis=2)
    same_wire = (
        spikes.survey >= history.wire.first_survey[spikes.section, recurrence.spike_cells(stack, spikes)]
    )
    unchecked = ~real & same_wire & ~recurrence.looked_at_since(stack, spikes)
    unchecked_mm2, unchecked_km = _worst(found[:, unchecked], spikes.section[unchecked], len(ids))
    surveys = surveys.assign(
        mean_mm2=surveys["stated_mean_mm2"].fillna(surveys["mean_mm2"]),
        covered_share=block.gather(n_covered / stack.n_cells[:, None]),
        n_spikes=np.bincount(spike_survey[~real], minlength=len(surveys)),
        spike_mm2=lone_mm2,
        spike_km=lone_km,
        freak=block.gather(freak),
        held=block.gather(held.surveys),
        series_mm2=block.gather(history.chain.series_mm2()),
        relief_ratio=block.gather(relief_ratios(stack, history.chain.linked, history.wire.first_survey)),
    )
    looks = block_looks(block)
    sections = _present_wire(block, history, surveys, n_covered).assign(
        **_coverage(block, history, looks),
        section_id=ids,
        spike_mm2=unchecked_mm2,
        spike_km=unchecked_km,
        held_km=np.where(held.cell >= 0, block.km_at(np.arange(len(ids)), held.cell + 0.5), np.nan),
        held_before_mm2=held.before_mm2,
        held_now_mm2=held.now_mm2,
    )
    spots, spot_readings = _spots(block, history, sections, surveys, hot_spot_ratio)
    renewals, set_aside = _renewals(block, history), _still_open(block, set_aside, looks)
    return Tracked(
        sections, surveys[SURVEY_COLUMNS], spots, spot_readings, renewals, set_aside, pd.DataFrame()
    ), looks


def _still_open(block: Block, set_aside: pd.DataFrame, looks: list[Looks]) -> pd.DataFrame:
    """The block's stretches that were set aside, and whether each has been measured since."""
    own = set_aside[np.isin(set_aside["section"], block.numbers)]
    if own.empty:
        return own
    seen = [looks[row] for row in np.searchsorted(block.numbers, own["section"])]
    days = np.floor(to_days(own["measured_at"]))
    shares = np.array(list(map(Looks.share_since, seen, days, own["from_km"], own["to_km"])))
    looked_days = np.array(list(map(Looks.near, seen, own["worst_km"])))
    # On the same day, a look nearby is the run's own, unless another pass covers the stretch.
    seen_again = (looked_days > days) | ((looked_days == days) & (shares > 0.9) & (own["length_m"] > SHORT_M))
    return own.drop(columns="section").assign(
        section_id=[each.section_id for each in seen],
        is_open=shares < 0.5,
        worst_is_open=~seen_again,
    )


def _coverage(block: Block, history: History, looks: list[Looks]) -> dict[str, NDArray]:
    """How much of each section's present wire is known, and how well."""
    wire, n_cells = history.wire, block.stack.n_cells
    known, n_by_laser = ~np.isnan(wire.peak_mm2), np.count_nonzero(wire.by_laser, axis=1)
    n_known = np.count_nonzero(known, axis=1)
    reach = known.shape[1] - known[:, ::-1].argmax(1) - known.argmax(1)
    # An insert's wear is no part of the old wire's variation.
    old = known & (wire.first_survey == np.where(known, wire.first_survey, np.inf).min(1, keepdims=True))
    mean_mm2, n_old = masked_mean(wire.peak_mm2, old), np.count_nonzero(old, axis=1)
    variance = masked_mean((wire.peak_mm2 - mean_mm2[:, None]) ** 2, old) * n_old / np.maximum(n_old - 1, 1)
    oldest_days = np.full(len(looks), np.nan)
    for row in np.flatnonzero(n_by_laser):
        days = np.sort(looks[row].days)
        oldest_days[row] = days[int(OLDEST_SHARE * np.count_nonzero(~np.isnan(days)))]
    return {
        # Hand readings are a sample; a laser's stretch is not.
        "known_share": np.where(n_by_laser > 0, n_by_laser / n_cells, np.nan),
        "reach_share": np.where(n_known > 0, reach / n_cells, np.nan),
        "n_points": np.where(n_by_laser > 0, np.nan, n_known),
        "variation": np.sqrt(variance) / np.maximum(mean_mm2, 1e-3),
        "oldest_days": oldest_days,
    }


def _worst(spikes: NDArray, group: NDArray, n_groups: int) -> NDArray:
    """The wear and km of each group's worst spike, from the wear and km of all."""
    order = np.lexsort((spikes[0], group))
    lasts = order[np.diff(group[order], append=n_groups) > 0]
    worst = np.full((2, n_groups), np.nan)
    worst[:, group[lasts]] = spikes[:, lasts]
    return worst


def _peak_at(
    block: Block, history: History, surveys: pd.DataFrame, row: NDArray, cell: NDArray
) -> tuple[NDArray, ...]:
    """Wear, chainage and survey of cells' peaks; to full precision where one is its survey's worst."""
    turn, wear_mm2 = history.wire.peak_survey[row, cell], history.wire.peak_mm2[row, cell]
    km = block.km_at(row, cell + block.stack.peak_place[row, turn, cell] / PLACE_STEPS)
    exact_mm2, exact_km = (block.spread(surveys[name], np.nan)[row, turn] for name in ("max_mm2", "worst_km"))
    is_worst = exact_mm2.astype(np.float32) == wear_mm2
    outside = np.clip(exact_km, *(block.sections[name].to_numpy()[row] for name in ("low_km", "high_km")))
    same_place = is_worst & (abs(outside - km) * 1000 < block.cell_m[row])
    wear_mm2 = np.where(is_worst, exact_mm2, wear_mm2.astype(float).round(DECIMALS))
    return wear_mm2, np.where(np.isnan(wear_mm2), np.nan, np.where(same_place, exact_km, km)), turn


def _present_wire(block: Block, history: History, surveys: pd.DataFrame, n_covered: NDArray) -> pd.DataFrame:
    wire, stack, rows = history.wire, block.stack, np.arange(len(block.numbers))
    n_known = np.count_nonzero(history.chain.known, axis=1)
    last = history.chain.linked.shape[1] - 1 - history.chain.linked[:, ::-1].argmax(1)
    linked = history.chain.linked[rows, last]
    pieced_mm2 = history.chain.present_mean_mm2().round(DECIMALS)
    measured_mm2 = block.spread(surveys["mean_mm2"], np.nan)[rows, last]
    stated = ~np.isnan(stack.stated_mean_mm2[rows, last])
    untouched = (wire.first_survey <= last[:, None]).all(1)
    as_measured = linked & untouched & (stated | (n_covered[rows, last] >= FULL_SHARE * n_known))
    max_mm2, worst_km, worst_turn = _peak_at(
        block, history, surveys, rows, np.nan_to_num(wire.peak_mm2, nan=-1).argmax(1)
    )
    contradicted_days = np.full(len(rows), np.nan)
    for work in history.contradicted:
        contradicted_days[work.section] = work.time_days
    return pd.DataFrame(
        {
            "mean_wear_mm2": np.where(as_measured, measured_mm2, np.maximum(pieced_mm2, 0)),
            "mean_pieced": linked & ~as_measured,
            "mean_days": np.where(linked, stack.time_days[rows, last], np.nan),
            "removed_mm2": history.chain.removed_mean_mm2(),
            "max_wear_mm2": max_mm2,
            "worst_km": worst_km,
            "worst_days": stack.time_days[rows, worst_turn],
            "new_days": history.new_days,
            "new_days_estimated": history.estimated,
            "contradicted_days": contradicted_days,
        }
    )


def _spots(
    block: Block, history: History, sections: pd.DataFrame, surveys: pd.DataFrame, least_ratio: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    limits_mm2 = block.sections["local_limit_mm2"].to_numpy()
    spots = find_spots(
        block.stack, history.wire, sections["mean_wear_mm2"].to_numpy(), limits_mm2, least_ratio
    )
    row, time_days = spots.section, block.stack.time_days
    wear_mm2, km, turn = _peak_at(block, history, surveys, row, spots.cell)
    places = pd.DataFrame({"section_id": sections["section_id"].to_numpy()[row], "cell": spots.cell})
    spot, survey = np.nonzero(~np.isnan(spots.series_mm2))
    readings = places.iloc[spot].assign(
        time_days=time_days[row[spot], survey], wear_mm2=spots.series_mm2[spot, survey]
    )
    found = places.assign(
        km=km,
        length_m=np.where(block.stack.dense[row, turn], spots.n_cells * block.cell_m[row], np.nan),
        wear_mm2=wear_mm2,
        measured_days=time_days[row, turn],
        new_days=history.wire.new_days[row, spots.cell].astype(float),
        at_seam=block.stack.dense[row, turn]
        & ((spots.cell < 1) | (spots.cell >= block.stack.n_cells[row] - 2)),
        first_wire=history.wire.first_survey[row, spots.cell] <= history.chain.linked.argmax(1)[row],
    )
    return found, readings


def _renewals(block: Block, history: History) -> pd.DataFrame:
    works = [seen.work for found in history.unlogged.values() for seen in found]
    row, time_days, whole, first, last = np.array(works, float).reshape(-1, 5).T
    row = row.astype(int)
    return pd.DataFrame(
        {
            "section_id": block.sections["section_id"].to_numpy()[row],
            "time_days": time_days,
            "whole": whole.astype(bool),
            "from_km": block.km_at(row, first),
            "to_km": block.km_at(row, last),
        }
    )
