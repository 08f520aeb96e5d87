"""`wearline retract`."""

from argparse import ArgumentParser, Namespace

from flows.console import count, say
from flows.errors import EXIT_DONE
from flows.lake.retraction import set_retracted
from flows.workspace import Workspace


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="its path, or its name if that is unambiguous")
    parser.add_argument("--undo", action="store_true", help="restore a retracted file's rows")
    parser.add_argument("--latest", action="store_true", help="only its newest version; earlier ones stand")


def main(args: Namespace) -> int:
    changed = set_retracted(Workspace.open(args.workspace), args.file, not args.undo, args.latest)
    if not changed:
        say(f"{args.file} is {'not' if args.undo else 'already'} retracted.")
        return EXIT_DONE
    n_rows = sum(entry.receipt.n_rows for entry in changed if entry.accepted)
    done = "Restored" if args.undo else "Retracted"
    names = ", ".join(sorted({entry.file for entry in changed}))
    say(f"{done} {names}: {count(n_rows, 'row')}. The next run publishes this.")
    if not args.undo:
        say("To reverse it, repeat the command with --undo.")
    return EXIT_DONE
