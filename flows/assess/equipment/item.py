"""One item of equipment with its records, and what each method of assessing it gives."""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from flows.assess.equipment.loads import Month
from flows.assess.findings import Text
from schemas.settings.equipment import EquipmentSettings

Row = dict[str, Any]
YEAR = timedelta(days=365.25)
# Names for `Assessment.evidence`. Each condition parameter has its own.
LOADS, REGIMES = "equipment loads", "equipment regimes"


@dataclass
class Item:
    register: Row
    as_of: date
    settings: EquipmentSettings
    condition: list[Row]
    events: list[Row]
    regimes: list[Row]
    months: list[Month]

    @property
    def today(self) -> datetime:
        return datetime.combine(self.as_of, time.min)

    @property
    def commissioned_at(self) -> datetime:
        return datetime.combine(self.register["commissioned_on"], time.min)

    @property
    def age_years(self) -> float:
        return max((self.today - self.commissioned_at) / YEAR, 0)

    @property
    def normative_years(self) -> float:
        return self.register["normative_life_years"]

    @property
    def last_load_on(self) -> date:
        return self.months[-1].last_at.date() if self.months else date.min

    def status_for(self, life_years: float) -> str:
        if life_years <= 0:
            return "critical"
        if life_years < self.settings.warning_years:
            return "warning"
        return "watch" if life_years < self.settings.watch_years else "ok"


class Estimate(NamedTuple):
    """Life left from the as-of day by one method, with the words for an alert."""

    method: str
    years: float
    found: Text
    # What to do before the life runs out, and once it has.
    plan: Text
    act: Text
    # False if it rests almost wholly on age: it can then raise an alert, but not show that all is well.
    is_measured: bool = True
    # The record that it rests on, and its day. See `Finding.grounds`.
    grounds: tuple[tuple[str, date], ...] = ()


@dataclass
class Outcome:
    """What one method adds to the item's row of `equipment_life`."""

    columns: Row = field(default_factory=dict)
    estimates: list[Estimate] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Rows for the method's own table.
    details: list[Row] = field(default_factory=list)
    # Grounds for an alert and a status, which take no part in the residual life.
    alarms: list[Estimate] = field(default_factory=list)


def life_left(years: float) -> Text:
    if years <= 0:
        return Text("no life is left", "ресурс вичерпано")
    if years < 1:
        days = max(int(years * YEAR.days), 1)
        return Text(
            f"about {days} {'day is' if days == 1 else 'days are'} left", f"залишилося близько {days} дн."
        )
    return Text(f"{years:.1f} years are left", f"залишилося {years:.1f} року")


def shortest(estimates: list[Estimate]) -> Estimate | None:
    return min(estimates, key=lambda estimate: estimate.years, default=None)
