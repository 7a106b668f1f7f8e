"""How much heat or cooling the building wants: from its thermostat, or from a measured series."""

import math
from dataclasses import dataclass

from cosim import Context, Signal
from cosim.time import HOUR

from ..common.devices import room_sensors
from ..common.following import PlanSchedule, SlotReader
from .thermostat import Aim, Outlook, Thermostat, ThermostatState

# These figures are our assumptions.
_OVER_PLAN_K = 0.5  # a room this much warmer than planned has had more heat than foreseen
_SHEDDING_GAIN = 2.0  # over the thermostat's, with which planned heat is then cut
_LOOK_AHEAD = HOUR  # under a plan

Need = tuple[float, float]
"""The heat, negative for cooling, and the kelvins by which the room is outside its set points."""


class MeasuredNeed:
    """A series that says exactly what is needed."""

    def __init__(self, name: str, context: Context) -> None:
        self.demand = context.signal(f"{name}.measured_kw")
        self.plan_names: list[str] = []

    def take_plan(self, state: ThermostatState, schedule: PlanSchedule) -> None:
        """A plan says nothing of it."""

    def on_rules(self, state: ThermostatState, now: int) -> Need:
        """The measured demand, which cannot wait."""
        return max(self.demand.value, 0.0), math.inf

    def on_plan(
        self, state: ThermostatState, now: int, schedule: PlanSchedule, planned_kw: float
    ) -> Need:
        """The measured demand, whatever the plan."""
        return self.on_rules(state, now)


@dataclass(slots=True)
class _Ramp:
    """The planned room temperature through one slot."""

    room: Signal  # the temperature that is planned
    start: int
    length: int
    first_c: float | None  # None in the plan's first slot, which starts from the room as it was
    last_c: float
    final_c: float  # at the plan's end

    def at(self, time: int, state: ThermostatState) -> float:
        first_c = state.planned_start_c[0] if self.first_c is None else self.first_c
        return first_c + (time - self.start) / self.length * (self.last_c - first_c)


class RoomNeed:
    """What the room thermostat asks for, alone or as the correction of a plan."""

    def __init__(
        self, name: str, thermostat: Thermostat, margin_k: float, context: Context
    ) -> None:
        self._thermostat = thermostat
        self._margin_k = margin_k
        self._outlook = Outlook(_LOOK_AHEAD)
        self._ramp_now = SlotReader(self._read_ramp)
        self._ramp_ahead = SlotReader(self._read_ramp)
        self._rooms = {sensor: context.signal(sensor) for sensor in room_sensors(name, context)}
        self.plan_names = list(self._rooms)

    def take_plan(self, state: ThermostatState, schedule: PlanSchedule) -> None:
        """Note the temperature from which a new plan starts."""
        rooms = self._rooms
        state.planned_start_c = [rooms[name].value for name in rooms if name in schedule.rows]

    def on_rules(self, state: ThermostatState, now: int) -> Need:
        """What the thermostat alone asks for."""
        thermostat = self._thermostat
        aim = thermostat.optimum_start(state, now)
        return thermostat.need_kw(state, now, aim), thermostat.outside_k()

    def on_plan(
        self, state: ThermostatState, now: int, schedule: PlanSchedule, planned_kw: float
    ) -> Need:
        """The plan, corrected by where the room will be in an hour if it keeps its offset."""
        if (ramp := self._ramp_now.at(schedule, now)) is None:
            return self.on_rules(state, now)
        thermostat = self._thermostat
        planned_c = ramp.at(now, state)
        then = now + _LOOK_AHEAD
        ahead = self._ramp_ahead.at(schedule, then)
        drift_k = (ahead.at(then, state) if ahead else ramp.final_c) - planned_c
        need_kw = thermostat.need_kw(state, now, self._aim(state, now, drift_k))
        if need_kw * planned_kw < 0.0 or abs(need_kw) > abs(planned_kw) or not planned_kw:
            return need_kw, thermostat.outside_k()
        room_c = ramp.room.value
        sign = 1.0 if planned_kw > 0.0 else -1.0
        far_limit_c = thermostat.ceiling.value if planned_kw > 0.0 else thermostat.floor.value
        past_plan_k = sign * (room_c - planned_c) - _OVER_PLAN_K
        past_k = max(past_plan_k, sign * (room_c - far_limit_c) + self._margin_k)
        if past_k > 0.0:
            shed_kw = _SHEDDING_GAIN * thermostat.gain_kw_per_k * past_k
            return sign * max(abs(planned_kw) - shed_kw, abs(need_kw)), 0.0
        return planned_kw, thermostat.outside_k()

    def _aim(self, state: ThermostatState, now: int, drift_k: float) -> Aim:
        if state.programme is None:
            return Aim(
                self._thermostat.floor.value, self._thermostat.ceiling.value, drift_k=drift_k
            )
        self._outlook.move_to(state.programme, now)
        return Aim(self._outlook.floor_c, self._outlook.ceiling_c, drift_k=drift_k)

    def _read_ramp(self, schedule: PlanSchedule, slot: int) -> _Ramp | None:
        for name, room in self._rooms.items():
            if path_c := schedule.rows.get(name):
                start, end = schedule.times[slot : slot + 2]
                first_c = path_c[slot - 1] if slot else None
                return _Ramp(room, start, end - start, first_c, path_c[slot], path_c[-1])
        return None
