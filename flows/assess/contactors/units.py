"""What the tests and the log say of each contactor today."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from flows.lake.records import Records
from reliability import contactor
from schemas.settings.contactors import ContactorSettings, ContactorType

Row = dict[str, Any]
PULL, COUNTER, VOLTAGE = "pull_force_n", "counter_force_n", "pickup_voltage_v"
MEASURES = {PULL: "pull force", COUNTER: "counter force", VOLTAGE: "pick-up voltage"}
LOG = "log"
# So that forces in exactly the required ratio are not failed by a float's last bit.
MARGIN_DECIMALS = 9


class Reading(NamedTuple):
    at: datetime
    value: float


class Requirements(NamedTuple):
    margin: float
    voltage_v: float


@dataclass
class Unit:
    contactor_id: str
    contactor_type: str
    team: str | None
    required: Requirements
    # Oldest first.
    tests: list[Row]
    repaired_at: datetime | None
    failed_at: datetime | None
    # Whether a repair followed that failure.
    mended: bool

    @cached_property
    def current_tests(self) -> list[Row]:
        """A repair changes the unit, so tests before it say nothing of it."""
        return [test for test in self.tests if not is_before(test["measured_at"], self.repaired_at)]

    @cached_property
    def latest(self) -> dict[str, Reading]:
        """Each measure's last value: a test that leaves one out does not erase it."""
        return {name: reading for test in self.current_tests for name, reading in _readings(test).items()}

    @cached_property
    def margins(self) -> list[Reading]:
        """The margin after each test of a force."""
        forces: dict[str, Reading] = {}
        margins = []
        for test in self.current_tests:
            forces |= _readings(test)
            if PULL in forces and COUNTER in forces and (test[PULL], test[COUNTER]) != (None, None):
                ratio = float(contactor.margin(forces[PULL].value, forces[COUNTER].value))
                margins.append(Reading(test["measured_at"], round(ratio, MARGIN_DECIMALS)))
        return margins

    @cached_property
    def voltages(self) -> list[Reading]:
        return [found[VOLTAGE] for found in map(_readings, self.current_tests) if VOLTAGE in found]

    @cached_property
    def stale(self) -> list[str]:
        """The measures that were taken before the last repair and not since."""
        return [
            name
            for name in MEASURES
            if name not in self.latest and any(test[name] is not None for test in self.tests)
        ]

    @property
    def untested_since_failure(self) -> bool:
        tested = (test["measured_at"] for test in self.tests if _readings(test))
        return self.failed_at is not None and not any(is_before(self.failed_at, at) for at in tested)

    @property
    def evidence(self) -> dict[str, date]:
        """The last day on which each measure, and the log, was recorded or superseded."""
        repaired = [self.repaired_at] if self.repaired_at else []
        moments = {name: [*repaired, reading.at] for name, reading in self.latest.items()}
        moments = dict.fromkeys(MEASURES, repaired) | moments
        # A test on the day of a withdrawn entry may have come before it.
        tested = [reading.at - timedelta(days=1) for reading in self.latest.values()]
        moments[LOG] = repaired + tested + ([self.failed_at] if self.failed_at else [])
        return {name: max(own).date() for name, own in moments.items() if own}

    def is_old(self, as_of: date, old_test_days: int) -> bool:
        return any((as_of - reading.at.date()).days > old_test_days for reading in self.latest.values())

    @property
    def picks_up(self) -> bool | None:
        return self.voltages[-1].value <= self.required.voltage_v if self.voltages else None

    def value(self, measure: str) -> float | None:
        return self.latest[measure].value if measure in self.latest else None


def load_units(records: Records) -> list[Unit]:
    tests: dict[str, list[Row]] = defaultdict(list)
    # The sort is stable, so of two lines with one time the later wins.
    for test in records.table("contactors").sort_by("measured_at").to_pylist():
        tests[test["contactor_id"]].append(test)
    log = records.frame("events")
    log = log[log["asset_id"].isin(tests) & (log["quantity"] != 0)]
    mended = log["event"].isin(("repair", "replacement")) | (log["restored_at"] < records.cutoff)
    repairs = log[mended].groupby("asset_id")["occurred_at"].max().to_dict()
    failures = log[log["event"] == "failure"].groupby("asset_id")["occurred_at"].max().to_dict()
    _unify_types([own[-1] for own in tests.values()])
    settings = records.settings.contactors
    return [_unit(own, repairs.get(name), failures.get(name), settings) for name, own in tests.items()]


def _unify_types(tests: list[Row]) -> None:
    """Names that differ only in case are one type, which takes its commonest spelling."""
    spellings: dict[str, str] = {}
    for name, _ in Counter(sorted(test["contactor_type"] for test in tests)).most_common():
        spellings.setdefault(name.casefold(), name)
    for test in tests:
        test["contactor_type"] = spellings[test["contactor_type"].casefold()]


def requirements(settings: ContactorSettings, contactor_type: str) -> Requirements:
    by_name = {name.casefold(): own for name, own in settings.types.items()}
    own = by_name.get(contactor_type.casefold(), ContactorType())
    return Requirements(
        own.required_margin or settings.required_margin, own.required_voltage_v or settings.required_voltage_v
    )


def _unit(
    tests: list[Row], repaired_at: datetime | None, failed_at: datetime | None, settings: ContactorSettings
) -> Unit:
    last = tests[-1]
    return Unit(
        contactor_id=last["contactor_id"],
        contactor_type=last["contactor_type"],
        team=next((test["team"] for test in reversed(tests) if test["team"]), None),
        required=requirements(settings, last["contactor_type"]),
        tests=tests,
        repaired_at=repaired_at,
        failed_at=failed_at,
        mended=repaired_at is not None and not is_before(repaired_at, failed_at),
    )


def _readings(test: Row) -> dict[str, Reading]:
    return {name: Reading(test["measured_at"], test[name]) for name in MEASURES if test[name] is not None}


def is_before(first: datetime | None, second: datetime | None) -> bool:
    """Whether the order is known. A bare date reads as midnight, but may mean any time on that day."""
    if first is None or second is None:
        return False
    return first.date() < second.date() if time.min in (first.time(), second.time()) else first < second
