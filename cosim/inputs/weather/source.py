"""The weather that a scenario names. Heavy imports wait until a file has to be parsed."""

import dataclasses
import datetime as dt
import importlib.util
from pathlib import Path
from zoneinfo import ZoneInfo

from cosim.errors import InputError
from cosim.inputs.text import read_bytes
from cosim.inputs.weather.assemble import assemble, locate
from cosim.inputs.weather.cache import cached
from cosim.inputs.weather.feed import WeatherFeed
from cosim.inputs.weather.settings import SiteSettings, WeatherSettings
from cosim.inputs.weather.solar import DEGREES_PER_HOUR

__all__ = ["SiteSettings", "WeatherFeed", "WeatherSettings", "load_weather"]

_SAMPLES = {"greensboro": "723170TYA.CSV"}


def load_weather(
    settings: WeatherSettings, site: SiteSettings, seed: int, timezone: str | None = None
) -> WeatherFeed:
    """Only synthetic weather depends on `seed`, and only a table with no zone on `timezone`."""
    zone = ZoneInfo(timezone) if timezone else None
    key_parts = [
        settings.model_dump_json(exclude={"file"}).encode(),
        site.model_dump_json().encode(),
    ]
    try:
        if settings.synthetic is not None:
            return cached([*key_parts, str(seed).encode()], lambda: _generate(settings, site, seed))
        path = settings.file or _sample_path(str(settings.sample))
        key_parts += [ascii((path.name, timezone)).encode(), read_bytes(path)]
        return cached(key_parts, lambda: _read(path, settings, site, zone))
    except InputError as error:
        error.key = error.key or ("synthetic" if settings.synthetic is not None else "file",)
        raise


def _sample_path(sample: str) -> Path:
    package = importlib.util.find_spec("pvlib")
    if package is None or package.origin is None:
        raise InputError("the sample weather comes with pvlib. Install that.", key=("sample",))
    return Path(package.origin).parent / "data" / _SAMPLES[sample]


def _read(
    path: Path, settings: WeatherSettings, site: SiteSettings, zone: dt.tzinfo | None
) -> WeatherFeed:
    from cosim.inputs.weather.formats import read_file

    if zone is None and site.longitude is not None:
        zone = dt.timezone(dt.timedelta(hours=round(site.longitude / DEGREES_PER_HOUR)))
    reading = read_file(path, settings, zone)
    return assemble(path.name, reading, settings, locate(path.name, reading.location, site))


def _generate(settings: WeatherSettings, site: SiteSettings, seed: int) -> WeatherFeed:
    from cosim.inputs.weather.synthetic import generate

    assert settings.synthetic is not None
    name, reading = generate(settings.synthetic, site, seed)
    feed = assemble(name, reading, settings, locate(name, reading.location, site))
    return dataclasses.replace(feed, synthetic=True)
