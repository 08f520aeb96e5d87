"""Assesses every item of substation equipment."""

from collections import defaultdict

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flows.assess.equipment.cooling import UnknownName, thermal_model
from flows.assess.equipment.item import Item, Row
from flows.assess.equipment.loads import Loaded, Month, monthly_ageing
from flows.assess.equipment.verdict import Verdict, judge, place_of
from flows.assess.findings import Assessment, Finding, Text
from flows.assess.previous import previous_rows
from flows.console import count
from flows.context import Runner
from flows.lake.records import Records
from schemas.feeds import FEEDS
from schemas.feeds.equipment import THERMAL_CONSTANTS
from schemas.tables.equipment import EQUIPMENT_AGEING, EQUIPMENT_LIFE, EQUIPMENT_PARAMETERS

NOT_ASSESSED = "not_assessed"


def assess(records: Records, runner: Runner) -> Assessment:
    register = {row["equipment_id"]: row for row in records.table("equipment").to_pylist()}
    feeds = [_by_item(records, feed, list(register)) for feed in ("condition", "events", "regimes")]
    months, load_notes = _sum_loads(records, runner, register)
    before, settings = previous_rows(records, EQUIPMENT_LIFE), records.settings
    lives, parameters, ageing, findings, cleared = [], [], [], [], defaultdict(list)
    for name, entry in register.items():
        condition, events, regimes = (feed[name] for feed in feeds)
        item = Item(
            entry, records.as_of, settings.equipment, condition, events, regimes, months.get(name, [])
        )
        try:
            with np.errstate(over="raise", invalid="raise"):
                verdict = judge(item, before.get(name), settings.alerts.clear_margin, load_notes[name])
            verdict.cleared.append(NOT_ASSESSED)
        except (ArithmeticError, ValueError) as error:
            verdict = _unassessed(item, error)
        lives.append(
            {key: entry[key] for key in ("equipment_id", "kind", "substation", "team")} | verdict.row
        )
        parameters += verdict.parameters
        ageing += verdict.ageing
        findings += verdict.findings
        for kind in verdict.cleared:
            cleared[kind].append(name)
    tables = {
        EQUIPMENT_LIFE.name: lives,
        EQUIPMENT_PARAMETERS.name: parameters,
        EQUIPMENT_AGEING.name: ageing,
    }
    return Assessment(tables, findings, dict(cleared))


def _by_item(records: Records, feed: str, ids: list[str]) -> dict[str, list[Row]]:
    rows, id_column = records.table(feed), FEEDS[feed].key[0]
    by_item = defaultdict(list)
    for row in rows.filter(pc.is_in(rows[id_column], pa.array(ids, pa.string()))).to_pylist():
        by_item[row[id_column]].append(row)
    return by_item


def _sum_loads(
    records: Records, runner: Runner, register: dict[str, Row]
) -> tuple[dict[str, list[Month]], dict[str, list[str]]]:
    """Each item's months of ageing, and notes on what was left out or taken by default."""
    coverage = records.coverage("loads")
    loaded, notes = {}, defaultdict(list)
    for name, rows in coverage.groupby("equipment_id"):
        if not (entry := register.get(name)):
            continue
        try:
            model = thermal_model(entry, records.settings.equipment)
        except UnknownName as error:
            notes[name].append(f"its loads are not used: {error}")
            continue
        loaded[name] = Loaded(entry["commissioned_on"], model)
        if not entry["cooling"] and any(entry[column.name] is None for column in THERMAL_CONSTANTS):
            notes[name].append(f"no cooling type is given, so any modelled hot spot is for {model.cooling}")
        if n_early := int(rows["n_rows"][rows["day"] < str(entry["commissioned_on"])].sum()):
            notes[name].append(f"leaves out {count(n_early, 'load reading')} from before commissioning")
    return monthly_ageing(records, runner, coverage, loaded), notes


def _unassessed(item: Item, error: Exception) -> Verdict:
    finding = Finding(
        asset_id=item.register["equipment_id"],
        kind=NOT_ASSESSED,
        severity="warning",
        team=item.register["team"],
        place=place_of(item.register),
        found=Text(f"its life could not be worked out: {error}", f"не вдалося розрахувати ресурс: {error}"),
        action=Text("Check its records for extreme values", "Перевірте, чи немає в даних хибних значень"),
        due_on=item.as_of,
    )
    return Verdict({"status": "no_data", "note": f"the model failed: {error}"}, [], [], [finding], [])
