"""Reads a stored file a pass at a time, in bounded memory."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from flows.assess.track.cells import Readings
from flows.lake.parts import coverage_path
from flows.lake.series import series_days
from reliability.wire._runs.passes import split_passes
from schemas.feeds.wire import WEAR

BATCH_READINGS = 1_500_000


class Key(NamedTuple):
    """Absent names are empty. The section is kept only where it must stand in for the track."""

    line: str
    track: str
    section_id: str
    day: date

    @classmethod
    def of(cls, row: dict[str, str | None], day: date) -> "Key":
        return cls(
            row["line"] or "", row["track"] or "", "" if row["track"] else row["section_id"] or "", day
        )


def read_passes(
    paths: list[Path], columns: tuple[str, ...], tracks: list[str]
) -> Iterator[tuple[Key, Readings]]:
    """Each pass along one of `tracks`, or along any if there are none, with `time_s` and `columns`.

    It holds only as many tracks and days at once as make a batch, however the file is ordered.
    """
    groups: dict[Key, set[tuple[Path, int]]] = defaultdict(set)
    n_rows: dict[Key, int] = defaultdict(int)
    for path in paths:
        for row in pq.ParquetFile(coverage_path(path)).read().to_pylist():
            if row["km_min"] is not None and (not tracks or row["track"] in tracks):
                key = Key.of(row, row["day"])
                groups[key].add((path, row["row_group"]))
                n_rows[key] += row["n_rows"]
    keys, sizes = list(n_rows), pd.Series(n_rows.values(), dtype=int)
    for numbers in sizes.groupby((sizes.cumsum() - sizes) // BATCH_READINGS).indices.values():
        pieces: dict[Key, list[Readings]] = {keys[number]: [] for number in numbers}
        for path, group in sorted(set().union(*(groups[key] for key in pieces))):
            for key, piece in _pieces(path, group, columns):
                if key in pieces:
                    pieces[key].append(piece)
        for key in list(pieces):
            day = _joined(pieces.pop(key))
            for rows in _passes(day):
                yield key, {name: values[rows] for name, values in day.items()}


def _pieces(path: Path, group: int, columns: tuple[str, ...]) -> Iterator[tuple[Key, Readings]]:
    names, numbers = ["line", "track", "section_id", "measured_at"], ["wire", "km", "source_line", *columns]
    with pq.ParquetFile(path, read_dictionary=names[:3]) as file:
        rows = file.read_row_group(group, [*names, *numbers], use_threads=False)
    values = {name: rows[name].cast(pa.float64()).to_numpy() for name in numbers}
    values["position_m"] = (values.pop("km") * 1000).round(4)
    values["time_s"] = rows["measured_at"].to_numpy().astype("datetime64[s]").view(np.int64)
    series = series_days(rows, WEAR)
    firsts = rows.select(names).take(series.first_rows).to_pylist()
    order = series.arrange(np.arange(len(rows)))
    for first, own in zip(firsts, np.split(order, series.starts[1:]), strict=True):
        yield (
            Key.of(first, first["measured_at"].date()),
            {name: column[own] for name, column in values.items()},
        )


def _joined(pieces: list[Readings]) -> Readings:
    """In the file's own order, without the rows that name a section and no km."""
    lines, position_m = (
        np.concatenate([piece[name] for piece in pieces]) for name in ("source_line", "position_m")
    )
    order = np.argsort(lines, kind="stable")
    order = order[~np.isnan(position_m[order])]
    names = pieces[0].keys() - {"source_line"}
    return {name: np.concatenate([piece[name] for piece in pieces])[order] for name in names}


def _passes(day: Readings) -> Iterator[NDArray]:
    """The rows of each, in order along the track. Two passes that are out of step must not be mixed."""
    position_m, time_s = day["position_m"], day["time_s"]
    found, sparse = split_passes(position_m, time_s * 10**6, day["wire"])
    passes = []
    for legs in found:
        rows = np.concatenate([leg.rows for leg in legs])
        # Stray readings made during a pass are the car's, and must face their neighbours.
        during = (time_s[sparse] >= time_s[rows].min()) & (time_s[sparse] <= time_s[rows].max())
        passes.append(np.append(rows, sparse[during]))
        sparse = sparse[~during]
    return (rows[np.argsort(position_m[rows], kind="stable")] for rows in (*passes, sparse) if len(rows))
