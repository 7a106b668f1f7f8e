"""One column of a table in order of time, with each instant given once."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from cosim.errors import InputError
from cosim.inputs.tables.choice import choose_column, choose_unit, series_names
from cosim.inputs.tables.localise import Mask
from cosim.inputs.tables.numbers import read_numbers
from cosim.inputs.tables.settings import SeriesFile
from cosim.inputs.tables.table import Table, read_table
from cosim.inputs.tables.timeline import TimeHints, Timeline, read_timeline
from cosim.inputs.tables.units import Quantity, Unit
from cosim.plain import Floats, Instants
from cosim.time import to_local


@dataclass(frozen=True)
class Column:
    """Intervals that do not overlap, with their values as the file gives them, or NaN."""

    table: Table
    index: int
    unit: Unit
    timeline: Timeline
    rows: Instants  # indices into the table
    starts: Instants
    ends: Instants
    values: Floats
    warnings: list[str]  # shared by every selection, and added to by each repair

    def select(self, chosen: Mask | slice) -> "Column":
        rows = self.rows[chosen]
        starts = self.starts[chosen]
        ends = self.ends[chosen]
        return replace(self, rows=rows, starts=starts, ends=ends, values=self.values[chosen])

    def place(self, position: int) -> str:
        return self.table.place(int(self.rows[position]), self.index)

    def cell(self, position: int) -> str:
        return self.table.columns[self.index][int(self.rows[position])].strip()[:40]

    def clock(self, instant: int) -> str:
        return f"{to_local(int(instant), self.timeline.zone):%Y-%m-%d %H:%M}"

    def without(self, wrong: Mask, reason: str) -> "Column":
        """Turn values into gaps, and say so."""
        if wrong.any():
            first = int(wrong.argmax())
            self.warnings.append(
                f"{self.place(first)}: '{self.cell(first)}' {reason}, and counts as missing"
                f"{self.others(wrong)}."
            )
        return replace(self, values=np.where(wrong, np.nan, self.values))

    def others(self, chosen: Mask) -> str:
        """A remark that lists the lines of all chosen rows but the first."""
        rows = self.rows[chosen][1:]
        lines = ", ".join(str(self.table.lines[row]) for row in rows[:8])
        more = f" and {len(rows) - 8} more" if len(rows) > 8 else ""
        return f" (likewise line{'s' * (len(rows) > 1)} {lines}{more})" if len(rows) else ""


def read_column(settings: SeriesFile, quantity: Quantity, zone: dt.tzinfo | None) -> Column:
    """`zone` is assumed for a file that gives no sign of its own."""
    warnings: list[str] = []
    table = read_table(settings.file, settings.sheet)
    table, index = choose_column(table, settings.column, quantity, warnings)
    hints = TimeHints(
        settings.timezone, zone, settings.date_order, settings.stamps, quantity == "load"
    )
    line = read_timeline(table, hints)
    values = read_numbers(table, index, settings.decimal)[line.rows]
    if np.isnan(values).all():
        raise InputError(
            f"{table.place(0, index)} holds no numbers. Set 'column' to another.", key=("column",)
        )
    unit = choose_unit(table, index, settings.unit, quantity, warnings)
    warnings += line.warnings
    column = Column(table, index, unit, line, line.rows, line.starts, line.ends, values, warnings)
    return once_each(column)


def once_each(column: Column) -> Column:
    """Drop the rows that repeat another, and refuse those that contradict one."""
    # An empty row gives way to one that has a value for the same time.
    known = ~np.isnan(column.values)
    column = column.select(known | ~np.isin(column.starts, column.starts[known]))
    starts = column.starts
    ends = column.ends
    values = column.values
    overlaps = starts[1:] < ends[:-1]
    if (clashes := overlaps & (np.abs(np.diff(values)) > 0)).any():
        raise _clash(column, int(clashes.argmax()))
    again = np.append(False, starts[1:] == starts[:-1])
    if again.any():
        column.warnings.append(
            f"{column.place(int(again.argmax()))}: dropped a row that repeats another"
            f"{column.others(again)}."
        )
        column = column.select(~again)
    following = np.append(column.starts[1:], column.ends[-1])
    return replace(column, ends=np.minimum(column.ends, following))


def _clash(column: Column, first: int) -> InputError:
    table = column.table
    one, other = column.rows[first : first + 2]
    remedy = "Delete one of them, or set 'timezone' if the clocks went back then."
    if names := series_names(table, one, other):
        remedy = f"To read one series, set 'column' to its name, such as '{names[0]}'."
    return InputError(
        f"{table.name}, {table.title(column.index)}: lines {table.lines[one]} and "
        f"{table.lines[other]} give different values, {column.cell(first)} and "
        f"{column.cell(first + 1)}, for {column.clock(column.starts[first + 1])}. {remedy}"
    )
