"""The room's set points: a holiday goes before a schedule, and a schedule before the habit."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Callable

from cosim import Context
from cosim.house.messages import Programme
from cosim.time import to_local

from .holidays import household_holidays
from .spans import Span
from .weekly import WeeklySchedule

HEATING = "heating_setpoint_c"
COOLING = "cooling_setpoint_c"
DEFAULT_C = {HEATING: 20.0, COOLING: 26.0}
"""The set points of a house with no occupants."""

_PROGRAMME_DAYS = 3

Habit = Callable[[dt.date], list[tuple[int, float, float]]]
"""The heating and the cooling set point at a day's start, and at each time that one changes."""


def schedules_of(port: str, context: Context) -> dict[str, str]:
    """The `schedule` agents that set `HEATING` or `COOLING` for the room, each with its target."""
    owners = [*context.named("building")[:1], *context.named("occupants")[:1]]
    targets = {name: context.ratings(name).get("input", "") for name in context.named("schedule")}
    wanted = [f"{owner}.{port}" for owner in owners]
    return {name: target for name, target in targets.items() if target in wanted}


class SetPoint:
    """`HEATING` or `COOLING`, as far as a schedule or a holiday takes the habit's place."""

    def __init__(self, port: str, context: Context) -> None:
        self.schedule = None
        for name in schedules_of(port, context):
            self.schedule = WeeklySchedule(context.ratings(name)["days"], context.period.zone)
        self._holidays = household_holidays(context).spans
        self._holiday_c = 0.0
        self._lead = 0
        if self._holidays:
            household = context.ratings(context.named("occupants")[0])
            self._holiday_c = household[f"holiday_{port}"]
            self._lead = household["return_lead"]
        self.is_habit = self.schedule is None and not self._holidays

    def wanted_c(self, instant: int, habit_c: float) -> float:
        """The limit of comfort at an instant."""
        return self._at(instant, habit_c, self._holidays)

    def programmed_c(self, instant: int, habit_c: float) -> float:
        """What the thermostat aims at, which ends a holiday early to have the house ready."""
        return self._at(instant, habit_c, self._programmed_holidays())

    def changes(self, date: dt.date) -> list[int]:
        """Instants at which `programmed_c` may change: all those of a day, and some others."""
        ends = [end for _, end in self._programmed_holidays()]
        return ends + (self.schedule.changes(date) if self.schedule else [])

    def _programmed_holidays(self) -> list[Span]:
        return [(start, end - self._lead) for start, end in self._holidays]

    def _at(self, instant: int, habit_c: float, holidays: list[Span]) -> float:
        if any(start <= instant < end for start, end in holidays):
            return self._holiday_c
        return self.schedule.at(instant) if self.schedule else habit_c


class SetPoints:
    """Both set points over the days to come."""

    def __init__(self, habit: Habit, context: Context) -> None:
        self.heating = SetPoint(HEATING, context)
        self.cooling = SetPoint(COOLING, context)
        self._habit = habit
        self._context = context

    def programme(self, today: dt.date, days: int = _PROGRAMME_DAYS) -> Programme:
        """From the start of `today` to the midnight that ends the last of the `days`."""
        dates = [today + dt.timedelta(n) for n in range(days + 1)]
        habit = [change for date in dates[:-1] for change in self._habit(date)]
        habit.append(self._habit(dates[-1])[0])
        habit_times = [time for time, _, _ in habit]
        times = set(habit_times)
        for date in dates[:-1]:
            times.update(self.heating.changes(date), self.cooling.changes(date))
        programme = Programme([], [], [])
        for time in sorted(t for t in times if habit_times[0] <= t <= habit_times[-1]):
            _, heating_c, cooling_c = habit[bisect_right(habit_times, time) - 1]
            programme.times.append(time)
            programme.heating_c.append(self.heating.programmed_c(time, heating_c))
            programme.cooling_c.append(self.cooling.programmed_c(time, cooling_c))
        return programme

    def warn_if_crossed(self) -> None:
        """A schedule may ask for heat up to a temperature at which the room is cooled."""
        if not (self.heating.schedule or self.cooling.schedule):
            return
        period = self._context.period
        week = self.programme(to_local(period.start, period.zone).date(), days=7)
        for time, heating_c, cooling_c in zip(
            week.times, week.heating_c, week.cooling_c, strict=True
        ):
            if heating_c >= cooling_c:
                self._context.warn(
                    f"at {period.label(time)} the heating set point, {heating_c:g} °C, is not "
                    f"below the cooling set point, {cooling_c:g} °C, so the room cannot keep both. "
                    "Move them apart, in the schedule or with the occupants' `heating_c` and "
                    "`cooling_c`."
                )
                return
