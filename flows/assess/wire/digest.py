"""A day's digest: a row per run and section, with its cells. It is made once, unless its runs are moved."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from flows.assess.wire.condensing import LISTS, gap_m, survey_figures
from flows.assess.wire.lots import Lot, frame_key
from flows.assess.wire.readings import Reader, Readings, joined
from flows.assess.wire.runs.assigning import Assigner, Stray
from flows.assess.wire.runs.run import Run, arrays_of, placing_key
from flows.lake.derived import read_table, write_table
from flows.lake.disk import fingerprint
from reliability.wire._measures import rough_depth_mm
from reliability.wire._runs.fittings import registered_fittings
from reliability.wire.seams import snap_seams

# Surveys are condensed in batches of about this many readings, whose arrays stay in the processor's cache.
CACHED_READINGS = 125_000


class Digests(NamedTuple):
    # In order of section and time, with `run` as an index of the lot's runs. Each of `LISTS` holds arrays.
    surveys: pd.DataFrame
    strays: pd.DataFrame
    files: list[Path]


def digests(lot: Lot, reader: Reader, runs: list[Run]) -> Digests:
    assigner, fittings, paths = Assigner(lot), frame_key(lot.fittings), []
    days = [(day, list(of_day)) for day, of_day in groupby(runs, lambda run: run.day)]
    # The newest first, whose readings the reader may still hold.
    for day, of_day in reversed(days):
        key = fingerprint(lot.day_keys[day], placing_key(of_day), fittings)
        paths.append([lot.cache.path(f"{key}.{name}.arrow") for name in ("surveys", "strays")])
        if not all(path.exists() for path in paths[-1]):
            for path, table in zip(paths[-1], _digest_day(lot, reader, assigner, day, of_day), strict=True):
                write_table(path, table)
    surveys, strays = (
        [table for path in each if len(table := read_table(path))] for each in zip(*paths, strict=True)
    )
    return Digests(
        _as_frame(pa.concat_tables(surveys or [_no_surveys(lot)]), runs),
        pa.concat_tables(strays).to_pandas() if strays else pd.DataFrame(),
        [path for pair in paths for path in pair],
    )


def _no_surveys(lot: Lot) -> pa.Table:
    """The columns alone, for a lot whose readings all miss its sections."""
    one = Readings(
        *(np.zeros(1, kind) for kind in (np.int64, float, float, np.int8, np.int8, np.int32, bool))
    )
    return _digest(lot, [("", one)])[0].slice(0, 0)


def _as_frame(rows: pa.Table, runs: list[Run]) -> pd.DataFrame:
    columns = {
        name: np.fromiter(arrays_of(rows, name), object, len(rows))
        if name in LISTS
        else rows[name].to_numpy()
        for name in rows.column_names
    }
    columns["run"] = pd.Index([run.survey_id for run in runs]).get_indexer(columns["survey_id"])
    order = np.lexsort([columns[name] for name in ("run", "measured_at", "section")])
    return pd.DataFrame({name: values[order] for name, values in columns.items()})


def _digest_day(
    lot: Lot, reader: Reader, assigner: Assigner, day: date, runs: list[Run]
) -> tuple[pa.Table, pa.Table]:
    tables, strays, batch = [], [], []
    for one, run in zip(reader.passes(day), runs, strict=True):
        wires, left = assigner.assign(one, run)
        strays += left
        for readings in wires:
            batch.append((run.survey_id, readings if run.by_hand else _without_fittings(lot, run, readings)))
        if sum(len(readings.km) for _, readings in batch) >= CACHED_READINGS:
            tables += _digest(lot, batch)
            batch = []
    tables += _digest(lot, batch)
    stray_columns = {name: [stray[index] for stray in strays] for index, name in enumerate(Stray._fields)}
    return pa.concat_tables(tables).combine_chunks() if tables else pa.table({}), pa.table(stray_columns)


def _without_fittings(lot: Lot, run: Run, readings: Readings) -> Readings:
    fittings = lot.fittings[lot.fittings["route"] == run.route] if len(lot.fittings) else lot.fittings
    if fittings.empty:
        return readings
    order = np.argsort(readings.km, kind="stable")
    depth_mm = rough_depth_mm(readings.measure, readings.value)[order]
    fittings_m = fittings[["from_km", "to_km"]].to_numpy() * 1000
    kept = np.ones(len(order), bool)
    kept[order[registered_fittings(readings.km[order] * 1000, depth_mm, fittings_m)]] = False
    return readings.take(np.flatnonzero(kept))


def _digest(lot: Lot, batch: Sequence[tuple[str, Readings]]) -> list[pa.Table]:
    """Each entry of the batch is one wire of one run, with that run's id."""
    batch = [(survey_id, readings) for survey_id, readings in batch if len(readings.km)]
    if not batch:
        return []
    readings = joined([readings for _, readings in batch])
    wire_starts = np.cumsum([0, *(len(rows.km) for _, rows in batch)])
    starts = np.union1d(np.flatnonzero(readings.section[1:] != readings.section[:-1]) + 1, wire_starts)
    entry, section = (
        np.searchsorted(wire_starts, starts[:-1], side="right") - 1,
        readings.section[starts[:-1]],
    )
    measured_us = np.maximum.reduceat(readings.time_us, starts[:-1])
    snapped = _snap(lot, readings, starts, entry, section)
    kept, moves = np.diff(snapped) > 0, snapped - starts
    # Which surveys gave up readings at their start, and at their end.
    trimmed = np.column_stack([moves[:-1] > 0, moves[1:] < 0])[kept]
    starts, entry, section, measured_us = (
        snapped[np.r_[kept, True]],
        entry[kept],
        section[kept],
        measured_us[kept],
    )

    tables, ids = [], pa.array([survey_id for survey_id, _ in batch])
    for first, last in pairwise(
        [0, *np.flatnonzero(np.diff(starts[:-1] // CACHED_READINGS)) + 1, len(section)]
    ):
        rows, piece = readings.take(slice(starts[first], starts[last])), slice(first, last)
        figures = survey_figures(
            lot, rows, starts[first : last + 1] - starts[first], section[piece], trimmed[piece]
        )
        about = {
            "section": section[piece].astype(np.int64),
            "survey_id": ids.take(entry[piece]),
            "measured_at": measured_us[piece].view("datetime64[us]"),
        }
        tables.append(pa.table(about | figures))
    return tables


def _snap(lot: Lot, readings: Readings, starts: NDArray, entry: NDArray, section: NDArray) -> NDArray:
    position_m, seams = readings.km * 1000, starts[1:-1]
    # A file that names each reading's section is taken at its word.
    named = np.isin(section, lot.sources["section"])
    is_joined = (
        (entry[1:] == entry[:-1])
        & ~(named[1:] | named[:-1])
        & (abs(position_m[seams] - position_m[seams - 1]) <= gap_m(lot))
    )
    return snap_seams(
        starts, position_m, readings.value, is_joined, lot.settings.wire.max_shift_m, gap_m(lot)
    )
