"""Kills the night at random moments, and checks that nothing is lost, doubled or left half published.

Usage: python -m validation.kills [--kills N] [--seed N]
"""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd

from flows.demo import relays
from flows.demo.railway import drop
from flows.demo.wearing import Conditions, Track
from flows.lake.verification import verify_lake
from flows.night import run_night
from flows.workspace import SETTINGS_FILE, Workspace
from schemas.tables import TABLES

FIRST_NIGHT, SECOND_NIGHT = date(2026, 1, 1), date(2026, 1, 2)
# These count or time the attempts, of which a killed night has one more.
ATTEMPT_TABLES = {"runs", "deliveries", "quality_checks"}


def prepare(root: Path) -> None:
    """A published workspace whose inbox has since had a survey, a correction and a bad file."""
    conditions = replace(Conditions(), n_surveys=3, pitch_m=1, most_used=1.1, replaced_share=0)
    track, inbox = Track("Drill", "1", "MF-100", 30, conditions, [3]), root / "inbox"
    surveys = [track.survey(years, FIRST_NIGHT) for years in track.survey_years]
    drop(inbox, "sections", "sections", track.register(FIRST_NIGHT))
    drop(inbox, "wear", "rolling", pd.concat(surveys[:2]))
    (root / SETTINGS_FILE).write_text("simulated = true\n")
    run_night(Workspace.open(root), FIRST_NIGHT)
    drop(inbox, "wear", "rolling", pd.concat(surveys[1:]))
    drop(inbox, "wear", "correction", surveys[0][:50].assign(height_mm=lambda rows: rows["height_mm"] - 0.1))
    drop(inbox, "wear", "bad", surveys[0][:50].assign(height_mm=5800))
    relays.write_inbox(inbox, FIRST_NIGHT, seed=3)


def published(root: Path) -> dict[str, list[tuple]]:
    with duckdb.connect(root / "wearline.duckdb", read_only=True) as database:
        return {
            name: database.sql(f'SELECT {_stable_columns(name)} FROM "{name}" ORDER BY ALL').fetchall()
            for name in TABLES
            if name not in ATTEMPT_TABLES
        }


def _stable_columns(table: str) -> str:
    return ", ".join(f'"{name}"' for name in TABLES[table].names if name != "run_id")


def start_night(root: Path) -> subprocess.Popen:
    command = [
        sys.executable,
        "-m",
        "flows.cli",
        "run",
        "--no-prefect",
        "--as-of",
        str(SECOND_NIGHT),
        "-w",
        str(root),
    ]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def wait_for(process: subprocess.Popen, happened: Callable[[], object]) -> None:
    while process.poll() is None and not happened():
        time.sleep(0.002)


def faults_after_kill(root: Path, before: dict, after: dict) -> list[str]:
    """`before` and `after` are what an undisturbed workspace publishes on the two nights."""
    faults = []
    if published(root) not in (before, after):
        faults.append("the database is neither the old publication nor the new")
    if not (root / "reports" / "index.html").read_text(encoding="utf-8").rstrip().endswith("</html>"):
        faults.append("the report is cut short")
    workspace = Workspace.open(root)
    run_night(workspace, SECOND_NIGHT)
    faults += [
        f"{name} differs after the next run" for name, rows in published(root).items() if rows != after[name]
    ]
    return faults + verify_lake(workspace).faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    chance, n_killed, n_faulty, n_late = random.Random(args.seed), 0, 0, 0
    with tempfile.TemporaryDirectory() as folder:
        origin, root = Path(folder, "origin"), Path(folder, "trial")
        prepare(origin)
        before = published(origin)
        phases_s = _time_phases(shutil.copytree(origin, root))
        after = published(root)
        while n_killed < args.kills:
            shutil.rmtree(root)
            process = start_night(shutil.copytree(origin, root))
            # Most of a small night is imports, so two kills in three are aimed after the files are read.
            phase = int(n_killed % 3 > 0)
            wait_for(process, _phase_signs(root)[phase])
            time.sleep(chance.uniform(0, phases_s[phase]))
            process.kill()
            if process.wait() >= 0:
                continue
            n_killed, n_late = n_killed + 1, n_late + (published(root) == after)
            if faults := faults_after_kill(root, before, after):
                n_faulty += 1
                print(f"kill {n_killed}: {'; '.join(faults)}", flush=True)
    print(f"{n_killed} kills, {n_late} of them after the new database was in place; {n_faulty} left a fault")
    return 1 if n_faulty else 0


def _phase_signs(root: Path) -> list[Callable[[], object]]:
    """That the run has begun, and that it has begun to store rows."""
    n_stored = len(list(root.glob("lake/data/*/*")))
    return [
        (root / "lake/runs/run-000002.json").exists,
        lambda: len(list(root.glob("lake/data/*/*"))) > n_stored,
    ]


def _time_phases(root: Path) -> list[float]:
    process, moments_s = start_night(root), []
    for sign in _phase_signs(root):
        wait_for(process, sign)
        moments_s.append(time.monotonic())
    wait_for(process, lambda: '"published"' in (root / "lake/runs/run-000002.json").read_text())
    ended_s = time.monotonic() + 0.05
    process.wait()
    return [moments_s[1] - moments_s[0], ended_s - moments_s[1]]


if __name__ == "__main__":
    sys.exit(main())
