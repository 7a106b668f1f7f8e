"""A model's numbers, laid out as data for the translated step.

Every number is a cell in one array of doubles. Every list is a start and a length in a second
array, which never changes. The C code names only the first entries of each, one per attribute,
so it is the same for any values and any sizes.
"""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cosim.codegen.values import (
    BOOL,
    FLOAT,
    MIXED,
    WHOLE,
    Scalar,
    Untranslatable,
    is_exact,
    join_all,
    scalar,
    scalar_type,
)
from cosim.kernel.ports import Kind


@dataclass
class Attribute:
    """A number (depth 0), a list of numbers (1), a list of those (2), and so on."""

    path: str
    start: Any
    declared: Kind | None
    depth: int
    kind: Scalar  # of its numbers, over the whole run
    place: int = 0  # in the cells if it is a number, otherwise in the lists

    @property
    def writable(self) -> bool:
        return self.declared in ("flow", "state")


def survey(path: str, start: object, declared: Kind | None) -> Attribute:
    level: list[Any] = [start]
    depth = 0
    while level and all(isinstance(item, list | tuple) for item in level):
        level = [inner for item in level for inner in item]
        depth += 1
    types = {kind: scalar_type(kind) for kind in set(map(type, level))}
    if strangers := sorted(kind.__name__ for kind, found in types.items() if found is None):
        raise Untranslatable(
            f"{path} holds a {strangers[0]} where a number is needed. In setup, make it a number "
            "or evenly nested lists of numbers: float() and .tolist() convert from NumPy"
        )
    kind = scalar(join_all(filter(None, types.values())))
    if kind is not FLOAT and any(isinstance(n, int) and not is_exact(n) for n in level):
        raise Untranslatable(f"{path} holds a whole number beyond 2**53. Make it a float")
    return Attribute(path, start, declared, depth, FLOAT if declared == "input" else kind)


class Memory:
    """The cells and lists of some attributes. Cells from `varying` on are constant."""

    def __init__(self, attributes: Sequence[Attribute]) -> None:
        numbers = [attribute for attribute in attributes if attribute.depth == 0]
        lists = [attribute for attribute in attributes if attribute.depth > 0]
        for group in (numbers, lists):
            for place, attribute in enumerate(group):
                attribute.place = place
        self.cells = array("d", [attribute.start for attribute in numbers])
        self.lists = [(0, 0)] * len(lists)
        self.varying = len(self.cells)
        self._owners: dict[int, Attribute] = {}
        for attribute in sorted(lists, key=lambda attribute: attribute.declared is None):
            self.lists[attribute.place] = self._add(attribute, attribute.start, attribute.depth)
            if attribute.declared:
                self.varying = len(self.cells)

    def _add(self, attribute: Attribute, items: Sequence[Any], depth: int) -> tuple[int, int]:
        if isinstance(items, list) and (owner := self._owners.get(id(items))):
            raise Untranslatable(
                f"{owner.path} changes, and {attribute.path} holds the very same list once more. "
                "In setup, give each place a list of its own, with list() or a comprehension"
            )
        if attribute.declared:
            self._owners[id(items)] = attribute
        if depth == 1:
            self.cells.extend(array("d", items))
            return len(self.cells) - len(items), len(items)
        rows = [self._add(attribute, row, depth - 1) for row in items]
        self.lists += rows
        return len(self.lists) - len(rows), len(rows)

    def cell(self, attribute: Attribute, index: int | None) -> int:
        """Where a port's value is."""
        if index is None and attribute.depth == 0:
            return attribute.place
        if index is not None and attribute.depth == 1 and index < len(attribute.start):
            return self.lists[attribute.place][0] + index
        raise Untranslatable(
            f"{attribute.path} is a signal, so it must be a number, or with `each` a list of one "
            "number per label. Declare any other list as State(..., hidden=True)"
        )

    def read(self, attribute: Attribute) -> Any:
        """The present value, as Python would hold it."""
        return self._read(attribute.place, attribute.depth, attribute.kind)

    def _read(self, place: int, depth: int, kind: Scalar) -> Any:
        if depth > 0:
            start, length = self.lists[place]
            if depth == 1 and kind is FLOAT:
                return self.cells[start : start + length].tolist()
            return [self._read(start + index, depth - 1, kind) for index in range(length)]
        number = self.cells[place]
        if kind in WHOLE or (kind is MIXED and _is_whole(number) and str(number) != "-0.0"):
            return bool(number) if kind is BOOL else int(number)
        return number

    def write(self, attribute: Attribute, value: Any) -> None:
        """The reverse of `read`. Raises ValueError for a value of another shape."""
        self._write(attribute.place, attribute.depth, attribute.kind, value)

    def _write(self, place: int, depth: int, kind: Scalar, value: Any) -> None:
        if depth > 0 and hasattr(value, "__len__") and len(value) == self.lists[place][1]:
            for index, item in enumerate(value):
                self._write(self.lists[place][0] + index, depth - 1, kind, item)
        elif depth == 0 and isinstance(value, int | float):
            if kind in WHOLE and not _is_whole(value):
                raise ValueError("it must be a whole number")
            self.cells[place] = value
        else:
            raise ValueError("it has another size")


def _is_whole(number: float) -> bool:
    return is_exact(number) and number == int(number)
