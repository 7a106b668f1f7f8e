"""From a file's rows to a complete feed."""

import dataclasses
import math

import numpy as np

from cosim.errors import InputError
from cosim.inputs.weather import air, sunshine
from cosim.inputs.weather.arrange import Rows, arrange
from cosim.inputs.weather.feed import WeatherFeed
from cosim.inputs.weather.reading import Location, Quantity, Reading
from cosim.inputs.weather.repair import describe_absence, name_lines, repair
from cosim.inputs.weather.settings import Shortcoming, SiteSettings, WeatherSettings
from cosim.inputs.weather.slices import Series
from cosim.inputs.weather.solar import DEGREES_PER_HOUR
from cosim.plain import Floats
from cosim.site import Site
from cosim.time import MINUTE

_EARTH_RADIUS_KM = 6371.0  # the mean

# Our assumptions.
_USUAL: dict[Quantity, tuple[float, str, Shortcoming]] = {
    Quantity.HUMIDITY_PCT: (70.0, "%", "no_humidity"),
    Quantity.WIND_M_S: (3.0, "m/s", "no_wind"),
}
_DESIGN_PERCENTILES = (0.4, 99.6)  # of the air temperature, for heating and for cooling
_TOLERATED_DISTANCE_KM = 300.0  # the nearest station may well be a few hours' drive away


def assemble(
    name: str, reading: Reading, settings: WeatherSettings, known: Site | None
) -> WeatherFeed:
    """Without a `known` site the feed can be described, but is not fit for a run."""
    rows = arrange(name, reading, settings.typical_year)
    rows.accepted = tuple(settings.accept)
    read_at = _read_at(reading, rows.timeline.step)
    lag = rows.timeline.lag + round(settings.shift_min * MINUTE)
    timeline = dataclasses.replace(rows.timeline, lag=lag)
    rows.timeline = timeline

    site = known or sunshine.provisional_site(rows)
    if known:
        _report_distance(rows, reading.location, known)
    day = sunshine.daylight_of(timeline, site)
    columns = repair(rows, day.above_w_m2)
    if Quantity.TEMPERATURE_C not in columns:
        raise InputError(describe_absence(rows, Quantity.TEMPERATURE_C, "°C"))
    ghi = sunshine.global_irradiance(rows, columns, day, reading.plane_deg)
    offset_min = 0.0
    if known:
        ghi = sunshine.remove_night_sunshine(rows, site, ghi)
        offset_min = sunshine.offset_from_noon_min(timeline, site, ghi)
        sunshine.warn_of_implausible_sunshine(rows, ghi, day, offset_min, settings.shift_min)

    air_c = columns[Quantity.TEMPERATURE_C]
    humidity = _humidity_pct(rows, columns)
    pressure = np.full(air_c.size, air.standard_pressure_pa(site.elevation_m))
    series = Series(
        air_temperature_c=air_c,
        relative_humidity_pct=humidity,
        pressure_pa=_or_estimate(rows, columns, Quantity.PRESSURE_PA, pressure),
        wind_speed_m_s=_or_usual(rows, columns, Quantity.WIND_M_S),
        sky_temperature_c=_sky_temperature_c(rows, columns, humidity, ghi, day),
        ground_temperature_c=air.ground_temperature_c(air_c, timeline),
        ghi_w_m2=ghi,
        dni_w_m2=sunshine.direct_irradiance(rows, columns, day, ghi),
        read_at=read_at if settings.interpolate else None,
    )
    return WeatherFeed(
        name,
        reading.format,
        _with_climate(site, rows, air_c),
        timeline,
        series,
        rows.warnings,
        real_dates=rows.real_dates,
        sunshine_offset_min=offset_min,
        station=reading.location.station,
    )


def locate(name: str, found: Location, stated: SiteSettings) -> Site:
    """The scenario's word on the site, else the data's."""
    given = found.overridden_by(stated)
    latitude = given.latitude
    longitude = given.longitude
    elevation_m = given.elevation_m or 0.0
    if latitude is None or longitude is None:
        raise InputError(
            f"{name} does not say where it is from. Set site.latitude and site.longitude."
        )
    offset_h = (
        float(round(longitude / DEGREES_PER_HOUR))
        if given.utc_offset_h is None
        else given.utc_offset_h
    )
    if not (abs(latitude) <= 90 and abs(longitude) <= 180 and -500 <= elevation_m <= 9000):
        raise InputError(
            f"{name}: its header gives latitude {latitude:g}, longitude {longitude:g} and "
            f"elevation {elevation_m:g} m, which is nowhere on Earth. Correct the header, or set "
            "site.latitude, site.longitude and site.elevation_m."
        )
    return Site(latitude, longitude, elevation_m, offset_h)


