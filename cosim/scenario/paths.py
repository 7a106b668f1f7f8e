"""The files that a scenario names: where they stand in it, and their hashes."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cosim.errors import InputError, Key
from cosim.scenario.layers import CLASS_KEYS, PATH_KEYS
from cosim.scenario.plugins import split_user_class

_VARIABLE_KEYS = ("map", "parameters", "inputs", "units")  # under which an FMU's own names stand


def map_paths(data: Any, change: Callable[[str, Key], str], key: Key = ()) -> Any:
    """A copy of a scenario in which `change` has replaced each path."""
    name = next((part for part in reversed(key) if isinstance(part, str)), None)
    if name in CLASS_KEYS and isinstance(data, str) and (own := split_user_class(data)):
        return f"{change(own[0], key)}:{own[1]}"
    if isinstance(data, dict) and not (len(key) == 3 and name in _VARIABLE_KEYS):
        return {k: map_paths(value, change, (*key, k)) for k, value in data.items()}
    if isinstance(data, list):
        return [map_paths(item, change, (*key, index)) for index, item in enumerate(data)]
    return change(data, key) if name in PATH_KEYS and isinstance(data, str) else data


def paths_in(data: Any, key: Key = ()) -> dict[str, Key]:
    found: dict[str, Key] = {}
    map_paths(data, lambda path, where: (found.setdefault(path, where), path)[1], key)
    return found


def fingerprint(path: str | os.PathLike[str]) -> str:
    """SHA-256 of a file, or of a folder's files in order. Empty for what is neither."""
    root = Path(path)
    if not (os.path.isfile(root) or os.path.isdir(root)):
        return ""
    digest = hashlib.sha256()
    for file in filter(Path.is_file, [root, *sorted(root.rglob("*"))]):
        try:
            with file.open("rb") as stream:
                while block := stream.read(1 << 20):
                    digest.update(block)
        except OSError as error:
            raise InputError(f"cannot read {file} ({error.strerror}). Check the path.") from None
    return digest.hexdigest()
