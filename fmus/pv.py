"""Photovoltaic arrays behind one inverter."""

import math
from typing import Self

from pydantic import model_validator

from cosim import Input, Settings, Site, State, setting
from cosim.house.datasheets import Plane, PvSheet
from cosim.house.sun import SunlitModel, plane

from .constants import ALBEDO, DAYS_PER_YEAR, NO_LIMIT_KW, SECONDS_PER_DAY
from .generation import Generator
from .optics import facing_deg, incidence_modifier

# Standard test conditions, at which a module is rated.
_STC_W_M2 = 1000.0
_STC_CELL_C = 25.0
# The conditions that define the nominal operating cell temperature (NOCT), with 1 m/s of wind.
_NOCT_W_M2 = 800.0
_NOCT_AIR_C = 20.0
_ROOF_WIND_SHARE = 0.51  # of the wind at 10 m, on a low building (Gilman, NREL/TP-6A20-64102)
# The inverter of PVWatts (Dobos, NREL/TP-6A20-62641).
_NOMINAL_EFFICIENCY = 0.96
_REFERENCE_EFFICIENCY = 0.9637  # of the inverter that its part-load curve was fitted to
# Huld's k1 and k2 for recent crystalline silicon, as pvlib.pvarray.huld has them for "pvgis6".
_HULD_K1 = -0.006756
_HULD_K2 = -0.016444
_LOW_LIGHT_W_M2 = 200.0  # at which datasheets state the loss of efficiency


def huld_loss(irradiance_w_m2: float) -> float:
    """The share of its rated efficiency that Huld's module loses at an irradiance, at 25 °C."""
    logarithm = math.log(irradiance_w_m2 / _STC_W_M2)
    return -(_HULD_K1 + _HULD_K2 * logarithm) * logarithm


def wind_cooling_factor(wind_m_s: float) -> float:
    """The cells' excess over the air in a wind at 10 m, over that at NOCT's 1 m/s.

    It follows McAdams' convection, 5.7 + 3.8 v W/(m² K), which is 9.5 at 1 m/s.
    """
    return 9.5 / (5.7 + 3.8 * _ROOF_WIND_SHARE * max(wind_m_s, 0.0))


def part_load_kw(dc_kw: float, rated_dc_kw: float) -> float:
    """DC power times the inverter's efficiency at that load over its nominal efficiency.

    PVWatts gives that ratio as (0.9858 - 0.0162 ζ - 0.0059 / ζ) / 0.9637 at a load ζ.
    """
    load = min(dc_kw / rated_dc_kw, 1.0)
    return ((0.9858 - 0.0162 * load) * dc_kw - 0.0059 * rated_dc_kw) / _REFERENCE_EFFICIENCY


class Array(Settings):
    """A part of a PV system that faces its own way."""

    share: float = setting(..., "Array's share of peak_kw; the shares add up to 1", ge=0, le=1)
    tilt_deg: float | None = setting(
        None, "Array's tilt from the horizontal; by default the system's", ge=0, le=90
    )
    azimuth_deg: float | None = setting(
        None,
        "Direction that the array faces, clockwise from north; by default the system's",
        ge=0,
        le=360,
    )


