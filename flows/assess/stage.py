"""The assessment stage: from the clean rows to result tables and findings."""

import traceback
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from flows.alerts.actions import current_book
from flows.alerts.alert import Alert
from flows.assess.contract import AssetKind
from flows.assess.events.attribution import unregistered
from flows.assess.failures.assessment import assess_failures
from flows.assess.findings import Assessment, Finding
from flows.assess.handover import save_findings
from flows.assess.judge import judge
from flows.assess.kinds import ASSET_KINDS
from flows.assess.orphans import record_checks
from flows.assess.phrases import into_english, translations
from flows.assess.plan.assessment import assess as assess_plan
from flows.assess.roster import Roster
from flows.assess.strangers import ask_about_strangers
from flows.context import Night, Runner
from flows.errors import WearlineError
from flows.lake.receipt import Check
from flows.lake.records import Records
from flows.lake.results import store_result
from flows.lake.runs import Run
from flows.language import Text, _
from schemas.feeds import FEEDS
from schemas.languages import ENGLISH
from schemas.tables import RESULTS

# Faults of the machine, the lake or the settings fail the night; any other is one model's own.
NIGHT_FAULTS = (OSError, MemoryError, WearlineError, duckdb.IOException, duckdb.OutOfMemoryException)
UNREGISTERED = "unregistered"


@dataclass
class Stored:
    results: dict[str, list[str]]
    checks: list[Check]
    failure: str | None


def assess(night: Night, runner: Runner, run: Run) -> None:
    """Assesses every kind of asset, then what no register has, then the plan; notes the outcome in `run`."""
    records, book = Records(night), current_book(night.workspace)
    # A night that is run again for an earlier day knows nothing of later alerts.
    alerts = [] if book.is_past(night.as_of) else [a for a in book.alerts.values() if a.state != "resolved"]
    for kind in ASSET_KINDS:
        if any(records.ledger.in_force(feed) for feed in kind.feeds):
            stored = runner.stage(
                f"Assessing {kind.label.en.lower()}", _assess_kind, records, kind, alerts, runner
            )
            _note(run, kind.name, kind.label, stored)
            _count_statuses(night, run, kind)
    for name, label, work in (
        (UNREGISTERED, _("Assets in no register"), partial(_assess_unregistered, records)),
        ("plan", _("Work plan"), partial(assess_plan, records, run.results)),
    ):
        _note(run, name, label, _attempt(night, name, label, work, lambda failure: {}))
    run.checks += record_checks(records)
    run.newest = {feed: newest for feed in FEEDS if (newest := records.newest(feed))}


def _note(run: Run, name: str, label: Text, stored: Stored) -> None:
    for table, paths in stored.results.items():
        run.results.setdefault(table, []).extend(paths)
    run.checks += stored.checks
    if stored.failure:
        run.failed_models.append(name)
        run.notices.append(f"{label} could not be assessed: {stored.failure}")


def _count_statuses(night: Night, run: Run, kind: AssetKind) -> None:
    for path in run.results.get(kind.table, ()):
        if statuses := pq.ParquetFile(night.workspace.lake / path).read(["status"])["status"].to_pylist():
            run.status_counts[kind.label.en] = dict(Counter(statuses))


def _assess_kind(records: Records, kind: AssetKind, alerts: list[Alert], runner: Runner) -> Stored:
    def work() -> Assessment:
        return judge(kind, kind.assess(records, runner), records, alerts)

    return _attempt(records.night, kind.name, kind.label, work, partial(_rows_without_figures, records, kind))


def _assess_unregistered(records: Records) -> Assessment:
    result, log = ask_about_strangers(records), unregistered(records)
    if log.empty:
        return result
    roster = Roster.unregistered(UNREGISTERED, log, records.as_of)
    return result.add(assess_failures(log, roster, {}, records.settings.failures))


def _attempt(
    night: Night,
    name: str,
    label: Text,
    work: Callable[[], Assessment],
    fallback: Callable[[str], dict[str, pa.Table]],
) -> Stored:
    """Stores what `work` gives. If it fails, the others go on, and someone is told."""
    try:
        assessment = work()
        assessment.cleared.setdefault("not_assessed", []).append(name)
        return _store(night, name, assessment, None)
    except NIGHT_FAULTS:
        raise
    except Exception as error:
        log = night.workspace.lake / "logs" / f"{night.run_id}-{name}.txt"
        log.parent.mkdir(exist_ok=True)
        log.write_text(traceback.format_exc(), encoding="utf-8")
        failure = f"{type(error).__name__}: {error} (details in lake/logs/{log.name})"
    found = _("nothing was assessed: {failure}", failure=failure)
    action = _("Report the fault to Wearline's maintainers")
    finding = Finding(name, "not_assessed", "critical", None, label, found, action, night.as_of)
    return _store(night, name, Assessment(fallback(failure), [finding]), failure)


def _store(night: Night, name: str, assessment: Assessment, failure: str | None) -> Stored:
    into_english(assessment)
    if night.settings.language != ENGLISH:
        assessment.tables["translations"] = translations(assessment.phrases.values(), night.settings.language)
    with ThreadPoolExecutor(2) as pool:
        storing = {
            table: pool.submit(store_result, night.workspace, RESULTS[table], rows)
            for table, rows in assessment.tables.items()
        }
        results = {table: paths.result() for table, paths in storing.items()}
    save_findings(night, name, assessment)
    return Stored(results, assessment.checks, failure)


def _rows_without_figures(records: Records, kind: AssetKind, failure: str) -> dict[str, pa.Table]:
    ids = records.table(kind.register)[kind.id_column].unique()
    note = pa.repeat(f"the model failed: {failure}", len(ids))
    return {
        kind.table: pa.table({kind.id_column: ids, "status": pa.repeat("no_data", len(ids)), "note": note})
    }
