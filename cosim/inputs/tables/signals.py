"""Every column of a table as a signal over a run."""

from dataclasses import dataclass, field, replace

import numpy as np

from cosim.errors import InputError, Key
from cosim.inputs.tables.column import Column
from cosim.inputs.tables.dated import Dated
from cosim.inputs.tables.heading_units import spelt_unit
from cosim.inputs.tables.numeric_columns import NumericColumns
from cosim.inputs.tables.power import as_power
from cosim.inputs.tables.series import completed
from cosim.inputs.tables.settings import MeterFile, TableFile
from cosim.inputs.tables.steps import Steps, line_means
from cosim.inputs.tables.units import find_unit
from cosim.time import HOUR, SECOND, Period

_SILENT_ROWS = 10  # our assumption: a row that lasts this many usual ones may hide a gap


@dataclass(frozen=True)
class Signal:
    """One column over a run."""

    heading: str
    unit: str  # empty if the file names none
    values: Dated
    repairs: list[str] = field(default_factory=list)


class SignalReader:
    """Makes signals of a table's columns.

    Attributes:
        columns: The table's columns of numbers.
        warnings: What was assumed of the whole table.
    """

    def __init__(self, keys: TableFile, period: Period, zone_stated: bool) -> None:
        self._keys = keys
        self._period = period
        self._zone_stated = zone_stated
        self.columns = NumericColumns(keys, period)
        self._table = self.columns.table
        self._line = self.columns.timeline
        self.warnings = self._line.warnings + self._long_holds()
        self._units = {
            self._heading(name, "units"): _stated_unit(unit, ("units", name))
            for name, unit in keys.units.items()
        }
        self._meters = {self._heading(name, "meters") for name in keys.meters}
        joined = keys.interpolate
        names = self.columns.indices if joined is True else joined or ()
        self._joined = {self._heading(name, "interpolate") for name in names} - self._meters
        if self._joined and (keys.repeat or self._line.undated):
            raise InputError(
                "a series that repeats in other years is not interpolated. Remove this key.",
                key=("interpolate",),
            )
        if self.columns.is_elapsed:
            self._check_elapsed()

    def read(self, heading: str) -> Signal:
        """Raises `InputError` for a column that cannot serve the whole run."""
        keys = self._keys
        unit = self._units.get(heading) or self.columns.unit(heading)
        rows = self.columns.rows(heading)
        column = self.columns.once_each(rows)
        if heading in self._meters:
            column = self._metered(column, unit)
            unit = "kW"
        dated, repairs = completed(column, keys, self._period).over(self._period, self._zone_stated)
        if heading in self._joined:
            dated = Dated(_interpolated(rows, self._period))
        return Signal(heading, unit, dated, repairs)

    def _heading(self, name: str, key: str) -> str:
        try:
            return self.columns.heading(name)
        except InputError as error:
            raise InputError(str(error), key=(key,)) from None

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


def _stated_unit(text: str, key: Key) -> str:
    if unit := spelt_unit(text):
        return unit
    raise InputError(f"the unit '{text}' is unknown. Write one such as degC, kW or m3/h.", key=key)


def _interpolated(rows: Column, period: Period) -> Steps:
    """The mean in each step of the straight lines between the rows' times."""
    known = rows.select(~np.isnan(rows.values))
    times = known.ends if rows.timeline.closing else known.starts
    edges = period.start + period.step * np.arange(period.steps + 1)
    return Steps(edges, line_means(times, known.values, edges))
