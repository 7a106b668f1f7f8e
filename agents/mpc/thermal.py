"""The block of the heat pump, the heater, the tanks and what they serve."""

from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from cosim import Context, Floats
from cosim.house.datasheets import CollectorSheet, HeaterSheet, TankSheet
from cosim.house.sun import irradiance_w_m2
from cosim.planning import Forecaster, Level, Prices, Rows, Variables

from ..common.devices import first_named
from .builder import PlanBuilder, Values
from .compressor import USUAL_LOAD, Compressor, Duties
from .forecast import Columns
from .horizon import Spacing
from .parameters import SupervisorParameters

HOT_WATER_DEMAND = "occupants.hot_water_kw"
_SOLAR_HEAT = "collector.available_kw"

# These weights, margins and shares are our assumptions.
_COLD_WATER_PENALTY = 0.6  # per kWh and hour under the reserve: two hours of it pay for a heater
_LEAST_PENALTY_H = 0.5  # a shorter slot is charged for as if it were this long
_HOT_WATER_RESERVE_K = 1.0  # the tank's mean is kept this far over the tap's need
_BUFFER_USABLE_K = 1.0  # the buffer's water is of use from this far over the emitter's
_LEAST_BUFFER_SPAN_K = 2.0  # between its lowest and highest temperature, for its exchanger's power
_UNDER_MAX_K = 1.0  # a tank is planned to stay this far under the hottest that it allows
_STORED_HEAT_VALUE = 0.8  # of the cheapest way to replace it: some is lost
_BUFFER_USE = 0.6  # the share of what is left in the buffer that will be needed in time
_HEATER_TIE_BREAKS = 10  # so that the heater comes later than the heat pump
_COLLECTOR_FLUID_C = 50.0
_COLLECTOR_ANGLE_MODIFIER = 0.9  # the mean over a day


@dataclass(frozen=True)
class Sink:
    """The rows to which heat for the building is added, and what it may be given."""

    rows: Rows
    heats: bool
    cools: bool
    takes_heat: bool = True  # from a heater or a buffer; not so an FMU with its own heat pump


class Load(Protocol):
    """A building, or a measured heat demand."""

    def water_c(self, heat_kw: float) -> float:
        """The water in the emitter, while it gives so much (negative when cooling)."""

    def add_to(self, builder: PlanBuilder) -> Sink | None:
        """Add its need for heat or cooling. None if it has none in this plan."""


def _collectors_kw(sheets: list[CollectorSheet], weather: Columns) -> Floats:
    total_kw = np.zeros_like(weather["weather.air_temperature_c"])
    for sheet in sheets:
        sun_w_m2 = irradiance_w_m2(weather, sheet.plane.tilt_deg, sheet.plane.azimuth_deg)
        gained_w_m2 = _COLLECTOR_ANGLE_MODIFIER * sheet.optical_efficiency * sun_w_m2
        lost_w_m2 = sheet.loss_w_m2k * (_COLLECTOR_FLUID_C - weather["weather.air_temperature_c"])
        total_kw += sheet.plane.size * np.maximum(gained_w_m2 - lost_w_m2, 0.0) / 1000
    return total_kw


class _Tank:
    def __init__(self, name: str, highest_c: float, context: Context) -> None:
        self.name = name
        self.sheet = context.datasheet(name, TankSheet)
        self.mean = context.signal(f"{name}.temperature_c")
        self.highest_c = min(highest_c, self.sheet.max_c - _UNDER_MAX_K)

    def add(
        self, builder: PlanBuilder, lowest_c: float, penalty: Values | None, drawn_kw: Values
    ) -> tuple[Rows, Level]:
        """Rows of its content in kWh over `lowest_c`. With no `penalty`, it starts no lower."""
        problem = builder.problem
        kwh_per_k = self.sheet.heat_capacity_kwh_per_k
        start_kwh = kwh_per_k * (self.mean.value - lowest_c)
        most_kwh = max(kwh_per_k * (self.highest_c - lowest_c), start_kwh, 0.0)
        level = problem.level(0.0, most_kwh, penalty)
        kept, lost_kwh = builder.spacing.cached(self._losses, lowest_c)
        if penalty is None:
            rows = problem.store(level, max(start_kwh, 0.0), kept)
            base_c = min(lowest_c, self.mean.value)
        else:
            rows = problem.store(level, start_kwh, kept, -(lost_kwh + drawn_kw * builder.hours))
            base_c = lowest_c
        builder.show_values(
            f"{self.name}.temperature_c", lambda: base_c + problem[level] / kwh_per_k
        )
        return rows, level

    def _losses(self, spacing: Spacing, lowest_c: float) -> tuple[Floats, Floats]:
        """The share of its content that it keeps, and the kWh that it loses at `lowest_c`."""
        sheet = self.sheet
        kept = np.exp(-sheet.loss_kw_per_k / sheet.heat_capacity_kwh_per_k * spacing.hours)
        return kept, (1 - kept) * sheet.heat_capacity_kwh_per_k * max(lowest_c - sheet.room_c, 0.0)


def _fuel_weight(sheet: HeaterSheet, prices: Prices) -> float:
    """Of a kWh of heat. Electricity is paid for on the electric bus instead."""
    if sheet.fuel == "electricity":
        return 0.0
    weight = sheet.fuel_price_per_kwh * prices.per_money + sheet.fuel_co2_kg_per_kwh * prices.per_kg
    return weight / sheet.efficiency


