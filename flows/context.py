"""What every stage is given: which night this is, and how its work is run."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from flows.console import progress
from flows.workspace import Workspace
from schemas.settings import Settings

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Night:
    """Small enough to hand to any task, on any machine."""

    workspace: Workspace
    as_of: date
    run_id: str

    @property
    def settings(self) -> Settings:
        return self.workspace.settings

    @property
    def scratch(self) -> Path:
        """Where stages leave files for each other; on the lake's disk, and emptied after the run."""
        return self.workspace.lake / "scratch" / self.run_id


class Runner:
    """Runs the work on this machine. The Prefect runner overrides its methods."""

    def stage(self, label: str, work: Callable[..., Result], *arguments: Any) -> Result:
        with progress(label):
            return work(*arguments)

    def map(
        self, label: str, work: Callable[[Item], Result], items: Sequence[Item], threads: int = 1
    ) -> list[Result]:
        """`work` on each item, in order. It may run twice or elsewhere: keep it picklable and idempotent."""
        with progress(label, total=len(items)) as advance:

            def counted(item: Item) -> Result:
                result = work(item)
                advance(1)
                return result

            if threads == 1:
                return [counted(item) for item in items]
            pool = ThreadPoolExecutor(threads)
            try:
                return list(pool.map(counted, items))
            finally:
                pool.shutdown(cancel_futures=True)

    def _map_apart(self, label: str, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """As `map`, with a process to a core. They take a second or two to start."""
        from flows._processes import count_processes, sharing_out

        n_processes = min(count_processes(), len(items))
        with sharing_out(n_processes) as call:
            return self.map(label, partial(call, work), items, threads=n_processes)
