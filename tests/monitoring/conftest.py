import shutil

import pytest

from tests.alerts.servers import Hook
from tests.railway import Railway


class Watched(Railway):
    """A published workspace with one critical alert, a channel and a heartbeat."""

    def __init__(self, root, hook):
        super().__init__(root)
        self.hook = hook
        self.configure()

    def configure(self, monitoring="", rest=""):
        self.settings(f"""
            [alerts]
            retry_wait_s = 0
            remind_after_days = 0
            [monitoring]
            heartbeat = "http://127.0.0.1:{self.hook.server_port}/ping?rid=SECRET"
            {monitoring}
            [teams.default]
            notify = ["{self.hook.url()}"]
            {rest}
        """)

    def pings(self):
        return [path for path, _ in self.hook.taken if path.startswith("/ping")]

    def word(self):
        """The one message about a bad night."""
        (message,) = [each for each in self.hook.take() if "the night run" in each["title"]]
        return message["message"]

    def metrics(self):
        lines = (self.root / "exports/wearline.prom").read_text().splitlines()
        pairs = (line.removeprefix("wearline_").rpartition(" ") for line in lines if line[0] != "#")
        return {name: float(value) for name, _, value in pairs}


@pytest.fixture
def watched(one_pool, tmp_path):
    with Hook() as hook:
        yield Watched(shutil.copytree(one_pool.root, tmp_path / "watched"), hook)
