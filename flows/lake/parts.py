"""A file's clean rows as Parquet, with an index of what each row group covers."""

from dataclasses import dataclass
from pathlib import Path
from types import TracebackType

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from flows.lake.series import series_days
from schemas.arrow import arrow_schema, stored_schema
from schemas.declare import Feed
from schemas.rules import reading_columns

LABELS = pa.dictionary(pa.int32(), pa.string())


@dataclass(frozen=True)
class Part:
    """Rows of one file. The path's name stands for its content, so it can be a cache key."""

    path: Path
    source_file: str


def coverage_path(rows_path: Path) -> Path:
    return rows_path.with_suffix(f".coverage{rows_path.suffix}")


def coverage_schema(feed: Feed) -> pa.Schema:
    """For a bulk feed: a row per row group, series and day. Chainage is NULL where the rows have none."""
    return pa.schema(
        [
            *arrow_schema(map(feed.column, feed.series)),
            ("day", pa.date32()),
            ("row_group", pa.int32()),
            ("n_rows", pa.int64()),
            ("km_min", pa.float64()),
            ("km_max", pa.float64()),
        ]
    )


class PartWriter:
    """Writes one row group per call, and for a bulk feed the coverage beside it."""

    def __init__(self, path: Path, feed: Feed) -> None:
        self._path, self._feed = path, feed
        # Text is handed over as dictionaries, which need no hashing; the file holds plain text columns.
        self._schema = pa.schema(
            field.with_type(LABELS) if field.type == pa.string() else field for field in stored_schema(feed)
        )
        encodings = {field.name: encoding for field in self._schema if (encoding := _encoding(field))}
        self._writer = pq.ParquetWriter(
            path,
            self._schema,
            store_schema=False,
            compression="zstd",
            compression_level=1,
            use_dictionary=[name for name in self._schema.names if name not in encodings],
            dictionary_pagesize_limit=1 << 18,
            column_encoding=encodings,
            write_statistics=[*feed.key, *reading_columns(feed)],
            write_batch_size=1 << 16,
            max_rows_per_page=1 << 17,
        )
        self._coverage: list[pa.Table] = []

    def write(self, rows: pa.Table) -> None:
        if not len(rows):
            return
        columns = [_as_type(rows[field.name], field.type) for field in self._schema]
        rows = pa.table(columns, schema=self._schema)
        self._writer.write_table(rows, row_group_size=len(rows))
        if self._feed.bulk:
            self._coverage.append(self._cover(rows))

    def _cover(self, rows: pa.Table) -> pa.Table:
        groups = series_days(rows, self._feed)
        firsts = rows.select([*self._feed.series, self._feed.time_column]).take(groups.first_rows)
        *series, times = firsts.columns
        km = (
            groups.arrange(rows["km"].to_numpy()) if "km" in rows.column_names else np.full(len(rows), np.nan)
        )
        columns = [
            *series,
            times.cast(pa.date32(), safe=False),
            np.full(len(firsts), len(self._coverage)),
            np.diff(groups.starts, append=len(rows)),
            *(pa.array(end.reduceat(km, groups.starts), from_pandas=True) for end in (np.fmin, np.fmax)),
        ]
        schema = coverage_schema(self._feed)
        return pa.table(columns, names=schema.names).cast(schema)

    def __enter__(self) -> "PartWriter":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._writer.close()
        if self._feed.bulk and kind is None:
            coverage = pa.concat_tables([coverage_schema(self._feed).empty_table(), *self._coverage])
            pq.write_table(coverage.combine_chunks(), coverage_path(self._path), compression="zstd")


def _encoding(field: pa.Field) -> str | None:
    """For the columns that rise steadily. The rest repeat their values, and get a dictionary."""
    if field.name == "km":
        return "BYTE_STREAM_SPLIT"
    return "DELTA_BINARY_PACKED" if field.type in (pa.int64(), pa.timestamp("us")) else None


def _as_type(column: pa.ChunkedArray, arrow_type: pa.DataType) -> pa.Array:
    values = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    if arrow_type == LABELS and values.type != LABELS:
        return values.cast(pa.string()).dictionary_encode()
    return values.cast(arrow_type)
