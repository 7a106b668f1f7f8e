"""A building's measurements, from a table to hourly means in °C and W."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.fit.sky import beam_and_cooling
from cosim.inputs.tables.column import Column
from cosim.inputs.tables.heading_units import spelt_unit
from cosim.inputs.tables.numeric_columns import NumericColumns
from cosim.inputs.tables.power import as_power
from cosim.inputs.tables.settings import MeterFile, TableKeys
from cosim.inputs.tables.units import find_unit
from cosim.plain import Floats, Instants
from cosim.time import DAY, HOUR, Period, to_local, wall_clock
from cosim.units import conversion

Mask = NDArray[np.bool_]

# Our assumptions.
_INDOOR_RANGE_C = (0.0, 45.0)
_OUTDOOR_RANGE_C = (-60.0, 55.0)
_SPIKE_K = 5.0  # a lone indoor reading this far from both its neighbours is a fault
_STUCK_H = 24  # of one value, from a thermometer that otherwise changes
_LIVELY_SHARE = 0.9  # of the rows, in which such a thermometer changes
_BRIDGED_H = 3  # temperatures and sunshine are interpolated over gaps up to this long
_LEAST_COVER = 0.75  # of an hour, for its mean heat to count
_WATTS_FROM = 100.0  # a mean heat with no unit: houses take 0.1 to 100 kW
_PEAK_SUN_W_M2 = (50.0, 1500.0)
_LONGEST_SKY_ROW = 3 * HOUR  # longer rows do not show the sun's course
_MOST_HOURS = 5 * 8784

# A file whose time is in seconds has no dates, and is taken to start in midwinter.
_UNDATED = Period(wall_clock(dt.date(2025, 1, 1), 0, dt.UTC), HOUR, 24, dt.UTC)


@dataclass(frozen=True)
class Headings:
    """The columns to read. Several of heat are summed."""

    indoor: str
    heat: Sequence[str]
    outdoor: str
    sun: str | None = None
    heat_unit: str | None = None


@dataclass(frozen=True)
class Measurements:
    """Hourly means. Gaps are interpolated, and `usable` is false in them."""

    indoor_c: Floats
    heat_w: Floats
    outdoor_c: Floats
    sun: Floats  # zeros, if none was measured
    beam: Floats  # the course of direct sunshine, with the same mean
    sky_cooling: Floats  # the long-wave loss, over that under usual clouds
    usable: Mask
    start: dt.datetime  # on the local clock
    row_h: float = 1.0  # the file's usual spacing
    is_sun_in_w_m2: bool = True
    warnings: list[str] = field(default_factory=list)

    def first(self, hours: int) -> "Measurements":
        names = ("indoor_c", "heat_w", "outdoor_c", "sun", "beam", "sky_cooling", "usable")
        return replace(self, **{name: getattr(self, name)[:hours] for name in names})


def read_measurements(keys: TableKeys, headings: Headings) -> Measurements:
    """Raises `InputError` for a column that is missing, or is not what it is given as."""
    reader = _Reader(keys)
    named = [headings.indoor, *headings.heat, headings.outdoor, *filter(None, [headings.sun])]
    found = [reader.columns.heading(name) for name in named]
    if twice := [heading for heading in found if found.count(heading) > 1]:
        raise InputError(f"the column '{twice[0]}' is named twice. Give each quantity its own.")
    indoor_c = reader.temperature_c(headings.indoor, is_indoors=True)
    outdoor_c = reader.temperature_c(headings.outdoor, is_indoors=False)
    heat_w = np.sum([reader.heat_w(name, headings.heat_unit) for name in headings.heat], axis=0)
    sun, is_in_w_m2 = reader.sun(headings.sun) if headings.sun else (np.zeros_like(heat_w), False)
    series = np.array([indoor_c, heat_w, outdoor_c, sun])
    usable: Mask = ~np.isnan(series.sum(axis=0))
    if not usable.any():
        raise InputError(f"{keys.file.name} has no hour with a value in every column. Check it.")
    first, last = np.flatnonzero(usable)[[0, -1]]
    span = slice(first, last + 1)
    indoor_c, heat_w, outdoor_c, sun = (_interpolated(values)[span] for values in series)
    beam, sky_cooling = sun, np.ones_like(sun)
    if is_in_w_m2 and sun.any() and reader.row <= _LONGEST_SKY_ROW:
        beam, sky_cooling = beam_and_cooling(sun, reader.edges[span])
    return Measurements(
        indoor_c,
        heat_w,
        outdoor_c,
        sun,
        beam,
        sky_cooling,
        usable[span],
        to_local(int(reader.edges[first]), reader.columns.timeline.zone),
        reader.row / HOUR,
        is_in_w_m2,
        list(dict.fromkeys(reader.warnings)),
    )


class _Reader:
    """Gives each column as hourly means, with NaN in its gaps."""

    def __init__(self, keys: TableKeys) -> None:
        self._keys = keys
        self.columns = NumericColumns(keys, _UNDATED)
        line = self.columns.timeline
        name = self.columns.table.name
        # All columns share the file's clock, so its zone does not matter.
        self.warnings = [text for text in line.warnings if "names no time zone" not in text]
        self.row = int(np.median(line.ends - line.starts))
        if self.row > DAY + HOUR:
            raise InputError(f"{name} has rows of {self.row / DAY:.3g} days. Give hourly rows.")
        hours = -((line.starts[0] - line.ends[-1]) // HOUR)
        if hours > _MOST_HOURS:
            raise InputError(f"{name} spans over five years. Cut it to one heating season.")
        self.edges: Instants = line.starts[0] + HOUR * np.arange(hours + 1)

    def temperature_c(self, name: str, is_indoors: bool) -> Floats:
        column, unit, place = self._column(name)
        try:
            factor, offset = conversion(unit, "degC")
        except InputError:
            raise InputError(f"{place} is in {unit}, which is no temperature.") from None
        column = replace(column, values=column.values * factor + offset)
        low_c, high_c = _INDOOR_RANGE_C if is_indoors else _OUTDOOR_RANGE_C
        usual_c = np.nanmedian(column.values)
        if not low_c < usual_c < high_c:
            raise InputError(
                f"{place} comes to about {usual_c:.0f} °C, which is no "
                f"{'indoor' if is_indoors else 'outdoor'} temperature. Check the column, or end "
                "its heading in its unit, such as (°F) or (K)."
            )
        column = column.without((column.values <= low_c) | (column.values > high_c), "is a fault")
        column = column.without(_stuck(column), "stays the same for a day or more")
        if is_indoors:
            column = column.without(_spikes(column.values), "is out of line with its neighbours")
        return self._bridged(self._hourly(column, least_cover=0.0))

    def heat_w(self, name: str, stated_unit: str | None) -> Floats:
        column, unit, place = self._column(name)
        if not (unit := stated_unit or unit):
            unit = "W" if np.nanmean(column.values) > _WATTS_FROM else "kW"
            self.warnings.append(
                f"{place} names no unit, and is read in {unit}. If that is wrong, so is the heat "
                "loss: give --heat-unit."
            )
        metered = find_unit(spelt_unit(unit) or unit)
        if metered is None or metered.quantity != "load":
            raise InputError(f"{place}: {unit} is no unit of heat. Give --heat-unit W, kW or kWh.")
        meter = MeterFile.model_construct(file=self._keys.file, max_gap=_BRIDGED_H * HOUR)
        column, _ = as_power(replace(column, unit=metered), meter)
        return 1000 * self._hourly(column, _LEAST_COVER)

    def sun(self, name: str) -> tuple[Floats, bool]:
        """Any measure of sunshine serves, such as a PV system's power. True if it is in W/m²."""
        column, unit, _ = self._column(name)
        sun = np.maximum(self._bridged(self._hourly(column, least_cover=0.0)), 0.0)
        try:
            sun *= conversion(unit, "W/m2")[0]
        except InputError:
            return sun, False
        return sun, bool(_PEAK_SUN_W_M2[0] < np.nanmax(sun) < _PEAK_SUN_W_M2[1])

    def _column(self, name: str) -> tuple[Column, str, str]:
        """A column, its unit, and its place for a message."""
        heading = self.columns.heading(name)
        column = self.columns.once_each(self.columns.rows(heading))
        place = f"{column.table.name}, {column.table.title(column.index)}"
        if np.isnan(column.values).all():
            raise InputError(f"{place} holds no usable value. Check the file.")
        return column, self.columns.unit(heading), place

    def _hourly(self, column: Column, least_cover: float) -> Floats:
        self.warnings += column.warnings
        known = column.select(~np.isnan(column.values))
        if not len(known.values):
            return np.full(len(self.edges) - 1, np.nan)
        # In a file with no fixed step, a logger's silence is a gap.
        lengths = np.minimum(known.ends - known.starts, self.row + _BRIDGED_H * HOUR)
        times = np.column_stack([known.starts, known.starts + lengths]).ravel() - self.edges[0]

        def in_each_hour(amounts: Floats) -> Floats:
            totals = np.repeat(np.append(0.0, np.cumsum(amounts)), 2)[1:-1]
            at_edges: Floats = np.interp(self.edges - self.edges[0], times, totals)
            return at_edges[1:] - at_edges[:-1]

        cover = in_each_hour(lengths / HOUR)
        sums = in_each_hour(known.values * lengths / HOUR)
        means: Floats = sums / np.where(cover > least_cover + 1e-6, cover, np.nan)
        return means

    @staticmethod
    def _bridged(values: Floats) -> Floats:
        known = np.flatnonzero(~np.isnan(values))
        bridged = values.copy()
        filled = _interpolated(values) if len(known) else values
        for gap in np.flatnonzero((np.diff(known) > 1) & (np.diff(known) <= _BRIDGED_H + 1)):
            hours = slice(known[gap], known[gap + 1])
            bridged[hours] = filled[hours]
        return bridged


def _interpolated(values: Floats) -> Floats:
    known = np.flatnonzero(~np.isnan(values))
    filled: Floats = np.interp(np.arange(len(values)), known, values[known])
    return filled


def _stuck(column: Column) -> Mask:
    """A coarse thermometer, or a perfect thermostat, repeats itself all the time, and is sound."""
    runs = np.append(0, np.cumsum(np.diff(column.values) != 0))
    rows = np.bincount(runs)
    is_long = (rows > 2) & (np.bincount(runs, column.ends - column.starts) >= _STUCK_H * HOUR)
    is_lively = (~is_long).sum() > _LIVELY_SHARE * max(rows[~is_long].sum(), len(runs) / 2)
    stuck: Mask = is_long[runs] & is_lively
    return stuck


def _spikes(values_c: Floats) -> Mask:
    rises_k = np.diff(values_c)
    is_peak = (rises_k[:-1] * rises_k[1:] < 0) & (
        np.abs([rises_k[:-1], rises_k[1:]]) > _SPIKE_K
    ).all(axis=0)
    return np.pad(is_peak, 1)[: len(values_c)]
