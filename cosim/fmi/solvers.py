"""Integrators for Model Exchange: fmpy's CVode, or SciPy's BDF where fmpy has none."""

from collections.abc import Callable
from ctypes import c_double, c_size_t, c_void_p
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from cosim.errors import RunError
from cosim.fmi.library import DISCARD, Library
from cosim.plain import Floats

Solver = Callable[[float], float | None]
"""Integrates for a time from the origin. Gives the time of a state event that stopped it."""

_MAX_STEPS = 1_000_000


class Equations:
    """An FMU's continuous part. Solvers count time from `origin_s`, which keeps their precision."""

    def __init__(self, library: Library, states: int, indicators: int) -> None:
        self.library = library
        self.states = states
        self.indicators = indicators
        self.origin_s = 0.0
        rates = "GetDerivatives" if library.version == 2 else "GetContinuousStateDerivatives"
        self.get_rates = self._vector(rates)
        self.get_states = self._vector("GetContinuousStates")
        self.set_states = self._vector("SetContinuousStates")
        self.get_nominals = self._vector("GetNominalsOfContinuousStates")
        self.get_indicators = self._vector("GetEventIndicators")
        self._set_time = library.bind("SetTime")

    def set_time(self, elapsed_s: float) -> None:
        self.library.check("SetTime", self._set_time(c_double(self.origin_s + elapsed_s)))

    def sides(self) -> list[bool]:
        """FMI has an event wherever one of these changes."""
        return [bool(z > 0) for z in _fetch(self.get_indicators, self.indicators)]

    def _vector(self, function: str) -> Callable[[Any, int], None]:
        call = self.library.bind(function)

        def transfer(values: Any, size: int) -> None:
            if size and (status := call(values, c_size_t(size))):
                self.library.check(function, status)

        return transfer


def _fetch(getter: Callable[[Any, int], None], size: int) -> Floats:
    values = (c_double * size)()
    getter(values, size)
    return np.array(values[:], dtype=float)


def make_solver(equations: Equations, tolerance: float) -> Solver:
    """A solver for an FMU's equations, with a relative `tolerance`."""
    if not equations.states and not equations.indicators:
        return lambda span: None
    try:
        return _Cvode(equations, tolerance)
    except OSError:
        return partial(solve_with_scipy, equations, tolerance)


class _Cvode:
    def __init__(self, equations: Equations, tolerance: float) -> None:
        from fmpy.sundials import CVodeSolver
        from fmpy.sundials.libraries import sundials_cvode

        self._library = equations.library
        self._failures: list[RunError] = []
        guard = self._guard

        class Guarded(CVodeSolver):  # type: ignore[misc]
            f = guard(CVodeSolver.f)
            g = guard(CVodeSolver.g)

        self._solver = Guarded(
            equations.states,
            equations.indicators,
            equations.get_states,
            equations.set_states,
            equations.get_rates,
            equations.get_indicators,
            equations.get_nominals,
            equations.set_time,
            input=SimpleNamespace(apply=lambda time: None),  # inputs hold over a step
            startTime=0.0,
            relativeTolerance=tolerance,
            maxNumSteps=_MAX_STEPS,
        )
        memory = c_void_p(self._solver.cvode_mem)
        self._stop_at = partial(sundials_cvode["CVodeSetStopTime"], memory)

    def __call__(self, span: float) -> float | None:
        self._failures.clear()
        self._solver.reset(0.0)
        self._stop_at(c_double(span))
        try:
            _, roots, reached = self._solver.step(0.0, span)
        except (RuntimeError, TypeError) as error:  # the latter where fmpy has no text for it
            failure = self._library.failure(f"its equations could not be integrated ({error})")
            raise [failure, *self._failures][-1] from None
        return float(reached) if roots.any() else None

    def _guard(self, callback: Callable[..., int]) -> Callable[..., int]:
        """ctypes would print an exception and carry on. After a discard, CVode tries less far."""

        def guarded(*arguments: Any) -> int:
            try:
                return callback(*arguments)
            except RunError as error:
                self._failures.append(error)
                return 1 if self._library.worst == DISCARD else -1

        return guarded


def solve_with_scipy(equations: Equations, tolerance: float, span: float) -> float | None:
    from scipy.integrate import BDF

    size = equations.states

    def place(time: float, states: Floats) -> None:
        equations.set_time(time)
        equations.set_states((c_double * size)(*states[:size]), size)

    def rates(time: float, states: Floats) -> Floats:
        place(time, states)
        return np.append(_fetch(equations.get_rates, size), 0.0)

    # A spare state lets an FMU that has only event indicators be integrated too.
    start = np.append(_fetch(equations.get_states, size), 0.0)
    least = tolerance * np.append(abs(_fetch(equations.get_nominals, size)), 1.0)
    sides = equations.sides()
    solver = BDF(rates, 0.0, start, span, rtol=tolerance, atol=least)
    while solver.status == "running":
        if message := solver.step():
            raise equations.library.failure(f"its equations could not be integrated ({message})")
        place(solver.t, solver.y)
        if equations.sides() != sides:
            before = solver.t_old
            after = float(solver.t)
            path = solver.dense_output()
            while before < (middle := (before + after) / 2) < after:
                place(middle, path(middle))
                before, after = (middle, after) if equations.sides() == sides else (before, middle)
            place(after, path(after))
            return after
    return None
