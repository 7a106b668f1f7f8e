"""Sunshine on a tilted plane, from the weather signals.

The weather feed splits the diffuse sky into Perez's three parts (Perez et al., Solar Energy 44,
1990), none of which depends on the plane. What is left for a model's step is arithmetic.
"""

import math

import numpy as np

from cosim.kernel.model import Model
from cosim.kernel.variables import Input
from cosim.plain import Floats

__all__ = ["SunlitModel", "beam_w_m2", "irradiance_w_m2", "plane"]

_FORECAST_ALBEDO = 0.2  # our assumption, since a datasheet states none


def plane(tilt_deg: float, azimuth_deg: float) -> list[float]:
    """A plane's orientation, in the form that the methods of `SunlitModel` take.

    Args:
        tilt_deg: Its tilt from the horizontal: 0 faces up, and 90 is a wall.
        azimuth_deg: The direction that it faces, clockwise from north: 180 is south.

    Returns:
        The east, north and upward parts of its unit normal, then the sine of its tilt.
    """
    tilt = math.radians(tilt_deg)
    azimuth = math.radians(azimuth_deg)
    sine = math.sin(tilt)
    return [sine * math.sin(azimuth), sine * math.cos(azimuth), math.cos(tilt), sine]


def beam_w_m2(weather: dict[str, Floats], tilt_deg: float, azimuth_deg: float) -> Floats:
    """The direct and circumsolar irradiance on a plane, for a forecast.

    Args:
        weather: The weather's signals as arrays, by name, as a forecast's rule is given them.
        tilt_deg: The plane's tilt from the horizontal.
        azimuth_deg: The direction that it faces, clockwise from north.

    Returns:
        The irradiance in W/m², for each entry of the arrays.
    """
    east, north, up, _ = plane(tilt_deg, azimuth_deg)
    cosine = east * weather["weather.sun_east"] + north * weather["weather.sun_north"]
    cosine = np.maximum(cosine + up * weather["weather.sun_up"], 0.0)
    return cosine * (weather["weather.dni_w_m2"] + weather["weather.circumsolar_w_m2"])


def irradiance_w_m2(weather: dict[str, Floats], tilt_deg: float, azimuth_deg: float) -> Floats:
    """The whole irradiance on a plane over ground with an albedo of 0.2, for a forecast.

    Args:
        weather: The weather's signals as arrays, by name, as a forecast's rule is given them.
        tilt_deg: The plane's tilt from the horizontal.
        azimuth_deg: The direction that it faces, clockwise from north.

    Returns:
        The irradiance in W/m², for each entry of the arrays.
    """
    _, _, up, sine = plane(tilt_deg, azimuth_deg)
    sky = weather["weather.isotropic_w_m2"] * (1 + up) / 2 + weather["weather.horizon_w_m2"] * sine
    ground = _FORECAST_ALBEDO * weather["weather.ghi_w_m2"] * (1 - up) / 2
    return beam_w_m2(weather, tilt_deg, azimuth_deg) + np.maximum(sky, 0) + ground


class SunlitModel(Model):
    """The base of models in the sun. It declares the weather's sun and irradiance as inputs.

    The irradiance on a plane is `(dni_w_m2 + circumsolar_w_m2) * cos_incidence(normal)`, plus
    `scattered_w_m2(normal, albedo)`.
    """

    sun_east: float = Input("Unit vector to the sun, east part", source="weather.sun_east")
    sun_north: float = Input("Unit vector to the sun, north part", source="weather.sun_north")
    sun_up: float = Input("Unit vector to the sun, upward part", source="weather.sun_up")
    ghi_w_m2: float = Input("Global horizontal irradiance", source="weather.ghi_w_m2")
    dni_w_m2: float = Input("Direct normal irradiance", source="weather.dni_w_m2")
    circumsolar_w_m2: float = Input(
        "Diffuse irradiance from around the sun, normal to it", source="weather.circumsolar_w_m2"
    )
    isotropic_w_m2: float = Input(
        "Diffuse irradiance from the isotropic sky, on the horizontal",
        source="weather.isotropic_w_m2",
    )
    horizon_w_m2: float = Input(
        "Diffuse irradiance from the horizon band, on the vertical", source="weather.horizon_w_m2"
    )

    def cos_incidence(self, normal: list[float]) -> float:
        """The cosine of the angle at which the sun's beam strikes a plane.

        Args:
            normal: The plane's orientation, from `plane`.

        Returns:
            The cosine, or 0 when the sun is behind the plane.
        """
        cosine = normal[0] * self.sun_east + normal[1] * self.sun_north + normal[2] * self.sun_up
        return max(cosine, 0.0)

    def scattered_w_m2(self, normal: list[float], albedo: float) -> float:
        """The irradiance on a plane from the isotropic sky, the horizon band and the ground.

        Args:
            normal: The plane's orientation, from `plane`.
            albedo: The share of the light that the ground reflects.

        Returns:
            The irradiance in W/m², without the beam and the circumsolar part.
        """
        cos_tilt = normal[2]
        sin_tilt = normal[3]
        sky_w_m2 = self.isotropic_w_m2 * (1.0 + cos_tilt) / 2.0 + self.horizon_w_m2 * sin_tilt
        ground_w_m2 = albedo * self.ghi_w_m2 * (1.0 - cos_tilt) / 2.0
        return max(sky_w_m2, 0.0) + ground_w_m2
