"""The signals and ratings of what the inner loop commands."""

import math
from dataclasses import dataclass

from cosim import Context, Signal
from cosim.house.datasheets import HeatPumpSheet, Mode, PerformanceMap, TankSheet
from cosim.time import HOUR

from ..common.devices import first_named
from ..common.performance import (
    DATASHEET_LOAD,
    DEFAULT_SOURCE_C,
    FADE_K,
    at_supply,
    interpolate,
    source_signal,
)
from ..common.spans import LONG_AGO
from .curve import Emitter

OFF = float(Mode.OFF)
SPACE = float(Mode.SPACE)
HOT_WATER = float(Mode.HOT_WATER)
COOLING = float(Mode.COOLING)

_HOTTEST_SUPPLY_C = 100
_NO_PUMP = HeatPumpSheet(
    capacity_kw=1.0,
    heating=PerformanceMap(source_c=[0.0], supply_c=[0.0], capacity_kw=[[0.0]], cop=[[0.0]]),
)
_NO_TANK = TankSheet(heat_capacity_kwh_per_k=1.0)
_NO_TANK_C = -273.0  # so that it never has heat to give

# These figures are our assumptions.
_TOP_PARTS = 3.0  # the buffer's upper third is about as warm as its top
_USABLE_OVER_K = 1.0  # the buffer's water is of use from this far over the emitter's


@dataclass
class Timers:
    """The compressor's last decision, and since when it has been on or off."""

    mode: float = OFF
    since_time: int = LONG_AGO


def hold_minimum_times(timers: Timers, mode: float, now: int, min_on: int, min_off: int) -> float:
    """The mode that the compressor may have now. Changing duty is no stop."""
    if (mode == OFF) != (timers.mode == OFF):
        if timers.since_time > now - (min_on if mode == OFF else min_off):
            return timers.mode
        timers.since_time = now
    timers.mode = mode
    return mode


