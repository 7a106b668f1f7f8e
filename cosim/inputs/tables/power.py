"""Mean power from a meter's file, which holds power, energy per interval or a running total."""

from dataclasses import replace

import numpy as np

from cosim.errors import InputError
from cosim.inputs.tables import repair
from cosim.inputs.tables.cells import words
from cosim.inputs.tables.column import Column, read_column
from cosim.inputs.tables.series import Series, completed
from cosim.inputs.tables.settings import MeterFile
from cosim.time import HOUR, Period

_REGISTER = {"register", "cumulative", "cumulated", "accumulated", "counter", "reading", "index"}
_REGISTER |= {"zahlerstand", "zaehlerstand", "stand", "meterstand", "lectura", "kumuliert"}
_STRAY_SHARE = 0.02  # of negative values; more are no accident
_PLAUSIBLE_KW = 30.0  # in any house, even one that is empty for most of the year
_MOST_KW = 1000.0


def read_power(settings: MeterFile, period: Period | None = None) -> tuple[Series, str]:
    """The power in kW, and which kind of reading the file holds."""
    column = read_column(settings, "load", period.zone if period else None)
    column, reading = as_power(column, settings)
    series = completed(_check_signs(column, settings.signed), settings, period)
    if series.mean > _MOST_KW:
        column.warnings.append(
            f"{column.table.name}: read in {column.unit.name}, the mean power is "
            f"{series.mean:,.0f} kW, which is unusual. Check 'unit' and 'reading'."
        )
    return series, reading


def as_power(column: Column, settings: MeterFile) -> tuple[Column, str]:
    """A meter's column in kW, with its gaps, and which kind of reading it held."""
    reading = _reading(column, settings)
    if reading == "register":
        column = _rises(repair.trimmed(repair.without_impossible(column), 0), settings.max_gap)
    elif not column.timeline.even:
        column = _with_silences_as_gaps(column, settings.max_gap)
    hours = (column.ends - column.starts) / HOUR if column.unit.energy else 1.0
    plausible = _PLAUSIBLE_KW * float(np.median(hours)) / column.unit.factor
    column = repair.without_impossible(column, plausible)
    power_kw = column.values * column.unit.factor * settings.factor / hours
    return replace(column, values=power_kw), reading


def _reading(column: Column, settings: MeterFile) -> str:
    unit = column.unit
    place = f"{column.table.name}, {column.table.title(column.index)}"
    if settings.reading and (settings.reading != "power") != unit.energy:
        raise InputError(
            f"{place} is in {unit.name}, which does not fit 'reading: {settings.reading}'. "
            "Change 'reading' or 'unit'.",
            key=("reading",),
        )
    if settings.reading or not unit.energy:
        return settings.reading or "power"
    values = column.values[~np.isnan(column.values)]
    changes = np.diff(values)
    rises = changes[changes > 0]
    falls = int((changes < 0).sum())
    named = bool(_REGISTER & set(words(column.table.headers[column.index])))
    if not len(rises) or falls > max(len(rises) / 5, 1) or not (named or len(rises) > 1):
        return "energy"
    high = np.median(values) > 50 * np.median(rises)
    steady = len(rises) > len(changes) / 10
    if named or (steady and (high or falls <= len(rises) / 100)):
        column.warnings.append(
            f"{place} keeps rising, so it is read as a meter's running total. "
            "Set 'reading' to energy if each row is the energy of its interval."
        )
        return "register"
    if steady:
        column.warnings.append(
            f"{place} is read as the energy of each interval, though it seldom falls. "
            "Set 'reading' to register if it is a total that starts again."
        )
    return "energy"


def _rises(column: Column, max_gap: int) -> Column:
    """The energy from each reading of a register to the next."""
    column = column.select(~np.isnan(column.values))
    values = column.values
    stray = np.zeros(len(column.values), bool)
    before = values[:-2]
    own = values[1:-1]
    after = values[2:]
    stray[1:-1] = (before <= after) & ((own < before) | (own > after))
    # Beside a stray reading its neighbour may look stray too: the one further off is.
    off = np.pad(np.abs(own - (before + after) / 2), 1) * stray
    stray &= (off >= np.roll(off, 1)) & (off > np.roll(off, -1))
    column = column.without(stray, "is out of line with the readings around it").select(~stray)
    if len(column.values) < 2:
        raise InputError(f"{column.place(0)}: a running total needs two readings. Add rows.")
    times = column.ends if column.timeline.closing else column.starts
    rises = replace(
        column.select(slice(1, None)),
        starts=times[:-1],
        ends=times[1:],
        values=np.diff(column.values),
    )
    lengths = np.diff(times)
    usual = np.median(lengths)
    late = (lengths > 1.5 * usual) & column.timeline.even
    silent = late & (lengths - usual > max_gap)
    if (spread := late & ~silent).any():
        rises.warnings.append(
            f"{rises.place(int(spread.argmax()))}: readings are missing before this one"
            f"{rises.others(spread)}. The energy is spread evenly over that time."
        )
    rises = replace(rises, values=np.where(silent, np.nan, rises.values))
    return rises.without(rises.values < 0, "is below the reading before it, as after a reset")


def _with_silences_as_gaps(column: Column, max_gap: int) -> Column:
    """A logger's value holds until its next, but not through a silence far longer than usual."""
    column.warnings.append(
        f"{column.table.name} has no fixed step, so each row lasts until the next."
    )
    lengths = column.ends - column.starts
    usual = int(np.median(lengths))
    silent = lengths > max_gap + 10 * usual
    if column.timeline.closing:
        return replace(column, starts=np.where(silent, column.ends - usual, column.starts))
    return replace(column, ends=np.where(silent, column.starts + usual, column.ends))


def _check_signs(column: Column, signed: bool) -> Column:
    negative = column.values < 0
    if negative.sum() <= max(_STRAY_SHARE * len(negative), 1) and not negative.all():
        return column.without(negative, "is negative")
    place = column.place(int(negative.argmax()))
    count = int(negative.sum())
    if np.nansum(column.values) < 0 and not (signed and (column.values > 0).any()):
        raise InputError(
            f"{place}: the values are negative on the whole. Set 'factor' to -1 if the meter "
            "counts the other way.",
            key=("factor",),
        )
    if signed:
        column.warnings.append(
            f"{place}: {count} values are negative, and are kept as power fed back. If the meter "
            "is net of PV, remove the scenario's own PV."
        )
        return column
    column.warnings.append(f"{place}: {count} values are negative, and are read as zero.")
    return replace(column, values=np.where(negative, 0.0, column.values))
