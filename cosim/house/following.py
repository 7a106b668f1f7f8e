"""What agents keep of a plan and of the thermostat's programme."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from cosim.house.messages import Plan, Programme
from cosim.plain import Floats, Instants
from cosim.time import DAY

T = TypeVar("T")

_EVER = 2**62


@dataclass
class Orders:
    """The rows of a plan that one agent follows. With no times, there is no plan."""

    times: list[int] = field(default_factory=list)
    rows: dict[str, list[float]] = field(default_factory=dict)

    @classmethod
    def of(cls, plan: Plan, names: Iterable[str]) -> "Orders":
        rows = {name: row for name in names if (row := plan.row(name)) is not None}
        return cls(plan.times.tolist(), rows)

    def value(self, name: str, slot: int) -> float:
        """Zero for what the plan leaves out."""
        return self.rows[name][slot] if name in self.rows else 0.0


class SlotReader(Generic[T]):
    """Works out what a slot asks of an agent once, for all the steps in that slot."""

    def __init__(self, read: Callable[[Orders, int], T]) -> None:
        self._read = read
        self._orders: Orders | None = None
        self._start = self._end = 0
        self._reading: T | None = None

    def at(self, orders: Orders, time: int) -> T | None:
        """`read(orders, slot)` for the slot that holds `time`; None if the plan has none."""
        if orders is not self._orders or not self._start <= time < self._end:
            times, index = orders.times, bisect_right(orders.times, time)
            self._orders = orders
            self._start = times[index - 1] if index else -_EVER
            self._end = times[index] if index < len(times) else _EVER
            self._reading = self._read(orders, index - 1) if 0 < index < len(times) else None
        return self._reading


class Band:
    """The highest heating and the lowest cooling set point from now until `lead` later."""

    def __init__(self, lead: int) -> None:
        self._lead = lead
        self._programme: Programme | None = None
        self._start = self._end = 0
        self._band_c = 0.0, 0.0

    def at(self, programme: Programme, now: int) -> tuple[float, float]:
        if programme is not self._programme or not self._start <= now < self._end:
            times = [*programme.times, _EVER]
            first = (bisect_right(times, now) or 1) - 1
            last = bisect_right(times, now + self._lead, first + 1)
            self._programme, self._start = programme, now
            self._end = min(times[first + 1], times[last] - self._lead)
            self._band_c = (
                max(programme.heating_c[first:last]),
                min(programme.cooling_c[first:last]),
            )
        return self._band_c


def band_at(programme: Programme, times: Instants) -> tuple[Floats, Floats]:
    """The set points at some times. Past the programme's last day, that day repeats."""
    last = programme.times[-1]
    times = times - DAY * np.maximum(-((last - times - 1) // DAY), 0)
    index = np.maximum(np.searchsorted(programme.times, times, side="right") - 1, 0)
    return np.array(programme.heating_c)[index], np.array(programme.cooling_c)[index]
