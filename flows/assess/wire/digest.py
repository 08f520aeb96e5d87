"""A lot's digest: a row per section and survey, with its cells. Each day's readings are read only once."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from flows.assess.wire.lots import Lot
from flows.assess.wire.readings import Readings, in_order, read_days, worn_area
from flows.lake.derived import read_table, write_table
from reliability.wire.cells import CELL_M, cell_grid, condense, extend_to_seam, first_peaks
from reliability.wire.seams import snap_seams
from reliability.wire.spikes import find_spikes, survey_noise

BATCH_READINGS = 2_000_000
BATCH_CELLS = 10_000_000
# Surveys are condensed in runs of about this many readings, whose arrays stay in the processor's cache.
CACHED_READINGS = 250_000
MOST_OVERSIZE_SHARE = 0.2


def digest(lot: Lot) -> pa.Table:
    """In order of section and day. Days whose readings are unchanged are taken from an earlier digest."""
    if lot.digest_path.exists():
        return read_table(lot.digest_path)
    pieces, missing = [], dict(lot.day_keys)
    for folder in {lot.folder, lot.shared_folder}:
        for path in folder.glob(f"{lot.geometry_key}-*.arrow"):
            earlier = read_table(path)
            pieces.append(
                earlier.filter(pc.is_in(earlier["day_key"], pa.array(missing.values(), pa.string())))
            )
            found = set(pieces[-1]["day_key"].unique().to_pylist())
            missing = {day: key for day, key in missing.items() if key not in found}
    pieces += [_digest_days(lot, days) for days in _batches(lot, list(missing))]
    rows = pa.concat_tables(pieces).sort_by([("section", "ascending"), ("measured_at", "ascending")])
    write_table(lot.digest_path, rows)
    return rows


def is_misfit(n_oversize: NDArray | pd.Series, n_rows: NDArray | pd.Series) -> NDArray | pd.Series:
    """With so many heights above new wire's, a survey is of some other wire than the register says."""
    return n_oversize > MOST_OVERSIZE_SHARE * n_rows


def section_grid(lot: Lot) -> tuple[NDArray, NDArray]:
    return cell_grid((lot.sections["high_km"].to_numpy() - lot.sections["low_km"].to_numpy()) * 1000)


def _batches(lot: Lot, days: list[pd.Timestamp]) -> Iterator[list[pd.Timestamp]]:
    n_rows, (_, n_cells) = lot.sources.groupby("day")["n_rows"].sum(), section_grid(lot)
    batch: list[pd.Timestamp] = []
    load = 0.0
    for day in days:
        day_load = (
            n_rows[day] / BATCH_READINGS + min(n_cells.sum(), n_rows[day] * n_cells.max()) / BATCH_CELLS
        )
        if batch and load + day_load > 1:
            yield batch
            batch, load = [], 0.0
        batch.append(day)
        load += day_load
    if batch:
        yield batch


