"""How a night has pandas hold text."""

from contextlib import AbstractContextManager

import pandas as pd

# A night's frames are many and small. Held in Arrow, even their column names are slow to look up.
_PLAIN_TEXT = ("mode.string_storage", "python")


def plain_text() -> AbstractContextManager[None]:
    """For a block only, as the calling program may have its own choice."""
    return pd.option_context(*_PLAIN_TEXT)


def keep_plain_text() -> None:
    """For a process that works only for the night."""
    pd.set_option(*_PLAIN_TEXT)
