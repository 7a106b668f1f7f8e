"""EnergyPlus weather (EPW), and the Modelica tables (.mos) that are made from it."""

import dataclasses
import io
import re

import numpy as np

from cosim.errors import InputError
from cosim.inputs.weather import lines as text_lines
from cosim.inputs.weather.lines import Line, column_of, data_rows, find_line, numbers, split_lines
from cosim.inputs.weather.reading import Column, Location, Quantity, Reading
from cosim.plain import Floats, Instants
from cosim.time import DAY, HOUR, MINUTE, SECOND

_WIDTH = 35
_DATE_FIELDS = 5
_MOS_OFFSET = 5  # a .mos row has one time cell where an EPW row has five, and the source flags
_NEW_YEAR_2024 = 19723 * DAY
_NEW_YEAR_2025 = 20089 * DAY

# pvlib's names, and the fields' numbers. Every missing-value code is outside its quantity's range.
_FIELDS = {
    Quantity.TEMPERATURE_C: ("temp_air", 7),
    Quantity.DEW_POINT_C: ("temp_dew", 8),
    Quantity.HUMIDITY_PCT: ("relative_humidity", 9),
    Quantity.PRESSURE_PA: ("atmospheric_pressure", 10),
    Quantity.INFRARED_W_M2: ("ghi_infrared", 13),
    Quantity.GHI_W_M2: ("ghi", 14),
    Quantity.DNI_W_M2: ("dni", 15),
    Quantity.DHI_W_M2: ("dhi", 16),
    Quantity.WIND_M_S: ("wind_speed", 22),
    Quantity.CLOUD_TENTHS: ("opaque_sky_cover", 24),
}
_RADIATION = (Quantity.INFRARED_W_M2, Quantity.GHI_W_M2, Quantity.DNI_W_M2, Quantity.DHI_W_M2)


def read_energyplus(name: str, text: str) -> Reading:
    """Each row is the interval that ends at its hour, in local standard time."""
    lines = split_lines(text)
    top = find_line(name, lines, lambda line: line.cells[0].upper() == "LOCATION", "LOCATION")
    location = _location(name, lines[top])
    rows = data_rows(name, lines[top + 1 :])
    text_lines.check_width(name, rows, _WIDTH)
    warnings: list[str] = []
    starts, has_years, per_hour = _starts(name, rows, warnings)

    from pvlib.iotools import read_epw

    # pvlib ignores the minutes and cannot place an undated 29 February, so it gets no dates.
    body = (",".join(["2024,1,1,1,0", *text_lines.fit(row, _WIDTH)[_DATE_FIELDS:]]) for row in rows)
    header = ["LOCATION,,,,,,0,0,0,0", *["-"] * 7]
    frame, _ = read_epw(io.StringIO("\n".join([*header, *body])))
    # The format asks for Wh/m² per interval, but most writers give W/m². This column tells which.
    above = numbers(frame["etrn"])
    per_interval = per_hour > 1 and 1300 < above[above < 9999].max(initial=0) * per_hour < 1450
    columns = {
        quantity: Column(
            f"column {field}",
            numbers(frame[key]) * (per_hour if per_interval and quantity in _RADIATION else 1),
        )
        for quantity, (key, field) in _FIELDS.items()
    }
    reading = Reading(
        "EPW",
        location,
        starts,
        _utc_offset(location),
        text_lines.line_numbers(rows),
        columns,
        any_year=True,
        has_years=has_years,
        warnings=warnings,
    )
    return _as_pvgis(reading, "\n".join(line.text for line in lines[top : top + 8]))


