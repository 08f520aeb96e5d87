"""From a unit's state to the 10, 50 and 90 % points of the time that it has left."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.degradation import rates
from reliability.degradation.learning import Learned
from reliability.degradation.model import DRIFT, Model, nudged
from reliability.degradation.paths import Ints, Paths
from reliability.degradation.units import Estimates
from reliability.dm import Floats

_Z90 = special.ndtri(0.9)
# A unit that has changed its rate is no longer like its group: this is the scale of its log rate.
_CHANGED_SCALE = 1.5
# The doubt about the shape is tabulated over the share of the limit used and the logarithm of the age.
_USED = np.linspace(0.03, 0.98, 20)
_LOG_AGES = np.linspace(-4, 1, 16)


@dataclass(frozen=True)
class Outlook:
    time_left: Floats
    """Rows of p10, p50 and p90."""
    level: Floats
    rate: Floats
    """Value per time, now."""
    usual_rate: float
    """The fleet's median progress per clock."""
    rate_spread: float


def outlook(paths: Paths, learned: Learned, own: Estimates, limit: Floats, group: Ints) -> Outlook:
    model, state = learned.model, own.state
    age = paths.time[paths.last]
    informed = (paths.spare >= 0) & (age > 0)
    error = np.sqrt(state.rate_variance * own.roughness)
    prior = rates.fit_prior(state.rate, error, informed, group)
    scale = np.where(own.faster, np.maximum(prior.scale, _CHANGED_SCALE), prior.scale)
    rate = rates.rate_quantiles(state.rate, error, informed, prior.centre, scale)[::-1]

    # Had the rate been higher, the same readings would put the unit further along.
    lean = state.covariance / state.rate_variance
    progress = state.progress + np.where(informed, lean * (rate - state.rate), 0.0)
    blur = np.maximum(state.progress_variance - lean * state.covariance, 0) * own.roughness
    to_go = np.maximum(model.progress(limit)[0] - progress, 1e-12)
    level = model.progress.inverse(progress[1:2])[0]

    clock_left = to_go / rate
    walks = model.wander(rate[1])[0] / to_go[1] + model.variance(DRIFT)[0] * to_go[1] / 3
    # The DM distribution's quantiles, on a logarithmic scale.
    by_walks = 2 * np.arcsinh(_Z90 * np.sqrt(walks * own.roughness) / 2)
    by_rate = np.log(clock_left[::2] / clock_left[1])
    band = clock_left[1] * np.exp([[-1], [1]] * np.hypot(by_rate, np.minimum(by_walks, 3)))
    by_blur = _Z90 * np.sqrt(blur) / rate[1]
    band = clock_left[1] + [[-1], [1]] * np.hypot(band - clock_left[1], by_blur)
    clocks = own.clock + np.maximum([band[0], clock_left[1], band[1]], 0)
    left = np.maximum(model.time_at(clocks[None])[0] - age, 1e-15)

    by_shape = _Z90 * _shape_doubt(learned, level / np.maximum(limit, 1e-12), age)
    left[::2] = left[1] * np.exp([[-1], [1]] * np.hypot(np.log(left[::2] / left[1]), by_shape))
    left[left < 1e-8] = 0
    left[:, paths.value[paths.last] >= limit] = 0
    return Outlook(left, level, rate[1] * model.speed(age, level)[0], float(np.median(rate[1])), prior.spread)


def _shape_doubt(learned: Learned, used: Floats, age: Floats) -> Floats:
    """Standard deviation of the logarithm of the time left that comes from not knowing the shape."""
    nudge = 1e-5
    models = Model(nudged(learned.model.parameters[0], nudge), learned.model.typical_rate)
    shares, ages = (axis.ravel() for axis in np.meshgrid(_USED, np.exp(_LOG_AGES), indexing="ij"))
    logs = np.log(models.time_at(models.clock(ages) / models.progress(shares)) - ages)
    slopes = (logs[1:] - logs[0]) / nudge
    table = np.sqrt(np.sum(slopes * (learned.covariance @ slopes), axis=0)).reshape(len(_USED), -1)
    row, down = _cell(used, _USED)
    column, across = _cell(np.log(np.maximum(age, 1e-9)), _LOG_AGES)
    upper, lower = ((1 - across) * table[r, column] + across * table[r, column + 1] for r in (row, row + 1))
    return np.minimum((1 - down) * upper + down * lower, 2.0)


def _cell(x: Floats, grid: Floats) -> tuple[Ints, Floats]:
    place = np.clip(np.nan_to_num((x - grid[0]) / (grid[1] - grid[0])), 0, len(grid) - 1.000001)
    return place.astype(np.intp), place % 1
