"""Photovoltaic arrays behind one inverter."""

from typing import Self

from pydantic import model_validator

from cosim import Input, Settings, Site, State, setting
from cosim.house.datasheets import Plane, PvSheet
from cosim.house.sun import SunlitModel, plane

from .generation import Generator
from .optics import facing_deg, incidence_modifier

_ROOF_WIND_SHARE = 0.51  # of the wind at 10 m, on a low building (Gilman, NREL/TP-6A20-64102)
_NOMINAL_EFFICIENCY = 0.96


class Array(Settings):
    share: float = setting(..., "Of peak_kw; the shares add up to 1", ge=0, le=1)
    tilt_deg: float | None = setting(None, "By default the system's", ge=0, le=90)
    azimuth_deg: float | None = setting(None, "By default the system's", ge=0, le=360)


class Pv(Generator, SunlitModel):
    """PV arrays with reflection, cell temperature, ageing, inverter clipping and curtailment.

    DC power is proportional to irradiance and linear in cell temperature, as in PVWatts (Dobos,
    NREL/TP-6A20-62641).
    """

    role = "pv"
    bus_order = 20
    variables = Generator.variables | SunlitModel.variables

    class Parameters(Settings):
        peak_kw: float = setting(6.0, "DC rating of all the arrays together", ge=0)
        tilt_deg: float = setting(30.0, "From the horizontal", ge=0, le=90)
        azimuth_deg: float | None = setting(
            None, "Clockwise from north; by default facing the equator", ge=0, le=360
        )
        arrays: list[Array] = setting([], "Parts of peak_kw that face different ways")
        temperature_coefficient_per_k: float = setting(
            -0.004, "Change of power with cell temperature; -0.4 %/K is -0.004", ge=-0.02, le=0.02
        )
        noct_c: float = setting(45.0, "Cells at 800 W/m², 20 °C and 1 m/s of wind", ge=20, le=80)
        wind_cooling: bool = setting(True, "Whether the cells' temperature depends on the wind")
        reflection: float = setting(
            0.05, "Coefficient b0 of the loss of oblique sunlight; 0 for none", ge=0, le=1
        )
        albedo: float = setting(0.2, "Share of light that the ground reflects", ge=0, le=1)
        system_loss: float = setting(0.1, "Share lost to dirt, mismatch and wiring", ge=0, lt=1)
        inverter_efficiency: float | None = setting(
            None, "A constant one; by default PVWatts' part-load curve around 0.96", gt=0, le=1
        )
        inverter_kw: float | None = setting(None, "AC limit; by default there is none", ge=0)
        ageing_per_year: float = setting(0.005, "Share of the rating lost a year", ge=0, le=0.1)
        age_years: float = setting(0.0, "At the start of the run", ge=0)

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
        "Outdoor air", source="weather.air_temperature_c", default=20.0
    )
    wind_speed_m_s: float = Input("Wind at 10 m", source="weather.wind_speed_m_s", default=2.0)
    health: float = State("Share of the rating that ageing has left", hidden=True)

    def setup(self, parameters: Parameters, site: Site) -> None:
        arrays = _planes(parameters, site)
        self.peaks_kw = [array.size for array in arrays]
        self.normals = [plane(array.tilt_deg, array.azimuth_deg) for array in arrays]
        self.coefficient_per_k = parameters.temperature_coefficient_per_k
        self.warming_k_per_w_m2 = (parameters.noct_c - 20.0) / 800.0
        self.wind_cooling = parameters.wind_cooling
        self.reflection, self.albedo = parameters.reflection, parameters.albedo
        self.kept = 1.0 - parameters.system_loss
        self.efficiency = parameters.inverter_efficiency or _NOMINAL_EFFICIENCY
        self.has_curve = parameters.inverter_efficiency is None
        self.inverter_kw = 1e12 if parameters.inverter_kw is None else parameters.inverter_kw
        self.rated_dc_kw = (parameters.inverter_kw or parameters.peak_kw) / self.efficiency
        self.ageing_per_s = parameters.ageing_per_year / (365 * 86400.0)
        self.health = 1.0 - parameters.ageing_per_year * parameters.age_years
        self.datasheet = PvSheet(
            arrays=arrays,
            performance_ratio=self.kept * self.efficiency * self.health,
            temperature_coefficient_per_k=self.coefficient_per_k,
            noct_c=parameters.noct_c,
            inverter_kw=parameters.inverter_kw,
        )

    def step(self, dt: float) -> None:
        dc_kw = 0.0
        if self.ghi_w_m2 > 0.0 or self.dni_w_m2 > 0.0:
            for i in range(len(self.peaks_kw)):
                dc_kw += self.peaks_kw[i] * self.share_of_peak(self.normals[i])
        self.deliver(self.ac_kw(dc_kw * self.health * self.kept))
        self.health = max(self.health - self.ageing_per_s * dt, 0.0)

    def ac_kw(self, dc_kw: float) -> float:
        """The part-load curve is PVWatts', multiplied out."""
        if self.has_curve and dc_kw > 0.0:
            load = min(dc_kw / self.rated_dc_kw, 1.0)
            dc_kw = ((0.9858 - 0.0162 * load) * dc_kw - 0.0059 * self.rated_dc_kw) / 0.9637
        return min(max(dc_kw * self.efficiency, 0.0), self.inverter_kw)

    def share_of_peak(self, normal: list[float]) -> float:
        """DC power of a new array over its rating."""
        cosine = self.cos_incidence(normal)
        incident_w_m2 = self.ghi_w_m2  # a level array needs no model of the sky
        if normal[3] > 0.0:
            incident_w_m2 = (self.dni_w_m2 + self.circumsolar_w_m2) * cosine
            incident_w_m2 += self.scattered_w_m2(normal, self.albedo)
        reflected = 1.0 - incidence_modifier(cosine, self.reflection)
        absorbed_w_m2 = max(incident_w_m2 - reflected * self.dni_w_m2 * cosine, 0.0)
        derating = 1.0 + self.coefficient_per_k * (self.cell_c(incident_w_m2) - 25.0)
        return absorbed_w_m2 / 1000.0 * max(derating, 0.0)

    def cell_c(self, incident_w_m2: float) -> float:
        """NOCT model, scaled by McAdams' convection, 5.7 + 3.8 v, which is 9.5 at 1 m/s."""
        warming_k = self.warming_k_per_w_m2 * incident_w_m2
        if self.wind_cooling:
            warming_k *= 9.5 / (5.7 + 3.8 * _ROOF_WIND_SHARE * max(self.wind_speed_m_s, 0.0))
        return self.air_temperature_c + warming_k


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
