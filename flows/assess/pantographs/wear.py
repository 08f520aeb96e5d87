"""Each gauged part of a pantograph, usually a contact strip: its lives, and when it reaches its limit."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import groupby
from math import isnan, nan
from operator import attrgetter
from typing import NamedTuple

import pandas as pd

from flows.assess.events.attribution import WHOLE
from flows.assess.events.vocabulary import plain
from flows.assess.pantographs.gauged import STRIP, STRIPS, THICKNESS
from reliability.degradation import analyse
from schemas.parameters import PARAMETERS
from schemas.settings.equipment import ParameterLimits

# In allowances, from new to the limit: a reading's usual error, and a gain that only a new part explains.
NOISE, RECOVERY = 0.02, 0.2
# Stands in for the allowance of a strip whose thickness when new is not known.
USUAL_ALLOWANCE_MM = 10
# A pantograph first gauged this soon after it was installed is taken to have its first strips.
FIRST_PARTS = timedelta(days=180)
HORIZON_DAYS = 20 * 365


class Reading(NamedTuple):
    at: datetime
    value: float


@dataclass
class Life:
    # None where the log does not tell.
    new_at: datetime | None
    readings: list[Reading] = field(default_factory=list)


@dataclass
class Gauged:
    pantograph_id: str
    design: str
    hours_per_day: float
    parameter: str
    part: str
    # NaN where nothing gives them.
    initial: float
    limit: float
    # From new to the limit; negative for a value that falls.
    allowance: float
    lives: list[Life] = field(default_factory=list)
    # A last reading that is left out: one that cannot be true, or a recovery that nothing confirms.
    impossible: Reading | None = None
    unconfirmed: Reading | None = None
    # When readings of every named strip took the place of these, which name none.
    superseded_at: datetime | None = None
    # The 10, 50 and 90 % points of the day on which it reaches its limit.
    band: tuple[date, date, date] | None = None
    change_per_day: float = nan

    @property
    def life(self) -> Life:
        return self.lives[-1]

    @property
    def last(self) -> Reading | None:
        return self.life.readings[-1] if self.life.readings else None

    def used(self, reading: Reading) -> float:
        """The share of its allowance: 1 at the limit."""
        return 1 + (reading.value - self.limit) / self.allowance

    def can_be_true(self, reading: Reading) -> bool:
        in_range = self.parameter != THICKNESS or 0 <= reading.value <= PARAMETERS[THICKNESS].most
        return in_range and (isnan(self.initial) or not self.used(reading) < -RECOVERY)

    def has_recovered(self, before: Reading, after: Reading) -> bool:
        return self.used(after) < self.used(before) - RECOVERY or self.used(after) < 1 <= self.used(before)


def follow(
    rows: pd.DataFrame,
    register: pd.DataFrame,
    log: pd.DataFrame,
    lexicon: dict[str, str],
    strips: ParameterLimits,
) -> list[Gauged]:
    """`rows` are from `gauged_rows`, `log` from `events_of`, and `strips` holds the settings' limits."""
    units, found = register.set_index("pantograph_id"), []
    work = dict(list(log[log["event"].isin(["replacement", "repair"])].groupby("asset_id")))
    n_strips = rows[rows["parameter"] == THICKNESS].groupby("equipment_id")["part"].nunique()
    for (name, parameter, part), own in rows.groupby(["equipment_id", "parameter", "part"]):
        unit = units.loc[name]
        gauged = Gauged(name, unit["design"], unit["hours_per_day"], parameter, part, *_limits(own, strips))
        renewals = _renewals(gauged, work[name], lexicon, n_strips.get(name, 0)) if name in work else []
        readings = [Reading(*pair) for pair in zip(own["measured_at"], own["value"], strict=True)]
        is_first = timedelta(0) <= readings[0].at - unit["installed_on"] <= FIRST_PARTS
        gauged.lives.append(Life(unit["installed_on"] if is_first else None))
        _split_into_lives(gauged, readings, renewals)
        found.append(gauged)
    for _name, own in groupby(found, attrgetter("pantograph_id")):
        _mark_superseded([gauged for gauged in own if gauged.parameter == THICKNESS])
    for parameter in {gauged.parameter for gauged in found}:
        _forecast([gauged for gauged in found if gauged.parameter == parameter])
    return found


def _mark_superseded(strips: list[Gauged]) -> None:
    """A reading that names no strip gives way once each of several named strips is new, or measured twice."""
    unnamed = next((each for each in strips if each.part == STRIP), None)
    if not (unnamed and unnamed.last and len(strips) > 2):
        return
    day = unnamed.last.at.date()
    answers = [
        [
            at
            for at in (each.life.new_at, *(at for at, _mm in each.life.readings[:-1]))
            if at and at.date() > day
        ]
        for each in strips
        if each is not unnamed
    ]
    if all(answers):
        unnamed.superseded_at = max(map(min, answers))


