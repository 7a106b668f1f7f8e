"""A heat pump in the plan: one compressor, whose time its duties share."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from cosim import Context, Floats
from cosim.house.datasheets import HeatPumpSheet, PerformanceMap
from cosim.planning import Forecaster, Rows, Variables

from ..common.performance import (
    DEFAULT_SOURCE_C,
    at_supply,
    hottest_tank_c,
    source_signal,
    tank_supply_c,
)
from .builder import PlanBuilder, Values
from .emitter import Emitter, curve_flow_c
from .forecast import Table

# Heat for the building comes in two tiers, the second dearer as its water is hotter. These shares
# of the capacity are our assumptions.
USUAL_LOAD = 0.4  # at which the first tier's COP is read
_FIRST_TIER = 0.5
_HIGH_LOAD = 0.9  # at which the mean COP of both tiers is read
_LEAST_MARKUP = 1.01  # of the second tier's electricity over the first's, so that it comes second

_DATASHEET_LOAD = 0.6  # at which a datasheet's `approach_k` holds
_LEAST_CAPACITY_KW = 1e-3  # these two avoid a division by zero outside the operating limits
_LEAST_COP = 0.5


class Compressor:
    """Capacity and electricity per kWh of heat, by source temperature."""

    def __init__(
        self,
        name: str,
        water_c: Callable[[float], float] | None,
        emitter: Emitter,
        forecaster: Forecaster,
        context: Context,
    ) -> None:
        self.name = name
        self.sheet = sheet = context.datasheet(name, HeatPumpSheet)
        self.by_demand = context.has(f"{name}.demand_kw")
        self.hottest_tank_c = hottest_tank_c(sheet) if self.by_demand else None
        self.source = source_signal(sheet)
        is_air = sheet.source == "air"
        forecaster.request(self.source, "weather", "temperature" if is_air else "none")
        self.emitter = emitter
        self.drop_k_per_kw = sheet.approach_k / (_DATASHEET_LOAD * sheet.capacity_kw)
        self._water_c = water_c
        self._curves = cache(self._curves_at)

    def supply_c(self, load: float) -> float:
        """The supply to the building at a share of the rated heat, negative for cooling."""
        sheet = self.sheet
        if load > 0 and sheet.space_supply_c:
            return sheet.space_supply_c
        assert self._water_c
        if sheet.sink == "air":
            return self._water_c(0.0)
        if load < 0 and self.emitter.cooling_supply_c:
            return self.emitter.cooling_supply_c
        return self._water_c(load * sheet.capacity_kw) + sheet.approach_k * load / _DATASHEET_LOAD

    def for_building(self, forecast: Table, cools: bool, low_c: int, high_c: int) -> list[Floats]:
        """The share of the time for a kW; then for two tiers, the most kW and the electricity."""
        capacity_kw, high = self._at(forecast, cools, high_c)
        _, low = self._at(forecast, cools, low_c)
        marginal = (_HIGH_LOAD * high - _FIRST_TIER * low) / (_HIGH_LOAD - _FIRST_TIER)
        return [
            1 / np.maximum(capacity_kw, _LEAST_CAPACITY_KW),
            capacity_kw * _FIRST_TIER,
            low,
            capacity_kw * (1 - _FIRST_TIER),
            np.maximum(marginal, _LEAST_MARKUP * low),
        ]

    def on_curve(self, forecast: Table, *points: tuple[float, ...]) -> list[Floats]:
        """As `for_tank`, for the building at the flow temperature of a heating curve's points."""
        supplies_c = self.sheet.heating.supply_c
        flow_c = curve_flow_c(forecast.columns, forecast.shape, points)
        at_flow = np.zeros((2, *forecast.shape))
        reached = np.zeros_like(at_flow)
        for supply_c, column in zip(supplies_c, np.eye(len(supplies_c)), strict=True):
            # Where it cannot reach a supply, it gives the hottest that it can.
            here = np.array(self._at(forecast, False, supply_c))
            reached = np.where((here[0] > 0.0) | (reached[0] == 0.0), here, reached)
            at_flow += np.interp(flow_c, supplies_c, column) * reached
        capacity_kw, electricity = at_flow
        return [1 / np.maximum(capacity_kw, _LEAST_CAPACITY_KW), capacity_kw, electricity]

    def for_tank(self, forecast: Table, supply_c: int) -> list[Floats]:
        """The share of the time for a kW, the most kW, and the electricity for a kW."""
        capacity_kw, electricity = self._at(forecast, False, supply_c)
        return [1 / np.maximum(capacity_kw, _LEAST_CAPACITY_KW), capacity_kw, electricity]

    def _at(self, forecast: Table, cooling: bool, supply_c: float) -> tuple[Floats, Floats]:
        source_c = forecast.columns.get(self.source, np.full(forecast.shape, DEFAULT_SOURCE_C))
        sources_c, capacity_kw, electricity = self._curves(cooling, supply_c)
        return (
            np.interp(source_c, sources_c, capacity_kw),
            np.interp(source_c, sources_c, electricity),
        )

    def _curves_at(self, cooling: bool, supply_c: float) -> Floats:
        table: PerformanceMap = (self.sheet.cooling if cooling else None) or self.sheet.heating
        capacity_kw, cop = at_supply(table, supply_c)
        if not self.by_demand:
            capacity_kw = [self.sheet.capacity_kw] * len(cop)  # as the building was identified
        return np.array([table.source_c, capacity_kw, 1 / np.maximum(cop, _LEAST_COP)])


