"""A dated series laid over a run: in its own years, or repeated in others."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.inputs.tables.settings import Repeat
from cosim.inputs.tables.steps import Steps
from cosim.plain import Floats, Instants
from cosim.time import DAY, HOUR, Period, to_local, wall_clock

_OVERHANG = 3 * HOUR  # a market's day and the site's may begin a few hours apart


@dataclass(frozen=True)
class Dated:
    """With `repeat`, a day outside the data takes that day of the data's nearest year."""

    steps: Steps
    repeat: Repeat | None = None
    first_day: int = 1  # the date on which the data starts, as an ordinal

    def breaks(self, start: int, end: int) -> Instants:
        if not self.repeat:
            return self.steps.breaks(start, end)
        parts = []
        for day in range(self._day(start), self._day(end) + 1):
            begin = self.steps.start + day * DAY
            shift = (self._days_back(day) or 0) * DAY
            parts += [
                np.array([begin]),
                self.steps.breaks(begin - shift, begin - shift + DAY) + shift,
            ]
        return np.concatenate(parts)

    def at(self, instants: Instants) -> Floats:
        if not self.repeat:
            return self.steps.at(instants)
        days, which = np.unique((instants - self.steps.start) // DAY, return_inverse=True)
        shifts = np.array([self._days_back(int(day)) or 0 for day in days], np.int64) * DAY
        return self.steps.at(instants - shifts[which])

    def is_recorded(self, instants: Instants) -> NDArray[np.bool_]:
        """Whether each of some ascending instants has a value that no later one lends it."""
        if self.repeat and instants[-1] < self.steps.start:  # a run before the data's years
            return np.ones(len(instants), bool)
        return instants >= self.steps.start

    def first_missing(self, period: Period) -> int | None:
        """The first instant of a run for which repeating the data finds no day."""
        days = range(self._day(period.start + _OVERHANG), self._day(period.end - _OVERHANG) + 1)
        day = next((day for day in days if self._days_back(day) is None), None)
        return None if day is None else max(period.start, self.steps.start + day * DAY)

    def _day(self, instant: int) -> int:
        return (instant - self.steps.start) // DAY

    def _days_back(self, day: int) -> int | None:
        """From a day, counted from the data's start, to the day of the data that stands for it."""
        held = range((self.steps.end - self.steps.start + HOUR) // DAY)
        if day in held:
            return 0
        date = dt.date.fromordinal(self.first_day + day)
        first_year = dt.date.fromordinal(self.first_day).year
        years = range(first_year, first_year + len(held) // 365 + 2)
        for spare in (0, 1):  # 365 days with a 29 February in them lack one date
            for year in sorted(years, key=lambda year: abs(year - date.year)):
                leap_day = (date.month, date.day) == (2, 29) and year % 4 > 0
                source = date.replace(year, day=date.day - leap_day).toordinal() - self.first_day
                if (source := source - spare * (len(held) == 365)) in held:
                    return day - (self._same_weekday(source, day, held))
        return None

    def _same_weekday(self, source: int, day: int, held: range) -> int:
        if self.repeat != "by_weekday":
            return source
        nearest = source + (day - source + 3) % 7 - 3
        return next((d for d in (nearest, nearest + 7, nearest - 7) if d in held), source)


def check_coverage(data: Dated, name: str, period: Period) -> list[str]:
    """Refuse a run that the data does not cover. Returns warnings."""
    start, end = data.steps.start, data.steps.end
    beyond = max(start - period.start, period.end - end)
    if beyond <= 0:
        return []
    extent = f"{name} covers {_show(start, period)} to {_show(end, period)}"
    if data.repeat:
        if (missing := data.first_missing(period)) is None:
            return [f"{extent}. Other days repeat it {data.repeat.replace('_', ' ')}."]
        remedy = f"No year of it holds {to_local(missing, period.zone):%d %B}."
    elif beyond <= min(_OVERHANG, (period.end - period.start) // 8):
        return [
            f"{extent}. The run passes that by {beyond / HOUR:g} h, filled from the nearest day."
        ]
    else:
        remedy = "To use the data in other years, set 'repeat' to by_date or by_weekday."
    raise InputError(
        f"{extent}, but the run is from {_show(period.start, period)} to "
        f"{_show(period.end, period)}. {_run_that_fits(start, end, period)} {remedy}",
        key=("file",),
    )


def _show(instant: int, period: Period) -> str:
    return f"{to_local(instant, period.zone):%Y-%m-%d %H:%M}"


def _run_that_fits(start: int, end: int, period: Period) -> str:
    first, last = (to_local(instant, period.zone).date() for instant in (start, end))
    if wall_clock(first, 0, period.zone) < start:
        first += dt.timedelta(days=1)
    if last <= first:
        return "It holds no whole day on the run's clock: check time.timezone, or add rows."
    return f"Use --start {first} --days {(last - first).days}, or a part of that."
