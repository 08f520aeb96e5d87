"""Temperatures past their limits, and sensors that cannot be believed."""

from datetime import datetime, timedelta
from itertools import takewhile

from flows.assess.equipment.item import LOADS, Estimate, Grounds, Item, Outcome
from flows.assess.equipment.months import SensorMonth
from flows.assess.findings import Comparison
from flows.language import _
from reliability.sensors import _UNHEATED_C

PEAK_MONTHS = 2
# A sensor is trusted again once the record has gone on this long without a false reading.
TRUSTED_AFTER = timedelta(days=7)
# Fewer false readings than this, in the last two months, are a logger's odd dropouts.
DROPOUT_SHARE = 0.01
# The temperature class of a usual dry transformer, F.
DRY_LIMIT_C = 155
HOT_SPOT, TOP_OIL = "equipment hot spot", "equipment top oil"
NAMES = {HOT_SPOT: _("the hot spot"), TOP_OIL: _("the top oil")}
COOL = _("Check the load and the cooling")
COOL_AND_SAMPLE = _("Check the load and the cooling, and test the oil for dissolved gas")
_CHECK_SENSOR = _("check the sensor and its wiring")
_SENSORS = {"hot_spot_c": HOT_SPOT, "top_oil_c": TOP_OIL}
# The northern summer. The south's railways are not as cold as `_UNHEATED_C` for whole months then, either.
_SUMMER = {6, 7, 8, 9}


def by_temperature(item: Item) -> Outcome:
    outcome, loads, settings = Outcome(), item.loads, item.settings
    if loads.months:
        peak_c, peak_at = _recent_peak(item, [(month.peak_c, month.peak_at) for month in loads.months])
        outcome.columns |= {"recent_hot_spot_c": peak_c, "recent_hot_spot_at": peak_at}
        grounds = ((LOADS, loads.months[-1].last_at.date()),)
        _check(item, outcome, HOT_SPOT, peak_c, peak_at, grounds, settings.hot_spot_limit_c)
    for sensor, months in ((HOT_SPOT, loads.hot_spot), (TOP_OIL, loads.top_oil)):
        _query_sensor(item, outcome, sensor, months)
        peaks = [
            (month.peak_c, month.peak_at) for month in months if month.peak_c is not None and month.peak_at
        ]
        if not peaks:
            continue
        _query_cold(item, outcome, sensor, peaks)
        peak_c, peak_at = _recent_peak(item, peaks)
        outcome.evidence[sensor] = max(month.last_true_at.date() for month in months if month.last_true_at)
        grounds = ((sensor, outcome.evidence[sensor]),)
        if sensor == TOP_OIL:
            outcome.columns |= {"recent_top_oil_c": peak_c, "recent_top_oil_at": peak_at}
            _check(
                item,
                outcome,
                sensor,
                peak_c,
                peak_at,
                grounds,
                settings.top_oil_limit_c,
                settings.top_oil_warning_c,
            )
        elif not outcome.alarms:
            # A modelled hot spot does not answer for a measured one that was too high.
            limit_c = max(settings.hot_spot_limit_c, DRY_LIMIT_C if item.entry.family == "dry" else 0)
            _check(item, outcome, sensor, peak_c, peak_at, grounds, limit_c)
    _query_still(item, outcome)
    outcome.notes += [alarm.found for alarm in outcome.alarms]
    return outcome


def _recent_peak(item: Item, monthly: list[tuple[float, datetime]]) -> tuple[float, datetime]:
    """The higher of the last two months' peaks; the last alone if the cooling was mended between them."""
    first_at, last_at = monthly[-PEAK_MONTHS:][0][1], monthly[-1][1]
    is_mended = any(work.part == "cooling" and first_at < work.at < last_at for work in item.work)
    return monthly[-1] if is_mended else max(monthly[-PEAK_MONTHS:])


def _check(
    item: Item,
    outcome: Outcome,
    sensor: str,
    peak_c: float,
    at: datetime,
    grounds: Grounds,
    limit_c: float,
    warning_c: float = float("inf"),
) -> None:
    outcome.comparisons.append(Comparison(grounds[0][0], peak_c, limit_c, at.date(), peak_c > limit_c))
    if peak_c <= min(limit_c, warning_c):
        return
    status, passed_c, days = ("critical", limit_c, 0) if peak_c > limit_c else ("warning", warning_c, 7)
    found = _(
        "{what} reached {peak:.1f} °C at {at:%Y-%m-%d %H:%M} against a limit of {limit:g} °C",
        what=NAMES[sensor],
        peak=peak_c,
        at=at,
        limit=passed_c,
    )
    action = COOL_AND_SAMPLE if item.entry.family == "transformer" else COOL
    outcome.alarms.append(Estimate("thermal", 0, status, found, action, grounds, days))


def _query_sensor(item: Item, outcome: Outcome, sensor: str, months: list[SensorMonth]) -> None:
    false_at = max((month.last_false_at for month in months if month.last_false_at), default=None)
    if not false_at:
        return
    cause = _(
        "readings of {what} from a dead or stuck sensor are left out: {n:,}, up to {day}",
        what=NAMES[sensor],
        n=sum(month.n_false for month in months),
        day=false_at.date(),
    )
    true_at = max((month.last_true_at for month in months if month.last_true_at), default=false_at)
    lately = months[-PEAK_MONTHS:]
    n_false, n_true = sum(each.n_false for each in lately), sum(each.n_true for each in lately)
    if true_at - false_at < TRUSTED_AFTER and n_false >= DROPOUT_SHARE * (n_false + n_true):
        outcome.doubts.append(item.doubt(cause, _CHECK_SENSOR))
    else:
        outcome.notes.append(cause)


def _query_still(item: Item, outcome: Outcome) -> None:
    loads = item.loads
    seen_at = [month.last_at for month in loads.months[-1:]]
    seen_at += [
        month.last_true_at for month in loads.hot_spot[-1:] + loads.top_oil[-1:] if month.last_true_at
    ]
    for measure, still_at in loads.still_at.items():
        sensor = _SENSORS[measure]
        cause = _(
            "{what} hardly moved for four weeks or more, up to {day}, as from a dead or stuck sensor",
            what=NAMES[sensor],
            day=still_at.date(),
        )
        if max(seen_at, default=still_at) - still_at < TRUSTED_AFTER:
            outcome.doubts.append(item.doubt(cause, _CHECK_SENSOR))
            # A sensor that sticks does not show that the transformer has cooled.
            outcome.evidence.pop(sensor, None)
        else:
            outcome.notes.append(cause)


def _query_cold(item: Item, outcome: Outcome, sensor: str, peaks: list[tuple[float, datetime]]) -> None:
    """A sensor on the wrong scale moves, and passes for an idle unit in winter. Summer gives it away."""
    cold = list(takewhile(lambda peak: peak[0] < _UNHEATED_C, reversed(peaks)))
    if item.entry.family == "transformer" and sum(peak[1].month in _SUMMER for peak in cold) >= PEAK_MONTHS:
        cause = _(
            "{what} has stayed under {limit:g} °C since {at:%Y-%m}, even in summer",
            what=NAMES[sensor],
            limit=_UNHEATED_C,
            at=cold[-1][1],
        )
        outcome.doubts.append(item.doubt(cause, _("check the sensor and its scale")))
