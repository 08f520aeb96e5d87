"""From a unit's state to the 10, 50 and 90 % points of the time that it has left."""

from dataclasses import dataclass, replace
from operator import attrgetter
from statistics import NormalDist

import numpy as np

from reliability.degradation import rates
from reliability.degradation._shared_error import SharedError
from reliability.degradation.learning import Learned
from reliability.degradation.model import DRIFT, Model, derivative, nudged, usual_tilt
from reliability.degradation.paths import Ints, Paths
from reliability.degradation.units import Estimates
from reliability.dm import Floats

Z90 = np.float64(NormalDist().inv_cdf(0.9))

_EARLY_LATE = np.array([[-1.0], [1.0]])
# A unit that has changed its rate is no longer like its group: this is the scale of its log rate.
_CHANGED_SCALE = 1.5
# The doubt about the shape is tabulated over the share of the limit used and the logarithm of the age.
_USED = np.linspace(0.03, 0.98, 20)
_LOG_AGES = np.linspace(-4, 1, 16)
_MOST_SURVEY_DOUBT = 0.5
_NOTHING = 1e-12


@dataclass(frozen=True)
class Outlook:
    """Each unit's way to its limit, on the model's clock."""

    level: Floats
    progress: Floats
    rate: Floats
    """Progress per clock."""
    left: Floats
    """The median clock left."""
    reach: Floats
    """Logarithms of the median over p10 and of p90 over the median, a row each."""
    level_uncertainty: Floats
    """How far the doubt about the present level alone moves p10 and p90."""
    departure: Floats
    """Logarithm of the present rate over the average since new; 0 for a unit that is `faster`."""

    blur = property(attrgetter("level_uncertainty"), doc="Deprecated name.")


def outlook(model: Model, own: Estimates, prior: rates.RatePrior, limit: Floats) -> Outlook:
    """The clock left, (g(limit) - x) / r, at the 10, 50 and 90 % points of each unit's rate. `limit` is in
    limits.

    Wear to come widens it as the DM distribution does (Fedukhin and Mukha 2022), by 2 asinh(z ν / 2) in the
    logarithm.
    """
    state, evidence = own.state, own.evidence
    scale = np.where(own.faster, np.maximum(prior.scale, _CHANGED_SCALE), prior.scale)
    rate = rates.rate_quantiles(evidence, replace(prior, scale=scale))[::-1]
    rate[0] = np.maximum(rate[0], own.suspected_rate)

    # Had the rate been higher, the same readings would put the unit further along.
    lean = state.covariance / state.rate_variance
    progress = state.progress + np.where(evidence.informed, lean * (rate - state.rate), 0.0)
    level_uncertainty = np.sqrt(
        np.maximum(state.progress_variance - lean * state.covariance, 0) * own.roughness
    )
    to_go = np.maximum(model.progress(limit)[0] - progress, _NOTHING)
    left = to_go / rate

    walks = model.diffusion(rate[1])[0] / to_go[1] + model.variance(DRIFT)[0] * to_go[1] / 3
    # The DM distribution's own quantiles, on a logarithmic scale.
    by_walks = np.minimum(2 * np.arcsinh(Z90 * np.sqrt(walks * own.roughness) / 2), 3)
    reach = np.hypot(np.log(left[::2] / left[1]), by_walks)
    average = np.maximum(progress[1] - own.start, _NOTHING) / np.maximum(own.clock, _NOTHING)
    departure = np.clip(np.log(rate[1] / average), -1, 1) * (evidence.informed & ~own.faster)
    level = model.progress.inverse(progress[1:2])[0]
    return Outlook(level, progress[1], rate[1], left[1], reach, Z90 * level_uncertainty / rate[1], departure)


def with_survey_doubt(
    ahead: Outlook, paths: Paths, model: Model, shared: SharedError | None = None
) -> Outlook:
    """Widens the band by the errors that inspections make on all units, which no unit's own scatter shows.

    Their trend passes for wear: the standard error that they give to a least-squares rate is added in
    quadrature. An undated unit's rate rests on its readings alone, so it always allows for the `usual_tilt`.
    What was taken off the last reading may have been real, so it stays in the level's uncertainty.
    """
    shared, clock = shared or SharedError(), model.clock(paths.time)[0]
    elapsed = clock[paths.last] - clock[: len(paths.count)] * ~paths.age_known
    tilt = 2 * usual_tilt(paths.count) / np.maximum(elapsed, _NOTHING) * ~paths.age_known
    error = np.minimum(
        np.maximum(shared.rate_error(paths, clock, ahead.rate), tilt) / ahead.rate, _MOST_SURVEY_DOUBT
    )
    at_last = shared.at_readings(paths, model.progress(paths.value)[0])[paths.last] / ahead.rate
    of_level = np.hypot(Z90 * error * elapsed * paths.age_known, at_last)
    return replace(
        ahead,
        reach=np.hypot(ahead.reach, Z90 * error),
        level_uncertainty=np.hypot(ahead.level_uncertainty, np.minimum(of_level, ahead.left / 2)),
    )


def time_left(learned: Learned, ahead: Outlook, age: Floats, limit: Floats) -> Floats:
    """Rows of p10, p50 and p90: h⁻¹(h(age) + clock left) - age, in the paths' unit of time.

    The uncertainties of the rate, the level and the shape are taken as independent, and add in quadrature.
    """
    model = learned.model
    gaps = _EARLY_LATE * np.hypot(ahead.left * np.expm1(_EARLY_LATE * ahead.reach), ahead.level_uncertainty)
    clocks = model.clock(age) + np.maximum(ahead.left + np.insert(gaps, 1, 0, axis=0), 0)
    left = np.maximum(model.time_at(clocks[None])[0] - age, _NOTHING)
    by_shape = Z90 * _shape_doubt(learned, ahead.level / np.maximum(limit, _NOTHING), age)
    left[::2] = left[1] * np.exp(_EARLY_LATE * np.hypot(np.log(left[::2] / left[1]), by_shape))
    return np.where(left < np.sqrt(_NOTHING), 0.0, left)


def _shape_doubt(learned: Learned, used: Floats, age: Floats) -> Floats:
    """Standard deviation of the logarithm of the time left that comes from not knowing the shape."""
    models = Model(nudged(learned.model.parameters[0]), learned.model.typical_rate)
    shares, ages = (axis.ravel() for axis in np.meshgrid(_USED, np.exp(_LOG_AGES), indexing="ij"))
    progress = models.progress(shares)
    stretch = 1 + (1 - progress) / np.maximum(progress - models.start, 0.01)
    slopes = derivative(np.log(np.maximum(models.time_at(models.clock(ages) * stretch) - ages, _NOTHING)))
    table = np.sqrt(np.sum(slopes * (learned.covariance @ slopes), axis=0)).reshape(len(_USED), -1)
    row, down = _cell(used, _USED)
    column, across = _cell(np.log(np.maximum(age, _NOTHING)), _LOG_AGES)
    upper, lower = ((1 - across) * table[r, column] + across * table[r, column + 1] for r in (row, row + 1))
    return np.minimum((1 - down) * upper + down * lower, 2.0)


def _cell(x: Floats, grid: Floats) -> tuple[Ints, Floats]:
    place = np.clip(np.nan_to_num((x - grid[0]) / (grid[1] - grid[0])), 0, len(grid) - 1.000001)
    return place.astype(np.intp), place % 1
