"""Reads a log that nobody has vouched for: nothing in it is run, and nothing it names is opened."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import h5py

from cosim.errors import InputError
from cosim.log.datasets import Datasets
from cosim.log.documents import Document, decode
from cosim.log.folder import LOG_NAME
from cosim.log.records import (
    FORMAT_NAME,
    FORMAT_VERSION,
    PARTS,
    Checkpoint,
    Event,
    Header,
    as_record,
)
from cosim.plain import Floats

_KINDS = {
    "committed": "<i8",
    "commits": "<i8",
    "header": "<i8",
    "documents": "u1",
    "signals/values": "<f8",
}


class LogFile:
    """The commits that a log held when it was opened. A run may go on adding to it."""

    def __init__(self, run: str | os.PathLike[str]) -> None:
        self.path = Path(run) / LOG_NAME if Path(run).is_dir() else Path(run)
        self._file = _open(self.path)
        try:
            with self.reading():
                self._read_outline()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    @property
    def count(self) -> int:
        """Of commits."""
        return len(self._ends)

    @property
    def steps(self) -> int:
        return self._ends[-1] if self._ends else 0

    @property
    def complete(self) -> bool:
        return self.steps == self.period.steps

    def end_step(self, commit: int) -> int:
        return self._ends[commit]

    def rows(self, commit: int) -> Floats:
        """One column for each of the header's."""
        header = self.header
        first = commit * header.commit_steps // header.row_steps
        end = -(-self._ends[commit] // header.row_steps)
        with self.reading():
            rows: Floats = self._file.read("signals/values", slice(None), slice(first, end)).T
        return rows

    def document(self, commit: int, part: str) -> Document:
        column = 1 + 3 * PARTS.index(part)
        with self.reading():
            return self._document(*self._commits[commit, column : column + 3].tolist())

    def events(self, commit: int, *topics: str) -> list[Event]:
        """All of a commit's, or those on some topics."""
        document = self.document(commit, "events")
        if topics and not any(json.dumps(topic).encode() in document.text for topic in topics):
            return []
        with self.reading():
            events = [_event(item) for item in decode(document)]
            span = self.header.commit_steps * self.period.step
            if any((event.time - self.period.start) // span != commit for event in events):
                raise ValueError("an event is out of its time")
        return [event for event in events if not topics or event.topic in topics]

    def checkpoint(self, commit: int) -> Checkpoint | None:
        with self.reading():
            data = decode(self.document(commit, "checkpoint"))
            return None if data is None else as_record(Checkpoint, data)

    def totals(self, commit: int) -> Any:
        """The totals after a commit: in its checkpoint, or for want of one in its summary."""
        with self.reading():
            checkpoint = decode(self.document(commit, "checkpoint"))
            return (checkpoint or decode(self.document(commit, "summary")))["ledger"]

    def summary(self, commit: int = -1) -> dict[str, Any]:
        """Of the run up to the end of a commit."""
        if not self.count:
            return {"status": "incomplete", "steps": 0, "warnings": []}
        with self.reading():
            summary = dict(decode(self.document(commit, "summary")))
        summary.pop("ledger", None)
        steps = self._ends[commit]
        status = "complete" if steps == self.period.steps else "incomplete"
        return summary | {"status": status, "steps": steps}

    def commits_between(self, start: int | None, end: int | None) -> range:
        """Those that hold a part of the time from `start` up to `end`."""
        span = self.header.commit_steps * self.period.step
        first = 0 if start is None else max((start - self.period.start) // span, 0)
        last = self.count if end is None else min(-((self.period.start - end) // span), self.count)
        return range(first, last)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Blame the file for whatever goes wrong in making sense of it."""
        try:
            yield
        except (
            ArithmeticError,
            AttributeError,
            LookupError,
            MemoryError,
            OSError,
            RuntimeError,
            TypeError,
            ValueError,
        ) as error:
            raise InputError(
                f"{self.path} is damaged ({str(error)[:200]}). Copy it again, or repeat the run."
            ) from error

    def _read_outline(self) -> None:
        self._check_format()
        count = int(self._file.read("committed"))  # first: all that it counts is there
        self._commits = self._file.read("commits", slice(count))
        self._document_bytes = self._file.shape("documents")[0]
        header = decode(self._document(*self._file.read("header", slice(3)).tolist()))
        self.header = as_record(Header, header)
        self.period = self.header.period
        self.signals = self.header.signals
        self._ends: list[int] = self._commits[:, 0].tolist()
        self._check_outline(count)

    def _check_format(self) -> None:
        name, version = map(self._file.attribute, ("format", "format_version"))
        if not isinstance(name, bytes | str) or name not in (FORMAT_NAME, FORMAT_NAME.encode()):
            raise InputError(
                f"{self.path} is an HDF5 file, but no log of zeb-cosim. Give a run's folder."
            )
        if int(version) > FORMAT_VERSION:
            raise InputError(
                f"{self.path} is in log format {int(version)}, and this release reads up to "
                f"{FORMAT_VERSION}. Upgrade zeb-cosim."
            )

    def _check_outline(self, count: int) -> None:
        header = self.header
        every = self.header.commit_steps
        numbers = (header.step, every, header.row_steps, self.period.steps)
        if not all(type(n) is int and n > 0 for n in numbers) or every % header.row_steps:
            raise ValueError("its clock makes no sense")
        self.period.label(self.period.end)
        firsts = [segment.first_step for segment in header.segments]
        if firsts[0] != 0 or firsts != sorted(firsts):
            raise ValueError("its segments are out of order")
        regular = [min(every * (n + 1), self.steps) for n in range(self.count)]
        counted = self.count == count == -(-self.steps // every)
        if not counted or self._ends != regular or self.steps > self.period.steps:
            raise ValueError("its commits do not follow each other")
        width, rows = self._file.shape("signals/values")
        if width != len(header.columns) or rows < -(-self.steps // header.row_steps):
            raise ValueError("signals are missing")

    def _document(self, start: int, text: int, data: int) -> Document:
        if min(start, text, data) < 0 or start + text + data > self._document_bytes:
            raise ValueError("a document lies outside /documents")
        content = self._file.read("documents", slice(start, start + text + data)).tobytes()
        return Document(content[:text], content[text:])


def _open(path: Path) -> Datasets:
    if not path.is_file():
        if path.name == LOG_NAME and path.with_name("cases.sqlite").exists():
            raise InputError(
                f"{path.parent} holds a sweep or a sizing, and not one run. To resume it, repeat "
                "its command. With --logs, that keeps each run in a folder under logs/."
            )
        raise InputError(f"there is no log at {path}. Give a run's folder, or its {LOG_NAME}.")
    try:
        return Datasets(path, _KINDS)
    except OSError as error:
        if error.errno:
            problem = f"cannot be read ({os.strerror(error.errno)}). Check its permissions."
        elif h5py.is_hdf5(path):
            problem = "is truncated or damaged. Copy it again, or repeat the run."
        else:
            problem = f"is not an HDF5 file. Give a run's folder, or its {LOG_NAME}."
        raise InputError(f"{path} {problem}") from error


def _event(item: dict[str, Any]) -> Event:
    turn = str(item["turn"])
    sender = str(item["sender"])
    topic = str(item["topic"])
    return Event(int(item["time"]), int(item["phase"]), turn, sender, topic, {**item["payload"]})
