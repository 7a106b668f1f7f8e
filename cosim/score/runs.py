"""Unlogged runs, with what a score needs of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from cosim.house.messages import ApplianceRequested, ApplianceStarted, EvArrived
from cosim.kernel.engine import Engine
from cosim.kernel.ports import Description
from cosim.plain import Floats
from cosim.runner.loop import PendingCommit
from cosim.runner.recorder import Progress, Recorder
from cosim.scenario.scenario import Scenario
from cosim.settings import Settings
from cosim.simulation import unlogged
from cosim.time import HOUR, Period

Sheet = TypeVar("Sheet", bound=Settings)
Kind = TypeVar("Kind")

_MESSAGES = ApplianceRequested | ApplianceStarted | EvArrived
# A year of every signal would take 100 MB a run.
_KEPT = """
    air_temperature_c buffer_kw buy_per_kwh cooling_kw cooling_sensor_c cooling_setpoint_c
    curtailed_kw daytime_cooling_c daytime_heating_c driven_kw electric_kw energy_kwh
    exchanger_temperature_c fuel_kw ground_temperature_c heat_kw heating_sensor_c heating_setpoint_c
    hot_water_kw latent_cooling_kw plugged_share power_kw sell_per_kwh space_kw supply_kw
    supply_temperature_c tap_kw temperature_c water_temperature_c
"""


@dataclass(frozen=True)
class Result:
    """A finished run.

    Attributes:
        summary: Of the counted time, which follows the warm-up.
        gains_kwh: By how much each store's content rose in that time, by its model's name.
    """

    summary: dict[str, Any]
    gains_kwh: dict[str, float]


@dataclass(frozen=True)
class Trace:
    """A finished run with its signals, step by step.

    Attributes:
        result: Its summary, and what its stores gained.
        period: Of the whole run.
        first: The first step after the warm-up.
        descriptions: Of its models and agents, by name.
        signals: Those that a score reads, by name. A state holds at its step's end.
        initial: Their values before the first step.
        messages: Those of cars and appliances.
    """

    result: Result
    period: Period
    first: int
    descriptions: dict[str, Description]
    signals: dict[str, Floats]
    initial: dict[str, float]
    messages: list[object]

    def __contains__(self, signal: str) -> bool:
        return signal in self.signals

    def __getitem__(self, signal: str) -> Floats:
        """A signal, or zeros if the run has none of that name."""
        return self.signals[signal] if signal in self else np.zeros(self.period.steps)

    @property
    def step_h(self) -> float:
        return self.period.step / HOUR

    def named(self, role: str) -> list[str]:
        """The models and agents that play a role."""
        return [name for name, each in self.descriptions.items() if each.role == role]

    def total(self, role: str, variable: str) -> Floats:
        """A variable, summed over all that play a role."""
        parts = (self[f"{name}.{variable}"] for name in self.named(role))
        return sum(parts, np.zeros(self.period.steps))

    def state(self, signal: str) -> Floats:
        """A state before each step, and after the last."""
        return np.append(self.initial[signal], self.signals[signal])

    def has_input(self, name: str, variable: str) -> bool:
        """Whether a model takes this input from outside."""
        ports = self.descriptions[name].ports
        return any(port.name == variable and port.kind == "input" for port in ports)

    def sheet(self, name: str, kind: type[Sheet]) -> Sheet:
        """A model's datasheet, without any ratings that a subclass adds."""
        ratings = self.descriptions[name].datasheet
        return kind.model_validate(
            {key: ratings[key] for key in kind.model_fields if key in ratings}
        )

    def sent(self, kind: type[Kind]) -> list[Kind]:
        """The messages of one kind, in order."""
        return [message for message in self.messages if isinstance(message, kind)]


def content_of(name: str, description: Description) -> tuple[str, float] | None:
    """The signal that tells what a model has in store, and the kWh for each unit of it."""
    outputs = {port.name for port in description.ports if port.kind != "input"}
    ratings = description.datasheet
    kwh_per_k = ratings.get("heat_capacity_kwh_per_k")
    if description.role in ("buffer", "hot_water"):
        return (f"{name}.temperature_c", kwh_per_k) if kwh_per_k else None
    if "energy_kwh" in outputs:
        return f"{name}.energy_kwh", 1.0
    if description.role == "building" and kwh_per_k and "air_temperature_c" in outputs:
        return f"{name}.air_temperature_c", kwh_per_k
    return None


def measure(scenario: Scenario) -> dict[str, Any]:
    """Run a scenario for its `Result`, as the plain data that a worker sends back."""
    with unlogged(scenario) as recorder:
        return vars(_finish(recorder, None))


def record(recorder: Recorder, progress: Progress | None = None) -> Trace:
    """Take a run that has not begun to its end, and keep its signals."""
    loop = recorder.loop
    engine = loop.engine
    variables = _KEPT.split()
    columns = {
        signal.name: column
        for column, signal in enumerate(engine.wiring.signals)
        if signal.port.name in variables
    }
    initial = {name: engine.values[column] for name, column in columns.items()}
    batches: list[Floats] = []
    messages: list[object] = []

    def keep(commit: PendingCommit) -> None:
        batches.extend(rows[:, list(columns.values())] for _, rows in commit.tables)
        messages.extend(e.payload for e in commit.events if isinstance(e.payload, _MESSAGES))

    loop.on_commit = keep
    result = _finish(recorder, progress)
    loop.on_commit = None
    signals = dict(zip(columns, np.hstack([batch.T for batch in batches]), strict=True))
    first = _first_counted(recorder)
    return Trace(result, loop.period, first, _described(engine), signals, initial, messages)


def _described(engine: Engine) -> dict[str, Description]:
    """A car's driver bears the car's name, and is left out."""
    found: dict[str, Description] = {}
    for name, description in engine.descriptions:
        found.setdefault(name, description)
    return found


def _first_counted(recorder: Recorder) -> int:
    loop = recorder.loop
    return -(-loop.setup.scenario.settings.indicators.warm_up // loop.period.step)


def _finish(recorder: Recorder, progress: Progress | None) -> Result:
    loop = recorder.loop
    first = _first_counted(recorder)
    loop.advance_to(first)
    before = _contents_kwh(loop.engine, loop.last_row.tolist() if first else loop.engine.values)
    recorder.finish(progress)
    after = _contents_kwh(loop.engine, loop.last_row.tolist())
    return Result(loop.summary(), {name: after[name] - before[name] for name in after})


def _contents_kwh(engine: Engine, values: Sequence[float]) -> dict[str, float]:
    contents = {
        name: content_of(name, description) for name, description in _described(engine).items()
    }
    indices = engine.wiring.indices
    return {name: own[1] * values[indices[own[0]]] for name, own in contents.items() if own}
