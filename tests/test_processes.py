"""Work that is shared out between processes."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from flows._processes import sharing_out
from flows.errors import WearlineError

# It has no `__main__` guard, as a user's script may have none.
SCRIPT = """
import os, time
from flows._processes import sharing_out

def work(seconds):
    print(os.getpid(), flush=True)
    time.sleep(seconds)

with sharing_out(2) as call:
    call(work, 0)
    call(work, 600)
"""


def test_this_process_and_another_take_turns_and_an_error_comes_back_as_it_is():
    with sharing_out(2) as call:
        first, second = (call(lambda _: os.getpid(), None) for _ in range(2))
        assert first == os.getpid() != second
        assert list(ThreadPoolExecutor(2).map(lambda n: call(abs, -n), range(9))) == list(range(9))
        for _ in range(2):
            with pytest.raises(ValueError, match="not a number"):
                call(int, "not a number")
    assert not psutil.pid_exists(second)


def test_a_worker_that_dies_fails_the_night():
    with sharing_out(2) as call, pytest.raises(WearlineError, match="a worker process died"):
        call(abs, 0)
        call(os._exit, 9)


def test_a_killed_night_leaves_no_worker(tmp_path):
    (tmp_path / "night.py").write_text(SCRIPT)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    night = subprocess.Popen([sys.executable, tmp_path / "night.py"], **pipes)
    assert int(night.stdout.readline()) == night.pid != int(night.stdout.readline())
    night.kill()
    # The pipes close only when the last process that holds them has ended.
    assert night.communicate(timeout=60)[0] == b""