def _digest_days(lot: Lot, days: list[pd.Timestamp]) -> pa.Table:
    readings = in_order(read_days(lot, days))
    starts = np.flatnonzero(
        np.r_[True, readings.survey[1:] != readings.survey[:-1], True][: len(readings.km) + 1]
    )
    day, section = np.divmod(readings.survey[starts[:-1]], len(lot.sections))
    measured_us = np.maximum.reduceat(readings.time_us, starts[:-1])
    starts, moves = _snap(lot, readings, starts, day, section)
    kept = np.diff(starts) > 0
    # Which surveys gave up readings at their start, and at their end.
    trimmed = np.column_stack([moves[:-1] > 0, moves[1:] < 0])[kept]
    starts, day, section, measured_us = starts[np.r_[kept, True]], day[kept], section[kept], measured_us[kept]

    cuts = np.flatnonzero(np.diff(starts[:-1] // CACHED_READINGS)) + 1
    figures = pa.concat_tables(
        _survey_figures(
            lot,
            readings.take(slice(starts[first], starts[last])),
            starts[first : last + 1] - starts[first],
            section[first:last],
            trimmed[first:last],
        )
        for first, last in pairwise([0, *cuts, len(section)])
    )
    columns = {
        "section": section,
        "day_key": pa.array([lot.day_keys[day] for day in days], pa.string()).take(day),
        "measured_at": measured_us.view("datetime64[us]"),
        **dict(zip(figures.column_names, figures.columns, strict=True)),
    }
    return pa.table(columns).filter(lot.sections["own"].to_numpy()[section])


def _survey_figures(
    lot: Lot, readings: Readings, starts: NDArray, section: NDArray, trimmed: NDArray
) -> pa.Table:
    n_rows = np.diff(starts)
    wear_mm2, oversize = worn_area(lot, readings, section, n_rows)
    n_oversize = _counts(oversize, starts)
    n_unconverted = _counts(np.isnan(wear_mm2), starts)
    wear_mm2[oversize | np.repeat(is_misfit(n_oversize, n_rows), n_rows)] = np.nan
    usable, placed = ~np.isnan(wear_mm2), ~np.isnan(readings.km)
    n_stated = _counts(usable & ~placed, starts)
    stated_total = (
        np.add.reduceat(np.where(usable & ~placed, wear_mm2, 0), starts[:-1]) if n_stated.any() else 0
    )
    usable &= placed
    n_placed = _counts(usable, starts)
    km, wear_mm2 = (readings.km, wear_mm2) if usable.all() else (readings.km[usable], wear_mm2[usable])
    columns = {
        "n_rows": n_rows,
        "n_readings": n_placed + n_stated,
        "n_oversize": n_oversize,
        "n_unconverted": n_unconverted,
        "stated_mean_mm2": stated_total / np.where(n_stated > 0, n_stated, np.nan),
        **_condensed(lot, section, n_placed, trimmed, km, wear_mm2),
    }
    return pa.table(columns)


def _counts(flags: NDArray, starts: NDArray) -> NDArray:
    if not flags.any():
        return np.zeros(len(starts) - 1, np.int64)
    return np.add.reduceat(flags, starts[:-1], dtype=np.int64)


def _snap(
    lot: Lot, readings: Readings, starts: NDArray, day: NDArray, section: NDArray
) -> tuple[NDArray, NDArray]:
    """The new starts, and by how many readings each moved."""
    wire = lot.settings.wire
    position_m, seams = readings.km * 1000, starts[1:-1]
    channel = lot.sections["channel"].to_numpy()[section]
    # A file that names each reading's section is taken at its word.
    named = np.isin(section, lot.sources["section"])
    joined = (
        (day[1:] == day[:-1])
        & (channel[1:] == channel[:-1])
        & ~(named[1:] | named[:-1])
        & (abs(position_m[seams] - position_m[seams - 1]) <= _gap_m(lot))
    )
    snapped = snap_seams(starts, position_m, readings.value, joined, wire.max_shift_m, _gap_m(lot))
    return snapped, snapped - starts


def _gap_m(lot: Lot) -> float:
    """With a micrometre's slack, so that rounding does not decide a gap of exactly this length."""
    return lot.settings.wire.dense_gap_m + 1e-6


def _condensed(
    lot: Lot, section: NDArray, counts: NDArray, trimmed: NDArray, km: NDArray, wear_mm2: NDArray
) -> dict:
    """Figures, spikes and cells per survey, from the readings that have a place."""
    filled = np.flatnonzero(counts)
    starts, sizes = np.r_[0, np.cumsum(counts[filled])], counts[filled]
    cell_m, n_cells = (values[section] for values in section_grid(lot))
    position_m = (km - np.repeat(lot.sections["low_km"].to_numpy()[section[filled]], sizes)) * 1000
    gap_m = _gap_m(lot)
    dense, noise_mm2 = survey_noise(starts, position_m, wear_mm2, gap_m)
    spikes, beside_mm2 = find_spikes(starts, position_m, wear_mm2, noise_mm2, gap_m)
    spike_mm2, wear_mm2[spikes] = wear_mm2[spikes], beside_mm2
    worst = first_peaks(wear_mm2, starts)

    cell_starts = np.r_[0, np.cumsum(np.where(counts > 0, n_cells, 0))]
    position = position_m / np.repeat(cell_m[filled], sizes) + 1e-6
    np.clip(position, 0, np.repeat(n_cells[filled] - 1e-6, sizes), out=position)
    cells = condense(position + np.repeat(cell_starts[filled], sizes), wear_mm2, cell_starts[-1])
    reach = int(np.ceil(lot.settings.wire.max_shift_m / CELL_M))
    extend_to_seam(cells, cell_starts[:-1][trimmed[:, 0] & (counts > 0)], 1, reach)
    extend_to_seam(cells, cell_starts[1:][trimmed[:, 1] & (counts > 0)] - 1, -1, reach)
    spike_starts = np.searchsorted(spikes, np.r_[0, np.cumsum(counts)])

    def per_survey(values: NDArray, blank: float) -> NDArray:
        spread = np.full(len(counts), blank, values.dtype)
        spread[filled] = values
        return spread

    return {
        "mean_mm2": per_survey(np.add.reduceat(wear_mm2, starts[:-1]) / sizes, np.nan),
        "max_mm2": per_survey(wear_mm2[worst], np.nan),
        "worst_km": per_survey(km[worst], np.nan),
        "noise_mm2": per_survey(noise_mm2, 0),
        "dense": per_survey(dense, False),
        "spike_km": pa.LargeListArray.from_arrays(spike_starts, km[spikes]),
        "spike_mm2": pa.LargeListArray.from_arrays(spike_starts, spike_mm2),
        **{
            name: pa.LargeListArray.from_arrays(cell_starts, values)
            for name, values in cells._asdict().items()
        },
    }
