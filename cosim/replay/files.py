"""The files that a scenario names. A log's are never opened: the user supplies them, by hash."""

import hashlib
import json
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from cosim.errors import InputError, Key
from cosim.log.records import Segment
from cosim.scenario.layers import PATH_KEYS, dotted
from cosim.scenario.plugins import split_user_class

Paths = Iterable[str | os.PathLike[str]]

_VARIABLE_KEYS = ("map", "parameters", "inputs", "units")  # under which an FMU's own names stand


def map_paths(data: Any, change: Callable[[str, Key], str], key: Key = ()) -> Any:
    """A copy of a scenario in which `change` has replaced each path."""
    name = next((part for part in reversed(key) if isinstance(part, str)), None)
    if name == "type" and (own := split_user_class(str(data))):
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


class Supply:
    """The files that the user vouches for."""

    def __init__(self, paths: Paths = ()) -> None:
        self.by_hash: dict[str, str] = {}
        for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
            if not (digest := fingerprint(path)):
                raise InputError(f"--with {path}: there is no such file. Check the path.")
            self.by_hash[digest] = os.path.abspath(path)


class Sealed:
    """A logged scenario whose every path leads to a supplied file, or else nowhere."""

    def __init__(self, segment: Segment, supply: Supply) -> None:
        self._leg, self._supply = segment, supply
        self._logged: dict[str, str] = {}  # each path as the log has it, by its stand-in
        try:
            self.data: dict[str, Any] = map_paths(
                json.loads(json.dumps(segment.scenario)), self._seal
            )
        except TypeError:
            raise InputError("the log's scenario is damaged. Repeat the run.") from None

    def demand(self, data: Any, key: Key = ()) -> None:
        """Refuse a part of the scenario that names a file which was not supplied."""
        for path, where in paths_in(data, key).items():
            if path in self._logged and path not in self._supply.by_hash.values():
                raise InputError(self._missing(self._logged[path], where))

    def unseal(self, data: dict[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
        """A changed copy of `self.data` as a log should hold it, and the hashes of its files."""
        files = {}

        def restore(path: str, key: Key) -> str:
            logged = self._logged.get(path)
            digest = fingerprint(path) if logged is None else self._leg.files.get(logged, "")
            files[logged or path] = digest
            return logged or path

        return map_paths(data, restore), files

    def _seal(self, path: str, key: Key) -> str:
        digest = str(self._leg.files.get(path))
        unique = hashlib.sha256(path.encode(errors="replace")).hexdigest()
        nowhere = os.path.join(os.devnull, f"{unique}.py" if path.endswith(".py") else unique)
        stand_in = self._supply.by_hash.get(digest, nowhere)
        self._logged[stand_in] = path
        return stand_in

    def _missing(self, path: str, key: Key) -> str:
        name, digest = _name_of(path), str(self._leg.files.get(path))
        for other, given in self._supply.by_hash.items():
            if _name_of(given) == name:
                return (
                    f"{given} is not the file that the run used for {dotted(key)}: its SHA-256 "
                    f"starts {other[:12]}, not {digest[:12]}. Supply the original."
                )
        code = [p for p, where in paths_in(self._leg.scenario).items() if where[-1] != "file"]
        wanted = [p for p in code if self._leg.files.get(p) not in self._supply.by_hash]
        options = " ".join(f"--with {_name_of(p)}" for p in dict.fromkeys([path, *wanted]))
        return (
            f"{dotted(key)} needs {path}, and a log is not trusted to open files. "
            f"If you trust your copy, add: {options}"
        )


def _name_of(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]
