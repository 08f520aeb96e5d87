"""Unpacks a digest into the arrays that `reliability.wire` works on."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from flows.assess.wire.digest import section_grid
from flows.assess.wire.lots import Lot
from flows.assess.wire.works import to_days
from reliability.wire.cells import Cells
from reliability.wire.stack import Spikes, Stack, Work

BLOCK_CELLS = 2_000_000
# An insert logged at one point is taken to reach this far each way.
POINT_REACH_M = 4
LISTS = (*Cells._fields, "spike_km", "spike_mm2")


def flatten(rows: pa.Table, name: str) -> tuple[NDArray, NDArray]:
    """A list column's values, and where each row's begin."""
    lists = rows[name].combine_chunks()
    starts = lists.offsets.to_numpy()
    return lists.flatten().to_numpy(), starts - starts[0]


class Block:
    """Some of a lot's sections. `row` and `turn` place each of their `surveys` in `stack`."""

    def __init__(self, lot: Lot, rows: pa.Table) -> None:
        self._lot, self._rows = lot, rows
        self.surveys = rows.drop_columns(list(LISTS)).to_pandas()
        self.numbers, row = np.unique(self.surveys["section"], return_inverse=True)
        self.surveys["row"], self.surveys["turn"] = row, np.arange(len(row)) - np.searchsorted(row, row)
        self.sections = lot.sections.iloc[self.numbers].reset_index(drop=True)
        self.cell_m, n_cells = (values[self.numbers] for values in section_grid(lot))
        self._low_km = self.sections["low_km"].to_numpy()
        cells = {name: self._cells(name, n_cells.max()) for name in Cells._fields}
        self.n_covered = np.count_nonzero(~np.isnan(cells["level_mm2"]), axis=2)
        n_readings = self.spread(self.surveys["n_readings"], 0)
        self.stack = Stack(
            **cells,
            readings_per_cell=np.maximum(n_readings, 1) / np.maximum(self.n_covered, 1),
            time_days=self.spread(to_days(self.surveys["measured_at"]), np.nan),
            stated_mean_mm2=self.spread(self.surveys["stated_mean_mm2"], np.nan),
            noise_mm2=self.spread(self.surveys["noise_mm2"], 0),
            dense=self.spread(self.surveys["dense"], False),
            n_cells=n_cells,
        )

    def spread(self, column: pd.Series, blank: object) -> NDArray:
        """A column of `surveys` as section x survey."""
        values = np.full((len(self.numbers), self.surveys["turn"].max() + 1), blank, column.to_numpy().dtype)
        values[self.surveys["row"], self.surveys["turn"]] = column
        return values

    def gather(self, values: NDArray) -> NDArray:
        """The inverse of `spread`."""
        return values[self.surveys["row"], self.surveys["turn"]]

    def km_at(self, row: NDArray, position_cells: NDArray) -> NDArray:
        return np.round(self._low_km[row] + position_cells * self.cell_m[row] / 1000, 6)

    def spikes(self, shifts_cells: NDArray) -> tuple[Spikes, NDArray, NDArray]:
        """The spikes in aligned cells, with each one's measured chainage and its row of `surveys`."""
        (km, starts), (wear_mm2, _) = flatten(self._rows, "spike_km"), flatten(self._rows, "spike_mm2")
        survey = np.repeat(np.arange(len(self.surveys)), np.diff(starts))
        row, turn = self.surveys[["row", "turn"]].to_numpy()[survey].T
        return Spikes(row, turn, self._cells_at(row, km) + shifts_cells[row, turn], wear_mm2), km, survey

    def works(self) -> list[Work]:
        works = self._lot.works[self._lot.works["section"].isin(self.numbers)]
        works = works[works["whole"] | works["from_km"].notna()]
        row = np.searchsorted(self.numbers, works["section"])
        margin_km = (works["from_km"] == works["to_km"]).to_numpy() * POINT_REACH_M / 1000
        first = np.floor(self._cells_at(row, works["from_km"].to_numpy() - margin_km))
        last = np.ceil(self._cells_at(row, works["to_km"].to_numpy() + margin_km))
        first, last = (
            np.clip(np.nan_to_num(end), 0, self.stack.n_cells[row]).astype(int) for end in (first, last)
        )
        return [
            Work(*work) for work in zip(row, works["time_days"], works["whole"], first, last, strict=True)
        ]

    def _cells_at(self, row: NDArray, km: NDArray) -> NDArray:
        return (km - self._low_km[row]) * 1000 / self.cell_m[row]

    def _cells(self, name: str, width: int) -> NDArray:
        values, starts = flatten(self._rows, name)
        filled = np.arange(width) < self.spread(pd.Series(np.diff(starts)), 0)[:, :, None]
        cells = np.full(filled.shape, np.nan if values.dtype.kind == "f" else 0, values.dtype)
        cells[filled] = values
        return cells


def blocks(lot: Lot, rows: pa.Table) -> Iterator[Block]:
    """Sections of like size go together, so that little of a block is padding."""
    section = rows["section"].to_numpy()
    numbers, n_surveys = np.unique(section, return_counts=True)
    n_cells = section_grid(lot)[1][numbers]
    order = np.lexsort((n_cells, np.log2(n_surveys).astype(int)))
    while len(order):
        padded = np.maximum.accumulate(n_surveys[order]) * np.maximum.accumulate(n_cells[order])
        count = max(np.searchsorted(padded * np.arange(1, len(order) + 1), BLOCK_CELLS), 1)
        yield Block(
            lot, rows if count == len(numbers) else rows.filter(np.isin(section, numbers[order[:count]]))
        )
        order = order[count:]
