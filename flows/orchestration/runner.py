"""The runner that makes each stage, file and batch a Prefect task."""

from collections.abc import Callable, Sequence
from contextvars import copy_context
from functools import partial
from typing import Any

from prefect import Task, task
from prefect.cache_policies import NO_CACHE

from flows.context import Item, Result, Runner
from flows.orchestration.cluster import Cluster


class PrefectRunner(Runner):
    """Every task is tracked from this process, so Dask's workers need no way to the Prefect server."""

    def __init__(self, cluster: Cluster | None = None) -> None:
        self._cluster = cluster

    def stage(self, label: str, work: Callable[..., Result], *arguments: Any) -> Result:
        return super().stage(label, _run_as, _task_named(label), label, partial(work, *arguments))

    def map(
        self, label: str, work: Callable[[Item], Result], items: Sequence[Item], threads: int = 1
    ) -> list[Result]:
        tracker = _task_named(label)
        # A pool's threads do not inherit the context that ties a task to its flow run.
        context = copy_context()
        if self._cluster:
            work, threads = partial(self._cluster.call, work), self._cluster.count_threads()

        def run_item(index: int) -> Result:
            title = f"{label} {index + 1}/{len(items)}"
            return context.copy().run(_run_as, tracker, title, partial(work, items[index]))

        return super().map(label, run_item, range(len(items)), threads)

    def _map_apart(self, label: str, work: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        return (self.map if self._cluster else super()._map_apart)(label, work, items)


def _task_named(label: str) -> Task:
    @task(
        name=label,
        task_run_name="{title}",
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=0,
        log_prints=False,
    )
    def tracker(title: str, call: Callable[[], None]) -> None:
        call()

    return tracker


def _run_as(tracker: Task, title: str, work: Callable[[], Result]) -> Result:
    """Arguments and results go round Prefect, which would walk through them and hold on to them."""
    results = []
    tracker(title, lambda: results.append(work()))
    return results[0]
