"""Wear along the wire in each survey, thinned for charts."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from flows.assess.wire.digest import section_grid
from flows.assess.wire.lots import Lot
from flows.assess.wire.stacking import flatten
from flows.lake.derived import code_fingerprint
from flows.lake.disk import atomic, fingerprint
from schemas.arrow import conform
from schemas.tables.wire import WIRE_TRACES

MOST_POINTS = 100


def traces_path(lot: Lot) -> Path:
    return lot.folder / f"{fingerprint(code_fingerprint(__name__), lot.digest_path.name)}.parquet"


def write_traces(lot: Lot, rows: pa.Table) -> None:
    peaks, starts = flatten(rows, "peak_mm2")
    drawn = np.flatnonzero(np.diff(starts))
    section, n_cells = rows["section"].to_numpy()[drawn], np.diff(starts)[drawn]
    step_cells = -(-n_cells // MOST_POINTS)
    n_points = -(-n_cells // step_cells)
    point_starts = np.r_[0, np.cumsum(n_points)]
    point = np.arange(point_starts[-1]) - np.repeat(point_starts[:-1], n_points)
    first_cells = np.repeat(starts[drawn], n_points) + point * np.repeat(step_cells, n_points)
    points = pa.array(np.fmax.reduceat(peaks, first_cells).round(1), from_pandas=True)
    traces = pa.table(
        {
            "section_id": pa.array(lot.sections["section_id"]).take(section),
            "surveyed_on": rows["measured_at"].take(drawn),
            "start_km": lot.sections["low_km"].to_numpy()[section],
            "step_m": step_cells * section_grid(lot)[0][section],
            "wear_mm2": pa.ListArray.from_arrays(point_starts, points),
        }
    )
    with atomic(traces_path(lot)) as temporary:
        pq.write_table(conform(WIRE_TRACES, traces), temporary, compression="zstd")
