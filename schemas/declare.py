"""The vocabulary in which feeds and tables are declared."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "float", "int", "bool", "date", "timestamp", "floats"]

SEVERITIES = ("watch", "warning", "critical")
STATUSES = ("ok", *SEVERITIES, "no_data")


@dataclass(frozen=True)
class Column:
    """One column. Timestamps are wall-clock times in the workspace's time zone."""

    name: str
    kind: Kind
    meaning: str
    unit: str = ""
    required: bool = False
    minimum: float | None = None
    above: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    default: int | float | str | None = None

    @property
    def comment(self) -> str:
        unit = f" [{self.unit}]" if self.unit else ""
        choices = f": {', '.join(self.choices)}" if self.choices else ""
        return f"{self.meaning}{unit}{choices}"


@dataclass(frozen=True)
class Rule:
    """A row is rejected when `holds`, an SQL condition, is false. NULL passes."""

    name: str
    holds: str
    cause: str


@dataclass(frozen=True, kw_only=True)
class Table:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    # Too large to copy each night: published as a view over Parquet files, with no history.
    bulk: bool = False

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def column(self, name: str) -> Column:
        return self.columns[self.names.index(name)]


@dataclass(frozen=True, kw_only=True)
class Feed(Table):
    """A kind of input file. A feed with no `time_column` is a register."""

    time_column: str | None = None
    # Each entry lists alternatives; a row must fill every column of at least one of them.
    needs: tuple[tuple[tuple[str, ...], ...], ...] = ()
    rules: tuple[Rule, ...] = ()
    # For a bulk feed, the columns that name one series of readings.
    series: tuple[str, ...] = ()
    # The source's own record number. Where filled, it and the first key column are the key.
    id_column: str | None = None
    published_as: str | None = None

    @property
    def is_register(self) -> bool:
        return self.time_column is None


TEAM = Column("team", "text", "Team that maintains the asset and gets its alerts")
STATUS = Column("status", "text", "Overall verdict", required=True, choices=STATUSES)
NOTE = Column("note", "text", "Why a figure is missing, or what it assumes")
SOURCE_FILE = Column("source_file", "text", "File that the row came from, relative to the inbox")
SOURCE_LINE = Column("source_line", "int", "Line or sheet row in that file, from 1")
