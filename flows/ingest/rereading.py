"""Whether today's reader gives a stored file the rows that an earlier one did."""

from pathlib import Path

import pyarrow.parquet as pq

from flows.console import count
from flows.lake.ledger import Entry
from flows.lake.parts import unworn_path
from flows.lake.receipt import ROWS_FILE, Receipt
from flows.sql import _session, read_parquet

# Raise it when the reader would give some file other rows: files still in the inbox are then read again.
READER_VERSION = 3


def difference(lake: Path, stored: Entry, receipt: Receipt, folder: Path) -> str | None:
    """In words; None if the rows in `folder` are the stored ones."""
    if receipt.refusal:
        return "it is now refused, and its earlier rows stand until it is mended or retracted"
    before, now = lake / str(stored.rows_path), folder / ROWS_FILE
    changes = [
        f"{count(new, noun)} in place of {old:,}"
        for noun, old, new in (
            ("row", stored.receipt.n_rows, receipt.n_rows),
            ("bad row", stored.receipt.n_rejected, receipt.n_rejected),
        )
        if new != old
    ]
    old_sums, new_sums = _checksums(before), _checksums(now)
    if gained := [name for name in new_sums if name not in old_sums]:
        changes.append(f"it gains {', '.join(gained)}")
    elif unworn_path(now).exists() and not unworn_path(before).exists():
        changes.append("it gains geometry")
    other = [name for name, checksum in old_sums.items() if new_sums.get(name) != checksum]
    if other and receipt.n_rows == stored.receipt.n_rows:
        changes.append(f"other values of {', '.join(other)}")
    return "; ".join(changes) or None


def _checksums(path: Path) -> dict[str, int]:
    """Of each column that has any value, with the lines that its values are on."""
    names = [name for name in pq.read_schema(path).names if name != "source_line"]
    sums = ", ".join(f'sum(hash(source_line, "{name}")) FILTER ("{name}" IS NOT NULL)' for name in names)
    with _session() as connection:
        (found,) = connection.sql(f"SELECT {sums} FROM {read_parquet([path])}").fetchall()
    return {name: checksum for name, checksum in zip(names, found, strict=True) if checksum is not None}
