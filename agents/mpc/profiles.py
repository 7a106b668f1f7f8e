"""The household's load profiles, learnt from what it has done so far."""

import datetime as dt
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from cosim import Floats, Instants
from cosim.house.messages import Foresight
from cosim.time import DAY, HOUR, SECOND, to_local

from .horizon import Horizon, Spacing

LOAD, HOT_WATER, GAINS = range(3)
_REMEMBERED_H = 14.0  # in each hour of the day, so about the last 14 days of its kind: our choice
_WEEK = 7 * DAY
_FIRST_MONDAY = 4 * DAY  # 1970 began on a Thursday
_SINCE_MONDAY: Instants = np.array([hour % 24 + 24 * (hour >= 5 * 24) for hour in range(168)])


@dataclass
class LoadProfiles:
    """Mean load, hot water and gains for each hour of a weekday and of a weekend day."""

    means_kw: Floats = field(default_factory=lambda: np.zeros((3, 48)))
    seen_h: Floats = field(default_factory=lambda: np.zeros(48))

    def learn(self, hour: int, hours: float, values_kw: list[float]) -> None:
        """Take in the means that were measured for some `hours` at an `hour_of_week`."""
        # A checkpoint shares the arrays, so they are replaced and not changed.
        means_kw = self.means_kw.copy()
        seen_h = self.seen_h.copy()
        seen_h[hour] = total_h = min(seen_h.item(hour) + hours, max(_REMEMBERED_H, hours))
        for row, value_kw in enumerate(values_kw):
            mean_kw = means_kw.item(row, hour)
            means_kw[row, hour] = mean_kw + (value_kw - mean_kw) * (hours / total_h)
        if np.count_nonzero(seen_h) < len(seen_h):
            # An hour not yet seen borrows from the other kind of day, or else from all the rest.
            seen = seen_h > 0
            overall_kw = means_kw[:, seen].mean(axis=1, keepdims=True)
            borrowed_kw = np.where(np.roll(seen, 24), np.roll(means_kw, 24, axis=1), overall_kw)
            means_kw = np.where(seen, means_kw, borrowed_kw)
        self.means_kw = means_kw
        self.seen_h = seen_h


def _offset(time: int, zone: dt.tzinfo) -> int:
    return round((to_local(time, zone).utcoffset() or dt.timedelta()).total_seconds() * SECOND)


@lru_cache(maxsize=4)
def _steady_offset(day: int, zone: dt.tzinfo) -> int | None:
    """None on a day on which the clocks change."""
    offset = _offset(day * DAY, zone)
    return offset if offset == _offset((day + 1) * DAY, zone) else None


def time_of_week(time: int, zone: dt.tzinfo) -> int:
    """Since Monday began, by the local clock."""
    offset = _steady_offset(time // DAY, zone)
    return (time + (_offset(time, zone) if offset is None else offset) - _FIRST_MONDAY) % _WEEK


def hour_of_week(time: int, zone: dt.tzinfo) -> int:
    """0 to 23 on a weekday, and 24 to 47 at the weekend."""
    return _SINCE_MONDAY.item(time_of_week(time, zone) // HOUR)


def hours_of_week(horizon: Horizon, zone: dt.tzinfo) -> Instants:
    """The `hour_of_week` of each slot, by the clock of the first."""
    return horizon.spacing.cached(_hours_from, time_of_week(horizon.start, zone))


def _hours_from(spacing: Spacing, start: int) -> Instants:
    return _SINCE_MONDAY.take((start + spacing.offsets[:-1]) % _WEEK // HOUR)


def foreseen(foresight: Foresight, name: str, edges: Instants) -> Floats:
    """The means of one of the occupants' signals between `edges`."""
    values = foresight.values[foresight.names.index(name)]
    integral = np.append(0.0, np.cumsum(values * np.diff(foresight.times)))
    means: Floats = np.diff(np.interp(edges, foresight.times, integral)) / np.maximum(
        np.diff(edges), 1
    )
    return means
