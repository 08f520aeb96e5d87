"""The night's assessment of contactors."""

from collections import defaultdict
from collections.abc import Iterator

from flows.assess.contactors import verdict
from flows.assess.contactors.by_type import TypeRow, type_row
from flows.assess.contactors.credibility import Peers, doubts_on, odd_readings, sound_spring_n
from flows.assess.contactors.drift import Drift, soonest_drifts
from flows.assess.contactors.units import COUNTER, MEASURES, PULL, VOLTAGE, Unit, load_units
from flows.assess.contactors.verdict import KIND
from flows.assess.findings import Assessment
from flows.context import Runner
from flows.lake.receipt import Check
from flows.lake.records import Records
from flows.language import Text, _, joined
from schemas.settings.contactors import ContactorSettings


def assess(records: Records, runner: Runner) -> Assessment:
    settings, as_of = records.settings.contactors, records.as_of
    by_type: dict[str, list[Unit]] = defaultdict(list)
    for unit in load_units(records):
        by_type[unit.contactor_type].append(unit)
    result, types = Assessment({"contactor_margins": []}, cleared={KIND: []}, held={KIND: []}), []
    for units in by_type.values():
        peers = Peers.of(units)
        pairs = zip(units, soonest_drifts(units), strict=True)
        n_at_fault = sum(_assess_unit(unit, drift, peers, records, result) for unit, drift in pairs)
        types.append(type_row(units, peers, n_at_fault, settings, as_of))
    result.tables["contactor_reliability"] = [vars(row) for row in types]
    result.checks += [*_unused_settings(settings, list(by_type)), *_disagreements(types)]
    return result


def _assess_unit(unit: Unit, drift: Drift | None, peers: Peers, records: Records, result: Assessment) -> bool:
    """Adds the unit's row, finding, doubts and evidence to `result`, and gives whether it is at fault."""
    name, settings, as_of = unit.contactor_id, records.settings.contactors, records.as_of
    faults = verdict.faults(unit, peers, drift, settings, as_of)
    unconfirmed = list(verdict.unconfirmed_passes(unit, peers, settings))
    result.doubts += [*unconfirmed, *doubts_on(unit, peers, settings, as_of)]
    result.comparisons[name, KIND] = list(verdict.comparisons(unit, peers))
    if faults:
        result.findings.append(verdict.finding(unit, faults, as_of))
    is_limp = sound_spring_n(unit, peers) is not None
    if unconfirmed or is_limp or (not peers.has_other_coil and any(odd_readings(unit, peers))):
        result.held[KIND].append(name)
    elif not faults and (unit.margins or unit.voltages):
        result.cleared[KIND].append(name)
    # Alerts stored by 0.2.0 may rest on the log. A later test or repair answers them.
    evidence = unit.evidence | ({"log": max(unit.evidence.values())} if unit.evidence else {})
    for source, day in evidence.items():
        result.evidence.setdefault(verdict.evidence_name(source), {})[name] = day
    result.tables["contactor_margins"].append(
        {
            "contactor_id": name,
            "contactor_type": unit.contactor_type,
            "team": unit.team,
            "measured_at": unit.tested_at,
            "repaired_at": unit.repaired_at,
            **{measure: unit.value(measure) for measure in MEASURES},
            "margin": unit.margins[-1].value if unit.margins and not is_limp else None,
            "required_margin": unit.required.margin,
            "required_voltage_v": unit.required.voltage_v,
            "picks_up": None if peers.has_other_coil else unit.picks_up,
            "drifting": drift.figure if drift else None,
            "limit_on": drift.limit_on if drift else None,
            "status": faults[0].severity if faults else "ok" if unit.margins else "no_data",
            "note": joined([*(fault.found for fault in faults), *_caveats(unit)]),
        }
    )
    return bool(faults)


def _caveats(unit: Unit) -> Iterator[Text]:
    labels = {PULL: _("pull force"), COUNTER: _("counter force"), VOLTAGE: _("pick-up voltage")}
    if unit.stale:
        yield _("left out as stale: {measures}", measures=joined(map(labels.__getitem__, unit.stale), ", "))
    never = [name for name in MEASURES if not unit.history[name]]
    if never == [VOLTAGE]:
        yield _("no pick-up voltage was measured")
    elif never:
        yield _(
            "not measured: {measures}, so there is no margin",
            measures=joined(map(labels.__getitem__, never), ", "),
        )
    for name, (at, _value) in unit.latest.items():
        if at.date() < unit.tested_at.date():
            yield _("{measure} is from the earlier test of {day}", measure=labels[name], day=at.date())
    if unit.required.voltage_assumed:
        yield _("the limit of {voltage:g} V is assumed, from the MK-310B", voltage=unit.required.voltage_v)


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


def _disagreements(types: list[TypeRow]) -> list[Check]:
    return [
        Check(
            feed="contactors",
            expectation="model_agrees_with_bench",
            success=False,
            observed=row.bench_pass_share,
            detail=f"for {row.contactor_type} contactors, the force model ({row.p_sound:.1%} sound) "
            f"and the bench ({row.bench_pass_share:.1%}) disagree",
        )
        for row in types
        if row.model_bench_disagree and row.status in ("warning", "critical")
    ]
