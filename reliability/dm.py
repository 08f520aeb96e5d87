"""The diffusion monotone (DM) life distribution, also known as Birnbaum-Saunders.

`mu` is the median life, in any unit of time, and `nu` the coefficient of variation of the wear process.
Arguments broadcast. A `mu` or `nu` that is not positive gives NaN, so that one bad asset stops no other.

Source: Fedukhin and Mukha 2022, doi:10.34121/1028-9763-2022-2-91-101.
"""

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

# Age 0 and infinite ages are ordinary arguments; their limits come out right through inf.
_through_infinity = np.errstate(divide="ignore", invalid="ignore", over="ignore")


def cdf(t: ArrayLike, mu: ArrayLike, nu: ArrayLike) -> Floats:
    """Probability of failure by time `t`: Φ((t - μ) / (ν sqrt(μt)))."""
    return scipy.special.ndtr(_score(t, mu, nu))


def logsf(t: ArrayLike, mu: ArrayLike, nu: ArrayLike) -> Floats:
    """Logarithm of the probability of surviving past `t`: log Φ((μ - t) / (ν sqrt(μt)))."""
    return scipy.special.log_ndtr(-_score(t, mu, nu))


@_through_infinity
def logpdf(t: ArrayLike, mu: ArrayLike, nu: ArrayLike) -> Floats:
    """Logarithm of the density φ(z) (t + μ) / (2 ν t sqrt(μt)), per unit of time; z is as in `cdf`."""
    t, mu, nu = _age(t), _positive(mu), _positive(nu)
    z = _score(t, mu, nu)
    log_slope = np.log(t + mu) - np.log(2 * nu) - 0.5 * np.log(mu) - 1.5 * np.log(t)
    return np.where(np.isinf(z), -np.inf, log_slope - 0.5 * (z**2 + np.log(2 * np.pi)))[()]


def quantile(p: ArrayLike, mu: ArrayLike, nu: ArrayLike) -> Floats:
    """The time by which a share `p` has failed: μ exp(2 asinh(ν Φ⁻¹(p) / 2)), in the unit of `mu`."""
    return _time_at(scipy.special.ndtri(p), mu, nu)


def mean(mu: ArrayLike, nu: ArrayLike) -> Floats:
    """Mean life: μ(1 + ν²/2)."""
    return _positive(mu) * (1 + _positive(nu) ** 2 / 2)


@_through_infinity
def mean_residual_life(age: ArrayLike, mu: ArrayLike, nu: ArrayLike) -> Floats:
    """Mean time left at `age`: ∫ S(t) dt / S(age) from there on, in the unit of `mu` (method 2, equation 6).

    The printed form holds exp(2/ν²), which overflows; written with normal hazards it does not.
    """
    age, mu, nu = _age(age), _positive(mu), _positive(nu)
    spread = nu * np.sqrt(mu) * np.sqrt(age)
    z = _score(age, mu, nu)
    hazard = _normal_hazard(z)
    # Far past the median, hazard - z cancels to nothing, and its series takes over.
    excess = np.where(z > 200, spread * (1 - 2 / z**2 + 10 / z**4) / z, mu - age + spread * hazard)
    return excess + mu * nu**2 / 2 * (1 + hazard / _normal_hazard((age + mu) / spread))


@_through_infinity
def gamma_residual_life(age: ArrayLike, mu: ArrayLike, nu: ArrayLike, gamma: ArrayLike) -> Floats:
    """The further time x with S(age + x) / S(age) = `gamma`, in the unit of `mu` (method 2, equation 7)."""
    age, mu, nu = _age(age), _positive(mu), _positive(nu)
    log_gamma = np.log(np.where(np.less_equal(gamma, 1), gamma, np.nan))
    z = _score(age, mu, nu)
    left = _time_at(-scipy.special.ndtri_exp(scipy.special.log_ndtr(-z) + log_gamma), mu, nu) - age
    # Far past the median that difference loses its digits, but there the hazard is all but constant.
    hazard = _normal_hazard(z) * (1 + mu / age) / (2 * nu * np.sqrt(mu) * np.sqrt(age))
    left = np.where(z > 3000, -log_gamma / hazard, left)
    return np.maximum(left, 0.0)


def prior_nu(nus: ArrayLike = (0.35, 0.6, 1.1), shares: ArrayLike = (0.5, 0.2, 0.3)) -> float:
    """ν of several wear processes acting together: sqrt(Σν²p² / Σp²).

    The defaults are the paper's mechanical, thermal and electrical wear of contact wire.
    """
    nus, shares = np.asarray(nus, dtype=float), np.asarray(shares, dtype=float)
    if nus.shape != shares.shape or not (np.all(nus > 0) and np.all(shares >= 0) and shares.any()):
        raise ValueError("each wear process needs a positive nu and a share, and some share must be above 0")
    return float(np.sqrt(np.sum((nus * shares) ** 2) / np.sum(shares**2)))


def mean_life_from_wear(wear: ArrayLike, limit: ArrayLike, rate: ArrayLike, nu: ArrayLike) -> Floats:
    """Mean residual life by method 1: (limit - wear) / rate · (1 + ν²/2), in the time unit of `rate`.

    It is 0 at or past the limit, and NaN short of it when the rate is not positive.
    """
    margin = np.subtract(limit, wear, dtype=float)
    return np.where(margin <= 0, 0.0, mean(margin / _positive(rate), nu))[()]


def _age(t: ArrayLike) -> Floats:
    return np.maximum(np.asarray(t, dtype=float), 0.0)


def _positive(parameter: ArrayLike) -> Floats:
    values = np.asarray(parameter, dtype=float)
    return np.where(values > 0, values, np.nan)


@_through_infinity
def _score(t: ArrayLike, mu: ArrayLike, nu: ArrayLike) -> Floats:
    t, mu = _age(t), _positive(mu)
    return np.where(np.isinf(t), t * mu, (t - mu) / (np.sqrt(mu) * np.sqrt(t))) / _positive(nu)


def _time_at(z: Floats, mu: ArrayLike, nu: ArrayLike) -> Floats:
    return _positive(mu) * np.exp(2 * np.arcsinh(_positive(nu) * z / 2))


def _normal_hazard(z: Floats) -> Floats:
    return np.sqrt(2 / np.pi) / scipy.special.erfcx(z / np.sqrt(2))
