"""Kills the night in each of its stages, and checks that nothing is lost, doubled or left half published.

Usage: python -m validation.kills [--kills N] [--seed N]
"""

import argparse
import csv
import json
import multiprocessing
import os
import random
import shutil
import sys
import tempfile
import time
import zipfile
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from datetime import date
from multiprocessing.process import BaseProcess
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow.parquet as pq

from flows import cli
from flows.alerts.actions import current_book, take_action
from flows.demo import relays
from flows.demo.railway import drop
from flows.demo.wearing import Conditions, Track
from flows.lake.verification import verify_lake
from flows.night import run_night
from flows.publish.exports import EXPORTED
from flows.workspace import SETTINGS_FILE, Workspace
from schemas.tables import TABLES

FIRST_NIGHT, SECOND_NIGHT = date(2026, 1, 1), date(2026, 1, 2)
EXAMPLES = Path(__file__).parents[1] / "data"
# These count or time the attempts, of which a killed night has one more.
ATTEMPT_TABLES = {"runs", "deliveries", "quality_checks"}
# As the run's record names them. `release` is the part of publication after the database's rename.
STAGES = ("ingest", "assess", "alerts", "delivery", "publication", "release", "closing")

Tables = dict[str, list[tuple]]


def prepare(root: Path, wire_only: bool = False) -> None:
    """A published workspace that has since had a survey, a correction, a bad file and an acknowledgement."""
    conditions = replace(Conditions(), n_surveys=3, pitch_m=1, most_used=1.1, replaced_share=0)
    track, inbox = Track("Drill", "1", "MF-100", 30, conditions, [3]), root / "inbox"
    surveys = [track.survey(years, FIRST_NIGHT) for years in track.survey_years]
    drop(inbox, "sections", "sections", track.register(FIRST_NIGHT))
    drop(inbox, "wear", "rolling", pd.concat(surveys[:2]))
    (root / SETTINGS_FILE).write_text("simulated = true\n")
    workspace = Workspace.open(root)
    run_night(workspace, FIRST_NIGHT)
    take_action(
        workspace, list(current_book(workspace).alerts.values())[:1], "acknowledged", None, "drill", None
    )
    drop(inbox, "wear", "rolling", pd.concat(surveys[1:]))
    drop(inbox, "wear", "correction", surveys[0][:50].assign(height_mm=lambda rows: rows["height_mm"] - 0.1))
    drop(inbox, "wear", "bad", surveys[0][:50].assign(height_mm=5800))
    if wire_only:
        return
    relays.write_inbox(inbox, FIRST_NIGHT, seed=3)
    for feed in ("equipment", "loads"):
        drop(inbox, feed, feed, pd.read_csv(EXAMPLES / f"{feed}.csv", dtype=str))


def published(root: Path) -> Tables:
    with duckdb.connect(root / "wearline.duckdb", read_only=True) as database:
        return {name: _rows(database, name, f'"{name}"') for name in TABLES if name not in ATTEMPT_TABLES}


def exported(root: Path) -> Tables:
    tables = {}
    with duckdb.connect() as database:
        for name in set(EXPORTED) - ATTEMPT_TABLES:
            database.register("export", pq.read_table(root / "exports" / f"{name}.parquet"))
            tables[name] = _rows(database, name, "export")
    return tables


def _rows(database: duckdb.DuckDBPyConnection, table: str, source: str) -> list[tuple]:
    columns = ", ".join(f'"{name}"' for name in TABLES[table].names if name != "run_id")
    return database.sql(f"SELECT {columns} FROM {source} ORDER BY ALL").fetchall()


def start_night(root: Path, setup: Callable[[], None] | None = None) -> BaseProcess:
    """`wearline run` in a process of its own, forked from one that has done the slow imports."""
    forking = multiprocessing.get_context("forkserver")
    forking.set_forkserver_preload([__name__, "flows.ingest.expectations", "flows.ingest.reader"])
    process = forking.Process(target=_run, args=(root, setup))
    process.start()
    return process


