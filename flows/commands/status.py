"""`wearline status`."""

from argparse import ArgumentParser, Namespace

from flows.console import count, print_table, say
from flows.errors import EXIT_DONE
from flows.lake.access import check_format, is_being_written
from flows.lake.runs import last_published, newest_first
from flows.summary import print_problems, print_status_counts
from flows.workspace import Workspace


def add_arguments(parser: ArgumentParser) -> None:
    """It takes none of its own."""


def main(args: Namespace) -> int:
    workspace = Workspace.open(args.workspace)
    last = next(newest_first(workspace), None) if check_format(workspace) else None
    if last is None:
        say("No run yet. Put files in the inbox, then: wearline run")
        return EXIT_DONE
    status = "interrupted" if last.status == "running" and not is_being_written(workspace) else last.status
    age_days = (workspace.today() - last.started_at.date()).days
    age = f"{count(age_days, 'day')} ago" if age_days else "today"
    label = " (simulated data)" if last.simulated else ""
    say(f"Last run: {status}, as of {last.as_of}{label}; started {last.started_at:%Y-%m-%d %H:%M}, {age}.")
    if last.error:
        say(f"Cause: {last.error}")
    published = last_published(workspace)
    if published is None:
        say("Nothing is published yet.")
        return EXIT_DONE
    if published.run_id != last.run_id:
        say(f"The publication as of {published.as_of} stands.")
    if not workspace.database.exists():
        say(f"{workspace.database.name} is missing; the next run rebuilds it.")
    print_problems(workspace, published)
    print_status_counts(published)
    if published.newest:
        say()
        ages = [
            (feed, at.date(), (workspace.today() - at.date()).days) for feed, at in published.newest.items()
        ]
        print_table(("feed", "newest data", "days old"), ages)
    return EXIT_DONE
