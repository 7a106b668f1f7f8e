"""Following a plan: the process reads its present slot, and the law heats the tanks by that."""

from dataclasses import dataclass, field

from cosim.time import HOUR

from ..common.performance import FADE_K
from ..common.spans import NEVER
from .memory import ThermalMemory
from .tanks import MODES, OFF, Circuit, Heater

_LEAST_PLANNED_KWH = 0.1  # less is not worth a start: our assumption


@dataclass(slots=True)
class Slot:
    """What the plan and the timer have for the tanks at present."""

    end: int = NEVER
    has_plan: bool = False
    is_timer_on: bool = True
    main_heater_kw: float = 0.0
    second_heater_kw: float = 0.0
    # By a tank's number: whether a heat pump heats it, and to what temperature.
    is_heated: list[bool] = field(default_factory=lambda: [False] * len(MODES))
    goals_c: list[float] = field(default_factory=lambda: [0.0] * len(MODES))
    # By a circuit's number: all the duties of its compressor together.
    total_kw: list[float] = field(default_factory=lambda: [0.0, 0.0])


class PlanReader:
    """The process's part: from a plan's rows to the numbers of one slot."""

    def __init__(self, circuits: list[Circuit], main: Heater, second: Heater) -> None:
        self._circuits = circuits
        self._main = main
        self._second = second
        self.names = [name for circuit in circuits for name in circuit.duties]
        self.names += [tank.mean_name for circuit in circuits for tank in circuit.tanks]
        self.names += [main.heat_name, second.heat_name]

    def read(self, memory: ThermalMemory, now: int) -> Slot:
        """The slot that holds `now`. In a new one, no tank has met its goal yet."""
        schedule = memory.schedule
        number, end = schedule.slot_at(now)
        slot = Slot(end, has_plan=number is not None)
        if number is None:
            return slot
        if number != memory.filled_slot:
            memory.forget_filled()
            memory.filled_slot = number
        slot.main_heater_kw = schedule.value(self._main.heat_name, number)
        slot.second_heater_kw = schedule.value(self._second.heat_name, number)
        slot_h = (end - schedule.times[number]) / HOUR
        for circuit in self._circuits:
            for tank in circuit.tanks:
                if schedule.value(tank.heat_name, number) * slot_h >= _LEAST_PLANNED_KWH:
                    slot.is_heated[tank.number] = True
                    slot.goals_c[tank.number] = schedule.value(tank.mean_name, number)
                    duties_kw = [schedule.value(name, number) for name in circuit.duties]
                    slot.total_kw[circuit.number] = sum(duties_kw)
        return slot


def follow_plan(
    circuit: Circuit, slot: Slot, memory: ThermalMemory, now: int, step_h: float
) -> tuple[float, float]:
    """The law's part: the mode and the heat that bring each planned tank to its goal, in turn."""
    pump = circuit.pump
    for tank in circuit.tanks:
        if not slot.is_heated[tank.number] or memory.filled[tank.number]:
            continue
        missing_kwh = tank.heat_to_kwh(slot.goals_c[tank.number])
        if missing_kwh <= (0.0 if circuit.mode.value == tank.mode else _LEAST_PLANNED_KWH):
            memory.filled[tank.number] = tank.mode
            continue
        # At the slot's total planned power, the compressor has time left for its other duties.
        paced_kw = min(slot.total_kw[circuit.number], missing_kwh / step_h)
        left_h = max((slot.end - now) / HOUR, step_h)
        heat_kw = max(paced_kw, missing_kwh / left_h, pump.least_kw)
        most_kw = tank.heat_to_kwh(pump.hottest_c + FADE_K) / step_h
        return tank.mode, min(heat_kw, most_kw)
    return OFF, 0.0
