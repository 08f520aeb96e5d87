"""The jobs to be planned, and what any choice of years for them costs and risks.

A choice of years is an integer array with an entry per job: 0 is the plan's first year, and `n_years` means
that the job is not done within the plan.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from statistics import NormalDist

import numpy as np
import scipy
from numpy.typing import NDArray

NONE = -1
_Z90 = NormalDist().inv_cdf(0.9)


@dataclass(frozen=True)
class Jobs:
    """An entry per job. Each job mends one limit; a renewal also mends those of its section's inserts."""

    # Without the possession, in any one currency.
    cost: NDArray
    # Jobs of one block, done in one year, share one possession. Blocks are numbered from 0.
    block: NDArray
    # For an insert, the index of its section's renewal, which is in the same block; else NONE.
    renewal: NDArray
    # job x (p10, p50, p90): when the limit is reached, in years from the start of the first year.
    limit_years: NDArray
    # How long the thing that is taken out lasts from new.
    full_life_years: NDArray
    # The only year in which the job may be done, unless a renewal has mended it by then; or NONE.
    fixed_year: NDArray
    # Its year in the last plan, or NONE.
    previous_year: NDArray

    def __len__(self) -> int:
        return len(self.cost)


@dataclass(frozen=True)
class Problem:
    """The jobs to plan, with the costs of possessions and the yearly budget."""

    jobs: Jobs
    # By block.
    possession_cost: NDArray
    # By year; infinite where there is none.
    budget: NDArray
    # A year, as a share.
    discount_rate: float

    @property
    def n_years(self) -> int:
        return len(self.budget)

    @cached_property
    def due_year(self) -> NDArray:
        """The year of each job's 10 % life: 0 if that has passed, `n_years` if it is after the plan."""
        return np.floor(self.jobs.limit_years[:, 0]).clip(0, self.n_years).astype(int)

    @cached_property
    def discount(self) -> NDArray:
        """(1 + discount_rate)^-t, for each year t and the one after the plan."""
        return (1 + self.discount_rate) ** -np.arange(self.n_years + 1.0)

    @cached_property
    def job_costs(self) -> NDArray:
        """job x year: the discounted cost with the life thrown away, in the currency of `cost`.

        cost · (1 + max(p50 - t - 1/2, 0) / full life) · discount(t): what is taken out in the middle of year
        t is written off in a straight line. A job that is due but not done is charged to the year after the
        plan, with a possession. One that is not yet due is credited with the later job that it spares.
        """
        jobs, years = self.jobs, np.arange(self.n_years + 1)
        unused = ((jobs.limit_years[:, [1]] - years - 0.5) / jobs.full_life_years[:, None]).clip(0, 1)
        costs = jobs.cost[:, None] * (1 + unused) * self.discount
        costs[:, -1] += self.possession_cost[jobs.block] * self.discount[-1]
        later = self.due_year == self.n_years
        spared = jobs.cost[later] * (1 + self.discount_rate) ** -np.floor(jobs.limit_years[later, 0])
        costs[later] -= spared[:, None]
        costs[later, -1] = 0
        return costs

    @cached_property
    def risks_years(self) -> NDArray:
        """job x year: the expected time past its limit that is added by mending it only in that year.

        The sum of F(k + 1/2) over the years k from the one after it is due, where F is a normal distribution
        with each side fitted to its own quantile.
        """
        low, middle, high = self.jobs.limit_years.T[:, :, None]
        years = np.arange(self.n_years + 1)
        past = years + 0.5 - middle
        spread = np.where(past < 0, middle - low, high - middle).clip(1e-3) / _Z90
        return np.cumsum(scipy.special.ndtr(past / spread) * (years > self.due_year[:, None]), axis=1)

    def mended_in(self, years: NDArray) -> NDArray:
        """The year in which each job's limit is dealt with, by the job itself or by its section's renewal."""
        renewal = self.jobs.renewal
        return np.where(renewal == NONE, years, np.minimum(years, years[renewal]))

    def is_needless(self, years: NDArray) -> NDArray:
        """The inserts whose section is renewed no later."""
        renewed = np.where(self.jobs.renewal == NONE, self.n_years, years[self.jobs.renewal])
        return (renewed <= years) & (renewed < self.n_years)

    def possessions(self, years: NDArray) -> NDArray:
        """block x year: whether the block has work."""
        taken = np.zeros((len(self.possession_cost), self.n_years + 1), bool)
        taken[self.jobs.block, years] = True
        return taken[:, :-1]

    def spend(self, years: NDArray) -> NDArray:
        """block x year: the money for jobs and possessions, not discounted."""
        spent = np.zeros((len(self.possession_cost), self.n_years + 1))
        np.add.at(spent, (self.jobs.block, years), self.jobs.cost)
        return spent[:, :-1] + self.possessions(years) * self.possession_cost[:, None]

    def cost(self, years: NDArray) -> float:
        """The discounted cost of the jobs, the life thrown away and the possessions."""
        own = self.job_costs[np.arange(len(years)), years][~self.is_needless(years)].sum()
        return float(own + self.possession_cost @ self.possessions(years) @ self.discount[:-1])

    def risk_years(self, years: NDArray) -> NDArray:
        """For each job's limit, the expected time past it that lateness adds."""
        return self.risks_years[np.arange(len(years)), self.mended_in(years)]

    def when_due(self) -> NDArray:
        """Each job in the year of its 10 % life, or in its fixed year, whatever the budget."""
        fixed = self.jobs.fixed_year
        return self.without_needless(np.where(fixed == NONE, self.due_year, fixed))

    def only_fixed(self) -> NDArray:
        """The work that no budget can put off."""
        fixed = self.jobs.fixed_year
        return self.without_needless(np.where(fixed == NONE, self.n_years, fixed))

    def without_needless(self, years: NDArray) -> NDArray:
        """The same years, less the inserts whose section is renewed no later."""
        return np.where(self.is_needless(years), self.n_years, years)

    def of_blocks(self, blocks: NDArray, budget: NDArray) -> tuple["Problem", NDArray]:
        """The problem of some blocks alone, given in rising order, and the indices of its jobs."""
        chosen = np.flatnonzero(np.isin(self.jobs.block, blocks))
        jobs = Jobs(*(getattr(self.jobs, field.name)[chosen] for field in fields(Jobs)))
        jobs = replace(
            jobs,
            block=np.searchsorted(blocks, jobs.block),
            renewal=np.where(jobs.renewal == NONE, NONE, np.searchsorted(chosen, jobs.renewal)),
        )
        return Problem(jobs, self.possession_cost[blocks], budget, self.discount_rate), chosen
