"""The block of the heat pumps, the heaters, the tanks and what they serve."""

from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from cosim import Context, Floats
from cosim.house.datasheets import CollectorSheet, TankSheet
from cosim.house.messages import Plan
from cosim.house.sun import irradiance_w_m2
from cosim.planning import Forecaster, Level, Rows, Variables

from ..common.devices import first_named, hot_water_heat_pump, main_heater, space_heat_pump
from ..common.immersion import full_tank_c, immersion_heater
from .builder import PlanBuilder, Values
from .compressor import USUAL_LOAD, Compressor, Duties
from .emitter import Emitter, curve_flow_c
from .forecast import Columns
from .heater import Heater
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
_BOILER_DROP_K = 10.0  # of the emitter's mean water under a boiler's flow, at full output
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
    def __init__(
        self, name: str, highest_c: float, pump: Compressor | None, context: Context
    ) -> None:
        self.name = name
        self.sheet = context.datasheet(name, TankSheet)
        self.mean = context.signal(f"{name}.temperature_c")
        self.highest_c = min(highest_c, self.sheet.max_c - _UNDER_MAX_K)
        if pump and pump.hottest_tank_c:
            self.highest_c = min(self.highest_c, pump.hottest_tank_c)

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


def _cold_water_penalty(spacing: Spacing, dearest: float) -> Floats:
    return _COLD_WATER_PENALTY * dearest * np.maximum(spacing.hours, _LEAST_PENALTY_H)


