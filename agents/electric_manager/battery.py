"""How much of the present demand or surplus a battery takes."""

from cosim.house.bounds import clamp, larger, smaller
from cosim.house.datasheets import StorageSheet
from cosim.kernel.context import Context
from cosim.time import HOUR

_NOTHING_KW = 1e-3
_ANY_KW = 1e9

Window = tuple[float, float]
"""The lowest and the highest AC power, charging positive, at which a battery follows the demand."""

SELF_CONSUMPTION: Window = (-_ANY_KW, _ANY_KW)


def planned_window(battery_kw: float, exchange_kw: float, catch_up_kw: float) -> Window:
    """Turn a slot's plan into a rule that holds up when the forecast does not.

    `exchange_kw` is the planned import, with export and curtailment negative. `catch_up_kw`
    is the power that would end the slot at the planned content.
    """
    if exchange_kw > _NOTHING_KW:
        # Buying was worth it: keep what the plan saves for later, but store any real surplus.
        lowest_kw = larger(catch_up_kw, 0.0) if battery_kw >= 0.0 else smaller(catch_up_kw, 0.0)
        return lowest_kw, _ANY_KW
    if exchange_kw < -_NOTHING_KW:
        # Selling was worth it: keep the room that the plan leaves, but cover any real demand.
        highest_kw = smaller(catch_up_kw, 0.0) if battery_kw <= 0.0 else larger(catch_up_kw, 0.0)
        return -_ANY_KW, highest_kw
    return SELF_CONSUMPTION


class Battery:
    """One battery's signals and limits."""

    def __init__(self, name: str, context: Context) -> None:
        self.sheet = sheet = context.datasheet(name, StorageSheet)
        self.power_name, self.energy_name = f"{name}.power_kw", f"{name}.energy_kwh"
        self.energy = context.signal(self.energy_name)
        self.capacity = context.signal(f"{name}.capacity_kwh", sheet.capacity_kwh)
        self.setpoint = context.command(f"{name}.setpoint_kw")
        self.window = SELF_CONSUMPTION
        self.lowest_kw = self.highest_kw = 0.0
        self._step_h = step_h = context.period.step / HOUR
        self._min_kwh, self._max_kwh = sheet.min_kwh, sheet.max_kwh
        self._charge_kw, self._discharge_kw = sheet.charge_kw, sheet.discharge_kw
        self._stored_h, self._given = sheet.charge_efficiency * step_h, sheet.discharge_efficiency

    def measure(self) -> None:
        """Find the lowest and the highest power that it can keep up for this step."""
        energy_kwh = self.energy.value
        room_kwh = clamp(self.capacity.value, 0.0, self._max_kwh) - energy_kwh
        out_kw = (energy_kwh - self._min_kwh) * self._given / self._step_h
        self.lowest_kw = -clamp(out_kw, 0.0, self._discharge_kw)
        self.highest_kw = clamp(room_kwh / self._stored_h, 0.0, self._charge_kw)


def power_to_reach(change_kwh: float, hours: float, sheet: StorageSheet) -> float:
    """The AC power that changes a store's content by so much in that time."""
    if change_kwh >= 0.0:
        return change_kwh / (sheet.charge_efficiency * hours)
    return change_kwh * sheet.discharge_efficiency / hours
