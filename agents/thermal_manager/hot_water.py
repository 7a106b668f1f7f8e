"""The rules that keep the tap warm: thermostats, timers, and the weekly disinfection."""

import math

from cosim import Context
from cosim.time import HOUR

from ..common.devices import first_named, main_heater
from ..common.immersion import full_tank_c, immersion_heater
from ..common.performance import TAP_RESERVE_K
from ..common.spans import NEVER
from .memory import HotWaterState
from .parameters import ThermalParameters
from .plan import Slot
from .tanks import Heater, Pump, Tank

# These temperatures, shares and times are our assumptions.
_LOW_SHARE = 0.7  # the tap is at risk too under this share of a tankful at its need
_EARLY_SHARE = 0.8  # under a plan, reheating begins at this share
_EARLY_K = 0.5  # or when the outlet is this far from its reserve
_CLEARANCE_K = 1.0  # between a set point and a limit, or past a goal so that it is surely reached
_OFF_OVER_K = 2.0  # a thermostat at the outlet switches off this far over its set point
_HEATER_ON_UNDER_K = 3.0  # the heater of `surplus_only` switches on this far under the set point
_TIMED_BAND_K = 2.0  # within the timer's hours, reheating starts this far under the set point
_IMMERSION_KW = 3.0  # of a usual element
DISINFECTION_TIMEOUT = 6 * HOUR  # the heater helps in its second half


def thermostat(is_on: bool, temperature_c: float, on_below_c: float, off_above_c: float) -> bool:
    """Whether a two-point thermostat is on."""
    return temperature_c < (off_above_c if is_on else on_below_c)


