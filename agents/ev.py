"""The driver of an electric car."""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, count, islice
from typing import NamedTuple

from cosim import Agent, Context, InputError, Phase, Settings, setting, suggest
from cosim.house.datasheets import EvSheet
from cosim.house.messages import EvArrived, EvDeparted, EvTrips
from cosim.settings import Days, Duration, Hours, TimeOfDay
from cosim.time import DAY, HOUR, MINUTE, SECOND, to_local, wall_clock

from .common.holidays import household_holidays
from .common.spans import overlap, span

_DEFAULT_TARGET = 0.8  # of the capacity: our assumption
_NEGLIGIBLE_KWH = 1e-6
_DAYS_SEARCHED = 60  # for the next trip, without holidays, which may take its weekday many times
_DAYS_TOLD = 16  # of trips after the next, which is more than the longest horizon of a plan


class Trip(Settings):
    """A trip that recurs each week."""

    away: Hours = setting(..., "Hours from departure to return, such as 07:30-17:30")
    days: Days = setting(
        "daily", "Days on which the trip starts: daily, weekdays, sat, mon-thu, or a list"
    )
    energy_kwh: float = setting(8.0, "Mean energy that the trip takes from the battery", ge=0)
    target_kwh: float | None = setting(
        None, "Charge wanted before this trip, if not the usual target", ge=0
    )


class Journey(NamedTuple):
    """One trip on one day."""

    departure: int
    arrival: int
    energy_kwh: float
    target_kwh: float


