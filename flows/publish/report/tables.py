"""The published tables as JSON, a list for each column, built by DuckDB."""

import json
from typing import Any

from duckdb import DuckDBPyConnection

from flows.assess.kinds import ASSET_KINDS
from flows.publish.report.selections import SELECTIONS
from flows.publish.report.side_files import SideFiles
from schemas.declare import Column, Table
from schemas.tables.results import alert_kinds_beside

MOST_ROWS_INLINE = 5_000
SURVEY_SHARDS = 32
# Each query scans the whole table, and holds all that it gives in memory.
SHARDS_PER_QUERY = 4
# More than the page ever shows. Figures in other units, chances among them, keep every digit.
DECIMALS = {"km": 5, "m": 2, "mm²": 3, "mm²/year": 3, "days": 2, "h": 1}

# Neighbouring sections share a shard of `wire_surveys`, so a new survey leaves most shards as they are.
SHARD_OF_SECTION = f"(hash(line, track, floor(start_km / 100)) % {SURVEY_SHARDS})::INTEGER"


def tables_json(database: DuckDBPyConnection, side_files: SideFiles) -> str:
    """By table name: its declaration, and either its `values` or the side files that hold them."""
    entries = []
    for table, source, always_inline in SELECTIONS:
        declared = json.dumps([_described(column) for column in table.columns])
        n_rows = _scalar(database, f"count(*) FROM {source}")
        if not n_rows:
            rows = '"values":' + json.dumps(dict.fromkeys(table.names))
        elif always_inline or n_rows <= MOST_ROWS_INLINE:
            rows = '"values":' + _scalar(database, f"{_columns_json(table)} FROM {source}")
        else:
            rows = '"shards":' + json.dumps(_write_shards(database, table, source, side_files))
        entries.append(f'"{table.name}":{{"columns":{declared},"kind":{json.dumps(_kind_of(table))},{rows}}}')
    return "{" + ",".join(entries) + "}"


def _kind_of(table: Table) -> dict[str, Any] | None:
    """The kind of asset of which the table has a row for each."""
    for kind in ASSET_KINDS:
        if kind.table == table.name:
            alerts = alert_kinds_beside(kind.table)
            return {
                "name": kind.name,
                "label": kind.label.en,
                "feed": kind.register,
                "id": kind.id_column,
                "alerts": alerts,
            }
    return None


def _described(column: Column) -> dict[str, Any]:
    return {field: getattr(column, field) for field in ("name", "kind", "meaning", "unit", "choices")}


def _columns_json(table: Table) -> str:
    lists = [f"'{column.name}', list({_value(column)})" for column in table.columns]
    if table.name == "wire_life":
        lists.append(f"'shard', list({SHARD_OF_SECTION})")
    return f"json_object({', '.join(lists)})"


def _value(column: Column) -> str:
    name = f'"{column.name}"'
    if column.kind != "float":
        return name
    shown = f"round({name}, {DECIMALS[column.unit]})" if column.unit in DECIMALS else name
    # JSON has no NaN or infinity: one of them would stop the whole page.
    return f"CASE WHEN isfinite({name}) THEN {shown} END"


def _write_shards(
    database: DuckDBPyConnection, table: Table, source: str, side_files: SideFiles
) -> dict[int, str]:
    rows = f"(SELECT *, 0 AS shard FROM {source})"
    if table.name == "wire_surveys":
        shards = f"(SELECT section_id, {SHARD_OF_SECTION} AS shard FROM wire_life)"
        rows = f"{source} JOIN {shards} USING (section_id)"
    columns = ", ".join(f'"{name}"' for name in table.names)
    digests = database.execute(f"SELECT shard, count(*), sum(hash({columns})) FROM {rows} GROUP BY shard")
    names = {digest[0]: side_files.reserve(table.name, table.names, digest) for digest in digests.fetchall()}
    missing = [shard for shard, name in names.items() if not side_files.has(name)]
    for first in range(0, len(missing), SHARDS_PER_QUERY):
        wanted = missing[first : first + SHARDS_PER_QUERY]
        query = f"SELECT shard, {_columns_json(table)} FROM {rows} WHERE shard IN {wanted} GROUP BY shard"
        for shard, values in database.execute(query).fetchall():
            side_files.write(names[shard], [values.encode()])
    return names


def _scalar(database: DuckDBPyConnection, selected: str) -> Any:
    return database.execute(f"SELECT {selected}").fetchall()[0][0]
