"""The thermal energy manager as an agent."""

from dataclasses import dataclass, field

from cosim import Agent, Context, InputError, Output, Phase, Signal, stored_as
from cosim.house.datasheets import Mode
from cosim.house.messages import Fallback, Plan
from cosim.time import DAY, HOUR

from ..common.devices import first_named
from ..common.following import PlanSchedule, SlotReader
from ..common.performance import FADE_K
from ..common.spans import LONG_AGO
from .parameters import ThermalParameters
from .tanks import HotWater, HotWaterState, Pump, Tank

_OFF = float(Mode.OFF)
_BUFFER = float(Mode.BUFFER)
_HOT_WATER = float(Mode.HOT_WATER)

# These thresholds are our assumptions.
_STARTS_AT = 1.2  # surplus starts the heat pump at this multiple of its least output
_STOPS_AT = 0.8  # and keeps it running down to this one
_RESTART_K = 3.0  # a tank that surplus or the plan has filled must cool by this to be heated again
_LEAST_PLANNED_KWH = 0.1  # less is not worth a start
_LEAST_SHARE = 0.05  # of the rating: less would only trail a full tank's losses, and never finish
_SEASON_MEMORY = 3 * DAY  # the buffer is worth filling for this long after heat was last needed


@dataclass(slots=True)
class _Slot:
    """What the plan has for the tanks in one slot."""

    number: int
    end: int
    goals_c: list[tuple[Tank, float]]  # of the tanks that the heat pump heats
    total_kw: float  # of the compressor's duties
    heater_kw: float


def _check_surplus_only(has_tank: bool, context: Context) -> None:
    needed = {
        "a tank": has_tank,
        "a backup_heater or a boiler": context.named("heater"),
        "an electric_manager": context.named("electric_manager"),
    }
    for what, present in needed.items():
        if not present:
            raise InputError(
                f"heating on surplus alone needs {what}. Add one, or remove `surplus_only`.",
                key=("surplus_only",),
            )


