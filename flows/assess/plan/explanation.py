"""Why an asset's jobs are in their years."""

from datetime import date
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from flows.assess._published import fetch
from flows.assess.plan.wording import OMISSIONS, REASONS, WORKS, job_place, money
from flows.console import count, say
from flows.workspace import Workspace

MOST_NAMED = 5


def is_published(database: DuckDBPyConnection) -> bool:
    """An earlier release's database has no such table."""
    tables = database.sql("SELECT 1 FROM duckdb_tables() WHERE table_name = 'work_plan_totals'").fetchall()
    return bool(tables and database.sql("FROM work_plan_totals").fetchall())


class PlannedJob(NamedTuple):
    job_id: str
    asset_id: str
    work: str
    year: int | None
    cost: float
    possession_id: str | None
    late: bool | None
    possession_cost: float | None
    due_on: date
    reason: str
    risk_years: float | None
    n_inserts_spared: int | None
    line: str | None
    track: str | None
    wire: int | None
    from_km: float | None
    to_km: float | None


def explain(database: DuckDBPyConnection, workspace: Workspace, asset_id: str) -> bool:
    """Takes an asset's id or a job's. Gives whether the plan knows it."""
    if not is_published(database):
        return False
    query = "FROM work_plan WHERE ? IN (asset_id, job_id) ORDER BY year, from_km"
    jobs = fetch(database, PlannedJob, query, asset_id)
    omitted = database.execute("SELECT reason FROM work_plan_omissions WHERE asset_id = ?", [asset_id])
    reasons = [reason for (reason,) in omitted.fetchall()]
    if reasons or jobs:
        say("\nWork plan")
    for reason in reasons:
        say(f"  Left out: {OMISSIONS[reason]}.")
    for job in jobs:
        _explain_job(database, job)
    return bool(reasons or jobs)


def _explain_job(database: DuckDBPyConnection, job: PlannedJob) -> None:
    place = job_place(job.line, job.track, job.wire, job.from_km, job.to_km)
    when = "In no year of the plan" if job.year is None else f"In {job.year}"
    say(f"  {job.job_id}  {WORKS[job.work]}: {job.asset_id}{f', {place}' if place else ''}")
    say(f"    {when}: {REASONS[job.reason]}.")
    life = "10 % life" if place and job.track is not None else "life"
    say(f"    The {life} ends on {job.due_on:%Y-%m-%d}. The job costs {money(job.cost)}.")
    if job.n_inserts_spared:
        say(f"    It makes {count(job.n_inserts_spared, 'insert')} needless.")
    if job.possession_id and job.possession_cost is not None:
        query = "SELECT asset_id, work FROM work_plan WHERE possession_id = ? AND job_id <> ? ORDER BY due_on"
        others = database.execute(query, [job.possession_id, job.job_id]).fetchall()
        named = ", ".join(f"{asset_id} ({work})" for asset_id, work in others[:MOST_NAMED])
        more = f" and {len(others) - MOST_NAMED} more" if len(others) > MOST_NAMED else ""
        company = f"shared with {named}{more}" if others else "for this job alone"
        say(f"    Possession {job.possession_id}, {company}; its part is {money(job.possession_cost)}.")
    if job.late:
        say(f"    Being late adds an expected {job.risk_years:.1f} years past the limit.")
    if job.reason in ("late", "budget"):
        query = "SELECT year, cost, budget FROM work_plan_years WHERE year = ? AND budget IS NOT NULL"
        for year, cost, budget in database.execute(query, [job.due_on.year]).fetchall():
            say(f"    Without it, {year} already spends {money(cost)} of its {money(budget)}.")
