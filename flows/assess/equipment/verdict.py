"""Weighs the methods against each other: an item's row, its doubts, and grounds for its alerts."""

from collections.abc import Mapping
from datetime import date, timedelta
from types import MappingProxyType
from typing import NamedTuple

from flows.assess.equipment.doubts import age_doubts
from flows.assess.equipment.heat import by_heat
from flows.assess.equipment.item import LOADS, REGIMES, YEAR, Estimate, Item, Outcome, gravest
from flows.assess.equipment.parameters import by_condition
from flows.assess.equipment.register import Entry
from flows.assess.equipment.service import by_age, by_regimes
from flows.assess.equipment.temperatures import HOT_SPOT, TOP_OIL, by_temperature
from flows.assess.findings import Comparison, Doubt, Finding, Row
from flows.language import Text, _, joined

CONDITION, LIFE, NOT_ASSESSED = "equipment_condition", "equipment_life", "not_assessed"
ONLY_AGE = _("only its age is known: add condition, regimes or loads")
LITTLE_KNOWN = _("little but its age is known: add condition, regimes or loads")


class Verdict(NamedTuple):
    row: Row
    parameters: list[Row]
    ageing: list[Row]
    findings: list[Finding]
    doubts: list[Doubt]
    # The kinds of alert that it is clear of, if the evidence reaches their grounds.
    cleared: list[str]
    evidence: dict[str, date]
    # By the kind of alert.
    comparisons: Mapping[str, list[Comparison]] = MappingProxyType({})


def verdict_of(item: Item, margin: float, about_loads: Outcome) -> Verdict:
    condition, temperature = by_condition(item), by_temperature(item)
    # What is assumed about its past may call for a test, but does not overrule one.
    has_paper = bool(condition.paper and item.is_recent(condition.paper.measured_at))
    at_most = "watch" if has_paper else "warning" if condition.recent else "critical"
    regimes, heat = by_regimes(item, at_most), by_heat(item, condition.paper, at_most)
    served = regimes.estimates + heat.estimates
    age = by_age(item, "warning" if condition.estimates else "critical")
    outcomes = age, temperature, condition, regimes, heat, about_loads
    clear_years = item.settings.watch_years * (1 + margin)
    if not served and not condition.recent and age.estimates[0].years < clear_years:
        served = age.estimates
    candidates = {CONDITION: condition.estimates + temperature.alarms, LIFE: served + heat.alarms}
    troubled = {
        kind: [each for each in found if each.status != "ok" or each.years < clear_years]
        for kind, found in candidates.items()
    }
    findings = [_finding(item, kind, found) for kind, found in troubled.items() if found]
    doubts = [doubt for outcome in outcomes for doubt in outcome.doubts]
    doubts += age_doubts(item, condition.recent, has_paper)
    if unused := joined(text for outcome in outcomes for text in outcome.unused):
        findings.append(not_assessed(item, unused))
    row: Row = {name: value for outcome in outcomes for name, value in outcome.columns.items()}
    notes = [note for outcome in outcomes for note in outcome.notes] + [unused]
    everything = candidates[CONDITION] + candidates[LIFE]
    status = gravest(everything).status if everything else "ok"
    if not any(outcome.can_reassure for outcome in outcomes):
        if not condition.doubts:
            has_records = condition.details or everything or item.loads.months
            notes.insert(0, LITTLE_KNOWN if has_records else ONLY_AGE)
        status = "no_data" if status == "ok" else status
    if lives := condition.estimates + served:
        governing = min(lives, key=lambda estimate: (estimate.years, _needs_check(estimate)))
        row |= {
            "residual_life_years": governing.years,
            "governing_method": governing.method,
            "governing_part": governing.part,
            "needs_check": _needs_check(governing),
        }
    row |= {"status": status, "note": joined(notes)}
    cleared = sorted({CONDITION, LIFE, NOT_ASSESSED} - {finding.kind for finding in findings})
    comparisons = {
        CONDITION: condition.comparisons + temperature.comparisons,
        LIFE: [Comparison("age", item.age_years, item.normative_years, item.in_service_at.date(), True)],
    }
    evidence = _evidence(item, outcomes)
    return Verdict(row, condition.details, heat.details, findings, doubts, cleared, evidence, comparisons)


def _needs_check(estimate: Estimate) -> bool:
    """With no life left and yet not critical, it rests on an assumption that a test should settle."""
    return estimate.needs_check or (estimate.years <= 0 and estimate.status != "critical")


def not_assessed(item: Item, found: Text) -> Finding:
    entry, action = item.entry, _("Check and correct its records")
    return Finding(
        entry.equipment_id, NOT_ASSESSED, "warning", entry.team, _place(entry), found, action, item.as_of
    )


def _evidence(item: Item, outcomes: tuple[Outcome, ...]) -> dict[str, date]:
    """The latest day of each record. A new unit supersedes all that came before it."""
    new_on = item.in_service_at.date() - timedelta(days=0 if item.replacement else 1)
    days = dict.fromkeys((LOADS, REGIMES, HOT_SPOT, TOP_OIL), new_on)
    days[REGIMES] = item.in_service_at.date() - timedelta(days=1)
    for outcome in outcomes:
        days |= {name: max(day, days.get(name, day)) for name, day in outcome.evidence.items()}
    return days


def _finding(item: Item, kind: str, troubled: list[Estimate]) -> Finding:
    worst = gravest(troubled)
    others = [each.found for each in troubled if each is not worst and each.status == "critical"]
    due_in = worst.years * YEAR if worst.due_in_days is None else timedelta(days=worst.due_in_days)
    return Finding(
        asset_id=item.entry.equipment_id,
        kind=kind,
        severity="watch" if worst.status == "ok" else worst.status,
        team=item.entry.team,
        place=_place(item.entry),
        found=joined([worst.found, *others[:2]]),
        action=worst.action,
        due_on=item.as_of + due_in,
        holds_only=worst.status == "ok",
        grounds=tuple(sorted({ground for each in troubled for ground in each.grounds})),
    )


def _place(entry: Entry) -> Text:
    return joined([entry.substation or "", f"{entry.kind} {entry.equipment_id}"], ", ")
