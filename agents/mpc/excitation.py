"""Data to identify a building from: a short experiment on a copy of it, or an earlier log."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cosim.errors import InputError
from cosim.house.datasheets import BuildingSheet
from cosim.inputs.history import History
from cosim.inputs.weather.feed import WeatherFeed
from cosim.kernel.context import Context
from cosim.plain import Floats
from cosim.planning.forecast import Columns, sample_columns
from cosim.time import DAY, HOUR, to_local, wall_clock

from .response import SUNSHINE, drivers

DAYS = 21
_RECALLED_DAYS = 42  # ordinary running says less than an experiment, and seasons change
_LEAST_USE = 0.01  # mean share of the rated power
_TARGETS_C = {"heating": (18.5, 24.0), "cooling": (22.5, 27.0)}
_MEAN_HOLD_H = 6.0


@dataclass(frozen=True)
class Handle:
    """How heat gets into a building: an input's name, and its value for 1 kW."""

    name: str
    role_name: str  # the same, with its owner's role in place of that model's name
    per_kw: float
    most_kw: float  # negative for cooling


@dataclass(frozen=True)
class Record:
    inputs: Floats  # the drivers' means, one column a slot
    room_c: Floats  # at each slot's end
    slot_h: float


def _weather_drivers(heat_kw: Floats, weather: Columns) -> Floats:
    return drivers(heat_kw, weather | {name: rule(weather) for name, rule in SUNSHINE.items()})


def excite(building: str, season: str, handle: Handle, context: Context) -> Record:
    """Chase a target that jumps at random, with random pulses on top, for three weeks."""
    step, sheet = context.period.step, context.datasheet(building, BuildingSheet)
    steps = max(HOUR // step, 1)
    slot_h, start = steps * step / HOUR, _season_start(season, context)
    count = round(DAYS * 24 / slot_h)
    rng = context.random(f"excitation {season}")
    jumps = np.cumsum(rng.random(count) < slot_h / _MEAN_HOLD_H)
    targets_c = rng.uniform(*_TARGETS_C[season], count + 1)[jumps]
    pulses = rng.uniform(-0.5, 0.7, count) * (rng.random(count) < 0.5)
    share_per_k = sheet.heat_capacity_kwh_per_k / (4 + 2 * slot_h) / handle.most_kw
    heat_kw, room_c = np.empty(count), np.empty(count)
    with context.trial(building, start) as trial:
        room, command = trial.indices[f"{building}.air_temperature_c"], trial.indices[handle.name]
        for slot in range(count):
            share = min(max(share_per_k * (targets_c[slot] - trial.values[room]), -0.4), 1.0)
            heat_kw[slot] = min(max(share + pulses[slot], 0.0), 1.0) * handle.most_kw
            trial.values[command] = heat_kw[slot] * handle.per_kw
            for _ in range(steps):
                trial.step()
            room_c[slot] = trial.values[room]
    weather = context.feed("weather")
    assert weather is not None
    columns = sample_columns("weather", weather, start + steps * step * np.arange(count + 1))
    return Record(_weather_drivers(heat_kw, columns), room_c, slot_h)


def recall(history: History, season: str, handles: Mapping[str, Handle]) -> Record:
    """The weeks of an earlier run with the most heating or cooling, as `season` asks.

    Where it had none of that, those with the most of the other.
    """
    columns = history.columns
    absent = np.zeros(len(columns["building.air_temperature_c"]))
    heat_kw = absent
    for handle in handles.values():
        heat_kw = heat_kw + columns.get(handle.role_name, absent) / handle.per_kw
    count = min(round(_RECALLED_DAYS * 24 / history.slot_h), len(absent))
    own_kw = np.maximum(heat_kw * np.sign(handles[season].most_kw), 0.0)
    for used_kw in (own_kw, abs(heat_kw)):
        means_kw = np.convolve(used_kw, np.full(count, 1 / count), "valid")
        if means_kw.max() >= _LEAST_USE * abs(handles[season].most_kw):
            break
    else:
        raise InputError(
            f"that run hardly used {' or '.join(handle.name for handle in handles.values())}, so "
            "it does not show what heat does to the building. Learn from a run in winter."
        )
    weeks = slice(first := int(means_kw.argmax()), first + count)
    inputs = _weather_drivers(heat_kw + columns.get("building.gains_kw", absent), columns)
    return Record(inputs[:, weeks], columns["building.air_temperature_c"][weeks], history.slot_h)


def _season_start(season: str, context: Context) -> int:
    """Deep winter or high summer where the weather has them, and else the run's start."""
    period, weather = context.period, context.feed("weather")
    northern_winter = (season == "heating") == (context.site.latitude >= 0)
    year = to_local(period.start, period.zone).year
    start = wall_clock(dt.date(year, 1 if northern_winter else 7, 10), 0, period.zone)
    assert isinstance(weather, WeatherFeed)
    line = weather.timeline
    first, length = line.origin + line.first * line.step, line.rows * line.step
    covered = length >= 365 * DAY if line.repeats else first <= start <= first + length - DAYS * DAY
    return start if covered else period.start
