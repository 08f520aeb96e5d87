"""Maximum-likelihood life distributions, with right censoring and left truncation.

Each life is the age `time` at which it ended, whether it ended in a failure (`failed`; otherwise it was
still running, or was taken out sound), and the age `entry` at which it came under observation. A life adds
log f(time) to the likelihood if it failed and log S(time) if not, less log S(entry).

Source: Meeker and Escobar 1998, Statistical Methods for Reliability Data, chapters 8 and 11.
"""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import scipy
from numpy.typing import ArrayLike

from reliability import dm
from reliability.dm import Floats

# A best fit at the edge of these ranges means that the likelihood has no peak.
_NU_RANGE = (1e-4, 30.0)
_SHAPE_RANGE = (0.02, 1e4)
_MU_OVER_LONGEST_LIFE = (1e-6, 1e4)
# A typical life is not determined if its 95 % interval reaches beyond this factor either way.
_WIDEST_FACTOR = 100.0
_STEP = 1e-4
_Z95 = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class DmFit:
    """A DM distribution; `mu` is in the lives' unit of time."""

    mu: float
    nu: float
    log_likelihood: float
    n_failures: int
    mu_interval: tuple[float, float] = (np.nan, np.nan)
    """The 95 % Wald interval, on the logarithmic scale."""


@dataclass(frozen=True)
class WeibullFit:
    """A Weibull distribution; `scale` is in the lives' unit of time."""

    shape: float
    scale: float
    log_likelihood: float
    n_failures: int
    scale_interval: tuple[float, float] = (np.nan, np.nan)
    """The 95 % Wald interval, on the logarithmic scale."""


@dataclass(frozen=True)
class _Lives:
    failures: Floats
    ends: Floats
    survivals: Floats
    entries: Floats


def fit_dm(
    time: ArrayLike, failed: ArrayLike | None = None, entry: ArrayLike | None = None, nu: float | None = None
) -> DmFit:
    """Fit the DM distribution, F(t) = Φ((t - μ) / (ν sqrt(μt))), or only μ when `nu` is given.

    Times are in any one unit. Raises ValueError if the lives are not valid or do not determine the fit.
    """
    if nu is not None and not 0 < nu < np.inf:
        raise ValueError(f"nu must be a positive number, not {nu}")
    lives = _lives(time, failed, entry, n_parameters=2 if nu is None else 1)
    longest = lives.ends.max()

    def parameters(logs: Floats) -> tuple[float, float]:
        return float(longest * np.exp(logs[0])), float(np.exp(logs[1]) if nu is None else nu)

    def log_likelihood(logs: Floats) -> float:
        fit = parameters(logs)
        ended = dm.logpdf(lives.failures, *fit).sum() + dm.logsf(lives.survivals, *fit).sum()
        return float(ended - dm.logsf(lives.entries, *fit).sum())

    start = [np.median(lives.ends) / longest, 0.5]
    ranges = [_MU_OVER_LONGEST_LIFE, _NU_RANGE]
    free = 2 if nu is None else 1
    best = _maximise(log_likelihood, np.log(start[:free]), np.log(ranges[:free]))
    interval = _interval(parameters(best)[0], _covariance(log_likelihood, best)[0, 0], lives)
    return DmFit(*parameters(best), log_likelihood(best), len(lives.failures), interval)


def fit_weibull(
    time: ArrayLike, failed: ArrayLike | None = None, entry: ArrayLike | None = None
) -> WeibullFit:
    """Fit the Weibull distribution, S(t) = exp(-(t / scale)^shape).

    Times are in any one unit. Raises ValueError if the lives are not valid or do not determine the fit.
    """
    lives = _lives(time, failed, entry, n_parameters=2)
    n, longest = len(lives.failures), lives.ends.max()
    log_ages = np.log(np.concatenate([lives.ends, lives.entries]) / longest)
    signs = np.repeat([1.0, -1.0], [len(lives.ends), len(lives.entries)])
    log_failures = np.log(lives.failures / longest).sum()

    def log_exposure(shape: float) -> float:
        return float(scipy.special.logsumexp(shape * log_ages, b=signs) - np.log(n))

    def log_likelihood(logs: Floats) -> float:
        # For a given shape the best scale has a closed form, so only the shape is searched.
        shape = np.exp(logs[0])
        return float(n * (np.log(shape / longest) - log_exposure(shape) - 1) + (shape - 1) * log_failures)

    best = _maximise(log_likelihood, np.log([2.0]), np.log([_SHAPE_RANGE]))
    shape = float(np.exp(best[0]))
    # The scale's variance is that at a known shape, and what the shape's own variance carries into it.
    below, here, above = (log_exposure(each) / each for each in shape * np.exp([-_STEP, 0, _STEP]))
    variance = (
        1 / (n * shape**2) + ((above - below) / (2 * _STEP)) ** 2 * _covariance(log_likelihood, best).item()
    )
    scale = float(longest * np.exp(min(here, 700)))
    return WeibullFit(shape, scale, log_likelihood(best), n, _interval(scale, variance, lives))


