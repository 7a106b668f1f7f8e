"""A Python model behind the master's interface, stepped in machine code where that pays."""

import ctypes
import os
import sys
from array import array
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from cosim.codegen.cache import Library, library_for
from cosim.codegen.chain import bind_chain
from cosim.codegen.compiler import system_compiler
from cosim.codegen.translate import ENDLESS, FAULTS, Program, c_source, translate
from cosim.kernel.component import ChainItem, Component, SignalArray, Step
from cosim.kernel.model import Model
from cosim.kernel.native import NativeComponent


def component_for(model: Model) -> Component:
    """The compiled model, or the interpreted one where that cannot be had. Their numbers agree."""
    compiler = _compiler()
    if compiler is None:
        return NativeComponent(model)
    try:
        program = translate(model)
    except Exception:  # whatever items the translator, Python can still run the step
        return NativeComponent(model)
    code = c_source("runtime.h") + program.code + c_source("binding.h")
    return CompiledComponent(model, program, _library(code, compiler))


def _compiler() -> list[str] | None:
    wish = os.environ.get("COSIM_COMPILE")
    # MinGW has its own pow and exp, which need not round as those that Python calls there.
    is_wanted = wish == "1" or (wish != "0" and sys.platform != "win32")
    return system_compiler() if is_wanted else None


def _library(code: str, compiler: list[str]) -> Library:
    library = library_for(code, tuple(compiler))
    if os.environ.get("COSIM_COMPILE") == "1":
        library.build()
    return library


def _chain(values: SignalArray, items: Sequence[ChainItem], dt: float) -> Callable[[], int]:
    if (compiler := _compiler()) is None:
        return lambda: 0
    bound = [(sums, c.binding if isinstance(c, CompiledComponent) else None) for sums, c in items]
    return bind_chain(_library(c_source("chain.c"), compiler), values, bound, dt)


class _Binding(ctypes.Structure):
    _fields_ = (
        ("step", ctypes.c_void_p),
        *((name, ctypes.c_void_p) for name in ("signals", "values", "spare", "lists", "wires")),
        *((name, ctypes.c_int32) for name in ("varying", "inputs", "ports", "site")),
    )


def _not_in_c(pointer: object, duration: object) -> int:
    return -1


class CompiledComponent(Component):
    """Steps in Python until its library is there, and then in C on a copy of the model's numbers.

    A step that fails in C is undone and left to Python, with all that follow: Python either
    raises the error in its own words, or goes on where C could not, as with a very large integer.
    """

    def __init__(self, model: Model, program: Program, library: Library) -> None:
        self._python = NativeComponent(model)
        self.description = self._python.description
        self.chainer = _chain
        self._program = program
        self._library: Library | None = library  # None once C is given up
        self._call: Callable[[Any, Any], int] = _not_in_c
        self._states = {
            path.removeprefix("self."): attribute
            for path, attribute in program.attributes.items()
            if attribute.writable
        }

    @property
    def is_in_c(self) -> bool:
        return self._call is not _not_in_c

    def start(self, values: SignalArray, indices: Mapping[str, int], time_s: float) -> Step:
        interpret = self._python.start(values, indices, time_s)
        self.binding = binding = self._bind(values, indices)
        # Ready-made arguments spare ctypes its conversions.
        pointer = ctypes.byref(binding)
        duration = ctypes.c_double()
        self._enter_c()

        def step(time_s: float, dt: float) -> None:
            duration.value = dt
            if fault := self._call(pointer, duration):
                if fault == ENDLESS:
                    file, line = self._program.sites[binding.site]
                    raise RuntimeError(f"{FAULTS[fault]} ({file}:{line})")
                self._leave_c()
                interpret(time_s, dt)
                self._count_step()

        return step

    def _count_step(self) -> None:
        if self._library:
            self._library.note_missed_step()
            self._enter_c()

    def _enter_c(self) -> None:
        if self._library and self._library.function and not self.is_in_c:
            state = self._python.get_state()
            self._call = function = self._library.function
            self.binding.step = ctypes.cast(function, ctypes.c_void_p)  # type: ignore[arg-type]
            self.set_state(state)

    def _leave_c(self) -> None:
        if self.is_in_c:
            self._python.set_state(self.get_state())
            self._call = _not_in_c
            self._library = None
            self.binding.step = None

    def _bind(self, values: SignalArray, indices: Mapping[str, int]) -> _Binding:
        memory = self._program.memory
        inputs: list[int] = []
        outputs: list[int] = []
        for port, cell in self._program.ports:
            index = range(len(values))[indices[port.name]]  # C would not check the range
            (inputs if port.kind == "input" else outputs).extend((index, cell))
        lists = array("i", [number for entry in memory.lists for number in entry])
        spare = memory.cells[: memory.varying]
        arrays = (values, memory.cells, spare, lists, array("i", inputs + outputs))
        addresses = [each.buffer_info()[0] for each in arrays]
        counts = len(spare), len(inputs) // 2, len(self._program.ports)
        binding = _Binding(None, *addresses, *counts)
        binding.views = [memoryview(each) for each in arrays]  # these keep the arrays in place
        return binding

    def get_state(self) -> dict[str, Any]:
        if not self.is_in_c:
            return self._python.get_state()
        return {name: self._program.memory.read(state) for name, state in self._states.items()}

    def set_state(self, state: dict[str, Any]) -> None:
        if self.is_in_c:
            try:
                for name in self._states.keys() & state.keys():
                    self._program.memory.write(self._states[name], state[name])
            except ValueError:
                self._leave_c()
        if not self.is_in_c:
            self._python.set_state(state)
