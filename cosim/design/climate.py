"""The climate's few figures from a year of weather, and a wind turbine's yield in it."""

import math

import numpy as np

from cosim.design.catalogue import Turbine
from cosim.design.household import Climate
from cosim.errors import InputError
from cosim.house.sun import plane
from cosim.inputs.weather.source import SiteSettings, WeatherFeed, WeatherSettings, load_weather
from cosim.plain import Floats
from cosim.time import HOUR

# From the thesis.
AIR_KG_M3 = 1.25
_LISBON_TILT_DEG = 34  # the best fixed tilt there
_BASE_C = 15.0  # of the heating degree-days

# Our assumptions.
_STEEPEST_TILT_DEG = 45.0
_ALBEDO = 0.2

# The Weibull shape is (deviation / mean) to this power (Justus, 1978), within these limits.
_JUSTUS_EXPONENT = -1.086
_LEAST_SHAPE = 1.0
_GREATEST_SHAPE = 5.0

LISBON_LATITUDE = 38.8
_WIND_HEIGHT_M = 10  # at which weather data give the wind
_DAYS = 365


def panel_tilt_deg(latitude: float) -> float:
    """About the best fixed tilt. We assume that it is in proportion to the latitude."""
    return round(min(abs(latitude) * _LISBON_TILT_DEG / LISBON_LATITUDE, _STEEPEST_TILT_DEG))


def read_year(weather: WeatherSettings, site: SiteSettings) -> WeatherFeed:
    """Load the weather that a household names.

    Raises:
        InputError: It cannot be read, or holds less than a year.
    """
    feed = load_weather(weather, site, seed=1)
    if not feed.timeline.spans_a_year:
        days = feed.timeline.rows / feed.timeline.rows_per_day
        raise InputError(
            f"{feed.name} holds {days:.0f} days, and a design needs a year. Give a whole one.",
            key=("file",),
        )
    return feed


def climate_of(feed: WeatherFeed, given: Climate) -> Climate:
    """From the weather's first 365 days, except for the figures that the household gives."""
    timeline = feed.timeline
    latitude = feed.site.latitude
    edges = timeline.origin + timeline.first * timeline.step + HOUR * np.arange(24 * _DAYS + 1)
    hourly = dict(zip((port.name for port in feed.ports), feed.sample(edges).T, strict=True))
    noons = (edges[12::24] + timeline.utc_offset).astype("datetime64[us]")
    months = noons.astype("datetime64[M]").astype(int) % 12 + 1
    summer = np.isin(months, (6, 7, 8, 9) if latitude >= 0 else (12, 1, 2, 3))
    air_c = hourly["air_temperature_c"].reshape(_DAYS, 24).mean(axis=1)
    winter = air_c < _BASE_C
    azimuth = 180.0 if latitude >= 0 else 0.0
    wall = _daily_kwh_m2(hourly, 90.0, azimuth)
    found = {
        "heating_degree_days": (_BASE_C - air_c[winter]).sum(),
        "heating_months": winter.sum() * 12 / _DAYS,
        "winter_sun_kwh_m2_month": wall[winter].mean() * _DAYS / 12 if winter.any() else 0.0,
        "summer_temperature_c": air_c[summer].mean(),
        "summer_sun_kwh_m2": wall[summer].sum(),
        "irradiation_kwh_m2": _daily_kwh_m2(hourly, panel_tilt_deg(latitude), azimuth).sum(),
        "wind_m_s": hourly["wind_speed_m_s"].mean(),
        "weibull_shape": _weibull_shape(hourly["wind_speed_m_s"]),
    }
    measured = {key: round(float(v), 2) for key, v in found.items()}
    return given.model_copy(update=measured | given.model_dump(exclude_unset=True))


def _daily_kwh_m2(hourly: dict[str, Floats], tilt_deg: float, azimuth_deg: float) -> Floats:
    east, north, up, sine = plane(tilt_deg, azimuth_deg)
    cosine = east * hourly["sun_east"] + north * hourly["sun_north"] + up * hourly["sun_up"]
    beam = (hourly["dni_w_m2"] + hourly["circumsolar_w_m2"]) * np.maximum(cosine, 0.0)
    sky = hourly["isotropic_w_m2"] * (1 + up) / 2 + hourly["horizon_w_m2"] * sine
    light = beam + np.maximum(sky, 0.0) + _ALBEDO * hourly["ghi_w_m2"] * (1 - up) / 2
    return np.asarray(light.reshape(_DAYS, 24).sum(axis=1) / 1000)


def _weibull_shape(speeds: Floats) -> float:
    """By the method of moments."""
    if not speeds.std():
        return _GREATEST_SHAPE
    shape = (speeds.std() / speeds.mean()) ** _JUSTUS_EXPONENT
    return float(np.clip(shape, _LEAST_SHAPE, _GREATEST_SHAPE))


def wind_kwh(turbine: Turbine, height_m: float, roughness_m: float, climate: Climate) -> float:
    """A turbine's yearly yield: its power curve over a Weibull distribution of the wind.

    Args:
        turbine: The product.
        height_m: Height of the hub, to which the logarithmic profile carries the wind.
        roughness_m: Roughness length of the terrain.
        climate: Gives the mean wind and the distribution's shape.
    """
    at_hub = math.log(height_m / roughness_m)
    at_station = math.log(_WIND_HEIGHT_M / roughness_m)
    mean_m_s = climate.wind_m_s * at_hub / at_station
    if mean_m_s <= 0:
        return 0.0
    shape = climate.weibull_shape
    scale_m_s = mean_m_s / math.gamma(1 + 1 / shape)
    edges = turbine.cut_in_m_s + np.linspace(0, 20 * scale_m_s, 4001)
    chances = -np.diff(np.exp(-((edges / scale_m_s) ** shape)))
    speeds = (edges[1:] + edges[:-1]) / 2
    swept_m2 = math.pi * turbine.radius_m**2
    rotor_kw = 0.5 * AIR_KG_M3 * swept_m2 * turbine.power_coefficient * speeds**3 / 1000
    return float(24 * _DAYS * chances @ np.minimum(rotor_kw, turbine.rated_kw))
