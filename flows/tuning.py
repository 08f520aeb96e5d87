"""Settings of the whole process, so only the command applies them and a library call does not."""

import atexit
import gc
import os
import platform
from collections.abc import Callable
from functools import cache
from typing import TypeVar

Function = TypeVar("Function", bound=Callable)

# glibc's names for them, from malloc.h.
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3
LARGEST_REUSED_BYTES, MOST_IDLE_BYTES = 32 << 20, 256 << 20


@cache
def tune_process() -> None:
    """Call it before numpy is imported."""
    # The night has its own threads, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if platform.libc_ver()[0] == "glibc":
        # Or each block's arrays are given back to the system, and faulted in again for the next.
        import ctypes

        libc = ctypes.CDLL(None)
        libc.mallopt(M_MMAP_THRESHOLD, LARGEST_REUSED_BYTES)
        libc.mallopt(M_TRIM_THRESHOLD, MOST_IDLE_BYTES)


def with_roomy_stack(function: Function) -> Function:
    """Gives the function a large frame, and so all that it calls one large block of stack.

    CPython otherwise maps and unmaps 16 kB whenever calls cross a block's end, as deep imports often do.
    """
    function.__code__ = function.__code__.replace(co_stacksize=1 << 16)
    return function
