"""Time is an integer count of microseconds since 1970 in UTC. Local time is for people."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_MICROSECOND = dt.timedelta(microseconds=1)


def to_instant(moment: dt.datetime) -> int:
    """The instant of a datetime that has a zone."""
    return (moment - _EPOCH) // _MICROSECOND


def to_local(instant: int, zone: dt.tzinfo) -> dt.datetime:
    return (_EPOCH + instant * _MICROSECOND).astimezone(zone)


@lru_cache(maxsize=256)
def wall_clock(day: dt.date, time_of_day: int, zone: dt.tzinfo) -> int:
    """The instant at which the clocks show `time_of_day` (µs after midnight) on `day`.

    A time that occurs twice gives the first; one that a clock change skips falls an hour later.
    """
    naive = dt.datetime.combine(day, dt.time()) + time_of_day * _MICROSECOND
    return to_instant(naive.replace(tzinfo=zone))


@dataclass(frozen=True)
class Period:
    """A run's grid: `steps` steps of `step` µs from `start`, and the zone of its schedules."""

    start: int
    step: int
    steps: int
    zone: dt.tzinfo

    @property
    def end(self) -> int:
        return self.start + self.steps * self.step

    def label(self, instant: int) -> str:
        """An instant as users read it: ISO 8601 in local time."""
        return to_local(instant, self.zone).isoformat()

    def seconds_into_year(self, instant: int) -> float:
        """FMU time: seconds since the local New Year before the run's start."""
        new_year = dt.date(to_local(self.start, self.zone).year, 1, 1)
        return (instant - wall_clock(new_year, 0, self.zone)) / SECOND
