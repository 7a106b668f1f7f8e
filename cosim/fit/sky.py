"""What sunshine on the level tells of the direct sun, which facades catch, and of the clouds."""

import numpy as np

from cosim.inputs.weather.solar import Sun, locate_sun
from cosim.plain import Floats, Instants

# Haurwitz's clear sky, as in pvlib: 1098 h exp(-0.059 / h) W/m², where h is the elevation's sine.
_CLEAR_W_M2 = 1098.0
_CLEAR_EXTINCTION = 0.059

# Our assumptions, chosen on our synthetic weather. Clearness is the share of the sunshine above
# the air that reaches the ground.
_LATITUDES = range(-66, 67)
_CLEAR_SHARE = 0.1  # of the hours of daylight
_LOWEST_HEIGHT = 0.065  # a sine; a lower sun does not tell the clearness
_CLEAREST = 0.8
_BEAM_EXPONENT = 3  # direct sunshine grows as this power of the clearness
_USUAL_CLEARNESS = 0.36
_COOLING_PER_CLEARNESS = 1.6  # the sky is about 5 K below the air at none, and 17 K at 0.7


def beam_and_cooling(sun_w_m2: Floats, hours: Instants) -> tuple[Floats, Floats]:
    """Two courses that follow from hourly sunshine on the level.

    Returns:
        That of direct sunshine, scaled to the mean of `sun_w_m2`, and the long-wave loss to the
        sky, over that under usual clouds.
    """
    sun = _likely_sun(sun_w_m2, hours)
    above_w_m2 = sun.normal_w_m2 * np.maximum(sun.up, _LOWEST_HEIGHT)
    beam = np.minimum(sun_w_m2 / above_w_m2, _CLEAREST) ** _BEAM_EXPONENT

    def around(values: Floats) -> Floats:
        return np.convolve(values, np.ones(24))[12 : 12 + len(values)]

    day_above_w_m2 = np.maximum(around(sun.normal_w_m2 * sun.height), 1.0)
    clearness = np.minimum(around(sun_w_m2) / day_above_w_m2, _CLEAREST)
    cooling = 1 + _COOLING_PER_CLEARNESS * (clearness - _USUAL_CLEARNESS)
    return beam * sun_w_m2.mean() / beam.mean(), cooling


def _likely_sun(sun_w_m2: Floats, hours: Instants) -> Sun:
    """The sun at the place whose noon is the data's, and whose clear sky the best hours reach."""
    noon = sun_w_m2 @ np.exp(1j * locate_sun(hours, 0.0, 0.0).hour_angle_rad)
    longitude = -float(np.angle(noon, deg=True))

    def quantile_loss(sun: Sun) -> float:
        height = np.maximum(sun.up, 1e-3)
        excess_w_m2 = sun_w_m2 - _CLEAR_W_M2 * height * np.exp(-_CLEAR_EXTINCTION / height)
        return float(excess_w_m2 @ ((excess_w_m2 > 0) - _CLEAR_SHARE))

    suns = (locate_sun(hours, latitude, longitude) for latitude in _LATITUDES)
    return min(suns, key=quantile_loss)
