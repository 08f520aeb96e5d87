"""The outbox: who has yet to be told what.

It holds alerts rather than written messages, and notes the channels that have had each. So a channel that
was down for a month gets one digest of how things stand, and a corrected one gets what the old one missed.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

from pydantic import BaseModel

from flows.alerts.alert import RANK, Alert, News
from flows.alerts.book import Book
from flows.alerts.routing import Channel, Routes
from flows.alerts.storage import Journal, folder, read_model, write_model
from flows.workspace import Workspace
from schemas.tables.alerts import DELIVERIES

OUTBOX_FILE = "outbox.json"


@dataclass(slots=True)
class Telling:
    """By channel key, the as-of day when an alert's latest news was last told, or cut for lack of room."""

    told_on: dict[str, date] = field(default_factory=dict)
    cut_on: dict[str, date] = field(default_factory=dict)
    # For an alert that is open and critical again with no news, the day from which its reminders count.
    quiet_since: date | None = None

    def last_told(self, channel: Channel) -> date | None:
        return self.told_on.get(channel.key, self.quiet_since)


class Failure(BaseModel):
    as_of: date
    cause: str
    # Channel keys.
    told: list[str] = []


class Outbox(BaseModel):
    # The number of the last news collected from the book.
    n_news: int = 0
    # By alert id. An open critical alert stays here, for its reminders.
    tellings: dict[str, Telling] = {}
    failures: list[Failure] = []
    deliveries: Journal = Journal()

    @classmethod
    def load(cls, workspace: Workspace) -> "Outbox":
        return read_model(folder(workspace) / OUTBOX_FILE, cls) or cls()

    def save(self, workspace: Workspace) -> None:
        self.deliveries.archive_if_long(workspace, DELIVERIES)
        write_model(folder(workspace) / OUTBOX_FILE, self)

    def collect(self, book: Book, as_of: date) -> None:
        """Takes in the book's news."""
        # A book restored from a backup numbers its news again; repeating is better than losing.
        since = self.n_news if self.n_news <= book.n_news else 0
        for alert in book.alerts.values():
            if alert.news_no > since:
                self.tellings[alert.alert_id] = Telling()
            elif alert.needs_reminding and alert.alert_id not in self.tellings:
                self.tellings[alert.alert_id] = Telling(quiet_since=as_of)
        self.n_news = book.n_news

    def due(
        self, book: Book, routes: Routes, as_of: date, remind_after_days: int
    ) -> dict[Channel, list[tuple[Alert, News]]]:
        """What each channel is to get today, worst first."""
        due: dict[Channel, list[tuple[Alert, News]]] = defaultdict(list)
        for alert_id, telling in self.tellings.items():
            alert = book.alerts[alert_id]
            for channel in routes.of(alert.team):
                news = _owed(alert, telling, channel, as_of, remind_after_days)
                if news and telling.cut_on.get(channel.key) != as_of:
                    due[channel].append((alert, news))
        for channel, items in due.items():
            items.sort(key=lambda item: self._urgency(item[0], channel))
        return due

    def mark_told(self, channel: Channel, alerts: list[Alert], n_set_out: int, as_of: date) -> None:
        """An alert that the digest only counted has been told, unless it is an open critical one."""
        for position, alert in enumerate(alerts):
            telling = self.tellings[alert.alert_id]
            if position >= n_set_out and alert.needs_reminding:
                telling.cut_on[channel.key] = as_of
            else:
                telling.told_on[channel.key] = as_of

    def drop_finished(self, book: Book, routes: Routes) -> None:
        self.tellings = {
            alert_id: telling
            for alert_id, telling in self.tellings.items()
            if (alert := book.alerts.get(alert_id))
            and (alert.needs_reminding or any(_is_untold(alert, telling, c) for c in routes.of(alert.team)))
        }

    def add_failure(self, as_of: date, cause: str) -> None:
        """A scheduler's retries fail alike, and are told once."""
        if not any((known.as_of, known.cause) == (as_of, cause) for known in self.failures):
            self.failures.append(Failure(as_of=as_of, cause=cause))

    def drop_told_failures(self, routes: Routes, as_of: date) -> None:
        """Today's stay, as this run may yet fail in the same way."""
        keys = {channel.key for channel in routes.for_failures()}
        self.failures = [f for f in self.failures if f.as_of == as_of or not keys <= set(f.told)]

    def _urgency(self, alert: Alert, channel: Channel) -> tuple[bool, int, date, date, str]:
        """Within a severity, news comes before reminders, and the longest unmentioned reminder first."""
        told_on = self.tellings[alert.alert_id].last_told(channel) or date.min
        return alert.state == "resolved", -RANK[alert.severity], told_on, alert.due_on, alert.asset_id


def _is_untold(alert: Alert, telling: Telling, channel: Channel) -> bool:
    """A critical alert that was cut waits its turn only until someone takes it up."""
    if telling.last_told(channel) or (alert.state == "resolved" and alert.news != "resolved"):
        return False
    return alert.state == "open" or channel.key not in telling.cut_on


def _owed(
    alert: Alert, telling: Telling, channel: Channel, as_of: date, remind_after_days: int
) -> News | None:
    if _is_untold(alert, telling, channel):
        return alert.news
    told_on = telling.last_told(channel)
    # It was told on a later day only if that run was misdated and then rewound.
    if told_on and alert.needs_reminding and 0 < remind_after_days <= abs((as_of - told_on).days):
        return "reminder"
    return None
