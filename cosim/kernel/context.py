"""An agent's view of the running scenario."""

import copy
import hashlib
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from ctypes import c_double, sizeof
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import numpy as np

from cosim.errors import InputError, suggest
from cosim.kernel.bus import Message, MessageBus
from cosim.kernel.clock import Clock, Phase
from cosim.kernel.component import SignalArray
from cosim.kernel.feed import Feed
from cosim.kernel.ports import Description
from cosim.kernel.trial import Trial
from cosim.kernel.wiring import Wiring
from cosim.settings import Settings
from cosim.site import Site
from cosim.time import Period

Signal = c_double
"""A view of one signal in the signal array: read and set its `.value`."""

M = TypeVar("M", bound=Message)
S = TypeVar("S", bound=Settings)


def view(values: SignalArray, index: int) -> Signal:
    return c_double.from_buffer(values, index * sizeof(c_double))


@dataclass
class World:
    """What all the agents of one run share."""

    period: Period
    site: Site
    seed: int
    clock: Clock
    bus: MessageBus
    values: SignalArray
    wiring: Wiring
    feeds: Mapping[str, Feed]
    instances: list[tuple[str, Description]]  # feeds, models and agents, by name
    roles: Mapping[str, Any]
    open_trial: Callable[[str, int], AbstractContextManager[Trial]]
    warnings: list[str] = field(default_factory=list)


class Context:
    """Signals, messages, time and randomness for one agent."""

    def __init__(self, name: str, rank: int, world: World) -> None:
        self.name = name
        self.period = world.period
        self.site = world.site
        self.roles = world.roles
        self.commands: list[str] = []
        self.alarms: list[tuple[int, str]] = []
        self.ring: Callable[[str], None] = lambda tag: None
        self._rank = rank
        self._world = world
        self._clock = world.clock

    @property
    def now(self) -> int:
        """Microseconds since 1970, in UTC."""
        return self._clock.now

    def named(self, role: str) -> list[str]:
        """The names of the models and agents that play a role, in order."""
        return [name for name, description in self._world.instances if description.role == role]

    def datasheet(self, name: str, sheet: type[S]) -> S:
        """The ratings of a model, checked against the class of its role's datasheet."""
        return sheet.model_validate(self._described(name).datasheet)

    def ratings(self, name: str) -> dict[str, Any]:
        """The datasheet of a model as plain data; empty if it has none."""
        return copy.deepcopy(self._described(name).datasheet)

    def _described(self, name: str) -> Description:
        instances = dict(reversed(self._world.instances))  # a model before an agent of its name
        if name not in instances:
            raise InputError(f"there is no model '{name}'. {suggest(name, instances)}")
        return instances[name]

    def has(self, name: str) -> bool:
        """Whether the scenario has the signal `OWNER.variable`."""
        return name in self._world.wiring.indices

    def signal(self, name: str, default: float | None = None) -> Signal:
        """A signal to read. With a `default`, one that the scenario lacks holds that value."""
        indices = self._world.wiring.indices
        if name in indices:
            return view(self._world.values, indices[name])
        if default is None:
            raise InputError(f"there is no signal '{name}'. {suggest(name, indices)}")
        return Signal(default)

    def command(self, name: str, optional: bool = False) -> Signal:
        """A model's input to set. Setting one that a connection feeds has no effect."""
        wiring = self._world.wiring
        if name in wiring.commands:
            self.commands.append(name)
            return self.signal(name)
        if optional or name in wiring.inputs:
            return Signal()
        raise InputError(f"no model has an input '{name}'. {suggest(name, wiring.commands)}")

    def every(self, phase: Phase, action: Callable[[], None], interval: int | None = None) -> None:
        """Call `action` in `phase` of each step, or every `interval` µs from the run's start."""
        interval = interval or self.period.step
        self._clock.every(self.period.start, interval, phase, 2 * self._rank + 1, action)

    def alarm(self, time: int, tag: str) -> None:
        """Have `on_alarm(tag)` called at `time`, in the EVENTS phase. It need not be on the grid.

        Between two steps' starts, signals already show the end of the step under way.
        """
        if time < self.now:
            raise ValueError(f"the alarm '{tag}' is set for {self.period.label(time)}, in the past")
        self.alarms.append((time, tag))
        self._clock.once(time, Phase.EVENTS, 2 * self._rank, partial(self._sound, time, tag))

    def _sound(self, time: int, tag: str) -> None:
        self.alarms.remove((time, tag))
        self.ring(tag)

    def publish(self, message: Message) -> None:
        self._world.bus.publish(self.name, message)

    def subscribe(self, kind: type[M], handler: Callable[[M], None]) -> None:
        self._world.bus.subscribe(self.name, kind, handler)

    def random(self, purpose: str, index: int = 0) -> np.random.Generator:
        """A stream that depends only on the seed, this agent's name, `purpose` and `index`.

        Take a new one for each day or decision, and there is no generator state to remember.
        """
        key = hashlib.sha256(f"{self._world.seed}/{self.name}/{purpose}/{index}".encode())
        return np.random.default_rng(int.from_bytes(key.digest()[:16]))

    def feed(self, name: str) -> Feed | None:
        """The true past and future of `weather`, `tariff` or a measured series, for forecasts."""
        return self._world.feeds.get(name)

    def trial(self, model: str, start: int) -> AbstractContextManager[Trial]:
        """A separate copy of a model, under the weather from `start`, to experiment on."""
        return self._world.open_trial(model, start)

    def warn(self, text: str) -> None:
        """Add a line to the run's warnings."""
        self._world.warnings.append(f"{self.name}: {text}")
