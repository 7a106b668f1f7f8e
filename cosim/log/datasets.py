"""The datasets of an HDF5 file that nobody has vouched for, and to which a run may be adding.

HDF5 notes a file's end on opening, and fails on whatever a later commit puts beyond it. It also
fails on an index that it catches half written. Neither is damage, and both pass: a read that fails
is repeated on a fresh opening. HDF5's own mode for such reading, SWMR, is refused wherever the
user's h5py has the same file open.
"""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import h5py
import numpy as np

_FILTERS = {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32}
_DEFLATE_LIMIT = 1032  # no gzip stream unpacks to more than this times its size
_PAUSES_S = (0.0, 0.001, 0.01, 0.1)  # the longest outlasts a writer that waits for its core

T = TypeVar("T")


class Datasets:
    """`kinds` gives each dataset's type by its path. A read sees what earlier ones saw, or more."""

    def __init__(self, path: Path, kinds: dict[str, str]) -> None:
        self._kinds = kinds
        self._disk = path.open("rb", buffering=0)  # stays this file if another takes its path
        self._file: h5py.File | None = None
        self._found: dict[str, h5py.Dataset] = {}
        try:
            self._patiently(self._opened)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._forget()
        self._disk.close()

    def attribute(self, key: str) -> Any:
        """Of the file, or None."""
        return self._patiently(lambda: self._opened().attrs.get(key))

    def shape(self, path: str) -> tuple[int, ...]:
        return self._patiently(lambda: tuple(self._dataset(path).shape))

    def read(self, path: str, *where: slice) -> Any:
        return self._patiently(lambda: self._dataset(path)[where])

    def _patiently(self, read: Callable[[], T]) -> T:
        for pause_s in _PAUSES_S:
            with suppress(KeyError, OSError, RuntimeError):  # h5py's words for HDF5's failures
                return read()
            self._forget()
            time.sleep(pause_s)
        return read()

    def _opened(self) -> h5py.File:
        if self._file is None:
            self._file = h5py.File(self._disk, "r")
        return self._file

    def _forget(self) -> None:
        if self._file is not None:
            self._file.close()
        self._file = None
        self._found = {}

    def _dataset(self, path: str) -> h5py.Dataset:
        if path not in self._found:
            self._found[path] = self._vetted(path)
        return self._found[path]

    def _vetted(self, path: str) -> h5py.Dataset:
        found = self._opened()
        for name in path.split("/"):
            if not isinstance(found.get(name, getlink=True), h5py.HardLink):
                raise ValueError(f"/{path} is missing, or a link")
            found = found[name]
        layout = found.id.get_create_plist()
        filters = {layout.get_filter(n)[0] for n in range(layout.get_nfilters())}
        if found.is_virtual or found.external or filters - _FILTERS:
            raise ValueError(f"/{path} depends on another file")
        if found.dtype != np.dtype(self._kinds[path]):
            raise ValueError(f"/{path} holds {found.dtype}")
        if found.nbytes > os.fstat(self._disk.fileno()).st_size * _DEFLATE_LIMIT:
            raise ValueError(f"/{path} claims more data than the file can hold")
        return found
