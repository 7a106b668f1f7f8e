"""The scenario keys of the occupants."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cosim import Settings, setting
from cosim.settings import Days, Duration, Hours, TimeOfDay
from cosim.time import DAY

_HOTTEST_ROOM_C = 40.0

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


class OccupantsParameters(Settings):
    people: int = setting(4, "Number of people in the household", ge=0, le=100_000)
    presence: Literal["random", "fixed"] = setting(
        "random", "Whether times, loads and draws vary around the habit, or keep to it"
    )
    away: Hours | Literal["never"] = setting("08:00-17:00", "When everybody is out on weekdays")
    asleep: Hours | Literal["never"] = setting("23:00-06:30", "When everybody sleeps")
    schedules: list[DaySchedule] = setting([], "Hourly values in place of the habit")
    heating_c: float = setting(20.0, "Heating set point while somebody is in and awake", ge=-50)
    setback_k: float = setting(
        1.0, "Drop of the heating set point while all are out or asleep", ge=0
    )
    cooling_c: float = setting(26.0, "Cooling set point while somebody is in", le=100)
    cooling_setback_k: float = setting(1.0, "Rise of the cooling set point while all are out", ge=0)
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
        return self
