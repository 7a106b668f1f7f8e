"""A boiler or an electric heater in the plan: one capacity, which its duties share."""

import numpy as np

from cosim import Context, Floats
from cosim.house.datasheets import HeaterSheet
from cosim.planning import Prices, Variables

from .builder import PlanBuilder, Values
from .horizon import Spacing

_TIE_BREAKS = 10  # so that the heater comes later than the heat pump: our assumption


def _tie_break(spacing: Spacing) -> Floats:
    return spacing.later * _TIE_BREAKS


class Heater:
    """What its heat costs, and how much of it there is."""

    def __init__(self, name: str, context: Context) -> None:
        self.name = name
        self.sheet = context.datasheet(name, HeaterSheet)
        self._is_electric = self.sheet.fuel == "electricity"
        self._returns_c = [return_c for return_c, _ in self.sheet.efficiency_by_return]
        self._efficiencies = [efficiency for _, efficiency in self.sheet.efficiency_by_return]

    def efficiency(self, water_c: Values) -> Values:
        """While it heats water of this temperature."""
        if not self.sheet.efficiency_by_return:
            return self.sheet.efficiency
        efficiency: Values = np.interp(water_c, self._returns_c, self._efficiencies)
        return efficiency

    def fuel_weight(self, prices: Prices) -> float:
        """Of a kWh of fuel. Electricity is paid for on the electric bus instead."""
        if self._is_electric:
            return 0.0
        money = self.sheet.fuel_price_per_kwh * prices.per_money
        return money + self.sheet.fuel_co2_kg_per_kwh * prices.per_kg

    def serve_tap(self, builder: PlanBuilder, demand_kw: Floats) -> Floats:
        """Water that is heated on demand needs no plan. Returns the capacity that it leaves."""
        tap_kw = np.minimum(demand_kw, self.sheet.capacity_kw)
        if self._is_electric:
            builder.draw_fixed(tap_kw / self.sheet.efficiency)
        return self.sheet.capacity_kw - tap_kw

    def add_duty(
        self, builder: PlanBuilder, duty: str, water_c: Values, most_kw: Values
    ) -> Variables:
        """Its heat for `space` or `hot_water`, with the fuel or the electricity for that."""
        efficiency = self.efficiency(water_c)
        cost = builder.spacing.cached(_tie_break)
        if not self._is_electric:
            cost = cost + self.fuel_weight(builder.prices) / efficiency * builder.hours
        heat_kw = builder.problem.variables(0.0, most_kw, cost)
        if self._is_electric:
            builder.draw(heat_kw, 1 / efficiency)
        builder.show(f"{self.name}.{duty}_kw", heat_kw)
        return heat_kw
