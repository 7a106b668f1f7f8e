"""The block of the heat pumps, the heaters, the tanks and what they serve."""

from dataclasses import dataclass
from typing import Protocol

from cosim import Context, Floats
from cosim.house.messages import Plan
from cosim.planning import Forecaster, Rows, Variables

from ..common.devices import first_named, hot_water_heat_pump, main_heater, space_heat_pump
from ..common.immersion import full_tank_c, immersion_heater
from .builder import PlanBuilder, Values
from .compressor import Compressor
from .emitter import Emitter, curve_flow_c
from .heater import Heater
from .parameters import SupervisorParameters
from .tanks import HOT_WATER_DEMAND, BufferTank, HotWaterTank

# These figures are our assumptions.
_BUFFER_USABLE_K = 1.0  # the buffer's water is of use from this far over the emitter's
_BOILER_DROP_K = 10.0  # of the emitter's mean water under a boiler's flow, at full output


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
        pumps = {
            name: Compressor(name, self.emitter, parameters.start_cost, forecaster, context)
            for name in (space_pump, water_pump)
            if name
        }
        self._pumps = list(pumps.values())
        self._pump = pumps[space_pump] if space_pump else None
        heaters = {name: Heater(name, context) for name in context.named("heater")}
        self._heater = heaters.get(main_heater(context) or "")
        immersion = heaters.get(immersion_heater(context) or "")
        self._immersion = None if immersion is self._heater else immersion  # beside a boiler
        on_demand = [h for h in (self._heater, *heaters.values()) if h and h.sheet.heats_on_demand]
        self._combi = on_demand[0] if on_demand and not tank else None
        self._hot_water = self._buffer = None
        if tank:
            highest_c = full_tank_c(parameters.hot_water_max_c, context)
            self._hot_water = HotWaterTank(
                tank, highest_c, pumps.get(water_pump or ""), forecaster, context
            )
        if load and (buffer := first_named("buffer", context)):
            self._buffer = BufferTank(buffer, parameters.buffer_max_c, self._pump, context)

    def add_to(self, builder: PlanBuilder) -> None:
        """Only what this plan can use is added, since the solver's time goes with the size."""
        for pump in self._pumps:
            pump.begin(builder)
        builder.part("building")
        sink = self._load.add_to(builder) if self._load else None
        to_building = []
        if self._load and sink and self._pump and (sink.heats or sink.cools):
            base_c = round(self._load.water_c(-1e-9 if sink.cools else 0.0))
            to_building += self._pump.serve_building(builder, sink.rows, sink.cools, base_c)
        builder.part("hot water")
        free_kw = self._serve_tap(builder)
        heater_duties = self._add_hot_water(builder, self._hot_water) if self._hot_water else []
        if sink and sink.heats and sink.takes_heat:
            builder.part("heating")
            flow_c = self._flow_c(builder)
            if self._heater:
                heat_kw = self._add_space_heater(builder, self._heater, sink, flow_c, free_kw)
                heater_duties.append(heat_kw)
                to_building.append(heat_kw)
            if self._buffer:
                builder.part("buffer")
                to_building.append(self._add_buffer(builder, self._buffer, sink))
            if flow_c is not None:
                self._limit_to_emitter(builder, to_building, flow_c)
        if self._heater and len(heater_duties) > 1:
            _limit_sum(builder, heater_duties, free_kw)
        for pump in self._pumps:
            pump.finish(builder)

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

    def _add_hot_water(self, builder: PlanBuilder, tank: HotWaterTank) -> list[Variables]:
        """Returns the main heater's part, if there is one."""
        dearest = 1.0
        if main := self._heater:
            dearest = max(main.fuel_weight(builder.prices) / main.sheet.efficiency, dearest)
        rows = tank.add_to(builder, dearest)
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
        usual_kw = self.emitter.mean_need_kw(builder.forecast)
        water_c = self._load.water_c(usual_kw) if flow_c is None else flow_c
        heat_kw = heater.add_duty(builder, "space", water_c, most_kw)
        builder.problem.add(sink.rows, heat_kw, -1.0)
        return heat_kw

    def _limit_to_emitter(
        self, builder: PlanBuilder, parts: list[Variables], flow_c: Floats
    ) -> None:
        drop_k_per_kw = 0.0
        if self._pump:
            drop_k_per_kw = self._pump.points.drop_k_per_kw
        elif self._heater and self._heater.sheet.fuel != "electricity":
            drop_k_per_kw = _BOILER_DROP_K / (self._heater.sheet.capacity_kw or 1.0)
        most_kw = self.emitter.most_kw(builder.forecast, flow_c, drop_k_per_kw)
        if most_kw is not None:
            _limit_sum(builder, parts, most_kw)

    def _add_buffer(self, builder: PlanBuilder, tank: BufferTank, sink: Sink) -> Variables:
        assert self._load
        need_kw = self.emitter.mean_need_kw(builder.forecast)
        lowest_c = round(self._load.water_c(need_kw) + _BUFFER_USABLE_K)
        supply_kw = tank.add_to(builder, lowest_c)
        builder.problem.add(sink.rows, supply_kw, -1.0)
        pump = self._pump
        most_kw = self.emitter.sheet.steady_heat_kw(lowest_c - self._load.water_c(0.0))
        if pump and need_kw and not (pump.sheet.space_supply_c or self.emitter.curve):
            # Beside the heat pump it would warm the emitter's water, and so lower the COP.
            pump.take_turns(builder, supply_kw, most_kw)
        return supply_kw
