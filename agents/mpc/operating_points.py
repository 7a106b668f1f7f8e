"""What a heat pump gives and takes while it runs steadily, for each of its duties."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cosim import Context, Floats
from cosim.house.datasheets import HeatPumpSheet, PerformanceMap
from cosim.planning import Forecaster

from ..common.performance import (
    CHARGING_K_PER_H,
    DATASHEET_LOAD,
    DEFAULT_SOURCE_C,
    FADE_K,
    hottest_tank_c,
    source_signal,
)
from .emitter import Emitter, curve_flow_c
from .forecast import Table

# These shares and rates are our assumptions.
_ROOM_LOADS = (0.45, 0.7)  # of the capacity, besides the least
_LEAST_LOAD = 0.1
_LEAST_TANK_LOAD = 0.5
_LEAST_HEAT_KW = 1e-3  # these two avoid a division by zero outside the operating limits
_LEAST_COP = 0.5

_Indices = NDArray[np.intp]


def _locate(axis: Floats, values: Floats) -> tuple[_Indices, _Indices, Floats]:
    """The indices on either side of each value, and the share of the way from one to the other."""
    place = np.interp(values, axis, np.arange(len(axis)))
    below = place.astype(int)
    return below, np.minimum(below + 1, len(axis) - 1), place - below


class _Map:
    """A datasheet's tables, read for arrays of temperatures."""

    def __init__(self, table: PerformanceMap) -> None:
        self._sources_c = np.array(table.source_c)
        self._supplies_c = np.array(table.supply_c)
        self._capacity_kw = np.array(table.capacity_kw)
        self._loads = np.array(table.loads or [DATASHEET_LOAD])
        self._cop = np.array(table.cop_by_load or [table.cop])
        reached_c = np.where(self._capacity_kw > 0.0, self._supplies_c, self._supplies_c[0])
        self._hottest_c = reached_c.max(axis=1)

    def hottest_c(self, source_c: Floats) -> Floats:
        """The hottest supply that it lists as in reach."""
        hottest_c: Floats = np.interp(source_c, self._sources_c, self._hottest_c)
        return hottest_c

    def capacity_kw(self, source_c: Floats, supply_c: Floats) -> Floats:
        return self._read(self._capacity_kw[None], 0, source_c, supply_c)

    def cop(self, source_c: Floats, supply_c: Floats, load: Floats) -> Floats:
        lower, higher, share = _locate(self._loads, load)
        low, high = (self._read(self._cop, layer, source_c, supply_c) for layer in (lower, higher))
        return np.maximum(low + share * (high - low), _LEAST_COP)

    def _read(
        self, layers: Floats, at: _Indices | int, source_c: Floats, supply_c: Floats
    ) -> Floats:
        top, bottom, down = _locate(self._sources_c, source_c)
        left, right, across = _locate(self._supplies_c, supply_c)
        upper = layers[at, top, left] * (1 - across) + layers[at, top, right] * across
        lower = layers[at, bottom, left] * (1 - across) + layers[at, bottom, right] * across
        values: Floats = upper + down * (lower - upper)
        return values


