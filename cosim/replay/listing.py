"""A log's events as lines, for people and for programs."""

import json
import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cosim.log.file import LogFile
from cosim.log.records import PHASES, Event
from cosim.log.text import printable
from cosim.log.thinning import matches
from cosim.time import SECOND, Period

_LONGEST_LIST = 4  # items shown in a line


@dataclass(frozen=True)
class Selection:
    """From `start` up to `end`. Names may be patterns, and none means all."""

    start: int | None
    end: int | None
    senders: list[str]
    topics: list[str]

    def events(self, log: LogFile) -> Iterator[Event]:
        for commit in log.commits_between(self.start, self.end):
            for event in log.events(commit):
                if (
                    (self.start is None or event.time >= self.start)
                    and (self.end is None or event.time < self.end)
                    and matches(event.sender, self.senders or ["*"])
                    and matches(event.topic, self.topics or ["*"])
                ):
                    yield event


def paced(events: Iterable[Event], speed: float) -> Iterator[Event]:
    """Each event when it is due, at `speed` times real time from the first."""
    origin = None
    for event in events:
        due_s = event.time / SECOND / speed
        origin = time.monotonic() - due_s if origin is None else origin
        time.sleep(max(origin + due_s - time.monotonic(), 0.0))
        yield event


def as_line(event: Event, period: Period) -> str:
    fields = _with_times(event.payload, period)
    text = ", ".join(f"{name}={_brief(value)}" for name, value in fields.items())
    return printable(f"{period.label(event.time)}  {event.sender:<12}  {event.topic}  {text}")


def as_record(event: Event, period: Period) -> dict[str, Any]:
    return {
        "time": period.label(event.time),
        "phase": PHASES.get(event.phase, str(event.phase)),
        "sender": event.sender,
        "topic": event.topic,
        "payload": _with_times(event.payload, period),
    }


def as_json(data: Any) -> str:
    """Strict JSON in ASCII: a number that is not finite becomes null."""
    return json.dumps(_strict(data), allow_nan=False, default=str)


def _strict(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist() if np.isfinite(value).all() else _strict(value.tolist())
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_strict(item) for item in value]
    if isinstance(value, bytes):
        return value.hex()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _with_times(payload: dict[str, Any], period: Period) -> dict[str, Any]:
    return {
        name: _labelled(value, period) if name.endswith(("time", "times")) else value
        for name, value in payload.items()
    }


def _labelled(value: Any, period: Period) -> Any:
    if isinstance(value, np.ndarray):
        return _labelled(value.tolist(), period)
    if isinstance(value, list):
        return [_labelled(item, period) for item in value]
    if isinstance(value, dict):
        return {key: _labelled(item, period) for key, item in value.items()}
    try:
        return period.label(value) if type(value) is int else value
    except OverflowError:
        return value


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"[{' x '.join(map(str, value.shape))} values]"
    if isinstance(value, list) and len(value) > _LONGEST_LIST:
        return f"[{len(value)} values]"
    if isinstance(value, list):
        return f"[{', '.join(map(_brief, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_brief(item)}" for key, item in value.items()) + "}"
    if isinstance(value, bytes):
        return f"[{len(value)} bytes]"
    return f"{value:z.5g}" if isinstance(value, float) else str(value)