class Compressor:
    """A heat pump with a `mode` and a `demand_kw` input, or one with only a `modulation`.

    One that takes neither, as inside an FMU with its own controller, does not `exist` here.
    """

    def __init__(self, name: str | None, emitter: Emitter, context: Context) -> None:
        self.name = name
        self._emitter = emitter
        self._by_demand = context.has(f"{name}.demand_kw")
        self.exists = self._by_demand or context.has(f"{name}.modulation")
        sheet = context.datasheet(name, HeatPumpSheet) if name and self.exists else _NO_PUMP
        self.sink = sheet.sink
        self.rated_kw = sheet.capacity_kw * self.exists
        self.least_kw = sheet.min_modulation * self.rated_kw
        self.can_cool = sheet.cooling is not None and context.has(f"{name}.mode")
        self.splits = sheet.split_output and context.has(f"{name}.space_demand_kw")
        self._approach_k = sheet.approach_k
        self._max_supply_c = sheet.max_supply_c
        self._fixed_supply_c = sheet.space_supply_c or 0.0
        self._sources_c = sheet.heating.source_c
        by_degree = [at_supply(sheet.heating, c) for c in range(_HOTTEST_SUPPLY_C + 1)]
        self._capacities_kw = [capacities_kw for capacities_kw, _ in by_degree]
        self._cops = [cops for _, cops in by_degree]
        self._mode = self._demand = self._beside = Signal()
        if self.exists:
            self._mode = context.command(f"{name}.mode", optional=True)
            self._demand = context.command(
                f"{name}.{'demand_kw' if self._by_demand else 'modulation'}"
            )
            self._beside = context.command(f"{name}.space_demand_kw", optional=True)
        self._scale = 1.0 if self._by_demand else 1.0 / sheet.capacity_kw
        self._source = context.signal(source_signal(sheet), DEFAULT_SOURCE_C)
        self.electric = context.signal(f"{name}.electric_kw", 0.0)
        # An FMU that lacks one of these outputs never counts as tripped.
        self._heat = context.signal(f"{name}.heat_kw", 1.0)
        self._cooling = context.signal(f"{name}.cooling_kw", 1.0)

    def capacity_kw(self) -> float:
        """The most heat that it can give the building now."""
        if not self._by_demand:
            return self.rated_kw
        capacities_kw = self._capacities_kw[self._supply_c()]
        return interpolate(self._source.value, self._sources_c, capacities_kw)

    def cop(self) -> float:
        """Its present COP in heating the building."""
        return interpolate(self._source.value, self._sources_c, self._cops[self._supply_c()])

    def most_in_emitter_kw(self, room_c: float) -> float:
        """With more heat than this, the emitter's water would reach a fixed supply and stop it."""
        if not (self._fixed_supply_c and self._emitter.is_rated) or self._emitter.curve_flow_c():
            return math.inf
        return self._emitter.sheet.steady_heat_kw(self._fixed_supply_c - FADE_K - room_c)

    def is_held_by_curve(self) -> bool:
        """Whether the water is so near the curve's flow that it cannot run at full speed."""
        flow_c = self._emitter.curve_flow_c()
        if not flow_c or flow_c > self._max_supply_c:
            return False
        load = self.capacity_kw() / self.rated_kw
        return self._emitter.water.value + self._approach_k * load / DATASHEET_LOAD > flow_c

    def _supply_c(self) -> int:
        """Its supply to the building, in whole degrees."""
        fixed_c = self._emitter.curve_flow_c() or self._fixed_supply_c
        if fixed_c:
            supply_c = int(min(fixed_c, self._max_supply_c))
        else:
            supply_c = round(self._emitter.water.value + self._approach_k)
        return min(max(supply_c, 0), _HOTTEST_SUPPLY_C)

    def has_tripped(self) -> bool:
        """Whether it gave nothing in the last step although it was asked to."""
        return self._demand.value > 0.0 and self._heat.value + self._cooling.value <= 0.0

    def run(self, mode: float, demand_kw: float, beside_kw: float) -> None:
        """Set its commands. `beside_kw` is for the building, while the mode is a tank's."""
        self._mode.value = mode
        self._beside.value = beside_kw
        value = demand_kw * self._scale
        self._demand.value = value if self._by_demand else min(value, 1.0)


class MainSource:
    """What heats the building, without a backup heater: the heat pump, or else the heater."""

    def __init__(self, pump: Compressor, heater_kw: float, context: Context) -> None:
        self._pump = pump
        self._heater_kw = heater_kw
        self._reserved = context.signal(f"{first_named('thermal_manager', context)}.reserved", 0.0)

    def most_kw(self) -> float:
        """The most heat that it has for the building now."""
        if self._pump.exists and not self._reserved.value:
            return self._pump.capacity_kw()
        return self._heater_kw


class Buffer:
    """The buffer tank as a source of heat for the building."""

    def __init__(self, name: str | None, emitter: Signal, context: Context) -> None:
        self.demand = context.command(f"{name}.demand_kw") if name else Signal()
        self._sheet = context.datasheet(name, TankSheet) if name else _NO_TANK
        self._mean = context.signal(f"{name}.temperature_c", None if name else _NO_TANK_C)
        self._top = context.signal(f"{name}.top_temperature_c", None if name else _NO_TANK_C)
        self._emitter = emitter
        self._step_h = context.period.step / HOUR

    def available_kw(self) -> float:
        """What it can give in this step."""
        over_k = self._top.value - self._emitter.value
        if over_k < _USABLE_OVER_K:
            return 0.0
        content_kwh = self._sheet.heat_capacity_kwh_per_k * max(
            over_k / _TOP_PARTS, self._mean.value - self._emitter.value
        )
        return min(self._sheet.exchanger_kw_per_k * over_k, content_kwh / self._step_h)

    def for_an_hour_kw(self) -> float:
        """What it can keep up for the next hour."""
        over_k = max(self._mean.value - self._emitter.value - _USABLE_OVER_K, 0.0)
        return min(self._sheet.heat_capacity_kwh_per_k * over_k, self.available_kw())
