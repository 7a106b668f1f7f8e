"""`extends` and `--set`: one document out of several."""

import copy
import os
import re
from collections.abc import Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

from cosim.errors import InputError, Key, suggest
from cosim.fmi.settings import FmuOptions
from cosim.scenario import plugins
from cosim.scenario.document import Document, parse_document, read_document

Overrides = Mapping[str, Any] | Sequence[str]
"""Values by dotted key, or `KEY=VALUE` texts whose values are YAML."""

CLASS_KEYS = ("type", "stands_for")  # whose text may be my_file.py:MyClass
PATH_KEYS = {"file", "fmu", "log"}
_OF_AN_FMU = FmuOptions.model_fields.keys() - {"stands_for", "step"}
_ON_TOP_OF_A_PRICE = {"factor", "add_per_kwh", "vat_pct"}
_SOURCES = {"file", "periods", "sample", "synthetic"}


def bundled() -> dict[str, Path]:
    """The files that ship with the package, by name."""
    folder = Path(str(resources.files("cosim.configs")))
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def locate(source: str | os.PathLike[str], folder: Path) -> Path:
    """The file that a path or a bundled name stands for."""
    path = _resolve_path(str(source), folder)
    names = bundled()
    if path.is_file():
        return path
    if str(source) in names:
        return names[str(source)]
    near = [*names, *(file.name for file in folder.glob("*.y*ml"))]
    raise InputError(
        f"'{source}' is neither a file nor a bundled name. {suggest(str(source), near)}"
    )


def read_layers(source: str | os.PathLike[str], above: tuple[Path, ...] = ()) -> Document:
    """A file, merged onto everything that it extends. Removed keys remain, as None."""
    path = locate(source, above[-1].parent if above else Path.cwd())
    if above and path == above[-1] and str(source) in bundled():
        path = bundled()[str(source)]
    if path in above:
        circle = " -> ".join(file.name for file in (*above, path))
        raise InputError(f"`extends` goes round in a circle: {circle}. Remove one.")
    if len(above) > 50:
        raise InputError("`extends` is over 50 files deep. Merge some of them.")
    near = path.parent == Path.cwd() or path in bundled().values()
    return with_bases(read_document(path, path.name if near else None), path.parent, (*above, path))


def with_bases(document: Document, folder: Path, above: tuple[Path, ...] = ()) -> Document:
    """Merge a document, whose paths are relative to `folder`, onto what it extends."""
    if not isinstance(document.data, dict):
        raise InputError(
            f"{document.place(())}: a scenario is a mapping of keys such as `extends`, `time` "
            "and `models`. `cosim init house` writes one to start from."
        )
    document.data = anchor_paths(document.data, folder)
    parent = document.data.pop("extends", None)
    if parent is None:
        return document
    try:
        base = read_layers(str(parent), above)
    except InputError as error:
        if re.match(r".*:\d+: ", str(error)):
            raise
        raise InputError(f"{document.place(('extends',))}: {error}") from None
    return merge(base, document)


def apply_overrides(base: Document, overrides: Overrides) -> Document:
    """Merge dotted keys onto a document. They form one layer, so their order does not matter."""
    layer = Document({})
    for dotted, value, place in _entries(overrides):
        key, value = _into_lists(tuple(dotted.split(".")), value, base, layer)
        level = layer.data
        for name in key[:-1]:
            if not isinstance(level.get(name), dict):
                level[name] = {}
            level = level[name]
        both = isinstance(level.get(key[-1]), dict) and isinstance(value, dict)
        level[key[-1]] = level[key[-1]] | value if both else value
        layer.places |= dict.fromkeys(_keys(value, key), place)
        layer.places |= {key[:n]: place for n in range(1, len(key)) if key[:n] not in base.places}
    layer.data = anchor_paths(layer.data, Path.cwd())
    return merge(base, layer)


def _entries(overrides: Overrides) -> list[tuple[str, Any, str]]:
    if isinstance(overrides, Mapping):
        return [(key, copy.deepcopy(value), "override") for key, value in overrides.items()]
    entries = []
    for text in [overrides] if isinstance(overrides, str) else overrides:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not (equals and value and all(key.split("."))):
            raise InputError(f"--set {text}: write KEY=VALUE, such as models.pv.peak_kw=8")
        entries.append((key, parse_document(value, f"--set {key}", lines=False).data, "--set"))
    return entries


