"""What is believed of a fleet before its readings are seen. `model` defines the parameters.

The priors are weakly informative: each spread may be some three to five times its centre, either way, so that
a few units outvote it. Where no source is named, the figure is Wearline's own, chosen on the simulated fleets
in `validation/`. The shape has a mixture of normal priors, which differ in how far, and in what manner, the
paths may bend.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from reliability.degradation import model
from reliability.degradation.model import N_PARAMETERS, TIME_KNOTS, VALUE_KNOTS
from reliability.dm import Floats

Bends = list[tuple[float, float, float]]

# Mean and standard deviation. Values are in limits, and the random walks are per whole life.
_SCATTER = {
    # Wire gauges repeat within 0.05 mm (Elektrische Bahnen 105, 2007), about 0.015 of a wire's limit.
    model.NOISE: (np.log(0.007), 1.5),
    model.RELATIVE_NOISE: (np.log(0.002), 1.5),
    # Far below the ν of 0.64 in Fedukhin and Mukha 2022, which also covers the differences between units.
    model.VARIATION: (np.log(0.04), 1.2),
    model.DRIFT: (np.log(0.08), 1.2),
    model.START_SPREAD: (np.log(0.003), 1.5),
    # Between a variance that grows with the wear (0) and one that grows with the time (1).
    model.RATE_EXPONENT: (0.5, 0.5),
    model.START: (0.0, 1.0),
}
# Weight, size of a smooth bend, size of a free one.
_VALUE_BENDS = [(0.55, 0.03, 0.0), (0.2, 0.3, 0.15), (0.13, 1.2, 0.2), (0.08, 1.0, 1.0), (0.04, 1.5, 3.0)]
# Weight, spread of the logarithm of the power, size of a free bend.
_TIME_BENDS = [(0.6, 0.01, 0.0), (0.2, 0.15, 0.0), (0.12, 0.5, 0.05), (0.06, 0.2, 0.6), (0.02, 0.4, 2.0)]
# The standard deviation of a parameter that is held at its mean.
HELD = 1e-4
_NO_BEND = [(1.0, HELD / 2, 0.0)]
# Degrees of freedom of the scale by which one unit is rougher than another.
ROUGHNESS_DOF = 10.0
# Weights by standard deviation, of an inspection's offset (in limits) and of its gain.
# Two wire gauges within specification may differ by 0.16 mm (the same source), about 0.05 of the limit.
SHARED_OFFSETS = {0.0: 0.3, 0.002: 0.15, 0.006: 0.2, 0.018: 0.15, 0.05: 0.15, 0.12: 0.05}
SHARED_GAINS = {0.0: 0.6, 0.02: 0.15, 0.07: 0.15, 0.2: 0.1}


@dataclass(frozen=True)
class Mixture:
    """A prior of several normal components about one mean."""

    log_weights: Floats
    roots: Floats
    """A square root of each component's covariance."""

    def covariance(self, weights: Floats | None = None) -> Floats:
        """Of the mixture, with its own weights or with others."""
        weights = np.exp(self.log_weights) if weights is None else weights
        return np.tensordot(weights, self.roots @ self.roots.mT, 1)


@dataclass(frozen=True)
class Shapes:
    """Priors of rising freedom, which a search takes in turn."""

    straight: Mixture
    simple_from_zero: Mixture
    simple: Mixture
    full: Mixture


def prior_mean(noise: float | None) -> Floats:
    """The centre of the parameters' prior: a straight line. `noise` is a guess of the reading noise, in
    limits.
    """
    mean = np.zeros(N_PARAMETERS)
    mean[list(_SCATTER)] = [centre for centre, _ in _SCATTER.values()]
    if noise is not None:
        mean[model.NOISE] = np.log(max(noise, model.LEAST_NOISE))
    return mean


@cache
def mixtures(noise_guessed: bool, by_value: bool, by_age: bool) -> Shapes:
    """The normal mixtures, about `prior_mean`, for a line and for curves.

    `by_value` and `by_age` say what the rate may depend on. With `noise_guessed`, the noise is known to a
    factor of 1.6.
    """
    simple_in_value, in_value = ([(1.0, 1.2, 0.0)], _VALUE_BENDS) if by_value else (_NO_BEND, _NO_BEND)
    simple_in_time, in_time = ([(1.0, 0.5, 0.0)], _TIME_BENDS) if by_age else (_NO_BEND, _NO_BEND)
    return Shapes(
        _mixture(_NO_BEND, _NO_BEND, noise_guessed, [model.START]),
        _mixture(simple_in_value, simple_in_time, noise_guessed, [model.START]),
        _mixture(simple_in_value, simple_in_time, noise_guessed, [] if by_value else [model.START]),
        _mixture(in_value, in_time, noise_guessed, []),
    )


def _mixture(in_value: Bends, in_time: Bends, noise_guessed: bool, held: list[int]) -> Mixture:
    """The parameters in `held` stay at their prior mean."""
    weights, roots = [], []
    for (value_weight, smooth, free), (time_weight, power, free_in_time) in product(in_value, in_time):
        spread = np.full(N_PARAMETERS, HELD)
        spread[list(_SCATTER)] = [sd for _, sd in _SCATTER.values()]
        spread[model.POWER] = power
        spread[held] = HELD
        if noise_guessed:
            spread[model.NOISE] = 0.5
        covariance = np.diag(spread**2)
        covariance[model.VALUE_SLOPES, model.VALUE_SLOPES] += _bends(VALUE_KNOTS[1:], smooth, free)
        covariance[model.TIME_SLOPES, model.TIME_SLOPES] += _bends(TIME_KNOTS[1:], free_in_time, free_in_time)
        weights.append(value_weight * time_weight)
        roots.append(np.linalg.cholesky(covariance))
    return Mixture(np.log(weights), np.array(roots))


def _bends(knots: Floats, smooth: float, free: float) -> Floats:
    """Covariance of a warp's log slope at its knots, relative to that at 0."""
    # A rate exponential in the level, or a power of it as in Paris' law of crack growth.
    laws = np.array([knots, np.log1p(knots / 0.25) / np.log(5)])
    low, high = np.minimum.outer(knots, knots), np.maximum.outer(knots, knots)
    # An integrated random walk carries a bend on past the data; a plain one allows a knee or a run-in.
    carried = low**2 * (3 * high - low) / 2
    return smooth**2 * laws.T @ laws / 2 + free**2 * (carried + np.sqrt(low)) / 4
