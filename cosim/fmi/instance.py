"""One running FMU in this process: Co-Simulation, or Model Exchange with our solver."""

import itertools
import math
from array import array
from collections.abc import Callable, Sequence
from ctypes import byref, c_bool, c_double, c_int, c_size_t
from pathlib import Path
from typing import Any

from fmpy.fmi2 import fmi2EventInfo

from cosim.errors import RunError
from cosim.fmi.library import DISCARD, FATAL, Library
from cosim.fmi.solvers import Equations, make_solver
from cosim.fmi.spec import FLOATS, INTEGER_RANGES, Access, InstanceSpec, StartValue

_ENDED = "it asked to end the simulation"

_TERMINATED = 3  # of fmi2StatusKind
_MAX_EVENTS = 100_000  # in one step
_MAX_EVENT_ITERATIONS = 1000

# Tighter than is usual, because the solver starts afresh in each step.
_TOLERANCE = 1e-8


class LocalInstance:
    """An `FmuInstance` in this process, less its step. Construction sets the start values."""

    def __init__(self, spec: InstanceSpec, folder: Path) -> None:
        self.spec = spec
        library = Library(spec, folder)
        self.library = library
        self._initialised = False
        self._mark: Any = None
        try:
            self._setters = self._transfers("Set", spec.inputs)
            self._getters = self._transfers("Get", spec.outputs)
            if structural := [start for start in spec.starts if start.structural]:
                library.call("EnterConfigurationMode")
                self._set_starts(structural)
                library.call("ExitConfigurationMode")
            self._set_starts([start for start in spec.starts if not start.structural])
        except BaseException:
            self.close()
            raise

    def initialise(self, time_s: float, inputs: tuple[float, ...]) -> list[float]:
        library = self.library
        tolerance = self.spec.tolerance
        # No stop time: some FMUs' solvers fail just before one.
        experiment = (
            *(library.boolean(tolerance is not None), c_double(tolerance or 0.0), c_double(time_s)),
            *(library.boolean(False), c_double(0.0)),
        )
        if library.version == 2:
            library.call("SetupExperiment", *experiment)
        library.call("EnterInitializationMode", *(experiment if library.version == 3 else ()))
        self.write(inputs)
        library.call("ExitInitializationMode")
        self._initialised = True
        self.begin(time_s, inputs)
        return self.read()

    def begin(self, time_s: float, inputs: tuple[float, ...]) -> None:
        """Get ready for the first step."""

    def step(self, time_s: float, dt: float, inputs: tuple[float, ...]) -> list[float]:
        raise NotImplementedError

    def write(self, inputs: tuple[float, ...]) -> None:
        for kind, call, values, part in self._setters:
            values[:] = inputs[part] if kind in FLOATS else self._as_integers(kind, inputs, part)
            if status := call():
                self.library.check(f"Set{kind}", status)

    def read(self) -> list[float]:
        outputs: list[float] = []
        for kind, call, values, _ in self._getters:
            if status := call():
                self.library.check(f"Get{kind}", status)
            outputs += values[:]
        if not math.isfinite(sum(outputs)):
            for name, value in zip(_names(self.spec.outputs), outputs, strict=True):
                if not math.isfinite(value):
                    raise self.library.failure(f"its variable '{name}' is {value}")
        return outputs

    def save(self) -> bytes | None:
        try:
            return self.library.serialise() if self.spec.serialises else None
        except RunError:
            if self.library.worst == FATAL:
                raise
            return None  # it declares more than it implements, which need not end the run

    def load(self, state: bytes) -> None:
        self.library.deserialise(state)

    def mark(self) -> None:
        if self._mark is not None:
            self.library.free_state(self._mark)
        self._mark = self.library.get_state()

    def rewind(self) -> None:
        self.library.set_state(self._mark)

    def close(self) -> None:
        if self._mark is not None and not self.library.worst:
            self.library.free_state(self._mark)
        self.library.close(self._initialised)

    def _transfers(
        self, verb: str, accesses: Sequence[Access]
    ) -> list[tuple[str, Callable[[], int], Any, slice]]:
        transfers = []
        first = 0
        for kind, group in itertools.groupby(accesses, key=lambda access: access.type):
            call, values = self.library.transfer(verb, list(group))
            transfers.append((kind, call, values, slice(first, first + len(values))))
            first += len(values)
        return transfers

    def _set_starts(self, starts: Sequence[StartValue]) -> None:
        for start in starts:
            try:
                if start.access.type == "Binary":
                    self.library.set_binary(start.access, start.values)
                    continue
                call, values = self.library.transfer("Set", [start.access])
                values[:] = [v.encode() if isinstance(v, str) else v for v in start.values]
                self.library.check(f"Set{start.access.type}", call())
            except RunError as error:
                raise RunError(f"it refused the value of '{start.access.name}': {error}") from None

    def _as_integers(self, kind: str, inputs: tuple[float, ...], part: slice) -> list[int]:
        """Signals as Booleans or integers. ctypes would wrap one that is out of range."""
        if kind == "Boolean":
            return [value != 0 for value in inputs[part]]
        low, high = INTEGER_RANGES[kind]
        for index, value in enumerate(inputs[part], part.start):
            if not low <= value <= float(high):
                name = _names(self.spec.inputs)[index]
                raise RunError(f"its input '{name}' is an {kind}, and cannot be {value}.")
        return [min(round(value), high) for value in inputs[part]]


