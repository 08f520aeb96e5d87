"""Findings about the supply of data: refused files and silent feeds."""

from datetime import date, timedelta

from flows.alerts.book import Book
from flows.assess.findings import Assessment, Finding, Text
from flows.lake.ledger import Entry
from flows.lake.records import Records

DAYS_TO_MEND = 3


def add_supply_findings(assessment: Assessment, records: Records, book: Book) -> None:
    due_on = records.as_of + timedelta(days=DAYS_TO_MEND)
    refusals = {entry.file: entry for entry in records.ledger.standing_refusals()}
    assessment.findings += [_refused(entry, due_on) for entry in refusals.values()]
    assessment.cleared["file_refused"] = [
        alert.asset_id
        for alert in book.alerts.values()
        if alert.kind == "file_refused" and alert.asset_id not in refusals
    ]
    _add_silences(assessment, records, due_on)


def _add_silences(assessment: Assessment, records: Records, due_on: date) -> None:
    settings = records.settings.alerts
    cleared = assessment.cleared.setdefault("feed_silent", [])
    for feed, limit_days in settings.silent_after_days:
        if not limit_days:
            cleared.append(feed)
        elif newest := records.newest(feed):
            age_days = (records.as_of - newest.date()).days
            if age_days * (1 + settings.clear_margin) <= limit_days:
                cleared.append(feed)
            else:
                assessment.findings.append(_silent(feed, newest.date(), age_days, limit_days, due_on))


def _refused(entry: Entry, due_on: date) -> Finding:
    path, cause = f"inbox/{entry.file}", entry.receipt.refusal
    return Finding(
        asset_id=entry.file,
        kind="file_refused",
        severity="warning",
        team=None,
        place=Text(path, path),
        found=Text(f"the file was refused: {cause}", f"файл відхилено: {cause}"),
        action=Text(
            "Mend the file or the settings that read it, or remove it from the inbox",
            "Виправте файл чи налаштування його читання або приберіть його з теки inbox",
        ),
        due_on=due_on,
    )


def _silent(feed: str, newest: date, age_days: int, limit_days: int, due_on: date) -> Finding:
    return Finding(
        asset_id=feed,
        kind="feed_silent",
        severity="warning",
        team=None,
        place=Text(f"inbox/{feed}", f"inbox/{feed}"),
        found=Text(
            f"the newest data is from {newest}, {age_days} days old against a limit of {limit_days}",
            f"найновіші дані за {newest}, їм {age_days} дн. за межі {limit_days} дн.",
        ),
        action=Text(
            "Find out why the exports stopped, and put the missing files in the inbox",
            "З'ясуйте, чому дані не надходять, і додайте пропущені файли до теки inbox",
        ),
        due_on=due_on,
        holds_only=age_days <= limit_days,
    )
