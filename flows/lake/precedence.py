"""Which rows stand when files overlap: later versions replace earlier ones, and later files win a key."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache, lru_cache
from pathlib import Path

import pyarrow as pa

from flows.lake.derived import code_fingerprint, derived_folder
from flows.lake.disk import atomic, fingerprint, move_in, read_json, write_json
from flows.lake.ledger import InForce
from flows.lake.parts import Part, PartWriter, companions, coverage_path, unworn_path
from flows.sql import _session, connect, per_file, read_parquet
from flows.workspace import Workspace
from schemas.declare import Feed
from schemas.feeds import FEEDS
from schemas.feeds.equipment import LOADS

ROW_GROUP_ROWS = 500_000


def standing_rows(workspace: Workspace, feed: Feed, versions: Sequence[InForce]) -> pa.Table:
    """A small feed's rows in force, with `source_file`, lowest rank first."""
    names = per_file(version.entry.file for version in versions)
    kept = " ".join(
        f"AND (file_index <> {index} OR {_outside(feed, version.replaced)})"
        for index, version in enumerate(versions)
        if version.replaced
    )
    paths = [workspace.lake / str(version.entry.rows_path) for version in versions]
    wins = f"file_rank = max(file_rank) OVER (PARTITION BY {_quoted(feed.key)})"
    if number := feed.id_column:
        # Rows with different record numbers are different, but either may repeat an unnumbered row.
        wins = f"""CASE WHEN {number} IS NULL THEN {wins} ELSE
            file_rank = max(file_rank) OVER (PARTITION BY {feed.key[0]}, {number})
            AND file_rank >= max(CASE WHEN {number} IS NULL THEN file_rank ELSE 0 END)
                OVER (PARTITION BY {_quoted(feed.key)}) END"""
    else:
        # Two like lines of a log may be two events; a measurement given twice is still one.
        wins += f" AND source_line = max(source_line) OVER (PARTITION BY file_rank, {_quoted(feed.names)})"
    # A file stored before a column was declared lacks it.
    declared = ", ".join(f'NULL AS "{name}"' for name in feed.names)
    query = f"""SELECT {_quoted(feed.names)}, source_file, source_line FROM (
            SELECT *, {names} AS source_file, file_index AS file_rank
            FROM {read_parquet(paths, by_name=True)} WHERE true {kept}
            UNION ALL BY NAME SELECT {declared} WHERE false)
        QUALIFY {wins} ORDER BY file_rank, source_line"""
    return _rows_of(query, tuple(path.stat().st_ctime_ns for path in paths))


@lru_cache(maxsize=len(FEEDS))
def _rows_of(query: str, stamps_ns: tuple[int, ...]) -> pa.Table:
    """Every stage asks for the same rows. The stamps only key the cache."""
    with _session() as connection:
        return connection.sql(query).to_arrow_table()


@dataclass(frozen=True)
class StandingParts:
    parts: list[Part]
    # Every derived file behind them.
    derived: list[Path]


def standing_parts(
    workspace: Workspace, feed: Feed, versions: Sequence[InForce], spill: Path
) -> StandingParts:
    """A bulk feed's rows in force. A file that lost rows is stood in for by a derived copy without them."""
    folder = derived_folder(workspace, feed.name)
    code = code_fingerprint(__name__)
    identities = [(str(version.entry.rows_path), version.replaced) for version in versions]
    index = folder / f"{fingerprint(code, identities)}.json"
    if index.exists():
        rivals = read_json(index)
    else:
        rivals = _rivals(feed, [workspace.lake / path for path, _ in identities])
        write_json(index, rivals)
    parts, derived = [], [index]
    for version, identity, others in zip(versions, identities, rivals, strict=True):
        path = workspace.lake / identity[0]
        if others or version.replaced:
            path = folder / f"{fingerprint(code, identity, [identities[other] for other in others])}.parquet"
            if not (path.exists() and coverage_path(path).exists()):
                _write_survivors(workspace, feed, version, [versions[other] for other in others], path, spill)
            derived += [path, *companions(path)]
        parts.append(Part(path, version.entry.file))
    return StandingParts(parts, derived)


