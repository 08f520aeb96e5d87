"""Findings about the supply of data: refused files, rejected rows and silent feeds."""

from datetime import date, timedelta

import pyarrow.compute as pc
import pyarrow.parquet as pq

from flows.assess.findings import DAYS_TO_MEND, Assessment, Finding
from flows.ingest.findings import inbox_findings
from flows.lake.ledger import Entry
from flows.lake.records import Records
from flows.language import Text, _, from_english, ngettext
from schemas.feeds import FEEDS
from schemas.rules import REPEATED_KEY


def add_supply_findings(assessment: Assessment, records: Records, book: object = None) -> None:
    """`book` is deprecated, and not used."""
    due_on = records.as_of + timedelta(days=DAYS_TO_MEND)
    assessment.findings += [_refused(entry, due_on) for entry in records.ledger.standing_refusals()]
    assessment.findings += _rejections(records, due_on).values()
    assessment.complete += ["file_refused", "rows_rejected"]
    _add_silences(assessment, records, due_on)
    assessment.add(inbox_findings(records.ledger, records.as_of, due_on))


def _rejections(records: Records, due_on: date) -> dict[str, Finding]:
    """By file. A survey can spare some readings; a small feed's row may be an asset, or its worst test."""
    ledger, findings = records.ledger, {}
    # A renamed file goes by its new name.
    names = {entry.lineage: entry for entry in ledger.entries}
    for feed in (feed for feed in FEEDS.values() if not feed.bulk):
        newest = {version.entry.lineage: version.entry for version in ledger.in_force(feed.name)}
        for lineage, entry in newest.items():
            if entry.rejected_path and (feed.is_register or names[lineage].in_inbox):
                rows = pq.ParquetFile(records.night.workspace.lake / entry.rejected_path).read()
                # The row that overruled it stands, so nothing is missing.
                if len(rows := rows.filter(pc.field("rule") != REPEATED_KEY)):
                    file, first = names[lineage].file, rows.sort_by("line").slice(0, 1).to_pylist()[0]
                    findings[file] = _rejected(
                        file, len(rows), first["line"], first["cause"], feed.is_register, due_on
                    )
    return findings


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


def _in_inbox(name: str, *, kind: str, severity: str, found: Text, action: Text, due_on: date) -> Finding:
    """A file or a feed is known by its path in the inbox, and belongs to no team."""
    return Finding(name, kind, severity, None, Text(f"inbox/{name}"), found, action, due_on)


def _refused(entry: Entry, due_on: date) -> Finding:
    return _in_inbox(
        entry.file,
        kind="file_refused",
        severity="warning",
        found=_("the file was refused: {cause}", cause=from_english(entry.receipt.refusal or "")),
        action=_("Mend the file or the settings that read it, or remove it from the inbox"),
        due_on=due_on,
    )


def _rejected(file: str, n_rows: int, line: int, cause: str, of_register: bool, due_on: date) -> Finding:
    effect = (
        _("so an asset may be missing from the results")
        if of_register
        else _("so a figure may rest on older data")
    )
    return _in_inbox(
        file,
        kind="rows_rejected",
        severity="warning" if of_register else "watch",
        found=ngettext(
            "{n:,} row rejected, {effect}; line {line}: {cause}",
            "{n:,} rows rejected, {effect}; line {line}: {cause}",
            n_rows,
            effect=effect,
            line=line,
            cause=from_english(cause),
        ),
        action=_("Mend the rows that the rejected_rows table lists, and save the file again"),
        due_on=due_on,
    )


def _silent(feed: str, newest: date, age_days: int, limit_days: int, due_on: date) -> Finding:
    return _in_inbox(
        feed,
        kind="feed_silent",
        severity="warning",
        found=_(
            "the newest data is from {day}, {age} days old against a limit of {limit}",
            day=newest,
            age=age_days,
            limit=limit_days,
        ),
        action=_("Find out why the exports stopped, and put the missing files in the inbox"),
        due_on=due_on,
    )._replace(holds_only=age_days <= limit_days)
