"""Reads a lot's stored readings, a day at a time, and sorts them into passes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from operator import getitem
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from flows.assess.wire.lots import SERIES, Lot, run_name
from flows.assess.wire.works import day_number
from flows.lake.series import DAY_US
from flows.lake.spelling import loose
from reliability.wire._runs.passes import split_passes

# In order of preference, where a row has several: area needs no geometry.
MEASURES = ("worn_area_mm2", "height_mm", "width_mm")
# Row groups that are read together need no joining. More would take too much memory in a shuffled file.
_GROUPS_AT_ONCE = 4


class Readings(NamedTuple):
    time_us: NDArray
    km: NDArray
    value: NDArray
    # An index of `MEASURES`.
    measure: NDArray
    wire: NDArray
    # A row of the lot's sections; -1 until it is known.
    section: NDArray
    at_mast: NDArray

    def take(self, rows: NDArray | slice) -> "Readings":
        rows = _as_slice(rows)
        return Readings(*(column[rows] for column in self))

    def along_the_wire(self) -> "Readings":
        """Most are in order of chainage already. Those that have none come last."""
        in_order = (self.km[1:] >= self.km[:-1]).all()
        return self if in_order else self.take(np.argsort(self.km, kind="stable"))


class Pass(NamedTuple):
    """One pass of a car along a track, or all of a day's hand readings on it."""

    survey_id: str
    route: int
    by_hand: bool
    falling: bool
    # By channel, in order of stated chainage.
    wires: dict[int, Readings]


def joined(pieces: Sequence[Readings]) -> Readings:
    return pieces[0] if len(pieces) == 1 else Readings(*map(np.concatenate, zip(*pieces, strict=True)))


class Reader:
    """Keeps the last day and the last row groups, as each is often wanted again at once."""

    def __init__(self, lot: Lot) -> None:
        self._lot = lot
        self._day: tuple[date, list[Pass]] | None = None
        self._groups: tuple[tuple[int, list[int]], dict[int, Readings]] | None = None
        # A track that runs on from one line into the next is measured line by line, if the file names them.
        lines: dict[int, list[str]] = defaultdict(list)
        for route, line in dict.fromkeys(
            zip(lot._section["route"].tolist(), lot._section["line"], strict=True)
        ):
            lines[route].append(line)
        spellings = {(route, loose(line)): line for route, names in lines.items() for line in names}
        sources = lot.sources
        named = [
            lines[route][0] if len(lines[route]) == 1 else spellings.get((route, loose(line)), "")
            for route, line in zip(
                sources["route"].tolist(), sources["line"].fillna("").tolist(), strict=True
            )
        ]
        runs = list(zip(sources["route"].tolist(), named, strict=True))
        self._runs = sorted(set(runs))
        numbers = {run: number for number, run in enumerate(self._runs)}
        self._sources = {name: sources[name].to_numpy() for name in sources if name not in SERIES}
        self._sources |= {name: sources[name].to_numpy(object, na_value=None) for name in SERIES}
        self._sources["run"] = np.array([numbers[run] for run in runs])
        self._of_group = sources.groupby(["part", "row_group"]).indices

    def passes(self, day: date) -> list[Pass]:
        if self._day is None or self._day[0] != day:
            self._day = None
            found = sorted(self._read(day).items())
            self._day = (day, [one for run, pieces in found for one in self._split(day, run, joined(pieces))])
        return self._day[1]

    def _read(self, day: date) -> dict[int, list[Readings]]:
        pieces, start_us = defaultdict(list), day_number(day) * DAY_US
        for groups in self._groups_of(day):
            if self._groups is None or self._groups[0] != groups:
                self._groups = (groups, self._read_groups(*groups))
            for run, rows in self._groups[1].items():
                wanted = (rows.time_us >= start_us) & (rows.time_us < start_us + DAY_US)
                if wanted.any():
                    pieces[run].append(rows if wanted.all() else rows.take(np.flatnonzero(wanted)))
        return pieces

    def _groups_of(self, day: date) -> Iterator[tuple[int, list[int]]]:
        of_day = self._sources["day"] == np.datetime64(day)
        parts, row_groups = (self._sources[name][of_day] for name in ("part", "row_group"))
        for part in np.unique(parts).tolist():
            groups = np.unique(row_groups[parts == part]).tolist()
            for first in range(0, len(groups), _GROUPS_AT_ONCE):
                yield part, groups[first : first + _GROUPS_AT_ONCE]

    def _read_groups(self, part: int, groups: list[int]) -> dict[int, Readings]:
        labels = [name for name in SERIES if name != "wire"]
        with pq.ParquetFile(self._lot.paths[part], read_dictionary=labels) as file:
            measures = [name for name in MEASURES if not all(_is_empty(file, each, name) for each in groups)]
            flags = [name for name in file.schema.names if name == "at_mast"]
            rows = file.read_row_groups(groups, ["measured_at", "km", *measures, *flags], use_threads=False)
            source, sizes = np.hstack([self._series_of(file, part, each) for each in groups])
        time_us = rows["measured_at"].to_numpy().astype("datetime64[us]", copy=False).view(np.int64)
        run, wire, section = (
            np.append(self._sources[name], -1)[source] for name in ("run", "read_wire", "section")
        )
        per_row = np.repeat(wire.astype(np.int8), sizes), np.repeat(section.astype(np.int32), sizes)
        at_mast = rows["at_mast"].fill_null(False).to_numpy() if flags else np.zeros(len(rows), bool)
        readings = Readings(time_us, rows["km"].to_numpy(), *_measures(rows), *per_row, at_mast)
        starts, found = np.r_[0, np.cumsum(sizes)], {}
        for number in np.unique(run[run >= 0]).tolist():
            own = _as_slice(np.flatnonzero(run == number))
            found[number] = readings.take(
                slice(starts[own.start], starts[own.stop])
                if isinstance(own, slice)
                else np.flatnonzero(np.repeat(run == number, sizes))
            )
        return found

    def _series_of(self, file: pq.ParquetFile, part: int, group: int) -> tuple[NDArray, NDArray]:
        """For each stretch of one series: its row of the sources (-1 if another lot's), and its length."""
        own = self._of_group[part, group]
        varying = [name for name in SERIES if not self._sources[f"one_{name}"][own[0]]]
        if not varying:
            return own[:1], np.array([file.metadata.row_group(group).num_rows])
        rows = file.read_row_group(group, varying, use_threads=False)
        sources = {tuple(self._sources[name][row] for name in varying): row for row in own.tolist()}
        return _series_runs(rows, sources)

    def _split(self, day: date, run: int, readings: Readings) -> list[Pass]:
        route, line = self._runs[run]
        name = run_name(day, line, self._lot.routes[route].track)
        by_car, by_hand = split_passes(readings.km * 1000, readings.time_us, readings.wire)
        passes = []
        for number, legs in enumerate(by_car, 1):
            wires = {
                wire: joined(
                    [readings.take(leg.rows) for leg in legs if leg.channel == wire]
                ).along_the_wire()
                for wire in sorted({leg.channel for leg in legs})
            }
            survey_id = f"{name}_pass{number}" if number > 1 else name
            passes.append(Pass(survey_id, route, False, legs[0].falling, wires))
        if len(by_hand):
            rows = readings.take(np.sort(by_hand)).along_the_wire()
            wires = {
                wire: rows.take(np.flatnonzero(rows.wire == wire)) for wire in np.unique(rows.wire).tolist()
            }
            passes.append(Pass(f"{name}_hand", route, True, False, wires))
        return passes


