"""What the page needs to speak the workspace's language."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from flows.alerts.actions import current_book
from flows.language import STORED, catalogue, from_english
from flows.publish.report.selections import SELECTIONS
from flows.workspace import Workspace
from schemas.languages import ENGLISH

# As in a compiled gettext catalogue, this stands between a message's context and its English.
AFTER_CONTEXT = "\x04"
AUDIT_CAUSES = {"files": "cause", "rejected_rows": "cause", "quality_checks": "detail"}


def messages(language: str) -> dict[str, Sequence[str]]:
    """By each message's English, its translation or the translation's plural forms."""
    found: dict[str, Sequence[str]] = {}
    for message in catalogue(language):
        english = message.id if isinstance(message.id, str) else message.id[0]
        if english and message.string and message.context != STORED:
            found[f"{message.context}{AFTER_CONTEXT}{english}" if message.context else english] = (
                message.string
            )
    return found


def audit_phrases(database: DuckDBPyConnection, language: str) -> dict[str, str]:
    """The translation of each cause that the page shows."""
    if language == ENGLISH:
        return {}
    queries = [
        f"SELECT {column} FROM {source} WHERE {column} IS NOT NULL"
        for table, source, _ in SELECTIONS
        if (column := AUDIT_CAUSES.get(table.name))
    ]
    causes = database.execute(" UNION ".join(queries)).fetchall()
    return {cause: from_english(cause).to(language) for (cause,) in sorted(causes)}


def alert_phrases(workspace: Workspace) -> dict[str, str]:
    """The translation of each English cell of the unresolved alerts. `translations` has the results'."""
    language = workspace.settings.language
    if language == ENGLISH:
        return {}
    phrases = {}
    for alert in current_book(workspace).alerts.values():
        if alert.state != "resolved":
            phrases[alert.message()] = alert.message(language)
            phrases |= {text.en: text.to(language) for text in (alert.place, alert.action)}
    return phrases
