"""From an agent's law to the C of its step and the data that this runs on."""

from ctypes import addressof
from typing import Any

from cosim.codegen.memory import Memory, survey
from cosim.codegen.translate import Program, program_code, translate_step
from cosim.codegen.unit import Unit
from cosim.codegen.values import INT, ListType, Value, known
from cosim.kernel.component import Signal


class _LawUnit(Unit):
    """A law may set any number that it reaches from `self` or from `memory`."""

    roots = ("self.", "memory.")

    def __init__(self, law: object, memory: object) -> None:
        super().__init__(law)
        self._first_paths: dict[int, tuple[object, str]] = {id(memory): (memory, "memory")}

    def path_of(self, target: object, path: str) -> str:
        """All the paths to one object, or to one signal, must lead to the same cells."""
        if isinstance(target, int | float) or not path.startswith(self.roots):
            return path
        identity = addressof(target) if isinstance(target, Signal) else id(target)
        return self._first_paths.setdefault(identity, (target, path))[1]

    def read(self, path: str, start: object) -> Value:
        if path not in self.attributes and path.startswith(self.roots):
            self.attributes[path] = survey(path, start, "state")
        return super().read(path, start)

    def objects_in(self, sequence: Value) -> list[Value] | None:
        """A law's list of devices may be empty, and then looks like a list of numbers."""
        if isinstance(sequence.type, ListType):
            has_items = any(self.attributes[path].start for path, _ in sequence.type.origins)
            return None if has_items else []
        return super().objects_in(sequence)


def translate_law(law: Any, memory: object) -> Program:
    """The program of `law.step(memory, now)`. It has no ports, and takes `now` in place of `dt`.

    Each attribute's path is a Python expression in `self` and `memory`. Raises `InputError`, with
    file and line, where the step leaves the subset.
    """
    unit = _LawUnit(law, memory)
    arguments = known(law, "self").type, known(memory, "memory").type, INT
    entry = translate_step(unit, type(law).step, arguments)
    cells = Memory(list(unit.attributes.values()))
    return Program(program_code(unit, entry), cells, unit.attributes, [], list(unit.sites))
