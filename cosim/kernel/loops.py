"""Solves an algebraic loop by repeating its models' step until their inputs agree."""

from collections.abc import Callable, Mapping
from typing import Protocol, runtime_checkable

import numpy as np

from cosim.errors import RunError
from cosim.kernel.component import Component, SignalArray, Step
from cosim.kernel.tasks import Task
from cosim.plain import Floats

_MAX_ITERATIONS = 100
_TOLERANCE = 1e-10  # relative, and absolute for values under 1


@runtime_checkable
class Rewinding(Protocol):
    """A component that has a better way back than `get_state` and `set_state`."""

    def mark(self) -> None: ...

    def rewind(self) -> None: ...


class _RewindByState:
    def __init__(self, component: Component) -> None:
        self._component = component

    def mark(self) -> None:
        self._state = self._component.get_state()

    def rewind(self) -> None:
        self._component.set_state(self._state)


class Loop:
    """The step of a task that is a loop.

    `sweep` steps each model once, and leaves alone the `torn` inputs, which run against its
    order. `close` computes those from the new outputs.
    """

    def __init__(
        self,
        task: Task,
        values: SignalArray,
        torn: Mapping[str, int],
        sweep: Step,
        close: Callable[[], None],
    ) -> None:
        components = (instance.component for instance in task.instances)
        self._models = [c if isinstance(c, Rewinding) else _RewindByState(c) for c in components]
        self._values = values
        self._torn = torn
        self._sweep = sweep
        self._close = close

    def __call__(self, time_s: float, dt: float) -> None:
        for model in self._models:
            model.mark()
        guess = self._answer()
        guesses: list[Floats] = []
        answers: list[Floats] = []
        for _ in range(_MAX_ITERATIONS):
            for index, value in zip(self._torn.values(), guess, strict=True):
                self._values[index] = value
            self._sweep(time_s, dt)
            answer = self._answer()
            if not np.isfinite(answer).all():
                break
            scale = np.maximum(abs(answer), 1.0)
            if (abs(answer - guess) <= _TOLERANCE * scale).all():
                return
            for model in self._models:
                model.rewind()
            depth = len(guess)
            guesses = [*guesses[-depth:], guess]
            answers = [*answers[-depth:], answer]
            guess = _anderson(np.array(guesses), np.array(answers), scale)
        raise RunError(
            f"the algebraic loop through {', '.join(self._torn)} does not converge. "
            "Give one of its connections `delay: true`, or shorten the step."
        )

    def _answer(self) -> Floats:
        self._close()
        return np.array([self._values[index] for index in self._torn.values()])


def _anderson(guesses: Floats, answers: Floats, scale: Floats) -> Floats:
    """The next guess by Anderson acceleration, which converges at loop gains over 1 too."""
    errors = (answers - guesses) / scale
    weights = np.linalg.lstsq(np.diff(errors, axis=0).T, errors[-1])[0]
    guess: Floats = answers[-1] - weights @ np.diff(answers, axis=0)
    return guess
