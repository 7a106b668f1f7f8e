"""The scenario keys of the occupants."""

import datetime as dt
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from cosim import Settings, setting
from cosim.settings import Days, Duration, Hours, TimeOfDay
from cosim.time import DAY, HOUR

_HOTTEST_ROOM_C = 40.0
_WORKING_HOURS = 8 * HOUR, 17 * HOUR
_HOLIDAY_HEATING_C = 15.0  # our assumption, as is the next
_HOLIDAY_COOLING_C = 30.0
_YEARS = range(1900, 2400)  # of a holiday: wider than any run

Hourly = Annotated[list[float], Field(min_length=24, max_length=24)]
HourlyShare = Annotated[list[Annotated[float, Field(ge=0)]], Field(min_length=24, max_length=24)]


class Appliance(Settings):
    """A job that recurs each week, and can wait inside a window."""

    power_kw: float = setting(..., "Mean power while the job runs", gt=0)
    duration: Duration = setting(..., "Duration of one job", gt=0)
    window: Hours = setting(
        ..., "Hours from the request to the job's latest end, such as 20:00-07:00"
    )
    days: Days = setting(
        "daily", "Days on which the job is requested: daily, weekdays, sat, mon-thu, or a list"
    )
    splittable: bool = setting(False, "Whether a plan may run the job in pieces")
    usual_start: TimeOfDay | None = setting(
        None, "Start of the job when there is no plan; by default as its window opens"
    )

    @model_validator(mode="after")
    def _fits(self) -> Self:
        spare = ((self.window[1] - self.window[0]) % DAY or DAY) - self.duration
        if spare < 0:
            raise ValueError("the job is longer than its window. Widen `window`")
        if self.usual_start is not None and (self.usual_start - self.window[0]) % DAY > spare:
            raise ValueError(
                "from `usual_start` the job does not fit in its window. Move it, or widen `window`"
            )
        return self


class DaySchedule(Settings):
    """Values for each hour from 00:00. What is left out follows the household's habit."""

    days: Days = setting(
        "daily", "Days on which these hourly values hold; the first that matches wins"
    )
    present: HourlyShare | None = setting(None, "Share of the people who are in, in each hour")
    heating_c: Hourly | None = setting(None, "Heating set point in each hour")
    cooling_c: Hourly | None = setting(None, "Cooling set point in each hour")
    plug: HourlyShare | None = setting(None, "Shape of the plug load, in any unit")


class Holiday(Settings):
    """Whole days on which everybody is away."""

    model_config = Settings.model_config | {"alias_generator": lambda name: name.rstrip("_")}

    from_: dt.date = setting(..., "First day of a holiday")
    to: dt.date = setting(..., "Last day of a holiday, which is spent away too")

    @field_validator("from_", "to", mode="before")
    @classmethod
    def _read_date(cls, value: object) -> dt.date:
        try:
            date = dt.date.fromisoformat(str(value))
        except ValueError:
            raise ValueError("write a date with no time of day, such as 2025-08-02") from None
        if date.year not in _YEARS:
            raise ValueError(f"the year must be from {_YEARS[0]} to {_YEARS[-1]}")
        return date

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.to < self.from_:
            raise ValueError(
                f"the holiday ends on {self.to}, before it begins on {self.from_}. Swap `from` "
                "and `to`, or correct the year"
            )
        return self


