"""New wire as the register and the log report it."""

from datetime import date

import numpy as np
import pandas as pd

from reliability.wire.renewals import WHOLE_SHARE
from schemas.settings.wire import WireSettings

EPOCH = pd.Timestamp(0)
DAY = pd.Timedelta(days=1)


def to_days(times: pd.Series) -> pd.Series:
    return (times - EPOCH) / DAY


def day_number(day: date) -> int:
    return (day - EPOCH.date()).days


def to_dates(days: pd.Series) -> pd.Series:
    return pd.to_datetime(np.floor(days + 0.01), unit="D").astype("datetime64[s]")


def wire_events(events: pd.DataFrame, sections: pd.DataFrame, settings: WireSettings) -> pd.DataFrame:
    """Events on sections that concern the wire itself, with `section` (its row) and `time_days`."""
    section = pd.Index(sections["section_id"]).get_indexer(events["asset_id"])
    component = events["component"].str.casefold()
    of_wire = component.isna()
    for word in settings.wire_components:
        of_wire |= component.str.contains(word.casefold(), regex=False)
    return events.assign(section=section, time_days=to_days(events["occurred_at"]))[(section >= 0) & of_wire]


def list_works(events: pd.DataFrame, sections: pd.DataFrame, as_of: date) -> pd.DataFrame:
    """`section, time_days, whole, from_km, to_km, source`. A part that cannot be placed has NaN ends."""
    laid = events[events["event"].isin(["replacement", "insert"])]
    low, high = sections[["low_km", "high_km"]].to_numpy()[laid["section"]].T
    from_km, to_km = np.fmin(laid["km"], laid["end_km"]), np.fmax(laid["km"], laid["end_km"])
    inside_km = np.minimum(to_km, high) - np.maximum(from_km, low)
    unbounded = (laid["event"] == "replacement") & ~(from_km < to_km)
    logged = laid[["section", "time_days"]].assign(
        whole=unbounded | (inside_km >= WHOLE_SHARE * (high - low)),
        from_km=from_km.where(inside_km >= 0),
        to_km=to_km.where(inside_km >= 0),
        source="log",
    )
    installed = sections["installed_on"][sections["installed_on"] <= pd.Timestamp(as_of)]
    # Just before midnight, so that a survey on that day is of the new wire.
    time_days = to_days(installed).to_numpy() - 1e-6
    registered = pd.DataFrame(
        {"section": installed.index, "time_days": time_days, "whole": True, "source": "register"}
    )
    return pd.concat([logged, registered]).sort_values(["section", "time_days", "from_km"], ignore_index=True)
