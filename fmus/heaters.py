"""Heaters without a compressor: the electric backup heater and the fuel boiler."""

from typing import Literal, Self

from pydantic import model_validator

from cosim import Input, Model, Output, Settings, Site, State, setting
from cosim.house.datasheets import HeaterSheet

from .combustion import FUELS, TEST_RETURNS_C, ideal_efficiency
from .constants import UNSET_LIMIT_KW

# These figures are our assumptions.
_THERMOSTAT_BAND_K = 5.0  # the heat falls to nothing over this band under the limit
_RATED_SPREAD_K = 20.0  # of a boiler's flow over its return at full output, as in 80/60 °C
_COIL_RETURN_K = 10.0  # of the return from a tank's coil over the tank's mean
_TAP_RETURN_C = 40.0  # from a combi's plate exchanger
_PATIENCE_S = 300.0  # by which a draw may last longer, before the rest of it counts as unmet

_HIGHEST_NET_EFFICIENCY = 1.11  # the gross calorific value of gas over its net one
_SHEET_RETURNS_C = range(20, 85, 5)
_ON_DEMAND = "Whether it heats the tap's water as that flows, in a house with no hot-water tank"


class _Heater(Model):
    """Shares one capacity between hot water and the building, hot water first."""

    role = "heater"
    capacity_kw: float
    max_water_c: float
    heats_on_demand: bool = False

    space_demand_kw: float = Input("Heat wanted for the building")
    hot_water_demand_kw: float = Input("Heat wanted for the hot-water tank")
    tap_demand_kw: float = Input(
        "Heat wanted at the tap, which a scenario with no hot-water tank wires by itself"
    )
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
    tap_kw: float = Output("Heat given straight to the tap, over mains temperature")
    tap_unmet_kw: float = Output("Heat missing at the tap because the heater is too small")
    tap_waiting_kj: float = State("Heat of a draw that is not yet finished", hidden=True)

    def share_heat(self, most_kw: float, dt: float) -> float:
        """Share some heat among the tap, the tank and then the building. Returns what they take."""
        if self.heats_on_demand:
            self.serve_tap(most_kw, dt)
        left_kw = most_kw - self.tap_kw
        self.hot_water_kw = 0.0
        self.space_kw = 0.0
        if self.hot_water_demand_kw > 0.0:
            allowed_kw = self.allowed_kw(self.hot_water_temperature_c)
            self.hot_water_kw = min(self.hot_water_demand_kw, allowed_kw, left_kw)
        if self.space_demand_kw > 0.0:
            allowed_kw = self.allowed_kw(self.emitter_temperature_c)
            self.space_kw = min(self.space_demand_kw, allowed_kw, left_kw - self.hot_water_kw)
        return self.space_kw + self.hot_water_kw + self.tap_kw

    def serve_tap(self, most_kw: float, dt: float) -> None:
        """A draw beyond `most_kw` is throttled and lasts longer, for as long as people wait."""
        wanted_kw = max(self.tap_demand_kw, 0.0) + self.tap_waiting_kj / dt
        self.tap_kw = min(wanted_kw, most_kw)
        short_kw = wanted_kw - self.tap_kw
        waiting_kw = min(short_kw, most_kw * _PATIENCE_S / dt)
        self.tap_unmet_kw = short_kw - waiting_kw
        self.tap_waiting_kj = waiting_kw * dt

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
        heats_on_demand: bool = setting(False, _ON_DEMAND)

    shared_limit_kw: float = Input(
        "Most electricity that the heater and the heat pumps may draw together",
        default=UNSET_LIMIT_KW,
    )
    heat_pump_kw: float = Input(
        "Part of shared_limit_kw that the heat pumps take", source="heat_pump.limit_used_kw"
    )
    electric_kw: float = Output("Electricity used by the heater", bus="load")

    def setup(self, parameters: Parameters, site: Site) -> None:
        self.capacity_kw = parameters.capacity_kw
        self.efficiency = parameters.efficiency
        self.max_water_c = parameters.max_water_c
        self.heats_on_demand = parameters.heats_on_demand
        self.datasheet = HeaterSheet(
            capacity_kw=self.capacity_kw,
            efficiency=self.efficiency,
            heats_on_demand=self.heats_on_demand,
        )

    def step(self, dt: float) -> None:
        allowed_kw = max(self.shared_limit_kw - self.heat_pump_kw, 0.0) * self.efficiency
        self.electric_kw = self.share_heat(min(self.capacity_kw, allowed_kw), dt) / self.efficiency


