"""What is wrong with one contactor, and what to do about it."""

import math
from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import NamedTuple

from flows.assess.contactors.units import COUNTER, LOG, PULL, VOLTAGE, Reading, Unit, is_before
from flows.assess.findings import Finding, Text
from schemas.declare import SEVERITIES
from schemas.settings.contactors import ContactorSettings

KIND = "contactor_margin"


class Fault(NamedTuple):
    severity: str
    since: datetime
    found: Text
    # The requirement is met again, but too narrowly to resolve an alert.
    narrow_pass: bool = False
    # The measures that show it, or the log.
    rests_on: tuple[str, ...] = ()


def faults(unit: Unit, settings: ContactorSettings) -> list[Fault]:
    """Worst first."""
    by_source = {
        (PULL, COUNTER): _margin_fault(unit, settings),
        (VOLTAGE,): _voltage_fault(unit, settings),
        (LOG,): _failure(unit) or _untested(unit),
    }
    found = [fault._replace(rests_on=names) for names, fault in by_source.items() if fault]
    return sorted(found, key=lambda fault: (-SEVERITIES.index(fault.severity), fault.narrow_pass))


def evidence_name(source: str) -> str:
    return f"contactor {source}"


def finding(unit: Unit, found: list[Fault], settings: ContactorSettings, as_of: date) -> Finding:
    worst = found[0]
    allowed = timedelta(days=0 if worst.severity == "critical" else settings.act_within_days)
    return Finding(
        asset_id=unit.contactor_id,
        kind=KIND,
        severity=worst.severity,
        team=unit.team,
        place=Text(f"{unit.contactor_type} contactor", f"Контактор {unit.contactor_type}"),
        found=Text(*("; ".join(words) for words in zip(*(fault.found for fault in found), strict=True))),
        action=_action(unit, worst.severity),
        due_on=max(as_of, worst.since.date() + allowed),
        holds_only=worst.narrow_pass,
        grounds=tuple(
            (evidence_name(name), (fault.since if name == LOG else unit.latest[name].at).date())
            for fault in found
            for name in fault.rests_on
        ),
    )


def _action(unit: Unit, severity: str) -> Text:
    margin, voltage_v = unit.required
    verb = {
        "critical": Text(
            "Keep it out of service; repair or replace it",
            "Не допускайте до роботи; відремонтуйте або замініть",
        ),
        "warning": Text("Inspect and adjust it", "Огляньте та відрегулюйте"),
        "watch": Text("Test it on the bench", "Випробуйте на стенді"),
    }[severity]
    return Text(
        f"{verb.en}. It must show a margin of {margin:g} or more and pick up at {voltage_v:g} V",
        f"{verb.uk}. Коефіцієнт запасу має бути не менше {margin:g}, "
        f"напруга вмикання — не більше {voltage_v:g} В",
    )


def _margin_fault(unit: Unit, settings: ContactorSettings) -> Fault | None:
    if not unit.margins:
        return None
    (at, margin), required = unit.margins[-1], unit.required.margin
    # Rounded down, so that a margin just short never reads as the requirement itself.
    shown = math.floor(round(margin * 1000, 6)) / 1000
    en, uk = (
        f"force margin {shown:g} on {at.date()}",
        f"коефіцієнт запасу сили {shown:g} (випробування {at.date()})",
    )
    if margin <= 1:
        en += f": the magnet cannot overcome the springs ({required:g} is required)"
        return Fault("critical", at, Text(en, f"{uk}: електромагніт не долає пружин (потрібно {required:g})"))
    if margin >= required:
        narrow = _failed_last(unit.margins, lambda value: value / required - 1, settings)
        found = Text(f"{en} only just meets {required:g}", f"{uk} ледь досягає {required:g}")
        return Fault("watch", at, found, narrow_pass=True) if narrow else None
    en, uk = f"{en} is below the required {required:g}", f"{uk} менший за потрібний {required:g}"
    # The source sets this margin for accepting a repair; in service it is a reserve, not a limit.
    if unit.repaired_at and (at.date() - unit.repaired_at.date()).days <= settings.after_repair_days:
        if is_before(unit.repaired_at, at):
            return Fault("critical", at, Text(f"{en} after repair", f"{uk} після ремонту"))
        en, uk = (
            f"{en}; it was repaired that day, before or after the test",
            f"{uk}; того ж дня був ремонт, до чи після випробування",
        )
    return Fault("warning", at, Text(en, uk))


def _voltage_fault(unit: Unit, settings: ContactorSettings) -> Fault | None:
    if not unit.voltages:
        return None
    (at, voltage_v), required_v = unit.voltages[-1], unit.required.voltage_v
    en = f"pick-up voltage {voltage_v:g} V on {at.date()}"
    uk = f"напруга вмикання {voltage_v:g} В (випробування {at.date()})"
    if not unit.picks_up:
        found = Text(f"{en} is above the limit of {required_v:g} V", f"{uk} перевищує межу {required_v:g} В")
        return Fault("critical", at, found)
    if _failed_last(unit.voltages, lambda value: 1 - value / required_v, settings):
        found = Text(
            f"{en} is only just within {required_v:g} V", f"{uk} ледь вкладається в {required_v:g} В"
        )
        return Fault("watch", at, found, narrow_pass=True)
    return None


def _failed_last(
    readings: list[Reading], spare: Callable[[float], float], settings: ContactorSettings
) -> bool:
    """Whether the last decisive test failed. `spare` is the share by which a value meets its requirement."""
    shares = (spare(reading.value) for reading in reversed(readings))
    return next((share < 0 for share in shares if not 0 <= share < settings.retest_margin), False)


def _failure(unit: Unit) -> Fault | None:
    if not unit.failed_at or unit.mended or not unit.untested_since_failure:
        return None
    day = unit.failed_at.date()
    found = Text(
        f"it failed on {day}, and no repair or test is known to have followed",
        f"відмова {day}, після якої не зафіксовано ні ремонту, ні випробування",
    )
    return Fault("warning", unit.failed_at, found)


def _untested(unit: Unit) -> Fault | None:
    if unit.failed_at and unit.latest and unit.untested_since_failure:
        day = unit.failed_at.date()
        found = Text(
            f"it failed on {day} and was restored, but that day's test may have come first",
            f"відмову {day} усунено, але випробування того дня могло їй передувати",
        )
        return Fault("watch", unit.failed_at, found)
    if not (unit.repaired_at and unit.stale):
        return None
    day, fully = unit.repaired_at.date(), Text("fully ", "повністю ") if unit.latest else Text("", "")
    found = Text(
        f"not {fully.en}tested since its repair or replacement on {day}",
        f"не випробуваний {fully.uk}після ремонту чи заміни {day}",
    )
    return Fault("watch", unit.repaired_at, found)
