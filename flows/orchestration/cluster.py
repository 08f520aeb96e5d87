"""A Dask cluster that takes the night's mapped work."""

import logging
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING

from flows.context import Item, Result
from flows.errors import UsageError, WearlineError
from flows.orchestration.worker import LOADED_VERSION, Requirements
from flows.workspace import Workspace

if TYPE_CHECKING:
    from distributed import Client

CONNECT_TIMEOUT_S = 10
# Workers started with the scheduler take a moment to join; one that died, longer to be restarted.
JOIN_ALLOWANCE_S = 5
RESTART_ALLOWANCE_S = 60
POLL_S = 2


class Cluster:
    def __init__(self, client: "Client", address: str, requirements: Requirements) -> None:
        self._client, self._address, self._requirements = client, address, requirements

    def check(self) -> None:
        self._await_workers(JOIN_ALLOWANCE_S)
        try:
            self._client.run_on_scheduler(self._requirements.check_version)
            self._client.run(self._requirements.check)
        except WearlineError:
            raise
        except Exception as error:
            raise WearlineError(
                f"the Dask cluster at {self._address} cannot run Wearline {LOADED_VERSION} ({error}); "
                "start its scheduler and workers from an installation of that version"
            ) from None

    def count_threads(self) -> int:
        return self._await_workers(RESTART_ALLOWANCE_S)

    def call(self, work: Callable[[Item], Result], item: Item) -> Result:
        """`work(item)` on some worker. If that worker dies, Dask gives it to another."""
        from distributed import KilledWorker

        # Inside a partial, Dask leaves the item as it is.
        job = partial(self._requirements.checked, partial(work, item))
        with self._reaching_scheduler():
            future = self._client.submit(job, key=f"wearline-{uuid.uuid4().hex}")
        while True:
            try:
                return future.result(timeout=POLL_S)
            except TimeoutError:
                if future.status == "error":
                    return future.result()
                self._await_workers(RESTART_ALLOWANCE_S)
            except KilledWorker:
                raise WearlineError(
                    "several Dask workers in turn died on the same work; they may need more memory"
                ) from None
            except CancelledError:
                raise self._lost() from None

    def _await_workers(self, allowance_s: float) -> int:
        """Gives the number of their threads. With no worker, Dask itself would wait for ever."""
        deadline_s = time.monotonic() + allowance_s
        while True:
            with self._reaching_scheduler():
                if threads := sum(self._client.nthreads().values()):
                    return threads
            if time.monotonic() > deadline_s:
                raise WearlineError(
                    f"the Dask scheduler at {self._address} has no workers; "
                    f"start some with `dask worker {self._address}`"
                )
            time.sleep(0.2)

    @contextmanager
    def _reaching_scheduler(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise self._lost() from None

    def _lost(self) -> WearlineError:
        return WearlineError(f"lost the connection to the Dask scheduler at {self._address}")


def require_dask(address: str) -> None:
    """Refuses bad usage; it connects to nothing."""
    if not find_spec("prefect_dask"):
        raise UsageError("--dask needs Wearline's `dask` extra; in its source folder: pip install '.[dask]'")
    from distributed.comm import get_address_host_port

    try:
        get_address_host_port(address)
    except ValueError:
        raise UsageError(f"'{address}' is not a Dask address; write it as tcp://HOST:PORT") from None


@contextmanager
def connect(address: str, workspace: Workspace) -> Iterator[Cluster]:
    """Gives the cluster once it is known to be able to do the work. Call it holding the lake."""
    require_dask(address)
    from prefect_dask import DaskTaskRunner

    # Its faults reach the user as one message, without the log of each attempt to reconnect.
    for name in ("distributed", "distributed.client"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    with ExitStack() as stack:
        dask = DaskTaskRunner(address=address, client_kwargs={"timeout": CONNECT_TIMEOUT_S})
        try:
            client = stack.enter_context(dask).client
        except Exception as error:
            raise WearlineError(f"cannot reach the Dask scheduler at {address} ({error})") from None
        stack.callback(_await_reconnection, client)
        requirements = Requirements(LOADED_VERSION, workspace.lake / "dask.token", uuid.uuid4().hex)
        requirements.token_file.write_text(requirements.token, encoding="utf-8")
        stack.callback(requirements.token_file.unlink, missing_ok=True)
        cluster = Cluster(client, address, requirements)
        cluster.check()
        yield cluster


def _await_reconnection(client: "Client") -> None:
    """A client that is closed while it tries to reconnect prints tracebacks. It gives up by itself."""
    deadline_s = time.monotonic() + 2 * CONNECT_TIMEOUT_S
    while client.status in ("connecting", "closing") and time.monotonic() < deadline_s:
        time.sleep(0.2)
