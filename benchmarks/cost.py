"""A command's wall time and peak memory."""

import os
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import psutil

LOOK_EVERY_S = 0.5


class Cost(NamedTuple):
    seconds: float
    # The command's own peak plus that of each process it starts.
    peak_gb: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.peak_gb:.2f} GB"


def measure(*command: object) -> Cost:
    os.sync()
    began_s = time.monotonic()
    process = subprocess.Popen(
        [str(word) for word in command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    children_bytes: dict[int, int] = {}
    ended = threading.Event()
    watcher = threading.Thread(target=_watch_children, args=(process.pid, children_bytes, ended))
    watcher.start()
    errors = process.stderr.read().decode() if process.stderr else ""
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.monotonic() - began_s
    ended.set()
    watcher.join()
    if status:
        sys.exit(f"{command} failed: {errors}")
    return Cost(seconds, (usage.ru_maxrss * 1024 + sum(children_bytes.values())) / 1e9)


def typical(costs: Sequence[Cost]) -> Cost:
    """The median time, and the worst memory."""
    return Cost(statistics.median(cost.seconds for cost in costs), max(cost.peak_gb for cost in costs))


def ratios(costs: Sequence[Cost], yardsticks: Sequence[Cost]) -> str:
    """The median and range over the rounds."""
    each = [cost.seconds / other.seconds for cost, other in zip(costs, yardsticks, strict=True)]
    return f"{statistics.median(each):#.3g} ({min(each):#.3g} to {max(each):#.3g})"


def _watch_children(pid: int, peaks_bytes: dict[int, int], ended: threading.Event) -> None:
    while not ended.wait(LOOK_EVERY_S):
        with suppress(psutil.Error):
            for child in psutil.Process(pid).children(recursive=True):
                peaks_bytes[child.pid] = max(peaks_bytes.get(child.pid, 0), child.memory_info().rss)
