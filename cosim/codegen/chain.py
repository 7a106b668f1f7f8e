"""A row of compiled models in one call, since a call from Python costs more than a step in C."""

import ctypes
from collections.abc import Callable, Sequence

from cosim.codegen.cache import Library
from cosim.kernel.component import SignalArray, Sum


class _Term(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_int32) for name in ("target", "source", "adds")),
        ("factor", ctypes.c_double),
    )


class _Item(ctypes.Structure):
    _fields_ = (("model", ctypes.c_void_p), ("terms", ctypes.c_int32))


class _Chain(ctypes.Structure):
    _fields_ = (
        ("signals", ctypes.c_void_p),
        ("terms", ctypes.POINTER(_Term)),
        ("items", ctypes.POINTER(_Item)),
        ("count", ctypes.c_int32),
        ("dt", ctypes.c_double),
    )


def bind_chain(
    library: Library,
    values: SignalArray,
    items: Sequence[tuple[Sequence[Sum], ctypes.Structure | None]],
    dt: float,
) -> Callable[[], int]:
    """Each item is some sums, and then the binding of a model or None."""
    terms: list[_Term] = []
    ends: list[_Item] = []
    for sums, binding in items:
        own = [term for each in sums for term in _terms(each, len(values))]
        ends.append(_Item(None if binding is None else ctypes.addressof(binding), len(own)))
        terms += own
    arrays = (_Term * len(terms))(*terms), (_Item * len(ends))(*ends)
    chain = _Chain(values.buffer_info()[0], *arrays, len(ends), dt)
    chain.held = memoryview(values), items  # what it points to
    pointer = ctypes.byref(chain)

    def run() -> int:
        if function := library.function:
            return function(pointer)
        library.note_missed_step()
        return 0

    return run


def _terms(total: Sum, size: int) -> list[_Term]:
    indices = range(size)  # C would not notice an index out of range
    terms = [(indices[source], factor) for source, factor in total.terms]
    terms += [] if total.offset is None else [(-1, total.offset)]
    return [_Term(indices[total.target], s, n > 0, factor) for n, (s, factor) in enumerate(terms)]
