"""Borrowing strength: each unit's rate, from its own readings and from the rates of similar units.

Log rates scatter about their group's mean as Student's t, so a unit far from its group is believed.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from reliability.degradation.paths import Flags, Ints
from reliability.dm import Floats

SHARES = np.array([0.1, 0.5, 0.9])

_DOF = 5
# Spreads of log rates assumed within and between groups, each worth this many observations.
_WITHIN, _BETWEEN, _WORTH = 0.5, 0.4, 2
_PASSES = 8
_NODES = 40
# A rate known to this share of itself needs no quadrature.
_SHARP = 0.08


@dataclass(frozen=True)
class RatePrior:
    """Centre and scale of each unit's log rate before its own readings count; NaN if no unit has a rate."""

    centre: Floats
    scale: Floats
    spread: float
    """The scale within a group."""


def fit_prior(rate: Floats, error: Floats, informed: Flags, group: Ints) -> RatePrior:
    """A two-level random-effects model of the `informed` units' log rates."""
    if not informed.any():
        return RatePrior(np.full(len(rate), np.nan), np.full(len(rate), np.nan), np.nan)
    n_groups, member = group.max() + 1, group[informed]
    size = np.maximum(rate, error / 2)[informed]
    observed, doubt = np.log(size), (error[informed] / size) ** 2
    within, between = _WITHIN**2, _BETWEEN**2 if np.ptp(group) else 0.0
    centres = np.full(n_groups, np.median(observed))
    for _ in range(_PASSES):
        apart = (observed - centres[member]) ** 2
        weight = (_DOF + 1) / (_DOF * (within + doubt) + apart)
        precision = np.bincount(member, weight, n_groups) + 1e-12
        means = np.bincount(member, weight * observed, n_groups) / precision
        pull = 1 / (between + 1 / precision)
        fleet = pull @ means / pull.sum()
        own_share = between * pull
        centres = fleet + own_share * (means - fleet)
        centre_variance = between * (1 - own_share) + (1 - own_share) ** 2 / pull.sum()
        if between:
            between = _pooled(_BETWEEN, between, own_share, pull * (means - fleet) ** 2)
        misfit = weight * ((observed - centres[member]) ** 2 + centre_variance[member])
        within = _pooled(_WITHIN, within, within / (within + doubt), misfit)
    return RatePrior(centres[group], np.sqrt(within + centre_variance[group]), float(np.sqrt(within)))


def _pooled(assumed: float, variance: float, share: Floats, misfit: Floats) -> float:
    """One fixed-point step for a variance that makes up `share` of each observation's."""
    return float((_WORTH * assumed**2 + variance * share @ misfit) / (_WORTH + share.sum()))


def rate_quantiles(rate: Floats, error: Floats, informed: Flags, centre: Floats, scale: Floats) -> Floats:
    """The 10, 50 and 90 % points of each unit's rate, a row each. `rate ± error` is its own evidence."""
    logs = centre + scale * special.stdtrit(_DOF, SHARES)[:, None]
    sharp = informed & (error < _SHARP * rate)
    for chosen, posterior in ((sharp, _by_normal), (informed & ~sharp, _by_quadrature)):
        logs[:, chosen] = posterior(rate[chosen], error[chosen], centre[chosen], scale[chosen])
    return np.exp(logs)


def _by_normal(rate: Floats, error: Floats, centre: Floats, scale: Floats) -> Floats:
    own, doubt = np.log(rate), (error / rate) ** 2
    prior = (_DOF * scale**2 + (own - centre) ** 2) / (_DOF + 1)
    share = prior / (prior + doubt)
    return centre + share * (own - centre) + np.sqrt(share * doubt) * special.ndtri(SHARES)[:, None]


def _by_quadrature(rate: Floats, error: Floats, centre: Floats, scale: Floats) -> Floats:
    # Nodes cover what the readings allow, less what the prior rules out when the readings say little.
    top = np.log(np.maximum(rate, 0) + 4.5 * error)
    top = np.where(rate < 2 * error, np.minimum(top, centre + 6 * scale), top)
    floor = np.minimum(centre - 5 * scale, top - 3)
    bottom = np.maximum(np.log(np.maximum(rate - 4.5 * error, 1e-300)), floor)
    width = (top - bottom) / _NODES
    nodes = bottom + width * (np.arange(_NODES)[:, None] + 0.5)
    log_density = -(((np.exp(nodes) - rate) / error) ** 2) / 2
    log_density -= (_DOF + 1) / 2 * np.log1p(((nodes - centre) / scale) ** 2 / _DOF)
    mass = np.exp(np.maximum(log_density - log_density.max(axis=0), -50))
    mass /= mass.sum(axis=0)
    below = np.cumsum(mass, axis=0)
    cell, unit = np.array([(below < share).sum(axis=0) for share in SHARES]), np.arange(len(rate))
    return bottom + width * (cell + 1 - (below[cell, unit] - SHARES[:, None]) / mass[cell, unit])
