"""An agent that sets one input of a model by the clock."""

import datetime as dt
from bisect import bisect_right
from itertools import pairwise

from pydantic import Field, field_validator

from cosim import Agent, Context, InputError, Phase, Settings, setting
from cosim.settings import TimeOfDay
from cosim.time import to_local, wall_clock

_SATURDAY = 5
_SUNDAY = 6


class Point(Settings):
    """A value, and the time of day from which it holds."""

    at: TimeOfDay = setting(..., "Time of day on the scenario's clock")
    value: float = setting(..., "Value that holds from the point's time on, in the input's unit")
    ramp: bool = setting(
        False, "Whether the value is approached in a straight line from the point before"
    )


class Schedule(Agent):
    """Sets an input from times of day. Each step takes the value at its middle."""

    class Parameters(Settings):
        input: str = setting(..., "The input to set, such as building.heating_setpoint_c")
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

    def setup(self, parameters: Parameters, context: Context) -> None:
        try:
            self.target = context.command(parameters.input)
        except InputError as error:
            raise InputError(str(error), key=("input",)) from None
        if parameters.input not in context.commands:
            raise InputError(
                f"something else feeds '{parameters.input}', so a schedule would have no effect. "
                "Remove one of the two.",
                key=("input",),
            )
        self.parameters = parameters
        self._load_day(context.now)
        context.every(Phase.EVENTS, self._set_input)

    def _load_day(self, instant: int) -> None:
        """Turn the points of a day, and of the days on either side, into instants."""
        zone = self.context.period.zone
        parameters = self.parameters
        today = to_local(instant, zone).date()
        self.times: list[int] = []
        self.points: list[Point] = []
        for day in (today + dt.timedelta(days=shift) for shift in (-1, 0, 1)):
            own = {_SATURDAY: parameters.weekend, _SUNDAY: parameters.sunday or parameters.weekend}
            for point in own.get(day.weekday()) or parameters.points:
                # A time that a clock change skips falls later, but never after the next point.
                time = wall_clock(day, point.at, zone)
                self.times = [*(min(earlier, time) for earlier in self.times), time]
                self.points.append(point)
        self.day_end = wall_clock(today + dt.timedelta(days=1), 0, zone)

    def _set_input(self) -> None:
        middle = self.context.now + self.context.period.step // 2
        if middle >= self.day_end:
            self._load_day(middle)
        index = bisect_right(self.times, middle)
        before = self.points[index - 1]
        after = self.points[index]
        self.target.value = before.value
        if after.ramp:
            share = (middle - self.times[index - 1]) / (self.times[index] - self.times[index - 1])
            self.target.value += share * (after.value - before.value)
