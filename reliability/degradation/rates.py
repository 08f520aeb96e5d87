"""Borrowing strength: each unit's rate, from its own readings and from the rates of similar units.

Log rates scatter about their group's centre. The scatter starts as Student's t, so that a unit far from
its group is believed, and is then reshaped by the fleet, so that a fast batch is not pulled to a slow one.
"""

from dataclasses import dataclass, replace

import numpy as np

from reliability.degradation.paths import Flags, Ints
from reliability.dm import Floats

SHARES = np.array([0.1, 0.5, 0.9])

_DOF = 5
# Spreads of log rates expected within and between groups, each give or take a factor of e.
_WITHIN, _BETWEEN = 0.5, 0.4
# In standard errors: the wear that a fleet must show, and the rate that noise may hide if it does not.
_MEASURED, _HIDDEN_BY_NOISE = 3.0, 2.5
_PASSES = 12
# In likely rates: wear that seems to be more negative than this counts as this.
_MOST_SHORTFALL = 2.0
# In usual rates: a standard error that makes a unit blind.
_BLIND = 5.0
# The scatter is tabulated over this many scales either side, and the t counts as this many units.
_GRID = np.linspace(-6, 6, 121)
_WORTH = 3
_SMOOTHING = 0.35
_MOST_UNITS = 500
_NODES = 24
# Pieces this small stay in the processor's cache.
_UNITS_AT_ONCE = 1000


@dataclass(frozen=True)
class Evidence:
    """What each unit's own readings say of its rate: `rate ± error` if `informed`, else nothing."""

    rate: Floats
    error: Floats
    informed: Flags


@dataclass(frozen=True)
class RatePrior:
    """Each unit's log rate before its own readings count. NaN if no unit has a rate."""

    centre: Floats
    scale: Floats
    reshaping: Floats
    """Log density of the scatter less that of Student's t, on the grid."""
    spread: float
    """The scale within a group."""
    measured: bool = True
    """Whether the fleet shows wear beyond its noise. If not, the centre is a guess that rules nothing out."""

    def of(self, units: Ints) -> "RatePrior":
        return replace(self, centre=self.centre[units], scale=self.scale[units])


def fit_prior(own: Evidence, group: Ints) -> RatePrior:
    """The prior of each unit's log rate, by empirical Bayes on a two-level random-effects model.

        log rate = fleet + group + scale · t₅

    Rates are in progress per clock. Giving each unit its own random rate follows Meeker and Escobar 1998,
    chapter 13.
    """
    if not own.informed.any():
        return RatePrior(np.full(len(group), np.nan), np.full(len(group), np.nan), 0 * _GRID, np.nan)
    own = _without_blind_units(own)
    n_groups, member = group.max() + 1, group[own.informed]
    rate, error = own.rate[own.informed], own.error[own.informed]
    likely = np.maximum(rate, error / 2)
    within, between = _WITHIN**2, _BETWEEN**2 if np.ptp(group) else 0.0
    centres = np.full(n_groups, np.median(np.log(likely)))
    for _ in range(_PASSES):
        # Linearised at the likely rate. At the measured one, units that read fast by chance would weigh most.
        observed = np.log(likely) + np.maximum(rate / likely - 1, -_MOST_SHORTFALL)
        doubt = (error / likely) ** 2
        weight = (_DOF + 1) / (_DOF * (within + doubt) + (observed - centres[member]) ** 2)
        precision = np.bincount(member, weight, n_groups) + 1e-12
        means = np.bincount(member, weight * observed, n_groups) / precision
        pull = 1 / (between + 1 / precision)
        fleet = pull @ means / pull.sum()
        own_share = between * pull
        centres = fleet + own_share * (means - fleet)
        centre_variance = between * (1 - own_share) + (1 - own_share) ** 2 / pull.sum()
        if between:
            between = _updated(between, _BETWEEN, own_share, pull * (means - fleet) ** 2)
        misfit = weight * ((observed - centres[member]) ** 2 + centre_variance[member])
        within = _updated(within, _WITHIN, within / (within + doubt), misfit)
        likely = np.maximum(
            np.exp(observed + weight * doubt * (centres[member] - observed) * _DOF / (_DOF + 1)), error / 2
        )
    scale = np.sqrt(within + centre_variance[group])
    unit = scale[own.informed]
    reshaping = _reshaping((observed - centres[member]) / unit, doubt / unit**2)
    signal = (own.rate / np.where(own.informed, own.error, np.inf))[own.informed]
    measured = bool(signal.sum() > _MEASURED * np.sqrt(len(signal)))
    return RatePrior(centres[group], scale, reshaping, float(np.sqrt(within)), measured)


