"""Cleans a few blocks at a time on other threads, and gives them in order."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from flows.ingest.formats.grid import Block
from flows.ingest.formats.opening import reading_input
from flows.ingest.rows.cleaning import Cleaned, Cleaner

# One thread writes the Parquet; more workers than this would only wait for it.
WORKERS = min(os.cpu_count() or 1, 4)
# More than a row group, so that the workers stay busy while one is written.
BLOCKS_AHEAD = max(WORKERS + 1, 4)


def cleaned_in_order(
    blocks: Iterator[Callable[[], Block]], cleaner: Cleaner, one_thread: bool = False
) -> Generator[Cleaned, None, None]:
    def take() -> Callable[[], Block] | None:
        with reading_input():
            return next(blocks, None)

    def clean(make: Callable[[], Block]) -> Cleaned:
        return cleaner.clean(make())

    if one_thread:
        yield from map(clean, iter(take, None))
        return
    pending: deque[Future[Cleaned]] = deque()
    with ThreadPoolExecutor(WORKERS) as pool:
        for make in iter(take, None):
            pending.append(pool.submit(clean, make))
            if len(pending) > BLOCKS_AHEAD:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