class OperatingPoints:
    """A heat pump's steady heat and electricity under a forecast.

    A point is two rows: its heat in kW, and the electricity for each kW of that.
    """

    def __init__(
        self, name: str, emitter: Emitter, forecaster: Forecaster, context: Context
    ) -> None:
        self.name = name
        self.sheet = sheet = context.datasheet(name, HeatPumpSheet)
        self.emitter = emitter
        self._by_demand = context.has(f"{name}.demand_kw")
        self.hottest_tank_c = hottest_tank_c(sheet) if self._by_demand else None
        self.drop_k_per_kw = sheet.approach_k / (DATASHEET_LOAD * sheet.capacity_kw)
        self._source = source_signal(sheet)
        forecaster.request(
            self._source, "weather", "temperature" if sheet.source == "air" else "none"
        )
        self._heating = _Map(sheet.heating)
        self._cooling = _Map(sheet.cooling or sheet.heating)
        least = max(sheet.min_modulation, _LEAST_LOAD)
        self._loads = sorted({least, 1.0, *(x for x in _ROOM_LOADS if x > least + _LEAST_LOAD)})

    def for_heating(
        self, forecast: Table, base_c: float, curve: tuple[tuple[float, ...], ...]
    ) -> list[Floats]:
        """The points at which it heats the building, by rising load.

        Args:
            forecast: The weather of some plans.
            base_c: The emitter's water while it gives no heat.
            curve: The points of the heating curve, if there is one.
        """
        sheet = self.sheet
        source_c = self._source_c(forecast)
        hottest_c = self._heating.hottest_c(source_c)

        def supply_c(heat_kw: Floats) -> Floats:
            if sheet.sink == "air":
                return np.full_like(heat_kw, base_c)
            if curve:
                needed_c = curve_flow_c(forecast.columns, forecast.shape, curve)
            elif sheet.space_supply_c:
                needed_c = np.full_like(heat_kw, sheet.space_supply_c)
            else:
                water_c = base_c + self.emitter.excess_k(heat_kw, forecast)
                needed_c = water_c + self.drop_k_per_kw * heat_kw
            return np.minimum(needed_c, hottest_c)

        return self._by_load(self._heating, source_c, supply_c, self.emitter.sheet.max_heating_kw)

    def for_cooling(self, forecast: Table, base_c: float) -> list[Floats]:
        """The points at which it cools the building, by rising load."""

        emitter = self.emitter.sheet

        def supply_c(cooling_kw: Floats) -> Floats:
            if self.sheet.sink == "air":
                return np.full_like(cooling_kw, base_c)
            if emitter.cooling_supply_c:
                return np.full_like(cooling_kw, emitter.cooling_supply_c)
            return base_c - cooling_kw * (1 / emitter.emitter_kw_per_k + self.drop_k_per_kw)

        source_c = self._source_c(forecast)
        return self._by_load(self._cooling, source_c, supply_c, emitter.max_cooling_kw)

    def for_tank(
        self, forecast: Table, water_c: float, kwh_per_k: float, has_coil: bool
    ) -> list[Floats]:
        """The point at which it charges a tank whose water is at `water_c`."""
        sheet = self.sheet
        source_c = self._source_c(forecast)
        load = max(CHARGING_K_PER_H * kwh_per_k / sheet.capacity_kw, _LEAST_TANK_LOAD)
        load = 1.0 if sheet.split_output else min(load, 1.0)
        rise_k = load * (sheet.approach_k / DATASHEET_LOAD + sheet.coil_k * has_coil)
        # Near its limit it slows down, and needs less of a rise.
        needed_c = max(min(water_c + rise_k, sheet.max_supply_c - FADE_K), water_c)
        supply_c = np.full_like(source_c, sheet.tank_supply_c or needed_c)
        heat_kw = load * self._heating.capacity_kw(source_c, supply_c)
        cop = self._heating.cop(source_c, supply_c, np.full_like(source_c, load))
        return [np.maximum(heat_kw, _LEAST_HEAT_KW), 1 / cop]

    def _by_load(
        self, table: _Map, source_c: Floats, supply_c: Callable[[Floats], Floats], most_kw: float
    ) -> list[Floats]:
        rated_kw = self.sheet.capacity_kw
        sources_c = np.array([source_c] * len(self._loads))
        loads = np.reshape(self._loads, (-1, *[1] * source_c.ndim))
        capacity_kw = np.full_like(sources_c, rated_kw)  # a `modulation` is a share of this
        # The supply follows from the heat, and the capacity from the supply.
        for _ in range(2 if self._by_demand else 0):
            heat_kw = np.minimum(loads * capacity_kw, most_kw)
            capacity_kw = table.capacity_kw(sources_c, supply_c(heat_kw))
        heat_kw = np.maximum(np.minimum(loads * capacity_kw, most_kw), _LEAST_HEAT_KW)
        cop = table.cop(sources_c, supply_c(heat_kw), heat_kw / np.maximum(capacity_kw, heat_kw))
        return [row for point in zip(heat_kw, 1 / cop, strict=True) for row in point]

    def _source_c(self, forecast: Table) -> Floats:
        return forecast.columns.get(self._source, np.full(forecast.shape, DEFAULT_SOURCE_C))
