"""The clean rows in force on a night's as-of day, with their ids as the registers spell them."""

from collections.abc import Callable, Hashable, Iterable
from datetime import datetime, time, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from flows.context import Night
from flows.lake import derived
from flows.lake.ledger import Ledger
from flows.lake.parts import Part, coverage_path, coverage_schema
from flows.lake.precedence import standing_parts, standing_rows
from flows.lake.spelling import near_matches, respelled, respelled_part
from flows.sql import _session, read_parquet
from schemas.arrow import arrow_schema
from schemas.feeds import ASSET_IDS, FEEDS, REFERENCES
from schemas.tables import feed_table

Result = TypeVar("Result")


class Records:
    def __init__(self, night: Night) -> None:
        self.night, self.settings, self.as_of = night, night.settings, night.as_of
        self.ledger = Ledger.load(night.workspace)
        # Rows at or after this time are ignored.
        self.cutoff = datetime.combine(night.as_of + timedelta(days=1), time.min)
        self._strangers: dict[str, dict[str, list[str]]] = {}
        self._worked_out: dict[Hashable, Any] = {}

    def once(self, key: Hashable, work: Callable[[], Result]) -> Result:
        """What several models derive from these records is worked out once. Do not change it."""
        if key not in self._worked_out:
            self._worked_out[key] = work()
        return self._worked_out[key]

    def table(self, feed: str) -> pa.Table:
        """A small feed, with `source_file` and `source_line`; later files and lines come last."""
        rows, time_column = self._standing(feed), FEEDS[feed].time_column
        return rows.filter(pc.less(rows[time_column], pa.scalar(self.cutoff))) if time_column else rows

    def frame(self, feed: str) -> pd.DataFrame:
        """`table` as a frame. Dates are `datetime64`; an integer column with gaps is float."""
        return self.once(("frame", feed), lambda: self.table(feed).to_pandas(date_as_object=False)).copy(
            deep=False
        )

    def parts(self, feed: str) -> list[Part]:
        """A bulk feed's files, free of doubles, lowest rank first. Apply `cutoff` when reading them."""
        return self.once(("parts", feed), lambda: self._read_parts(feed))

    def misdated(self, feed: str) -> pa.Table:
        """A small feed's rows that are dated after both the as-of day and tomorrow, and so cannot be true."""
        horizon = datetime.combine(
            max(self.as_of, self.night.workspace.today()) + timedelta(days=2), time.min
        )
        return self._standing(feed).filter(pc.field(FEEDS[feed].time_column) >= pa.scalar(horizon))

    def ids(self, register: str) -> frozenset[str]:
        column = ASSET_IDS[register]
        return self.once(
            ("ids", register), lambda: frozenset(self.table(register)[column].unique().to_pylist())
        )

    def strangers(self, feed: str) -> dict[str, list[str]]:
        """The feed's ids that no register has as they stand, each with the ids that it may be.

        Where exactly one fits, the feed's rows bear that one.
        """
        self.parts(feed) if FEEDS[feed].bulk else self._standing(feed)
        return self._strangers.get(feed, {})

    def coverage(self, feed: str) -> pd.DataFrame:
        """What a bulk feed covers up to the as-of day, without reading it. `part` indexes `parts(feed)`."""
        paths = [coverage_path(part.path) for part in self.parts(feed)]
        if not paths:
            rows = coverage_schema(FEEDS[feed]).append(pa.field("part", pa.int64())).empty_table()
            return rows.to_pandas(date_as_object=False)
        with _session() as connection:
            query = f"""SELECT *, file_index::BIGINT AS part FROM {read_parquet(paths)}
                WHERE day <= DATE '{self.as_of}'"""
            return connection.sql(query).to_arrow_table().to_pandas(date_as_object=False)

    def newest(self, feed: str) -> datetime | None:
        """The time of a feed's newest row up to the as-of day; for a register, its last change."""
        entries = [version.entry for version in self.ledger.in_force(feed)]
        time_column = FEEDS[feed].time_column
        if time_column is None:
            return max((entry.modified_at for entry in entries), default=None)
        ends = [entry.receipt.last_at for entry in entries if entry.receipt.last_at]
        if not ends or max(ends) < self.cutoff:
            return max(ends, default=None)
        if not FEEDS[feed].bulk:
            return pc.max(self.table(feed)[time_column]).as_py()
        days = self.coverage(feed)["day"]
        return days.max().to_pydatetime() if len(days) else None

    def n_standing(self, feed: str, rank: int) -> int:
        """How many rows of the feed's `rank`th version in force no other has displaced."""
        if FEEDS[feed].bulk:
            return pq.read_metadata(self.parts(feed)[rank].path).num_rows
        file = self.ledger.in_force(feed)[rank].entry.file
        return len(self._standing(feed).filter(pc.field("source_file") == file))

    def _standing(self, feed: str) -> pa.Table:
        return self.once(("rows", feed), lambda: self._read_rows(feed))

    def _read_rows(self, feed: str) -> pa.Table:
        schema, versions = arrow_schema(feed_table(FEEDS[feed]).columns), self.ledger.in_force(feed)
        if not versions:
            return schema.empty_table()
        return self._respelled(feed, standing_rows(self.night.workspace, FEEDS[feed], versions).cast(schema))

    def _read_parts(self, feed: str) -> list[Part]:
        versions = self.ledger.in_force(feed)
        standing = standing_parts(self.night.workspace, FEEDS[feed], versions, self.night.scratch / "spill")
        parts = self._respelled_parts(feed, standing.parts)
        copies = [part.path for part, given in zip(parts, standing.parts, strict=True) if part is not given]
        derived.keep(self.night, feed, [*standing.derived, *copies, *map(coverage_path, copies)])
        return parts

    def _spellings(self, feed: str, names: Iterable[str]) -> dict[str, str]:
        registered = frozenset().union(*map(self.ids, REFERENCES[feed][1]))
        self._strangers[feed] = near_matches(names, registered)
        return {name: fits[0] for name, fits in self._strangers[feed].items() if len(fits) == 1}

    def _respelled(self, feed: str, rows: pa.Table) -> pa.Table:
        if feed not in REFERENCES:
            return rows
        column = REFERENCES[feed][0]
        if not (spellings := self._spellings(feed, rows[column].unique().to_pylist())):
            return rows
        mended = respelled(rows, column, spellings)
        # Of one key given under two spellings, the later row wins.
        keys = mended.select(FEEDS[feed].key).to_pandas().assign(given=rows[column].to_pandas())
        last = keys.groupby(list(FEEDS[feed].key), dropna=False)["given"].transform("last")
        return mended.filter(pa.array(keys["given"] == last))

    def _respelled_parts(self, feed: str, parts: list[Part]) -> list[Part]:
        column = REFERENCES[feed][0]
        named = [_names_in(part.path, column) for part in parts]
        spellings = self._spellings(feed, set().union(*named))
        folder = derived.derived_folder(self.night.workspace, feed)
        return [
            respelled_part(part, FEEDS[feed], column, own, folder)
            if (own := {name: spellings[name] for name in names & spellings.keys()})
            else part
            for part, names in zip(parts, named, strict=True)
        ]


@lru_cache(maxsize=1 << 14)
def _names_in(rows_path: Path, column: str) -> frozenset[str]:
    """Every stage asks, and a part's name stands for its content."""
    names = pq.ParquetFile(coverage_path(rows_path)).read([column], use_threads=False)[column]
    return frozenset(names.unique().drop_null().to_pylist())
