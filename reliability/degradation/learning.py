"""Learning the fleet's parameters by Fisher scoring, averaged over the priors by their evidence.

Only how each unit moves on from its own earlier readings counts. Comparing old units with young ones
would mislead, since the fast ones among the old have been renewed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reliability.degradation import kalman, priors
from reliability.degradation.model import (
    LEAST_NOISE,
    N_PARAMETERS,
    NOISE,
    SHARED,
    SPREADS,
    VALUE_KNOTS,
    Model,
    derivative,
    nudged,
)
from reliability.degradation.paths import Paths
from reliability.degradation.priors import Mixture, Shapes
from reliability.degradation.screening import (
    distance_between_paths,
    is_cohort,
    is_glimpse,
    without_last_leaps,
    without_odd_units,
)
from reliability.dm import Floats

# Some units are rougher than others: each has its own scale, which makes its surprises Student's t.
ROUGHNESS_DOF = 10.0

_MOST_PASSES = 30
_LONGEST_STEP = 1.5
# In squared standard errors.
_NEAR, _SETTLED = 20.0, 0.3
# In log likelihood: what a bend must gain over the straight line.
_CLEARLY_BETTER = 8.0
# As shares of the value. On one path, level and age cannot be told apart and a bend in the one could cancel
# any bend in the other, so only age is used.
_ONE_PATH, _CLOSE_PATHS = 0.025, 0.12
# Units on close paths, or all of one age, repeat each other: more of them add bias rather than evidence.
_MOST_ALIKE_UNITS = 120
# In limits.
_NEARLY_EXACT = 5e-4
# In limits; what happens well past the limit says little about the way there.
_FAR_PAST_LIMIT = 1.25
_SAMPLE_READINGS = (3_000, 10_000)
_LEAST_UNITS = 60


@dataclass(frozen=True)
class Learned:
    model: Model
    covariance: Floats


@dataclass(frozen=True)
class _Likelihood:
    parameters: Floats
    log: float
    gradient: Floats
    information: Floats


def sample(paths: Paths) -> Paths:
    """The readings to learn from: an even spread of the units, whatever their ids or the order of rows."""
    far = paths.value > _FAR_PAST_LIMIT
    # Readings stop with the first of the final run of far ones; a lone spike stops nothing.
    count = np.minimum(paths.step[paths.peak(np.where(far, -1.0, paths.step))] + 2, paths.count)
    count -= paths.value[paths.at(count - 1)] > VALUE_KNOTS[-1]
    useful = np.flatnonzero(count > 1 + ~paths.age_known)
    dated = useful[paths.age_known[useful]]
    budget = np.clip(len(paths.time) // 25, *_SAMPLE_READINGS)
    if count[dated].sum() >= min(budget, count[useful].sum()) / 4:
        useful = dated
    chosen = paths.spread_of(useful, max(_LEAST_UNITS, budget * len(useful) // max(count[useful].sum(), 1)))
    return paths.take(chosen, count[chosen])[0]


def learn(paths: Paths, typical_rate: float, noise: float | None) -> Learned:
    """`paths` come from `sample`, and may be empty. `noise` is a guess of the reading noise, in limits."""
    mean = priors.prior_mean(noise)
    if not len(paths.count):
        full = priors.mixtures(noise is not None, by_value=True, by_age=True).full
        nothing = _Likelihood(mean, 0.0, np.zeros(N_PARAMETERS), np.zeros((N_PARAMETERS, N_PARAMETERS)))
        return Learned(Model(mean[None], typical_rate), _posterior(nothing, mean, full)[1])

    paths = without_last_leaps(paths, Model(mean[None], typical_rate))
    start = mean.copy()
    rough_noise = max(_rough_noise(paths) or float(np.exp(mean[NOISE])), LEAST_NOISE)
    start[NOISE] = np.log(rough_noise)
    paths = without_odd_units(paths, Model(start[None], typical_rate))
    # Ages inferred from the readings cannot show how the rate depends on age.
    by_age = bool(paths.age_known.all())
    apart = distance_between_paths(paths, rough_noise) if by_age else np.inf
    alike = apart < _CLOSE_PATHS or (by_age and is_glimpse(paths) and is_cohort(paths))
    if alike:
        chosen = paths.spread_of(np.arange(len(paths.count)), _MOST_ALIKE_UNITS)
        paths = paths.take(chosen, paths.count[chosen])[0]
    shapes = priors.mixtures(noise is not None, by_value=apart > _ONE_PATH, by_age=by_age)
    wary = alike or rough_noise < _NEARLY_EXACT
    parameters, covariance = _search(partial(_likelihood, paths, typical_rate), start, mean, shapes, wary)
    # A variance that the readings leave in doubt is on average larger than its likeliest value.
    parameters[SPREADS] += np.minimum(np.diag(covariance)[SPREADS], 0.5) / 2
    # To each unit by itself, the error that they share is more noise.
    shared = np.mean(Model(parameters[None], typical_rate).shared_error(paths) ** 2)
    parameters[NOISE] = np.log(np.exp(2 * parameters[NOISE]) + shared) / 2
    return Learned(Model(parameters[None], typical_rate), covariance)


def _search(
    likelihood: Callable[[Floats], _Likelihood], start: Floats, mean: Floats, shapes: Shapes, wary: bool
) -> tuple[Floats, Floats]:
    """The parameters and their covariance. If `wary`, the straight line stands unless clearly beaten."""
    first = likelihood(start)
    if wary:
        # While the variances are far too large, any bend that shrinks them looks like a gain.
        first, _ = _climb(likelihood, first, mean, shapes.straight, _SETTLED)
    # Simple laws first: from afar, a free bend can imitate one well enough to trap the search.
    near, _ = _climb(likelihood, first, mean, shapes.simple, _NEAR)
    top, covariance = _climb(likelihood, near, mean, shapes.full, _SETTLED)
    if wary:
        line, _ = _climb(likelihood, first, mean, shapes.straight_with_shared_error, _SETTLED)
        if (gain := _merit(top) - _merit(line)) < _CLEARLY_BETTER:
            covariance = _posterior(replace(line, gradient=0 * line.gradient), mean, shapes.full)[1]
            # The curve that was turned down stays in the band, the more so the nearer it came.
            bend = top.parameters - line.parameters
            bend[SPREADS] = 0
            return line.parameters.copy(), covariance + max(gain, 0) / _CLEARLY_BETTER * np.outer(bend, bend)
    return top.parameters.copy(), covariance


def _merit(fit: _Likelihood) -> float:
    """The log likelihood, less the price of the shared error that it assumes."""
    return fit.log - float(np.sum(fit.parameters[SHARED] ** 2)) / 2


def _climb(
    likelihood: Callable[[Floats], _Likelihood], here: _Likelihood, mean: Floats, prior: Mixture, until: float
) -> tuple[_Likelihood, Floats]:
    """Steps towards the posterior mean while it is further than `until`; also gives the covariance."""
    reach, taken = 1.0, np.zeros(N_PARAMETERS)
    for _ in range(_MOST_PASSES):
        target, covariance = _posterior(here, mean, prior)
        step = target - here.parameters
        pull = np.linalg.solve(covariance, step)
        if pull @ taken < -0.5 * pull @ step:
            reach /= 2  # swinging to and fro
        if reach * pull @ step < until:
            break
        step = reach * _tamed(step)
        there = likelihood(here.parameters + step)
        promised = float(here.gradient @ step - step @ here.information @ step / 2)
        if there.log - here.log > min(promised, 0) - 2:
            here, taken, reach = there, step, min(1.0, 1.5 * reach)
        else:
            reach /= 3
    return here, covariance


def _rough_noise(paths: Paths) -> float:
    """From how far readings lie off the line through their neighbours; 0 if no unit has three."""
    after = np.flatnonzero(paths.step > 1)
    middle = paths.previous[after]
    before = paths.previous[middle]
    share = (paths.time[middle] - paths.time[before]) / (paths.time[after] - paths.time[before])
    off = paths.value[middle] - (1 - share) * paths.value[before] - share * paths.value[after]
    return float(np.quantile(np.abs(off) * np.sqrt(paths.weight[middle]), 0.6)) if len(after) > 3 else 0.0


def _tamed(step: Floats) -> Floats:
    # Scoring a variance rather than its logarithm gets there in fewer passes.
    step = step.copy()
    step[SPREADS] = np.clip(np.log(np.maximum(1 + 2 * step[SPREADS], 0.15)) / 2, -1, _LONGEST_STEP)
    rest = step[SPREADS.stop :]
    rest /= max(1.0, np.abs(rest).max() / _LONGEST_STEP)
    return step


def _likelihood(paths: Paths, typical_rate: float, parameters: Floats) -> _Likelihood:
    models = Model(nudged(parameters), typical_rate)
    shared = models.shared_error(paths) if is_glimpse(paths) else np.zeros((1, 1))
    system = kalman.straighten(replace(paths, value=paths.value - shared[0]), models)
    system = replace(system, progress=system.progress - system.slope * (shared - shared[0]))
    _, track = kalman.run_filter(paths, system)
    # Back in value units, so that different warps can be compared.
    surprise = track.surprise / system.slope * paths.predicted
    log_variance = np.log(track.variance / system.slope**2)
    log_volume = paths.total(log_variance) - _log_vagueness(paths, system)
    log_variance *= paths.predicted
    misfit = kalman.misfit(paths, track)
    dof = ROUGHNESS_DOF + paths.spare
    log = -(log_volume + dof * np.log1p(misfit / ROUGHNESS_DOF)).sum(axis=1) / 2

    trust = (dof / (ROUGHNESS_DOF + misfit[0]))[paths.unit]
    of_mean = derivative(surprise) * np.sqrt(trust * np.exp(-log_variance[0]))
    of_variance = derivative(log_variance) * np.sqrt(dof / (dof + 2) / 2)[paths.unit]
    of_scale = derivative(paths.total(log_variance)) / np.sqrt(2 * (dof + 2))
    information = of_mean @ of_mean.T + of_variance @ of_variance.T - of_scale @ of_scale.T
    return _Likelihood(parameters, float(log[0]), derivative(log), information)


def _log_vagueness(paths: Paths, system: kalman.System) -> Floats:
    """Log variance that the vague start gives a unit's last reading, and its first if it is undated.

    Taking it out leaves the likelihood of the way between these. Given the first readings instead, whose
    noise weighs heavily, the likelihood would lean towards paths that slow down.
    """
    span = paths.total(system.interval * (paths.age_known[paths.unit] | (paths.step > 0)))
    at_last = kalman.VAGUE * (system.rough_rate * span / system.slope.take(paths.last, axis=1)) ** 2
    at_first = kalman.VAGUE / system.slope[:, : len(paths.count)] ** 2
    return np.log(at_last) + np.log(at_first) * ~paths.age_known


def _posterior(here: _Likelihood, prior_mean: Floats, prior: Mixture) -> tuple[Floats, Floats]:
    """Mean and covariance of the parameters, taking the log likelihood as quadratic."""
    offset, roots = here.parameters - prior_mean, prior.roots
    pull = here.gradient + here.information @ offset
    precision = np.eye(N_PARAMETERS) + roots.mT @ here.information @ roots
    covariances = roots @ np.linalg.solve(precision, roots.mT)
    means = covariances @ pull
    # Evidence as fit less penalty, from the present point: the textbook form cancels badly on exact data.
    moves = means - offset
    fit = moves @ here.gradient - np.sum(moves @ here.information * moves, axis=1) / 2
    penalty = np.sum(np.linalg.solve(roots, means[..., None]) ** 2, axis=(1, 2))
    evidence = prior.log_weights + fit - (penalty + np.linalg.slogdet(precision)[1]) / 2
    weights = np.exp(evidence - evidence.max())
    weights /= weights.sum()
    mean = weights @ means
    apart = means - mean
    return prior_mean + mean, np.tensordot(weights, covariances, 1) + (weights * apart.T) @ apart
