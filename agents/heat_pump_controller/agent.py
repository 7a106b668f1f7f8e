"""The heat-pump controller as an agent."""

import math
from dataclasses import dataclass, field

from cosim import Agent, Context, Phase, setting, stored_as
from cosim.house.datasheets import BuildingSheet, HeaterSheet
from cosim.house.messages import Correction, Fallback, HeatingCurve, Plan, Programme
from cosim.settings import Duration
from cosim.time import HOUR

from ..common.devices import first_named, main_heater, space_heat_pump
from ..common.following import PlanSchedule, SlotReader
from .curve import CurvePoints, Emitter
from .equipment import COOLING, OFF, SPACE, Buffer, Compressor, Timers, hold_minimum_times
from .needs import MeasuredNeed, RoomNeed
from .rules import Split, backup_heat_kw, room_can_wait, shed_excess_heat, source_missing_heat
from .thermostat import Thermostat, ThermostatSettings, ThermostatState

_TOLERANCE_KW = 1e-6

# These figures are our assumptions.
_IDLING = 0.1  # of the heat pump's rating: the least that it gives while it must stay on
_NOTICEABLE = 0.05  # of the heat pump's rating: a smaller correction is not worth a message

_AS_PLANNED = "as planned"
_MISSING = "heat is missing"
_EXCESS = "the plan foresaw too much"


@dataclass(slots=True)
class _Slot:
    """What the plan has for the building in one slot."""

    number: int
    start: int
    end: int
    direct_kw: float  # from the heat pump and the heater; cooling is negative
    heater_kw: float
    tank_kw: float


