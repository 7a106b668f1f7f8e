"""Fuels, and the share of their heat that a condensing boiler can take from the flue gas.

Energy is counted on the gross calorific value. "HEM" is `boiler.py` of the UK's Home Energy Model,
version 0.36, which credits the method to SAP's technical paper STP09/B02.
"""

import math
from typing import NamedTuple

TEST_RETURNS_C = (30.0, 60.0)
"""The return temperatures of a boiler's tests at part load and at full load (HEM)."""

# With no condensation, the efficiency on gas is 0.9129 - 0.0006 × return (HEM). Less the latent
# share, that is the dry flue gas's loss, which we assume to be the same for oil.
_FLUE_LOSS_PER_K = 0.0006
_LOSSLESS_RETURN_C = 19.8
# The vapour pressure of water grows by this share in a kelvin: from 4.25 kPa at 30 °C to 12.35 kPa
# at 50 °C.
_VAPOUR_GROWTH_PER_K = 0.0533


class Fuel(NamedTuple):
    """A fuel's usual price and emissions, and the water vapour in its flue gas."""

    price_per_kwh: float
    co2_kg_per_kwh: float
    latent_share: float = 0.0  # of the gross calorific value; 0 if we model no condensing boiler
    dew_point_c: float = 0.0  # the return under which the vapour starts to condense


# The vapour of gas is HEM's. All other figures are our assumptions. The CO2 of gas and oil is that
# of burning them; the figure for biomass is its supply chain alone.
FUELS = {
    "gas": Fuel(price_per_kwh=0.10, co2_kg_per_kwh=0.18, latent_share=0.099, dew_point_c=52.2),
    "oil": Fuel(price_per_kwh=0.10, co2_kg_per_kwh=0.25, latent_share=0.063, dew_point_c=45.0),
    "biomass": Fuel(price_per_kwh=0.07, co2_kg_per_kwh=0.02),
}


def ideal_efficiency(return_c: float, latent_share: float, dew_point_c: float) -> float:
    """The efficiency of a boiler whose only losses are the warmth and the vapour of its flue gas.

    Under the dew point the gas leaves saturated, so the vapour that escapes goes with the vapour
    pressure at the return.
    """
    escaping = math.exp(_VAPOUR_GROWTH_PER_K * min(return_c - dew_point_c, 0.0))
    return 1.0 - latent_share * escaping - _FLUE_LOSS_PER_K * (return_c - _LOSSLESS_RETURN_C)
