"""The names, temporaries and lists that one function's code works with."""

import builtins
from collections.abc import Callable, Sequence
from dataclasses import replace

from cosim.codegen.unit import Routine, Unit
from cosim.codegen.values import (
    UNKNOWN,
    Known,
    ListType,
    Names,
    Scalar,
    TupleType,
    Type,
    Untranslatable,
    Value,
    c_type,
    convert,
    from_cell,
    join,
    known,
    literal,
    noun,
    real,
    scalar,
)


class Scope:
    """One pass over a routine. Passes repeat until none widens the type of a variable."""

    def __init__(self, unit: Unit, routine: Routine) -> None:
        self.unit = unit
        self.routine = routine
        self.line = routine.function.__code__.co_firstlineno
        self.names = Names("v_")
        self.temporaries: list[str] = []  # their C types
        self.assigned = set(routine.parameters)  # on every path to here
        self.widened = False

    @property
    def site(self) -> str:
        """The first two arguments of a function of runtime.h that can fail."""
        place = (self.routine.function.__code__.co_filename, self.line)
        return f"m, {self.unit.sites.setdefault(place, len(self.unit.sites))}"

    def load(self, name: str) -> Value:
        function = self.routine.function
        routine = self.routine
        code = function.__code__
        if name in code.co_varnames or name in code.co_cellvars:
            variable = self.names.of(name)
            kind = routine.variables.setdefault(name, UNKNOWN)
            if name in self.assigned:
                return Value("0" if isinstance(kind, Known) else variable, kind)
            if name in routine.loop_objects:
                raise Untranslatable(
                    f"'{name}' is an object from another turn of a loop. Use it within its turn"
                )
            self.widened |= name not in routine.doubtful
            routine.doubtful.add(name)
            return Value(f"(require({self.site}, has_{variable}, UNBOUND), {variable})", kind)
        if name in code.co_freevars and function.__closure__:
            cell = function.__closure__[code.co_freevars.index(name)]
            return self.outer(cell.cell_contents, f"{function.__qualname__}.{name}")
        for space in (function.__globals__, vars(builtins)):
            if name in space:
                return self.outer(space[name], name)
        raise Untranslatable(f"'{name}' is not defined. Check its spelling, or import it")

    def outer(self, target: object, path: str) -> Value:
        """Something from outside the model: a module's constant, function or class."""
        if isinstance(target, int | float):
            return literal(target)
        if isinstance(target, list | tuple):
            # Two modules may each have a table of this name.
            while path in self.unit.attributes and self.unit.attributes[path].start is not target:
                path += "'"
            return self.unit.read(path, target)
        return known(target, path)

    def store(self, name: str, value: Value) -> str:
        before = self.routine.variables.get(name)
        kind = self.routine.variables[name] = join(before or UNKNOWN, value.type)
        self.widened |= before is not None and kind != before and not isinstance(kind, Known)
        self.assigned.add(name)
        variable = self.names.of(name)
        flag = f" has_{variable} = 1;" if name in self.routine.doubtful else ""
        return f"{variable} = {convert(value, kind)};{flag}"

    def hold(self, value: Value, steps: list[str]) -> Value:
        """Add the computing of `value` to `steps`, and return what stands for it from then on."""
        if value.constant is not None or value.code == "0":
            return value
        temporary = self.temporary(value.type)
        steps.append(f"{temporary.code} = {value.code}")
        return temporary

    def temporary(self, kind: Type) -> Value:
        self.temporaries.append(c_type(kind))
        return Value(f"t{len(self.temporaries)}", kind)

    def in_order(self, operands: Sequence[Value], build: Callable[..., Value]) -> Value:
        """`build(*operands)`, with the operands computed from left to right, as C need not."""
        if not any(operand.writes for operand in operands):
            return build(*operands)
        steps: list[str] = []
        result = build(*[self.hold(operand, steps) for operand in operands])
        return replace(after(steps, result), writes=True)

    def item(self, sequence: Value, place: str) -> Value:
        """The item of a list that is at `place` in the cells or the lists."""
        kind = self.unit.item_type(list_type(sequence))
        if isinstance(kind, Scalar):
            return from_cell(f"m->values[{place}]", kind)
        return Value(f"m->lists[{place}]", kind)

    def pack(self, *items: Value) -> Value:
        self.unit.tuple_sizes.add(len(items))
        kind = TupleType(tuple(scalar(item.type) for item in items))
        return Value(f"({c_type(kind)}){{{{{', '.join(map(real, items))}}}}}", kind)


def after(steps: Sequence[str], value: Value) -> Value:
    return Value(f"({', '.join([*steps, value.code])})", value.type) if steps else value


def list_type(value: Value) -> ListType:
    if value.type is UNKNOWN:
        return ListType(frozenset())
    if not isinstance(value.type, ListType):
        raise Untranslatable(
            f"a list is needed here, not {noun(value.type)}. Make the list in setup and keep it "
            "on self: .tolist() converts from NumPy"
        )
    return value.type


def list_code(value: Value) -> str:
    return convert(value, list_type(value))


def truth(value: Value) -> str:
    if isinstance(value.type, ListType):
        return f"{value.code}.length"
    scalar(value.type)
    return value.code