class Driver(Agent):
    """Drives the car away and back, plugs it in, and says when it must hold how much."""

    role = "driver"
    gives_way = True

    class Parameters(Settings):
        vehicle: str | None = setting(None, "The EV model; by default the one of the same name")
        trips: list[Trip] = setting(
            [
                {"days": "weekdays", "away": "07:30-17:30", "energy_kwh": 8},
                {"days": "saturday", "away": "10:00-15:00", "energy_kwh": 10},
            ],
            "The weekly trips",
        )
        target_kwh: float | None = setting(
            None, "Charge wanted at departure; by default 80 % of the capacity", ge=0
        )
        forbidden_hours: list[Hours] = setting([], "When the car may not be charged")
        ready_by: TimeOfDay | None = setting(
            None, "A time of day at which the car must hold the target, even with no trip"
        )
        timer: Hours | None = setting(
            None, "Hours in which the car charges when there is no plan; by default on arrival"
        )
        unbroken: bool = setting(
            False, "Once begun, charge at full power to the target, but for the forbidden hours"
        )
        return_spread: Duration = setting("0min", "Standard deviation of the time of return")
        energy_spread: float = setting(
            0.0, "Standard deviation of a trip's energy, as a share of it", ge=0, le=1
        )

    @dataclass
    class Memory:
        departure: int = 0  # of the journey under way, or else of the next
        arrival: int = 0
        energy_kwh: float = 0.0
        target_kwh: float = 0.0

    memory: Memory

    def setup(self, parameters: Parameters, context: Context) -> None:
        self.parameters = parameters
        self.vehicle = _find_vehicle(parameters.vehicle, context)
        if self.vehicle is None:
            return
        sheet = context.datasheet(self.vehicle, EvSheet)
        targets = [parameters.target_kwh, *(trip.target_kwh for trip in parameters.trips)]
        if max(target or 0.0 for target in targets) > sheet.capacity_kwh:
            raise InputError(
                f"the target is more than the {sheet.capacity_kwh:g} kWh that the car holds. "
                f"Lower it, or raise models.{self.vehicle}.capacity_kwh.",
                key=("target_kwh",),
            )
        usual_kwh = min(_DEFAULT_TARGET * sheet.capacity_kwh, sheet.max_kwh)
        self.target_kwh = usual_kwh if parameters.target_kwh is None else parameters.target_kwh
        for trip in parameters.trips:
            target_kwh = self.target_kwh if trip.target_kwh is None else trip.target_kwh
            if trip.energy_kwh > target_kwh:
                context.warn(
                    f"a trip takes {trip.energy_kwh:g} kWh, but the car is to leave with "
                    f"{target_kwh:g} kWh. What is missing on the road is neither bought nor "
                    "counted. Raise `target_kwh`, or lower the trip's `energy_kwh`."
                )
        self.energy = context.signal(f"{self.vehicle}.energy_kwh")
        self.plugged = context.command(f"{self.vehicle}.plugged_share", optional=True)
        self.driving = context.command(f"{self.vehicle}.driving_kw", optional=True)
        self.holidays = household_holidays(context)
        self._journeys = lru_cache(maxsize=4 * _DAYS_TOLD)(self._journeys_on)
        context.every(Phase.EVENTS, self._drive)

    def start(self) -> None:
        if self.vehicle is None:
            return
        now = self.context.now
        journey = self._next_journey(now)
        self.memory = self.Memory(*journey)
        self._tell_trips(journey.departure)
        if journey.departure <= now:
            self.context.alarm(journey.arrival, "arrive")
        else:
            self._plug_in()

    def on_alarm(self, tag: str) -> None:
        memory = self.memory
        context = self.context
        if tag == "depart":
            missing_kwh = memory.target_kwh - self.energy.value
            shortfall_kwh = missing_kwh if missing_kwh > _NEGLIGIBLE_KWH else 0.0
            context.publish(EvDeparted(str(self.vehicle), self.energy.value, shortfall_kwh))
            context.alarm(memory.arrival, "arrive")
        else:
            journey = self._next_journey(context.now, after=memory.departure)
            self.memory = self.Memory(
                *journey._replace(departure=max(journey.departure, context.now))
            )
            self._tell_trips(journey.departure)
            self._plug_in()

    def _tell_trips(self, first_departure: int) -> None:
        """Publish the usual trips from one on. Of two that overlap, the second starts late."""
        parameters = self.parameters
        context = self.context
        first_day = to_local(first_departure, context.period.zone).date()
        days = (first_day + dt.timedelta(n) for n in range(_DAYS_TOLD))
        usual = (self._journeys(day, True) for day in days if day not in self.holidays)
        told: list[Journey] = []
        for journey in chain.from_iterable(usual):
            back = told[-1].arrival if told else first_departure - 1
            if journey.departure >= first_departure and journey.arrival > back:
                told.append(journey._replace(departure=max(journey.departure, back)))
        last_departure = told[-1].departure if told else context.now
        trips = EvTrips(
            str(self.vehicle),
            [journey.departure for journey in told],
            [journey.arrival for journey in told],
            [journey.energy_kwh for journey in told],
            [journey.target_kwh for journey in told],
            self._spans_until(last_departure, parameters.forbidden_hours),
            parameters.unbroken,
            parameters.return_spread / HOUR,
            parameters.energy_spread,
        )
        context.publish(trips)

    def _plug_in(self) -> None:
        memory = self.memory
        parameters = self.parameters
        stay = EvArrived(
            str(self.vehicle),
            memory.departure,
            memory.target_kwh,
            self._spans_until(memory.departure, parameters.forbidden_hours),
            self._spans_until(memory.departure, [parameters.timer]) if parameters.timer else None,
            parameters.unbroken,
            self.energy.value,
        )
        self.context.publish(stay)
        self.context.alarm(memory.departure, "depart")

    def _spans_until(self, end: int, hours: list[Hours]) -> list[tuple[int, int]]:
        zone = self.context.period.zone
        stay = self.context.now, end
        first, last = (to_local(time, zone) for time in stay)
        days = [first.date() + dt.timedelta(n) for n in range(-1, (last - first).days + 2)]
        spans = sorted(span(day, each, zone) for day in days for each in hours)
        return [each for each in spans if overlap(each, stay)]

    def _drive(self) -> None:
        memory = self.memory
        now = self.context.now
        step = self.context.period.step
        if now + step <= memory.departure or memory.arrival == memory.departure:
            self.plugged.value = 1.0
            self.driving.value = 0.0
            return
        # The step in which it leaves ends with the energy at departure, so it drains from the next.
        drains_from = memory.departure + (now - memory.departure) % step
        if drains_from <= now and now + step <= memory.arrival:
            self.plugged.value = 0.0
            self.driving.value = memory.energy_kwh * HOUR / (memory.arrival - drains_from)
            return
        away = overlap((now, now + step), (memory.departure, memory.arrival))
        self.plugged.value = 1.0 - away / step
        if drains_from >= memory.arrival:
            self.driving.value = memory.energy_kwh * HOUR / step
        else:
            share = overlap((now, now + step), (drains_from, memory.arrival)) / step
            self.driving.value = share * memory.energy_kwh * HOUR / (memory.arrival - drains_from)

    def _next_journey(self, now: int, after: int | None = None) -> Journey:
        """The first that is not over by `now`, and that leaves later than `after`."""
        today = to_local(now, self.context.period.zone).date()
        at_home = (day for n in count(-1) if (day := today + dt.timedelta(n)) not in self.holidays)
        for day in islice(at_home, _DAYS_SEARCHED):
            for journey in self._journeys(day, False):
                if journey.arrival > now and (after is None or journey.departure > after):
                    return journey
        never = max(self.context.period.end, now) + DAY
        return Journey(never, never + DAY, 0.0, self.target_kwh)

    def _journeys_on(self, day: dt.date, as_usual: bool) -> list[Journey]:
        """Those that start on a day: by the schedule, or as they will really be."""
        parameters = self.parameters
        journeys = []
        for number, trip in enumerate(parameters.trips):
            if day.weekday() in trip.days:
                departure, arrival = span(day, trip.away, self.context.period.zone)
                energy_kwh = trip.energy_kwh
                if not as_usual:
                    stream = self.context.random(f"trip {number}", day.toordinal())
                    late, extra = stream.normal(size=2)
                    arrival += round(late * parameters.return_spread / SECOND) * SECOND
                    energy_kwh *= max(1.0 + parameters.energy_spread * float(extra), 0)
                target_kwh = self.target_kwh if trip.target_kwh is None else trip.target_kwh
                arrival = max(arrival, departure + MINUTE)
                journeys.append(Journey(departure, arrival, energy_kwh, target_kwh))
        if parameters.ready_by is not None:
            # A journey of no length. One that falls within a real journey is over before it counts.
            due = wall_clock(day, parameters.ready_by % DAY, self.context.period.zone)
            if all(journey.departure != due for journey in journeys):
                journeys.append(Journey(due, due, 0.0, self.target_kwh))
        return sorted(journeys)


def _find_vehicle(stated: str | None, context: Context) -> str | None:
    """None where the scenario has no car, which leaves the driver idle."""
    cars = context.named("ev")
    if stated is None and (context.name in cars or len(cars) <= 1):
        if context.name in cars:
            return context.name
        free = [car for car in cars if car not in context.named("driver")]
        return free[0] if free else None
    if stated not in cars:
        raise InputError(
            f"name the EV model that this agent drives. {suggest(stated or '', cars)}",
            key=("vehicle",),
        )
    return stated
