import os
import shutil
import sys
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from tests.railway import BareRailway, Railway, call

# The workers already fill the cores, and idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Many tests start the command afresh, and each would otherwise compile the whole project.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture
def railway(tmp_path):
    return Railway(tmp_path / "railway")


@pytest.fixture
def bare_railway(tmp_path):
    return BareRailway(tmp_path / "railway")


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    """Gives the folder that `build(folder)` made for whichever worker asked first."""
    shared = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        shared = shared.parent

    def folder_of(name, build):
        folder, finished = shared / name, shared / f"{name}.finished"
        with FileLock(shared / f"{name}.lock"):
            if not finished.exists():
                shutil.rmtree(folder, ignore_errors=True)
                build(folder)
                finished.touch()
        return folder

    return folder_of


@pytest.fixture(scope="session")
def demo(built_once):
    """The simulated railway after its night. Shared: copy it before changing it."""

    def build(root):
        output = call("demo", root, "--no-prefect")
        assert output.status == 0, output.out + output.err

    return Railway(built_once("demo", build))


@pytest.fixture(scope="session")
def examples(built_once):
    """The files in data/ after their night. Shared: copy it before changing it."""

    def build(root):
        railway = Railway(root)
        for path in (Path(__file__).parents[1] / "data").glob("*.csv"):
            railway.drop(path.stem, path.read_bytes())
        railway.run()

    return Railway(built_once("examples", build))


@pytest.fixture(scope="session")
def one_pool(built_once):
    """The cheapest published workspace that has an alert. Shared: copy it before changing it."""

    def build(root):
        railway = Railway(root)
        header = "pool_id,relay_type,in_service,in_stock,mtbf_h,lead_time_h"
        railway.drop("relays", f"{header}\nP1,R,500,0,50000,720\n")
        railway.run()

    return Railway(built_once("one-pool", build))


def pytest_collection_modifyitems(items):
    """A worker takes a whole file, or all that need the browser. The longest start first."""
    longest = ("test_served", "browser", "orchestration", "lake", "degradation", "released", "wire", "plan")
    in_browser = {item.path for item in items if "browser" in item.fixturenames}

    def group(item):
        return "browser" if item.path in in_browser else f"{item.path.parent.name}-{item.path.stem}"

    for item in items:
        item.add_marker(pytest.mark.xdist_group(group(item)))
    items.sort(
        key=lambda item: next((n for n, name in enumerate(longest) if name in group(item)), len(longest))
    )
