"""The reference pages, derived from the declarations. `python -m schemas.manual docs` rewrites them."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from schemas.declare import Column, Feed
from schemas.feeds import FEEDS
from schemas.rules import describe_alternatives
from schemas.settings.listing import sections
from schemas.tables import RESULTS, TABLES, feed_table

GENERATED = "<!-- Generated from schemas/ by `python -m schemas.manual docs`. -->"


def feeds_page() -> str:
    intro = (
        "Each feed is optional, and has a folder of its name in the inbox. Ids are text: `007` stays `007`."
    )
    return "\n\n".join(["# Feeds", intro, *map(_feed_section, FEEDS.values())]) + "\n"


def tables_page() -> str:
    feeds = [feed_table(feed).name for feed in FEEDS.values()]
    kept = [name for name, table in RESULTS.items() if not table.bulk]
    parts = [
        "# Published tables",
        "A figure that cannot be had is NULL, and `note` says why. Times are wall-clock times in the "
        "workspace's time zone.",
        f"The clean rows of each [feed](feeds.md) are published with `source_file` and `source_line`, as "
        f"{_names(feeds)}.",
        f"These are also kept for every published run, as `<table>_history` with `run_id` and `as_of`: "
        f"{_names(kept)}.",
    ]
    for table in TABLES.values():
        if table.name not in feeds:
            rows = [(f"`{column.name}`", column.kind, column.comment) for column in table.columns]
            parts += [f"## {table.name}", f"{table.meaning}.", _table(("Column", "Type", "Meaning"), rows)]
    return "\n\n".join(parts) + "\n"


def settings_page() -> str:
    parts = [
        "# Settings",
        "`wearline.toml` may be empty. An unknown key is an error that suggests the right one.",
    ]
    for section in sections():
        rows = [
            (f"`{key}`", f"`{default}`" if default else "", meaning)
            for key, default, meaning in section.settings
        ]
        parts += [f"## `{section.header}`", f"{section.meaning}."] if section.header else []
        parts.append(_table(("Key", "Default", "Meaning"), rows))
    return "\n\n".join(parts) + "\n"


def pages() -> dict[str, str]:
    written = {"feeds.md": feeds_page(), "tables.md": tables_page(), "settings.md": settings_page()}
    return {name: f"{GENERATED}\n\n{text}" for name, text in written.items()}


def _feed_section(feed: Feed) -> str:
    needs = "".join(f" A row needs {describe_alternatives(alternatives)}." for alternatives in feed.needs)
    rules = "".join(f" A row is rejected if {rule.cause}." for rule in feed.rules)
    rows = [
        (f"`{column.name}`", column.kind, "yes" if column.required else "", _limits(column), column.comment)
        for column in feed.columns
    ]
    table = _table(("Column", "Type", "Required", "Limits", "Meaning"), rows)
    return f"## {feed.name}\n\n{feed.meaning}. Key: {_names(feed.key)}.{needs}{rules}\n\n{table}"


def _limits(column: Column) -> str:
    limits = (("≥", column.minimum), (">", column.above), ("≤", column.maximum), ("default", column.default))
    return ", ".join(f"{sign} {value}" for sign, value in limits if value is not None)


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


if __name__ == "__main__":
    for name, text in pages().items():
        Path(sys.argv[1], name).write_text(text, encoding="utf-8")
