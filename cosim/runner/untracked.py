"""Finds the state of users' agents and models that no checkpoint holds."""

import random
from collections import deque
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from cosim.kernel.agent import Agent
from cosim.kernel.component import Signal
from cosim.kernel.engine import Engine
from cosim.kernel.model import Model
from cosim.kernel.native import NativeComponent
from cosim.kernel.process_context import MovableSignal, ProcessContext
from cosim.settings import Settings

_DEEPEST = 6  # a container may hold itself


class UntrackedState:
    """Made when the engine is set up, and has neither started nor been restored.

    Models and agents are known by their keys in the scenario, such as `agents.NAME`.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._at_setup = {key: _attributes(each) for key, each in self._users_parts().items()}
        self._taken_over = set(engine.commands.taken_over)
        self._signals = [
            (name, attribute)
            for name, agent in engine.agents.items()
            if not _is_ours(agent)
            for attribute, value in vars(agent).items()
            if isinstance(value, Signal | MovableSignal)
        ]

    def warn_of_replaced_signals(self) -> None:
        """`self.setpoint = 2` sets no signal: it puts a number in the signal's place."""
        for name, attribute in self._signals:
            agent = self._engine.agents[name]
            if isinstance(vars(agent).get(attribute), int | float | np.generic):
                agent.context.warn(
                    f"it has replaced the signal self.{attribute} by a number, which sets nothing. "
                    f"Assign to self.{attribute}.value."
                )

    def changed_attributes(self) -> dict[str, list[str]]:
        """Of each part, those that differ from its set-up. Ask after a snapshot."""
        changed = {
            key: _differing(self._at_setup[key], _attributes(part))
            for key, part in self._users_parts().items()
        }
        return {key: names for key, names in changed.items() if names}

    def parts(self) -> list[str]:
        """Those that a checkpoint cannot restore, so that the run must be computed again."""
        commands = self._engine.commands
        late = {
            a for c in commands.taken_over.keys() - self._taken_over for a in commands.owners(c)
        }
        agents = [
            f"agents.{name}"
            for name, agent in self._engine.agents.items()
            if name in late or isinstance(agent.context, ProcessContext)
        ]
        return list(dict.fromkeys([*self.changed_attributes(), *agents]))

    def set_up_otherwise(self, other: "UntrackedState", key: str) -> list[str]:
        """The attributes of a part that its set-up in another engine left different."""
        return _differing(self._at_setup.get(key, {}), other._at_setup.get(key, {}))

    def _users_parts(self) -> dict[str, Agent | Model]:
        # A step that assigns to anything but its variables is not compiled.
        parts: dict[str, Agent | Model] = {
            f"models.{instance.name}": instance.component.model
            for instance in self._engine.instances
            if isinstance(instance.component, NativeComponent)
        }
        parts |= {f"agents.{name}": agent for name, agent in self._engine.agents.items()}
        return {key: part for key, part in parts.items() if not _is_ours(part)}


def _differing(first: dict[str, Any], second: dict[str, Any]) -> list[str]:
    return [name for name in sorted({*first, *second}) if first.get(name) != second.get(name)]


def _is_ours(value: object) -> bool:
    return type(value).__module__.startswith("cosim.")


def _attributes(part: Agent | Model) -> dict[str, Any]:
    saved = part.variables if isinstance(part, Model) else {"memory"}
    return {n: _comparable(value, _DEEPEST) for n, value in vars(part).items() if n not in saved}


def _comparable(value: Any, depth: int) -> Any:
    """Equal for equal data. Other objects, such as bound signals, count only by their class."""
    if value is None or isinstance(value, int | float | str | bytes | np.generic):
        return repr(value)  # under which NaN equals NaN
    if isinstance(value, Settings):
        return value  # which is frozen
    if isinstance(value, np.ndarray):
        return value.shape, hash(value.tobytes())
    if isinstance(value, np.random.Generator):
        return repr(value.bit_generator.state)
    if type(value) is random.Random:
        return value.getstate()
    if depth and isinstance(value, list | tuple | deque | set):
        return [_comparable(item, depth - 1) for item in value]
    if depth and isinstance(value, dict):
        return [_comparable(pair, depth - 1) for pair in value.items()]
    if depth and is_dataclass(value) and not _is_ours(value):
        return [_comparable(getattr(value, part.name, None), depth - 1) for part in fields(value)]
    return type(value)
