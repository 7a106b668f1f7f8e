"""How the inner loop turns a slot of the plan into heat, and corrects it by the room."""

import math
from dataclasses import dataclass

from cosim import Context
from cosim.time import HOUR

from ..common.devices import first_named
from ..common.margin import MARGIN_LEEWAY, OVERSHOOT_K
from .equipment import Compressor
from .thermostat import Thermostat, ThermostatState

# These figures are our tuning.
_STARTS_AT = 0.7  # planned share of the least output, from which the compressor starts
_RUNS_ON_AT = 0.5  # and down to which it runs on
_HANDS_OVER_AT = 0.85  # of the margin, from which the room gives way to a tank
_TURN_K = 0.09  # and how far it then falls before it takes over again
_OVER_PLAN_K = 0.3  # a room this much warmer than planned has had more heat than foreseen
_BALANCED_KW = 0.01  # a slot with less import and less export lives on the house's own power
_DRIFT_K = 0.7  # the most that it reckons with, for each hour of the emitter's lag up to one
_GAIN = 2.3  # of a correction, over the thermostat's
_TUNED_STEP_H = 5 / 60


@dataclass(slots=True)
class Slot:
    """What the plan has for the building in the present slot. Cooling is negative."""

    is_planned: bool = False
    start: int = 0
    end: int = 0
    pump_kw: float = 0.0
    heater_kw: float = 0.0
    tank_kw: float = 0.0
    saves_tank: bool = False  # whether the buffer's heat is kept for a later slot
    charging_kw: float = 0.0  # what the same compressor is to give the tanks
    cop: float = 0.0  # at which surplus becomes heat for the rooms; 0 if it is not for them
    prefers_heater: bool = False  # whether the plan heats with a boiler, more than the heat pump
    grid_kw: float = 0.0  # the planned import
    has_room: bool = False  # whether the room's temperature is planned
    cools: bool = False  # whether that is the temperature of the warmest room
    first_c: float = 0.0  # planned, at the slot's start
    last_c: float = 0.0  # at its end
    first_ahead_c: float = 0.0  # an hour after its start
    last_ahead_c: float = 0.0  # an hour after its end


