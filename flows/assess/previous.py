"""What the last publication said, to tell an asset that was mended from a figure that merely drifted."""

import pyarrow.parquet as pq

from flows.assess.findings import Row
from flows.lake.records import Records
from flows.lake.runs import last_published
from schemas.declare import Table


def previous_rows(records: Records, table: Table) -> dict[str, Row]:
    """The table's last published rows, by asset."""
    workspace = records.night.workspace
    run = last_published(workspace)
    paths = [workspace.lake / path for path in run.results.get(table.name, ())] if run else []
    return {
        row[table.key[0]]: row
        for path in paths
        if path.exists()
        for row in pq.ParquetFile(path).read().to_pylist()
    }
