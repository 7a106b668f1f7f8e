"""Spans of time, each a pair of instants."""

import datetime as dt

from cosim.time import wall_clock

Span = tuple[int, int]

NEVER = 2**62
"""An instant after every run."""
LONG_AGO = -NEVER
"""An instant before every run."""


def span(day: dt.date, hours: tuple[int, int], zone: dt.tzinfo) -> Span:
    """The instants of some `Hours` that begin on `day`."""
    start, end = hours
    last_day = day if end > start else day + dt.timedelta(days=1)
    return wall_clock(day, start, zone), wall_clock(last_day, end, zone)


def overlap(first: Span, second: Span) -> int:
    """The microseconds that two spans share."""
    return max(min(first[1], second[1]) - max(first[0], second[0]), 0)


def timer_at(now: int, step: int, spans: list[Span]) -> tuple[bool, int]:
    """Whether any of the step that starts now lies in a span, and from when that may differ."""
    is_on = any(overlap((now, now + step), each) for each in spans)
    switches = [time for start, end in spans for time in (start - step + 1, end) if time > now]
    return is_on, min(switches, default=NEVER)
