"""The inner loop's decision in each step. docs/control.md has it as a table of rules."""

import math
from dataclasses import dataclass, field

from cosim import Context, stored_as
from cosim.house.datasheets import HeaterSheet
from cosim.house.messages import HeatingCurve
from cosim.time import HOUR

from ..common.devices import first_named, main_heater, space_heat_pump
from ..common.following import PlanSchedule
from .curve import Emitter
from .equipment import (
    COOLING,
    OFF,
    SPACE,
    Buffer,
    Compressor,
    MainSource,
    Timers,
    hold_minimum_times,
)
from .following import PlanFollower, Slot
from .parameters import ControllerParameters
from .rules import backup_heat_kw, room_can_wait, shed_excess_heat, source_missing_heat
from .thermostat import Thermostat, ThermostatState

AS_PLANNED = "as planned"

_TOLERANCE_KW = 1e-6

# These figures are our assumptions.
_IDLING = 0.1  # of the heat pump's rating: the least that it gives while it must stay on
_NOTICEABLE = 0.05  # of the heat pump's rating: a smaller correction is not worth a message

# The kinds of correction.
NONE, FROM_PV, FROM_TANK, FROM_GRID, STOPPED, TURNED_DOWN = range(6)


@dataclass
class ControllerMemory:
    """What the process and its law remember."""

    schedule: PlanSchedule = field(default_factory=PlanSchedule, metadata=stored_as("orders"))
    slot: int = 0
    given_kwh: float = 0.0  # by the compressor to the building in this slot; cooling is negative
    correction: str = AS_PLANNED  # the reason that was last published
    timers: Timers = field(default_factory=Timers)
    thermostat: ThermostatState = field(default_factory=ThermostatState)
    curve: HeatingCurve | None = None  # as last published
    correction_kind: int = NONE


@dataclass(slots=True)
class Departure:
    """The last change in how the law departs from the plan. See `Correction`."""

    is_new: bool = False  # the flag that has the process publish it
    heat_kw: float = 0.0
    from_pv_kw: float = 0.0
    from_tank_kw: float = 0.0
    from_grid_kw: float = 0.0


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
        self._noticeable_kw = _NOTICEABLE * (self.pump.rated_kw or self._heater_kw)
        self._is_measured = measured is not None
        self._measured = context.signal(f"{measured}.measured_kw", 0.0)
        self.has_room = building is not None
        can_cool = self.pump.can_cool and (
            context.has(f"{building}.cooling_kw") or not context.has(f"{building}.heating_kw")
        )
        plant = MainSource(self.pump, self._heater_kw, context)
        self.thermostat = Thermostat(building, parameters, self.emitter, plant, can_cool, context)
        self.slot = Slot()
        self.departure = Departure()
        manager = first_named("thermal_manager", context)
        self._tank_mode = context.signal(f"{manager}.mode", 0.0)
        self._tank_demand = context.signal(f"{manager}.demand_kw", 0.0)
        self._tank_urgent = context.signal(f"{manager}.urgent", 0.0)
        self._tank_can_wait = context.signal(f"{manager}.can_wait", 0.0)
        self._reserved = context.signal(f"{manager}.reserved", 0.0)
        self._follower = PlanFollower(self.slot, self.thermostat, self.pump, context)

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
            direct_kw = self._follower.paced_kw(
                memory.given_kwh, least_kw, is_running, self._tank_mode.value != OFF, now
            )
        planned_kw = direct_kw + slot.tank_kw + slot.heater_kw
        if slot.has_room:
            heat_kw = self._follower.corrected_kw(memory.thermostat, planned_kw, now)
        else:
            heat_kw = self._need_kw(memory.thermostat, now)
        extra_kw = heat_kw - planned_kw
        if abs(extra_kw) < _TOLERANCE_KW:
            self._report(memory, NONE, 0.0, 0.0, 0.0)
            return direct_kw, slot.tank_kw, slot.heater_kw
        if heat_kw < 0.0 or planned_kw < 0.0:  # only the heat pump cools
            self._report(
                memory, TURNED_DOWN if abs(heat_kw) < -planned_kw else FROM_GRID, extra_kw, 0.0, 0.0
            )
            return heat_kw, 0.0, 0.0
        if extra_kw < 0.0:
            lasts_kw = 0.0 if slot.saves_tank else self._buffer.for_an_hour_kw()
            made_kw, tank_kw = shed_excess_heat(heat_kw, slot.tank_kw, lasts_kw)
            is_stopped = tank_kw > 0.0 and not made_kw and direct_kw > 0.0
            self._report(memory, STOPPED if is_stopped else TURNED_DOWN, extra_kw, 0.0, tank_kw)
            heater_kw = max(made_kw - direct_kw, 0.0)
            return made_kw - heater_kw, tank_kw, heater_kw
        spare_kw = max(self._follower.surplus.value - self.pump.electric.value, 0.0)
        solar_kw, stored_kw, bought_kw = source_missing_heat(
            extra_kw,
            spare_kw * self.pump.cop() if spare_kw else 0.0,
            0.0 if slot.saves_tank else max(self._buffer.available_kw() - slot.tank_kw, 0.0),
        )
        kind = FROM_PV if solar_kw else FROM_TANK if stored_kw else FROM_GRID
        self._report(memory, kind, extra_kw, solar_kw, stored_kw)
        return direct_kw + solar_kw + bought_kw, slot.tank_kw + stored_kw, slot.heater_kw

    def _report(
        self, memory: ControllerMemory, kind: int, heat_kw: float, pv_kw: float, tank_kw: float
    ) -> None:
        """Raise the flag when the kind of correction changes."""
        if abs(heat_kw) <= self._noticeable_kw:
            kind = NONE
        if kind != memory.correction_kind:
            memory.correction_kind = kind
            departure = self.departure
            departure.is_new = True
            departure.heat_kw = heat_kw
            departure.from_pv_kw = pv_kw
            departure.from_tank_kw = tank_kw
            departure.from_grid_kw = max(heat_kw - pv_kw - tank_kw, 0.0)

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
            return is_urgent  # a measured demand cannot take turns
        is_waiting = memory.timers.mode == self._tank_mode.value
        if self.slot.is_planned:
            return self._follower.room_can_wait(is_waiting)
        # Surplus waits for any need.
        return is_urgent and room_can_wait(-self.thermostat.outside_k(), is_waiting)
