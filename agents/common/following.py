"""An agent's schedule, which is its rows of a plan."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from cosim.house.messages import Plan
from cosim.time import HOUR, MINUTE

from .prices import BUY, cheap_price, is_dear
from .spans import NEVER

LONGEST_TRACKING_STEP = 15 * MINUTE
"""Beyond it, the last step's surplus says little of this one's: our assumption."""


@dataclass
class PlanSchedule:
    """The rows of a plan that one agent follows. With no times, there is no plan."""

    times: list[int] = field(default_factory=list)
    rows: dict[str, list[float]] = field(default_factory=dict)

    @classmethod
    def of(cls, plan: Plan, names: Iterable[str]) -> "PlanSchedule":
        """The rows that a plan has for these signals, and the prices that it was made for."""
        rows = {name: row for name in names if (row := plan.row(name)) is not None}
        if BUY in plan.forecast_names:
            rows[BUY] = plan.forecast[plan.forecast_names.index(BUY)].tolist()
        return cls(plan.times.tolist(), rows)

    def slot_at(self, time: int) -> tuple[int | None, int]:
        """The number of the slot that holds `time`, or None, and until when that stays so."""
        index = bisect_right(self.times, time)
        if index == len(self.times):
            return None, NEVER
        return index - 1 if index else None, self.times[index]

    def value(self, name: str, slot: int) -> float:
        """A signal's planned value in a slot; zero if the plan leaves the signal out."""
        return self.rows[name][slot] if name in self.rows else 0.0

    def is_dear(self, slot: int) -> bool:
        """Whether a slot's price is well over that of a cheap hour to come."""
        buy = self.rows.get(BUY, [])[slot:]
        return bool(buy and is_dear(buy[0], cheap_price(np.array(buy))))

    def comes_first(self, name: str, other: str, slot: int) -> bool:
        """Whether a power is the larger of two, in the first slot from this on that has either."""
        for number in range(slot, len(self.times) - 1):
            own_kw = self.value(name, number)
            other_kw = self.value(other, number)
            if own_kw or other_kw:
                return own_kw > other_kw
        return False

    def energy_kwh(self, name: str, first: int, end: int) -> float:
        """A power's planned energy in the slots from `first` up to `end`."""
        times = self.times
        return (
            sum(self.value(name, n) * (times[n + 1] - times[n]) for n in range(first, end)) / HOUR
        )
