"""What the heat-pump controller remembers."""

from dataclasses import dataclass, field

from cosim import stored_as
from cosim.house.messages import HeatingCurve

from ..common.following import PlanSchedule
from .equipment import Timers
from .thermostat import ThermostatState


@dataclass
class ControllerMemory:
    """The plan, how far it has been met, and the state of the compressor and the thermostat."""

    schedule: PlanSchedule = field(default_factory=PlanSchedule, metadata=stored_as("orders"))
    slot: int = 0
    given_kwh: float = 0.0  # by the compressor to the building in this slot; cooling is negative
    correction: str = ""  # older logs hold the last correction's reason
    timers: Timers = field(default_factory=Timers)
    thermostat: ThermostatState = field(default_factory=ThermostatState)
    curve: HeatingCurve | None = None  # as last published
    correction_kind: int = 0  # one of those in corrections.py
