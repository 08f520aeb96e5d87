"""The book: every alert with its history. Only the holder of the run lock saves it."""

from datetime import date
from typing import Any

from pydantic import BaseModel

from flows.alerts.alert import Alert, News
from flows.alerts.storage import Journal, folder, read_model, write_model
from flows.lake.access import check_format
from flows.workspace import Workspace
from schemas.tables.alerts import ALERT_EVENTS

BOOK_FILE = "book.json"


class Book(BaseModel):
    # The latest as-of day; None before the first run and after a rewind.
    as_of: date | None = None
    run_id: str | None = None
    alerts: dict[str, Alert] = {}
    n_news: int = 0
    # Action files that are already entered, in case a kill left them behind.
    entered: list[str] = []
    events: Journal = Journal()

    @classmethod
    def load(cls, workspace: Workspace) -> "Book":
        check_format(workspace)
        return read_model(folder(workspace) / BOOK_FILE, cls) or cls()

    def save(self, workspace: Workspace) -> None:
        self.events.archive_if_long(workspace, ALERT_EVENTS)
        write_model(folder(workspace) / BOOK_FILE, self)

    def is_past(self, day: date) -> bool:
        """Whether a run with a later as-of day has been here."""
        return self.as_of is not None and day < self.as_of

    def announce(self, alert: Alert, news: News) -> None:
        """Leaves news for the outbox to collect."""
        self.n_news += 1
        alert.news, alert.news_no = news, self.n_news
        if news in ("new", "worse"):
            alert.raised_no = self.n_news
        if news == "worse":
            alert.worsened_in = self.run_id

    def record(self, alert: Alert, event: str, **details: Any) -> None:
        """Holds no run id or clock time, so that a repeated run writes the same history."""
        self.events.recent.append(
            {
                "event_no": self.events.n_rows + 1,
                "alert_id": alert.alert_id,
                "asset_id": alert.asset_id,
                "kind": alert.kind,
                "as_of": self.as_of and self.as_of.isoformat(),
                "event": event,
                "severity": alert.severity,
                "state": alert.state,
                "message": alert.message(),
                "shelved_until": alert.shelved_until and alert.shelved_until.isoformat(),
                **details,
            }
        )
