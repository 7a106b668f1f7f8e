"""A value that follows the local clock, and repeats each week."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple

from cosim.time import MINUTE, to_local, wall_clock

_RAMP_STAIR = 15 * MINUTE  # where a ramp must be told as a list of changes


class _Point(NamedTuple):
    at: int
    value: float
    ramp: bool


class WeeklySchedule:
    """`days` has the points of each day from Monday, as a `schedule` agent's ratings list them."""

    def __init__(self, days: Sequence[Sequence[dict[str, Any]]], zone: dt.tzinfo) -> None:
        self._days = [[_Point(**point) for point in day] for day in days]
        self._zone = zone
        self._day_start = self._day_end = 0
        self.values = [point.value for day in self._days for point in day]

    def at(self, instant: int) -> float:
        """The value at an instant."""
        if not self._day_start <= instant < self._day_end:
            self._load(to_local(instant, self._zone).date())
        index = bisect_right(self._times, instant)
        before = self._points[index - 1]
        after = self._points[index]
        if not after.ramp:
            return before.value
        share = (instant - self._times[index - 1]) / (self._times[index] - self._times[index - 1])
        return before.value + share * (after.value - before.value)

    def changes(self, date: dt.date) -> list[int]:
        """The instants of a day at which the value may change. A ramp counts as stairs."""
        self._load(date)
        times = list(self._times)
        for start, end, point in zip(self._times, self._times[1:], self._points[1:], strict=False):
            if point.ramp:
                times += range(start, end, _RAMP_STAIR)
        return [time for time in times if self._day_start <= time < self._day_end]

    def _load(self, today: dt.date) -> None:
        """Turn the points of a day, and of the days on either side, into instants."""
        self._times: list[int] = []
        self._points: list[_Point] = []
        for day in (today + dt.timedelta(days=shift) for shift in (-1, 0, 1)):
            for point in self._days[day.weekday()]:
                # A time that a clock change skips falls later, but never after the next point.
                time = wall_clock(day, point.at, self._zone)
                self._times = [*(min(earlier, time) for earlier in self._times), time]
                self._points.append(point)
        self._day_start = wall_clock(today, 0, self._zone)
        self._day_end = wall_clock(today + dt.timedelta(days=1), 0, self._zone)
