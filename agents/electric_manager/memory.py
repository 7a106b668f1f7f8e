"""What the electric manager remembers."""

from dataclasses import dataclass, field

from cosim import stored_as
from cosim.house.messages import EvArrived

from ..common.following import PlanSchedule


@dataclass
class LastWeather:
    """The weather of the last step, from which to tell how the generators' output will fall."""

    ghi_w_m2: float = 0.0
    dni_w_m2: float = 0.0
    wind_speed_m_s: float = 0.0


@dataclass
class ElectricMemory:
    """Its part of the plan, the cars that are at home, and the last step's weather."""

    schedule: PlanSchedule = field(default_factory=PlanSchedule, metadata=stored_as("orders"))
    import_cap_kw: float | None = None
    stays: dict[str, EvArrived] = field(default_factory=dict)
    start_times: dict[str, int] = field(default_factory=dict)  # of unbroken charging
    weather: LastWeather = field(default_factory=LastWeather)
