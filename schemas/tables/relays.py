"""Results for relay spares."""

from schemas.declare import NOTE, STATUS, TEAM, Column, Table

DEPOT = Column("depot", "text", "Depot that holds the stock")
FAMILY = Column("family", "text", "Types that one unified relay could replace")

RELAY_SPARES = Table(
    name="relay_spares",
    meaning="Spares needed by each registered pool",
    key=("pool_id",),
    columns=(
        Column("pool_id", "text", "Pool", required=True),
        Column("relay_type", "text", "Relay type"),
        DEPOT,
        FAMILY,
        TEAM,
        Column("expected_demand", "float", "Mean demand in one resupply time"),
        Column("stock_needed", "int", "Least stock that meets the target"),
        Column("in_stock", "int", "Spares on the shelf"),
        Column("to_order", "int", "Stock needed less stock held"),
        Column("p_no_shortage", "float", "Chance of no shortage in one resupply time with the stock held"),
        STATUS,
        NOTE,
    ),
)

RELAY_UNIFICATION = Table(
    name="relay_unification",
    meaning="What one unified type per family would save in each depot",
    key=("depot", "family"),
    columns=(
        DEPOT,
        FAMILY,
        Column("stock_separate", "int", "Stock needed with the types kept apart"),
        Column("stock_unified", "int", "Stock needed with one type"),
        NOTE,
    ),
)

TABLES = (RELAY_SPARES, RELAY_UNIFICATION)
