"""A straight trend to a limit, for a quantity that usually stands still."""

import numpy as np
import scipy

from reliability.dm import Floats

_FEWEST = 3
_CONFIDENCE = 0.99
# The guess of the noise counts as this many readings.
_WORTH = 2


def time_to_limit(time: Floats, value: Floats, limit: float, noise_sd: float) -> float:
    """Time from the last reading until a rising value reaches the limit; infinite unless it clearly rises.

    The rate is the least-squares slope b of all the readings or of the last three, whichever is steeper and
    passes Student's one-sided test at 1 %. The variance is `(Σ residual² + 2 noise_sd²) / n`, on n degrees of
    freedom. The time, in the unit of `time`, is `(limit - value) / b`, from the last reading or the line,
    whichever is higher.
    """
    if len(time) < _FEWEST:
        return np.inf
    return min(_along_line(time[-n:], value[-n:], limit, noise_sd) for n in {len(time), _FEWEST})


def scatter(time: Floats, value: Floats) -> float:
    """The standard deviation about the least-squares line, over the last value; NaN with too few readings."""
    if len(time) < _FEWEST or not value[-1]:
        return np.nan
    residual = value - np.polyval(np.polyfit(time, value, 1), time)
    return float(np.sqrt(residual @ residual / (len(time) - 2)) / abs(value[-1]))


def _along_line(time: Floats, value: Floats, limit: float, noise_sd: float) -> float:
    lever = time - time.mean()
    slope = lever @ value / (lever @ lever)
    line, dof = value.mean() + slope * lever, len(time) - 2 + _WORTH
    variance = (np.sum((value - line) ** 2) + _WORTH * noise_sd**2) / dof
    if not slope > scipy.special.stdtrit(dof, _CONFIDENCE) * np.sqrt(variance / (lever @ lever)):
        return np.inf
    return max(float(limit - max(line[-1], value[-1])), 0) / float(slope)
