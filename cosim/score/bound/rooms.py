"""The building, or a measured heat demand, in the bound's program."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cosim.house.datasheets import BuildingSheet
from cosim.plain import Floats
from cosim.score.bound.piece import Piece
from cosim.score.bound.program import Indices
from cosim.score.bound.response import LAGS_H, Response
from cosim.score.bound.sinks import COOLING, SPACE, Inlet
from cosim.score.bound.slots import moving_mean
from cosim.score.runs import Trace, content_of
from cosim.time import DAY

_RUN_H = 4.0  # the length of a compressor's run at one load: our assumption
_SLACK_K = 1e-4  # around the band, which leaves the solver an interior


@dataclass(frozen=True)
class Rooms:
    """What the heat sources and the buffer tank need of the rooms.

    Attributes:
        inlets: For heating and, if the rooms were ever cooled, for cooling.
        usual_water_c: The emitter's water at the day's mean heat, in each slot.
    """

    inlets: list[Inlet]
    usual_water_c: Floats


def heating_kw(run: Trace) -> Floats:
    """The heat that the emitter got in each step."""
    sources_kw = run.total("heat_pump", SPACE) + run.total("heater", SPACE)
    return sources_kw + run.total("buffer", "supply_kw")


def add_heat_demand(piece: Piece, name: str, replaced_kw: Floats) -> Rooms:
    """Meet the demand as the reference did, of which the program's sources gave `replaced_kw`."""
    water_c = piece.mean(f"{name}.water_temperature_c")
    rows = piece.program.rows(replaced_kw, replaced_kw)
    unmet = piece.program.variables(0.0, np.inf, piece.penalty_per_kwh * piece.slots.hours)
    piece.program.add(rows, unmet)
    return Rooms([Inlet(SPACE, lambda _: water_c, [(rows, np.ones(len(rows)))])], water_c)


def add_building(
    piece: Piece, name: str, response: Response, preheat_k: float, replaced_kw: dict[str, Floats]
) -> Rooms:
    """Let the room depart from the reference, by its response to any change of heat.

    Args:
        piece: The program.
        name: The building's.
        response: Of that building.
        preheat_k: How far past the day's set point it may be heated or cooled on purpose.
        replaced_kw: What the program's sources gave in the reference, by duty.
    """
    program = piece.program
    slots = piece.slots
    reference = piece.reference
    sheet = reference.sheet(name, BuildingSheet)
    real_heat_kw = [heating_kw(run) for run in piece.runs]
    real_cooling_kw = [run.total("heat_pump", COOLING) for run in piece.runs]
    heats = _is_in_season(piece, real_heat_kw)
    cools = _is_in_season(piece, real_cooling_kw)
    cooled_kw = real_cooling_kw[0]
    sensible = 1.0 - reference[f"{name}.latent_cooling_kw"].sum() / max(cooled_kw.sum(), 1e-9)
    sensible = float(np.clip(sensible, 0.1, 1.0))

    count = len(piece.hourly)
    more = program.variables(-np.inf, np.inf, count=count)
    heat = program.rows(0.0, 0.0, count)
    program.add(heat, more, -piece.hourly.hours)
    program.add_constant(
        heat, piece.hourly_kwh(sensible * replaced_kw[COOLING] - replaced_kw[SPACE])
    )
    warmer = program.variables(*_band_k(piece, name, heats, cools, preheat_k), count=count)
    _add_lags(piece, name, response, more, warmer)

    room_c = piece.mean(f"{name}.air_temperature_c")
    half_day = DAY // 2 // reference.period.step
    usual_k = excess_k(sheet, slots.mean(moving_mean(real_heat_kw[0], half_day)))
    usual_cooling_k = excess_k(sheet, -sensible * slots.mean(moving_mean(cooled_kw, half_day)))
    # A slow emitter's water follows the day's mean heat, more than that of the moment.
    lag = sheet.emitter_lag_h / _RUN_H
    slow = -lag * np.expm1(-1 / lag) if lag else 0.0

    def rated_c(heat_kw: Floats) -> Floats:
        return room_c + slow * usual_k + (1 - slow) * excess_k(sheet, heat_kw)

    spared_k = _spared_k(piece, name, real_heat_kw[0], rated_c)

    def heating_c(heat_kw: Floats) -> Floats:
        return rated_c(heat_kw) - spared_k

    def cooling_c(heat_kw: Floats) -> Floats:
        return room_c + slow * usual_cooling_k + (1 - slow) * excess_k(sheet, -sensible * heat_kw)

    turns = program.rows(-np.inf, 1.0)

    def inlet(duty: str, gain: float, most_kw: float, real_kw: list[Floats]) -> Inlet:
        taken_kw = np.max([piece.hourly.mean(each) for each in real_kw], axis=0)
        most = program.rows(-np.inf, np.maximum(most_kw, taken_kw) * piece.hourly.hours, count)
        hour = piece.hour_of
        rows = [(heat[hour], gain * slots.hours), (most[hour], slots.hours)]
        water_c, is_open = (heating_c, heats) if duty == SPACE else (cooling_c, cools)
        return Inlet(duty, water_c, rows, is_open[hour], room_c, warmer[hour], turns)

    inlets = [inlet(SPACE, 1.0, sheet.max_heating_kw, real_heat_kw)]
    if cools.any():
        inlets.append(inlet(COOLING, -sensible, sheet.max_cooling_kw / sensible, real_cooling_kw))
    piece.replaced.add(name)
    return Rooms(inlets, room_c + usual_k - spared_k)


