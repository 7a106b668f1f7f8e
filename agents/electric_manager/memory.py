"""What the electric manager remembers."""

from dataclasses import dataclass, field

from cosim import stored_as
from cosim.house.messages import EvArrived

from ..common.following import PlanSchedule


@dataclass
class ElectricMemory:
    """Its part of the plan, and the cars that are at home."""

    schedule: PlanSchedule = field(default_factory=PlanSchedule, metadata=stored_as("orders"))
    import_cap_kw: float | None = None
    stays: dict[str, EvArrived] = field(default_factory=dict)
    start_times: dict[str, int] = field(default_factory=dict)  # of unbroken charging
