"""`wearline backtest`."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from flows.commands.arguments import iso_day
from flows.console import print_table, say
from flows.errors import EXIT_DONE, UsageError, WearlineError
from flows.lake.access import check_format
from flows.workspace import Workspace

if TYPE_CHECKING:
    import pandas as pd


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--as-of", type=iso_day, metavar="DATE", help="ignore data after this day")
    parser.add_argument(
        "--days", type=int, default=8, metavar="N", help="replay at most this many survey days"
    )


def main(args: Namespace) -> int:
    from flows.assess.wire.backtest import replay

    workspace = Workspace.open(args.workspace)
    if args.days < 1:
        raise UsageError("--days must be 1 or more")
    if not check_format(workspace):
        raise WearlineError("there is no history yet; `wearline run` reads the inbox")
    replayed = replay(workspace, args.as_of or workspace.today(), args.days)
    if replayed is None or (replayed.to_later_wear.empty and replayed.to_limit.empty):
        say("Nothing to score: no forecast has a later survey of the same wire with measurably more wear.")
        return EXIT_DONE
    if workspace.settings.simulated:
        say("Simulated data.\n")
    say("Each forecast used only what was known then. A sound band holds 80 %, with 10 % before p10.")
    say("\nTime to the mean wear that the latest survey found (whose own error the band leaves out)")
    _print_scores(replayed.to_later_wear)
    say(
        "\nTime to the first limit, for sections since measured past one (so early ones are over-represented)"
    )
    _print_scores(replayed.to_limit)
    return EXIT_DONE


def _print_scores(rows: "pd.DataFrame") -> None:
    from flows.assess.wire.backtest import score

    if rows.empty:
        say("None.")
        return
    scores = [(day, *score(group)) for day, group in (*rows.groupby("as_of"), ("all", rows))]
    print_table(
        ("forecast on", "sections", "median error", "inside band", "before p10"),
        [(day, number, *(f"{share:.0%}" for share in shares)) for day, number, *shares in scores],
    )
