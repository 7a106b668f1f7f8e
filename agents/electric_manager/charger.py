"""How fast a plugged-in car is charged."""

from functools import lru_cache, partial

from cosim import Context
from cosim.house.datasheets import EvSheet
from cosim.house.messages import EvArrived
from cosim.time import HOUR

from ..common.spans import overlap
from .store import power_to_reach

_TOLERANCE = 1e-7  # against rounding
_TAPERED_SHARE = 0.25  # of the charger's power, counted on above the taper's start: our assumption


def hours_to_charge(energy_kwh: float, target_kwh: float, sheet: EvSheet) -> float:
    """The time at full power, with a cautious allowance for the taper."""
    tapered_kwh = max(target_kwh - max(sheet.taper_kwh or target_kwh, energy_kwh), 0.0)
    effort_kwh = max(target_kwh - energy_kwh, 0.0) + tapered_kwh * (1 / _TAPERED_SHARE - 1)
    return effort_kwh / (sheet.charge_efficiency * max(sheet.charge_kw, _TOLERANCE))


class Charger:
    """One car's signals and limits."""

    def __init__(self, name: str, context: Context, margin: float) -> None:
        self.name = name
        self.sheet = context.datasheet(name, EvSheet)
        self.power_name = f"{name}.power_kw"
        self.energy_name = f"{name}.energy_kwh"
        self.energy = context.signal(self.energy_name)
        self.setpoint = context.command(f"{name}.setpoint_kw")
        self.bus_limit = context.command(f"{name}.bus_limit_kw", optional=True)
        self._step = context.period.step
        self._margin = margin
        # The answer stays the same for as long as the car waits.
        self._hours_to_charge = lru_cache(maxsize=1)(partial(hours_to_charge, sheet=self.sheet))

    def may_run(self, stay: EvArrived, now: int) -> bool:
        """Whether this step is clear of the forbidden hours."""
        if not stay.forbidden_times:
            return True
        end = min(now + self._step, stay.departure_time)
        return stay.allowed(now, end) == end - now

    def must_hurry(self, stay: EvArrived, now: int) -> bool:
        """Whether waiting one more step would put the target at risk."""
        if self.energy.value >= stay.target_kwh:
            return False
        needed_h = self._hours_to_charge(self.energy.value, stay.target_kwh)
        left_h = stay.allowed(now + self._step, stay.departure_time) / HOUR
        return needed_h > left_h * (1.0 - self._margin) + _TOLERANCE

    def is_due(self, stay: EvArrived, now: int, planned_time: int | None) -> bool:
        """Whether to charge at full power: from a planned start, by the timer, or on arrival."""
        step = now, now + self._step
        if planned_time is not None:
            return planned_time < step[1]
        return stay.timer_times is None or any(overlap(step, on) for on in stay.timer_times)

    def on_arrival_kw(self, stay: EvArrived, now: int) -> float:
        """Full power until the target is reached."""
        missing_kwh = stay.target_kwh - self.energy.value
        if missing_kwh <= _TOLERANCE:
            return 0.0
        hours = min(self._step, stay.departure_time - now) / HOUR
        wanted_kw = power_to_reach(missing_kwh, hours, self.sheet)
        return min(max(wanted_kw, self.sheet.min_charge_kw), self.sheet.charge_kw)

    def following_kw(
        self, stay: EvArrived, now: int, planned_kw: float, goal_kwh: float, end: int
    ) -> float:
        """The power that ends a slot at the planned content."""
        sheet = self.sheet
        change_kwh = goal_kwh - self.energy.value
        if planned_kw * change_kwh <= _TOLERANCE:
            return 0.0
        hours = stay.allowed(now, max(end, now + self._step)) / HOUR
        wanted_kw = power_to_reach(change_kwh, hours, sheet)
        if wanted_kw < 0.0:
            return max(wanted_kw, -sheet.discharge_kw)
        return min(max(wanted_kw, sheet.min_charge_kw), sheet.charge_kw)
