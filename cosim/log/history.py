"""Reads from an earlier run what it takes to identify its building."""

import numpy as np

from cosim.errors import InputError
from cosim.inputs.history import EarlierLog, History
from cosim.log.file import LogFile
from cosim.log.records import Segment
from cosim.plain import Floats
from cosim.time import DAY, HOUR
from cosim.units import conversion

_LEAST_DAYS = 7
_MOST_DAYS = 366
_LONGEST_ROW = 3 * HOUR
_ROOM = "building.air_temperature_c"
_HEAT = ("building.heating_kw", "building.cooling_kw", "heat_pump.modulation")
_SUN = ("weather.sun_east", "weather.sun_north", "weather.sun_up")
_BEAM = ("weather.dni_w_m2", "weather.circumsolar_w_m2")
_WEATHER = ("weather.air_temperature_c", "weather.ghi_w_m2", *_BEAM, *_SUN)

Terms = dict[str, float]
"""A sum of logged signals, each with its factor."""


def load_history(settings: EarlierLog) -> History:
    """The log's last year, or as much of it as follows its last fork."""
    with LogFile(settings.file) as log:
        header = log.header
        segment = log.header.segments[-1]
        row = header.row_steps * header.step
        path = log.path
        if row > _LONGEST_ROW:
            raise InputError(
                f"{path} has a row every {row / HOUR:g} h. Learn from a run with one every hour."
            )
        sums = _wanted(segment)
        names = sorted({name for terms in sums.values() for name in terms})
        if missing := [name for name in names if name not in header.columns]:
            raise InputError(
                f"{path} lacks {', '.join(missing)}. Learn from a run that records these."
            )
        places = [header.columns.index(name) for name in names]
        parts = [log.rows(commit)[:, places] for commit in range(log.count)]
        rows = np.vstack([np.empty((0, len(names))), *parts])
    rows = rows[-(-segment.first_step // header.row_steps) :][-(_MOST_DAYS * DAY // row) :]
    if len(rows) * row < _LEAST_DAYS * DAY - HOUR:  # a week may lose an hour to summer time
        raise InputError(
            f"{path} covers {len(rows) * row / DAY:.1f} days. Learn from a run of {_LEAST_DAYS} "
            "days or more."
        )
    if not np.isfinite(rows).all():
        raise InputError(f"{path} has values that are not finite. Learn from another run.")
    each = max(HOUR // row, 1)
    slots = dict(zip(names, rows[len(rows) % each :].T.reshape(len(names), -1, each), strict=True))
    signals = {key: np.sum([f * slots[n] for n, f in sums[key].items()], axis=0) for key in sums}
    return History(each * row / HOUR, _by_slot(signals))


def _wanted(segment: Segment) -> dict[str, Terms]:
    if "weather" not in segment.feeds or not _named(segment, "building"):
        raise InputError("that run had no building under weather. Learn from one that had.")
    inputs = {
        key: terms for key in (*_HEAT, "building.gains_kw") if (terms := _input(segment, key))
    }
    room = f"{_named(segment, 'building')[0]}.air_temperature_c"
    return {name: {name: 1.0} for name in _WEATHER} | inputs | {_ROOM: {room: 1.0}}


def _named(segment: Segment, role: str) -> list[str]:
    return [name for name, description in segment.descriptions if description.role == role]


def _input(segment: Segment, key: str) -> Terms:
    """What fed the input `ROLE.NAME`. A log holds commands, but not what a connection passes."""
    role, _, variable = key.partition(".")
    owner = next(iter(_named(segment, role)), "")
    ports = dict(segment.descriptions)[owner].ports if owner else ()
    port = next((p for p in ports if p.name == variable and p.kind == "input"), None)
    if port is None:
        return {}
    name = f"{owner}.{variable}"
    units = {signal.name: signal.port.unit for signal in segment.signals}
    if name in units:
        return {name: 1.0}
    for connection in segment.scenario.get("connections", ()):
        if connection["to"] == name and connection["from"] in units:
            return {connection["from"]: conversion(units[connection["from"]], port.unit)[0]}
    sources = (source.partition(".") for source in port.sources)
    names = (f"{each}.{output}" for role, _, output in sources for each in _named(segment, role))
    return {name: 1.0 for name in names if name in units}


def _by_slot(signals: dict[str, Floats]) -> dict[str, Floats]:
    """From a row of steps for each slot: means, but the room at the end and the sun by weight."""
    beam = signals[_BEAM[0]] + signals[_BEAM[1]] + 1e-9
    columns = {name: steps.mean(axis=1) for name, steps in signals.items()}
    columns |= {name: np.average(signals[name], axis=1, weights=beam) for name in _SUN}
    return columns | {_ROOM: signals[_ROOM][:, -1].copy()}