class HeatPumpController(Agent):
    """The inner loop: corrects the plan against real demand, or runs a curve and a thermostat."""

    role = "heat_pump_controller"
    gives_way = True

    class Parameters(ThermostatSettings):
        min_on: Duration = setting("15min", "Shortest run of the compressor")
        min_off: Duration = setting("10min", "Shortest rest of the compressor")
        heating_curve: CurvePoints | None = setting(
            None,
            "Pairs of outdoor and flow temperature, such as [[-10, 55], [15, 30]]; by default the "
            "flow is only as hot as the room needs",
        )

    @dataclass
    class Memory:
        schedule: PlanSchedule = field(default_factory=PlanSchedule, metadata=stored_as("orders"))
        slot: int = 0
        given_kwh: float = 0.0  # to the building in this slot; cooling is negative
        correction: str = _AS_PLANNED
        timers: Timers = field(default_factory=Timers)
        thermostat: ThermostatState = field(default_factory=ThermostatState)
        curve: HeatingCurve | None = None  # as last published

    memory: Memory

    def setup(self, parameters: Parameters, context: Context) -> None:
        self.parameters = parameters
        self.step_h = context.period.step / HOUR
        pump = space_heat_pump(context)
        heater = main_heater(context)
        tank = first_named("buffer", context)
        measured = first_named("heat_demand", context)
        building = measured or first_named("building", context)
        if building and not measured and not context.has(f"{building}.heating_kw"):
            heater = tank = None  # an FMU that is heated by its own heat pump alone
        sources = [name for name in (pump, heater) if name]
        self.emitter = Emitter(building, parameters.heating_curve, sources, context)
        # A heat pump inside an FMU may have a controller of its own, and take no command.
        commanded = context.has(f"{pump}.demand_kw") or context.has(f"{pump}.modulation")
        self.pump = Compressor(pump, self.emitter, context) if pump and commanded else None
        self.need: MeasuredNeed | RoomNeed | None = None
        if building:
            self.need = MeasuredNeed(building, context) if measured else self._room_need(building)
        self.buffer = Buffer(tank, self.emitter.water, context) if tank else None
        self.heater_kw = context.datasheet(heater, HeaterSheet).capacity_kw if heater else 0.0
        self.heater = context.command(f"{heater}.space_demand_kw", optional=True)
        rating_kw = self.pump.sheet.capacity_kw if self.pump else self.heater_kw
        self.noticeable_kw = _NOTICEABLE * rating_kw
        manager = first_named("thermal_manager", context)
        self.tank_mode = context.signal(f"{manager}.mode", 0.0)
        self.tank_demand = context.signal(f"{manager}.demand_kw", 0.0)
        self.tank_urgent = context.signal(f"{manager}.urgent", 0.0)
        self.tank_can_wait = context.signal(f"{manager}.can_wait", 0.0)
        self.reserved = context.signal(f"{manager}.reserved", 0.0)
        self.surplus = context.signal(f"{first_named('electric_manager', context)}.surplus_kw", 0.0)
        self.electric = context.signal(f"{pump}.electric_kw", 0.0)
        self.direct_name = f"{pump}.space_kw"
        self.cooling_name = f"{pump}.cooling_kw"
        self.tank_name = f"{tank}.supply_kw"
        self.heater_name = f"{heater}.space_kw"
        self.slots = SlotReader(self._read_slot)
        context.subscribe(Plan, self._take_plan)
        context.subscribe(Fallback, lambda _: setattr(self.memory, "schedule", PlanSchedule()))
        context.subscribe(Programme, lambda p: setattr(self.memory.thermostat, "programme", p))
        context.every(Phase.CONTROL, self._control)

    def start(self) -> None:
        self._announce_curve()

    def _announce_curve(self) -> None:
        """Publish the heating curve at the start, and after a fork that changes or removes it."""
        curve = self.emitter.curve
        if curve != self.memory.curve:
            self.memory.curve = curve
            self.context.publish(curve or HeatingCurve([], []))

    def _room_need(self, building: str) -> RoomNeed:
        context = self.context
        # An FMU may lack the input for cooling, or be heated by its own heat pump alone.
        takes_cooling = context.has(f"{building}.cooling_kw")
        takes_cooling = takes_cooling or not context.has(f"{building}.heating_kw")
        can_cool = bool(self.pump and self.pump.can_cool and takes_cooling)
        if self.pump and self.emitter.sheet:
            self._warn_of_mismatch(self.pump, self.emitter.sheet, building)
        thermostat = Thermostat(
            building, self.parameters, self.emitter, self._plant_kw, can_cool, context
        )
        return RoomNeed(building, thermostat, self.parameters.margin_k, context)

    def _plant_kw(self) -> float:
        """The most heat of the main source, without a backup heater."""
        return self.pump.capacity_kw() if self.pump and not self.reserved.value else self.heater_kw

    def _warn_of_mismatch(self, pump: Compressor, sheet: BuildingSheet, building: str) -> None:
        context = self.context
        if sheet.medium != pump.sheet.sink:
            context.warn(
                f"{pump.name} heats {pump.sheet.sink}, but the emitter of {building} takes "
                f"{sheet.medium}, so the COP is too high. Use `sink: air` and `emitter: air` "
                "together, or neither."
            )
        if pump.least_kw > sheet.max_heating_kw:
            context.warn(
                f"the least output of {pump.name}, {pump.least_kw:,.1f} kW, is more than the "
                f"{sheet.max_heating_kw:,.1f} kW that the emitter of {building} takes, so it "
                f"always cycles. Lower models.{pump.name}.capacity_kw."
            )

    def _take_plan(self, plan: Plan) -> None:
        names = [self.direct_name, self.cooling_name, self.tank_name, self.heater_name]
        memory = self.memory
        need = self.need
        memory.schedule = PlanSchedule.of(plan, names + (need.plan_names if need else []))
        memory.slot = 0
        memory.given_kwh = 0.0
        if need:
            need.take_plan(memory.thermostat, memory.schedule)

    def _read_slot(self, schedule: PlanSchedule, slot: int) -> _Slot:
        heater_kw = schedule.value(self.heater_name, slot)
        tank_kw = schedule.value(self.tank_name, slot)
        direct_kw = schedule.value(self.direct_name, slot) + heater_kw
        direct_kw -= schedule.value(self.cooling_name, slot)
        return _Slot(
            slot, schedule.times[slot], schedule.times[slot + 1], direct_kw, heater_kw, tank_kw
        )

    def _control(self) -> None:
        now = self.context.now
        memory = self.memory
        if self.emitter.curve or memory.curve:
            self._announce_curve()
            self.emitter.hold_curve()
        slot = self.slots.at(memory.schedule, now)
        direct_kw = tank_kw = heater_kw = 0.0
        if self.need is None:
            outside_k = 0.0
        elif slot is None:
            direct_kw, outside_k = self.need.on_rules(memory.thermostat, now)
            if self.buffer and direct_kw > 0.0:
                tank_kw = source_missing_heat(direct_kw, 0.0, self.buffer.available_kw()).tank_kw
                direct_kw -= tank_kw
        else:
            outside_k, (direct_kw, tank_kw) = self._correct_plan(self.need, now, slot)
            if direct_kw > 0.0:
                heater_kw = min(slot.heater_kw, direct_kw)
                direct_kw -= heater_kw
        if direct_kw or tank_kw or heater_kw or self.tank_mode.value or memory.timers.mode != OFF:
            self._command(now, direct_kw, tank_kw, heater_kw, outside_k)
        else:
            self._rest()

    def _rest(self) -> None:
        self.heater.value = 0.0
        if self.pump:
            self.pump.run(OFF, 0.0, 0.0)
        if self.buffer:
            self.buffer.demand.value = 0.0

    def _correct_plan(
        self, source: MeasuredNeed | RoomNeed, now: int, slot: _Slot
    ) -> tuple[float, tuple[float, float]]:
        """How far the room is outside its band, and the heat from the heat pump and the tank."""
        memory = self.memory
        direct_kw = slot.direct_kw
        tank_kw = slot.tank_kw
        if slot.number != memory.slot:
            memory.slot = slot.number
            memory.given_kwh = 0.0
        if direct_kw and isinstance(source, RoomNeed):
            direct_kw = self._paced_kw(direct_kw, now, slot)
        heat_kw, outside_k = source.on_plan(
            memory.thermostat, now, memory.schedule, direct_kw + tank_kw
        )
        if not (heat_kw or direct_kw or tank_kw) and memory.correction == _AS_PLANNED:
            return outside_k, (direct_kw, tank_kw)  # nothing is planned, and nothing is needed
        extra_kw = heat_kw - direct_kw - tank_kw
        if heat_kw < 0.0 or -_TOLERANCE_KW < extra_kw < _TOLERANCE_KW:
            self._report(_MISSING if extra_kw < 0.0 else _EXCESS, extra_kw)
            return outside_k, (heat_kw, 0.0) if heat_kw < 0.0 else (direct_kw, tank_kw)
        if extra_kw < 0.0:
            self._report(_EXCESS, extra_kw)
            lasts_kw = self.buffer.for_an_hour_kw() if self.buffer else 0.0
            return outside_k, shed_excess_heat(heat_kw, Split(direct_kw, tank_kw), lasts_kw)
        spare_kw = max(self.surplus.value - self.electric.value, 0.0)
        sources = source_missing_heat(
            extra_kw,
            spare_kw * self.pump.cop() if self.pump and spare_kw else 0.0,
            max(self.buffer.available_kw() - tank_kw, 0.0) if self.buffer else 0.0,
        )
        self._report(_MISSING, extra_kw, *sources)
        return outside_k, (direct_kw + sources.pv_kw + sources.grid_kw, tank_kw + sources.tank_kw)

    def _paced_kw(self, mean_kw: float, now: int, slot: _Slot) -> float:
        """Turn a slot's mean into whole periods of running, at no less than the minimum."""
        sign = 1.0 if mean_kw > 0.0 else -1.0
        left_kwh = sign * (mean_kw * (slot.end - slot.start) / HOUR - self.memory.given_kwh)
        most_kw = self._most_kw(SPACE if mean_kw > 0.0 else COOLING)
        least_kw = min(self.pump.least_kw, most_kw) if self.pump else 0.0
        running = self.memory.timers.mode != OFF
        shortest_h = self.step_h if running else max(self.parameters.min_on / HOUR, self.step_h)
        if left_kwh <= least_kw * shortest_h / 2:
            return 0.0
        rate_kw = left_kwh / max((slot.end - now) / HOUR, self.step_h)
        return sign * max(rate_kw, least_kw)

    def _most_kw(self, mode: float) -> float:
        """What the emitter takes in one of the compressor's modes."""
        if mode == SPACE:
            return self.emitter.most_heating_kw()
        return self.emitter.most_cooling_kw() if mode == COOLING else math.inf

    def _report(self, reason: str, heat_kw: float, *sources_kw: float) -> None:
        """Publish a correction when its kind changes."""
        if -self.noticeable_kw <= heat_kw <= self.noticeable_kw:
            reason = _AS_PLANNED
            heat_kw = 0.0
            sources_kw = ()
        if reason != self.memory.correction:
            self.memory.correction = reason
            self.context.publish(Correction(reason, heat_kw, *sources_kw))

    def _command(
        self, now: int, direct_kw: float, tank_kw: float, heater_kw: float, outside_k: float
    ) -> None:
        """Share the one compressor, and let the tank and the heater cover what it cannot."""
        if tank_kw > 0.0 and self.buffer:
            short_kw = max(tank_kw - self.buffer.available_kw(), 0.0)
            direct_kw += short_kw
            tank_kw -= short_kw
        served_kw = (
            self._run_compressor(self.pump, now, direct_kw, tank_kw, outside_k)
            if self.pump
            else 0.0
        )
        left_kw = max(direct_kw - max(served_kw, 0.0), 0.0)
        if left_kw > 0.0 and self.buffer:
            stored_kw = min(left_kw, max(self.buffer.available_kw() - tank_kw, 0.0))
            tank_kw += stored_kw
            left_kw -= stored_kw
            served_kw += stored_kw
        if not self.pump or self.reserved.value:
            heater_kw += left_kw
        elif left_kw > 0.0 and not self.pump.is_held_by_curve():
            heater_kw += backup_heat_kw(left_kw, direct_kw - self.pump.capacity_kw(), outside_k)
        self.heater.value = heater_kw = min(heater_kw, self.heater_kw)
        if self.buffer:
            self.buffer.demand.value = tank_kw
        memory = self.memory
        memory.given_kwh += (served_kw + heater_kw) * self.step_h
        if served_kw < 0.0:
            memory.thermostat.last_cooling_time = now
        elif served_kw + heater_kw + tank_kw > 0.0:
            memory.thermostat.last_heating_time = now

    def _run_compressor(
        self, pump: Compressor, now: int, direct_kw: float, tank_kw: float, outside_k: float
    ) -> float:
        """Returns what the building gets from it."""
        timers = self.memory.timers
        tank_mode = self.tank_mode.value
        if timers.mode != OFF and pump.has_tripped():
            timers.mode = OFF
            timers.since_time = now
        wanted = OFF if abs(direct_kw) < _TOLERANCE_KW else SPACE if direct_kw > 0.0 else COOLING
        if wanted == SPACE and self.reserved.value:
            wanted = OFF
        splits = wanted == SPACE and pump.splits
        if tank_mode != OFF and (
            wanted == OFF or splits or self._tank_goes_first(direct_kw + tank_kw, outside_k)
        ):
            wanted = tank_mode
        mode = hold_minimum_times(
            timers, wanted, now, self.parameters.min_on, self.parameters.min_off
        )
        # Rather than overheat the emitter, a compressor that is too large cycles within the step.
        most_kw = self._most_kw(mode)
        if mode != wanted:
            idling_kw = max(pump.least_kw, _IDLING * pump.sheet.capacity_kw)
            demand_kw = 0.0 if mode == OFF else min(idling_kw, most_kw)
        elif mode in (SPACE, COOLING):
            least_kw = min(pump.least_kw, most_kw) if isinstance(self.need, RoomNeed) else 0.0
            demand_kw = max(abs(direct_kw), least_kw)
        else:
            demand_kw = self.tank_demand.value
        beside_kw = direct_kw if splits and mode == tank_mode != OFF else 0.0
        pump.run(mode, demand_kw, beside_kw)
        if mode == SPACE or beside_kw:
            return min(beside_kw or demand_kw, pump.capacity_kw())
        return -demand_kw if mode == COOLING else 0.0

    def _tank_goes_first(self, heat_kw: float, outside_k: float) -> bool:
        if self.buffer and 0.0 < heat_kw <= self.buffer.available_kw():
            return True
        if self.tank_urgent.value:
            takes_turns = self.tank_can_wait.value and isinstance(self.need, RoomNeed)
            is_waiting = self.memory.timers.mode == self.tank_mode.value
            return not takes_turns or room_can_wait(-outside_k, is_waiting)
        # A planned charge waits only for comfort; surplus waits for any need.
        state = self.memory.thermostat
        planned = self.slots.at(self.memory.schedule, self.context.now) is not None
        return planned and not (outside_k > 0.0 or state.heating or state.cooling)
