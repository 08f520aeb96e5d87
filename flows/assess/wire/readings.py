"""Reads a lot's stored readings, a row group at a time, and gives each its section and its worn area."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from flows.assess.wire.lots import SERIES, Lot
from flows.lake.series import DAY_US
from schemas.feeds.wire import KM_LIMIT

# In order of preference, where a row has several: area needs no geometry.
MEASURES = ("worn_area_mm2", "height_mm", "width_mm")
AREA, HEIGHT, WIDTH = range(3)


class Readings(NamedTuple):
    # The day's place in the days asked for, times the number of sections, plus the section.
    survey: NDArray
    time_us: NDArray
    km: NDArray
    value: NDArray
    measure: NDArray

    def take(self, rows: NDArray | slice) -> "Readings":
        return Readings(*(column[rows] for column in self))


def read_days(lot: Lot, days: list[pd.Timestamp]) -> Readings:
    day_numbers = np.array(days, "datetime64[D]").astype(np.int64)
    pieces = []
    for part, in_file in lot.sources[lot.sources["day"].isin(days)].groupby("part"):
        with pq.ParquetFile(
            lot.paths[part], read_dictionary=[name for name in SERIES if name != "wire"]
        ) as file:
            for row_group, sources in in_file.groupby("row_group"):
                pieces.append(_read_group(lot, file, row_group, sources, day_numbers))
    return Readings(*map(np.concatenate, zip(*pieces, strict=True)))


def in_order(readings: Readings) -> Readings:
    """By survey, then along the wire. Most files are in that order already."""
    survey, km = readings.survey, readings.km
    if ((survey[1:] > survey[:-1]) | ((survey[1:] == survey[:-1]) & (km[1:] >= km[:-1]))).all():
        return readings
    return readings.take(np.argsort(_axis_mm(survey, np.nan_to_num(km)), kind="stable"))


def worn_area(lot: Lot, readings: Readings, section: NDArray, sizes: NDArray) -> tuple[NDArray, NDArray]:
    """Each reading's wear (NaN without the geometry), and whether its height is more than new wire has.

    The readings come in runs of `sizes`, each of one `section`.
    """
    wear_mm2, oversize = np.empty(len(readings.km)), np.zeros(len(readings.km), bool)
    names = lot.sections["profile"].to_numpy()[section]
    for name, profile in lot.profiles.items():
        of_profile = np.repeat(names == name, sizes)
        for measure in range(len(MEASURES)):
            chosen = of_profile & (readings.measure == measure)
            rows = slice(None) if chosen.all() else np.flatnonzero(chosen)
            value = readings.value[rows]
            if measure == AREA:
                wear_mm2[rows] = np.maximum(value, 0)
            elif measure == HEIGHT:
                wear_mm2[rows] = _by_micrometre(profile.area_from_height, value)
                oversize[rows] = value > profile.new_height_mm + lot.settings.wire.oversize_mm
            else:
                wear_mm2[rows] = _by_micrometre(profile.area_from_width, value)
    return wear_mm2, oversize


def _by_micrometre(convert: Callable[[NDArray], NDArray], value_mm: NDArray) -> NDArray:
    """Gauges give few distinct values, so each is converted once."""
    micrometres = (value_mm * 1000 + 0.5).astype(np.intp)
    if not len(value_mm) or (micrometres / 1000 != value_mm).any():
        return convert(value_mm)
    return convert(np.arange(micrometres.max() + 1) / 1000)[micrometres]


def _axis_mm(channel: NDArray | int, km: NDArray) -> NDArray:
    """Chainage in whole millimetres, with each channel (or survey) after the one before. Exact as a float."""
    axis_mm = km + KM_LIMIT
    axis_mm *= 1e6
    np.rint(axis_mm, out=axis_mm)
    axis_mm += channel * (2e6 * KM_LIMIT + 1e6)
    return axis_mm


def _read_group(
    lot: Lot, file: pq.ParquetFile, row_group: int, sources: pd.DataFrame, days: NDArray
) -> Readings:
    varying = [name for name in SERIES if not sources[f"one_{name}"].iat[0]]
    measures = [name for name in MEASURES if not _is_empty(file, row_group, name)]
    rows = file.read_row_group(row_group, ["measured_at", "km", *measures, *varying], use_threads=False)
    time_us, km = (
        rows["measured_at"].to_numpy().astype("datetime64[us]", copy=False).view(np.int64),
        rows["km"].to_numpy(),
    )
    section, channel = _series_places(rows, varying, sources)
    if (sources["channel"] >= 0).any():
        placed = _section_at(lot.spans, channel, km)
        section = np.where(section >= 0, section, placed) if (sources["section"] >= 0).any() else placed

    first_day, last_day = time_us.min() // DAY_US, time_us.max() // DAY_US
    day = time_us // DAY_US if first_day < last_day else np.array([first_day])
    day_index = np.minimum(np.searchsorted(days, day), len(days) - 1)
    survey = np.broadcast_to(day_index * len(lot.sections) + section, len(rows))
    wanted = np.broadcast_to((section >= 0) & (days[day_index] == day), len(rows))
    readings = Readings(survey, time_us, km, *_measures(rows))
    return readings.take(_as_slice(wanted))


def _as_slice(wanted: NDArray) -> NDArray | slice:
    """A slice, which copies nothing, if the wanted rows lie together."""
    first = int(wanted.argmax())
    together = slice(first, first + np.count_nonzero(wanted))
    return together if wanted[together].all() else wanted


def _is_empty(file: pq.ParquetFile, row_group: int, name: str) -> bool:
    """Known only where the column has statistics."""
    chunk = file.metadata.row_group(row_group).column(file.schema.names.index(name))
    return chunk.is_stats_set and chunk.statistics.null_count == chunk.num_values


def _series_places(rows: pa.Table, varying: list[str], sources: pd.DataFrame) -> tuple[NDArray, NDArray]:
    """Each row's section and channel as its series gives them; one value if the group has one series."""
    if not varying:
        return sources["section"].to_numpy()[:1], sources["channel"].to_numpy()[:1]
    places = sources.drop_duplicates(varying)
    row_code, place_code = np.zeros(len(rows), np.int64), np.zeros(len(places), np.int64)
    for name in varying:
        column = rows[name].combine_chunks().dictionary_encode()
        words = pd.Index(column.dictionary.to_pandas())
        # NULL is -1 on both sides.
        row_code *= len(words) + 1
        row_code += column.indices.fill_null(-1).to_numpy()
        place_code = place_code * (len(words) + 1) + words.get_indexer(places[name])
    heads = np.flatnonzero(np.append(True, row_code[1:] != row_code[:-1]))
    place, sizes = pd.Index(place_code).get_indexer(row_code[heads]), np.diff(heads, append=len(rows))
    section, channel = (
        np.append(places[name], -1).astype(np.int32)[place] for name in ("section", "channel")
    )
    return np.repeat(section, sizes), np.repeat(channel, sizes)


def _section_at(spans: pd.DataFrame, channel: NDArray, km: NDArray) -> NDArray:
    """A reading on a seam goes to the later section."""
    position = _axis_mm(channel, km)
    lows, highs = (
        _axis_mm(spans["channel"].to_numpy(), spans[end].to_numpy()) for end in ("low_km", "high_km")
    )
    # Each span, then the gap after it.
    edges = np.column_stack([lows, np.minimum(highs + 1, np.append(lows[1:], np.inf))]).ravel()
    owners = np.append(-1, np.column_stack([spans["section"], np.full(len(spans), -1)]))
    if (position[1:] >= position[:-1]).all():
        return np.repeat(owners, np.diff(np.searchsorted(position, edges), prepend=0, append=len(position)))
    return owners[np.searchsorted(edges, position, side="right")]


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
