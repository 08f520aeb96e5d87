"""Results for pantographs."""

from schemas.declare import NOTE, STATUS, TEAM, Column, Table

PANTOGRAPH_ID = Column("pantograph_id", "text", "Pantograph", required=True)

PANTOGRAPH_RELIABILITY = Table(
    name="pantograph_reliability",
    meaning="Reliability of each registered pantograph",
    key=("pantograph_id",),
    columns=(
        PANTOGRAPH_ID,
        Column("design", "text", "Name of its block diagram"),
        Column("vehicle", "text", "Vehicle that carries it"),
        TEAM,
        Column("p_one_year", "float", "Chance of no failure in the next year"),
        Column("life_90_h", "float", "Further time in use that it survives with a chance of 90 %", "h"),
        STATUS,
        NOTE,
    ),
)

PANTOGRAPH_ELEMENTS = Table(
    name="pantograph_elements",
    meaning="Importance and next service of each pantograph's elements",
    key=("pantograph_id", "element"),
    columns=(
        PANTOGRAPH_ID,
        Column("element", "text", "Element of the block diagram", required=True),
        Column("importance", "float", "How much the element matters to the pantograph's failure"),
        Column("due_on", "date", "When its next service is due"),
        STATUS,
        NOTE,
    ),
)

TABLES = (PANTOGRAPH_RELIABILITY, PANTOGRAPH_ELEMENTS)
