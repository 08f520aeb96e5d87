"""More processes on this machine, for long work that holds Python's lock too much to gain from threads."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from queue import SimpleQueue
from typing import Any

# Unlike the standard pool, loky's does not run the calling script again in each process.
import loky

from flows._frames import keep_plain_text
from flows.errors import WearlineError

# Each holds about 0.5 GB.
MOST_PROCESSES = 4


def count_processes() -> int:
    return min(loky.cpu_count(), MOST_PROCESSES)


@contextmanager
def sharing_out(n_processes: int) -> Iterator[Callable[[Callable[[Any], Any], Any], Any]]:
    """Yields `call(work, item)`, for up to `n_processes` threads at once. This process is one of them."""
    lifeline, held = Pipe(duplex=False)
    pool = loky.ProcessPoolExecutor(max(n_processes - 1, 1), initializer=_begin, initargs=(lifeline,))
    free: SimpleQueue[bool] = SimpleQueue()
    for number in range(n_processes):
        free.put(number == 0)

    def call(work: Callable[[Any], Any], item: Any) -> Any:
        is_here = free.get()
        try:
            return work(item) if is_here else pool.submit(work, item).result()
        except loky.BrokenProcessPool:
            raise WearlineError("a worker process died; the machine may need more memory") from None
        finally:
            free.put(is_here)

    with lifeline, held:
        try:
            yield call
        finally:
            pool.shutdown()


def _begin(lifeline: Connection) -> None:
    keep_plain_text()

    def wait() -> None:
        """A night that is killed must leave no process behind."""
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