def _limit_sum(builder: PlanBuilder, parts: list[Variables], most_kw: Values) -> None:
    rows = builder.problem.rows(0.0, most_kw)
    for heat_kw in parts:
        builder.problem.add(rows, heat_kw, 1.0)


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
        self.emitter = Emitter(forecaster, context)
        space_pump = space_heat_pump(context)
        tank = first_named("hot_water", context)
        water_pump = hot_water_heat_pump(context) if tank else None
        water_c = load.water_c if load else None
        pumps = {
            name: Compressor(name, water_c, self.emitter, forecaster, context)
            for name in (space_pump, water_pump)
            if name
        }
        self._pump = pumps[space_pump] if space_pump else None
        self._water_pump = pumps[water_pump] if water_pump else self._pump
        heaters = {name: Heater(name, context) for name in context.named("heater")}
        self._heater = heaters.get(main_heater(context) or "")
        immersion = heaters.get(immersion_heater(context) or "")
        self._immersion = None if immersion is self._heater else immersion  # beside a boiler
        on_demand = [h for h in (self._heater, *heaters.values()) if h and h.sheet.heats_on_demand]
        self._combi = on_demand[0] if on_demand and not tank else None
        self._hot_water = self._buffer = None
        if tank:
            highest_c = full_tank_c(parameters.hot_water_max_c, context)
            self._hot_water = _Tank(tank, highest_c, self._water_pump, context)
        if load and (buffer := first_named("buffer", context)):
            self._buffer = _Tank(buffer, parameters.buffer_max_c, self._pump, context)
        sheets = [context.datasheet(name, CollectorSheet) for name in context.named("collector")]
        if sheets and self._hot_water:
            forecaster.request(_SOLAR_HEAT, "weather", "sun", partial(_collectors_kw, sheets))

    def add_to(self, builder: PlanBuilder) -> None:
        """Only what this plan can use is added, since the solver's time goes with the size."""
        duties = water_duties = Duties(self._pump, builder) if self._pump else None
        if self._water_pump and self._water_pump is not self._pump:
            water_duties = Duties(self._water_pump, builder)
        builder.part("building")
        sink = self._load.add_to(builder) if self._load else None
        to_building = []
        if sink and duties and (sink.heats or sink.cools):
            to_building += duties.serve_building(sink.rows, sink.cools)
        builder.part("hot water")
        free_kw = self._serve_tap(builder)
        heater_duties = []
        if self._hot_water:
            rows = self._add_hot_water(builder, self._hot_water, water_duties)
            heater_duties += self._add_water_heaters(builder, self._hot_water, rows)
        if sink and sink.heats and sink.takes_heat:
            builder.part("heating")
            flow_c = self._flow_c(builder)
            if self._heater:
                heat_kw = self._add_space_heater(builder, self._heater, sink, flow_c, free_kw)
                heater_duties.append(heat_kw)
                to_building.append(heat_kw)
            if self._buffer:
                to_building.append(self._add_buffer(builder, self._buffer, sink, duties))
            if flow_c is not None:
                self._limit_to_emitter(builder, to_building, flow_c)
        if self._heater and len(heater_duties) > 1:
            _limit_sum(builder, heater_duties, free_kw)
        if duties:
            duties.share_time()

    def needs_backup(self, plan: Plan) -> bool:
        """Whether a plan has an electric heater help the heat pump with the rooms."""
        heater = self._heater
        if not (self._pump and heater and heater.sheet.fuel == "electricity"):
            return False
        return any(plan.row(f"{heater.name}.space_kw") or ())

    def _flow_c(self, builder: PlanBuilder) -> Floats | None:
        points = self.emitter.points()
        return curve_flow_c(builder.forecast, builder.hours.shape, points) if points else None

    def _serve_tap(self, builder: PlanBuilder) -> Values:
        """Returns the capacity that is left of the main heater."""
        if combi := self._combi:
            left_kw = combi.serve_tap(builder, builder.forecast[HOT_WATER_DEMAND])
            if combi is self._heater:
                return left_kw
        return self._heater.sheet.capacity_kw if self._heater else 0.0

    def _add_water_heaters(self, builder: PlanBuilder, tank: _Tank, rows: Rows) -> list[Variables]:
        """Returns the main heater's part, if there is one."""
        water_c = (tank.sheet.tap_c + tank.highest_c) / 2
        parts = [
            heater.add_duty(builder, "hot_water", water_c, heater.sheet.capacity_kw)
            for heater in (self._heater, self._immersion)
            if heater
        ]
        for heat_kw in parts:
            builder.problem.add(rows, heat_kw, builder.spacing.minus_hours)
        return parts[:1]

    def _add_space_heater(
        self,
        builder: PlanBuilder,
        heater: Heater,
        sink: Sink,
        flow_c: Floats | None,
        most_kw: Values,
    ) -> Variables:
        assert self._load
        usual_kw = USUAL_LOAD * min(heater.sheet.capacity_kw, self.emitter.max_heating_kw)
        water_c = self._load.water_c(usual_kw) if flow_c is None else flow_c
        heat_kw = heater.add_duty(builder, "space", water_c, most_kw)
        builder.problem.add(sink.rows, heat_kw, -1.0)
        return heat_kw

    def _limit_to_emitter(
        self, builder: PlanBuilder, parts: list[Variables], flow_c: Floats
    ) -> None:
        drop_k_per_kw = 0.0
        if self._pump:
            drop_k_per_kw = self._pump.drop_k_per_kw
        elif self._heater and self._heater.sheet.fuel != "electricity":
            drop_k_per_kw = _BOILER_DROP_K / (self._heater.sheet.capacity_kw or 1.0)
        most_kw = self.emitter.most_kw(builder.forecast, flow_c, drop_k_per_kw)
        if most_kw is not None:
            _limit_sum(builder, parts, most_kw)

    def _add_buffer(
        self, builder: PlanBuilder, tank: _Tank, sink: Sink, duties: Duties | None
    ) -> Variables:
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
        return supply

    def _add_hot_water(self, builder: PlanBuilder, tank: _Tank, duties: Duties | None) -> Rows:
        problem = builder.problem
        lowest_c = min(tank.sheet.tap_c + _HOT_WATER_RESERVE_K, tank.highest_c)
        dearest = 1.0
        if heater := self._heater:
            dearest = max(heater.fuel_weight(builder.prices) / heater.sheet.efficiency, dearest)
        penalty = builder.spacing.cached(_cold_water_penalty, dearest)
        rows, level = tank.add(builder, lowest_c, penalty, builder.forecast[HOT_WATER_DEMAND])
        if _SOLAR_HEAT in builder.forecast:
            solar = problem.variables(0.0, builder.forecast[_SOLAR_HEAT], -builder.sooner)
            problem.add(rows, solar, builder.spacing.minus_hours)
        if duties and (cop := duties.charge("hot_water", rows, (lowest_c + tank.highest_c) / 2)):
            builder.value_at_end(level, _STORED_HEAT_VALUE * builder.prices.low_buy / cop)
        builder.show_missed(f"{tank.name} reserve, kWh", lambda: -min(problem[level].tolist()))
        return rows
