"""Parametric reliability of an electromagnetic contactor: the magnet's pull against the springs.

Source: the MK-310B study (2010), equations 9 to 13 and its worked example.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

MK_310B_COIL_CONSTANT = 1.471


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
    """Pull over counter force (equation 9). At 1 or less the contactor does not close fully."""
    return np.divide(pull_n, counter_n)


def reserve(
    mean_pull_n: ArrayLike,
    mean_counter_n: ArrayLike,
    pull_variance_n2: ArrayLike,
    counter_variance_n2: ArrayLike,
) -> NDArray[np.float64]:
    """α: the mean excess of pull, in standard deviations (equation 13). NaN where nothing varies."""
    spread_n = np.sqrt(np.add(pull_variance_n2, counter_variance_n2))
    return np.subtract(mean_pull_n, mean_counter_n) / np.where(spread_n > 0, spread_n, np.nan)


def p_sound(alpha: ArrayLike) -> NDArray[np.float64]:
    """The chance that pull exceeds counter force, both being normal and independent: Φ(α) (equation 12)."""
    return ndtr(alpha)
