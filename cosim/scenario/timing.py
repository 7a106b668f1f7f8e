"""The scenario's `time` key."""

import datetime as dt
from typing import Self

from pydantic import field_validator, model_validator

from cosim.errors import InputError
from cosim.inputs.tables.zones import parse_zone
from cosim.settings import Duration, Settings, setting
from cosim.time import Period, to_instant

_MAX_STEPS = 100_000_000


class TimeSettings(Settings):
    start: dt.datetime = setting(
        "2025-01-01", "Start of the run: a date, or a date and a time, on the local clock"
    )
    days: int | None = setting(
        None, "Length of the run in local calendar days; 365 by default", ge=1, le=36_600
    )
    duration: Duration | None = setting(
        None, "Length of the run as elapsed time, in place of `days`", gt=0
    )
    step: Duration = setting(
        "5min", "Time step of the agents, the log, and models that state none", gt=0
    )
    timezone: str | None = setting(
        None, "Clock of schedules and tariffs; by default the site's standard time, or UTC"
    )

    @field_validator("start", mode="before")
    @classmethod
    def _read_date(cls, value: object) -> dt.datetime:
        try:
            moment = dt.datetime.fromisoformat(str(value))
        except ValueError:
            raise ValueError("write year-month-day: 2025-01-31, or 2025-01-31T07:00") from None
        if not 1900 <= moment.year <= 2150:
            raise ValueError("choose a year from 1900 to 2150")
        return moment

    @field_validator("timezone")
    @classmethod
    def _know_zone(cls, name: str | None) -> str | None:
        if name is not None:
            parse_zone(name)
        return name

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        if self.days and self.duration:
            raise ValueError("give `days` or `duration`, not both")
        if self.duration and self.duration % self.step:
            raise ValueError("`duration` must be a whole number of steps. Change it or `step`")
        return self

    def period(self, utc_offset_h: float = 0.0) -> Period:
        """The run's steps, at a site whose standard time is `utc_offset_h` ahead of UTC."""
        zone: dt.tzinfo = dt.timezone(dt.timedelta(hours=utc_offset_h))
        if self.timezone:
            zone = parse_zone(self.timezone)
        start = (
            self.start.astimezone(zone) if self.start.tzinfo else self.start.replace(tzinfo=zone)
        )
        length = self.duration
        if length is None:
            length = to_instant(start + dt.timedelta(days=self.days or 365)) - to_instant(start)
        steps = -(-length // self.step)
        if steps > _MAX_STEPS:
            raise InputError(
                f"{steps:,} steps are more than the limit of {_MAX_STEPS:,}. "
                "Lengthen `step` or shorten the run.",
                key=("step",),
            )
        return Period(to_instant(start), self.step, steps, zone)
