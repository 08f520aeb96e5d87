"""Changes a lot's surveys to what is believed of them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flows.assess.wire.condensing import is_misfit, section_grid
from flows.assess.wire.lots import Lot
from reliability.wire._measures import deepened_mm2
from reliability.wire._runs.blocks import BLOCK_CELLS
from reliability.wire._runs.screening import Cause
from reliability.wire.cells import PLACE_STEPS, runs_of

FIGURES = ("mean_mm2", "max_mm2", "worst_km", "stated_mean_mm2")
EDITED = (
    *FIGURES,
    "n_oversize",
    "n_readings",
    "level_mm2",
    "peak_mm2",
    "peak_place",
    "spike_km",
    "spike_mm2",
)


class SetAside(NamedTuple):
    survey_id: str
    section: int
    from_km: float
    to_km: float
    cause: str
    max_wear_mm2: float
    worst_km: float
    length_m: float
    measured_at: np.datetime64


class Editor:
    """Rows are those of the digests' `surveys`. Their arrays are replaced, never written to."""

    def __init__(self, lot: Lot, surveys: pd.DataFrame) -> None:
        self._surveys, self.stretches = surveys, list[SetAside]()
        self._columns = {name: surveys[name].to_numpy(copy=True) for name in EDITED}
        self._columns |= {name: np.zeros(len(surveys)) for name in ("gauge_bias_mm", "set_aside_share")}
        self._about = {name: surveys[name].to_numpy() for name in ("survey_id", "section", "measured_at")}
        section = self._about["section"]
        self._low_km, self._high_km = (lot._section[name][section] for name in ("low_km", "high_km"))
        self._cell_km = section_grid(lot)[0][section] / 1000
        self._profiles = [lot.profiles[name] for name in lot._section["profile"][section]]

    def surveys(self) -> pd.DataFrame:
        as_read = {"read_max_mm2": self._surveys["max_mm2"], "read_worst_km": self._surveys["worst_km"]}
        return self._surveys.assign(**as_read, **self._columns)

    def correct(self, row: int, bias_mm: float) -> None:
        if not bias_mm:
            return
        columns = self._columns
        for name in ("level_mm2", "peak_mm2", "spike_mm2"):
            columns[name][row] = deepened_mm2(self._profiles[row], columns[name][row], bias_mm).astype(
                np.float32
            )
        columns["gauge_bias_mm"][row] = bias_mm
        if bias_mm > 0:
            columns["n_oversize"][row] = 0
        self._sum_up(row)

    def set_aside(self, row: int, causes: NDArray) -> None:
        """`causes` has one `Cause` per block, or one for all."""
        if not causes.any():
            return
        columns = self._columns
        peak_mm2, spike_km = columns["peak_mm2"][row], columns["spike_km"][row]
        by_cell = np.repeat(causes, BLOCK_CELLS if len(causes) > 1 else len(peak_mm2))[: len(peak_mm2)]
        covered = ~np.isnan(peak_mm2)
        for first, last in pairwise(np.flatnonzero(np.diff(by_cell.astype(int), prepend=-1, append=-1))):
            if by_cell[first] and covered[first:last].any():
                self._note(row, first + np.flatnonzero(covered[first:last]), Cause(by_cell[first]))
        share = (by_cell[covered] > 0).mean() if covered.any() else float(causes.all())
        columns["set_aside_share"][row] = share
        # The heights that were too great for the wire were the run's fault.
        if share > 0.5:
            columns["n_oversize"][row] = 0
        if len(spike_km):
            spike_cell = (
                ((spike_km - self._low_km[row]) / self._cell_km[row]).astype(int).clip(0, len(by_cell) - 1)
            )
            for name in ("spike_km", "spike_mm2"):
                columns[name][row] = columns[name][row][by_cell[spike_cell] == 0]
        self._blank(row, by_cell > 0)

    def blank_misfits(self) -> None:
        for row in np.flatnonzero(
            is_misfit(self._columns["n_oversize"], self._surveys["n_rows"].to_numpy())
        ).tolist():
            self._blank(row, np.ones(len(self._columns["peak_mm2"][row]), bool))
            self._columns["spike_km"][row] = self._columns["spike_mm2"][row] = np.zeros(0)
            self._columns["n_readings"][row] = 0

    def one_a_day(self, surveys: pd.DataFrame) -> pd.DataFrame:
        """Of a day's passes the fullest stands. The others fill its gaps, and add what is worse."""
        section, day = self._about["section"], self._about["measured_at"].astype("datetime64[D]")
        _, first_rows, last_rows = runs_of(((section[1:] == section[:-1]) & (day[1:] == day[:-1]))[None])
        if not len(first_rows):
            return surveys
        columns, kept = self._columns, np.ones(len(surveys), bool)
        totals = {
            name: surveys[name].to_numpy(copy=True) for name in ("n_rows", "n_unconverted", "measured_at")
        }
        for rows in map(range, first_rows.tolist(), (last_rows + 1).tolist()):
            first, *others = sorted(
                rows, key=lambda row: -np.count_nonzero(~np.isnan(columns["peak_mm2"][row]))
            )
            for other in others:
                self._merge(first, other, bool(surveys["dense"].iat[other]))
                for values in (
                    totals["n_rows"],
                    totals["n_unconverted"],
                    columns["n_readings"],
                    columns["n_oversize"],
                ):
                    values[first] += values[other]
            totals["measured_at"][first], kept[others] = totals["measured_at"][rows].max(), False
        return surveys.assign(**columns, **totals)[kept].reset_index(drop=True)

    def _merge(self, row: int, other: int, dense: bool) -> None:
        columns = self._columns
        stated = np.fmax(*columns["stated_mean_mm2"][[row, other]])
        if len(columns["peak_mm2"][other]) == len(columns["peak_mm2"][row]) > 0:
            gaps = np.isnan(columns["peak_mm2"][row])
            # The greater of two passes' noise is no wear, so another pass must be clearly worse.
            worse = gaps | (columns["peak_mm2"][other] > columns["peak_mm2"][row] * (1.05 if dense else 1))
            worst = row if not columns["max_mm2"][other] > columns["max_mm2"][row] else other
            exact = columns["max_mm2"][worst], columns["worst_km"][worst]
            for name, taken in (("level_mm2", gaps), ("peak_mm2", worse), ("peak_place", worse)):
                columns[name][row] = np.where(taken, columns[name][other], columns[name][row])
            self._sum_up(row)
            if np.isclose(exact[0], columns["max_mm2"][row]):
                columns["max_mm2"][row], columns["worst_km"][row] = exact
        for name in ("spike_km", "spike_mm2"):
            columns[name][row] = np.append(columns[name][row], columns[name][other])
        columns["stated_mean_mm2"][row] = stated
        columns["set_aside_share"][row] = columns["set_aside_share"][[row, other]].min()

    def _blank(self, row: int, cells: NDArray) -> None:
        for name in ("level_mm2", "peak_mm2"):
            self._columns[name][row] = np.where(cells, np.float32(np.nan), self._columns[name][row])
        if cells.all():
            self._columns["stated_mean_mm2"][row] = np.nan
        self._sum_up(row)

    def _sum_up(self, row: int) -> None:
        columns, figures = self._columns, (np.nan, np.nan, np.nan)
        if len(cells := np.flatnonzero(~np.isnan(columns["peak_mm2"][row]))):
            figures = (
                np.maximum(columns["level_mm2"][row][cells], 0).mean(dtype=float),
                *self._worst(row, cells),
            )
        columns["mean_mm2"][row], columns["max_mm2"][row], columns["worst_km"][row] = figures

    def _worst(self, row: int, cells: NDArray) -> tuple[float, float]:
        peak_mm2 = self._columns["peak_mm2"][row]
        cell = cells[peak_mm2[cells].argmax()]
        return max(float(peak_mm2[cell]), 0), self._km(
            row, cell + self._columns["peak_place"][row][cell] / PLACE_STEPS
        )

    def _km(self, row: int, position_cells: float) -> float:
        return round(min(self._low_km[row] + position_cells * self._cell_km[row], self._high_km[row]), 6)

    def _note(self, row: int, cells: NDArray, cause: Cause) -> None:
        survey_id, section, measured_at = (values[row] for values in self._about.values())
        from_km, to_km = self._km(row, cells[0]), self._km(row, cells[-1] + 1)
        spike_km, spike_mm2 = self._columns["spike_km"][row], self._columns["spike_mm2"][row]
        inside = (spike_km >= from_km) & (spike_km <= to_km)
        worst = max([self._worst(row, cells), *zip(spike_mm2[inside], spike_km[inside], strict=True)])
        length_m = len(cells) * self._cell_km[row] * 1000
        self.stretches.append(
            SetAside(survey_id, section, from_km, to_km, cause.name.lower(), *worst, length_m, measured_at)
        )
