"""Each run's verdict, and the figures of `survey_runs`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from flows.assess.wire.lots import Lot
from flows.assess.wire.runs.judging import Judged
from flows.assess.wire.runs.run import Run, runs_table

# Every run is a few metres out, which is corrected without a word.
LEAST_CORRECTION_M = 5
# Not knowing where a jump lies, to within this, is part of correcting it.
JUMP_M = 100


def verdicts(lot: Lot, runs: list[Run], judged: Judged) -> pa.Table:
    """`runs_table`, with more columns."""
    ids, sections, aside = pd.Index([run.survey_id for run in runs]), lot._section, judged.set_aside
    number, section, n_rows, shares = (
        judged.by_run[name].to_numpy() for name in ("run", "section", "n_rows", "set_aside_share")
    )
    n_readings = np.bincount(number, n_rows, len(runs)).astype(np.int64)
    share = np.bincount(number, n_rows * shares, len(runs)) / np.maximum(n_readings, 1)
    n_sections = np.bincount(np.unique(np.column_stack([number, section]), axis=0)[:, 0], minlength=len(runs))
    beyond_jumps = aside["survey_id"][(aside["cause"] != "unplaced") | ~(aside["length_m"] <= JUMP_M)]

    def main_line(own: np.ndarray, run: Run) -> str:
        """The one that has most of its readings."""
        lines, line = np.unique(sections["line"][section[own]], return_inverse=True)
        totals = zip(np.bincount(line, n_rows[own]), lines, strict=True)
        return max(totals, default=(0, sections["line"][(sections["route"] == run.route).argmax()]))[1]

    stated_m = np.array([run.stated_km for run in runs]) * 1000
    shifts_m = np.array(
        [run.correction.at(np.append(ends, ends.mean())) for run, ends in zip(runs, stated_m, strict=True)]
    )
    n_jumps = np.array([np.count_nonzero(run.correction.jumps) for run in runs])
    most_shift_m = np.array([abs(run.correction.shift_m).max() for run in runs])
    swapped = np.array([run.correction.swapped for run in runs])
    verdict = np.select(
        [
            (share > 0.999) | (ids.map(lot.decisions) == "reject"),
            (share > 0) & ids.isin(beyond_jumps),
            (most_shift_m >= LEAST_CORRECTION_M) | swapped | (judged.gauge_bias_mm != 0),
        ],
        ["set_aside", "partly_set_aside", "corrected"],
        "accepted",
    )
    table = runs_table(
        [
            replace(
                run,
                line=main_line(number == index, run),
                track=lot.routes[run.route].track,
                verdict=str(verdict[index]),
            )
            for index, run in enumerate(runs)
        ]
    )
    figures = {
        "offset_m": shifts_m[:, 2].round(2),
        "stretch": np.round([run.correction.stretch for run in runs], 6),
        "n_jumps": n_jumps,
        "most_shift_m": most_shift_m,
        "gauge_bias_mm": judged.gauge_bias_mm,
        "from_km": ((stated_m + shifts_m[:, :2])[:, 0] / 1000).round(6),
        "to_km": ((stated_m + shifts_m[:, :2])[:, 1] / 1000).round(6),
        "n_readings": n_readings,
        "n_sections": n_sections,
        "set_aside_share": share,
    }
    for name, values in figures.items():
        table = table.append_column(name, pa.array(values))
    return table


def section_shifts_m(lot: Lot, surveys: pd.DataFrame, runs: list[Run]) -> np.ndarray:
    """What was added to each survey's chainage, at its section's middle. NaN for hand readings."""
    middle_m = (lot._section["low_km"] + lot._section["high_km"])[surveys["section"]] / 2 * 1000
    shift_m = np.full(len(surveys), np.nan)
    for number, rows in surveys.groupby("run").indices.items():
        if not runs[number].by_hand:
            correction = runs[number].correction
            true_m = np.maximum.accumulate(correction.true_m(correction.stated_m))
            shift_m[rows] = np.interp(middle_m[rows], true_m, correction.shift_m).round(2)
    return shift_m
