"""A lot's sections followed through their surveys: the work that is spread over cores or a cluster."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from flows.assess.wire.digest import digest
from flows.assess.wire.lots import Lot
from flows.assess.wire.stacking import Block, blocks
from flows.assess.wire.traces import traces_path, write_traces
from flows.assess.wire.tracked import Tracked
from flows.lake.derived import write_table
from reliability.wire import recurrence
from reliability.wire.alignment import align, whole_cells
from reliability.wire.cells import CELL_M, PLACE_STEPS
from reliability.wire.history import History
from reliability.wire.renewals import freak_surveys
from reliability.wire.spots import find_spots

# A survey that covers this share of the known wire is of all of it.
FULL_SHARE = 0.98
# Cells are single precision.
DECIMALS = 5


def tracked_paths(lot: Lot) -> list[Path]:
    return [lot.folder / f"{lot.key}.{name}.arrow" for name in Tracked._fields]


def lot_paths(lot: Lot) -> list[Path]:
    return [*tracked_paths(lot), lot.digest_path, traces_path(lot)]


def track_lot(lot: Lot) -> None:
    """Writes every file of `lot_paths`."""
    rows = digest(lot)
    write_traces(lot, rows)
    tracked = [_track(block, lot) for block in blocks(lot, rows)]
    for index, path in enumerate(tracked_paths(lot)):
        frame = pd.concat([one[index] for one in tracked]) if tracked else pd.DataFrame()
        write_table(path, pa.Table.from_pandas(frame, preserve_index=False, nthreads=1))


def _track(block: Block, lot: Lot) -> Tracked:
    stack, ids = block.stack, block.sections["section_id"].to_numpy()
    surveys = block.surveys.assign(section_id=ids[block.surveys["row"]])
    shifts = align(stack, int(np.ceil(lot.settings.wire.max_shift_m / CELL_M)))
    freak = freak_surveys(stack)
    stack.level_mm2[freak] = stack.peak_mm2[freak] = stack.stated_mean_mm2[freak] = np.nan

    spikes, spike_km, spike_survey = block.spikes(whole_cells(shifts))
    real = recurrence.admit_recurring(stack, spikes, ~np.isnan(shifts))
    found = pd.DataFrame(
        {"row": spikes.section, "survey": spike_survey, "km": spike_km, "mm2": spikes.wear_mm2}
    )
    recurring = _worst(found[real], "survey", len(surveys))
    worse = recurring["mm2"] > surveys["max_mm2"]
    surveys.loc[worse, ["max_mm2", "worst_km"]] = recurring.loc[worse, ["mm2", "km"]].to_numpy()
    lone = _worst(found[~real], "survey", len(surveys))

    recurrence.discount_misses(stack)
    history = History(stack, block.works())
    same_wire = (
        spikes.survey >= history.wire.first_survey[spikes.section, recurrence.spike_cells(stack, spikes)]
    )
    unchecked = _worst(found[~real & same_wire & ~recurrence.looked_at_since(stack, spikes)], "row", len(ids))
    surveys = surveys.assign(
        mean_mm2=surveys["stated_mean_mm2"].fillna(surveys["mean_mm2"]),
        covered_share=block.gather(block.n_covered / stack.n_cells[:, None]),
        shift_m=block.gather(shifts * block.cell_m[:, None]),
        n_spikes=np.bincount(spike_survey[~real], minlength=len(surveys)),
        spike_mm2=lone["mm2"],
        spike_km=lone["km"],
        freak=block.gather(freak),
        series_mm2=block.gather(history.chain.series_mm2()),
    )
    sections = _present_wire(block, history, surveys).assign(
        section_id=ids, spike_mm2=unchecked["mm2"], spike_km=unchecked["km"]
    )
    spots, spot_readings = _spots(block, history, sections, surveys, lot.settings.wire.hot_spot_ratio)
    surveys = surveys.drop(columns=["section", "day_key", "row", "turn"])
    return Tracked(sections, surveys, spots, spot_readings, _renewals(block, history))


def _worst(spikes: pd.DataFrame, by: str, count: int) -> pd.DataFrame:
    return spikes.sort_values("mm2").drop_duplicates(by, keep="last").set_index(by).reindex(range(count))


def _peak_at(
    block: Block, history: History, surveys: pd.DataFrame, row: NDArray, cell: NDArray
) -> tuple[NDArray, ...]:
    """Wear, chainage and survey of cells' peaks; to full precision where one is its survey's worst."""
    turn, wear_mm2 = history.wire.peak_survey[row, cell], history.wire.peak_mm2[row, cell]
    km = block.km_at(row, cell + block.stack.peak_place[row, turn, cell] / PLACE_STEPS)
    exact_mm2, exact_km = (block.spread(surveys[name], np.nan)[row, turn] for name in ("max_mm2", "worst_km"))
    is_worst = exact_mm2.astype(np.float32) == wear_mm2
    outside = np.clip(exact_km, *block.sections[["low_km", "high_km"]].to_numpy()[row].T)
    same_place = is_worst & (abs(outside - km) * 1000 < block.cell_m[row])
    wear_mm2 = np.where(is_worst, exact_mm2, wear_mm2.astype(float).round(DECIMALS))
    return wear_mm2, np.where(np.isnan(wear_mm2), np.nan, np.where(same_place, exact_km, km)), turn


def _present_wire(block: Block, history: History, surveys: pd.DataFrame) -> pd.DataFrame:
    wire, stack, rows = history.wire, block.stack, np.arange(len(block.numbers))
    n_known = np.count_nonzero(history.chain.known, axis=1)
    last = history.chain.linked.shape[1] - 1 - history.chain.linked[:, ::-1].argmax(1)
    linked = history.chain.linked[rows, last]
    pieced_mm2 = history.chain.present_mean_mm2().round(DECIMALS)
    measured_mm2 = block.spread(surveys["mean_mm2"], np.nan)[rows, last]
    stated = ~np.isnan(stack.stated_mean_mm2[rows, last])
    untouched = (wire.first_survey <= last[:, None]).all(1)
    as_measured = linked & untouched & (stated | (block.n_covered[rows, last] >= FULL_SHARE * n_known))
    max_mm2, worst_km, _ = _peak_at(
        block, history, surveys, rows, np.nan_to_num(wire.peak_mm2, nan=-1).argmax(1)
    )
    contradicted_days = np.full(len(rows), np.nan)
    for work in history.contradicted:
        contradicted_days[work.section] = work.time_days
    n_by_laser = np.count_nonzero(wire.by_laser, axis=1)
    return pd.DataFrame(
        {
            "mean_wear_mm2": np.where(as_measured, measured_mm2, np.maximum(pieced_mm2, 0)),
            "mean_pieced": linked & ~as_measured,
            "mean_days": np.where(linked, stack.time_days[rows, last], np.nan),
            "removed_mm2": history.chain.removed_mean_mm2(),
            "max_wear_mm2": max_mm2,
            "worst_km": worst_km,
            "new_days": history.new_days,
            "new_days_estimated": history.estimated,
            "contradicted_days": contradicted_days,
            # Hand readings are a sample; a laser's stretch is not.
            "known_share": np.where(n_by_laser > 0, n_by_laser / stack.n_cells, np.nan),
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
