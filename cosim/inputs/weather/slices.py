"""Rows of weather cut into slices of at most five minutes, which follow the sun.

Light is constant within a slice, and adds up to the row's energy. Everything else is linear.
"""

from dataclasses import dataclass

import numpy as np

from cosim.inputs.weather.solar import (
    CLEAR_TRANSMITTANCE,
    Sun,
    clear_beam_w_m2,
    locate_sun,
    split_sky,
)
from cosim.inputs.weather.timeline import Timeline
from cosim.plain import Floats, Instants
from cosim.site import Site

AIR = (
    "air_temperature_c",
    "relative_humidity_pct",
    "pressure_pa",
    "wind_speed_m_s",
    "sky_temperature_c",
    "ground_temperature_c",
)
LIGHT = ("ghi_w_m2", "dni_w_m2", "dhi_w_m2", "circumsolar_w_m2", "isotropic_w_m2", "horizon_w_m2")
SUN = ("sun_east", "sun_north", "sun_up")

# Our assumptions.
_CLEAREST_TRANSMITTANCE = 0.92
_GREATEST_DIFFUSE_SHARE = 0.8  # of the sunshine above the atmosphere

_SIGNALS = len(AIR) + len(LIGHT) + len(SUN)
_DIRECTION = slice(_SIGNALS - len(SUN), _SIGNALS)
_LIT_DIRECTION = slice(_SIGNALS, _SIGNALS + len(SUN))
_RAYS = _LIT_DIRECTION.stop
_RISES = slice(_RAYS + 1, None)


@dataclass(frozen=True)
class Series:
    """One value a row. Irradiances are means over the row; the rest are readings within it."""

    air_temperature_c: Floats
    relative_humidity_pct: Floats
    pressure_pa: Floats
    wind_speed_m_s: Floats
    sky_temperature_c: Floats
    ground_temperature_c: Floats
    ghi_w_m2: Floats
    dni_w_m2: Floats
    read_at: float | None  # when they were read: 0 at the row's start, 1 at its end; or all through


@dataclass(frozen=True)
class Slices:
    """One line a slice: the signals at its start, the sun's direction times its rays (beam and
    circumsolar light), those rays, and the rise of each `AIR` signal over the slice."""

    table: Floats

    def at(self, share: Floats) -> Floats:
        """The columns to be averaged, each line at its `share` of the way through the slice."""
        values = self.table[:, : _RISES.start].copy()
        values[:, : len(AIR)] += share[:, None] * self.table[:, _RISES]
        return values

    @staticmethod
    def signals(means: Floats) -> Floats:
        """The ports' values from means of `at`."""
        rays = means[:, [_RAYS]]
        np.divide(means[:, _LIT_DIRECTION], rays, out=means[:, _DIRECTION], where=rays > 0.0)
        return np.ascontiguousarray(means[:, :_SIGNALS])


def cut_into_slices(series: Series, timeline: Timeline, site: Site, numbers: Instants) -> Slices:
    """The slices of consecutive row numbers."""
    sun = locate_sun(timeline.slice_middles(numbers), site.latitude, site.longitude)
    index = timeline.index(numbers)
    light = _spread_light(sun, series.ghi_w_m2[index, None], series.dni_w_m2[index, None])
    rays = light[LIGHT.index("dni_w_m2")] + light[LIGHT.index("circumsolar_w_m2")]
    direction = [sun.east, sun.north, sun.up]
    steady = [*light, *direction, *(part * rays for part in direction), rays]
    if series.read_at is None:
        starts = [np.repeat(getattr(series, name)[index], timeline.slices) for name in AIR]
        rises = [np.zeros_like(start) for start in starts]
    else:
        air = _interpolate_air(series, series.read_at, timeline, numbers)
        starts = [a[:-1] for a in air]
        rises = [np.diff(a) for a in air]
    return Slices(np.column_stack([*starts, *(s.ravel() for s in steady), *rises]))


def _interpolate_air(
    series: Series, read_at: float, timeline: Timeline, numbers: Instants
) -> list[Floats]:
    """The `AIR` signals at the slices' edges."""
    around = np.arange(numbers[0] - 2, numbers[-1] + 3, dtype=np.int64)
    index = timeline.index(around)
    if not (timeline.repeats and timeline.spans_a_year):
        # Hold the first and last readings, or the ends would lean towards a repeated day.
        unclamped = timeline.unclamped_index(around)
        index[unclamped == -1] = 0
        index[unclamped == timeline.rows] = timeline.rows - 1
    readings = around - numbers[0] + read_at
    edges = np.arange(numbers.size * timeline.slices + 1) / timeline.slices
    return [np.interp(edges, readings, getattr(series, name)[index]) for name in AIR]


def _spread_light(sun: Sun, ghi: Floats, dni: Floats) -> list[Floats]:
    """The `LIGHT` signals, one line a row and one column a slice.

    The beam follows the shape of a clear day, and gives way where it would exceed the global
    irradiance or what the clearest air lets by. The diffuse part is the rest. It follows the
    sun's height; what the sun is too low to explain, such as twilight, is spread evenly.
    """
    clear = clear_beam_w_m2(sun, CLEAR_TRANSMITTANCE)
    clearest = clear_beam_w_m2(sun, _CLEAREST_TRANSMITTANCE)
    beam = np.minimum(clear * _ratio(dni, _row_mean(clear)), clearest)
    beam *= np.minimum(_ratio(ghi, _row_mean(beam * sun.height)), 1.0)
    diffuse = np.maximum(ghi - _row_mean(beam * sun.height), 0.0)
    above = sun.normal_w_m2 * sun.height
    sunlit = above * np.minimum(_ratio(diffuse, _row_mean(above)), _GREATEST_DIFFUSE_SHARE)
    even = np.maximum(diffuse - _row_mean(sunlit), 0.0)
    even[even < 1e-9] = 0.0  # rounding must not light the night
    circumsolar, isotropic, horizon = split_sky(sun, beam, sunlit)
    dhi = sunlit + even
    return [beam * sun.height + dhi, beam, dhi, circumsolar, isotropic + even, horizon]


def _row_mean(values: Floats) -> Floats:
    return np.asarray(values.mean(axis=1, keepdims=True))


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.zeros_like(part), where=whole > 0.0))
