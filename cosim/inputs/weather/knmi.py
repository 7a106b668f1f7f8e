"""Hourly observations (uurgegevens) of the Royal Netherlands Meteorological Institute."""

import csv
import re
from importlib import resources

import numpy as np

from cosim.errors import InputError
from cosim.inputs.weather import lines as text_lines
from cosim.inputs.weather.lines import Line, column_of, data_rows, find_line, split_lines
from cosim.inputs.weather.reading import Column, Location, Quantity, Reading
from cosim.time import HOUR

# Each column's heading, and the factor to the quantity's unit. P is left out: it is reduced to
# sea level.
_HEADINGS = {
    Quantity.TEMPERATURE_C: ("T", 0.1),
    Quantity.DEW_POINT_C: ("TD", 0.1),
    Quantity.HUMIDITY_PCT: ("U", 1.0),
    Quantity.WIND_M_S: ("FH", 0.1),
    Quantity.CLOUD_TENTHS: ("N", 10 / 8),
    Quantity.GHI_W_M2: ("Q", 10_000 / 3600),  # J/cm² in an hour
}


def read_observations(name: str, text: str) -> Reading:
    """Each row is the hour that ends at HH in UTC."""
    lines = split_lines(text)
    top = find_line(name, lines, _is_header, "the line '# STN,YYYYMMDD,HH,...'")
    headings = [cell.upper() for cell in lines[top].cells]
    if headings[2] not in ("HH", "H"):
        raise InputError(f"{name} holds daily values. Download KNMI's hourly ones (uurgegevens).")
    rows = data_rows(name, lines[top + 1 :])
    text_lines.check_width(name, rows, len(headings))
    stations = sorted({row.cells[0] for row in rows} - {""})
    if len(stations) != 1:
        raise InputError(
            f"{name} holds {len(stations)} stations ({', '.join(stations[:5])}). Keep only one."
        )
    fields = text_lines.fields_of(rows, r"(\d{4})(\d\d)(\d\d) (\d+)", slice(1, 3))
    columns = {
        quantity: Column(f"column '{heading}'", column_of(rows, headings.index(heading)) * factor)
        for quantity, (heading, factor) in _HEADINGS.items()
        if heading in headings
    }
    if cloud := columns.get(Quantity.CLOUD_TENTHS):
        np.minimum(cloud.values, 10.0, out=cloud.values)  # 9 eighths: the sky is hidden, by fog
    return Reading(
        "KNMI hourly observations",
        _location(stations[0], "\n".join(" ".join(line.cells) for line in lines[:top])),
        text_lines.clock_times(name, rows, [*fields, np.zeros(len(rows))]) - HOUR,
        0,
        text_lines.line_numbers(rows),
        columns,
    )


def _is_header(line: Line) -> bool:
    return len(line.cells) > 2 and line.text.upper().lstrip("# ").startswith("STN,YYYYMMDD")


def _location(station: str, header: str) -> Location:
    """Selections list their stations in the header; the ten-year files do not."""
    figure = r"\s+(-?\d+\.\d+)"
    if listed := re.search(rf"(?m)^#\s*{re.escape(station)}:?{figure * 3}", header):
        return Location(float(listed[2]), float(listed[1]), float(listed[3]), 1.0)
    table = (resources.files(__package__) / "knmi-stations.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(line for line in table.splitlines() if not line.startswith("#")):
        if row["station"] == station:
            north, east, up = (float(row[key]) for key in ("latitude", "longitude", "elevation_m"))
            return Location(north, east, up, utc_offset_h=1.0)
    return Location(utc_offset_h=1.0)
