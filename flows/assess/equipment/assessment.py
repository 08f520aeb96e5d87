"""Assesses every item of substation equipment."""

from collections import defaultdict
from collections.abc import Callable
from typing import TypeVar

import numpy as np
import pandas as pd

from flows.assess.equipment.cooling import UnknownName, defaults_used, thermal_model
from flows.assess.equipment.item import LOADS, Item, Outcome, Reading, RegimeFactor
from flows.assess.equipment.loads import Loaded, load_records
from flows.assess.equipment.parts import lexicon_of, logged_work, own_parts
from flows.assess.equipment.register import Entry
from flows.assess.equipment.verdict import Verdict, not_assessed, verdict_of
from flows.assess.findings import Assessment, Row
from flows.context import Runner
from flows.lake.records import Records
from flows.language import _, ngettext
from schemas.tables.equipment import EQUIPMENT_AGEING, EQUIPMENT_LIFE, EQUIPMENT_PARAMETERS

T = TypeVar("T")
DESCRIBED_BY = ("equipment_id", "kind", "substation", "team")


def assess(records: Records, runner: Runner) -> Assessment:
    items = _items(records)
    about_loads = _add_loads(records, runner, items)
    lives: list[Row] = []
    parameters: list[Row] = []
    ageing: list[Row] = []
    assessment = Assessment(
        {EQUIPMENT_LIFE.name: lives, EQUIPMENT_PARAMETERS.name: parameters, EQUIPMENT_AGEING.name: ageing}
    )
    for name, item in items.items():
        verdict = _assess_apart(item, records.settings.alerts.clear_margin, about_loads[name])
        lives.append({key: getattr(item.entry, key) for key in DESCRIBED_BY} | verdict.row)
        parameters += verdict.parameters
        ageing += verdict.ageing
        assessment.findings += verdict.findings
        assessment.doubts += verdict.doubts
        assessment.comparisons |= {(name, kind): own for kind, own in verdict.comparisons.items()}
        for kind in verdict.cleared:
            assessment.cleared.setdefault(kind, []).append(name)
        for record, day in verdict.evidence.items():
            assessment.evidence.setdefault(record, {})[name] = day
    return assessment


def _items(records: Records) -> dict[str, Item]:
    register = {row["equipment_id"]: Entry.of(row) for row in records.table("equipment").to_pylist()}
    parts = own_parts(records)
    readings = _by_item(records, "condition", Reading, Reading._fields)
    regimes = _by_item(records, "regimes", RegimeFactor, RegimeFactor._fields)
    work, lexicon = (
        logged_work(records, parts, register),
        lexicon_of(parts, records.settings.parts.get("equipment", {})),
    )
    shared = records.as_of, records.settings.equipment, lexicon
    return {
        name: Item(entry, *shared, readings[name], work.get(name, []), regimes[name])
        for name, entry in register.items()
    }


def _by_item(
    records: Records, feed: str, row_type: Callable[..., T], names: tuple[str, ...]
) -> dict[str, list[T]]:
    rows, by_item = records.table(feed), defaultdict(list)
    for name, *values in zip(*(rows[column].to_pylist() for column in ("equipment_id", *names)), strict=True):
        by_item[name].append(row_type(*values))
    return by_item


def _assess_apart(item: Item, margin: float, about_loads: Outcome) -> Verdict:
    """An item that cannot be assessed raises an alert, and stops no other."""
    try:
        with np.errstate(over="raise", invalid="raise"):
            return verdict_of(item, margin, about_loads)
    except (ArithmeticError, ValueError) as error:
        finding = not_assessed(item, _("its life could not be worked out: {error}", error=error))
        return Verdict({"status": "no_data", "note": finding.found}, [], [], [finding], [], [], {})


def _add_loads(records: Records, runner: Runner, items: dict[str, Item]) -> dict[str, Outcome]:
    """Gives each item its loads, and says what was left out or taken by default."""
    coverage = records.coverage("loads")
    about: dict[str, Outcome] = defaultdict(Outcome)
    loaded = {
        name: _loaded(items[name], rows, about[name])
        for name, rows in coverage.groupby("equipment_id")
        if name in items
    }
    for name, record in load_records(records, runner, coverage, loaded).items():
        items[name].loads = record
        if model := loaded[name].model:
            about[name].notes += defaults_used(items[name].entry, model, record.is_modelled)
    return about


def _loaded(item: Item, coverage: pd.DataFrame, about: Outcome) -> Loaded:
    entry, model = item.entry, None
    if n_early := int(coverage["n_rows"][coverage["day"] < str(item.in_service_at.date())].sum()):
        about.notes.append(
            ngettext(
                "leaves out {n:,} load reading from before it entered service",
                "leaves out {n:,} load readings from before it entered service",
                n_early,
            )
        )
    if entry.family == "transformer":
        try:
            model = thermal_model(entry, item.settings)
        except UnknownName as error:
            about.unused.append(_("its loads are not used: {why}", why=error.why))
    elif entry.family is None:
        why = _("'{kind}' is not known as a transformer; if it is one, give its cooling", kind=entry.kind)
        about.unused.append(_("its loads are not used: {why}", why=why))
    else:
        about.notes.append(
            _("its loads give no thermal ageing, which is modelled for oil-immersed transformers only")
        )
        about.evidence[LOADS] = coverage["day"].max().date()
    return Loaded(item.in_service_at, model)
