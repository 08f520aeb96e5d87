"""Follows each section through its surveys and its log: which wire is up now, and since when."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability.wire import renewals
from reliability.wire.cells import masked_mean, runs_of
from reliability.wire.chain import Chain, is_spread
from reliability.wire.stack import Stack, Survey, Work

# Work logged this soon after a survey that already shows it is the same work.
LOG_DELAY_DAYS = 30
# New wire cannot look like the old in under this share of the old wire's age.
CATCH_UP_SHARE = 0.4
UNKNOWN_AGE_DAYS = 5 * 365


class Seen(NamedTuple):
    """New wire that a survey shows and the log does not."""

    work: Work
    turn: int


class Wire:
    """The wire now up, per section and cell."""

    def __init__(self, shape: tuple[int, int]) -> None:
        # As last measured, and in which survey.
        self.seen_mm2 = np.full(shape, np.nan, np.float32)
        self.peak_mm2 = self.seen_mm2.copy()
        self.peak_survey = np.zeros(shape, np.int32)
        self.by_laser = np.zeros(shape, bool)
        # The first survey that saw this cell's wire, and when it was new (NaN if not known).
        self.first_survey = self.peak_survey.copy()
        self.new_days = self.seen_mm2.copy()
        # When the log says that the cell was renewed, until a survey has looked.
        self.logged_days = self.seen_mm2.copy()

    @property
    def has_laser(self) -> NDArray:
        """Per section: whether a dense survey has seen any of its wire."""
        return np.logical_or.reduce(self.by_laser, axis=1)


class History:
    """Each section's present wire, its renewals, and its chain of mean wear, from its surveys and its log.

    A fall in wear is taken as new wire, so falls that nothing confirms must be taken out of the stack first.
    """

    def __init__(self, stack: Stack, works: Sequence[Work]) -> None:
        n_sections, n_surveys, width = stack.level_mm2.shape
        self._stack, self.wire, self.chain = stack, Wire((n_sections, width)), Chain(stack)
        # Per section: when its wire was new, and whether that is only an estimate.
        self.new_days = np.full(n_sections, np.nan)
        self.estimated = np.zeros(n_sections, bool)
        self.unlogged: dict[int, list[Seen]] = defaultdict(list)
        self.contradicted: list[Work] = []
        # Reported replacements that no survey has yet borne out.
        self._claims: dict[int, Work] = {}

        before_turn = defaultdict(list)
        for work in sorted(works):
            before_turn[int((np.floor(stack.time_days[work.section]) <= work.time_days).sum())].append(work)
        with np.errstate(invalid="ignore", divide="ignore"):
            for turn in range(n_surveys + 1):
                for work in before_turn[turn]:
                    self._note(work, turn)
                if turn < n_surveys:
                    self._take(stack.survey(turn))
        self._trust_the_log(n_surveys)

    def _note(self, work: Work, next_turn: int) -> None:
        section, seen = work.section, self.unlogged[work.section]
        self.unlogged[section] = [one for one in seen if not self._shows(one, work)]
        if len(self.unlogged[section]) < len(seen):
            return
        if work.whole:
            self._claims[section] = work
            self.wire.logged_days[section] = np.nan
            return
        self.wire.logged_days[section, work.first : work.last] = work.time_days
        # Much wire of another age, laid before any survey, leaves the mean with no one age.
        if next_turn == 0 and work.last - work.first > self._stack.n_cells[section] / 10:
            self._accept_claims([section], 0)
            self.new_days[section] = np.nan

    def _shows(self, seen: Seen, work: Work) -> bool:
        same_place = work.whole or (seen.work.first < work.last and work.first < seen.work.last)
        delay_days = work.time_days - self._stack.time_days[work.section, seen.turn]
        return seen.work.whole == work.whole and same_place and delay_days <= LOG_DELAY_DAYS

    def _take(self, survey: Survey) -> None:
        wire = self.wire
        self._judge_claims(survey)
        if survey.turn:
            self._find_replacements(survey)
        logged = ~np.isnan(wire.logged_days)
        # A hand reading may have missed what the laser found, so alone it lowers nothing.
        trusted = survey.covered & (survey.dense[:, None] | ~wire.by_laser | logged)
        fallen = trusted & renewals.fallen_cells(survey.level_mm2, wire.seen_mm2, survey.dense)
        confirmed = trusted & logged & ~(survey.level_mm2 >= renewals.LOGGED_SHARE * wire.seen_mm2)
        self._record_inserts(survey, fallen, logged)
        new = fallen | confirmed
        self.chain.link(survey, new, wire.has_laser, self.new_days)

        np.copyto(wire.first_survey, survey.turn, where=new)
        np.copyto(wire.new_days, wire.logged_days, where=new)
        np.copyto(wire.logged_days, np.nan, where=survey.covered)
        np.copyto(wire.seen_mm2, survey.level_mm2, where=trusted)
        np.copyto(wire.by_laser, survey.dense[:, None], where=trusted)
        peak_mm2 = self._stack.peak_mm2[:, survey.turn]
        taken = trusted | (peak_mm2 > wire.peak_mm2)
        np.copyto(wire.peak_mm2, peak_mm2, where=taken)
        np.copyto(wire.peak_survey, survey.turn, where=taken)

    def _now_and_before_mm2(self, survey: Survey) -> tuple[NDArray, NDArray]:
        """Mean wear where the survey meets earlier ones, or else overall."""
        shared = survey.covered & ~np.isnan(self.wire.seen_mm2) & ~survey.stated[:, None]
        now, before = (masked_mean(values, shared) for values in (survey.level_mm2, self.wire.seen_mm2))
        if (apart := np.isnan(now)).any():
            now[apart], before[apart] = survey.mean_mm2[apart], self.chain.present_mean_mm2()[apart]
        return now, before

    def _judge_claims(self, survey: Survey) -> None:
        """Accepts each reported replacement, unless the wire is as worn as ever too soon afterwards."""
        claimed = [section for section in self._claims if not np.isnan(survey.mean_mm2[section])]
        if claimed and survey.turn:
            now, before = self._now_and_before_mm2(survey)
            as_worn = (before > renewals.LEAST_FALL_MM2) & (now > renewals.LOGGED_SHARE * before)
            old_age_days = np.nan_to_num(self.chain.last_days - self.new_days, nan=UNKNOWN_AGE_DAYS)
            for section in claimed:
                age_days = survey.time_days[section] - self._claims[section].time_days
                if as_worn[section] and age_days < CATCH_UP_SHARE * old_age_days[section]:
                    self.contradicted.append(self._claims.pop(section))
        self._accept_claims(claimed, survey.turn)

    def _accept_claims(self, sections: Iterable[int], turn: int) -> None:
        for section in sections:
            if work := self._claims.pop(section, None):
                self._restart(section, turn, work.time_days, slice(None))

    def _find_replacements(self, survey: Survey) -> None:
        """Restarts sections whose wire is new throughout, though the log is silent."""
        now, before = self._now_and_before_mm2(survey)
        by_laser = self.wire.has_laser
        spread = is_spread(survey, by_laser, self._stack.n_cells)
        for section in np.flatnonzero(renewals.looks_new(now, before)).tolist():
            level, seen = survey.level_mm2[section], self.wire.seen_mm2[section]
            known = ~np.isnan(seen)
            old = (level >= renewals.LOGGED_SHARE * seen) & (level > renewals.LEAST_FALL_MM2)
            if survey.dense[section] and not by_laser[section]:
                whole = survey.n_covered[section] > self._stack.n_cells[section] / 2 and not old.any()
            else:
                whole = known.any() and (survey.covered[section] & ~old)[known].mean() >= renewals.WHOLE_SHARE
            all_low = spread[section] and np.nanmax(level) < renewals.NEW_SHARE * before[section]
            if whole or all_low or survey.stated[section]:
                self._replace_unlogged(section, survey, now[section] / before[section], ~old)

    def _replace_unlogged(self, section: int, survey: Survey, worn_share: float, cells: NDArray) -> None:
        """Dates the new wire by the old wire's rate, within the time between the two surveys."""
        now_days, last_days = survey.time_days[section], self.chain.last_days[section]
        age_days, between_days = worn_share * (last_days - self.new_days[section]), now_days - last_days
        new_days = now_days - (between_days / 2 if np.isnan(age_days) else min(age_days, between_days))
        if np.isnan(self.wire.logged_days[section, : self._stack.n_cells[section]]).mean() > 0.5:
            self.unlogged[section].append(Seen(Work(section, new_days, whole=True), survey.turn))
        # With far more wear than the old rate explains, the wire's age is better left open.
        self._restart(section, survey.turn, new_days if age_days < 3 * between_days else np.nan, cells)
        self.estimated[section], self.wire.new_days[section, cells] = True, np.nan

    def _restart(self, section: int, turn: int, new_days: float, cells: NDArray | slice) -> None:
        wire = self.wire
        self.chain.restart(section)
        wire.seen_mm2[section] = wire.peak_mm2[section, cells] = np.nan
        wire.by_laser[section, cells] = self.estimated[section] = False
        wire.new_days[section, cells] = self.new_days[section] = new_days
        wire.first_survey[section, cells] = turn

    def _record_inserts(self, survey: Survey, fallen: NDArray, logged: NDArray) -> None:
        for section, first, last in zip(*runs_of(fallen, bridge=2 * renewals.EDGE_CELLS), strict=True):
            if not logged[section, first:last].any():
                time_days = self._stack.time_days[section, survey.turn - 1 : survey.turn + 1].mean()
                self.unlogged[section].append(Seen(Work(section, time_days, False, first, last), survey.turn))

    def _trust_the_log(self, n_surveys: int) -> None:
        """What no survey has looked at since is as the log says."""
        self._accept_claims(list(self._claims), n_surveys)
        logged = ~np.isnan(self.wire.logged_days)
        self.chain.renew_unseen(logged)
        self.wire.peak_mm2[logged], self.wire.first_survey[logged] = np.nan, n_surveys
