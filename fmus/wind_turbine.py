"""A small wind turbine on a mast."""

import math
from itertools import pairwise
from typing import Self

from pydantic import model_validator

from cosim import Input, Settings, Site, setting
from cosim.house.datasheets import WindSheet

from .generation import Generator

_ANEMOMETER_M = 10.0
_RATED_M_S = 11.0  # where small turbines are rated
_SCALE_HEIGHT_M = 10400.0  # of the density of the lower atmosphere


class WindTurbine(Generator):
    """A turbine given by its rotor or by a power curve, in a logarithmic wind profile."""

    role = "wind"
    bus_order = 15

    class Parameters(Settings):
        rated_kw: float | None = setting(
            None, "Most that it gives; by default the rotor's power at 11 m/s", ge=0
        )
        radius_m: float | None = setting(
            None, "Of the rotor; by default what gives rated_kw at 11 m/s, or else 1.5", ge=0
        )
        power_coefficient: float = setting(
            0.3, "Share of the wind's power made electric; Betz's limit is 0.593", gt=0, le=0.593
        )
        air_density_kg_m3: float | None = setting(
            None, "By default the standard atmosphere's at the site", gt=0, le=2
        )
        cut_in_m_s: float = setting(3.0, "Wind at the hub at which the rotor starts", ge=0)
        cut_out_m_s: float = setting(25.0, "Wind at the hub at which it stops", gt=0, le=100)
        curve: list[tuple[float, float]] = setting(
            [], "Pairs of m/s at the hub and kW, in place of the rotor; nothing outside them"
        )
        mast_m: float = setting(12.0, "Height of the hub", gt=0)
        roughness_m: float = setting(
            0.3, "Roughness length: 0.03 open land, 0.3 village, 1.2 town", gt=0, le=5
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

    wind_speed_m_s: float = Input("Wind at 10 m", source="weather.wind_speed_m_s")

    def setup(self, parameters: Parameters, site: Site) -> None:
        roughness_m = parameters.roughness_m
        self.shear = math.log(parameters.mast_m / roughness_m) / math.log(
            _ANEMOMETER_M / roughness_m
        )
        self.has_curve = bool(parameters.curve)
        curve = parameters.curve or [(parameters.cut_in_m_s, 0.0), (parameters.cut_out_m_s, 0.0)]
        self.speeds_m_s = [speed for speed, _ in curve]
        self.powers_kw = [power for _, power in curve]
        self.cut_in_m_s, self.cut_out_m_s = curve[0][0], curve[-1][0]
        self.rotor_kw, self.rated_kw = _rotor(parameters, site)

        # Close pairs of points keep the jumps at both ends sharp for whoever interpolates.
        edges = (max(self.cut_in_m_s - 0.01, 0.0), self.cut_out_m_s + 0.01)
        steady = (i * self.cut_out_m_s / 100.0 for i in range(100))
        hub_m_s = sorted({round(speed, 9) for speed in (*edges, *steady, *self.speeds_m_s)})
        self.datasheet = WindSheet(
            speed_m_s=[speed / self.shear for speed in hub_m_s],
            power_kw=[self.available_kw(speed) for speed in hub_m_s],
        )

    def step(self, dt: float) -> None:
        self.deliver(self.available_kw(self.wind_speed_m_s * self.shear))

    def available_kw(self, hub_m_s: float) -> float:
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
    """The rotor's power at 1 m/s (half of density × area × Cp), and the rated power, in kW."""
    radius_m, rated_kw = parameters.radius_m, parameters.rated_kw
    if radius_m is None and rated_kw is not None:
        return rated_kw / _RATED_M_S**3, rated_kw
    density = parameters.air_density_kg_m3 or 1.225 * math.exp(-site.elevation_m / _SCALE_HEIGHT_M)
    area_m2 = math.pi * (1.5 if radius_m is None else radius_m) ** 2
    rotor_kw = 0.5 * density * area_m2 * parameters.power_coefficient / 1000.0
    return rotor_kw, rotor_kw * _RATED_M_S**3 if rated_kw is None else rated_kw
