"""Wear along the wire, packed for the page: one side file for each derived Parquet file."""

import base64
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from duckdb import DuckDBPyConnection

from flows.publish.report.side_files import SideFiles
from flows.sql import per_file, read_parquet

# Wear travels as 16-bit hundredths of a mm²: tens of millions of points would take seconds to print as JSON.
STEPS_PER_MM2 = 100
NOT_SURVEYED = -32768
TRACES_PER_BLOCK = 8192


def write_traces(database: DuckDBPyConnection, paths: list[Path], side_files: SideFiles) -> str | None:
    """Gives the name of the index: a side file that lists the sections in each of the others."""
    # Derived files may be deleted at any time; the next night brings them back.
    names = {path: side_files.reserve("traces", path.name) for path in paths if path.exists()}
    if not names:
        return None
    for path, name in names.items():
        if not side_files.has(name):
            side_files.write(name, _blocks(path))
    index = side_files.reserve("trace index", list(names.values()))
    if not side_files.has(index):
        query = f"""SELECT coalesce(json_group_object(name, ids), '{{}}') FROM (
            SELECT {per_file(names.values())} AS name, ids FROM (
                SELECT file_index, list(DISTINCT section_id) AS ids FROM {read_parquet(names)} GROUP BY 1))"""
        side_files.write(index, [database.execute(query).fetchall()[0][0].encode()])
    return index


def _blocks(path: Path) -> Iterator[bytes]:
    yield b"["
    with pq.ParquetFile(path) as file:
        for batch in file.iter_batches(TRACES_PER_BLOCK, use_threads=False):
            yield from _block(batch)
    yield b"]"


def _block(batch: pa.RecordBatch) -> Iterator[bytes]:
    sections = batch["section_id"].dictionary_encode()
    header = {"ids": sections.dictionary.to_pylist(), "stepsPerMm2": STEPS_PER_MM2, "gap": NOT_SURVEYED}
    arrays = {
        "section": _little_endian(sections.indices, "<i4"),
        "day": _little_endian(batch["surveyed_on"].cast(pa.int32()), "<i4"),
        "startKm": _little_endian(batch["start_km"], "<f8"),
        "stepM": _little_endian(batch["step_m"], "<f8"),
        "nPoints": _little_endian(pc.list_value_length(batch["wear_mm2"]).fill_null(0), "<i4"),
        "wear": _in_steps(batch["wear_mm2"].flatten()),
    }
    yield b"{" + json.dumps(header)[1:-1].encode()
    for name, values in arrays.items():
        yield from (f',"{name}":"'.encode(), base64.b64encode(values.data), b'"')
    yield b"},"


def _little_endian(values: pa.Array, dtype: str) -> np.ndarray:
    return values.to_numpy(zero_copy_only=False).astype(dtype)


def _in_steps(wear_mm2: pa.Array) -> np.ndarray:
    steps = wear_mm2.to_numpy(zero_copy_only=False) * STEPS_PER_MM2
    np.rint(steps, out=steps)
    np.minimum(steps, -NOT_SURVEYED - 1, out=steps)
    # Unlike `maximum`, `fmax` puts the bound in place of NaN.
    return np.fmax(steps, NOT_SURVEYED, out=steps).astype("<i2")
