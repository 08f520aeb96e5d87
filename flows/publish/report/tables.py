"""The published tables as JSON, a list for each column, built by DuckDB."""

import json
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from flows.assess.kinds import ASSET_KINDS
from flows.publish.report.side_files import SideFiles
from schemas.declare import Column, Table
from schemas.tables import RESULTS, TABLES

MOST_ROWS_INLINE = 5_000
MOST_AUDIT_ROWS = 1_000
SURVEY_SHARDS = 32
# More than the page ever shows. Figures in other units, chances among them, keep every digit.
DECIMALS = {"km": 5, "m": 2, "mm²": 3, "mm²/year": 3, "days": 2, "h": 1}

# The first screen and the search need these at once, however long they are.
ALWAYS_INLINE = {"alerts", *(kind.table for kind in ASSET_KINDS)}
# Sections of one line share a shard of `wire_surveys`, so a new survey leaves most shards as they are.
SHARD_OF_SECTION = f"(hash(line) % {SURVEY_SHARDS})::INTEGER"


class Selection(NamedTuple):
    table: Table
    # What follows FROM.
    source: str


SELECTIONS = (
    *(Selection(table, name) for name, table in RESULTS.items() if not table.bulk),
    Selection(TABLES["alerts"], "alerts WHERE state <> 'resolved'"),
    Selection(TABLES["events"], "events"),
    Selection(TABLES["condition"], "condition"),
    Selection(TABLES["runs"], "(FROM runs ORDER BY run_id DESC LIMIT 30)"),
    Selection(
        TABLES["files"],
        f"(FROM files ORDER BY status = 'refused' AND in_inbox DESC, file_id DESC LIMIT {MOST_AUDIT_ROWS})",
    ),
    Selection(
        TABLES["rejected_rows"],
        f"""(SELECT * REPLACE (left(text, 300) AS text) FROM (
            FROM rejected_rows ORDER BY file_id DESC, line LIMIT {MOST_AUDIT_ROWS}))""",
    ),
    Selection(
        TABLES["quality_checks"],
        f"""(FROM quality_checks WHERE NOT success AND (file_id IS NULL OR file_id IN (
            SELECT file_id FROM files WHERE status = 'loaded' OR status = 'refused' AND in_inbox))
            ORDER BY file_id DESC NULLS FIRST LIMIT {MOST_AUDIT_ROWS})""",
    ),
)


def tables_json(database: DuckDBPyConnection, side_files: SideFiles) -> str:
    """By table name: its declaration, and either its `values` or the side files that hold them."""
    entries = []
    for table, source in SELECTIONS:
        declared = json.dumps([_described(column) for column in table.columns])
        if table.name in ALWAYS_INLINE or _scalar(database, f"count(*) FROM {source}") <= MOST_ROWS_INLINE:
            rows = '"values":' + _scalar(database, f"{_columns_json(table)} FROM {source}")
        else:
            rows = '"shards":' + json.dumps(_write_shards(database, table, source, side_files))
        entries.append(f'"{table.name}":{{"columns":{declared},{rows}}}')
    return "{" + ",".join(entries) + "}"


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
    for shard, name in names.items():
        if not side_files.has(name):
            values = _scalar(database, f"{_columns_json(table)} FROM {rows} WHERE shard = {shard}")
            side_files.write(name, [values.encode()])
    return names


def _scalar(database: DuckDBPyConnection, selected: str) -> Any:
    return database.execute(f"SELECT {selected}").fetchall()[0][0]
