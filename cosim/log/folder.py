"""A result folder: who may write to it, and what may be overwritten."""

import contextlib
import itertools
import json
import math
import os
import re
import sys
from pathlib import Path
from typing import Any

from cosim.disk import replace_text
from cosim.errors import InputError

LOG_NAME = "run.h5"
SUMMARY_NAME = "summary.json"
REPORT_NAME = "report.html"
_DERIVED = (SUMMARY_NAME, REPORT_NAME)


def check_free(folder: Path, force: bool) -> None:
    """Refuse a folder that holds a result, unless forced."""
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise InputError(f"{folder} is a file. Give a folder for the results.")
    if not force and any(os.path.lexists(folder / name) for name in (LOG_NAME, *_DERIVED)):
        raise InputError(
            f"{folder} already holds a result. Choose another folder, or add --force to replace it."
        )


def fresh_folder(name: str) -> Path:
    """Make results/NAME, or else results/NAME-2 and so on."""
    stem = re.sub(r"[^\w-]+", "_", name).strip("_-")[:50] or "run"
    for number in itertools.count(1):
        folder = Path("results", stem if number == 1 else f"{stem}-{number}")
        try:
            folder.parent.mkdir(exist_ok=True)
            with contextlib.suppress(FileExistsError):
                folder.mkdir()
                break
        except OSError as error:
            raise InputError(f"cannot make {folder} ({error.strerror}). Give --out.") from None
    return folder


class FolderLock:
    """The sole right to write to a folder. It ends with the process, however that ends."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._made = [path for path in (folder, *folder.parents) if not os.path.exists(path)]
        self._handle: int | None = None
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._lock()
        except BlockingIOError:
            self._made = []
            self.release()
            raise InputError(
                f"another run is writing to {folder}. Wait for it, or choose another folder."
            ) from None
        except OSError as error:
            self.release()
            raise InputError(
                f"cannot write to {folder} ({error.strerror}). Choose another folder."
            ) from None

    def _lock(self) -> None:
        if sys.platform == "win32":
            return  # there, a log that a run holds open cannot be replaced
        import fcntl

        self._handle = os.open(self.folder, os.O_RDONLY)
        try:
            fcntl.flock(self._handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise
        except OSError:
            pass  # some network drives have no locks

    def clear_derived(self) -> None:
        """Remove what was made from an earlier log."""
        for name in _DERIVED:
            (self.folder / name).unlink(missing_ok=True)

    def release(self) -> None:
        """Folders that the claim made go again if they are empty."""
        if self._handle is not None:
            os.close(self._handle)
            self._handle = None
        with contextlib.suppress(OSError):
            for path in self._made:
                path.rmdir()


def remove_run(folder: Path) -> None:
    """Remove a run's files, and its folder unless that holds others. A link alone is removed."""
    if folder.is_symlink():
        folder.unlink()
    elif folder.is_dir():
        claim = FolderLock(folder)
        try:
            claim.clear_derived()
            (folder / LOG_NAME).unlink(missing_ok=True)
        finally:
            claim.release()
        with contextlib.suppress(OSError):
            folder.rmdir()


def write_summary(folder: Path, summary: dict[str, Any]) -> None:
    """As strict JSON, and whole or not at all."""
    finite = {k: v for k, v in summary.items() if not isinstance(v, float) or math.isfinite(v)}
    replace_text(folder / SUMMARY_NAME, json.dumps(finite, indent=2) + "\n")
