"""The slots of a plan, and what follows from their lengths alone."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from cosim import Floats, Instants
from cosim.time import DAY, HOUR, Period, to_local, wall_clock

from ..common.spans import NEVER

T = TypeVar("T")

TIE_BREAK = 1e-5
"""A cost per slot of delay, which picks the safest among equal plans. Prices are about 1."""

# The sizes of the caches. Each is divided by the number of slots, which keeps to some tens of MB.
_MOST_SPACINGS = 400
_MOST_CACHED = 25_000


def read_only(values: Floats) -> Floats:
    """The same array, guarded against a block that would change it for all later plans."""
    values.flags.writeable = False
    return values


class Spacing:
    """The slots of a plan, wherever it starts. Most plans share one.

    A NumPy call costs far more than its arithmetic on so few numbers. What depends on nothing but
    the spacing and some settings is therefore worked out once, and nobody may change the result.
    """

    def __init__(self, offsets: Instants) -> None:
        self.offsets = offsets  # of the edges, from the first
        self.hours = read_only(np.diff(offsets) / HOUR)
        self.minus_hours = read_only(-self.hours)  # the coefficient of a store's inflow
        self.used = int(np.count_nonzero(self.hours))  # the last slots may be empty
        rising = TIE_BREAK * np.arange(1.0, len(self.hours) + 1)
        self.sooner = read_only(rising * self.hours)
        self.later = read_only(rising[::-1] * self.hours)
        self._cache: dict[tuple[object, ...], Any] = {}

    def cached(self, rule: Callable[..., T], *arguments: Any) -> T:
        """`rule(self, *arguments)`, for a pure function and hashable arguments."""
        found: T | None = self._cache.get((rule, arguments))
        if found is None:
            if len(self._cache) > _MOST_CACHED // len(self.hours):
                self._cache.clear()
            found = self._cache[rule, arguments] = rule(self, *arguments)
        return found


class Horizon:
    """The slots of one plan. The first is cut at its start, and the last makes up for that."""

    def __init__(self, first_slot: int, start: int, spacing: Spacing) -> None:
        self.first_slot = first_slot  # running number
        self.start = start
        self.end = start + spacing.offsets.item(-1)
        self.spacing = spacing
        self.edges: Instants = spacing.offsets + start


class Slots:
    """Equal slots, counted from the local midnight before the run."""

    def __init__(self, period: Period, length: int, horizon: int, ends_with_run: bool) -> None:
        self.origin = wall_clock(to_local(period.start, period.zone).date(), 0, period.zone)
        self.length = length
        self.per_day = DAY // self.length
        self.count = horizon // self.length + 1  # of one plan
        self._horizon = horizon
        self._last_time = period.end if ends_with_run else NEVER
        self._spacing = lru_cache(max(_MOST_SPACINGS // self.count, 1))(self._make_spacing)

    def number(self, time: int) -> int:
        """The running number of the slot that holds an instant."""
        return (time - self.origin) // self.length

    def edges(self, first: int, count: int) -> Instants:
        """The instants around `count` slots, from the one with the running number `first`."""
        return self.origin + self.length * np.arange(first, first + count + 1)

    def horizon(self, now: int) -> Horizon:
        """The slots of a plan that is made now."""
        first, into_slot = divmod(now - self.origin, self.length)
        duration = min(self._horizon, self._last_time - now)
        return Horizon(first, now, self._spacing(into_slot, duration))

    def _make_spacing(self, into_slot: int, duration: int) -> Spacing:
        return Spacing((self.length * np.arange(self.count + 1) - into_slot).clip(0, duration))
