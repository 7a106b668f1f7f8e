"""What the heat is for: a building whose response is identified, or a measured demand."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from cosim.errors import InputError, RunError
from cosim.house.datasheets import BuildingSheet, HeaterSheet, HeatPumpSheet
from cosim.house.messages import BuildingIdentified
from cosim.inputs.history import HISTORY, History
from cosim.kernel.context import Context
from cosim.plain import Floats
from cosim.planning.builder import ProblemBuilder
from cosim.planning.forecast import Forecaster, Table
from cosim.planning.horizon import Spacing
from cosim.planning.problem import largest
from cosim.planning.solver import FREE
from cosim.time import HOUR

from .excitation import Handle, Record, excite, recall
from .parameters import SupervisorParameters
from .response import HEAT, SUNSHINE, Estimate, drivers, fit
from .thermal import Sink

GAINS, FLOOR, CEILING = (
    "building.gains_kw",
    "occupants.heating_setpoint_c",
    "occupants.cooling_setpoint_c",
)
_OUTDOORS = "weather.air_temperature_c"
_ROOM_C = {True: 21.0, False: 25.0}  # while heated, and while cooled
_UNMET_PENALTY = 20.0  # per kWh


class HeatDemand:
    def __init__(self, name: str, forecaster: Forecaster, context: Context) -> None:
        self._name, self._demand = name, f"{name}.measured_kw"
        self._water = context.signal(f"{name}.water_temperature_c", 35.0)
        forecaster.want(self._demand, name, "wind")

    def water_c(self, heat_kw: float) -> float:
        return self._water.value

    def add_to(self, builder: ProblemBuilder) -> Sink:
        return _given(builder, np.maximum(builder.forecast[self._demand], 0.0), True)


def _given(builder: ProblemBuilder, demand_kw: Floats, takes_heat: bool) -> Sink:
    """A demand that the plan must meet when it comes."""
    problem, hours = builder.problem, builder.horizon.hours
    rows = problem.rows(-demand_kw, -demand_kw)
    unmet = problem.variables(0.0, FREE, _UNMET_PENALTY * hours)
    problem.add(rows, unmet, -1.0)
    builder.missed["heat demand, kWh"] = lambda: float(problem[unmet] @ hours)
    return Sink(rows, bool(demand_kw.any()), False, takes_heat)


def least_heat_kw(short_k: Floats, response: Floats, most_kw: float) -> Floats:
    """Slot by slot, the heat that just makes up for a room that would be `short_k` too cold."""
    heat_kw = np.zeros(len(short_k))
    for slot in np.flatnonzero((short_k > 0) & (response.diagonal() > 0)).tolist():
        missing_k = short_k[slot] - response[slot] @ heat_kw
        heat_kw[slot] = min(max(missing_k / response[slot, slot], 0.0), most_kw)
    return heat_kw


@dataclass
class Beliefs:
    """The estimated state of the building, under its model for each season."""

    estimates: dict[str, Estimate] = field(default_factory=dict)


class Building:
    """Known only by its signals: its model comes from data, whether it is native or an FMU."""

    def __init__(
        self,
        name: str,
        parameters: SupervisorParameters,
        beliefs: Callable[[], Beliefs],
        forecaster: Forecaster,
        context: Context,
    ) -> None:
        self._name, self._beliefs, self._context = name, beliefs, context
        self._forecaster = forecaster
        self._margin_k, self._preheats = parameters.comfort_margin_k, parameters.preheat
        self._sheet = context.datasheet(name, BuildingSheet)
        self._room = context.signal(f"{name}.air_temperature_c")
        self.handles = _handles(name, self._sheet, context) if context.feed("weather") else {}
        self._inputs = [(context.signal(h.name), 1 / h.per_kw) for h in self.handles.values()]
        self._takes_heat = context.has(f"{name}.heating_kw")
        self._recalled = _recalled(self.handles, context)
        forecaster.want(_OUTDOORS, "weather", "temperature")
        for quantity, rule in SUNSHINE.items():
            forecaster.want(quantity, "weather", "sun", rule)

    def water_c(self, heat_kw: float) -> float:
        return _ROOM_C[heat_kw >= 0] + heat_kw / self._sheet.emitter_kw_per_k

    def heat_kw(self) -> float:
        """What it was given in the last step; cooling is negative."""
        heat_kw = 0.0
        for signal, factor in self._inputs:
            heat_kw += signal.value * factor
        return heat_kw

    def identify(self) -> None:
        context, loss_kw_per_k = self._context, self._sheet.heat_loss_kw_per_k
        for season, handle in self.handles.items():
            try:
                record = self._recalled.get(season) or excite(self._name, season, handle, context)
            except RunError as error:  # an FMU may be fit only for its own season or range
                context.warn(
                    f"the building failed in the experiment on its {season}, so the thermostat "
                    f"handles that. `learn_from` needs no experiment. {error}"
                )
                continue
            held_out = len(record.room_c) // 3
            model = fit(record.inputs, record.room_c, record.slot_h, held_out)
            estimate = Estimate.settled(
                model, loss_kw_per_k, self._room.value, context.site.mean_temperature_c
            )
            days = held_out * record.slot_h / 24
            context.publish(BuildingIdentified(season, days, model.error_k, model.naive_error_k))
            half_a_day = estimate.response(Spacing(np.array([0, 12 * HOUR])))
            rise_k = half_a_day.to_heat[0, 0] * abs(handle.most_kw)
            if rise_k < 0.2 or model.error_k > max(model.naive_error_k, 1.0):
                context.warn(
                    f"the building's response to {season} could not be identified (error "
                    f"{model.error_k:.1f} K, rise {rise_k:.1f} K in 12 h), "
                    "so the thermostat handles it."
                )
            else:
                self._beliefs().estimates[season] = estimate

    def observe(self, hours: float, heat_kw: float, slot: int) -> None:
        if estimates := self._beliefs().estimates.values():
            inputs = self._forecaster.actual(slot, _unheated).copy()
            inputs[HEAT] = heat_kw
            for estimate in estimates:
                estimate.update(hours, inputs, self._room.value)

    def add_to(self, builder: ProblemBuilder) -> Sink | None:
        estimates = self._beliefs().estimates
        if not estimates:
            return None
        problem, forecast = builder.problem, builder.forecast
        spacing, inputs = builder.spacing, forecast.derive(_unheated).copy()
        inputs[HEAT] = forecast[GAINS]
        margin_k = np.minimum(self._margin_k, (forecast[CEILING] - forecast[FLOOR]) / 3)
        floor_c, ceiling_c = forecast[FLOOR] + margin_k, forecast[CEILING] - margin_k
        free_c = {s: e.response(spacing).room_c(e.state, inputs) for s, e in estimates.items()}
        # The season whose model sees the room leave its band further, or come nearer to that.
        passed_k = {
            season: largest(floor_c - path_c if season == "heating" else path_c - ceiling_c)
            for season, path_c in free_c.items()
        }
        season = max(passed_k, key=passed_k.__getitem__)
        heats, needed = season == "heating", passed_k[season] > 0
        if not needed:
            builder.planned[f"{self._name}.air_temperature_c"] = lambda: free_c[season]
            return None
        response = estimates[season].response(spacing).to_heat
        if heats and not self._preheats:
            return self._hold(builder, free_c[season], floor_c, response)
        penalty, far_penalty = spacing.derive(_penalties, self._sheet.heat_capacity_kwh_per_k)
        room = problem.level(
            floor_c, ceiling_c, *((penalty, far_penalty) if heats else (far_penalty, penalty))
        )
        heat = problem.variables(-self._sheet.max_cooling_kw, self._sheet.max_heating_kw)
        rows = problem.rows(free_c[season], free_c[season])
        for block, sign in room.parts:
            problem.add(rows, block, sign)
        problem.add_matrix(rows, heat, -response)
        sink = problem.rows(0.0, 0.0)
        problem.add(sink, heat, 1.0)
        builder.show(f"{self._name}.air_temperature_c", room)
        builder.missed["comfort, K·h"] = lambda: _outside_kh(problem[room], builder)
        return Sink(sink, heats, not heats, self._takes_heat)

    def _hold(
        self, builder: ProblemBuilder, free_c: Floats, floor_c: Floats, response: Floats
    ) -> Sink:
        """The demand is what holds the set point, whatever heat costs."""
        heat_kw = least_heat_kw(floor_c - free_c, response, self.handles["heating"].most_kw)
        room_c = free_c + response @ heat_kw
        builder.planned[f"{self._name}.air_temperature_c"] = lambda: room_c
        builder.missed["comfort, K·h"] = lambda: _outside_kh(room_c, builder)
        return _given(builder, heat_kw, self._takes_heat)


def _recalled(handles: dict[str, Handle], context: Context) -> dict[str, Record]:
    history = context.feed(context.name + HISTORY)
    if not isinstance(history, History):
        return {}
    try:
        return {season: recall(history, season, handles) for season in handles}
    except InputError as error:
        raise InputError(str(error), key=("learn_from",)) from None


def _unheated(weather: Table) -> Floats:
    return drivers(np.zeros(weather.shape), weather.columns)


def _penalties(spacing: Spacing, capacity_kwh_per_k: float) -> tuple[Floats, Floats]:
    """Per kelvin past the season's own limit, and past the far one."""
    # A kelvin-hour must cost more than warming the whole mass by a kelvin with a heater.
    penalty = 2 * capacity_kwh_per_k * spacing.hours + 1e-3
    return penalty, penalty / 4


