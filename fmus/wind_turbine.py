"""A small wind turbine on a mast."""

import math
from itertools import pairwise
from typing import Self

from pydantic import model_validator

from cosim import Input, Settings, Site, setting
from cosim.house.datasheets import WindSheet

from .generation import Generator

_ANEMOMETER_M = 10.0  # the height of the weather's wind
# The International Standard Atmosphere: the density at sea level, and the height over which it
# would fall by a factor of e at the rate at which it starts to.
_SEA_LEVEL_KG_M3 = 1.225
_SCALE_HEIGHT_M = 10400.0
_BETZ_LIMIT = 0.593  # 16/27: the most of the wind's power that a rotor can take
# Our assumptions, for a small turbine.
_RATED_M_S = 11.0
_RADIUS_M = 1.5


def log_wind_profile(height_m: float, roughness_m: float) -> float:
    """The wind at a height over that at 10 m, in a neutral atmosphere: ln(z/z0) / ln(10/z0)."""
    return math.log(height_m / roughness_m) / math.log(_ANEMOMETER_M / roughness_m)


def standard_density_kg_m3(elevation_m: float) -> float:
    """The density of the standard atmosphere, in its exponential approximation."""
    return _SEA_LEVEL_KG_M3 * math.exp(-elevation_m / _SCALE_HEIGHT_M)


class WindTurbine(Generator):
    """A turbine given by its rotor or by a power curve, in a logarithmic wind profile."""

    role = "wind"
    bus_order = 15

    class Parameters(Settings):
        """The defaults are our assumptions, for a small turbine in a village."""

        rated_kw: float | None = setting(
            None, "Most power that the turbine gives; by default the rotor's power at 11 m/s", ge=0
        )
        radius_m: float | None = setting(
            None, "Radius of the rotor; by default what gives rated_kw at 11 m/s, or else 1.5", ge=0
        )
        power_coefficient: float = setting(
            0.3,
            "Share of the wind's power that becomes electricity; Betz's limit is 0.593",
            gt=0,
            le=_BETZ_LIMIT,
        )
        air_density_kg_m3: float | None = setting(
            None,
            "Density of the air; by default the standard atmosphere's at the site's elevation",
            gt=0,
            le=2,
        )
        cut_in_m_s: float = setting(3.0, "Wind speed at the hub at which the rotor starts", ge=0)
        cut_out_m_s: float = setting(
            25.0, "Wind speed at the hub above which the rotor stops", gt=0, le=100
        )
        curve: list[tuple[float, float]] = setting(
            [],
            "Power curve, as pairs of m/s at the hub and kW, in place of the rotor; there is no "
            "power beyond its ends",
        )
        mast_m: float = setting(12.0, "Height of the hub above the ground", gt=0)
        roughness_m: float = setting(
            0.3,
            "Roughness length of the terrain: 0.03 open land, 0.3 village, 1.2 town",
            gt=0,
            le=5,
        )

        @model_validator(mode="after")
        def _check(self) -> Self:
            if self.mast_m <= self.roughness_m:
                raise ValueError("there is no wind under roughness_m: raise mast_m")
            if self.cut_in_m_s >= self.cut_out_m_s:
                raise ValueError("the rotor would never turn: put cut_in_m_s under cut_out_m_s")
            if not self.curve:
                return self
            if self.radius_m is not None or self.rated_kw is not None:
                raise ValueError("a curve replaces radius_m and rated_kw: remove them, or it")
            rising = all(low[0] < high[0] for low, high in pairwise(self.curve))
            if len(self.curve) < 2 or not rising or min(map(min, self.curve)) < 0.0:
                raise ValueError(
                    "curve needs two or more pairs of m/s and kW, with rising speeds and nothing "
                    "negative, such as [[3, 0], [11, 1.5], [25, 1.5]]"
                )
            return self

    wind_speed_m_s: float = Input("Wind speed at 10 m", source="weather.wind_speed_m_s")

    def setup(self, parameters: Parameters, site: Site) -> None:
        self.shear = log_wind_profile(parameters.mast_m, parameters.roughness_m)
        self.has_curve = bool(parameters.curve)
        curve = parameters.curve or [(parameters.cut_in_m_s, 0.0), (parameters.cut_out_m_s, 0.0)]
        self.speeds_m_s = [speed for speed, _ in curve]
        self.powers_kw = [power for _, power in curve]
        self.cut_in_m_s = self.speeds_m_s[0]
        self.cut_out_m_s = self.speeds_m_s[-1]
        self.rotor_kw, self.rated_kw = _rotor(parameters, site)

        # Close pairs of points keep the jumps at both ends sharp for whoever interpolates.
        edges = (max(self.cut_in_m_s - 0.01, 0.0), self.cut_out_m_s + 0.01)
        evenly = (i * self.cut_out_m_s / 100.0 for i in range(100))
        hub_m_s = sorted({round(speed, 9) for speed in (*edges, *evenly, *self.speeds_m_s)})
        self.datasheet = WindSheet(
            speed_m_s=[speed / self.shear for speed in hub_m_s],
            power_kw=[self.available_kw(speed) for speed in hub_m_s],
        )

    def step(self, dt: float) -> None:
        self.deliver(self.available_kw(self.wind_speed_m_s * self.shear))

    def available_kw(self, hub_m_s: float) -> float:
        """The power before curtailment, in a wind of `hub_m_s` at the hub."""
        if hub_m_s < self.cut_in_m_s or hub_m_s > self.cut_out_m_s:
            return 0.0
        if not self.has_curve:
            return min(self.rotor_kw * hub_m_s * hub_m_s * hub_m_s, self.rated_kw)
        i = 1
        while self.speeds_m_s[i] < hub_m_s:
            i += 1
        along = (hub_m_s - self.speeds_m_s[i - 1]) / (self.speeds_m_s[i] - self.speeds_m_s[i - 1])
        return self.powers_kw[i - 1] + along * (self.powers_kw[i] - self.powers_kw[i - 1])


def _rotor(parameters: WindTurbine.Parameters, site: Site) -> tuple[float, float]:
    """The rotor's power ½ × density × area × Cp × v³ at 1 m/s, and the rated power, both in kW."""
    radius_m = parameters.radius_m
    rated_kw = parameters.rated_kw
    if radius_m is None and rated_kw is not None:
        return rated_kw / _RATED_M_S**3, rated_kw
    density = parameters.air_density_kg_m3 or standard_density_kg_m3(site.elevation_m)
    area_m2 = math.pi * (_RADIUS_M if radius_m is None else radius_m) ** 2
    rotor_kw = 0.5 * density * area_m2 * parameters.power_coefficient / 1000.0
    return rotor_kw, rotor_kw * _RATED_M_S**3 if rated_kw is None else rated_kw
