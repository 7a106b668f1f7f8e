"""The context of an agent that is written as a generator.

No checkpoint can hold a generator, so a fork moves the living agent into the new engine. This
context therefore remembers all that the agent has bound, and can bind it again.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

from cosim.kernel.bus import Message
from cosim.kernel.clock import Phase
from cosim.kernel.component import Signal
from cosim.kernel.context import Context, M, World, refuse_generator
from cosim.kernel.ports import Description
from cosim.kernel.process import AgentEnvironment


class MovableSignal:
    """A signal that can be pointed at another engine's."""

    __slots__ = ("target",)

    def __init__(self, target: "Signal | MovableSignal") -> None:
        self.target = target

    @property
    def value(self) -> float:
        return self.target.value

    @value.setter
    def value(self, value: float) -> None:
        self.target.value = value


class ProcessContext(Context):
    def __init__(self, name: str, rank: int, world: World, phase: Phase) -> None:
        super().__init__(name, rank, world)
        self.acts = True
        self.environment = AgentEnvironment(name, phase, world.period.step, self.warn)
        self.environment.attach(world.clock, world.bus, 2 * rank + 1)
        self.set_up_with: list[object] = []  # what `setup` bound, to compare with another set-up
        self.ratings_read: dict[str, dict[str, Any]] = {}
        self._signals: dict[tuple[str, float | None], MovableSignal] = {}
        self._commands: dict[tuple[str, bool], MovableSignal] = {}
        self._turns: list[tuple[Phase, Callable[[], None], int | None]] = []
        self._subscriptions: list[tuple[type[Message], Callable[[Any], None]]] = []
        self._is_replaced = False

    def signal(self, name: str, default: float | None = None) -> Signal:
        if (name, default) not in self._signals:
            self._signals[name, default] = MovableSignal(super().signal(name, default))
        return cast(Signal, self._signals[name, default])

    def command(self, name: str, optional: bool = False) -> Signal:
        if (name, optional) not in self._commands:
            self._commands[name, optional] = MovableSignal(super().command(name, optional))
        return cast(Signal, self._commands[name, optional])

    def every(self, phase: Phase, action: Callable[[], None], interval: int | None = None) -> None:
        refuse_generator(action)
        self._turns.append((phase, action, interval))
        super().every(phase, partial(self._unless_replaced, action), interval)

    def subscribe(self, kind: type[M], handler: Callable[[M], None]) -> None:
        refuse_generator(handler)
        self._subscriptions.append((kind, handler))
        super().subscribe(kind, partial(self._unless_replaced, handler))

    def end_setup(self) -> None:
        self.set_up_with = [
            list(self._signals),
            list(self._commands),
            [(phase, interval) for phase, _, interval in self._turns],
            [kind.topic for kind, _ in self._subscriptions],
        ]

    def can_replace(self, new: "ProcessContext") -> bool:
        """Whether both agents were set up alike, and the new run has all that this one binds."""
        needed = [name for name, default in self._signals if default is None]
        needed += [name for name, optional in self._commands if not optional]
        return self.set_up_with == new.set_up_with and all(map(new.has, needed))

    def has_other_ratings(self, new: "ProcessContext") -> bool:
        """Whether a datasheet that this agent has read is different in the new run."""
        theirs = dict(reversed(new._world.descriptions))
        return any(
            name not in theirs or theirs[name].datasheet != datasheet
            for name, datasheet in self.ratings_read.items()
        )

    def replace(self, new: "ProcessContext") -> None:
        """Take the place of a context in another engine, whose agent then never acts."""
        new._is_replaced = True
        new.environment.detach()
        self._join(new._rank, new._world)
        self.commands = []
        for key, signal in self._signals.items():
            signal.target = super().signal(*key)
        for (name, optional), signal in self._commands.items():
            signal.target = super().command(name, optional)
        for key, signal in new._signals.items():  # the living agent may be given some of these
            signal.target = self._signals[key]
        for name_and_option, signal in new._commands.items():
            signal.target = self._commands[name_and_option]
        for turn in self._turns:
            super().every(*turn)
        for subscription in self._subscriptions:
            super().subscribe(*subscription)
        alarms = self.alarms
        self.alarms = []
        for time, tag in alarms:
            self.alarm(time, tag)
        self.ratings_read = dict(new.ratings_read)
        self.environment.attach(self._clock, self._world.bus, 2 * self._rank + 1)

    def _unless_replaced(self, action: Callable[..., None], *arguments: Any) -> None:
        if not self._is_replaced:
            action(*arguments)

    def _ring(self, time: int, tag: str) -> None:
        self._unless_replaced(super()._ring, time, tag)

    def _described(self, name: str) -> Description:
        description = super()._described(name)
        self.ratings_read[name] = description.datasheet
        return description

    def _environment(self) -> AgentEnvironment:
        return self.environment
