"""One day in the life of a household, minute by minute.

A day depends on its date and the seed alone, so nothing else in a scenario can change it.
"""

import datetime as dt
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cosim import Floats
from cosim.house.datasheets import WATER_KJ_PER_L_K
from cosim.time import MINUTE, to_local, wall_clock

from ..common.holidays import Holidays
from .parameters import DaySchedule, OccupantsParameters
from .tapping import PROFILES, Draw

SIGNALS = (
    "present",
    "heating_setpoint_c",
    "cooling_setpoint_c",
    "people_gain_kw",
    "moisture_g_s",
    "plug_kw",
    "hot_water_kw",
    "open_windows_share",
)

Random = Callable[[str, int], np.random.Generator]
Flags = NDArray[np.bool_]

_PLUG = SIGNALS.index("plug_kw")
_HOT_WATER = SIGNALS.index("hot_water_kw")
_NEED_PEOPLE = [
    SIGNALS.index(name)
    for name in ("present", "people_gain_kw", "moisture_g_s", "hot_water_kw", "open_windows_share")
]
_DAY_MIN = 1440
_MINUTES = np.arange(_DAY_MIN)
_SATURDAY = 5
_MOST_GROUPS = 12  # a bigger crowd comes and goes in this many equal groups
_MOST_TAPPERS = 40  # and its draws are those of this many people, scaled up

# All figures of behaviour that follow are our assumptions. A pair is a mean and a standard
# deviation, or where it is called a range, the ends of a uniform distribution.
_PLUG_KWH_PER_YEAR = 1200
_PLUG_KWH_PER_PERSON_YEAR = 400
_TAP_KWH_PER_PERSON_YEAR = 640
_DAY_FACTOR_RANGE = 0.75, 1.25  # of a day's plug load and hot water, over the mean
_WEEKEND_FACTOR = 1.15
_WINDOWS_WHILE_ASLEEP = 0.5  # of the opening by day: tilted, and only in some rooms

_STAYS_HOME = 0.1  # chance that a person skips the weekday absence
_LEAVES_LATE_MIN = 0, 20
_RETURNS_LATE_MIN = 15, 40
_GOES_OUT = 0.5  # chance of an outing on a day at the weekend
_OUTING_START_RANGE_MIN = 600, 900
_OUTING_LENGTH_RANGE_MIN = 60, 300
_LIE_IN_MIN = 60  # at the weekend
_SLEEP_SPREADS_MIN = 20, 10  # the standard deviations of going to bed, and of getting up

# Relative plug load by hour while people are up: breakfast, lunch, and the evening peak.
_ACTIVITY = np.interp(
    _MINUTES / 60, [0, 6, 7.5, 9, 12.5, 15, 19, 21, 24], [0.6, 0.6, 1.2, 0.7, 1.1, 0.7, 2, 1.5, 0.6]
)
_STANDBY = 0.35  # on the same scale, at all hours
_ACTIVITY_SPREAD = 1.2  # of the logarithm of one person's activity in a quarter of an hour

# Relative chance of a shower, with peaks at 07:00 and 20:30.
_SHOWERS = np.exp(-(((_MINUTES - 420) / 60) ** 2)) + np.exp(-(((_MINUTES - 1230) / 90) ** 2)) + 0.02
_SHOWER_KWH = 1.2  # one a person and day
_SHOWER_L_MIN = 7.0
_TAPS_PER_PERSON = 5  # in a day
_TAP_KWH = 0.11
_TAP_L_MIN = 3.0
_DRAW_RISE_K = 30  # of the water, over the mains
_DRAW_KW_PER_L_MIN = WATER_KJ_PER_L_K * _DRAW_RISE_K / 60


@dataclass(frozen=True)
class Day:
    """The household's signals from one local midnight to the next."""

    start: int
    values: Floats  # one row for each of SIGNALS, one column an elapsed minute


