"""Weather as a table of the user's own, with a time and a heading over each quantity."""

import dataclasses
import datetime as dt
import re

import numpy as np

from cosim.errors import InputError, suggest
from cosim.inputs.tables.numbers import read_numbers, units_in_cells
from cosim.inputs.tables.table import Table
from cosim.inputs.tables.timeline import TimeHints, read_timeline
from cosim.inputs.tables.zones import offsets_at
from cosim.inputs.weather.headings import HEADINGS, Unit, mentions
from cosim.inputs.weather.reading import Column, Location, Quantity, Reading
from cosim.inputs.weather.settings import ColumnKey, WeatherSettings
from cosim.inputs.weather.titles import stated_clock, stated_site, stated_unit
from cosim.plain import Floats
from cosim.time import DAY, HOUR

_FORMATS = "EPW, TMY3, PVGIS, NSRDB, Modelica, DWD TRY or KNMI"

# Our assumptions.
_ONLY_FAHRENHEIT = (55.0, 99.0)  # readings that make sense in no other unit
_OFTEN = 0.02  # as a share of the rows


def read_plain_table(table: Table, settings: WeatherSettings, zone: dt.tzinfo | None) -> Reading:
    """`zone` is assumed for times that name none. Readings are taken at their row's time."""
    clock = stated_clock(table)
    timezone = settings.timezone or clock.timezone
    stamps = settings.stamps or clock.stamps
    untitled = dataclasses.replace(table, notes=[]) if clock.timezone else table  # no second say
    times = read_timeline(untitled, TimeHints(timezone, zone, settings.date_order, stamps))
    step = int(np.median(times.ends - times.starts))
    order = np.argsort(times.rows)  # the file's own, which alone joins the months of a typical year
    rows = times.rows[order]
    starts = (times.ends - step if times.closing else times.starts)[order]

    warnings = list(times.warnings)
    columns: dict[Quantity, Column] = {}
    for key, heading in HEADINGS.items():
        if (index := _find(table, key, settings, times.columns)) is not None:
            values = read_numbers(table, index, settings.decimal)[rows]
            unit = _unit(table, index, key, values, warnings)
            factor = unit.factor * (HOUR / step if unit.per_row else 1.0)
            columns[heading.quantity] = Column(table.title(index), (values - unit.zero) * factor)
    _demand(table, "temperature", columns, times.columns)
    if not {Quantity.DNI_W_M2, Quantity.DHI_W_M2} <= columns.keys():
        _demand(table, "ghi", columns, times.columns)
    standard = int(offsets_at(starts[0] + np.array([0, 182 * DAY]), times.zone).min())
    latitude, longitude, elevation_m = stated_site(table)
    return Reading(
        "plain table",
        Location(latitude, longitude, elevation_m, standard / HOUR or None),
        starts + standard,
        standard,
        np.array(table.lines)[rows],
        columns,
        read_after=step // 2 if clock.means else step if times.closing else 0,
        any_year=times.undated,
        has_years=not times.undated,
        warnings=warnings,
    )


def _find(table: Table, key: ColumnKey, settings: WeatherSettings, times: list[int]) -> int | None:
    free = {index: header for index, header in enumerate(table.headers) if index not in times}
    if key in settings.columns:
        return _named(table, key, settings.columns[key])
    heading = HEADINGS[key]
    taken = {_named(table, k, n) for k, n in settings.columns.items()}
    found = [
        index
        for index, header in free.items()
        if mentions(header, heading.names) and not mentions(header, heading.unless)
        if index not in taken
    ]
    if len(found) > 1:
        raise InputError(
            f"{table.name}: the {heading.quantity.label} may be in "
            f"{' or '.join(map(table.title, found))}. Set weather.columns.{key} to one of them.",
            key=("columns",),
        )
    return found[0] if found else None


def _demand(table: Table, key: ColumnKey, found: dict[Quantity, Column], times: list[int]) -> None:
    heading = HEADINGS[key]
    if heading.quantity not in found:
        others = (h for index, h in enumerate(table.headers) if h and index not in times)
        raise InputError(
            f"{table.name} is not an {_FORMATS} file, and as a plain table it has no heading for "
            f"the {heading.quantity.label} (its headings: {', '.join(others)[:200] or 'none'}). "
            f"Name that column '{key} ({heading.units[0].name})', or set weather.columns.{key}."
        )


def _named(table: Table, key: ColumnKey, wanted: str) -> int:
    """By whole heading, by number from 1, or by a part of one heading alone."""
    headers = [header.casefold() for header in table.headers]
    name = wanted.strip().casefold()
    if headers.count(name) == 1:
        return headers.index(name)
    if name.isdecimal() and 1 <= int(name) <= len(headers):
        return int(name) - 1
    if len(partly := [index for index, header in enumerate(headers) if name in header]) == 1:
        return partly[0]
    raise InputError(
        f"{table.name} has no single column '{wanted}'. {suggest(wanted, table.headers)}",
        key=("columns", key),
    )


def _unit(table: Table, index: int, key: ColumnKey, values: Floats, warnings: list[str]) -> Unit:
    """The unit in the heading, the cells or a legend; else the usual one, with a warning."""
    units = HEADINGS[key].units
    quantity = HEADINGS[key].quantity
    typed = list(units_in_cells(table, index))
    text = " ".join([table.headers[index], *typed])
    named = [unit for unit in units if mentions(text, unit.pattern)]
    legend = "" if named else stated_unit(table, index)
    named = named or [unit for unit in units if mentions(legend, unit.pattern)]
    if len(named) == 1:
        return named[0]
    bracketed = re.findall(r"[\[(]([^\])]{2,})[\])]$", table.headers[index])
    unknown = legend or (bracketed and not mentions(bracketed[0], r"\d+ ?m|mean|average|avg"))
    if named or typed or unknown or (key == "temperature" and _like_fahrenheit(values)):
        raise InputError(
            f"{table.name}: the unit of {table.title(index)} is not clear. Give one of "
            f"{', '.join(unit.name for unit in units)} in its heading."
        )
    unit = _likely_unit(units, quantity, values[~np.isnan(values)])
    warnings.append(f"{table.title(index)} names no unit; {unit.name} is assumed")
    return unit


def _like_fahrenheit(values: Floats) -> bool:
    """Often too hot for °C, but neither in kelvin nor a missing-value code such as 99.9."""
    low, high = _ONLY_FAHRENHEIT
    return bool(np.mean((values > low) & (values < high)) > _OFTEN)


def _likely_unit(units: tuple[Unit, ...], quantity: Quantity, values: Floats) -> Unit:
    """Kelvin and hectopascals give themselves away by their size."""
    usual = float(np.median(values)) if values.size else 0.0
    possible = [
        u for u in units if quantity.lowest <= (usual - u.zero) * u.factor <= quantity.highest
    ]
    return possible[0] if len(possible) == 1 else units[0]
