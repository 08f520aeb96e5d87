"""A file's clean rows as Parquet, with an index of what each row group covers."""

from dataclasses import dataclass
from pathlib import Path
from types import TracebackType

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from schemas.arrow import arrow_schema, stored_schema
from schemas.declare import Feed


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
        self._path, self._feed, self._schema = path, feed, stored_schema(feed)
        self._writer = pq.ParquetWriter(path, self._schema, compression="zstd")
        self._coverage: list[pa.Table] = []

    def write(self, rows: pa.Table) -> None:
        if not len(rows):
            return
        rows = rows.select(self._schema.names).cast(self._schema)
        self._writer.write_table(rows, row_group_size=len(rows))
        if self._feed.bulk:
            self._coverage.append(self._cover(rows))

    def _cover(self, rows: pa.Table) -> pa.Table:
        series = list(self._feed.series)
        km = rows["km"] if "km" in rows.column_names else pa.nulls(len(rows), pa.float64())
        day = pc.cast(rows[self._feed.time_column], pa.date32(), safe=False)
        groups = (
            rows.select(series)
            .append_column("day", day)
            .append_column("km", km)
            .group_by([*series, "day"], use_threads=False)
            .aggregate([([], "count_all"), ("km", "min"), ("km", "max")])
            .rename_columns({"count_all": "n_rows"})
        )
        groups = groups.append_column("row_group", pa.repeat(len(self._coverage), len(groups)))
        schema = coverage_schema(self._feed)
        return groups.select(schema.names).cast(schema)

    def __enter__(self) -> "PartWriter":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._writer.close()
        if self._feed.bulk and kind is None:
            coverage = pa.concat_tables([coverage_schema(self._feed).empty_table(), *self._coverage])
            pq.write_table(coverage.combine_chunks(), coverage_path(self._path), compression="zstd")
