"""What the heat is for: a building whose response is identified, or a measured demand."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf

import numpy as np

from cosim import Context, Floats, InputError, RunError, stored_as
from cosim.feeds import HISTORY, History
from cosim.house.datasheets import BuildingSheet, HeaterSheet, HeatPumpSheet
from cosim.house.messages import BuildingIdentified
from cosim.planning import Forecaster
from cosim.time import HOUR

from ..common.devices import room_sensors, space_heat_pump
from ..common.margin import MARGIN_LEEWAY, OVERSHOOT_K
from .builder import PlanBuilder
from .comfort import comfort_margin_k, highest_c
from .excitation import HeatInput, TrainingData, excite, from_history
from .forecast import FeedForecaster, Table
from .horizon import Spacing
from .parameters import SupervisorParameters
from .response import HEAT, SUNSHINE, KalmanFilter, drivers, fit
from .thermal import Sink

GAINS = "building.gains_kw"
FLOOR = "occupants.heating_setpoint_c"
CEILING = "occupants.cooling_setpoint_c"
_OUTDOORS = "weather.air_temperature_c"

# These temperatures, weights and thresholds are our assumptions.
_HEATED_ROOM_C = 21.0
_COOLED_ROOM_C = 25.0
_DEFAULT_WATER_C = 35.0  # of a measured demand that states none
_UNMET_PENALTY = 20.0  # per kWh
_COMFORT_PENALTY = 2  # per K·h, in units of what warming the whole mass by 1 K with a heater costs
_LEAST_COMFORT_PENALTY = 1e-3  # per kelvin, which holds in an empty slot too
_LEEWAY_PENALTY = 0.8  # per K·h, in units of what holding 1 K for an hour with a heater costs
_FAR_LIMIT_SHARE = 0.8  # of that penalty, for a room too warm in winter or too cold in summer
_MARGINS_IN_BAND = 3  # the comfort margin shrinks until this many of it fit into the band
_HELD_OUT_ONE_IN = 3  # the last third of the data judges the fit
_LEAST_RISE_K = 0.2  # in 12 h at full power, under a usable model
_TOLERATED_ERROR_K = 1.0  # of a usable model, even if assuming no change does better


class HeatDemand:
    """A measured demand, which is met as it comes. It is a `Load`."""

    def __init__(self, name: str, forecaster: Forecaster, context: Context) -> None:
        self._demand = f"{name}.measured_kw"
        self._water = context.signal(f"{name}.water_temperature_c", _DEFAULT_WATER_C)
        forecaster.request(self._demand, name, "wind")  # an error that is not the sun's

    def water_c(self, heat_kw: float) -> float:
        return self._water.value

    def add_to(self, builder: PlanBuilder) -> Sink:
        return _add_demand(builder, np.maximum(builder.forecast[self._demand], 0.0), True)


def _add_demand(builder: PlanBuilder, demand_kw: Floats, takes_heat: bool) -> Sink:
    """A demand that the plan must meet when it comes."""
    problem = builder.problem
    rows = problem.rows(-demand_kw, -demand_kw)
    unmet = problem.variables(0.0, inf, _UNMET_PENALTY * builder.hours)
    problem.add(rows, unmet, -1.0)
    builder.show_missed("heat demand, kWh", lambda: float(problem[unmet] @ builder.hours))
    return Sink(rows, bool(demand_kw.any()), False, takes_heat)


def least_heat_kw(short_k: Floats, response: Floats, most_kw: float) -> Floats:
    """Slot by slot, the heat that just makes up for a room that would be `short_k` too cold."""
    heat_kw = np.zeros(len(short_k))
    for slot in np.flatnonzero((short_k > 0) & (response.diagonal() > 0)).tolist():
        missing_k = short_k[slot] - response[slot] @ heat_kw
        heat_kw[slot] = min(max(missing_k / response[slot, slot], 0.0), most_kw)
    return heat_kw


@dataclass
class StateEstimate:
    """The estimated state of the building, under its model for each season."""

    filters: dict[str, KalmanFilter] = field(default_factory=dict, metadata=stored_as("estimates"))


class Building:
    """A `Load` that is known only by its signals. Its model comes from data, for an FMU too."""

    def __init__(
        self,
        name: str,
        parameters: SupervisorParameters,
        estimate: Callable[[], StateEstimate],
        forecaster: FeedForecaster,
        context: Context,
    ) -> None:
        self._name = name
        self._estimate = estimate
        self._context = context
        self._forecaster = forecaster
        self._preheats = parameters.preheat
        self._preheat_k = parameters.preheat_k
        self._sheet = context.datasheet(name, BuildingSheet)
        self._margin_k = comfort_margin_k(parameters, self._sheet, context)
        self._room_names = dict(
            zip(("heating", "cooling"), room_sensors(name, context), strict=True)
        )
        self._rooms = {season: context.signal(room) for season, room in self._room_names.items()}
        self._inputs = _heat_inputs(name, self._sheet, context) if context.feed("weather") else {}
        self._signals = [(context.signal(i.name), 1 / i.per_kw) for i in self._inputs.values()]
        self._takes_heat = context.has(f"{name}.heating_kw")
        self._from_history = _data_from_history(self._inputs, context)
        forecaster.request(_OUTDOORS, "weather", "temperature")
        for quantity, rule in SUNSHINE.items():
            forecaster.request(quantity, "weather", "sun", rule)

    def water_c(self, heat_kw: float) -> float:
        room_c = _HEATED_ROOM_C if heat_kw >= 0 else _COOLED_ROOM_C
        return room_c + self._sheet.water_excess_k(heat_kw)

    def heat_kw(self) -> float:
        """What it was given in the last step; cooling is negative."""
        heat_kw = 0.0
        for signal, factor in self._signals:
            heat_kw += signal.value * factor
        return heat_kw

    def identify(self) -> None:
        """Fit a model for each season, and start its filter. Warn where that fails."""
        for season, heat in self._inputs.items():
            try:
                data = self._from_history.get(season) or excite(
                    self._name, self._room_names[season], season, heat, self._context
                )
            except RunError as error:  # an FMU may be fit only for its own season or range
                self._context.warn(
                    f"the building failed in the experiment on its {season}, so the thermostat "
                    f"handles that. `learn_from` needs no experiment. {error}"
                )
            else:
                self._fit(season, data)

    def _fit(self, season: str, data: TrainingData) -> None:
        context = self._context
        held_out = len(data.room_c) // _HELD_OUT_ONE_IN
        model = fit(data.inputs, data.room_c, data.slot_h, held_out)
        room_c = self._rooms[season].value
        kalman = KalmanFilter.settled(
            model, self._sheet.heat_loss_kw_per_k, room_c, context.site.mean_temperature_c
        )
        days = held_out * data.slot_h / 24
        context.publish(BuildingIdentified(season, days, model.error_k, model.naive_error_k))
        half_a_day = kalman.response(Spacing(np.array([0, 12 * HOUR])))
        rise_k = half_a_day.to_heat[0, 0] * abs(self._inputs[season].most_kw)
        if rise_k < _LEAST_RISE_K or model.error_k > max(model.naive_error_k, _TOLERATED_ERROR_K):
            context.warn(
                f"the building's response to {season} could not be identified (error "
                f"{model.error_k:.1f} K, rise {rise_k:.1f} K in 12 h), "
                "so the thermostat handles it."
            )
        else:
            self._estimate().filters[season] = kalman

    def observe(self, hours: float, heat_kw: float, slot: int) -> None:
        """Update the estimate with `hours` of this mean heat, in the slot of that number."""
        if filters := self._estimate().filters:
            inputs = self._forecaster.actual(slot, _unheated).copy()
            inputs[HEAT] = heat_kw
            for season, kalman in filters.items():
                kalman.update(hours, inputs, self._rooms[season].value)

    def add_to(self, builder: PlanBuilder) -> Sink | None:
        filters = self._estimate().filters
        if not filters:
            return None
        forecast = builder.forecast
        spacing = builder.spacing
        inputs = forecast.cached(_unheated).copy()
        inputs[HEAT] = forecast[GAINS]
        band_k = forecast[CEILING] - forecast[FLOOR]
        margin_k = np.minimum(self._margin_k * builder.keeps_margin, band_k / _MARGINS_IN_BAND)
        floor_c = forecast[FLOOR] + margin_k
        ceiling_c = forecast[CEILING] - margin_k
        responses = {season: kalman.response(spacing) for season, kalman in filters.items()}
        free_c = {s: responses[s].room_c(kalman.state, inputs) for s, kalman in filters.items()}
        # The season whose model sees the room leave its band further, or come nearer to that.
        passed_k = {
            season: max((floor_c - path_c if season == "heating" else path_c - ceiling_c).tolist())
            for season, path_c in free_c.items()
        }
        season = max(passed_k, key=passed_k.__getitem__)
        if passed_k[season] <= 0:
            builder.show_values(self._room_names[season], lambda: free_c[season])
            return None
        heats = season == "heating"
        response = responses[season].to_heat
        if heats and not self._preheats:
            return self._hold(builder, free_c[season], floor_c, response)
        past_k = self._preheat_k - OVERSHOOT_K
        if heats:
            limit_c = max(forecast[FLOOR].tolist()) + past_k
            ceiling_c = np.minimum(ceiling_c, highest_c(floor_c, free_c[season], limit_c))
        else:
            limit_c = min(forecast[CEILING].tolist()) - past_k
            floor_c = np.maximum(floor_c, -highest_c(-ceiling_c, -free_c[season], -limit_c))
        return self._add_room(builder, heats, free_c[season], (floor_c, ceiling_c), response)

    def _add_room(
        self,
        builder: PlanBuilder,
        heats: bool,
        free_c: Floats,
        band_c: tuple[Floats, Floats],
        response: Floats,
    ) -> Sink:
        """room = free-running room + response @ heat, within a soft band."""
        problem = builder.problem
        sheet = self._sheet
        near, far = builder.spacing.cached(_penalties, sheet.heat_capacity_kwh_per_k)
        room = problem.level(*band_c, under=near if heats else far, over=far if heats else near)
        # Part of the margin may go where holding it is dear, as while a slow floor warms up.
        leeway_k = MARGIN_LEEWAY * self._margin_k * builder.keeps_margin
        leeway_cost = _LEEWAY_PENALTY * sheet.heat_loss_kw_per_k * builder.hours
        room.terms.append((problem.variables(0.0, leeway_k, leeway_cost), -1.0 if heats else 1.0))
        heat = problem.variables(-sheet.max_cooling_kw, sheet.max_heating_kw)
        rows = problem.rows(free_c, free_c)
        for variables, sign in room.terms:
            problem.add(rows, variables, sign)
        problem.add_matrix(rows, heat, -response)
        sink = problem.rows(0.0, 0.0)
        problem.add(sink, heat, 1.0)
        builder.show(self._room_names["heating" if heats else "cooling"], room)
        builder.show_missed("comfort, K·h", lambda: _outside_kh(problem[room], builder))
        return Sink(sink, heats, not heats, self._takes_heat)

    def _hold(
        self, builder: PlanBuilder, free_c: Floats, floor_c: Floats, response: Floats
    ) -> Sink:
        """The demand is what holds the set point, whatever heat costs."""
        heat_kw = least_heat_kw(floor_c - free_c, response, self._inputs["heating"].most_kw)
        room_c = free_c + response @ heat_kw
        builder.show_values(self._room_names["heating"], lambda: room_c)
        builder.show_missed("comfort, K·h", lambda: _outside_kh(room_c, builder))
        return _add_demand(builder, heat_kw, self._takes_heat)


def _data_from_history(inputs: dict[str, HeatInput], context: Context) -> dict[str, TrainingData]:
    history = context.feed(context.name + HISTORY)
    if not isinstance(history, History):
        return {}
    try:
        return {season: from_history(history, season, inputs) for season in inputs}
    except InputError as error:
        raise InputError(str(error), key=("learn_from",)) from None


def _unheated(weather: Table) -> Floats:
    return drivers(np.zeros(weather.shape), weather.columns)


def _penalties(spacing: Spacing, capacity_kwh_per_k: float) -> tuple[Floats, Floats]:
    """Per kelvin past the season's own limit, and past the far one."""
    penalty = _COMFORT_PENALTY * capacity_kwh_per_k * spacing.hours + _LEAST_COMFORT_PENALTY
    return penalty, penalty * _FAR_LIMIT_SHARE


