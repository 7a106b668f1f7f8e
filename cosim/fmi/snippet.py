"""A scenario that runs an FMU as it stands."""

import datetime as dt
import json
import re
from collections.abc import Iterator

from cosim.fmi.description import Fmu
from cosim.fmi.variables import Variable
from cosim.house.roles import BUNDLED_ROLES
from cosim.scenario import plugins
from cosim.scenario.layers import read_layers
from cosim.time import DAY, HOUR, MINUTE, SECOND

SHEETS = {name: role.datasheet for name, role in BUNDLED_ROLES.items() if role.datasheet}

_USUAL_STEPS, _MOST_STEPS = 500, 100_000
_MOST_LISTED = 12
_UNITS = {"h": HOUR, "min": MINUTE, "s": SECOND, "ms": 1000, "us": 1}
_NEW_YEAR = dt.datetime(2025, 1, 1)  # an FMU's time counts from the start of the run's first year
_TAKEN = ("weather", "tariff", "bus", "time", "null", "true", "false")


def snippet(fmu: Fmu) -> Iterator[str]:
    """Lines of YAML. One of our exports takes its place in `house`; any other FMU runs alone."""
    yield "# A scenario to paste into a file, for `cosim run`"
    path = _quoted(fmu.path.absolute().as_posix())
    if fmu.own and fmu.own.role in SHEETS:
        yield from ("extends: house", "time: {days: 7}", "models:")
        yield f"  {_place_in_house(fmu, fmu.own.role)}: {{fmu: {path}}}"
        return
    yield f"time: {{{_time(fmu)}}}"
    if fmu.own and any(s.startswith("weather.") for port in fmu.own.ports for s in port.sources):
        yield "weather: {sample: greensboro}"
    yield from ("models:", f"  {_name(fmu)}:", f"    fmu: {path}")
    for key, causality in (("inputs", "input"), ("parameters", "parameter")):
        given = [v for v in fmu.variables.values() if v.causality == causality and _is_plain(v)]
        yield from [f"    # {key}:"] if given else []
        for variable in given[:_MOST_LISTED]:
            unit = f"  # {fmu.unit_of(variable)}" if variable.unit else ""
            yield f"    #   {_quoted(variable.name)}: {_start(variable)}{unit}"


def _place_in_house(fmu: Fmu, role: str) -> str:
    """The model that it was exported from or that plays its role, or else a name of its own."""
    house = read_layers("house").data["models"]
    same = [name for name in house if plugins.model_class(name).role == role]
    return same[0] if same else _name(fmu) + "_2" * (_name(fmu) in house)


def _name(fmu: Fmu) -> str:
    name = re.sub(r"\W+", "_", fmu.path.stem).strip("_").lower()
    return name if re.match(r"[^\W\d]", name) and name not in _TAKEN else f"fmu_{name}".rstrip("_")


def _time(fmu: Fmu) -> str:
    """The FMU's default experiment, on a grid of whole microseconds."""
    start_s, stop_s, step_s = fmu.experiment
    length = DAY if stop_s is None else round((stop_s - (start_s or 0)) * SECOND)
    length = length if 0 < length <= 3650 * DAY else DAY
    usual = 5 * MINUTE if length == DAY else length // _USUAL_STEPS
    step = min(max(round((step_s or 0) * SECOND) or usual, 1), length)
    grain = next((interface.grain for interface in fmu.interfaces.values()), 1)
    step = -(-step // grain) * grain
    steps = min(max(round(length / step), 1), _MOST_STEPS)
    text = f"duration: {_duration(steps * step)}, step: {_duration(step)}"
    if start_s and 0 < start_s < 365 * DAY / SECOND:
        return f"start: {(_NEW_YEAR + dt.timedelta(seconds=start_s)).isoformat()}, {text}"
    return text


def _duration(microseconds: int) -> str:
    return next(f"{microseconds // n}{unit}" for unit, n in _UNITS.items() if microseconds % n == 0)


def _is_plain(variable: Variable) -> bool:
    return len(variable.start) == 1 and not variable.shape


def _start(variable: Variable) -> str:
    value = variable.start[0]
    return str(bool(value)).lower() if variable.type == "Boolean" else f"{value:.15g}"


def _quoted(text: str) -> str:
    """JSON's strings are YAML's too."""
    if re.fullmatch(r"[A-Za-z_/][\w./-]*", text) and text.lower() not in _TAKEN:
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())
