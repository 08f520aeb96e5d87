import json
import shutil
from types import SimpleNamespace

import pytest

from tests.alerts.servers import dead_port
from tests.orchestration.rig import AWKWARD_NAME, RUN, SECRET, finished, fresh_machine, wearline
from tests.railway import Output, Railway

FOLDER = "залізниця #50%"


def run_first_night(folder):
    railway = Railway(folder / FOLDER)
    railway.drop("sections", "section_id,track,start_km,end_km,wire_profile\nA,1,0,1,AC-100\n")
    railway.drop("events", "nothing,useful\n1,2\n", AWKWARD_NAME)
    with dead_port() as port:
        railway.settings(
            f'[alerts]\nretries = 0\n[teams.default]\nnotify = ["json://user:{SECRET}@127.0.0.1:{port}/hook"]'
        )
        twin = Railway(shutil.copytree(railway.root, folder / "twin"))
        (railway.root / ".prefect").mkdir()
        (railway.root / ".prefect" / "prefect.db").write_text("a damaged database is begun again")
        proxies = {"HTTP_PROXY": f"http://127.0.0.1:{port}", "ALL_PROXY": f"socks5://127.0.0.1:{port}"}
        output = finished(wearline(railway, fresh_machine(folder / "home", **proxies), *RUN))
        direct = twin.cli(*RUN, "--no-prefect")
    (folder / "outputs.json").write_text(json.dumps([vars(output), vars(direct)]))


@pytest.fixture(scope="session")
def first(built_once):
    """A first night through Prefect, with a good and a bad file, behind proxies that do not work."""
    folder = built_once("first", run_first_night)
    output, direct = (Output(**each) for each in json.loads((folder / "outputs.json").read_text()))
    railway, twin = Railway(folder / FOLDER), Railway(folder / "twin")
    return SimpleNamespace(railway=railway, output=output, twin=twin, direct=direct, home=folder / "home")