def _into_lists(key: Key, value: Any, base: Document, layer: Document) -> tuple[Key, Any]:
    """Lists do not merge, so a key that reaches into one sets a changed copy of the whole."""
    for depth in range(1, len(key)):
        found = _lookup(layer.data, key[:depth]) or _lookup(base.data, key[:depth])
        if isinstance(found, list):
            whole: Any = copy.deepcopy(found)
            level = whole
            steps = key[depth:]
            try:
                for step in steps[:-1]:
                    level = level[int(step) if isinstance(level, list) else step]
                level[int(steps[-1]) if isinstance(level, list) else steps[-1]] = value
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"{dotted(key)} does not exist: {dotted(key[:depth])} is a list of "
                    f"{len(found)}, numbered from 0."
                ) from None
            return key[:depth], whole
    return key, value


def _lookup(data: Any, key: Key) -> Any:
    for name in key:
        data = data.get(name) if isinstance(data, dict) else None
    return data


def _keys(value: Any, key: Key) -> list[Key]:
    items = value.items() if isinstance(value, dict) else ()
    below = enumerate(value) if isinstance(value, list) else items
    return [key, *(deeper for name, item in below for deeper in _keys(item, (*key, name)))]


def dotted(key: Key) -> str:
    return ".".join(map(str, key))


def _resolve_path(text: str, folder: Path) -> Path:
    """An absolute path. Backslashes separate folders on every system."""
    path = folder / os.path.expanduser(text)
    if not os.path.exists(path):
        path = folder / os.path.expanduser(text.replace("\\", "/"))
    return Path(os.path.abspath(path))


def anchor_paths(data: Any, folder: Path, name: object = None) -> Any:
    """A copy in which every path is absolute."""
    if isinstance(data, dict):
        theirs = () if name in ("models", "agents") else ("map", "parameters", "inputs", "units")
        return {k: v if k in theirs else anchor_paths(v, folder, k) for k, v in data.items()}
    if isinstance(data, list | tuple):
        return [anchor_paths(item, folder) for item in data]
    if name in PATH_KEYS and isinstance(data, str | os.PathLike):
        return str(_resolve_path(str(data), folder))
    if name in CLASS_KEYS and isinstance(data, str) and (own := plugins.split_user_class(data)):
        return f"{_resolve_path(own[0], folder)}:{own[1]}"
    return data


def merge(base: Document, top: Document) -> Document:
    for section, known in (("models", plugins.model_names), ("agents", plugins.agent_names)):
        inherited = base.data.get(section) or {}
        given = top.data.get(section)
        for name, entry in given.items() if isinstance(given, dict) else ():
            if entry is None and name not in inherited and name not in known():
                raise InputError(
                    f"{top.place((section, name))}: {section} has no '{name}' to remove. "
                    f"{suggest(name, inherited)}"
                )
    return Document(_merge(base.data, top.data, ()), base.places | top.places)


def _merge(base: Any, top: Any, key: Key) -> Any:
    if not (isinstance(base, dict) and isinstance(top, dict)):
        return top
    base = _inherited(base, top, key)
    return base | {name: _merge(base.get(name), value, (*key, name)) for name, value in top.items()}


def _inherited(base: dict[str, Any], top: dict[str, Any], key: Key) -> dict[str, Any]:
    """What is left of `base` where `top` gives another kind of thing in its place."""
    given = {name for name, value in top.items() if value is not None}
    if key == ("time",) and given & {"days", "duration"}:
        return {name: value for name, value in base.items() if name not in ("days", "duration")}
    if (key == ("weather",) or (len(key) == 2 and key[0] == "tariff")) and given & _SOURCES:
        if "file" in given and "file" in base:
            return {name: value for name, value in base.items() if name in _ON_TOP_OF_A_PRICE}
        return base if "periods" in given and "periods" in base else {}
    if len(key) == 2 and key[0] in ("models", "agents"):
        if "fmu" in given and "fmu" not in base:
            # The FMU takes the model's place in the wiring, and the agents keep its ratings.
            own = {name: value for name, value in base.items() if name not in ("step", "inputs")}
            return {"stands_for": {"type": key[1], **own}}
        if "fmu" in base and top.get("fmu", "") is None:
            return {name: value for name, value in base.items() if name not in _OF_AN_FMU}
        if "type" in given and ("fmu" in base or top["type"] != base.get("type", key[1])):
            return {}
    return base
