"""The alert and delivery stages, and what the publication reads of them."""

from datetime import timedelta

from flows.alerts.actions import commit, current_book
from flows.alerts.book import Book
from flows.alerts.delivery import send_digests, send_failure
from flows.alerts.lifecycle import advance
from flows.alerts.messages import Outcome
from flows.alerts.outbox import Outbox
from flows.alerts.storage import sweep
from flows.assess.handover import load_findings
from flows.console import warn
from flows.context import Night
from flows.errors import WearlineError
from flows.language import Text
from flows.workspace import Workspace
from schemas.tables.alerts import ALERT_EVENTS, DELIVERIES

REWIND_HINT = "If that date is a mistake, undo it with `wearline alerts rewind`."


def update_alerts(night: Night) -> list[str]:
    """Enters people's actions and then the night's findings, in one atomic write. Gives notices."""
    from flows.alerts.supply import add_supply_findings
    from flows.lake.records import Records

    workspace = night.workspace
    book = current_book(workspace)
    if book.is_past(night.as_of):
        return [
            "No alert was changed and nothing was sent: this run is dated before an earlier one, "
            f"as of {book.as_of}. {REWIND_HINT}"
        ]
    sweep(workspace)
    assessment = load_findings(night)
    add_supply_findings(assessment, Records(night))
    advance(book, assessment, night)
    commit(workspace, book)
    if night.as_of > workspace.today() + timedelta(days=1):
        return [f"Runs dated before {night.as_of} will now change no alert and send nothing. {REWIND_HINT}"]
    return []


def deliver(night: Night) -> int:
    """Sends the digests. Gives the number of messages left undelivered."""
    book = current_book(night.workspace)
    return 0 if book.is_past(night.as_of) else send_digests(night, book)


def report_failure(night: Night, cause: Text, outcome: Outcome = "failed") -> bool:
    """Sends word of a bad night; False if any is undelivered. Never raises, so as to hide no first fault."""
    try:
        return _is_replay(night) or send_failure(night, outcome, cause)
    except Exception as error:
        warn(f"Word of the failure could not be sent: {type(error).__name__}.")
        return False


def current_alerts(workspace: Workspace) -> list[dict[str, object]]:
    """The rows of `alerts`, with the actions taken since the last run."""
    return [alert.row() for alert in current_book(workspace).alerts.values()]


def alert_tables(workspace: Workspace) -> dict[str, object]:
    """By table name, rows that `schemas.arrow.conform` takes."""
    book = current_book(workspace)
    return {
        "alerts": [alert.row() for alert in book.alerts.values()],
        "alert_events": book.events.rows(workspace, ALERT_EVENTS),
        "deliveries": Outbox.load(workspace).deliveries.rows(workspace, DELIVERIES),
    }


def _is_replay(night: Night) -> bool:
    """Whether someone is running an earlier day again. The failure of today's run is always told."""
    try:
        return night.as_of < night.workspace.today() and Book.load(night.workspace).is_past(night.as_of)
    except (WearlineError, OSError):
        return False
