"""The plain numbers that the process gives the laws, which hold until it refreshes them."""

from dataclasses import dataclass

from cosim import Signal

from ..common.following import PlanSchedule
from ..common.spans import NEVER

NEGLIGIBLE_KW = 1e-3
NO_LIMIT_KW = 1e9


@dataclass(slots=True)
class Slot:
    """The grid's limits, and what the plan has for the electric bus. With no plan, zeros."""

    import_limit_kw: float
    export_limit_kw: float
    most_import_kw: float = NO_LIMIT_KW  # the import limit, or the plan's cap if that is lower
    end: int = NEVER
    grid_kw: float = 0.0
    curtailed_kw: float = 0.0
    exchange_kw: float = 0.0  # the import; or else the export and the curtailment, negative


class StorePlan:
    """What the plan has for a store or a car: its mean power, and its content at the slot's end."""

    def __init__(self, name: str) -> None:
        self.power_name = f"{name}.power_kw"
        self.energy_name = f"{name}.energy_kwh"
        self._follows_name = f"{name}.follows_demand"
        self.names = [self.power_name, self.energy_name, self._follows_name]
        self.exists = False
        self.follows_demand = True  # or else it keeps to its planned power
        self.power_kw = self.goal_kwh = 0.0

    def read(self, schedule: PlanSchedule, number: int | None) -> None:
        """Take the numbers of a slot, or with None those of no plan."""
        rows = schedule.rows
        if number is not None and self.power_name in rows and self.energy_name in rows:
            self.exists = True
            self.power_kw = rows[self.power_name][number]
            self.goal_kwh = rows[self.energy_name][number]
            follows = rows.get(self._follows_name)
            self.follows_demand = not follows or follows[number] > 0.0
        else:
            self.exists = False
            self.follows_demand = True
            self.power_kw = self.goal_kwh = 0.0


class PlannedSignal:
    """A command or a power, and the value that the plan has for it."""

    def __init__(self, name: str, signal: Signal) -> None:
        self.name = name
        self.signal = signal
        self.is_planned = False
        self.value = self._default = signal.value

    def read(self, schedule: PlanSchedule, number: int | None) -> None:
        """Take the value of a slot. Where there is none, take that from before the run."""
        row = schedule.rows.get(self.name)
        self.is_planned = bool(row) and number is not None
        self.value = row[number] if row and number is not None else self._default
