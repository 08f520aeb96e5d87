"""A second process for Great Expectations, whose import takes seconds and can run while files are read."""

import atexit
import gc
import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar

from flows.tuning import with_roomy_stack

Result = TypeVar("Result")

# Half of the import, and wanted only by statistical expectations that no suite has.
DEFERRED = ("altair", "scipy.stats")
_lock = threading.RLock()
_process: subprocess.Popen | None = None


def warm_up() -> None:
    """Starts the process, unless it runs already or this one has paid for the import."""
    global _process
    with _lock, suppress(OSError):
        if _process is None and "great_expectations" not in sys.modules:
            _process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                # Linux then gives it a fair share against the reader's many threads.
                start_new_session=True,
                env=os.environ
                | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
            )


def call(work: Callable[..., Result], *arguments: Any, preload: Sequence[str] = ()) -> Result:
    """`work(*arguments)` in that process; here, if it cannot be started or has died.

    The modules in `preload` are imported during the wait.
    """
    with _lock:
        warm_up()
        answer = _ask(work, arguments, preload)
    if answer is None:
        return work(*arguments)
    result, error = answer
    if error:
        raise error
    return result


@atexit.register
def stop() -> None:
    global _process
    if _process:
        process, _process = _process, None
        process.kill()
        with suppress(OSError):
            process.communicate()


def _forget() -> None:
    """A forked copy must not share its parent's pipes, or it could get the other's answer."""
    global _lock, _process
    _lock, _process = threading.RLock(), None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)


def _ask(work: Callable, arguments: tuple, preload: Sequence[str]) -> tuple[Any, Exception | None] | None:
    if not (_process and _process.stdin and _process.stdout):
        return None
    try:
        pickle.dump(pickle.dumps((work, arguments)), _process.stdin)
        _process.stdin.flush()
        for module in preload:
            import_module(module)
        return pickle.load(_process.stdout)
    except BaseException as error:
        # After an interrupt, its late answer would be taken for the next call's.
        stop()
        if isinstance(error, Exception):
            return None
        raise


@with_roomy_stack
def _serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    _import_quickly()
    # Not earlier: on Windows, a thread that waits on standard input can block the loading of libraries.
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        work, arguments = pickle.loads(requests.get())
        answer: tuple[Any, Exception | None]
        try:
            answer = work(*arguments), None
        except Exception as error:
            error.add_note(traceback.format_exc())
            answer = None, error
        pickle.dump(answer, answers)
        answers.flush()


def _listen(requests: "queue.SimpleQueue[bytes]") -> None:
    """Ends the process with its parent, even in mid-work: a killed night must write nothing more."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _import_quickly() -> None:
    gc.disable()
    # Optional for Great Expectations, and installed only because Prefect needs it.
    sys.modules["sqlalchemy"] = None  # type: ignore[assignment]
    for name in DEFERRED:
        sys.modules[name] = ModuleType(name)
        vars(sys.modules[name])["__getattr__"] = partial(_on_first_use, name)
    import_module("flows.ingest.quality.data_docs")
    import_module("flows.ingest.expectations")
    for name in DEFERRED:
        del sys.modules[name]
    gc.freeze()
    gc.enable()


def _on_first_use(module: str, attribute: str) -> Any:
    if attribute.startswith("__"):
        raise AttributeError(attribute)
    return getattr(import_module(module), attribute)


if __name__ == "__main__":
    _serve()
