"""The wire profiles in force: the built-in ones, with the settings' additions and overrides."""

from dataclasses import replace
from typing import Any

import numpy as np

from reliability.wire.profiles import BUILT_IN, Profile, profile_key
from schemas.settings import Settings


def find_profile(settings: Settings, name: str) -> Profile:
    """An unknown profile has no geometry and NaN limits."""
    key = profile_key(name)
    profile = next((known for known in BUILT_IN if profile_key(known.name) == key), None)
    for own_name, own in settings.profiles.items():
        if profile_key(own_name) != key:
            continue
        given: dict[str, Any] = own.model_dump(exclude_defaults=True) | (
            {"table": tuple(own.table)} if own.table else {}
        )
        profile = replace(profile or Profile(own_name, np.nan, np.nan), **given)
        if profile.limit_heights_mm:
            areas = profile.area_from_height(profile.limit_heights_mm).tolist()
            limits: dict[str, Any] = dict(zip(("mean_limit_mm2", "local_limit_mm2"), areas, strict=True))
            profile = profile if np.isnan(areas).any() else replace(profile, **(limits | given))
    return profile or Profile(name, np.nan, np.nan)
