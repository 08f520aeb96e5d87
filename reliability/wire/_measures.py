"""A gauge's three measures of wear (area, height and face width) in common terms."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from reliability.wire.profiles import BUILT_IN, Profile

AREA, HEIGHT, WIDTH = range(3)
# Stands in for a profile whose geometry is not known, where only the pattern of wear matters.
USUAL = next(profile for profile in BUILT_IN if profile.name == "MF-100")
# About how many mm of depth one unit of each measure is, on wire that is half worn.
MM_PER_UNIT = np.array([0.11, 1, 0.35], np.float32)


def by_measure(measure: NDArray, value: NDArray, *converters: Callable[[NDArray], NDArray]) -> NDArray:
    """Each value through the converter for its measure."""
    if len(measure) and measure.min() == measure.max():
        return converters[measure[0]](value)
    converted = np.empty(len(value))
    for number, convert in enumerate(converters):
        converted[measure == number] = convert(value[measure == number])
    return converted


def rough_depth_mm(measure: NDArray, value: NDArray) -> NDArray:
    """The depth of wear if the wire were of the usual profile."""
    return by_measure(
        measure,
        value,
        lambda area_mm2: 0.36 * np.cbrt(np.maximum(area_mm2, 0) ** 2),
        lambda height_mm: USUAL.new_height_mm - height_mm,
        lambda width_mm: width_mm**2 / 45,
    )


def signed_area_mm2(profile: Profile, measure: NDArray, value: NDArray) -> NDArray:
    """Worn area; NaN without the geometry. It is negative above new wire's height, so a bias shows."""

    def from_height(height_mm: NDArray) -> NDArray:
        above_mm = height_mm - profile.new_height_mm
        return np.where(above_mm > 0, -1, 1) * profile.area_from_height(profile.new_height_mm - abs(above_mm))

    return by_measure(
        measure,
        value,
        np.copy,
        lambda height_mm: _by_micrometre(from_height, height_mm),
        lambda width_mm: _by_micrometre(profile.area_from_width, width_mm),
    )


def depth_mm(profile: Profile, area_mm2: NDArray) -> NDArray:
    """The depth of a signed area."""
    depths, areas = _curve(profile)
    return np.interp(area_mm2, areas, depths)


def deepened_mm2(profile: Profile, area_mm2: NDArray, by_mm: float) -> NDArray:
    """The signed area of wire that is worn this much deeper."""
    depths, areas = _curve(profile)
    return np.interp(area_mm2, areas, np.interp(depths + by_mm, depths, areas))


@cache
def _curve(profile: Profile) -> tuple[NDArray, NDArray]:
    shape = profile if np.isfinite(profile.area_from_height(profile.new_height_mm)) else USUAL
    depths = 0.8 * shape.new_height_mm * np.linspace(0, 1, 200) ** 2
    areas = shape.area_from_height(shape.new_height_mm - depths)
    return np.r_[-depths[:0:-1], depths], np.r_[-areas[:0:-1], areas]


def _by_micrometre(convert: Callable[[NDArray], NDArray], value_mm: NDArray) -> NDArray:
    """Gauges give few distinct values, so among many readings each is converted once."""
    if len(value_mm) < 20_000:
        return convert(value_mm)
    micrometres = (value_mm * 1000 + 0.5).astype(np.intp)
    if (micrometres / 1000 != value_mm).any():
        return convert(value_mm)
    least = micrometres.min()
    micrometres -= least
    return convert((least + np.arange(micrometres.max() + 1)) / 1000).take(micrometres)
