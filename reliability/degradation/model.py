"""The fleet's model: the shape that its paths share, and how they stray from it.

Throughout the package, values are in limits (0 when new, 1 at the fleet's limit) and times in ages of an old
unit. Two increasing maps straighten the paths: `progress` x = g(value) and `clock` s = h(time). Over a step Δ
of the clock, a unit's progress x and rate r follow the local linear trend (Durbin and Koopman, Time Series
Analysis by State Space Methods), and inspection j reads y:

    x' = x + r Δ + u + ∫v     var u = ν² (ρ / typical rate)^κ ρ Δ     uneven wear
    r' = r + v                var v = δ² ρ³ Δ                         drift of the rate
    g(y) = x + a[j] + b[j] x + g'(y) e     var e = σ² + (τ y)²        shared error, and the unit's own noise

ρ is a rough figure for the unit's own rate. σ is `NOISE`, τ `RELATIVE_NOISE`, ν `VARIATION`, δ `DRIFT` and κ
`RATE_EXPONENT`. A dated unit starts from x = 0, give or take `START_SPREAD`, and every rate starts diffuse.
With g and h straight and δ = 0, the time to the limit is that of the DM distribution (Fedukhin and Mukha
2022).

A `Model` holds several candidate parameter vectors, one per row, so that one pass gives derivatives.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability.degradation.paths import Ints
from reliability.dm import Floats

VALUE_KNOTS = np.array([0, 0.04, 0.1, 0.16, 0.22, 0.28, 0.35, 0.44, 0.54, 0.66, 0.8, 1.0, 1.3, 2.0])
TIME_KNOTS = np.array([0, 0.1, 0.35, 0.7, 1.1, 2.0])

# Places in a parameter vector. The first five are logarithms of standard deviations.
NOISE, RELATIVE_NOISE, VARIATION, DRIFT, START_SPREAD, RATE_EXPONENT, START, POWER = range(8)
SPREADS = slice(NOISE, RATE_EXPONENT)
TIME_SLOPES = slice(POWER + 1, POWER + len(TIME_KNOTS))
VALUE_SLOPES = slice(TIME_SLOPES.stop, TIME_SLOPES.stop + len(VALUE_KNOTS) - 1)
N_PARAMETERS = VALUE_SLOPES.stop

# In limits. Exact data must not drive the noise to zero.
LEAST_NOISE = 1e-4
_NUDGE = 1e-5
# In limits: the usual size of an error that one survey makes on all units.
_SURVEY_ERROR = 0.005

# A warp is linear on each of these cells, which are even in the square root and so finest near 0.
_CELLS = 128
_EDGES = 2.0 * np.linspace(0, 1, _CELLS + 1) ** 2


def _hats(knots: Floats) -> Floats:
    middles = (_EDGES[:-1] + _EDGES[1:]) / 2
    return np.array([np.interp(middles, knots, hat) for hat in np.eye(len(knots))[1:]])


_VALUE_HATS, _TIME_HATS = _hats(VALUE_KNOTS), _hats(TIME_KNOTS)


class Warp:
    """Increasing maps that fix 0 and 1, given the logarithm of their slope on each cell."""

    def __init__(self, log_slopes: Floats) -> None:
        self._slopes = np.exp(log_slopes)
        self._heights = np.cumsum(self._slopes * np.diff(_EDGES), axis=1)
        self._intercepts = self._heights - self._slopes * _EDGES[1:]
        at_one = self(np.ones(1))
        for table in (self._slopes, self._heights, self._intercepts):
            table /= at_one

    def __call__(self, x: Floats) -> Floats:
        return self.with_slope(x)[0]

    def with_slope(self, x: Floats) -> tuple[Floats, Floats]:
        """The map and its derivative at `x`, a row per candidate."""
        cell = np.fmin(np.sqrt(np.fmax(x, 0) / _EDGES[-1]) * _CELLS, _CELLS - 1).astype(np.intp)
        slope = self._slopes.take(cell, axis=1)
        return self._intercepts.take(cell, axis=1) + slope * x, slope

    def inverse(self, y: Floats) -> Floats:
        """`y` has a leading axis of candidates, as the results of the map do."""
        x = np.empty_like(y)
        for row, heights in enumerate(self._heights):
            cell = np.searchsorted(heights[:-1], y[row])
            x[row] = (y[row] - self._intercepts[row, cell]) / self._slopes[row, cell]
        return x


@dataclass(frozen=True)
class Model:
    """One or more sets of the fleet's parameters, a row each."""

    parameters: Floats
    typical_rate: float
    """A rough rate of the fleet, against which a unit counts as fast or slow."""

    def __getitem__(self, place: int) -> Floats:
        return self.parameters[:, place, None]

    def variance(self, place: int) -> Floats:
        """The square of the standard deviation whose logarithm is at `place`."""
        return np.exp(2 * self[place])

    def noise_variance(self, value: Floats) -> Floats:
        """Of one reading, in limits squared: σ² + (τ y)²."""
        return (
            LEAST_NOISE**2 + self.variance(NOISE) + self.variance(RELATIVE_NOISE) * np.clip(value, 0, 2) ** 2
        )

    def diffusion(self, rate: Floats) -> Floats:
        """Variance that the random walk adds per unit of progress, for a unit of this rate."""
        return np.exp(2 * self[VARIATION] + self[RATE_EXPONENT] * np.log(rate / self.typical_rate))

    wander = diffusion  # Deprecated name.

    @property
    def start(self) -> Floats:
        """The value at time 0 of a unit with no reading then: 0, unless the data insist."""
        return 0.002 * np.sinh(2 * self[START])

    @cached_property
    def progress(self) -> Warp:
        """The map g from value to progress."""
        return Warp(self.parameters[:, VALUE_SLOPES] @ _VALUE_HATS)

    @cached_property
    def _time_warp(self) -> Warp:
        return Warp(self.parameters[:, TIME_SLOPES] @ _TIME_HATS)

    def clock(self, time: Floats) -> Floats:
        """The straightened time s = h(time)."""
        return np.maximum(self._time_warp(time), 0) ** np.exp(self[POWER])

    def time_at(self, clock: Floats) -> Floats:
        """The inverse of `clock`."""
        return self._time_warp.inverse(clock ** np.exp(-self[POWER]))

    def speed(self, time: Floats, value: Floats) -> Floats:
        """Value gained per unit of time by a unit whose rate is 1."""
        warped, slope = self._time_warp.with_slope(np.maximum(time, 1e-3))
        power = np.exp(self[POWER])
        return power * warped ** (power - 1) * slope / self.progress.with_slope(value)[1]


def usual_tilt(surveys: Ints) -> Floats:
    """How far, in limits, the errors of n evenly spaced surveys usually move each end of a line through them.

    The standard error of a least-squares slope times half the span: `0.005 sqrt(3 (n - 1) / (n (n + 1)))`.
    """
    return _SURVEY_ERROR * np.sqrt(3 * (surveys - 1) / (surveys * (surveys + 1)))


def nudged(parameters: Floats) -> Floats:
    """The parameters θ, followed by θ + ε eᵢ for each of them: the candidates that `derivative` needs."""
    return parameters + _NUDGE * np.eye(N_PARAMETERS + 1, N_PARAMETERS, k=-1)


def derivative(by_candidate: Floats) -> Floats:
    """The forward difference `(f(θ + ε eᵢ) - f(θ)) / ε` of something computed for the `nudged` candidates."""
    return (by_candidate[1:] - by_candidate[0]) / _NUDGE
