"""Humidity, pressure, and the temperatures of sky and ground, where a file does not give them."""

import numpy as np

from cosim.inputs.weather.timeline import Timeline
from cosim.plain import Floats
from cosim.time import DAY

_ZERO_C = 273.15
_STEFAN_BOLTZMANN = 5.670374e-8
_MAGNUS_B, _MAGNUS_C = 17.625, 243.04  # Alduchov and Eskridge, J. Appl. Meteor. 35 (1996)
_YEAR_DAYS = 365.25
_GROUND_DEPTH_M = 1.5
_SOIL_DIFFUSIVITY_M2_DAY = 0.055  # moist soil


def humidity_pct(air_c: Floats, dew_point_c: Floats) -> Floats:
    exponent = dew_point_c / (_MAGNUS_C + dew_point_c) - air_c / (_MAGNUS_C + air_c)
    return np.asarray(100.0 * np.exp(_MAGNUS_B * exponent))


def dew_point_c(air_c: Floats, humidity_pct: Floats) -> Floats:
    gamma = np.log(np.maximum(humidity_pct, 1.0) / 100.0) + _MAGNUS_B * air_c / (_MAGNUS_C + air_c)
    return np.asarray(_MAGNUS_C * gamma / (_MAGNUS_B - gamma))


def standard_pressure_pa(elevation_m: float) -> float:
    """Of the International Standard Atmosphere."""
    return float(101_325.0 * (1.0 - 2.25577e-5 * elevation_m) ** 5.2559)


def cloud_tenths(ghi: Floats, above_w_m2: Floats, rows_per_day: int) -> Floats:
    """Opaque cloud from the clearness of the surrounding day: none at 0.7, and full at 0.2."""
    day = np.ones(rows_per_day)
    received, possible = np.convolve(ghi, day, "same"), np.convolve(above_w_m2, day, "same")
    clearness = np.divide(received, possible, out=np.full(ghi.size, 0.4), where=possible > 0.0)
    return np.asarray(np.interp(clearness, [0.2, 0.7], [10.0, 0.0]))


def sky_radiation_w_m2(air_c: Floats, dew_point_c: Floats, cloud_tenths: Floats) -> Floats:
    """Clark and Allen's clear sky (1978) with Walton's cloud factor (1983), as in EnergyPlus."""
    clear = 0.787 + 0.764 * np.log((dew_point_c + _ZERO_C) / 273.0)
    clouds = 1.0 + 0.0224 * cloud_tenths - 0.0035 * cloud_tenths**2 + 0.00028 * cloud_tenths**3
    return np.asarray(np.minimum(clear * clouds, 1.0) * _STEFAN_BOLTZMANN * (air_c + _ZERO_C) ** 4)


def sky_temperature_c(radiation_w_m2: Floats) -> Floats:
    return np.asarray((radiation_w_m2 / _STEFAN_BOLTZMANN) ** 0.25 - _ZERO_C)


def ground_temperature_c(air_c: Floats, timeline: Timeline) -> Floats:
    """The air's yearly wave, damped and delayed by the soil (Kusuda and Achenbach, 1965).

    Less than a year does not show the wave, and gives its mean.
    """
    if not timeline.spans_a_year:
        return np.full(air_c.size, air_c.mean())
    days = np.arange(air_c.size) * (timeline.step / DAY)
    angle = (
        2 * np.pi * days / (air_c.size / timeline.rows_per_day if timeline.repeats else _YEAR_DAYS)
    )
    waves = np.column_stack([np.ones_like(angle), np.cos(angle), np.sin(angle)])
    mean, cosine, sine = np.linalg.lstsq(waves, air_c)[0]
    depth = _GROUND_DEPTH_M / np.sqrt(_YEAR_DAYS * _SOIL_DIFFUSIVITY_M2_DAY / np.pi)
    wave = cosine * np.cos(angle - depth) + sine * np.sin(angle - depth)
    return np.asarray(mean + np.exp(-depth) * wave)
