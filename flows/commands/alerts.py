"""`wearline alerts`."""

import getpass
from argparse import ArgumentParser, Namespace
from difflib import get_close_matches

from flows.alerts.actions import STATE_AFTER, commit, current_book, take_action
from flows.alerts.alert import RANK, Alert
from flows.alerts.book import Book
from flows.alerts.messages import one_line
from flows.commands.arguments import iso_day, sub_commands
from flows.console import count, say
from flows.errors import EXIT_DONE, UsageError, WearlineError
from flows.lake.access import writing
from flows.workspace import Workspace
from schemas.declare import SEVERITIES
from schemas.settings.base import suggest
from schemas.tables.alerts import KINDS, STATES

ACTIONS = {
    "ack": ("acknowledged", "say that an alert is in hand; its reminders stop unless it worsens"),
    "shelve": ("shelved", "put an alert aside until a date, unless it worsens"),
    "reopen": ("reopened", "take back an acknowledgement or a shelving"),
    "close": ("closed", "resolve an alert that has no data behind it any more"),
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.set_defaults(handle=_list, team=None, state=None, severity=None, kind=None)
    add = sub_commands(parser, "ACTION")
    listing = add("list", "list alerts, worst first")
    listing.add_argument("--team", metavar="NAME", help="only this team's")
    listing.add_argument("--state", choices=(*STATES, "all"), help="default: all but resolved")
    listing.add_argument("--severity", choices=SEVERITIES, help="only this severity")
    listing.add_argument("--kind", choices=KINDS, metavar="KIND", help=f"only one of: {', '.join(KINDS)}")
    for name, (action_type, summary) in ACTIONS.items():
        command = add(name, summary)
        command.set_defaults(handle=_act, action_type=action_type, until=None)
        command.add_argument("ids", nargs="+", metavar="ID", help="from a digest or `wearline alerts list`")
        if name == "shelve":
            command.add_argument(
                "--until", type=iso_day, required=True, metavar="DATE", help="the day on which it opens again"
            )
        command.add_argument("--note", metavar="TEXT", help="kept in alert_events")
        command.add_argument("--by", metavar="NAME", help="who decided; default: your login name")
    add("rewind", "let the next run be dated before a misdated last one").set_defaults(handle=_rewind)


def main(args: Namespace) -> int:
    args.handle(Workspace.open(args.workspace), args)
    return EXIT_DONE


def _list(workspace: Workspace, args: Namespace) -> None:
    book = current_book(workspace)
    teams = sorted({alert.team for alert in book.alerts.values()} | set(workspace.settings.teams))
    states = {None: set(STATES) - {"resolved"}, "all": set(STATES)}.get(args.state, {args.state})
    alerts = [
        alert
        for alert in book.alerts.values()
        if alert.state in states
        and args.severity in (None, alert.severity)
        and args.kind in (None, alert.kind)
        and (args.team is None or alert.team.casefold() == args.team.casefold())
    ]
    alerts.sort(key=lambda a: (a.state == "resolved", -RANK[a.severity], a.due_on, a.asset_id, a.kind))
    for alert in alerts:
        say(f"{_describe(alert)}\n")
    if book.as_of is None and not book.alerts:
        say("No run yet. Put files in the inbox, then: wearline run")
        return
    as_of = f" as of {book.as_of}" if book.as_of else ""
    say(f"{count(len(alerts), 'alert')}{as_of}{' (simulated data)' if workspace.settings.simulated else ''}.")
    if args.team and teams and args.team.casefold() not in map(str.casefold, teams):
        say(f"No alert has ever named a team '{args.team}'; {suggest(args.team, teams)}")
    if book.is_past(workspace.today()):
        say(
            "That day is still ahead, so runs before it change no alert. See `wearline alerts rewind --help`."
        )


def _describe(alert: Alert) -> str:
    state = f"shelved until {alert.shelved_until}" if alert.shelved_until else alert.state
    heading = (
        alert.alert_id,
        alert.severity.upper(),
        state,
        alert.asset_id,
        alert.kind,
        f"team {alert.team}",
    )
    if alert.state == "resolved":
        advice = f"Resolved on {alert.resolved_on}"
    else:
        advice = f"By {alert.due_on}: {alert.action}"
    lines = ["  ".join(map(one_line, heading)), one_line(alert.message()), one_line(advice)]
    if alert.no_data_since and alert.state != "resolved":
        lines.append(f"If it no longer applies: wearline alerts close {alert.alert_id}")
    return "\n    ".join(lines)


def _act(workspace: Workspace, args: Namespace) -> None:
    book = current_book(workspace)
    alerts = {alert.alert_id: alert for alert in (_find(book, given) for given in args.ids)}
    if args.until and book.as_of and args.until <= book.as_of:
        raise UsageError(f"--until must be after {book.as_of}, the last run's as-of day")
    for alert in alerts.values():
        _check_allowed(alert, args.action_type)
    wanted = (STATE_AFTER[args.action_type], args.until)
    changing = [a for a in alerts.values() if args.note or (a.state, a.shelved_until) != wanted]
    if changing:
        take_action(workspace, changing, args.action_type, args.until, args.by or _login_name(), args.note)
    # Read again, as a run may have changed them meanwhile.
    after, n_overtaken = current_book(workspace).alerts, 0
    for alert in (after[alert_id] for alert_id in alerts):
        if (alert.state, alert.shelved_until) != wanted:
            n_overtaken += 1
            say(f"Not {args.action_type}, as it has just changed:")
        else:
            say(f"{args.action_type.capitalize()}:" if changing else f"Already {alert.state}:")
        say(_describe(alert))
    if n_overtaken < len(changing):
        _republish(workspace)
    if n_overtaken:
        raise WearlineError("read what has changed, and repeat the command if you still mean it")


def _find(book: Book, given: str) -> Alert:
    wanted = given.strip().lower()
    if wanted in book.alerts:
        return book.alerts[wanted]
    live = [alert for alert in book.alerts.values() if alert.state != "resolved"]
    close = get_close_matches(wanted, book.alerts, n=1, cutoff=0.7)
    likely = [alert for alert in live if alert.asset_id == given] or [book.alerts[key] for key in close]
    names = " or ".join(f"{alert.alert_id} ({alert.asset_id}, {alert.kind})" for alert in likely)
    hint = f"did you mean {names}?" if likely else "`wearline alerts list` shows the ids"
    raise UsageError(f"there is no alert '{given}'; {hint}")


def _check_allowed(alert: Alert, action_type: str) -> None:
    if alert.state == "resolved":
        raise UsageError(f"{alert.alert_id} was resolved on {alert.resolved_on}; nothing was changed")
    if action_type == "closed" and alert.no_data_since is None:
        raise UsageError(
            f"the data still supports {alert.alert_id}, so it cannot be closed; acknowledge or shelve it"
        )


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def _republish(workspace: Workspace) -> None:
    """The action is already safe in the lake, so no fault here makes the command fail."""
    try:
        from flows.publish.stage import republish_alerts

        if not (reason := "; ".join(map(str, republish_alerts(workspace)))):
            return
    except Exception as error:
        reason = str(error)
    say(f"It is recorded, and the next run will publish it ({reason}).")


def _rewind(workspace: Workspace, args: Namespace) -> None:
    with writing(workspace):
        book = current_book(workspace)
        if book.as_of is None:
            say("The next run may already have any date.")
            return
        last, book.as_of = book.as_of, None
        commit(workspace, book)
    say(f"The next run may be dated before {last}. It will put the alerts right for its own day.")