def _run(root: Path, setup: Callable[[], None] | None) -> None:
    # Or the locks that libraries make have names, which a kill would leave behind.
    multiprocessing.set_start_method("fork", force=True)
    if setup:
        setup()
    with Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere), redirect_stderr(nowhere):
        sys.exit(cli.main(["run", "--no-prefect", "--as-of", str(SECOND_NIGHT), "-w", str(root)]))


def stage_of(root: Path) -> str | None:
    try:
        run = json.loads((root / "lake/runs/run-000002.json").read_bytes())
    except FileNotFoundError:
        return None
    return "release" if run["stage"] == "publication" and run["database_replaced"] else run["stage"]


def await_stage(process: BaseProcess, root: Path, stage: str) -> None:
    while process.is_alive() and stage_of(root) not in STAGES[STAGES.index(stage) :]:
        time.sleep(0.001)


def faults_after_kill(root: Path, before: Tables, after: Tables) -> list[str]:
    """`before` and `after` are what an undisturbed workspace publishes on the two nights."""
    faults = _half_published(root, before, after)
    workspace = Workspace.open(root)
    faults += run_night(workspace, SECOND_NIGHT).faults
    for where, tables in (("the database", published(root)), ("exports/", exported(root))):
        faults += [f"{name} differs in {where}" for name, rows in tables.items() if rows != after[name]]
    digests = "".join(path.read_text(encoding="utf-8") for path in root.glob("reports/digests/*.txt"))
    faults += [f"{alert} was never told" for alert, *_ in after["alerts"] if alert not in digests]
    for pattern in ("**/*.partial", ".staging*", "set-aside", "lake/scratch"):
        faults += [f"{path.relative_to(root)} is left over" for path in root.glob(pattern)]
    return faults + verify_lake(workspace).faults


def _half_published(root: Path, before: Tables, after: Tables) -> list[str]:
    faults = []
    if published(root) not in (before, after):
        faults.append("the database is neither the old publication nor the new")
    if not (root / "reports/index.html").read_text(encoding="utf-8").rstrip().endswith("</html>"):
        faults.append("the report is cut short")
    if not zipfile.is_zipfile(root / "reports/worklist.xlsx"):
        faults.append("the worklist is cut short")
    for name, rows in exported(root).items():
        with (root / "exports" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            n_rows = len(list(csv.reader(file))) - 1
        if rows not in (before[name], after[name]) or n_rows not in (len(before[name]), len(after[name])):
            faults.append(f"the export of {name} is neither the old nor the new")
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    chance, n_faulty = random.Random(args.seed), 0
    kills: Counter[str | None] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        origin, root = Path(folder, "origin"), Path(folder, "trial")
        prepare(origin)
        before = published(origin)
        durations_s = _time_stages(shutil.copytree(origin, root))
        after = published(root)
        while kills.total() < args.kills:
            shutil.rmtree(root)
            process = start_night(shutil.copytree(origin, root))
            stage = STAGES[kills.total() % len(STAGES)]
            await_stage(process, root, stage)
            time.sleep(chance.uniform(0, durations_s[stage]))
            process.kill()
            process.join()
            if (process.exitcode or 0) >= 0:
                # It ended first: the stage was timed on a busier machine.
                durations_s[stage] /= 2
                continue
            kills[fell_in := stage_of(root)] += 1
            if faults := faults_after_kill(root, before, after):
                n_faulty += 1
                print(f"kill {kills.total()}, in {fell_in}: {'; '.join(faults)}", flush=True)
            if kills.total() % len(STAGES) == 0:
                print(f"{kills.total()} kills so far, {n_faulty} faulty", file=sys.stderr, flush=True)
    spread = ", ".join(f"{kills[stage]} in {stage}" for stage in STAGES)
    print(f"{kills.total()} kills ({spread}); {n_faulty} left a fault")
    return 1 if n_faulty else 0


def _time_stages(root: Path) -> dict[str, float]:
    process, moments_s = start_night(root), []
    for stage in STAGES:
        await_stage(process, root, stage)
        moments_s.append(time.monotonic())
    process.join()
    ends_s = [*moments_s[1:], time.monotonic()]
    return {stage: end - start for stage, start, end in zip(STAGES, moments_s, ends_s, strict=True)}


if __name__ == "__main__":
    sys.exit(main())