def _without_blind_units(own: Evidence) -> Evidence:
    """A unit that could not have seen the fleet's usual rate says nothing of it, however large its own."""
    size = np.maximum(own.rate, own.error / 2)
    return replace(
        own,
        informed=own.informed & (own.error <= _BLIND * np.quantile(size[own.informed], 0.5, method="lower")),
    )


def _updated(variance: float, expected_sd: float, share: Floats, misfit: Floats) -> float:
    """One fixed-point step for a variance that makes up `share` of each observation's."""
    short = np.log(expected_sd**2 / variance) / 2
    return float(variance * (1 + share @ misfit + max(short, 0)) / (1 + share.sum() + max(-short, 0)))


def _reshaping(observed: Floats, doubt: Floats) -> Floats:
    """Smoothed EM for the density of the scatter, from noisy observations of it, in scales."""
    spaced = np.argsort(observed)[:: -(-len(observed) // _MOST_UNITS)]
    observed, doubt = observed[spaced, None], doubt[spaced, None]
    likelihood = np.exp(-((_GRID - observed) ** 2) / (2 * doubt + 0.02))
    bandwidth = _SMOOTHING * len(spaced) ** -0.2
    smoother = np.exp(-(((_GRID - _GRID[:, None]) / bandwidth) ** 2) / 2)
    smoother /= smoother.sum(axis=0)
    density = student = np.exp(_log_student(_GRID)) / np.exp(_log_student(_GRID)).sum()
    for _ in range(_PASSES):
        seen = density * (likelihood.T @ (1 / (likelihood @ density + 1e-12)))
        density = (_WORTH * student + smoother @ seen) / (_WORTH + len(spaced))
    # However large the fleet, a unit may still be unlike all the others.
    return np.log(0.2 + 0.8 * density / student)


def _log_student(x: Floats) -> Floats:
    return -(_DOF + 1) / 2 * np.log1p(x**2 / _DOF)


def rate_quantiles(own: Evidence, prior: RatePrior) -> Floats:
    """The 10, 50 and 90 % points of each unit's rate r, a row each, under prior(log r) · N(own rate; r,
    error²).
    """
    if np.isnan(prior.spread):
        return np.full((len(SHARES), len(own.rate)), np.nan)
    columns = np.array([own.rate, np.where(own.informed, own.error, np.inf), prior.centre, prior.scale])
    pieces = np.array_split(columns, 1 + len(own.rate) // _UNITS_AT_ONCE, axis=1)
    quantiles = np.hstack([_by_quadrature(piece, prior.reshaping) for piece in pieces])
    if not prior.measured:
        hidden = np.maximum(own.rate, 0) + _HIDDEN_BY_NOISE * own.error
        quantiles[-1] = np.maximum(quantiles[-1], np.where(own.informed, hidden, 0))
    return quantiles


def _by_quadrature(columns: Floats, reshaping: Floats) -> Floats:
    rate, error, centre, scale = columns
    # Nodes cover what the readings allow, less what the prior rules out when the readings say little.
    top = np.log(np.maximum(rate, 0) + 4 * error)
    top = np.where(rate < 2 * error, np.minimum(top, centre + 5 * scale), top)
    floor = np.minimum(centre - 5 * scale, top - 2)
    bottom = np.maximum(np.log(np.maximum(rate - 4 * error, 1e-300)), floor)
    width = (top - bottom) / _NODES

    nodes = bottom + width * (np.arange(_NODES)[:, None] + 0.5)
    scatter = (nodes - centre) / scale
    place = np.clip((scatter - _GRID[0]) / (_GRID[1] - _GRID[0]), 0, len(_GRID) - 1)
    cell = place.astype(np.intp)
    log_density = reshaping[cell] + (place - cell) * np.append(np.diff(reshaping), 0)[cell]
    log_density += _log_student(scatter) - ((np.exp(nodes) - rate) / error) ** 2 / 2
    mass = np.exp(np.maximum(log_density - log_density.max(axis=0), -50))
    mass /= mass.sum(axis=0)

    below = np.cumsum(mass, axis=0)
    node, unit = np.array([(below < share).sum(axis=0) for share in SHARES]), np.arange(len(rate))
    logs = bottom + width * (node + 1 - (below[node, unit] - SHARES[:, None]) / mass[node, unit])
    return np.exp(logs)
