"""The parts that readings and the log name, and the work logged on them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime, time
from functools import lru_cache
from typing import NamedTuple

from flows.assess.contract import Parts
from flows.assess.equipment.register import Entry, family_named
from flows.assess.events.attribution import events_of
from flows.assess.events.vocabulary import WHOLE, plain, vocabularies
from flows.lake.records import Records
from schemas.parameters import recognise

KIND = "equipment"
POLE_WORDS = ("pole", "phase", "полюс", "фаза", "ф", "biegun", "faza", "")
# Each pole's letter in Latin and in Cyrillic, and its number.
POLES = {
    f"pole {marks[0]}": [
        f"{word} {mark}" for word in POLE_WORDS for mark in marks if word or not mark.isdigit()
    ]
    for marks in (("A", "А", "1", "L1"), ("B", "В", "2", "L2"), ("C", "С", "3", "L3"))
}


class Work(NamedTuple):
    """A repair or a replacement, at the time when it was finished."""

    at: datetime
    part: str
    is_replacement: bool

    def leaves_order_open(self, measured_at: datetime) -> bool:
        """A bare date gives no order within its day."""
        return measured_at.date() == self.at.date() and time.min in (self.at.time(), measured_at.time())


def own_parts(records: Records) -> Parts:
    """A log may name any component or parameter that the equipment's readings do."""
    readings = records.frame("condition")
    readings = readings[readings["equipment_id"].isin(records.ids("equipment"))]
    return parts_of(readings["component"].dropna().unique(), readings["parameter"].unique())


def parts_of(components: Iterable[str], parameters: Iterable[str]) -> Parts:
    shared, own = lexicon_of(POLES), defaultdict(list)
    for component in components:
        own[plain(component)].append(component)
    for parameter in parameters:
        own[parameter_key(parameter)].append(parameter)
    return POLES | {name: terms for name, terms in own.items() if name and plain(name) not in shared}


def lexicon_of(*parts: Parts) -> dict[str, str]:
    return vocabularies()[KIND].lexicon(*parts)


@lru_cache(maxsize=4096)
def parameter_key(parameter: str) -> str:
    """The same for every name of one parameter."""
    known = recognise(parameter)
    return plain(known.parameter.name if known else parameter) or parameter


def logged_work(records: Records, parts: Parts, register: Mapping[str, Entry]) -> dict[str, list[Work]]:
    """Each item's finished work, in order."""
    log = events_of(records, KIND, parts)
    log = log.assign(at=log[["occurred_at", "restored_at"]].max(axis=1)).fillna({"component": ""})
    log = log[log["event"].isin(["repair", "replacement"])]
    work = defaultdict(list)
    columns = (log[name] for name in ("asset_id", "at", "part", "event", "component"))
    for name, at, part, event, component in zip(*columns, strict=True):
        if part == WHOLE and _is_another(component, register[name]):
            continue
        for each in (part, *vocabularies()[KIND].contains.get(part, ())):
            work[name].append(Work(at.to_pydatetime(), each, event == "replacement"))
    return {name: sorted(done) for name, done in work.items()}


def _is_another(component: str, entry: Entry) -> bool:
    """A new breaker that is logged under the transformer which it feeds is no new transformer."""
    own = "transformer" if entry.family in ("dry", "instrument") else entry.family
    return own is not None and family_named(component) not in (None, own)
