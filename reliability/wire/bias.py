"""Each survey run's height bias, from how its sections depart together from their own trends.

A bias shifts every section by the same height, while real extra wear is in proportion to each section's
rate. Regressing on both keeps real wear out of the correction.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

LEAST_SECTIONS = 5
# Prior spreads: a run's bias; what a busy or quiet spell adds, in years of usual wear; and the share by
# which the present rate differs from the average since new, for the fleet and for one route within it.
BIAS_SD_MM = 0.03
SPELL_SD_YEARS = 0.15
FLEET_CURVE_SD, ROUTE_CURVE_SD = 0.5, 0.1
LEAST_SCATTER_MM2, USUAL_FACE_MM = 0.02, 8
# The share by which relief may grow faster or slower than the mean. Under that share, it is not wear's.
RELIEF_SD, LEAST_RELIEF_SHARE = 0.05, 0.4


class Links(NamedTuple):
    """An entry per section and survey, in that order. The first three are codes; a route shares its runs."""

    section: NDArray
    run: NDArray
    route: NDArray
    time_years: NDArray
    # NaN where not known.
    age_years: NDArray
    wear_mm2: NDArray
    area_per_height_mm: NDArray


def run_bias_mm(links: Links, relief: NDArray | None = None) -> NDArray:
    """By how much each entry's run measured too high; NaN where too few sections tell.

    `relief` is how much each entry's wear varies along the wire, on any scale that its section keeps.
    """
    time = links.time_years - _means(links.section, links.time_years)
    wear = links.wear_mm2 - _means(links.section, links.wear_mm2)
    spread = np.maximum(_sums(links.section, time**2), 1e-12)
    rate = _sums(links.section, time * wear) / spread
    usable = np.bincount(links.section)[links.section] >= 3
    regressors = np.column_stack([links.area_per_height_mm * BIAS_SD_MM, rate * SPELL_SD_YEARS])
    wobble_mm = BIAS_SD_MM * _first_effect(links.run, wear - rate * time, regressors, usable)[0]
    route_years = links.time_years - _means(links.route, links.time_years)
    tilt = _tilt_mm_per_year(links, rate, spread, wobble_mm, relief)
    parts_mm = np.array([wobble_mm, tilt * route_years])
    # More wear is less height.
    return np.where(np.isnan(parts_mm).all(0), np.nan, -np.nansum(parts_mm, 0))


def _tilt_mm_per_year(
    links: Links, rate: NDArray, spread: NDArray, wobble_mm: NDArray, relief: NDArray | None
) -> NDArray:
    """Biases that happen to rise or fall over the years tilt every trend, and would pass for curved wear.

    The growth of the relief shows them, and then the rate since new.
    """
    route_spread = np.zeros(links.route.max(initial=0) + 1)
    np.maximum.at(route_spread, links.route, spread)
    route_spread = route_spread[links.route]
    tilt_sd = _bias_sd_mm(links, wobble_mm) / np.sqrt(np.maximum(route_spread, 1e-3))
    by_relief = np.full(len(rate), np.nan)
    if relief is not None:
        by_relief, tilt_sd = _tilt_by_relief(links, relief, wobble_mm, route_spread, tilt_sd)
    last = np.diff(links.section, append=-1) != 0
    usable = (
        last & (spread > np.maximum(route_spread / 2, 1e-3)) & (links.age_years > 0) & (links.wear_mm2 > 0)
    )
    if not usable.any():
        return by_relief
    age, wear, width = (
        _means(links.section, x) for x in (links.age_years, links.wear_mm2, links.area_per_height_mm)
    )
    rate = rate - width * np.nan_to_num(by_relief)
    power = np.clip(np.median(rate[usable] * age[usable] / wear[usable]), 0.3, 3)
    with np.errstate(divide="ignore", invalid="ignore"):
        # From the last survey, whose error has least to do with the trend's; brought back to the trend's age.
        usual = links.wear_mm2 / links.age_years * (age / links.age_years) ** (power - 1)
    curves = [FLEET_CURVE_SD * usual, FLEET_CURVE_SD * usual * wear / wear[usable].max()]
    regressors = np.column_stack([width * tilt_sd, ROUTE_CURVE_SD * usual, *curves])
    # A fast section's trend is the less certain.
    scale = np.hypot(1, usual / np.median(usual[usable]))
    by_age = (
        tilt_sd * _first_effect(links.route, (rate - usual) / scale, regressors / scale[:, None], usable)[0]
    )
    return np.where(np.isnan(by_age), by_relief, by_age + np.nan_to_num(by_relief))


def _tilt_by_relief(
    links: Links, relief: NDArray, wobble_mm: NDArray, route_spread: NDArray, tilt_sd: NDArray
) -> tuple[NDArray, NDArray]:
    """The tilt, NaN where the relief does not show it, and its standard deviation, which was `tilt_sd`.

    Area goes as depth to the power 1.5, and the relief in area with the face's width, as its root. So a
    reading that is too deep by `x` raises `log(wear / relief)` by `x / depth`.
    """
    rows = (relief > 0) & (links.wear_mm2 > 0) & (links.area_per_height_mm > 0)
    section, route = links.section[rows], links.route[rows]
    wear_mm2, width = links.wear_mm2[rows], links.area_per_height_mm[rows]
    time = links.time_years[rows] - _means(section, links.time_years[rows])
    spread, depth_mm = _sums(section, time**2), _means(section, 1.5 * wear_mm2 / width)
    usable = (np.diff(section, append=-1) != 0) & (spread > np.maximum(route_spread[rows] / 2, 1e-3))
    # Each a year, in mm² on a face of the usual width.
    growth, by_relief, wobble = (
        _sums(section, time * values) / np.maximum(spread, 1e-3) * USUAL_FACE_MM
        for values in (
            depth_mm * np.log(wear_mm2),
            depth_mm * np.log(relief[rows]),
            np.nan_to_num(wobble_mm[rows]),
        )
    )
    if not usable.any() or np.median(by_relief[usable]) <= LEAST_RELIEF_SHARE * np.median(growth[usable]):
        return np.full(len(rows), np.nan), tilt_sd
    regressors = np.column_stack([USUAL_FACE_MM * tilt_sd[rows], RELIEF_SD * growth])
    found = np.full((2, links.route.max() + 1), np.nan)
    found[:, route] = _first_effect(route, growth - by_relief - wobble, regressors, usable)
    tilt, sd = found[:, links.route] * tilt_sd
    return tilt, np.fmin(sd, tilt_sd)


def _bias_sd_mm(links: Links, wobble_mm: NDArray) -> float:
    """How large this fleet's biases are, by what is left of them about each route's trend."""
    known = ~np.isnan(wobble_mm)
    _, runs = np.unique(links.run[known], return_index=True)
    spare_runs = max(len(runs) - 2 * len(np.unique(links.route[known])), 0)
    return float(np.sqrt((BIAS_SD_MM**2 + np.sum(wobble_mm[known][runs] ** 2)) / (1 + spare_runs)))


def _first_effect(group: NDArray, excess: NDArray, regressors: NDArray, usable: NDArray) -> NDArray:
    """Rows of each group's first coefficient and its standard error; NaN if it has too few usable rows.

    Every coefficient has a standard normal prior. The first two are each group's own, any others are shared.
    """
    rows = usable & (regressors[:, 0] > 0)
    n_groups = group.max(initial=0) + 1
    enough = np.bincount(group[rows], minlength=n_groups) >= LEAST_SECTIONS
    if not enough.any():
        return np.full((2, len(group)), np.nan)
    of, y, x = group[rows], excess[rows], regressors[rows]
    misfit, columns = y, np.column_stack([x, y]).T
    for _ in range(3):
        # Reweighted, so that a section in real trouble does not pass for a bias.
        scatter = max(1.48 * float(np.median(abs(misfit))), LEAST_SCATTER_MM2)
        weight = 1 / (scatter**2 + misfit**2 / 4)
        sums = np.array(
            [[np.bincount(of, weight * a * b, n_groups) for b in columns] for a in x.T]
        ).transpose(2, 0, 1)
        # Each group's own coefficients are eliminated first, which leaves a small system for the shared ones.
        own = np.linalg.solve(sums[:, :2, :2] + np.eye(2), sums[:, :2, 2:])
        rest = (sums[:, 2:, 2:] - sums[:, 2:, :2] @ own).sum(0)
        shared = np.linalg.solve(rest[:, :-1] + np.eye(len(rest)), rest[:, -1])
        effects = own[:, :, -1] - own[:, :, :-1] @ shared
        misfit = y - (x[:, :2] * effects[of]).sum(1) - x[:, 2:] @ shared
    errors = np.sqrt(np.linalg.inv(sums[:, :2, :2] + np.eye(2))[:, 0, 0])
    return np.where(enough, [effects[:, 0], errors], np.nan)[:, group]


def _sums(group: NDArray, values: NDArray) -> NDArray:
    return np.bincount(group, values)[group]


def _means(group: NDArray, values: NDArray) -> NDArray:
    return _sums(group, values) / np.bincount(group)[group]
