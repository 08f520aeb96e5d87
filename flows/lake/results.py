"""Each run's result tables. A file is named after its content, so an unchanged table is stored once."""

from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from blake3 import blake3

from flows.lake.disk import atomic, fingerprint, hash_file
from flows.workspace import Workspace
from schemas.arrow import conform
from schemas.declare import Table

HASH_CHARS = 32


def store_result(workspace: Workspace, table: Table, rows: Any) -> list[str]:
    """Stores the rows and gives their paths in the lake."""
    if table.bulk:
        return [path.relative_to(workspace.lake).as_posix() for path in rows]
    ordered = conform(table, rows)
    if table.key:
        ordered = ordered.sort_by([(name, "ascending") for name in table.key])
    buffer = pa.BufferOutputStream()
    # Figures seldom repeat: with dictionaries the file is larger, and takes twice as long.
    pq.write_table(ordered, buffer, compression="zstd", use_dictionary=False)
    content = buffer.getvalue().to_pybytes()
    shape = fingerprint([(column.name, column.kind) for column in table.columns])[:8]
    relative = f"results/{table.name}/{shape}-{blake3(content).hexdigest()[:HASH_CHARS]}.parquet"
    path = workspace.lake / relative
    if not (path.exists() and is_intact(path)):
        with atomic(path) as temporary:
            temporary.write_bytes(content)
    return [relative]


def shape_of(path: Path) -> str:
    """Equal for result files with the same columns."""
    return path.stem.partition("-")[0]


def is_intact(path: Path) -> bool:
    return hash_file(path)[:HASH_CHARS] == path.stem.partition("-")[2]
