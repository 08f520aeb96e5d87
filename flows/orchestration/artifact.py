"""The summary that each run leaves in Prefect's UI."""

import io
from collections.abc import Callable
from contextlib import redirect_stdout
from datetime import datetime
from textwrap import indent

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.runtime import deployment

from flows.console import say
from flows.errors import EXIT_DONE
from flows.lake.runs import Run
from flows.summary import print_summary
from flows.workspace import Workspace

KEY = "wearline-night"


def record_publication(workspace: Workspace, run: Run) -> None:
    outcome = "Published" if run.exit_status == EXIT_DONE else "Published, with problems"
    _record(outcome, lambda: print_summary(workspace, run))


def record_failure(error: Exception) -> None:
    _record("Failed", lambda: say(str(error)))


def as_markdown(heading: str, text: str) -> str:
    """An indented block is literal throughout, so nothing in users' text can end it or become markup."""
    return f"## {heading}\n\n" + "".join(f"    {line}\n" for line in text.splitlines())


def _record(outcome: str, print_details: Callable[[], None]) -> None:
    try:
        with redirect_stdout(io.StringIO()) as printed:
            print_details()
        details = printed.getvalue()
        if deployment.id:
            # For the log of whatever serves the deployment; `wearline run` prints its own.
            say(f"\n{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}: {outcome}")
            say(indent(details.rstrip(), "  "))
        create_markdown_artifact(as_markdown(outcome, details), key=KEY, description=outcome)
    except Exception:
        # The night's outcome stands: failing here would have a published night tried again.
        get_run_logger().exception("The summary could not be recorded")
