"""The failure tables and findings of one kind of asset, from its attributed log."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta

import pandas as pd

from flows.assess.events.attribution import whole_renewals
from flows.assess.failures import findings
from flows.assess.failures.history import YEAR, histories, record_span
from flows.assess.failures.outages import OF_THE_ASSET, list_outages, once_each
from flows.assess.failures.ranking import by_cause, by_month
from flows.assess.findings import Assessment, Doubt
from flows.assess.roster import Roster
from flows.language import _
from schemas.settings.failures import FailureSettings
from schemas.tables.failures import FAILURE_HISTORY

ALERT_KINDS = ("open_failure", "repeat_failures", "failure_cluster")


def assess_failures(
    log: pd.DataFrame, roster: Roster, measured_on: Mapping[str, date], settings: FailureSettings
) -> Assessment:
    """`measured_on` is each asset's latest day of evidence."""
    failures = log[log["event"] == "failure"]
    # A failure that may be another's raises no alert here, and clears none.
    certain = roster.assets.index.difference(failures["asset_id"][failures["unclear"].isin(OF_THE_ASSET)])
    result = Assessment({}, cleared={kind: [roster.name, *certain.tolist()] for kind in ALERT_KINDS})
    if failures.empty:
        return result
    cutoff = datetime.combine(roster.as_of + timedelta(days=1), time.min)
    # In a pool, a like entry or later work is about some other unit.
    outages = list_outages(
        failures if roster.is_pool else once_each(log),
        cutoff,
        roster.assets["low_km"].notna().any(),
        roster.nesting,
    )
    maybe_anothers = outages["unclear"].isin(OF_THE_ASSET)
    if not roster.is_pool:
        result.doubts += _doubts(outages[maybe_anothers & outages["is_open"]])
    if (outages := outages[~maybe_anothers]).empty:
        return result
    span = record_span(log[~log["unclear"].isin(OF_THE_ASSET)], cutoff)
    if roster.is_pool:
        outages = outages.assign(down_h=outages["down_h"].mask(outages["is_open"]))
    history = histories(outages, roster, span, settings.usual_per_year)
    if not roster.is_pool:
        if roster.is_registered:
            result.add(findings.open_failures(outages, roster, measured_on))
        # A log that stopped over a year ago says nothing of today.
        if cutoff - span[1] < timedelta(days=365):
            clusters = list(findings.clusters(outages, roster, span[1], settings))
            # One cause gives one alert, and the place says more than the count.
            placed = {finding.asset_id for finding in clusters if not finding.holds_only}
            suspects = history.drop([*placed, *_renewed_since(history, log, cutoff)])
            repeats = list(findings.repeats(suspects, roster, settings))
            result.findings += [*clusters, *repeats]
            result.doubts += [
                Doubt(each.asset_id, each.found, each.action) for each in repeats if each.holds_only
            ]
    flagged = {f.asset_id for f in result.findings if f.kind != "open_failure" and not f.holds_only}
    history = history.assign(asset_id=history.index, flagged=history.index.isin(flagged))
    tables = {
        "failure_history": history.filter(FAILURE_HISTORY.names),
        "failure_causes": by_cause(outages),
        "failure_months": by_month(outages),
    }
    result.tables = {name: rows.assign(asset_kind=roster.name) for name, rows in tables.items()}
    return result


def _renewed_since(history: pd.DataFrame, log: pd.DataFrame, cutoff: datetime) -> pd.Index:
    """The assets that were replaced after their last failure, and not before it within the year."""
    renewals = whole_renewals(log)
    renewals = renewals[(renewals["occurred_at"] >= cutoff - YEAR) & ~(renewals["restored_at"] >= cutoff)]
    first_at = renewals.groupby("asset_id")["occurred_at"].min().reindex(history.index)
    return history.index[first_at >= history["last_failed_at"].dt.normalize()]


def _doubts(outages: pd.DataFrame) -> list[Doubt]:
    remedy = _("Say in the log's asset_kind column whose failure it was")
    return [
        Doubt(asset_id, _("an open failure of {day} may be this asset's", day=failed_at.date()), remedy)
        for asset_id, failed_at in outages.groupby("asset_id")["occurred_at"].max().items()
    ]
