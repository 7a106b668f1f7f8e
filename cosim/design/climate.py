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

_BASE_C = 15.0
_ALBEDO = 0.2
_DAYS = 365


def panel_tilt_deg(latitude: float) -> float:
    """About the best fixed tilt: the thesis's 34° at Lisbon, in proportion to the latitude."""
    return round(min(abs(latitude) * 34 / 38.8, 45.0))


def read_year(weather: WeatherSettings, site: SiteSettings) -> WeatherFeed:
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
    timeline, latitude = feed.timeline, feed.site.latitude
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
    """By the method of moments (Justus, 1978), within the range in which that holds."""
    if not speeds.std():
        return 5.0
    return float(np.clip((speeds.std() / speeds.mean()) ** -1.086, 1.0, 5.0))


AIR_KG_M3 = 1.25


def wind_kwh(turbine: Turbine, height_m: float, roughness_m: float, climate: Climate) -> float:
    """The power curve over a Weibull distribution, carried up from 10 m by the log profile."""
    mean_m_s = climate.wind_m_s * math.log(height_m / roughness_m) / math.log(10 / roughness_m)
    if mean_m_s <= 0:
        return 0.0
    shape = climate.weibull_shape
    scale_m_s = mean_m_s / math.gamma(1 + 1 / shape)
    edges = turbine.cut_in_m_s + np.linspace(0, 20 * scale_m_s, 4001)
    chances = -np.diff(np.exp(-((edges / scale_m_s) ** shape)))
    speeds = (edges[1:] + edges[:-1]) / 2
    swept_m2 = math.pi * turbine.radius_m**2
    rotor_kw = 0.5 * AIR_KG_M3 * swept_m2 * turbine.power_coefficient * speeds**3 / 1000
    return float(8760 * chances @ np.minimum(rotor_kw, turbine.rated_kw))
