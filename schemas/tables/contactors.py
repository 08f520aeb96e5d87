"""Results for contactors."""

from schemas.declare import NOTE, STATUS, TEAM, Column, Table

CONTACTOR_TYPE = Column("contactor_type", "text", "Contactor type", required=True)

CONTACTOR_RELIABILITY = Table(
    name="contactor_reliability",
    meaning="Reliability of each contactor type, from each unit's latest test",
    key=("contactor_type",),
    columns=(
        CONTACTOR_TYPE,
        Column("alpha", "float", "Reserve of pull over counter force, in standard deviations"),
        Column("p_sound", "float", "Chance that a unit's pull exceeds its counter force"),
        Column("margin", "float", "Mean pull over mean counter force"),
        Column("bench_pass_share", "float", "Share of units that pick up at the required voltage"),
        STATUS,
        NOTE,
    ),
)

CONTACTOR_MARGINS = Table(
    name="contactor_margins",
    meaning="Each contactor's latest test",
    key=("contactor_id",),
    columns=(
        Column("contactor_id", "text", "Contactor", required=True),
        CONTACTOR_TYPE,
        TEAM,
        Column("margin", "float", "Pull over counter force"),
        STATUS,
        NOTE,
    ),
)

TABLES = (CONTACTOR_RELIABILITY, CONTACTOR_MARGINS)
