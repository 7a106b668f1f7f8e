"""The messages that the agents of a house exchange. Times are microseconds since 1970 in UTC."""

from dataclasses import dataclass, field, replace

from cosim.kernel.bus import Message
from cosim.plain import Floats, Instants

__all__ = [
    "ApplianceRequested",
    "ApplianceStarted",
    "BuildingIdentified",
    "Correction",
    "EvArrived",
    "EvDeparted",
    "EvTrips",
    "Fallback",
    "Foresight",
    "ForesightRequest",
    "HeatingCurve",
    "LegionellaCycle",
    "PastWeek",
    "Plan",
    "PresenceChanged",
    "Programme",
]

_TOLERANCE_KWH = 1e-9


@dataclass(frozen=True)
class Plan(Message):
    """What the supervisor wants for the coming slots, until the next plan.

    Attributes:
        reason: Why it was made, such as `scheduled` or `ev arrived`.
        times: The instants between the slots, one more than there are slots.
        planned_names: The signals that it plans.
        planned: A row for each of those and a column a slot: mean powers, and states at the
            slot's end.
        forecast_names: The quantities that it took as given.
        forecast: A row for each of those, and a column a slot.
        start_times: The start of each unbroken job that waits, and of unbroken charging.
        missed: The limits that it could not keep, and by how much.
        import_cap_kw: Under a peak charge, the month's peak as planned.
        run_times: The start and the end of each piece of a split job.
    """

    reason: str
    times: Instants
    planned_names: tuple[str, ...]
    planned: Floats
    forecast_names: tuple[str, ...]
    forecast: Floats
    start_times: dict[str, int]
    missed: dict[str, float]
    import_cap_kw: float | None = None
    run_times: dict[str, list[tuple[int, int]]] = field(default_factory=dict)

    def row(self, name: str) -> list[float] | None:
        """Read what is planned for one signal.

        Args:
            name: The signal, such as `battery.power_kw`.

        Returns:
            Its value in each slot, or None if the plan leaves it out.
        """
        if name not in self.planned_names:
            return None
        values: list[float] = self.planned[self.planned_names.index(name)].tolist()
        return values


@dataclass(frozen=True)
class Fallback(Message):
    """The supervisor has no plan. The rules hold until it has one.

    Attributes:
        reason: Why it has none.
    """

    reason: str


@dataclass(frozen=True)
class BuildingIdentified(Message):
    """How well the supervisor's model predicted the room on days that it was not fitted to.

    Attributes:
        season: `heating` or `cooling`, each of which has its own model.
        held_out_days: The number of days on which it was judged.
        error_k: The root mean square of its error, up to a day ahead.
        naive_error_k: The error of assuming that the room stays as it is.
    """

    season: str
    held_out_days: float
    error_k: float
    naive_error_k: float


@dataclass(frozen=True)
class Correction(Message):
    """The inner loop departs from the plan, or returns to it.

    Attributes:
        reason: `heat is missing`, `the plan foresaw too much` or `as planned`.
        heat_kw: More (positive) or less heat for the building than planned.
        from_pv_kw: The part of missing heat that is made from surplus electricity.
        from_tank_kw: The part of missing heat that the buffer tank gives; or, of a plan that
            foresaw too much, what the tank gives in the stopped heat pump's place.
        from_grid_kw: The part of missing heat that is made from bought electricity.
    """

    reason: str
    heat_kw: float
    from_pv_kw: float = 0.0
    from_tank_kw: float = 0.0
    from_grid_kw: float = 0.0


@dataclass(frozen=True)
class Programme(Message):
    """The thermostat's programme for the coming days: the household's habit, not its future.

    Attributes:
        times: The instants at which a set point may change.
        heating_c: The heating set point, from each of those to the next.
        cooling_c: The cooling set point, from each of those to the next.
    """

    times: list[int]
    heating_c: list[float]
    cooling_c: list[float]


@dataclass(frozen=True)
class HeatingCurve(Message):
    """The flow temperature that the controller holds while it heats, on rules and under a plan.

    Attributes:
        outdoor_c: Temperatures of the outdoor air, rising; none once a fork has removed the curve.
        flow_c: The flow temperature at each. It is linear between them and level beyond.
    """

    outdoor_c: list[float]
    flow_c: list[float]


@dataclass(frozen=True)
class ForesightRequest(Message):
    """Asks the occupants to reveal, each day, what they will really do.

    Attributes:
        days: How many days each `Foresight` is to cover, with the present one.
    """

    days: int


@dataclass(frozen=True)
class Foresight(Message):
    """The occupants' signals to come.

    Attributes:
        times: The instants between the intervals.
        names: The occupants' outputs, such as `plug_kw`.
        values: A row of means for each name, with a column an interval.
    """

    times: Instants
    names: tuple[str, ...]
    values: Floats


