"""Dataclasses to plain data and back, so that nothing is ever pickled.

Plain data is None, booleans, numbers, text, bytes, NumPy arrays, and lists and text-keyed
dicts of these. Reading builds only the types that the caller's annotations name.
"""

import dataclasses
import enum
import functools
import math
import types
import typing
from collections.abc import Callable
from typing import Any, TypeGuard, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
"""The type of an array of numbers."""
Instants = NDArray[np.int64]
"""The type of an array of times."""

T = TypeVar("T")

_SIMPLE = frozenset((type(None), bool, int, float, str))


def stored_as(key: str) -> dict[str, str]:
    """Let a renamed field of a memory or a message keep its key, so that older logs still resume.

    Args:
        key: The name under which logs hold it.

    Returns:
        The `metadata` for `dataclasses.field`.
    """
    return {"stored_as": key}


def _stored_names(kind: Any) -> dict[str, str]:
    """The fields of a dataclass, by the keys under which they are stored."""
    fields = dataclasses.fields(kind)
    return {field.metadata.get("stored_as", field.name): field.name for field in fields}


stored_names: Callable[[Any], dict[str, str]] = functools.cache(_stored_names)


def to_plain(value: Any) -> Any:
    """A copy of `value` as plain data. Arrays are shared, not copied."""
    if type(value) in _SIMPLE:
        return value
    if isinstance(value, enum.Enum):
        return value.value
    if isinstance(value, (list, tuple)):
        return [item if type(item) in _SIMPLE else to_plain(item) for item in value]
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {k: item if type(item) in _SIMPLE else to_plain(item) for k, item in value.items()}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, (np.ndarray, str, float, int, bytes)):
        return value
    if dataclasses.is_dataclass(value):
        names = stored_names(value.__class__)
        return {key: to_plain(getattr(value, name)) for key, name in names.items()}
    raise TypeError(
        f"a {type(value).__name__} cannot be logged: use numbers, text, arrays, lists, "
        "dicts with text keys, or dataclasses of these"
    )


def from_plain(kind: type[T], data: Any) -> T:
    """Rebuild what `to_plain` made of a `kind`. Fields that the data lacks take their defaults."""
    return typing.cast(T, _builder(typing.cast(Any, kind))(data))


_Builder = Callable[[Any], Any]


def _as_it_is(data: Any) -> Any:
    return data


@functools.cache
def _builder(kind: Any) -> _Builder:
    """Each type is looked into once, since a playback rebuilds thousands of messages."""
    build = _choose_builder(kind)
    if build is _as_it_is:
        return build
    return lambda data: data if data is None or isinstance(data, np.ndarray) else build(data)


def _choose_builder(kind: Any) -> _Builder:
    origin = typing.get_origin(kind) or kind
    arguments = typing.get_args(kind)
    if origin in (typing.Union, types.UnionType):
        return _union_builder([option for option in arguments if option is not types.NoneType])
    if origin is tuple and arguments and arguments[-1] is not Ellipsis:
        parts = [_builder(argument) for argument in arguments]
        return lambda data: tuple(part(item) for part, item in zip(parts, data, strict=True))
    if origin in (list, tuple):
        each = _builder(arguments[0] if arguments else Any)
        return origin if each is _as_it_is else lambda data: origin(map(each, data))
    if origin is dict and arguments:
        each = _builder(arguments[1])
        return lambda data: {key: each(item) for key, item in data.items()}
    if not isinstance(kind, type):
        return _as_it_is
    if dataclasses.is_dataclass(kind):
        return functools.partial(_build_dataclass, kind)
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):
        return functools.partial(_build_named_tuple, kind)
    return kind if issubclass(kind, enum.Enum) else _as_it_is


def _union_builder(options: list[Any]) -> _Builder:
    """Of several dataclasses, the data becomes the smallest that has all its keys."""
    if len(options) == 1:
        return _builder(options[0])
    classes: list[Any] = [o for o in options if isinstance(o, type) and dataclasses.is_dataclass(o)]

    def build(data: Any) -> Any:
        fitting = [c for c in classes if isinstance(data, dict) and data.keys() <= _parts(c).keys()]
        return (
            _build_dataclass(min(fitting, key=lambda c: len(_parts(c))), data) if fitting else data
        )

    return build if classes else _as_it_is


@functools.cache
def _parts(kind: Any) -> dict[str, _Builder]:
    """Looked up on first use, because a class may name itself."""
    hints = typing.get_type_hints(kind)
    is_tuple = hasattr(kind, "_fields")
    names = {name: name for name in kind._fields} if is_tuple else stored_names(kind)
    return {key: _builder(hints.get(name, Any)) for key, name in names.items()}


@functools.cache
def _set_later(kind: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(kind) if not field.init]


def _build_dataclass(kind: Any, data: dict[str, Any]) -> Any:
    parts = _parts(kind)
    names = stored_names(kind)
    values = {names[key]: parts[key](item) for key, item in data.items()}
    later = [(name, values.pop(name)) for name in _set_later(kind) if name in values]
    built = kind(**values)
    for name, value in later:
        object.__setattr__(built, name, value)
    return built


def _build_named_tuple(kind: Any, data: list[Any]) -> Any:
    return kind(*(part(item) for part, item in zip(_parts(kind).values(), data, strict=True)))


def is_number(value: object) -> TypeGuard[float]:
    """A finite one, and no boolean."""
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
