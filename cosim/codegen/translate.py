"""From a set-up model to the C of its step and the data that this runs on."""

from dataclasses import dataclass
from importlib import resources
from types import FunctionType

from cosim.codegen.memory import Attribute, Memory, survey
from cosim.codegen.statements import translate_function
from cosim.codegen.unit import Routine, Unit
from cosim.codegen.values import FLOAT, Type, Untranslatable, known
from cosim.errors import InputError
from cosim.kernel.model import Model, port_places
from cosim.kernel.ports import Port

ENDLESS = 10
FAULTS = {
    1: "division by zero",
    2: "list index out of range",
    3: "math domain error",
    4: "math range error",
    5: "a whole number is beyond 2**53",
    6: "a whole number is needed, not a float",
    7: "a list has too few or too many items",
    8: "a local variable is read before it has a value",
    9: "the function ends without returning a value",
    ENDLESS: "a while loop has not ended after 100 million turns",
    11: "the model raises an error",
}
"""What stops a step, by its number in runtime.h."""


@dataclass(frozen=True)
class Program:
    code: str  # C that follows runtime.h and defines its `step`
    memory: Memory
    attributes: dict[str, Attribute]  # by path, such as `self.energy_kwh`
    ports: list[tuple[Port, int]]  # each with its cell
    sites: list[tuple[str, int]]  # the file and line that a fault's site stands for


def c_source(name: str) -> str:
    """One of the C files of this package."""
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def translate(model: Model) -> Program:
    """Raises `InputError`, with file and line, where the step leaves the subset."""
    step = getattr(model.step, "__func__", None)
    if not isinstance(step, FunctionType) or step.__code__.co_argcount != 2 or step is Model.step:
        raise InputError(f"{type(model).__name__} needs a plain method `def step(self, dt)`.")
    try:
        unit = Unit(model)
        for name, variable in model.variables.items():
            path = f"self.{name}"
            unit.attributes[path] = survey(path, getattr(model, name), variable.kind)
        entry = translate_step(unit, step, (known(model, "self").type, FLOAT))
        memory = Memory(list(unit.attributes.values()))
        ports = [
            (port, memory.cell(unit.attributes[f"self.{name}"], index))
            for port, name, index in port_places(model)
        ]
    except Untranslatable as error:
        raise error.at(f"{step.__code__.co_filename}:{step.__code__.co_firstlineno}") from None
    return Program(program_code(unit, entry), memory, unit.attributes, ports, list(unit.sites))


def translate_step(unit: Unit, step: FunctionType, arguments: tuple[Type, ...]) -> Routine:
    """Start over whenever an assignment has widened the type of an attribute."""
    parameters = dict(zip(step.__code__.co_varnames, arguments, strict=False))
    while True:
        unit.widened = False
        unit.finished = []
        entry = translate_function(unit, step, parameters)
        if not unit.widened:
            return entry


def program_code(unit: Unit, entry: Routine) -> str:
    places = [f"    {unit.identifier(path)} = {a.place}," for path, a in unit.attributes.items()]
    parts = [
        "/* Where each attribute is: in the values, or for a list in the lists. */",
        "\n".join(["enum {", *places, "    last_attribute", "};"]),
        *(f"typedef struct {{ double item[{n}]; }} Tuple{n};" for n in sorted(unit.tuple_sizes)),
        *(routine.text for routine in unit.finished),
        f"static void step(Machine *m, double dt) {{ {entry.name}(m, dt); }}",
    ]
    return "\n\n".join(parts) + "\n"