class ThermalManager(Agent):
    """Keeps the hot water hot and fills the tanks: by the plan, or from surplus electricity."""

    role = "thermal_manager"
    gives_way = True
    Parameters = ThermalParameters

    mode: Signal = Output("The tank that wants heat: 0 none, 2 buffer, 3 hot water")
    demand_kw: Signal = Output("Heat that a tank wants from the heat pump")
    urgent: Signal = Output("1 if the tank's need goes before the building's need")
    reserved: Signal = Output("1 while the heat pump is kept for the tanks and for surplus")

    @dataclass
    class Memory:
        schedule: PlanSchedule = field(default_factory=PlanSchedule, metadata=stored_as("orders"))
        filled: list[float] = field(default_factory=list)  # modes that have met this plan's slot
        filled_slot: int = 0
        last_heating_time: int = LONG_AGO
        hot_water: HotWaterState = field(default_factory=HotWaterState)

    memory: Memory

    def setup(self, parameters: ThermalParameters, context: Context) -> None:
        self.parameters = parameters
        self.step_h = context.period.step / HOUR
        pump = first_named("heat_pump", context) or "heat_pump"
        self.pump = Pump(pump, context)
        self.tanks = [
            Tank(name, mode, f"{pump}.{role}_kw", context)
            for role, mode in (("hot_water", _HOT_WATER), ("buffer", _BUFFER))
            for name in context.named(role)[:1]
        ]
        self.hot_water = None
        if context.named("hot_water"):
            self.hot_water = HotWater(self.tanks[0], self.pump, parameters, context)
        if parameters.surplus_only:
            _check_surplus_only(bool(self.tanks), context)
        if parameters.heat_first == "space":
            self.tanks.reverse()
        goals_c = {_HOT_WATER: parameters.surplus_hot_water_c, _BUFFER: parameters.surplus_buffer_c}
        self.surplus_goals_c = [(t, min(goals_c[t.mode], self.pump.hottest_c)) for t in self.tanks]
        self.collectors = [
            context.command(f"{name}.buffer_first", optional=True)
            for name in context.named("collector")
        ]
        manager = first_named("electric_manager", context)
        self.surplus = context.signal(f"{manager}.surplus_kw", 0.0)
        heated = first_named("building", context) or first_named("heat_demand", context)
        self.space_heating = context.signal(f"{heated}.space_heating_kw", 0.0)
        in_turn = ([] if self.pump.splits else ["space"]) + ["buffer", "hot_water", "cooling"]
        self.duties = [f"{pump}.{duty}_kw" for duty in in_turn]
        self.slots = SlotReader(self._read_slot)
        context.subscribe(Plan, self._take_plan)
        context.subscribe(Fallback, lambda _: setattr(self.memory, "schedule", PlanSchedule()))
        if self.tanks:
            context.every(Phase.MANAGE, self._manage)

    def start(self) -> None:
        for collector in self.collectors:
            collector.value = float(self.parameters.heat_first == "space")
        self.memory.hot_water.last_hot_time = self.context.now
        self.on_alarm("legionella")

    def on_alarm(self, tag: str) -> None:
        if self.hot_water and self.parameters.legionella:
            self.hot_water.check_daily(self.memory.hot_water)

    def _take_plan(self, plan: Plan) -> None:
        names = [*self.duties, *(tank.mean_name for tank in self.tanks)]
        names += [self.hot_water.heater_name] if self.hot_water else []
        self.memory.schedule = PlanSchedule.of(plan, names)
        self.memory.filled = []

    def _read_slot(self, schedule: PlanSchedule, slot: int) -> _Slot:
        slot_h = (schedule.times[slot + 1] - schedule.times[slot]) / HOUR
        goals_c = [
            (tank, schedule.value(tank.mean_name, slot))
            for tank in self.tanks
            if schedule.value(tank.heat_name, slot) * slot_h >= _LEAST_PLANNED_KWH
        ]
        total_kw = sum(schedule.value(name, slot) for name in self.duties) if goals_c else 0.0
        heater_kw = schedule.value(self.hot_water.heater_name, slot) if self.hot_water else 0.0
        return _Slot(slot, schedule.times[slot + 1], goals_c, total_kw, heater_kw)

    def _manage(self) -> None:
        now = self.context.now
        memory = self.memory
        slot = self.slots.at(memory.schedule, now)
        needed_kw = 0.0
        if self.space_heating.value > 0.0:
            memory.last_heating_time = now
        if hot_water := self.hot_water:
            needed_kw = hot_water.keep(memory.hot_water, now, slot.heater_kw if slot else None)
        if needed_kw > 0.0:
            request = _HOT_WATER, needed_kw
        elif not self.pump.rated_kw:
            request = _OFF, 0.0
        elif slot is None:
            request = self._use_surplus(now)
        else:
            request = self._follow_plan(now, slot)
        self.mode.value, self.demand_kw.value = request
        self.urgent.value = needed_kw > 0.0
        self.reserved.value = slot is None and self.parameters.surplus_only

    def _use_surplus(self, now: int) -> tuple[float, float]:
        """The mode and the heat that put surplus electricity into the first tank with room."""
        if self.surplus.value <= 0.0:
            return _OFF, 0.0
        pump = self.pump
        for tank, goal_c in self.surplus_goals_c:
            if tank.mode == _BUFFER and not self._is_buffer_used(now):
                continue
            running = self.mode.value == tank.mode
            room_kwh = tank.heat_to_kwh(goal_c if running else goal_c - _RESTART_K)
            if room_kwh <= 0.0:
                continue
            cop = pump.cop_into(tank) if self.parameters.surplus_only else pump.cop()
            heat_kw = self.surplus.value * cop
            if heat_kw >= pump.least_kw * (_STOPS_AT if running else _STARTS_AT):
                enough_kw = max(room_kwh / self.step_h, pump.least_kw, _LEAST_SHARE * pump.rated_kw)
                return tank.mode, min(heat_kw, pump.rated_kw, enough_kw)
        return _OFF, 0.0

    def _is_buffer_used(self, now: int) -> bool:
        in_season = now - self.memory.last_heating_time < _SEASON_MEMORY
        return in_season or self.parameters.buffer_all_year

    def _follow_plan(self, now: int, slot: _Slot) -> tuple[float, float]:
        """Bring each tank that the plan heats to its planned temperature, one after the other."""
        memory = self.memory
        if slot.number != memory.filled_slot:
            memory.filled = []
            memory.filled_slot = slot.number
        for tank, goal_c in slot.goals_c:
            if tank.mode in memory.filled:
                continue
            missing_kwh = tank.heat_to_kwh(goal_c)
            if missing_kwh <= (0.0 if self.mode.value == tank.mode else _LEAST_PLANNED_KWH):
                memory.filled.append(tank.mode)
                continue
            # At the slot's total planned power, the compressor has time left for its other duties.
            paced_kw = min(slot.total_kw, missing_kwh / self.step_h)
            left_h = max((slot.end - now) / HOUR, self.step_h)
            heat_kw = max(paced_kw, missing_kwh / left_h, self.pump.least_kw)
            most_kw = tank.heat_to_kwh(self.pump.hottest_c + FADE_K) / self.step_h
            return tank.mode, min(heat_kw, most_kw)
        return _OFF, 0.0
