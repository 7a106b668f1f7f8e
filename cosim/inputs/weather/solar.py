"""Where the sun is, and how its light divides between the beam and the parts of the sky.

These run on every step's grid, so they use NumPy alone; the tests hold them against pvlib.
"""

from dataclasses import dataclass

import numpy as np

from cosim.plain import Floats, Instants
from cosim.time import DAY, HOUR

_SOLAR_CONSTANT_W_M2 = 1366.1  # as in pvlib
DEGREES_PER_HOUR = 15.0  # of longitude, as the Earth turns

# The Astronomical Almanac's algorithm (Michalsky, Solar Energy 40, 1988). Each angle is its value
# at the epoch and its change in a day, in degrees.
_J2000 = 10957 * DAY + 12 * HOUR
_MEAN_ANOMALY_DEG = (357.528, 0.9856003)
_MEAN_LONGITUDE_DEG = (280.460, 0.9856474)
_OBLIQUITY_DEG = (23.439, -4e-7)
_SIDEREAL_TIME_DEG = (280.46061837, 360.98564736629)  # at Greenwich
_EQUATION_OF_CENTRE_DEG = (1.915, 0.020)  # times the sines of once and twice the anomaly
_DISTANCE_AU = (1.00014, -0.01671, -0.00014)  # the mean, and times those angles' cosines

# Sæmundsson's refraction in standard air is a / tan(h + b / (h + c)) at an elevation of h degrees.
_REFRACTION_DEG = (1.02 / 60.0, 10.3, 5.11)
_SUNSET_DEG = -0.83  # the true elevation at which the sun's upper rim is seen to set

# Kasten and Young, Applied Optics 28 (1989): the air mass is 1 / (sin h + a (h + b)^c).
_KASTEN_YOUNG = (0.50572, 6.07995, -1.6364)

# Meinel and Meinel (1976): a clear sky lets by a transmittance to the power of (air mass)^0.678.
CLEAR_TRANSMITTANCE = 0.7
_MEINEL_EXPONENT = 0.678

# Perez et al., Solar Energy 44 (1990), table 6: F11, F12, F13, F21, F22, F23 by sky clearness.
_CLEARNESS_BINS = (1.065, 1.23, 1.5, 1.95, 2.8, 4.5, 6.2)
_PEREZ = np.array(
    [
        [-0.008, 0.588, -0.062, -0.060, 0.072, -0.022],
        [0.130, 0.683, -0.151, -0.019, 0.066, -0.029],
        [0.330, 0.487, -0.221, 0.055, -0.064, -0.026],
        [0.568, 0.187, -0.295, 0.109, -0.152, -0.014],
        [0.873, -0.392, -0.362, 0.226, -0.462, 0.001],
        [1.132, -1.237, -0.412, 0.288, -0.823, 0.056],
        [1.060, -1.600, -0.359, 0.264, -1.127, 0.131],
        [0.678, -0.327, -0.250, 0.156, -1.377, 0.251],
    ]
)
_PEREZ_KAPPA = 1.041  # weighs the zenith angle, in radians, in the sky's clearness
_LOWEST_CIRCUMSOLAR = np.cos(np.radians(85.0))  # Perez's cap for a low sun


@dataclass(frozen=True)
class Sun:
    """The unit vector to the sun as it is seen, and its light above the atmosphere."""

    east: Floats
    north: Floats
    up: Floats
    hour_angle_rad: Floats
    normal_w_m2: Floats

    @property
    def height(self) -> Floats:
        """The sine of the elevation by day, and zero by night."""
        return np.maximum(self.up, 0.0)


