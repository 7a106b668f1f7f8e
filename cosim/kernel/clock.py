"""The SimPy clock, on which the order within an instant is declared."""

from collections.abc import Callable
from contextlib import suppress
from enum import IntEnum

import simpy
from simpy.events import NORMAL, EventPriority, ProcessGenerator


class Phase(IntEnum):
    """The order of work within one instant. Within a phase, agents go in the order of their names.

    A step's PLANT and STORAGE run at the step's start and compute the whole step.
    """

    INPUTS = 10  # the step's input series are read
    EVENTS = 20  # alarms, and agents that stand for people
    PLAN = 30
    MANAGE = 40
    CONTROL = 50
    PLANT = 60  # every model but those that answer the others' sum
    BALANCE = 70  # agents that answer that sum in this same step
    STORAGE = 80  # the remaining models; the step is then recorded
    AFTER = 90  # agents that look at the finished step


_RANKS = 1_000_000


class _Stop(Exception):
    """Ends the run of the environment after an action has failed.

    SimPy raises a copy of a process's exception, which not every class of exception allows.
    """


class _OrderedTimeout(simpy.Event):
    """A timeout with a priority of its own."""

    def __init__(self, env: simpy.Environment, delay: int, priority: EventPriority) -> None:
        self.env = env
        self.callbacks = []
        self._value = None
        self._ok = True
        env.schedule(self, priority, delay)


class _PeriodicTimeout:
    """One timeout after another, shared by the processes that are due together.

    SimPy resumes them in the order in which they began to wait, which is that of their last turns.
    """

    def __init__(
        self, env: simpy.Environment, delay: int, interval: int, on_timeout: Callable[[int], None]
    ) -> None:
        self._env = env
        self._interval = interval
        self._on_timeout = on_timeout
        self.time = int(env.now) + delay  # of the next timeout
        self.timeout = _OrderedTimeout(env, delay, NORMAL)
        self.timeout.callbacks.append(self._expire)

    def _expire(self, _: simpy.Event) -> None:
        now = self.time
        self.time += self._interval
        self.timeout = _OrderedTimeout(self._env, self._interval, NORMAL)
        self.timeout.callbacks.append(self._expire)
        self._on_timeout(now)


class Clock:
    """Runs SimPy processes in the order (time, phase, rank)."""

    def __init__(self, now: int) -> None:
        self.now = now
        self.phase = Phase.INPUTS
        self.rank = -1
        self.regular: list[tuple[Phase, int]] = []  # the phase and rank of each `every`
        self._env = simpy.Environment(now)
        self._periodic: dict[tuple[int, int], _PeriodicTimeout] = {}
        self._others_due = True  # whether anything may be due now besides one periodic timeout
        self._failure: BaseException | None = None

    def every(
        self, origin: int, interval: int, phase: Phase, rank: int, action: Callable[[], None]
    ) -> None:
        """Call `action` at `origin` and each `interval` after, as far as that is still to come."""
        delay = (origin - self.now) % interval
        cycle = interval, origin % interval
        if cycle not in self._periodic:
            self._periodic[cycle] = _PeriodicTimeout(
                self._env, delay, interval, self._begin_instant
            )
        first = max(origin, self.now + delay)
        times = first, first + interval
        self.regular.append((phase, rank))
        self._start(self._repeat(times, self._periodic[cycle], phase, rank, action))

    def once(
        self, time: int, phase: Phase, rank: int, action: Callable[[], None], last: bool = False
    ) -> None:
        """With `last`, the action follows all the others of its rank."""
        self._start(self._wait(time, phase, rank, action, last))

    def run_until(self, time: int) -> None:
        """Do everything that is due before `time`. Raises whatever an action raises."""
        with suppress(_Stop):
            self._env.run(until=time)
        if self._failure:
            raise self._failure
        self.now = time
        self.phase = Phase.INPUTS
        self.rank = -1

    def _start(self, process: ProcessGenerator) -> None:
        self._others_due = True
        self._env.process(process)

    def _begin_instant(self, now: int) -> None:
        self.now = now
        self._others_due = self._env.peek() == self.now

    def _repeat(
        self,
        times: tuple[int, int],
        periodic: _PeriodicTimeout,
        phase: Phase,
        rank: int,
        action: Callable[[], None],
    ) -> ProcessGenerator:
        # Its first turn may come out of order. The second finds its place among the others.
        for time in times:
            yield from self._wait(time, phase, rank, action, False)
        while True:
            yield periodic.timeout
            if self._others_due:  # then only the queue knows the order
                yield _OrderedTimeout(self._env, 0, EventPriority(phase * _RANKS + 2 * rank))
            self.phase = phase
            self.rank = rank
            try:
                action()
            except BaseException as error:
                self._failure = error
                self._others_due = True
                raise _Stop from error

    def _wait(
        self, time: int, phase: Phase, rank: int, action: Callable[[], None], last: bool
    ) -> ProcessGenerator:
        yield _OrderedTimeout(
            self._env, time - self.now, EventPriority(phase * _RANKS + 2 * rank + last)
        )
        self.now = time
        self.phase = phase
        self.rank = rank
        try:
            action()
        except BaseException as error:
            self._failure = error
            raise _Stop from error
