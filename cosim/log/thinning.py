"""How often a run is committed, and which part of it the log keeps."""

from collections.abc import Sequence
from fnmatch import fnmatchcase

import numpy as np

from cosim.errors import InputError, suggest
from cosim.log.records import SCRIPT_COMMAND, Event, Header
from cosim.log.settings import RecordSettings
from cosim.plain import Floats
from cosim.time import DAY, HOUR, MINUTE, SECOND

_MOST_STEPS = 3600  # in one commit, which is held in memory
_SPANS = (DAY, HOUR, MINUTE, SECOND, SECOND // 1000)


def commit_steps(step: int) -> int:
    """The steps between checkpoints: a day's, or a shorter unit's where a day has too many."""
    return max(next(span // step for span in _SPANS if span // step <= _MOST_STEPS), 1)


def row_steps(record: RecordSettings, step: int) -> int:
    steps, left = divmod(record.every or step, step)
    whole = commit_steps(step)
    if left or whole % steps:
        lengths = [f"{n * step / SECOND:g}s" for n in range(1, whole + 1) if whole % n == 0]
        raise InputError(
            f"a row must be a whole number of steps that divides the {lengths[-1]} between "
            f"checkpoints. Choose from: {', '.join(lengths)}.",
            key=("record", "every"),
        )
    return steps


def kept_signals(record: RecordSettings, names: Sequence[str]) -> list[str]:
    for index, pattern in enumerate(record.signals):
        if names and not any(matches(name, [pattern]) for name in names):
            raise InputError(
                f"no signal matches '{pattern}'. {suggest(pattern, names)}",
                key=("record", "signals", index),
            )
    return [name for name in names if matches(name, record.signals)]


def matches(name: str, patterns: Sequence[str]) -> bool:
    return name in patterns or any(fnmatchcase(name, pattern) for pattern in patterns)


class Thinner:
    """Turns steps into the rows and events of a log."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._states = [signal.port.kind == "state" for signal in header.signals]
        self._columns = {name: column for column, name in enumerate(header.columns)}

    def rows(self, tables: Sequence[tuple[Sequence[str], Floats]]) -> Floats:
        """From consecutive steps with their signals' names. A signal that is absent is NaN."""
        steps = np.vstack([self.place(names, values) for names, values in tables])
        if self._header.row_steps == 1:
            return steps
        starts = np.arange(0, len(steps), self._header.row_steps)
        ends = np.append(starts[1:], len(steps))
        means = np.add.reduceat(steps, starts) / (ends - starts)[:, None]
        rows: Floats = np.where(self._states, steps[ends - 1], means)
        return rows

    def events(self, events: list[Event], record: RecordSettings) -> list[Event]:
        """A script's commands always stay, since no replay could do without them."""
        topics = {event.topic for event in events}
        kept = {topic for topic in topics if matches(topic, record.topics)} | {SCRIPT_COMMAND}
        return [event for event in events if event.topic in kept]

    def place(self, names: Sequence[str], values: Floats) -> Floats:
        if names == self._header.columns:
            return values
        placed = np.full((len(values), len(self._columns)), np.nan)
        known = [index for index, name in enumerate(names) if name in self._columns]
        placed[:, [self._columns[names[index]] for index in known]] = values[:, known]
        return placed
