"""The failure history of every kind of asset."""

from schemas.declare import NOTE, TEAM, Column, Table

ASSET_KIND = Column("asset_kind", "text", "Kind of asset; `unregistered` if no register has its id")
N_FAILURES = Column("n_failures", "int", "Unplanned failures in the log")
DOWNTIME = Column(
    "downtime_h", "float", "Time out, where the log gives it; an open failure counts to the as-of day", "h"
)

FAILURE_HISTORY = Table(
    name="failure_history",
    meaning="One row per asset that has failed",
    key=("asset_kind", "asset_id"),
    columns=(
        Column("asset_id", "text", "Asset", required=True),
        ASSET_KIND,
        TEAM,
        N_FAILURES,
        Column("n_open", "int", "Failures with no restoration, and no later work on that part and place"),
        Column(
            "observed_since", "date", "Start of the record: of the log, or of the asset's service if later"
        ),
        Column(
            "observed_until", "date", "Its end: the as-of day, or the last entry of a log that has stopped"
        ),
        Column("last_failed_at", "timestamp", "The latest failure"),
        DOWNTIME,
        Column("mtbf_h", "float", "Mean time between failures: time in service over failures", "h"),
        Column("mtbf_low_h", "float", "Lower end of its 90 % interval", "h"),
        Column("mtbf_high_h", "float", "Upper end of its 90 % interval", "h"),
        Column("mttr_h", "float", "Mean time to restore, where the log gives that time", "h"),
        Column("availability", "float", "Share of the record in service, if every failure is timed"),
        Column(
            "trend",
            "text",
            "By Laplace's test at 5 %; NULL with fewer than four incidents",
            choices=("worsening", "steady", "improving"),
        ),
        Column("laplace_u", "float", "Laplace's statistic; above 0, failures come ever faster"),
        Column("crow_beta", "float", "Crow-AMSAA shape; above 1, failures come ever faster"),
        Column("n_last_year", "int", "Incidents in the record's last year; failures within a day are one"),
        Column("n_expected", "float", "Incidents that its peers would have had in that time"),
        Column("flagged", "bool", "Whether it fails far more than its peers, or ever faster"),
        NOTE,
    ),
)

FAILURE_CAUSES = Table(
    name="failure_causes",
    meaning="Failures by kind of asset, component and cause",
    key=("asset_kind", "component", "cause"),
    columns=(
        ASSET_KIND,
        Column("component", "text", "Part that failed; NULL if the log names none"),
        Column("cause", "text", "The log's cause or, where it has none, a note that recurs"),
        N_FAILURES,
        DOWNTIME,
        Column("count_rank", "int", "Rank by failures within the kind, from 1"),
        Column("downtime_rank", "int", "Rank by downtime within the kind, from 1"),
    ),
)

FAILURE_MONTHS = Table(
    name="failure_months",
    meaning="Failures by kind of asset and the month in which they began",
    key=("asset_kind", "month"),
    columns=(ASSET_KIND, Column("month", "date", "First day of the month"), N_FAILURES, DOWNTIME),
)

TABLES = (FAILURE_HISTORY, FAILURE_CAUSES, FAILURE_MONTHS)
ALERT_KINDS = ("open_failure", "repeat_failures", "failure_cluster", "event_unclear", "unknown_id")
