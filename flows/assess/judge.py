"""The one judge of every kind of asset: `ok` is earned, and an alert clears only on evidence.

A model says what its figures show. The judge adds what the log and the rejected rows say, and may then lower
a status. It never raises one.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from datetime import date
from functools import partial

import pyarrow as pa

from flows.alerts.alert import Alert
from flows.assess._limits import on_changed_limits, remembering
from flows.assess._retracted import retracted_days
from flows.assess.contract import AssetKind
from flows.assess.events.attribution import attributed
from flows.assess.events.questions import ask_about
from flows.assess.events.vocabulary import vocabularies
from flows.assess.failures.assessment import assess_failures
from flows.assess.findings import Assessment, Doubt, Finding, Key
from flows.assess.phrases import into_english
from flows.assess.rejections import rejection_doubts
from flows.assess.roster import Roster
from flows.lake.records import Records
from flows.language import Text, _, joined
from schemas.declare import SEVERITIES

BEST_FIRST = ("ok", *SEVERITIES)


def judge(kind: AssetKind, model: Assessment, records: Records, alerts: list[Alert]) -> Assessment:
    """`alerts` are those that stand from earlier nights."""
    register = records.frame(kind.register)
    roster = Roster.of(kind.name, kind.label, vocabularies()[kind.name], register, records.as_of)
    roster = replace(roster, nesting=roster.nesting | kind.nesting(records))
    log = attributed(records, kind.name, kind.parts(records))
    failures = assess_failures(log, roster, latest_evidence(model), records.settings.failures)
    is_retracted = partial(_is_retracted, kind, model, records, roster)
    on_old_limits = _hold_critical(model, alerts, is_retracted)
    uncleared = [alert for source in (model, failures) for alert in _uncleared(alerts, source, roster)]
    doubts = [
        *model.doubts,
        *failures.doubts,
        *rejection_doubts(
            records, kind.register, roster, log, latest_evidence(model, but=kind.side_evidence)
        ),
        *_gravest(
            _limit_changed(alert) if alert.key in on_old_limits else _unanswered(alert, is_retracted(alert))
            for alert in uncleared
        ),
    ]
    if kind.table in model.tables:
        into_english(model)
        rows = model.tables[kind.table]
        model.tables[kind.table] = lowered(
            rows, kind.id_column, model.findings, failures.findings, doubts, model.phrases
        )
    raised = [finding for finding in model.findings + failures.findings if not finding.holds_only]
    alerted = {finding.asset_id for finding in raised if finding.severity != "watch"}
    alerted |= {alert.asset_id for alert in uncleared}
    return model.add(failures).add(ask_about(log, roster, alerted))


def lowered(
    rows: pa.Table,
    id_column: str,
    own: list[Finding],
    logged: list[Finding],
    doubts: list[Doubt],
    phrases: dict[str, Text],
) -> pa.Table:
    """No status is better than a finding on its asset, nor `ok` against a doubt; the note says why.

    A row with no figure stays `no_data` under its model's `own` findings, but not under `logged` failures.
    `phrases` holds the notes' translations, and gains the new ones.
    """
    place = {asset_id: row for row, asset_id in enumerate(rows[id_column].to_pylist())}
    statuses, remarks = rows["status"].to_pylist(), defaultdict(list)
    for findings, is_logged in ((own, False), (logged, True)):
        for finding in findings:
            if finding.holds_only or (row := place.get(finding.asset_id)) is None:
                continue
            worse = is_logged if statuses[row] == "no_data" else _is_worse(finding.severity, statuses[row])
            if worse:
                statuses[row] = finding.severity
            if worse or is_logged:
                remarks[row].append(finding.found)
    for doubt in doubts:
        if (row := place.get(doubt.asset_id)) is not None:
            if statuses[row] == "ok" or _is_worse(doubt.status, statuses[row]):
                statuses[row] = doubt.status
            remarks[row].append(joined([doubt.cause, doubt.remedy.as_clause()], ": "))
    notes = rows["note"].to_pylist()
    for row, added in remarks.items():
        fresh = [remark for remark in dict.fromkeys(added) if remark.en not in (notes[row] or "")]
        note = joined([*fresh, phrases.get(notes[row], notes[row])])
        notes[row], phrases[note.en] = note.en, note
    for name, values in (("status", statuses), ("note", notes)):
        rows = rows.set_column(rows.column_names.index(name), name, pa.array(values, pa.string()))
    return rows


def _is_worse(status: str, than: str) -> bool:
    return "no_data" not in (status, than) and BEST_FIRST.index(status) > BEST_FIRST.index(than)


def _hold_critical(model: Assessment, alerts: list[Alert], is_retracted: Callable[[Alert], bool]) -> set[Key]:
    """Takes from the model whatever would ease or end a critical alert with no evidence.

    Gives the alerts on which only a limit has changed.
    """
    unanswered = on_changed_limits(model, alerts)
    for kind, asset_ids in model.cleared.items():
        model.cleared[kind] = [asset_id for asset_id in asset_ids if (asset_id, kind) not in unanswered]
    for kind, asset_ids in model.held.items():
        model.held[kind] = [asset_id for asset_id in asset_ids if (asset_id, kind) not in unanswered]
    standing = _held(model, alerts) | unanswered.keys()
    standing = {
        alert.key
        for alert in alerts
        if alert.severity == "critical"
        and (
            alert.key in standing or not (model.answers(alert.asset_id, alert.grounds) or is_retracted(alert))
        )
    }
    model.findings = [
        remembering(finding, model, unanswered.get(finding.key, []))
        for finding in model.findings
        if finding.severity == "critical" or finding.key not in standing
    ]
    return set(unanswered)


def _held(model: Assessment, alerts: list[Alert]) -> set[Key]:
    held = {kind: set(asset_ids) for kind, asset_ids in model.held.items()}
    return {alert.key for alert in alerts if alert.asset_id in held.get(alert.kind, ())}


def _uncleared(alerts: list[Alert], model: Assessment, roster: Roster) -> list[Alert]:
    """The model's alerts that tonight's data neither bears out nor clears."""
    borne_out = {finding.key for finding in model.findings}
    held = _held(model, alerts)
    cleared = {kind: set(asset_ids) for kind, asset_ids in model.cleared.items()}
    return [
        alert
        for alert in alerts
        if alert.kind in cleared
        and alert.asset_id in roster.assets.index
        and alert.key not in borne_out
        # While a critical alert is held, the asset's status must show it.
        and (alert.key not in held or alert.severity == "critical")
        and not (alert.asset_id in cleared[alert.kind] and model.answers(alert.asset_id, alert.grounds))
    ]


def _gravest(doubts: Iterable[Doubt]) -> Iterable[Doubt]:
    """One for each asset."""
    ordered = sorted(doubts, key=lambda doubt: BEST_FIRST.index(doubt.status))
    return {doubt.asset_id: doubt for doubt in ordered}.values()


def _is_retracted(kind: AssetKind, model: Assessment, records: Records, roster: Roster, alert: Alert) -> bool:
    """Whether each of its grounds that nothing answers lies in a file that a person has retracted."""

    def is_withdrawn(name: str, day: date) -> bool:
        feed = kind.feed_behind(name)
        days = records.once(("retracted", kind.name, feed), partial(retracted_days, records, feed, roster))
        return day in days.get(alert.asset_id, ())

    lost = [ground for ground in alert.grounds if not model.answers(alert.asset_id, [ground])]
    return bool(lost) and all(is_withdrawn(*ground) for ground in lost)


def _limit_changed(alert: Alert) -> Doubt:
    cause = _("a changed limit or rating does not answer the alert of {day}", day=alert.opened_on)
    remedy = _("Put it back if it was mistyped, or else close {alert}", alert=alert.alert_id)
    return Doubt(alert.asset_id, cause, remedy, alert.severity)


def _unanswered(alert: Alert, is_retracted: bool) -> Doubt:
    if is_retracted:
        cause = _("the alert of {day} rests on retracted readings", day=alert.opened_on)
        return Doubt(alert.asset_id, cause, _("Close {alert}", alert=alert.alert_id), "ok")
    cause = _("nothing has answered the alert of {day}", day=alert.opened_on)
    remedy = _("Measure that place or part again, log the work on it, or close {alert}", alert=alert.alert_id)
    return Doubt(alert.asset_id, cause, remedy, alert.severity)


def latest_evidence(model: Assessment, but: Collection[str] = ()) -> dict[str, date]:
    latest: dict[str, date] = {}
    for name in model.evidence.keys() - set(but):
        for asset_id, day in model.evidence[name].items():
            if latest.setdefault(asset_id, day) < day:
                latest[asset_id] = day
    return latest
