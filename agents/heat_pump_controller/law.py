"""The inner loop's decision in each step. docs/control.md has it as a table of rules."""

import math

from cosim import Context
from cosim.house.datasheets import HeaterSheet
from cosim.time import HOUR

from ..common.devices import first_named, main_heater, space_heat_pump
from .corrections import Corrector
from .curve import Emitter
from .equipment import (
    COOLING,
    HOT_WATER,
    OFF,
    SPACE,
    Buffer,
    Compressor,
    MainSource,
    hold_minimum_times,
)
from .following import PlanFollower, Slot
from .memory import ControllerMemory
from .parameters import ControllerParameters
from .rules import backup_heat_kw, room_can_wait
from .thermostat import Thermostat, ThermostatState

_TOLERANCE_KW = 1e-6
_IDLING = 0.1  # of its rating: the least that a heat pump gives while it must stay on; assumed


class ControlLaw:
    """Decides the building's heat, and shares it among heat pump, buffer tank and heater."""

    def __init__(self, parameters: ControllerParameters, context: Context) -> None:
        self._min_on = parameters.min_on
        self._min_off = parameters.min_off
        self._step_h = context.period.step / HOUR
        pump = space_heat_pump(context)
        heater = main_heater(context)
        tank = first_named("buffer", context)
        measured = first_named("heat_demand", context)
        building = None if measured else first_named("building", context)
        if building and not context.has(f"{building}.heating_kw"):
            heater = tank = None  # an FMU that is heated by its own heat pump alone
        self.names = pump, heater, tank
        sources = [name for name in (pump, heater) if name]
        self.emitter = Emitter(measured or building, parameters.heating_curve, sources, context)
        self.pump = Compressor(pump, self.emitter, context)
        self._buffer = Buffer(tank, self.emitter.water, context)
        self._heater = context.command(f"{heater}.space_demand_kw", optional=True)
        self._heater_kw = context.datasheet(heater, HeaterSheet).capacity_kw if heater else 0.0
        self._measured = context.signal(f"{measured}.measured_kw", 0.0)
        self.has_room = building is not None
        can_cool = self.pump.can_cool and (
            context.has(f"{building}.cooling_kw") or not context.has(f"{building}.heating_kw")
        )
        plant = MainSource(self.pump, self._heater_kw, context)
        self.thermostat = Thermostat(building, parameters, self.emitter, plant, can_cool, context)
        self.slot = Slot()
        manager = first_named("thermal_manager", context)
        self._tank_mode = context.signal(f"{manager}.mode", 0.0)
        self._tank_demand = context.signal(f"{manager}.demand_kw", 0.0)
        self._tank_urgent = context.signal(f"{manager}.urgent", 0.0)
        self._tank_can_wait = context.signal(f"{manager}.can_wait", 0.0)
        self._reserved = context.signal(f"{manager}.reserved", 0.0)
        self._follower = PlanFollower(self.slot, self.thermostat, self.pump, context)
        rated_kw = self.pump.rated_kw or self._heater_kw
        surplus = self._follower.surplus
        self.corrector = Corrector(self.slot, self.pump, self._buffer, surplus, rated_kw)

    def step(self, memory: ControllerMemory, now: int) -> None:
        """Set the commands for the step that starts now."""
        self.emitter.hold_curve()
        heater_kw = 0.0
        if self.slot.is_planned:
            direct_kw, tank_kw, heater_kw = self._on_plan(memory, now)
        else:
            need_kw = self._need_kw(memory.thermostat, now)
            tank_kw = min(need_kw, self._buffer.available_kw()) if need_kw > 0.0 else 0.0
            direct_kw = need_kw - tank_kw
        if direct_kw or tank_kw or heater_kw or self._tank_mode.value or memory.timers.mode != OFF:
            self._command(memory, now, direct_kw, tank_kw, heater_kw)
        else:
            self.pump.run(OFF, 0.0, 0.0)
            self._heater.value = 0.0
            self._buffer.demand.value = 0.0

    def _need_kw(self, state: ThermostatState, now: int) -> float:
        """With no plan for the room: what the thermostat or the measured series asks for."""
        if self.has_room:
            return self.thermostat.need_kw(state, now)
        return max(self._measured.value, 0.0)

    def _on_plan(self, memory: ControllerMemory, now: int) -> tuple[float, float, float]:
        """The heat from the heat pump, the tank and the heater: as planned, or corrected."""
        slot = self.slot
        direct_kw = slot.pump_kw
        if direct_kw and self.has_room:
            least_kw = min(self.pump.least_kw, self._most_kw(SPACE if direct_kw > 0.0 else COOLING))
            is_running = memory.timers.mode != OFF
            has_rival = self._tank_mode.value != OFF
            given_kwh = memory.given_kwh
            direct_kw = self._follower.paced_kw(given_kwh, least_kw, is_running, has_rival, now)
        if slot.has_room:
            planned_kw = direct_kw + slot.tank_kw + slot.heater_kw
            needed_kw = self._follower.corrected_kw(memory.thermostat, planned_kw, now)
        else:
            needed_kw = self._need_kw(memory.thermostat, now)
        return self.corrector.split(memory, needed_kw, direct_kw)

    def _command(
        self, memory: ControllerMemory, now: int, direct_kw: float, tank_kw: float, heater_kw: float
    ) -> None:
        """Share the one compressor, and let the tank and the heater cover what it cannot."""
        pump = self.pump
        stored_kw = self._buffer.available_kw()
        if tank_kw > stored_kw:
            direct_kw += tank_kw - stored_kw
            tank_kw = stored_kw
        served_kw = self._run_compressor(memory, now, direct_kw, tank_kw) if pump.exists else 0.0
        memory.given_kwh += served_kw * self._step_h
        left_kw = max(direct_kw - max(served_kw, 0.0), 0.0)
        if memory.thermostat.heating or not self.slot.has_room:  # a plan's own heat can wait
            cover_kw = min(left_kw, stored_kw - tank_kw)
            tank_kw += cover_kw
            left_kw -= cover_kw
        if not pump.exists or self._reserved.value:
            heater_kw += left_kw
        elif left_kw > 0.0 and not pump.is_held_by_curve():
            cold_k = self.thermostat.cold_k() if self.has_room else math.inf
            heater_kw += backup_heat_kw(left_kw, direct_kw - pump.capacity_kw(), cold_k)
        self._heater.value = heater_kw = min(heater_kw, self._heater_kw)
        self._buffer.demand.value = tank_kw
        if served_kw < 0.0:
            memory.thermostat.last_cooling_time = now
        elif served_kw + heater_kw + tank_kw > 0.0:
            memory.thermostat.last_heating_time = now

    def _run_compressor(
        self, memory: ControllerMemory, now: int, direct_kw: float, tank_kw: float
    ) -> float:
        """Returns what the building gets from it."""
        pump = self.pump
        timers = memory.timers
        tank_mode = self._tank_mode.value
        if timers.mode != OFF and pump.has_tripped():
            timers.mode = OFF
            timers.since_time = now
        wanted = OFF if abs(direct_kw) < _TOLERANCE_KW else SPACE if direct_kw > 0.0 else COOLING
        if wanted == SPACE and self._reserved.value:
            wanted = OFF
        splits = wanted == SPACE and pump.splits
        if tank_mode != OFF and (
            wanted == OFF or splits or self._tank_goes_first(memory, direct_kw + tank_kw)
        ):
            wanted = tank_mode
        mode = hold_minimum_times(timers, wanted, now, self._min_on, self._min_off)
        # Rather than overheat the emitter, a compressor that is too large cycles within the step.
        most_kw = self._most_kw(mode)
        if mode != wanted:
            idling_kw = max(pump.least_kw, _IDLING * pump.rated_kw)
            demand_kw = 0.0 if mode == OFF else min(idling_kw, most_kw)
        elif mode in (SPACE, COOLING):
            demand_kw = max(abs(direct_kw), min(pump.least_kw, most_kw) if self.has_room else 0.0)
        else:
            demand_kw = self._tank_demand.value
        beside_kw = direct_kw if splits and mode == tank_mode != OFF else 0.0
        pump.run(mode, demand_kw, beside_kw)
        if mode == SPACE or beside_kw:
            return min(beside_kw or demand_kw, pump.capacity_kw())
        return -demand_kw if mode == COOLING else 0.0

    def _most_kw(self, mode: float) -> float:
        """What the emitter takes in one of the compressor's modes."""
        if mode == SPACE:
            return self.emitter.most_heating_kw()
        return self.emitter.most_cooling_kw if mode == COOLING else math.inf

    def _tank_goes_first(self, memory: ControllerMemory, heat_kw: float) -> bool:
        """Whether a tank gets the compressor, although the building wants it too."""
        is_urgent = self._tank_urgent.value > 0.0
        if (is_urgent or not self.slot.has_room) and 0.0 < heat_kw <= self._buffer.available_kw():
            return True
        if is_urgent and not self._tank_can_wait.value:
            return True
        if not self.has_room:
            # A measured demand cannot take turns, and the hot water has to be heated some time.
            return is_urgent or (self.slot.is_planned and self._tank_mode.value == HOT_WATER)
        is_waiting = memory.timers.mode == self._tank_mode.value
        if self.slot.is_planned:
            return self._follower.room_can_wait(is_waiting)
        # Surplus waits for any need.
        return is_urgent and room_can_wait(-self.thermostat.outside_k(), is_waiting)
