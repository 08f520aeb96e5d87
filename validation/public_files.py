"""Loads real exports, untouched, through a night, and compares the tables with the files' known figures."""

import argparse
import shutil
import tempfile
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from flows.console import print_table, say
from flows.night import run_night
from flows.sql import open_published
from flows.workspace import SETTINGS_FILE, Workspace

HELSINKI, KVRP, DISRUPTIONS = (
    "ohl_helsinki_20231101.csv",
    "ohl_kvrp_20221122_excerpt.csv",
    "disruptions-2024.csv",
)
SETTINGS = """
[[sources]]
feed = "events"
match = "disruptions-*.csv"
constants.event = "failure"

[sources.columns]
asset_id = "ns_lines"
occurred_at = "start_time"
restored_at = "end_time"
event_id = "rdt_id"
notes = "cause_en"
"""
AC_100_RADIUS_MM = 6.0

# What it is, what was found, what is known, and how far they may differ.
Figure = tuple[str, float, float, float]


def load(folder: Path, root: Path) -> dict[str, pd.DataFrame]:
    for feed, name in (("wear", HELSINKI), ("wear", KVRP), ("events", DISRUPTIONS)):
        (root / "inbox" / feed).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(folder / name, root / "inbox" / feed / name)
    (root / SETTINGS_FILE).write_text(SETTINGS, encoding="utf-8")
    workspace = Workspace.open(root)
    run_night(workspace, date(2025, 6, 1))
    with open_published(workspace) as database:
        return {
            name: database.execute(f"FROM {name}").df()
            for name in ("wear_readings", "events", "rejected_rows")
        }


def worn_area_mm2(height_mm: pd.Series) -> pd.Series:
    """The circular segment, written out here so that the check rests on the reader alone."""
    below_centre = height_mm.clip(upper=2 * AC_100_RADIUS_MM) - AC_100_RADIUS_MM
    half_chord = np.sqrt(AC_100_RADIUS_MM**2 - below_centre**2)
    return AC_100_RADIUS_MM**2 * np.arccos(below_centre / AC_100_RADIUS_MM) - below_centre * half_chord


def helsinki(readings: pd.DataFrame) -> Iterator[Figure]:
    known = {1: (2097, 0.874, 1.400, 1.916, 10.33), 2: (58, 0.875, 1.035, 0.833, 11.31)}
    for wire, (n_readings, from_km, to_km, mean_mm2, least_mm) in known.items():
        rows, name = readings[readings["wire"] == wire], f"Helsinki wire {wire}"
        yield f"{name}, readings on 2023-11-01", _n_on(rows, date(2023, 11, 1)), n_readings, 0
        yield f"{name}, first km", rows["km"].min(), from_km, 0.001
        yield f"{name}, last km", rows["km"].max(), to_km, 0.001
        yield f"{name}, mean wear, mm²", worn_area_mm2(rows["height_mm"]).mean(), mean_mm2, 0.0005
        yield f"{name}, least height, mm", rows["height_mm"].min(), least_mm, 0
    yield "Helsinki, worst km", readings.loc[readings["height_mm"].idxmin(), "km"], 0.95125, 0


def kvrp(readings: pd.DataFrame) -> Iterator[Figure]:
    first = readings.loc[readings["source_line"].idxmin()]
    yield (
        "KVRP wire 1, readings on 2022-11-22",
        _n_on(readings[readings["wire"] == 1], date(2022, 11, 22)),
        13,
        0,
    )
    yield "KVRP, first km", first["km"], 194.418, 0
    yield "KVRP, first height, mm", first["height_mm"], 9.84, 0


def _n_on(rows: pd.DataFrame, day: date) -> int:
    return int((rows["measured_at"].dt.date == day).sum())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", type=Path, help=f"the folder that holds {HELSINKI}, {KVRP} and {DISRUPTIONS}"
    )
    folder = parser.parse_args().folder
    with tempfile.TemporaryDirectory() as root:
        tables = load(folder, Path(root))
    readings = tables["wear_readings"]
    figures = [
        *helsinki(readings[readings["track"] == "003 HKIRP 3"]),
        *kvrp(readings[readings["track"] == "006 KVRP 847"]),
        ("Disruptions, events", len(tables["events"]), 5964, 0),
        ("Rejected rows in all", len(tables["rejected_rows"]), 0, 0),
    ]
    print_table(
        ("figure", "found", "known"),
        [(name, float(found), float(known)) for name, found, known, _ in figures],
    )
    missed = [name for name, found, known, tolerance in figures if not abs(found - known) <= tolerance]
    say(f"Missed: {'; '.join(missed)}." if missed else "Every target is met.")
    return 1 if missed else 0


if __name__ == "__main__":
    raise SystemExit(main())
