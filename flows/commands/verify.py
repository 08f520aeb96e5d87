"""`wearline verify`."""

from argparse import ArgumentParser, Namespace

from flows.alerts.stage import alert_tables
from flows.console import count, say
from flows.errors import EXIT_DONE, EXIT_FAILED, WearlineError
from flows.lake.verification import verify_lake
from flows.workspace import Workspace


def add_arguments(parser: ArgumentParser) -> None:
    """It takes none of its own."""


def main(args: Namespace) -> int:
    workspace = Workspace.open(args.workspace)
    verdict = verify_lake(workspace)
    try:
        alert_tables(workspace)
    except WearlineError as error:
        verdict.faults.append(str(error))
    for fault in verdict.faults:
        say(fault)
    for stray in verdict.strays:
        say(f"lake/{stray} is not in the ledger; nothing reads it.")
    if verdict.faults:
        say(f"{len(verdict.faults)} of {count(verdict.n_checked, 'stored file')} failed the check.")
        return EXIT_FAILED
    say(f"The lake matches its ledger: {count(verdict.n_checked, 'stored file')} checked.")
    return EXIT_DONE
