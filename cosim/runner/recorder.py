"""The recorder, which writes a run into a result folder."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from cosim.errors import InputError, RunError
from cosim.inputs.tables.zones import zone_name
from cosim.log import thinning
from cosim.log.documents import encode
from cosim.log.file import LogFile
from cosim.log.folder import LOG_NAME, FolderLock, check_free, write_summary
from cosim.log.records import PARTS, Commit, Header, Segment
from cosim.log.writer import LogWriter
from cosim.runner.interrupts import uninterrupted
from cosim.runner.loop import PendingCommit, RunLoop
from cosim.scenario.validation import blame
from cosim.time import SECOND

Progress = Callable[[int], None]
"""Told the number of steps done."""


@dataclass(frozen=True)
class Past:
    """The first commits of an earlier log."""

    log: LogFile
    commits: int


def header_of(loop: RunLoop, segments: list[Segment]) -> Header:
    scenario = loop.setup.scenario
    period = loop.period
    names = list(dict.fromkeys(signal.name for segment in segments for signal in segment.signals))
    with blame(scenario.document):
        rows = thinning.row_steps(scenario.settings.record, period.step)
        columns = thinning.kept_signals(scenario.settings.record, names)
    zone = zone_name(period.zone)
    return Header(period.start, period.step, zone, loop.commit_steps, rows, columns, segments)


class Recorder:
    """Owns a run loop. Until `open` gives it a folder, nothing is written."""

    def __init__(self, loop: RunLoop) -> None:
        self.loop = loop
        self.folder: Path | None = None
        self._began = time.perf_counter(), time.process_time()
        self._spent = 0.0, 0.0
        self._writer: LogWriter | None = None
        self._lock: FolderLock | None = None
        self._summary: dict[str, Any] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def open(self, folder: Path, header: Header, force: bool, past: Past | None = None) -> None:
        """Begin a log, with the commits of `past`. What was there stays until that is done."""
        self._lock = FolderLock(folder)
        check_free(folder, force)
        self._thinner = thinning.Thinner(header)
        self.folder = folder
        try:
            with uninterrupted():
                writer = LogWriter(folder / LOG_NAME, header)
        except OSError as error:
            raise self._cannot_write(error, InputError) from error
        try:
            if past:
                self._copy(past, writer)
            with uninterrupted():
                writer.publish()
                self._writer = writer
                self._lock.clear_derived()
        except BaseException as error:
            writer.close()
            if isinstance(error, OSError):
                raise self._cannot_write(error, RunError) from error
            raise
        self.loop.on_commit = self._write

    def summary(self) -> dict[str, Any]:
        return self.loop.summary() | {"timing": self._timing()}

    def finish(self, progress: Progress | None = None, speed: float | None = None) -> None:
        """Run to the end: at full speed, or `speed` times as fast as real time."""
        loop = self.loop
        for end in _paced(loop, speed) if speed else _by_commits(loop):
            loop.advance_to(end)
            if progress:
                progress(end)

    def close(self) -> None:
        """Keep what has been computed. It may be called twice."""
        with uninterrupted(), contextlib.ExitStack() as stack:
            stack.callback(self.loop.close)
            if self._lock:
                stack.callback(self._lock.release)
            if writer := self._writer:
                stack.callback(writer.close)
                stack.callback(self._conclude, writer)
                self.loop.stop()

    def _conclude(self, writer: LogWriter) -> None:
        failed = self._writer is None
        self._writer = None
        if self.folder and not failed:
            try:
                writer.sync()
                write_summary(self.folder, self._summary or self.summary())
            except OSError as error:
                raise self._cannot_write(error, RunError) from error

    def _copy(self, past: Past, writer: LogWriter) -> None:
        log = past.log
        for commit in range(past.commits):
            rows = self._thinner.place(log.header.columns, log.rows(commit))
            documents = [log.document(commit, part) for part in PARTS]
            with uninterrupted():
                writer.append(log.end_step(commit), rows, documents)
        if past.commits:
            with log.reading():
                timing = log.summary(past.commits - 1)["timing"]
                self._spent = float(timing["wall_s"]), float(timing["cpu_s"])
        if log.path.parent == self.folder:
            log.close()  # Windows cannot replace a file that is open

    def _write(self, pending: PendingCommit) -> None:
        writer, self._writer = self._writer, None  # it stays None if this commit fails
        if writer is None:
            return
        events = self._thinner.events(pending.events, self.loop.setup.scenario.settings.record)
        rows = self._thinner.rows(pending.tables)
        summary = pending.summary | {"timing": self._timing()}
        logged = summary if pending.checkpoint else summary | {"ledger": pending.totals}
        try:
            writer.write(Commit(pending.end_step, rows, events, pending.checkpoint, logged))
        except BaseException as error:
            writer.close()
            if isinstance(error, OSError):
                raise self._cannot_write(error, RunError) from error
            self._blame_messages(pending)
            raise
        self._writer = writer
        self._summary = summary

    def _blame_messages(self, pending: PendingCommit) -> None:
        for event in pending.events:
            try:
                encode(event.payload)
            except TypeError as error:
                time = self.loop.period.label(event.time)
                raise RunError(
                    f"the agent '{event.sender}' sent a '{event.topic}' at {time}: {error}"
                ) from error

    def _timing(self) -> dict[str, float]:
        wall_s = self._spent[0] + time.perf_counter() - self._began[0]
        cpu_s = self._spent[1] + time.process_time() - self._began[1]
        return {"wall_s": round(wall_s, 3), "cpu_s": round(cpu_s, 3)}

    def _cannot_write(self, error: OSError, kind: type[Exception]) -> Exception:
        remedy = "Make room, or choose another folder."
        if self._summary or self.loop.step:
            remedy = "The days committed so far are safe. Make room, then `cosim resume` the run."
        return kind(f"cannot write to {self.folder} ({error.strerror}). {remedy}")


def _by_commits(loop: RunLoop) -> Iterator[int]:
    every = loop.commit_steps
    steps = loop.period.steps
    while loop.step < steps:
        yield min((loop.step // every + 1) * every, steps)


def _paced(loop: RunLoop, speed: float) -> Iterator[int]:
    """A step is computed once its start is due, and the run lasts until its end is."""
    step_s = loop.period.step / SECOND / speed
    began = time.monotonic()
    first = loop.step
    steps = loop.period.steps
    while loop.step < steps:
        due = first + int((time.monotonic() - began) / step_s) + 1
        yield min(max(due, loop.step + 1), loop.step + loop.commit_steps, steps)
        time.sleep(max(began + (loop.step - first) * step_s - time.monotonic(), 0.0))
