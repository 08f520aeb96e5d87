"""How a night's findings change the alerts."""

from datetime import date

from flows.alerts.alert import DEFAULT_TEAM, RANK, Alert, make_id
from flows.alerts.book import Book
from flows.assess.findings import Assessment, Finding, Key
from flows.context import Night

# A finding that allows this much more time than the last one did rests on new data, not on the calendar.
REAL_REPRIEVE_DAYS = 7


def advance(book: Book, assessment: Assessment, night: Night) -> None:
    """Brings the book to the as-of day. Doing it twice changes nothing more."""
    findings = _worst_findings(assessment.findings)
    cleared = {kind: set(asset_ids) for kind, asset_ids in assessment.cleared.items()}
    held = {kind: set(asset_ids) for kind, asset_ids in assessment.held.items()}
    as_of, rewound = night.as_of, book.as_of is None
    book.as_of, book.run_id = as_of, night.run_id
    for alert in book.alerts.values():
        if rewound:
            _forget_future(alert, findings.get(alert.key), as_of)
        if alert.state == "resolved":
            continue
        if finding := findings.pop(alert.key, None):
            _follow(book, alert, finding, as_of)
            _lower_peak(alert, finding, as_of, night.settings.alerts.eased_after_days)
        elif alert.kind in assessment.complete or (
            alert.asset_id in cleared.get(alert.kind, ())
            and assessment.answers(alert.asset_id, alert.grounds)
        ):
            _resolve(book, alert, as_of)
        elif alert.no_data_since is None and alert.asset_id not in held.get(alert.kind, ()):
            alert.no_data_since = as_of
            book.record(alert, "data_missing")
        if alert.shelved_until and alert.shelved_until <= as_of:
            alert.state, alert.shelved_until = "open", None
            book.announce(alert, "unshelved")
            book.record(alert, "shelf_ended")
    for key in sorted(findings):
        if not findings[key].holds_only:
            _open(book, findings[key], as_of)


def _worst_findings(findings: list[Finding]) -> dict[Key, Finding]:
    """Two registers may use one id, and so find the same kind twice."""
    ordered = sorted(findings, key=lambda finding: (not finding.holds_only, RANK[finding.severity]))
    return {finding.key: finding for finding in ordered}


def _open(book: Book, finding: Finding, as_of: date) -> None:
    alert = Alert(
        alert_id=make_id(finding.asset_id, finding.kind),
        asset_id=finding.asset_id,
        kind=finding.kind,
        severity=finding.severity,
        state="open",
        team=finding.team or DEFAULT_TEAM,
        place=finding.place,
        found=finding.found,
        action=finding.action,
        due_on=finding.due_on,
        opened_on=as_of,
        lead_days=(finding.due_on - as_of).days,
        peak=finding.severity,
        grounds=finding.grounds,
        comparisons=finding.comparisons,
    )
    book.alerts[alert.alert_id] = alert
    book.announce(alert, "new")
    book.record(alert, "opened")


def _resolve(book: Book, alert: Alert, as_of: date) -> None:
    alert.state, alert.resolved_on = "resolved", as_of
    alert.shelved_until = alert.no_data_since = None
    book.announce(alert, "resolved")
    book.record(alert, "resolved")


def _follow(book: Book, alert: Alert, finding: Finding, as_of: date) -> None:
    alert.place, alert.found, alert.action = finding.place, finding.found, finding.action
    alert.grounds = tuple(dict(sorted((*alert.grounds, *finding.grounds))).items())
    alert.comparisons = finding.comparisons
    _follow_due_date(alert, finding, as_of)
    if alert.no_data_since:
        alert.no_data_since = None
        book.record(alert, "data_returned")
    if alert.team != (team := finding.team or DEFAULT_TEAM):
        alert.team = team
        book.announce(alert, "reassigned")
        book.record(alert, "reassigned")
    _follow_severity(book, alert, finding)


def _follow_due_date(alert: Alert, finding: Finding, as_of: date) -> None:
    """A finding that says "within 30 days" every night keeps its first date."""
    lead_days = (finding.due_on - as_of).days
    if finding.due_on < alert.due_on or lead_days > max(alert.lead_days, 0) + REAL_REPRIEVE_DAYS:
        alert.due_on = finding.due_on
    alert.lead_days = lead_days


def _follow_severity(book: Book, alert: Alert, finding: Finding) -> None:
    """The severity is always the latest, but only one above the peak is news."""
    before, now = RANK[alert.severity], RANK[finding.severity]
    if now > RANK[alert.peak] and not finding.holds_only:
        alert.severity = alert.peak = finding.severity
        alert.state, alert.shelved_until = "open", None
        book.announce(alert, "worse")
        book.record(alert, "worsened")
    elif now != before and now <= RANK[alert.peak]:
        alert.severity = finding.severity
        book.record(alert, "eased" if now < before else "rose_again")


def _lower_peak(alert: Alert, finding: Finding, as_of: date, eased_after_days: int) -> None:
    """An improvement that lasts, or that spans two levels, is no wobble around a threshold."""
    levels = RANK[alert.peak] - RANK[alert.severity]
    since = alert.below_peak_since or as_of
    if (as_of - since).days >= eased_after_days or (levels > 1 and not finding.holds_only):
        alert.peak = alert.severity
    alert.below_peak_since = None if alert.peak == alert.severity else since


def _forget_future(alert: Alert, finding: Finding | None, as_of: date) -> None:
    """A peak that only a misdated run saw would hide the real worsening when it comes."""
    if finding:
        alert.peak = min(alert.peak, finding.severity, key=RANK.__getitem__)
        alert.lead_days = (finding.due_on - as_of).days
    alert.opened_on = min(alert.opened_on, as_of)
    alert.resolved_on = alert.resolved_on and min(alert.resolved_on, as_of)
    alert.no_data_since = alert.no_data_since and min(alert.no_data_since, as_of)
    alert.below_peak_since = None
    alert.grounds = tuple((name, day) for name, day in alert.grounds if day <= as_of)
