"""Wire geometry and wear limits (Fedukhin and Mukha 2022, tables 1 to 3; EN 50149 diameters)."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def segment_area_mm2(depth_mm: ArrayLike, radius_mm: float) -> Floats:
    """Area worn off a circular arc to a depth; none for a negative depth."""
    depth = np.clip(depth_mm, 0, 2 * radius_mm)
    rest = radius_mm - depth
    return np.maximum(
        radius_mm**2 * np.arccos(rest / radius_mm) - rest * np.sqrt(depth * (radius_mm + rest)), 0
    )


def face_width_mm(depth_mm: ArrayLike, radius_mm: float) -> Floats:
    """Width of the flat that wear to a depth leaves."""
    depth = np.clip(depth_mm, 0, 2 * radius_mm)
    return 2 * np.sqrt(depth * (2 * radius_mm - depth))


def depth_from_width_mm(width_mm: ArrayLike, radius_mm: float) -> Floats:
    """Inverse of `face_width_mm`. A face as wide as the wire means that half of it is gone."""
    half = np.minimum(np.asarray(width_mm) / 2, radius_mm)
    return radius_mm - np.sqrt(radius_mm**2 - half**2)


@dataclass(frozen=True)
class Profile:
    """A wire type. A conversion for which it lacks the geometry gives NaN."""

    name: str
    mean_limit_mm2: float
    local_limit_mm2: float
    height_mm: float | None = None
    radius_mm: float | None = None
    # Pairs of residual height in mm and worn area in mm², by rising height. Used before the radius.
    table: tuple[tuple[float, float], ...] = ()
    # Mean and local limits where the rules state them as heights.
    limit_heights_mm: tuple[float, float] | None = None

    @property
    def new_height_mm(self) -> float:
        return self.height_mm or (self.table[-1][0] if self.table else np.nan)

    def area_from_height(self, height_mm: ArrayLike) -> Floats:
        heights = np.asarray(height_mm, dtype=float)
        if self.table:
            known_heights, areas = np.array(self.table).T
            # Below the table its last slope goes on: holding its last area would hide wear.
            slope = (areas[0] - areas[1]) / (known_heights[1] - known_heights[0])
            return np.interp(heights, known_heights, areas) + slope * np.maximum(
                known_heights[0] - heights, 0
            )
        if self.height_mm is None or self.radius_mm is None:
            return np.full(heights.shape, np.nan)
        return segment_area_mm2(self.height_mm - heights, self.radius_mm)

    def area_from_width(self, width_mm: ArrayLike) -> Floats:
        if self.radius_mm is None:
            return np.full(np.shape(width_mm), np.nan)
        return segment_area_mm2(depth_from_width_mm(width_mm, self.radius_mm), self.radius_mm)

    def height_from_area(self, area_mm2: ArrayLike) -> Floats:
        heights = self.new_height_mm * np.linspace(1, 0.1, 4000)
        return np.interp(np.asarray(area_mm2, dtype=float), self.area_from_height(heights), heights)

    def area_per_height_mm(self, area_mm2: ArrayLike) -> Floats:
        """By how many mm² an error of 1 mm in height would shift this much wear."""
        heights, step_mm = self.height_from_area(area_mm2), 0.01
        return (self.area_from_height(heights - step_mm) - self.area_from_height(heights + step_mm)) / (
            2 * step_mm
        )


def _round_wire(area_mm2: int, diameter_mm: float) -> Profile:
    return Profile(f"AC-{area_mm2}", area_mm2 / 5, area_mm2 / 5, diameter_mm, diameter_mm / 2)


BUILT_IN = (
    Profile("MF-85", 25, 30, 10.8, 6.0),
    Profile("MF-100", 30, 35, 11.8, 6.5),
    Profile("MF-120", 35, 40),
    Profile("MF-150", 45, 50, 14.5, 7.8),
    Profile("BrF-120", 35, 40),
    Profile("BrF-150", 40, 50),
    Profile("MFO-100", 30, 35, limit_heights_mm=(7.98, 7.64)),
    _round_wire(80, 10.6),
    _round_wire(100, 12.0),
    _round_wire(107, 12.3),
    _round_wire(120, 13.2),
    _round_wire(150, 14.8),
)

_LATIN = str.maketrans("МФБРОАСН", "MFBROACN")
_FAMILIES = {"COPPER": "MF", "BRONZE": "BRF", "OVAL": "MFO"}


def profile_key(name: str) -> str:
    """Equal for every spelling of one name: `МФ-100`, `mf 100`, `copper 100`."""
    key = re.sub(r"[\s\-‐-―_]", "", name.upper()).translate(_LATIN)
    return re.sub(r"^[A-Z]+", lambda family: _FAMILIES.get(family[0], family[0]), key)
