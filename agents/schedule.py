"""An agent that sets one input of a model by the clock."""

import datetime as dt
from itertools import pairwise
from typing import Any

from pydantic import Field, field_validator

from cosim import Agent, Context, InputError, Phase, Settings, setting
from cosim.settings import TimeOfDay
from cosim.time import to_local, wall_clock

from .common.programme import COOLING, DEFAULT_C, HEATING, SetPoint, SetPoints, schedules_of
from .common.weekly import WeeklySchedule

_WORKING_DAYS = 5


class Point(Settings):
    """A value, and the time of day from which it holds."""

    at: TimeOfDay = setting(..., "Time of day on the scenario's clock")
    value: float = setting(..., "Value that holds from the point's time on, in the input's unit")
    ramp: bool = setting(
        False, "Whether the value is approached in a straight line from the point before"
    )


class Schedule(Agent):
    """Sets an input from times of day. Each step takes the value at its middle."""

    role = "schedule"

    class Parameters(Settings):
        input: str = setting(
            ...,
            "The input to set in place of its standard source, such as building.heating_setpoint_c",
        )
        points: list[Point] = Field(description="A day's values, in order of time", min_length=1)
        weekend: list[Point] | None = Field(
            None, description="Values of Saturday and Sunday, if they differ", min_length=1
        )
        sunday: list[Point] | None = Field(
            None, description="Values of Sunday, if they differ from Saturday's", min_length=1
        )

        @field_validator("points", "weekend", "sunday")
        @classmethod
        def _in_order(cls, points: list[Point] | None) -> list[Point] | None:
            if any(first.at >= second.at for first, second in pairwise(points or [])):
                raise ValueError("list the points from the earliest time on, each time once")
            return points

    @classmethod
    def ratings_from(cls, parameters: Parameters) -> dict[str, Any]:
        saturday = parameters.weekend or parameters.points
        days = [*[parameters.points] * _WORKING_DAYS, saturday, parameters.sunday or saturday]
        return {"input": parameters.input, "days": [[dict(point) for point in d] for d in days]}

    @classmethod
    def inputs_taken_over(cls, parameters: Parameters) -> list[str]:
        return [parameters.input]

    def setup(self, parameters: Parameters, context: Context) -> None:
        self.values = WeeklySchedule(self.ratings_from(parameters)["days"], context.period.zone)
        self.set_point: SetPoint | None = None  # if it sets one of the room's
        self.published: SetPoints | None = None  # if the programme is its to publish
        try:
            self._bind(parameters.input, context)
        except InputError as error:
            raise InputError(str(error), key=("input",)) from None

    def _bind(self, target: str, context: Context) -> None:
        owner, _, port = target.partition(".")
        if port in DEFAULT_C:
            self._join_thermostat(port, context)
        if owner in context.named("occupants"):
            _check_adopted(owner, port, context)
            return
        self.target = context.command(target)
        context.every(Phase.EVENTS, self._set_input)

    def _join_thermostat(self, port: str, context: Context) -> None:
        if "input" not in context.ratings(context.name):
            raise InputError("a model has the same name as this schedule. Rename the schedule.")
        schedules = schedules_of(port, context)
        if context.name not in schedules:
            return
        if len(schedules) > 1:
            raise InputError(f"{' and '.join(schedules)} set the same set point. Keep one of them.")
        self.set_point = SetPoint(port, context)
        # Occupants publish the programme. Without them, the first of the room's schedules does.
        first = min(schedules_of(HEATING, context) | schedules_of(COOLING, context))
        has_reader = context.named("heat_pump_controller") or context.named("mpc")
        if context.name == first and has_reader and not context.named("occupants"):
            self.published = SetPoints(self._default_habit, context)
            self.published.warn_if_crossed()

    def start(self) -> None:
        if self.published:
            self.context.alarm(self.context.now, "day")

    def on_alarm(self, tag: str) -> None:
        context = self.context
        if self.published:
            today = to_local(context.now, context.period.zone).date()
            context.publish(self.published.programme(today))
            context.alarm(wall_clock(today + dt.timedelta(1), 0, context.period.zone), "day")

    def _default_habit(self, date: dt.date) -> list[tuple[int, float, float]]:
        midnight = wall_clock(date, 0, self.context.period.zone)
        return [(midnight, DEFAULT_C[HEATING], DEFAULT_C[COOLING])]

    def _set_input(self) -> None:
        middle = self.context.now + self.context.period.step // 2
        value = self.values.at(middle)
        self.target.value = self.set_point.wanted_c(middle, value) if self.set_point else value


def _check_adopted(occupants: str, port: str, context: Context) -> None:
    """Our occupants take a schedule of a set point for their own, and set their signal by it."""
    if port not in DEFAULT_C:
        raise InputError(
            f"of the occupants' signals, a schedule can set only {HEATING} and {COOLING}. Name "
            f"the model's input that '{port}' feeds, or use agents.{occupants}.schedules."
        )
    is_first = occupants == context.named("occupants")[0]
    if not (is_first and context.ratings(occupants).get("adopts_schedules")):
        raise InputError(
            f"'{occupants}' takes no schedule. Name the building's input, such as building.{port}."
        )
