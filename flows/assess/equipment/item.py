"""One item of equipment with its records, and what each method of assessing it gives."""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import NamedTuple

from flows.assess.equipment.months import LoadRecord
from flows.assess.equipment.parts import Work
from flows.assess.equipment.register import Entry
from flows.assess.events.vocabulary import WHOLE
from flows.assess.findings import Comparison, Doubt, Row
from flows.language import Text, _, ngettext
from schemas.settings.equipment import EquipmentSettings

Grounds = tuple[tuple[str, date], ...]
YEAR = timedelta(days=365.25)
GRADES = ("ok", "watch", "warning", "critical")
# Names for `Assessment.evidence`. Each sensor, and each parameter of each part, has its own.
LOADS, REGIMES = "equipment loads", "equipment regimes"


class Reading(NamedTuple):
    measured_at: datetime
    parameter: str
    value: float
    initial_value: float | None = None
    limit_value: float | None = None
    component: str | None = None


class RegimeFactor(NamedTuple):
    regime: str
    years: float
    factor: str
    ratio: float
    v: float | None = None
    d: float | None = None


@dataclass
class Item:
    entry: Entry
    as_of: date
    settings: EquipmentSettings
    # The part that each term names.
    lexicon: dict[str, str]
    readings: list[Reading] = field(default_factory=list)
    work: list[Work] = field(default_factory=list)
    regimes: list[RegimeFactor] = field(default_factory=list)
    loads: LoadRecord = field(default_factory=LoadRecord)

    @property
    def today(self) -> datetime:
        return datetime.combine(self.as_of, time.min)

    @cached_property
    def replacement(self) -> Work | None:
        """The last one of the whole item, if the register does not yet show it."""
        whole = [work for work in self.work if work.is_replacement and work.part == WHOLE]
        return whole[-1] if whole and whole[-1].at.date() > self.entry.commissioned_on else None

    @property
    def in_service_at(self) -> datetime:
        return (
            self.replacement.at
            if self.replacement
            else datetime.combine(self.entry.commissioned_on, time.min)
        )

    @property
    def age_years(self) -> float:
        return max((self.today - self.in_service_at) / YEAR, 0)

    @property
    def normative_years(self) -> float:
        return self.entry.normative_life_years

    def is_recent(self, measured_at: datetime) -> bool:
        return (self.today - measured_at) / YEAR <= self.settings.condition_stale_years

    def status_for(self, life_years: float, at_most: str = "critical") -> str:
        limits = (
            life_years < self.settings.watch_years,
            life_years < self.settings.warning_years,
            life_years <= 0,
        )
        return GRADES[min(sum(limits), GRADES.index(at_most))]

    def doubt(self, cause: Text, remedy: Text, status: str = "watch") -> Doubt:
        return Doubt(self.entry.equipment_id, cause, remedy, status)


class Estimate(NamedTuple):
    """Life left from the as-of day by one method, with the words for an alert."""

    method: str
    years: float
    status: str
    found: Text
    action: Text
    # The record that it rests on, and its day. See `Finding.grounds`.
    grounds: Grounds = ()
    # When to act, where that is not when the life runs out.
    due_in_days: int | None = None
    # Whether a measurement must confirm it before work is planned.
    needs_check: bool = False
    # The part that is worn, where the parameter tells.
    part: str | None = None

    @property
    def gravity(self) -> tuple[int, float]:
        return GRADES.index(self.status), -self.years


class Paper(NamedTuple):
    """The paper's degree of polymerisation, measured or worked out from furans."""

    dp: float
    measured_at: datetime


@dataclass
class Outcome:
    """What one method adds to the item's row of `equipment_life`."""

    columns: Row = field(default_factory=dict)
    estimates: list[Estimate] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    # Rows for the method's own table.
    details: list[Row] = field(default_factory=list)
    # Grounds for an alert and a status, which take no part in the residual life.
    alarms: list[Estimate] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    # Records that might hold bad news and could not be used. Each raises an alert.
    unused: list[Text] = field(default_factory=list)
    evidence: dict[str, date] = field(default_factory=dict)
    # Whether it rests on records that are recent and full enough to show that all is well.
    can_reassure: bool = False
    comparisons: list[Comparison] = field(default_factory=list)


def life_left(years: float) -> Text:
    if years <= 0:
        return _("no life is left")
    if years < 1:
        return ngettext("about {n} day is left", "about {n} days are left", max(int(years * YEAR.days), 1))
    return _("{years:.1f} years are left", years=years)


def gravest(estimates: list[Estimate]) -> Estimate:
    return max(estimates, key=lambda estimate: estimate.gravity)
