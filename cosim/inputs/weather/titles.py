"""What the title rows of a plain table say of its site, its clock and its units."""

import re
from dataclasses import dataclass

from cosim.inputs.tables.localise import zone_named_in
from cosim.inputs.tables.numbers import read_numbers
from cosim.inputs.tables.settings import Stamps
from cosim.inputs.tables.table import Table
from cosim.inputs.tables.time_columns import find_time_columns
from cosim.inputs.tables.zones import zone_name
from cosim.inputs.weather.headings import words

_SITE_NAMES = ("latitude|lat", "longitude|lon|lng", "elevation|altitude")
_FIGURE = r"-?\d+(?:[.,]\d+)?"
_ERA5_UNITS = {"t2m": "K", "d2m": "K", "sp": "Pa", "ssrd": "J/m²", "strd": "J/m²"}


@dataclass(frozen=True)
class Clock:
    """As far as the table's provider is known."""

    timezone: str | None = None
    stamps: Stamps | None = None
    means: bool = False  # temperatures are means over the row, not readings at its time


def stated_site(table: Table) -> list[float | None]:
    """Latitude, longitude and elevation."""
    figures = _named_figures(table.notes)
    if height := re.search(rf"(?i)elevation from .*= ({_FIGURE}) meters", "\n".join(table.notes)):
        figures["elevation"] = _number(height[1])
    return [_site_figure(table, figures, names) for names in _SITE_NAMES]


def stated_clock(table: Table) -> Clock:
    figures = _named_figures(table.notes)
    text = " ".join(table.notes)
    if "utc_offset_seconds" in figures:  # Open-Meteo, whose sunshine is of the hour before
        return Clock(_fixed_zone(figures["utc_offset_seconds"] / 3600), "end")
    if "NASA/POWER" in text:  # its "local solar time" is that of the nearest 15° meridian
        longitude = stated_site(table)[1]
        if re.search(r"\bin UTC\b", text) or longitude is None:
            return Clock(means=True)
        return Clock(_fixed_zone(round(longitude / 15)), means=True)
    if _is_era5(table):
        return Clock("UTC", "end")
    # Of several clocks, as in "time in UTC, local_time in Europe/Berlin", that of the column read.
    date = find_time_columns(table).date
    zone = None if date is None else zone_named_in(_said_of(table, date))
    return Clock(zone_name(zone) if zone else None)


def stated_unit(table: Table, index: int) -> str:
    """From a legend: 't2m in °C', or a line such as 'T2M  Temperature at 2 Meters (C)'."""
    heading = table.headers[index]
    if _is_era5(table) and heading in _ERA5_UNITS:
        return _ERA5_UNITS[heading]
    legend = re.search(rf"(?m)^\W*{re.escape(heading)}[ :].*\((.+)\)\W*$", "\n".join(table.notes))
    return legend[1] if heading and legend else _said_of(table, index)


def _said_of(table: Table, index: int) -> str:
    heading = re.escape(table.headers[index])
    said = re.search(rf"(?<!\w){heading} in ([^\s,;]+)", " ".join(table.notes))
    return said[1] if heading and said else ""


def _is_era5(table: Table) -> bool:
    return {"valid_time", "ssrd"} <= set(table.headers)


def _fixed_zone(hours: float) -> str:
    minutes = round(min(abs(hours), 14) * 60)
    return f"UTC{'-' if hours < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}"


def _number(figure: str) -> float:
    return float(figure.replace(",", "."))


def _named_figures(notes: list[str]) -> dict[str, float]:
    """'Latitude: 52.1', '"lat": "52.1"', or a row of names over a row of figures."""
    text = " ".join(notes).replace('"', "")
    pairs = re.findall(rf"([A-Za-z_]+) ?[:= ] ?({_FIGURE})(?! ?°? ?[SW]\b|[\d.°']|,\d)", text)
    if len(notes) >= 2 and notes[0].lower().startswith("latitude longitude"):
        pairs = list(zip(notes[0].split(), notes[1].split(), strict=False))
    return {name.lower(): _number(text) for name, text in pairs if re.fullmatch(_FIGURE, text)}


def _site_figure(table: Table, figures: dict[str, float], names: str) -> float | None:
    """From the title rows, or from a column that is the same all the way down."""
    for name in names.split("|"):
        if name in figures:
            return figures[name]
    for index, header in enumerate(table.headers):
        if re.fullmatch(names, words(header)) and len(set(table.columns[index]) - {""}) == 1:
            return next((float(v) for v in read_numbers(table, index, None) if abs(v) < 1e9), None)
    return None
