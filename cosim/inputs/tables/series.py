"""A column as a series with no holes, and the series of prices and CO₂ intensities."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from cosim.errors import InputError
from cosim.inputs.tables import repair
from cosim.inputs.tables.column import Column, read_column
from cosim.inputs.tables.dated import Dated, check_coverage
from cosim.inputs.tables.settings import SeriesFile, TableKeys
from cosim.inputs.tables.steps import Steps
from cosim.inputs.tables.units import USUAL_KG, USUAL_PRICES, Quantity
from cosim.time import DAY, HOUR, Period, to_local, wall_clock


@dataclass(frozen=True)
class Series:
    """In a price per kWh, kg/kWh or kW, or as the file gives it."""

    steps: Steps
    column: Column  # the rows that are used, in that same unit
    settings: TableKeys

    @property
    def mean(self) -> float:
        """Over time, of the values that the file gives."""
        column = self.column.select(~np.isnan(self.column.values))
        return float(np.average(column.values, weights=column.ends - column.starts))

    def over(self, period: Period, zone_stated: bool) -> tuple[Dated, list[str]]:
        """The series as a run samples it, and all warnings. It must cover the run."""
        line = self.column.timeline
        name = self.column.table.name
        first_day = to_local(self.steps.start + HOUR, line.zone).toordinal()
        repeat = self.settings.repeat or ("by_date" if line.undated else None)
        dated = Dated(self.steps, repeat, first_day)
        try:
            return dated, self.column.warnings + check_coverage(dated, name, period)
        except InputError as error:
            ours, theirs = (to_local(period.start, z).utcoffset() for z in (period.zone, line.zone))
            if zone_stated or ours == theirs:
                raise
            hint = f"The run's clock is {period.zone}; time.timezone sets another."
            raise InputError(f"{error} {hint}", key=error.key) from error


def completed(column: Column, settings: TableKeys, period: Period | None) -> Series:
    """Fill the short gaps of a column, and refuse long ones that a run would meet."""
    needed = None if settings.repeat or column.timeline.undated else period
    column = repair.unbroken(repair.trimmed(column, settings.max_gap), settings.max_gap, needed)
    return Series(repair.filled(column), column, settings)


def read_rates(settings: SeriesFile, quantity: Quantity, period: Period | None = None) -> Series:
    """Prices per kWh, or kg of CO₂ per kWh."""
    column = repair.without_impossible(
        read_column(settings, quantity, period.zone if period else None)
    )
    if quantity == "co2":
        column = column.without(column.values < 0, "is negative")
    if not column.timeline.even:
        column = _with_last_change_held(column, None if settings.repeat else period)
    series = completed(replace(column, values=column.values * column.unit.factor), settings, period)
    usual = USUAL_KG if quantity == "co2" else USUAL_PRICES.get(column.unit.currency)
    size = float(np.abs(series.steps.values).mean())
    if usual and size and not usual[0] < size < usual[1]:
        column.warnings.append(
            f"{column.table.name}: read in {column.unit.name}, the values come to about "
            f"{size:.3g}{' kg' * (quantity == 'co2')} per kWh, which is unusual. Check 'unit'."
        )
    return series


def _with_last_change_held(column: Column, period: Period | None) -> Column:
    """The last change point holds for the rest of its day, and of a run that has begun by then."""
    zone = column.timeline.zone
    ends = column.ends.copy()
    last_day = to_local(int(ends[-1]) - 1, zone).date()
    ends[-1] = wall_clock(last_day + dt.timedelta(days=1), 0, zone)
    if period and period.start < ends[-1]:
        ends[-1] = max(ends[-1], period.end + DAY)
    column.warnings.append(
        f"{column.table.name} has no fixed step, so each value holds until the next, and the "
        f"last until {column.clock(ends[-1])}."
    )
    return replace(column, ends=ends)
