"""How fast a plugged-in car is charged."""

from cosim import Context
from cosim.house.datasheets import EvSheet
from cosim.time import HOUR

from .slot import StorePlan
from .stay import Stay
from .store import power_to_reach

_TOLERANCE = 1e-7  # against rounding
_BEGUN_KWH = 1e-9  # a car that has gained more has begun to charge
_TAPERED_SHARE = 0.25  # of the charger's power, counted on above the taper's start: our assumption


class Charger:
    """One car's signals and limits."""

    def __init__(self, name: str, context: Context, margin: float) -> None:
        self.name = name
        self.sheet = sheet = context.datasheet(name, EvSheet)
        self.stay = Stay()
        self.plan = StorePlan(name)
        self.later_import_kw = 0.0  # the plan's highest while it charges the car after this slot
        self.energy = context.signal(f"{name}.energy_kwh")
        self.setpoint = context.command(f"{name}.setpoint_kw")
        self.bus_limit = context.command(f"{name}.bus_limit_kw", optional=True)
        self._step = context.period.step
        self._margin = margin
        self._taper_kwh = sheet.taper_kwh or 0.0
        self._stored_kw = sheet.charge_efficiency * max(sheet.charge_kw, _TOLERANCE)

    def wanted_kw(self, now: int) -> tuple[float, bool]:
        """Its power in a step in which it may run, and whether that follows the plan's."""
        stay = self.stay
        energy_kwh = self.energy.value
        # Only a plan charges a car past its target, or discharges it.
        if energy_kwh >= stay.target_kwh and not self.plan.power_kw:
            return 0.0, False
        must_go_on = stay.unbroken and energy_kwh > stay.arrival_kwh + _BEGUN_KWH
        if must_go_on or self._must_hurry(stay.target_kwh, energy_kwh, now):
            return self._full_kw(now), False
        if stay.unbroken or not self.plan.exists:
            return self._full_kw(now) if stay.is_due else 0.0, False
        return self._following_kw(now) if self.plan.power_kw else 0.0, True

    def _must_hurry(self, target_kwh: float, energy_kwh: float, now: int) -> bool:
        """Whether waiting one more step would put the target at risk, with care for the taper."""
        if energy_kwh >= target_kwh:
            return False
        effort_kwh = target_kwh - energy_kwh
        if 0.0 < self._taper_kwh < target_kwh:
            tapered_kwh = target_kwh - max(self._taper_kwh, energy_kwh)
            effort_kwh += tapered_kwh * (1 / _TAPERED_SHARE - 1)
        left_h = max(self.stay.deadline - now - self._step, 0) / HOUR
        return effort_kwh / self._stored_kw > left_h * (1.0 - self._margin) + _TOLERANCE

    def _full_kw(self, now: int) -> float:
        """Full power until the target is reached."""
        missing_kwh = self.stay.target_kwh - self.energy.value
        if missing_kwh <= _TOLERANCE:
            return 0.0
        hours = min(self._step, self.stay.departure_time - now) / HOUR
        wanted_kw = power_to_reach(missing_kwh, hours, self.sheet)
        return min(max(wanted_kw, self.sheet.min_charge_kw), self.sheet.charge_kw)

    def _following_kw(self, now: int) -> float:
        """The power that ends the slot at the planned content."""
        sheet = self.sheet
        change_kwh = self.plan.goal_kwh - self.energy.value
        if self.plan.power_kw * change_kwh <= _TOLERANCE:
            return 0.0
        this_step = min(self._step, self.stay.departure_time - now)
        hours = max(self.stay.slot_deadline - now, this_step) / HOUR
        wanted_kw = power_to_reach(change_kwh, hours, sheet)
        if wanted_kw < 0.0:
            return max(wanted_kw, -sheet.discharge_kw)
        return min(max(wanted_kw, sheet.min_charge_kw), sheet.charge_kw)
