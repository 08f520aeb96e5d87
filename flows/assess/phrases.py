"""A model may put a `Text` in any text cell. The table holds its English, and the report translates it."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa

from flows.assess.findings import Assessment
from flows.language import Text
from schemas.arrow import conform
from schemas.tables import RESULTS


def into_english(assessment: Assessment) -> None:
    """Makes each table but the bulk ones an Arrow table, and keeps its `Text`s in `assessment.phrases`."""

    def english(cell: object) -> object:
        if not isinstance(cell, Text):
            return cell
        assessment.phrases[cell.en] = cell
        return cell.en or None

    def english_column(column: pd.Series) -> pd.Series:
        cells, filled = column.to_numpy(copy=True), column.notna().to_numpy()
        cells[filled] = np.fromiter(map(english, cells[filled]), object)
        return pd.Series(cells, column.index, object)

    for name, rows in assessment.tables.items():
        if RESULTS[name].bulk:
            continue
        if isinstance(rows, pd.DataFrame):
            rows = rows.assign(
                **{name: english_column(rows[name]) for name in rows if rows[name].dtype == object}
            )
        elif isinstance(rows, list):
            rows = [{column: english(cell) for column, cell in row.items()} for row in rows]
        assessment.tables[name] = conform(RESULTS[name], rows)


def translations(phrases: Iterable[Text], language: str) -> pa.Table:
    pairs = [{"english": text.en, "translated": text.to(language)} for text in phrases]
    return conform(RESULTS["translations"], [pair for pair in pairs if pair["english"] != pair["translated"]])
