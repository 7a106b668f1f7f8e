"""Days of the week, months and seasons, as settings name them."""

import datetime as dt
import re

SUNDAY = 6
HOLIDAY = 7
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_GROUPS = {
    "weekday": range(5),
    "weekend": range(5, 7),
    "holiday": range(HOLIDAY, HOLIDAY + 1),
    "daily": range(7),
    "all": range(7),
}
_THROUGH = re.compile(r"\s*(?:[-–]|\bto\b)\s*")


def parse_days(value: object, holidays: bool = True) -> tuple[int, ...]:
    """'weekends' or ['mon-thu', 'holidays'] as numbers, with Monday 0 and holidays 7."""
    days: set[int] = set()
    for item in _items(value):
        chosen = _GROUPS.get(item.removesuffix("s")) or _span(item, _DAYS)
        if not chosen or (HOLIDAY in chosen and not holidays):
            groups = "daily, weekdays, weekends" + ", holidays" * holidays
            raise ValueError(f"write {groups}, a day such as sat, or mon-thu")
        days.update(chosen)
    return tuple(sorted(days))


def parse_months(value: object) -> tuple[int, ...]:
    """'nov-mar' or [6, 7, 8] as numbers, with January 1."""
    months: set[int] = set()
    for item in _items(value):
        named = re.sub(r"\b(0?[1-9]|1[0-2])\b", lambda number: _MONTHS[int(number[0]) - 1], item)
        if not (chosen := _span(named, _MONTHS)):
            raise ValueError("write months by name or from 1 to 12, such as nov-mar or [6, 7, 8]")
        months.update(month + 1 for month in chosen)
    return tuple(sorted(months))


def parse_season(value: object) -> tuple[int, int]:
    """'15 Jun - 15 Sep' as its first and last day, each 100 × month + day."""
    try:
        first, last = (_day_of_year(part) for part in _THROUGH.split(str(value).lower()))
    except ValueError:
        raise ValueError("write the first and the last day, such as 15 Jun - 15 Sep") from None
    return first, last


def _items(value: object) -> list[str]:
    items = value if isinstance(value, list | tuple) and value else str(value).split(",")
    return [str(item).strip().lower() for item in items]


def _index(word: str, names: tuple[str, ...]) -> int | None:
    found = [index for index, name in enumerate(names) if f"{name}s".startswith(word)]
    return found[0] if len(found) == 1 else None


def _span(text: str, names: tuple[str, ...]) -> list[int]:
    """The indices from one name to another, round the end if need be; empty if unreadable."""
    ends = [_index(word, names) for word in _THROUGH.split(text)]
    first = ends[0]
    last = ends[-1]
    if first is None or last is None or len(ends) > 2:
        return []
    return [(first + step) % len(names) for step in range((last - first) % len(names) + 1)]


def _day_of_year(text: str) -> int:
    (day,), (name,) = re.findall(r"\d{1,2}", text), re.findall("[a-z]{3,}", text)
    if (month := _index(name, _MONTHS)) is None:
        raise ValueError(name)
    date = dt.date(2000, month + 1, int(day))
    return 100 * date.month + date.day
