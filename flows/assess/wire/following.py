"""A lot's whole work, from its readings to its tables: what is spread over cores or a cluster."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from flows.assess.wire.digest import digests
from flows.assess.wire.looks import looks_table
from flows.assess.wire.lots import Lot
from flows.assess.wire.readings import Reader
from flows.assess.wire.runs.judging import judge_runs
from flows.assess.wire.runs.placing import place_runs
from flows.assess.wire.runs.verdicts import section_shifts_m, verdicts
from flows.assess.wire.stacking import blocks
from flows.assess.wire.traces import write_traces
from flows.assess.wire.tracked import Tracked
from flows.assess.wire.tracking import track
from flows.context import Runner
from flows.lake.derived import write_table
from flows.lake.disk import read_json, write_json

# A lot with more in one day is followed alone, to stay within the memory budget.
MOST_SHARED_READINGS = 5_000_000
# With fewer, another process saves less time than it takes to start.
FEWEST_READINGS_APART = 10_000_000


def lot_path(lot: Lot, name: str) -> Path:
    return lot.cache.folder / f"{lot.key}.{name}"


def lot_files(lot: Lot) -> list[Path] | None:
    """Every file that this lot's work left, its index first; None unless they are all there."""
    index = lot_path(lot, "json")
    if not index.exists():
        return None
    files = [lot.cache.path(name) for name in read_json(index)]
    return [index, *files] if all(path.exists() for path in files) else None


def _follow_lots(lots: list[Lot], runner: Runner) -> None:
    label, alone, shared = "Following the wire", list[Lot](), list[Lot]()
    # Longest first, so that no core is left alone with a long one at the end.
    for lot in sorted(lots, key=lambda lot: -len(lot.sections)):
        most_in_a_day = lot.sources.groupby("day")["n_rows"].sum().max()
        (alone if most_in_a_day > MOST_SHARED_READINGS else shared).append(lot)
    if alone:
        runner.map(label, follow_lot, alone)
    if len(shared) > 1 and sum(lot.sources["n_rows"].sum() for lot in shared) >= FEWEST_READINGS_APART:
        runner._map_apart(label, follow_lot, shared)
    elif shared:
        runner.map(label, follow_lot, shared, threads=2)


def follow_lot(lot: Lot) -> None:
    reader = Reader(lot)
    runs, files = place_runs(lot, reader)
    surveys, strays, digest_files = digests(lot, reader, runs)
    del reader
    judged = judge_runs(lot, surveys, runs)
    aligned = np.array([run.is_aligned for run in runs])[judged.surveys["run"]]
    surveys = judged.surveys.assign(shift_m=section_shifts_m(lot, judged.surveys, runs), aligned=aligned)

    ratio = lot.settings.wire.hot_spot_ratio
    followed = [track(block, judged.set_aside, ratio) for block in blocks(lot, surveys)]
    tables = {"runs": verdicts(lot, runs, judged), "looks": looks_table([looks for _, looks in followed])}
    for index, name in enumerate(Tracked._fields):
        frames = [strays] if name == "strays" else [tracked[index] for tracked, _ in followed]
        frame = pd.concat([frame for frame in frames if len(frame)] or [pd.DataFrame()])
        tables[name] = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    files += [*digest_files, lot_path(lot, "parquet")]
    write_traces(files[-1], lot, surveys)
    for name, table in tables.items():
        files.append(lot_path(lot, f"{name}.arrow"))
        write_table(files[-1], table)
    write_json(lot_path(lot, "json"), [path.name for path in files])
