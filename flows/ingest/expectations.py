"""Validates a night's files with Great Expectations, in batches: each validation has a fixed cost."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from flows.console import count
from flows.context import Night
from flows.ingest.job import ReadJob
from flows.ingest.quality.summary import PARSED_FILE, Summary
from flows.ingest.quality.verdict import Measure, conclude, measure
from flows.lake.receipt import Check, Receipt
from schemas.feeds import FEEDS

if TYPE_CHECKING:
    from flows.ingest.quality.suites import Result


@dataclass
class _File:
    job: ReadJob
    receipt: Receipt
    summary: Summary
    failed: list[Measure] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)

    def note(self, expectation: str, success: bool, observed: float, detail: str) -> None:
        self.checks.append(
            Check(
                feed=self.job.feed, expectation=expectation, success=success, observed=observed, detail=detail
            )
        )


def validate(night: Night, readings: list[tuple[ReadJob, Receipt]]) -> list[Receipt]:
    """The receipts with their checks and any refusal; the results go to the data docs."""
    if not readings:
        return []
    from flows.ingest.quality.data_docs import write_data_docs

    receipts, results = examine(readings)
    write_data_docs(
        night, [(job, receipt) for (job, _), receipt in zip(readings, receipts, strict=True)], results
    )
    return receipts


def examine(readings: list[tuple[ReadJob, Receipt]]) -> tuple[list[Receipt], list["Result"]]:
    files = [_File(job, receipt, Summary.load(job.folder)) for job, receipt in readings]
    results = [_examine_files(files)]
    batches: dict[tuple[str, bool], list[_File]] = defaultdict(list)
    for file in files:
        whole = (file.job.folder / PARSED_FILE).exists()
        if file.receipt.refusal is None and (whole or file.summary.spreads):
            batches[file.job.feed, whole].append(file)
    results += [_examine_rows(feed, batch, whole) for (feed, whole), batch in batches.items()]
    receipts = [
        conclude(file.job, file.receipt, file.failed).model_copy(update={"checks": file.checks})
        for file in files
    ]
    return receipts, results


def examine_one(job: ReadJob, receipt: Receipt) -> Receipt:
    return examine([(job, receipt)])[0][0]


def _examine_files(files: list[_File]) -> "Result":
    from flows.ingest.quality.suites import limit_column, validate_files

    measures = [measure(file.job, file.receipt, file.summary) for file in files]
    figures = [
        {each.expectation.name: each.observed for each in own}
        | {limit_column(each.expectation.name): each.limit for each in own}
        for own in measures
    ]
    result = validate_files(pd.DataFrame(figures, dtype=float))
    failing = {meta["name"]: set(rows) for meta, _, rows in _outcomes(result)}
    for index, (file, own) in enumerate(zip(files, measures, strict=True)):
        file.failed = [each for each in own if index in failing[each.expectation.name]]
        for each in own:
            holds = each not in file.failed
            file.note(
                each.expectation.name,
                holds,
                each.observed,
                each.expectation.meaning if holds else each.failure,
            )
    return result


def _examine_rows(feed: str, files: list[_File], whole: bool) -> "Result":
    from flows.ingest.quality.suites import validate_rows

    frames = [
        pd.read_parquet(file.job.folder / PARSED_FILE) if whole else _extremes(file.summary) for file in files
    ]
    owners = [index for index, frame in enumerate(frames) for _ in range(len(frame))]
    result = validate_rows(FEEDS[feed], pd.concat(frames, ignore_index=True), extremes_only=not whole)
    for meta, column, rows in _outcomes(result):
        found = Counter(owners[row] for row in rows)
        for index, (file, frame) in enumerate(zip(files, frames, strict=True)):
            if found[index] or (column in frame and frame[column].notna().any()):
                n_rows = found[index] if whole else file.summary.spreads[column].n_outside
                file.note(
                    meta["name"],
                    not found[index],
                    n_rows,
                    f"{column} is {meta['fault']} in {count(n_rows, 'row')}",
                )
    return result


def _extremes(summary: Summary) -> pd.DataFrame:
    return pd.DataFrame({name: [spread.low, spread.high] for name, spread in summary.spreads.items()})


def _outcomes(result: "Result") -> Iterator[tuple[dict[str, str], str, list[int]]]:
    """Each expectation's own notes, its column and the rows that fail it."""
    for each in result.results:
        if config := each.expectation_config:
            yield config.meta, config.kwargs.get("column", ""), each.result["unexpected_index_list"]
