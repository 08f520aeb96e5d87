"""How much wire to renew and how many inserts to make, per line and year, from the forecasts' quantiles."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliability.degradation.life import Z90

N_DRAWS = 200
# Shares of a forecast's variance that its line, and its section, have in common: traffic changes for all.
LINE_SHARE = 0.2
SECTION_SHARE = 0.5


class Lives(NamedTuple):
    """Forecasts of many units, in days."""

    start_days: NDArray
    # unit x (p10, p50, p90), from `start_days`
    quantiles_days: NDArray

    def ends_days(self, z: NDArray) -> NDArray:
        """For standard normal `z`, by a lognormal with each side fitted to its own quantile."""
        return _lognormal(self)(z)


def _lognormal(lives: Lives) -> Callable[[NDArray], NDArray]:
    """`Lives.ends_days`, with what every draw shares worked out once."""
    low, middle, high = np.log(np.maximum(lives.quantiles_days, 1e-3)).T.copy()
    mean_sd, skew = (high - low) / (2 * Z90), (high - 2 * middle + low) / (2 * Z90)
    return lambda z: lives.start_days + np.exp(middle + mean_sd * z + skew * abs(z))


def simulate_plan(
    line: NDArray,
    length_km: NDArray,
    means: Lives,
    spot_section: NDArray,
    spots: Lives,
    year_ends_days: NDArray,
) -> tuple[NDArray, NDArray]:
    """Kilometres renewed and inserts made, each as draw x line x year. Seeded, so it repeats exactly.

    What is overdue falls in the first year. A spot needs no insert if its section is renewed first.
    """
    random = np.random.default_rng(0)
    n_lines, n_years = int(line.max()) + 1, len(year_ends_days)

    def tally(lines: NDArray, ends_days: NDArray, weights: NDArray) -> NDArray:
        due = np.flatnonzero((ends_days < year_ends_days[-1]) & (weights != 0))
        # Among so few years, this is several times quicker than a search.
        year = (ends_days[due] >= year_ends_days[:, None]).sum(0, dtype=np.int16)
        totals = np.bincount(lines[due] * n_years + year, weights[due], n_lines * n_years)
        return totals.reshape(n_lines, n_years).astype(float)

    renewed, inserted, spot_line = [], [], line[spot_section]
    mean_ends_days, spot_ends_days = _lognormal(means), _lognormal(spots)
    for _ in range(N_DRAWS // 2):
        common = np.sqrt(LINE_SHARE) * random.standard_normal(n_lines)[line]
        common += np.sqrt(SECTION_SHARE) * random.standard_normal(len(line))
        own = np.sqrt(1 - LINE_SHARE - SECTION_SHARE)
        mean_z = common + own * random.standard_normal(len(line))
        spot_z = common[spot_section] + own * random.standard_normal(len(spot_section))
        # Mirrored draws halve the work and the error.
        for sign in (1, -1):
            renewal_days, spot_days = mean_ends_days(sign * mean_z), spot_ends_days(sign * spot_z)
            needed = ~(np.maximum(spot_days, year_ends_days[0] - 365) >= renewal_days[spot_section])
            renewed.append(tally(line, renewal_days, length_km))
            inserted.append(tally(spot_line, spot_days, needed))
    return np.array(renewed), np.array(inserted)
