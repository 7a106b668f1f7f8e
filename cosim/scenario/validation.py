"""Checks a block of settings, and words what is wrong with it for the user."""

import typing
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from cosim.errors import InputError, Key, suggest
from cosim.scenario.document import Document
from cosim.scenario.layers import dotted
from cosim.settings import Settings

S = TypeVar("S", bound=Settings)

_SIZES = ("capacity_kw", "capacity_kwh", "volume_l", "rated_kw", "radius_m")


@contextmanager
def blame(document: Document, *key: str | int) -> Iterator[None]:
    """Put the place and the key in front of an `InputError` raised about the settings at `key`."""
    try:
        yield
    except InputError as error:
        where = (*key, *error.key)
        if not where:
            raise
        raise InputError(f"{document.place(where)}: {dotted(where)}: {error}") from error


def without_nulls(data: Any) -> Any:
    if isinstance(data, dict):
        return {name: without_nulls(value) for name, value in data.items() if value is not None}
    return [without_nulls(item) for item in data] if isinstance(data, list) else data


def validate(
    kind: type[S], data: Any, document: Document, key: Key = (), subject: str = "the scenario"
) -> S:
    """`data`, found at `key` of the document, as a `kind`. A null leaves a key at its default."""
    present = without_nulls(data)
    try:
        settings = kind.model_validate(present)
    except ValidationError as failure:
        errors = failure.errors()
    else:
        errors = [] if present == data else _unknown_keys(kind, data)
        if not errors:
            return settings
    # A misspelt key explains a missing one; of a union's attempts, the deepest is the one meant.
    error = min(errors, key=lambda e: (e["type"] != "extra_forbidden", -len(_key_of(e, data))))
    where = (*key, *_key_of(error, data))
    raise InputError(f"{document.place(where)}: {_explain(error, errors, kind, where, subject)}")


def _unknown_keys(kind: type[Settings], data: Any) -> list[ErrorDetails]:
    try:
        kind.model_validate(data)
    except ValidationError as failure:
        return [error for error in failure.errors() if error["type"] == "extra_forbidden"]
    except (TypeError, AttributeError):
        pass  # a validator met a null, which it never sees in earnest
    return []


def _key_of(error: ErrorDetails, data: Any) -> Key:
    """The error's location, less the names that pydantic gives to the members of unions."""
    key: list[str | int] = []
    for step in error["loc"]:
        listed = isinstance(data, list) and isinstance(step, int) and step < len(data)
        if listed or (isinstance(data, dict) and step in data):
            key.append(step)
            data = data[step]
    return tuple(key)


def _explain(
    error: ErrorDetails, errors: list[ErrorDetails], kind: type[Settings], key: Key, subject: str
) -> str:
    name = dotted(key) or subject
    if error["type"] == "extra_forbidden":
        word = str(key[-1])
        parent = dotted(key[:-1]) or subject
        forms = _forms_at(kind, error["loc"][:-1])
        hint = suggest(word, {name for form in forms for name in _keys_of(form)}, 30)
        if owners := [form for form in forms if word in _keys_of(form)]:
            hint = _other_form(owners[0])
        if ":" in word or "=" in word:
            hint = "Write `key: value`, with a space after the colon."
        return f"{parent} has no setting '{word}'. {hint}"
    if error["type"] == "missing":
        return f"{name} needs the setting '{error['loc'][-1]}'. Add it."
    value = repr(error["input"])
    if isinstance(error["input"], dict):
        return f"{name}: {_demand(error)}."
    same = [e for e in errors if e["input"] == error["input"] and e["loc"][:1] == error["loc"][:1]]
    union = [e for e in same if len(e["loc"]) > 1 and e["loc"][:-1] == error["loc"][:-1]]
    demands = dict.fromkeys(_demand(e) for e in union or [error])
    return f"{name} cannot be {value[:60]}: {'; or '.join(demands)}.{_remedy(error, key)}"


def _remedy(error: ErrorDetails, key: Key) -> str:
    """For the usual reasons why a number is out of range."""
    value = error["input"]
    bounds = error.get("ctx", {})
    bound = next((bounds[kind] for kind in ("gt", "ge", "lt", "le") if kind in bounds), None)
    if bound is None or not isinstance(value, int | float) or not key:
        return ""
    if value == 0 and len(key) == 3 and key[0] == "models" and key[2] in _SIZES:
        return f" To do without the device, set {dotted(key[:2])} to null."
    if bound and abs(bound) <= 1 and 1 < value / bound <= 100:
        return f" If that is in per cent, write {value / 100:g}."
    return ""


def _demand(error: ErrorDetails) -> str:
    if error["type"] in ("model_type", "dict_type", "model_attributes_type"):
        return "it should be a mapping of settings, such as {key: value}"
    text = error["msg"].removeprefix("Value error, ").removeprefix("Assertion failed, ")
    text = text.replace("Input should", "it should").replace("a valid ", "a ")
    return text.split(", unable to parse")[0].rstrip(".")


def _other_form(form: type[Settings]) -> str:
    """For a key that is valid here, but not beside the keys that were given."""
    needed = [f"`{name}`" for name, field in form.model_fields.items() if field.is_required()]
    known_by = f", the one with {' and '.join(needed)}" if needed else ""
    return f"That key belongs to another form{known_by}. Remove the key, or use that form."


def _keys_of(form: type[Settings]) -> set[str]:
    return {name.rstrip("_") for name in form.model_fields}


def _forms_at(kind: type[Settings], location: Key) -> list[type[Settings]]:
    """The kinds of settings that are valid at a location under `kind`."""
    kinds = [kind]
    for step in location:
        fields = [f for k in kinds for name, f in k.model_fields.items() if step in (name, f.alias)]
        kinds = [inner for f in fields for inner in _settings_in(f.annotation)] or kinds
    return kinds


def _settings_in(annotation: Any) -> list[type[Settings]]:
    """The `Settings` classes that a type is made of."""
    if typing.get_origin(annotation) is None and isinstance(annotation, type):
        return [annotation] if issubclass(annotation, Settings) else []
    return [kind for part in typing.get_args(annotation) for kind in _settings_in(part)]
