"""CSV that a spreadsheet opens safely."""

from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

# What a spreadsheet takes for the start of a formula.
FORMULA_START = r"^(\s*[=+\-@＝＋－＠]|[\t\r])"
BATCH_ROWS = 4096


def write_csv(path: Path, rows: pa.Table, delimiter: str = ",", encoding: str = "utf-8-sig") -> None:
    """Text that would run as a formula gets a leading apostrophe. Excel knows UTF-8 only by its BOM."""
    rows = pa.table(list(map(_for_cells, rows.columns)), names=_as_text(pa.array(rows.column_names)).tolist())
    with path.open("w", encoding=encoding, newline="") as file:
        for start in range(0, max(len(rows), 1), BATCH_ROWS):
            buffer = pa.BufferOutputStream()
            options = pyarrow.csv.WriteOptions(include_header=start == 0, delimiter=delimiter)
            pyarrow.csv.write_csv(rows.slice(start, BATCH_ROWS), buffer, options)
            file.write(str(buffer.getvalue(), "utf-8"))


def _for_cells(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_timestamp(column.type):
        return column.cast(pa.timestamp("s"), safe=False)
    if pa.types.is_list(column.type):
        return pc.binary_join(pc.cast(column, pa.list_(pa.string())), " ")
    if pa.types.is_string(column.type) or pa.types.is_large_string(column.type):
        return _as_text(column)
    return column


def _as_text(texts: pa.ChunkedArray) -> pa.ChunkedArray:
    if not pc.any(pc.match_substring_regex(texts.unique(), FORMULA_START)).as_py():
        return texts
    return pc.replace_substring_regex(texts, FORMULA_START, r"'\1", max_replacements=1)
