"""Readings that cannot be taken at face value, and what else forbids calling a contactor `ok`."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from math import inf
from statistics import median
from typing import Self

from flows.assess.contactors.units import COUNTER, MEASURES, PULL, VOLTAGE, Unit, is_before
from flows.assess.findings import Doubt
from flows.language import _
from schemas.settings.contactors import ContactorSettings

FEWEST_PEERS = 3
# Shares of the usual force: a spring has collapsed below the first, and is like its peers' above the second.
COLLAPSED, LIKE_ITS_PEERS = 0.6, 0.8
# No magnet is built with more reserve than this, nor gains this many times its usual pull.
WILDEST_MARGIN, WILDEST_PULL = 10, 2
# In required voltages. A coil is rated at about 1/0.7 of that, so one that needs more is of another rating.
LEAST_VOLTAGE, RATED_VOLTAGE = 0.4, 1 / 0.7


@dataclass(frozen=True)
class Peers:
    """What is usual for one type."""

    # By measure, where enough units have one.
    medians: dict[str, float]
    # Whether the default voltage plainly does not apply to it.
    has_other_coil: bool

    @classmethod
    def of(cls, units: list[Unit]) -> Self:
        values = {
            name: [unit.latest[name].value for unit in units if name in unit.latest] for name in MEASURES
        }
        required = units[0].required
        voltages = [reading.value for unit in units for reading in unit.history[VOLTAGE]]
        return cls(
            {name: median(own) for name, own in values.items() if len(own) >= FEWEST_PEERS},
            required.voltage_assumed and min(voltages, default=0) > RATED_VOLTAGE * required.voltage_v,
        )


def sound_spring_n(unit: Unit, peers: Peers) -> float | None:
    """If the counter force has collapsed, what it should be: by its past, its peers or its magnet."""
    if (force_n := unit.value(COUNTER)) is None:
        return None
    usual_n = peers.medians.get(COUNTER, 0)
    if not (usual_n and force_n >= LIKE_ITS_PEERS * usual_n):
        usual_n = max(usual_n, *(reading.value for reading in unit.current[COUNTER]))
    if force_n < COLLAPSED * usual_n:
        return usual_n
    if unit.margins and unit.margins[-1].value > WILDEST_MARGIN and not _has_wild_pull(unit, peers):
        return unit.latest[PULL].value / unit.required.margin
    return None


def is_credible(unit: Unit, peers: Peers) -> bool:
    """Whether both its forces may stand for its type."""
    return bool(unit.margins) and sound_spring_n(unit, peers) is None and not _has_wild_pull(unit, peers)


def _has_wild_pull(unit: Unit, peers: Peers) -> bool:
    pulls_n = [reading.value for reading in unit.current[PULL]]
    # A magnet that was weak may have been mended, so only a pull that was enough counts as its usual one.
    enough_n = [
        pull_n for pull_n in pulls_n[:-1] if pull_n >= unit.required.margin * (unit.value(COUNTER) or 0)
    ]
    usual_n = peers.medians.get(PULL) or (median(enough_n) if enough_n else None)
    return bool(pulls_n and usual_n and pulls_n[-1] > WILDEST_PULL * usual_n)


def doubts_on(unit: Unit, peers: Peers, settings: ContactorSettings, as_of: date) -> Iterator[Doubt]:
    name, retest = unit.contactor_id, _("Test it again")
    if unit.is_old(as_of, settings.old_test_days):
        cause = _("measured more than {days} days ago, too long to vouch for it", days=settings.old_test_days)
        yield Doubt(name, cause, retest, "no_data")
    if unit.failed_at and not any(is_before(unit.failed_at, reading.at) for reading in unit.latest.values()):
        yield Doubt(
            name, _("no test is known to follow its failure on {day}", day=unit.failed_at.date()), retest
        )
    forces_n = [reading.value for reading in unit.current[COUNTER]]
    usual_n = min(max(forces_n, default=0), peers.medians.get(COUNTER, inf))
    if forces_n and forces_n[-1] < LIKE_ITS_PEERS * usual_n and sound_spring_n(unit, peers) is None:
        cause = _(
            "its spring force has fallen from {before:g} to {force:g} N",
            before=max(forces_n),
            force=forces_n[-1],
        )
        yield Doubt(name, cause, _("Check its springs and that it drops out, and test it again"))
    yield from odd_readings(unit, peers)


def odd_readings(unit: Unit, peers: Peers) -> Iterator[Doubt]:
    """Last readings that are too good to be true, and so clear no alert."""
    name, retest = unit.contactor_id, _("Test it again")
    if _has_wild_pull(unit, peers):
        yield Doubt(name, _("a pull of {force:g} N is far above the usual", force=unit.value(PULL)), retest)
    voltage_v, required_v = unit.value(VOLTAGE), unit.required.voltage_v
    if voltage_v and (peers.has_other_coil or voltage_v < LEAST_VOLTAGE * required_v):
        cause = _(
            "{voltage:g} V does not fit a coil that must pick up at {limit:g} V",
            voltage=voltage_v,
            limit=required_v,
        )
        yield Doubt(name, cause, _("Check the reading, or set this type's required_voltage_v"))