class OccupantsParameters(Settings):
    people: int = setting(4, "Number of people in the household", ge=0, le=100_000)
    presence: Literal["random", "fixed"] = setting(
        "random", "Whether times, loads and draws vary around the habit, or keep to it"
    )
    away: Hours | Literal["never"] | list[Holiday | Hours | Literal["never"]] = setting(
        "08:00-17:00",
        "When everybody is out: hours on weekdays, or a list of holidays that may hold those too",
    )
    asleep: Hours | Literal["never"] = setting("23:00-06:30", "When everybody sleeps")
    schedules: list[DaySchedule] = setting([], "Hourly values in place of the habit")
    heating_c: float = setting(20.0, "Heating set point while somebody is in and awake", ge=-50)
    setback_k: float = setting(
        1.0, "Drop of the heating set point while all are out or asleep", ge=0
    )
    cooling_c: float = setting(26.0, "Cooling set point while somebody is in", le=100)
    cooling_setback_k: float = setting(1.0, "Rise of the cooling set point while all are out", ge=0)
    holiday_heating_c: float | None = setting(
        None,
        "Heating set point on holiday; by default 15 °C, or the setback's if that is lower",
        ge=-50,
        le=_HOTTEST_ROOM_C,
    )
    holiday_cooling_c: float | None = setting(
        None,
        "Cooling set point on holiday; by default 30 °C, or the setback's if that is higher",
        le=100,
    )
    return_lead: Duration = setting(
        "24h", "How long before a holiday's end the thermostat resumes its usual programme"
    )
    open_windows: bool = setting(
        True, "Whether those who are in open windows when it is warm inside and cooler outside"
    )
    person_gain_w: float = setting(70.0, "Sensible heat of one person", ge=0)
    person_moisture_g_s: float = setting(0.015, "Water vapour of one person", ge=0)
    plug_kwh_per_year: float | None = setting(
        None,
        "Electricity of plugs and lights, without `appliances`; by default 1,200 and 400 a person",
        ge=0,
    )
    hot_water_kwh_per_year: float | None = setting(
        None, "Heat at the tap; by default 640 a person, or what the `tapping` profile takes", ge=0
    )
    tapping: Literal["household", "M", "L"] = setting(
        "household", "Draws that follow presence, or a load profile of EU regulation 814/2013"
    )
    appliances: dict[str, Appliance] = setting({}, "Jobs that can wait, by name")
    appliances_metered: bool = setting(
        True, "Whether a measured load, if there is one, already holds `appliances`"
    )

    @property
    def holidays(self) -> list[Holiday]:
        """The ranges of dates in `away`."""
        listed = self.away if isinstance(self.away, list) else []
        return [entry for entry in listed if isinstance(entry, Holiday)]

    @property
    def weekday_absence(self) -> tuple[int, int] | Literal["never"]:
        """The hours in `away`, or their default where it lists only holidays."""
        if not isinstance(self.away, list):
            return self.away
        return next((e for e in self.away if not isinstance(e, Holiday)), _WORKING_HOURS)

    @property
    def holiday_band_c(self) -> tuple[float, float]:
        """The heating and the cooling set point on holiday."""
        heating_c = self.holiday_heating_c
        if heating_c is None:
            heating_c = min(_HOLIDAY_HEATING_C, self.heating_c - self.setback_k)
        cooling_c = self.holiday_cooling_c
        if cooling_c is None:
            cooling_c = max(_HOLIDAY_COOLING_C, self.cooling_c + self.cooling_setback_k)
        return heating_c, cooling_c

    @field_validator("away", mode="before")
    @classmethod
    def _list_a_lone_holiday(cls, away: Any) -> Any:
        return [away] if isinstance(away, dict) else away

    @model_validator(mode="after")
    def _hours_are_stated_once(self) -> Self:
        if isinstance(self.away, list) and len(self.away) - len(self.holidays) > 1:
            raise ValueError(
                "`away` lists weekday hours twice. Keep one entry, or state who is in at each "
                "hour under `schedules`"
            )
        return self

    @model_validator(mode="after")
    def _band_is_open(self) -> Self:
        for schedule in [DaySchedule(), *self.schedules]:
            floors = schedule.heating_c or [self.heating_c] * 24
            ceilings = schedule.cooling_c or [self.cooling_c] * 24
            if max(floors) > _HOTTEST_ROOM_C:
                raise ValueError(
                    f"`heating_c` is {max(floors):g}, which no room is heated to. Give it in °C"
                )
            if any(floor >= ceiling for floor, ceiling in zip(floors, ceilings, strict=True)):
                raise ValueError("`heating_c` must be below `cooling_c`. Move them apart")
        if self.holiday_band_c[0] >= self.holiday_band_c[1]:
            raise ValueError(
                "`holiday_heating_c` must be below `holiday_cooling_c`. Move them apart"
            )
        return self
