"""Substation equipment: its register, condition, operating regimes and loads."""

from schemas.declare import TEAM, Column, Feed

EQUIPMENT_ID = Column("equipment_id", "text", "Item of equipment", required=True)
MEASURED_AT = Column("measured_at", "timestamp", "When it was measured", required=True)

EQUIPMENT = Feed(
    name="equipment",
    meaning="Register of substation equipment",
    key=("equipment_id",),
    columns=(
        EQUIPMENT_ID,
        Column("kind", "text", "Transformer, breaker, rectifier or any other kind", required=True),
        Column("commissioned_on", "date", "Day on which it entered service", required=True),
        Column(
            "normative_life_years", "float", "Normative service life", "years", True, above=0, maximum=200
        ),
        Column("substation", "text", "Substation"),
        TEAM,
    ),
)

CONDITION = Feed(
    name="condition",
    meaning="Diagnostic measurements of equipment",
    time_column="measured_at",
    key=("equipment_id", "parameter", "measured_at"),
    columns=(
        EQUIPMENT_ID,
        MEASURED_AT,
        Column("parameter", "text", "What was measured", required=True),
        Column("value", "float", "Measured value", required=True),
        Column("initial_value", "float", "Value when new", required=True),
        Column("limit_value", "float", "Value at which the equipment is unfit", required=True),
    ),
)

REGIMES = Feed(
    name="regimes",
    meaning="Register of operating regimes, a row per regime and factor",
    key=("equipment_id", "regime", "factor"),
    columns=(
        EQUIPMENT_ID,
        Column("regime", "text", "Regime", required=True),
        Column("years", "float", "Time spent in the regime", "years", True, minimum=0, maximum=200),
        Column("factor", "text", "Temperature, overload or another factor", required=True),
        Column("ratio", "float", "The factor's ratio to nominal", required=True, minimum=0),
        Column("v", "float", "Expert weight of the factor; empty means 1"),
        Column("d", "float", "Expert scale of the factor; empty means 1", above=0),
        TEAM,
    ),
)

LOADS = Feed(
    name="loads",
    meaning="Load and temperature record of transformers",
    time_column="measured_at",
    key=("equipment_id", "measured_at"),
    bulk=True,
    series=("equipment_id",),
    columns=(
        EQUIPMENT_ID,
        MEASURED_AT,
        Column("hot_spot_c", "float", "Measured winding hot spot", "°C", minimum=-60, maximum=250),
        Column("load_factor", "float", "Load current over rated current", minimum=0, maximum=4),
        Column("ambient_c", "float", "Ambient temperature", "°C", minimum=-70, maximum=70),
        Column("top_oil_c", "float", "Measured top-oil temperature", "°C", minimum=-60, maximum=180),
    ),
    needs=((("hot_spot_c",), ("load_factor", "ambient_c"), ("load_factor", "top_oil_c")),),
)