def read_modelica(name: str, text: str) -> Reading:
    """Each row is the interval that ends at its time, in seconds of local standard time."""
    header = [line for line in text.split("\n")[:50] if "#LOCATION" in line.upper()]
    if not header:
        raise InputError(f"{name}: its #LOCATION line is missing. Convert the EPW file again.")
    location = _location(name, split_lines(header[0].strip().strip('"'), ",")[0])
    body = re.sub(r"(?m)^\W*(#|double|float).*$", "", text)
    rows = data_rows(name, split_lines(body, None if re.search("[\t,;]", body) else " "))
    seconds = column_of(rows, 0)
    if not (valid := np.abs(seconds) < 1e9).all():
        line = rows[int(valid.argmin())].number
        raise InputError(f"{name}:{line}: column 1 is not a time in seconds. Correct the row.")
    ends = np.round(seconds).astype(np.int64) * SECOND
    step = int(np.median(np.diff(np.sort(ends)).astype(float))) if ends.size > 1 else HOUR
    if ends.min() == 0 and ends.max() in (365 * DAY, 366 * DAY):
        rows = [row for row, end in zip(rows, ends, strict=True) if end]
        ends = ends[ends != 0]
    leap = ends.max() > 365 * DAY and np.ptp(ends) > 365 * DAY
    reading = Reading(
        "Modelica table",
        location,
        ends - step + (_NEW_YEAR_2024 if leap else _NEW_YEAR_2025),
        _utc_offset(location),
        text_lines.line_numbers(rows),
        {
            quantity: Column(
                f"column {field - _MOS_OFFSET}", column_of(rows, field - _MOS_OFFSET - 1)
            )
            for quantity, (_, field) in _FIELDS.items()
        },
        any_year=True,
        has_years=False,
    )
    return _as_pvgis(reading, "\n".join(text.split("\n", 12)[:12]))


def _location(name: str, line: Line) -> Location:
    """Counted from the end, because a place's name may hold a comma."""
    cells = line.cells[-4:]
    if len(line.cells) < 10 or not all(map(text_lines.is_number, cells)):
        raise InputError(
            f"{name}: the LOCATION line must have ten cells, and end in latitude, longitude, time "
            "zone and elevation. Correct that line."
        )
    latitude, longitude, offset_h, elevation_m = map(float, cells)
    if abs(offset_h) > 14:
        raise InputError(
            f"{name}: the LOCATION line gives a time zone of {offset_h:g} h. Correct that cell."
        )
    city = ", ".join(cell.strip() for cell in line.cells[1:-8])
    station = "" if city.lower() in ("unknown", "-") else city
    return Location(latitude, longitude, elevation_m, offset_h, station)


def _utc_offset(location: Location) -> int:
    return round((location.utc_offset_h or 0.0) * 60) * MINUTE


def _starts(name: str, rows: list[Line], warnings: list[str]) -> tuple[Instants, bool, int]:
    """The rows' starts, whether their years can be real, and the number of rows in an hour."""
    year, month, day, hour, minute = (column_of(rows, index) for index in range(_DATE_FIELDS))
    leap_days = (month == 2) & (day == 29)
    has_years = bool(((year >= 1800) & (year <= 2200)).all() and not (year[leap_days] % 4).any())
    if (hour == 0).any() and not (hour == 24).any():
        warnings.append("its hours run from 0 to 23, not 1 to 24, and are taken as starts")
        hour = hour + 1
    year = year if has_years else np.full(len(rows), 2024.0)
    hours = text_lines.clock_times(name, rows, [year, month, day, hour, np.zeros(len(rows))]) - HOUR
    per_hour = int(np.median(np.unique(hours, return_counts=True)[1]))
    if per_hour == 1 or np.sum(np.diff(hours) == 0) < len(rows) / 3:  # or the table is there twice
        return hours, has_years, 1
    return hours + _place_in_hour(hours, minute, per_hour) * (HOUR // per_hour), has_years, per_hour


def _place_in_hour(hours: Instants, minute: Floats, per_hour: int) -> Instants:
    """Writers stamp a row with its first minute, with its last, or not at all."""
    index = np.arange(hours.size)
    rank = index - np.maximum.accumulate(np.where(np.diff(hours, prepend=0) != 0, index, 0))
    if np.isnan(minute).any() or np.unique(minute % 60).size != per_hour:
        return np.asarray(rank % per_hour)
    places = np.floor(minute * per_hour / 60).astype(np.int64)
    ends = (minute == 60).any() or np.median(places[rank == 0]) == 1
    return np.asarray((places - ends) % per_hour)


def _as_pvgis(reading: Reading, header: str) -> Reading:
    """PVGIS names a local zone, but its hour 1 holds the readings of 00:00 UTC."""
    offset = re.search(r"(?i)Irradiance Time Offset \(h\):\s*(-?\d+\.?\d*)", header)
    if not offset and not re.search(r"(?i)LOCATION,unknown,.*ECMWF/ERA", header):
        return reading
    centre = HOUR + round(float(offset[1]) * 60) * MINUTE if offset else 0
    note = "PVGIS wrote it, so its rows are read as UTC, whatever zone its header names"
    return dataclasses.replace(
        reading,
        format=f"PVGIS typical year ({reading.format})",
        utc_offset=0,
        centre=centre,
        read_after=0,
        warnings=[*reading.warnings, note],
    )
