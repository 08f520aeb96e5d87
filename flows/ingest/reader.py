"""The one reader of every feed: a file in, its clean and rejected rows out."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext
from functools import partial
from typing import IO

from flows.console import progress
from flows.ingest.formats.grid import Grid
from flows.ingest.formats.opening import Opener, reading_input
from flows.ingest.header.finding import is_known_header
from flows.ingest.job import ReadJob
from flows.ingest.layout import sources_for
from flows.ingest.layouts import advice
from flows.ingest.layouts.choosing import Table, find_table
from flows.ingest.quality.summary import Breach
from flows.ingest.quality.verdict import refuse
from flows.ingest.refusal import NoTableError, RefusalError, quote
from flows.ingest.rows.cleaning import Cleaner
from flows.ingest.rows.collecting import Collector
from flows.ingest.rows.workers import cleaned_in_order
from flows.ingest.values.date_order import DateVotes
from flows.ingest.worklist import as_events, is_heading
from flows.lake.receipt import Receipt
from schemas.expectations import ALL_COLUMNS_USED
from schemas.feeds import FEEDS
from schemas.settings.reading import Source
from schemas.units import unit_symbol

_PROGRESS_FROM_BYTES = 50_000_000
# With no share set, reading stops at this many bad rows if they are nine in ten.
_HOPELESS_BAD_ROWS = 200_000
_MOST_DESCRIBED = 10


class _MonthFirstError(Exception):
    """The dates turn out to have their month first, so the file must be read again."""


def read_file(job: ReadJob) -> Receipt:
    """Writes the file's rows into `job.folder`. A bad file is a refusal; a failure to write raises."""
    try:
        return _Reading(job, month_first=False).run()
    except _MonthFirstError:
        for path in job.folder.iterdir():
            path.unlink()
        return _Reading(job, month_first=True).run()


class _Reading:
    def __init__(self, job: ReadJob, month_first: bool) -> None:
        self._job, self._sources = job, sources_for(job.settings, job.feed, job.name)
        self._source = self._sources[0]
        self._month_first = month_first or self._source.date_order == "month_first"
        self._votes = DateVotes()
        self._collector = Collector(job.folder, FEEDS[job.feed], self._source.stuck_readings)
        self._described: list[str] = []

    def run(self) -> Receipt:
        refusal = None
        with self._collector as collector:
            try:
                self._read_file()
                if not self._source.date_order:
                    self._votes.confirm(self._month_first)
                collector.finish()
                self._refuse_empty_register()
            except RefusalError as error:
                refusal = str(error)
                collector.write_rejected()
        collector.summary.save(self._job.folder)
        collector.receipt.read_as = self._describe()
        return refuse(self._job, collector.receipt, refusal) if refusal else collector.receipt

    def _read_file(self) -> None:
        with reading_input():
            size, file = self._job.path.stat().st_size, self._job.path.open("rb")
        left_out = self._collector.summary.left_out
        seen: set[str] = set()
        with file, _reporting(self._job.name, file, size) as report:
            for source in self._sources:
                opener = Opener(file, source, partial(_is_header, source), left_out)
                with closing(opener.grids()) as grids:
                    # A sheet that several entries name is read by the first.
                    earlier = frozenset(seen)
                    for grid in (grid for grid in grids if grid.prefix not in earlier):
                        seen.add(grid.prefix)
                        self._read_grid(grid, source, report)
                        if self._is_hopeless():
                            return
                if source is not self._sources[-1]:
                    file.seek(0)
        if not self._described:
            raise RefusalError("; ".join(left_out[:3]) or "the file is empty")

    def _read_grid(self, grid: Grid, source: Source, report: Callable[[], None]) -> None:
        try:
            grid = as_events(grid) if source.feed == "events" else grid
            self._read_table(find_table(grid, source, self._job.name), source, report)
        except NoTableError as error:
            cause = "; or ".join(map(str, [error, *advice.for_header(grid, source, self._job.name)]))
            if not grid.optional:
                raise RefusalError(f"{grid.prefix}{cause}") from None
            self._collector.summary.left_out.append(f"{grid.prefix}{cause}")
            # A cover sheet is no loss, but a table with some of the feed's columns is.
            if len(advice.likeliest_header(grid, source).positions) > 1:
                warning = Breach(0, f"left out: {grid.prefix}{cause}", 1)
                self._collector.summary.warnings.setdefault(ALL_COLUMNS_USED.name, warning)
        except RefusalError as error:
            raise RefusalError(f"{grid.prefix}{error}") from None

    def _read_table(self, table: Table, source: Source, report: Callable[[], None]) -> None:
        grid, heading, summary = table.grid, table.heading, self._collector.summary
        month_first = source.date_order == "month_first" if source.date_order else self._month_first
        cleaner = Cleaner(grid, heading, self._job.settings.timezone, month_first)
        self._collector.receipt.n_skipped += len(heading.titles)
        summary.advice += map(str, advice.for_rows(grid, heading))
        if (load := heading.mapping.fields.get("load_factor")) and "load_factor" not in source.units:
            summary.loads_in_percent |= unit_symbol(load.unit) == "%"
        if table.doubtful:
            cause = f"{grid.prefix}not read, for its unit or date: {', '.join(map(quote, table.doubtful))}"
            summary.warnings[ALL_COLUMNS_USED.name] = Breach(heading.first_line, cause, len(table.doubtful))
        try:
            cleaned = cleaned_in_order(grid.blocks(heading.request), cleaner, self._job.one_thread)
            with closing(cleaned) as blocks:
                for block in blocks:
                    self._votes.add(block.votes)
                    if self._votes.favour_month and not (self._month_first or self._source.date_order):
                        raise _MonthFirstError
                    self._collector.add(block, grid.prefix)
                    report()
                    if self._is_hopeless():
                        break
        finally:
            self._described.append("; ".join([grid.prefix + grid.describe(), *heading.describe()]))

    def _is_hopeless(self) -> bool:
        n_bad = self._collector.receipt.n_rejected
        return self._source.max_bad_share is None and n_bad > max(
            _HOPELESS_BAD_ROWS, 9 * self._collector.n_taken
        )

    def _refuse_empty_register(self) -> None:
        receipt = self._collector.receipt
        if FEEDS[self._job.feed].is_register and not (receipt.n_rows or receipt.n_rejected):
            raise RefusalError(
                "the register has a header and no rows; loading it would remove all its assets"
            )

    def _describe(self) -> str:
        parts = self._described[:_MOST_DESCRIBED]
        if more := len(self._described) - len(parts):
            parts.append(f"and {more} more sheets or members")
        if self._votes.day_first or self._votes.month_first or self._votes.presumed or self._votes.doubt:
            parts.append(f"dates have the {'month' if self._month_first else 'day'} first")
        if self._described:
            parts += [f"left out: {part}" for part in self._collector.summary.left_out[:_MOST_DESCRIBED]]
        return "; ".join(parts)


def _is_header(source: Source, cell: str) -> bool:
    return is_known_header(source, cell) or (source.feed == "events" and is_heading(cell))


@contextmanager
def _reporting(name: str, file: IO[bytes], size: int) -> Iterator[Callable[[], None]]:
    """Yields a call that shows how far a long file has been read."""
    shown = progress(f"Reading {name}", size) if size >= _PROGRESS_FROM_BYTES else nullcontext(lambda _: None)
    with shown as advance:
        done = 0

        def report() -> None:
            nonlocal done
            before, done = done, max(done, file.tell())
            advance(done - before)

        yield report
