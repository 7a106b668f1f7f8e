"""The heat pump in the plan: one compressor, whose time its duties share."""

from collections.abc import Callable
from functools import cache

import numpy as np

from cosim.house.datasheets import HeatPumpSheet, PerformanceMap
from cosim.house.performance import at_supply, hottest_tank_c, source_signal
from cosim.kernel.context import Context
from cosim.plain import Floats
from cosim.planning.builder import ProblemBuilder
from cosim.planning.forecast import Forecaster, Table
from cosim.planning.problem import Values

_KNEE = 0.5  # of the capacity: heat for the building is dearer above it, as the water is hotter


class Compressor:
    """Capacity and electricity per kWh of heat, by source temperature."""

    def __init__(
        self,
        name: str,
        water_c: Callable[[float], float] | None,
        forecaster: Forecaster,
        context: Context,
    ) -> None:
        self.name = name
        self.sheet = sheet = context.datasheet(name, HeatPumpSheet)
        self.by_demand = context.has(f"{name}.demand_kw")
        self.hottest_tank_c = hottest_tank_c(sheet) if self.by_demand else None
        self.source = source_signal(sheet)
        forecaster.want(self.source, "weather", "temperature" if sheet.source == "air" else "none")
        self._water_c = water_c
        self._curves = cache(self._curves_at)

    def supply_c(self, share: float) -> float:
        """To the building at a share of the rated heat, which is negative for cooling."""
        sheet = self.sheet
        if share > 0 and sheet.space_supply_c:
            return sheet.space_supply_c
        assert self._water_c
        if sheet.sink == "air":
            return self._water_c(0.0)
        return self._water_c(share * sheet.capacity_kw) + sheet.approach_k * share / 0.6

    def for_building(self, forecast: Table, cools: bool, low_c: int, high_c: int) -> list[Floats]:
        """The share of the time for a kW; then for two steps, the most kW and the electricity."""
        capacity_kw, high = self._at(forecast, cools, high_c)
        _, low = self._at(forecast, cools, low_c)
        marginal = np.maximum((0.9 * high - _KNEE * low) / (0.9 - _KNEE), 1.01 * low)
        steps = capacity_kw * _KNEE, low, capacity_kw * (1 - _KNEE), marginal
        return [1 / np.maximum(capacity_kw, 1e-3), *steps]

    def for_tank(self, forecast: Table, supply_c: int) -> list[Floats]:
        """The same, in one step."""
        capacity_kw, share = self._at(forecast, False, supply_c)
        return [1 / np.maximum(capacity_kw, 1e-3), capacity_kw, share]

    def _at(self, forecast: Table, cooling: bool, supply_c: int) -> tuple[Floats, Floats]:
        source_c = forecast.columns.get(self.source, np.full(forecast.shape, 7.0))
        sources_c, capacity_kw, share = self._curves(cooling, supply_c)
        return np.interp(source_c, sources_c, capacity_kw), np.interp(source_c, sources_c, share)

    def _curves_at(self, cooling: bool, supply_c: int) -> Floats:
        table: PerformanceMap = (self.sheet.cooling if cooling else None) or self.sheet.heating
        capacity_kw, cop = at_supply(table, supply_c)
        if not self.by_demand:
            capacity_kw = [self.sheet.capacity_kw] * len(cop)  # as the building was identified
        return np.array([table.source_c, capacity_kw, 1 / np.maximum(cop, 0.5)])


class Duties:
    """The compressor in one plan."""

    def __init__(self, pump: Compressor, builder: ProblemBuilder) -> None:
        self._pump, self._builder = pump, builder
        self._count = 0
        self._steps: list[tuple[int, Floats, Floats]] = []  # heat; a kW's time and electricity
        builder.planned[f"{pump.name}.electric_kw"] = self._electric_kw

    def serve_building(self, rows: int, cools: bool) -> None:
        """Heating or cooling, never both in one plan, in two steps of rising cost."""
        pump, sign = self._pump, -1.0 if cools else 1.0
        low_c, high_c = round(pump.supply_c(0.4 * sign)), round(pump.supply_c(0.9 * sign))
        rates = self._builder.forecast.derive(pump.for_building, cools, low_c, high_c)
        self._count += 1
        steps = [self._add(rates[0], rates[n], rates[n + 1], rows, -sign) for n in (1, 3)]
        self._builder.show(f"{pump.name}.{'cooling' if cools else 'space'}_kw", *steps)

    def charge(self, tank: str, rows: int, water_c: float) -> float | None:
        """Let it heat a tank whose water is about `water_c`. Returns the best COP of the plan."""
        pump, builder = self._pump, self._builder
        if pump.hottest_tank_c is None:
            return None
        supply_c = pump.sheet.tank_supply_c or water_c + pump.sheet.approach_k
        rates = builder.forecast.derive(pump.for_tank, round(supply_c))
        self._count += 1
        heat = self._add(rates[0], rates[1], share := rates[2], rows, builder.spacing.times(-1.0))
        builder.show(f"{pump.name}.{tank}_kw", heat)
        return 1 / float(share.item(share.argmin()))

    def share_time(self) -> None:
        """After the last duty. A single one is held to the capacity by its own bounds."""
        if self._count > 1:
            problem = self._builder.problem
            problem.part("compressor")
            rows = problem.rows(0.0, 1.0)
            for heat, time, _ in self._steps:
                problem.add(rows, heat, time)

    def _add(self, time: Floats, most_kw: Floats, share: Floats, rows: int, weight: Values) -> int:
        builder = self._builder
        heat = builder.problem.variables(0.0, most_kw, builder.spacing.later)
        builder.problem.add(rows, heat, weight)
        builder.draw(heat, share)
        self._steps.append((heat, time, share))
        return heat

    def _electric_kw(self) -> Floats:
        problem = self._builder.problem
        duties_kw = [problem[heat] * share for heat, _, share in self._steps]
        return sum(duties_kw[1:], duties_kw[0]) if duties_kw else np.zeros(problem.slots)
