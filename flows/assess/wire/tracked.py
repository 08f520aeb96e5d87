"""The tables that tracking gives. Times named `_days` count days from 1970."""

from typing import NamedTuple

import pandas as pd


class Tracked(NamedTuple):
    sections: pd.DataFrame
    surveys: pd.DataFrame
    spots: pd.DataFrame
    spot_readings: pd.DataFrame
    renewals: pd.DataFrame


def blank_tracked() -> Tracked:
    """The same tables with no rows."""

    def blank(numbers: str, **other_types: str) -> pd.DataFrame:
        types = dict.fromkeys(numbers.split(), "float64") | {"section_id": "str"} | other_types
        return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in types.items()})

    return Tracked(
        blank(
            "mean_wear_mm2 mean_days removed_mm2 max_wear_mm2 worst_km new_days contradicted_days "
            "known_share spike_mm2 spike_km",
            mean_pieced="bool",
            new_days_estimated="bool",
        ),
        blank(
            "n_rows n_readings n_oversize n_unconverted stated_mean_mm2 mean_mm2 max_mm2 worst_km noise_mm2 "
            "covered_share shift_m n_spikes spike_mm2 spike_km series_mm2",
            measured_at="datetime64[us]",
            dense="bool",
            freak="bool",
        ),
        blank("km length_m wear_mm2 measured_days new_days", cell="int64"),
        blank("time_days wear_mm2", cell="int64"),
        blank("time_days from_km to_km", whole="bool"),
    )
