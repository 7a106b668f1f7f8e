"""Every column of a table as a signal over a run."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from cosim.errors import InputError, Key, suggest
from cosim.inputs.tables import repair
from cosim.inputs.tables.cells import is_number
from cosim.inputs.tables.column import Column, once_each
from cosim.inputs.tables.dated import Dated
from cosim.inputs.tables.elapsed import elapsed_timeline
from cosim.inputs.tables.heading_units import column_unit, spelt_unit, without_unit
from cosim.inputs.tables.numbers import read_numbers
from cosim.inputs.tables.power import as_power
from cosim.inputs.tables.series import completed
from cosim.inputs.tables.settings import MeterFile, TableFile
from cosim.inputs.tables.steps import Steps, line_means
from cosim.inputs.tables.table import Table, read_table
from cosim.inputs.tables.timeline import TimeHints, read_timeline
from cosim.inputs.tables.units import AS_WRITTEN, find_unit
from cosim.time import HOUR, SECOND, Period

_SWITCHES = {"true": "1", "false": "0", "on": "1", "off": "0"}
_SILENT_ROWS = 10  # our assumption: a row that lasts this many usual ones may hide a gap


@dataclass(frozen=True)
class Signal:
    """One column over a run."""

    heading: str
    unit: str  # empty if the file names none
    values: Dated
    repairs: list[str] = field(default_factory=list)


class SignalReader:
    """Reads a table and its times once, and then any of its columns.

    Attributes:
        columns: The number of each column of numbers, by its heading.
        warnings: What was assumed of the whole table.
    """

    def __init__(self, keys: TableFile, period: Period, zone_stated: bool) -> None:
        self._keys = keys
        self._period = period
        self._zone_stated = zone_stated
        table = self._table = _switches_as_numbers(read_table(keys.file, keys.sheet))
        elapsed = elapsed_timeline(table, keys, period)
        hints = TimeHints(keys.timezone, period.zone, keys.date_order, keys.stamps)
        self._line = elapsed or read_timeline(table, hints)
        self._is_elapsed = elapsed is not None
        self.columns = _numeric_columns(table, self._line.columns)
        self.warnings = self._line.warnings + self._long_holds()
        self._units = {
            self._heading(name, "units"): _stated_unit(unit, ("units", name))
            for name, unit in keys.units.items()
        }
        self._meters = {self._heading(name, "meters") for name in keys.meters}
        joined = keys.interpolate
        names = self.columns if joined is True else joined or ()
        self._joined = {self._heading(name, "interpolate") for name in names} - self._meters
        if self._joined and (keys.repeat or self._line.undated):
            raise InputError(
                "a series that repeats in other years is not interpolated. Remove this key.",
                key=("interpolate",),
            )
        if self._is_elapsed:
            self._check_elapsed()

    def read(self, heading: str) -> Signal:
        """Raises `InputError` for a column that cannot serve the whole run."""
        keys = self._keys
        line = self._line
        index = self.columns[heading]
        unit = self._units.get(heading) or column_unit(self._table, index)
        values = read_numbers(self._table, index, keys.decimal)[line.rows]
        rows = Column(
            self._table, index, AS_WRITTEN, line, line.rows, line.starts, line.ends, values, []
        )
        rows = repair.without_impossible(rows, plausible=np.inf)
        column = _after_jumps(rows) if self._is_elapsed else once_each(rows)
        if heading in self._meters:
            column = self._metered(column, unit)
            unit = "kW"
        dated, repairs = completed(column, keys, self._period).over(self._period, self._zone_stated)
        if heading in self._joined:
            dated = Dated(_interpolated(rows, self._period))
        return Signal(heading, unit, dated, repairs)

    def _heading(self, name: str, key: str) -> str:
        if heading := find_heading(name, self.columns):
            return heading
        raise InputError(
            f"{self._table.name} has no column of numbers '{name}'. {suggest(name, self.columns)}",
            key=(key,),
        )

    def _metered(self, column: Column, unit: str) -> Column:
        energy = find_unit(unit)
        if not (energy and energy.energy):
            raise InputError(
                f"{self._table.name}, {self._table.title(column.index)} is not in a unit of "
                "energy, such as kWh. State one under 'units', or take the column off 'meters'.",
                key=("meters",),
            )
        meter = MeterFile.model_construct(file=self._keys.file, max_gap=self._keys.max_gap)
        return as_power(replace(column, unit=energy), meter)[0]

    def _long_holds(self) -> list[str]:
        """Where rows have no fixed step, a logger's silence looks like a value that holds."""
        line = self._line
        lengths = line.ends - line.starts
        longest = int(lengths.argmax())
        if line.even or lengths[longest] <= self._keys.max_gap + _SILENT_ROWS * np.median(lengths):
            return []
        return [
            f"{self._table.place(int(line.rows[longest]))}: this row lasts "
            f"{lengths[longest] / HOUR:.4g} h, far longer than the others. Are rows missing?"
        ]

    def _check_elapsed(self) -> None:
        period = self._period
        line = self._line
        if self._keys.repeat:
            raise InputError("a file with no dates cannot repeat by them.", key=("repeat",))
        if line.starts[0] > period.start or line.ends[-1] < period.end:
            first_s, last_s, run_s = (
                (instant - period.start) / SECOND
                for instant in (line.starts[0], line.ends[-1], period.end)
            )
            raise InputError(
                f"{self._table.name} covers {first_s:.10g} to {last_s:.10g} s, but the run is from "
                f"0 to {run_s:.10g} s. Add rows at its start and its end, or shorten it.",
                key=("file",),
            )


def find_heading(name: str, headings: Iterable[str]) -> str | None:
    """The heading that is `name`, or the only one that is `name` and a unit in brackets."""
    fitting = [heading for heading in headings if name in (heading, without_unit(heading))]
    if name in fitting:
        return name
    return fitting[0] if len(fitting) == 1 else None


def _stated_unit(text: str, key: Key) -> str:
    if unit := spelt_unit(text):
        return unit
    raise InputError(f"the unit '{text}' is unknown. Write one such as degC, kW or m3/h.", key=key)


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


def _interpolated(rows: Column, period: Period) -> Steps:
    """The mean in each step of the straight lines between the rows' times."""
    known = rows.select(~np.isnan(rows.values))
    times = known.ends if rows.timeline.closing else known.starts
    edges = period.start + period.step * np.arange(period.steps + 1)
    return Steps(edges, line_means(times, known.values, edges))
