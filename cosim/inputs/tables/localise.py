"""From a file's own clock to instants: which zone it keeps, and its clock changes."""

import datetime as dt
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cosim.inputs.tables.zones import clock_changes, parse_zone
from cosim.plain import Instants
from cosim.time import DAY, HOUR

Mask = NDArray[np.bool_]

_NAMED = (
    (r"\b[A-Z][a-z]+/[A-Z][A-Za-z_]+", None),
    (r"(?i)(?<![a-z])(UTC|GMT) ?[+-]\d\d?(:?\d\d)?", None),
    (r"(?i)(?<![a-z])(CES?T|MES?Z)(?![a-z])", "Europe/Berlin"),
    (r"(?i)(?<![a-z])EES?T(?![a-z])", "Europe/Helsinki"),
    (r"(?i)WET/WEST|\(WET\)|(?<![a-z])BST(?![a-z])", "Europe/London"),
    (r"(?i)(?<![a-z])(UTC|GMT)(?![a-z])|(?-i:UTC)", "UTC"),
)
_COMMON = (
    *("Europe/London", "Europe/Berlin", "Europe/Helsinki"),
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
    *("Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland"),
)


def zone_named_in(text: str) -> dt.tzinfo | None:
    """The zone in a heading such as 'MTU (CET/CEST)' or 'time_utc'."""
    for pattern, name in _NAMED:
        if match := re.search(pattern, text):
            try:
                return parse_zone(name or match[0])
            except ValueError:
                continue
    return None


def standard_time(zone: dt.tzinfo, instant: int) -> dt.tzinfo:
    """The zone's winter offset, all year."""
    _, offsets = clock_changes(zone, instant, instant)
    return dt.timezone(dt.timedelta(microseconds=int(offsets.min())))


def _changes(zone: dt.tzinfo, wall: Instants) -> list[tuple[int, int, bool]]:
    """The span of clock times that each change skips or repeats, and whether it skips them."""
    since, offsets = clock_changes(zone, int(wall.min()), int(wall.max()))
    return [
        (int(at + min(before, after)), int(at + max(before, after)), bool(after > before))
        for at, before, after in zip(since[1:], offsets[:-1], offsets[1:], strict=True)
        if before != after
    ]


def shows_changes(zone: dt.tzinfo, wall: Instants) -> bool:
    """Whether evenly spaced rows skip or repeat just the hour that the zone's clocks do."""
    ordered = np.sort(wall)
    for start, end, skips in _changes(zone, wall):
        length = end - start
        bounds = np.searchsorted(ordered, [start - length, start, end, end + length])
        before, during, after = np.diff(bounds)
        if before == after > 0 and during == (0 if skips else 2 * before):
            wider = np.searchsorted(ordered, [start - 2 * length, end + 2 * length])
            if wider[1] - wider[0] - during >= 3 * before:
                return True
    return False


def zones_shown(wall: Instants) -> list[dt.tzinfo]:
    """The common zones whose clock changes the rows show."""
    return [zone for zone in map(parse_zone, _COMMON) if shows_changes(zone, wall)]


@dataclass(frozen=True)
class Localised:
    instants: Instants
    skipped: Mask  # the clocks never showed this time
    repeated: Mask  # they showed it twice


def localise(wall: Instants, zone: dt.tzinfo) -> Localised:
    """The instants of clock times. Of a time that occurs twice, the earlier row comes first."""
    since, offsets = clock_changes(zone, int(wall.min()), int(wall.max()))
    # The old offset holds until the clocks pass the later of the two times at a change.
    passed = since + np.maximum(offsets, np.roll(offsets, 1))
    instants = wall - offsets[np.searchsorted(passed, wall, side="right") - 1]
    skipped = np.zeros(len(wall), bool)
    repeated = np.zeros(len(wall), bool)
    newest_first = np.sign(np.diff(wall)).sum() < 0
    for start, end, skips in _changes(zone, wall):
        rows = np.flatnonzero((wall >= start) & (wall < end))
        (skipped if skips else repeated)[rows] = True
        if not skips:
            rows = rows[::-1] if newest_first else rows
            instants[rows[_second_pass(wall[rows])]] += end - start
    return Localised(instants, skipped, repeated)


def _second_pass(times: Instants) -> Mask:
    """Which times in a repeated hour belong to its second pass."""
    seen_before = np.ones(len(times), bool)
    seen_before[np.unique(times, return_index=True)[1]] = False
    if seen_before.any():
        return seen_before
    gone_back: Mask = np.cumsum(np.diff(times, prepend=times[:1]) < 0) > 0  # an uneven logger
    return gone_back


def count_from_midnight(
    days: Instants, times: Instants, length: int, zone: dt.tzinfo, local: Localised
) -> Localised:
    """Where periods are numbered 1 to 23 or 1 to 25 on the days of a change, count elapsed time."""
    instants = local.instants.copy()
    skipped = local.skipped.copy()
    for start, end, skips in _changes(zone, days):
        rows = days == start - start % DAY
        day_length = DAY + (start - end if skips else end - start)
        if rows.any() and times[rows].max() + length == day_length:
            midnight = localise(days[rows][:1] - HOUR, zone).instants[0] + HOUR
            instants[rows] = midnight + times[rows]
            skipped[rows] = False
    return Localised(instants, skipped, local.repeated)
