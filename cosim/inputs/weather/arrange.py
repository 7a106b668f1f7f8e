"""Put a file's rows in order on an even timeline, with a hole where a row is absent."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from cosim.errors import InputError
from cosim.inputs.weather.reading import Column, Quantity, Reading
from cosim.inputs.weather.settings import Shortcoming
from cosim.inputs.weather.timeline import LEAP_DAY, Timeline, leap_calendar_day
from cosim.plain import Instants
from cosim.time import DAY, HOUR, MINUTE

LONGEST_GAP = 6 * HOUR
_LONGEST_STEP = 3 * HOUR
_MOST_ROWS = 5_000_000
# Given to data without a year of its own.
_LEAP_YEAR = 2024
_COMMON_YEAR = 2025


@dataclass
class Rows:
    """A file's columns on their timeline, and the warnings that they have earned so far."""

    name: str
    timeline: Timeline
    lines: Instants  # an absent row has the line of the one after it
    columns: dict[Quantity, Column]
    real_dates: bool
    warnings: list[str]
    accepted: tuple[Shortcoming, ...] = ()

    def warn(self, text: str, about: Shortcoming | None = None) -> None:
        """A repair is about no shortcoming, so nothing silences it."""
        if about not in self.accepted:
            self.warnings.append(f"{self.name}: {text}")


def arrange(name: str, reading: Reading, typical_year: int | None) -> Rows:
    if reading.starts.size < 2:
        raise InputError(f"{name}: there are too few rows of weather. Give at least one day.")
    starts, repeats, real_dates = _choose_calendar(reading)
    order = np.argsort(starts, kind="stable")
    notes = [text if text.startswith(name) else f"{name}: {text}" for text in reading.warnings]
    order = _without_repeats(name, reading, starts, order, notes)
    starts = starts[order]
    lines = reading.lines[order]
    step = _step(name, starts, lines)
    index = (starts - starts[0]) // step
    first, phase = divmod(int(starts[0]), step)
    lag = phase if reading.centre is None else phase + reading.centre - step // 2
    timeline = Timeline(first, int(index[-1]) + 1, step, reading.utc_offset, lag, repeats)

    source = _source_rows(name, timeline, index, lines, notes)
    columns = {
        quantity: Column(c.place, np.where(source < 0, np.nan, c.values[order][source]))
        for quantity, c in reading.columns.items()
    }
    all_lines = lines[np.searchsorted(index, np.arange(timeline.rows))]
    rows = Rows(name, timeline, all_lines, columns, real_dates, notes)
    return rows if typical_year is None else _one_year(rows, typical_year)


def _choose_calendar(reading: Reading) -> tuple[Instants, bool, bool]:
    """The rows' starts in consecutive years; whether they repeat; whether those years are real.

    The months of a typical year come from different years, so only their order counts.
    """
    stated = reading.starts
    jumps = np.abs(np.diff(stated))
    if stated.size * np.median(jumps) > 367 * DAY and np.ptp(stated) > 367 * DAY:
        return stated, False, True
    if not reading.any_year and (np.ptp(stated) <= 367 * DAY or jumps.max() < 300 * DAY):
        return stated, False, True
    days, into_day = np.divmod(stated, DAY)
    places = leap_calendar_day(days)
    turns = (np.unwrap(places, period=366).astype(np.int64) - places) // 366
    turns -= turns.min()
    leap_day = places == LEAP_DAY
    real = _dates(_year(days.min()) + turns, places) * DAY + into_day
    skips_leap_day = LEAP_DAY in leap_calendar_day(np.arange(days.min(), days.max()))
    if reading.has_years and (real == stated).all() and skips_leap_day == leap_day.any():
        return stated, True, True
    year = _LEAP_YEAR - turns[leap_day][0] if leap_day.any() else None
    year = year or _COMMON_YEAR - int(np.median(turns))
    return _dates(year + turns, places) * DAY + into_day, True, False


def _year(day: int) -> int:
    return int(np.datetime64(int(day), "D").astype("datetime64[Y]").astype(int)) + 1970


