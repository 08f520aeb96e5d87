"""Reads a lot's stored readings, a row group at a time, and gives each its section."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from flows.assess.wire.lots import SERIES, Lot
from schemas.feeds.wire import KM_LIMIT

DAY_US = 86_400_000_000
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

    def take(self, rows: NDArray) -> "Readings":
        return Readings(*(column[rows] for column in self))


def read_days(lot: Lot, days: list[pd.Timestamp]) -> Readings:
    day_numbers = np.array(days, "datetime64[D]").astype(np.int64)
    pieces = []
    for path, in_file in lot.sources[lot.sources["day"].isin(days)].groupby("path"):
        with pq.ParquetFile(path, read_dictionary=[name for name in SERIES if name != "wire"]) as file:
            for row_group, sources in in_file.groupby("row_group"):
                pieces.append(_read_group(lot, file, row_group, sources, day_numbers))
    return Readings(*map(np.concatenate, zip(*pieces, strict=True)))


def axis_mm(channel: NDArray | int, km: NDArray) -> NDArray:
    """Chainage in whole millimetres, with each channel (or survey) after the one before. Exact as a float."""
    return np.rint((km + KM_LIMIT) * 1e6) + channel * (2e6 * KM_LIMIT + 1e6)


def _read_group(
    lot: Lot, file: pq.ParquetFile, row_group: int, sources: pd.DataFrame, days: NDArray
) -> Readings:
    varying = [name for name in SERIES if not sources[f"one_{name}"].iat[0]]
    rows = file.read_row_group(row_group, ["measured_at", "km", *MEASURES, *varying], use_threads=False)
    time_us, km = (
        rows["measured_at"].to_numpy().astype("datetime64[us]", copy=False).view(np.int64),
        rows["km"].to_numpy(),
    )
    section, channel = _series_places(rows, varying, sources)
    if (sources["channel"] >= 0).any():
        section = np.where(section >= 0, section, _section_at(lot.spans, channel, km))

    first_day, last_day = time_us.min() // DAY_US, time_us.max() // DAY_US
    day = time_us // DAY_US if first_day < last_day else np.array([first_day])
    day_index = np.minimum(np.searchsorted(days, day), len(days) - 1)
    survey = np.broadcast_to(day_index * len(lot.sections) + section, len(rows))
    wanted = np.broadcast_to((section >= 0) & (days[day_index] == day), len(rows))
    readings = Readings(survey, time_us, km, *_measures(rows))
    return readings if wanted.all() else readings.take(wanted)


def _series_places(rows: pa.Table, varying: list[str], sources: pd.DataFrame) -> tuple[NDArray, NDArray]:
    """Each row's section and channel as its series gives them; one value if the group has one series."""
    places = sources.drop_duplicates(varying) if varying else sources[:1]
    if not varying:
        return places["section"].to_numpy(), places["channel"].to_numpy()
    row_code, place_code = np.zeros(len(rows), np.int64), np.zeros(len(places), np.int64)
    for name in varying:
        column = rows[name].combine_chunks().dictionary_encode()
        words = pd.Index(column.dictionary.to_pandas())
        # NULL is -1 on both sides.
        row_code = row_code * (len(words) + 1) + column.indices.fill_null(-1).to_numpy() + 1
        place_code = place_code * (len(words) + 1) + words.get_indexer(places[name]) + 1
    place = pd.Index(place_code).get_indexer(row_code)
    return np.append(places["section"], -1)[place], np.append(places["channel"], -1)[place]


def _section_at(spans: pd.DataFrame, channel: NDArray, km: NDArray) -> NDArray:
    """A reading on a seam goes to the later section."""
    position = axis_mm(channel, km)
    lows, highs = (
        axis_mm(spans["channel"].to_numpy(), spans[end].to_numpy()) for end in ("low_km", "high_km")
    )
    span = np.searchsorted(lows, position, side="right") - 1
    return np.where((span >= 0) & (position <= highs[span]), spans["section"].to_numpy()[span], -1)


def _measures(rows: pa.Table) -> tuple[NDArray, NDArray]:
    given = [index for index, name in enumerate(MEASURES) if rows[name].null_count < len(rows)]
    value, measure = rows[MEASURES[given[0]]].to_numpy(), np.full(len(rows), given[0], np.int8)
    for index in given[1:]:
        missing = np.isnan(value)
        value, measure[missing] = np.where(missing, rows[MEASURES[index]].to_numpy(), value), index
    return value, measure
