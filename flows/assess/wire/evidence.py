"""The measurements and work on which an alert about the wire may end: those of the same place."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

import numpy as np
import pandas as pd

from flows.alerts.alert import Alert
from flows.assess.wire.fleet import Fleet
from flows.assess.wire.looks import read_looks
from flows.assess.wire.works import day_number, to_date, to_dates

# Any usable survey of a section; its mean; and the start of a place's name.
SURVEY, MEAN, PLACE = "wire survey", "mean wear", "wire at km "
# A place's name is this close to the place.
PLACE_KM = 0.005
# Work may be dated this long before an alert, and yet come to light only after it.
LATE_WORK_DAYS = 365


def place_name(km: float) -> str:
    return MEAN if np.isnan(km) else f"{PLACE}{km:.2f}"


def wire_evidence(
    fleet: Fleet, sections: pd.DataFrame, renewals: pd.DataFrame, alerts: Collection[Alert]
) -> dict[str, dict[str, date]]:
    """By name and section, the latest day. Of places, only those that a standing alert rests on are given."""
    laid = renewals[renewals["applied"]]

    def latest(measured_days: pd.Series, works: pd.DataFrame) -> dict[str, date]:
        days = np.fmax(
            measured_days, works.groupby("section")["time_days"].max().reindex(sections.index)
        ).dropna()
        return dict(zip(sections["section_id"][days.index].tolist(), to_dates(days).dt.date, strict=True))

    evidence = defaultdict[str, dict[str, date]](dict)
    evidence[SURVEY] = latest(sections["last_used_days"], laid)
    evidence[MEAN] = latest(sections["mean_days"], laid)
    asked = {
        (alert.asset_id, name)
        for alert in alerts
        for name, _day in alert.grounds
        if alert.state != "resolved" and name.startswith(PLACE)
    }
    ids = {section_id for section_id, _name in asked}
    looks, works = read_looks(fleet.looks, ids), defaultdict(list)
    laid = laid.assign(section_id=sections["section_id"].to_numpy()[laid["section"]])
    for section_id, *work in laid.loc[
        laid["section_id"].isin(ids), ["section_id", "time_days", "from_km", "to_km"]
    ].to_numpy():
        works[section_id].append(work)
    for section_id, name in sorted(asked):
        km = float(name.removeprefix(PLACE))
        # A replacement has no ends, and covers every place.
        days = [
            day for day, low, high in works[section_id] if not (km < low - PLACE_KM or km > high + PLACE_KM)
        ]
        if section_id in looks:
            days += [looks[section_id].near(km + step_km) for step_km in (-PLACE_KM, PLACE_KM)]
        if not np.isnan(day := np.fmax.reduce([np.nan, *days])):
            evidence[name][section_id] = to_date(day)
    aside = _set_aside_days(fleet, sections)
    for alert in alerts:
        for name, day in _judged_again(alert, aside):
            evidence[name][alert.asset_id] = max(day, evidence[name].get(alert.asset_id, day))
    return dict(evidence)


def unmended(
    fleet: Fleet, sections: pd.DataFrame, renewals: pd.DataFrame, alerts: Collection[Alert]
) -> pd.Series:
    """The sections whose order stands with no work done since."""
    aside = _set_aside_days(fleet, sections)
    opened_days = sections["section_id"].map(
        {
            alert.asset_id: day_number(alert.opened_on)
            for alert in alerts
            if alert.kind == "wire_limit" and alert.state != "resolved" and not _judged_again(alert, aside)
        }
    )
    laid_days = renewals[renewals["applied"]].groupby("section")["time_days"].max().reindex(sections.index)
    return opened_days.notna() & ~(laid_days >= opened_days.astype(float) - LATE_WORK_DAYS)


def _set_aside_days(fleet: Fleet, sections: pd.DataFrame) -> set[tuple[str, date]]:
    aside = fleet.set_aside[fleet.set_aside["cause"] != "rejected"]
    return set(
        zip(sections["section_id"].to_numpy()[aside["section"]], aside["measured_at"].dt.date, strict=True)
    )


def _judged_again(alert: Alert, aside: set[tuple[str, date]]) -> list[tuple[str, date]]:
    """The grounds whose run is now set aside, as when its acceptance is undone.

    They were not withdrawn: the run's own alert names any place past a limit, and so takes over.
    """
    return [
        (name, day)
        for name, day in alert.grounds
        if name.startswith((SURVEY, MEAN, PLACE)) and (alert.asset_id, day) in aside
    ]
