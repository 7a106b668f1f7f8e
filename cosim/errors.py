"""The two ways in which a command ends badly, and the remedies that messages share."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

Key = tuple[str | int, ...]


class InputError(Exception):
    """The user's input is wrong. The message names the place, the cause and the remedy.

    Args:
        message: The cause and the remedy.
        key: The setting at fault, as a path from the settings that the code was given, such as
            `("capacity_kwh",)`. The scenario's file and line are then put before the message.
    """

    def __init__(self, message: str, *, key: Key = ()) -> None:
        super().__init__(message)
        self.key = key


class RunError(Exception):
    """A run started and could not finish."""


def suggest(word: str, choices: Iterable[str], most: int = 12) -> str:
    """Word the remedy for a name that is not known.

    Args:
        word: The name that was given.
        choices: The valid names.
        most: How many of them to list at most.

    Returns:
        A sentence that offers the nearest valid name, or else lists the valid names.
    """
    names = sorted(name for name in choices if name != word)
    # A name that begins with the same two words differs only in its unit.
    stem = re.match(r"[a-z]+_[a-z]+_", word)
    alike = [name for name in names if stem and name.startswith(stem[0])]
    nearest = get_close_matches(word, names, n=1) or get_close_matches(word.lower(), names, 1)
    if len(alike) == 1 or nearest:
        return f"Did you mean '{(alike if len(alike) == 1 else nearest)[0]}'?"
    if not names:
        return "There are none to choose from."
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return f"Choose from: {', '.join(names[:most])}{more}."


def missing_extra(subject: str, library: str, extra: str) -> str:
    """A sentence that names the command which installs an optional dependency."""
    return f'{subject} needs {library}. Install it: pip install "zeb-cosim[{extra}]"'