def locate_sun(instants: Instants, latitude: float, longitude: float) -> Sun:
    """The sun as seen from a place at each instant, good to 0.01°."""
    days = (instants - _J2000) / DAY

    def angle_deg(terms: tuple[float, float]) -> Floats:
        at_epoch, per_day = terms
        return np.asarray(at_epoch + per_day * days)

    anomaly = np.radians(angle_deg(_MEAN_ANOMALY_DEG))
    once, twice = _EQUATION_OF_CENTRE_DEG
    mean_longitude = angle_deg(_MEAN_LONGITUDE_DEG)
    ecliptic = np.radians(mean_longitude + once * np.sin(anomaly) + twice * np.sin(2 * anomaly))
    obliquity = np.radians(angle_deg(_OBLIQUITY_DEG))
    ascension = np.arctan2(np.cos(obliquity) * np.sin(ecliptic), np.cos(ecliptic))
    declination = np.arcsin(np.sin(obliquity) * np.sin(ecliptic))
    hour_angle = np.radians((angle_deg(_SIDEREAL_TIME_DEG) + longitude) % 360) - ascension

    sin_latitude = np.sin(np.radians(latitude))
    cos_latitude = np.cos(np.radians(latitude))
    to_pole = np.sin(declination)
    to_equator = np.cos(declination) * np.cos(hour_angle)
    east = -np.cos(declination) * np.sin(hour_angle)
    north = cos_latitude * to_pole - sin_latitude * to_equator
    level = np.hypot(east, north)
    elevation = _refracted(np.arctan2(sin_latitude * to_pole + cos_latitude * to_equator, level))
    scale = np.cos(elevation) / np.maximum(level, 1e-12)
    mean_au, once_au, twice_au = _DISTANCE_AU
    distance_au = mean_au + once_au * np.cos(anomaly) + twice_au * np.cos(2 * anomaly)
    normal = _SOLAR_CONSTANT_W_M2 / distance_au**2
    return Sun(east * scale, north * scale, np.sin(elevation), hour_angle, normal)


def _refracted(elevation_rad: Floats) -> Floats:
    """The elevation at which the sun is seen, down to where its rim sets."""
    degrees = np.degrees(elevation_rad)
    seen = np.maximum(degrees, _SUNSET_DEG)
    a, b, c = _REFRACTION_DEG
    lift_deg = a / np.tan(np.radians(seen + b / (seen + c)))
    return np.asarray(np.radians(degrees + np.where(degrees > _SUNSET_DEG, lift_deg, 0.0)))


def air_mass(sun: Sun) -> Floats:
    """The beam's relative path through the air. A sun that has set counts as on the horizon."""
    elevation_deg = np.degrees(np.arcsin(sun.height))
    a, b, c = _KASTEN_YOUNG
    return np.asarray(1.0 / (sun.height + a * (elevation_deg + b) ** c))


def clear_beam_w_m2(sun: Sun, transmittance: float) -> Floats:
    """Direct normal irradiance under a clear sky of this transmittance."""
    share = transmittance ** (air_mass(sun) ** _MEINEL_EXPONENT)
    return np.where(sun.up > 0.0, sun.normal_w_m2 * share, 0.0)


def split_sky(sun: Sun, dni: Floats, dhi: Floats) -> tuple[Floats, Floats, Floats]:
    """Perez's circumsolar (normal to the sun), isotropic and horizon parts of diffuse light.

    Perez caps the circumsolar part of a sun below 5°. What the cap takes from the horizontal
    goes to the even sky here, so that the parts always add up to `dhi`.
    """
    zenith = np.arccos(sun.height)
    bend = _PEREZ_KAPPA * zenith**3
    clearness = (1.0 + dni / np.maximum(dhi, 1e-9) + bend) / (1.0 + bend)
    brightness = dhi * air_mass(sun) / sun.normal_w_m2
    f = np.moveaxis(_PEREZ[np.digitize(clearness, _CLEARNESS_BINS)], -1, 0)
    by_day = np.where(sun.up > 0.0, dhi, 0.0)
    around_sun = np.clip(f[0] + f[1] * brightness + f[2] * zenith, 0.0, 1.0)
    circumsolar = by_day * around_sun / np.maximum(sun.up, _LOWEST_CIRCUMSOLAR)
    horizon = by_day * (f[3] + f[4] * brightness + f[5] * zenith)
    return circumsolar, np.maximum(dhi - circumsolar * sun.height, 0.0), horizon
