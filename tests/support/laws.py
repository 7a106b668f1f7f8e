"""An agent's laws in C, beside the Python of a real run."""

import ctypes
from array import array

from cosim.codegen.cache import library_for
from cosim.codegen.compiled import _Binding
from cosim.codegen.compiler import system_compiler
from cosim.codegen.law import translate_law
from cosim.codegen.translate import FAULTS, c_source
from support.bench import engine_for


class Twin:
    """A law's step that also runs in C, from the same numbers, and asserts the same outcome."""

    def __init__(self, law, memory):
        self.changes = 0  # steps that have changed a number
        self._law = law
        self._program = program = translate_law(law, memory)
        self._read = eval(f"lambda self, memory: [{', '.join(program.attributes)}]")
        code = c_source("runtime.h") + program.code + c_source("binding.h")
        library = library_for(code, tuple(system_compiler()))
        library.build()
        assert library.function, "the translated law does not compile"
        self._call = library.function
        cells = program.memory.cells
        lists = array("i", [number for entry in program.memory.lists for number in entry])
        self._arrays = cells, cells[:], lists
        addresses = [each.buffer_info()[0] for each in self._arrays]
        self._binding = _Binding(None, None, *addresses, None, len(cells), 0, 0)

    def __call__(self, memory, now):
        before = self._load(memory)
        if fault := self._call(ctypes.byref(self._binding), ctypes.c_double(now)):
            file, line = self._program.sites[self._binding.site]
            raise AssertionError(f"in C, {FAULTS[fault]} ({file}:{line})")
        in_c = self._program.memory.cells.tobytes()
        type(self._law).step(self._law, memory, now)
        in_python = self._load(memory)
        assert in_c == in_python, f"C and Python differ in {self._differing(in_c, in_python)}"
        self.changes += in_python != before

    def _load(self, memory):
        """Copy Python's numbers to the cells, and return those."""
        attributes = self._program.attributes.values()
        for attribute, value in zip(attributes, self._read(self._law, memory), strict=True):
            try:
                self._program.memory.write(attribute, value)
            except ValueError as error:
                raise AssertionError(f"{attribute.path} is now {value!r}, but {error}") from None
        return self._program.memory.cells.tobytes()

    def _differing(self, first, second):
        memory = self._program.memory
        attributes = self._program.attributes.values()
        readings = []
        for cells in (first, second):
            memory.cells[:] = array("d", cells)
            readings.append([repr(memory.read(attribute)) for attribute in attributes])
        return {a.path: (x, y) for a, x, y in zip(attributes, *readings, strict=True) if x != y}


def run_with_twins(agent_name, scenario, overrides):
    """Run a scenario with a twin for each attribute `law` or `..._law` of an agent."""
    with engine_for(scenario, overrides) as engine:
        engine.start()
        agent = engine.agents[agent_name]
        laws = [law for name, law in vars(agent).items() if name.split("_")[-1] == "law"]
        for law in laws:
            law.step = Twin(law, agent.memory)
        engine.advance(engine.boundary.period.steps)
        return [law.step for law in laws]
