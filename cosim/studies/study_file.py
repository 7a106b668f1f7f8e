"""A sweep or sizing file, and the scenarios that are made from it."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from cosim.errors import InputError, Key, suggest
from cosim.scenario import layers
from cosim.scenario.document import Document, read_document
from cosim.scenario.kinds import Kind, check_format, kind_of_data
from cosim.scenario.scenario import Scenario, check_document
from cosim.scenario.validation import validate
from cosim.settings import Settings, setting

FORMAT = 1
"""The version of sweep and sizing files, and of the JSON files that describe their results."""


class StudySettings(Settings):
    """The keys that sweep and sizing files share."""

    model_config = Settings.model_config | {"coerce_numbers_to_str": True}

    format: int = setting(1, "Version of the file's format", ge=1)
    name: str | None = setting(None, "Title of the results")
    base: str | dict[str, Any] = setting(..., "A scenario: a bundled name, a path or its keys")
    vary: dict[str, Any] = setting({}, "Values by dotted key, or labelled changes by name")


S = TypeVar("S", bound=StudySettings)


@dataclass(frozen=True)
class Change:
    """A scenario key's new value, and the key of the study file under which it was written."""

    key: str
    value: Any
    origin: Key


class StudyFile:
    """A sweep or sizing file as written, with the line of each key.

    Args:
        source: A YAML file or a bundled name.
        overrides: `KEY=VALUE` texts that change the base.

    Raises:
        InputError: The file is missing, or is no YAML.
    """

    def __init__(self, source: str | os.PathLike[str], overrides: Sequence[str] = ()) -> None:
        self.path = layers.locate(source, Path.cwd())
        near = self.path.parent == Path.cwd() or self.path in layers.bundled().values()
        self.document = read_document(self.path, self.path.name if near else None)
        self.overrides = overrides
        self._source = source
        self._bases: dict[Key, tuple[Document, str]] = {}

    @property
    def data(self) -> dict[str, Any]:
        """As written: unlike in the validated settings, a null is a value here."""
        return dict(self.document.data)

    def read(self, kind: Kind, settings: type[S]) -> S:
        """The validated keys. Raises `InputError` for a wrong one, or a file of another kind."""
        found = kind_of_data(self.document.data)
        if found not in ("sweep", "sizing"):
            self.refuse(
                (),
                f"a {kind} has the keys `base` and `vary`. "
                f"`cosim init house-{kind}` writes one to start from.",
            )
        if found == "sizing" != kind:
            self.refuse((), f"this is a sizing. Use: cosim size {self._source}")
        check_format(self.document, kind, FORMAT)
        for key in self.data.keys() - settings.model_fields.keys():
            self.refuse(
                (key,), f"a {kind} has no setting '{key}'. {suggest(key, settings.model_fields)}"
            )
        if self.data.get("base") is None:
            self.refuse((), "`base` is missing. Name the scenario to vary, such as `base: house`.")
        return validate(settings, self.document.data, self.document)

    def refuse(self, key: Key, message: str) -> NoReturn:
        """Raise `InputError` with the line of `key`."""
        raise InputError(f"{self.document.place(key)}: {message}")

    def check_overrides(self, changes: Iterable[Change]) -> None:
        """Refuse an option that the study's inner changes would undo."""
        given = [text.partition("=")[0].strip() for text in self.overrides]
        for change in changes:
            for key in set(leaves(change.key, change.value)).intersection(given):
                self.refuse(
                    change.origin, f"{key} is varied here, so an option cannot set it. Drop one."
                )

    def scenario(self, choices: Iterable[Sequence[Change]]) -> Scenario:
        """The base with each choice's changes laid over it in turn.

        A model or agent that one choice removes is not brought back by another's setting of it.
        """
        choices = list(choices)
        bases = [change for changes in choices for change in changes if change.key == "base"]
        document, name = self._base(bases[-1] if bases else None)
        removed: set[str] = set()
        for changes in choices:
            kept = [c for c in changes if c.key != "base" and not _only_tunes(c, removed)]
            document = self._changed(document, kept)
            for key, value in (pair for c in kept for pair in leaves(c.key, c.value).items()):
                if re.fullmatch(r"(models|agents)\.[^.]+", key):
                    removed = removed | {key} if value is None else removed - {key}
        return check_document(document, name)

    def _base(self, change: Change | None) -> tuple[Document, str]:
        value, origin = (change.value, change.origin) if change else (self.data["base"], ("base",))
        if origin not in self._bases:
            name = self.path.stem if isinstance(value, dict) else Path(str(value)).stem
            document = layers.apply_overrides(self._read_base(value, origin), self.overrides)
            self._bases[origin] = document, name
        return self._bases[origin]

    def _read_base(self, value: Any, origin: Key) -> Document:
        if isinstance(value, dict):
            depth = len(origin)
            places = self.document.places
            inner = {key[depth:]: place for key, place in places.items() if key[:depth] == origin}
            return layers.with_bases(Document(value, inner), self.path.parent, (self.path,))
        try:
            return layers.read_layers(str(value), (self.path,))
        except InputError as error:
            if re.match(r".*:\d+: ", str(error)):
                raise
            self.refuse(origin, str(error))

    def _changed(self, document: Document, changes: Sequence[Change]) -> Document:
        if not changes:
            return document
        try:
            changed = layers.apply_overrides(document, {c.key: self._anchored(c) for c in changes})
        except InputError as error:
            self.refuse(changes[0].origin, str(error).removeprefix("override: "))
        for key, place in changed.places.items():
            if place == "override":
                nearest = max(changes, key=lambda change: _common_depth(change.key, key))
                changed.places[key] = self.document.place(nearest.origin)
        return changed

    def _anchored(self, change: Change) -> Any:
        """The value, with its paths taken from the study file's folder."""
        names = change.key.split(".")
        nested = change.value
        for name in reversed(names):
            nested = {name: nested}
        nested = layers.anchor_paths(nested, self.path.parent)
        for name in names:
            nested = nested[name]
        return nested


def leaves(key: str, value: Any) -> dict[str, Any]:
    """A change as dotted keys whose values are no mappings."""
    if not (isinstance(value, dict) and value):
        return {key: value}
    return {k: v for name, item in value.items() for k, v in leaves(f"{key}.{name}", item).items()}


def _only_tunes(change: Change, removed: set[str]) -> bool:
    inside = tuple(f"{key}." for key in removed)
    return all(key.startswith(inside) for key in leaves(change.key, change.value))


def value_in(scenario: Scenario, key: str) -> Any:
    """What a scenario gives for a dotted key, or else a device's default. None if neither."""
    names = key.split(".")
    found: Any = scenario.data
    for name in names:
        if isinstance(found, list) and name.isdecimal() and int(name) < len(found):
            found = found[int(name)]
        else:
            found = found.get(name) if isinstance(found, dict) else None
    if found is None and len(names) == 3:
        owners = {("models", n): entry.parameters for n, entry in scenario.models.items()}
        owners |= {("agents", n): given for n, (_, given) in scenario.agents.items()}
        owner = owners.get((names[0], names[1]))
        field = type(owner).model_fields.get(names[2]) if owner else None
        if field and isinstance(field.default, str | int | float):
            return field.default
    return found


def _common_depth(dotted: str, key: Key) -> int:
    pairs = list(zip(dotted.split("."), map(str, key), strict=False))
    return next((depth for depth, (a, b) in enumerate(pairs) if a != b), len(pairs))
