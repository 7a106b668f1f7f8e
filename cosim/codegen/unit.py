"""What the functions of one translation share."""

from dataclasses import dataclass, field
from types import FunctionType

from cosim.codegen.memory import Attribute, survey
from cosim.codegen.values import (
    UNKNOWN,
    Known,
    ListType,
    Names,
    Type,
    Untranslatable,
    Value,
    from_cell,
    join,
    join_all,
    known,
    scalar,
)


@dataclass(eq=False)
class Routine:
    """A Python function for one set of argument types, and what is known of it so far."""

    function: FunctionType
    name: str
    parameters: dict[str, Type]
    variables: dict[str, Type]
    result: Type = UNKNOWN
    doubtful: set[str] = field(default_factory=set)  # variables that may be read unassigned
    loop_objects: set[str] = field(default_factory=set)  # variables that last one turn of a loop
    writes: bool = False
    text: str = ""  # its C, once no type in it widens any more


class Unit:
    """The attributes, routines and sites that a model's step reaches."""

    roots: tuple[str, ...] = ("self.",)  # the numbers on these paths are data, and not in the code

    def __init__(self, model: object) -> None:
        self.model = model
        self.attributes: dict[str, Attribute] = {}
        self.routines: dict[tuple[FunctionType, tuple[Type, ...]], Routine] = {}
        self.finished: list[Routine] = []  # callees before their callers
        self.active: list[FunctionType] = []
        self.sites: dict[tuple[str, int], int] = {}
        self.tuple_sizes: set[int] = set()
        self.widened = False
        self.attribute_names = Names("attr_")
        self.routine_names = Names("py_")

    def path_of(self, target: object, path: str) -> str:
        """The one path by which to know what `path` leads to."""
        return path

    def objects_in(self, sequence: Value) -> list[Value] | None:
        """The items of a list of objects. None for anything else."""
        kind = sequence.type
        if not isinstance(kind, Known) or not isinstance(kind.target, list | tuple):
            return None
        items = enumerate(kind.target)
        return [known(item, self.path_of(item, f"{kind.path}[{index}]")) for index, item in items]

    def identifier(self, path: str) -> str:
        return self.attribute_names.of(path.removeprefix("self."), path)

    def read(self, path: str, start: object) -> Value:
        if path not in self.attributes:
            self.attributes[path] = survey(path, start, None)
        attribute = self.attributes[path]
        if attribute.depth > 0:
            return Value(f"m->lists[{self.identifier(path)}]", ListType(frozenset({(path, 1)})))
        return from_cell(f"m->values[{self.identifier(path)}]", attribute.kind)

    def item_type(self, kind: ListType) -> Type:
        types: list[Type] = [
            ListType(frozenset({(path, depth + 1)}))
            if depth < self.attributes[path].depth
            else self.attributes[path].kind
            for path, depth in sorted(kind.origins)
        ]
        return join_all(types)

    def note_write(self, path: str, depth: int, value: Value) -> None:
        """Check that the step may put `value` at a depth in an attribute, and widen its type."""
        attribute = self.attributes.get(path)
        if attribute is None or not attribute.writable:
            what = "an Input" if attribute and attribute.declared else "not declared"
            raise Untranslatable(
                f"the step changes {path}, which is {what}. Use a local variable, or declare an "
                "Output or a State for it (with hidden=True if it is no signal)"
            )
        if depth < attribute.depth or isinstance(value.type, ListType):
            raise Untranslatable(
                f"the step replaces a list in {path}. Make the list in setup, and assign its "
                "items one by one"
            )
        if attribute.kind is not UNKNOWN:  # an empty list takes no item
            kind = scalar(join(attribute.kind, scalar(value.type)))
            self.widened |= kind is not attribute.kind
            attribute.kind = kind
