"""Arguments that commands share."""

from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from datetime import date


def sub_commands(
    parser: ArgumentParser, metavar: str, required: bool = False
) -> Callable[[str, str], ArgumentParser]:
    """Gives a function that adds a sub-command by its name and summary."""
    commands = parser.add_subparsers(metavar=metavar, required=required)

    def add(name: str, summary: str) -> ArgumentParser:
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        # With no default of its own, it leaves a -w given before the sub-command in force.
        command.add_argument("-w", "--workspace", default=SUPPRESS, metavar="DIR", help="default: here")
        return command

    return add


def iso_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not a date; write it as YYYY-MM-DD") from None
    if not 1900 <= day.year <= 2200:
        raise ArgumentTypeError(f"'{text}' is not between the years 1900 and 2200")
    return day
