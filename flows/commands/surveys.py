"""`wearline surveys`."""

import getpass
from argparse import ArgumentParser, Namespace
from datetime import datetime
from difflib import get_close_matches

from flows.assess.wire.runs.overrules import Overrule, load_overrules, save_overrules
from flows.commands.arguments import sub_commands
from flows.console import count, print_table, say
from flows.errors import EXIT_DONE, UsageError, WearlineError
from flows.lake.access import writing
from flows.sql import open_published
from flows.workspace import Workspace
from schemas.tables.surveys import VERDICTS

DECISIONS = {
    "accept": "believe a run as it was measured, whatever its verdict",
    "reject": "set a whole run aside",
}
RUNS = """SELECT survey_id, verdict, round(from_km, 3), round(to_km, 3), round(offset_m, 1) + 0,
        round(100 * stretch, 2) + 0, round(bias_mm, 2) + 0, reason, overruled
    FROM survey_runs ORDER BY measured_on, survey_id"""
HEADER = ("run", "verdict", "from km", "to km", "offset m", "stretch %", "bias mm", "reason")


def add_arguments(parser: ArgumentParser) -> None:
    parser.set_defaults(handle=_list, verdict=None)
    add = sub_commands(parser, "ACTION")
    listing = add("list", "list the measuring runs, oldest first")
    listing.add_argument("--verdict", choices=VERDICTS, help="only those with this verdict")
    for decision, summary in DECISIONS.items():
        command = add(decision, summary)
        command.set_defaults(handle=_decide, decision=decision)
        command.add_argument("ids", nargs="+", metavar="ID", help="from `wearline surveys list` or an alert")
        command.add_argument("--undo", action="store_true", help="go back to Wearline's own verdict")
        command.add_argument("--note", metavar="TEXT", help="why; shown in the run's reason")
        command.add_argument("--by", metavar="NAME", help="who decided; default: your login name")


def main(args: Namespace) -> int:
    args.handle(Workspace.open(args.workspace), args)
    return EXIT_DONE


def _published_runs(workspace: Workspace) -> list[tuple]:
    with open_published(workspace) as database:
        if ("survey_runs",) not in database.sql("SHOW TABLES").fetchall():
            raise WearlineError("the last publication has no measuring runs yet; `wearline run` judges them")
        return database.sql(RUNS).fetchall()


def _list(workspace: Workspace, args: Namespace) -> None:
    runs = _published_runs(workspace)
    if shown := [run[:-1] for run in runs if args.verdict in (None, run[1])]:
        print_table(HEADER, shown)
    else:
        say("No measuring run has that verdict." if runs else "There are no measuring runs.")
    decisions = {name: overrule.decision for name, overrule in load_overrules(workspace).items()}
    if waiting := [run[0] for run in runs if decisions.get(run[0]) != run[-1]]:
        say(f"\nWaiting for the next `wearline run`: the decision on {', '.join(waiting)}.")


def _decide(workspace: Workspace, args: Namespace) -> None:
    with writing(workspace):
        overrules = load_overrules(workspace)
        known = sorted({run[0] for run in _published_runs(workspace)} | set(overrules))
        ids = list(dict.fromkeys(args.ids))
        for survey_id in ids:
            if survey_id not in known:
                alike = get_close_matches(survey_id, known, 1)
                hint = f"did you mean {alike[0]}?" if alike else "`wearline surveys list` shows them"
                raise UsageError(f"there is no measuring run '{survey_id}'; {hint}")
            if not args.undo:
                by, at = args.by or getpass.getuser(), datetime.now().astimezone()
                overrules[survey_id] = Overrule(decision=args.decision, by=by, at=at, note=args.note)
            elif overrules.pop(survey_id, None) is None:
                raise UsageError(f"nobody has overruled the verdict on {survey_id}")
        save_overrules(workspace, overrules)
    done = "Restored Wearline's verdict on" if args.undo else f"{args.decision.capitalize()}ed"
    say(f"{done} {count(len(ids), 'measuring run')}. The next `wearline run` publishes this.")
    if not args.undo:
        say("To reverse it, repeat the command with --undo.")
