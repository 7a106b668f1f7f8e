"""Writes a log, commit by commit. docs/log-format.md gives the layout.

Nothing that a commit wrote is moved or rewritten by a later one, and `/committed` changes last.
A kill or a reader may therefore come at any moment.
"""

import json
import weakref
from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np
from isal import isal_zlib

from cosim.log.documents import Document, encode
from cosim.log.records import FORMAT_NAME, FORMAT_VERSION, PARTS, Commit, Header
from cosim.log.staging import StagedFile
from cosim.plain import Floats

_PAGE = 32_768  # bytes in a chunk of /documents
_LEVEL = 1


class LogWriter:
    """The log grows in a file beside `path`, which stays as it is until `publish`."""

    def __init__(self, path: Path, header: Header) -> None:
        self._path = path
        self._temporary = _temporary_of(path)
        self._temporary.unlink(missing_ok=True)
        self._staged = StagedFile(self._temporary)
        # The oldest superblock has no "open for writing" flag for a kill to leave set. The chunk
        # index of HDF5 1.10 only ever grows at its end, where the older B-tree moves entries.
        h5py.File(self._staged, "w", libver=("earliest", "v110")).close()
        self._file = h5py.File(self._staged, "r+", libver=("v110", "v110"))
        self.close = weakref.finalize(self, _close, self._file, self._staged, self._temporary)
        self._rows = self._bytes = self._count = 0
        try:
            self._lay_out(header)
            self._store()
        except BaseException:
            self.close()
            raise

    def publish(self) -> None:
        self._staged.sync()
        self._staged.move(self._path)

    def write(self, commit: Commit) -> None:
        documents = [encode(getattr(commit, part)) for part in PARTS]
        self.append(commit.end_step, commit.rows, documents)

    def append(self, end_step: int, rows: Floats, documents: Sequence[Document]) -> None:
        """Add a commit whose documents are encoded. After an OSError, only `close` may follow."""
        self._append_rows(rows)
        entry = [end_step, *self._append_documents(documents)]
        self._commits.id.set_extent((self._count + 1, len(entry)))
        place = self._commits.id.get_space()
        place.select_hyperslab((self._count, 0), (1, len(entry)))
        self._commits.id.write(h5py.h5s.create_simple((len(entry),)), place, np.array(entry, "<i8"))
        self._store()
        self._count += 1
        self._committed.id.write(h5py.h5s.ALL, h5py.h5s.ALL, np.array(self._count, "<i8"))
        self._store()

    def sync(self) -> None:
        self._staged.sync()

    def _store(self) -> None:
        self._file.flush()
        self._staged.commit()

    def _lay_out(self, header: Header) -> None:
        file = self._file
        width = 1 + 3 * len(PARTS)
        file.attrs["format"] = np.bytes_(FORMAT_NAME)
        file.attrs["format_version"] = FORMAT_VERSION
        file["scenario"] = np.bytes_(
            json.dumps(json.loads(encode(header.segments[-1].scenario).text))
        )
        self._lay_out_signals(header)
        self._documents = file.create_dataset(
            "documents", (0,), "u1", maxshape=(None,), chunks=(_PAGE,), compression=_LEVEL
        )
        self._commits = file.create_dataset(
            "commits", (0, width), "<i8", maxshape=(None, width), chunks=(64, width)
        )
        self._committed = file.create_dataset("committed", data=np.array(0, "<i8"))
        file["header"] = np.array(self._append_documents([encode(header)]), "<i8")

    def _lay_out_signals(self, header: Header) -> None:
        group = self._file.create_group("signals")
        signals = header.signals
        group.attrs["start_us"] = header.start
        group.attrs["row_us"] = header.step * header.row_steps
        group["names"] = _texts(header.columns)
        group["units"] = _texts([signal.port.unit for signal in signals])
        group["kinds"] = _texts([signal.port.kind for signal in signals])
        group["descriptions"] = _texts([signal.port.description for signal in signals])
        self._chunk = (max(len(signals), 1), header.commit_steps // header.row_steps)
        self._values = group.create_dataset(
            "values",
            (len(signals), 0),
            "<f8",
            maxshape=(self._chunk[0], None),
            chunks=self._chunk,
            compression=_LEVEL,
        )

    def _append_rows(self, rows: Floats) -> None:
        count, width = rows.shape
        self._values.id.set_extent((width, self._rows + count))
        if rows.size:
            chunk = np.zeros(self._chunk, "<f8")
            chunk[:, :count] = rows.T
            packed = isal_zlib.compress(chunk.data, _LEVEL)
            self._values.id.write_direct_chunk((0, self._rows), packed)
        self._rows += count

    def _append_documents(self, documents: Sequence[Document]) -> list[int]:
        """They start a new chunk. Returns the start and the two lengths of each."""
        places, first = [], self._bytes
        for text, data in documents:
            places += [self._bytes, len(text), len(data)]
            self._bytes += len(text) + len(data)
        content = b"".join(part for document in documents for part in document)
        self._bytes += -self._bytes % _PAGE
        self._documents.id.set_extent((self._bytes,))
        for offset in range(0, len(content), _PAGE):
            page = content[offset : offset + _PAGE].ljust(_PAGE, b"\0")
            packed = isal_zlib.compress(page, _LEVEL)
            self._documents.id.write_direct_chunk((first + offset,), packed)
        return places


def _temporary_of(path: Path) -> Path:
    return path.with_name(path.name + ".part")


def _close(file: h5py.File, staged: StagedFile, temporary: Path) -> None:
    """Whatever HDF5 writes on closing is dropped: the last commit left the file whole."""
    file.close()
    staged.close()
    temporary.unlink(missing_ok=True)


def _texts(texts: Sequence[str]) -> np.ndarray:
    """Of fixed length, which MATLAB reads more easily."""
    encoded = [text.encode(errors="replace") for text in texts]
    return np.array(encoded, h5py.string_dtype("utf-8", max([1, *map(len, encoded)])))
