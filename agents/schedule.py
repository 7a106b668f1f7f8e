"""An agent that sets one input of a model by the clock."""

import datetime as dt
from bisect import bisect_right
from itertools import pairwise

from pydantic import Field, field_validator

from cosim.errors import InputError
from cosim.kernel.agent import Agent
from cosim.kernel.clock import Phase
from cosim.kernel.context import Context
from cosim.settings import Settings, TimeOfDay, setting
from cosim.time import to_local, wall_clock

_SATURDAY, _SUNDAY = 5, 6


class Point(Settings):
    at: TimeOfDay = setting(..., "Time of day on the scenario's clock")
    value: float = setting(..., "Holds from then on, in the input's unit")
    ramp: bool = setting(False, "Approach it in a straight line from the point before")


class Schedule(Agent):
    """Sets an input from times of day. Each step takes the value at its middle."""

    class Parameters(Settings):
        input: str = setting(..., "The input to set, such as building.heating_setpoint_c")
        points: list[Point] = Field(description="A day's values, in order of time", min_length=1)
        weekend: list[Point] | None = Field(
            None, description="Those of Saturday and Sunday, if they differ", min_length=1
        )
        sunday: list[Point] | None = Field(
            None, description="Those of Sunday, if they differ again", min_length=1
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
        self._plan_day(context.now)
        context.every(Phase.EVENTS, self._set_input)

    def _plan_day(self, instant: int) -> None:
        """Turn the points of a day, and of the days on either side, into instants."""
        zone, keys = self.context.period.zone, self.parameters
        today = to_local(instant, zone).date()
        self.times: list[int] = []
        self.points: list[Point] = []
        for day in (today + dt.timedelta(days=shift) for shift in (-1, 0, 1)):
            own = {_SATURDAY: keys.weekend, _SUNDAY: keys.sunday or keys.weekend}
            for point in own.get(day.weekday()) or keys.points:
                # A time that a clock change skips falls later, but never after the next point.
                time = wall_clock(day, point.at, zone)
                self.times = [*(min(earlier, time) for earlier in self.times), time]
                self.points.append(point)
        self.day_end = wall_clock(today + dt.timedelta(days=1), 0, zone)

    def _set_input(self) -> None:
        middle = self.context.now + self.context.period.step // 2
        if middle >= self.day_end:
            self._plan_day(middle)
        index = bisect_right(self.times, middle)
        before, after = self.points[index - 1], self.points[index]
        self.target.value = before.value
        if after.ramp:
            share = (middle - self.times[index - 1]) / (self.times[index] - self.times[index - 1])
            self.target.value += share * (after.value - before.value)
