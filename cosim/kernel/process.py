"""The SimPy environment of an agent that is written as a generator.

Each such agent has one of its own, which the run's clock wakes in the agent's phase and rank. So
everything in SimPy works, the order within an instant stays declared, and a fork can move the
agent with all that it waits for to another clock.
"""

import datetime as dt
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from types import CodeType
from typing import Any

import simpy
from simpy.core import SimTime
from simpy.events import NORMAL, EventPriority, ProcessGenerator

from cosim.kernel.bus import Message, MessageBus
from cosim.kernel.clock import Clock, Phase
from cosim.settings import parse_duration
from cosim.time import MINUTE, SECOND

_MOST_EVENTS = 20_000  # of one agent in one step of the run


@dataclass
class _Inbox:
    """What one process has been given of one topic."""

    event: simpy.Event | None = None  # that it waits for
    time: int | None = None
    given: int = 0  # of the messages sent at that time


class AgentEnvironment(simpy.Environment):
    """Its time is the run's. It never runs by itself."""

    def __init__(self, name: str, phase: Phase, step: int, warn: Callable[[str], None]) -> None:
        super().__init__()
        self.started: set[CodeType] = set()  # the code of each generator that it has been given
        self._warn = warn
        self._processes: list[simpy.Process] = []
        self._unawaited: list[simpy.Timeout] = []
        self._name = name
        self._phase = phase
        self._step = step
        self._clock: Clock | None = None
        self._kinds: list[type[Message]] = []
        self._inboxes: dict[tuple[simpy.Process | None, type[Message]], _Inbox] = {}
        self._wakes: set[int] = set()
        self._counted_step = 0
        self._event_count = 0

    def attach(self, clock: Clock, bus: MessageBus, rank: int) -> None:
        """Go on from here on this clock, and on no earlier one."""
        self._clock = clock
        self._bus = bus
        self._rank = rank
        self._wakes.clear()
        for kind in self._kinds:
            bus.subscribe(self._name, kind, partial(self._deliver, kind))
        self._wake_for_next()

    def detach(self) -> None:
        """Never run again."""
        self._clock = None
        self._inboxes.clear()

    @property
    def now(self) -> int:
        assert self._clock
        return self._clock.now

    def schedule(
        self, event: simpy.Event, priority: EventPriority = NORMAL, delay: SimTime = 0
    ) -> None:
        # The base class counts from its last event, which may lie before the run's time.
        super().schedule(event, priority, self.now + round(delay) - super().now)
        self._wake_for_next()

    def timeout(self, delay: str | dt.timedelta | SimTime = 0, value: Any = None) -> simpy.Timeout:
        """As SimPy's, but the delay may be text such as "1h", or a `timedelta`."""
        if isinstance(delay, str):
            try:
                delay = parse_duration(delay)
            except ValueError as error:
                raise ValueError(f"a timeout cannot be {delay!r}: {error}") from None
        elif isinstance(delay, dt.timedelta):
            delay //= dt.timedelta(microseconds=1)
        elif 0 < delay < SECOND and self._step >= MINUTE:
            self._warn('a timeout was a bare number, which counts microseconds. Write it as "60s".')
        self._unawaited.append(simpy.Timeout(self, delay, value))
        return self._unawaited[-1]

    def process(self, generator: ProcessGenerator) -> simpy.Process:
        self._processes.append(simpy.Process(self, generator))
        self.started.add(generator.gi_code)  # type: ignore[attr-defined]
        return self._processes[-1]

    def receive(self, kind: type[Message]) -> simpy.Event:
        """An event for the first message from this instant on that the process has not had."""
        if kind not in self._kinds:
            self._kinds.append(kind)
            self._bus.subscribe(self._name, kind, partial(self._deliver, kind))
        inbox = self._inboxes.setdefault((self.active_process, kind), _Inbox())
        event = inbox.event = inbox.event or self.event()
        if self._fill(inbox, kind):
            inbox.given += 1
        return event

    def run_due(self) -> None:
        """Process all the events of this instant."""
        while self._clock and self.peek() <= self.now:
            self._count_event()
            self._check_timeouts()
            try:
                self.step()
            except Exception as copy:  # SimPy raises a copy, whose traceback lacks the user's line
                raise copy.__cause__ or copy from None
        self._check_timeouts()
        self._check_processes()

    def _check_timeouts(self) -> None:
        self._unawaited = [timeout for timeout in self._unawaited if not timeout.callbacks]
        if any(timeout.processed for timeout in self._unawaited):
            self._warn("a timeout ran out that nothing had waited for. Is a `yield` missing?")
            self._unawaited = [timeout for timeout in self._unawaited if not timeout.processed]

    def _check_processes(self) -> None:
        self._processes = [process for process in self._processes if process.is_alive]
        if any(process.target.env is not self for process in self._processes):
            raise RuntimeError(
                "it waits for an event of another SimPy environment, which would never come. "
                "Use `context.env`, and messages between agents."
            )

    def _deliver(self, kind: type[Message], _: Any) -> None:
        for (process, own_kind), inbox in list(self._inboxes.items()):
            if process and not process.is_alive:
                del self._inboxes[process, own_kind]
            elif own_kind is kind and inbox.event:
                is_awaited = bool(inbox.event.callbacks)  # not if it has lost a race with a timeout
                if self._fill(inbox, kind) and is_awaited:
                    inbox.given += 1

    def _fill(self, inbox: _Inbox, kind: type[Message]) -> bool:
        """Trigger the inbox's event, if there is a message for it."""
        if inbox.time != self.now:
            inbox.time = self.now
            inbox.given = 0
        messages = self._bus.sent_now(kind)
        if inbox.event is None or inbox.given >= len(messages):
            return False
        inbox.event.succeed(messages[inbox.given])
        inbox.event = None
        return True

    def _wake_for_next(self) -> None:
        clock = self._clock
        if clock and math.isfinite(time := self.peek()) and time not in self._wakes:
            self._wakes.add(int(time))
            phase = max(self._phase, clock.phase) if time == clock.now else self._phase
            clock.once(int(time), phase, self._rank, self._wake)

    def _wake(self) -> None:
        if self._clock:
            self.run_due()
            self._wakes.discard(self.now)
            self._wake_for_next()

    def _count_event(self) -> None:
        if self._counted_step != self.now // self._step:
            self._counted_step = self.now // self._step
            self._event_count = 0
        self._event_count += 1
        if self._event_count > _MOST_EVENTS:
            raise RuntimeError(
                f"it woke over {_MOST_EVENTS:,} times in one step. Does each loop wait, and is "
                'each timeout a duration such as "1h"? A bare number counts microseconds.'
            )
