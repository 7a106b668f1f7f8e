"""PVGIS's typical years and hourly series, as CSV and JSON. All rows are stamped in UTC."""

import io
import json
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cosim.errors import InputError
from cosim.inputs.weather import lines as text_lines
from cosim.inputs.weather.lines import Line, data_rows, find_line, numbers, split_lines
from cosim.inputs.weather.reading import Column, Location, Quantity, Reading
from cosim.plain import Instants
from cosim.time import HOUR, MINUTE

_HEADINGS = {
    Quantity.TEMPERATURE_C: "T2m",
    Quantity.HUMIDITY_PCT: "RH",
    Quantity.PRESSURE_PA: "SP",
    Quantity.WIND_M_S: "WS10m",
    Quantity.INFRARED_W_M2: "IR(h)",
    Quantity.GHI_W_M2: "G(h)",
    Quantity.DNI_W_M2: "Gb(n)",
    Quantity.DHI_W_M2: "Gd(h)",
    Quantity.IN_PLANE_W_M2: "G(i)",
}
_PARTS = ("gb(i)", "gd(i)", "gr(i)")
_STAMP = r"(\d{4})(\d\d)(\d\d):(\d\d)(\d\d)"


@dataclass(frozen=True)
class _Header:
    location: Location
    typical: bool
    offset_h: float  # of a typical year's irradiance, after its stamps
    slope_deg: float | None  # None for a plane that tracks the sun
    azimuth_deg: float | None  # from south, west positive


def read_csv(name: str, text: str) -> Reading:
    """Read here, because pvlib's readers go by line counts and stop at any damaged cell."""
    lines = split_lines(text)
    top = find_line(name, lines, _is_header, "the line of headings that starts with 'time'")
    about = "\n".join(" ".join(line.cells) for line in lines[:top])

    def stated(label: str) -> float | None:
        match = re.search(rf"(?im)^{label}[^:\n]*:\s*(-?\d+\.?\d*)", about)
        return float(match[1]) if match else None

    location = Location(stated("latitude"), stated("longitude"), stated("elevation"))
    typical = "utc" in lines[top].cells[0].lower()
    offset_h = stated("irradiance time offset") or 0.0
    header = _Header(location, typical, offset_h, stated("slope"), stated("azimuth"))
    rows = data_rows(name, lines[top + 1 :])
    text_lines.check_width(name, rows, len(lines[top].cells))
    stamps = text_lines.clock_times(name, rows, text_lines.fields_of(rows, _STAMP, slice(1)))
    frame = pd.DataFrame(
        {heading: text_lines.column_of(rows, i) for i, heading in enumerate(lines[top].cells) if i}
    )
    return _reading(name, header, frame, stamps, text_lines.line_numbers(rows))


def read_json(name: str, text: str) -> Reading:
    """A row's number in the list stands for its line."""
    from pvlib.iotools import read_pvgis_hourly, read_pvgis_tmy

    typical = '"tmy_hourly"' in text
    if '"outputs"' not in text and text.rstrip().endswith("}"):
        raise InputError(f"{name} is JSON, but not from PVGIS. Download the weather as CSV.")
    reader = read_pvgis_tmy if typical else read_pvgis_hourly
    try:
        frame, meta = reader(io.StringIO(text), pvgis_format="json", map_variables=False)
        header = _json_header(meta["inputs"], typical)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}:{error.lineno}: this is not valid JSON: {error.msg}. Download the file again."
        ) from error
    stamps = frame.index.tz_localize(None).to_numpy().astype("datetime64[us]")
    if np.isnat(stamps).any():
        raise InputError(f"{name}: row {np.isnat(stamps).argmax() + 1} has no time. Correct it.")
    return _reading(name, header, frame, stamps.astype(np.int64), np.arange(1, len(frame) + 1))


def _is_header(line: Line) -> bool:
    return line.cells[0].lower() in ("time", "time(utc)") and len(line.cells) > 1


def _json_header(inputs: dict[str, Any], typical: bool) -> _Header:
    place = inputs["location"]
    location = Location(
        float(place["latitude"]), float(place["longitude"]), float(place["elevation"])
    )
    offset_h = float(place.get("irradiance_time_offset") or 0.0)
    if fixed := inputs.get("mounting_system", {}).get("fixed"):
        slope, azimuth = (float(fixed[key]["value"]) for key in ("slope", "azimuth"))
        return _Header(location, typical, offset_h, slope, azimuth)
    return _Header(location, typical, offset_h, None, None)


def _reading(
    name: str, header: _Header, frame: pd.DataFrame, stamps: Instants, lines: Instants
) -> Reading:
    """Irradiance is a satellite's view some minutes past the hour; the rest is of the hour."""
    values = {str(heading).lower(): numbers(frame[heading]) for heading in frame}
    columns = {
        quantity: Column(f"column '{heading}'", values[heading.lower()])
        for quantity, heading in _HEADINGS.items()
        if heading.lower() in values
    }
    if all(part in values for part in _PARTS):
        total = np.sum([values[part] for part in _PARTS], axis=0)
        columns[Quantity.IN_PLANE_W_M2] = Column("columns 'Gb(i)', 'Gd(i)', 'Gr(i)'", total)
    plane_deg = (0.0, 180.0)
    if Quantity.IN_PLANE_W_M2 in columns:
        if header.slope_deg is None or header.azimuth_deg is None:
            raise InputError(
                f"{name}: its irradiance is on a plane with no fixed slope and azimuth. "
                "Download it again for a fixed plane, best with a slope of 0."
            )
        plane_deg = (header.slope_deg, header.azimuth_deg + 180.0)
        if header.slope_deg == 0.0:
            columns[Quantity.GHI_W_M2] = columns.pop(Quantity.IN_PLANE_W_M2)
            if "gd(i)" in values:
                columns[Quantity.DHI_W_M2] = Column("column 'Gd(i)'", values["gd(i)"])
    return Reading(
        "PVGIS typical year" if header.typical else "PVGIS hourly series",
        header.location,
        stamps - stamps % HOUR,
        0,
        lines,
        columns,
        centre=int(np.median(stamps % HOUR)) + round(header.offset_h * 60) * MINUTE,
        read_after=0,
        any_year=header.typical,
        plane_deg=plane_deg,
    )
