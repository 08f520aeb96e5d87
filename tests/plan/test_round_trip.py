"""From worn wire to an alert, the worklist, the crew, and back."""

import csv
import io
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest

from flows.assess.plan import assessment
from tests.railway import BareRailway, judging_directly

NIGHT = "2026-01-05"
SURVEYS = pd.to_datetime(["2023-01-01", "2024-01-01", "2025-01-01", "2026-01-01"])
SETTINGS = """
[plan]
renewal_cost_per_km = 20000
insert_cost = 1500
possession_cost = 4000
[[sources]]
feed = "events"
columns = { asset_id = "Object" }
"""
MAPPED = """
[work_orders]
columns = { order_id = "WONUM", action = "DESCRIPTION", priority = "PRIORITY", due_on = "DUE" }
max_lengths = { order_id = 10, action = 24 }
priorities = { critical = "1" }
date_format = "%d.%m.%Y"
delimiter = ";"
encoding = "cp1251"
"""
# By section: its mean wear, and the wear of its spots by metre, at the last survey in mm².
SECTIONS = {"worn": (31, {}), "spotted": (12, {100: 36, 300: 36.5}), "half": (12, {100: 36, 300: 36.5})}
SECTIONS |= {"untouched": (31, {}), "later": (25, {})}


def fill_inbox(railway):
    place_m, random, surveys = np.arange(0.25, 400, 0.5), np.random.default_rng(1), []
    for name, (mean_mm2, spots) in SECTIONS.items():
        last_mm2 = np.full(len(place_m), float(mean_mm2))
        for at_m, wear_mm2 in spots.items():
            last_mm2[abs(place_m - at_m) < 3] = wear_mm2
        for day in SURVEYS:
            wear_mm2 = last_mm2 * (day.year - 2006) / 20 + random.normal(0, 0.05, len(place_m))
            rows = {"measured_at": day, "track": name, "km": place_m / 1000, "worn_area_mm2": wear_mm2}
            surveys.append(pd.DataFrame(rows).round({"worn_area_mm2": 2}))
    railway.drop("wear", pd.concat(surveys))
    railway.drop(
        "pantographs",
        "pantograph_id,design,installed_on\nPG1,asymmetric-160,2025-02-01\nPG2,asymmetric-160,2025-12-20\n",
    )
    strips = pd.DataFrame({"component": ["front strip", "rear strip"], "value": [4.0, 21.9]})
    gauged = {"equipment_id": "PG2", "measured_at": "2026-01-02", "parameter": "strip thickness"}
    railway.drop("condition", strips.assign(**gauged, initial_value=22, limit_value=5))
    failure = {"Object": "later", "occurred_at": "2026-01-02", "event": "failure", "component": "insulator"}
    railway.drop("events", pd.DataFrame([failure]))
    register = pd.DataFrame({"section_id": [*SECTIONS, "unseen"], "track": [*SECTIONS, "unseen"]})
    railway.drop(
        "sections", register.assign(start_km=0, end_km=0.4, wire_profile="MF-100", installed_on="2006-01-01")
    )


def filled(railway, entries):
    """The worklist, with what the crew wrote in it: by asset, the cells from "Day done" on."""
    workbook = openpyxl.load_workbook(railway.root / "reports" / "worklist.xlsx")
    for row in workbook.active.iter_rows(min_row=4):
        for cell, value in zip(row[9:], entries.get(row[2].value, ()), strict=False):
            cell.value = value or cell.value
    return workbook


def as_bytes(workbook):
    workbook.save(file := io.BytesIO())
    return file.getvalue()