class Pv(Generator, SunlitModel):
    """PV arrays with reflection, cell temperature, ageing, inverter clipping and curtailment.

    DC power is linear in cell temperature, as in PVWatts (Dobos, NREL/TP-6A20-62641). Efficiency
    falls in dim light, as in Huld's model.
    """

    role = "pv"
    bus_order = 20
    variables = Generator.variables | SunlitModel.variables

    class Parameters(Settings):
        """The defaults of `reflection` and `low_light_loss` are pvlib's.

        The other defaults are our assumptions, for crystalline silicon on a house's roof.
        """

        peak_kw: float = setting(6.0, "DC rating of all the arrays together", ge=0)
        tilt_deg: float = setting(30.0, "Tilt of the modules from the horizontal", ge=0, le=90)
        azimuth_deg: float | None = setting(
            None,
            "Direction that the modules face, clockwise from north; by default the equator",
            ge=0,
            le=360,
        )
        arrays: list[Array] = setting(
            [], "Arrays that share peak_kw and face different ways; by default there is one"
        )
        temperature_coefficient_per_k: float = setting(
            -0.004, "Change of power with cell temperature; -0.4 %/K is -0.004", ge=-0.02, le=0.02
        )
        noct_c: float = setting(
            45.0,
            "Nominal operating cell temperature: at 800 W/m², in air of 20 °C and a wind of 1 m/s",
            ge=20,
            le=80,
        )
        wind_cooling: bool = setting(True, "Whether the cells' temperature depends on the wind")
        reflection: float = setting(
            0.05, "Coefficient b0 of the reflection of oblique sunlight; 0 for none", ge=0, le=1
        )
        low_light_loss: float | None = setting(
            None,
            "Share of its efficiency that a module loses at 200 W/m²; by default 0.032, or 0 in "
            "the plain NOCT model, which has no reflection and no wind cooling",
            ge=0,
            le=0.2,
        )
        albedo: float = setting(ALBEDO, "Share of light that the ground reflects", ge=0, le=1)
        system_loss: float = setting(
            0.1, "Share of the DC power lost to dirt, mismatch and wiring", ge=0, lt=1
        )
        inverter_efficiency: float | None = setting(
            None,
            "Constant efficiency of the inverter; by default it follows PVWatts' part-load curve "
            "around 0.96",
            gt=0,
            le=1,
        )
        inverter_kw: float | None = setting(
            None, "Inverter's limit on AC power; by default there is none", ge=0
        )
        ageing_per_year: float = setting(
            0.005, "Share of the DC rating lost in a year", ge=0, le=0.1
        )
        age_years: float = setting(0.0, "Age of the modules at the start of the run", ge=0)

        @model_validator(mode="after")
        def _check(self) -> Self:
            total = sum(array.share for array in self.arrays)
            if self.arrays and abs(total - 1.0) > 0.011:  # thirds may be written as 0.33
                raise ValueError(
                    f"the shares of the arrays add up to {total:g}: make them add up to 1"
                )
            if self.ageing_per_year * self.age_years >= 1.0:
                raise ValueError("ageing has left no power: lower age_years or ageing_per_year")
            return self

    air_temperature_c: float = Input(
        "Temperature of the outdoor air", source="weather.air_temperature_c", default=20.0
    )
    wind_speed_m_s: float = Input(
        "Wind speed at 10 m", source="weather.wind_speed_m_s", default=2.0
    )
    health: float = State("Share of the rating that ageing has left", hidden=True)

    def setup(self, parameters: Parameters, site: Site) -> None:
        arrays = _planes(parameters, site)
        self.peaks_kw = [array.size for array in arrays]
        self.normals = [plane(array.tilt_deg, array.azimuth_deg) for array in arrays]
        self.coefficient_per_k = parameters.temperature_coefficient_per_k
        self.warming_k_per_w_m2 = (parameters.noct_c - _NOCT_AIR_C) / _NOCT_W_M2
        self.wind_cooling = parameters.wind_cooling
        self.reflection = parameters.reflection
        self.low_light_scale = _low_light_scale(parameters)
        self.albedo = parameters.albedo
        self.kept = 1.0 - parameters.system_loss
        self.efficiency = parameters.inverter_efficiency or _NOMINAL_EFFICIENCY
        self.has_curve = parameters.inverter_efficiency is None
        self.inverter_kw = NO_LIMIT_KW if parameters.inverter_kw is None else parameters.inverter_kw
        self.rated_dc_kw = (parameters.inverter_kw or parameters.peak_kw) / self.efficiency
        self.ageing_per_s = parameters.ageing_per_year / (DAYS_PER_YEAR * SECONDS_PER_DAY)
        self.health = 1.0 - parameters.ageing_per_year * parameters.age_years
        self.datasheet = PvSheet(
            arrays=arrays,
            performance_ratio=self.kept * self.efficiency * self.health,
            temperature_coefficient_per_k=self.coefficient_per_k,
            noct_c=parameters.noct_c,
            inverter_kw=parameters.inverter_kw,
            low_light_loss=self.low_light_scale * huld_loss(_LOW_LIGHT_W_M2),
        )

    def step(self, dt: float) -> None:
        dc_kw = 0.0
        if self.ghi_w_m2 > 0.0 or self.dni_w_m2 > 0.0:
            for i in range(len(self.peaks_kw)):
                dc_kw += self.peaks_kw[i] * self.share_of_peak(self.normals[i])
        self.deliver(self.ac_kw(dc_kw * self.health * self.kept))
        self.health = max(self.health - self.ageing_per_s * dt, 0.0)

    def ac_kw(self, dc_kw: float) -> float:
        """The inverter's output from `dc_kw`, after clipping."""
        if self.has_curve and dc_kw > 0.0:
            dc_kw = part_load_kw(dc_kw, self.rated_dc_kw)
        return min(max(dc_kw * self.efficiency, 0.0), self.inverter_kw)

    def share_of_peak(self, normal: list[float]) -> float:
        """The DC power of a new array that faces `normal`, over its rating.

        We assume that scattered light arrives at 60°, where the glass reflects the share b0.
        """
        cosine = self.cos_incidence(normal)
        beam_w_m2 = (self.dni_w_m2 + self.circumsolar_w_m2) * cosine
        incident_w_m2 = self.ghi_w_m2  # a level array needs no model of the sky
        sin_tilt = normal[3]
        if sin_tilt > 0.0:
            incident_w_m2 = beam_w_m2 + self.scattered_w_m2(normal, self.albedo)
        reflected_w_m2 = beam_w_m2 * (1.0 - incidence_modifier(cosine, self.reflection))
        reflected_w_m2 += max(incident_w_m2 - beam_w_m2, 0.0) * self.reflection
        absorbed_w_m2 = incident_w_m2 - reflected_w_m2
        if absorbed_w_m2 <= 0.0:
            return 0.0
        dimming = 1.0 - self.low_light_scale * huld_loss(absorbed_w_m2)
        derating = 1.0 + self.coefficient_per_k * (self.cell_c(incident_w_m2) - _STC_CELL_C)
        return absorbed_w_m2 / _STC_W_M2 * max(dimming, 0.0) * max(derating, 0.0)

    def cell_c(self, incident_w_m2: float) -> float:
        """NOCT model: the cells run (NOCT - 20) K over the air at 800 W/m², and less in wind."""
        warming_k = self.warming_k_per_w_m2 * incident_w_m2
        if self.wind_cooling:
            warming_k *= wind_cooling_factor(self.wind_speed_m_s)
        return self.air_temperature_c + warming_k


def _low_light_scale(parameters: Pv.Parameters) -> float:
    """The module's loss in dim light over that of Huld's."""
    if parameters.low_light_loss is not None:
        return parameters.low_light_loss / huld_loss(_LOW_LIGHT_W_M2)
    return 1.0 if parameters.reflection or parameters.wind_cooling else 0.0


def _planes(parameters: Pv.Parameters, site: Site) -> list[Plane]:
    azimuth_deg = facing_deg(parameters.azimuth_deg, site)
    arrays = parameters.arrays or [Array(share=1.0)]
    total = sum(array.share for array in arrays)
    return [
        Plane(
            size=parameters.peak_kw * array.share / total,
            tilt_deg=parameters.tilt_deg if array.tilt_deg is None else array.tilt_deg,
            azimuth_deg=azimuth_deg if array.azimuth_deg is None else array.azimuth_deg,
        )
        for array in arrays
    ]
