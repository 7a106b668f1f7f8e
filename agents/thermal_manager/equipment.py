"""The tanks and the heat pump, as the thermal manager sees them."""

from cosim.house.bounds import smaller
from cosim.house.datasheets import HeatPumpSheet, TankSheet
from cosim.house.performance import at_supply, hottest_tank_c, interpolate, source_signal
from cosim.kernel.context import Context


class Tank:
    def __init__(self, name: str, mode: float, heat_name: str, context: Context) -> None:
        self.mode = mode  # of the heat pump, while it heats this tank
        self.sheet = context.datasheet(name, TankSheet)
        self.heat_name, self.mean_name = heat_name, f"{name}.temperature_c"
        self.mean = context.signal(self.mean_name)
        top_name = f"{name}.top_temperature_c"
        self.top = context.signal(top_name) if context.has(top_name) else self.mean

    def heat_to_kwh(self, temperature_c: float) -> float:
        goal_c = smaller(temperature_c, self.sheet.max_c)
        return self.sheet.heat_capacity_kwh_per_k * (goal_c - self.mean.value)


class Pump:
    """Its ratings are zero where no heat pump can heat a tank."""

    def __init__(self, name: str, context: Context) -> None:
        self.rated_kw = self.least_kw = self.hottest_c = 0.0
        self.splits = False
        if not context.has(f"{name}.demand_kw"):
            return
        sheet = context.datasheet(name, HeatPumpSheet)
        if hottest_c := hottest_tank_c(sheet):
            self.rated_kw, self.hottest_c = sheet.capacity_kw, hottest_c
            self.splits = sheet.split_output
            self.least_kw = sheet.min_modulation * sheet.capacity_kw
            self._source = context.signal(source_signal(sheet), 7.0)
            self._sheet, self._sources_c = sheet, sheet.heating.source_c
            self._cops = at_supply(sheet.heating, sheet.tank_supply_c or 50.0)[1]

    def cop(self) -> float:
        return interpolate(self._source.value, self._sources_c, self._cops)

    def cop_into(self, tank: Tank) -> float:
        """At the tank's present temperature, where `cop` is at a usual one."""
        sheet = self._sheet
        cops = at_supply(sheet.heating, sheet.tank_supply_c or tank.mean.value + sheet.approach_k)
        return interpolate(self._source.value, self._sources_c, cops[1])
