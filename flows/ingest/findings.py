"""Findings about the inbox: folders that are out of reach, and files that were loaded with a warning."""

from datetime import date

from flows.assess.findings import Assessment, Finding
from flows.ingest.folders import describe_fault
from flows.lake.ledger import Entry, Ledger, Unreachable
from flows.language import Text, _, from_english, joined, ngettext
from schemas.feeds import FEEDS


def inbox_findings(ledger: Ledger, as_of: date, due_on: date) -> Assessment:
    findings = [_unreachable(folder, fault, as_of) for folder, fault in ledger.unreachable.items()]
    present = {entry.lineage for entry in ledger.entries if entry.in_inbox}
    for feed in FEEDS:
        newest = {version.entry.lineage: version.entry for version in ledger.in_force(feed)}
        if doubted := [each for each in newest.values() if each.receipt.warnings and each.lineage in present]:
            findings.append(_doubted(feed, doubted, due_on))
    return Assessment({}, findings, complete=["inbox_unreachable", "file_doubted"])


def _unreachable(folder: str, fault: Unreachable, as_of: date) -> Finding:
    action = (
        _("Check that the share is mounted, and that the account that runs Wearline may read it")
        if fault.cause == "unreadable"
        else _(
            "Mount the share or restore the folder; if it is meant to be empty, put a file named .keep in it"
        )
    )
    path = Unreachable.path_of(folder)
    return Finding(
        path, "inbox_unreachable", "warning", None, Text(path), describe_fault(fault), action, as_of
    )


def _doubted(feed: str, entries: list[Entry], due_on: date) -> Finding:
    """One alert to a feed: a daily export has the same fault each day."""
    found = ngettext(
        "{n} file was loaded with a warning, {file}: {warning}",
        "{n} files were loaded with a warning, the latest {file}: {warning}",
        len(entries),
        file=entries[-1].file,
        warning=joined(map(from_english, entries[-1].receipt.warnings)),
    )
    action = _(
        "Mend the file or the settings that read it; if it is right as it is, move it out of the inbox"
    )
    return Finding(feed, "file_doubted", "watch", None, Text(f"inbox/{feed}"), found, action, due_on)
