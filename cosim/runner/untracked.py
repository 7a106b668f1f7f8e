"""Finds what a user's agent or model changes where no checkpoint sees it."""

import random
from collections import deque
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from cosim.kernel.agent import Agent
from cosim.kernel.engine import Engine
from cosim.kernel.model import Model
from cosim.kernel.native import NativeComponent

_DEEPEST = 6  # a container may hold itself


class UntrackedState:
    """Made when the engine is set up, and has neither started nor been restored."""

    def __init__(self, engine: Engine) -> None:
        # A step that assigns to anything but its variables is not compiled.
        owners: dict[str, Agent | Model] = {
            f"models.{instance.name}": instance.component.model
            for instance in engine.instances
            if isinstance(instance.component, NativeComponent)
        }
        owners |= {f"agents.{name}": agent for name, agent in engine.agents.items()}
        self._owners = {key: each for key, each in owners.items() if not _is_ours(each)}
        self._first = {key: _attributes(each) for key, each in self._owners.items()}

    def found(self) -> dict[str, list[str]]:
        """By scenario key, the attributes that differ from the set-up. Ask after a snapshot."""
        found = {}
        for key, owner in self._owners.items():
            first, now = self._first[key], _attributes(owner)
            if changed := [n for n in sorted({*first, *now}) if first.get(n) != now.get(n)]:
                found[key] = changed
        return found


def _is_ours(value: object) -> bool:
    return type(value).__module__.startswith("cosim.")


def _attributes(owner: Agent | Model) -> dict[str, Any]:
    saved = owner.variables if isinstance(owner, Model) else {"memory"}
    return {n: _imprint(value, _DEEPEST) for n, value in vars(owner).items() if n not in saved}


def _imprint(value: Any, depth: int) -> Any:
    """Equal for equal data. Other objects, such as bound signals, count only by their class."""
    if value is None or isinstance(value, int | float | str | bytes | np.generic):
        return repr(value)  # under which NaN equals NaN
    if isinstance(value, np.ndarray):
        return value.shape, hash(value.tobytes())
    if isinstance(value, np.random.Generator):
        return repr(value.bit_generator.state)
    if type(value) is random.Random:
        return value.getstate()
    if depth and isinstance(value, list | tuple | deque | set):
        return [_imprint(item, depth - 1) for item in value]
    if depth and isinstance(value, dict):
        return [_imprint(pair, depth - 1) for pair in value.items()]
    if depth and is_dataclass(value) and not _is_ours(value):
        return [_imprint(getattr(value, part.name, None), depth - 1) for part in fields(value)]
    return type(value)
