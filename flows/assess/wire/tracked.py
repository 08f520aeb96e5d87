"""The tables that tracking gives. Times named `_days` count days from 1970."""

from typing import NamedTuple

import pandas as pd


class Tracked(NamedTuple):
    """Each row has a `section_id`."""

    sections: pd.DataFrame
    surveys: pd.DataFrame
    spots: pd.DataFrame
    spot_readings: pd.DataFrame
    # Seen in the data alone.
    renewals: pd.DataFrame
    # The stretches of runs that are not used, and the readings beside a section that belong to none.
    set_aside: pd.DataFrame
    strays: pd.DataFrame


def blank(numbers: str, **other_types: str) -> pd.DataFrame:
    types = dict.fromkeys(numbers.split(), "float64") | {"section_id": "str"} | other_types
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in types.items()})


def blank_tracked() -> Tracked:
    """The same tables with no rows."""
    return Tracked(
        blank(
            "mean_wear_mm2 mean_days removed_mm2 max_wear_mm2 worst_km worst_days new_days "
            "contradicted_days known_share reach_share n_points variation oldest_days spike_mm2 spike_km "
            "held_km held_before_mm2 held_now_mm2",
            mean_pieced="bool",
            new_days_estimated="bool",
        ),
        blank(
            "n_rows n_readings n_oversize n_unconverted n_clip_readings stated_mean_mm2 mean_mm2 max_mm2 "
            "worst_km read_max_mm2 read_worst_km noise_mm2 covered_share set_aside_share shift_m "
            "gauge_bias_mm n_spikes spike_mm2 spike_km series_mm2 relief_ratio",
            survey_id="str",
            measured_at="datetime64[us]",
            dense="bool",
            freak="bool",
            held="bool",
        ),
        blank("km length_m wear_mm2 measured_days new_days", cell="int64", first_wire="bool", at_seam="bool"),
        blank("time_days wear_mm2", cell="int64"),
        blank("time_days from_km to_km", whole="bool"),
        blank(
            "from_km to_km max_wear_mm2 worst_km length_m",
            survey_id="str",
            cause="str",
            measured_at="datetime64[us]",
            is_open="bool",
            worst_is_open="bool",
        ),
        blank("wire from_km to_km n_rows worst_km wear_mm2", survey_id="str", kind="str"),
    )
