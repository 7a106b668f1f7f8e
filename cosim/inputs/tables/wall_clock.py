"""Each row's time as the file shows it, before any time zone is applied."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cosim.errors import InputError
from cosim.inputs.tables import dates
from cosim.inputs.tables.cells import CLOCK, STAMP, tidy
from cosim.inputs.tables.numbers import read_numbers
from cosim.inputs.tables.settings import DateOrder
from cosim.inputs.tables.table import Table
from cosim.inputs.tables.time_columns import TimeColumns
from cosim.plain import Instants
from cosim.time import DAY, HOUR, MINUTE, SECOND

ABSENT = np.iinfo(np.int64).min
"""In place of an offset or an end that the row does not state."""

_SPREADSHEET_1970 = 25569


@dataclass(frozen=True)
class WallClockTimes:
    """Microseconds since 1970 on the file's own clock."""

    days: Instants  # midnight of the row's date
    times: Instants  # after that midnight
    offsets: Instants  # from UTC
    ends: Instants
    numbered: int = 0  # the length of a period, where the rows count periods of the day
    undated: bool = False  # the file names no year

    @property
    def stamps(self) -> Instants:
        return self.days + self.times


@dataclass
class WallClockReader:
    """Reads a table's time columns, and collects what it had to assume."""

    table: Table
    order: DateOrder | None
    warnings: list[str]

    def read(self, columns: TimeColumns) -> WallClockTimes:
        if not columns.starts:
            return self._bare_year()
        wall = self._parts(columns) if columns.date is None else self._stamps(columns.date)
        if columns.clock is not None:
            wall = self._with_clock(wall, columns.clock)
        elif columns.hour is not None:
            wall = self._with_hours(wall, columns.hour, columns.minute)
        if columns.end_date is None and columns.end_clock is None:
            return wall
        return replace(wall, ends=self._ends(wall, columns))

    def _refuse(self, row: int, column: int, kind: str) -> InputError:
        cell = self.table.columns[column][row].strip()[:60]
        return InputError(
            f"{self.table.place(row, column)}: '{cell}' is not {kind}. Mend or delete the row."
        )

    def _absent(self) -> Instants:
        return np.full(len(self.table.lines), ABSENT)

    def _lookup(
        self, texts: Sequence[str | None], parse: Callable[[str], int | None], column: int
    ) -> Instants:
        """Parse each distinct text once. A missing one gives ABSENT."""
        values = {text: parse(text) if text else ABSENT for text in dict.fromkeys(texts)}
        for text, value in values.items():
            if value is None:
                raise self._refuse(texts.index(text), column, "a date and time that exists")
        return np.array([values[text] for text in texts], np.int64)

    def _fields(
        self, cells: list[str], pattern: re.Pattern[str], column: int
    ) -> dict[str, Sequence[str | None]]:
        rows = []
        for row, cell in enumerate(cells):
            if not (match := pattern.fullmatch(cell)):
                example = "2025-01-31 17:00" if pattern is STAMP else "17:00"
                raise self._refuse(row, column, f"a time such as {example}")
            rows.append(match.groups())
        return dict(zip(pattern.groupindex, zip(*rows, strict=True), strict=True))

    def _stamps(self, column: int) -> WallClockTimes:
        cells = [tidy(cell) for cell in self.table.columns[column]]
        if not self.table.mostly(column, lambda cell: STAMP.fullmatch(tidy(cell))):
            return self._counts(column)
        if len({cell[-6:] for cell in cells[:30] if re.search(r" \d\d:\d\d-\d\d:\d\d$", cell)}) > 2:
            cells = [f"{cell[:-6]} - {cell[-5:]}" for cell in cells]  # spans, not UTC offsets
        fields = self._fields(cells, STAMP, column)
        days = self._days(fields["date"], column)
        times = np.maximum(self._lookup(fields["time"], dates.parse_time, column), 0)
        ends = self._until(days, times, self._lookup(fields["until"], dates.parse_time, column))
        offsets = self._offsets(fields["zone"], column)
        if any(fields["date2"]):
            end_days = self._days(fields["date2"], column)
            end_times = np.maximum(self._lookup(fields["time2"], dates.parse_time, column), 0)
            end_times += _between(offsets, self._offsets(fields["zone2"], column))
            ends = np.where(end_days == ABSENT, ends, end_days + end_times)
        return WallClockTimes(days, times, offsets, ends)

    def _offsets(self, texts: Sequence[str | None], column: int) -> Instants:
        for text in set(texts):
            if text and dates.parse_offset(text) is None:
                raise self._refuse(texts.index(text), column, "in a known zone such as +01:00")
        return self._lookup(texts, dates.parse_offset, column)

    def _counts(self, column: int) -> WallClockTimes:
        """A spreadsheet's days since 1900, or Unix time in seconds or milliseconds."""
        counts = read_numbers(self.table, column)
        typical = np.nanmedian(counts)
        if typical < 1e5:
            seconds = (counts - _SPREADSHEET_1970) * (DAY / SECOND)
            offsets = self._absent()
            # A spreadsheet shows five decimals, which is the nearest second at best.
            minutes = np.round(seconds / 60) * 60
            seconds = np.where(abs(seconds - minutes) < 5, minutes, seconds)
        else:
            seconds = counts / (1000 if typical > 1e11 else 1)
            offsets = np.zeros_like(counts, int)
        if len(wrong := np.flatnonzero(~((seconds > 0) & (seconds < 7e9)))):
            raise self._refuse(int(wrong[0]), column, "a time")
        times = np.round(seconds).astype(np.int64) * SECOND
        return WallClockTimes(times - times % DAY, times % DAY, offsets, self._absent())

    def _days(self, texts: Sequence[str | None], column: int) -> Instants:
        distinct = [text for text in dict.fromkeys(texts) if text]
        if self.order:
            days = {text: dates.parse_date(text, self.order) for text in distinct}
        else:
            days = self._likely_reading(distinct, texts, column)
        numbers = self._lookup(texts, days.get, column)
        return np.where(numbers == ABSENT, ABSENT, numbers * DAY)

    def _likely_reading(
        self, distinct: list[str], texts: Sequence[str | None], column: int
    ) -> dict[str, int | None]:
        options = dates.readings(distinct)
        first = next(iter(options.values()))
        if len(options) == 1 or None in first.values():
            return first
        # Rows within the day, or more dates than months, are meant to run on from day to day.
        dense = len(texts) > 2 * len(distinct) or len(distinct) > 12
        unbroken = [
            order
            for order, days in options.items()
            if dense and np.ptp([day or 0 for day in days.values()]) < 2 * len(days)
        ]
        text = next(t for t in distinct if len({days[t] for days in options.values()}) > 1)
        place = self.table.place(texts.index(text), column)
        if len(unbroken) != 1:
            raise InputError(
                f"{place}: the date '{text}' can be read in more than one way. "
                f"Set 'date_order' to {' or '.join(options)}.",
                key=("date_order",),
            )
        self.order = unbroken[0]
        self.warnings.append(
            f"{place}: dates such as '{text}' are read {self.order.replace('_', ' ')}, as only "
            "then do the days follow each other. Set 'date_order' if that is wrong."
        )
        return options[self.order]

    def _whole_numbers(self, column: int, highest: int) -> Instants:
        numbers = read_numbers(self.table, column)
        valid = (numbers >= 0) & (numbers <= highest) & (numbers == np.floor(numbers))
        if not valid.all():
            raise self._refuse(int(valid.argmin()), column, f"a whole number up to {highest}")
        return numbers.astype(np.int64)

    def _parts(self, columns: TimeColumns) -> WallClockTimes:
        assert columns.month is not None
        assert columns.day is not None
        months = self._whole_numbers(columns.month, 12)
        days = self._whole_numbers(columns.day, 31)
        if columns.year is None:
            years = np.full(len(days), 2024 if ((months == 2) & (days == 29)).any() else 2023)
        else:
            years = self._whole_numbers(columns.year, dates.YEARS[-1])
        texts = [f"{y:04}-{m}-{d}" for y, m, d in zip(years, months, days, strict=True)]
        midnights = self._lookup(texts, lambda t: dates.parse_date(t, "year_first"), columns.day)
        wall = WallClockTimes(midnights * DAY, 0 * midnights, self._absent(), self._absent())
        return replace(wall, undated=columns.year is None)

    def _bare_year(self) -> WallClockTimes:
        """With no times at all, only the count of rows can say what they are."""
        count = len(self.table.lines)
        for year, length in ((2023, 365), (2024, 366)):
            if count / length in (24, 48, 96, 144, 288, 1440):
                step = length * DAY // count
                self.warnings.append(
                    f"{self.table.name} has no times. Its {count} rows are read as one year "
                    f"from 1 January, in steps of {step // MINUTE} min."
                )
                days, times = np.divmod(step * np.arange(count), DAY)
                days = (days + (dates.day_number(year, 1, 1) or 0)) * DAY
                return WallClockTimes(days, times, self._absent(), self._absent(), undated=True)
        raise InputError(
            f"{self.table.place(0)}: no column holds dates, and {count} rows do not make a year. "
            "Add a column of times such as 2025-01-31 17:00."
        )

    def _until(self, days: Instants, times: Instants, until: Instants) -> Instants:
        """Ends that are given as a time of day. A step back of under an hour is a clock change."""
        overnight = (until == 0) | (times - until > HOUR)
        ends = days + np.maximum(until, 0) + DAY * overnight
        return np.where(until == ABSENT, ABSENT, ends)

    def _with_clock(self, wall: WallClockTimes, column: int) -> WallClockTimes:
        fields = self._fields([tidy(cell) for cell in self.table.columns[column]], CLOCK, column)
        times = self._lookup(fields["time"], dates.parse_time, column)
        until = self._lookup(fields["until"], dates.parse_time, column)
        offsets = self._offsets(fields["zone"], column)
        return replace(
            wall, times=times, offsets=offsets, ends=self._until(wall.days, times, until)
        )

    def _with_hours(self, wall: WallClockTimes, column: int, minute: int | None) -> WallClockTimes:
        numbers = self._whole_numbers(column, 100)
        if minute is not None:
            return replace(wall, times=numbers * HOUR + self._whole_numbers(minute, 60) * MINUTE)
        # A day with a clock change has up to 25 hours, 50 half-hours or 100 quarters.
        usual = np.percentile(numbers, 90)
        length = HOUR if usual <= 25 else HOUR // 2 if usual <= 50 else HOUR // 4
        return replace(wall, times=(numbers - (numbers.min() > 0)) * length, numbered=length)

    def _ends(self, wall: WallClockTimes, columns: TimeColumns) -> Instants:
        """Ends from columns of their own. An open end, with an empty cell, stays absent."""
        finest = columns.end_date if columns.end_clock is None else columns.end_clock
        assert finest is not None
        rows = [
            row for row, cell in enumerate(self.table.columns[finest]) if re.search(r"\d", cell)
        ]
        reader = replace(self, table=self.table.select(rows), warnings=[])
        if columns.end_date is None:
            days = wall.days[rows]
            end = reader._with_clock(WallClockTimes(days, days, days, days), finest)
            stated = self._until(wall.days[rows], wall.times[rows], end.times)
        else:
            end = reader._stamps(columns.end_date)
            if columns.end_clock is not None:
                end = reader._with_clock(end, finest)
            stated = end.stamps + _between(wall.offsets[rows], end.offsets)
        ends = self._absent()
        ends[rows] = stated
        return ends


def _between(start_offsets: Instants, end_offsets: Instants) -> Instants:
    """What to add to an end to put it on the clock of its start."""
    both = (start_offsets != ABSENT) & (end_offsets != ABSENT)
    return np.where(both, start_offsets - end_offsets, 0)
