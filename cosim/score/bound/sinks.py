"""Where heat goes in the bound's program: what the rooms and the tanks offer the heat sources."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cosim.plain import Floats
from cosim.score.bound.program import Indices

SPACE = "space_kw"
COOLING = "cooling_kw"
BUFFER = "buffer_kw"
HOT_WATER = "hot_water_kw"

_BISECTIONS = 16


@dataclass(frozen=True)
class Inlet:
    """A way into the rooms or into a tank.

    Attributes:
        duty: The output of a source that goes this way.
        water_c: Gives the temperature of the water that a source meets in each slot, from the
            heat that it gives while it runs.
        rows: The sums that each slot's heat enters, with their factors for a kW.
        is_open: Whether it may be used in each slot, as 1 or 0.
        room_c: The room's temperature, which is what an air-to-air unit meets.
        warmer: Variables by which the room, and so the water, is warmer than assumed.
        turns: The rows of its time, if it takes heat at only one temperature at once.
    """

    duty: str
    water_c: Callable[[Floats], Floats]
    rows: list[tuple[Indices, Floats]]
    is_open: Floats | float = 1.0
    room_c: Floats | float = 20.0
    warmer: Indices | None = None
    turns: Indices | None = None


def greatest(is_within: Callable[[Floats], NDArray[np.bool_]], high: Floats) -> Floats:
    """By bisection, the greatest value from 0 to `high` that is within a limit, in each slot."""
    low = np.zeros(len(high))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        fits = is_within(middle)
        low = np.where(fits, middle, low)
        high = np.where(fits, high, middle)
    return low
