"""What holds for the hot water under any plan: a warm tap, and the weekly disinfection."""

import datetime as dt
from dataclasses import dataclass

from cosim.house.datasheets import HeaterSheet
from cosim.house.messages import LegionellaCycle
from cosim.kernel.context import Context
from cosim.time import DAY, HOUR, to_local, wall_clock

from .equipment import Pump, Tank
from .parameters import ThermalParameters

_LEGIONELLA_GIVE_UP = 6 * HOUR
_TOP_RESERVE_K = 3.0  # the heat pump steps in when the outlet is this close to the tap's need


def thermostat(is_on: bool, temperature_c: float, on_below_c: float, off_above_c: float) -> bool:
    return temperature_c < (off_above_c if is_on else on_below_c)


@dataclass
class HotWaterState:
    reheating: bool = False
    heater_on: bool = False
    last_hot_time: int = 0
    disinfect_until_time: int | None = None


class HotWater:
    def __init__(
        self, tank: Tank, pump: Pump, parameters: ThermalParameters, context: Context
    ) -> None:
        self._tank, self._pump, self._parameters, self._context = tank, pump, parameters, context
        self._step_h = context.period.step / HOUR
        heater = next(iter(context.named("heater")), None)
        self._heater_kw = context.datasheet(heater, HeaterSheet).capacity_kw if heater else 0.0
        self._heater = context.command(f"{heater}.hot_water_demand_kw", optional=True)
        self.heater_name = f"{heater}.hot_water_kw"
        self._reserve_c = tank.sheet.tap_c + _TOP_RESERVE_K
        self._max_c = max_c = tank.sheet.max_c
        self._goal_c = goal_c = min(max(parameters.hot_water_c, self._reserve_c + 1), max_c - 1)
        self._low_c = goal_c - parameters.hot_water_band_k
        self._legionella_c = parameters.legionella_c
        self._pumps_on_rules = bool(pump.rated_kw) and not parameters.surplus_only
        # Where the heater's thermostat switches on and off: behind the heat pump, and alone.
        self._backing_c = tank.sheet.tap_c, min(tank.sheet.tap_c + 2.0, max_c)
        self._alone_c = goal_c - 3.0, min(goal_c + 2.0, max_c)

    def keep(self, state: HotWaterState, now: int, planned_heater_kw: float | None) -> float:
        """Set the heater, and return the heat that is needed from the heat pump."""
        tank, pump, goal_c = self._tank, self._pump, self._goal_c
        has_plan, mean_c = planned_heater_kw is not None, tank.mean.value
        may_pump = pump.rated_kw > 0.0 if has_plan else self._pumps_on_rules
        self._switch(state, mean_c, has_plan, may_pump)
        heater_on = state.heater_on
        if until := self._disinfecting_until(state, mean_c, now):
            goal_c = self._legionella_c + 1.0
            is_late = until - now < _LEGIONELLA_GIVE_UP // 2
            heater_on = heater_on or mean_c >= pump.hottest_c or is_late or not may_pump
        elif not state.reheating and not heater_on:
            self._heater.value = (planned_heater_kw or 0.0) if mean_c < self._max_c else 0.0
            return 0.0
        # No more than one step needs, so that long steps do not overshoot.
        enough_kwh = max(tank.heat_to_kwh(goal_c + 1.0), tank.sheet.heat_capacity_kwh_per_k)
        enough_kw = enough_kwh / self._step_h
        self._heater.value = min(self._heater_kw, enough_kw) if heater_on else 0.0
        return min(pump.rated_kw, enough_kw) if may_pump and mean_c < pump.hottest_c else 0.0

    def _switch(self, state: HotWaterState, mean_c: float, has_plan: bool, may_pump: bool) -> None:
        top_c, reserve_c = self._tank.top.value, self._reserve_c
        if not may_pump:
            state.reheating = False
        elif has_plan:
            # The heat pump only rescues the outlet; the plan does the rest.
            state.reheating = thermostat(state.reheating, top_c, reserve_c, reserve_c + 2.0)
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
            state.disinfect_until_time, state.last_hot_time = None, now
            self._context.publish(LegionellaCycle(mean_c, reached))
        return state.disinfect_until_time

    def check_daily(self, state: HotWaterState) -> None:
        """Disinfect if tomorrow would be over a week since the tank was last hot enough."""
        context, zone = self._context, self._context.period.zone
        if context.now + DAY - state.last_hot_time > 7 * DAY:
            state.disinfect_until_time = context.now + _LEGIONELLA_GIVE_UP
        tomorrow = to_local(context.now, zone).date() + dt.timedelta(1)
        context.alarm(wall_clock(tomorrow, self._parameters.legionella_time, zone), "legionella")
