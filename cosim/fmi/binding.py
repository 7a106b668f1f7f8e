"""Binds the ports of one or more models to the variables of an FMU."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from cosim.errors import InputError, suggest
from cosim.fmi.description import Fmu
from cosim.fmi.settings import BindingOptions
from cosim.fmi.spec import StartValue, Value
from cosim.fmi.variables import Variable, read_number, read_value, read_values
from cosim.house.roles import Role
from cosim.kernel.ports import Description, Kind, Port, unit_of
from cosim.units import POWERS, conversion, define


@contextmanager
def under_key(*key: str | int) -> Iterator[None]:
    """Say which setting an `InputError` is about."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error), key=(*key, *error.key)) from error


@dataclass(frozen=True)
class Binding:
    """A port, and the element of a variable that is behind it."""

    port: Port
    variable: Variable
    index: int
    factor: float = 1.0  # in the direction in which the value flows
    offset: float = 0.0


@dataclass
class BoundModel:
    """One of the models in an FMU, as the scenario sees it.

    Attributes:
        name: Its name under `models`.
        options: Its keys there.
        template: The description of the model that it stands for, if any.
        role: That model's role, if it has a known one.
        bindings: Its ports by name. The `Binder` fills these in.
        constants: The values of its constant inputs. The `Binder` fills these in too.
    """

    name: str
    options: BindingOptions
    template: Description | None
    role: Role | None
    bindings: dict[str, Binding] = field(default_factory=dict)
    constants: dict[str, float] = field(default_factory=dict)

    @property
    def commands(self) -> tuple[str, ...]:
        """Ports that may be inputs of the FMU, even if they are outputs of the template."""
        return self.role.commands if self.role else ()