class Household:
    """Makes the days of a household from its habit, which is its usual week."""

    def __init__(self, parameters: OccupantsParameters, zone: dt.tzinfo, random: Random) -> None:
        self._parameters = given = parameters
        self._zone = zone
        self._random = random
        self.holidays = Holidays([(each.from_, each.to) for each in given.holidays], zone)
        self._varies = given.presence == "random"
        usual_kwh = _PLUG_KWH_PER_YEAR + _PLUG_KWH_PER_PERSON_YEAR * given.people
        yearly_kwh = given.plug_kwh_per_year
        self._plug_kwh = (usual_kwh if yearly_kwh is None else yearly_kwh) / 365
        self.tap_kwh = _TAP_KWH_PER_PERSON_YEAR * given.people / 365
        if given.hot_water_kwh_per_year is not None:
            self.tap_kwh = given.hot_water_kwh_per_year / 365
        elif given.tapping != "household":
            self.tap_kwh = sum(draw.energy_kwh for draw in PROFILES[given.tapping])
        self._habits = [self._habit(weekday) for weekday in range(7)]
        self._programmes = [_changes(heating, cooling) for _, _, heating, cooling in self._habits]
        self.daytime_heating_c = max(float(habit[2].max()) for habit in self._habits)
        self.daytime_cooling_c = min(float(habit[3].min()) for habit in self._habits)
        self._week = lru_cache(maxsize=4)(self._week_factors)
        # Scheduled days differ in energy as their shapes do, around the same weekly total.
        sums = np.array([sum(self._schedule(day).plug or [math.nan]) for day in range(7)])
        scheduled = np.nansum(sums) > 0
        self._plug_weights = np.nan_to_num(sums / np.nanmean(sums), nan=1) if scheduled else None

    def day(self, date: dt.date) -> Day:
        """What the household does on a date. Its set points are those of a day at home."""
        given = self._parameters
        schedule = self._schedule(date.weekday())
        home, awake, heating_c, cooling_c = self._habits[date.weekday()]
        rng = self._random("day", date.toordinal())
        if self._varies and schedule.present is None:
            home, awake = self._random_presence(date, rng)
            heating_c, cooling_c = self._set_points(schedule, home, awake)
        people = home * given.people
        values = np.array(
            [
                people,
                heating_c,
                cooling_c,
                people * given.person_gain_w / 1000,
                people * given.person_moisture_g_s,
                self._plug_shape(schedule, home * awake, rng),
                self._draw_shape(home * awake, rng),
                given.open_windows * (people > 0) * np.where(awake, 1.0, _WINDOWS_WHILE_ASLEEP),
            ]
        )
        start, clock = self._clock(date)
        values = values.take(clock, axis=1)
        plug, tap = self._day_factors(date)
        for row, energy_kwh in ((_PLUG, self._plug_kwh * plug), (_HOT_WATER, self.tap_kwh * tap)):
            values[row] *= 60 * energy_kwh / (values[row].sum() or 1.0)
        if date in self.holidays:
            values[_NEED_PEOPLE] = 0.0
            values[_PLUG] = values[_PLUG].min()  # standby
        return Day(start, values)

    def programme(self, date: dt.date) -> list[tuple[int, float, float]]:
        """The habitual set points of a day, at each time that one changes."""
        changes = self._programmes[date.weekday()]
        return sorted(
            (wall_clock(date, time, self._zone), low, high) for time, low, high in changes
        )

    def _schedule(self, weekday: int) -> DaySchedule:
        return next((s for s in self._parameters.schedules if weekday in s.days), _NO_SCHEDULE)

    def _habit(self, weekday: int) -> tuple[Floats, Flags, Floats, Floats]:
        given = self._parameters
        schedule = self._schedule(weekday)
        home = np.where(_during(given.weekday_absence) & (weekday < _SATURDAY), 0.0, 1.0)
        if schedule.present is not None:
            home = np.repeat(schedule.present, 60)
        awake = ~_during(given.asleep)
        return home, awake, *self._set_points(schedule, home, awake)

    def _set_points(
        self, schedule: DaySchedule, home: Floats, awake: Flags
    ) -> tuple[Floats, Floats]:
        given = self._parameters
        somebody = (home > 0) & (given.people > 0)
        heating_c = given.heating_c - given.setback_k * ~(somebody & awake)
        cooling_c = given.cooling_c + given.cooling_setback_k * ~somebody
        return (
            heating_c if schedule.heating_c is None else np.repeat(schedule.heating_c, 60),
            cooling_c if schedule.cooling_c is None else np.repeat(schedule.cooling_c, 60),
        )

    def _random_presence(self, date: dt.date, rng: np.random.Generator) -> tuple[Floats, Flags]:
        given = self._parameters
        count = min(max(given.people, 1), _MOST_GROUPS)
        away = given.weekday_absence
        if away == "never":
            leave = back = np.zeros(count)
        elif date.weekday() < _SATURDAY:
            leave = away[0] / MINUTE + rng.normal(*_LEAVES_LATE_MIN, count)
            back = away[1] / MINUTE + rng.normal(*_RETURNS_LATE_MIN, count)
            length = (back - leave) % _DAY_MIN * (rng.random(count) > _STAYS_HOME)
            back = leave + length
        else:
            leave = rng.uniform(*_OUTING_START_RANGE_MIN, count)
            length = rng.uniform(*_OUTING_LENGTH_RANGE_MIN, count)
            back = leave + length * (rng.random(count) < _GOES_OUT)
        out = (_MINUTES - leave[:, None].astype(int)) % _DAY_MIN < (back - leave)[:, None]
        lie_in = 0 if date.weekday() < _SATURDAY else _LIE_IN_MIN
        late = rng.normal((0, lie_in), _SLEEP_SPREADS_MIN)
        return 1.0 - out.mean(axis=0), ~_during(given.asleep, (int(late[0]), int(late[1])))

    def _plug_shape(self, schedule: DaySchedule, up: Floats, rng: np.random.Generator) -> Floats:
        if schedule.plug is not None:
            return np.repeat(schedule.plug, 60)
        activity = _ACTIVITY * np.sqrt(up)
        if self._varies:
            spread = _ACTIVITY_SPREAD / math.sqrt(max(self._parameters.people, 1))
            activity = activity * np.repeat(rng.lognormal(0.0, spread, 96), 15)
        return _STANDBY + activity

    def _draw_shape(self, up: Floats, rng: np.random.Generator) -> Floats:
        given = self._parameters
        shape = np.zeros(_DAY_MIN + 60)  # a late draw runs past midnight
        if given.tapping != "household":
            draws = PROFILES[given.tapping]
        else:
            count = min(max(given.people, 1), _MOST_TAPPERS)
            draws = [
                Draw(minute, energy_kwh, flow_l_min)
                for weight, number, energy_kwh, flow_l_min in (
                    (up * _SHOWERS, count, _SHOWER_KWH, _SHOWER_L_MIN),
                    (up, _TAPS_PER_PERSON * count, _TAP_KWH, _TAP_L_MIN),
                )
                for minute in self._pick_minutes(weight, number, rng)
            ]
        for minute, energy_kwh, flow_l_min in draws:
            length = math.ceil(60 * energy_kwh / (flow_l_min * _DRAW_KW_PER_L_MIN))
            shape[minute : minute + length] += energy_kwh / length
        return shape[:_DAY_MIN]

    def _pick_minutes(self, weight: Floats, count: int, rng: np.random.Generator) -> list[int]:
        shares = rng.random(count) if self._varies else (np.arange(count) + 0.5) / count
        cumulative = np.cumsum(weight + 1e-12)
        minutes: list[int] = np.searchsorted(cumulative, shares * cumulative[-1]).tolist()
        return minutes

    def _day_factors(self, date: dt.date) -> tuple[float, float]:
        """A day's plug and tap energy over the mean. Each week keeps its total."""
        plug = tap = 1.0
        if self._varies:
            plug, tap = self._week((date.toordinal() - 1) // 7)[date.weekday()]
        if self._plug_weights is not None:
            plug = self._plug_weights[date.weekday()]
        return plug, tap if self._parameters.tapping == "household" else 1.0

    def _week_factors(self, number: int) -> list[list[float]]:
        week = self._random("week", number).uniform(*_DAY_FACTOR_RANGE, (2, 7))
        week[:, _SATURDAY:] *= _WEEKEND_FACTOR
        factors: list[list[float]] = (week.T / week.mean(axis=1)).tolist()
        return factors

    def _clock(self, date: dt.date) -> tuple[int, NDArray[np.int64]]:
        """The day's start, and the minute that the clock shows at each elapsed minute."""
        start, end = (wall_clock(date + dt.timedelta(n), 0, self._zone) for n in (0, 1))
        if end - start == _DAY_MIN * MINUTE:
            return start, _MINUTES
        moments = [to_local(time, self._zone) for time in range(start, end, MINUTE)]
        return start, np.array([moment.hour * 60 + moment.minute for moment in moments])


_NO_SCHEDULE = DaySchedule()


def _changes(heating_c: Floats, cooling_c: Floats) -> list[tuple[int, float, float]]:
    """The set points at midnight and at each time of day at which one changes."""
    minutes = [0, *(np.flatnonzero(np.diff(heating_c) ** 2 + np.diff(cooling_c) ** 2) + 1).tolist()]
    return [(n * MINUTE, float(heating_c[n]), float(cooling_c[n])) for n in minutes]


def _during(hours: tuple[int, int] | str, late: tuple[int, int] = (0, 0)) -> Flags:
    """The minutes of the day within some hours, whose ends are `late` by some minutes."""
    if isinstance(hours, str):
        return np.zeros(_DAY_MIN, dtype=bool)
    start, end = (time // MINUTE for time in hours)
    length = ((end - start) % _DAY_MIN or _DAY_MIN) + late[1] - late[0]
    flags: Flags = (_MINUTES - start - late[0]) % _DAY_MIN < length
    return flags