@dataclass(frozen=True)
class PastWeek(Message):
    """The occupants' hourly means in the week before the run, as their meters would have them.

    Attributes:
        times: The instants between the hours.
        plug_kw: The electricity of plugs and lights.
        hot_water_kw: The heat wanted at the tap.
        people_gain_kw: The sensible heat of the people.
    """

    times: Instants
    plug_kw: Floats
    hot_water_kw: Floats
    people_gain_kw: Floats


@dataclass(frozen=True)
class PresenceChanged(Message):
    """Somebody has come or gone.

    Attributes:
        people: How many are at home now.
    """

    people: int


@dataclass(frozen=True)
class ApplianceRequested(Message):
    """A job to run once between its two times.

    Attributes:
        job: Its name, which no other waiting job has.
        power_kw: Its power while it runs.
        duration_h: How long it must run.
        earliest_time: When it may start.
        latest_end_time: When it must have ended.
        splittable: Whether a plan may run it in pieces.
        usual_time: Its start when there is no plan, if that is not the earliest time.
    """

    job: str
    power_kw: float
    duration_h: float
    earliest_time: int
    latest_end_time: int
    splittable: bool = False
    usual_time: int | None = None

    def left_after(self, started: "ApplianceStarted") -> "list[ApplianceRequested]":
        """Find what still waits of this job, once some job has started.

        Args:
            started: The start of this job, of a piece of it, or of another job.

        Returns:
            This job or its rest, in a list that is empty if nothing waits.
        """
        if started.job != self.job:
            return [self]
        rest = replace(self, duration_h=started.left_h, earliest_time=started.end_time)
        return [rest] if started.left_h else []


@dataclass(frozen=True)
class ApplianceStarted(Message):
    """A job, or a piece of one, will now run to its end.

    Attributes:
        job: The job's name.
        power_kw: Its power while it runs.
        end_time: When this piece ends.
        left_h: What will be left of a split job after this piece.
    """

    job: str
    power_kw: float
    end_time: int
    left_h: float = 0.0


@dataclass(frozen=True)
class EvArrived(Message):
    """The car is plugged in, and the driver has said when it must hold how much.

    Attributes:
        ev: The name of the car's model.
        departure_time: When it will leave.
        target_kwh: What it must hold by then.
        forbidden_times: The start and the end of each span in which it may not be charged.
        timer_times: The spans in which it charges when there is no plan; None for at once.
        unbroken: Whether charging, once begun, pauses only for the forbidden times.
        energy_kwh: What it held on arrival.
    """

    ev: str
    departure_time: int
    target_kwh: float
    forbidden_times: list[tuple[int, int]]
    timer_times: list[tuple[int, int]] | None = None
    unbroken: bool = False
    energy_kwh: float = 0.0

    def must_go_on(self, energy_kwh: float) -> bool:
        """Ask whether charging may not pause.

        Args:
            energy_kwh: What the car holds now.

        Returns:
            Whether its charging is unbroken, and has begun.
        """
        return self.unbroken and energy_kwh > self.energy_kwh + _TOLERANCE_KWH

    def allowed(self, start: int, end: int) -> int:
        """Measure the time in which the car may be charged.

        Args:
            start: The instant from which to count.
            end: The instant up to which to count.

        Returns:
            The microseconds between them that are before the departure, and not forbidden.
        """
        end = min(end, self.departure_time)
        forbidden = 0
        counted_until = start
        for first, last in self.forbidden_times:
            forbidden += max(min(last, end) - max(first, counted_until), 0)
            counted_until = max(counted_until, last)
        return max(end - start - forbidden, 0)


@dataclass(frozen=True)
class EvDeparted(Message):
    """The car has left.

    Attributes:
        ev: The name of the car's model.
        energy_kwh: What it left with.
        shortfall_kwh: How much less that was than its target.
    """

    ev: str
    energy_kwh: float
    shortfall_kwh: float


@dataclass(frozen=True)
class EvTrips(Message):
    """The car's coming trips: the driver's habit, not what will happen.

    Attributes:
        ev: The name of the car's model.
        departure_times: When each trip starts, in order, from the present or the next one on.
        return_times: When each usually ends.
        energies_kwh: The mean energy that each takes.
        targets_kwh: What the car must hold before each.
        forbidden_times: The start and the end of each span in which it may not be charged.
        unbroken: Whether charging, once begun, pauses only for the forbidden times.
        return_spread_h: The standard deviation of the time of return.
        energy_spread: The standard deviation of a trip's energy, as a share of it.
    """

    ev: str
    departure_times: list[int]
    return_times: list[int]
    energies_kwh: list[float]
    targets_kwh: list[float]
    forbidden_times: list[tuple[int, int]] = field(default_factory=list)
    unbroken: bool = False
    return_spread_h: float = 0.0
    energy_spread: float = 0.0


@dataclass(frozen=True)
class LegionellaCycle(Message):
    """The weekly disinfection of the hot-water tank has ended.

    Attributes:
        temperature_c: The tank's mean temperature at its end.
        reached: Whether that was hot enough.
    """

    temperature_c: float
    reached: bool
