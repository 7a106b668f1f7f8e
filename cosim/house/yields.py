"""Sunshine and what it yields, from the weather's signals and the datasheets."""

import numpy as np

from cosim.house.datasheets import CollectorSheet, Plane, PvSheet
from cosim.house.sun import plane
from cosim.plain import Floats
from cosim.planning.forecast import Columns

_ALBEDO = 0.2
_COLLECTOR_FLUID_C = 50.0
_COLLECTOR_ANGLE_LOSS = 0.9


def beam_w_m2(weather: Columns, tilt_deg: float, azimuth_deg: float) -> Floats:
    east, north, up, _ = plane(tilt_deg, azimuth_deg)
    cosine = east * weather["weather.sun_east"] + north * weather["weather.sun_north"]
    cosine = np.maximum(cosine + up * weather["weather.sun_up"], 0.0)
    return cosine * (weather["weather.dni_w_m2"] + weather["weather.circumsolar_w_m2"])


def irradiance_w_m2(weather: Columns, surface: Plane) -> Floats:
    _, _, up, sine = plane(surface.tilt_deg, surface.azimuth_deg)
    sky = weather["weather.isotropic_w_m2"] * (1 + up) / 2 + weather["weather.horizon_w_m2"] * sine
    ground = _ALBEDO * weather["weather.ghi_w_m2"] * (1 - up) / 2
    return beam_w_m2(weather, surface.tilt_deg, surface.azimuth_deg) + np.maximum(sky, 0) + ground


def pv_kw(sheet: PvSheet, weather: Columns) -> Floats:
    air_c = weather["weather.air_temperature_c"]
    total_kw = np.zeros(len(air_c))
    for array in sheet.arrays:
        sun = irradiance_w_m2(weather, array)
        cell_c = air_c + (sheet.noct_c - 20.0) * sun / 800.0
        total_kw += (
            array.size * sun / 1000 * (1 + sheet.temperature_coefficient_per_k * (cell_c - 25))
        )
    return np.clip(total_kw * sheet.performance_ratio, 0.0, sheet.inverter_kw)


def collector_kw(sheet: CollectorSheet, weather: Columns) -> Floats:
    gained = (
        _COLLECTOR_ANGLE_LOSS * sheet.optical_efficiency * irradiance_w_m2(weather, sheet.plane)
    )
    lost = sheet.loss_w_m2k * (_COLLECTOR_FLUID_C - weather["weather.air_temperature_c"])
    return sheet.plane.size * np.maximum(gained - lost, 0.0) / 1000