class Boiler(_Heater):
    """A gas, oil or biomass boiler. A condensing one is the more efficient, the cooler its return.

    In a house with no hot-water tank it is a combi, which heats the tap's water on demand.
    """

    class Parameters(Settings):
        """The defaults are our assumptions, for a detached house."""

        capacity_kw: float = setting(
            15.0, "Most heat output, to the building and the hot water together", ge=0
        )
        fuel: Literal["gas", "oil", "biomass"] = setting("gas", "Fuel that the boiler burns")
        condensing: bool | None = setting(
            None,
            "Whether the boiler condenses its flue gas; if not, its efficiency is constant. By "
            "default true for gas and oil",
        )
        efficiency: float | None = setting(
            None,
            "Heat per unit of the fuel's gross calorific value; for a condensing boiler, the mean "
            "of that at returns of 30 and 60 °C. By default 0.9 if it condenses, or else 0.8",
            gt=0,
            le=_HIGHEST_NET_EFFICIENCY,
        )
        fuel_price_per_kwh: float | None = setting(
            None, "Price of the fuel; by default 0.10 for gas and oil, 0.07 for biomass", ge=0
        )
        fuel_standing_per_day: float = setting(0.0, "Standing charge for the fuel", ge=0)
        fuel_co2_kg_per_kwh: float | None = setting(
            None,
            "Emissions of the fuel; by default 0.18 for gas, 0.25 for oil, 0.02 for biomass",
            ge=0,
        )
        max_water_c: float = setting(
            80.0, "Water temperature at which the boiler cuts out", gt=20, le=100
        )
        heats_on_demand: bool = setting(True, _ON_DEMAND)

        @model_validator(mode="after")
        def _check_condensing(self) -> Self:
            if self.condensing and not FUELS[self.fuel].latent_share:
                raise ValueError(
                    f"a condensing boiler is modelled for gas and oil, not for {self.fuel}: remove "
                    "`condensing`, and state its seasonal `efficiency`"
                )
            return self

    flow_setpoint_c: float = Input(
        "Flow temperature to hold while it heats the building; 0 to follow the emitter's water"
    )
    fuel_kw: float = Output("Fuel burnt by the boiler")
    supply_temperature_c: float = Output(
        "Temperature of the leaving water, to the building if that is heated; 0 while off"
    )

    def setup(self, parameters: Parameters, site: Site) -> None:
        fuel = FUELS[parameters.fuel]
        price = parameters.fuel_price_per_kwh
        co2 = parameters.fuel_co2_kg_per_kwh
        self.capacity_kw = parameters.capacity_kw
        self.max_water_c = parameters.max_water_c
        self.heats_on_demand = parameters.heats_on_demand
        self.spread_k_per_kw = _RATED_SPREAD_K / (self.capacity_kw or 1.0)
        self.condensing = fuel.latent_share > 0.0 and parameters.condensing is not False
        self.efficiency = parameters.efficiency or (0.9 if self.condensing else 0.8)
        self.latent_share = fuel.latent_share
        self.dew_point_c = fuel.dew_point_c
        tested = [ideal_efficiency(c, fuel.latent_share, fuel.dew_point_c) for c in TEST_RETURNS_C]
        self.share_of_ideal = self.efficiency * len(tested) / sum(tested)
        # An efficiency over 1 can only be on the net calorific value.
        self.highest_efficiency = 1.0 if self.efficiency <= 1.0 else _HIGHEST_NET_EFFICIENCY
        returns_c = _SHEET_RETURNS_C if self.condensing else ()
        self.datasheet = HeaterSheet(
            capacity_kw=self.capacity_kw,
            efficiency=self.efficiency,
            efficiency_by_return=[(c, self.efficiency_at(c)) for c in returns_c],
            fuel=parameters.fuel,
            fuel_price_per_kwh=fuel.price_per_kwh if price is None else price,
            fuel_co2_kg_per_kwh=fuel.co2_kg_per_kwh if co2 is None else co2,
            fuel_standing_per_day=parameters.fuel_standing_per_day,
            heats_on_demand=self.heats_on_demand,
        )

    def step(self, dt: float) -> None:
        self.share_heat(self.capacity_kw, dt)
        self.fuel_kw = 0.0
        self.supply_temperature_c = 0.0
        self.burn(self.tap_kw, _TAP_RETURN_C)
        self.burn(self.hot_water_kw, self.hot_water_temperature_c + _COIL_RETURN_K)
        # The emitter's water is halfway between the flow and the return.
        half_k_per_kw = self.spread_k_per_kw / 2.0
        flow_c = self.emitter_temperature_c + half_k_per_kw * self.space_kw
        if self.flow_setpoint_c > 0.0:
            flow_c = min(self.flow_setpoint_c, self.max_water_c)
            carried_kw = max(flow_c - self.emitter_temperature_c, 0.0) / half_k_per_kw
            self.space_kw = min(self.space_kw, carried_kw)
        self.burn(self.space_kw, flow_c - self.spread_k_per_kw * self.space_kw)

    def burn(self, heat_kw: float, return_c: float) -> None:
        """Add the fuel for one duty to `fuel_kw`, and set `supply_temperature_c`."""
        if heat_kw > 0.0:
            self.fuel_kw += heat_kw / self.efficiency_at(return_c)
            self.supply_temperature_c = return_c + self.spread_k_per_kw * heat_kw

    def efficiency_at(self, return_c: float) -> float:
        """Its heat per unit of fuel, with the water returning at this temperature."""
        if not self.condensing:
            return self.efficiency
        ideal = ideal_efficiency(return_c, self.latent_share, self.dew_point_c)
        return min(self.share_of_ideal * ideal, self.highest_efficiency)
