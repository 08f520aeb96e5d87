"""The register of pantographs."""

from schemas.declare import TEAM, Column, Feed

PANTOGRAPHS = Feed(
    name="pantographs",
    meaning="Register of pantographs",
    key=("pantograph_id",),
    columns=(
        Column("pantograph_id", "text", "Pantograph", required=True),
        Column("design", "text", "Name of its block diagram; `paper` is built in", required=True),
        Column("installed_on", "date", "Day on which it entered service", required=True),
        Column("vehicle", "text", "Vehicle that carries it"),
        Column("hours_per_day", "float", "Time in use each day", "h", minimum=0, maximum=24),
        Column("observed_since", "date", "Day from which the log holds its failures; installed_on if empty"),
        TEAM,
    ),
)