def excess_k(sheet: BuildingSheet, heat_kw: Floats) -> Floats:
    """`BuildingSheet.water_excess_k`, for many values."""
    rated_kw = np.linspace(min(heat_kw.min(), 0.0), max(heat_kw.max(), 0.0) + 1e-9, 200)
    return np.asarray(np.interp(heat_kw, rated_kw, [sheet.water_excess_k(kw) for kw in rated_kw]))


def _spared_k(
    piece: Piece, name: str, heat_kw: Floats, rated_c: Callable[[Floats], Floats]
) -> float:
    """By how much the reference's water was cooler than the datasheet says, weighted by heat."""
    water = f"{name}.water_temperature_c"
    mean_kw = piece.slots.mean(heat_kw)
    if water not in piece.reference or not mean_kw.any():
        return 0.0
    real = piece.slots.mean(heat_kw * piece.reference.state(water)[:-1])
    hours = piece.slots.hours
    return max(float((mean_kw * rated_c(mean_kw) - real) @ hours / (mean_kw @ hours)), 0.0)


def _is_in_season(piece: Piece, powers_kw: list[Floats]) -> Floats:
    """1 in the hours within a day of which some real run used a power, and else 0."""
    is_used = (np.max(powers_kw, axis=0) > 0.0) * 1.0
    return np.sign(piece.hourly.mean(moving_mean(is_used, DAY // piece.hourly.period.step)))


def _band_k(
    piece: Piece, name: str, heats: Floats, cools: Floats, preheat_k: float
) -> tuple[Floats, Floats]:
    """How much colder and warmer than in the reference the room may be, at each hour's end."""
    reference = piece.reference
    air = f"{name}.air_temperature_c"

    def sensor_c(variable: str) -> Floats:
        signal = f"{name}.{variable}"
        return piece.temperatures_c(signal if signal in reference else air)[:, 1:]

    def set_point_c(variable: str, default: Floats | float) -> Floats:
        signals = [f"{each}.{variable}" for each in reference.named("occupants")]
        if signals and signals[0] in reference:
            return piece.hourly.last(reference[signals[0]])
        return np.broadcast_to(default, len(piece.hourly))

    air_c = piece.temperatures_c(air)[:, 1:]
    heated_c = sensor_c("heating_sensor_c")
    cooled_c = sensor_c("cooling_sensor_c")
    # With no set points to go by, the real runs alone say what is comfortable.
    floor_c = set_point_c("heating_setpoint_c", np.inf)
    ceiling_c = set_point_c("cooling_setpoint_c", -np.inf)
    colder_k = floor_c - heated_c[0]
    warmer_k = ceiling_c - cooled_c[0]
    preheated_k = set_point_c("daytime_heating_c", floor_c) + preheat_k - heated_c[0]
    precooled_k = set_point_c("daytime_cooling_c", ceiling_c) - preheat_k - cooled_c[0]
    warmer_k = np.where(heats > cools, np.minimum(warmer_k, preheated_k), warmer_k)
    colder_k = np.where(cools > heats, np.maximum(colder_k, precooled_k), colder_k)
    real_k = air_c - air_c[0]
    return (
        np.minimum(colder_k, real_k.min(axis=0)) - _SLACK_K,
        np.maximum(warmer_k, real_k.max(axis=0)) + _SLACK_K,
    )


def _add_lags(piece: Piece, name: str, response: Response, more: Indices, warmer: Indices) -> None:
    program = piece.program
    room = program.rows(0.0, 0.0, len(more))
    program.add(room, warmer, -1.0)
    lagged = []
    for lag_h, k_per_kw in zip(LAGS_H, response.room_k_per_kw, strict=True):
        kept = np.exp(-piece.hourly.hours / lag_h)
        lagged.append(program.variables(-np.inf, np.inf, count=len(more)))
        rows = program.rows(0.0, 0.0, len(more))
        program.add_rise(rows, lagged[-1], 0.0, kept)
        program.add(rows, more, kept - 1.0)
        program.add(room, lagged[-1], k_per_kw)
    if content := content_of(name, piece.reference.descriptions[name]):
        ends_kwh = content[1] * piece.temperatures_c(content[0])[:, -1]
        terms = list(zip(lagged, response.content_kwh_per_kw.tolist(), strict=True))
        piece.value_end(name, terms, ends_kwh - ends_kwh[0])
