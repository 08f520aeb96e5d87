"""Which settings apply to a file."""

import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatchcase

from flows.lake.disk import fingerprint
from schemas.settings import Settings
from schemas.settings.reading import Source

# These choose or judge a file, but leave its rows as they are.
_NOT_SHAPING = {"match", "max_bad_share", "stuck_readings", "max_unpacked_gb"}


def reading_key(settings: Settings, feed: str, name: str) -> str:
    """Stands for the settings that shape a file's rows. It omits defaults, so new settings change none."""
    source = source_for(settings, feed, name)
    return fingerprint(settings.timezone, source.model_dump(exclude=_NOT_SHAPING, exclude_defaults=True))


def source_for(settings: Settings, feed: str, name: str) -> Source:
    """The first `[[sources]]` entry that matches, or a bare one; `[reading]` fills what it leaves unset."""
    source = next((each for each in settings.sources if applies(each, feed, name)), None) or Source(feed=feed)
    inherited = settings.reading.model_fields_set - source.model_fields_set
    return source.model_copy(update={key: getattr(settings.reading, key) for key in inherited})


def applies(source: Source, feed: str, name: str) -> bool:
    pattern = source.match.replace("\\", "/").removeprefix("inbox/")
    patterns = {pattern, pattern.removeprefix(f"{feed}/"), pattern.replace("**/", "")}
    return source.feed == feed and matches(name, patterns)


def matches(path: str, patterns: Iterable[str]) -> bool:
    """Whether a path or its last part fits a pattern, in any case."""
    path = _comparable(path)
    return any(
        name == pattern or fnmatchcase(name, pattern)
        for pattern in map(_comparable, patterns)
        for name in (path, path.rpartition("/")[2])
    )


def _comparable(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()
