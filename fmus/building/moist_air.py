"""Moist air, and what a cold coil takes out of it."""

import math

from cosim import Site

from ..constants import ZERO_CELSIUS_K

AIR_J_KGK = 1006.0  # specific heat capacity of dry air; we assume it constant
VAPOUR_J_KG = 2.45e6  # heat of condensation near 20 °C (FAO-56); we assume it constant
_AIR_GAS_CONSTANT_J_KGK = 287.05  # 8.31446 J/(mol K) over dry air's 28.965 g/mol
_WATER_OVER_AIR = 0.622  # molar masses: 18.015 over 28.965 g/mol
_LATENT_K = VAPOUR_J_KG / AIR_J_KGK  # the warming of air that equals a unit of humidity ratio

SEA_LEVEL_PA = 101_325.0  # of the International Standard Atmosphere


def standard_pressure_pa(elevation_m: float) -> float:
    """The pressure of the International Standard Atmosphere at a height."""
    return SEA_LEVEL_PA * math.pow(1 - 2.25577e-5 * elevation_m, 5.2559)


def air_density_kg_m3(site: Site) -> float:
    """The density of dry air as an ideal gas, at the site's elevation and mean temperature."""
    kelvin = site.mean_temperature_c + ZERO_CELSIUS_K
    return standard_pressure_pa(site.elevation_m) / (_AIR_GAS_CONSTANT_J_KGK * kelvin)


def saturation_pa(temperature_c: float) -> float:
    """The vapour pressure over water, by Magnus's formula with the coefficients of WMO-No. 8.

    It is held constant outside -60 to 70 °C.
    """
    bounded_c = min(max(temperature_c, -60.0), 70.0)
    return 611.2 * math.exp(17.62 * bounded_c / (243.12 + bounded_c))


def humidity_ratio(temperature_c: float, humidity_pct: float, pressure_pa: float) -> float:
    """Kilograms of vapour per kilogram of dry air."""
    vapour_pa = saturation_pa(temperature_c) * humidity_pct / 100.0
    return _WATER_OVER_AIR * vapour_pa / (pressure_pa - vapour_pa)


def relative_humidity_pct(temperature_c: float, ratio: float, pressure_pa: float) -> float:
    """The relative humidity of air with a humidity ratio: the inverse of `humidity_ratio`."""
    return 100.0 * pressure_pa * ratio / (_WATER_OVER_AIR + ratio) / saturation_pa(temperature_c)


def latent_share(air_c: float, ratio: float, coil_c: float, pressure_pa: float) -> float:
    """The part of a coil's cooling that condenses vapour, for a Lewis number of 1."""
    latent_k = _LATENT_K * (ratio - humidity_ratio(coil_c, 100.0, pressure_pa))
    if latent_k <= 0.0 or coil_c >= air_c:
        return 0.0
    return latent_k / (latent_k + air_c - coil_c)
