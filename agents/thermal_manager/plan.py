"""Following a plan: the process reads its present slot, and the law heats the tanks by that."""

from bisect import bisect_left
from dataclasses import dataclass

from cosim import Context
from cosim.time import HOUR

from ..common.devices import grid_connection
from ..common.following import LONGEST_TRACKING_STEP, PlanSchedule
from ..common.performance import FADE_K
from ..common.spans import NEVER
from .memory import ThermalMemory
from .tanks import OFF, Circuit, Heater, Pump, Tank

# These figures are our tuning.
_LEAST_PLANNED_KWH = 0.1  # less is not worth turning to a tank for
_WHOLE_CHARGE_H = 1.0  # at its gentle power: each charge of the hot water first warms the pipes
_BEGINS_AT = 0.25  # of a whole charge, planned for the hour from the slot's start


@dataclass(slots=True)
class Slot:
    """What the plan and the timer have for the tanks at present."""

    end: int = NEVER
    has_plan: bool = False
    is_timer_on: bool = True
    main_heater_kw: float = 0.0
    second_heater_kw: float = 0.0
    hot_water_kw: float = 0.0  # the power at which the heat pump charges the hot water
    follows_sun: bool = False  # whether the plan imports nothing, so that the surplus sets the pace
    is_dear: bool = False
    prefers_heater: bool = False  # whether the plan's next hot water comes from a boiler
    fills_buffer: bool = False
    buffer_goal_c: float = 0.0
    buffer_kw: float = 0.0  # all the duties of its compressor together


class PlanReader:
    """The process's part: from a plan's rows to the numbers of one slot.

    Args:
        circuits: That of the building's heat pump, and then that of any for the hot water alone.
        heaters: The main heater of the hot water, and the second.
        set_point_c: The hot water's set point on rules.
        context: The manager's.
    """

    def __init__(
        self,
        circuits: list[Circuit],
        heaters: tuple[Heater, Heater],
        set_point_c: float,
        context: Context,
    ) -> None:
        self._circuits = circuits
        self._main, self._second = heaters
        self._meter, _ = grid_connection(context)
        self._tracks_surplus = context.period.step <= LONGEST_TRACKING_STEP
        self._set_point_c = set_point_c
        self.names = [name for circuit in circuits for name in circuit.duties]
        self.names += [tank.mean_name for circuit in circuits for tank in circuit.tanks]
        self.names += [self._main.heat_name, self._second.heat_name, self._meter]

    def read(self, memory: ThermalMemory, now: int) -> Slot:
        """The slot that holds `now`. It may begin a charge of the hot water, or raise its goal."""
        schedule = memory.schedule
        number, end = schedule.slot_at(now)
        slot = Slot(end, has_plan=number is not None)
        if number is None:
            memory.charge_goal_c = 0.0
            return slot
        is_new = number != memory.filled_slot
        if is_new:
            memory.forget_filled()
            memory.filled_slot = number
        buys = schedule.value(self._meter, number) > 0.0
        slot.follows_sun = self._tracks_surplus and not buys
        slot.is_dear = buys and schedule.is_dear(number)
        slot.main_heater_kw = schedule.value(self._main.heat_name, number)
        slot.second_heater_kw = schedule.value(self._second.heat_name, number)
        for circuit in self._circuits:
            total_kw = sum(schedule.value(name, number) for name in circuit.duties)
            for tank in circuit.tanks:
                if tank.is_buffer:
                    planned_kwh = schedule.energy_kwh(tank.heat_name, number, number + 1)
                    slot.fills_buffer = planned_kwh >= _LEAST_PLANNED_KWH
                    slot.buffer_goal_c = schedule.value(tank.mean_name, number)
                    slot.buffer_kw = total_kw
                    continue
                slot.hot_water_kw = max(total_kw, circuit.pump.gentle_kw(tank))
                slot.prefers_heater = (
                    self._main.sheet.fuel != "electricity"
                    and schedule.comes_first(self._main.heat_name, tank.heat_name, number)
                )
                if is_new:
                    goal_c = self._charge_goal_c(circuit, tank, memory, number, slot.is_dear)
                    memory.charge_goal_c = max(memory.charge_goal_c, goal_c)
        return slot

    def _charge_goal_c(
        self, circuit: Circuit, tank: Tank, memory: ThermalMemory, number: int, is_dear: bool
    ) -> float:
        """The plan spreads its heat thinly, so that is gathered into whole charges. 0 for none."""
        schedule = memory.schedule
        if schedule.energy_kwh(tank.heat_name, number, number + 1) < _LEAST_PLANNED_KWH:
            return 0.0
        goals_c = schedule.rows[tank.mean_name]
        if memory.charge_goal_c:
            return goals_c[number]
        times = schedule.times
        last = min(bisect_left(times, times[number] + HOUR), len(times) - 1)
        whole_kwh = _WHOLE_CHARGE_H * circuit.pump.gentle_kw(tank)
        if schedule.energy_kwh(tank.heat_name, number, last) < _BEGINS_AT * whole_kwh:
            return 0.0
        if is_dear:
            return max(goals_c[number:last])
        whole_c = tank.mean.value + whole_kwh / tank.sheet.heat_capacity_kwh_per_k
        goal_c = max(*goals_c[number:last], min(whole_c, self._set_point_c))
        return goal_c if tank.heat_to_kwh(goal_c) >= _BEGINS_AT * whole_kwh else 0.0


