"""Each track's readings pass by pass, in the chainage that the judged runs give them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from numpy.typing import NDArray

from flows.assess.track.cells import Quantity, by_series
from flows.assess.track.digests import GEOMETRY, Batch, digested
from flows.assess.track.register import Register, Track
from flows.assess.wire.fleet import fleet_index, table_path
from flows.assess.wire.runs.access import Run, measuring_runs
from flows.context import Runner
from flows.lake.derived import read_table
from flows.lake.records import Records
from reliability.masts import Shift, merge_flags

NO_SHIFT = Shift(np.empty(0), np.empty(0))
# The other causes for setting a run aside concern only its wear.
OUT_OF_PLACE = ("unplaced", "other_wire", "rejected")
# Files that share more of the track than this are of different passes.
SHARED_M = 20


@dataclass
class Passage:
    """One pass along a track, from however many files."""

    day: date
    batches: list[Batch] = field(default_factory=list)
    # Empty unless the wear's assessment has judged it as a run.
    survey_id: str = ""
    correction: Shift = NO_SHIFT
    # Stretches where the run is out of place, as pairs of corrected ends.
    set_aside_m: list[tuple[float, float]] = field(default_factory=list)

    @property
    def identity(self) -> list:
        """Part of a cache key."""
        batches = [(batch.path.name, batch.number) for batch in self.batches]
        return [batches, [values.tolist() for values in self.correction], self.set_aside_m]

    def masts_m(self) -> NDArray:
        stated_m = np.concatenate([batch.masts_m for batch in self.batches])
        masts_m = merge_flags(np.sort(self.correction.applied(stated_m)))
        return masts_m[self._stands(masts_m)]

    def series(self, by_masts: Shift = NO_SHIFT) -> dict[tuple[Quantity, int], NDArray]:
        """Its cells by quantity and wire."""
        cells = np.concatenate([batch.cells() for batch in self.batches])
        if self.set_aside_m:
            cells = cells[self._stands(self.correction.applied(cells["first_m"]))]
        for name in ("first_m", "last_m", "worst_m"):
            cells[name] = by_masts.applied(self.correction.applied(cells[name]))
        return by_series(cells)

    def repeats(self, batch: Batch) -> bool:
        """Whether it has those quantities on that stretch already."""
        return any(
            own.path.parent == batch.path.parent
            and min(own.to_m, batch.to_m) - max(own.from_m, batch.from_m) > SHARED_M
            for own in self.batches
        )

    def _stands(self, position_m: NDArray) -> NDArray:
        stands = np.ones(len(position_m), bool)
        for low_m, high_m in self.set_aside_m:
            stands &= (position_m < low_m) | (position_m > high_m)
        return stands


def geometry_batches(records: Records, runner: Runner) -> list[Batch]:
    return records.once(
        GEOMETRY.area,
        lambda: digested(records, runner, GEOMETRY, {part: [] for part in records.parts("wear")}),
    )


def by_track(
    batches: list[Batch], register: Register, runs: Sequence[Run] = ()
) -> dict[Track, list[Passage]]:
    """Oldest first, each with the correction of its run."""
    runs_on: dict[tuple[str, date], list[Run]] = defaultdict(list)
    for each in runs:
        runs_on[each.track, each.day].append(each)
    found: dict[Track, list[Passage]] = defaultdict(list)
    for batch in sorted(batches, key=lambda batch: batch.first_at):
        line, name, section_id, day = batch.key
        if not (track := register.track_of(line, name, section_id)):
            continue
        run = _run_of(batch, track, runs_on[track.track, day])
        survey_id = run.survey_id if run else ""
        alike = (each for each in found[track] if (each.day, each.survey_id) == (day, survey_id))
        if not (passage := next((each for each in alike if not each.repeats(batch)), None)):
            correction = Shift(run.correction.stated_m, run.correction.shift_m) if run else NO_SHIFT
            found[track].append(passage := Passage(day, [], survey_id, correction))
        passage.batches.append(batch)
    return dict(sorted(found.items()))


def judged_passages(
    records: Records, runner: Runner, batches: list[Batch], register: Register
) -> dict[Track, list[Passage]]:
    """As `by_track`, and without what the runs' verdicts put out of place."""
    if not batches or register.sections.empty:
        return by_track(batches, register)
    runs = measuring_runs(records, runner)
    set_aside = read_table(table_path(fleet_index(records, runner), "set_aside")).to_pandas()
    misplaced_m: dict[str, list[tuple[float, float]]] = defaultdict(list)
    if len(set_aside):
        wholly = {run.survey_id for run in runs if run.verdict == "set_aside"}
        rows = set_aside.loc[set_aside["cause"].isin(OUT_OF_PLACE), ["survey_id", "from_km", "to_km"]]
        for survey_id, from_km, to_km in rows.itertuples(index=False):
            misplaced_m[survey_id].append(
                (-np.inf, np.inf) if survey_id in wholly else (1000 * from_km, 1000 * to_km)
            )
    tracks = by_track(batches, register, runs)
    for passages in tracks.values():
        for passage in passages:
            passage.set_aside_m = sorted(set(misplaced_m[passage.survey_id]))
    return tracks


def _run_of(batch: Batch, track: Track, runs: list[Run]) -> Run | None:
    """Of that day's runs on a track of that name, the one at the batch's time and most nearly its place."""

    def misfit_m(run: Run) -> float:
        return abs(1000 * run.stated_from_km - batch.from_m) + abs(1000 * run.stated_to_km - batch.to_m)

    met = (
        run
        for run in runs
        if (not track.line or run.line in (track.line, track.track))
        and run.first_at.replace(microsecond=0) <= batch.last_at
        and batch.first_at <= run.last_at
        and 1000 * run.stated_from_km <= batch.to_m + 1
        and batch.from_m <= 1000 * run.stated_to_km + 1
    )
    return min(met, key=misfit_m, default=None)
