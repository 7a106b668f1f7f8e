"""How a weather file is understood, for `cosim data inspect`."""

from typing import Any

from cosim.inputs.weather.assemble import assemble, locate
from cosim.inputs.weather.feed import WeatherFeed
from cosim.inputs.weather.formats import read_file
from cosim.inputs.weather.settings import SiteSettings, WeatherSettings
from cosim.time import HOUR, MINUTE

_NEED_A_SITE = ("latitude", "longitude", "elevation_m", "sunshine_offset_min")


def inspect_weather(settings: WeatherSettings, stated: SiteSettings) -> dict[str, Any]:
    """Flat and ready for JSON. Unlike a run, this does without a site."""
    path = settings.file
    assert path is not None
    reading = read_file(path, settings, None)
    place = reading.location.overridden_by(stated)
    if place.latitude is None or place.longitude is None:
        facts = _describe(assemble(path.name, reading, settings, None))
        return {key: value for key, value in facts.items() if key not in _NEED_A_SITE}
    return _describe(assemble(path.name, reading, settings, locate(path.name, place, stated)))


def _describe(feed: WeatherFeed) -> dict[str, Any]:
    """A typical year is shown on a calendar year of its length."""
    timeline = feed.timeline
    series = feed.series
    site = feed.site
    start = timeline.clock(timeline.first)
    end = timeline.clock(timeline.first + timeline.rows)
    if timeline.spans_a_year and not feed.real_dates and (end - start).days >= 365:
        year = (start + (end - start) / 2).year
        start = start.replace(year=year, month=1, day=1, hour=0, minute=0)
        end = start.replace(year=year + 1)
    return {
        "format": feed.format,
        "start": start.isoformat(),
        "end": end.isoformat(),
        "any_year": timeline.repeats,
        "rows": timeline.rows,
        "step_min": timeline.step / MINUTE,
        "latitude": site.latitude,
        "longitude": site.longitude,
        "elevation_m": site.elevation_m,
        "mean_temperature_c": site.mean_temperature_c,
        "min_temperature_c": float(series.air_temperature_c.min()),
        "max_temperature_c": float(series.air_temperature_c.max()),
        "design_heating_c": site.design_heating_c,
        "design_cooling_c": site.design_cooling_c,
        "ghi_kwh_m2": float(series.ghi_w_m2.sum()) * timeline.step / HOUR / 1000,
        "sunshine_offset_min": feed.sunshine_offset_min,
        "warnings": feed.warnings,
    }