class HotWater:
    """Keeps the tap warm, and disinfects the tank weekly.

    The tank's main source is the heat pump, with the heater as its backup; or else the heater.
    """

    def __init__(
        self, tank: Tank, pump: Pump, parameters: ThermalParameters, context: Context
    ) -> None:
        self.has_ended_disinfection = False  # a flag for the process
        self.has_tank = tank.exists
        self._tank = tank
        self._pump = pump
        self._parameters = parameters
        self._step_h = context.period.step / HOUR
        self._draw = context.signal(f"{first_named('occupants', context)}.hot_water_kw", 0.0)
        self._band_k = parameters.hot_water_band_k
        if parameters.hot_water_hours is not None:
            self._band_k = min(self._band_k, _TIMED_BAND_K)
        self._bind_heaters(context)
        sheet = tank.sheet
        self._reserve_c = sheet.tap_c + TAP_RESERVE_K
        self._low_c = sheet.cold_c + _LOW_SHARE * (sheet.tap_c - sheet.cold_c)
        self._early_c = sheet.cold_c + _EARLY_SHARE * (sheet.tap_c - sheet.cold_c)
        goal_c = max(parameters.hot_water_c, self._reserve_c + _CLEARANCE_K)
        self.goal_c = goal_c = min(goal_c, sheet.max_c - _CLEARANCE_K)
        self._surplus_c = full_tank_c(parameters.surplus_hot_water_c, context)
        self._gentle_kw = pump.gentle_kw(tank)
        # Where a thermostat at the outlet switches the heater on and off.
        self._backing_c = sheet.tap_c, min(sheet.tap_c + _OFF_OVER_K, sheet.max_c)
        self._alone_c = goal_c - _HEATER_ON_UNDER_K, min(goal_c + _OFF_OVER_K, sheet.max_c)

    def _bind_heaters(self, context: Context) -> None:
        main = main_heater(context) if self.has_tank else None
        has_surplus = context.on_bus("generation") and context.named("electric_manager")
        immersion = immersion_heater(context) if has_surplus or context.named("mpc") else None
        self.main = Heater(main, context)
        self.second = Heater(immersion if immersion != main else None, context)
        self._diverter = self.main if immersion == main else self.second
        self._diverts = bool(immersion and has_surplus)
        # An electric heater that also heats the rooms leaves them a part of its capacity.
        self._most_heater_kw = math.inf
        if main and self.main.sheet.fuel == "electricity" and context.named("building"):
            self._most_heater_kw = max(_IMMERSION_KW, self.main.sheet.capacity_kw / 3)

    def keep(self, state: HotWaterState, slot: Slot, now: int) -> float:
        """Set the heaters, and return the heat that is needed from the heat pump."""
        pump = self._pump
        mean_c = self._tank.mean.value
        is_spared = slot.prefers_heater if slot.has_plan else self._parameters.surplus_only
        may_pump = pump.rated_kw > 0.0 and not is_spared
        pump_kw = 0.0
        if may_pump:
            pump_kw = self._reheat_by_pump(state, slot)
            heater_kw = self._heat_outlet(state, self._backing_c)
        else:
            state.reheating = False
            if pump.rated_kw and not slot.has_plan:
                limits_c = self._alone_c if slot.is_timer_on else self._backing_c
                heater_kw = self._heat_outlet(state, limits_c)
            else:
                heater_kw = self._reheat_by_heater(state, slot)
        is_in_reach = may_pump and mean_c < pump.hottest_c
        if self._disinfects(state, mean_c, now):
            enough_kw = self._enough_kw(self._parameters.legionella_c + _CLEARANCE_K)
            pump_kw = min(self._charging_kw(), enough_kw)
            if not is_in_reach or state.disinfect_until_time - now < DISINFECTION_TIMEOUT // 2:
                heater_kw = enough_kw
        self._set_heaters(heater_kw, slot)
        return pump_kw if is_in_reach else 0.0

    def is_tap_at_risk(self) -> bool:
        """Whether the tap is about to run cold."""
        return self._runs_low(False, 0.0)

    def divert(self, surplus_kw: float) -> None:
        """After `keep`: let the immersion heater turn surplus electricity into hot water."""
        if self._diverts:
            heater = self._diverter
            room_kw = self._tank.heat_to_kwh(self._surplus_c) / self._step_h
            heat_kw = min(surplus_kw * heater.sheet.efficiency, heater.sheet.capacity_kw, room_kw)
            heater.demand.value = max(heater.demand.value, heat_kw)

    def _set_heaters(self, needed_kw: float, slot: Slot) -> None:
        """The main heater gives what is needed, and each at least what is planned."""
        has_room = slot.has_plan and self._tank.mean.value < self._tank.sheet.max_c
        main_kw = slot.main_heater_kw if has_room else 0.0
        if needed_kw > main_kw:
            main_kw = max(main_kw, min(needed_kw, self.main.sheet.capacity_kw))
        self.main.demand.value = main_kw
        self.second.demand.value = slot.second_heater_kw if has_room else 0.0

    def _reheat_by_pump(self, state: HotWaterState, slot: Slot) -> float:
        tank = self._tank
        goal_c = min(self.goal_c, self._pump.hottest_c)
        if slot.is_dear:
            state.reheating = self._runs_low(state.reheating, 0.0)
        elif slot.has_plan:
            # A draw that the plan did not foresee is made up while the rooms can still take turns.
            is_low = thermostat(state.reheating, tank.heated_c(), self._early_c, tank.sheet.tap_c)
            on_c = min(self._reserve_c + _EARLY_K, goal_c - _OFF_OVER_K)
            state.reheating = is_low or thermostat(
                state.reheating, tank.top.value, on_c, goal_c - _EARLY_K
            )
        else:
            state.reheating = self._calls(state.reheating, slot, tank.mean.value, goal_c, 0.0)
        if not state.reheating:
            return 0.0
        return min(self._charging_kw(), self._enough_kw(self.goal_c))

    def _charging_kw(self) -> float:
        """Moderate power is the more efficient, but must not keep the tap waiting."""
        return self._pump.rated_kw if self.is_tap_at_risk() else self._gentle_kw

    def _reheat_by_heater(self, state: HotWaterState, slot: Slot) -> float:
        """A real thermostat answers a draw within the step, so this one counts the step's draw."""
        tank = self._tank
        drawn_k = self._draw.value * self._step_h / tank.heated_kwh_per_k
        goal_c = self.goal_c
        if slot.has_plan:
            state.heater_on = self._runs_low(state.heater_on, drawn_k)
        else:
            # The thermostat sits at the coil, where a draw cools half of the water twice as much.
            # With a diverter it reads the mean, which leaves more of the tank to the surplus.
            sensor_c = tank.coil.value - 2 * drawn_k
            if self._diverts:
                sensor_c = tank.heated_c() - drawn_k
            state.heater_on = self._calls(state.heater_on, slot, sensor_c, goal_c, drawn_k)
        if not state.heater_on:
            return 0.0
        water_c = (tank.coil.value + min(tank.top.value, goal_c)) / 2 - drawn_k
        needed_kw = tank.heated_kwh_per_k * (goal_c + _CLEARANCE_K - water_c) / self._step_h
        return min(needed_kw, self._most_heater_kw)

    def _heat_outlet(self, state: HotWaterState, limits_c: tuple[float, float]) -> float:
        state.heater_on = thermostat(
            state.heater_on, self._tank.top.value, limits_c[0], limits_c[1]
        )
        return self._enough_kw(self.goal_c) if state.heater_on else 0.0

    def _calls(
        self, is_on: bool, slot: Slot, sensor_c: float, goal_c: float, drawn_k: float
    ) -> bool:
        """Whether the main source heats, with no plan."""
        if not slot.is_timer_on:
            return self._runs_low(is_on, drawn_k)
        is_cool = thermostat(is_on, sensor_c, goal_c - self._band_k, goal_c)
        return is_cool or self._tank.top.value < self._reserve_c

    def _runs_low(self, is_on: bool, drawn_k: float) -> bool:
        """From when the tap is about to run cold, until all the water is warm enough for it."""
        tank = self._tank
        reserve_c = self._reserve_c
        off_c = min(reserve_c + _OFF_OVER_K, self.goal_c)
        is_spent = thermostat(is_on, tank.heated_c() - drawn_k, self._low_c, tank.sheet.tap_c)
        return is_spent or thermostat(is_on, tank.top.value, min(reserve_c, off_c), off_c)

    def _enough_kw(self, goal_c: float) -> float:
        """No more than one step needs, so that long steps do not overshoot."""
        tank = self._tank
        least_kwh = tank.sheet.heat_capacity_kwh_per_k * _CLEARANCE_K
        return max(tank.heat_to_kwh(goal_c + _CLEARANCE_K), least_kwh) / self._step_h

    def _disinfects(self, state: HotWaterState, mean_c: float, now: int) -> bool:
        """Whether a disinfection goes on. It ends when the tank is hot enough, or time is up."""
        is_hot = mean_c >= self._parameters.legionella_c
        if is_hot:
            state.last_hot_time = now
        if state.disinfect_until_time == NEVER:
            return False
        if is_hot or now >= state.disinfect_until_time:
            state.disinfect_until_time = NEVER
            state.last_hot_time = now
            self.has_ended_disinfection = True
            return False
        return True
