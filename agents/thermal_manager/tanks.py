"""The tanks and what heats them, and what holds for the hot water under any plan."""

import datetime as dt
from dataclasses import dataclass

from cosim import Context
from cosim.house.datasheets import HeaterSheet, HeatPumpSheet, TankSheet
from cosim.house.messages import LegionellaCycle
from cosim.time import DAY, HOUR, to_local, wall_clock

from ..common.devices import first_named
from ..common.performance import (
    DEFAULT_SOURCE_C,
    at_supply,
    hottest_tank_c,
    interpolate,
    source_signal,
)
from .parameters import ThermalParameters

# These temperatures and times are our assumptions.
_USUAL_SUPPLY_C = 50.0  # to a tank
_TOP_RESERVE_K = 3.0  # the heat pump steps in when the outlet is this close to the tap's need
_CLEARANCE_K = 1.0  # between a set point and a limit, or past a goal so that it is surely reached
_OFF_OVER_K = 2.0  # a thermostat at the outlet switches off this far over its set point
_HEATER_ON_UNDER_K = 3.0  # a heater that works alone switches on this far under the set point
_DISINFECTION_TIMEOUT = 6 * HOUR  # the heater helps in its second half


def thermostat(is_on: bool, temperature_c: float, on_below_c: float, off_above_c: float) -> bool:
    """Whether a two-point thermostat is on."""
    return temperature_c < (off_above_c if is_on else on_below_c)


class Tank:
    """One tank's ratings and signals."""

    def __init__(self, name: str, mode: float, heat_name: str, context: Context) -> None:
        self.mode = mode  # of the heat pump, while it heats this tank
        self.sheet = context.datasheet(name, TankSheet)
        self.heat_name = heat_name
        self.mean_name = f"{name}.temperature_c"
        self.mean = context.signal(self.mean_name)
        top_name = f"{name}.top_temperature_c"
        self.top = context.signal(top_name) if context.has(top_name) else self.mean

    def heat_to_kwh(self, temperature_c: float) -> float:
        """The heat that brings its mean to a temperature, or to the hottest that it allows."""
        goal_c = min(temperature_c, self.sheet.max_c)
        return self.sheet.heat_capacity_kwh_per_k * (goal_c - self.mean.value)


class Pump:
    """The heat pump as a source for the tanks. Its ratings are zero if it can heat none."""

    def __init__(self, name: str, context: Context) -> None:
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
        supply_c = self._sheet.tank_supply_c or tank.mean.value + self._sheet.approach_k
        _, cops = at_supply(self._sheet.heating, supply_c)
        return interpolate(self._source.value, self._sources_c, cops)


@dataclass
class HotWaterState:
    """What the hot water's thermostats and its disinfection remember."""

    reheating: bool = False
    heater_on: bool = False
    last_hot_time: int = 0
    disinfect_until_time: int | None = None


class HotWater:
    """Keeps the tap warm, and disinfects the tank weekly."""

    def __init__(
        self, tank: Tank, pump: Pump, parameters: ThermalParameters, context: Context
    ) -> None:
        self._tank = tank
        self._pump = pump
        self._parameters = parameters
        self._context = context
        self._step_h = context.period.step / HOUR
        heater = first_named("heater", context)
        self._heater_kw = context.datasheet(heater, HeaterSheet).capacity_kw if heater else 0.0
        self._heater = context.command(f"{heater}.hot_water_demand_kw", optional=True)
        self.heater_name = f"{heater}.hot_water_kw"
        tap_c = tank.sheet.tap_c
        self._reserve_c = tap_c + _TOP_RESERVE_K
        self._max_c = max_c = tank.sheet.max_c
        goal_c = max(parameters.hot_water_c, self._reserve_c + _CLEARANCE_K)
        self._goal_c = goal_c = min(goal_c, max_c - _CLEARANCE_K)
        self._low_c = goal_c - parameters.hot_water_band_k
        self._legionella_c = parameters.legionella_c
        self._pumps_on_rules = bool(pump.rated_kw) and not parameters.surplus_only
        # Where the heater's thermostat switches on and off: behind the heat pump, and alone.
        self._backing_c = tap_c, min(tap_c + _OFF_OVER_K, max_c)
        self._alone_c = goal_c - _HEATER_ON_UNDER_K, min(goal_c + _OFF_OVER_K, max_c)

    def keep(self, state: HotWaterState, now: int, planned_heater_kw: float | None) -> float:
        """Set the heater, and return the heat that is needed from the heat pump."""
        tank = self._tank
        pump = self._pump
        mean_c = tank.mean.value
        has_plan = planned_heater_kw is not None
        may_pump = pump.rated_kw > 0.0 if has_plan else self._pumps_on_rules
        self._switch(state, mean_c, has_plan, may_pump)
        heater_on = state.heater_on
        goal_c = self._goal_c
        if until := self._disinfecting_until(state, mean_c, now):
            goal_c = self._legionella_c + _CLEARANCE_K
            is_late = until - now < _DISINFECTION_TIMEOUT // 2
            heater_on = heater_on or mean_c >= pump.hottest_c or is_late or not may_pump
        elif not state.reheating and not heater_on:
            self._heater.value = (planned_heater_kw or 0.0) if mean_c < self._max_c else 0.0
            return 0.0
        # No more than one step needs, so that long steps do not overshoot.
        least_kwh = tank.sheet.heat_capacity_kwh_per_k * _CLEARANCE_K
        enough_kw = max(tank.heat_to_kwh(goal_c + _CLEARANCE_K), least_kwh) / self._step_h
        self._heater.value = min(self._heater_kw, enough_kw) if heater_on else 0.0
        return min(pump.rated_kw, enough_kw) if may_pump and mean_c < pump.hottest_c else 0.0

    def _switch(self, state: HotWaterState, mean_c: float, has_plan: bool, may_pump: bool) -> None:
        top_c = self._tank.top.value
        reserve_c = self._reserve_c
        if not may_pump:
            state.reheating = False
        elif has_plan:
            # The heat pump only keeps the outlet warm; the plan does the rest.
            state.reheating = thermostat(state.reheating, top_c, reserve_c, reserve_c + _OFF_OVER_K)
        else:
            is_low = thermostat(state.reheating, mean_c, self._low_c, self._goal_c)
            state.reheating = is_low or top_c < reserve_c
        on_c, off_c = self._backing_c if may_pump else self._alone_c
        state.heater_on = thermostat(state.heater_on, top_c, on_c, off_c)

    def _disinfecting_until(self, state: HotWaterState, mean_c: float, now: int) -> int | None:
        until = state.disinfect_until_time
        if reached := mean_c >= self._legionella_c:
            state.last_hot_time = now
        if until is not None and (reached or now >= until):
            state.disinfect_until_time = None
            state.last_hot_time = now
            self._context.publish(LegionellaCycle(mean_c, reached))
        return state.disinfect_until_time

    def check_daily(self, state: HotWaterState) -> None:
        """Disinfect if tomorrow would be over a week since the tank was last hot enough."""
        context = self._context
        zone = context.period.zone
        if context.now + DAY - state.last_hot_time > 7 * DAY:
            state.disinfect_until_time = context.now + _DISINFECTION_TIMEOUT
        tomorrow = to_local(context.now, zone).date() + dt.timedelta(1)
        context.alarm(wall_clock(tomorrow, self._parameters.legionella_time, zone), "legionella")