def _covariance(log_likelihood: Callable[[Floats], float], peak: Floats) -> Floats:
    """The inverse of the observed information, by central differences."""
    steps, corners = _STEP * np.eye(len(peak)), ((1, 1), (1, -1), (-1, 1), (-1, -1))
    hessian = [
        [sum(i * j * log_likelihood(peak + i * a + j * b) for i, j in corners) for a in steps] for b in steps
    ]
    return np.linalg.pinv(-np.array(hessian) / (2 * _STEP) ** 2, rcond=0)


def _interval(life: float, log_variance: float, lives: _Lives) -> tuple[float, float]:
    is_far = life > _MU_OVER_LONGEST_LIFE[1] * lives.ends.max()
    if is_far or not 0 < log_variance < (np.log(_WIDEST_FACTOR) / _Z95) ** 2:
        raise ValueError(
            f"these lives do not determine the fit: {len(lives.failures)} failures among {len(lives.ends)} "
            f"lives leave the typical life open by a factor of more than {_WIDEST_FACTOR:g}"
        )
    factor = float(np.exp(_Z95 * np.sqrt(log_variance)))
    return life / factor, life * factor


def _lives(time: ArrayLike, failed: ArrayLike | None, entry: ArrayLike | None, n_parameters: int) -> _Lives:
    ends = np.atleast_1d(np.asarray(time, dtype=float))
    flags = np.ones_like(ends) if failed is None else np.atleast_1d(np.asarray(failed, dtype=float))
    entries = np.zeros_like(ends) if entry is None else np.atleast_1d(np.asarray(entry, dtype=float))
    if not ends.shape == flags.shape == entries.shape:
        raise ValueError("time, failed and entry must have the same length")
    if not np.isin(flags, (0, 1)).all():
        raise ValueError("failed must be true or false for every life")
    if not (np.isfinite(ends) & (entries >= 0) & (entries <= ends)).all():
        raise ValueError("every life needs a finite time, and an entry between 0 and that time")
    failures = ends[flags == 1]
    if (failures == 0).any():
        raise ValueError("a failure at age 0 fits no life distribution")
    if len(np.unique(failures)) < n_parameters:
        needed = "a failure" if n_parameters == 1 else "failures at two different ages"
        raise ValueError(f"too few failures: the fit needs {needed}")
    if (entries == ends).all():
        raise ValueError("no life was observed for any time")
    return _Lives(failures, ends[ends > 0], ends[(flags == 0) & (ends > 0)], entries[entries > 0])


def _maximise(log_likelihood: Callable[[Floats], float], start: Floats, bounds: Floats) -> Floats:
    # The simplex needs no gradient and is not thrown by the steep walls of a truncated likelihood.
    simplex = np.vstack([start, start + 0.5 * np.eye(len(start))])
    options = {"xatol": 1e-7, "fatol": 1e-7, "maxfev": 2000, "initial_simplex": simplex}
    found = scipy.optimize.minimize(
        lambda logs: -log_likelihood(logs), start, method="Nelder-Mead", bounds=bounds, options=options
    )
    if not found.success or not np.isfinite(found.fun):
        raise ValueError("the fit did not converge")
    if np.abs(bounds - found.x[:, None]).min() < 0.01:
        raise ValueError("these lives do not determine the fit: the likelihood has no peak")
    return found.x