def _report_distance(rows: Rows, origin: Location, site: Site) -> None:
    if origin.latitude is None or origin.longitude is None:
        return
    here = math.radians(site.latitude)
    there = math.radians(origin.latitude)
    across = math.cos(math.radians(site.longitude - origin.longitude))
    cosine = math.sin(here) * math.sin(there) + math.cos(here) * math.cos(there) * across
    distance_km = _EARTH_RADIUS_KM * math.acos(min(max(cosine, -1.0), 1.0))
    if distance_km > _TOLERATED_DISTANCE_KM:
        rows.warn(
            f"it is from latitude {origin.latitude:g}, longitude {origin.longitude:g}, which is "
            f"{distance_km:,.0f} km from the site at {site.latitude:g}, {site.longitude:g}. The "
            "sun follows the site, but the weather does not. Correct site.latitude and "
            "site.longitude (north and east are positive), use the site's own weather, or set "
            "weather.accept: [distant_site]",
            "distant_site",
        )


def _read_at(reading: Reading, step: int) -> float:
    if reading.read_after is None:
        return 1.0 if reading.centre is None else 0.5
    centre = step // 2 if reading.centre is None else reading.centre
    return 0.5 + (reading.read_after - centre) / step


def _column(columns: dict[Quantity, Floats], quantity: Quantity) -> Floats:
    return columns.get(quantity, np.full_like(columns[Quantity.TEMPERATURE_C], np.nan))


def _or_estimate(
    rows: Rows, columns: dict[Quantity, Floats], quantity: Quantity, estimate: Floats
) -> Floats:
    """Many formats lack such a column, so only one that is there and unusable is reported."""
    values = _column(columns, quantity)
    unknown = np.isnan(values)
    if quantity in rows.columns and unknown.any():
        where = "" if unknown.all() else f" at {name_lines(rows, unknown)}"
        place = rows.columns[quantity].place
        rows.warn(f"{place} has no usable {quantity.label}{where}; it is estimated")
    return np.where(unknown, estimate, values)


def _or_usual(rows: Rows, columns: dict[Quantity, Floats], quantity: Quantity) -> Floats:
    """A column whose long gaps take its own mean, or a usual value if it has none at all."""
    usual, unit, shortcoming = _USUAL[quantity]
    values = _column(columns, quantity)
    unknown = np.isnan(values)
    if unknown.all():
        rows.warn(f"it has no {quantity.label}; {usual:g} {unit} is assumed", shortcoming)
    elif unknown.any():
        usual = float(np.nanmean(values))
        rows.warn(
            f"it has no {quantity.label} at {name_lines(rows, unknown)}; "
            f"the mean of the rest, {usual:.1f} {unit}, is assumed"
        )
    return np.where(unknown, usual, values)


def _humidity_pct(rows: Rows, columns: dict[Quantity, Floats]) -> Floats:
    stated = _column(columns, Quantity.HUMIDITY_PCT)
    dew_point = _column(columns, Quantity.DEW_POINT_C)
    derived = air.humidity_pct(columns[Quantity.TEMPERATURE_C], dew_point)
    if (np.isnan(stated) & ~np.isnan(derived)).any():
        rows.warn("missing relative humidity is derived from the dew point", "no_humidity")
    known = columns | {Quantity.HUMIDITY_PCT: np.where(np.isnan(stated), derived, stated)}
    return np.minimum(_or_usual(rows, known, Quantity.HUMIDITY_PCT), 100)


def _sky_temperature_c(
    rows: Rows,
    columns: dict[Quantity, Floats],
    humidity_pct: Floats,
    ghi: Floats,
    day: sunshine.Daylight,
) -> Floats:
    air_c = columns[Quantity.TEMPERATURE_C]
    cloud = _column(columns, Quantity.CLOUD_TENTHS)
    from_sunshine = air.cloud_tenths(ghi, day.above_w_m2, rows.timeline.rows_per_day)
    cloud = np.where(np.isnan(cloud), from_sunshine, cloud)
    estimate = air.sky_radiation_w_m2(air_c, air.dew_point_c(air_c, humidity_pct), cloud)
    return air.sky_temperature_c(_or_estimate(rows, columns, Quantity.INFRARED_W_M2, estimate))


def _with_climate(site: Site, rows: Rows, air_c: Floats) -> Site:
    cold, hot = (float(value) for value in np.percentile(air_c, _DESIGN_PERCENTILES))
    if not rows.timeline.spans_a_year:
        cold = min(cold, site.design_heating_c)
        hot = max(hot, site.design_cooling_c)
        rows.warn(
            f"less than a year does not show the climate; design temperatures of {cold:.0f} and "
            f"{hot:.0f} °C, and ground at the data's mean of {air_c.mean():.0f} °C, are assumed",
            "part_year",
        )
    return dataclasses.replace(
        site, mean_temperature_c=float(air_c.mean()), design_heating_c=cold, design_cooling_c=hot
    )
