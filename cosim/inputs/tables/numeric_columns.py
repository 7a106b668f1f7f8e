"""All of a table's columns of numbers, whatever they measure, on times that are read once."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cosim.errors import InputError, suggest
from cosim.inputs.tables import repair
from cosim.inputs.tables.cells import is_number
from cosim.inputs.tables.column import Column, once_each
from cosim.inputs.tables.elapsed import elapsed_timeline
from cosim.inputs.tables.heading_units import column_unit, without_unit
from cosim.inputs.tables.numbers import read_numbers
from cosim.inputs.tables.settings import TableKeys
from cosim.inputs.tables.table import Table, read_table
from cosim.inputs.tables.timeline import TimeHints, read_timeline
from cosim.inputs.tables.units import AS_WRITTEN
from cosim.time import Period

_SWITCHES = {"true": "1", "false": "0", "on": "1", "off": "0"}


class NumericColumns:
    """`period` gives the zone of times that name none, and the start of those in seconds."""

    def __init__(self, keys: TableKeys, period: Period) -> None:
        self._decimal = keys.decimal
        self.table = _switches_as_numbers(read_table(keys.file, keys.sheet))
        elapsed = elapsed_timeline(self.table, keys, period)
        hints = TimeHints(keys.timezone, period.zone, keys.date_order, keys.stamps)
        self.timeline = elapsed or read_timeline(self.table, hints)
        self.is_elapsed = elapsed is not None
        self.indices = _numeric_columns(self.table, self.timeline.columns)

    def heading(self, name: str) -> str:
        """The heading that a user means. Raises `InputError` if there is none."""
        if heading := find_heading(name, self.indices):
            return heading
        hint = suggest(name, self.indices)
        raise InputError(f"{self.table.name} has no column of numbers '{name}'. {hint}")

    def unit(self, heading: str) -> str:
        """Empty if the file names none."""
        return column_unit(self.table, self.indices[heading])

    def rows(self, heading: str) -> Column:
        """Every row as it is written, with NaN for codes such as -9999."""
        line = self.timeline
        index = self.indices[heading]
        values = read_numbers(self.table, index, self._decimal)[line.rows]
        rows = Column(
            self.table, index, AS_WRITTEN, line, line.rows, line.starts, line.ends, values, []
        )
        return repair.without_impossible(rows, plausible=np.inf)

    def once_each(self, rows: Column) -> Column:
        """One row for each time."""
        return _after_jumps(rows) if self.is_elapsed else once_each(rows)


def find_heading(name: str, headings: Iterable[str]) -> str | None:
    """The heading that is `name`, or the only one that is `name` and a unit in brackets."""
    fitting = [heading for heading in headings if name in (heading, without_unit(heading))]
    if name in fitting:
        return name
    return fitting[0] if len(fitting) == 1 else None


def _switches_as_numbers(table: Table) -> Table:
    def converted(cells: list[str]) -> list[str]:
        numbers = {cell: _SWITCHES.get(cell.strip().lower()) for cell in set(cells)}
        return [numbers[cell] or cell for cell in cells] if any(numbers.values()) else cells

    return replace(table, columns=[converted(cells) for cells in table.columns])


def _numeric_columns(table: Table, times: list[int]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, heading in enumerate(table.headers):
        if heading and index not in times and table.mostly(index, is_number):
            if heading in columns:
                raise InputError(f"{table.name} has two columns '{heading}'. Rename one.")
            columns[heading] = index
    if not columns:
        raise InputError(
            f"{table.name} has no column of numbers under a heading, beside its times. "
            "Begin it with a line such as time,heat_kw."
        )
    return columns


def _after_jumps(column: Column) -> Column:
    """Simulation tools write a jump as two rows with one time. The later row holds."""
    is_first = np.append(True, np.diff(column.starts) > 0)
    is_last = np.append(np.diff(column.starts) > 0, True)
    return column.select(is_first if column.timeline.closing else is_last)
