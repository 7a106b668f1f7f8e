"""Dates, times of day and UTC offsets from their spellings."""

import datetime as dt
import functools
import re
from collections.abc import Iterable

from cosim.inputs.tables.cells import words
from cosim.inputs.tables.settings import DateOrder
from cosim.inputs.tables.zones import parse_zone
from cosim.time import HOUR, MINUTE, SECOND

ORDERS: tuple[DateOrder, ...] = ("day_first", "month_first", "year_first")
YEARS = range(1900, 2200)
_EPOCH = dt.date(1970, 1, 1)

# How the months' names begin in English, German, Dutch, French, Spanish, Italian and Portuguese.
_MONTHS = (
    *("jan ene gen", "feb fev", "mar mrz mrt maa", "apr avr abr", "may mai mei mag"),
    *("jun juin giu", "jul juil lug", "aug aou ago", "sep set", "oct okt ott out"),
    *("nov", "dec dez dic"),
)
# Abbreviations that name one offset. CST and IST do not.
_OFFSET_HOURS = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **dict.fromkeys(("cet", "mez", "bst", "west"), 1),
    **dict.fromkeys(("cest", "mesz", "eet"), 2),
    "eest": 3,
    "jst": 9,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
    "edt": -4,
    "est": -5,
    "cdt": -5,
    "mdt": -6,
    "mst": -7,
    "pdt": -7,
    "pst": -8,
}


def day_number(year: int, month: int, day: int) -> int | None:
    """Days since 1970, if there is such a date."""
    try:
        return (dt.date(year, month, day) - _EPOCH).days if year in YEARS else None
    except (ValueError, OverflowError):
        return None


def parse_date(text: str, order: DateOrder) -> int | None:
    """Days since 1970. `order` counts only where the spelling leaves a choice."""
    parts = re.findall(r"\d+", text)
    if len(parts) == 1:
        return day_number(int(text[:4]), int(text[4:6]), int(text[6:]))
    if len(parts) == 2:
        name = words(max(re.findall(r"[^\W\d_]+", text), key=len))[0]
        found = [n for n, starts in enumerate(_MONTHS, 1) if name.startswith(tuple(starts.split()))]
        day = parts[0]
        month = str(found[0] if found else 0)
        year = parts[1]
    elif len(parts[0]) == 4 or (order == "year_first" and len(parts[2]) == 2):
        year, month, day = parts
    elif order == "month_first":
        month, day, year = parts
    else:
        day, month, year = parts
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    return day_number(century + int(year), int(month), int(day))


def readings(texts: Iterable[str]) -> dict[DateOrder, dict[str, int | None]]:
    """The dates under each order that gives a different result and fails least often."""
    texts = list(texts)
    dotted = all("." in text for text in texts)  # nobody writes the month first with dots
    options: dict[DateOrder, dict[str, int | None]] = {}
    for order in ORDERS[:1] if dotted else ORDERS:
        days = {text: parse_date(text, order) for text in texts}
        if days not in options.values():
            options[order] = days
    failures = {order: list(days.values()).count(None) for order, days in options.items()}
    return {order: options[order] for order in options if failures[order] == min(failures.values())}


@functools.lru_cache(maxsize=4096)
def parse_time(text: str) -> int | None:
    """Microseconds after midnight, up to the day's end."""
    parts = re.findall(r"\d+", text)
    if len(parts[0]) > 2:
        parts = re.findall(r"\d\d", text)
    hour, minute, second, fraction = [*parts, "0", "0", "0"][:4]
    hours = int(hour)
    if half := re.search(r"([ap])\.?m", text):
        if hours > 12:
            return None
        hours = hours % 12 + (12 if half[1] == "p" else 0)
    time = hours * HOUR + int(minute) * MINUTE + round(float(f"{second}.{fraction}")) * SECOND
    return time if time <= 24 * HOUR and int(minute) < 60 and int(second) <= 60 else None


@functools.lru_cache(maxsize=256)
def parse_offset(text: str) -> int | None:
    """Microseconds ahead of UTC, for '+01:00' or 'cest'."""
    if text in _OFFSET_HOURS:
        return _OFFSET_HOURS[text] * HOUR
    try:
        offset = parse_zone(text.strip()).utcoffset(None)
    except ValueError:
        return None
    return None if offset is None else round(offset.total_seconds()) * SECOND
