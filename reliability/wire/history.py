"""Follows each section through its surveys: which wire is there now, how worn it is, and how it got so.

The section mean is chain-linked. Each survey gives a growth factor over the cells that it shares with what
was known, so partial coverage and inserts change the picture of the wire but never look like wear.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability.wire import renewals
from reliability.wire.cells import masked_mean, runs_of
from reliability.wire.stack import Stack, Work

# Added to both sides of a growth factor, which would be 0/0 on new wire.
FLOOR_MM2 = 0.05
# A dense survey of less than this share of the known wire says nothing of its mean.
LEAST_DENSE_SHARE = 0.1
LEAST_SHARED_CELLS = 10
# Spread hand readings that may stand for a section: one known by hand, and one known by laser.
LEAST_HAND_READINGS = (3, 10)
# Work logged this soon after a survey that already shows it is the same work.
LOG_DELAY_DAYS = 30


class Seen(NamedTuple):
    """New wire that a survey shows and the log does not."""

    section: int
    survey: int
    time_days: float
    whole: bool
    first: int
    last: int


class Survey(NamedTuple):
    """One survey of every section; a section that has fewer is empty in it."""

    index: int
    level_mm2: NDArray
    covered: NDArray
    n_covered: NDArray
    mean_mm2: NDArray
    stated: NDArray
    dense: NDArray
    time_days: NDArray


@dataclass
class Wire:
    """The wire now up, per section and cell."""

    # Wear at the last link of the chain, counting what inserts took away; and that part of it.
    total_mm2: NDArray
    removed_mm2: NDArray
    # As last measured, and in which survey.
    seen_mm2: NDArray
    peak_mm2: NDArray
    peak_survey: NDArray
    by_laser: NDArray
    # The first survey that saw this cell's wire, and when it was new (NaN if not known).
    first_survey: NDArray
    new_days: NDArray
    # When the log says that the cell was renewed, until a survey has looked.
    logged_days: NDArray


class History:
    def __init__(self, stack: Stack, works: Sequence[Work]) -> None:
        self._stack = stack
        n_sections, n_surveys, n_cells = stack.level_mm2.shape

        def cells(fill: float, kind: type = np.float32) -> NDArray:
            return np.full((n_sections, n_cells), fill, kind)

        self.wire = Wire(
            *(cells(np.nan), cells(0), cells(np.nan), cells(np.nan), cells(0, np.int32), cells(False, bool)),
            *(cells(0, np.int32), cells(np.nan), cells(np.nan)),
        )
        # Per section: when its wire was new, and whether that is only an estimate.
        self.new_days = np.full(n_sections, np.nan)
        self.estimated = np.zeros(n_sections, bool)
        self.seen_renewals: list[Seen] = []
        self.contradicted: list[Work] = []
        # Per section and survey: whether it is a link of the present wire's chain, and the growth since the last.
        self.linked = np.zeros((n_sections, n_surveys), bool)
        self._growth = np.ones((n_sections, n_surveys))
        self._linked_days = np.full(n_sections, np.nan)
        self._claims: dict[int, Work] = {}

        due = defaultdict(list)
        for work in sorted(works):
            due[int((np.floor(stack.time_days[work.section]) <= work.time_days).sum())].append(work)
        with np.errstate(invalid="ignore", divide="ignore"):
            for index in range(n_surveys + 1):
                for work in due[index]:
                    self._note(work, index)
                if index < n_surveys:
                    self._take(self._survey(index))
        self._trust_the_log(n_surveys)

    def mean_series_mm2(self) -> NDArray:
        """Mean wear over all the known wire at each linked survey, inserts not subtracted; else NaN."""
        last = masked_mean(self.wire.total_mm2, ~np.isnan(self.wire.total_mm2))
        since = np.cumprod(self._growth[:, ::-1], axis=1)[:, ::-1] / self._growth
        return np.where(self.linked, np.maximum((last[:, None] + FLOOR_MM2) / since - FLOOR_MM2, 0), np.nan)

    def removed_mean_mm2(self) -> NDArray:
        """By how much inserts have lowered each section's mean."""
        return masked_mean(self.wire.removed_mm2, ~np.isnan(self.wire.total_mm2))

    def _survey(self, index: int) -> Survey:
        stack = self._stack
        level, stated_mean = stack.level_mm2[:, index], stack.stated_mean_mm2[:, index]
        covered, stated = ~np.isnan(level), ~np.isnan(stated_mean)
        mean = np.where(stated, stated_mean, masked_mean(level, covered))
        n_covered = np.count_nonzero(covered, axis=1)
        return Survey(
            index, level, covered, n_covered, mean, stated, stack.dense[:, index], stack.time_days[:, index]
        )

    def _note(self, work: Work, next_survey: int) -> None:
        """Takes a logged work, which stays a claim until the next survey."""
        section, shown = work.section, False
        for seen in [seen for seen in self.seen_renewals if seen.section == section]:
            just_before = work.time_days - self._stack.time_days[section, seen.survey] <= LOG_DELAY_DAYS
            same = (
                seen.whole
                if work.whole
                else not seen.whole and seen.first < work.last and work.first < seen.last
            )
            if just_before and same:
                self.seen_renewals.remove(seen)
                shown = True
        if work.whole and not shown:
            self._claims[section] = work
            self.wire.logged_days[section] = np.nan
        elif not shown:
            self.wire.logged_days[section, work.first : work.last] = work.time_days
            # Much wire of another age, laid before any survey, leaves the mean with no one age.
            if next_survey == 0 and work.last - work.first > 0.1 * self._stack.n_cells[section]:
                self._settle_claims([section], 0)
                self.new_days[section] = np.nan

    def _take(self, survey: Survey) -> None:
        wire = self.wire
        self._judge_claims(survey)
        self._find_replacements(survey)
        # A hand reading may have missed what the laser found, so alone it lowers nothing.
        logged = ~np.isnan(wire.logged_days)
        trusted = survey.covered & (survey.dense[:, None] | ~wire.by_laser | logged)
        fallen = trusted & renewals.fallen_cells(survey.level_mm2, wire.seen_mm2, survey.dense)
        confirmed = trusted & logged & ~(survey.level_mm2 >= renewals.LOGGED_SHARE * wire.seen_mm2)
        self._record_inserts(survey, fallen, logged)
        new = fallen | confirmed
        self._link(survey, new)

        np.copyto(wire.first_survey, survey.index, where=new)
        np.copyto(wire.new_days, wire.logged_days, where=new)
        np.copyto(wire.logged_days, np.nan, where=survey.covered)
        np.copyto(wire.seen_mm2, survey.level_mm2, where=trusted)
        peak = self._stack.peak_mm2[:, survey.index]
        taken = trusted | (peak > wire.peak_mm2)
        np.copyto(wire.peak_mm2, peak, where=taken)
        np.copyto(wire.peak_survey, survey.index, where=taken)
        np.copyto(wire.by_laser, survey.dense[:, None], where=trusted)

    def _compare(self, survey: Survey) -> tuple[NDArray, NDArray]:
        """Mean wear now and before: where the survey meets earlier ones, or else overall."""
        wire = self.wire
        shared = survey.covered & ~np.isnan(wire.seen_mm2) & ~survey.stated[:, None]
        overall = masked_mean(wire.total_mm2 - wire.removed_mm2, ~np.isnan(wire.total_mm2))
        meets = shared.any(1)
        now = np.where(meets, masked_mean(survey.level_mm2, shared), survey.mean_mm2)
        return now, np.where(meets, masked_mean(wire.seen_mm2, shared), overall)

    def _judge_claims(self, survey: Survey) -> None:
        """Accepts each logged replacement, unless the wire is as worn as ever too soon afterwards."""
        claimed = [section for section in self._claims if not np.isnan(survey.mean_mm2[section])]
        if not claimed:
            return
        now, before = self._compare(survey)
        old_age = np.nan_to_num(self._linked_days - self.new_days, nan=5 * 365)
        for section in claimed:
            soon = survey.time_days[section] - self._claims[section].time_days < 0.4 * old_age[section]
            worn = before[section] > renewals.LEAST_FALL_MM2
            if soon and worn and now[section] > renewals.LOGGED_SHARE * before[section]:
                self.contradicted.append(self._claims.pop(section))
        self._settle_claims(claimed, survey.index)

    def _settle_claims(self, sections: Sequence[int], first_survey: int) -> None:
        for section in sections:
            if work := self._claims.pop(section, None):
                self._restart(section, first_survey, work.time_days, slice(None))

    def _find_replacements(self, survey: Survey) -> None:
        """Restarts sections whose wire is new throughout, though the log is silent."""
        if not survey.index:
            return
        wire = self.wire
        now, before = self._compare(survey)
        for section in np.flatnonzero(renewals.looks_new(now, before)):
            level, seen = survey.level_mm2[section], wire.seen_mm2[section]
            known = ~np.isnan(seen)
            old = (level >= renewals.LOGGED_SHARE * seen) & (level > renewals.LEAST_FALL_MM2)
            n_new = np.count_nonzero(survey.covered[section] & known & ~old)
            if survey.dense[section] and not wire.by_laser[section].any():
                whole = survey.n_covered[section] > 0.5 * self._stack.n_cells[section] and not old.any()
            else:
                whole = known.any() and n_new >= renewals.WHOLE_SHARE * known.sum()
            if not survey.dense[section] and survey.n_covered[section] >= LEAST_HAND_READINGS[0]:
                whole |= (
                    self._spread(survey)[section] and np.nanmax(level) < renewals.NEW_SHARE * before[section]
                )
            if whole or survey.stated[section]:
                self._replace_unlogged(section, survey, now[section] / before[section], ~old)

    def _replace_unlogged(self, section: int, survey: Survey, worn_share: float, cells: NDArray) -> None:
        """Dates the new wire by the old wire's rate, within the time between the two surveys."""
        now_days, last_days = survey.time_days[section], self._linked_days[section]
        age_days = worn_share * (last_days - self.new_days[section])
        new_days = now_days - np.nan_to_num(
            np.minimum(age_days, now_days - last_days), nan=(now_days - last_days) / 2
        )
        logged_days = self.wire.logged_days[section, : self._stack.n_cells[section]]
        if np.isnan(logged_days).mean() > 0.5:
            self.seen_renewals.append(Seen(section, survey.index, new_days, True, 0, len(logged_days)))
        # Far more wear than the old rate explains: the wire's age is better left open.
        plausible = age_days < 3 * (now_days - last_days)
        self._restart(section, survey.index, new_days if plausible else np.nan, cells)
        self.estimated[section] = True
        self.wire.new_days[section, cells] = np.nan

    def _restart(self, section: int, first_survey: int, new_days: float, cells: NDArray | slice) -> None:
        wire = self.wire
        wire.total_mm2[section], wire.removed_mm2[section], wire.seen_mm2[section] = np.nan, 0, np.nan
        wire.peak_mm2[section, cells], wire.by_laser[section, cells] = np.nan, False
        wire.first_survey[section, cells], wire.new_days[section, cells] = first_survey, new_days
        self.new_days[section], self.estimated[section] = new_days, False
        self.linked[section], self._linked_days[section] = False, np.nan

    def _record_inserts(self, survey: Survey, fallen: NDArray, logged: NDArray) -> None:
        for section, first, last in zip(*runs_of(fallen, bridge=2 * renewals.EDGE_CELLS), strict=True):
            if not logged[section, first:last].any():
                time_days = self._stack.time_days[section, survey.index - 1 : survey.index + 1].mean()
                self.seen_renewals.append(Seen(section, survey.index, time_days, False, first, last))

    def _spread(self, survey: Survey) -> NDArray:
        """Whether the readings are enough, and reach over enough of the section, to stand for it."""
        first, last = survey.covered.argmax(1), survey.covered.shape[1] - survey.covered[:, ::-1].argmax(1)
        least = np.take(LEAST_HAND_READINGS, self.wire.by_laser.any(1))
        return (survey.n_covered >= least) & (last - first >= 0.5 * self._stack.n_cells)

    def _link(self, survey: Survey, new: NDArray) -> None:
        """Adds the survey to the chain, and brings the picture of the wire up to it."""
        wire, dense, n_covered = self.wire, survey.dense, survey.n_covered
        known, by_laser = ~np.isnan(wire.total_mm2), wire.by_laser.any(1)
        n_known, n_met = np.count_nonzero(known, axis=1), np.count_nonzero(known & survey.covered, axis=1)
        shared = known & survey.covered & ~new
        n_shared = np.count_nonzero(shared, axis=1)
        total = survey.level_mm2 + wire.removed_mm2

        enough = n_covered >= np.where(dense, LEAST_DENSE_SHARE, 0.5) * n_known
        telling = (n_covered > 0) & (enough | (~dense & self._spread(survey))) & ~survey.stated
        least_shared = np.where(dense & by_laser, np.minimum(LEAST_SHARED_CELLS, n_known), 0)
        least_shared = np.where(dense & by_laser, least_shared, np.minimum(n_covered, n_known) / 2)
        by_overlap = telling & (n_shared > 0) & (n_shared >= least_shared)
        apart = telling & (n_known > 0) & (n_met < least_shared)
        # Hand readings at other places are a fresh sample of the mean; a laser's are another stretch.
        by_means = (survey.stated & (n_known > 0)) | (apart & ~by_laser)
        age_growth = (survey.time_days - self.new_days) / (self._linked_days - self.new_days)
        by_age = apart & by_laser & dense & (age_growth >= 1) & np.isfinite(age_growth)

        now = np.where(
            by_means, survey.mean_mm2 + np.nan_to_num(self.removed_mean_mm2()), masked_mean(total, shared)
        )
        before = masked_mean(wire.total_mm2, np.where(by_means[:, None], known, shared))
        growth = np.select(
            [by_overlap | by_means, by_age], [(now + FLOOR_MM2) / (before + FLOOR_MM2), age_growth], 1.0
        )
        wire.total_mm2 = ((wire.total_mm2 + FLOOR_MM2) * growth[:, None].astype(np.float32)) - FLOOR_MM2

        renewed = new & known
        np.copyto(wire.removed_mm2, np.maximum(wire.total_mm2 - survey.level_mm2, 0), where=renewed)
        resampled = by_means & ~survey.stated
        wire.total_mm2[resampled] = np.nan
        wire.removed_mm2[resampled] = np.nan_to_num(now - survey.mean_mm2)[resampled, None]
        measured = (by_overlap & (dense | ~by_laser)) | resampled
        fills = survey.covered & ~survey.stated[:, None] & (measured[:, None] | ~known)
        np.copyto(wire.total_mm2, survey.level_mm2 + wire.removed_mm2, where=fills)
        for section in np.flatnonzero(survey.stated & (n_known == 0)):
            wire.total_mm2[section, : self._stack.n_cells[section]] = survey.mean_mm2[section]

        linked = by_overlap | by_means | by_age | ((n_known == 0) & ~np.isnan(survey.mean_mm2))
        self.linked[:, survey.index], self._growth[:, survey.index] = linked, growth
        self._linked_days = np.where(linked, survey.time_days, self._linked_days)

    def _trust_the_log(self, n_surveys: int) -> None:
        """What no survey has looked at since is as the log says."""
        self._settle_claims(list(self._claims), n_surveys)
        wire = self.wire
        logged = ~np.isnan(wire.logged_days)
        np.copyto(wire.removed_mm2, wire.total_mm2, where=logged)
        wire.peak_mm2[logged], wire.first_survey[logged] = np.nan, n_surveys
