"""Parametric reliability of an electromagnetic contactor: the magnet's pull against the springs.

Source: the MK-310B study (2010), equations 8 to 13 and its worked example.
"""

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

MK_310B_COIL_CONSTANT = 1.471
# In log likelihood: what another law must gain over the normal one.
_CLEARLY_BETTER = 2.0
_QUANTILES = (np.arange(2000) + 0.5) / 2000


def pull_force_n(
    voltage_v: ArrayLike,
    core_area_m2: ArrayLike,
    resistance_ohm: ArrayLike,
    gap_m: ArrayLike,
    coil_constant: float = MK_310B_COIL_CONSTANT,
) -> NDArray[np.float64]:
    """The magnet's static pull [N] across an air gap: `C U² S/(R² δ²) + 2 C U² sqrt(S)/(R² δ)`."""
    current_a = np.divide(voltage_v, resistance_ohm)
    core_to_gap = np.sqrt(core_area_m2) / np.asarray(gap_m)
    return coil_constant * current_a**2 * core_to_gap * (core_to_gap + 2)


def counter_force_n(
    open_gap_pull_n: ArrayLike,
    *,
    return_spring_n_per_mm: ArrayLike,
    travel_mm: ArrayLike,
    return_arm_mm: ArrayLike,
    contact_spring_n_per_mm: ArrayLike,
    contact_preload_mm: ArrayLike,
    contact_arm_mm: ArrayLike,
    pull_arm_mm: ArrayLike,
) -> NDArray[np.float64]:
    """The springs' force [N] on the magnet's axis as the contacts touch: `A + Cb K lb/l + Ck Δx lk/l`."""
    return_moment = np.multiply(return_spring_n_per_mm, travel_mm) * np.asarray(return_arm_mm)
    contact_moment = np.multiply(contact_spring_n_per_mm, contact_preload_mm) * np.asarray(contact_arm_mm)
    return np.add(open_gap_pull_n, (return_moment + contact_moment) / np.asarray(pull_arm_mm))


def margin(pull_n: ArrayLike, counter_n: ArrayLike) -> NDArray[np.float64]:
    """Pull over counter force, both in N (equation 9). At 1 or less the contactor does not close fully."""
    return np.divide(pull_n, counter_n)


def reserve(
    mean_pull_n: ArrayLike,
    mean_counter_n: ArrayLike,
    pull_variance_n2: ArrayLike,
    counter_variance_n2: ArrayLike,
) -> NDArray[np.float64]:
    """α = (mean pull - mean counter) / sqrt(var pull + var counter), a pure number (equation 13).

    Forces are in N and variances in N². NaN where nothing varies.
    """
    spread_n = np.sqrt(np.add(pull_variance_n2, counter_variance_n2))
    return np.subtract(mean_pull_n, mean_counter_n) / np.where(spread_n > 0, spread_n, np.nan)


def p_sound(alpha: ArrayLike) -> NDArray[np.float64]:
    """The chance that pull exceeds counter force, both being normal and independent: Φ(α) (equation 12)."""
    return scipy.special.ndtr(alpha)


def p_sound_fitted(pulls_n: ArrayLike, counters_n: ArrayLike) -> tuple[float, str, str]:
    """The chance that pull exceeds counter force, whatever their laws: `∫ f_counter S_pull dx` (equation 8).

    Each sample of forces [N] must vary. It is taken as normal, unless a lognormal or a Weibull law is
    likelier by a factor of e². Also gives the names of the two laws.
    """
    # Imported here, as it is slow to load and not every night needs it.
    from scipy import stats

    names, laws = [], []
    for forces_n in map(np.asarray, (pulls_n, counters_n)):
        fits = {"normal": stats.norm(forces_n.mean(), forces_n.std(ddof=1))}
        if forces_n.min() > 0:
            for name, family in (("lognormal", stats.lognorm), ("Weibull", stats.weibull_min)):
                fits[name] = family(*family.fit(forces_n, floc=0))
        merits = {name: law.logpdf(forces_n).sum() for name, law in fits.items()}
        merits["normal"] += _CLEARLY_BETTER
        names.append(max(merits, key=merits.__getitem__))
        laws.append(fits[names[-1]])
    pull, counter = laws
    return float(pull.sf(counter.ppf(_QUANTILES)).mean()), names[0], names[1]
