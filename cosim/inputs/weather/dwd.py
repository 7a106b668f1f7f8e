"""The test reference years (TRY) of the Deutscher Wetterdienst, editions of 2011 and 2016."""

import math
import re

import numpy as np

from cosim.errors import InputError
from cosim.inputs.weather import lines as text_lines
from cosim.inputs.weather.lines import column_of, data_rows, find_line, split_lines
from cosim.inputs.weather.reading import Column, Location, Quantity, Reading
from cosim.time import HOUR

_NEEDED = {"MM", "DD", "HH", "t", "B", "D"}
_HEADINGS = {
    Quantity.TEMPERATURE_C: ("t", 1.0),
    Quantity.HUMIDITY_PCT: ("RF", 1.0),
    Quantity.PRESSURE_PA: ("p", 100.0),
    Quantity.WIND_M_S: ("WG", 1.0),
    Quantity.CLOUD_TENTHS: ("N", 10 / 8),
    Quantity.INFRARED_W_M2: ("A", 1.0),
    Quantity.DHI_W_M2: ("D", 1.0),
}

# EPSG:3034, the Lambert conformal conic projection of Europe on the GRS 80 ellipsoid.
_RADIUS_M = 6_378_137.0
_ECCENTRICITY = 0.0818191910428
_PARALLELS_DEG = (35.0, 65.0)
_ORIGIN_DEG = (52.0, 10.0)  # north and east
_ORIGIN_M = (4_000_000.0, 2_800_000.0)  # false easting and northing


def read_reference_year(name: str, text: str) -> Reading:
    """Each row is the hour that ends at HH in Central European Time. B is beam on the level."""
    lines = split_lines(text.replace(";", " "), " ")
    top = find_line(name, lines, lambda line: set(line.cells) >= _NEEDED, "the line of headings")
    headings = lines[top].cells
    rows = data_rows(name, lines[top + 1 :])
    for row in rows:
        if len(row.cells) != len(headings):
            raise InputError(
                f"{name}:{row.number}: this row has {len(row.cells)} values under "
                f"{len(headings)} headings. Complete the row, or delete it."
            )
    values = {heading: column_of(rows, index) for index, heading in enumerate(headings)}
    columns = {
        quantity: Column(f"column '{heading}'", values[heading] * factor)
        for quantity, (heading, factor) in _HEADINGS.items()
        if heading in values
    }
    columns[Quantity.GHI_W_M2] = Column("columns 'B' and 'D'", values["B"] + values["D"])
    year = np.full(len(rows), 2024.0)
    minute = np.zeros(len(rows))
    fields = [year, values["MM"], values["DD"], values["HH"], minute]
    return Reading(
        "DWD test reference year",
        _location("\n".join(" ".join(line.cells) for line in lines[:top])),
        text_lines.clock_times(name, rows, fields) - HOUR,
        HOUR,
        text_lines.line_numbers(rows),
        columns,
        any_year=True,
        has_years=False,
    )


def _location(header: str) -> Location:
    height = re.search(r"(-?\d+) Meter \S+ber NN", header)
    elevation_m = float(height[1]) if height else None
    if grid := re.search(r"(?s)Rechtswert : (\d{7}) .*Hochwert : (\d{7}) ", header):
        return Location(*from_lambert(float(grid[1]), float(grid[2])), elevation_m, 1.0)
    if angles := re.search(r"Lage: (\d+)\D+(\d+)'N\D+(\d+)\D+(\d+)'O", header):
        north, north_min, east, east_min = map(float, angles.groups())
        return Location(north + north_min / 60, east + east_min / 60, elevation_m, 1.0)
    return Location(elevation_m=elevation_m, utc_offset_h=1.0)


def from_lambert(east_m: float, north_m: float) -> tuple[float, float]:
    """Latitude and longitude (Snyder, Map Projections: A Working Manual, 1987, chapter 15)."""
    first, second = (math.radians(parallel) for parallel in _PARALLELS_DEG)
    cone = math.log(_m(first) / _m(second)) / math.log(_t(first) / _t(second))
    scale_m = _RADIUS_M * _m(first) / (cone * _t(first) ** cone)
    x = east_m - _ORIGIN_M[0]
    y = scale_m * _t(math.radians(_ORIGIN_DEG[0])) ** cone - (north_m - _ORIGIN_M[1])
    t = (math.hypot(x, y) / scale_m) ** (1 / cone)
    latitude = 0.0
    for _ in range(5):
        latitude = math.pi / 2 - 2 * math.atan(t * _flattening(latitude))
    return math.degrees(latitude), _ORIGIN_DEG[1] + math.degrees(math.atan2(x, y) / cone)


def _m(latitude: float) -> float:
    return math.cos(latitude) / math.sqrt(1 - (_ECCENTRICITY * math.sin(latitude)) ** 2)


def _t(latitude: float) -> float:
    return math.tan(math.pi / 4 - latitude / 2) / _flattening(latitude)


def _flattening(latitude: float) -> float:
    sine = _ECCENTRICITY * math.sin(latitude)
    return math.pow((1 - sine) / (1 + sine), _ECCENTRICITY / 2)
