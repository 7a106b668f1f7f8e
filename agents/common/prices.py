"""What counts as a dear hour, for the plan and for those who follow it."""

import numpy as np
from numpy.typing import NDArray

from cosim import Floats

BUY = "tariff.buy_per_kwh"

# These figures are our assumptions.
_CHEAP_ONE_IN = 6  # the cheapest sixth of the slots counts as a cheap hour to buy at
_DEAR_OVER = 1.25  # times that price, from which waiting pays for a second charge


def cheap_price(buy: Floats) -> float:
    """The price of a cheap hour among a plan's slots; never under zero."""
    return max(float(np.sort(buy)[len(buy) // _CHEAP_ONE_IN]), 0.0)


def is_dear(buy: Floats | float, cheap: float) -> NDArray[np.bool_]:
    """Whether heat that can wait should wait for an hour at the `cheap` price."""
    return np.asarray(buy > _DEAR_OVER * cheap)
