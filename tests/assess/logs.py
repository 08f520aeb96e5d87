"""An attributed log from a few lines of CSV, with no workspace."""

import io
from datetime import date
from textwrap import dedent

import pandas as pd

from flows.assess.events.attribution import attribute
from flows.assess.events.vocabulary import vocabularies
from flows.assess.roster import Roster
from flows.language import Text
from schemas.arrow import conform
from schemas.feeds import FEEDS
from schemas.tables import feed_table

AS_OF = date(2026, 12, 1)
REGISTERS = {
    "wire": pd.DataFrame(
        {"section_id": ["S1", "S2", "101"], "track": "1", "start_km": [0.0, 2, 2], "end_km": [1.0, 1, 3]}
    ),
    "equipment": pd.DataFrame(
        {"equipment_id": ["T1", "T2", "101"], "kind": "transformer", "commissioned_on": pd.Timestamp("2010")}
    ),
}
IDS = {kind: frozenset(register.iloc[:, 0]) for kind, register in REGISTERS.items()}


def roster(kind):
    return Roster.of(kind, Text(kind), vocabularies()[kind], REGISTERS[kind], AS_OF)


def log(kind, rows):
    """`rows` is CSV text or a list of dicts."""
    given = pd.read_csv(io.StringIO(dedent(rows)), dtype={"asset_id": str}) if isinstance(rows, str) else rows
    given = pd.DataFrame(given).assign(source_line=lambda rows: rows.index + 2)
    given["source_file"] = given.get("source_file", "log.csv")
    for name in {"occurred_at", "restored_at"} & set(given):
        given[name] = pd.to_datetime(given[name], format="ISO8601")
    events = conform(feed_table(FEEDS["events"]), given).to_pandas()
    return attribute(events, kind, REGISTERS[kind], IDS, vocabularies()[kind].lexicon())
