"""A file's clean rows as Parquet, with an index of what each row group covers."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from types import TracebackType

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from flows.lake.series import SeriesDays, series_days
from schemas.arrow import arrow_schema, stored_schema
from schemas.declare import Feed
from schemas.feeds.wire import GEOMETRY_NAMES, WEAR
from schemas.rules import reading_columns

LABELS = pa.dictionary(pa.int32(), pa.string())


@dataclass(frozen=True)
class Part:
    """Rows of one file. The path's name stands for its content, so it can be a cache key."""

    path: Path
    source_file: str


def coverage_path(rows_path: Path) -> Path:
    return rows_path.with_suffix(f".coverage{rows_path.suffix}")


def companions(rows_path: Path) -> list[Path]:
    """The files that lie beside a part's rows."""
    unworn = unworn_path(rows_path)
    return [path for path in (coverage_path(rows_path), unworn, coverage_path(unworn)) if path.exists()]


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


def unworn_path(rows_path: Path) -> Path:
    """Where a wear file's rows with geometry and no wear lie, if it has any."""
    return rows_path.with_suffix(f".unworn{rows_path.suffix}")


def has_geometry(rows_path: Path) -> bool:
    return GEOMETRY_NAMES[0] in _stored_columns(rows_path)


def geometry_paths(part: Part) -> list[Path]:
    """The files that hold a wear part's geometry, each with its coverage. Most parts have none."""
    return [path for path in (part.path, unworn_path(part.path)) if path.exists() and has_geometry(path)]


def _stored_columns(rows_path: Path) -> tuple[str, ...]:
    return _columns_as_of(rows_path, rows_path.stat().st_ctime_ns)


@lru_cache(maxsize=1 << 14)
def _columns_as_of(rows_path: Path, stamp_ns: int) -> tuple[str, ...]:
    """Several stages ask of every part. The stamp only keys the cache."""
    return tuple(pq.read_metadata(rows_path).schema.names)


class PartWriter:
    """Writes one row group per call, and for a bulk feed the coverage beside it."""

    def __init__(self, path: Path, feed: Feed) -> None:
        self._path, self._feed = path, feed
        self._left_out = GEOMETRY_NAMES if feed is WEAR else ()
        self._coverage: list[pa.Table] = []
        self._unworn: PartWriter | None = None
        self._open()

    def write(self, rows: pa.Table, groups: SeriesDays | None = None) -> None:
        """A caller that has grouped the rows already may pass the groups."""
        if not len(rows):
            return
        if any(name in rows.column_names and rows[name].null_count < len(rows) for name in self._left_out):
            self._add_geometry_columns()
        rows = self._conformed(rows)
        self._writer.write_table(rows, row_group_size=len(rows))
        if self._feed.bulk:
            self._coverage.append(self._cover(rows, groups or series_days(rows, self._feed)))

    def write_unworn(self, rows: pa.Table) -> None:
        """Rows with geometry and no wear are kept apart, so that no reader of wear meets them."""
        if len(rows):
            self._unworn = self._unworn or PartWriter(unworn_path(self._path), self._feed)
            self._unworn.write(rows)

    def _open(self) -> None:
        # Text is handed over as dictionaries, which need no hashing; the file holds plain text columns.
        self._schema = pa.schema(
            field.with_type(LABELS) if field.type == pa.string() else field
            for field in stored_schema(self._feed)
            if field.name not in self._left_out
        )
        encodings = {field.name: encoding for field in self._schema if (encoding := _encoding(field))}
        self._writer = pq.ParquetWriter(
            self._path,
            self._schema,
            store_schema=False,
            compression="zstd",
            compression_level=1,
            use_dictionary=[name for name in self._schema.names if name not in encodings],
            dictionary_pagesize_limit=1 << 18,
            column_encoding=encodings,
            write_statistics=[*self._feed.key, *reading_columns(self._feed), *GEOMETRY_NAMES],
            write_batch_size=1 << 16,
            max_rows_per_page=1 << 17,
        )

    def _add_geometry_columns(self) -> None:
        """A Parquet file cannot gain a column, so the row groups written so far are copied."""
        self._writer.close()
        narrow = self._path.replace(self._path.with_suffix(".narrow"))
        self._left_out = ()
        self._open()
        with pq.ParquetFile(narrow) as earlier:
            for group in range(earlier.num_row_groups):
                rows = self._conformed(earlier.read_row_group(group))
                self._writer.write_table(rows, row_group_size=len(rows))
        narrow.unlink()

    def _conformed(self, rows: pa.Table) -> pa.Table:
        columns = [
            _as_type(rows[field.name], field.type)
            if field.name in rows.column_names
            else pa.nulls(len(rows), field.type)
            for field in self._schema
        ]
        return pa.table(columns, schema=self._schema)

    def _cover(self, rows: pa.Table, groups: SeriesDays) -> pa.Table:
        firsts = rows.select([*self._feed.series, self._feed.time_column]).take(groups.first_rows)
        *series, times = firsts.columns
        ends = [np.full(len(firsts), np.nan)] * 2
        if "km" in rows.column_names:
            km = groups.arrange(rows["km"].to_numpy())
            ends = [end.reduceat(km, groups.starts) for end in (np.fmin, np.fmax)]
        columns = [
            *series,
            times.cast(pa.date32(), safe=False),
            np.full(len(firsts), len(self._coverage)),
            np.diff(groups.starts, append=len(rows)),
            *(pa.array(end, from_pandas=True) for end in ends),
        ]
        schema = coverage_schema(self._feed)
        return pa.table(columns, names=schema.names).cast(schema)

    def __enter__(self) -> "PartWriter":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._writer.close()
        if self._unworn:
            self._unworn.__exit__(kind, error, trace)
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
