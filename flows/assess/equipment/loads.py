"""Sums stored loads by month. Each item's calendar year is worked out alone and cached."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from flows.assess.equipment.cooling import ThermalModel
from flows.context import Runner
from flows.lake import derived
from flows.lake.disk import fingerprint, read_json, write_json
from flows.lake.records import Records
from flows.sql import connect, read_parquet
from reliability.ageing import Ageing, Readings, fill_ambient, lacks_ambient, loss_of_life

AREA = "ageing"
BATCH_ROWS = 1_000_000
# A year is run in from this long before it, by when the oil has forgotten its starting temperature.
RUN_IN = timedelta(days=7)
MINUTE = np.timedelta64(1, "m")
MEASURES = Readings._fields[1:]


class Month(NamedTuple):
    n_readings: int
    # Those whose ambient was filled in.
    n_filled: int
    recorded_min: float
    aged_min: float
    # The part of that which the hottest reading used.
    peak_aged_min: float
    peak_c: float
    peak_at: datetime
    last_at: datetime


class Loaded(NamedTuple):
    """An item whose loads are to be summed."""

    commissioned_on: date
    model: ThermalModel


class ItemYear(NamedTuple):
    equipment_id: str
    item: Loaded
    parts: list[Path]
    n_rows: int
    cache: Path


class Batch(NamedTuple):
    """Items of one year that fit in memory together."""

    items: list[ItemYear]
    year: int
    span: tuple[datetime, datetime]
    bridge_min: float
    longest_step_min: float
    ambient_c: float


def monthly_ageing(
    records: Records, runner: Runner, coverage: pd.DataFrame, items: dict[str, Loaded]
) -> dict[str, list[Month]]:
    """For each item, its months that have loads, in order."""
    settings = records.settings.equipment
    run_in = RUN_IN + timedelta(days=settings.longest_step_h // 24)
    coverage = coverage[coverage["equipment_id"].isin(list(items))]
    wanted, batches = [], []
    for year in sorted(map(int, coverage["day"].dt.year.unique())):
        start = datetime(year, 1, 1) - run_in
        end = records.cutoff if year == records.as_of.year else datetime(year + 1, 1, 1)
        item_years = list(
            _item_years(records, coverage[coverage["day"].between(start, end, "left")], year, items)
        )
        wanted += item_years
        limits_min = settings.bridge_h * 60, settings.longest_step_h * 60
        batches += [
            Batch(group, year, (start, end), *limits_min, settings.ambient_c)
            for group in _in_batches([item for item in item_years if not item.cache.exists()])
        ]
    if batches:
        runner.map("Summing thermal ageing", _sum_batch, batches)
    derived.keep(records.night, AREA, [item.cache for item in wanted])
    months = defaultdict(list)
    for item in wanted:
        for *figures, peak_at, last_at in read_json(item.cache):
            times = map(datetime.fromisoformat, (peak_at, last_at))
            months[item.equipment_id].append(Month._make((*figures, *times)))
    return {equipment_id: found for equipment_id, found in months.items() if found}


def _item_years(
    records: Records, coverage: pd.DataFrame, year: int, items: dict[str, Loaded]
) -> Iterator[ItemYear]:
    settings, parts = records.settings.equipment, records.parts("loads")
    folder = derived.derived_folder(records.night.workspace, AREA)
    code = derived.code_fingerprint(__name__, "reliability.ageing", "reliability.thermal")
    rows_by_part: dict[str, dict[int, int]] = defaultdict(dict)
    for (equipment_id, part), n_rows in coverage.groupby(["equipment_id", "part"])["n_rows"].sum().items():
        rows_by_part[equipment_id][part] = n_rows
    options = settings.bridge_h, settings.longest_step_h, settings.ambient_c
    names = [part.path.name for part in parts]
    for equipment_id, rows in rows_by_part.items():
        # The counts stand for the as-of day, so that a later day with no new rows has the same key.
        sources = [(names[part], n_rows) for part, n_rows in rows.items()]
        item = items[equipment_id]
        key = fingerprint(code, equipment_id, year, item, sources, options)
        paths = [parts[part].path for part in rows]
        yield ItemYear(equipment_id, item, paths, sum(rows.values()), folder / f"{key}.json")


def _in_batches(items: list[ItemYear]) -> Iterator[list[ItemYear]]:
    batch: list[ItemYear] = []
    n_rows = 0
    for item in items:
        if batch and n_rows + item.n_rows > BATCH_ROWS:
            yield batch
            batch, n_rows = [], 0
        batch.append(item)
        n_rows += item.n_rows
    if batch:
        yield batch


def _sum_batch(batch: Batch) -> None:
    rows, new_year = _read(batch), np.datetime64(date(batch.year, 1, 1))
    # Sorting here, by a narrow key and then item by item, is several times faster than ORDER BY.
    order = np.argsort(rows["item"].astype(np.min_scalar_type(len(batch.items))), kind="stable")
    ends = np.cumsum(np.bincount(rows["item"], minlength=len(batch.items)))
    for item_year, own in zip(batch.items, np.split(order, ends[:-1]), strict=True):
        commissioned_on, model = item_year.item
        own = own[np.lexsort((rows["source_line"][own], rows["measured_at"][own]))]
        at = rows["measured_at"][own]
        kept = np.append(at[1:] != at[:-1], True) & (at >= np.datetime64(commissioned_on))
        own, at = own[kept], at[kept]
        readings = Readings((at - new_year) / MINUTE, *(rows[name][own] for name in MEASURES))
        filled = fill_ambient(readings, batch.ambient_c)
        ageing = loss_of_life(filled, model.constants, model.paper, batch.bridge_min, batch.longest_step_min)
        write_json(item_year.cache, list(_by_month(at, ageing, lacks_ambient(readings), new_year)))


def _read(batch: Batch) -> dict[str, np.ndarray]:
    paths = sorted({path for item in batch.items for path in item.parts})
    ids = [item.equipment_id for item in batch.items]
    with connect() as connection:
        rows = connection.sql(
            f"""SELECT item - 1 AS item, measured_at, source_line, {", ".join(MEASURES)}
            FROM {read_parquet(paths)} JOIN unnest(?) WITH ORDINALITY AS ids(equipment_id, item)
                USING (equipment_id)
            WHERE measured_at >= ? AND measured_at < ?""",
            params=[ids, *batch.span],
        ).to_arrow_table()
    return {name: rows[name].to_numpy() for name in rows.column_names}


def _by_month(
    at: np.ndarray, ageing: Ageing, is_filled: np.ndarray, new_year: np.datetime64
) -> Iterator[Month]:
    bounds = np.searchsorted(at, (new_year.astype("datetime64[M]") + np.arange(13)).astype(at.dtype))
    for low, high in pairwise(bounds):
        hot_c, recorded_min, aged_min = (values[low:high] for values in ageing)
        if n_readings := int(np.isfinite(hot_c).sum()):
            peak = np.nanargmax(hot_c)
            yield Month(
                n_readings=n_readings,
                n_filled=int(is_filled[low:high].sum()),
                recorded_min=float(recorded_min.sum()),
                aged_min=float(aged_min.sum()),
                peak_aged_min=float(aged_min[peak]),
                peak_c=float(hot_c[peak]),
                peak_at=at[low + peak].item(),
                last_at=at[high - 1].item(),
            )
