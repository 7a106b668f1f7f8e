"""An agent's view of the running scenario."""

import copy
import datetime as dt
import hashlib
import inspect
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from cosim.errors import InputError, suggest
from cosim.kernel.bus import Message, MessageBus
from cosim.kernel.clock import Clock, Phase
from cosim.kernel.commands import Commands
from cosim.kernel.component import Signal, SignalArray, view
from cosim.kernel.feed import Feed
from cosim.kernel.ports import Description
from cosim.kernel.process import AgentEnvironment
from cosim.kernel.trial import Trial
from cosim.kernel.wiring import Wiring
from cosim.settings import Settings
from cosim.site import Site
from cosim.time import Period

M = TypeVar("M", bound=Message)
S = TypeVar("S", bound=Settings)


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
    commands: Commands
    feeds: Mapping[str, Feed]
    descriptions: list[tuple[str, Description]]  # of the models and then the agents, by name
    roles: Mapping[str, Any]
    open_trial: Callable[[str, int], AbstractContextManager[Trial]]
    warnings: list[str]


class Context:
    """Signals, messages, time and randomness for one agent.

    Times are whole microseconds since 1970 in UTC.

    Attributes:
        name: The agent's name in the scenario.
        period: The run's `start`, `end`, `step` and `zone`.
        site: Where the building stands.
        roles: Each `Role` by its name: the bundled ones, and then those of the scenario's plug-ins.
        commands: The commands that this agent has bound, less those that something else feeds.
    """

    def __init__(self, name: str, rank: int, world: World) -> None:
        self.name = name
        self.commands: list[str] = []
        self.alarms: list[tuple[int, str]] = []
        self.on_alarm: Callable[[str], None] = lambda tag: None
        self.acts = False  # whether anything will ever call the agent
        self._join(rank, world)

    def _join(self, rank: int, world: World) -> None:
        self.period = world.period
        self.site = world.site
        self.roles = world.roles
        self._rank = rank
        self._world = world
        self._clock = world.clock
        self._joined_time = world.clock.now

    @property
    def now(self) -> int:
        """The present time."""
        return self._clock.now

    def named(self, role: str) -> list[str]:
        """Find the models and agents that play a role.

        Args:
            role: A role's name, such as `heat_pump`.

        Returns:
            Their names, in alphabetical order.
        """
        return [name for name, each in self._world.descriptions if each.role == role]

    def datasheet(self, name: str, sheet: type[S]) -> S:
        """Read a model's ratings as an object.

        Args:
            name: The model's name.
            sheet: The class of its role's datasheet.

        Returns:
            The ratings, checked against that class.

        Raises:
            InputError: There is no such model.
        """
        return sheet.model_validate(self._described(name).datasheet)

    def ratings(self, name: str) -> dict[str, Any]:
        """Read the ratings of a model or an agent as plain data.

        Args:
            name: Its name.

        Returns:
            A copy of its datasheet, which is empty if it has none.

        Raises:
            InputError: There is no such model.
        """
        return copy.deepcopy(self._described(name).datasheet)

    def _described(self, name: str) -> Description:
        descriptions = dict(reversed(self._world.descriptions))  # a model before its namesake
        if name not in descriptions:
            raise InputError(f"there is no model '{name}'. {suggest(name, descriptions)}")
        return descriptions[name]

    def has(self, name: str) -> bool:
        """Ask for a signal.

        Args:
            name: The signal, as `OWNER.variable`.

        Returns:
            Whether the scenario has it.
        """
        return name in self._world.wiring.indices

    def on_bus(self, side: str) -> list[str]:
        """List the powers on one side of the electric bus.

        Args:
            side: `load`, `generation`, `storage` or `grid`.

        Returns:
            Their signals' names, by their owners' `bus_order` and then in alphabetical order.
        """
        owners = sorted(self._world.descriptions, key=lambda entry: entry[1].bus_order)
        return [f"{name}.{p.name}" for name, each in owners for p in each.ports if p.bus == side]

    def signal(self, name: str, default: float | None = None) -> Signal:
        """Bind a signal to read.

        Args:
            name: The signal, as `OWNER.variable`.
            default: The value that it holds if the scenario lacks it.

        Returns:
            An object whose `.value` follows the signal.

        Raises:
            InputError: The scenario lacks it, and there is no default.
        """
        indices = self._world.wiring.indices
        if name in indices:
            return view(self._world.values, indices[name])
        if default is None:
            raise InputError(f"there is no signal '{name}'. {suggest(name, indices)}")
        return Signal(default)

    def command(self, name: str, optional: bool = False) -> Signal:
        """Bind a model's input to set. A bundled agent that sets it too gives way, until `release`.

        Args:
            name: The input, as `MODEL.variable`. If something else feeds it, setting has no effect.
            optional: Whether the scenario may lack it.

        Returns:
            An object whose `.value` the input takes, and holds until it is set again.

        Raises:
            InputError: It is not optional, and no model has that input, or it is among the
                `inputs_taken_over` and the scenario feeds it otherwise.
        """
        wiring = self._world.wiring
        if name in wiring.commands:
            if name not in self.commands:
                self.commands.append(name)
                if (self.now, self._clock.phase) > (self._joined_time, Phase.INPUTS):
                    self.warn(
                        f"it binds {name} while the run is under way, so a playback of this agent "
                        "would not set it. Call `context.command` in `setup`."
                    )
            return self._world.commands.claim(name, self.name)
        if name in wiring.clashes and not optional:
            raise InputError(wiring.clashes[name])
        if optional or name in wiring.inputs:
            return Signal()
        raise InputError(f"no model has an input '{name}'. {suggest(name, wiring.inputs)}")

    def release(self, name: str) -> None:
        """Hand a command back to the bundled agent, until this agent sets it again.

        Meanwhile its `.value` reads NaN. If no bundled agent sets it, it keeps its value.

        Args:
            name: The command, as it was given to `command`.

        Raises:
            InputError: This agent has not asked for that command.
        """
        if name in self.commands:
            self._world.commands.release(name)
        elif name not in self._world.wiring.inputs or name in self._world.wiring.commands:
            raise InputError(
                f"it releases '{name}', which it does not set. {suggest(name, self.commands)}"
            )

    def every(self, phase: Phase, action: Callable[[], None], interval: int | None = None) -> None:
        """Ask for regular turns.

        Args:
            phase: Their place within an instant.
            action: A function to call in each, with no arguments.
            interval: The microseconds between them, from the run's start. By default, a step.

        Raises:
            InputError: The action is a generator function.
        """
        refuse_generator(action)
        self.acts = True
        interval = interval or self.period.step
        self._clock.every(self.period.start, interval, phase, 2 * self._rank + 1, action)

    def alarm(self, time: int, tag: str) -> None:
        """Have `on_alarm(tag)` called once, in the EVENTS phase.

        Args:
            time: When. Between two steps' starts, signals show the end of the step under way.
            tag: What to pass to `on_alarm`.

        Raises:
            ValueError: That time has passed.
        """
        if time < self.now:
            raise ValueError(f"the alarm '{tag}' is set for {self.period.label(time)}, in the past")
        self.acts = True
        self.alarms.append((time, tag))
        self._clock.once(time, Phase.EVENTS, 2 * self._rank, partial(self._ring, time, tag))

    def _ring(self, time: int, tag: str) -> None:
        self.alarms.remove((time, tag))
        self.on_alarm(tag)

    def publish(self, message: Message) -> None:
        """Send a message to all its subscribers at once, and log it.

        Args:
            message: An instance of a `Message` class.
        """
        self._world.bus.publish(self.name, message)

    def subscribe(self, kind: type[M], handler: Callable[[M], None]) -> None:
        """Ask for every message of a kind.

        Args:
            kind: The messages' class.
            handler: A function to call with each, as it is published.

        Raises:
            InputError: The handler is a generator function.
        """
        refuse_generator(handler)
        self.acts = True
        self._world.bus.subscribe(self.name, kind, handler)

    @property
    def env(self) -> simpy.Environment:
        """The SimPy environment of an agent that has a `run` generator. It counts microseconds."""
        return self._environment()

    def timeout(self, duration: str | dt.timedelta | int, value: Any = None) -> simpy.Timeout:
        """Make an event for a generator to yield, in order to wait for a time.

        Args:
            duration: Text such as "90min", a `timedelta`, or a number of microseconds.
            value: What the `yield` gives.

        Returns:
            The SimPy event.

        Raises:
            InputError: The agent has no `run` generator.
            ValueError: The duration is negative, or text with no unit.
        """
        return self._environment().timeout(duration, value)

    def receive(self, kind: type[Message]) -> simpy.Event:
        """Make an event for a generator to yield, in order to wait for a message.

        Args:
            kind: The message's class.

        Returns:
            The SimPy event. The `yield` gives the first such message, sent at this instant or
            later, that the generator has not had.

        Raises:
            InputError: The agent has no `run` generator.
            TypeError: `kind` is no class of messages.
        """
        if not (isinstance(kind, type) and issubclass(kind, Message)):
            raise TypeError(f"receive takes a subclass of cosim.Message, not {kind!r}")
        return self._environment().receive(kind)

    def process(self, generator: ProcessGenerator) -> simpy.Process:
        """Start another generator beside `run`.

        Args:
            generator: What calling a generator function gives.

        Returns:
            The SimPy process, which can be waited for or interrupted.

        Raises:
            InputError: The agent has no `run` generator.
        """
        return self._environment().process(generator)

    def _environment(self) -> AgentEnvironment:
        raise InputError(
            "only an agent whose `run(self)` is a generator can wait or start processes. "
            "Give it that method, or use `context.every`, `context.alarm` and `context.subscribe`."
        )

    def random(self, purpose: str, index: int = 0) -> np.random.Generator:
        """Make a random stream. With a new one for each day, there is no state to remember.

        Args:
            purpose: What it is for, which keeps it apart from the agent's other streams.
            index: Which of that purpose's streams, such as the day's number.

        Returns:
            A generator that depends only on these two, the seed and the agent's name.
        """
        key = hashlib.sha256(f"{self._world.seed}/{self.name}/{purpose}/{index}".encode())
        return np.random.default_rng(int.from_bytes(key.digest()[:16]))

    def feed(self, name: str) -> Feed | None:
        """Get the true past and future of an input series, from which to make forecasts.

        Args:
            name: `weather`, `tariff`, or the name of a measured model.

        Returns:
            The series, whose `sample(edges)` gives its `ports`' means. None if there is none.
        """
        return self._world.feeds.get(name)

    def trial(self, model: str, start: int) -> AbstractContextManager[Trial]:
        """Make a separate copy of a model to experiment on, under the scenario's weather.

        Args:
            model: The model's name.
            start: The time at which the experiment begins.

        Returns:
            A context manager for the copy, which has `signal(name)`, `step()` and `now`.
        """
        return self._world.open_trial(model, start)

    def warn(self, text: str) -> None:
        """Add a line to the run's warnings. A line that repeats is shown once.

        Args:
            text: The line. The agent's name is put before it.
        """
        self._world.warnings.append(f"{self.name}: {text}")


def refuse_generator(function: Callable[..., Any]) -> None:
    """Calling a generator function or a coroutine function would run none of its code."""
    if is_suspendable(function):
        name = getattr(function, "__name__", "the function")
        raise InputError(
            f"`{name}` is a generator or a coroutine, and would never run. Write the agent's "
            "generator as `def run(self)`, and start any other from there with `context.process`."
        )


def is_suspendable(function: object) -> bool:
    tests = (inspect.isgeneratorfunction, inspect.iscoroutinefunction, inspect.isasyncgenfunction)
    return any(test(function) for test in tests)
