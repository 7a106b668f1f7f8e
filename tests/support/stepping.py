"""Stepping a model in Python and in C side by side."""

import struct
import textwrap
from array import array
from importlib.metadata import entry_points

import pytest
from hypothesis import strategies as st

from cosim.codegen.compiled import CompiledComponent, component_for
from cosim.codegen.compiler import system_compiler
from cosim.codegen.translate import translate
from cosim.kernel.native import NativeComponent
from cosim.scenario.plugins import model_class

needs_compiler = pytest.mark.skipif(system_compiler() is None, reason="needs a C compiler")

# A series computes nothing, so it has no step to compare and no export.
MODEL_TYPES = sorted({entry.name for entry in entry_points(group="cosim.models")} - {"series"})

_RANGES = {
    "degC": (-25.0, 70.0),
    "kW": (-3.0, 12.0),
    "W/m2": (0.0, 900.0),
    "Pa": (9e4, 1.05e5),
    "%": (0.0, 100.0),
    "m/s": (0.0, 30.0),
}


def bundled_model(name):
    cls = model_class(name)
    # A measured model's file is read by the scenario, not by the model.
    return cls(cls.Parameters(file="meter.csv")) if name.startswith("measured_") else cls()


def random_inputs(ports, generator):
    """The inputs of one step, from a `random.Random`."""
    return {
        port.name: float(generator.randint(-1, 3))
        if port.name == "mode"
        else generator.uniform(*_RANGES.get(port.unit, (0.0, 1.0)))
        for port in ports
        if port.kind == "input"
    }


def input_values(ports):
    """A strategy for the inputs of one step, each in a range that suits its unit."""

    def values(port):
        if port.name == "mode":
            return st.sampled_from([-1.0, 0.0, 1.0, 2.0, 3.0])
        return st.just(port.start) | st.floats(*_RANGES.get(port.unit, (0.0, 1.0)))

    return st.fixed_dictionaries({p.name: values(p) for p in ports if p.kind == "input"})


def bits(numbers):
    """What compares equal only if every bit does. All NaNs count as one."""
    return [struct.pack(">d", x).hex() if x == x else "nan" for x in numbers]


class Rig:
    """A started component with a signal array of its own."""

    def __init__(self, component):
        self.component = component
        self.ports = component.description.ports
        self.indices = {port.name: index for index, port in enumerate(self.ports)}
        self.values = array("d", [port.start for port in self.ports])
        self._step = component.start(self.values, self.indices, 0.0)

    def step(self, dt, inputs):
        for name, value in inputs.items():
            self.values[self.indices[name]] = value
        self._step(0.0, dt)
        return bits(self.values)

    def __getitem__(self, name):
        return self.values[self.indices[name]]


def native_rig(model):
    return Rig(NativeComponent(model))


def compiled_rig(model):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COSIM_COMPILE", "1")
        component = component_for(model)
    if not isinstance(component, CompiledComponent):
        translate(model)  # says why, if it is the translator that refuses
    rig = Rig(component)
    assert component.is_in_c, "the translated step does not compile"
    return rig


def user_model(folder, source, name="Mine", file="mine.py"):
    """The class `name` from a user's file that holds `source`."""
    (folder / file).write_text(textwrap.dedent(source), "utf-8")
    return model_class(f"{folder / file}:{name}")
