"""Assesses every item of substation equipment."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flows.assess.equipment.cooling import UnknownName, thermal_model
from flows.assess.equipment.item import Item, Row
from flows.assess.equipment.loads import Loaded, Month, monthly_ageing
from flows.assess.equipment.verdict import Verdict, evidence_of, judge, place_of
from flows.assess.findings import Assessment, Finding, Text
from flows.assess.previous import previous_rows
from flows.console import count
from flows.context import Runner
from flows.lake.records import Records
from schemas.feeds import FEEDS
from schemas.feeds.equipment import THERMAL_CONSTANTS
from schemas.tables.equipment import EQUIPMENT_AGEING, EQUIPMENT_LIFE, EQUIPMENT_PARAMETERS

NOT_ASSESSED = "not_assessed"
DESCRIBED_BY = ("equipment_id", "kind", "substation", "team")


class Loads(NamedTuple):
    """What each item's loads gave."""

    months: dict[str, list[Month]]
    # On what was left out or taken by default.
    notes: dict[str, list[str]]
    # Why they could not be used at all.
    unused: dict[str, Text]


def assess(records: Records, runner: Runner) -> Assessment:
    register = {row["equipment_id"]: row for row in records.table("equipment").to_pylist()}
    feeds = [_by_item(records, feed, list(register)) for feed in ("condition", "events", "regimes")]
    loads, settings = _sum_loads(records, runner, register), records.settings
    before = previous_rows(records, EQUIPMENT_LIFE)
    lives, parameters, ageing, findings, cleared = [], [], [], [], defaultdict(list)
    evidence: dict[str, dict[str, date]] = defaultdict(dict)
    for name, entry in register.items():
        condition, events, regimes = (feed[name] for feed in feeds)
        months = loads.months.get(name, [])
        item = Item(entry, records.as_of, settings.equipment, condition, events, regimes, months)
        verdict = _judge_apart(item, before.get(name), settings.alerts.clear_margin, loads)
        lives.append({key: entry[key] for key in DESCRIBED_BY} | verdict.row)
        parameters += verdict.parameters
        ageing += verdict.ageing
        findings += verdict.findings
        for kind in verdict.cleared:
            cleared[kind].append(name)
        for record, day in evidence_of(item).items():
            evidence[record][name] = day
    tables = {
        EQUIPMENT_LIFE.name: lives,
        EQUIPMENT_PARAMETERS.name: parameters,
        EQUIPMENT_AGEING.name: ageing,
    }
    return Assessment(tables, findings, dict(cleared), evidence=dict(evidence))


def _judge_apart(item: Item, before: Row | None, margin: float, loads: Loads) -> Verdict:
    """An item that cannot be assessed in full is never `ok`, raises an alert, and stops no other."""
    name = item.register["equipment_id"]
    try:
        with np.errstate(over="raise", invalid="raise"):
            verdict = judge(item, before, margin, loads.notes[name])
    except (ArithmeticError, ValueError) as error:
        found = Text(f"its life could not be worked out: {error}", f"не вдалося розрахувати ресурс: {error}")
        row = {"status": "no_data", "note": f"the model failed: {error}"}
        return Verdict(row, [], [], [_not_assessed(item, found)], [])
    if name not in loads.unused:
        return verdict._replace(cleared=[*verdict.cleared, NOT_ASSESSED])
    if verdict.row["status"] == "ok":
        verdict.row["status"] = "no_data"
    return verdict._replace(findings=[*verdict.findings, _not_assessed(item, loads.unused[name])])


def _not_assessed(item: Item, found: Text) -> Finding:
    return Finding(
        asset_id=item.register["equipment_id"],
        kind=NOT_ASSESSED,
        severity="warning",
        team=item.register["team"],
        place=place_of(item.register),
        found=found,
        action=Text("Check and correct its records", "Перевірте й виправте дані про це обладнання"),
        due_on=item.as_of,
    )


def _by_item(records: Records, feed: str, ids: list[str]) -> dict[str, list[Row]]:
    rows, id_column = records.table(feed), FEEDS[feed].key[0]
    by_item = defaultdict(list)
    for row in rows.filter(pc.is_in(rows[id_column], pa.array(ids, pa.string()))).to_pylist():
        by_item[row[id_column]].append(row)
    return by_item


def _sum_loads(records: Records, runner: Runner, register: dict[str, Row]) -> Loads:
    coverage = records.coverage("loads")
    loaded, notes, unused = {}, defaultdict(list), {}
    for name, rows in coverage.groupby("equipment_id"):
        if not (entry := register.get(name)):
            continue
        try:
            model = thermal_model(entry, records.settings.equipment)
        except UnknownName as error:
            unused[name] = Text(f"its loads are not used: {error}", f"навантаження не враховано: {error.uk}")
            notes[name].append(unused[name].en)
            continue
        loaded[name] = Loaded(entry["commissioned_on"], model)
        if not entry["cooling"] and any(entry[column.name] is None for column in THERMAL_CONSTANTS):
            notes[name].append(f"no cooling type is given, so any modelled hot spot is for {model.cooling}")
        if n_early := int(rows["n_rows"][rows["day"] < str(entry["commissioned_on"])].sum()):
            notes[name].append(f"leaves out {count(n_early, 'load reading')} from before commissioning")
    return Loads(monthly_ageing(records, runner, coverage, loaded), notes, unused)
