"""Humidity, pressure, and the temperatures of sky and ground, where a file does not give them."""

import numpy as np

from cosim.inputs.weather.timeline import Timeline
from cosim.plain import Floats
from cosim.time import DAY

_ZERO_C = 273.15  # in kelvin
_STEFAN_BOLTZMANN = 5.670374e-8  # W/(m² K⁴)
_YEAR_DAYS = 365.25

# The Magnus formula, by Alduchov and Eskridge, J. Appl. Meteor. 35 (1996).
_MAGNUS_B = 17.625
_MAGNUS_C = 243.04

# The International Standard Atmosphere.
_SEA_LEVEL_PA = 101_325.0
_RELATIVE_LAPSE_PER_M = 2.25577e-5  # the lapse rate over the temperature at sea level
_BAROMETRIC_EXPONENT = 5.2559

# The sky's emissivity as in EnergyPlus: Clark and Allen's clear sky (1978), which is linear in the
# logarithm of the dew point, and Walton's factor (1983), a cubic in the tenths of opaque cloud.
_CLEAR_EMISSIVITY = 0.787
_CLEAR_EMISSIVITY_SLOPE = 0.764
_REFERENCE_DEW_POINT_K = 273.0
_WALTON = (0.0224, -0.0035, 0.00028)

# Our assumptions. Clearness is the share of the sunshine above the air that reaches the ground.
_OVERCAST_CLEARNESS = 0.2
_CLOUDLESS_CLEARNESS = 0.7
_POLAR_NIGHT_CLEARNESS = 0.4
_GROUND_DEPTH_M = 1.5
_SOIL_DIFFUSIVITY_M2_DAY = 0.055  # moist soil


def humidity_pct(air_c: Floats, dew_point_c: Floats) -> Floats:
    """The relative humidity of air with this dew point."""
    exponent = dew_point_c / (_MAGNUS_C + dew_point_c) - air_c / (_MAGNUS_C + air_c)
    return np.asarray(100.0 * np.exp(_MAGNUS_B * exponent))


def dew_point_c(air_c: Floats, humidity_pct: Floats) -> Floats:
    """The dew point of air with this relative humidity."""
    gamma = np.log(np.maximum(humidity_pct, 1.0) / 100.0) + _MAGNUS_B * air_c / (_MAGNUS_C + air_c)
    return np.asarray(_MAGNUS_C * gamma / (_MAGNUS_B - gamma))


def standard_pressure_pa(elevation_m: float) -> float:
    """The air pressure of the International Standard Atmosphere."""
    temperature_ratio = 1.0 - _RELATIVE_LAPSE_PER_M * elevation_m
    return float(_SEA_LEVEL_PA * temperature_ratio**_BAROMETRIC_EXPONENT)


def cloud_tenths(ghi: Floats, above_w_m2: Floats, rows_per_day: int) -> Floats:
    """Opaque cloud from the clearness of the surrounding day, from none to ten tenths."""
    day = np.ones(rows_per_day)
    received = np.convolve(ghi, day, "same")
    possible = np.convolve(above_w_m2, day, "same")
    sunless = np.full(ghi.size, _POLAR_NIGHT_CLEARNESS)
    clearness = np.divide(received, possible, out=sunless, where=possible > 0.0)
    return np.asarray(
        np.interp(clearness, [_OVERCAST_CLEARNESS, _CLOUDLESS_CLEARNESS], [10.0, 0.0])
    )


def sky_radiation_w_m2(air_c: Floats, dew_point_c: Floats, cloud_tenths: Floats) -> Floats:
    """The sky's long-wave radiation on the horizontal."""
    dew_point_ratio = (dew_point_c + _ZERO_C) / _REFERENCE_DEW_POINT_K
    clear = _CLEAR_EMISSIVITY + _CLEAR_EMISSIVITY_SLOPE * np.log(dew_point_ratio)
    linear, square, cube = _WALTON
    clouds = 1.0 + linear * cloud_tenths + square * cloud_tenths**2 + cube * cloud_tenths**3
    return np.asarray(np.minimum(clear * clouds, 1.0) * _STEFAN_BOLTZMANN * (air_c + _ZERO_C) ** 4)


def sky_temperature_c(radiation_w_m2: Floats) -> Floats:
    """The temperature of a black body that radiates as much."""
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
