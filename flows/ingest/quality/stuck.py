"""Finds a stuck sensor: a dense run of one identical value, far longer than the gauge's usual runs."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from flows.ingest.quality.summary import StuckRun
from flows.ingest.rows.arrays import joined
from flows.lake.series import SeriesDays, series_days
from schemas.declare import Feed
from schemas.expectations import (
    COARSE_STEP,
    STUCK_FEWEST_USUAL_RUNS,
    STUCK_OVER_COARSE_RUN,
    STUCK_OVER_USUAL_RUN,
    STUCK_SHORTEST_M,
    STUCK_WIDEST_PITCH_M,
)
from schemas.rules import reading_columns

_STEPS_SAMPLED = 2_000


@dataclass
class _Runs:
    """The runs of equal values in one column."""

    longest: StuckRun | None = None
    # Whether any series changes its value at all.
    varies: bool = False
    # Of the runs that are too short to be stuck.
    n_short: int = 0
    total_length: int = 0
    # The sum, over their readings, of the logarithm of the run's length.
    total_log: float = 0
    finest_step: float = np.inf

    def count(self, short_lengths: np.ndarray, some_values: np.ndarray) -> None:
        n_runs = np.bincount(short_lengths)[1:]
        lengths = np.arange(1, len(n_runs) + 1)
        self.n_short += len(short_lengths)
        self.total_length += int(n_runs @ lengths)
        self.total_log += float(n_runs @ (lengths * np.log(lengths)))
        self.finest_step = np.diff(np.unique(some_values)).min(initial=self.finest_step)

    def offer(self, column: str, value: float, km: np.ndarray, lines: np.ndarray) -> None:
        low, high = float(km.min()), float(km.max())
        dense = STUCK_SHORTEST_M <= (high - low) * 1000 <= STUCK_WIDEST_PITCH_M * len(km)
        if dense and len(km) > (self.longest.n_readings if self.longest else 0):
            self.longest = StuckRun(column, value, len(km), int(lines[0]), int(lines[-1]), low, high)

    def is_stuck(self, threshold: int) -> bool:
        length = self.longest.n_readings if self.longest else 0
        if self.n_short >= STUCK_FEWEST_USUAL_RUNS:
            times = STUCK_OVER_COARSE_RUN if self.finest_step >= COARSE_STEP else STUCK_OVER_USUAL_RUN
            return length >= times * np.exp(self.total_log / self.total_length)
        # With nothing to compare with, only a long file that never changes is stuck.
        return not self.varies and length >= 2 * threshold


class StuckFinder:
    def __init__(self, feed: Feed, threshold: int) -> None:
        self._feed, self._threshold = feed, threshold
        along_the_line = threshold and "km" in feed.names
        self._runs = {name: _Runs() for name in reading_columns(feed)} if along_the_line else {}
        self._tail: pa.Table | None = None

    def add(self, rows: pa.Table, groups: SeriesDays) -> None:
        if not self._runs:
            return
        self._scan(rows, groups, counted=True)
        # A run may straddle two batches, and other series may be interleaved with it.
        overlap = 8 * self._threshold
        if self._tail is not None:
            seam = joined([self._tail, rows.slice(0, overlap)])
            self._scan(seam, series_days(seam, self._feed), counted=False)
        self._tail = rows.slice(max(len(rows) - overlap, 0))

    def verdict(self) -> StuckRun | None:
        return next((runs.longest for runs in self._runs.values() if runs.is_stuck(self._threshold)), None)

    def _scan(self, rows: pa.Table, grouped: SeriesDays, counted: bool) -> None:
        for name, runs in self._runs.items():
            if rows[name].null_count == len(rows):
                continue
            values = grouped.arrange(rows[name].to_numpy())
            changes = np.concatenate([[True], values[1:] != values[:-1], [True]])
            changes[grouped.starts] = True
            bounds = np.flatnonzero(changes)
            starts, lengths = bounds[:-1], np.diff(bounds)
            if rows[name].null_count:
                filled = ~np.isnan(values[starts])
                starts, lengths = starts[filled], lengths[filled]
            long = lengths >= self._threshold
            if counted:
                runs.varies |= len(starts) > len(grouped.starts)
                runs.count(lengths[~long] if long.any() else lengths, values[starts[:_STEPS_SAMPLED]])
            if long.any():
                km, lines = (grouped.arrange(rows[each].to_numpy()) for each in ("km", "source_line"))
                for start, length in zip(starts[long].tolist(), lengths[long].tolist(), strict=True):
                    span = slice(start, start + length)
                    runs.offer(name, float(values[start]), km[span], lines[span])
