"""Time zones by name, and their offsets for whole arrays of instants."""

import datetime as dt
import functools
import re
import zoneinfo
from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

from cosim.errors import suggest
from cosim.plain import Instants
from cosim.time import DAY, MINUTE, SECOND, to_instant, to_local

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(\d{1,2})(?::?([0-5]\d))?", re.IGNORECASE)


def parse_zone(name: str) -> dt.tzinfo:
    """The zone of 'Europe/Berlin', 'UTC' or 'UTC+01:00'. Raises ValueError."""
    name = name.strip()
    if name.upper() in ("UTC", "GMT", "Z"):
        return dt.UTC
    if (match := _OFFSET.fullmatch(name)) and int(match[2]) <= 14:
        offset = dt.timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return dt.timezone(offset if match[1] == "+" else -offset)
    try:
        return zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = zoneinfo.available_timezones()
    for candidate in known:
        if candidate.lower() == name.lower():
            return zoneinfo.ZoneInfo(candidate)
    cities = sorted(zone for zone in known if zone.lower().endswith(f"/{name.lower()}"))
    hint = suggest(cities[0] if cities else name, known)
    raise ValueError(
        f"'{name}' is not a time zone such as Europe/Berlin, UTC or UTC+01:00"
        + (f". {hint}" if hint.startswith("Did") else "")
    )


def zone_name(zone: dt.tzinfo) -> str:
    """A name that `parse_zone` reads back."""
    if isinstance(zone, zoneinfo.ZoneInfo):
        return zone.key
    return str(dt.timezone(zone.utcoffset(None) or dt.timedelta()))


def clock_changes(zone: dt.tzinfo, start: int, end: int) -> tuple[Instants, Instants]:
    """The instants from which each offset holds, and those offsets in µs, for whole years."""
    years = range(to_local(start - 2 * DAY, dt.UTC).year, to_local(end + 2 * DAY, dt.UTC).year + 1)
    table = np.array([change for year in years for change in _changes(zone, year)], np.int64)
    return table[:, 0], table[:, 1]


def offsets_at(instants: Instants, zone: dt.tzinfo) -> Instants:
    """What to add to each instant to get the time on the zone's clocks."""
    since, offsets = clock_changes(zone, int(instants.min()), int(instants.max()))
    return offsets[np.searchsorted(since, instants, side="right") - 1]


def on_summer_time(instants: Instants, zone: dt.tzinfo) -> NDArray[np.bool_]:
    """Whether the clocks are ahead of their lowest offset in that year, at each instant."""
    since, offsets = clock_changes(zone, int(instants.min()), int(instants.max()))
    years = since.astype("datetime64[us]").astype("datetime64[Y]")
    winter = np.array([offsets[years == year].min() for year in years])
    summer: NDArray[np.bool_] = offsets > winter
    return summer[np.searchsorted(since, instants, side="right") - 1]


def _offset(zone: dt.tzinfo, instant: int) -> int:
    return round((to_local(instant, zone).utcoffset() or dt.timedelta()).total_seconds()) * SECOND


@functools.cache
def _changes(zone: dt.tzinfo, year: int) -> list[tuple[int, int]]:
    first, last = (to_instant(dt.datetime(y, 1, 1, tzinfo=dt.UTC)) for y in (year, year + 1))
    changes = [(first, _offset(zone, first))]
    for day in range(first, last, DAY):
        before = changes[-1][1]
        if (after := _offset(zone, day + DAY)) != before:
            minutes = range(day, day + DAY, MINUTE)
            minute = bisect_left(minutes, True, key=lambda time: _offset(zone, time) == after)
            changes.append((day + minute * MINUTE, after))
    return changes
