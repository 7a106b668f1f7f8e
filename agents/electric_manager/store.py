"""How much of the present demand or surplus a battery, or a plug-in's store, takes."""

from cosim import Context
from cosim.house.datasheets import StorageSheet
from cosim.time import HOUR

from .slot import NEGLIGIBLE_KW, NO_LIMIT_KW, Slot, StorePlan


def planned_window(store_kw: float, exchange_kw: float, catch_up_kw: float) -> tuple[float, float]:
    """Turn a slot's plan into a rule that holds up when the forecast does not.

    `exchange_kw` is the planned import, with export and curtailment negative. `catch_up_kw`
    is the power that would end the slot at the planned content.

    Returns:
        The lowest and the highest AC power, charging positive, at which a store follows the demand.
    """
    if exchange_kw > 0.0:
        # Buying was worth it: keep what the plan saves for later, but store any real surplus.
        lowest_kw = max(catch_up_kw, 0.0) if store_kw >= 0.0 else min(catch_up_kw, 0.0)
        return lowest_kw, NO_LIMIT_KW
    # Selling was worth it: keep the room that the plan leaves, but cover any real demand.
    highest_kw = min(catch_up_kw, 0.0) if store_kw <= 0.0 else max(catch_up_kw, 0.0)
    return -NO_LIMIT_KW, highest_kw


def power_to_reach(change_kwh: float, hours: float, sheet: StorageSheet) -> float:
    """The AC power that changes a store's content by so much in that time."""
    if change_kwh >= 0.0:
        return change_kwh / (sheet.charge_efficiency * hours)
    return change_kwh * sheet.discharge_efficiency / hours


def clamp(value: float, lowest: float, highest: float) -> float:
    """The nearest value between two limits."""
    if value > highest:
        return highest
    return lowest if value < lowest else value


class Store:
    """One store's signals, and its limits in the present step."""

    def __init__(self, name: str, sheet: StorageSheet, context: Context) -> None:
        self.sheet = sheet
        self.plan = StorePlan(name)
        self.energy = context.signal(f"{name}.energy_kwh")
        self.capacity = context.signal(f"{name}.capacity_kwh", sheet.capacity_kwh)
        self.setpoint = context.command(f"{name}.setpoint_kw")
        self.lowest_kw = self.highest_kw = 0.0  # that it can keep up for this step
        self.has_window = False  # whether the plan narrows that to the next two
        self.floor_kw = self.ceiling_kw = 0.0
        self.share_kw = 0.0  # what it takes ahead of the batteries
        self._step = context.period.step
        self._step_h = context.period.step / HOUR
        self._min_kwh = sheet.min_kwh
        self._max_kwh = sheet.max_kwh
        self._charge_kw = sheet.charge_kw
        self._discharge_kw = sheet.discharge_kw
        self._stored_kwh_per_kw = sheet.charge_efficiency * self._step_h
        self._discharge_efficiency = sheet.discharge_efficiency

    def measure(self, slot: Slot, now: int) -> None:
        """Find its own limits for this step, and its window if the plan buys or sells."""
        energy_kwh = self.energy.value
        room_kwh = clamp(self.capacity.value, 0.0, self._max_kwh) - energy_kwh
        out_kw = (energy_kwh - self._min_kwh) * self._discharge_efficiency / self._step_h
        self.lowest_kw = -clamp(out_kw, 0.0, self._discharge_kw)
        self.highest_kw = clamp(room_kwh / self._stored_kwh_per_kw, 0.0, self._charge_kw)
        plan = self.plan
        exchanges = abs(slot.exchange_kw) > NEGLIGIBLE_KW
        self.has_window = plan.exists and (exchanges or not plan.follows_demand)
        if self.has_window:
            catch_up_kw = 0.0
            if plan.power_kw:
                hours = max(slot.end - now, self._step) / HOUR
                catch_up_kw = power_to_reach(plan.goal_kwh - energy_kwh, hours, self.sheet)
            if plan.follows_demand:
                window = planned_window(plan.power_kw, slot.exchange_kw, catch_up_kw)
                self.floor_kw, self.ceiling_kw = window
            else:
                on_course = catch_up_kw * plan.power_kw > 0.0
                self.floor_kw = self.ceiling_kw = catch_up_kw if on_course else 0.0

    def take_share(self) -> None:
        """Reserve its planned power, as far as its window and its limits allow."""
        power_kw = self.plan.power_kw
        if self.has_window:
            power_kw = clamp(power_kw, self.floor_kw, self.ceiling_kw)
        self.share_kw = clamp(power_kw, self.lowest_kw, self.highest_kw)

    def balance(self, demand_kw: float, most_export_kw: float, most_import_kw: float) -> float:
        """Set and return the power that evens out the demand of all else on the electric bus.

        The grid's limits go before its window, and its own limits before both.
        """
        power_kw = -demand_kw
        if self.has_window:
            power_kw = clamp(power_kw, self.floor_kw, self.ceiling_kw)
            power_kw = clamp(power_kw, -most_export_kw - demand_kw, most_import_kw - demand_kw)
        power_kw = clamp(power_kw, self.lowest_kw, self.highest_kw)
        self.setpoint.value = power_kw + 0.0  # never -0.0
        return power_kw
