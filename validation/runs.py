"""Wire lives against the truth, on simulated railways whose measuring runs go wrong, through whole nights.

Usage: python -m validation.runs [--helsinki FILE] [--seed N] [--sections N] [CASE ...]

FILE is the Helsinki survey of the Finnish Transport Infrastructure Agency, whose texture the wire then has.
"""

import argparse
import sys
import tempfile
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from flows.night import run_night
from flows.sql import open_published
from flows.workspace import SETTINGS_FILE, Workspace
from validation import faults
from validation.faults import Fault, frost, gauge, in_runs, offset, stretch, together, wrong_track
from validation.textured import LAST_DAY, YEAR_DAYS, Plan, Track, day_at
from validation.textures import Texture, helsinki, synthetic

LINES = {"North": "AC-100", "South": "MF-100"}
BY_HAND = "ten hand readings a section"
# Here the data is thin rather than faulty. They count in the whole, but are not held to one fault's error.
THIN_DATA = ["read every 5 m", "three runs, undated wire"]


class Case(NamedTuple):
    fault: Fault = together()
    plan: Plan = Plan()
    tiled: bool = False


MIXED = together(in_runs(offset(0, 60)), in_runs(frost(0.4), -2), in_runs(faults.wet, -1))
CASES = {
    "sound": Case(),
    "run before last 60 m out": Case(in_runs(offset(60, 60), -2)),
    "first and last runs up to 500 m out": Case(in_runs(offset(300, 500), 0, -1)),
    "odometer out by 0.1 %": Case(in_runs(stretch(0.001, 0.001), -1)),
    "every run offset and stretched": Case(together(in_runs(offset(0, 300)), in_runs(stretch(0, 0.01)))),
    "chainage jumps": Case(in_runs(faults.jumps, 0, -1)),
    "reset at km posts": Case(in_runs(faults.reset_at_km_posts, 2, -1)),
    "either direction, with lag": Case(in_runs(faults.either_way)),
    "two passes in a day": Case(faults.two_passes),
    "re-chainage": Case(faults.rechainage),
    "frost on the last run": Case(in_runs(frost(1), -1)),
    "frost on the first run": Case(in_runs(frost(1), 0)),
    "light frost on part of two runs": Case(in_runs(frost(0.4, 0.7), 3, -1)),
    "wet stretches": Case(in_runs(faults.wet, -3, -1)),
    "wrong track": Case(in_runs(wrong_track(1), -1)),
    "wrong track first, and in part later": Case(
        together(in_runs(wrong_track(1), 0), in_runs(wrong_track(0.1), -1))
    ),
    "new gauge 0.3 mm high": Case(in_runs(gauge(0.3), -3, -2, -1)),
    "new gauge 0.15 mm low": Case(in_runs(gauge(-0.15), -2, -1)),
    "worst place on channel 2": Case(faults.crossovers),
    "dropper clips": Case(in_runs(faults.dropper_clips), Plan(pitch_m=0.25, length_m=(200, 400))),
    "mixed faults, a repeating texture": Case(MIXED, tiled=True),
    "mixed faults, undated wire": Case(MIXED, Plan(dated=False)),
    "mixed faults, four runs": Case(MIXED, Plan(n_runs=4)),
    "mixed faults, twenty runs": Case(MIXED, Plan(n_runs=20, interval_days=120, length_m=(200, 400))),
    "mixed faults, read every 2 m": Case(MIXED, Plan(pitch_m=2)),
    "drops of water": Case(in_runs(faults.drops, -1)),
    "two runs, the last out and wet": Case(
        together(in_runs(offset(50, 200), -1), in_runs(faults.wet, -1)), Plan(n_runs=2)
    ),
    "read every 5 m": Case(in_runs(offset(0, 60)), Plan(pitch_m=5)),
    "one run": Case(plan=Plan(n_runs=1)),
    "three runs, undated wire": Case(plan=Plan(n_runs=3, interval_days=365, dated=False)),
    BY_HAND: Case(faults.by_hand),
    "gauge step after the first run": Case(faults.gauge_step(True, 1)),
    "gauge step, three runs": Case(faults.gauge_step(True), Plan(n_runs=3)),
    "gauge step, undated wire": Case(faults.gauge_step(True), Plan(dated=False)),
    "the old gauge was out": Case(faults.gauge_step(False)),
    "ice on most of one run": Case(in_runs(faults.coating(0.85, 0.4, 0.05), -2)),
    "dirty stretch in the last run": Case(in_runs(faults.coating(0.4, -0.25), -1)),
    "blotchy stretch in the last run": Case(in_runs(faults.coating(0.3, -0.15, 0.2), -1)),
    "re-chainage, three runs": Case(faults.rechainage, Plan(n_runs=3)),
}


