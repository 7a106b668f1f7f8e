"""Warnings, before a run, of a plant or an emitter that falls short of the design load."""

from collections.abc import Iterator

import numpy as np

from cosim.analysis.design_load import ROOM_C, DesignLoad, design_load
from cosim.analysis.economics import YEAR_H
from cosim.inputs.weather.feed import WeatherFeed
from cosim.kernel.engine import Engine
from cosim.scenario.scenario import Scenario
from cosim.time import DAY

# Our assumptions.
_ENOUGH = 0.85  # of the design load, which counts no gains from people, equipment or the sun
_ENOUGH_BESIDE_HEATER = 0.5  # with less, an electric heater does much of a winter's work
_AT_HOME = 0.5  # the share of the time that people are in
_GAINS_K = 5.0  # by which those gains warm the rooms


def undersizing_warnings(engine: Engine, scenario: Scenario) -> Iterator[str]:
    """Each names the design load, what falls short of it, and the remedy."""
    design = design_load(engine.descriptions, engine.boundary.site.mean_temperature_c)
    if design is None or design.load_kw <= 0.0:
        return
    load = f"the design heat load of {design.load_kw:,.1f} kW at {design.outdoor_c:z.0f} °C"
    yield from _plant(design, load, _occupants_gains_kw(scenario), engine)
    yield from _emitter(design, load)


def _occupants_gains_kw(scenario: Scenario) -> float:
    """The mean heat from people and a stated plug load, which matters in a hotel or an office."""
    gains_kw = 0.0
    for kind, parameters in scenario.agents.values():
        if kind.role == "occupants":
            keys = dict(parameters)
            gains_kw += _AT_HOME * keys.get("people", 0) * keys.get("person_gain_w", 0.0) / 1000
            gains_kw += (keys.get("plug_kwh_per_year") or 0.0) / YEAR_H
    return gains_kw


def _plant(design: DesignLoad, load: str, gains_kw: float, engine: Engine) -> Iterator[str]:
    pump = design.heat_pump
    is_short = design.capacity_kw + gains_kw < _ENOUGH * design.load_kw
    if pump is None:
        if design.heaters and is_short and (design.has_boiler or _is_outrun(design, engine)):
            name = next(iter(design.heaters))
            yield (
                f"{name}: the {'boiler' if design.has_boiler else 'heater'} is too small. It gives "
                f"{design.heater_kw:,.1f} kW, against {load}. Raise models.{name}.capacity_kw."
            )
        return
    if pump.capacity_kw == 0.0:
        if is_short:
            yield (
                f"{pump.name}: the heat pump does not run in design weather, and the rest of the "
                f"plant is too small: {design.heater_kw:,.1f} kW against {load}. Choose a heat "
                "pump for this climate, or a larger backup heater or boiler."
            )
        return
    is_minor = pump.capacity_kw < _ENOUGH_BESIDE_HEATER * design.load_kw and not design.has_boiler
    if not (is_short or is_minor):
        return
    text = f"{pump.name}: the heat pump is too small. It gives {pump.capacity_kw:,.1f} kW"
    text += f" in design weather, against {load}."
    if design.heater_kw and is_short:
        text += f" With the heater's {design.heater_kw:,.1f} kW the rooms will still be cold."
    elif design.heater_kw:
        text += " The electric heater makes up the rest, at a COP of 1."
    needed_kw = pump.sheet.capacity_kw * design.load_kw / pump.capacity_kw
    yield f"{text} Raise models.{pump.name}.capacity_kw to about {needed_kw:,.1f}."


def _is_outrun(design: DesignLoad, engine: Engine) -> bool:
    """Whether the run has a day too cold for the plant. A lone heater may be for the tank only."""
    weather = engine.boundary.feeds.get("weather")
    if not isinstance(weather, WeatherFeed):
        return False
    period = engine.boundary.period
    end = min(period.end, period.start + 366 * DAY)
    edges = np.append(np.arange(period.start, end, DAY), end)
    column = [port.name for port in weather.ports].index("air_temperature_c")
    coldest_c = weather.sample(edges)[:, column].min()
    share = (ROOM_C - _GAINS_K - coldest_c) / max(ROOM_C - design.outdoor_c, 1.0)
    return bool(share * design.load_kw > design.capacity_kw)


def _emitter(design: DesignLoad, load: str) -> Iterator[str]:
    building = design.building
    pump = design.heat_pump
    remedy = f"Raise models.{design.name}.emitter_kw"
    if building.is_emitter_stated and building.max_heating_kw < _ENOUGH * design.load_kw:
        yield (
            f"{design.name}: the emitters are too small. They give at most "
            f"{building.max_heating_kw:,.1f} kW, against {load}. {remedy}."
        )
    elif pump and pump.needed_flow_c and pump.capacity_kw and not design.has_boiler:
        given_kw = _heat_at_flow_kw(design, pump.flow_c, pump.needed_flow_c)
        if given_kw < _ENOUGH * design.load_kw:
            key = "space_supply_c" if pump.sheet.space_supply_c else "max_supply_c"
            yield (
                f"{design.name}: the emitters are too small for the heat pump's flow of "
                f"{pump.flow_c:.0f} °C. They then give {given_kw:,.1f} kW, and need "
                f"{pump.needed_flow_c:.0f} °C for {load}. {remedy}, or models.{pump.name}.{key}."
            )


def _heat_at_flow_kw(design: DesignLoad, flow_c: float, needed_flow_c: float) -> float:
    """What the emitter gives. Its mean water takes the same share of any flow's excess."""
    needed_k = design.building.water_excess_k(design.load_kw)
    excess_k = needed_k * (flow_c - ROOM_C) / (needed_flow_c - ROOM_C)
    return max(design.building.steady_heat_kw(excess_k), 0.0)