def _rivals(feed: Feed, paths: list[Path]) -> list[list[int]]:
    """For each file, the higher-ranked ones that cover some of the same series, day and chainage."""
    rivals: list[list[int]] = [[] for _ in paths]
    if len(paths) < 2:
        return rivals
    with _session() as connection:
        pairs = connection.sql(
            f"""WITH spans AS (
                SELECT file_index AS part, {_quoted(feed.series)}, day,
                    min(km_min) AS low, max(km_max) AS high, bool_or(km_min IS NULL) AS unplaced
                FROM {read_parquet(map(coverage_path, paths))} GROUP BY ALL)
            SELECT DISTINCT a.part, b.part FROM spans a JOIN spans b ON {_same((*feed.series, "day"))}
            WHERE a.part < b.part AND (a.unplaced OR b.unplaced OR (a.low <= b.high AND b.low <= a.high))
            ORDER BY ALL"""
        ).fetchall()
    quantities = cache(lambda index: _load_quantities(paths[index]))
    for loser, winner in pairs:
        # Temperatures in a file of their own complete the loads of the same times, and replace none.
        if feed is not LOADS or set(quantities(loser)[:1]) <= set(quantities(winner)):
            rivals[loser].append(winner)
    return rivals


def _load_quantities(path: Path) -> list[str]:
    """Those that a file of loads gives, the chief one first."""
    names = ("load_factor", "hot_spot_c", "top_oil_c", "ambient_c")
    with _session() as connection:
        counted = ", ".join(f"count({name})" for name in names)
        (counts,) = connection.sql(f"SELECT {counted} FROM {read_parquet([path])}").fetchall()
    return [name for name, n_values in zip(names, counts, strict=True) if n_values]


def _write_survivors(
    workspace: Workspace, feed: Feed, version: InForce, rivals: list[InForce], path: Path, spill: Path
) -> None:
    def stored(of: InForce, unworn: bool) -> list[str]:
        rows_path = workspace.lake / str(of.entry.rows_path)
        paths = [rows_path, unworn_path(rows_path)] if unworn else [rows_path]
        return [
            f"FROM {read_parquet([each])} WHERE {_outside(feed, of.replaced)}"
            for each in paths
            if each.exists()
        ]

    def survivors(rows: str, unworn: bool) -> Iterator[pa.Table]:
        if rivals:
            keys = (
                f"SELECT {_quoted(feed.key)} {each}" for rival in rivals for each in stored(rival, unworn)
            )
            rows = f"""FROM ({rows}) a ANTI JOIN ({" UNION ALL ".join(keys)}) b ON {_same(feed.key)}
                ORDER BY source_line, {_quoted(feed.series)}"""
        return (pa.table(batch) for batch in connection.sql(rows).to_arrow_reader(ROW_GROUP_ROWS))

    readings, *geometry_only = stored(version, unworn=True)
    with connect(spill) as connection, atomic(path) as temporary:
        with PartWriter(temporary, feed) as writer:
            # A row without wear displaces no reading of wear.
            for rows in survivors(readings, unworn=False):
                writer.write(rows)
            for query in geometry_only:
                for rows in survivors(query, unworn=True):
                    writer.write_unworn(rows)
        for beside in (coverage_path, unworn_path, lambda rows_path: coverage_path(unworn_path(rows_path))):
            if beside(temporary).exists():
                move_in(beside(temporary), beside(path))


def _outside(feed: Feed, spans: Sequence[tuple[datetime, datetime]]) -> str:
    inside = [f"{feed.time_column} BETWEEN TIMESTAMP '{start}' AND TIMESTAMP '{end}'" for start, end in spans]
    return f"NOT ({' OR '.join(inside)})" if inside else "true"


def _quoted(names: Sequence[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


def _same(names: Sequence[str]) -> str:
    return " AND ".join(f'a."{name}" IS NOT DISTINCT FROM b."{name}"' for name in names)
