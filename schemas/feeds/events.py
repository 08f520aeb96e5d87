"""The failure and repair log."""

from schemas.declare import Column, Feed, Rule
from schemas.feeds.wire import KM_LIMIT

EVENTS = Feed(
    name="events",
    meaning="Log of failures, repairs, replacements and inserts",
    time_column="occurred_at",
    key=("asset_id", "occurred_at", "event", "component", "km"),
    id_column="event_id",
    columns=(
        Column("asset_id", "text", "Id from any register", required=True),
        Column("occurred_at", "timestamp", "When it happened", required=True),
        Column(
            "event",
            "text",
            "What happened",
            required=True,
            choices=("failure", "repair", "replacement", "insert"),
        ),
        Column("restored_at", "timestamp", "When service was restored"),
        Column("km", "float", "Where it happened, or began", "km", minimum=-KM_LIMIT, maximum=KM_LIMIT),
        Column("end_km", "float", "Where the new wire ends", "km", minimum=-KM_LIMIT, maximum=KM_LIMIT),
        Column("component", "text", "Element or parameter concerned"),
        Column("quantity", "int", "Number of units; empty means 1", minimum=0),
        Column("event_id", "text", "The log's own record number"),
        Column("notes", "text", "Free text"),
        Column("asset_kind", "text", "Kind of asset, for an id that two registers use or that none does"),
        Column("planned", "bool", "Whether the work was planned, and so no sign of a failure"),
        Column("cause", "text", "Cause of the failure"),
        Column("km_unknown", "bool", "Whether the place is not known, as when km is `-` or `n/a`"),
    ),
    rules=(
        Rule(
            "restored_before",
            # A bare date of restoration reads as midnight, which may precede the failure on that day.
            "restored_at >= occurred_at OR restored_at = date_trunc('day', occurred_at)",
            "restored_at is before occurred_at",
        ),
    ),
)
