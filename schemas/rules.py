"""Row rules, derived from the declarations."""

from collections.abc import Iterator

from schemas.declare import Column, Feed, Rule
from schemas.feeds.wire import GEOMETRY_NAMES

# The rule of a row that a later one with its key overrules.
REPEATED_KEY = "repeated_key"
# A bad cell of these is emptied and counted. Any other that is emptied raises an alert as well.
MERE_DETAILS = (*GEOMETRY_NAMES, "ambient_c", "substation", "depot", "vehicle")
# These only refine their row, so a bad cell is left empty and the row is kept. Any other narrows what the
# row claims: with no km, an insert would be a whole new wire.
REFINING_COLUMNS = (*MERE_DETAILS, "restored_at", "planned", "due_on")
# Free text, which is kept whatever it holds.
PROSE_COLUMNS = ("notes", "cause")
# Readings that say too little to stand in for a lost one.
SIDE_READINGS = ("ambient_c", "top_oil_c")
# Dates for which a year or a month will do. Its first day is taken.
SINCE_COLUMNS = ("commissioned_on", "installed_on")


def row_rules(feed: Feed) -> list[Rule]:
    """Every rule that a row of `feed` must meet, in the order in which they are reported."""
    rules = [rule for column in feed.columns for rule in _column_rules(column)]
    return [*rules, *map(needs_rule, feed.needs), *feed.rules]


def reading_need(feed: Feed) -> tuple[tuple[str, ...], ...]:
    """The ways in which a row of a bulk feed can give a reading. A row with none is a gap, not an error."""
    for need in feed.needs if feed.bulk else ():
        if all(feed.column(name).kind == "float" for names in need for name in names):
            return need
    return ()


def reading_columns(feed: Feed) -> list[str]:
    return list(dict.fromkeys(name for names in reading_need(feed) for name in names))


def flagged_columns(feed: Feed) -> list[str]:
    """What a flag of quality or status may speak of."""
    if feed.name == "events":
        return ["event", "occurred_at"]
    return reading_columns(feed) or [column.name for column in feed.columns if column.kind == "float"]


def _column_rules(column: Column) -> Iterator[Rule]:
    name, quoted, unit = column.name, f'"{column.name}"', f" {column.unit}".rstrip()
    if column.required:
        yield Rule(f"{name}_missing", f"{quoted} IS NOT NULL", f"{name} is empty")
    if column.minimum is not None:
        yield Rule(
            f"{name}_low", f"{quoted} >= {column.minimum}", f"{name} is below {column.minimum:g}{unit}"
        )
    if column.above is not None:
        yield Rule(f"{name}_low", f"{quoted} > {column.above}", f"{name} is not above {column.above:g}{unit}")
    if column.maximum is not None:
        yield Rule(
            f"{name}_high", f"{quoted} <= {column.maximum}", f"{name} is above {column.maximum:g}{unit}"
        )
    if column.choices:
        listed = ", ".join(f"'{choice}'" for choice in column.choices)
        yield Rule(f"{name}_unknown", f"{quoted} IN ({listed})", f"{name} is not one of {listed}")


def describe_alternatives(alternatives: tuple[tuple[str, ...], ...]) -> str:
    return ", or ".join(" with ".join(names) for names in alternatives)


def needs_rule(alternatives: tuple[tuple[str, ...], ...]) -> Rule:
    filled = (" AND ".join(f'"{name}" IS NOT NULL' for name in names) for names in alternatives)
    return Rule(
        f"{alternatives[0][0]}_missing",
        " OR ".join(f"({condition})" for condition in filled),
        f"the row needs {describe_alternatives(alternatives)}",
    )
