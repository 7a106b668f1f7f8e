"""A file that HDF5 writes in memory, and that reaches the disk a whole commit at a time.

HDF5 never meets a full disk, from which it does not recover, and the file on disk is a closed,
valid one between commits.
"""

import contextlib
import io
import os
from pathlib import Path
from typing import Any


class StagedFile(io.RawIOBase):
    def __init__(self, path: Path) -> None:
        self._disk = io.FileIO(path, "x+")
        self._position = 0
        self._stored = 0  # bytes on disk
        self._tail = bytearray()  # what follows them
        self._patches: list[tuple[int, bytes]] = []  # what changes within them

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._stored + len(self._tail))[whence]
        return self._position

    def truncate(self, size: int | None = None) -> int:
        """Grows the file, and never shrinks it."""
        size = self._position if size is None else size
        self._tail.extend(bytes(max(size - self._stored - len(self._tail), 0)))
        return size

    def write(self, data: Any) -> int:
        data = bytes(data)
        start = self._position
        self._position += len(data)
        inside = max(min(self._stored - start, len(data)), 0)
        if inside:
            self._patches.append((start, data[:inside]))
        if inside < len(data):
            self.truncate(start)
            self._tail[start + inside - self._stored : self._position - self._stored] = data[
                inside:
            ]
        return len(data)

    def readinto(self, buffer: Any) -> int:
        start = self._position
        size = len(buffer)
        self._disk.seek(start)
        found = bytearray(self._disk.read(size).ljust(size, b"\0"))
        for offset, data in [*self._patches, (self._stored, self._tail)]:
            first = max(offset, start)
            end = min(offset + len(data), start + size)
            if first < end:
                found[first - start : end - start] = data[first - offset : end - offset]
        memoryview(buffer).cast("B")[:] = found
        self._position += size
        return size

    def commit(self) -> None:
        """Append first, since only that can run out of room and nothing points to it yet."""
        try:
            self._put(self._stored, self._tail)
        except OSError:
            with contextlib.suppress(OSError):
                self._disk.truncate(self._stored)
            raise
        for offset, data in self._patches:
            self._put(offset, data)
        self._stored += len(self._tail)
        self._tail = bytearray()
        self._patches = []

    def sync(self) -> None:
        os.fsync(self._disk.fileno())

    def move(self, path: Path) -> None:
        """Take the place of `path`. Windows cannot rename a file that is open."""
        self._disk.close()
        os.replace(str(self._disk.name), path)
        self._disk = io.FileIO(path, "r+")

    def close(self) -> None:
        if hasattr(self, "_disk"):
            self._disk.close()
        super().close()

    def _put(self, offset: int, data: bytes | bytearray) -> None:
        self._disk.seek(offset)
        written = 0
        while written < len(data):
            written += self._disk.write(memoryview(data)[written:])
