"""Feeds ten runs night by night, one of them faulty, and compares the outcome with one night on them all.

Usage: python -m validation.nightly [--helsinki FILE] [--seed N]
"""

import argparse
import sys
import tempfile
from datetime import date
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from flows.sql import open_published
from flows.workspace import Workspace
from validation import faults
from validation.faults import frost, gauge, in_runs, offset, wrong_track
from validation.runs import Case, railway, run_on
from validation.textured import LAST_DAY, Plan
from validation.textures import helsinki, synthetic

TABLES = (
    *("wire_life", "wire_surveys", "wire_hot_spots", "wire_renewals", "wire_traces", "renewal_plan"),
    *("survey_runs", "survey_set_aside"),
)
# With no renewals, an alert on a limit can end only because its forecast eased.
PLAN = Plan(n_sections=15, n_runs=10, interval_days=91, replaced_share=0, insert_share=0, due_share=0.4)
FAULTY_RUN = 6
FAULTS = {
    "frost": frost(1),
    "wet stretches": faults.wet,
    "200 m out": offset(200, 200),
    "wrong track": wrong_track(1),
    "gauge 0.3 mm high": gauge(0.3),
}


def tables(root: Path) -> dict[str, list[tuple]]:
    with open_published(Workspace.open(root)) as database:
        return {name: database.sql(f"FROM {name} ORDER BY ALL").fetchall() for name in TABLES}


class Outcome(NamedTuple):
    """Counts of alerts on a limit."""

    opened: int
    resolved: int
    resolved_by_the_faulty_run: int
    opened_again: int


def night_by_night(
    files: dict[str, pd.DataFrame], root: Path, faulty_run: int, first_night: int = 0
) -> Outcome:
    """The first night has all the runs up to its own."""
    runs = sorted(name for name in files if name.startswith("wear/"))
    waiting = {name: rows for name, rows in files.items() if name not in runs[first_night:]}
    for name in runs[first_night:]:
        run_on(waiting | {name: files[name]}, root, date.fromisoformat(name.removeprefix("wear/")))
        waiting = {}
    query = """SELECT count(DISTINCT asset_id), count(*) FILTER (event = 'resolved'),
            count(*) FILTER (event = 'resolved' AND as_of = ?::DATE),
            count(*) FILTER (event = 'opened') - count(DISTINCT asset_id)
        FROM alert_events WHERE kind = 'wire_limit'"""
    with open_published(Workspace.open(root)) as database:
        return Outcome(*database.execute(query, [runs[faulty_run].removeprefix("wear/")]).fetchall()[0])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--helsinki", type=Path, metavar="FILE", help="default: a synthetic texture")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    texture, met = helsinki(args.helsinki) if args.helsinki else synthetic(), True
    for number, (name, fault) in enumerate(FAULTS.items()):
        files, _ = railway(Case(in_runs(fault, FAULTY_RUN), PLAN), texture, 100 * args.seed + number)
        with tempfile.TemporaryDirectory() as nightly, tempfile.TemporaryDirectory() as at_once:
            outcome = night_by_night(files, Path(nightly), FAULTY_RUN)
            run_on(files, Path(at_once), LAST_DAY)
            same = tables(Path(nightly)) == tables(Path(at_once))
        print(f"{name}: {outcome}; same tables: {same}", flush=True)
        met &= same and not outcome.resolved_by_the_faulty_run and not outcome.opened_again
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
