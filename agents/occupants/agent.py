"""The occupants as an agent."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from cosim import Agent, Context, Floats, Instants, Output, Phase, Signal
from cosim.house.messages import (
    ApplianceRequested,
    Foresight,
    ForesightRequest,
    PastWeek,
    PresenceChanged,
)
from cosim.time import DAY, HOUR, MINUTE, to_local, wall_clock

from ..common.programme import COOLING, HEATING, SetPoints
from ..common.spans import span
from .household import SIGNALS, Day, Household
from .parameters import Holiday, OccupantsParameters

_FORESIGHT_SLOT = 15 * MINUTE
_FORESEEN = SIGNALS[: SIGNALS.index("open_windows_share")]  # no plan uses the windows
_MOST_STEPS = 2000  # prepared at a time


class Occupants(Agent):
    """A household: presence, set points, gains, plug load, hot water and appliance requests."""

    role = "occupants"
    gives_way = True
    Parameters = OccupantsParameters

    present: Signal = Output("People at home")
    heating_setpoint_c: Signal = Output("Lower comfort limit")
    cooling_setpoint_c: Signal = Output("Upper comfort limit")
    people_gain_kw: Signal = Output("Sensible heat of the people")
    moisture_g_s: Signal = Output("Water vapour of the people")
    plug_kw: Signal = Output(
        "Electricity of plugs and lights, which also warm the house", bus="load"
    )
    hot_water_kw: Signal = Output("Heat wanted at the tap")
    open_windows_share: Signal = Output("How far they are willing and able to open windows")
    daytime_heating_c: Signal = Output("Heating set point with no setback: the week's highest")
    daytime_cooling_c: Signal = Output("Cooling set point with no setback: the week's lowest")

    @dataclass
    class Memory:
        foresight_days: int = 0

    memory: Memory

    @classmethod
    def ratings_from(cls, parameters: OccupantsParameters) -> dict[str, Any]:
        heating_c, cooling_c = parameters.holiday_band_c
        return {
            "adopts_schedules": True,
            "heating_c": parameters.heating_c,
            "holidays": [[str(each.from_), str(each.to)] for each in parameters.holidays],
            f"holiday_{HEATING}": heating_c,
            f"holiday_{COOLING}": cooling_c,
            "return_lead": parameters.return_lead,
        }

    def setup(self, parameters: OccupantsParameters, context: Context) -> None:
        if context.named("household"):
            # A meter's series already holds the plugs and the appliances.
            jobs = {} if parameters.appliances_metered else parameters.appliances
            parameters = parameters.model_copy(update={"plug_kwh_per_year": 0, "appliances": jobs})
        self.appliances = parameters.appliances
        self.zone = context.period.zone
        self.household = Household(parameters, self.zone, context.random)
        self.set_points = SetPoints(self.household.programme, context)
        heating = self.set_points.heating.schedule
        cooling = self.set_points.cooling.schedule
        self._daytime_c = (
            max(heating.values) if heating else self.household.daytime_heating_c,
            min(cooling.values) if cooling else self.household.daytime_cooling_c,
        )
        self.set_points.warn_if_crossed()
        _warn_of_idle_holidays(parameters.holidays, context)
        if self.household.tap_kwh:
            _warn_of_unheated_water(context)
        self._week = lru_cache(maxsize=4)(self._days_from)
        self._coming: list[list[float]] = []
        context.subscribe(ForesightRequest, self._grant_foresight)
        context.every(Phase.EVENTS, self._set_signals)

    def start(self) -> None:
        midnight = wall_clock(self._today(), 0, self.zone)
        times = midnight + HOUR * np.arange(-7 * 24, 1)
        means = dict(zip(SIGNALS, self._means(times), strict=True))
        self.context.publish(
            PastWeek(times, means["plug_kw"], means["hot_water_kw"], means["people_gain_kw"])
        )
        self.context.alarm(self.context.now, "first day")

    def on_alarm(self, tag: str) -> None:
        kind, _, detail = tag.partition(":")
        if kind == "people":
            self.context.publish(PresenceChanged(int(detail)))
        elif kind == "job":
            self._request(detail)
        else:
            self._begin_day()

    def _grant_foresight(self, request: ForesightRequest) -> None:
        self.memory.foresight_days = request.days

    def _day(self, date: dt.date) -> Day:
        return self._week(date - dt.timedelta(date.weekday()))[date.weekday()]

    def _days_from(self, monday: dt.date) -> list[Day]:
        """A week's days, made in one go, which is quicker than one by one."""
        return [self.household.day(monday + dt.timedelta(n)) for n in range(7)]

    def _today(self) -> dt.date:
        return to_local(self.context.now, self.zone).date()

    def _begin_day(self) -> None:
        context = self.context
        today = self._today()
        day = self._day(today)
        context.alarm(wall_clock(today + dt.timedelta(1), 0, self.zone), "day")
        people = np.rint(day.values[0]).astype(int)
        last_night = round(self._day(today - dt.timedelta(1)).values[0, -1])
        for minute in np.flatnonzero(np.diff(people, prepend=last_night)).tolist():
            if day.start + minute * MINUTE >= context.now:
                context.alarm(day.start + minute * MINUTE, f"people:{people[minute]}")
        jobs = {} if today in self.household.holidays else self.appliances
        for name, appliance in sorted(jobs.items()):
            requested = span(today, appliance.window, self.zone)[0]
            if today.weekday() in appliance.days and requested >= context.now:
                context.alarm(requested, f"job:{name}")
        context.publish(self.set_points.programme(today))
        if self.memory.foresight_days:
            end = wall_clock(today + dt.timedelta(self.memory.foresight_days), 0, self.zone)
            times = np.arange(day.start, end + 1, _FORESIGHT_SLOT)
            context.publish(Foresight(times, _FORESEEN, self._means(times)[: len(_FORESEEN)]))

    def _request(self, name: str) -> None:
        appliance = self.appliances[name]
        today = self._today()
        now = self.context.now
        departures = [start for start, _ in self.household.holidays.spans if start > now]
        due = min([span(today, appliance.window, self.zone)[1], *departures])
        latest_end = max(due, now + appliance.duration)
        hours = appliance.duration / HOUR
        usual = appliance.usual_start
        if usual is not None:
            days, usual = divmod(appliance.window[0] + (usual - appliance.window[0]) % DAY, DAY)
            usual = wall_clock(today + dt.timedelta(days), usual, self.zone)
        job = f"{name} {today}"
        power_kw = appliance.power_kw
        self.context.publish(
            ApplianceRequested(job, power_kw, hours, now, latest_end, appliance.splittable, usual)
        )

    def _set_signals(self) -> None:
        if not self._coming:
            now = self.context.now
            step = self.context.period.step
            midnight = wall_clock(self._today() + dt.timedelta(1), 0, self.zone)
            steps = min(-((now - midnight) // step), _MOST_STEPS)
            self._coming = self._means(now + step * np.arange(steps + 1)).T[::-1].tolist()
        (
            self.present.value,
            self.heating_setpoint_c.value,
            self.cooling_setpoint_c.value,
            self.people_gain_kw.value,
            self.moisture_g_s.value,
            self.plug_kw.value,
            self.hot_water_kw.value,
            self.open_windows_share.value,
        ) = self._coming.pop()
        self.daytime_heating_c.value, self.daytime_cooling_c.value = self._daytime_c

    def _means(self, edges: Instants) -> Floats:
        """Each signal's mean between `edges`."""
        first, last = (to_local(int(t), self.zone).date() for t in (edges[0], edges[-1] - 1))
        days = [self._day(first + dt.timedelta(n)) for n in range((last - first).days + 1)]
        values = np.hstack([np.zeros((len(SIGNALS), 1)), *(day.values for day in days)])
        minute, rest = np.divmod(edges - days[0].start, MINUTE)
        following = np.minimum(minute + 1, values.shape[1] - 1)
        integral = values.cumsum(axis=1)[:, minute] + values[:, following] * (rest / MINUTE)
        # Rounding removes the noise of the running sum, so a set point of 20 reads 20.
        means: Floats = np.round(np.diff(integral) / (np.diff(edges) / MINUTE), 8)
        # As in the `schedule` agent, an interval takes the set point at its middle.
        middles = (edges[:-1] + np.diff(edges) // 2).tolist()
        for name, limit in ((HEATING, self.set_points.heating), (COOLING, self.set_points.cooling)):
            if not limit.is_habit:
                row = SIGNALS.index(name)
                means[row] = list(map(limit.wanted_c, middles, means[row].tolist()))
        return means


def _warn_of_idle_holidays(holidays: list[Holiday], context: Context) -> None:
    period = context.period
    first, last = (to_local(t, period.zone).date() for t in (period.start, period.end - 1))
    for holiday in holidays:
        if holiday.to.year < first.year or holiday.from_.year > last.year:
            context.warn(
                f"the holiday from {holiday.from_} to {holiday.to} lies outside the run, which is "
                f"from {first} to {last}. Check its year."
            )


def _warn_of_unheated_water(context: Context) -> None:
    heaters = context.named("heater")
    on_demand = any(
        context.ratings(name).get("heats_on_demand") and context.has(f"{name}.tap_demand_kw")
        for name in heaters
    )
    has_plant = heaters or context.named("heat_pump")
    if has_plant and not on_demand and not context.named("hot_water"):
        context.warn(
            "with no hot-water tank, their hot water is neither heated nor counted. Add "
            "`hot_water_tank: {}` to the models, or set `hot_water_kwh_per_year: 0`."
        )
