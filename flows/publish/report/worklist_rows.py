"""What the worklist says of each alert, and what it fills in for the crew."""

from datetime import date

from duckdb import DuckDBPyConnection

from flows.alerts.alert import RANK, Alert
from flows.ingest.worklist_form import EVENT_WORDS, LIST_MARK
from flows.language import Text, _, joined
from schemas.languages import ENGLISH
from schemas.parameters import recognise

Cells = dict[str, str | date | None]

SEVERITY_WORDS = {"critical": _("critical"), "warning": _("warning"), "watch": _("watch")}
STATE_WORDS = {"open": _("open"), "acknowledged": _("acknowledged"), "shelved": _("shelved")}
# By kind of alert and the action's opening. Only an order that cannot be carried out without the work has it
# filled in: any other may end in a check.
ORDERS = (
    ("wire_limit", "Renew ", "replacement"),
    ("wire_limit", "Insert ", "insert"),
    ("open_failure", "Restore it", "repair"),
    ("pantograph_due", "Service or replace", "repair"),
    ("pantograph_wear", "Renew ", "replacement"),
    ("equipment_condition", "Take it out of service for repair", "repair"),
)
# With no part, work on one of these would be logged against the whole asset.
NEED_A_PART = ("pantograph_due", "pantograph_wear", "equipment_condition")
_WORST_PARTS = """SELECT {asset}, {part}, parameter FROM {table} JOIN alerts ON asset_id = {asset}
    WHERE kind = '{kind}' AND state <> 'resolved' AND status IN ('watch', 'warning', 'critical')
    QUALIFY rank() OVER (PARTITION BY {asset}
        ORDER BY list_position(['critical', 'warning', 'watch'], status)) = 1 AND {told} ORDER BY ALL"""
# By kind of alert: the asset, each part that it is about as the log knows it, and what was measured on that.
PARTS = {
    "pantograph_due": """SELECT pantograph_id, element, NULL FROM pantograph_elements
        WHERE status IN ('watch', 'warning', 'critical') ORDER BY due_on, element""",
    # Where the readings name no part, the log knows it by its parameter: left empty, it would be the whole.
    "pantograph_wear": _WORST_PARTS.format(
        kind="pantograph_wear",
        asset="pantograph_id",
        part="part",
        table="pantograph_wear",
        told="true",
    ),
    # The alert may be about a temperature instead.
    "equipment_condition": _WORST_PARTS.format(
        kind="equipment_condition",
        asset="equipment_id",
        part="component",
        table="equipment_parameters",
        told="contains(message, parameter)",
    ),
    "open_failure": """SELECT asset_id, component, NULL FROM events JOIN alerts USING (asset_id)
        WHERE kind = 'open_failure' AND state <> 'resolved' AND event = 'failure' AND restored_at IS NULL
            AND contains(message, occurred_at::DATE::VARCHAR) ORDER BY ALL""",
}
# The parts that `schemas.parameters` names. Each wording must be a term of the kind's `vocabulary.toml`.
_USUAL_PARTS = {
    "oil": _("oil"),
    "paper": _("paper insulation"),
    "contacts": _("contacts"),
    "drive": _("drive"),
    "strip": _("strip"),
}


def in_order(alerts: list[Alert]) -> list[Alert]:
    """The unresolved ones, worst first and shelved ones last."""
    return sorted(
        (alert for alert in alerts if alert.state != "resolved"),
        key=lambda a: (a.state == "shelved", -RANK[a.severity], a.due_on, a.asset_id, a.kind),
    )


def parts_concerned(
    database: DuckDBPyConnection, alerts: list[Alert], language: str = ENGLISH
) -> dict[tuple[str, str], list[str]]:
    """By kind of alert and asset."""
    parts: dict[tuple[str, str], list[str]] = {}
    for kind in PARTS.keys() & {alert.kind for alert in alerts}:
        for asset_id, named, parameter in database.sql(PARTS[kind]).fetchall():
            if part := _part(named, parameter):
                parts.setdefault((kind, asset_id), []).append(part.to(language))
    return parts


def _part(named: str | None, parameter: str | None) -> Text:
    """The part that the records name, or else the one that the parameter tells of. Empty if there is none."""
    known = recognise(parameter or "")
    usual = known.parameter.part if known else None
    if usual:
        # A strip may be told from the others by a further word, as in "strip front".
        first, _space, which = (named or usual).partition(" ")
        if first == usual and (usual == "strip" or not which):
            return joined([_USUAL_PARTS[usual], which], " ")
    return Text(named or "")


def cells_of(alert: Alert, parts: list[str], language: str) -> Cells:
    """By the names in HEADINGS."""
    work = _work_ordered(alert) if parts or alert.kind not in NEED_A_PART else None
    return {
        "severity": SEVERITY_WORDS[alert.severity].to(language),
        "due_on": alert.due_on,
        "asset_id": alert.asset_id,
        "place": alert.place.to(language),
        "found": alert.found.to(language),
        "action": alert.action.to(language),
        "standing": _standing(alert).to(language),
        "opened_on": alert.opened_on,
        "alert_id": alert.alert_id,
        "work": work.to(language) if work else None,
        "part": f"{LIST_MARK} ".join(dict.fromkeys(parts)) or None,
    }


def _work_ordered(alert: Alert) -> Text | None:
    for kind, opening, event in ORDERS:
        if alert.kind == kind and alert.action.en.startswith(opening):
            return EVENT_WORDS[event]
    return None


def _standing(alert: Alert) -> Text:
    state = STATE_WORDS[alert.state]
    return joined(
        [
            _("{state} until {day}", state=state, day=alert.shelved_until) if alert.shelved_until else state,
            _("no data since {day}", day=alert.no_data_since) if alert.no_data_since else "",
        ]
    )
