"""`wearline plan`."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from flows.console import count, print_table, progress, say
from flows.errors import EXIT_DONE, UsageError, WearlineError
from flows.sql import open_published
from flows.workspace import SETTINGS_FILE, Workspace
from schemas.tables.plan import TABLES

if TYPE_CHECKING:
    import pandas as pd

MOST_JOBS = 50
MOST_NAMED = 8
NO_COSTS = (
    f"There is no work plan, as {SETTINGS_FILE} gives no costs. Under [plan], set renewal_cost_per_km, "
    "insert_cost and possession_cost; the next run then makes one."
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--budget", type=_amount, metavar="N", help="plan with this budget in every year; stores nothing"
    )
    parser.add_argument("--all", action="store_true", help=f"list every job, not only the first {MOST_JOBS}")


def main(args: Namespace) -> int:
    from flows.assess.plan.explanation import is_published

    workspace = Workspace.open(args.workspace)
    if not workspace.settings.plan.has_costs:
        if args.budget is not None:
            raise UsageError(NO_COSTS)
        say(NO_COSTS)
        return EXIT_DONE
    with open_published(workspace) as database:
        if not is_published(database):
            raise WearlineError("the last run made no work plan; `wearline run` makes one from your costs")
        ((as_of, simulated),) = database.sql(
            "SELECT as_of, simulated FROM runs ORDER BY run_id DESC LIMIT 1"
        ).fetchall()
        published = {table.name: database.table(table.name).df() for table in TABLES}
        plan = published if args.budget is None else _what_if(database, workspace, args.budget)
    title = "Work plan" if args.budget is None else "What-if, not stored: the work plan"
    say(f"{title} as of {as_of}{' (simulated data)' if simulated else ''}\n")
    _print_jobs(plan["work_plan"], None if args.all else MOST_JOBS)
    _print_years(plan["work_plan_years"])
    _print_outcome(plan)
    if args.budget is not None:
        now, before = (each["work_plan"].set_index("job_id")["year"].fillna(0) for each in (plan, published))
        n_changed = int(now.astype(float).sub(before.astype(float)).ne(0).sum())
        say(f"Against the published plan, {count(n_changed, 'job')} would move, come or go.")
    return EXIT_DONE


def _amount(text: str) -> float:
    try:
        amount = float(text)
    except ValueError:
        amount = math.nan
    if not 0 <= amount < math.inf:
        raise ArgumentTypeError(f"'{text}' is not an amount of money; write it as 250000")
    return amount


def _what_if(database: DuckDBPyConnection, workspace: Workspace, budget: float) -> dict[str, "pd.DataFrame"]:
    from flows.assess.plan.candidates import Forecasts
    from flows.assess.plan.planner import make_plan
    from schemas.arrow import conform
    from schemas.tables import TABLES

    def read(name: str) -> "pd.DataFrame":
        # An earlier release's database may lack a column.
        return conform(TABLES[name], database.table(name).to_arrow_table()).to_pandas(date_as_object=False)

    ((as_of,),) = database.sql("SELECT max_by(as_of, run_id) FROM runs").fetchall()
    terms = workspace.settings.plan.model_copy(update={"budget_per_year": budget, "budget_by_year": {}})
    settings = workspace.settings.model_copy(update={"plan": terms})
    with progress("Planning"):
        return make_plan(Forecasts(*map(read, Forecasts._fields)), read("work_plan"), as_of, settings)


def _print_jobs(jobs: "pd.DataFrame", most: int | None) -> None:
    from flows.assess.plan.wording import REASONS, job_place, money

    if jobs.empty:
        say("No job falls due within the plan.\n")
        return
    jobs = jobs.sort_values(["year", "line", "track", "from_km", "asset_id"])
    shown = jobs.iloc[:most].astype({"year": float})
    print_table(
        ("year", "job", "asset", "work", "where", "cost", "due", "why"),
        [
            (
                *(job.year, job.job_id, job.asset_id, job.work),
                job_place(job.line, job.track, job.wire, job.from_km, job.to_km),
                *(money(job.cost), f"{job.due_on:%Y-%m-%d}", REASONS[job.reason]),
            )
            for job in shown.itertuples()
        ],
    )
    say(f"and {len(jobs) - len(shown):,} more; --all lists them\n" if len(shown) < len(jobs) else "")


def _print_years(years: "pd.DataFrame") -> None:
    amounts = years[["cost", "budget", "shortfall"]].round()
    rows = years[["year", "n_jobs", "n_possessions"]].join(amounts).join(years["n_late"])
    header = ("year", "jobs", "possessions", "cost", "budget", "more money needed", "jobs put off")
    print_table(header, rows.astype(object).to_numpy().tolist())


def _print_outcome(plan: dict[str, "pd.DataFrame"]) -> None:
    from flows.assess.plan.wording import OMISSIONS, money

    jobs, totals = plan["work_plan"], plan["work_plan_totals"].iloc[0]
    cost, when_due = totals["discounted_cost"], totals["discounted_cost_when_due"]
    needed = plan["work_plan_years"]["shortfall"].sum()
    say()
    if when_due:
        say(
            f"Discounted, with the life thrown away, the plan costs {money(cost)}: "
            f"{abs(1 - cost / when_due):.1%} {'less' if cost <= when_due else 'more'} "
            f"than doing each job when it falls due ({money(when_due)})."
        )
    if n_late := int(jobs["late"].sum()):
        n_out = int(jobs["year"].isna().sum())
        outside = f", {n_out:,} of them beyond the plan" if n_out else ""
        say(f"Late: {count(n_late, 'job')}{outside}. Money saved by putting off a job is bought with risk.")
    if needed:
        say(f"The budget does not hold: it needs {money(needed)} more, in the years shown.")
    for reason, ids in plan["work_plan_omissions"].groupby("reason")["asset_id"]:
        more = f" and {len(ids) - MOST_NAMED:,} more" if len(ids) > MOST_NAMED else ""
        say(f"Left out ({OMISSIONS[str(reason)]}): {', '.join(sorted(ids)[:MOST_NAMED])}{more}")