def _as_slice(rows: NDArray | slice) -> NDArray | slice:
    """A slice, which copies nothing, if these indices lie together and in order."""
    if isinstance(rows, slice) or not len(rows) or rows[-1] - rows[0] != len(rows) - 1:
        return rows
    return slice(rows[0], rows[-1] + 1) if (rows[1:] > rows[:-1]).all() else rows


def _is_empty(file: pq.ParquetFile, row_group: int, name: str) -> bool:
    """Known only where the column has statistics."""
    chunk = file.metadata.row_group(row_group).column(file.schema.names.index(name))
    return chunk.is_stats_set and chunk.statistics.null_count == chunk.num_values


def _series_runs(rows: pa.Table, sources: dict[tuple[object, ...], int]) -> tuple[NDArray, NDArray]:
    """For each run of like rows: what `sources` has for their values (-1 for nothing), and its length."""
    columns = [column.combine_chunks().dictionary_encode() for column in rows.columns]
    codes = [column.indices.fill_null(-1).to_numpy() for column in columns]
    heads = np.flatnonzero(np.append(True, np.any([each[1:] != each[:-1] for each in codes], axis=0)))
    # NULL is the word after the last.
    words = [[*column.dictionary.to_pylist(), None] for column in columns]
    shape = [len(each) for each in words]
    series, distinct = pd.factorize(np.ravel_multi_index([each[heads] for each in codes], shape, "wrap"))
    places = zip(*np.unravel_index(distinct, shape), strict=True)
    found = [sources.get(tuple(map(getitem, words, place)), -1) for place in places]
    return np.array(found)[series], np.diff(heads, append=len(rows))


def _measures(rows: pa.Table) -> tuple[NDArray, NDArray]:
    given = [
        index
        for index, name in enumerate(MEASURES)
        if name in rows.column_names and rows[name].null_count < len(rows)
    ]
    value, measure = rows[MEASURES[given[0]]].to_numpy(), np.full(len(rows), given[0], np.int8)
    for index in given[1:]:
        missing = np.isnan(value)
        value, measure[missing] = np.where(missing, rows[MEASURES[index]].to_numpy(), value), index
    return value, measure