class PlanFollower:
    """Follows a plan for the rooms."""

    def __init__(
        self, slot: Slot, thermostat: Thermostat, pump: Compressor, context: Context
    ) -> None:
        self._slot = slot
        self._thermostat = thermostat
        self._pump = pump
        self.surplus = context.signal(f"{first_named('electric_manager', context)}.surplus_kw", 0.0)
        planner = first_named("mpc", context)
        self._preheat_k = (
            context.ratings(planner).get("preheat_k", math.inf) if planner else math.inf
        )
        self._step_h = step_h = context.period.step / HOUR
        # A long step answers late, so at the full gain the room would swing.
        gain = _GAIN * min(math.sqrt(_TUNED_STEP_H / step_h), 1.0)
        self._most_drift_k = _DRIFT_K * min(thermostat.lag_h, 1.0)
        self._kw_per_k = gain * thermostat.gain_kw_per_k
        self._trim_kw_per_k = gain * thermostat.trim_kw_per_k

    def paced_kw(
        self, given_kwh: float, least_kw: float, is_running: bool, has_rival: bool, now: int
    ) -> float:
        """The compressor's part of the slot, in long runs at no less than its least output.

        Args:
            given_kwh: What it has given the rooms in this slot.
            least_kw: Its least output.
            is_running: Whether it ran in the last step, for any duty.
            has_rival: Whether a tank wants it too.
            now: The step's start.
        """
        slot = self._slot
        sign = 1.0 if slot.pump_kw > 0.0 else -1.0
        mean_kw = abs(slot.pump_kw)
        left_kwh = mean_kw * (slot.end - slot.start) / HOUR - sign * given_kwh
        spare_k = self._thermostat.spare_k(sign, 0.0)
        if is_running:
            runs_on = mean_kw >= _RUNS_ON_AT * least_kw or spare_k < self._thermostat.hysteresis_k
            runs = runs_on or left_kwh > 0.0
        else:
            runs = left_kwh > 0.0 and (mean_kw >= _STARTS_AT * least_kw or spare_k <= 0.0)
        if not runs:
            return 0.0
        even_kw = left_kwh / max((slot.end - now) / HOUR, self._step_h)
        # It makes up for the time that the tanks were meant to take, and for no more.
        heat_kw = min(even_kw, mean_kw + slot.charging_kw)
        solar_kw = self.surplus.value * slot.cop
        if solar_kw > 0.0 and slot.grid_kw > -_BALANCED_KW:
            # The plan sells no sun. Where it buys nothing either, the sun sets the pace.
            heat_kw = solar_kw if slot.grid_kw < _BALANCED_KW else max(heat_kw, solar_kw)
        if has_rival:  # the rooms earn the lead with which they can hand the compressor over
            lacking_k = max(-self._thermostat.spare_k(sign, 0.0), 0.0)
            heat_kw += self._kw_per_k * lacking_k
        return sign * max(heat_kw, least_kw)

    def room_can_wait(self, is_waiting: bool) -> bool:
        """Whether the room leaves the compressor to a tank, as they take turns."""
        thermostat = self._thermostat
        least_k = _HANDS_OVER_AT * thermostat.kept_margin_k(-1.0) - _TURN_K * is_waiting
        return -thermostat.outside_k() > least_k

    def corrected_kw(self, state: ThermostatState, planned_kw: float, now: int) -> float:
        """More heat if the room, an hour ahead, would be too cold; less if it is past its plan."""
        slot = self._slot
        thermostat = self._thermostat
        passed = (now - slot.start) / (slot.end - slot.start)
        planned_c = slot.first_c + passed * (slot.last_c - slot.first_c)
        ahead_c = slot.first_ahead_c + passed * (slot.last_ahead_c - slot.first_ahead_c)
        # A planned fall is made up ahead only as far as the emitter's lag calls for.
        drift_k = max(ahead_c - planned_c, -self._most_drift_k)
        warming_k = min(ahead_c - planned_c, self._most_drift_k)
        # It steps in where the plan's leeway ends, and until half of that is won back.
        heating_k = MARGIN_LEEWAY * thermostat.kept_margin_k(1.0) / 2
        cooling_k = MARGIN_LEEWAY * thermostat.kept_margin_k(-1.0) / 2
        cold_k = -thermostat.spare_k(1.0, drift_k) - heating_k
        warm_k = -thermostat.spare_k(-1.0, warming_k) - cooling_k
        wants_heat = cold_k > (0.0 if state.heating else heating_k)
        state.heating = wants_heat and thermostat.may_heat(state, now)
        wants_cooling = not state.heating and warm_k > (0.0 if state.cooling else cooling_k)
        state.cooling = wants_cooling and thermostat.may_cool(state, now)
        if state.heating:
            most_kw = self._pump.most_in_emitter_kw(thermostat.floor.value)
            most_kw = min(most_kw, thermostat.most_heating_kw())
            return self._made_up_kw(state, planned_kw, cold_k, most_kw)
        if state.cooling:
            most_kw = thermostat.most_cooling_kw
            return -self._made_up_kw(state, -planned_kw, warm_k, most_kw)
        state.trim_kw = 0.0
        return self._shed_kw(planned_kw, planned_c) if planned_kw else 0.0

    def _shed_kw(self, planned_kw: float, planned_c: float) -> float:
        """The planned heat or cooling, less as the room passes its plan or nears a limit."""
        thermostat = self._thermostat
        sign = 1.0 if planned_kw > 0.0 else -1.0
        room_c = thermostat.cooled.value if self._slot.cools else thermostat.heated.value
        far_limit_c = thermostat.ceiling.value if planned_kw > 0.0 else thermostat.floor.value
        past_plan_k = sign * (room_c - planned_c) - _OVER_PLAN_K
        past_k = max(
            past_plan_k, sign * (room_c - far_limit_c) + thermostat.kept_margin_k(-sign), 0.0
        )
        limit_k = max(self._preheat_k, thermostat.kept_margin_k(sign) + 2 * OVERSHOOT_K)
        allowed = min((limit_k - thermostat.past_k(sign)) / OVERSHOOT_K, 1.0)
        return sign * max(
            min(abs(planned_kw) - self._kw_per_k * past_k, abs(planned_kw) * allowed), 0.0
        )

    def _made_up_kw(
        self, state: ThermostatState, planned_kw: float, short_k: float, most_kw: float
    ) -> float:
        """The planned heat or cooling, with proportional and integral action on a shortfall."""
        kw = max(planned_kw, 0.0) + self._kw_per_k * short_k
        trim_kw = state.trim_kw + self._trim_kw_per_k * short_k
        state.trim_kw = min(trim_kw, max(most_kw - kw, 0.0))
        return min(kw + state.trim_kw, max(most_kw, planned_kw))
