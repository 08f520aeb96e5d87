"""The Prefect flow. Its retries come from the deployment; `wearline run` has none."""

from contextlib import nullcontext, suppress
from datetime import date

from prefect import Flow, State, flow
from prefect.client.schemas import FlowRun
from prefect.runtime import deployment
from prefect.states import Failed

from flows.errors import WearlineError
from flows.lake.access import is_being_written
from flows.lake.runs import Run
from flows.language import _
from flows.monitoring.outcome import fail_unfinished
from flows.orchestration.artifact import record_failure, record_publication
from flows.orchestration.cluster import connect
from flows.orchestration.runner import PrefectRunner
from flows.sharing import sharing
from flows.unattended import open_for_night, watched


def report_crash(flow: Flow, flow_run: FlowRun, state: State) -> None:
    """A deployed night whose process was killed could not say so itself."""
    if flow_run.deployment_id:
        with suppress(WearlineError), sharing(flow_run.parameters["workspace"]):
            workspace = open_for_night(flow_run.parameters["workspace"], None)
            began = flow_run.start_time or flow_run.expected_start_time
            since = workspace.local_time(began.timestamp()) if began else workspace.now()
            # Whoever holds the lake is alive, and tells of the dead run itself.
            if not is_being_written(workspace):
                fail_unfinished(workspace, since, _("it was cut short. {cause}", cause=state.message))


@flow(name="wearline-nightly", persist_result=False, log_prints=False, on_crashed=[report_crash])
def nightly(workspace: str, as_of: date | None = None, dask_address: str | None = None) -> Run | State:
    """Reads the workspace's inbox, assesses every asset, sends alerts and publishes.

    Args:
        workspace: The folder that holds wearline.toml.
        as_of: The day to take as today. Leave it empty for today.
        dask_address: A Dask scheduler whose workers share the workspace. Leave it empty to work here.
    """
    try:
        with sharing(workspace):
            opened = open_for_night(workspace, as_of)
            with (
                # Only a deployed night has a process to itself; `wearline run` sets its own limit.
                watched(opened, as_of, limited=bool(deployment.id)),
                connect(dask_address, opened) if dask_address else nullcontext() as cluster,
            ):
                # Only now: the process that serves the schedule has no use for the models.
                from flows.night import run_night

                run = run_night(opened, as_of, PrefectRunner(cluster))
    except Exception as error:
        record_failure(error)
        # Prefect would write a raised exception to disk. The caller gets it raised either way.
        return Failed(message=str(error), data=error)
    record_publication(opened, run)
    return run
