"""Results for contact wire."""

from schemas.declare import NOTE, STATUS, TEAM, Column, Table

SECTION_ID = Column("section_id", "text", "Section", required=True)
LINE = Column("line", "text", "Railway line; the track where the register names no line")
SURVEYED_ON = Column("surveyed_on", "date", "Day of the survey")
RATE = Column("rate_mm2_per_year", "float", "Estimated present rate of the governing wear", "mm²/year")
LIFE = tuple(
    Column(
        f"life_p{percent}_days",
        "float",
        f"Time from the as-of day to the limit, {percent} % quantile",
        "days",
    )
    for percent in (10, 50, 90)
)

WIRE_LIFE = Table(
    name="wire_life",
    meaning="Wear and residual life of each registered section",
    key=("section_id",),
    columns=(
        SECTION_ID,
        LINE,
        Column("track", "text", "Track"),
        Column("wire", "int", "Measuring channel"),
        Column("start_km", "float", "Lower end", "km"),
        Column("end_km", "float", "Upper end", "km"),
        Column("wire_profile", "text", "Wire type"),
        TEAM,
        Column("last_measured_at", "timestamp", "Time of the latest reading"),
        Column("n_surveys", "int", "Days on which the section was surveyed"),
        Column("mean_wear_mm2", "float", "Latest measured mean wear", "mm²"),
        Column("max_wear_mm2", "float", "Latest measured worst wear, lone spikes apart", "mm²"),
        Column("worst_km", "float", "Where that worst wear is", "km"),
        Column("mean_limit_mm2", "float", "Mean wear at which the section is renewed", "mm²"),
        Column("local_limit_mm2", "float", "Local wear at which new wire is inserted", "mm²"),
        RATE,
        Column("governing_limit", "text", "Limit that is reached first", choices=("mean", "local")),
        Column("governing_km", "float", "Where the local limit is reached first", "km"),
        *LIFE,
        Column("dm_mean_life_h", "float", "Method 1: mean residual life from the last survey", "h"),
        Column("log_mean_life_h", "float", "Method 2: mean residual life from the failure log", "h"),
        Column("log_gamma_life_h", "float", "Method 2: gamma-percent residual life", "h"),
        STATUS,
        NOTE,
    ),
)

WIRE_SURVEYS = Table(
    name="wire_surveys",
    meaning="Each section's readings on one day, summarised",
    key=("section_id", "surveyed_on"),
    columns=(
        SECTION_ID,
        SURVEYED_ON,
        Column("measured_at", "timestamp", "Time of the survey's last reading"),
        Column("n_readings", "int", "Readings in the survey"),
        Column("mean_wear_mm2", "float", "Measured mean wear over what was surveyed", "mm²"),
        Column("max_wear_mm2", "float", "Measured worst wear, lone spikes apart", "mm²"),
        Column("worst_km", "float", "Where that worst wear is", "km"),
        NOTE,
    ),
)

WIRE_TRACES = Table(
    name="wire_traces",
    meaning="Wear along the wire in each survey, thinned for charts",
    key=("section_id", "surveyed_on"),
    bulk=True,
    columns=(
        SECTION_ID,
        SURVEYED_ON,
        Column("start_km", "float", "Where the first stretch begins", "km"),
        Column("step_m", "float", "Length of each stretch", "m"),
        Column("wear_mm2", "floats", "Worst wear in each stretch; NULL where it was not surveyed", "mm²"),
    ),
)

WIRE_HOT_SPOTS = Table(
    name="wire_hot_spots",
    meaning="Places that wear more than the rest of their section",
    key=("section_id", "km"),
    columns=(
        SECTION_ID,
        Column("km", "float", "Where the spot is worst", "km"),
        Column("length_m", "float", "Length of the spot", "m"),
        Column("wear_mm2", "float", "Latest measured wear", "mm²"),
        RATE,
        *LIFE,
        STATUS,
        NOTE,
    ),
)

RENEWAL_PLAN = Table(
    name="renewal_plan",
    meaning="Wire to renew and inserts to make, per line and calendar year",
    key=("line", "year"),
    columns=(
        LINE,
        Column("year", "int", "Calendar year; what is overdue falls in the first"),
        Column("renew_km", "float", "Expected length that reaches the mean limit", "km"),
        Column("renew_km_p10", "float", "That length, 10 % quantile", "km"),
        Column("renew_km_p90", "float", "That length, 90 % quantile", "km"),
        Column(
            "inserts", "float", "Expected spots that reach the local limit before their section is renewed"
        ),
        Column("inserts_p10", "float", "That number, 10 % quantile"),
        Column("inserts_p90", "float", "That number, 90 % quantile"),
    ),
)

TABLES = (WIRE_LIFE, WIRE_SURVEYS, WIRE_TRACES, WIRE_HOT_SPOTS, RENEWAL_PLAN)
