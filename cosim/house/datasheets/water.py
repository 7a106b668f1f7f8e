"""The datasheets of heaters, boilers and tanks."""

from typing import Literal

from cosim.settings import Settings, setting

WATER_KJ_PER_L_K = 4.186
"""Heat capacity of a litre of water: we assume a kilocalorie per kelvin at any temperature."""
WATER_KWH_PER_L_K = WATER_KJ_PER_L_K / 3600
"""Heat capacity of a litre of water, in kWh per kelvin."""


class HeaterSheet(Settings):
    """The ratings of an electric heater or a boiler."""

    capacity_kw: float = setting(
        ..., "Most heat output, to the building and the hot water together", ge=0
    )
    efficiency: float = setting(1.0, "Heat per unit of electricity or fuel", gt=0)
    efficiency_by_return: list[tuple[float, float]] = setting(
        [], "Pairs of a return temperature, rising, and the efficiency there; none if constant"
    )
    fuel: Literal["electricity", "gas", "oil", "biomass"] = setting(
        "electricity", "What the heater runs on"
    )
    fuel_price_per_kwh: float = setting(0.0, "Price of a fuel other than electricity", ge=0)
    fuel_co2_kg_per_kwh: float = setting(0.0, "Emissions of a fuel other than electricity", ge=0)
    fuel_standing_per_day: float = setting(
        0.0, "Standing charge for a fuel other than electricity", ge=0
    )
    heats_on_demand: bool = setting(
        False, "Whether it heats the tap's water as that flows, in a house with no hot-water tank"
    )


class TankSheet(Settings):
    """The ratings of a buffer tank or a hot-water tank."""

    heat_capacity_kwh_per_k: float = setting(..., "Heat capacity of all the tank's water", gt=0)
    loss_kw_per_k: float = setting(0.002, "Standing loss per kelvin of water over the room", ge=0)
    room_c: float = setting(15.0, "Temperature of the air around the tank")
    max_c: float = setting(75.0, "Highest temperature to which the tank may be charged")
    exchanger_kw_per_k: float = setting(1.0, "Conductance of the tank's heat exchanger", gt=0)
    exchanger_height_share: float = setting(
        0.0, "Height of the foot of the tank's coil, as a share of the tank's height", ge=0, le=1
    )
    is_layered: bool = setting(False, "Whether the tank's top stays hot while water is drawn")
    tap_c: float = setting(40.0, "Temperature of the hot water wanted at the tap")
    cold_c: float = setting(10.0, "Temperature of the mains water")

    @property
    def volume_l(self) -> float:
        """The volume of water that has the tank's heat capacity."""
        return self.heat_capacity_kwh_per_k / WATER_KWH_PER_L_K
