"""Learning the fleet's parameters: a straight line, unless a curve earns its place.

Only how each unit moves on from its own earlier readings counts. Comparing old units with young ones
would mislead, since the fast ones among the old have been renewed.
"""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import scipy

from reliability.degradation import priors
from reliability.degradation._likelihood import Likelihood, evaluate
from reliability.degradation._search import fisher_scoring, weigh
from reliability.degradation._shared_error import SharedError
from reliability.degradation.model import LEAST_NOISE, N_PARAMETERS, NOISE, SPREADS, VALUE_KNOTS, Model
from reliability.degradation.paths import Paths
from reliability.degradation.priors import Shapes
from reliability.degradation.screening import (
    distance_between_paths,
    is_cohort,
    is_glimpse,
    without_last_leaps,
    without_odd_units,
)
from reliability.dm import Floats

# The logarithm of the Bayes factor by which a curve must beat the line: "strong" in Kass and Raftery 1995.
_EARNED = 3.0
# As a share of the value. On one path, level and age cannot be told apart and a bend in the one could cancel
# any bend in the other, so only age is used.
_ONE_PATH, _CLOSE_PATHS = 0.025, 0.12
# Units on close paths, or all of one age, repeat each other: more of them add bias rather than evidence.
_MOST_ALIKE_UNITS = 120
# In limits; what happens well past the limit says little about the way there.
_FAR_PAST_LIMIT = 1.25
_SAMPLE_READINGS = (3_000, 10_000)
_LEAST_UNITS = 60


@dataclass(frozen=True)
class Learned:
    """The fleet's model, the covariance of its parameters, and each inspection's shared error."""

    model: Model
    covariance: Floats
    shared: SharedError = field(default_factory=SharedError)


def sample(paths: Paths) -> Paths:
    """The readings to learn from: an even spread of the units, whatever their ids or the order of rows."""
    far = paths.value > _FAR_PAST_LIMIT
    # Readings stop with the first of the final run of far ones; a lone spike stops nothing.
    count = np.minimum(paths.step[paths.peak(np.where(far, -1.0, paths.step))] + 2, paths.count)
    count -= paths.value[paths.at(count - 1)] > VALUE_KNOTS[-1]
    # What stands still beyond the limit, such as a fitting, is not wearing.
    first = paths.value[: len(count)]
    stuck = (first >= 1) & (paths.value[paths.last] < _FAR_PAST_LIMIT * first)
    useful = np.flatnonzero((count > 1 + ~paths.age_known) & ~stuck)
    dated = useful[paths.age_known[useful]]
    budget = np.clip(len(paths.time) // 25, *_SAMPLE_READINGS)
    if count[dated].sum() >= min(budget, count[useful].sum()) / 4:
        useful = dated
    chosen = paths.spread_of(useful, max(_LEAST_UNITS, budget * len(useful) // max(count[useful].sum(), 1)))
    return paths.take(chosen, count[chosen])[0]


def learn(paths: Paths, typical_rate: float, noise: float | None) -> Learned:
    """The posterior mode of the parameters in `model`, their covariance, and the inspections' shared errors.

    A curve stands only if its Bayes factor over the straight line exceeds 20 (Kass and Raftery 1995). `paths`
    come from `sample`, and may be empty. `typical_rate` is in limits per time, and `noise` is a guess of the
    reading noise, in limits.
    """
    mean = priors.prior_mean(noise)
    if not len(paths.count):
        full = priors.mixtures(noise is not None, by_value=True, by_age=True).full
        return Learned(Model(mean[None], typical_rate), full.covariance())

    paths = without_last_leaps(paths, Model(mean[None], typical_rate))
    start = mean.copy()
    rough_noise = max(_rough_noise(paths) or float(np.exp(mean[NOISE])), LEAST_NOISE)
    start[NOISE] = np.log(rough_noise)
    paths = without_odd_units(paths, Model(start[None], typical_rate))
    # Ages inferred from the readings cannot show how the rate depends on age.
    by_age = bool(paths.age_known.all())
    apart = distance_between_paths(paths, rough_noise) if by_age else np.inf
    if apart < _CLOSE_PATHS or (by_age and is_glimpse(paths) and is_cohort(paths)):
        chosen = paths.spread_of(np.arange(len(paths.count)), _MOST_ALIKE_UNITS)
        paths = paths.take(chosen, paths.count[chosen])[0]
    shapes = priors.mixtures(noise is not None, by_value=apart > _ONE_PATH, by_age=by_age)
    fit, covariance = _line_or_curve(paths, typical_rate, start, mean, shapes)
    parameters = fit.parameters.copy()
    # A variance that the readings leave in doubt is on average larger than its likeliest value.
    parameters[SPREADS] += np.minimum(np.diag(covariance)[SPREADS], 0.5) / 2
    return Learned(Model(parameters[None], typical_rate), covariance, fit.shared)


def _line_or_curve(
    paths: Paths, typical_rate: float, start: Floats, mean: Floats, shapes: Shapes
) -> tuple[Likelihood, Floats]:
    """The fit that stands, and the covariance of its parameters."""
    likelihood, every = partial(evaluate, paths, typical_rate), np.arange(N_PARAMETERS)
    at_face_value = partial(
        evaluate, replace(paths, inspection=np.full_like(paths.inspection, -1)), typical_rate
    )
    line = fisher_scoring(likelihood, start, mean, shapes.straight.covariance())
    at_line = likelihood(line.likelihood.parameters, every)
    about_line = weigh(replace(at_line, gradient=np.zeros(N_PARAMETERS)), mean, shapes.full)[2]
    # The first component is all but straight. If the readings only favour it, there is no curve to seek.
    if not at_line.shared.sd.any() and weigh(at_line, mean, shapes.full)[0][0] > np.exp(
        shapes.full.log_weights[0]
    ):
        return at_line, about_line
    # Simple laws first: from afar, offsets and free bends can imitate one and trap the search.
    curve = fisher_scoring(at_face_value, start, mean, shapes.simple_from_zero.covariance())
    curve = fisher_scoring(likelihood, curve.likelihood.parameters, mean, shapes.simple.covariance())
    weights = weigh(likelihood(curve.likelihood.parameters, every), mean, shapes.full)[0]
    curve = fisher_scoring(likelihood, curve.likelihood.parameters, mean, shapes.full.covariance(weights))
    # Choosing the kind of bend by the readings has its price too.
    gain = (
        curve.log_evidence
        - line.log_evidence
        - scipy.special.rel_entr(weights, np.exp(shapes.full.log_weights)).sum()
    )
    if gain > _EARNED:
        return curve.likelihood, weigh(curve.likelihood, mean, shapes.full)[2]
    # A curve that the readings cannot rule out stays in the band.
    bend = curve.likelihood.parameters - line.likelihood.parameters
    bend[SPREADS] = 0
    return at_line, about_line + max(gain, 0) / _EARNED * np.outer(bend, bend)


def _rough_noise(paths: Paths) -> float:
    """From how far readings lie off the line through their neighbours; 0 if no unit has three."""
    after = np.flatnonzero(paths.step > 1)
    middle = paths.previous[after]
    before = paths.previous[middle]
    share = (paths.time[middle] - paths.time[before]) / (paths.time[after] - paths.time[before])
    off = paths.value[middle] - (1 - share) * paths.value[before] - share * paths.value[after]
    return float(np.quantile(np.abs(off) * np.sqrt(paths.weight[middle]), 0.6)) if len(after) > 3 else 0.0
