"""One night through Prefect, for `wearline run` and `wearline demo`."""

from contextlib import ExitStack
from datetime import date
from typing import cast

from flows.console import progress
from flows.errors import NightError, WearlineError
from flows.lake.runs import Run, newest_first
from flows.language import Text
from flows.monitoring.outcome import fail_unfinished
from flows.orchestration.cluster import connect
from flows.orchestration.server import Server, for_one_run
from flows.workspace import Workspace

FLUSH_TIMEOUT_S = 20


def run_with_prefect(workspace: Workspace, as_of: date | None, dask_address: str | None) -> Run:
    """Like `run_night`. Call it within `watched`, which reports a night that cannot begin."""
    with ExitStack() as stack:
        with progress("Starting Prefect"):
            server = stack.enter_context(for_one_run(workspace))
            if server.process:
                # Done while the server starts.
                import flows.night
                import flows.nightly  # noqa: F401

            if dask_address:
                with connect(dask_address, workspace):
                    pass
            server.wait_until_ready()
        stack.callback(_flush_reports)
        return _run_flow(server, workspace, as_of, dask_address)


def _run_flow(server: Server, workspace: Workspace, as_of: date | None, dask_address: str | None) -> Run:
    from prefect.exceptions import PrefectSignal

    from flows.nightly import nightly

    previous = next(newest_first(workspace), None)
    try:
        # A failed state is raised, never returned.
        return cast(Run, nightly.with_options(retries=0)(str(workspace.root), as_of, dask_address))
    except (WearlineError, OSError):
        raise
    except (Exception, PrefectSignal) as error:
        # The lake, not Prefect, knows how the night went.
        run = next(newest_first(workspace), None)
        if run and (previous is None or run.run_id != previous.run_id):
            if run.status != "published":
                cause = Text(f"Prefect stopped it ({type(error).__name__})")
                failure = fail_unfinished(workspace, run.started_at, cause)
                raise failure or NightError(f"the night failed: {run.error}") from None
            run.notices.append(f"Prefect's record of this night is incomplete ({type(error).__name__}).")
            return run
        raise server.failure(error) from None


def _flush_reports() -> None:
    """Sends the last task states and logs while the server is still there to take them."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (EventsWorker, APILogWorker):
        worker.drain_all(timeout=FLUSH_TIMEOUT_S)
