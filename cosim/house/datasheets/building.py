"""The datasheet of a building."""

import math
from typing import Literal

from cosim.settings import Settings, setting


class BuildingSheet(Settings):
    """The ratings of a building and its emitter."""

    floor_area_m2: float = setting(150.0, "Heated floor area", gt=0)
    heat_loss_kw_per_k: float = setting(
        0.15, "Steady heat loss per kelvin of indoor air over outdoor air", gt=0
    )
    heat_capacity_kwh_per_k: float = setting(
        8.0, "Heat capacity of the mass that follows a daily temperature swing", gt=0
    )
    emitter_kw_per_k: float = setting(
        0.5, "Heat from the emitter per kelvin of its mean water over the room air", gt=0
    )
    emitter_lag_h: float = setting(
        0.5, "Time constant with which heat passes from the emitter's water to the room", ge=0
    )
    medium: Literal["water", "air"] | None = setting(
        None, "Medium that brings the building its heat, if that is known"
    )
    max_heating_kw: float = setting(10.0, "Most heat that the emitter gives steadily", ge=0)
    max_cooling_kw: float = setting(
        0.0, "Most heat that the emitter removes steadily; 0 if it cannot cool", ge=0
    )
    cooling_water_c: float = setting(
        10.0, "Mean temperature of the emitter's water at max_cooling_kw"
    )
    cooling_supply_c: float | None = setting(
        None, "Supply temperature that the emitter needs in cooling, if that is fixed"
    )
    emitter_kw: float | None = setting(None, "Emitter's rated heat into rooms at 20 °C, if known")
    emitter_water_c: float | None = setting(
        None, "Mean temperature of the emitter's water at its rated heat, if known"
    )
    emitter_exponent: float = setting(
        1.0, "Power of the water's excess over the room with which the emitter's heat grows", ge=1
    )
    is_emitter_stated: bool = setting(
        True, "Whether the emitter's size was stated, and not chosen to suit the building"
    )
    heat_loss_w_k: float | None = setting(
        None, "Heat loss coefficient of the fabric and the air changes, if known"
    )
    design_outdoor_c: float | None = setting(
        None, "Outdoor temperature of the design heat load, if known"
    )
    design_heat_load_kw: float | None = setting(
        None, "Heat that holds the rooms at 20 °C in design weather with no gains, if known"
    )

    def water_excess_k(self, heat_kw: float) -> float:
        """Find how far the emitter's mean water is over the room while it gives so much.

        Args:
            heat_kw: The steady heat; negative for cooling.

        Returns:
            The excess in kelvins, which is negative in cooling.
        """
        linear_k = heat_kw / self.emitter_kw_per_k
        if not self.emitter_kw or heat_kw <= 0.0:
            return linear_k
        return linear_k * math.pow(heat_kw / self.emitter_kw, 1 / self.emitter_exponent - 1)

    def steady_heat_kw(self, excess_k: float) -> float:
        """Find the heat that the emitter gives steadily: the inverse of `water_excess_k`.

        Args:
            excess_k: How far its mean water is over the room.

        Returns:
            The heat in kW, which is negative in cooling.
        """
        linear_kw = self.emitter_kw_per_k * excess_k
        if not self.emitter_kw or excess_k <= 0.0:
            return linear_kw
        return linear_kw * math.pow(linear_kw / self.emitter_kw, self.emitter_exponent - 1)
