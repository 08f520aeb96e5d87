"""Sums stored loads by month. Each item's calendar year is worked out alone and cached."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from flows.assess.equipment.cooling import ThermalModel
from flows.assess.equipment.months import LoadRecord, _still_days, ageing_months, sensor_months
from flows.context import Runner
from flows.lake import derived
from flows.lake.disk import fingerprint, read_json, write_json
from flows.lake.records import Records
from flows.sql import _session, read_parquet
from reliability.ageing import Readings, fill_ambient, fill_temperatures, lacks_ambient, loss_of_life
from reliability.sensors import _STILL_DAYS, _still_temperatures, false_temperatures

AREA = "ageing"
BATCH_ROWS = 1_000_000
# A year is run in from this long before it: the oil forgets its start, and a stuck sensor shows.
RUN_IN = timedelta(days=_STILL_DAYS)
MINUTE = np.timedelta64(1, "m")
MEASURES = Readings._fields[1:]
STORED = TypeAdapter(LoadRecord)


class Loaded(NamedTuple):
    """An item whose loads are to be summed."""

    in_service_at: datetime
    # With none, only its measured temperatures are kept.
    model: ThermalModel | None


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


def load_records(
    records: Records, runner: Runner, coverage: pd.DataFrame, items: dict[str, Loaded]
) -> dict[str, LoadRecord]:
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
    found: dict[str, LoadRecord] = defaultdict(LoadRecord)
    for item in wanted:
        found[item.equipment_id]._extend(STORED.validate_python(read_json(item.cache)))
    return found


def _item_years(
    records: Records, coverage: pd.DataFrame, year: int, items: dict[str, Loaded]
) -> Iterator[ItemYear]:
    settings, parts = records.settings.equipment, records.parts("loads")
    folder = derived.derived_folder(records.night.workspace, AREA)
    code = derived.code_fingerprint(
        __name__, LoadRecord.__module__, "reliability.ageing", "reliability.sensors", "reliability.thermal"
    )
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
        in_service_at, model = item_year.item
        own = own[np.argsort(rows["measured_at"][own], kind="stable")]
        own = own[rows["measured_at"][own] >= np.datetime64(in_service_at)]
        # Loads and temperatures may come in rows of their own. Of two values for one time, the higher counts.
        at, starts = np.unique(rows["measured_at"][own], return_index=True)
        readings = Readings(
            (at - new_year) / MINUTE, *(np.fmax.reduceat(rows[name][own], starts) for name in MEASURES)
        )
        record = _sum_year(batch, at, readings, model) if len(at) else LoadRecord()
        write_json(item_year.cache, STORED.dump_python(record, mode="json"))


def _sum_year(batch: Batch, at: np.ndarray, readings: Readings, model: ThermalModel | None) -> LoadRecord:
    new_year, none = np.datetime64(date(batch.year, 1, 1)), np.zeros(len(at), bool)
    false_hot, false_oil = false_temperatures(readings, model.constants) if model else (none, none)
    record = LoadRecord(
        hot_spot=list(sensor_months(at, readings.hot_spot_c, false_hot, new_year)),
        top_oil=list(sensor_months(at, readings.top_oil_c, false_oil, new_year)),
    )
    if model:
        readings = readings._replace(
            hot_spot_c=np.where(false_hot, np.nan, readings.hot_spot_c),
            top_oil_c=np.where(false_oil, np.nan, readings.top_oil_c),
        )
        still = _still_temperatures(readings)
        record.still_at = {
            name: at[flags][-1].item() for name, flags in still.items() if flags[at >= new_year].any()
        }
        readings = fill_temperatures(readings, batch.bridge_min)
        filled = fill_ambient(readings, batch.ambient_c)
        ageing = loss_of_life(filled, model.constants, model.paper, batch.bridge_min, batch.longest_step_min)
        record.months = list(ageing_months(at, ageing, lacks_ambient(readings), new_year))
        record.still_days = _still_days(at, ageing, still, readings.hot_spot_c)
    return record


def _read(batch: Batch) -> dict[str, np.ndarray]:
    paths = sorted({path for item in batch.items for path in item.parts})
    ids = [item.equipment_id for item in batch.items]
    with _session() as connection:
        rows = connection.sql(
            f"""SELECT item - 1 AS item, measured_at, {", ".join(MEASURES)}
            FROM {read_parquet(paths)} JOIN unnest(?) WITH ORDINALITY AS ids(equipment_id, item)
                USING (equipment_id)
            WHERE measured_at >= ? AND measured_at < ?""",
            params=[ids, *batch.span],
        ).to_arrow_table()
    return {name: rows[name].to_numpy() for name in rows.column_names}
