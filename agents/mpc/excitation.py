"""Data to identify a building from: a short experiment on a copy of it, or an earlier log."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cosim import Context, Floats, InputError
from cosim.feeds import History, WeatherFeed
from cosim.house.datasheets import BuildingSheet
from cosim.time import DAY, HOUR, to_local, wall_clock

from .forecast import Columns, sample_feed
from .response import SUNSHINE, drivers

# The design of the experiment, and the choice of data from a log, are our assumptions.
DAYS = 21
_TARGETS_C = {"heating": (18.5, 24.0), "cooling": (22.5, 27.0)}
_MEAN_HOLD_H = 6.0  # of a target
_CLOSING_H = 4  # the time in which the room nears a target, besides two slots
_LEAST_FEEDBACK = -0.4  # share of the rated power, so that a strong pulse always gets through
_PULSES = (-0.5, 0.7)  # shares of the rated power
_PULSE_CHANCE = 0.5  # in each slot
_LOGGED_DAYS = 42  # ordinary running says less than an experiment, and seasons change
_LEAST_USE = 0.01  # mean share of the rated power


@dataclass(frozen=True)
class HeatInput:
    """How heat gets into a building: an input's name, and its value for 1 kW."""

    name: str
    role_name: str  # the same, with its owner's role in place of that model's name
    per_kw: float
    most_kw: float  # negative for cooling


@dataclass(frozen=True)
class TrainingData:
    """What a model of the building is fitted to."""

    inputs: Floats  # the drivers' means, one column a slot
    room_c: Floats  # at each slot's end
    slot_h: float


def _weather_drivers(heat_kw: Floats, weather: Columns) -> Floats:
    return drivers(heat_kw, weather | {name: rule(weather) for name, rule in SUNSHINE.items()})


def excite(
    building: str, sensor: str, season: str, heat: HeatInput, context: Context
) -> TrainingData:
    """Chase a target that jumps at random, with random pulses on top, for three weeks."""
    step = context.period.step
    sheet = context.datasheet(building, BuildingSheet)
    steps = max(HOUR // step, 1)
    slot_h = steps * step / HOUR
    start = _season_start(season, context)
    count = round(DAYS * 24 / slot_h)
    rng = context.random(f"excitation {season}")
    jumps = np.cumsum(rng.random(count) < slot_h / _MEAN_HOLD_H)
    targets_c = rng.uniform(*_TARGETS_C[season], count + 1)[jumps]
    pulses = rng.uniform(*_PULSES, count) * (rng.random(count) < _PULSE_CHANCE)
    share_per_k = sheet.heat_capacity_kwh_per_k / (_CLOSING_H + 2 * slot_h) / heat.most_kw
    heat_kw = np.empty(count)
    room_c = np.empty(count)
    with context.trial(building, start) as trial:
        room = trial.signal(sensor)
        command = trial.signal(heat.name)
        for slot in range(count):
            share = min(max(share_per_k * (targets_c[slot] - room.value), _LEAST_FEEDBACK), 1.0)
            heat_kw[slot] = min(max(share + pulses[slot], 0.0), 1.0) * heat.most_kw
            command.value = heat_kw[slot] * heat.per_kw
            for _ in range(steps):
                trial.step()
            room_c[slot] = room.value
    columns = sample_feed("weather", start + steps * step * np.arange(count + 1), context)
    return TrainingData(_weather_drivers(heat_kw, columns), room_c, slot_h)


def from_history(
    history: History, season: str, heat_inputs: Mapping[str, HeatInput]
) -> TrainingData:
    """The weeks of an earlier run with the most heating or cooling, as `season` asks.

    Where it had none of that, those with the most of the other.
    """
    columns = history.columns
    absent = np.zeros(len(columns["building.air_temperature_c"]))
    heat_kw = absent
    for heat in heat_inputs.values():
        heat_kw = heat_kw + columns.get(heat.role_name, absent) / heat.per_kw
    count = min(round(_LOGGED_DAYS * 24 / history.slot_h), len(absent))
    own_kw = np.maximum(heat_kw * np.sign(heat_inputs[season].most_kw), 0.0)
    for used_kw in (own_kw, abs(heat_kw)):
        means_kw = np.convolve(used_kw, np.full(count, 1 / count), "valid")
        if means_kw.max() >= _LEAST_USE * abs(heat_inputs[season].most_kw):
            break
    else:
        raise InputError(
            f"that run hardly used {' or '.join(heat.name for heat in heat_inputs.values())}, so "
            "it does not show what heat does to the building. Learn from a run in winter."
        )
    first = int(means_kw.argmax())
    weeks = slice(first, first + count)
    inputs = _weather_drivers(heat_kw + columns.get("building.gains_kw", absent), columns)
    return TrainingData(
        inputs[:, weeks], columns["building.air_temperature_c"][weeks], history.slot_h
    )


def _season_start(season: str, context: Context) -> int:
    """Deep winter or high summer where the weather has them, and else the run's start."""
    period = context.period
    weather = context.feed("weather")
    northern_winter = (season == "heating") == (context.site.latitude >= 0)
    year = to_local(period.start, period.zone).year
    start = wall_clock(dt.date(year, 1 if northern_winter else 7, 10), 0, period.zone)
    assert isinstance(weather, WeatherFeed)
    line = weather.timeline
    first = line.origin + line.first * line.step
    length = line.rows * line.step
    covered = length >= 365 * DAY if line.repeats else first <= start <= first + length - DAYS * DAY
    return start if covered else period.start
