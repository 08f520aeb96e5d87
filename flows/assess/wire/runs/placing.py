"""Finds a lot's runs and corrects their chainage, in the order of their days.

Each day's result rests only on the days before it, so a night goes on from where the last one stopped.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import accumulate
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from flows.assess.wire.lots import Lot, frame_key
from flows.assess.wire.readings import Pass, Reader
from flows.assess.wire.runs.run import Run, arrays_of, runs_from, runs_table
from flows.lake.derived import read_table, write_table
from flows.lake.disk import fingerprint
from reliability.masts import merge_flags
from reliability.wire._measures import rough_depth_mm
from reliability.wire._runs.frame import MOST_STRETCHED_M, Track, add_pass
from reliability.wire._runs.passes import LEAST_READINGS
from reliability.wire._runs.pattern import Pattern, make_pattern

NO_PATTERN = Pattern(0, np.zeros(0, np.float32), np.zeros(0, np.float32), np.zeros(0))
PATTERN_TYPES = {
    "depth_mm": pa.float32(),
    "twin_mm": pa.float32(),
    "edges_m": pa.float64(),
    "masts_m": pa.float64(),
}
# Sections whose ends are this close meet at a seam.
SEAM_GAP_KM = 0.002


def place_runs(lot: Lot, reader: Reader) -> tuple[list[Run], list[Path]]:
    """The lot's runs, oldest first, and the files that a later night can go on from."""
    files = [lot.cache.path(f"{key}.patterns.arrow") for key in lot.day_keys.values()]
    steps = (
        [
            key,
            sorted(
                name for name, what in lot.decisions.items() if what == "reject" and name.startswith(str(day))
            ),
        ]
        for day, key in lot.day_keys.items()
    )
    states = [
        lot.cache.path(f"{key}.placed.arrow")
        for key in accumulate(steps, fingerprint, initial=frame_key(lot.masts))
    ][1:]
    n_done = max((count for count, path in enumerate(states, 1) if path.exists()), default=0)
    runs = runs_from(read_table(states[n_done - 1])) if n_done else []
    if n_done == len(states):
        return runs, [*files, states[-1]]

    found = [
        each for day, path in zip(lot.day_keys, files, strict=True) for each in _day(lot, reader, day, path)
    ]
    tracks, aligned = _tracks(lot), defaultdict[int, list[int]](list)
    for number, (run, pattern) in enumerate(found):
        is_new = number == len(runs)
        if is_new:
            runs.append(run)
        if len(pattern.depth_mm) and lot.decisions.get(run.survey_id) != "reject":
            members = aligned[run.route]
            earlier = [(found[other][1], runs[other].correction) for other in members]
            members.append(number)
            if is_new:
                for other, correction in zip(
                    members, add_pass(tracks[run.route], earlier, pattern), strict=True
                ):
                    if correction is not runs[other].correction:
                        runs[other] = replace(runs[other], correction=correction)
    write_table(states[-1], runs_table(runs))
    return runs, [*files, states[-1]]


def twin_wires(lot: Lot, one: Pass) -> list[int]:
    """The two channels of this pass that the register has sections for, if there are two."""
    wires = [wire for wire in one.wires if wire in lot.routes[one.route].wires]
    return wires[:2] if len(wires) > 1 else []


def seams_m(spans: pd.DataFrame) -> np.ndarray:
    channel, low_km, high_km = (spans[name].to_numpy() for name in ("channel", "low_km", "high_km"))
    meets = (channel[1:] == channel[:-1]) & (low_km[1:] - high_km[:-1] < SEAM_GAP_KM)
    return np.unique(low_km[1:][meets] * 1000)


def _tracks(lot: Lot) -> dict[int, Track]:
    routes, settings = lot._section["route"][lot.spans["section"]], lot.settings.wire
    masts = {route: np.unique(own * 1000) for route, own in lot.masts.groupby("route")["from_km"]}
    return {
        route: Track(
            seams_m(spans), settings.max_shift_m, settings.max_offset_m, masts.get(route, np.zeros(0))
        )
        for route, spans in lot.spans.groupby(routes)
    }


def _day(lot: Lot, reader: Reader, day: date, path: Path) -> Iterator[tuple[Run, Pattern]]:
    if not path.exists():
        passes = reader.passes(day)
        patterns = [_pattern(lot, one) for one in passes]
        table = runs_table([_run(one) for one in passes])
        table = table.append_column("first_cell", pa.array([one.first_cell for one in patterns], pa.int64()))
        for name, kind in PATTERN_TYPES.items():
            table = table.append_column(
                name, pa.array([getattr(one, name) for one in patterns], pa.list_(kind))
            )
        write_table(path, table)
    table = read_table(path)
    arrays = (arrays_of(table, name) for name in PATTERN_TYPES)
    return zip(runs_from(table), map(Pattern, table["first_cell"].to_pylist(), *arrays), strict=True)


def _run(one: Pass) -> Run:
    times = np.array([end(rows.time_us) for rows in one.wires.values() for end in (np.min, np.max)], "M8[us]")
    kms = [end.reduce(rows.km) for rows in one.wires.values() for end in (np.fmin, np.fmax)]
    ends = (times.min().item(), times.max().item(), float(np.fmin.reduce(kms)), float(np.fmax.reduce(kms)))
    return Run(one.survey_id, one.by_hand, one.falling, *ends, int(one.route))


def _pattern(lot: Lot, one: Pass) -> Pattern:
    if one.by_hand:
        return NO_PATTERN
    # What lies too far from every section to be moved onto one is of no use, and may be a wild chainage.
    reach_km = (lot.settings.wire.max_offset_m + MOST_STRETCHED_M) / 1000
    ends_km = [lot.routes[one.route].low_km - reach_km, lot.routes[one.route].high_km + reach_km]
    near = {wire: rows.take(slice(*np.searchsorted(rows.km, ends_km))) for wire, rows in one.wires.items()}
    if max(len(rows.km) for rows in near.values()) < LEAST_READINGS:
        return NO_PATTERN
    twins = [wire for wire in twin_wires(lot, one) if len(near[wire].km)]
    channels = [
        (near[wire].km * 1000, rough_depth_mm(near[wire].measure, near[wire].value))
        for wire in dict.fromkeys([*twins, *near])
        if len(near[wire].km)
    ]
    flagged_m = np.unique(np.concatenate([rows.km[rows.at_mast] for rows in near.values()])) * 1000
    pattern = make_pattern(channels, len(twins) == 2)
    return replace(pattern, masts_m=merge_flags(flagged_m)) if len(flagged_m) else pattern