class CoSimulation(LocalInstance):
    """An FMU that brings its own solver."""

    def begin(self, time_s: float, inputs: tuple[float, ...]) -> None:
        library = self.library
        self._time = c_double()
        self._dt = c_double()
        self._ends = c_bool()
        self._early = c_bool()
        answers: list[Any] = [c_bool(), self._ends, self._early, c_double()]
        answers = answers if library.version == 3 else []
        self._do_step = library.bind(
            "DoStep", self._time, self._dt, library.boolean(True), *map(byref, answers)
        )

    def step(self, time_s: float, dt: float, inputs: tuple[float, ...]) -> list[float]:
        self.write(inputs)
        self._time.value = time_s
        self._dt.value = dt
        status = self._do_step()
        if status or self._ends or self._early:
            self._check_step(status)
        return self.read()

    def _check_step(self, status: int) -> None:
        library = self.library
        ended = c_int(self._ends.value)
        if status == DISCARD and library.version == 2:
            library.bind("GetBooleanStatus", c_int(_TERMINATED), byref(ended))()
        if ended and status <= DISCARD:
            raise library.failure(_ENDED)
        if status == DISCARD:
            raise library.failure("it discarded the step. A shorter `step` may help")
        library.check("DoStep", status)
        if self._early:
            raise library.failure("it returned early from the step, which it was told not to do")


class ModelExchange(LocalInstance):
    """The solver carries nothing from step to step, so a resumed run equals an unbroken one."""

    def begin(self, time_s: float, inputs: tuple[float, ...]) -> None:
        states = c_size_t(self.spec.states)
        indicators = c_size_t(self.spec.indicators)
        if self.library.version == 3:
            self.library.call("GetNumberOfContinuousStates", byref(states))
            self.library.call("GetNumberOfEventIndicators", byref(indicators))
        self._inputs = inputs
        self._next_event_s = math.inf
        self._iterate_event()
        self._equations = Equations(self.library, states.value, indicators.value)
        self._solver = make_solver(self._equations, self.spec.tolerance or _TOLERANCE)

    def step(self, time_s: float, dt: float, inputs: tuple[float, ...]) -> list[float]:
        if inputs != self._inputs:
            self.library.call("EnterEventMode")
            self.write(inputs)
            self._inputs = inputs
            self._iterate_event()
        end = time_s + dt
        rounding = 4 * math.ulp(time_s + dt)
        for _ in range(_MAX_EVENTS):
            timed = self._next_event_s <= end + rounding
            target = max(self._next_event_s, time_s) if timed else end
            time_s, crossed = self._integrate(time_s, target, rounding)
            if self._complete() or crossed or (timed and time_s == target):
                self.library.call("EnterEventMode")
                self._iterate_event()
            if time_s >= end - rounding and self._next_event_s > end + rounding:
                return self.read()
        raise self.library.failure(f"it had over {_MAX_EVENTS:,} events in one step")

    def save(self) -> bytes | None:
        state = super().save()
        prefix = array("d", [self._next_event_s, *self._inputs])
        return None if state is None else prefix.tobytes() + state

    def load(self, state: bytes) -> None:
        size = 8 * (1 + len(self._inputs))
        prefix = array("d", state[:size])
        self._next_event_s = prefix[0]
        self._inputs = tuple(prefix[1:])
        super().load(state[size:])

    def mark(self) -> None:
        super().mark()
        self._marked = self._next_event_s, self._inputs

    def rewind(self) -> None:
        super().rewind()
        self._next_event_s, self._inputs = self._marked

    def _integrate(self, start: float, target: float, rounding: float) -> tuple[float, bool]:
        """Advance to `target` or to a state event before it: the time reached, and which it was."""
        equations = self._equations
        equations.origin_s = start
        sides = equations.sides()
        root = self._solver(target - start) if target - start > rounding else None
        reached = target if root is None else min(start + root, target)
        self.library.call("SetTime", c_double(reached))
        return reached, root is not None or equations.sides() != sides

    def _complete(self) -> bool:
        """Whether the FMU asks for an event at the end of an integration."""
        library = self.library
        event = library.boolean()
        ends = library.boolean()
        library.call("CompletedIntegratorStep", library.boolean(False), byref(event), byref(ends))
        if ends:
            raise library.failure(_ENDED)
        return bool(event)

    def _iterate_event(self) -> None:
        """Iterate an event, and leave event mode."""
        for _ in range(_MAX_EVENT_ITERATIONS):
            if not self._update():
                return self.library.call("EnterContinuousTimeMode")
        raise self.library.failure("its event iteration does not converge")

    def _update(self) -> bool:
        library = self.library
        if library.version == 2:
            info = fmi2EventInfo()
            library.call("NewDiscreteStates", byref(info))
            again = info.newDiscreteStatesNeeded
            ends = info.terminateSimulation
            timed = info.nextEventTimeDefined
            time_s = info.nextEventTime
        else:
            answers = [*(library.boolean() for _ in range(5)), c_double()]
            library.call("UpdateDiscreteStates", *map(byref, answers))
            again, ends, _, _, timed, time_s = (answer.value for answer in answers)
        if ends:
            raise library.failure(_ENDED)
        self._next_event_s = time_s if timed else math.inf
        return bool(again)


def _names(accesses: Sequence[Access]) -> list[str]:
    return [access.name for access in accesses for _ in range(access.size)]


def open_instance(spec: InstanceSpec, folder: Path) -> LocalInstance:
    """Load and instantiate, in this process, the FMU that is unpacked in `folder`.

    Raises:
        RunError: Its library does not load, or it refuses a start value.
    """
    if spec.kind == "co-simulation":
        return CoSimulation(spec, folder)
    return ModelExchange(spec, folder)
