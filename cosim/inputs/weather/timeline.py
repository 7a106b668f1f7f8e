"""Which row of the weather data holds at which time."""

import datetime as dt
import functools
from dataclasses import dataclass

import numpy as np

from cosim.plain import Instants
from cosim.time import DAY, MINUTE, to_local

LEAP_DAY = 59  # 29 February, counted from 0 in a leap year
_SLICE = 5 * MINUTE


def leap_calendar_day(days: Instants) -> Instants:
    """For days since 1970, the place (0 to 365) of the same month and day in a leap year."""
    years = days.astype("datetime64[D]").astype("datetime64[Y]")
    new_year = years.astype("datetime64[D]").astype(np.int64)
    common = (years + 1).astype("datetime64[D]").astype(np.int64) - new_year == 365
    into_year = days - new_year
    return np.asarray(into_year + (common & (into_year >= LEAP_DAY)))


@dataclass(frozen=True)
class Timeline:
    """Evenly spaced rows on the clock of their file. Times are in µs.

    Row number k is the k-th step after the start of 1970 on that clock; an index counts from the
    data's first row.
    """

    first: int  # the row number of index 0
    rows: int
    step: int  # divides a day
    utc_offset: int  # of the file's clock
    lag: int = 0  # by which the rows' intervals start later than the file's clock says
    repeats: bool = False  # rows are found by month and day, in any year

    @property
    def rows_per_day(self) -> int:
        return DAY // self.step

    @property
    def origin(self) -> int:
        """The instant at which row number 0 starts."""
        return self.lag - self.utc_offset

    @property
    def numbers(self) -> Instants:
        return np.arange(self.first, self.first + self.rows, dtype=np.int64)

    @property
    def slices(self) -> int:
        """Into how many equal parts, of at most five minutes, a row is cut to follow the sun."""
        least = -(-self.step // _SLICE)
        return next(count for count in range(least, self.step + 1) if self.step % count == 0)

    @property
    def has_leap_day(self) -> bool:
        return bool((leap_calendar_day(self.numbers // self.rows_per_day) == LEAP_DAY).any())

    @property
    def spans_a_year(self) -> bool:
        return self.rows > 364 * self.rows_per_day

    def slice_middles(self, numbers: Instants) -> Instants:
        """The instant in the middle of each slice: one line a row."""
        length = self.step // self.slices
        within = np.arange(self.slices) * length + length // 2
        return np.asarray((self.origin + numbers * self.step)[:, None] + within, dtype=np.int64)

    def clock(self, number: int) -> dt.datetime:
        """When a row starts by the file's clock."""
        zone = dt.timezone(dt.timedelta(microseconds=self.utc_offset))
        return to_local(number * self.step - self.utc_offset, zone)

    def unclamped_index(self, numbers: Instants) -> Instants:
        """The indices of row numbers; negative before the data, and `rows` or more after it."""
        if self.repeats:
            return self._by_calendar_row[self._calendar_rows(numbers)]
        return numbers - self.first

    def index(self, numbers: Instants) -> Instants:
        """The indices of row numbers. Beyond the data, the nearest day repeats."""
        index = self.unclamped_index(numbers)
        day = self.rows_per_day
        after = self.rows - day + (index - self.rows) % day
        return np.where(index < 0, index % day, np.where(index >= self.rows, after, index))

    def _calendar_rows(self, numbers: Instants) -> Instants:
        days, into_day = np.divmod(numbers, self.rows_per_day)
        return np.asarray(leap_calendar_day(days) * self.rows_per_day + into_day)

    @functools.cached_property
    def _by_calendar_row(self) -> Instants:
        """`unclamped_index` for each row of a leap year. A missing 29 February repeats the 28th."""
        day = self.rows_per_day
        held = self._calendar_rows(self.numbers)
        calendar = np.arange(366 * day)
        before = (held[0] - calendar) % calendar.size
        after = (calendar - held[-1]) % calendar.size
        table: Instants = np.where(before < after, -before, self.rows - 1 + after).astype(np.int64)
        table[held] = np.arange(self.rows)
        if not self.has_leap_day:
            by_day = table.reshape(366, day)
            by_day[LEAP_DAY] = by_day[LEAP_DAY - 1]
        return table
