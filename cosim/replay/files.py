"""The files that a scenario names. A log's are never opened: the user supplies them, by hash."""

import hashlib
import json
import os
from collections.abc import Iterable
from typing import Any

from cosim.errors import InputError, Key
from cosim.log.records import Segment
from cosim.scenario.layers import dotted
from cosim.scenario.paths import fingerprint, map_paths, paths_in

Paths = Iterable[str | os.PathLike[str]]


class TrustedFiles:
    """The files that the user vouches for."""

    def __init__(self, paths: Paths = ()) -> None:
        self.by_hash: dict[str, str] = {}
        for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
            if not (digest := fingerprint(path)):
                raise InputError(f"--with {path}: there is no such file. Check the path.")
            self.by_hash[digest] = os.path.abspath(path)


class LoggedScenario:
    """A logged scenario whose every path leads to a supplied file, or else nowhere."""

    def __init__(self, segment: Segment, trusted: TrustedFiles) -> None:
        self._segment = segment
        self._trusted = trusted
        self._logged: dict[str, str] = {}  # each path as the log has it, by its stand-in
        try:
            self.data: dict[str, Any] = map_paths(
                json.loads(json.dumps(segment.scenario)), self._stand_in
            )
        except TypeError:
            raise InputError("the log's scenario is damaged. Repeat the run.") from None

    def require_files(self, data: Any, key: Key = ()) -> None:
        """Refuse a part of the scenario that names a file which was not supplied."""
        for path, where in paths_in(data, key).items():
            if path in self._logged and path not in self._trusted.by_hash.values():
                raise InputError(self._missing(self._logged[path], where))

    def as_logged(self, data: dict[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
        """A changed copy of `self.data` as a log should hold it, and the hashes of its files."""
        files = {}

        def restore(path: str, key: Key) -> str:
            logged = self._logged.get(path)
            digest = fingerprint(path) if logged is None else self._segment.files.get(logged, "")
            files[logged or path] = digest
            return logged or path

        return map_paths(data, restore), files

    def _stand_in(self, path: str, key: Key) -> str:
        digest = str(self._segment.files.get(path))
        unique = hashlib.sha256(path.encode(errors="replace")).hexdigest()
        nowhere = os.path.join(os.devnull, f"{unique}.py" if path.endswith(".py") else unique)
        stand_in = self._trusted.by_hash.get(digest, nowhere)
        self._logged[stand_in] = path
        return stand_in

    def _missing(self, path: str, key: Key) -> str:
        name = _name_of(path)
        digest = str(self._segment.files.get(path))
        for other, given in self._trusted.by_hash.items():
            if _name_of(given) == name:
                return (
                    f"{given} is not the file that the run used for {dotted(key)}: its SHA-256 "
                    f"starts {other[:12]}, not {digest[:12]}. Supply the original."
                )
        code = [p for p, where in paths_in(self._segment.scenario).items() if where[-1] != "file"]
        wanted = [p for p in code if self._segment.files.get(p) not in self._trusted.by_hash]
        options = " ".join(f"--with {_name_of(p)}" for p in dict.fromkeys([path, *wanted]))
        return (
            f"{dotted(key)} needs {path}, and a log is not trusted to open files. "
            f"If you trust your copy, add: {options}"
        )


def _name_of(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]
