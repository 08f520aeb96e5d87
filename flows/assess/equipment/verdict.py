"""Weighs the methods against each other: an item's row, and grounds for its two kinds of alert."""

import math
from datetime import date, timedelta
from typing import NamedTuple

from flows.assess.equipment.heat import by_heat
from flows.assess.equipment.item import LOADS, REGIMES, YEAR, Estimate, Item, Row, shortest
from flows.assess.equipment.parameters import by_condition, evidence_name
from flows.assess.equipment.service import by_age, by_regimes
from flows.assess.findings import Finding, Text

CONDITION, LIFE = "equipment_condition", "equipment_life"


class Verdict(NamedTuple):
    row: Row
    parameters: list[Row]
    ageing: list[Row]
    findings: list[Finding]
    # The kinds of alert that it is clear of.
    cleared: list[str]


def judge(item: Item, before: Row | None, margin: float, load_notes: list[str]) -> Verdict:
    """`before` is the item's row as last published."""
    age, condition, regimes, heat = by_age(item), by_condition(item), by_regimes(item), by_heat(item)
    row = age.columns | condition.columns | regimes.columns | heat.columns
    served = regimes.estimates + heat.estimates
    recorded = condition.estimates + served
    clear_years = item.settings.watch_years * (1 + margin)
    if not recorded and row["age_life_years"] < clear_years:
        served = age.estimates
    candidates = {CONDITION: condition.estimates + condition.alarms + heat.alarms, LIFE: served}
    worst = {kind: estimate for kind, found in candidates.items() if (estimate := shortest(found))}
    findings = [
        _finding(item, kind, estimate, [each for each in candidates[kind] if each.years < clear_years])
        for kind, estimate in worst.items()
        if estimate.years < clear_years
    ]
    status = item.status_for(min((estimate.years for estimate in worst.values()), default=math.inf))
    notes = [estimate.found.en for estimate in heat.alarms]
    if not any(estimate.is_measured for estimate in recorded):
        notes.append(
            f"{'little but' if recorded else 'only'} its age is known: add condition, regimes or loads"
        )
        status = "no_data" if status == "ok" else status
    governing = shortest(condition.estimates + served)
    if governing and (recorded or status != "no_data"):
        row |= {"residual_life_years": governing.years, "governing_method": governing.method}
    notes += condition.notes + regimes.notes + heat.notes + load_notes + _register_notes(item)
    row |= {"status": status, "note": "; ".join(notes) or None}
    cleared = _resolvable(item, row, before, set(worst)) - {finding.kind for finding in findings}
    return Verdict(row, condition.details, heat.details, findings, sorted(cleared))


def place_of(register: Row) -> Text:
    name = ", ".join(filter(None, (register["substation"], f"{register['kind']} {register['equipment_id']}")))
    return Text(name, name)


def evidence_of(item: Item) -> dict[str, date]:
    """The latest day of each record. Commissioning supersedes all that came before it."""
    days = {LOADS: item.last_load_on, REGIMES: item.as_of if item.regimes else date.min}
    for reading in item.condition:
        name = evidence_name(reading["parameter"])
        days[name] = max(days.get(name, date.min), reading["measured_at"].date())
    eve = item.register["commissioned_on"] - timedelta(days=1)
    return {name: max(day, eve) for name, day in days.items()}


def _finding(item: Item, kind: str, estimate: Estimate, troubled: list[Estimate]) -> Finding:
    status = item.status_for(estimate.years)
    return Finding(
        asset_id=item.register["equipment_id"],
        kind=kind,
        severity="watch" if status == "ok" else status,
        team=item.register["team"],
        place=place_of(item.register),
        found=estimate.found,
        action=estimate.act if status == "critical" else estimate.plan,
        due_on=item.as_of + estimate.years * YEAR,
        holds_only=status == "ok",
        grounds=tuple(sorted({ground for each in troubled for ground in each.grounds})),
    )


def _resolvable(item: Item, row: Row, before: Row | None, with_figures: set[str]) -> set[str]:
    """The kinds of alert that tonight's data can resolve: records that have gone missing resolve none."""
    if before is None or before.get("age_years") is None:
        return with_figures
    if row["age_years"] < before["age_years"] - 1:
        # The register now describes a new unit.
        return {CONDITION, LIFE}
    was_hot = (before["recent_hot_spot_c"] or 0) > item.settings.hot_spot_limit_c
    superseded = {
        LIFE: before["governing_method"] == "age",
        CONDITION: was_hot and "recent_hot_spot_c" in row,
    }
    return with_figures | {kind for kind, applies in superseded.items() if applies}


def _register_notes(item: Item) -> list[str]:
    if item.register["commissioned_on"] > item.as_of:
        return ["commissioned_on is after the as-of day"]
    replaced = [
        event["occurred_at"]
        for event in item.events
        if event["event"] == "replacement" and not event["component"]
        if event["occurred_at"].date() > item.register["commissioned_on"]
    ]
    if not replaced:
        return []
    return [f"if the replacement of {max(replaced):%Y-%m-%d} was of the whole item, update commissioned_on"]
