"""Finds a key to which one file gives different values. All such rows are kept, and the user is told."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from flows.console import count
from flows.ingest.quality.summary import Breach
from flows.ingest.refusal import quote
from flows.ingest.rows.rulebook import Stream
from flows.lake.series import SeriesDays
from flows.sql import _session, connect, read_parquet
from schemas.declare import Feed
from schemas.rules import reading_columns


class ConflictFinder:
    """Rows that come in order of time or chainage have no key twice, and are never searched."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        # For each batch, series and day: from where to where its rows run, and whether they do so in order.
        self._spans: list[pa.Table] = []

    def add(self, rows: pa.Table, groups: SeriesDays) -> None:
        """For a bulk feed. A small one is searched whole."""
        feed = self._feed
        places = groups.arrange(rows["km" if "km" in feed.key else feed.time_column].to_numpy())
        places = places.view(np.int64) if places.dtype.kind == "M" else places
        ends = np.append(groups.starts[1:], len(rows)) - 1
        in_order = np.zeros(len(ends), bool)
        for onward in (np.greater, np.less):
            steps = np.append(onward(places[1:], places[:-1]), True)
            steps[ends] = True
            in_order |= np.logical_and.reduceat(steps, groups.starts)
            if in_order.all():
                break
        firsts = rows.select([*feed.series, feed.time_column]).take(groups.first_rows)
        first, last = places[groups.starts], places[ends]
        columns = {name: firsts[name].cast(pa.string()) for name in feed.series}
        columns["day"] = firsts[feed.time_column].cast(pa.date32(), safe=False)
        span = {"low": np.minimum(first, last), "high": np.maximum(first, last), "in_order": in_order}
        self._spans.append(pa.table(columns | span))

    def verdict(self, path: Path, n_rows: int) -> Breach | None:
        """`path` holds all the file's rows."""
        feed = self._feed
        # Two like lines of a log are two events, and a register's repeats are settled already.
        if n_rows < 2 or feed.is_register or feed.id_column:
            return None
        suspects = self._suspects() if feed.bulk else None
        if suspects is not None and not len(suspects):
            return None
        names = reading_columns(feed) or [each.name for each in feed.columns if each.kind == "float"]
        key = ", ".join(f'"{name}"' for name in feed.key)
        # A row that lacks a value does not contradict one that has it.
        differs = [f'min("{name}") < max("{name}")' for name in names]
        rows = read_parquet([path])
        with connect(path.parent / "spill") if feed.bulk else _session() as database:
            if suspects is not None:
                database.register("suspects", Stream(suspects))
                same = " AND ".join(
                    f'r."{name}"::VARCHAR IS NOT DISTINCT FROM s."{name}"' for name in feed.series
                )
                rows = (
                    f"(FROM {rows} r SEMI JOIN suspects s ON {same} AND r.{feed.time_column}::DATE = s.day)"
                )
            found = database.execute(
                f"""SELECT min(source_line) AS first, max(source_line), count(*) OVER (),
                    [{", ".join(differs)}], {key}
                FROM {rows} GROUP BY {key} HAVING {" OR ".join(differs)} ORDER BY first LIMIT 1"""
            ).fetchone()
        if found is None:
            return None
        first, last, n_keys, which, *cells = found
        named = ", ".join(
            f"{name} {quote(str(cell))}"
            for name, cell in zip(feed.key, cells, strict=True)
            if cell is not None
        )
        cause = (
            f"{count(n_keys, 'key')} with different values: lines {first} and {last} give {named} "
            f"more than one {names[which.index(True)]}. All are kept; check whether a time of day, "
            "or a column that tells them apart, is missing"
        )
        return Breach(first, cause, n_keys)

    def _suspects(self) -> pa.Table:
        """The series and days whose rows are out of order, have no chainage, or overlap between batches."""
        spans = pa.concat_tables(self._spans)
        groups = [
            spans[name].combine_chunks().dictionary_encode("encode").indices.to_numpy()
            for name in (*self._feed.series, "day")
        ]
        order = np.lexsort((spans["low"].to_numpy(), *groups))
        low, high, in_order = (spans[name].to_numpy()[order] for name in ("low", "high", "in_order"))
        is_same = np.all([np.diff(codes[order]) == 0 for codes in groups], axis=0)
        overlaps = np.append(False, is_same & ~(low[1:] > high[:-1]))
        return spans.take(order[overlaps | ~in_order])
