"""One alert, as the lake keeps it."""

from base64 import b32encode
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

from blake3 import blake3
from pydantic import BeforeValidator

from flows.assess.findings import Comparison, Key
from flows.language import Text, _
from schemas.declare import SEVERITIES
from schemas.languages import ENGLISH

DEFAULT_TEAM = "default"
RANK = {severity: rank for rank, severity in enumerate(SEVERITIES)}

# What the team is to be told of an alert.
News = Literal["new", "worse", "reassigned", "unshelved", "reminder", "resolved"]


def make_id(asset_id: str, kind: str) -> str:
    """The prefix keeps it from being read as a number or a flag; 50 bits keep it unique."""
    digest = blake3(f"{kind}:{asset_id}".encode()).digest()
    return f"al-{b32encode(digest)[:10].decode().lower()}"


def _from_release_0_2(stored: object) -> object:
    """That release stored a text as its English and its Ukrainian, or as its English alone."""
    if isinstance(stored, list):
        return Text(stored[0], (("uk", stored[1]),))
    return Text(stored) if isinstance(stored, str) else stored


StoredText = Annotated[Text, BeforeValidator(_from_release_0_2)]


@dataclass(slots=True)
class Alert:
    alert_id: str
    asset_id: str
    kind: str
    severity: str
    state: str
    team: str
    place: StoredText
    found: StoredText
    action: StoredText
    due_on: date
    opened_on: date
    # The days to act that the last finding allowed.
    lead_days: int
    # The severity that the team knows of: only a higher one is a worsening.
    peak: str
    # The latest news, and its number in the book.
    news: News = "new"
    news_no: int = 0
    # The number of the last opening or worsening. A person's action counts only for the one that they saw.
    raised_no: int = 0
    # The run that last found it worse; people may not know of that until the run is published.
    worsened_in: str | None = None
    below_peak_since: date | None = None
    shelved_until: date | None = None
    resolved_on: date | None = None
    no_data_since: date | None = None
    # The measurements behind it, each with its latest day; only as recent ones can resolve it.
    grounds: tuple[tuple[str, date], ...] = ()
    # While it is critical: the figures that make it so, with the limits that they were held against.
    comparisons: tuple[Comparison, ...] = ()

    @property
    def key(self) -> Key:
        return self.asset_id, self.kind

    @property
    def needs_reminding(self) -> bool:
        return self.severity == "critical" and self.state == "open"

    def message(self, language: str = ENGLISH) -> str:
        place, found = self.place.to(language), self.found.to(language)
        text = f"{place}: {found}" if place else found
        if self.no_data_since:
            note = _("as last seen; no data behind it since {day}", day=self.no_data_since)
            return f"{text} ({note.to(language)})"
        return text

    def row(self) -> dict[str, object]:
        """Its row of `alerts`."""
        return {
            "alert_id": self.alert_id,
            "asset_id": self.asset_id,
            "kind": self.kind,
            "severity": self.severity,
            "state": self.state,
            "team": self.team,
            "place": self.place.en,
            "message": self.message(),
            "action": self.action.en,
            "due_on": self.due_on,
            "opened_on": self.opened_on,
            "shelved_until": self.shelved_until,
            "resolved_on": self.resolved_on,
            "no_data_since": self.no_data_since,
        }
