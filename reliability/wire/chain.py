"""Each section's mean wear, chain-linked over its surveys.

A survey gives a growth factor over the cells that it shares with what was known. Partial coverage and inserts
so change the picture of the wire, but never look like wear.
"""

import numpy as np
from numpy.typing import NDArray

from reliability.wire.cells import _count, masked_mean
from reliability.wire.stack import Stack, Survey

# Added to both sides of a growth factor, which would be 0/0 on new wire.
FLOOR_MM2 = 0.05
# A survey of less than this share of the known wire says nothing of its mean: dense, and by hand.
LEAST_DENSE_SHARE, LEAST_HAND_SHARE = 0.1, 0.5
LEAST_SHARED_CELLS = 10
# Hand readings, spread over a section, that stand for it all the same: if known by hand, and by laser.
LEAST_SPREAD_READINGS = (3, 10)


def is_spread(survey: Survey, by_laser: NDArray, n_cells: NDArray) -> NDArray:
    """Whether hand readings are enough, and reach over enough of each section, to stand for it."""
    if survey.dense.all():
        return ~survey.dense
    first = survey.covered.argmax(1)
    last = survey.covered.shape[1] - survey.covered[:, ::-1].argmax(1)
    enough = survey.n_covered >= np.take(LEAST_SPREAD_READINGS, by_laser)
    return ~survey.dense & enough & (last - first >= n_cells / 2)


class Chain:
    """A chain index of mean wear in mm²: `mean[k] = mean[k - 1] * shared[k] / shared[k - 1]`.

    `shared` is the mean over the cells that both surveys measured.
    """

    def __init__(self, stack: Stack) -> None:
        n_sections, n_surveys, width = stack.level_mm2.shape
        self._n_cells = stack.n_cells
        # Per cell: wear at the last link, counting what inserts took away; and that part of it.
        self._total_mm2 = np.full((n_sections, width), np.nan, np.float32)
        self._removed_mm2 = np.zeros_like(self._total_mm2)
        # Per survey: whether it is a link of the present wire's chain, and its growth factor.
        self.linked = np.zeros((n_sections, n_surveys), bool)
        self._growth = np.ones((n_sections, n_surveys))
        self.last_days = np.full(n_sections, np.nan)

    @property
    def known(self) -> NDArray:
        return ~np.isnan(self._total_mm2)

    def present_mean_mm2(self) -> NDArray:
        return masked_mean(self._total_mm2 - self._removed_mm2, self.known)

    def removed_mean_mm2(self) -> NDArray:
        """By how much inserts have lowered each section's mean."""
        return masked_mean(self._removed_mm2, self.known)

    def series_mm2(self) -> NDArray:
        """Mean wear over all the known wire at each link, inserts not subtracted; NaN at other surveys."""
        last_mm2 = masked_mean(self._total_mm2, self.known)[:, None]
        since = np.cumprod(self._growth[:, ::-1], axis=1)[:, ::-1] / self._growth
        return np.where(self.linked, np.maximum((last_mm2 + FLOOR_MM2) / since - FLOOR_MM2, 0), np.nan)

    def restart(self, section: int) -> None:
        self._total_mm2[section], self._removed_mm2[section] = np.nan, 0
        self.linked[section], self.last_days[section] = False, np.nan

    def renew_unseen(self, cells: NDArray) -> None:
        """Takes these cells to have no wear now."""
        np.copyto(self._removed_mm2, self._total_mm2, where=cells)

    def link(self, survey: Survey, new: NDArray, by_laser: NDArray, new_days: NDArray) -> None:
        """Adds a survey, in which the cells `new` hold new wire. The last two are per section."""
        known = self.known
        shared = known & survey.covered & ~new
        first = ~known.any(1) & ~np.isnan(survey.mean_mm2)
        by_overlap, apart = self._overlap(survey, known, shared, by_laser)
        # Hand readings at other places are a fresh sample of the mean; a laser's are another stretch.
        resampled = apart & ~by_laser
        by_means = resampled | (survey.stated & ~first)
        age_growth = (survey.time_days - new_days) / (self.last_days - new_days)
        by_age = apart & by_laser & survey.dense & np.isfinite(age_growth) & (age_growth >= 1)

        removed_mm2 = np.nan_to_num(self.removed_mean_mm2()) if by_means.any() else np.zeros(len(known))
        now_mm2 = masked_mean(survey.level_mm2 + self._removed_mm2, shared)
        now_mm2 = np.where(by_means, survey.mean_mm2 + removed_mm2, now_mm2)
        before_mm2 = masked_mean(self._total_mm2, shared | (known & by_means[:, None]))
        measured_growth = (now_mm2 + FLOOR_MM2) / (before_mm2 + FLOOR_MM2)
        growth = np.select([by_overlap | by_means, by_age], [measured_growth, age_growth], 1.0)
        self._total_mm2 = (self._total_mm2 + FLOOR_MM2) * growth[:, None].astype(np.float32) - FLOOR_MM2

        if new.any():
            np.copyto(self._removed_mm2, np.maximum(self._total_mm2 - survey.level_mm2, 0), where=new & known)
        self._total_mm2[resampled], self._removed_mm2[resampled] = np.nan, removed_mm2[resampled, None]
        overwrites = resampled | (by_overlap & (survey.dense | ~by_laser))
        fills = survey.covered & ~survey.stated[:, None] & (overwrites[:, None] | ~known)
        np.copyto(self._total_mm2, survey.level_mm2 + self._removed_mm2, where=fills)
        for section in np.flatnonzero(survey.stated & first):
            self._total_mm2[section, : self._n_cells[section]] = survey.mean_mm2[section]

        linked = first | by_overlap | by_means | by_age
        self.linked[:, survey.turn], self._growth[:, survey.turn] = linked, growth
        self.last_days = np.where(linked, survey.time_days, self.last_days)

    def _overlap(
        self, survey: Survey, known: NDArray, shared: NDArray, by_laser: NDArray
    ) -> tuple[NDArray, NDArray]:
        """Of the surveys that tell of a mean: those that overlap the known wire, and those that miss it."""
        n_known, n_shared, n_met = map(_count, (known, shared, known & survey.covered))
        enough = survey.n_covered >= np.where(survey.dense, LEAST_DENSE_SHARE, LEAST_HAND_SHARE) * n_known
        telling = (enough | is_spread(survey, by_laser, self._n_cells)) & (n_known > 0) & ~survey.stated
        least = np.where(
            survey.dense & by_laser,
            np.minimum(LEAST_SHARED_CELLS, n_known),
            np.minimum(survey.n_covered, n_known) / 2,
        )
        return telling & (n_shared >= least), telling & (n_met < least)
