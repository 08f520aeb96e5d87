"""A night that cannot begin is still a failed night: nobody watches it, so it is recorded and sends word."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any, NoReturn

from flows.context import Runner
from flows.errors import UsageError, WearlineError
from flows.workspace import Workspace


class _BrokenRunner(Runner):
    def __init__(self, cause: WearlineError) -> None:
        self._cause = cause

    def stage(self, *arguments: Any, **options: Any) -> NoReturn:
        raise self._cause

    map = stage


@contextmanager
def failing_the_night(workspace: Workspace, as_of: date | None) -> Iterator[None]:
    """Turns a fault in the block, other than bad usage, into a night that failed at its first step."""
    try:
        yield
    except UsageError:
        raise
    except WearlineError as cause:
        from flows.night import run_night

        run_night(workspace, as_of, _BrokenRunner(cause))
