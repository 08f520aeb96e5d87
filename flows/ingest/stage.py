"""The ingest stage: from the inbox to the lake."""

import shutil
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import replace

from flows.console import count
from flows.context import Night, Runner
from flows.errors import WearlineError
from flows.ingest.folders import describe_fault, note_folders
from flows.ingest.inbox import InboxFile, hash_inbox, list_inbox
from flows.ingest.intake import Intake
from flows.ingest.job import ReadJob, suite_of
from flows.ingest.layout import settings_for
from flows.ingest.worklist import is_worklist
from flows.lake.ledger import Ledger, Unreachable
from flows.lake.receipt import Receipt
from flows.language import joined
from flows.problems import report_problem
from schemas.feeds import FEEDS

_HUGE_BYTES = 1 << 30


def ingest(night: Night, runner: Runner) -> list[str]:
    """Enters every new or changed file in the ledger, and gives notices about those left alone."""
    listing, ledger = list_inbox(night.workspace), Ledger.load(night.workspace, to_change=True)
    note_folders(night.workspace, listing, ledger)
    for folder, fault in ledger.unreachable.items():
        report_problem(night, joined([Unreachable.path_of(folder), describe_fault(fault)], ": "))
    listed, notices = _with_worklists(night, ledger, listing.files), []
    if strays := [found.file for found in listed if found.feed is None]:
        notices.append(
            f"Not read, as outside any feed's folder: {count(len(strays), 'file')}, such as "
            f"inbox/{strays[0]}. The folders are {', '.join(FEEDS)}."
        )
    files = [found for found in listed if found.feed]
    digests = _digests(night, runner, ledger, files)
    intake = Intake(night, ledger, digests)
    waiting = [found for found in files if not intake.is_current(found)]
    if settle_s := night.settings.settle_seconds:
        unsettled = {found for found in waiting if abs(time.time() - found.modified_ns / 1e9) < settle_s}
        notices += [f"{found.file} has only just changed; it waits for the next run." for found in unsettled]
        waiting = [found for found in waiting if found not in unsettled]
    while waiting:
        # Copies sit out a round, until it is known whether their bytes were accepted.
        firsts: dict[tuple[str | None, str], InboxFile] = {}
        copies = []
        for found in waiting:
            if intake.content(found) in firsts:
                copies.append(found)
            elif not intake.enter_if_duplicate(found):
                firsts[intake.content(found)] = found
        notices += _read(night, runner, intake, list(firsts.values()))
        waiting = copies
    intake.mark_presence()
    ledger.save(night.workspace)
    _require_stored_rows(night, ledger)
    return notices


def _digests(night: Night, runner: Runner, ledger: Ledger, files: list[InboxFile]) -> dict[str, str]:
    """Hashing a huge new file takes one core for seconds, and so does the import that it will need."""
    known = {(entry.file, entry.size_bytes) for entry in ledger.entries}
    if all(found.size_bytes < _HUGE_BYTES or (found.file, found.size_bytes) in known for found in files):
        return hash_inbox(night.workspace, files, runner)
    with ThreadPoolExecutor(1) as pool:
        hashing = pool.submit(copy_context().run, hash_inbox, night.workspace, files, runner)
        import flows.ingest.expectations  # noqa: F401

        return hashing.result()


def _with_worklists(night: Night, ledger: Ledger, files: list[InboxFile]) -> list[InboxFile]:
    """Only a new or changed file is opened to see whether it is one."""
    latest = ledger.latest()

    def holds_worklist(found: InboxFile) -> bool:
        entry, modified_at = latest.get(found.file), night.workspace.local_time(found.modified_ns / 1e9)
        if (
            entry
            and entry.blake3
            and (entry.size_bytes, entry.modified_at) == (found.size_bytes, modified_at)
        ):
            return entry.is_worklist
        return is_worklist(found.path, night.settings)

    return [replace(found, is_worklist=holds_worklist(found)) for found in files]


def _require_stored_rows(night: Night, ledger: Ledger) -> None:
    """Publishing without them would show less wear than is known."""
    for entry in (version.entry for feed in FEEDS for version in ledger.in_force(feed)):
        if not all((night.workspace.lake / path).exists() for path in entry.stored):
            raise WearlineError(
                f"the lake has lost the rows of {entry.file} (see `wearline verify`); restore them from a "
                "backup, put the file back in the inbox, or retract it"
            )


def _read(night: Night, runner: Runner, intake: Intake, files: list[InboxFile]) -> list[str]:
    if not files:
        return []
    # Only now: Great Expectations takes seconds to import, and most nights bring no file.
    from flows.ingest.expectations import validate
    from flows.ingest.rows.workers import WORKERS

    night.scratch.mkdir(parents=True, exist_ok=True)
    # A file gets threads of its own only if it would otherwise be left running alone.
    small_bytes = sum(found.size_bytes for found in files) / (4 * WORKERS)
    jobs = [(found, _job(night, found, one_thread=found.size_bytes < small_bytes)) for found in files]
    threads = max(WORKERS, 2) if all(job.one_thread for _, job in jobs) else 2
    results = runner.map("Reading files", _read_apart, jobs, threads=threads)
    steady = [(found, *result) for found, result in zip(files, results, strict=True) if result]
    readings = [(job, receipt) for _, job, receipt in steady]
    receipts = runner.stage("Validating", validate, night, readings)
    notices = []
    for (found, job, _), receipt in zip(steady, receipts, strict=True):
        if change := intake.enter_reading(found, receipt, job.folder):
            notices.append(f"{found.file} was read again, and now reads differently: {change}.")
        shutil.rmtree(job.folder)
    return notices + [
        f"{found.file} changed while it was read; it waits for the next run."
        for found, result in zip(files, results, strict=True)
        if result is None
    ]


def _job(night: Night, found: InboxFile, one_thread: bool) -> ReadJob:
    feed, settings = str(found.feed), settings_for(night.settings, found.is_worklist)
    suite = suite_of(night.workspace, feed)
    return ReadJob(found.path, feed, found.name, night.scratch, settings, suite, one_thread)


def _read_apart(work: tuple[InboxFile, ReadJob]) -> tuple[ReadJob, Receipt] | None:
    """Reads into a new folder, where no other attempt writes. None if the file changed meanwhile."""
    from flows.ingest.reader import read_file

    found, job = work
    # A folder from `tempfile` would be its owner's alone, and on Windows so would the files that leave it.
    job = replace(job, folder=job.folder / uuid.uuid4().hex)
    job.folder.mkdir()
    receipt = read_file(job)
    return None if found.has_changed() else (job, receipt)
