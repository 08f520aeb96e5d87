"""What the log says of the pantographs of one design.

Days count from the as-of day, so the past is negative. Two-dimensional arrays are elements by pantographs.
"""

from collections import defaultdict

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from flows.assess.pantographs.design import Design
from flows.console import count

Floats = NDArray[np.float64]
MOST_NAMED = 3
END_OF_DAY = 1 - 1e-6


class History:
    def __init__(self, design: Design, units: pd.DataFrame, events: pd.DataFrame) -> None:
        self._design = design
        self.installed_day = units["installed_day"].to_numpy(float)
        self.hours_per_day = units["hours_per_day"].to_numpy(float)
        self.observed_day = np.fmax(self.installed_day, units["observed_day"].to_numpy(float))
        self.notes: dict[int, list[str]] = defaultdict(list)
        # Words of the log that name no element, or several.
        self.unmatched: set[str] = set()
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
        self.any_failed_day, self.any_serviced_day = self._last(failures), self._last(services)
        self._alone = self._covers & (self._covers.sum(axis=1, keepdims=True) == 1)
        unrepaired = self._unrepaired(failures[~failures["restored"]], services)
        self.unrepaired_day = self._last(unrepaired)
        self.unrepaired_day_by_element = np.array(
            [self._last(unrepaired, groups) for groups in self._alone.T]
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
            self.notes[unit].append(f"left out: {count(n_events, 'event')} dated before installed_on")
        return log[~early].copy()

    def _resolve(self, log: pd.DataFrame) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
        """Sorts events into groups that read alike. Gives each group's elements, and each event's group."""
        alike = log.groupby(["component", "event", "quantity"], sort=False).indices
        covers, groups = np.zeros((len(alike), len(self._design.names)), bool), np.zeros(len(log), np.intp)
        remarks: dict[int, set[str]] = defaultdict(set)
        for group, (key, rows) in enumerate(alike.items()):
            elements, remark = self._elements(*key)
            covers[group, list(elements)], groups[rows] = True, group
            for unit in np.unique(log["unit"].to_numpy()[rows]) if remark else ():
                remarks[unit].add(remark)
        for unit, found in remarks.items():
            more = f"; and {len(found) - MOST_NAMED} more" if len(found) > MOST_NAMED else ""
            self.notes[unit].append(f"in the log, {'; '.join(sorted(found)[:MOST_NAMED])}{more}")
        return covers, groups

    def _elements(self, component: str, event: str, quantity: float) -> tuple[tuple[int, ...], str]:
        """The elements that an event concerns or, if that cannot be told, a remark."""
        if not component:
            if event == "repair":
                return (), "a repair with no component counts as no service"
            return (self._design.whole if event == "replacement" else ()), ""
        meanings = self._design.meanings(component)
        if 0 < len(meanings) <= quantity:
            return tuple(index for elements in meanings for index in elements), ""
        self.unmatched.add(component)
        effect = "counts for the whole pantograph" if event == "failure" else "counts as no service"
        fits = f"could be any of {len(meanings)} parts" if meanings else "names no element"
        return (), f"'{component}' {fits}, so its {event} {effect}"

    def _unrepaired(self, failures: pd.DataFrame, services: pd.DataFrame) -> pd.DataFrame:
        """The failures that no service has followed, other than of elements that they did not concern."""
        # A service with a bare date is taken to answer a failure on its day.
        services = services.assign(day=services["day"] + services["day_part"].replace(0, END_OF_DAY))
        unit, moment = failures["unit"].to_numpy(), (failures["day"] + failures["day_part"]).to_numpy(float)
        covers, cover_of_group = np.unique(self._covers, axis=0, return_inverse=True)
        cover_of_failure = cover_of_group[failures["group"].to_numpy()]
        answered, vague = np.zeros(len(failures), bool), ~self._covers.any(axis=1)
        for index in np.unique(cover_of_failure):
            fitting = self._covers[:, covers[index]].any(axis=1) | vague | ~covers[index].any()
            answered |= (cover_of_failure == index) & (
                self._last(services, np.asarray(fitting))[unit] >= moment
            )
        return failures[~answered]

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
