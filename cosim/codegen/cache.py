"""Compiled libraries, kept on disk between runs."""

import contextlib
import ctypes
import functools
import hashlib
import os
import platform
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cosim.codegen.compiler import FLAGS, build_library
from cosim.disk import cache_folder, replacing
from cosim.errors import RunError

# Compiling `house` costs as much as interpreting some weeks of it, so a first look waits for none.
STEPS_BEFORE_BUILDING = 1000

_SUFFIX = ".dll" if sys.platform == "win32" else ".so"


class Library:
    """One step's machine code. Whatever goes wrong with the compiler or the disk leaves none."""

    def __init__(self, code: str, compiler: tuple[str, ...]) -> None:
        self.function: Callable[..., int] | None = None
        self._missed = 0  # steps that this process has interpreted for want of it
        self._code = code
        self._compiler = compiler
        self._is_tried = False
        with contextlib.suppress(OSError):
            self.function = _load_kept(self._place())

    def note_missed_step(self) -> None:
        self._missed += 1
        if self._missed >= STEPS_BEFORE_BUILDING:
            self.build()

    def build(self) -> None:
        """Compile it, once at most, unless another process has done so by now."""
        if self.function or self._is_tried:
            return
        self._is_tried = True
        with contextlib.suppress(OSError, RunError):
            self.function = _load_kept(self._place()) or self._compile(self._place())

    def _place(self) -> Path:
        return cache_folder("steps") / (_key(self._code, self._compiler) + _SUFFIX)

    def _compile(self, kept: Path) -> Any:
        with tempfile.TemporaryDirectory(prefix="cosim-", ignore_cleanup_errors=True) as folder:
            source = Path(folder, "step.c")
            built = Path(folder, kept.name)
            source.write_text(self._code, encoding="utf-8")
            build_library(self._compiler, source, built)
            with contextlib.suppress(OSError):
                _keep(built.read_bytes(), kept)
            return _load_kept(kept) or _load(built)


library_for = functools.cache(Library)


def _key(code: str, compiler: tuple[str, ...]) -> str:
    program = os.stat(compiler[0])
    toolchain = (compiler, program.st_size, program.st_mtime_ns, FLAGS, platform.machine())
    return hashlib.sha256(f"{toolchain}{code}".encode(errors="replace")).hexdigest()[:32]


def _load(library: Path) -> Any:
    # A step is over sooner than the interpreter's lock is released and taken again.
    return getattr(ctypes.PyDLL(str(library)), "cosim_step", None)


def _load_kept(library: Path) -> Any:
    """Loading a truncated library kills the process, so each has its digest beside it."""
    with contextlib.suppress(OSError):
        digest = hashlib.sha256(library.read_bytes()).digest()
        if digest == library.with_suffix(".sha256").read_bytes():
            return _load(library)
    return None


def _keep(content: bytes, library: Path) -> None:
    library.parent.mkdir(parents=True, exist_ok=True)
    digest = hashlib.sha256(content).digest()
    for path, data in ((library, content), (library.with_suffix(".sha256"), digest)):
        with replacing(path) as draft:
            draft.write_bytes(data)
