"""Tells the notes on how a file was read from the warnings that ask for the user's attention.

A summary holds both as plain text, so they are told apart by their wording. A note says what was
derived, mended, or decided on the file's own evidence. A guess that may be wrong is a warning, and
so is any text that is not listed here.
"""

import re
from collections.abc import Iterable

_NOTES = (
    # Derived
    r"irradiance.* (is|are) derived from",
    r"horizontal is derived from it",
    r"the direct and diffuse parts are added up$",
    r"humidity is derived from the dew point$",
    r"; it is estimated$",
    r"it has no .* is assumed$",
    # Mended
    r"filled \d+ (missing or impossible value|more gap)\(s\)",
    r"Filled (from the values on either side|with the nearest one)\.$",
    r"and counts as missing",
    r"The energy is spread evenly",
    r"dropped (a row that repeats|\d+ repeated row|\d+ row\(s\) at times that the clocks)",
    r"of sunshine at night(?!.*That is much)",
    r"row\(s\) have no value, so the data",
    r"rows are not used\.$",
    # Laid over the run
    r"the nearest day fills in$|filled from the nearest day\.$",
    r"29 February",
    r"Other days repeat it",
    r"matched to the run by month and day$",
    r"has no fixed step, so each",
    r"its sunshine is centred [0-3]?\d min",  # more may be the wrong time zone
    # Decided on evidence
    r"whose clock changes they show",
    r"so the whole file is read in standard time",
    r"as only then do the days follow each other",
    r"runs from one step after midnight to midnight",
    r"its hours run from 0 to 23",
    r"keeps rising, so it is read as a meter's running total",
    r"is read, as only it has a fitting unit",
    r"as in downloads from",
    r"as '(unit|timezone)' is set\.$",
)
_NOTE = re.compile("|".join(_NOTES))


def split_notes(texts: Iterable[str]) -> tuple[list[str], list[str]]:
    """A summary's `warnings` as those that matter, and the notes on how files were read."""
    warnings: list[str] = []
    notes: list[str] = []
    for text in texts:
        (notes if _NOTE.search(text) else warnings).append(text)
    return warnings, notes
