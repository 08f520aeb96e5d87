"""The fleet's parameters: the shape that its paths share, and how they stray from it.

Two increasing maps straighten the paths: `progress` of the value and `clock` of the time. Between them a
unit moves at its own rate, with a random walk in its progress and another in its rate, and is read with
noise. A `Model` holds several candidate parameter vectors, one per row, so that one pass gives derivatives.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reliability.degradation.paths import Ints, Paths
from reliability.dm import Floats

VALUE_KNOTS = np.array([0, 0.04, 0.1, 0.16, 0.22, 0.28, 0.35, 0.44, 0.54, 0.66, 0.8, 1.0, 1.3, 2.0])
TIME_KNOTS = np.array([0, 0.1, 0.35, 0.7, 1.1, 2.0])

# Places in a parameter vector. The first five are logarithms of standard deviations.
NOISE, RELATIVE_NOISE, VARIATION, DRIFT, START_SPREAD, RATE_EXPONENT, START, TILT, BOW, POWER = range(10)
SPREADS = slice(NOISE, RATE_EXPONENT)
SHARED = [TILT, BOW]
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
    parameters: Floats
    typical_rate: float
    """A rough rate of the fleet, against which a unit counts as fast or slow."""

    def __getitem__(self, place: int) -> Floats:
        return self.parameters[:, place, None]

    def variance(self, place: int) -> Floats:
        return np.exp(2 * self[place])

    def noise_variance(self, value: Floats) -> Floats:
        return (
            LEAST_NOISE**2 + self.variance(NOISE) + self.variance(RELATIVE_NOISE) * np.clip(value, 0, 2) ** 2
        )

    def wander(self, rate: Floats) -> Floats:
        """Variance that the random walk adds per unit of progress, for a unit of this rate."""
        return np.exp(2 * self[VARIATION] + self[RATE_EXPONENT] * np.log(rate / self.typical_rate))

    @property
    def start(self) -> Floats:
        """The value at time 0 of a unit with no reading then: 0, unless the data insist."""
        return 0.002 * np.sinh(2 * self[START])

    def shared_error(self, paths: Paths) -> Floats:
        """At each reading, the tilt and bow that the surveys' own errors give to all the paths alike."""
        place = 2 * paths.step / np.maximum(paths.count[paths.unit] - 1, 1) - 1
        return usual_tilt(paths.count)[paths.unit] * (self[TILT] * place + self[BOW] * (2 * place**2 - 1))

    @cached_property
    def progress(self) -> Warp:
        return Warp(self.parameters[:, VALUE_SLOPES] @ _VALUE_HATS)

    @cached_property
    def _time_warp(self) -> Warp:
        return Warp(self.parameters[:, TIME_SLOPES] @ _TIME_HATS)

    def clock(self, time: Floats) -> Floats:
        return np.maximum(self._time_warp(time), 0) ** np.exp(self[POWER])

    def time_at(self, clock: Floats) -> Floats:
        return self._time_warp.inverse(clock ** np.exp(-self[POWER]))

    def speed(self, time: Floats, value: Floats) -> Floats:
        """Value gained per unit of time by a unit whose rate is 1."""
        warped, slope = self._time_warp.with_slope(np.maximum(time, 1e-3))
        power = np.exp(self[POWER])
        return power * warped ** (power - 1) * slope / self.progress.with_slope(value)[1]


def usual_tilt(surveys: Ints) -> Floats:
    """How far the errors of so many surveys usually move each end of a line fitted through them."""
    return _SURVEY_ERROR * np.sqrt(3 * (surveys - 1) / (surveys * (surveys + 1)))


def nudged(parameters: Floats) -> Floats:
    """The parameters, followed by a copy for each of them with that one raised."""
    return parameters + _NUDGE * np.eye(N_PARAMETERS + 1, N_PARAMETERS, k=-1)


def derivative(by_candidate: Floats) -> Floats:
    """The derivative by each parameter, of something computed for the `nudged` candidates."""
    return (by_candidate[1:] - by_candidate[0]) / _NUDGE
