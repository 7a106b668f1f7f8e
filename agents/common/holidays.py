"""The days on which the whole household is away."""

import datetime as dt
from collections.abc import Iterable

from cosim import Context
from cosim.time import wall_clock

from .spans import Span

_ONE_DAY = dt.timedelta(days=1)


class Holidays:
    """Ranges of local dates, each with its first and its last day.

    Attributes:
        spans: From each departure to the return, in order. Ranges that touch are one holiday.
    """

    def __init__(self, ranges: Iterable[tuple[dt.date, dt.date]], zone: dt.tzinfo) -> None:
        self._ranges = sorted(ranges)
        self.spans: list[Span] = []
        for first, last in self._ranges:
            start = wall_clock(first, 0, zone)
            end = wall_clock(last + _ONE_DAY, 0, zone)
            if self.spans and start <= self.spans[-1][1]:
                start, earlier_end = self.spans.pop()
                end = max(end, earlier_end)
            self.spans.append((start, end))

    def __contains__(self, date: dt.date) -> bool:
        return any(first <= date <= last for first, last in self._ranges)


def household_holidays(context: Context) -> Holidays:
    """Those that the occupants state. With no occupants there are none."""
    occupants = context.named("occupants")
    stated = context.ratings(occupants[0]).get("holidays", []) if occupants else []
    read = dt.date.fromisoformat
    return Holidays([(read(first), read(last)) for first, last in stated], context.period.zone)
