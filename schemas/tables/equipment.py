"""Results for substation equipment."""

from schemas.declare import NOTE, STATUS, TEAM, Column, Table

EQUIPMENT_LIFE = Table(
    name="equipment_life",
    meaning="Residual life of each registered item of equipment",
    key=("equipment_id",),
    columns=(
        Column("equipment_id", "text", "Item of equipment", required=True),
        Column("kind", "text", "Kind of equipment"),
        Column("substation", "text", "Substation"),
        TEAM,
        Column("condition_k", "float", "Least condition coefficient: 1 when new, 0 at the limit"),
        Column("condition_life_years", "float", "Life left by the condition coefficient", "years"),
        Column("regime_used_pu", "float", "Share of the normative life used, by operating regimes"),
        Column("thermal_used_years", "float", "Insulation life used, by IEC 60076-7", "years"),
        Column("residual_life_years", "float", "Life left by the most cautious sound method", "years"),
        Column("governing_method", "text", "That method"),
        STATUS,
        NOTE,
    ),
)

TABLES = (EQUIPMENT_LIFE,)