def _outside_kh(room_c: Floats, builder: ProblemBuilder) -> float:
    outside_k = np.maximum(builder.forecast[FLOOR] - room_c, room_c - builder.forecast[CEILING])
    return float(np.maximum(outside_k, 0.0).dot(builder.horizon.hours))


def _handles(building: str, sheet: BuildingSheet, context: Context) -> dict[str, Handle]:
    """The input by which the building is heated, and the one by which it is cooled."""
    pumps = [(name, context.datasheet(name, HeatPumpSheet)) for name in context.named("heat_pump")]
    heaters = [context.datasheet(name, HeaterSheet) for name in context.named("heater")]
    if pumps and not context.has(f"{building}.heating_kw"):
        name, rated_kw = f"{pumps[0][0]}.modulation", pumps[0][1].capacity_kw
        handle = Handle(name, "heat_pump.modulation", 1 / rated_kw, rated_kw)
        return {"heating": handle} if context.has(name) else {}
    rated_kw = max([0.0, *(s.capacity_kw for s in heaters), *(s.capacity_kw for _, s in pumps)])
    heating_kw, cooling_kw = (
        min(rated_kw, kw) for kw in (sheet.max_heating_kw, sheet.max_cooling_kw)
    )
    handles = {"heating": Handle(f"{building}.heating_kw", "building.heating_kw", 1.0, heating_kw)}
    if pumps and pumps[0][1].cooling:
        handles["cooling"] = Handle(
            f"{building}.cooling_kw", "building.cooling_kw", -1.0, -cooling_kw
        )
    return {season: h for season, h in handles.items() if h.most_kw and context.has(h.name)}
