"""Heaters without a compressor: the electric backup heater and the fuel boiler."""

from typing import Literal, NamedTuple

from cosim import Input, Model, Output, Settings, Site, setting
from cosim.house.datasheets import HeaterSheet

_THERMOSTAT_BAND_K = 5.0  # the heat falls to nothing over this band under the limit; our assumption


class _Heater(Model):
    """Shares one capacity between hot water and the building, hot water first."""

    role = "heater"
    capacity_kw: float
    max_water_c: float

    space_demand_kw: float = Input("Heat wanted for the building")
    hot_water_demand_kw: float = Input("Heat wanted for the hot-water tank")
    emitter_temperature_c: float = Input(
        "Temperature of the water in the building's emitter",
        source=("building.water_temperature_c", "heat_demand.water_temperature_c"),
        delayed=True,
        default=35.0,
    )
    hot_water_temperature_c: float = Input(
        "Mean temperature of the hot-water tank",
        source="hot_water.temperature_c",
        delayed=True,
        default=45.0,
    )
    space_kw: float = Output("Heat to the building")
    hot_water_kw: float = Output("Heat to the hot-water tank")

    def share_heat(self) -> float:
        """Set `hot_water_kw` and `space_kw`. Returns their sum."""
        self.hot_water_kw = 0.0
        self.space_kw = 0.0
        if self.hot_water_demand_kw > 0.0:
            allowed_kw = self.allowed_kw(self.hot_water_temperature_c)
            self.hot_water_kw = min(self.hot_water_demand_kw, allowed_kw)
        if self.space_demand_kw > 0.0:
            allowed_kw = self.allowed_kw(self.emitter_temperature_c)
            left_kw = self.capacity_kw - self.hot_water_kw
            self.space_kw = min(self.space_demand_kw, allowed_kw, left_kw)
        return self.space_kw + self.hot_water_kw

    def allowed_kw(self, water_c: float) -> float:
        """The heat that the high-limit thermostat allows into water at `water_c`."""
        open_share = (self.max_water_c - water_c) / _THERMOSTAT_BAND_K
        return self.capacity_kw * min(max(open_share, 0.0), 1.0)


class BackupHeater(_Heater):
    """An electric resistance heater for the building and the hot-water tank."""

    class Parameters(Settings):
        """The defaults are our assumptions, for a detached house."""

        capacity_kw: float = setting(
            3.0, "Most heat output, to the building and the hot water together", ge=0
        )
        efficiency: float = setting(1.0, "Heat per unit of electricity", gt=0, le=1)
        max_water_c: float = setting(
            80.0, "Water temperature at which the heater cuts out", gt=20, le=100
        )

    electric_kw: float = Output("Electricity used by the heater", bus="load")

    def setup(self, parameters: Parameters, site: Site) -> None:
        self.capacity_kw = parameters.capacity_kw
        self.efficiency = parameters.efficiency
        self.max_water_c = parameters.max_water_c
        self.datasheet = HeaterSheet(capacity_kw=self.capacity_kw, efficiency=self.efficiency)

    def step(self, dt: float) -> None:
        self.electric_kw = self.share_heat() / self.efficiency


class _Fuel(NamedTuple):
    efficiency: float
    price_per_kwh: float
    co2_kg_per_kwh: float


# Our assumptions, for a condensing gas boiler and a pellet boiler, on the gross calorific value.
# The CO2 of gas is that of burning it; the figure for biomass is its supply chain alone.
_FUELS = {
    "gas": _Fuel(efficiency=0.90, price_per_kwh=0.10, co2_kg_per_kwh=0.18),
    "biomass": _Fuel(efficiency=0.80, price_per_kwh=0.07, co2_kg_per_kwh=0.02),
}


class Boiler(_Heater):
    """A gas or biomass boiler with a constant seasonal efficiency."""

    class Parameters(Settings):
        """The defaults are our assumptions, for a detached house."""

        capacity_kw: float = setting(
            15.0, "Most heat output, to the building and the hot water together", ge=0
        )
        fuel: Literal["gas", "biomass"] = setting("gas", "Fuel that the boiler burns")
        efficiency: float | None = setting(
            None, "Heat per unit of fuel; by default 0.9 for gas, 0.8 for biomass", gt=0, le=1.11
        )
        fuel_price_per_kwh: float | None = setting(
            None, "Price of the fuel; by default 0.10 for gas, 0.07 for biomass", ge=0
        )
        fuel_co2_kg_per_kwh: float | None = setting(
            None, "Emissions of the fuel; by default 0.18 for gas, 0.02 for biomass", ge=0
        )
        max_water_c: float = setting(
            80.0, "Water temperature at which the boiler cuts out", gt=20, le=100
        )

    fuel_kw: float = Output("Fuel burnt by the boiler")

    def setup(self, parameters: Parameters, site: Site) -> None:
        typical = _FUELS[parameters.fuel]
        price = parameters.fuel_price_per_kwh
        co2 = parameters.fuel_co2_kg_per_kwh
        self.capacity_kw = parameters.capacity_kw
        self.efficiency = parameters.efficiency or typical.efficiency
        self.max_water_c = parameters.max_water_c
        self.datasheet = HeaterSheet(
            capacity_kw=self.capacity_kw,
            efficiency=self.efficiency,
            fuel=parameters.fuel,
            fuel_price_per_kwh=typical.price_per_kwh if price is None else price,
            fuel_co2_kg_per_kwh=typical.co2_kg_per_kwh if co2 is None else co2,
        )

    def step(self, dt: float) -> None:
        self.fuel_kw = self.share_heat() / self.efficiency
