"""Time is an integer count of microseconds since 1970 in UTC. Local time is for people."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache

__all__ = ["DAY", "HOUR", "MINUTE", "SECOND", "Period", "to_local", "wall_clock"]

SECOND = 1_000_000
"""The microseconds in a second."""
MINUTE = 60 * SECOND
"""The microseconds in a minute."""
HOUR = 60 * MINUTE
"""The microseconds in an hour."""
DAY = 24 * HOUR
"""The microseconds in 24 hours."""

_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_MICROSECOND = dt.timedelta(microseconds=1)


def to_instant(moment: dt.datetime) -> int:
    """The instant of a datetime that has a zone."""
    return (moment - _EPOCH) // _MICROSECOND


def to_local(instant: int, zone: dt.tzinfo) -> dt.datetime:
    """Read an instant on a local clock.

    Args:
        instant: Microseconds since 1970 in UTC.
        zone: The time zone, such as `context.period.zone`.

    Returns:
        The date and time, with that zone.
    """
    return (_EPOCH + instant * _MICROSECOND).astimezone(zone)


@lru_cache(maxsize=256)
def wall_clock(day: dt.date, time_of_day: int, zone: dt.tzinfo) -> int:
    """Find the instant at which the local clocks show a time.

    Args:
        day: The local date.
        time_of_day: Microseconds after midnight.
        zone: The time zone.

    Returns:
        The instant. A time that occurs twice gives the first; one that a clock change skips falls
        an hour later.
    """
    naive = dt.datetime.combine(day, dt.time()) + time_of_day * _MICROSECOND
    return to_instant(naive.replace(tzinfo=zone))


@dataclass(frozen=True)
class Period:
    """The time that a run covers.

    Attributes:
        start: The instant at which it begins.
        step: The microseconds in one step.
        steps: The number of steps.
        zone: The time zone of its schedules and tariffs.
    """

    start: int
    step: int
    steps: int
    zone: dt.tzinfo

    @property
    def end(self) -> int:
        """The instant at which it ends."""
        return self.start + self.steps * self.step

    def label(self, instant: int) -> str:
        """Write an instant as users read it.

        Args:
            instant: Microseconds since 1970 in UTC.

        Returns:
            ISO 8601 in local time.
        """
        return to_local(instant, self.zone).isoformat()

    def seconds_into_year(self, instant: int) -> float:
        """Count time as an FMU does.

        Args:
            instant: Microseconds since 1970 in UTC.

        Returns:
            The seconds since the local New Year before the run's start.
        """
        new_year = dt.date(to_local(self.start, self.zone).year, 1, 1)
        return (instant - wall_clock(new_year, 0, self.zone)) / SECOND