class Binder:
    """Binds the models of one FMU, and collects its start values.

    It works on a copy of the variables, with the scenario's units and array sizes. Its methods
    raise `InputError`, with the key at fault.
    """

    def __init__(self, fmu: Fmu) -> None:
        self.starts: dict[str, StartValue] = {}
        self._fmu = fmu
        self._variables = dict(fmu.variables)
        self._units: dict[str, str] = {}
        self._driven: dict[tuple[str, int], str] = {}

    def variable(self, name: str) -> Variable:
        """A variable by name, with the unit that holds for it."""
        if name not in self._variables:
            hint = suggest(name, self._variables)
            raise InputError(f"{self._fmu.path.name} has no variable '{name}'. {hint}")
        variable = self._variables[name]
        return replace(variable, unit=self._units.get(name) or self._fmu.unit_of(variable))

    def element(self, name: str) -> tuple[Variable, int]:
        """The number that is called `x` or `x[2]`."""
        variable = self.variable(self.array_of(name))
        if not variable.numeric:
            raise InputError(f"'{name}' is a {variable.type}, and signals are numbers.")
        names = variable.element_names()
        if name not in names:
            raise InputError(f"'{name}' is no single number. {suggest(name, names)}")
        return variable, names.index(name)

    def array_of(self, name: str) -> str:
        """`x` for its element `x[2]`, and any other name as it is."""
        array = re.sub(r"\[[\d,]+\]$", "", name)
        return array if name not in self._variables and array in self._variables else name

    def override_units(self, options: BindingOptions) -> None:
        """Take the units that the scenario states under `units`."""
        for name, unit in options.units.items():
            with under_key("units", name):
                define(unit)
                theirs = name if name in self._variables else options.map.get(name, name)
                self._units[self.variable(self.array_of(theirs)).name] = unit

    def set_parameters(self, given: Mapping[str, Any]) -> None:
        """Take start values by dotted name, first those that size arrays."""
        # Our exports compute their initial states from parameters that are compiled in.
        barred = ("output",) if self._fmu.exported_from else ()
        valid = {
            n for n, v in self._variables.items() if v.takes_start and v.causality not in barred
        }
        sizes = {n for n in valid if self._variables[n].causality == "structuralParameter"}
        for name in sorted(given, key=lambda name: (name not in sizes, name)):
            with under_key("parameters", name):
                if name not in valid and self._fmu.exported_from:
                    raise InputError(
                        "an export keeps the settings that it was made with. Change them in the "
                        "scenario that it came from, and export it again."
                    )
                if name not in valid:
                    known = self._variables.get(name)
                    cause = f"is the FMU's {known.causality}, and" if known else "is unknown, and"
                    raise InputError(f"'{name}' {cause} cannot be set. {suggest(name, valid)}")
                variable = self.variable(name)
                values = read_values(variable, given[name])
                self.starts[name] = StartValue(variable.access, values, name in sizes)
                if name in sizes:
                    self._resize(name, values[0])

    def bind_mapped(self, model: BoundModel) -> None:
        """Bind the ports that `map` names."""
        known = {port.name: port for port in model.template.ports} if model.template else {}
        role = model.template.role if model.template else ""
        for ours, theirs in sorted(model.options.map.items()):
            with under_key("map", ours):
                if role and ours not in known:
                    raise InputError(
                        f"a {role} has no signal '{ours}'. {suggest(ours, known, 40)} In `map`, "
                        "our name comes first; to log another variable, list it under `outputs`."
                    )
                variable, index = self.element(theirs)
                port = known.get(ours) or self._renamed(ours, variable, index)
                if ours in model.commands and variable.takes_signal:
                    port = replace(port, kind="input")
                self._bind(model, port, variable, index)

    def bind_by_name(self, model: BoundModel) -> None:
        """Bind each port that is left to the variable of its own name, if that is free."""
        for port in model.template.ports if model.template else ():
            variable = self._variables.get(port.name)
            if (
                not variable
                or port.name in model.bindings
                or variable.shape
                or not variable.numeric
            ):
                continue
            if port.name in model.commands and variable.causality == "input":
                port = replace(port, kind="input")
            fits = (port.kind == "input") == (variable.causality == "input")
            if fits and (port.name, 0) not in self._driven:
                with under_key("map"):
                    self._bind(model, port, self.variable(port.name), 0)

    def expose(self, model: BoundModel, read: Sequence[str], written: Sequence[str]) -> list[str]:
        """Show the other inputs and outputs, and those variables that the scenario names.

        Returns the inputs among them.
        """
        wanted = {self.array_of(name) for name in (*read, *written)}
        tuned = {self.array_of(name) for name in written}
        inputs = []
        for name, declared in self._variables.items():
            if name in wanted and not declared.numeric:
                raise InputError(f"'{name}' is a {declared.type}, and signals are numbers.")
            driven = declared.causality == "input" or (declared.takes_signal and name in tuned)
            driven = driven or any(bound == name for bound, _ in self._driven if declared.shape)
            if not declared.numeric or not (
                driven or declared.causality == "output" or name in wanted
            ):
                continue
            variable = self.variable(name)
            for index, element in enumerate(variable.element_names()):
                if (name, index) in self._driven or (element in model.bindings and not driven):
                    continue
                port = self._plain_port(element, variable, index, driven)
                inputs += [element] if driven else []
                self._bind(model, port, variable, index)
        return inputs

    def set_constants(self, model: BoundModel, given: Mapping[str, Any]) -> None:
        """Take constant values for inputs, by dotted name."""
        inputs = {
            name: binding
            for name, binding in model.bindings.items()
            if binding.port.kind == "input"
        }
        for name, value in given.items():
            declared = self._variables.get(name)
            with under_key("inputs", name):
                if name in inputs:
                    model.constants[name] = _constant(inputs[name], value)
                elif (name, 0) in self._driven and not (declared and declared.shape):
                    raise InputError(f"`map` calls this {self._driven[name, 0]}. Set that.")
                elif declared and declared.causality == "input":
                    variable = self.variable(name)
                    values = read_values(variable, value)
                    if variable.numeric:
                        model.constants |= zip(
                            variable.element_names(), map(float, values), strict=True
                        )
                    else:
                        self.starts[name] = StartValue(variable.access, values, False)
                else:
                    raise InputError(f"the model has no input '{name}'. {suggest(name, inputs)}")

    def _resize(self, parameter: str, size: Value) -> None:
        for name, variable in self._variables.items():
            if parameter in variable.sized_by:
                sizes = zip(variable.sized_by, variable.shape, strict=True)
                shape = tuple(int(size) if by == parameter else old for by, old in sizes)
                self._variables[name] = replace(variable, shape=shape)

    def _plain_port(self, name: str, variable: Variable, index: int, is_input: bool) -> Port:
        native = self._fmu.exported_from
        kinds = {port.name: port.kind for port in native.ports} if native else {}
        output: Kind = kinds.get(variable.name) or ("flow" if variable.unit in POWERS else "state")
        given = self.starts.get(variable.name)
        starts = given.values if given else variable.start or (0.0,)
        start = float(starts[min(index, len(starts) - 1)])
        kind = "input" if is_input else output
        port = Port(name, kind, variable.unit, variable.description, start)
        return replace(port, difference=variable.difference)

    def _renamed(self, name: str, variable: Variable, index: int) -> Port:
        """A port of the user's own naming, in the unit that its name ends in, if any."""
        if not re.fullmatch(r"[^\W\d]\w*", name):
            raise InputError(f"'{name}' cannot name a signal. Use letters, digits and _.")
        port = self._plain_port(name, variable, index, variable.takes_signal)
        if unit_of(name) == "1":
            return port
        factor, offset = conversion(port.unit, unit_of(name), port.difference)
        return replace(port, unit=unit_of(name), start=factor * port.start + offset)

    def _bind(self, model: BoundModel, port: Port, variable: Variable, index: int) -> None:
        name = variable.name
        is_input = port.kind == "input"
        if port.name in model.bindings:
            raise InputError(f"the FMU's input '{name}' has the name of a signal. Map it too.")
        if is_input != variable.takes_signal and (is_input or variable.causality == "input"):
            raise InputError(
                f"'{port.name}' is an {'input' if is_input else 'output'}, but '{name}' is the "
                f"FMU's {variable.causality}. Map it to another variable."
            )
        if is_input and (name, index) in self._driven:
            raise InputError(f"'{name}' is set by {self._driven[name, index]} already. Keep one.")
        units = (port.unit, variable.unit) if is_input else (variable.unit, port.unit)
        try:
            factor, offset = conversion(*units, port.difference or variable.difference)
        except InputError as error:
            raise InputError(
                f"'{port.name}' cannot be '{name}'. {error} If the FMU's unit is wrong, state the "
                "right one under `units`."
            ) from None
        if is_input:
            self._driven[name, index] = f"{model.name}.{port.name}"
        model.bindings[port.name] = Binding(port, variable, index, factor, offset)


def _constant(binding: Binding, given: Any) -> float:
    """A value for a port, in the port's unit, checked against the variable's type and range."""
    if (binding.factor, binding.offset) == (1, 0):
        return float(read_value(replace(binding.variable, unit=binding.port.unit), given))
    number = read_number(given, binding.port.unit, binding.port.difference)
    read_value(binding.variable, binding.factor * number + binding.offset)
    return float(number)
