"""The life of a block diagram whose elements have ages. Times are hours in use.

Source: Sidorov, Sveshnikov and Sosnovskiy 2013, equations 3 to 7, extended to elements that wear out.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reliability import dm
from reliability.block_diagram import Diagram

Floats = NDArray[np.float64]

SHORTEST_H, LONGEST_H = 1e-6, 1e15
# Enough to narrow that range to one part in 10^10.
HALVINGS = 40
# Steps of 2.5 % over that range.
_TIMES_H = np.geomspace(SHORTEST_H, LONGEST_H, 2000)


@dataclass(frozen=True)
class Exponential:
    """A constant rate of failure: S(t) = exp(-λ t)."""

    rate_per_h: float

    def log_survival(self, time_h: Floats) -> Floats:
        """-λ t"""
        return -self.rate_per_h * time_h


@dataclass(frozen=True)
class Weibull:
    """S(t) = exp(-(t / scale)^shape); a shape over 1 wears out."""

    shape: float
    scale_h: float

    def log_survival(self, time_h: Floats) -> Floats:
        """-(t / scale)^shape"""
        with np.errstate(over="ignore"):
            return -((time_h / self.scale_h) ** self.shape)


@dataclass(frozen=True)
class DM:
    """The DM law of `reliability.dm`, with median `mu_h` and coefficient of variation about `nu`."""

    mu_h: float
    nu: float

    def log_survival(self, time_h: Floats) -> Floats:
        """log Φ((μ - t) / (ν sqrt(μt)))"""
        return dm.logsf(time_h, self.mu_h, self.nu)


@dataclass(frozen=True)
class Element:
    """A part with its law of failure."""

    law: Exponential | Weibull | DM
    # How many times faster it ages than its law says: the paper's `kd kt`, as in `exp(-λ t kd kt)`.
    severity: float = 1.0

    def hazard(self, age_h: ArrayLike, further_h: ArrayLike) -> Floats:
        """The failures to expect in a further time, if each is repaired to the state just before it."""
        start_h, end_h = np.multiply(age_h, self.severity), np.add(age_h, further_h) * self.severity
        return np.maximum(self.law.log_survival(start_h) - self.law.log_survival(end_h), 0)

    def failure(self, age_h: ArrayLike, further_h: ArrayLike) -> Floats:
        """The chance of failing within a further time, having survived to this age."""
        return -np.expm1(-self.hazard(age_h, further_h))

    def life_h(self, age_h: Floats, survival: float) -> Floats:
        """The further time that it survives with the given chance."""
        distinct_h, position = np.unique(age_h, return_inverse=True)
        return _time_to_reach(lambda further_h: self.failure(distinct_h, further_h), 1 - survival)[position]


@dataclass(frozen=True)
class System:
    """Ages are arrays of elements by units. Every element is taken to work now."""

    elements: tuple[Element, ...]
    diagram: Diagram

    def element_failure(self, ages_h: Floats, further_h: ArrayLike) -> Floats:
        """By element and unit, `1 - S(age + further) / S(age)`."""
        pairs = zip(self.elements, ages_h, strict=True)
        return np.array([element.failure(age_h, further_h) for element, age_h in pairs])

    def failure(self, ages_h: Floats, further_h: ArrayLike) -> Floats:
        """Each unit's chance of failing within a further time without service."""
        return self.diagram.failure(self.element_failure(ages_h, further_h))

    def life_h(self, ages_h: Floats, survival: float) -> Floats:
        """The further time that each unit survives with the given chance."""
        return _time_to_reach(lambda further_h: self.failure(ages_h, further_h), 1 - survival)

    def mean_life_h(self, ages_h: Floats) -> Floats:
        """Each unit's mean hours to failure without service, `∫ R(t) dt`; NaN if beyond reckoning.

        From new, and for a system that is renewed whenever it fails, this is its MTBF.
        """
        survival = np.array([1 - self.failure(unit[:, None], _TIMES_H) for unit in ages_h.T])
        # Rounding leaves a trace of survival, which the longest times would magnify.
        return np.where(
            survival[:, -1] < 1e-9,
            np.trapezoid(survival * (survival > 1e-12) * _TIMES_H, np.log(_TIMES_H)),
            np.nan,
        )

    def importance(self, ages_h: Floats, further_h: ArrayLike) -> tuple[Floats, Floats]:
        """Birnbaum's importance, and criticality: the share of the risk that a perfect element removes."""
        element_failure = self.element_failure(ages_h, further_h)
        birnbaum, risk = self.diagram.birnbaum(element_failure), self.diagram.failure(element_failure)
        return birnbaum, np.minimum(birnbaum * element_failure / np.where(risk > 0, risk, np.nan), 1)


def _time_to_reach(failure_by: Callable[[Floats], Floats], risk: float) -> Floats:
    """Bisection on the logarithm of time, all cases at once. NaN where the risk is never reached."""
    low_h, high_h = np.array(SHORTEST_H), np.array(LONGEST_H)
    for _ in range(HALVINGS):
        middle_h = np.sqrt(low_h * high_h)
        reached = failure_by(middle_h) >= risk
        low_h, high_h = np.where(reached, low_h, middle_h), np.where(reached, middle_h, high_h)
    return np.where(high_h < LONGEST_H, low_h, np.nan)