def _limits(rows: pd.DataFrame, strips: ParameterLimits) -> tuple[float, float, float]:
    """The value when new, the limit and the allowance."""
    initial, limit = rows[["initial_value", "limit_value"]].ffill().iloc[-1]
    if rows["parameter"].iloc[0] != THICKNESS:
        return initial, limit, limit - initial or nan
    initial = strips.initial if isnan(initial) and strips.initial is not None else initial
    limit = strips.limit if isnan(limit) and strips.limit is not None else limit
    if isnan(initial):
        thickest = rows["value"].where(rows["value"] <= PARAMETERS[THICKNESS].most).max()
        return initial, limit, min(-USUAL_ALLOWANCE_MM, limit - thickest)
    # A limit above the thickness when new is no limit.
    return (initial, limit, limit - initial) if limit < initial else (initial, nan, nan)


def _renewals(gauged: Gauged, work: pd.DataFrame, lexicon: dict[str, str], n_strips: int) -> list[datetime]:
    """A repair adds no carbon, and one unnamed strip of several is none of them."""
    replaced = work["event"] == "replacement"
    its_own = (work["part"] == lexicon.get(plain(gauged.part))) & (work["component"] != "")
    if gauged.parameter != THICKNESS:
        return sorted(work["occurred_at"][its_own | replaced & (work["part"] == WHOLE)])
    all_strips = (work["part"] == lexicon[STRIP]) & (work["quantity"] >= n_strips)
    covers = work["part"].isin([WHOLE, lexicon[STRIPS]]) | all_strips | its_own & (gauged.part != STRIP)
    return sorted(work["occurred_at"][replaced & covers])


def _split_into_lives(gauged: Gauged, readings: list[Reading], renewals: list[datetime]) -> None:
    """A life starts with logged work, or with a recovery that the next reading confirms."""
    # Of one day's readings the worst counts: they may be of parts that were not named.
    for reading in sorted(readings, key=lambda each: _order(gauged, each, renewals)):
        while renewals and _is_after(gauged, reading, renewals[0]):
            _renew(gauged, renewals.pop(0))
        if not gauged.can_be_true(reading):
            gauged.impossible = reading
            continue
        if (seen := gauged.unconfirmed or gauged.last) and seen.at.date() == reading.at.date():
            continue
        gauged.impossible, witness, gauged.unconfirmed = None, gauged.unconfirmed, None
        if not (gauged.last and gauged.has_recovered(gauged.last, reading)):
            gauged.life.readings.append(reading)
        elif witness:
            gauged.lives.append(Life(None, [witness, reading]))
        else:
            gauged.unconfirmed = reading
    for renewed_at in renewals:
        _renew(gauged, renewed_at)


def _order(gauged: Gauged, reading: Reading, renewals: list[datetime]) -> tuple[date, int, float]:
    """By day, those before that day's work first, and then the worst first."""
    return reading.at.date(), sum(_is_after(gauged, reading, at) for at in renewals), -gauged.used(reading)


def _renew(gauged: Gauged, at: datetime) -> None:
    gauged.lives.append(Life(at))
    gauged.impossible = gauged.unconfirmed = None


def _is_after(gauged: Gauged, reading: Reading, renewed_at: datetime) -> bool:
    """On the day of the work, with no times to go by, a worn reading is of the part that came off."""
    if reading.at.date() == renewed_at.date() and time.min in (reading.at.time(), renewed_at.time()):
        return gauged.used(reading) < 0.5
    return reading.at >= renewed_at


def _forecast(fleet: list[Gauged]) -> None:
    """Earlier lives teach the fleet's shape and rates too."""
    columns = ["unit", "group", "age_known", "time", "value"]
    readings = pd.DataFrame(_in_use(fleet), columns=columns)
    if readings.empty:
        return
    units = analyse(readings, 1.0, noise_sd=NOISE).units
    for number, gauged in enumerate(fleet):
        if gauged.last and (unit := f"{number} {len(gauged.lives)}") in units.index and _shows_wear(gauged):
            row, day = units.loc[unit], gauged.last.at.date()
            early, middle, late = (row[["p10", "p50", "p90"]] / gauged.hours_per_day).astype(float)
            if middle < HORIZON_DAYS:
                gauged.band = (
                    day + timedelta(early),
                    day + timedelta(middle),
                    day + timedelta(min(late, HORIZON_DAYS)),
                )
                gauged.change_per_day = row["rate"] * gauged.hours_per_day * gauged.allowance


def _in_use(fleet: list[Gauged]) -> Iterator[tuple[str, str, bool, float, float]]:
    """A row per reading, in hours in use and allowances."""
    for number, gauged in enumerate(fleet):
        for nth, life in enumerate(gauged.lives, 1):
            for reading in (
                life.readings if gauged.hours_per_day and not isnan(gauged.limit + gauged.allowance) else ()
            ):
                days = max((reading.at - (life.new_at or life.readings[0].at)) / timedelta(days=1), 0)
                dated = life.new_at is not None and not isnan(gauged.initial)
                yield (
                    f"{number} {nth}",
                    gauged.design,
                    dated,
                    days * gauged.hours_per_day,
                    gauged.used(reading),
                )


def _shows_wear(gauged: Gauged) -> bool:
    """A strip always wears. Anything else needs three readings that have moved beyond their noise."""
    first, *later = gauged.life.readings
    return gauged.parameter == THICKNESS or (
        len(later) > 1 and gauged.used(later[-1]) > gauged.used(first) + 5 * NOISE
    )
