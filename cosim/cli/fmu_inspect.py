"""What `cosim fmu inspect` prints: a description of an FMU, and a scenario that runs it."""

import datetime as dt
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import closing

from cosim.errors import InputError
from cosim.fmi.component import FmuComponent
from cosim.fmi.description import Fmu
from cosim.fmi.variables import Variable
from cosim.house.roles import BUNDLED_ROLES
from cosim.kernel.ports import Description
from cosim.scenario import plugins
from cosim.scenario.layers import read_layers
from cosim.time import DAY, HOUR, MINUTE, SECOND

_MOST_ROWS = 50  # of one kind of variable: a Modelica house has thousands of parameters
_TIMEOUT_S = 60.0
_GROUPS = {
    "input": "Inputs",
    "output": "Outputs",
    "parameter": "Parameters",
    "structuralParameter": "Structural parameters",
}
_OTHERS = "Other variables"
_USUAL_STEPS = 500
_MOST_STEPS = 100_000
_MOST_LISTED = 12
_UNITS = {"h": HOUR, "min": MINUTE, "s": SECOND, "ms": 1000, "us": 1}
_NEW_YEAR = dt.datetime(2025, 1, 1)  # an FMU's time counts from the start of the run's first year
_TAKEN = ("weather", "tariff", "bus", "time", "null", "true", "false")


def inspect_fmu(fmu: Fmu, everything: bool, load: bool) -> Iterator[str]:
    """Lines of text, with the FMU's own words as they are."""
    refusal = _obstacle(fmu, load)
    verdict = "yes" if load else "it has a binary for this machine, which was not loaded"
    yield from _table(
        [
            ("Model", fmu.name),
            ("Made by", fmu.tool or "not stated"),
            ("FMI", str(fmu.version)),
            ("Kinds", ", ".join(fmu.interfaces) or "scheduled-execution"),
            ("Platforms", ", ".join(fmu.platforms + ["sources"] * fmu.has_sources) or "none"),
            *((kind.capitalize(), "; ".join(_abilities(fmu, kind))) for kind in fmu.interfaces),
            ("Runs here", f"no: {refusal}" if refusal else verdict),
        ]
    )
    for title in (*_GROUPS.values(), _OTHERS):
        group = [v for v in fmu.variables.values() if _GROUPS.get(v.causality, _OTHERS) == title]
        shown = group if everything else group[: 0 if title == _OTHERS else _MOST_ROWS]
        if group:
            hint = "" if shown == group else f"; --all lists {'all' if shown else 'them'}"
            yield from ("", f"{title} ({len(group):,}{hint})")
            yield from (f"  {line}" for line in _table([_row(fmu, v) for v in shown]))
    yield from ("", *_scenario(fmu))


def _obstacle(fmu: Fmu, load: bool) -> str | None:
    """Why it cannot run here. To `load` it runs its code, in a worker process."""
    try:
        spec = fmu.spec("inspected", None)
        if load:
            with closing(FmuComponent(Description(()), fmu.path, spec, (), _TIMEOUT_S)) as trial:
                trial.open()
    except InputError as error:
        return str(error)
    return None


def _abilities(fmu: Fmu, kind: str) -> Iterator[str]:
    interface = next(each for name, each in fmu.interfaces.items() if name == kind)
    yield "can roll back" if interface.rewinds else "cannot roll back"
    yield "saves its state" if interface.serialises else "cannot save its state"
    if interface.once_per_process:
        yield "one instance to a process"
    if interface.fixed_step_s:
        yield f"fixed step of {interface.fixed_step_s:g} s"


def _row(fmu: Fmu, variable: Variable) -> tuple[str, ...]:
    shape = f"[{','.join(map(str, variable.shape))}]" if variable.shape else ""
    kind = "Enumeration" if variable.items else variable.type
    notes = [variable.description]
    notes += ["tunable"] if variable.variability == "tunable" else []
    notes += [f"one of {', '.join(variable.items)}"] if variable.items else []
    start = " ".join(f"{value:g}" for value in variable.start[:4]) + " …" * bool(variable.start[4:])
    return (
        variable.name,
        kind + shape,
        fmu.unit_of(variable) or "-",
        start or "-",
        " ".join("; ".join(filter(None, notes)).split()),
    )


def _table(rows: Sequence[tuple[str, ...]]) -> Iterator[str]:
    widths = [min(max(map(len, column)), 40) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()


def _scenario(fmu: Fmu) -> Iterator[str]:
    """Lines of YAML. One of our exports takes its place in `house`; any other FMU runs alone."""
    yield "# A scenario to paste into a file, for `cosim run`"
    path = _quoted(fmu.path.absolute().as_posix())
    role = BUNDLED_ROLES.get(fmu.exported_from.role) if fmu.exported_from else None
    if role and role.datasheet:
        yield from ("extends: house", "time: {days: 7}", "models:")
        yield f"  {_place_in_house(fmu, role.name)}: {{fmu: {path}}}"
        return
    yield f"time: {{{_time(fmu)}}}"
    if fmu.exported_from and any(
        s.startswith("weather.") for port in fmu.exported_from.ports for s in port.sources
    ):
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
    same = [name for name in house if str(plugins.model_class(name).role) == role]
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
    multiple = next((interface.step_multiple for interface in fmu.interfaces.values()), 1)
    step = -(-step // multiple) * multiple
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
