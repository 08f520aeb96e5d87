"""Parquet. Its rows are numbered from 1, and its column names stand on line 0."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from flows.ingest.formats.grid import BLOCK_ROWS, Block, Grid, Request, Row, cell_text
from flows.ingest.refusal import MAX_COLUMNS, RefusalError, quote

_SAMPLE_ROWS = 20


class ParquetGrid(Grid):
    def __init__(self, file: IO[bytes]) -> None:
        self._file = pq.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
        names = self._file.schema_arrow.names
        if len(names) > MAX_COLUMNS:
            raise RefusalError(f"the file has more columns than the limit of {MAX_COLUMNS:,}")
        sample = next(self._file.iter_batches(_SAMPLE_ROWS, use_threads=False), None)
        self.head = [Row(0, names), *(Row(*each) for each in enumerate(_cells(sample) if sample else [], 1))]

    def describe(self) -> str:
        return "Parquet"

    def blocks(self, request: Request) -> Iterator[Callable[[], Block]]:
        line, batch_rows = 1, BLOCK_ROWS * 16 // max(len(request.header), 16)
        for batch in self._file.iter_batches(batch_rows, use_threads=False):
            columns = {
                index: _usable(batch.column(index), request.header[index]) for index in request.columns
            }
            yield partial(Block, np.arange(len(batch)) + line, columns, partial(self._texts, batch))
            line += len(batch)

    def _texts(self, batch: pa.RecordBatch, rows: np.ndarray) -> list[str]:
        return [self.join(cells) for cells in _cells(batch.take(rows))]


def _usable(column: pa.Array, name: str) -> pa.Array:
    """Doubles and timestamps as they are, and all else as text, so a 32-bit 11.2 stays 11.2."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_timestamp(column.type):
        # Nanoseconds may be cut; a time too far off for microseconds must not wrap round.
        return column.cast(pa.timestamp("us", column.type.tz and "UTC"), safe=column.type.unit != "ns")
    if pa.types.is_nested(column.type):
        raise RefusalError(f"column {quote(name)} holds {column.type}, not single values")
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        return column if column.type == pa.float64() else column.cast(pa.string()).cast(pa.float64())
    return column.cast(pa.string())


def _cells(batch: pa.RecordBatch) -> list[list[str]]:
    columns = []
    for column in batch.columns:
        try:
            columns.append(column.cast(pa.string()).to_pylist())
        except (pa.ArrowException, UnicodeDecodeError):
            columns.append([f"<{column.type}>"] * len(column))
    return [list(map(cell_text, row)) for row in zip(*columns, strict=True)]
