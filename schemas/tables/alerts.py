"""Alerts, their history and their delivery."""

from schemas.declare import SEVERITIES, Column, Table

KINDS = (
    "wire_limit",
    "faster_wear",
    "hand_check",
    "survey_overdue",
    "spares_short",
    "equipment_life",
    "equipment_condition",
    "contactor_margin",
    "pantograph_due",
    "not_assessed",
    "file_refused",
    "feed_silent",
)
STATES = ("open", "acknowledged", "shelved", "resolved")

ALERT_ID = Column("alert_id", "text", "Stable id of the asset and kind", required=True)
TEAM = Column("team", "text", "Team that is told")

ALERTS = Table(
    name="alerts",
    meaning="One row per asset and kind that has ever raised an alert",
    key=("alert_id",),
    columns=(
        ALERT_ID,
        Column("asset_id", "text", "Asset, file or feed concerned"),
        Column("kind", "text", "What the alert is about", choices=KINDS),
        Column("severity", "text", "How urgent it is", choices=SEVERITIES),
        Column("state", "text", "Where it stands", choices=STATES),
        TEAM,
        Column("place", "text", "Line, track and km, or depot"),
        Column("message", "text", "Where, and what was found against which limit"),
        Column("action", "text", "What to do"),
        Column("due_on", "date", "By when"),
        Column("opened_on", "date", "As-of day on which it last opened"),
    ),
)

ALERT_EVENTS = Table(
    name="alert_events",
    meaning="Every change of every alert",
    columns=(ALERT_ID, Column("event", "text", "What changed")),
)

DELIVERIES = Table(
    name="deliveries",
    meaning="Every attempt to send a message",
    columns=(TEAM, Column("channel", "text", "Channel, without its secrets")),
)

TABLES = (ALERTS, ALERT_EVENTS, DELIVERIES)
