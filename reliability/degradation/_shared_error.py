"""The error that one inspection makes on all the units that it reads, as a random effect.

    progress as read = true progress + offset[j] + gain[j] · true progress + the unit's own noise

at inspection j. However many units repeat such an error, it is one observation, so it must not pass for a
bend. It is estimated as a regression effect: Durbin and Koopman, Time Series Analysis by State Space Methods.
"""

from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
import scipy

from reliability.degradation import kalman, priors
from reliability.degradation.model import Model
from reliability.degradation.paths import Paths
from reliability.dm import Floats

_SCALES = np.array(list(product(priors.SHARED_OFFSETS, priors.SHARED_GAINS)))
_LOG_WEIGHTS = np.log(np.outer([*priors.SHARED_OFFSETS.values()], [*priors.SHARED_GAINS.values()])).ravel()


@dataclass(frozen=True)
class SharedError:
    effects: Floats = field(default_factory=lambda: np.zeros((2, 0)))
    """Rows of offsets and of gains, by inspection."""
    sd: Floats = field(default_factory=lambda: np.zeros(2))
    """Of an offset and of a gain."""

    def at_readings(self, paths: Paths, progress: Floats) -> Floats:
        # The last column serves the readings of no known inspection.
        offset, gain = np.pad(self.effects, ((0, 0), (0, 1)))[
            :, paths.inspection.clip(-1, self.effects.shape[1])
        ]
        return offset + gain * _line(paths, progress)

    def removed_from(self, paths: Paths, model: Model) -> Paths:
        if not self.effects.any():
            return paths
        progress = model.progress(paths.value)
        return replace(
            paths, value=model.progress.inverse(progress - self.at_readings(paths, progress[0]))[0]
        )

    def rate_error(self, paths: Paths, clock: Floats, rate: Floats) -> Floats:
        """Standard deviation that such errors give to each unit's least-squares rate; no fit can see it."""
        lever = clock - (paths.total(clock) / paths.count * ~paths.age_known)[paths.unit]
        variance = self.sd[0] ** 2 + (self.sd[1] * rate[paths.unit] * clock) ** 2
        return np.sqrt(paths.total(lever**2 * variance)) / paths.total(lever**2).clip(1e-12)


def estimate(paths: Paths, system: kalman.System) -> tuple[SharedError, float, Floats]:
    """Generalised least squares on the filter's innovations, at the likeliest size of such errors.

    Also gives what their marginal likelihood adds to the log likelihood of the corrected readings, and a
    matrix A such that AᵀA projects standardised innovations on what such errors can explain.
    """
    member = paths.inspection == np.arange(paths.inspection.max() + 1)[:, None]
    _, track = kalman.run_filter(paths, system)
    trust = (priors.ROUGHNESS_DOF + paths.spare) / (priors.ROUGHNESS_DOF + kalman.misfit(paths, track)[0])
    weight = np.sqrt(trust[paths.unit] / track.variance[0]) * paths.predicted
    regressors = np.vstack([member, member * _line(paths, system.progress[0])])
    design = _innovations(paths, system, track, regressors) * weight

    scales = np.repeat(_SCALES, len(member), axis=1)
    precision = np.eye(len(design)) + scales[:, :, None] * (design @ design.T) * scales[:, None, :]
    score = scales * (design @ (track.innovation[0] * weight))
    means = np.linalg.solve(precision, score[..., None])[..., 0]
    fit = np.sum(means * score, axis=1) / 2
    evidence = _LOG_WEIGHTS + fit - np.linalg.slogdet(precision)[1] / 2
    best = evidence.argmax()
    log_prior = scipy.special.logsumexp(evidence) - fit[best] - means[best] @ means[best] / 2
    absorbed = np.linalg.solve(np.linalg.cholesky(precision[best]), np.diag(scales[best])) @ design
    return SharedError((scales[best] * means[best]).reshape(2, -1), _SCALES[best]), float(log_prior), absorbed


def _line(paths: Paths, progress: Floats) -> Floats:
    """A gain acts on each unit's line from new: on the readings themselves it could shrink their noise."""
    rate = paths.total(progress) / paths.total(paths.time).clip(1e-9)
    return np.clip(paths.time * rate[paths.unit], 0, 2)


def _innovations(paths: Paths, system: kalman.System, track: kalman.Track, rows: Floats) -> Floats:
    """What the filter, with its gains as they are, makes of each row in place of the readings."""
    progress, rate = np.zeros((2, len(rows), len(paths.count)))
    innovation = np.empty_like(rows)
    for units, at in paths.steps():
        progress[:, units] += rate[:, units] * system.interval[:, at]
        innovation[:, at] = rows[:, at] - progress[:, units]
        progress[:, units] += track.progress_gain[:, at] * innovation[:, at]
        rate[:, units] += track.rate_gain[:, at] * innovation[:, at]
    return innovation