def hot_spell_start(
    schedule: PlanSchedule, tank: Tank, hot_c: float, now: int, until: int
) -> int | None:
    """When the slot begins that leaves a tank hottest before `until`, if that is over `hot_c`."""
    number, _ = schedule.slot_at(now)
    goals_c = schedule.rows.get(tank.mean_name)
    if number is None or not goals_c:
        return None
    slots = range(number, min(bisect_left(schedule.times, until), len(goals_c)))
    hottest = max(reversed(slots), key=goals_c.__getitem__, default=None)
    return None if hottest is None or goals_c[hottest] <= hot_c else schedule.times[hottest]


def follow_plan(
    circuit: Circuit, slot: Slot, memory: ThermalMemory, now: int, step_h: float, surplus_kw: float
) -> tuple[float, float]:
    """The law's part: the mode and the heat that bring each planned tank to its goal, in turn."""
    pump = circuit.pump
    for tank in circuit.tanks:
        if tank.is_buffer:
            heat_kw = _buffer_kw(circuit, tank, slot, memory, now, step_h)
        else:
            heat_kw = _hot_water_kw(pump, tank, slot, memory, step_h)
        if heat_kw > 0.0:
            if slot.follows_sun and surplus_kw > 0.0:  # any faster, it would have to buy
                heat_kw = min(heat_kw, surplus_kw * pump.cop_into(tank))
            most_kw = tank.heat_to_kwh(pump.hottest_c + FADE_K) / step_h
            return tank.mode, min(max(heat_kw, pump.least_kw), most_kw)
    return OFF, 0.0


def _hot_water_kw(
    pump: Pump, tank: Tank, slot: Slot, memory: ThermalMemory, step_h: float
) -> float:
    missing_kwh = tank.heat_to_kwh(min(memory.charge_goal_c, pump.hottest_c))
    if missing_kwh <= 0.0 or not memory.charge_goal_c:
        memory.charge_goal_c = 0.0
        return 0.0
    return min(slot.hot_water_kw, (missing_kwh + _LEAST_PLANNED_KWH) / step_h)


def _buffer_kw(
    circuit: Circuit, tank: Tank, slot: Slot, memory: ThermalMemory, now: int, step_h: float
) -> float:
    if not slot.fills_buffer or memory.filled[tank.number]:
        return 0.0
    missing_kwh = tank.heat_to_kwh(slot.buffer_goal_c)
    if missing_kwh <= (0.0 if circuit.mode.value == tank.mode else _LEAST_PLANNED_KWH):
        memory.filled[tank.number] = tank.mode
        return 0.0
    # At the slot's total planned power, the compressor has time left for its other duties.
    left_h = max((slot.end - now) / HOUR, step_h)
    return max(min(slot.buffer_kw, missing_kwh / step_h), missing_kwh / left_h)
