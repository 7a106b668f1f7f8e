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
    """The next timeout of the processes that are due together, again and again.

    SimPy resumes them in the order in which they began to wait, which is that of their last turns.
    """

    def __init__(
        self, env: simpy.Environment, delay: int, interval: int, on_strike: Callable[[], None]
    ) -> None:
        self._env, self._interval, self._on_strike = env, interval, on_strike
        self._wind(delay)

    def _wind(self, delay: int) -> None:
        self.timeout = _Turn(self._env, delay, NORMAL)
        self.timeout.callbacks.append(self._strike)

    def _strike(self, _: simpy.Event) -> None:
        self._wind(self._interval)
        self._on_strike()


class Clock:
    """Runs SimPy processes in the order (time, phase, rank)."""

    def __init__(self, now: int) -> None:
        self.now = now
        self.phase = Phase.INPUTS
        self.rank = -1
        self.regular: list[tuple[Phase, int]] = []  # the phase and rank of each `every`
        self._env = simpy.Environment(now)
        self._beats: dict[tuple[int, int], _Beat] = {}
        self._is_crowded = True  # whether anything may be due now besides one beat
        self._failure: BaseException | None = None

    def every(
        self, origin: int, interval: int, phase: Phase, rank: int, action: Callable[[], None]
    ) -> None:
        """Call `action` at `origin` and each `interval` after, as far as that is still to come."""
        delay, rhythm = (origin - self.now) % interval, (interval, origin % interval)
        if rhythm not in self._beats:
            self._beats[rhythm] = _Beat(self._env, delay, interval, self._note_beat)
        times = (first := max(origin, self.now + delay)), first + interval
        self.regular.append((phase, rank))
        self._start(self._repeat(times, self._beats[rhythm], phase, rank, action))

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
        self.now, self.phase, self.rank = time, Phase.INPUTS, -1

    def _start(self, process: ProcessGenerator) -> None:
        self._is_crowded = True
        self._env.process(process)

    def _note_beat(self) -> None:
        self.now = int(self._env.now)
        self._is_crowded = self._env.peek() == self.now

    def _repeat(
        self,
        times: tuple[int, int],
        beat: _Beat,
        phase: Phase,
        rank: int,
        action: Callable[[], None],
    ) -> ProcessGenerator:
        # Its first turn may come out of order. The second finds its place among the others.
        for time in times:
            yield from self._wait(time, phase, rank, action, False)
        while True:
            yield beat.timeout
            if self._is_crowded:  # then only the queue knows the order
                yield _Turn(self._env, 0, EventPriority(phase * _RANKS + 2 * rank))
            self.phase, self.rank = phase, rank
            try:
                action()
            except BaseException as error:
                self._failure, self._is_crowded = error, True
                raise _Stop from error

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
