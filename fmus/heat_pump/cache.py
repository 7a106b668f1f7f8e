"""Arrays kept in the user's cache folder. Whatever goes wrong with it costs only time."""

import contextlib
import hashlib
from pathlib import Path

import numpy as np

from cosim import Floats
from cosim.disk import cache_folder, replacing


def folder() -> Path:
    return cache_folder("refrigerants")


def _path(key: str) -> Path:
    return folder() / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"


def read(key: str) -> dict[str, Floats] | None:
    """What was written under `key`, or None if it is missing or fails the archive's checksums."""
    try:
        with _path(key).open("rb") as file, np.load(file, allow_pickle=False) as archive:
            return dict(archive)
    except Exception:  # a damaged archive raises errors of many unrelated kinds
        return None


def write(key: str, arrays: dict[str, Floats]) -> None:
    with contextlib.suppress(OSError):
        folder().mkdir(parents=True, exist_ok=True)
        with replacing(_path(key)) as draft, draft.open("wb") as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]
