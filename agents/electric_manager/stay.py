"""A car's stay at home, as the plain numbers by which the law charges it."""

from dataclasses import dataclass

from cosim.house.messages import EvArrived

from ..common.spans import NEVER, timer_at


@dataclass(slots=True)
class Stay:
    """What holds for a car until `end`. The defaults are those of one that is away."""

    end: int = NEVER
    may_run: bool = False  # it is plugged in, and the step is clear of the forbidden hours
    is_due: bool = False  # to charge at full power: by a planned start, its timer, or on arrival
    unbroken: bool = False
    arrival_kwh: float = 0.0
    target_kwh: float = 0.0
    departure_time: int = 0
    # The departure and the slot's end, each brought forward by the forbidden hours before it.
    deadline: int = 0
    slot_deadline: int = 0


def read_stay(
    arrival: EvArrived, start_time: int | None, slot_end: int, now: int, step: int
) -> Stay:
    """The stay from `now` on. `start_time` is the planned start of unbroken charging, if any."""
    departure = arrival.departure_time
    forbidden = [(start, min(end, departure)) for start, end in arrival.forbidden_times]
    is_forbidden, switch_time = timer_at(now, step, forbidden)
    timer = arrival.timer_times if start_time is None else [(start_time, NEVER)]
    is_due, due_time = (True, NEVER) if timer is None else timer_at(now, step, timer)
    return Stay(
        end=min(switch_time, due_time),
        may_run=not is_forbidden,
        is_due=is_due,
        unbroken=arrival.unbroken,
        arrival_kwh=arrival.energy_kwh,
        target_kwh=arrival.target_kwh,
        departure_time=departure,
        deadline=now + arrival.allowed(now, departure),
        slot_deadline=now + arrival.allowed(now, slot_end),
    )
