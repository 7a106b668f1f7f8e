"""Words about the house that the terminal and the report share: its place and its emitters."""

from collections.abc import Mapping
from typing import Any

from cosim.analysis.columns import Descriptions
from cosim.analysis.design_load import sheets_of
from cosim.analysis.economics import YEAR_H
from cosim.house.datasheets import BuildingSheet
from cosim.log.records import Segment
from cosim.report.wording import length_text
from cosim.time import HOUR

_LEAP_YEAR_H = YEAR_H + 24


def place_text(station: str, latitude: float, longitude: float) -> str:
    """The weather's station, if it names one, and the site's coordinates."""
    north = f"{abs(latitude):.2f}° {'S' if latitude < 0 else 'N'}"
    east = f"{abs(longitude):.2f}° {'W' if longitude < 0 else 'E'}"
    return f"{station} ({north}, {east})" if station else f"{north}, {east}"


def place_of(segment: Segment) -> str:
    """Where a run is set. Empty with no weather, since its site is then a mere default."""
    if "weather" not in segment.feeds:
        return ""
    station = str(segment.feeds["weather"].get("station", ""))
    return place_text(station, segment.site.latitude, segment.site.longitude)


def emitter_origin(descriptions: Descriptions) -> str:
    """Whether the first building's emitter has a stated size, and if not how to keep its size."""
    sheet = next(iter(sheets_of(descriptions, "building", BuildingSheet).values()), None)
    if sheet is None or sheet.emitter_kw is None:
        return "rated"  # the log of an earlier release does not say
    if sheet.is_emitter_stated:
        return "as stated"
    return f"sized automatically (emitter_kw: {sheet.emitter_kw:.2f} keeps this size)"


def span_text(summary: Mapping[str, Any]) -> str:
    """The time that a total is for: `a year`, or such as `in 14 days`."""
    hours = summary.get("hours", 0.0)
    if YEAR_H - 1 <= hours <= _LEAP_YEAR_H + 1:
        return "a year"
    return f"in {length_text(round(hours * HOUR))}"


def lacks_intensity(summary: Mapping[str, Any]) -> bool:
    """Whether the CO₂ is 0 only because the tariff states none for the grid."""
    return bool(summary.get("co2_kg") == 0 and summary.get("grid_import_kwh", 0) > 0)
