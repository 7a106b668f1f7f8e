"""The block of the heat pump, the heater, the tanks and what they serve."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cosim.house.datasheets import CollectorSheet, HeaterSheet, TankSheet
from cosim.house.yields import collector_kw
from cosim.kernel.context import Context
from cosim.plain import Floats
from cosim.planning.builder import ProblemBuilder
from cosim.planning.forecast import Forecaster
from cosim.planning.horizon import Spacing
from cosim.planning.problem import Level, Values, largest

from .compressor import Compressor, Duties
from .parameters import SupervisorParameters

HOT_WATER_DEMAND = "occupants.hot_water_kw"
_SOLAR_HEAT = "collector.available_kw"
_COLD_WATER_PENALTY = 0.6  # per kWh and hour under the reserve: two hours of it pay for a heater
_HOT_WATER_RESERVE_K = 1.0  # the tank's mean is kept this far over the tap's need
_PRUDENCE = 0.8  # heat in store is valued under the cheapest way to replace it: some is lost


@dataclass(frozen=True)
class Sink:
    """The rows to which heat for the building is added, and what it may be given."""

    rows: int
    heats: bool
    cools: bool
    takes_heat: bool = True  # from a heater or a buffer; not so an FMU with its own heat pump


class Load(Protocol):
    """A building, or a measured heat demand."""

    def water_c(self, heat_kw: float) -> float:
        """In the emitter, while it gives so much (negative when cooling)."""

    def add_to(self, builder: ProblemBuilder) -> Sink | None: ...


class _Tank:
    def __init__(self, name: str, highest_c: float, context: Context) -> None:
        self.name = name
        self.sheet = context.datasheet(name, TankSheet)
        self.mean = context.signal(f"{name}.temperature_c")
        self.highest_c = min(highest_c, self.sheet.max_c - 1.0)

    def add(
        self, builder: ProblemBuilder, lowest_c: float, penalty: Values | None, drawn_kw: Values
    ) -> tuple[int, Level]:
        """Rows of its content in kWh over `lowest_c`. With no `penalty`, it starts no lower."""
        sheet, problem, hours = self.sheet, builder.problem, builder.horizon.hours
        size = sheet.heat_capacity_kwh_per_k
        start_kwh = size * (self.mean.value - lowest_c)
        level = problem.level(0.0, max(size * (self.highest_c - lowest_c), start_kwh, 0.0), penalty)
        kept, lost_kwh = builder.spacing.derive(self._losses, lowest_c)
        if penalty is None:
            rows = problem.store(level, max(start_kwh, 0.0), kept, 0.0)
        else:
            rows = problem.store(level, start_kwh, kept, -(lost_kwh + drawn_kw * hours))
        base_c = lowest_c if penalty is not None else min(lowest_c, self.mean.value)
        builder.planned[f"{self.name}.temperature_c"] = lambda: base_c + problem[level] / size
        return rows, level

    def _losses(self, spacing: Spacing, lowest_c: float) -> tuple[Floats, Floats]:
        """The share of its content that it keeps, and the kWh that it loses at `lowest_c`."""
        sheet, size = self.sheet, self.sheet.heat_capacity_kwh_per_k
        kept = np.exp(-sheet.loss_kw_per_k / size * spacing.hours)
        return kept, (1 - kept) * size * max(lowest_c - sheet.room_c, 0.0)


def _heater_cost(spacing: Spacing, price: float) -> Floats:
    return price * spacing.hours + spacing.later * 10


def _cold_water_penalty(spacing: Spacing, dearest: float) -> Floats:
    return _COLD_WATER_PENALTY * dearest * np.maximum(spacing.hours, 0.5)


class ThermalBlock:
    def __init__(
        self,
        load: Load | None,
        parameters: SupervisorParameters,
        forecaster: Forecaster,
        context: Context,
    ) -> None:
        self._load = load
        pumps, heaters = context.named("heat_pump"), context.named("heater")
        self._pump = (
            Compressor(pumps[0], load.water_c if load else None, forecaster, context)
            if pumps
            else None
        )
        self._heater = (heaters[0], context.datasheet(heaters[0], HeaterSheet)) if heaters else None
        self._hot_water = self._tank("hot_water", parameters.hot_water_max_c, context)
        self._buffer = self._tank("buffer", parameters.buffer_max_c, context) if load else None
        sheets = [context.datasheet(name, CollectorSheet) for name in context.named("collector")]
        if sheets and self._hot_water:
            forecaster.want(
                _SOLAR_HEAT,
                "weather",
                "sun",
                lambda w: np.sum([collector_kw(s, w) for s in sheets], axis=0),
            )

    def _tank(self, role: str, highest_c: float, context: Context) -> _Tank | None:
        if self._pump and self._pump.hottest_tank_c:
            highest_c = min(highest_c, self._pump.hottest_tank_c)
        return next((_Tank(name, highest_c, context) for name in context.named(role)), None)

    def add_to(self, builder: ProblemBuilder) -> None:
        """Only what this plan can use is added, since the solver's time goes with the size."""
        problem, duties = builder.problem, Duties(self._pump, builder) if self._pump else None
        problem.part("building")
        sink = self._load.add_to(builder) if self._load else None
        if sink and duties and (sink.heats or sink.cools):
            duties.serve_building(sink.rows, sink.cools)
        problem.part("hot water")
        heater_uses = []
        if self._hot_water:
            rows = self._add_hot_water(builder, self._hot_water, duties)
            heater_uses += self._add_heater(builder, "hot_water", rows, builder.spacing.times(-1.0))
        if sink and sink.heats and sink.takes_heat:
            problem.part("heating")
            heater_uses += self._add_heater(builder, "space", sink.rows, -1.0)
            if self._buffer:
                self._add_buffer(builder, self._buffer, sink, duties)
        if self._heater and len(heater_uses) > 1:
            shared = problem.rows(0.0, self._heater[1].capacity_kw)
            for heat in heater_uses:
                problem.add(shared, heat, 1.0)
        if duties:
            duties.share_time()

    def _add_heater(
        self, builder: ProblemBuilder, use: str, rows: int, weight: Values
    ) -> list[int]:
        if self._heater is None:
            return []
        name, sheet = self._heater
        electric = sheet.fuel == "electricity"
        price = 0.0 if electric else self._fuel_price(sheet, builder)
        cost = builder.spacing.derive(_heater_cost, price)
        heat = builder.problem.variables(0.0, sheet.capacity_kw, cost)
        builder.problem.add(rows, heat, weight)
        if electric:
            builder.draw(heat, 1 / sheet.efficiency)
        builder.show(f"{name}.{use}_kw", heat)
        return [heat]

    @staticmethod
    def _fuel_price(sheet: HeaterSheet, builder: ProblemBuilder) -> float:
        prices = builder.prices
        weight = (
            sheet.fuel_price_per_kwh * prices.per_money + sheet.fuel_co2_kg_per_kwh * prices.per_kg
        )
        return weight / sheet.efficiency

    def _add_buffer(
        self, builder: ProblemBuilder, tank: _Tank, sink: Sink, duties: Duties | None
    ) -> None:
        assert self._load
        problem, hours = builder.problem, builder.horizon.hours
        usual_kw = 0.4 * self._pump.sheet.capacity_kw if self._pump else 0.0
        lowest_c = self._load.water_c(usual_kw) + 1.0
        rows, level = tank.add(builder, lowest_c, None, 0.0)
        most_kw = tank.sheet.exchanger_kw_per_k * max(tank.highest_c - lowest_c, 2.0) / 2
        supply = problem.variables(0.0, most_kw, builder.spacing.sooner)
        problem.add(rows, supply, hours)
        problem.add(sink.rows, supply, -1.0)
        builder.show(f"{tank.name}.supply_kw", supply)
        if duties and (cop := duties.charge("buffer", rows, (lowest_c + tank.highest_c) / 2)):
            builder.value_at_end(level, 0.6 * _PRUDENCE * builder.prices.low_buy / cop)

    def _add_hot_water(self, builder: ProblemBuilder, tank: _Tank, duties: Duties | None) -> int:
        problem = builder.problem
        lowest_c = min(tank.sheet.tap_c + _HOT_WATER_RESERVE_K, tank.highest_c)
        drawn_kw: Floats = builder.forecast[HOT_WATER_DEMAND]
        dearest = 1.0
        if self._heater and self._heater[1].fuel != "electricity":
            dearest = max(self._fuel_price(self._heater[1], builder), 1.0)
        penalty = builder.spacing.derive(_cold_water_penalty, dearest)
        rows, level = tank.add(builder, lowest_c, penalty, drawn_kw)
        if _SOLAR_HEAT in builder.forecast:
            solar = problem.variables(0.0, builder.forecast[_SOLAR_HEAT], -builder.spacing.sooner)
            problem.add(rows, solar, builder.spacing.times(-1.0))
        if duties and (cop := duties.charge("hot_water", rows, (lowest_c + tank.highest_c) / 2)):
            builder.value_at_end(level, _PRUDENCE * builder.prices.low_buy / cop)
        builder.missed[f"{tank.name} reserve, kWh"] = lambda: largest(-problem[level])
        return rows
