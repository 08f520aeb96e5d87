"""What a fleet's readings can be trusted to say about its shape."""

import numpy as np
import scipy

from reliability.degradation import kalman
from reliability.degradation.model import Model
from reliability.degradation.paths import Paths

# A unit is odd when its misfit is this many times what the fleet's scatter gives once in a thousand.
_MARGIN, _CHANCE = 1.5, 1e-3
# In median rates. A unit that seems faster has a wrong age, and so much variance that nothing misfits it.
_WILDEST_RATE = 30.0
# Exact data must not make a rounding error odd.
_LEAST_SCATTER = 0.01
# This many units are still "a few", and this many smooth curves are believed.
_SEVERAL = 3
_SPARE_TO_SHOW_A_CURVE, _PERSISTENCE = 6, 0.5
# A leap has this many times the misfit of all the readings before it; a curve builds up to its end.
_LEAP = 100.0
_SURVEYED_UNITS, _UNSEEN_SHARE = 8, 1 / 3
_COHORT_AGES = 0.8


def a_few_of(units: int) -> int:
    """How many of so many units count as exceptions: a quarter, or three, but always under half."""
    return min(max(_SEVERAL, units // 4), (units - 1) // 2)


def without_last_leaps(paths: Paths, straight: Model) -> Paths:
    """Leaves out a last reading that leaps off a straight record, however many units have one."""
    _, track = kalman.run_filter(paths, kalman.straighten(paths, straight))
    at_last = (track.innovation**2 / track.variance)[0, paths.last]
    before = kalman.misfit(paths, track)[0] - at_last
    leaps = (paths.spare > 1) & (at_last > _LEAP * np.maximum(before, 1))
    return paths.take(np.arange(len(paths.count)), paths.count - leaps)[0]


def without_odd_units(paths: Paths, straight: Model) -> Paths:
    """Leaves out the units whose `kalman.misfit` to a straight line is far beyond that of the fleet's median
    unit.

    A free curve can explain any one break or wrong date, at the cost of all the other units' forecasts. A
    bend that most units share survives, and so does a smooth one that several units show.
    """
    n = len(paths.count)
    if n < _SEVERAL:
        return paths
    system = kalman.straighten(paths, straight)
    _, track = kalman.run_filter(paths, system)
    misfit = kalman.misfit(paths, track)[0]
    scatter = max(float(np.median(misfit / scipy.special.chdtri(paths.spare, 0.5))), _LEAST_SCATTER)
    allowed = _MARGIN * scatter * scipy.special.chdtri(paths.spare, _CHANCE)

    by_break = np.max([shock.evidence for shock in kalman.shocks(paths, system, track)], axis=0)
    curved = (misfit - by_break[paths.peak(by_break)] > allowed) & (paths.spare >= _SPARE_TO_SHOW_A_CURVE)
    # On a curve the innovations keep their sign; on a wild record they swing to and fro.
    standard = track.innovation[0] / np.sqrt(track.variance[0]) * paths.predicted
    curved &= paths.total(standard * standard[paths.previous]) > _PERSISTENCE * misfit
    rate = system.rough_rate[0]
    excess = misfit / allowed * ~(curved & (curved.sum() >= _SEVERAL))
    kept = np.flatnonzero((excess <= 1) & (rate <= _WILDEST_RATE * np.median(rate)))
    return paths.take(kept, paths.count[kept])[0]


def is_glimpse(paths: Paths) -> bool:
    """Whether many units were read over a window that is short beside their ages, as by a few surveys."""
    n = len(paths.count)
    return n >= _SURVEYED_UNITS and bool(
        np.median(paths.time[:n] - _UNSEEN_SHARE * paths.time[paths.last]) > 0
    )


def is_cohort(paths: Paths) -> bool:
    """Whether most units are of about one age."""
    young, old = np.quantile(paths.time[paths.last], [0.25, 0.75])
    return bool(young > _COHORT_AGES * old)


def distance_between_paths(paths: Paths, noise: float) -> float:
    """How far a unit typically is from the fleet's mean path beyond the noise, as a share of the value."""
    later = paths.time >= np.median(paths.time)
    powers, value = np.vander(paths.time[later], 4), paths.value[later]
    if len(paths.count) < _SEVERAL or np.median(value) <= 0:
        return np.inf
    off = np.median(np.abs(value - powers @ np.linalg.lstsq(powers, value)[0]))
    return float(np.sqrt(max(off**2 - noise**2, 0)) / np.median(value))