def _heater_cost(spacing: Spacing, weight: float) -> Floats:
    return weight * spacing.hours + spacing.later * _HEATER_TIE_BREAKS


def _cold_water_penalty(spacing: Spacing, dearest: float) -> Floats:
    return _COLD_WATER_PENALTY * dearest * np.maximum(spacing.hours, _LEAST_PENALTY_H)


class ThermalBlock:
    """All that heats or cools, as one block, since its devices share the compressor."""

    def __init__(
        self,
        load: Load | None,
        parameters: SupervisorParameters,
        forecaster: Forecaster,
        context: Context,
    ) -> None:
        self._load = load
        self._pump = None
        if pump := first_named("heat_pump", context):
            self._pump = Compressor(pump, load.water_c if load else None, forecaster, context)
        self._heater_name = heater = first_named("heater", context)
        self._heater = context.datasheet(heater, HeaterSheet) if heater else None
        self._hot_water = self._tank("hot_water", parameters.hot_water_max_c, context)
        self._buffer = self._tank("buffer", parameters.buffer_max_c, context) if load else None
        sheets = [context.datasheet(name, CollectorSheet) for name in context.named("collector")]
        if sheets and self._hot_water:
            forecaster.request(_SOLAR_HEAT, "weather", "sun", partial(_collectors_kw, sheets))

    def _tank(self, role: str, highest_c: float, context: Context) -> _Tank | None:
        if self._pump and self._pump.hottest_tank_c:
            highest_c = min(highest_c, self._pump.hottest_tank_c)
        name = first_named(role, context)
        return _Tank(name, highest_c, context) if name else None

    def add_to(self, builder: PlanBuilder) -> None:
        """Only what this plan can use is added, since the solver's time goes with the size."""
        duties = Duties(self._pump, builder) if self._pump else None
        builder.part("building")
        sink = self._load.add_to(builder) if self._load else None
        if sink and duties and (sink.heats or sink.cools):
            duties.serve_building(sink.rows, sink.cools)
        builder.part("hot water")
        heater_uses = []
        if self._hot_water:
            rows = self._add_hot_water(builder, self._hot_water, duties)
            heater_uses += self._add_heater(builder, "hot_water", rows, builder.spacing.minus_hours)
        if sink and sink.heats and sink.takes_heat:
            builder.part("heating")
            heater_uses += self._add_heater(builder, "space", sink.rows, -1.0)
            if self._buffer:
                self._add_buffer(builder, self._buffer, sink, duties)
        if self._heater and len(heater_uses) > 1:
            shared = builder.problem.rows(0.0, self._heater.capacity_kw)
            for heat in heater_uses:
                builder.problem.add(shared, heat, 1.0)
        if duties:
            duties.share_time()

    def _add_heater(
        self, builder: PlanBuilder, use: str, rows: Rows, coefficient: Values
    ) -> list[Variables]:
        sheet = self._heater
        if sheet is None:
            return []
        cost = builder.spacing.cached(_heater_cost, _fuel_weight(sheet, builder.prices))
        heat = builder.problem.variables(0.0, sheet.capacity_kw, cost)
        builder.problem.add(rows, heat, coefficient)
        if sheet.fuel == "electricity":
            builder.draw(heat, 1 / sheet.efficiency)
        builder.show(f"{self._heater_name}.{use}_kw", heat)
        return [heat]

    def _add_buffer(
        self, builder: PlanBuilder, tank: _Tank, sink: Sink, duties: Duties | None
    ) -> None:
        assert self._load
        problem = builder.problem
        usual_kw = USUAL_LOAD * self._pump.sheet.capacity_kw if self._pump else 0.0
        lowest_c = self._load.water_c(usual_kw) + _BUFFER_USABLE_K
        rows, level = tank.add(builder, lowest_c, None, 0.0)
        span_k = max(tank.highest_c - lowest_c, _LEAST_BUFFER_SPAN_K)
        supply = problem.variables(0.0, tank.sheet.exchanger_kw_per_k * span_k / 2, builder.sooner)
        problem.add(rows, supply, builder.hours)
        problem.add(sink.rows, supply, -1.0)
        builder.show(f"{tank.name}.supply_kw", supply)
        if duties and (cop := duties.charge("buffer", rows, (lowest_c + tank.highest_c) / 2)):
            value = _BUFFER_USE * _STORED_HEAT_VALUE * builder.prices.low_buy / cop
            builder.value_at_end(level, value)

    def _add_hot_water(self, builder: PlanBuilder, tank: _Tank, duties: Duties | None) -> Rows:
        problem = builder.problem
        lowest_c = min(tank.sheet.tap_c + _HOT_WATER_RESERVE_K, tank.highest_c)
        dearest = max(_fuel_weight(self._heater, builder.prices), 1.0) if self._heater else 1.0
        penalty = builder.spacing.cached(_cold_water_penalty, dearest)
        rows, level = tank.add(builder, lowest_c, penalty, builder.forecast[HOT_WATER_DEMAND])
        if _SOLAR_HEAT in builder.forecast:
            solar = problem.variables(0.0, builder.forecast[_SOLAR_HEAT], -builder.sooner)
            problem.add(rows, solar, builder.spacing.minus_hours)
        if duties and (cop := duties.charge("hot_water", rows, (lowest_c + tank.highest_c) / 2)):
            builder.value_at_end(level, _STORED_HEAT_VALUE * builder.prices.low_buy / cop)
        builder.show_missed(f"{tank.name} reserve, kWh", lambda: -min(problem[level].tolist()))
        return rows
