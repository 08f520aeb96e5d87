"""The night's assessment of contactors."""

from collections import Counter, defaultdict
from datetime import date

from flows.assess.contactors import verdict
from flows.assess.contactors.by_type import type_row
from flows.assess.contactors.units import COUNTER, MEASURES, PULL, Row, Unit, load_units
from flows.assess.findings import Assessment
from flows.context import Runner
from flows.lake.receipt import Check
from flows.lake.records import Records
from schemas.settings.contactors import ContactorSettings


def assess(records: Records, runner: Runner) -> Assessment:
    settings, as_of = records.settings.contactors, records.as_of
    rows, findings, cleared = [], [], []
    by_type: dict[str, list[Unit]] = defaultdict(list)
    n_at_fault: Counter[str] = Counter()
    evidence: dict[str, dict[str, date]] = defaultdict(dict)
    for unit in load_units(records):
        faults = verdict.faults(unit, settings)
        rows.append(_unit_row(unit, faults, settings, as_of))
        by_type[unit.contactor_type].append(unit)
        n_at_fault[unit.contactor_type] += bool(faults)
        for source, day in unit.evidence.items():
            evidence[verdict.evidence_name(source)][unit.contactor_id] = day
        if faults:
            findings.append(verdict.finding(unit, faults, settings, as_of))
        elif unit.margins or unit.voltages:
            cleared.append(unit.contactor_id)
    type_rows = [type_row(units, n_at_fault[name], settings, as_of) for name, units in by_type.items()]
    tables = {"contactor_margins": rows, "contactor_reliability": type_rows}
    checks = [*_unused_settings(settings, list(by_type)), *_disagreements(type_rows)]
    return Assessment(tables, findings, {verdict.KIND: cleared}, checks, evidence=dict(evidence))


def _unit_row(unit: Unit, faults: list[verdict.Fault], settings: ContactorSettings, as_of: date) -> Row:
    notes = [fault.found.en for fault in faults] + _caveats(unit, settings, as_of)
    known = unit.margins and not unit.is_old(as_of, settings.old_test_days)
    return {
        "contactor_id": unit.contactor_id,
        "contactor_type": unit.contactor_type,
        "team": unit.team,
        "measured_at": unit.tests[-1]["measured_at"],
        "repaired_at": unit.repaired_at,
        **{measure: unit.value(measure) for measure in MEASURES},
        "margin": unit.margins[-1].value if unit.margins else None,
        "required_margin": unit.required.margin,
        "required_voltage_v": unit.required.voltage_v,
        "picks_up": unit.picks_up,
        "status": faults[0].severity if faults else "ok" if known else "no_data",
        "note": "; ".join(notes) or None,
    }


def _caveats(unit: Unit, settings: ContactorSettings, as_of: date) -> list[str]:
    notes = []
    if unit.stale:
        notes.append(f"left out as stale: {', '.join(MEASURES[measure] for measure in unit.stale)}")
    if never := [measure for measure in MEASURES if measure not in (*unit.latest, *unit.stale)]:
        effect = ", so there is no margin" if {PULL, COUNTER} & set(never) else ""
        notes.append(f"no {' or '.join(MEASURES[measure] for measure in never)} was measured{effect}")
    for measure, reading in unit.latest.items():
        if reading.at.date() < unit.tests[-1]["measured_at"].date():
            notes.append(f"{MEASURES[measure]} is from the earlier test of {reading.at.date()}")
    if unit.is_old(as_of, settings.old_test_days):
        notes.append(
            f"measured more than {settings.old_test_days} days ago, too long to vouch for it: test it again"
        )
    return notes


def _unused_settings(settings: ContactorSettings, types: list[str]) -> list[Check]:
    """A misspelt type, say in Cyrillic look-alikes, would silently keep the default requirements."""
    known = {name.casefold() for name in types}
    return [
        Check(
            feed="contactors",
            expectation="settings_name_a_type",
            success=False,
            detail=f"contactors.types names '{name}', but no test is of that type",
        )
        for name in settings.types
        if name.casefold() not in known
    ]


def _disagreements(type_rows: list[Row]) -> list[Check]:
    return [
        Check(
            feed="contactors",
            expectation="model_agrees_with_bench",
            success=False,
            observed=row["bench_pass_share"],
            detail=f"for {row['contactor_type']} contactors, the force model ({row['p_sound']:.1%} sound) "
            f"and the bench ({row['bench_pass_share']:.1%}) disagree",
        )
        for row in type_rows
        if row.get("model_bench_disagree") and row["status"] in ("warning", "critical")
    ]
