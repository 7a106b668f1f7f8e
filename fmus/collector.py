"""A solar thermal collector with its pump and controller."""

import math
from typing import Self

from pydantic import model_validator

from cosim import Input, Output, Settings, Site, State, setting
from cosim.house.datasheets import CollectorSheet, Plane
from cosim.house.sun import SunlitModel, plane

from .constants import ALBEDO, J_PER_KWH, SECONDS_PER_HOUR
from .optics import facing_deg, incidence_modifier

# Indices of the tanks.
_NO_TANK = -1
_HOT_WATER = 0
_BUFFER = 1

# Our assumptions, for a domestic pump station and its controller.
_CONTROL_PERIOD_S = 60.0
_RESTART_K = 2.0  # by which a full tank must cool before it is charged again
_PUMP_BASE_KW = 0.02
_PUMP_KW_PER_M2 = 0.0025
_TYPICAL_EXCESS_K = 40.0  # of the fluid over the air, where the datasheet's loss is linearised


def loss_coefficient_w_m2k(a1: float, a2: float, excess_k: float) -> float:
    """ISO 9806's loss a1 ΔT + a2 ΔT², per kelvin of the fluid's excess ΔT over the air."""
    return a1 + a2 * abs(excess_k)


class Collector(SunlitModel):
    """A collector by its ISO 9806 efficiency curve, which charges one tank at a time.

    The pump starts and stops on the difference between the collector and the tank. With no tank
    to charge, the collector stagnates; once its fluid has boiled, it must cool before a restart.
    """

    role = "collector"

    class Parameters(Settings):
        """The defaults are our assumptions, for glazed flat plates on a house's roof."""

        area_m2: float = setting(4.0, "Collector area to which the efficiency curve refers", ge=0)
        tilt_deg: float = setting(45.0, "Tilt of the collector from the horizontal", ge=0, le=90)
        azimuth_deg: float | None = setting(
            None,
            "Direction that the collector faces, clockwise from north; by default the equator",
            ge=0,
            le=360,
        )
        albedo: float = setting(ALBEDO, "Share of light that the ground reflects", ge=0, le=1)
        optical_efficiency: float = setting(0.78, "Efficiency with no heat loss, η0", gt=0, le=1)
        loss_w_m2k: float = setting(
            3.5, "Heat loss per m² and kelvin of fluid over the air, a1", gt=0
        )
        loss_w_m2k2: float = setting(
            0.015, "Heat loss per m² and square kelvin of fluid over the air, a2", ge=0, le=1
        )
        reflection: float = setting(
            0.1, "Coefficient b0 of the reflection of oblique sunlight; 0 for none", ge=0, le=1
        )
        heat_capacity_kj_m2k: float = setting(
            7.0, "Heat capacity of the collector and its fluid, per m²", ge=1
        )
        exchanger_w_m2k: float = setting(
            50.0,
            "Heat passed to the tank per m² of collector and kelvin of fluid over the tank",
            gt=0,
        )
        start_k: float = setting(
            7.0, "Excess of the fluid over the tank at which the pump starts", ge=0
        )
        stop_k: float = setting(
            2.0, "Excess of the fluid over the tank at which the pump stops", ge=0
        )
        boiling_c: float = setting(
            130.0, "Fluid temperature above which the pump cannot start", gt=0
        )
        pump_kw: float | None = setting(
            None, "Electricity used while the pump runs; by default 20 W and 2.5 W per m²", ge=0
        )

        @model_validator(mode="after")
        def _check_hysteresis(self) -> Self:
            if self.start_k < self.stop_k:
                raise ValueError(
                    f"start_k ({self.start_k:g}) is under stop_k ({self.stop_k:g}): "
                    "raise start_k or lower stop_k"
                )
            return self

    air_temperature_c: float = Input(
        "Temperature of the outdoor air", source="weather.air_temperature_c", default=20.0
    )
    buffer_first: float = Input("Tank that has priority: 0 the hot-water tank, 1 the buffer tank")
    hot_water_c: float = Input(
        "Temperature of the water around the hot-water tank's solar coil",
        source="hot_water.solar_temperature_c",
        delayed=True,
    )
    hot_water_headroom_kwh: float = Input(
        "Heat that the hot-water tank can take; 0 without that tank",
        source="hot_water.headroom_kwh",
        delayed=True,
    )
    hot_water_kwh_per_k: float = Input(
        "Heat capacity of the hot-water tank",
        source="hot_water.heat_capacity_kwh_per_k",
        delayed=True,
    )
    hot_water_other_kw: float = Input(
        "Heat that the hot-water tank gets from other sources",
        source=("heat_pump.hot_water_kw", "heater.hot_water_kw"),
    )
    buffer_c: float = Input(
        "Temperature of the water around the buffer tank's solar coil",
        source="buffer.solar_temperature_c",
        delayed=True,
    )
    buffer_headroom_kwh: float = Input(
        "Heat that the buffer tank can take; 0 without that tank",
        source="buffer.headroom_kwh",
        delayed=True,
    )
    buffer_kwh_per_k: float = Input(
        "Heat capacity of the buffer tank", source="buffer.heat_capacity_kwh_per_k", delayed=True
    )
    buffer_other_kw: float = Input(
        "Heat that the buffer tank gets from other sources", source="heat_pump.buffer_kw"
    )
    hot_water_kw: float = Output("Heat to the hot-water tank")
    buffer_kw: float = Output("Heat to the buffer tank")
    electric_kw: float = Output("Electricity used by the collector's pump", bus="load")
    temperature_c: float = State("Mean temperature of the fluid in the collector")
    serving: int = State("Index of the tank that the pump charges; -1 for none", hidden=True)
    tank_c: list[float] = State(
        "Temperature at each tank's solar coil, as it warms within a step", hidden=True
    )
    room_kwh: list[float] = State("Heat that each tank can still take in this step", hidden=True)
    tank_kwh_per_k: list[float] = State("Each tank's heat capacity", hidden=True)

    def setup(self, parameters: Parameters, site: Site) -> None:
        self.area_m2 = parameters.area_m2
        azimuth_deg = facing_deg(parameters.azimuth_deg, site)
        self.normal = plane(parameters.tilt_deg, azimuth_deg)
        self.albedo = parameters.albedo
        self.reflection = parameters.reflection
        self.optical_efficiency = parameters.optical_efficiency
        self.a1 = parameters.loss_w_m2k
        self.a2 = parameters.loss_w_m2k2
        self.capacity_j_m2k = 1000.0 * parameters.heat_capacity_kj_m2k
        self.exchanger_w_m2k = parameters.exchanger_w_m2k
        self.start_k = parameters.start_k
        self.stop_k = parameters.stop_k
        self.boiling_c = parameters.boiling_c
        usual_pump_kw = _PUMP_BASE_KW + _PUMP_KW_PER_M2 * self.area_m2
        self.pump_kw = usual_pump_kw if parameters.pump_kw is None else parameters.pump_kw
        self.temperature_c = site.mean_temperature_c
        self.serving = _NO_TANK
        self.tank_c = [0.0, 0.0]
        self.room_kwh = [0.0, 0.0]
        self.tank_kwh_per_k = [0.0, 0.0]
        self.datasheet = CollectorSheet(
            plane=Plane(size=self.area_m2, tilt_deg=parameters.tilt_deg, azimuth_deg=azimuth_deg),
            optical_efficiency=self.optical_efficiency,
            loss_w_m2k=loss_coefficient_w_m2k(self.a1, self.a2, _TYPICAL_EXCESS_K),
        )

    def step(self, dt: float) -> None:
        absorbed_w_m2 = self.absorbed_w_m2()
        hours = dt / SECONDS_PER_HOUR
        self.read_tanks(hours)
        self.hot_water_kw = 0.0
        self.buffer_kw = 0.0
        pumped_s = 0.0
        left_s = dt
        while left_s > 0.0:
            self.serving = self.control(absorbed_w_m2)
            if self.serving == _NO_TANK:
                span_s = min(left_s, _CONTROL_PERIOD_S) if absorbed_w_m2 > 0.0 else left_s
                self.advance(span_s, absorbed_w_m2, 0.0, 0.0)
            else:
                span_s = min(left_s, _CONTROL_PERIOD_S)
                heat_kw = self.pump(span_s, absorbed_w_m2) / hours
                if self.serving == _BUFFER:
                    self.buffer_kw += heat_kw
                else:
                    self.hot_water_kw += heat_kw
                pumped_s += span_s
                if self.room_kwh[self.serving] <= 0.0:
                    # By the next step the tank has lost a little, and would never count as full.
                    self.serving = _NO_TANK
            left_s -= span_s
        self.electric_kw = self.pump_kw * pumped_s / dt

    def absorbed_w_m2(self) -> float:
        """The sunshine that the fluid gains: η0 × incidence modifier × irradiance.

        We assume that scattered light arrives at 60°, where the modifier is 1 - b0.
        """
        cosine = self.cos_incidence(self.normal)
        beam_w_m2 = (self.dni_w_m2 + self.circumsolar_w_m2) * cosine
        passed_w_m2 = beam_w_m2 * incidence_modifier(cosine, self.reflection)
        passed_w_m2 += self.scattered_w_m2(self.normal, self.albedo) * (1.0 - self.reflection)
        return self.optical_efficiency * passed_w_m2

    def read_tanks(self, hours: float) -> None:
        """Note each tank's state, and its headroom after what others give it in these hours."""
        self.tank_c[_HOT_WATER] = self.hot_water_c
        self.room_kwh[_HOT_WATER] = self.hot_water_headroom_kwh - self.hot_water_other_kw * hours
        self.tank_kwh_per_k[_HOT_WATER] = self.hot_water_kwh_per_k
        self.tank_c[_BUFFER] = self.buffer_c
        self.room_kwh[_BUFFER] = self.buffer_headroom_kwh - self.buffer_other_kw * hours
        self.tank_kwh_per_k[_BUFFER] = self.buffer_kwh_per_k

    def control(self, absorbed_w_m2: float) -> int:
        """The tank to charge next: the first that has room and is cool enough, if any."""
        if self.area_m2 == 0.0 or (
            self.serving == _NO_TANK and self.temperature_c > self.boiling_c
        ):
            return _NO_TANK
        tank = _BUFFER if self.buffer_first > 0.5 else _HOT_WATER
        other = 1 - tank
        if not self.has_room(tank):
            tank = other
        elif self.tank_c[other] < self.tank_c[tank] and self.has_room(other):
            # The first tank yields only if this sun could not keep the pump running for it.
            excess_k = self.tank_c[tank] + self.stop_k - self.air_temperature_c
            gain_w_m2 = (
                absorbed_w_m2 - loss_coefficient_w_m2k(self.a1, self.a2, excess_k) * excess_k
            )
            if gain_w_m2 < self.exchanger_w_m2k * self.stop_k:
                tank = other
        needed_k = self.stop_k if tank == self.serving else self.start_k
        if self.temperature_c > self.tank_c[tank] + needed_k and self.has_room(tank):
            return tank
        return _NO_TANK

    def has_room(self, tank: int) -> bool:
        """Whether a tank can take heat. One that is not being charged needs a margin."""
        margin_k = 0.0 if tank == self.serving else _RESTART_K
        return self.room_kwh[tank] > margin_k * self.tank_kwh_per_k[tank]

    def pump(self, span_s: float, absorbed_w_m2: float) -> float:
        """Charge the tank being served. Returns the kWh that it took; the fluid keeps the rest."""
        tank = self.serving
        kwh_per_j_m2 = self.area_m2 / J_PER_KWH
        start_c = self.temperature_c
        tank_c = self.tank_c[tank]
        mean_c = self.advance(span_s, absorbed_w_m2, self.exchanger_w_m2k, tank_c)
        offered_kwh = self.exchanger_w_m2k * (mean_c - tank_c) * span_s * kwh_per_j_m2
        taken_kwh = min(max(offered_kwh, 0.0), self.room_kwh[tank])
        if self.tank_kwh_per_k[tank] > 0.0:
            taken_kwh = min(taken_kwh, (max(mean_c, start_c) - tank_c) * self.tank_kwh_per_k[tank])
            self.tank_c[tank] += taken_kwh / self.tank_kwh_per_k[tank]
        self.room_kwh[tank] -= taken_kwh
        self.temperature_c += (offered_kwh - taken_kwh) / (kwh_per_j_m2 * self.capacity_j_m2k)
        return taken_kwh

    def advance(
        self, span_s: float, absorbed_w_m2: float, exchanger_w_m2k: float, tank_c: float
    ) -> float:
        """Solve the fluid's heat balance exactly, with the loss coefficient held.

        Per m²: C dT/dt = absorbed - loss × (T - air) - exchanger × (T - tank).

        Args:
            span_s: The time by which to advance.
            absorbed_w_m2: The sunshine that the fluid gains.
            exchanger_w_m2k: The conductance to the tank; 0 while the pump is off.
            tank_c: The temperature of the water around the tank's coil.

        Returns:
            The fluid's mean temperature over that time.
        """
        excess_k = self.temperature_c - self.air_temperature_c
        loss_w_m2k = loss_coefficient_w_m2k(self.a1, self.a2, excess_k)
        total_w_m2k = loss_w_m2k + exchanger_w_m2k
        drive_w_m2 = absorbed_w_m2 + loss_w_m2k * self.air_temperature_c + exchanger_w_m2k * tank_c
        steady_c = drive_w_m2 / total_w_m2k
        time_constants = total_w_m2k * span_s / self.capacity_j_m2k
        change_k = (steady_c - self.temperature_c) * (1.0 - math.exp(-time_constants))
        self.temperature_c += change_k
        return steady_c - change_k / time_constants
