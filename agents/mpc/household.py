"""What the supervisor expects of the household: its load, its hot water and its gains."""

from typing import Protocol

import numpy as np

from cosim import Context, Floats, Instants
from cosim.house.messages import PastWeek
from cosim.time import HOUR

from ..common.holidays import household_holidays
from .forecast import is_recorded, sample_feed
from .horizon import Horizon
from .persistence import DAYS_REMEMBERED
from .profiles import GAINS, HOT_WATER, LOAD, LoadProfiles, hour_of_week, hours_of_week


class _Memory(Protocol):
    profiles: LoadProfiles
    holiday_profiles: LoadProfiles


class Household:
    """Keeps two sets of load profiles apart: of usual days, and of holidays."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._zone = context.period.zone
        self._holidays = household_holidays(context).spans
        self._meters = context.named("household")

    def learn_past(self, memory: _Memory, week: PastWeek | None) -> None:
        """Learn from the occupants' last week, and from what a meter's file has before the run."""
        context = self._context
        end = int(week.times[-1]) if week else context.period.start // HOUR * HOUR
        hours = 24 * DAYS_REMEMBERED if self._meters else len(week.plug_kw) if week else 0
        if not hours:
            return
        edges = end + HOUR * np.arange(-hours, 1)
        rows = np.zeros((3, hours))
        if week:
            weekly = week.plug_kw, week.hot_water_kw, week.people_gain_kw
            rows[:] = [np.resize(row[::-1], hours)[::-1] for row in weekly]
        is_known = np.ones(hours, bool)
        for name in self._meters:
            rows[LOAD] += sample_feed(name, edges, context)[f"{name}.measured_kw"]
            is_known &= is_recorded(name, edges[:-1], context)
        rows[GAINS] += rows[LOAD]
        for time, values_kw in zip(edges[:-1][is_known], rows.T[is_known].tolist(), strict=True):
            self.learn(memory, int(time), 1.0, values_kw)

    def learn(self, memory: _Memory, start: int, hours: float, values_kw: list[float]) -> None:
        """Take in the means that were measured for some `hours` from `start`."""
        is_away = any(first <= start < last for first, last in self._holidays)
        profiles = memory.holiday_profiles if is_away else memory.profiles
        profiles.learn(hour_of_week(start, self._zone), hours, values_kw)

    def expected(self, memory: _Memory, horizon: Horizon) -> tuple[Floats, Floats, Floats]:
        """The load, the hot water and the gains in each slot."""
        hours = hours_of_week(horizon, self._zone)
        means_kw = memory.profiles.means_kw.take(hours, axis=1)
        starts = horizon.edges[:-1]
        for first, last in self._holidays:
            if first < horizon.end and last > horizon.start:
                is_away = (starts >= first) & (starts < last)
                means_kw = np.where(is_away, self._on_holiday(memory, hours), means_kw)
        return means_kw[LOAD], means_kw[HOT_WATER], means_kw[GAINS]

    def _on_holiday(self, memory: _Memory, hours: Instants) -> Floats:
        """Until it has seen a holiday: the load of the quietest hour, and no hot water."""
        if memory.holiday_profiles.seen_h.any():
            return memory.holiday_profiles.means_kw.take(hours, axis=1)
        standby_kw = max(memory.profiles.means_kw[LOAD].min(), 0.0)
        return np.array([[standby_kw], [0.0], [standby_kw]])
