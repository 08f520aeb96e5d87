"""What teams are told of failures: those still open, those that repeat, and those that gather at one km."""

from collections.abc import Iterator, Mapping
from datetime import date

import pandas as pd

from flows.assess.failures.history import YEAR, incidents_of
from flows.assess.findings import DAYS_TO_TIDY, Assessment, Doubt, Finding
from flows.assess.roster import Roster
from flows.language import _, joined, ngettext
from reliability.exact_counts import poisson_at_least
from reliability.repairable import densest_stretch
from schemas.settings.failures import FailureSettings

RESTORE_DAYS = 1
INSPECT_DAYS = 14
# An alert stands until its history is this many times likelier than what raises one.
HOLD_FACTOR = 10
FEWEST_INCIDENTS = 3
CLUSTER_YEARS = 3
CLUSTER_WIDTHS_KM = (0.05, 0.2)


def open_failures(outages: pd.DataFrame, roster: Roster, measured_on: Mapping[str, date]) -> Assessment:
    """`measured_on` is each asset's latest evidence. One measured since an old failure is plainly in use."""
    result, unlogged = Assessment({}), []
    restore = _("Restore it, or log its repair or the time at which it was restored")
    for asset_id, rows in outages[outages["is_open"]].groupby("asset_id"):
        last = rows.iloc[-1]
        day = last["occurred_at"].date()
        found = joined(
            [
                _("it failed on {day}, and no repair or restoration is logged", day=day)
                if pd.isna(last["component"])
                else _(
                    "{part} failed on {day}, and no repair or restoration is logged",
                    part=last["component"],
                    day=day,
                ),
                ngettext(
                    "{n} earlier failure is open too", "{n} earlier failures are open too", len(rows) - 1
                )
                if len(rows) > 1
                else "",
            ]
        )
        if roster.as_of - day > YEAR and measured_on.get(asset_id, day) > day:
            unlogged.append(asset_id)
            result.doubts.append(Doubt(asset_id, found, _("Log the time at which it was restored")))
        else:
            finding = roster.finding(
                asset_id, "open_failure", "warning", found, restore, RESTORE_DAYS, last["km"]
            )
            result.findings.append(finding)
    if unlogged:
        found = ngettext(
            "{n} asset, {first}, has been measured since an old failure whose end is not logged",
            "{n} assets, such as {first}, have been measured since old failures whose end is not logged",
            len(unlogged),
            first=unlogged[0],
        )
        action = _("Add the times of restoration to the log; the failure history lists the open failures")
        result.findings.append(
            roster.finding(roster.name, "open_failure", "watch", found, action, DAYS_TO_TIDY)
        )
    return result


def repeats(history: pd.DataFrame, roster: Roster, settings: FailureSettings) -> Iterator[Finding]:
    chance = history[["peer_chance", "trend_chance"]].min(axis=1)
    suspects = history[
        (history["n_last_year"] >= FEWEST_INCIDENTS) & (chance < HOLD_FACTOR * settings.alert_chance)
    ]
    action = _("Find the common cause of its failures, and overhaul or replace the part")
    for asset_id, row in suspects.iterrows():
        if row["peer_chance"] <= chance[asset_id] and not row["trend_chance"] < settings.alert_chance:
            found = _(
                "failures in the last year: {n}, where about {expected:.1f} would be usual",
                n=int(row["n_last_year"]),
                expected=row["n_expected"],
            )
        else:
            found = _(
                "its failures come ever faster: {n} in the last year, of {total} since {since}",
                n=int(row["n_last_year"]),
                total=int(row["n_failures"]),
                since=row["observed_since"].date(),
            )
        finding = roster.finding(asset_id, "repeat_failures", "warning", found, action, INSPECT_DAYS)
        yield finding._replace(holds_only=bool(chance[asset_id] >= settings.alert_chance))


def clusters(
    outages: pd.DataFrame, roster: Roster, end: pd.Timestamp, settings: FailureSettings
) -> Iterator[Finding]:
    """The densest place of each section, counting its neighbours' failures on the same track too."""
    assets = roster.assets
    recent = incidents_of(
        outages[outages["km"].notna() & (outages["occurred_at"] >= end - CLUSTER_YEARS * YEAR)]
    )
    recent = recent.join(assets[["line", "track"]], on="asset_id")
    recent["track"] = recent["track"].astype(object).fillna(recent["asset_id"])
    # With no register, the wire that is known is that between each asset's failures.
    spans_km = recent.groupby("asset_id")["km"].agg(lambda km: km.max() - km.min())
    known_km = (assets["high_km"] - assets["low_km"]).fillna(spans_km).sum()
    prior_km = 1 / (settings.usual_per_year * CLUSTER_YEARS)
    action = _("Inspect the place: stagger, height, hard points, fittings and what stands near the wire")
    for _track, on_track in recent.groupby(["line", "track"], dropna=False):
        while len(on_track) >= FEWEST_INCIDENTS:
            places = []
            for width_km in CLUSTER_WIDTHS_KM:
                n, from_km, to_km = densest_stretch(on_track["km"], width_km)
                # Some wire fails more all along: the km around counts where it is worse than the network.
                n_around = on_track["km"].between(from_km - 0.5, to_km + 0.5).sum() - n
                per_km = max((1 + len(recent) - n) / (prior_km + known_km), n_around)
                # How many such places a km of sound wire would have, a year.
                chance = float(poisson_at_least(n - 1, per_km * width_km)) * per_km / CLUSTER_YEARS
                places.append((chance if n >= FEWEST_INCIDENTS else 1, from_km, to_km))
            chance, from_km, to_km = min(places)
            if not chance < HOLD_FACTOR * settings.alert_chance:
                break
            inside = on_track["km"].between(from_km, to_km)
            rows, on_track = on_track[inside], on_track[~inside]
            found = _(
                "failures at {place} since {since}: {n}",
                n=len(rows),
                place=_("km {km:.3f}", km=to_km)
                if to_km - from_km < 0.001
                else _("km {low:.3f}–{high:.3f}", low=from_km, high=to_km),
                since=rows["occurred_at"].min().date(),
            )
            asset_id, km = rows["asset_id"].mode()[0], rows["km"].median()
            finding = roster.finding(asset_id, "failure_cluster", "warning", found, action, INSPECT_DAYS, km)
            yield finding._replace(holds_only=chance >= settings.alert_chance)
