"""Whether weather data covers a run, and what the user should know about the fit."""

import datetime as dt

import numpy as np

from cosim.errors import InputError
from cosim.inputs.weather.timeline import LEAP_DAY, Timeline, leap_calendar_day
from cosim.plain import Instants
from cosim.time import DAY, HOUR, MINUTE, SECOND, Period, to_local


def check_period(name: str, timeline: Timeline, real_dates: bool, period: Period) -> list[str]:
    """Warnings for a run over `period`. Refuses one that the data does not cover."""
    first, last = (
        (t + timeline.utc_offset) // timeline.step for t in (period.start, period.end - 1)
    )
    numbers = np.arange(first, last + 1, dtype=np.int64)
    unclamped = timeline.unclamped_index(numbers)
    overrun = int(max(-unclamped.min(), unclamped.max() + 1 - timeline.rows, 0)) * timeline.step
    if overrun > _clock_difference(timeline, period):
        raise InputError(_refusal(name, timeline, period), key=("file",))
    notes = []
    if overrun:
        notes.append(
            f"the run reaches {overrun / MINUTE:g} min beyond the data; the nearest day fills in"
        )
    if timeline.repeats:
        notes += _leap_day_notes(timeline, numbers)
        if real_dates and np.mean(unclamped != numbers - timeline.first) > 0.5:
            notes.append(
                f"this is the weather of {_years(timeline)}, matched to the run by month and day"
            )
    return notes


def _clock_difference(timeline: Timeline, period: Period) -> int:
    """How far a run over the data's own dates may stick out, because its clock is another."""
    ends = (to_local(instant, period.zone).utcoffset() for instant in (period.start, period.end))
    offsets = [int(offset.total_seconds()) * SECOND for offset in ends if offset is not None]
    return max(abs(offset - timeline.utc_offset) for offset in offsets) + max(timeline.step, HOUR)


def _leap_day_notes(timeline: Timeline, numbers: Instants) -> list[str]:
    days = leap_calendar_day(numbers // timeline.rows_per_day)
    if timeline.has_leap_day:
        if (np.diff(days) == 2).any():
            return ["its 29 February is dropped in a year that has none"]
    elif (days == LEAP_DAY).any():
        return ["it has no 29 February, so its 28 February is used twice"]
    return []


def _years(timeline: Timeline) -> str:
    middles = (timeline.first + 1, timeline.first + timeline.rows - 2)
    return "/".join(dict.fromkeys(str(timeline.clock(number).year) for number in middles))


def _refusal(name: str, timeline: Timeline, period: Period) -> str:
    start = timeline.clock(timeline.first)
    end = timeline.clock(timeline.first + timeline.rows)
    run_start = to_local(period.start, period.zone)
    run_end = to_local(period.end, period.zone)
    first_day, days = _whole_days(timeline, period)
    held = f"{start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}"
    if timeline.repeats:
        held = f"{start:%m-%d %H:%M} to {end:%m-%d %H:%M} (month-day) of any year"
    remedy = f"Run with --start {first_day} --days {days}"
    if not timeline.repeats and timeline.spans_a_year:
        year = first_day.year + (first_day.timetuple().tm_yday > 1 and days >= 730)
        remedy += f", or set weather.typical_year: {year} to use that year's weather for any dates"
    return (
        f"{name}: the weather data covers {held}, but the run lasts from "
        f"{run_start:%Y-%m-%d %H:%M} to {run_end:%Y-%m-%d %H:%M}. {remedy}."
    )


def _whole_days(timeline: Timeline, period: Period) -> tuple[dt.date, int]:
    """The first date and the number of days of the longest run that the data allows."""
    slack = max(timeline.step, HOUR)
    first = -((slack - timeline.first * timeline.step) // DAY)
    end = ((timeline.first + timeline.rows) * timeline.step + slack) // DAY
    date = dt.date(1970, 1, 1) + dt.timedelta(days=first)
    year = to_local(period.start, period.zone).year
    if timeline.repeats and not timeline.has_leap_day:
        date = date.replace(year=year)
    return date, max(end - first, 1)