def _new_years(years: Instants) -> Instants:
    return (years - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(np.int64)


def _dates(years: Instants, places: Instants) -> Instants:
    """The inverse of `leap_calendar_day`."""
    common = _new_years(years + 1) - _new_years(years) == 365
    return np.asarray(_new_years(years) + places - (common & (places > LEAP_DAY)))


def _without_repeats(
    name: str, reading: Reading, starts: Instants, order: Instants, notes: list[str]
) -> Instants:
    again = np.flatnonzero(np.diff(starts[order]) == 0) + 1
    if not again.size:
        return order
    earlier = order[again - 1]
    later = order[again]
    for column in reading.columns.values():
        differs = ~np.isclose(column.values[earlier], column.values[later], equal_nan=True)
        if differs.any():
            one = reading.lines[earlier[differs][0]]
            other = reading.lines[later[differs][0]]
            raise InputError(
                f"{name}: lines {one} and {other} are for the same time but differ in "
                f"{column.place}. Delete one of them, or correct its time."
            )
    notes.append(
        f"{name}: dropped {again.size} repeated row(s), from line {reading.lines[later[0]]}"
    )
    return np.delete(order, again)


def _step(name: str, starts: Instants, lines: Instants) -> int:
    gaps = np.diff(starts)
    lengths, counts = np.unique(gaps, return_counts=True)
    step = int(lengths[counts.argmax()]) if gaps.size else DAY
    if step > _LONGEST_STEP or DAY % step or step < MINUTE:
        raise InputError(
            f"{name}: the rows are {step / MINUTE:g} min apart. Weather needs a step from 1 min "
            "to 3 h that divides a day; for monthly figures, use weather.synthetic."
        )
    if (uneven := np.flatnonzero(gaps % step)).size:
        raise InputError(
            f"{name}:{lines[uneven[0] + 1]}: this row is {gaps[uneven[0]] / MINUTE:g} min after "
            f"the one before, but the others are {step / MINUTE:g} min apart. Correct its time."
        )
    if starts[-1] + step - starts[0] < DAY:
        raise InputError(f"{name}: the rows cover less than a day. Give at least one day.")
    return step


def _source_rows(
    name: str, timeline: Timeline, index: Instants, lines: Instants, notes: list[str]
) -> Instants:
    """For each row of the timeline, its place among the file's sorted rows, or -1."""
    day = timeline.rows_per_day
    absent = np.diff(index) - 1
    next_day, into_day = np.divmod(timeline.first + index[:-1] + 1, day)
    leap_days = (absent == day) & (into_day == 0) & (leap_calendar_day(next_day) == LEAP_DAY)
    leap_days &= index[:-1] + 1 >= day
    if (long := np.flatnonzero((absent * timeline.step > LONGEST_GAP) & ~leap_days)).size:
        raise InputError(
            f"{name}:{lines[long[0] + 1]}: {absent[long[0]] * timeline.step / HOUR:g} h of rows "
            f"are missing before this one, in every column; at most {LONGEST_GAP // HOUR} h are "
            "filled in. Add the rows, or cut the file at the gap."
        )
    if timeline.rows > _MOST_ROWS:
        raise InputError(f"{name}: there are over {_MOST_ROWS:,} rows. Keep the years you need.")
    source = np.full(timeline.rows, -1, dtype=np.int64)
    source[index] = np.arange(index.size)
    for start in index[:-1][leap_days] + 1:
        source[start : start + day] = source[start - day : start]
        year = timeline.clock(timeline.first + int(start)).year
        notes.append(f"{name}: it has no 29 February {year}, so its 28 February is used twice")
    return source


def _one_year(rows: Rows, year: int) -> Rows:
    """The twelve months from New Year, or from the data's start in that year, to be repeated."""
    timeline = rows.timeline
    day = rows.timeline.rows_per_day
    if timeline.repeats:
        return rows
    new_year, next_year = (int(d) * day for d in _new_years(np.array([year, year + 1])))
    start = max(new_year, timeline.first)
    end = timeline.first + timeline.rows
    if start >= min(next_year, end):
        held = f"{timeline.clock(timeline.first):%Y-%m-%d} to {timeline.clock(end - 1):%Y-%m-%d}"
        raise InputError(
            f"{rows.name} has no weather of {year}. Choose a year from {held}.",
            key=("typical_year",),
        )
    has_leap_day = LEAP_DAY in leap_calendar_day(start // day + np.arange(366))
    count = min((365 + has_leap_day) * day, end - start)
    kept = slice(start - timeline.first, start - timeline.first + count)
    return dataclasses.replace(
        rows,
        timeline=dataclasses.replace(timeline, first=start, rows=count, repeats=True),
        lines=rows.lines[kept],
        columns={q: Column(c.place, c.values[kept]) for q, c in rows.columns.items()},
    )
