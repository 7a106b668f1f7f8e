"""What the thermal manager remembers."""

from dataclasses import dataclass, field

from cosim import stored_as

from ..common.following import PlanSchedule
from ..common.spans import LONG_AGO, NEVER
from .tanks import MODES, OFF


@dataclass
class HotWaterState:
    """What the hot water's thermostats and its disinfection remember."""

    reheating: bool = False
    heater_on: bool = False
    last_hot_time: int = 0
    disinfect_until_time: int = NEVER  # NEVER between disinfections

    def __post_init__(self) -> None:
        self.disinfect_until_time = self.disinfect_until_time or NEVER  # older logs hold None


@dataclass
class ThermalMemory:
    """The plan, how far the tanks have met it, and the state of the rules."""

    schedule: PlanSchedule = field(default_factory=PlanSchedule, metadata=stored_as("orders"))
    # By a tank's number: its mode once it has met the goal of the slot `filled_slot`, or else OFF.
    filled: list[float] = field(default_factory=list)
    filled_slot: int = 0
    last_heating_time: int = LONG_AGO
    hot_water: HotWaterState = field(default_factory=HotWaterState)
    charge_goal_c: float = 0.0  # of a planned charge of the hot water, until that ends; else 0

    def __post_init__(self) -> None:
        self.filled = [mode if mode in self.filled else OFF for mode in MODES]

    def forget_filled(self) -> None:
        """Let the plan heat every tank again."""
        self.filled = [OFF] * len(MODES)
