"""What runs on a Dask worker. It imports no Prefect."""

import os
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from socket import gethostname
from typing import TypeVar

from flows.errors import WearlineError

Result = TypeVar("Result")

# Read on import: a worker that outlives an upgrade still runs the old code.
LOADED_VERSION = version("wearline")


@dataclass(frozen=True)
class Requirements:
    """What a worker must share with the driver."""

    version: str
    # A file in the lake, and what was written to it for this run: a copy of the workspace would lack that.
    token_file: Path
    token: str

    def check_version(self) -> None:
        if self.version != LOADED_VERSION:
            raise WearlineError(
                f"Dask on {gethostname()} runs Wearline {LOADED_VERSION}, and this is {self.version}; "
                "install the same version there and restart Dask"
            )

    def check(self) -> None:
        self.check_version()
        lake = self.token_file.parent
        with suppress(OSError):
            if self.token_file.read_text(encoding="utf-8") == self.token and os.access(lake, os.W_OK):
                return
        raise WearlineError(
            f"a Dask worker on {gethostname()} cannot see or write to {lake.parent}; "
            "every worker needs the workspace on a shared file system, at that same path"
        )

    def checked(self, work: Callable[[], Result]) -> Result:
        """Checks before each item, because workers may join during the night."""
        self.check()
        try:
            return work()
        except Exception as error:
            # As text: a traceback too deep to pickle would leave the driver waiting for ever.
            error.add_note(f"On {gethostname()}: {traceback.format_exc()}")
            error.__context__ = None
            raise error.with_traceback(None) from None
