"""Argument types that commands share."""

from argparse import ArgumentTypeError
from datetime import date


def iso_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not a date; write it as YYYY-MM-DD") from None
    if not 1900 <= day.year <= 2200:
        raise ArgumentTypeError(f"'{text}' is not between the years 1900 and 2200")
    return day
