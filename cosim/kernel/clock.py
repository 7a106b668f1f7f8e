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

    INPUTS = 10  # the step's weather, prices and measured series
    EVENTS = 20  # occupants, arrivals and departures
    PLAN = 30
    MANAGE = 40
    CONTROL = 50
    PLANT = 60  # every model but the stores on the electric bus and what depends on them
    BALANCE = 70  # agents that answer this same step's electric demand
    STORAGE = 80  # batteries, then the grid; the step is then recorded
    AFTER = 90  # agents that look at the finished step


_RANKS = 1_000_000


class _Stop(Exception):
    """Ends the run of the environment after an action has failed.

    SimPy raises a copy of a process's exception, which not every class of exception allows.
    """


class _Turn(simpy.Event):
    """A timeout with a priority of its own."""

    def __init__(self, env: simpy.Environment, delay: int, priority: EventPriority) -> None:
        self.env = env
        self.callbacks = []
        self._value = None
        self._ok = True
        env.schedule(self, priority, delay)


class _Beat:
    """The next timeout of the processes that are due together at every interval.

    SimPy resumes them in the order in which they began to wait, which is that of their last turns.
    """

    time: int | None = None
    timeout: _Turn


class Clock:
    """Runs SimPy processes in the order (time, phase, rank)."""

    def __init__(self, now: int) -> None:
        self.now = now
        self.phase = Phase.INPUTS
        self.rank = -1
        self.regular: list[tuple[Phase, int]] = []  # the phase and rank of each `every`
        self._env = simpy.Environment(now)
        self._beats: dict[tuple[int, int], _Beat] = {}
        self._failure: BaseException | None = None

    def every(
        self, origin: int, interval: int, phase: Phase, rank: int, action: Callable[[], None]
    ) -> None:
        """Call `action` at `origin` and each `interval` after, as far as that is still to come."""
        first = max(origin, self.now + (origin - self.now) % interval)
        self.regular.append((phase, rank))
        self._env.process(self._repeat(first, interval, phase, rank, action))

    def once(
        self, time: int, phase: Phase, rank: int, action: Callable[[], None], last: bool = False
    ) -> None:
        """With `last`, the action follows all the others of its rank."""
        self._env.process(self._wait(time, phase, rank, action, last))

    def run_until(self, time: int) -> None:
        """Do everything that is due before `time`. Raises whatever an action raises."""
        with suppress(_Stop):
            self._env.run(until=time)
        if self._failure:
            raise self._failure
        self.now, self.phase, self.rank = time, Phase.INPUTS, -1

    def _repeat(
        self, time: int, interval: int, phase: Phase, rank: int, action: Callable[[], None]
    ) -> ProcessGenerator:
        env, priority = self._env, EventPriority(phase * _RANKS + 2 * rank)
        beat, is_new = self._beats.setdefault((interval, time % interval), _Beat()), True
        yield _Turn(env, time - self.now, priority)
        while True:
            self.now, self.phase, self.rank = time, phase, rank
            try:
                action()
            except BaseException as error:
                self._failure = error
                raise _Stop from error
            time += interval
            if is_new:  # its first turn may have come out of order, but its second cannot
                is_new = False
                yield _Turn(env, interval, priority)
                continue
            if beat.time != time:
                beat.time, beat.timeout = time, _Turn(env, interval, NORMAL)
            yield beat.timeout
            if env.peek() == time:  # something else is due too, so the queue must give the order
                yield _Turn(env, 0, priority)

    def _wait(
        self, time: int, phase: Phase, rank: int, action: Callable[[], None], last: bool
    ) -> ProcessGenerator:
        yield _Turn(self._env, time - self.now, EventPriority(phase * _RANKS + 2 * rank + last))
        self.now, self.phase, self.rank = time, phase, rank
        try:
            action()
        except BaseException as error:
            self._failure = error
            raise _Stop from error
