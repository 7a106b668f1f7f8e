"""The heat pump in the plan: one compressor, whose time its duties share."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from cosim.house.datasheets import HeatPumpSheet, PerformanceMap
from cosim.house.performance import at_supply, hottest_tank_c, source_signal
from cosim.kernel.context import Context
from cosim.plain import Floats

from .draft import Draft
from .forecast import Forecaster
from .problem import Values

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
        self.curves = cache(self._curves)

    def supply_c(self, share: float) -> float:
        """To the building at a share of the rated heat, which is negative for cooling."""
        sheet = self.sheet
        if share > 0 and sheet.space_supply_c:
            return sheet.space_supply_c
        assert self._water_c
        if sheet.sink == "air":
            return self._water_c(0.0)
        return self._water_c(share * sheet.capacity_kw) + sheet.approach_k * share / 0.6

    def _curves(self, cooling: bool, supply_c: float) -> tuple[Floats, NDArray[np.complex128]]:
        """Capacity and electricity per kWh as one complex number, to be interpolated at once."""
        table: PerformanceMap = (self.sheet.cooling if cooling else None) or self.sheet.heating
        capacity_kw, cop = at_supply(table, supply_c)
        if not self.by_demand:
            capacity_kw = [self.sheet.capacity_kw] * len(cop)  # as the building was identified
        return np.array(table.source_c), np.array(capacity_kw) + 1j / np.maximum(cop, 0.5)


class Duties:
    """The compressor in one plan."""

    def __init__(self, pump: Compressor, draft: Draft) -> None:
        self._pump, self._draft = pump, draft
        known_c = draft.forecast.get(pump.source)
        self._source_c = np.full(draft.problem.slots, 7.0) if known_c is None else known_c
        self._time = draft.problem.rows(0.0, 1.0)
        self._electric: list[tuple[int, Floats]] = []
        draft.planned[f"{pump.name}.electric_kw"] = lambda: sum(
            (draft.problem[heat] * share for heat, share in self._electric),
            np.zeros(len(self._source_c)),
        )

    def serve_building(self, rows: int, cools: bool) -> None:
        """Heating or cooling, never both in one plan, in two steps of rising cost."""
        sign = -1.0 if cools else 1.0
        capacity_kw, high = self._at(cools, self._pump.supply_c(0.9 * sign))
        _, low = self._at(cools, self._pump.supply_c(0.4 * sign))
        marginal = np.maximum((0.9 * high - _KNEE * low) / (0.9 - _KNEE), 1.01 * low)
        steps = [
            self._add(capacity_kw, capacity_kw * part, share, rows, -sign)
            for part, share in ((_KNEE, low), (1 - _KNEE, marginal))
        ]
        self._draft.show(f"{self._pump.name}.{'cooling' if cools else 'space'}_kw", *steps)

    def charge(self, tank: str, rows: int, water_c: float) -> float | None:
        """Let it heat a tank whose water is about `water_c`. Returns the best COP of the plan."""
        pump = self._pump
        if pump.hottest_tank_c is None:
            return None
        capacity_kw, share = self._at(
            False, pump.sheet.tank_supply_c or water_c + pump.sheet.approach_k
        )
        heat = self._add(capacity_kw, capacity_kw, share, rows, self._draft.spacing.times(-1.0))
        self._draft.show(f"{pump.name}.{tank}_kw", heat)
        return 1 / share.item(share.argmin())

    def _at(self, cooling: bool, supply_c: float) -> tuple[Floats, Floats]:
        both = np.interp(self._source_c, *self._pump.curves(cooling, round(supply_c)))
        return both.real, both.imag

    def _add(
        self, capacity_kw: Floats, most_kw: Floats, share: Floats, rows: int, weight: Values
    ) -> int:
        draft = self._draft
        heat = draft.problem.variables(0.0, most_kw, draft.later)
        draft.problem.add(self._time, heat, 1 / np.maximum(capacity_kw, 1e-3))
        draft.problem.add(rows, heat, weight)
        draft.draw(heat, share)
        self._electric.append((heat, share))
        return heat