def _outside_kh(room_c: Floats, builder: PlanBuilder) -> float:
    outside_k = np.maximum(builder.forecast[FLOOR] - room_c, room_c - builder.forecast[CEILING])
    return float(np.maximum(outside_k, 0.0) @ builder.hours)


def _heat_inputs(building: str, sheet: BuildingSheet, context: Context) -> dict[str, HeatInput]:
    """The input by which the building is heated, and the one by which it is cooled."""
    pump_name = space_heat_pump(context)
    pump = context.datasheet(pump_name, HeatPumpSheet) if pump_name else None
    if pump and not context.has(f"{building}.heating_kw"):
        name = f"{pump_name}.modulation"
        modulation = HeatInput(name, "heat_pump.modulation", 1 / pump.capacity_kw, pump.capacity_kw)
        return {"heating": modulation} if context.has(name) else {}
    heaters = [context.datasheet(name, HeaterSheet) for name in context.named("heater")]
    rated_kw = max([pump.capacity_kw if pump else 0.0, *(each.capacity_kw for each in heaters)])
    most_kw = min(rated_kw, sheet.max_heating_kw)
    inputs = {"heating": HeatInput(f"{building}.heating_kw", "building.heating_kw", 1.0, most_kw)}
    if pump and pump.cooling:
        most_kw = -min(rated_kw, sheet.max_cooling_kw)
        inputs["cooling"] = HeatInput(
            f"{building}.cooling_kw", "building.cooling_kw", -1.0, most_kw
        )
    return {season: i for season, i in inputs.items() if i.most_kw and context.has(i.name)}
