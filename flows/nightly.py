"""The Prefect flow. Its retries come from the deployment; `wearline run` has none."""

from contextlib import ExitStack, suppress
from datetime import date

from prefect import Flow, State, flow
from prefect.client.schemas import FlowRun
from prefect.states import Failed

from flows.errors import WearlineError
from flows.lake.access import writing
from flows.lake.runs import Run
from flows.night import run_night
from flows.orchestration.artifact import record_failure, record_publication
from flows.orchestration.cluster import connect
from flows.orchestration.false_start import failing_the_night
from flows.orchestration.runner import PrefectRunner
from flows.workspace import Workspace


def report_crash(flow: Flow, flow_run: FlowRun, state: State) -> None:
    """A deployed night whose process was killed could not say so itself."""
    if flow_run.deployment_id:
        with (
            suppress(WearlineError),
            failing_the_night(Workspace.open(flow_run.parameters["workspace"]), None),
        ):
            raise WearlineError(f"it was cut short. {state.message}")


@flow(name="wearline-nightly", persist_result=False, log_prints=False, on_crashed=[report_crash])
def nightly(workspace: str, as_of: date | None = None, dask_address: str | None = None) -> Run | State:
    """Reads the workspace's inbox, assesses every asset, sends alerts and publishes.

    Args:
        workspace: The folder that holds wearline.toml.
        as_of: The day to take as today. Leave it empty for today.
        dask_address: A Dask scheduler whose workers share the workspace. Leave it empty to work here.
    """
    try:
        opened = Workspace.open(workspace)
        with writing(opened), ExitStack() as stack:
            with failing_the_night(opened, as_of):
                cluster = stack.enter_context(connect(dask_address, opened)) if dask_address else None
            run = run_night(opened, as_of, PrefectRunner(cluster))
    except Exception as error:
        record_failure(error)
        # Prefect would write a raised exception to disk. The caller gets it raised either way.
        return Failed(message=str(error), data=error)
    record_publication(opened, run)
    return run
