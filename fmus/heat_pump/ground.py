"""The soil around a horizontal ground loop, which cools as heat is drawn and recovers after.

The loop is a plane that draws heat evenly, under a surface at the undisturbed temperature. A few
first-order lags stand in for that solution, so a step of any length is exact.
"""

import math

import numpy as np

from cosim import Site

from ..constants import SECONDS_PER_DAY

_DEPTH_M = 1.5  # that of `weather.ground_temperature_c`
# Damp loam or clay, as in OpenEnergyMonitor's dynamic heat pump simulator.
_SOIL_W_MK = 1.2
_SOIL_J_M3K = 2.0e6
_DIFFUSION_S = _DEPTH_M**2 * _SOIL_J_M3K / _SOIL_W_MK  # 43 days
LAGS_S = [_DIFFUSION_S * share for share in (0.005, 0.08, 0.6, 3.0, 30.0)]

# Our assumptions, for the load before the run.
_HEATING_LIMIT_C = 16.0  # outdoors, above which no heat is needed
_ROOM_C = 20.0
_SEASON_S = 90 * SECONDS_PER_DAY  # slower lags remember the year, and faster ones the season


def step_response(time_s: float) -> float:
    """The share of its final fall in temperature that the soil has reached under a steady load.

    A plane source in an endless solid, less its mirror image above the surface.
    """
    fourier = time_s / _DIFFUSION_S
    return math.erfc(fourier**-0.5) - math.sqrt(fourier / math.pi) * math.expm1(-1.0 / fourier)


def final_falls_k(drawn_w_m2: float) -> list[float]:
    """Each lag's part of the fall, in the end, under a steady draw of heat per m² of land."""
    times_s = np.geomspace(LAGS_S[0], LAGS_S[-1], 40)
    lags = -np.expm1(-times_s[:, None] / np.array(LAGS_S))
    exact = np.array([step_response(time_s) for time_s in times_s])
    shares = np.linalg.lstsq(lags / exact[:, None], np.ones_like(exact))[0]
    return [float(share) * drawn_w_m2 * _DEPTH_M / _SOIL_W_MK for share in shares]


def load_per_k(site: Site) -> float:
    """The share of its rated load, per kelvin of cold, of a unit sized for the design weather."""
    return 1.0 / max(_ROOM_C - site.design_heating_c, _ROOM_C - _HEATING_LIMIT_C)


def cold_before_k(lag_s: float, ground_c: float, mean_c: float) -> float:
    """How far under the heating limit the weather has been, over the time that a lag remembers.

    The undisturbed ground tells of the last weeks, and the site's mean of the last years.
    """
    past_c = ground_c if lag_s < _SEASON_S else mean_c
    return max(_HEATING_LIMIT_C - past_c, 0.0)
