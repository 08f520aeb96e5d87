"""Bench tests of contactors."""

from schemas.declare import TEAM, Column, Feed

FORCE_LIMIT_N = 100_000

CONTACTORS = Feed(
    name="contactors",
    meaning="Bench tests of contactors",
    time_column="measured_at",
    key=("contactor_id", "measured_at"),
    columns=(
        Column("contactor_id", "text", "Contactor", required=True),
        Column("contactor_type", "text", "Type, such as MK-310B", required=True),
        Column("measured_at", "timestamp", "When it was tested", required=True),
        Column("pull_force_n", "float", "Pull force of the magnet", "N", minimum=0, maximum=FORCE_LIMIT_N),
        Column(
            "counter_force_n",
            "float",
            "Counter force of the springs",
            "N",
            minimum=0.001,
            maximum=FORCE_LIMIT_N,
        ),
        Column("pickup_voltage_v", "float", "Least voltage at which it picks up", "V", above=0, maximum=5000),
        TEAM,
    ),
)
