"""Finds the plan: first with no budget, then with no job late, and only then with the least lateness."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability.planning._programme import Aim, Programme, objective
from reliability.planning.problem import Problem

# A year past a limit counts as this many of the dearest job, so that no saving is worth any lateness.
_RISK_WEIGHT = 100
# Sizes are in jobs that are due within the plan, times its years.
_EXACT_SIZE = 200
_SEARCHED_SIZE = 600
# In jobs alone: fewer would not stand for the whole network.
_RELAXED_JOBS = 600
# A search stops at this gap, or after this many nodes.
_EXACT, _BRIEF = (0.0, 5_000), (0.002, 20)
_MOST_TURNS = 6
_ROUNDS = 4
_ROUNDING = 1e-9


class Schedule(NamedTuple):
    """The year of each job, and how near the plan is to the best."""

    # By job: its year from 0, or the number of years if it is not done within the plan.
    years: NDArray
    # By year: the money beyond the budget with which no job would be late.
    shortfall: NDArray
    # The share of the objective by which a better plan could at most undercut this one.
    gap: float


def schedule(problem: Problem, least_gain: float = 0.0) -> Schedule:
    """The years of least `problem.cost` within the budget. The same problem always gives the same years.

    If the budget cannot hold every job in time, `problem.risk_years` is least, and the cost after that. Fixed
    work is done whatever the budget. A job leaves its previous year only to gain `least_gain` of its cost.

    A small problem is solved exactly. In a large one, blocks are dealt into parts that share the budget; each
    part's linear relaxation is solved, and the few blocks that it splits are searched (relax and fix).
    The gap then rests on the Lagrangian bound at the parts' prices of money.
    """
    if not len(problem.jobs):
        return Schedule(np.zeros(0, int), np.zeros(problem.n_years), 0.0)
    in_time = Aim(None, least_gain)
    unlimited = replace(problem, budget=np.full(problem.n_years, np.inf))
    search = _Search(unlimited, in_time, problem.when_due())
    if _beyond(problem, search.years).any():
        search = _Search(problem, in_time, search.years)
    shortfall = _beyond(problem, search.years)
    if shortfall.any():
        floor = problem.spend(problem.only_fixed()).sum(0)
        stretched = replace(problem, budget=np.maximum(problem.budget, floor))
        if _beyond(stretched, search.years).any():
            dearest = problem.jobs.cost.max() + problem.possession_cost.max()
            search = _Search(stretched, Aim(_RISK_WEIGHT * dearest, least_gain), search.years)
            if (problem.mended_in(search.years) <= problem.mended_in(problem.when_due())).all():
                shortfall = _beyond(problem, search.years)
        else:
            search.problem = stretched
    return Schedule(search.years, shortfall, search.gap())


def _beyond(problem: Problem, years: NDArray) -> NDArray:
    spend = problem.spend(years).sum(0)
    return np.where(spend * (1 - _ROUNDING) > problem.budget, spend - problem.budget, 0)


class _Search:
    """Improves on the years that it starts from, which show where the money is wanted."""

    def __init__(self, problem: Problem, aim: Aim, years: NDArray) -> None:
        self.problem, self._aim, self.years = problem, aim, years.copy()
        self._spend, self._floor = problem.spend(years), problem.spend(problem.only_fixed())
        blocks = np.unique(problem.jobs.block)
        due = problem.due_year < problem.n_years
        self._size = problem.n_years * np.bincount(problem.jobs.block, due, len(self._spend)).clip(1)
        self._part_size = problem.n_years * _RELAXED_JOBS
        self._split = np.zeros(len(self._spend), bool)
        self._prices, self._bound = np.zeros(problem.n_years), -np.inf
        size = self._size[blocks].sum()
        if size <= _SEARCHED_SIZE:
            self._bound = self._search(blocks, _EXACT if size <= _EXACT_SIZE else _BRIEF)
        else:
            self._relax_and_fix(blocks)

    def gap(self) -> float:
        problem, bound = self.problem, self._bound
        if np.isinf(bound):
            unlimited = np.full(problem.n_years, np.inf)
            bound = -float(self._prices @ np.where(np.isinf(problem.budget), 0, problem.budget))
            for blocks in self._deal(np.unique(problem.jobs.block), self._part_size):
                bound += (
                    Programme(problem.of_blocks(blocks, unlimited)[0], self._aim).relax(self._prices).bound
                )
        reached = objective(problem, self._aim, self.years)
        return max(1 - bound / reached, 0.0) if reached else 0.0

    def _relax_and_fix(self, blocks: NDArray) -> None:
        self._prices, bound = self._relax(blocks)
        unlimited = np.isinf(self.problem.budget).all()
        # Only with one part, or no budget to share, do the parts' optima add up to the whole one.
        if unlimited or self._size[blocks].sum() <= self._part_size:
            self._bound = bound
        else:
            # Each part splits a few blocks at its own budget's edge; put together, most of them come whole.
            for _round in range(_ROUNDS):
                self._relax(np.flatnonzero(self._split))
        could_fit = (self._spend.sum(0) * (1 - 1e-6) <= self.problem.budget).all()
        self._search(np.flatnonzero(self._split) if unlimited else self._with_neighbours(blocks, 0), _BRIEF)
        # Rounding alone should not make a job late: other neighbours may have the room.
        for turn in range(1, _MOST_TURNS):
            if not (could_fit and (beyond := _beyond(self.problem, self.years).sum())):
                break
            before = self.years.copy(), self._spend.copy()
            self._search(self._with_neighbours(blocks, turn), _BRIEF)
            if _beyond(self.problem, self.years).sum() > beyond:
                self.years, self._spend = before

    def _relax(self, blocks: NDArray) -> tuple[NDArray, float]:
        """Gives the typical price of each year's money, and the sum of the parts' optima."""
        parts, found = self._deal(blocks, self._part_size), []
        for number, part in enumerate(parts):
            problem, jobs = self.problem.of_blocks(part, self._share(parts[number:]))
            found.append(Programme(problem, self._aim).relax())
            self.years[jobs], self._spend[part], self._split[part] = found[-1][:3]
        prices = np.median([each.prices for each in found] or [self._prices], axis=0)
        return prices, sum(each.bound for each in found)

    def _search(self, blocks: NDArray, effort: tuple[float, int]) -> float:
        """Gives a bound for the last few blocks, which are searched together.

        Until they are few, the largest is settled alone, at the relaxation's prices and with all the money
        that is left: a share of the budget might not fit a whole job.
        """
        unlimited = np.isinf(self.problem.budget).all()
        while len(blocks) > 1 and self._size[blocks].sum() > _SEARCHED_SIZE:
            prices = None if unlimited else self._relax(blocks)[0]
            largest = blocks[[np.lexsort((self._size[blocks], self._split[blocks]))[-1]]]
            others = np.setdiff1d(blocks, largest)
            self._settle(largest, self._share([blocks]) - self._floor[others].sum(0), effort, prices)
            blocks = others
        return self._settle(blocks, self._share([blocks]), effort, None) if len(blocks) else 0.0

    def _settle(
        self, blocks: NDArray, budget: NDArray, effort: tuple[float, int], prices: NDArray | None
    ) -> float:
        problem, jobs = self.problem.of_blocks(blocks, budget)
        found = Programme(problem, self._aim).solve(*effort, prices)
        safe = problem.when_due() if self._aim.risk_price is None else problem.only_fixed()
        self.years[jobs] = found.years if found else safe
        self._spend[blocks] = problem.spend(self.years[jobs])
        return found.bound if found else -np.inf

    def _with_neighbours(self, blocks: NDArray, turn: int) -> NDArray:
        """Enough blocks to take up what rounding moves; on the first turn, every split one is among them."""
        # Multiples of the golden ratio spread the choice over the whole network.
        first = self._split[blocks] & (turn == 0)
        order = np.lexsort(((blocks * 0.618034 + turn / _MOST_TURNS) % 1, ~first))
        before = self._size[blocks[order]].cumsum() - self._size[blocks[order]]
        return np.sort(blocks[order][first[order] | (before < 0.6 * _SEARCHED_SIZE)])

    def _deal(self, blocks: NDArray, most: int) -> list[NDArray]:
        """Like cards, so that each part has some of every line."""
        n_parts = min(int(np.ceil(self._size[blocks].sum() / most)), len(blocks))
        return [blocks[first::n_parts] for first in range(n_parts)]

    def _share(self, parts: list[NDArray]) -> NDArray:
        """The first part's share of what the budget has left for all of these."""
        part, rest = parts[0], np.concatenate(parts)
        left = self.problem.budget - self._spend.sum(0) + (self._spend - self._floor)[rest].sum(0)
        wanted = (self._spend - self._floor).clip(0)
        mine, theirs = wanted[part].sum(0), wanted[rest].sum(0)
        # What is short is cut in proportion; what is spare is shared evenly.
        cut = np.divide(mine, theirs, out=np.zeros_like(mine), where=theirs > 0) * left.clip(0, theirs)
        return self._floor[part].sum(0) + cut + (left - theirs).clip(0) / len(parts)
