"""Results for substation equipment."""

from schemas.declare import NOTE, STATUS, TEAM, Column, Table

METHODS = ("condition", "extrapolation", "regimes", "thermal", "age", "operations")
GAS_FAULTS = ("PD", "T1", "T2", "T3", "D1", "D2", "DT")

EQUIPMENT_ID = Column("equipment_id", "text", "Item of equipment", required=True)
PEAK = Column("peak_hot_spot_c", "float", "Highest hot spot, measured or modelled", "°C")
PEAK_AT = Column("peak_hot_spot_at", "timestamp", "When that was")

EQUIPMENT_LIFE = Table(
    name="equipment_life",
    meaning="Residual life of each registered item of equipment",
    key=("equipment_id",),
    columns=(
        EQUIPMENT_ID,
        Column("kind", "text", "Kind of equipment"),
        Column("substation", "text", "Substation"),
        TEAM,
        Column("in_service_on", "date", "Day of commissioning, or of the last replacement of the whole item"),
        Column("age_years", "float", "Time since then", "years"),
        Column("age_life_years", "float", "Normative life less age", "years"),
        Column("overrun_years", "float", "Age less normative life, where that is passed", "years"),
        Column("operations_used_pu", "float", "Share of its life in operations used; over 1 is an overrun"),
        Column("operations_left", "float", "Operations left when last counted; below 0 is an overrun"),
        Column("condition_k", "float", "Least condition coefficient: 1 when new, 0 at the limit"),
        Column("condition_parameter", "text", "The parameter that has it"),
        Column("condition_measured_at", "timestamp", "When that parameter was last measured"),
        Column("condition_life_years", "float", "Life left by that coefficient, when measured", "years"),
        Column("trend_life_years", "float", "The exponential trend figure, which never governs", "years"),
        Column("limit_on", "date", "First day on which a clearly worsening parameter reaches its limit"),
        Column("gas_fault", "text", "Zone of Duval's triangle, if gas is high or rising", choices=GAS_FAULTS),
        Column("methane_pct", "float", "Methane's share of the triangle's three gases in that sample", "%"),
        Column("ethylene_pct", "float", "Ethylene's share", "%"),
        Column("acetylene_pct", "float", "Acetylene's share", "%"),
        Column("paper_dp", "float", "Degree of polymerisation of the paper, measured or from furans"),
        Column("regime_used_pu", "float", "Share of the normative life used in the listed regimes"),
        Column("regime_life_years", "float", "Life left by regimes, unlisted years being nominal", "years"),
        Column(
            "thermal_used_years",
            "float",
            "Insulation life used since commissioning, by IEC 60076-7: the recorded part plus the assumed",
            "years",
        ),
        Column("thermal_recorded_years", "float", "The part used in the time that loads cover", "years"),
        Column("thermal_assumed_years", "float", "The part assumed for the rest of the service", "years"),
        Column("load_record_years", "float", "Time that loads cover, without gaps", "years"),
        Column("load_coverage", "float", "That time as a share of the service so far"),
        Column("thermal_assumed_rate", "float", "Life assumed to be used per year that loads do not cover"),
        Column("thermal_future_rate", "float", "Life assumed to be used per year from now on"),
        Column("thermal_life_years", "float", "Insulation life left at that rate", "years"),
        PEAK,
        PEAK_AT,
        Column("recent_hot_spot_c", "float", "Highest hot spot in the last two months that have loads", "°C"),
        Column("recent_hot_spot_at", "timestamp", "When that was"),
        Column("recent_top_oil_c", "float", "Highest top oil in the last two months that have it", "°C"),
        Column("recent_top_oil_at", "timestamp", "When that was"),
        Column("residual_life_years", "float", "Life left by the most cautious sound method", "years"),
        Column("governing_method", "text", "That method", choices=METHODS),
        STATUS,
        NOTE,
        Column("governing_part", "text", "The part whose state sets that life, where the parameter tells"),
        Column("needs_check", "bool", "Whether the figures are in such doubt that a check comes before work"),
    ),
)

EQUIPMENT_PARAMETERS = Table(
    name="equipment_parameters",
    meaning="Condition and trend of each measured parameter of each part",
    key=("equipment_id", "parameter", "component"),
    columns=(
        EQUIPMENT_ID,
        Column("parameter", "text", "What was measured", required=True),
        Column("component", "text", "The part that was measured"),
        Column("measured_at", "timestamp", "When the reading that stands was taken: as a rule, the last"),
        Column("value", "float", "Value then; for furans and counters, with what was lost in a reset"),
        Column("initial_value", "float", "Value when new"),
        Column("limit_value", "float", "Value at which the equipment is unfit"),
        Column("limit_source", "text", "Where the limit comes from: the readings, settings or a standard"),
        Column("condition_k", "float", "Condition coefficient: 1 when new, 0 at the limit"),
        Column("condition_life_years", "float", "Life left by that coefficient, when measured", "years"),
        Column("trend_life_years", "float", "The exponential trend figure, which never governs", "years"),
        Column("restarted_at", "timestamp", "When a repair, logged or seen in the data, restarted the trend"),
        Column("n_readings", "int", "Readings since then, or since commissioning"),
        Column("change_per_year", "float", "Fitted change in the value per year"),
        Column("limit_on", "date", "Day on which it reaches its limit at that pace, or was found past it"),
        Column("trend_is_clear", "bool", "Whether the worsening stands out from the scatter, and may govern"),
        Column("residual_life_years", "float", "Life left from the as-of day, by this parameter", "years"),
        Column("governing_method", "text", "The method behind it", choices=(*METHODS[:2], "operations")),
        STATUS,
        NOTE,
    ),
)

EQUIPMENT_AGEING = Table(
    name="equipment_ageing",
    meaning="Thermal ageing in each calendar year that has loads",
    key=("equipment_id", "year"),
    columns=(
        EQUIPMENT_ID,
        Column("year", "int", "Calendar year", required=True),
        Column("n_readings", "int", "Readings used"),
        Column("recorded_days", "float", "Time that they cover, without gaps", "days"),
        Column("aged_days", "float", "Insulation life used in that time", "days"),
        PEAK,
        PEAK_AT,
    ),
)

TABLES = (EQUIPMENT_LIFE, EQUIPMENT_PARAMETERS, EQUIPMENT_AGEING)
ALERT_KINDS = ("equipment_life", "equipment_condition")
