"""The formats of the US National Renewable Energy Laboratory: TMY3 and NSRDB."""

import io
import itertools

from cosim.errors import InputError
from cosim.inputs.weather import lines as text_lines
from cosim.inputs.weather.lines import Line, data_rows, find_line, fit, numbers, split_lines
from cosim.inputs.weather.reading import Column, Location, Quantity, Reading
from cosim.time import HOUR, MINUTE

# Each column's heading, and the factor to the quantity's unit.
_TMY3 = {
    Quantity.TEMPERATURE_C: ("Dry-bulb (C)", 1),
    Quantity.DEW_POINT_C: ("Dew-point (C)", 1),
    Quantity.HUMIDITY_PCT: ("RHum (%)", 1),
    Quantity.PRESSURE_PA: ("Pressure (mbar)", 100),
    Quantity.WIND_M_S: ("Wspd (m/s)", 1),
    Quantity.CLOUD_TENTHS: ("OpqCld (tenths)", 1),
    Quantity.GHI_W_M2: ("GHI (W/m^2)", 1),
    Quantity.DNI_W_M2: ("DNI (W/m^2)", 1),
    Quantity.DHI_W_M2: ("DHI (W/m^2)", 1),
}
_NSRDB = {
    Quantity.TEMPERATURE_C: ("Temperature", 1),
    Quantity.DEW_POINT_C: ("Dew Point", 1),
    Quantity.HUMIDITY_PCT: ("Relative Humidity", 1),
    Quantity.PRESSURE_PA: ("Pressure", 100),
    Quantity.WIND_M_S: ("Wind Speed", 1),
    Quantity.GHI_W_M2: ("GHI", 1),
    Quantity.DNI_W_M2: ("DNI", 1),
    Quantity.DHI_W_M2: ("DHI", 1),
}
_SAM_HEADINGS = {  # the System Advisor Model's names for the same columns
    "tdry": "temperature",
    "tdew": "dew point",
    "rh": "relative humidity",
    "pres": "pressure",
    "wspd": "wind speed",
}
_NSRDB_TIME = ("Year", "Month", "Day", "Hour", "Minute")
_NSRDB_SITE = ("latitude", "longitude", "elevation", "time zone")


def read_typical(name: str, text: str) -> Reading:
    """TMY3: each row is the hour that ends at its time, in local standard time."""
    lines = split_lines(text)
    top = find_line(name, lines, lambda line: "MM/DD/YYYY" in line.cells[0].upper(), "the header")
    ends_of_titles = (line.cells[-4:] for line in reversed(lines[:top]) if len(line.cells) > 4)
    site = next((cells for cells in ends_of_titles if all(map(text_lines.is_number, cells))), None)
    if site is None:
        raise InputError(
            f"{name}: a line above the headings must end in time zone, latitude, longitude and "
            "elevation. Download the file again."
        )
    header = lines[top]
    rows = data_rows(name, lines[top + 1 :])
    text_lines.check_width(name, rows, len(header.cells))
    month, day, year, hour, minute = text_lines.fields_of(
        rows, r"(\d\d?)/(\d\d?)/(\d{4}) (\d\d?):(\d\d)", slice(2)
    )
    ends = text_lines.clock_times(name, rows, [year, month, day, hour, minute])

    # The sample weather comes this way, and a first run should not wait for pvlib's import.
    headings = [cell.lower() for cell in header.cells]
    columns = {
        quantity: Column(
            f"column '{heading}'",
            text_lines.column_of(rows, headings.index(heading.lower())) * factor,
        )
        for quantity, (heading, factor) in _TMY3.items()
        if heading.lower() in headings
    }
    zone_h, latitude, longitude, elevation_m = map(float, site)
    titles = next(line.cells for line in lines[:top] if line.cells[-4:] == site)
    station = ", ".join(cell.strip('" ') for cell in titles[1:-4])
    location = Location(latitude, longitude, elevation_m, zone_h, station)
    offset = round(zone_h * 60) * MINUTE
    return Reading(
        "TMY3", location, ends - HOUR, offset, text_lines.line_numbers(rows), columns, any_year=True
    )


def read_nsrdb(name: str, text: str) -> Reading:
    """Each row holds readings at its instant, on the clock that the header names."""
    lines = split_lines(text)
    top = find_line(name, lines, _is_nsrdb_header, "the line 'Year,Month,Day,...'")
    about: dict[str, str] = {}
    for names, values in itertools.pairwise(lines[:top]):
        if "latitude" in (keys := names.text.lower().split(",")):
            about = dict(zip(keys, values.cells, strict=False))
    if not all(text_lines.is_number(about.get(key, "")) for key in _NSRDB_SITE):
        raise InputError(
            f"{name}: the two lines above the headings must give Latitude, Longitude, Elevation "
            "and Time Zone. Download the file again."
        )
    latitude, longitude, elevation_m, clock_h = (float(about[key]) for key in _NSRDB_SITE)
    local_h = about.get("local time zone", "")
    local = float(local_h) if text_lines.is_number(local_h) else None
    headings = [_SAM_HEADINGS.get(cell.lower(), cell.lower()) for cell in lines[top].cells]
    rows = data_rows(name, lines[top + 1 :])
    text_lines.check_width(name, rows, len(headings))
    if "minute" not in headings:  # SAM's hourly files, whose rows start at their hour
        rows = [Line(row.number, [*fit(row, len(headings)), "30"]) for row in rows]
        headings.append("minute")
    fields = [text_lines.column_of(rows, headings.index(part.lower())) for part in _NSRDB_TIME]
    stamps = text_lines.clock_times(name, rows, fields)

    from pvlib.iotools import read_nsrdb_psm4

    # pvlib takes only whole-hour zones and whole metres, and no cell that is not a number.
    present = {q: heading for q, (heading, _) in _NSRDB.items() if heading.lower() in headings}
    places = [headings.index(heading.lower()) for heading in (*_NSRDB_TIME, *present.values())]
    cells = ([fit(row, len(headings))[place] for place in places] for row in rows)
    body = (",".join(c if text_lines.is_number(c) else "nan" for c in row) for row in cells)
    header = ["Latitude,Longitude,Elevation,Time Zone,Local Time Zone", "0,0,0,0,0"]
    clean = "\n".join([*header, ",".join([*_NSRDB_TIME, *present.values()]), *body])
    frame, _ = read_nsrdb_psm4(io.StringIO(clean), map_variables=False)
    # Hourly files are stamped at half past, in the middle of their hour.
    centre = 30 * MINUTE if (fields[-1] == 30).all() else 0
    return Reading(
        "NSRDB",
        Location(latitude, longitude, elevation_m, local),
        stamps - centre,
        round(clock_h * 60) * MINUTE,
        text_lines.line_numbers(rows),
        {
            quantity: Column(f"column '{heading}'", numbers(frame[heading]) * _NSRDB[quantity][1])
            for quantity, heading in present.items()
        },
        centre=centre,
    )


def _is_nsrdb_header(line: Line) -> bool:
    return {part.lower() for part in _NSRDB_TIME[:4]} <= {cell.lower() for cell in line.cells}
