"""Screens each track's runs against each other, and takes what is set aside out of the surveys."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flows.assess.wire.condensing import section_grid
from flows.assess.wire.lots import Lot
from flows.assess.wire.runs.editing import Editor, SetAside
from flows.assess.wire.runs.run import Run
from flows.assess.wire.works import to_days
from reliability.wire._runs.blocks import BLOCK_CELLS, Blocks
from reliability.wire._runs.screening import Cause, screen
from reliability.wire.history import LOG_DELAY_DAYS

_BY_BLOCK = ("block_depth_mm", "block_roughness_mm")
_OF_WORKS = ("section", "time_days", "whole", "from_km", "to_km")
# A frame's columns. A frame is slow to ask, and these are asked track by track.
_Columns = dict[str, NDArray]


class Judged(NamedTuple):
    # A row per section and day, as it is believed; and the same per section and run.
    surveys: pd.DataFrame
    by_run: pd.DataFrame
    set_aside: pd.DataFrame
    # By run.
    gauge_bias_mm: NDArray


def judge_runs(lot: Lot, surveys: pd.DataFrame, runs: list[Run]) -> Judged:
    decisions = np.array([lot.decisions.get(run.survey_id, "") for run in runs])
    editor, bias_mm = Editor(lot, surveys), np.zeros(len(runs))
    by_hand = np.array([run.by_hand for run in runs])[surveys["run"]]
    rejected = decisions[surveys["run"]] == "reject"
    for row in np.flatnonzero(rejected).tolist():
        editor.set_aside(row, np.array([Cause.REJECTED]))
    routes = lot._section["route"][surveys["section"]]
    columns = {name: surveys[name].to_numpy() for name in ("run", "section", *_BY_BLOCK)}
    columns |= {"row": np.arange(len(surveys)), "time_days": to_days(surveys["measured_at"]).to_numpy()}
    works = {name: lot.works[name].to_numpy() for name in _OF_WORKS}
    for route in np.unique(routes[~by_hand & ~rejected]):
        track = _Track(lot, _only(columns, (routes == route) & ~by_hand & ~rejected), works, route)
        corrections = [runs[number].correction for number in track.runs]
        unplaced = np.array([track.within(each.true_m(each.unplaced_m)) for each in corrections])
        unmatched = np.array(
            [track.within(each.true_m(each.unmatched_m), wholly=True) for each in corrections]
        )
        given = (Cause.UNPLACED * unplaced).astype(np.uint8)
        causes, bias_mm[track.runs] = screen(
            track.blocks(), given, unmatched, decisions[track.runs] == "accept"
        )
        faulty = causes.any(1) | (bias_mm[track.runs] != 0)
        for row, turn, blocks in track.places():
            if faulty[turn]:
                editor.correct(row, bias_mm[track.runs[turn]])
                editor.set_aside(row, causes[turn, blocks])
    editor.blank_misfits()
    by_run = editor.surveys().assign(trusted=decisions[surveys["run"]] == "accept")
    set_aside = pd.DataFrame(editor.stretches, columns=list(SetAside._fields))
    return Judged(editor.one_a_day(by_run), by_run, set_aside, bias_mm)


def _only(columns: _Columns, rows: NDArray) -> _Columns:
    return {name: values[rows] for name, values in columns.items()}


class _Track:
    """One route's surveys by car, laid out as run x block."""

    def __init__(self, lot: Lot, surveys: _Columns, works: _Columns, route: int) -> None:
        self._surveys = surveys
        self._sections = np.flatnonzero(lot._section["route"] == route)
        self._works = _only(works, np.isin(works["section"], self._sections))
        self.runs, self._turn = np.unique(surveys["run"], return_inverse=True)
        cell_m, n_cells = (values[self._sections] for values in section_grid(lot))
        n_blocks = -(-n_cells // BLOCK_CELLS)
        self._starts = np.r_[0, np.cumsum(n_blocks)]
        self._section = np.repeat(np.arange(len(n_blocks)), n_blocks)
        self._length_m = BLOCK_CELLS * cell_m[self._section]
        low_m = lot._section["low_km"][self._sections] * 1000
        self._low_m = low_m[self._section] + self._length_m * (
            np.arange(self._starts[-1]) - self._starts[self._section]
        )

    def places(self) -> Iterator[tuple[int, int, slice]]:
        """Each survey's row, and its run and blocks here."""
        section = np.searchsorted(self._sections, self._surveys["section"])
        columns = map(slice, self._starts[section].tolist(), self._starts[section + 1].tolist())
        return zip(self._surveys["row"].tolist(), self._turn.tolist(), columns, strict=True)

    def within(self, stretches_m: NDArray, wholly: bool = False) -> NDArray:
        """The blocks that touch any of these stretches, or lie wholly in one."""
        found = np.zeros(len(self._low_m), bool)
        for low_m, high_m in np.sort(stretches_m, axis=1):
            slack_m = 0 if wholly else self._length_m
            found |= (self._low_m >= low_m - slack_m) & (self._low_m + self._length_m <= high_m + slack_m)
        return found

    def blocks(self) -> Blocks:
        depth_mm, roughness_mm = np.full((2, len(self.runs), self._starts[-1]), np.nan, np.float32)
        lists = zip(*(self._surveys[name] for name in _BY_BLOCK), strict=True)
        for (_, turn, columns), (depths, roughness) in zip(self.places(), lists, strict=True):
            if len(depths):
                depth_mm[turn, columns], roughness_mm[turn, columns] = depths, roughness
        time_days, new_days = np.full(len(self.runs), np.nan), np.full(len(self._sections), np.nan)
        whole = _only(self._works, self._works["whole"])
        np.fmax.at(time_days, self._turn, self._surveys["time_days"])
        np.fmax.at(new_days, np.searchsorted(self._sections, whole["section"]), whole["time_days"])
        return Blocks(depth_mm, roughness_mm, self._relaid(time_days), time_days, self._section, new_days)

    def _relaid(self, time_days: NDArray) -> NDArray:
        relaid = np.zeros((len(time_days), len(self._section)), bool)
        works = _only(self._works, self._works["time_days"] >= np.floor(time_days[0]))
        for section, day, whole, *ends_km in zip(*(works[name] for name in _OF_WORKS), strict=True):
            own = self._sections[self._section] == section
            columns = own if whole else own & self.within(np.array([ends_km], float) * 1000)
            # Work is often logged a little after the run that already shows it.
            first, last = (time_days < day - LOG_DELAY_DAYS).sum(), (np.floor(time_days) <= day).sum()
            relaid[first : last + 1, columns] = True
        return relaid