def railway(case: Case, texture: Texture, seed: int) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
    """The inbox's files by path, and by section its `true_days` and whether it was `renewed` unlogged."""
    tracks = [Track(*line, case.plan, texture, [seed, number]) for number, line in enumerate(LINES.items())]
    renewals = pd.concat([track.renewals() for track in tracks])
    files = {"sections/register": pd.concat([track.register() for track in tracks])}
    if renewals["logged"].any():
        files["events/log"] = renewals[renewals["logged"].astype(bool)].drop(columns="logged")
    for track in tracks:
        runs = [track.run(years) for years in track.run_years]
        case.fault(track, runs)
        for run in runs:
            name = f"wear/{day_at(run.years)}"
            files[name] = pd.concat([files.get(name), track.rows(run)])
    lives = {
        each.section_id: track.true_life_years(each) * YEAR_DAYS
        for track in tracks
        for each in track.sections
    }
    truth = pd.DataFrame({"true_days": pd.Series(lives)})
    return files, truth.assign(renewed=truth.index.isin(renewals["asset_id"]))


def run_on(files: dict[str, pd.DataFrame], root: Path, as_of: date) -> Workspace:
    """Adds the files to the inbox, and runs the night."""
    for name, rows in files.items():
        (path := root / "inbox" / f"{name}.csv").parent.mkdir(parents=True, exist_ok=True)
        rows.to_csv(path, index=False)
    (root / SETTINGS_FILE).write_text("simulated = true\n")
    workspace = Workspace.open(root)
    if (run := run_night(workspace, as_of)).exit_status:
        raise RuntimeError(f"the night needs attention: {run.notices}")
    return workspace


def results(files: dict[str, pd.DataFrame], truth: pd.DataFrame, root: Path) -> pd.DataFrame:
    """`wire_life` beside the truth, with whether work is `ordered` and how many renewals were `seen`."""
    workspace = run_on(files, root, LAST_DAY)
    query = """SELECT *, section_id IN (SELECT asset_id FROM alerts WHERE kind = 'wire_limit') AS ordered, (
            SELECT count(*) FROM wire_renewals r WHERE r.section_id = l.section_id AND source = 'data'
        ) AS seen
        FROM wire_life l"""
    with open_published(workspace) as database:
        return database.sql(query).df().set_index("section_id").join(truth)


def score(life: pd.DataFrame) -> dict[str, float]:
    """A section with no forecast counts as wholly wrong. Errors are of sections not yet past a limit."""
    due, sound, alive = life["true_days"] < 365, life["true_days"] > 3 * 365, life[life["true_days"] > 0]
    true = alive["true_days"]
    return {
        "sections": len(life),
        "due": due.sum(),
        "due but ok": (due & (life["status"] == "ok")).sum(),
        "over 3 years": sound.sum(),
        "of those ordered": (sound & life["ordered"]).sum(),
        "of those not ok": (sound & (life["status"] != "ok")).sum(),
        "invented": (life["seen"] - life["renewed"]).clip(lower=0).sum(),
        "error %": 100 * (abs(alive["life_p50_days"] - true) / true).fillna(np.inf).median(),
        "in band %": 100 * true.between(alive["life_p10_days"], alive["life_p90_days"]).mean(),
        "before p10 %": 100 * (true < alive["life_p10_days"]).mean(),
    }


def meets_targets(by_case: pd.DataFrame) -> bool:
    cars = by_case.drop(index=BY_HAND, errors="ignore")
    overall, hands = cars.loc["all by car"], by_case[by_case.index == BY_HAND]
    return bool(
        overall["due but ok"] == 0
        and overall["of those ordered"] <= overall["over 3 years"] / 100
        and overall["invented"] <= overall["sections"] / 100
        and overall["error %"] <= 10
        and cars["error %"].drop(THIN_DATA, errors="ignore").max() <= 15
        and 72 <= overall["in band %"] <= 88
        and (hands["due but ok"] <= hands["due"] / 4).all()
    )


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help="default: all")
    parser.add_argument("--helsinki", type=Path, metavar="FILE", help="default: a synthetic texture")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--sections", type=int, default=Plan().n_sections, help="on each of two lines")
    args = parser.parse_args()
    lives = {}
    for number, (name, case) in enumerate(CASES.items()):
        if name in (args.cases or CASES):
            texture = helsinki(args.helsinki, case.tiled) if args.helsinki else synthetic()
            case = case._replace(plan=replace(case.plan, n_sections=args.sections))
            with tempfile.TemporaryDirectory() as folder:
                lives[name] = results(*railway(case, texture, 100 * args.seed + number), Path(folder))
            print(
                name, *(f"{value:.3g}" for value in score(lives[name]).values()), file=sys.stderr, flush=True
            )
    lives["all by car"] = pd.concat(
        [life for name, life in lives.items() if name != BY_HAND] or lives.values()
    )
    by_case = pd.DataFrame({name: score(life) for name, life in lives.items()}).T
    print(by_case.to_string(float_format="{:.4g}".format))
    return 0 if meets_targets(by_case) else 1


if __name__ == "__main__":
    sys.exit(main())