def orders(railway):
    with (railway.root / "exports" / "work-orders.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def open_alerts(railway):
    kinds = "('wire_limit', 'pantograph_due', 'pantograph_wear', 'open_failure')"
    return set(railway.column(f"SELECT asset_id FROM alerts WHERE kind IN {kinds} AND state <> 'resolved'"))


def work_logged(railway):
    query = "SELECT asset_id, event, km, end_km FROM events WHERE component IS NULL ORDER BY ALL"
    return [tuple(event.values()) for event in railway.query(query)]


@judging_directly()
def test_worn_wire_is_ordered_done_reported_and_resolved(railway, monkeypatch):
    fill_inbox(railway)
    railway.settings(SETTINGS)
    railway.run(NIGHT)
    assert open_alerts(railway) == {"worn", "spotted", "half", "untouched", "later", "PG1", "PG2"}
    first_year = railway.query("SELECT asset_id, work FROM work_plan WHERE year = 2026 ORDER BY ALL")
    assert [tuple(job.values()) for job in first_year] == [
        *[("half", "insert")] * 2,
        *[("spotted", "insert")] * 2,
        ("untouched", "renewal"),
        ("worn", "renewal"),
    ]
    jobs = [order for order in orders(railway) if order["source"] == "plan"]
    alerts = {order["order_id"]: order["asset_id"] for order in orders(railway) if order["source"] == "alert"}
    assert [alerts[job["parent_id"]] for job in jobs] == [job["asset_id"] for job in jobs] != []
    plan = railway.query("SELECT job_id, year FROM work_plan ORDER BY ALL")

    with monkeypatch.context() as patch:
        patch.setattr(assessment, "solve", lambda *_: pytest.fail("a quiet night planned again"))
        BareRailway(railway.root).run("2026-01-06")
    assert railway.query("SELECT job_id, year FROM work_plan ORDER BY ALL") == plan

    day = date(2026, 1, 8)
    done = {
        "worn": [day],
        "spotted": [day, None, None, "0.09; 0.29", "0.11; 0.31"],
        "half": [day, None, None, 0.09, 0.11],
        **{asset_id: [day] for asset_id in ("unseen", "later", "PG1", "PG2")},
    }
    first = filled(railway, done)
    (railway.root / "inbox" / "worklist.xlsx").write_bytes(as_bytes(first))
    railway.settings(f'language = "uk"{SETTINGS}{MAPPED}')
    assert "Not read" not in railway.run("2026-01-09").out
    assert work_logged(railway) == [
        ("half", "insert", 0.09, 0.11),
        ("spotted", "insert", 0.09, 0.11),
        ("spotted", "insert", 0.29, 0.31),
        ("worn", "replacement", None, None),
    ]
    assert open_alerts(railway) == {"half", "untouched"}
    assert railway.column("SELECT component FROM events WHERE asset_id = 'PG2'") == ["strip front"]
    assert railway.column("SELECT asset_id FROM work_plan WHERE year = 2026 ORDER BY 1") == [
        "half",
        "untouched",
    ]

    exported = (railway.root / "exports" / "work-orders.csv").read_text("cp1251").splitlines()
    mapped = list(csv.DictReader(exported, delimiter=";"))
    assert {len(order["WONUM"]) for order in mapped} == {10}
    assert mapped[0] | {"WONUM": ""} == {
        "WONUM": "",
        "DESCRIPTION": "Зробити вставку...",
        "PRIORITY": "1",
        "DUE": "05.01.2026",
    }
    sheet = filled(railway, {}).active
    assert (sheet["J3"].value, sheet["K4"].value) == ("Дата виконання", "вставлено")
    assert "мовною моделлю" in sheet["A2"].value and sheet["F4"].value.startswith("Зробити вставку")

    # A later list, in Ukrainian, under the same name and spanning the first's days; and the first again.
    second = {"half": [date(2026, 1, 10), None, None, 0.29, 0.31], "untouched": [date(2026, 1, 7)]}
    (railway.root / "inbox" / "worklist.xlsx").write_bytes(as_bytes(filled(railway, second)))
    first.active["O4"] = "signed afterwards"
    railway.drop("wear", as_bytes(first), "copy.xlsx")
    BareRailway(railway.root).run("2026-01-11")
    assert len(work_logged(railway)) == 6
    assert open_alerts(railway) == set()
