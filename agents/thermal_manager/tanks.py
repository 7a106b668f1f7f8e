"""The signals and ratings of the tanks, and of what heats them."""

from dataclasses import dataclass, field

from cosim import Context, Signal
from cosim.house.datasheets import HeaterSheet, HeatPumpSheet, Mode, PerformanceMap, TankSheet

from ..common.performance import (
    CHARGING_K_PER_H,
    DEFAULT_SOURCE_C,
    at_supply,
    cop_at,
    hottest_tank_c,
    interpolate,
    source_signal,
    tank_supply_c,
)

OFF = float(Mode.OFF)
BUFFER = float(Mode.BUFFER)
HOT_WATER = float(Mode.HOT_WATER)
MODES = BUFFER, HOT_WATER  # in the order of the tanks' numbers

_USUAL_SUPPLY_C = 50.0  # to a tank: our assumption

_NO_TANK = TankSheet.model_construct(heat_capacity_kwh_per_k=0.0)
_NO_HEATER = HeaterSheet(capacity_kw=0.0)
_NO_MAP = PerformanceMap(source_c=[0.0], supply_c=[0.0], capacity_kw=[[0.0]], cop=[[1.0]])
_NO_PUMP = HeatPumpSheet.model_construct(capacity_kw=0.0, heating=_NO_MAP)


class Tank:
    """One tank's ratings and signals. An FMU that lacks a sensor shows its mean in its place."""

    def __init__(self, name: str | None, mode: float, heat_name: str, context: Context) -> None:
        self.exists = name is not None
        self.mode = mode  # of the heat pump, while it heats this tank
        self.is_buffer = mode == BUFFER
        self.number = MODES.index(mode)  # its place in the lists of the slot and the memory
        self.sheet = context.datasheet(name, TankSheet) if name else _NO_TANK
        self.heat_name = heat_name
        self.mean_name = f"{name}.temperature_c"
        self.mean = context.signal(self.mean_name) if name else Signal()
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
        sheet = context.datasheet(name, HeatPumpSheet) if context.has(f"{name}.demand_kw") else None
        self.hottest_c = (sheet and hottest_tank_c(sheet)) or 0.0
        if sheet is None or not self.hottest_c:
            sheet = _NO_PUMP
        self.rated_kw = sheet.capacity_kw
        self.least_kw = sheet.min_modulation * sheet.capacity_kw
        self.splits = sheet.split_output
        # A law knows no None, and `tank_supply_c` takes zero for it.
        self._sheet = sheet.model_copy(update={"tank_supply_c": sheet.tank_supply_c or 0.0})
        self._source = context.signal(source_signal(sheet), DEFAULT_SOURCE_C)
        self._sources_c = sheet.heating.source_c
        _, self._cops = at_supply(sheet.heating, sheet.tank_supply_c or _USUAL_SUPPLY_C)

    def gentle_kw(self, tank: Tank) -> float:
        """The power at which it charges the hot water, unless the tap is at risk."""
        gentle_kw = CHARGING_K_PER_H * tank.sheet.heat_capacity_kwh_per_k
        return min(max(gentle_kw, self.least_kw), self.rated_kw)

    def cop(self) -> float:
        """Its present COP, at a usual supply temperature."""
        return interpolate(self._source.value, self._sources_c, self._cops)

    def cop_into(self, tank: Tank) -> float:
        """Its present COP, at a tank's present temperature."""
        supply_c = tank_supply_c(self._sheet, tank.mean.value, has_coil=tank.mode == HOT_WATER)
        return cop_at(self._sheet.heating, self._source.value, supply_c)


class Heater:
    """A boiler or an electric heater as a source for the hot-water tank."""

    def __init__(self, name: str | None, context: Context) -> None:
        self.heat_name = f"{name}.hot_water_kw"
        self.sheet = context.datasheet(name, HeaterSheet) if name else _NO_HEATER
        self.demand = context.command(f"{name}.hot_water_demand_kw", optional=True)


@dataclass(eq=False)
class Circuit:
    """A heat pump, the signals that ask it for heat, and the tanks that it heats in turn."""

    pump: Pump
    mode: Signal
    demand: Signal
    heats_tap: bool = True
    tanks: list[Tank] = field(default_factory=list)

    @property
    def duties(self) -> list[str]:
        """The signals of what shares the compressor's time."""
        in_turn = ([] if self.pump.splits else ["space"]) + ["buffer", "hot_water", "cooling"]
        return [f"{self.pump.name}.{duty}_kw" for duty in in_turn]
