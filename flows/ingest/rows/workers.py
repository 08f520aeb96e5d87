"""Cleans a few blocks at a time on other threads, and gives them in order."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from flows.ingest.formats.grid import Block
from flows.ingest.formats.opening import reading_input
from flows.ingest.rows.cleaning import Cleaned, Cleaner

# One of them also writes the Parquet; more workers than this would only wait for it.
WORKERS = min(os.cpu_count() or 1, 4)
# More than a row group, so that the others stay busy while one is written.
BLOCKS_AHEAD = WORKERS + 4

_Task = tuple[Future[Cleaned], Callable[[], Cleaned]]


def cleaned_in_order(
    blocks: Iterator[Callable[[], Block]], cleaner: Cleaner, one_thread: bool = False
) -> Generator[Cleaned, None, None]:
    def take() -> Callable[[], Block] | None:
        with reading_input():
            return next(blocks, None)

    def clean(make: Callable[[], Block]) -> Cleaned:
        return cleaner.clean(make())

    if one_thread or WORKERS == 1:
        yield from map(clean, iter(take, None))
        return
    pending: deque[_Task] = deque()
    with ThreadPoolExecutor(WORKERS - 1) as pool:
        for make in iter(take, None):
            pending.append((pool.submit(clean, make), partial(clean, make)))
            if len(pending) > BLOCKS_AHEAD:
                yield _oldest(pending)
        while pending:
            yield _oldest(pending)


def _oldest(pending: deque[_Task]) -> Cleaned:
    """Rather than wait for it, this thread takes over the newest blocks: a thread to a core is quickest."""
    for place in reversed(range(len(pending))):
        future, clean = pending[place]
        if not pending[0][0].done() and future.cancel():
            pending[place] = (done := Future[Cleaned](), clean)
            try:
                done.set_result(clean())
            except Exception as error:
                # It is raised in its turn, so that a file's first fault is the one that is reported.
                done.set_exception(error)
    return pending.popleft()[0].result()
