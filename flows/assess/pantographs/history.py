"""What the log says of the pantographs of one design.

Days count from the as-of day, so the past is negative. Two-dimensional arrays are elements by pantographs.
"""

from collections import defaultdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flows.assess.events.attribution import WHOLE
from flows.assess.pantographs.design import Design
from flows.language import Text, _, joined, ngettext

Floats = NDArray[np.float64]
MOST_NAMED = 3


class History:
    def __init__(self, design: Design, units: pd.DataFrame, events: pd.DataFrame) -> None:
        self._design = design
        self.installed_day = units["installed_day"].to_numpy(float)
        self.hours_per_day = units["hours_per_day"].to_numpy(float)
        self.observed_day = np.fmax(self.installed_day, units["observed_day"].to_numpy(float))
        self.notes: dict[int, list[Text]] = defaultdict(list)
        # Words of the log that could mean any of several parts.
        self.ambiguous: set[str] = set()
        log = self._own_events(units, events)
        self.is_empty = log.empty
        self._covers, log["group"] = self._resolve(log)
        self._replacements = log[log["event"] == "replacement"]
        services = log[log["event"] != "failure"]
        whole = self._covers.sum(axis=1) == len(design.whole)
        self.renewed_day = np.fmax(self._last_by_element(self._replacements), self.installed_day)
        self.unit_renewed_day = np.fmax(self._last(self._replacements, whole), self.installed_day)
        # NaN where the log holds no such event.
        self.serviced_day = self._last_by_element(services)
        self.overhauled_day = self._last(services, whole)
        failures = log[log["event"] == "failure"]
        self._failures = failures[failures["day"] >= self.observed_day[failures["unit"]]]
        self.failed_day = self._last(self._failures)
        self._alone = self._covers & (self._covers.sum(axis=1, keepdims=True) == 1)
        self.open_day = np.array(
            [self._last(failures[failures["is_open"]], groups) for groups in self._alone.T]
        )

    def failures_logged(self) -> Floats:
        return self._total(self._failures["unit"], self._failures["quantity"])

    def failures_logged_by_element(self) -> Floats:
        named = (self._failures[groups[self._failures["group"]]] for groups in self._alone.T)
        return np.array([self._total(rows["unit"], rows["quantity"]) for rows in named])

    def failures_predicted(self) -> Floats:
        """Each element's cumulative hazard over the observed part of each of its lives."""
        logged_unit, logged_day, group = (
            self._replacements[name].to_numpy() for name in ("unit", "day", "group")
        )
        predicted = []
        for element, groups in zip(self._design.system.elements, self._covers.T, strict=True):
            unit = np.concatenate([np.arange(len(self.installed_day)), logged_unit[groups[group]]])
            born = np.concatenate([self.installed_day, logged_day[groups[group]]])
            order = np.lexsort((born, unit))
            unit, born = unit[order], born[order]
            ended = np.where(np.diff(unit, append=-1) == 0, np.roll(born, -1), 0)
            seen_from, hours = np.clip(self.observed_day[unit], born, ended), self.hours_per_day[unit]
            hazard = element.hazard((seen_from - born) * hours, (ended - seen_from) * hours)
            predicted.append(self._total(unit, hazard))
        return np.array(predicted)

    def _own_events(self, units: pd.DataFrame, events: pd.DataFrame) -> pd.DataFrame:
        log = events.assign(unit=pd.Index(units["pantograph_id"]).get_indexer(events["asset_id"]))
        log = log[log["unit"] >= 0]
        early = log["day"] < self.installed_day[log["unit"]]
        for unit, n_events in log[early].groupby("unit").size().items():
            self.notes[unit].append(
                ngettext(
                    "left out: {n} event dated before installed_on",
                    "left out: {n} events dated before installed_on",
                    n_events,
                )
            )
        return log[~early].copy()

    def _resolve(self, log: pd.DataFrame) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
        """Sorts events into groups that read alike. Gives each group's elements, and each event's group."""
        alike = log.groupby(["part", "component", "event", "quantity"], sort=False).indices
        covers, groups = np.zeros((len(alike), len(self._design.names)), bool), np.zeros(len(log), np.intp)
        remarks: dict[int, set[Text]] = defaultdict(set)
        for group, (key, rows) in enumerate(alike.items()):
            elements, remark = self._elements(*key)
            covers[group, list(elements)], groups[rows] = True, group
            if remark:
                for unit in np.unique(log["unit"].to_numpy()[rows]):
                    remarks[unit].add(remark)
        for unit, found in remarks.items():
            self.notes[unit].append(joined(sorted(found, key=str)[:MOST_NAMED]))
        return covers, groups

    def _elements(
        self, part: str, component: str, event: str, quantity: float
    ) -> tuple[tuple[int, ...], Text | None]:
        """The elements that an event concerns or, if that cannot be told, a remark."""
        if not component and event == "repair":
            return (), _("a repair with no component counts as no service")
        if part == WHOLE:
            return (self._design.whole if event != "failure" else ()), None
        # Where two designs share a word, its part may bear the other design's name.
        meanings = self._design.meanings(component) or self._design.meanings(part)
        if len(meanings) <= quantity or event == "failure":
            return tuple(index for elements in meanings for index in elements), None
        self.ambiguous.add(component)
        remark = _(
            "'{word}' could be any of {n} parts, so it counts as no service", word=component, n=len(meanings)
        )
        return (), remark

    def _last(self, events: pd.DataFrame, groups: NDArray[np.bool_] | None = None) -> Floats:
        """Each pantograph's last day among these events, or among those of the marked groups."""
        kept = slice(None) if groups is None else groups[events["group"].to_numpy()]
        days = np.full(len(self.installed_day), np.nan)
        np.fmax.at(days, events["unit"].to_numpy()[kept], events["day"].to_numpy(float)[kept])
        return days

    def _last_by_element(self, events: pd.DataFrame) -> Floats:
        return np.array([self._last(events, groups) for groups in self._covers.T])

    def _total(self, unit: NDArray[np.intp], amount: Floats) -> Floats:
        return np.bincount(unit, amount, minlength=len(self.installed_day)).astype(float)