class _Tier(NamedTuple):
    heat_kw: Variables
    time: Floats  # the share of the compressor's time for a kW of it
    electricity: Floats  # for a kW of it


class Duties:
    """The compressor in one plan."""

    def __init__(self, pump: Compressor, builder: PlanBuilder) -> None:
        self._pump = pump
        self._builder = builder
        self._count = 0
        self._tiers: list[_Tier] = []
        builder.show_values(f"{pump.name}.electric_kw", self._electric_kw)

    def serve_building(self, rows: Rows, cools: bool) -> list[Variables]:
        """Heating or cooling, never both in one plan. Returns the parts of its heat.

        With no heating curve there are two tiers, of rising cost.
        """
        pump = self._pump
        forecast = self._builder.forecast
        sign = -1.0 if cools else 1.0
        self._count += 1
        if not cools and pump.sheet.sink == "water" and (points := pump.emitter.points()):
            time, most_kw, electricity = forecast.cached(pump.on_curve, *points)
            tiers = [self._add(time, most_kw, electricity, rows, -sign)]
        else:
            low_c = round(pump.supply_c(USUAL_LOAD * sign))
            high_c = round(pump.supply_c(_HIGH_LOAD * sign))
            rates = forecast.cached(pump.for_building, cools, low_c, high_c)
            tiers = [self._add(rates[0], rates[n], rates[n + 1], rows, -sign) for n in (1, 3)]
        self._builder.show(f"{pump.name}.{'cooling' if cools else 'space'}_kw", *tiers)
        return tiers

    def charge(self, tank: str, rows: Rows, water_c: float) -> float | None:
        """Let it heat a tank whose water is about `water_c`. Returns the best COP of the plan."""
        pump = self._pump
        builder = self._builder
        if pump.hottest_tank_c is None:
            return None
        supply_c = tank_supply_c(pump.sheet, water_c, has_coil=tank == "hot_water")
        rates = builder.forecast.cached(pump.for_tank, round(supply_c))
        electricity: Floats = rates[2]
        self._count += 1
        heat = self._add(rates[0], rates[1], electricity, rows, builder.spacing.minus_hours)
        builder.show(f"{pump.name}.{tank}_kw", heat)
        return 1 / float(electricity[electricity.argmin()])

    def share_time(self) -> None:
        """After the last duty. A single one is held to the capacity by its own bounds."""
        if self._count > 1:
            problem = self._builder.problem
            self._builder.part("compressor")
            rows = problem.rows(0.0, 1.0)
            for tier in self._tiers:
                problem.add(rows, tier.heat_kw, tier.time)

    def _add(
        self, time: Floats, most_kw: Floats, electricity: Floats, rows: Rows, coefficient: Values
    ) -> Variables:
        builder = self._builder
        heat_kw = builder.problem.variables(0.0, most_kw, builder.later)
        builder.problem.add(rows, heat_kw, coefficient)
        builder.draw(heat_kw, electricity)
        self._tiers.append(_Tier(heat_kw, time, electricity))
        return heat_kw

    def _electric_kw(self) -> Floats:
        problem = self._builder.problem
        each_kw = [problem[tier.heat_kw] * tier.electricity for tier in self._tiers]
        return sum(each_kw[1:], each_kw[0]) if each_kw else np.zeros(problem.slots)
