"""The slots of a plan, and what follows from their lengths alone."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from cosim.plain import Floats, Instants
from cosim.time import DAY, HOUR, Period, to_local, wall_clock

T = TypeVar("T")

TIE_BREAK = 1e-5
"""A cost per slot of delay, which picks the safest among equal plans. Prices are about 1."""

# Both are divided by the number of slots, which bounds the memory at some tens of MB.
_MOST_SPACINGS, _MOST_DERIVED = 400, 25_000


class Spacing:
    """The slots of a plan, wherever it starts. Most plans share one.

    A NumPy call costs far more than its arithmetic on so few numbers. What depends on nothing but
    the spacing and some settings is therefore worked out once, and nobody may change the result.
    """

    def __init__(self, offsets: Instants) -> None:
        self.offsets = offsets  # of the edges, from the first
        self.hours: Floats = np.diff(offsets) / HOUR
        self.used = int(np.count_nonzero(self.hours))  # the last slots may be empty
        rising = TIE_BREAK * np.arange(1.0, len(self.hours) + 1)
        # Tiny costs on a power: one that makes it come sooner, and one that makes it come later.
        self.sooner: Floats = rising * self.hours
        self.later: Floats = rising[::-1] * self.hours
        self._derived: dict[tuple[object, ...], Any] = {}

    def derive(self, rule: Callable[..., T], *arguments: Any) -> T:
        """`rule(self, *arguments)`, for a pure function and hashable arguments."""
        found: T | None = self._derived.get((rule, arguments))
        if found is None:
            if len(self._derived) > _MOST_DERIVED // len(self.hours):
                self._derived.clear()
            found = self._derived[rule, arguments] = rule(self, *arguments)
        return found

    def times(self, factor: float) -> Floats:
        """Each slot's hours times a factor."""
        return self.derive(_times, factor)


def _times(spacing: Spacing, factor: float) -> Floats:
    return factor * spacing.hours


class Horizon:
    """The slots of one plan. The first is cut at its start, and the last makes up for that."""

    def __init__(self, first_slot: int, start: int, spacing: Spacing) -> None:
        self.first_slot = first_slot  # running number
        self.start, self.end = start, start + spacing.offsets.item(-1)
        self.spacing = spacing
        self.edges: Instants = spacing.offsets + start
        self.hours = spacing.hours


class Slots:
    """Equal slots, counted from the local midnight before the run."""

    def __init__(self, period: Period, length: int, horizon: int, ends_with_run: bool) -> None:
        self.origin = wall_clock(to_local(period.start, period.zone).date(), 0, period.zone)
        self.length = length
        self.per_day = DAY // self.length
        self.count = horizon // self.length + 1
        self._horizon = horizon
        self._last_time = period.end if ends_with_run else 2**62
        self._spacing = lru_cache(max(_MOST_SPACINGS // self.count, 1))(self._space)

    def number(self, time: int) -> int:
        return (time - self.origin) // self.length

    def edges(self, first: int, count: int) -> Instants:
        return self.origin + self.length * np.arange(first, first + count + 1)

    def horizon(self, now: int) -> Horizon:
        first, into_slot = divmod(now - self.origin, self.length)
        reach = min(self._horizon, self._last_time - now)
        return Horizon(first, now, self._spacing(into_slot, reach))

    def _space(self, into_slot: int, reach: int) -> Spacing:
        return Spacing((self.length * np.arange(self.count + 1) - into_slot).clip(0, reach))
