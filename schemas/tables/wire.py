"""Results for contact wire."""

from schemas.declare import NOTE, STATUS, TEAM, Column, Table

SECTION_ID = Column("section_id", "text", "Section", required=True)
LINE = Column("line", "text", "Railway line; the track where the register names no line")
SURVEYED_ON = Column("surveyed_on", "date", "Day of the survey")
RATE = Column("rate_mm2_per_year", "float", "Estimated present rate of the governing wear", "mm²/year")
# The report shows these meanings, so they name each quantile as its pages do.
LIVES = {10: "Cautious life", 50: "Likely life", 90: "Hopeful life"}
LIFE = tuple(
    Column(
        f"life_p{percent}_days",
        "float",
        f"{LIVES[percent]} left: a {percent} % chance of reaching the limit sooner",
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
        Column("installed_on", "date", "Day on which the register says that the wire was new"),
        Column("renewed_on", "date", "Day of the last replacement since then"),
        Column("renewal_source", "text", "What shows that replacement", choices=("log", "data")),
        Column("last_measured_at", "timestamp", "Time of the latest reading"),
        Column("n_surveys", "int", "Days on which the section was surveyed"),
        Column(
            "mean_wear_mm2", "float", "Measured mean wear; after a partial survey, pieced together", "mm²"
        ),
        Column("max_wear_mm2", "float", "Latest measured worst wear, lone spikes apart", "mm²"),
        Column("worst_km", "float", "Where that worst wear is", "km"),
        Column("mean_limit_mm2", "float", "Mean wear at which the section is renewed", "mm²"),
        Column("local_limit_mm2", "float", "Local wear at which new wire is inserted", "mm²"),
        RATE,
        Column("mean_rate_mm2_per_year", "float", "Estimated present rate of the mean wear", "mm²/year"),
        Column("faster", "bool", "Whether it has begun to wear faster than its own past"),
        Column("governing_limit", "text", "Limit that is reached first", choices=("mean", "local")),
        Column("governing_km", "float", "Where the local limit is reached first", "km"),
        Column("governing_wear_mm2", "float", "Estimated governing wear at its last survey", "mm²"),
        Column("governing_measured_on", "date", "Day of the last survey of the governing wear"),
        *LIFE,
        *(
            Column(f"limit_p{percent}_on", "date", f"Day with a {percent} % chance that the limit is reached")
            for percent in (10, 50, 90)
        ),
        *(
            Column(
                f"mean_life_p{percent}_days",
                "float",
                f"{LIVES[percent]} left by the mean wear alone",
                "days",
            )
            for percent in (10, 50, 90)
        ),
        Column("needs_check", "bool", "Whether the figures are in such doubt that a check comes before work"),
        Column("dm_mean_life_h", "float", "Method 1: mean residual life from the last survey", "h"),
        Column("log_age_h", "float", "Method 2: time since the wire was new or last failed", "h"),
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
        Column("survey_id", "text", "Measuring run; of several on one day, the fullest"),
        Column("measured_at", "timestamp", "Time of the survey's last reading"),
        Column("n_readings", "int", "Readings in the survey"),
        Column(
            "mean_wear_mm2", "float", "Measured mean wear over what was surveyed and not set aside", "mm²"
        ),
        Column("max_wear_mm2", "float", "Measured worst wear, lone spikes apart", "mm²"),
        Column("worst_km", "float", "Where that worst wear is", "km"),
        Column("dense", "bool", "Whether the readings are as close as a laser's"),
        Column("covered_share", "float", "Share of the section's 2 m cells that have a reading"),
        Column("n_spikes", "int", "Lone high readings that no neighbouring survey confirms"),
        Column("spike_mm2", "float", "The highest of them", "mm²"),
        Column("spike_km", "float", "Where that one is", "km"),
        Column("shift_m", "float", "The whole shift that was added to its chainage", "m"),
        Column("height_bias_mm", "float", "Estimated amount by which its run measured too high", "mm"),
        Column(
            "linked_wear_mm2",
            "float",
            "Estimated mean of the whole section, as if it had no inserts; NULL if not in the forecast",
            "mm²",
        ),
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
        Column("place", "text", "Where it is, from the nearest mast"),
        Column("length_m", "float", "Length of the spot", "m"),
        Column("wear_mm2", "float", "Latest measured wear", "mm²"),
        Column("measured_on", "date", "Day of that measurement"),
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
        Column(
            "unforecast_km",
            "float",
            "Length of the line's wire that has no forecast, and is not counted",
            "km",
        ),
        NOTE,
    ),
)

WIRE_SPOT_SURVEYS = Table(
    name="wire_spot_surveys",
    meaning="Each hot spot in each survey of its present wire",
    key=("section_id", "km", "surveyed_on"),
    columns=(
        SECTION_ID,
        Column("km", "float", "The spot, as in wire_hot_spots", "km"),
        SURVEYED_ON,
        Column(
            "wear_mm2",
            "float",
            "Estimated wear: the worst reading, allowing for noise and a missed tip",
            "mm²",
        ),
    ),
)

WIRE_RENEWALS = Table(
    name="wire_renewals",
    meaning="New wire, as reported or as the surveys show it",
    key=("section_id", "renewed_on", "from_km"),
    columns=(
        SECTION_ID,
        Column("renewed_on", "date", "When; an estimate if only the data shows it"),
        Column("work", "text", "What was done", choices=("installation", "replacement", "insert")),
        Column("from_km", "float", "Where an insert begins", "km"),
        Column("to_km", "float", "Where it ends", "km"),
        Column("source", "text", "What shows it", choices=("register", "log", "data")),
        Column("applied", "bool", "False if it cannot be placed, or the next survey contradicts it"),
    ),
)

WIRE_LOG_FITS = Table(
    name="wire_log_fits",
    meaning="Life distributions fitted to the failure log, per wire profile",
    key=("wire_profile",),
    columns=(
        Column("wire_profile", "text", "Wire type"),
        Column("n_lives", "int", "Lives observed, ended or still running"),
        Column("n_failures", "int", "Those that ended in a failure"),
        Column("mean_restore_h", "float", "Mean time to restore; 0 if the log gives none", "h"),
        Column("dm_mu_h", "float", "DM median time to failure", "h"),
        Column("dm_nu", "float", "DM coefficient of variation"),
        Column("dm_log_likelihood", "float", "Log-likelihood of the DM fit"),
        Column("weibull_shape", "float", "Weibull shape"),
        Column("weibull_scale_h", "float", "Weibull scale", "h"),
        Column("weibull_log_likelihood", "float", "Log-likelihood of the Weibull fit"),
        NOTE,
    ),
)

TABLES = (
    WIRE_LIFE,
    WIRE_SURVEYS,
    WIRE_TRACES,
    WIRE_HOT_SPOTS,
    WIRE_SPOT_SURVEYS,
    WIRE_RENEWALS,
    WIRE_LOG_FITS,
    RENEWAL_PLAN,
)
ALERT_KINDS = ("wire_limit", "faster_wear", "hand_check", "survey_overdue")
