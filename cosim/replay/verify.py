"""Runs a log again, and holds the result against it."""

from collections.abc import Sequence
from contextlib import closing
from typing import Any

import numpy as np

from cosim.errors import RunError
from cosim.log.documents import decode, encode
from cosim.log.file import LogFile
from cosim.log.records import Event
from cosim.log.settings import RecordSettings
from cosim.log.thinning import Thinner
from cosim.plain import Floats, from_plain
from cosim.replay.files import TrustedFiles
from cosim.replay.segments import logged_setup
from cosim.runner.loop import PendingCommit, RunLoop, Script
from cosim.runner.messages import ScriptCommand
from cosim.runner.recorder import Progress
from cosim.runner.segment import versions


class Mismatch(RunError):
    """What was computed is not what the log says."""


def verify(log: LogFile, trusted: TrustedFiles, progress: Progress | None = None) -> None:
    """Raises a `Mismatch` that names the first difference."""
    setups = [logged_setup(log, segment, trusted) for segment in log.header.segments]
    every = log.header.commit_steps
    script = logged_script(log, 0, log.steps)
    with closing(RunLoop(setups, every, None, script)) as loop:
        loop.on_commit = Verifier(log, setups[0].scenario.settings.record).check
        for commit in range(log.count):
            loop.advance_to(log.end_step(commit))
            if progress:
                progress(loop.step)
        loop.stop()


def logged_script(log: LogFile, first: int, end: int) -> Script:
    """The commands that a script gave before the steps from `first` up to `end`."""
    period = log.period
    script = dict[int, list[ScriptCommand]]()
    for commit in log.commits_between(*(period.start + n * period.step for n in (first, end))):
        for event in log.events(commit, ScriptCommand.topic):
            if first <= (step := (event.time - period.start) // period.step) < end:
                with log.reading():
                    script.setdefault(step, []).append(from_plain(ScriptCommand, event.payload))
    return script


class Verifier:
    """Compares what a run loop computes with what the log says."""

    def __init__(self, log: LogFile, record: RecordSettings) -> None:
        self._log = log
        self._record = record
        self._thinner = Thinner(log.header)
        here = versions().get("zeb-cosim")
        self._other_release = any(
            segment.versions.get("zeb-cosim") != here for segment in log.header.segments
        )

    def check(self, pending: PendingCommit) -> None:
        log = self._log
        commit = (pending.end_step - 1) // log.header.commit_steps
        self._check_rows(commit, self._thinner.rows(pending.tables))
        self._check_events(commit, self._thinner.events(pending.events, self._record))
        time = log.period.label(log.period.start + pending.end_step * log.period.step)
        totals = {k: v for k, v in pending.summary.items() if k not in ("status", "warnings")}
        for part, computed in (("checkpoint", pending.checkpoint), ("summary", totals)):
            with log.reading():
                logged = decode(log.document(commit, part))
            if logged and computed:
                computed = decode(encode(computed))
                computed.pop("warnings", None)
                # Another release may keep other totals.
                shared = [key for key in computed if key in logged]
                for key in shared:
                    if found := _difference(logged[key], computed[key], key, self._other_release):
                        raise self._error(f"the {part} at {time} differs in {found}")

    def check_opening(self, step: int, tables: Sequence[tuple[Sequence[str], Floats]]) -> None:
        """Check the steps from a checkpoint up to `step`, as far as they fill whole rows."""
        header = self._log.header
        commit, steps = divmod(step, header.commit_steps)
        if steps:
            self._check_rows(commit, self._thinner.rows(tables)[: steps // header.row_steps])

    def _check_rows(self, commit: int, rows: Floats) -> None:
        header = self._log.header
        period = self._log.period
        logged = self._log.rows(commit)[: len(rows)]
        unequal = (logged != rows) & ~(np.isnan(logged) & np.isnan(rows))
        if unequal.any():
            row, column = np.argwhere(unequal)[0].tolist()
            step = commit * header.commit_steps + row * header.row_steps
            raise self._error(
                f"{header.columns[column]} differs at "
                f"{period.label(period.start + step * period.step)}: the log has "
                f"{logged[row, column]}, and the replay gives {rows[row, column]}"
            )

    def _check_events(self, commit: int, events: list[Event]) -> None:
        if encode(events) == self._log.document(commit, "events"):
            return
        logged = self._log.events(commit)
        for index in range(max(len(logged), len(events))):
            pair = [side[index] for side in (logged, events) if index < len(side)]
            first = min(pair, key=lambda event: event.time)
            found = "only the log or the replay has it"
            if len(pair) == 2:
                theirs, ours = decode(encode(pair))
                found = _difference(theirs, ours, "", self._other_release)
            if found:
                raise self._error(
                    f"the message '{first.topic}' from {first.sender} differs at "
                    f"{self._log.period.label(first.time)}: {found.lstrip('.')}"
                )

    def _error(self, text: str) -> Mismatch:
        cause = other_versions(self._log)
        if self._other_release:
            cause += " A fork at the start of one of the run's days needs no replay."
        files = (path for segment in self._log.header.segments for path in segment.files)
        if not cause and any(path.endswith(".py") for path in files):
            cause = (
                "Do your classes use the wall clock, or random numbers not from `context.random`?"
            )
        return Mismatch(f"{text}. {cause}".strip())


def other_versions(log: LogFile) -> str:
    """A sentence on the packages that differ from those that wrote the log, if any do."""
    here = versions()
    differing = {
        f"{name} {version} (here {here[name]})": None
        for segment in log.header.segments
        for name, version in segment.versions.items()
        if here.get(name, version) != version
    }
    text = f"The log was written with {', '.join(differing)}. An exact replay needs those."
    return text if differing else ""


def _difference(logged: Any, computed: Any, place: str, may_add: bool) -> str:
    """Where two pieces of plain data first differ, or nothing. A later release `may_add` keys."""
    if isinstance(logged, np.ndarray) and isinstance(computed, np.ndarray):
        if np.array_equal(logged, computed, equal_nan=True):
            return ""
        logged = logged.tolist()
        computed = computed.tolist()
    if isinstance(logged, bytes) and isinstance(computed, bytes):
        return ""  # an FMU's saved state may hold addresses
    if isinstance(logged, list) and isinstance(computed, list) and len(logged) == len(computed):
        logged = dict(enumerate(logged))
        computed = dict(enumerate(computed))
    if isinstance(logged, dict) and isinstance(computed, dict):
        if lost := [key for key in logged if key not in computed]:
            return f"{place}.{lost[0]} is only in the log"
        if not may_add and (added := [key for key in computed if key not in logged]):
            return f"{place}.{added[0]} is only in the replay"
        found = (_difference(logged[k], computed[k], f"{place}.{k}", may_add) for k in logged)
        return next(filter(None, found), "")
    arrays = isinstance(logged, np.ndarray) or isinstance(computed, np.ndarray)
    if not arrays and (logged == computed or (logged != logged and computed != computed)):
        return ""
    return f"{place} is {logged!r:.80} in the log, and {computed!r:.80} in the replay"
