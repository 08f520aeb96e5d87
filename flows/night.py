"""The night: the stages in order. Prefect and `--no-prefect` differ only in the runner."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date

from flows import retention
from flows._frames import plain_text
from flows.alerts.book import Book
from flows.alerts.stage import deliver, report_failure, update_alerts
from flows.assess.stage import assess
from flows.context import Night, Runner
from flows.ingest.stage import ingest
from flows.lake import derived
from flows.lake.access import writing
from flows.lake.checksums import Checksums
from flows.lake.disk import TEMPORARY_SUFFIX
from flows.lake.ledger import Ledger
from flows.lake.runs import Run, begin_run, last_published, newest_first
from flows.language import _, joined
from flows.monitoring.outcome import fail_night, reporting, signal_end
from flows.monitoring.watchdog import halt_if_expired
from flows.problems import cause_of, report_problem, reported_problems
from flows.publish.stage import publish
from flows.sql import require_usable_path
from flows.workspace import Workspace


def run_night(workspace: Workspace, as_of: date | None = None, runner: Runner | None = None) -> Run:
    """Gives the published run, or raises `WearlineError` and leaves the last publication standing."""
    with holding(workspace, as_of), plain_text():
        # A night that is out of time already has a record made for it, which these steps would disturb.
        halt_if_expired()
        _sweep(workspace)
        halt_if_expired()
        previous = next(newest_first(workspace), None)
        run = begin_run(workspace, as_of or workspace.today())
        night, checksums = Night(workspace, run.as_of, run.run_id), Checksums(workspace)
        try:
            if previous and previous.status == "running":
                _report_interruption(night, run, previous)
            _run_stages(night, run, runner or Runner(), checksums, dated_today=as_of is None)
            _conclude(night, run, checksums)
        except Exception as error:
            halt_if_expired()
            # The disk may be full: free what can be freed first.
            _sweep(workspace)
            with suppress(OSError):
                checksums.distrust()
            raise fail_night(workspace, run.as_of, error, run) from error
    return run


@contextmanager
def holding(workspace: Workspace, as_of: date | None) -> Iterator[None]:
    """Locks the lake for a night. If that or the block fails, the teams are told."""
    with reporting(workspace, as_of), writing(workspace):
        yield


def _run_stages(night: Night, run: Run, runner: Runner, checksums: Checksums, dated_today: bool) -> None:
    workspace = night.workspace

    def enter(stage: str) -> None:
        halt_if_expired()
        run.stage = stage
        run.save(workspace)

    require_usable_path(workspace)
    if damaged := checksums.discard_damaged():
        run.notices.append(f"A damaged cache was rebuilt: lake/derived/{damaged[0]}.")
    enter("ingest")
    run.notices += ingest(night, runner)
    _count_arrivals(workspace, run)
    checksums.record()
    enter("assess")
    assess(night, runner, run)
    checksums.record()
    enter("alerts")
    run.notices += runner.stage("Updating alerts", update_alerts, night)
    run.alerts_frozen = dated_today and Book.load(workspace).is_past(run.as_of)
    if run.alerts_frozen:
        report_problem(
            night, _("no alert can change, as an earlier run was dated ahead; run `wearline alerts rewind`")
        )
    enter("delivery")
    run.undelivered = runner.stage("Delivering", deliver, night)
    enter("publication")
    retention.forget_runs(night)
    runner.stage("Publishing", publish, night, run)
    enter("closing")


def _conclude(night: Night, run: Run, checksums: Checksums) -> None:
    """Tidies up, and tells the teams and the monitors how the night went."""
    workspace, problems = night.workspace, reported_problems(night)
    try:
        if run.database_replaced:
            derived.prune(night)
            retention.delete_expired(night)
        checksums.record()
        if run.failed_models:
            checksums.distrust()
    except OSError as error:
        problems.append(
            _("old files could not be deleted: {cause}", cause=cause_of(error, workspace, run.run_id))
        )
    run.problems = [problem.en for problem in problems]
    if problems and not report_failure(night, joined(problems), "problem"):
        run.undelivered += 1
    halt_if_expired()
    run.status, run.finished_at = "published", workspace.now()
    run.save(workspace)
    _sweep(workspace)
    if notices := signal_end(workspace, run.exit_status, healthy=not run.faults):
        run.notices += notices
        run.save(workspace)


def _report_interruption(night: Night, run: Run, killed: Run) -> None:
    """Sent first, as tonight may be killed too. A day that is being run again has missed nothing."""
    run.notices.append(f"The run as of {killed.as_of} was cut short; this one takes up its work.")
    if killed.as_of < night.as_of:
        cause = _(
            "it was cut short, by a kill, a lack of memory or a restart; the next run takes up its work"
        )
        report_failure(Night(night.workspace, killed.as_of, night.run_id), cause)


def _count_arrivals(workspace: Workspace, run: Run) -> None:
    """Counts from the last publication, so that what a failed run took in is still reported once."""
    previous, ledger = last_published(workspace), Ledger.load(workspace)
    since = previous.run_id if previous else ""
    loaded = [entry for entry in ledger.entries if entry.run_id > since and entry.accepted]
    refused = [
        entry for entry in ledger.standing_refusals() if entry.run_id > since and not entry.refused_before
    ]
    run.files_loaded, run.files_refused = len(loaded), len(refused)
    run.rows_loaded = sum(entry.receipt.n_rows for entry in loaded)
    run.rows_rejected = sum(entry.receipt.n_rejected for entry in loaded)
    doubts = ((entry, check) for entry in loaded for check in entry.receipt.checks if not check.success)
    run.notices += [f"Note on {entry.file}: {check.detail}." for entry, check in doubts]


def _sweep(workspace: Workspace) -> None:
    """Removes working files, this run's or a killed one's."""
    shutil.rmtree(workspace.lake / "scratch", ignore_errors=True)
    for folder in (
        "lake",
        "lake/runs",
        "lake/results/*",
        "lake/derived",
        "lake/derived/*",
        "reports/data-docs",
        "reports/digests",
    ):
        for path in workspace.root.glob(f"{folder}/.*{TEMPORARY_SUFFIX}"):
            with suppress(OSError):
                path.unlink()
