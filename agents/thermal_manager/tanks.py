"""The signals and ratings of the tanks, and of what heats them."""

from cosim import Context
from cosim.house.datasheets import HeaterSheet, HeatPumpSheet, Mode, TankSheet

from ..common.performance import (
    DEFAULT_SOURCE_C,
    at_supply,
    hottest_tank_c,
    interpolate,
    source_signal,
    tank_supply_c,
)

OFF = float(Mode.OFF)
BUFFER = float(Mode.BUFFER)
HOT_WATER = float(Mode.HOT_WATER)

_USUAL_SUPPLY_C = 50.0  # to a tank: our assumption


class Tank:
    """One tank's ratings and signals. An FMU that lacks a sensor shows its mean in its place."""

    def __init__(self, name: str, mode: float, heat_name: str, context: Context) -> None:
        self.mode = mode  # of the heat pump, while it heats this tank
        self.sheet = context.datasheet(name, TankSheet)
        self.heat_name = heat_name
        self.mean_name = f"{name}.temperature_c"
        self.mean = context.signal(self.mean_name)
        self.top, self.coil = (
            context.signal(sensor) if context.has(sensor) else self.mean
            for sensor in (f"{name}.top_temperature_c", f"{name}.exchanger_temperature_c")
        )
        heated_share = 1.0 - self.sheet.exchanger_height_share
        self.heated_kwh_per_k = heated_share * self.sheet.heat_capacity_kwh_per_k

    def heat_to_kwh(self, temperature_c: float) -> float:
        """The heat that brings its mean to a temperature, or to the hottest that it allows."""
        goal_c = min(temperature_c, self.sheet.max_c)
        return self.sheet.heat_capacity_kwh_per_k * (goal_c - self.mean.value)

    def heated_c(self) -> float:
        """The mean of the water from the foot of its coil upwards."""
        if self.sheet.exchanger_height_share:
            return (self.coil.value + self.top.value) / 2
        return self.mean.value


class Pump:
    """A heat pump as a source for the tanks. Its ratings are zero if it can heat none."""

    def __init__(self, name: str, context: Context) -> None:
        self.name = name
        self.electric = context.signal(f"{name}.electric_kw", 0.0)
        self.rated_kw = self.least_kw = self.hottest_c = 0.0
        self.splits = False
        if not context.has(f"{name}.demand_kw"):
            return
        sheet = context.datasheet(name, HeatPumpSheet)
        if hottest_c := hottest_tank_c(sheet):
            self.rated_kw = sheet.capacity_kw
            self.hottest_c = hottest_c
            self.splits = sheet.split_output
            self.least_kw = sheet.min_modulation * sheet.capacity_kw
            self._sheet = sheet
            self._source = context.signal(source_signal(sheet), DEFAULT_SOURCE_C)
            self._sources_c = sheet.heating.source_c
            _, self._cops = at_supply(sheet.heating, sheet.tank_supply_c or _USUAL_SUPPLY_C)

    def cop(self) -> float:
        """Its present COP, at a usual supply temperature."""
        return interpolate(self._source.value, self._sources_c, self._cops)

    def cop_into(self, tank: Tank) -> float:
        """Its present COP, at a tank's present temperature."""
        supply_c = tank_supply_c(self._sheet, tank.mean.value, has_coil=tank.mode == HOT_WATER)
        _, cops = at_supply(self._sheet.heating, supply_c)
        return interpolate(self._source.value, self._sources_c, cops)


class Heater:
    """A boiler or an electric heater as a source for the hot-water tank."""

    def __init__(self, name: str, context: Context) -> None:
        self.name = name
        self.heat_name = f"{name}.hot_water_kw"
        self.sheet = context.datasheet(name, HeaterSheet)
        self.demand = context.command(f"{name}.hot_water_demand_kw", optional=True)
