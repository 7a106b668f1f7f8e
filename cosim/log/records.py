"""What a log holds. These fields are format 1: add to them, with defaults, and change none.

None of these is one of the engine's classes, which may change while stored logs stay as they are.
A field that is renamed keeps its key through `stored_as`.
"""

import functools
import typing
from collections.abc import Callable
from dataclasses import dataclass, field, is_dataclass
from typing import Any, TypeVar

from cosim.inputs.tables.zones import parse_zone
from cosim.plain import Floats, from_plain, stored_as, stored_names
from cosim.time import Period

FORMAT_NAME = "zeb-cosim log"
FORMAT_VERSION = 1

PARTS = ("events", "checkpoint", "summary")
"""The documents of a commit, in the order of the columns of `/commits`."""

PHASES = {10: "inputs", 20: "events", 30: "plan", 40: "manage", 50: "control", 60: "plant"}
PHASES |= {70: "balance", 80: "storage", 90: "after"}

# The topics whose payloads a reader looks into.
PLAN = "plan"
FALLBACK = "fallback"
CORRECTION = "correction"
SCRIPT_COMMAND = "script_command"

R = TypeVar("R")


@dataclass(frozen=True)
class Port:
    """A scalar variable of a model, an agent or an input series."""

    name: str
    kind: str  # input; flow, a mean over the step; or state, at the step's end
    unit: str
    description: str
    start: float = 0.0
    sources: tuple[str, ...] = ()
    delayed: bool = False
    bus: str | None = None  # load, generation, storage or grid
    difference: bool = False


@dataclass(frozen=True)
class Signal:
    name: str
    owner: str
    port: Port


@dataclass(frozen=True)
class Balance:
    store: str
    inflows: tuple[str, ...]
    outflows: tuple[str, ...]


@dataclass(frozen=True)
class Description:
    """Of a model or an agent."""

    ports: tuple[Port, ...]
    role: str = ""
    datasheet: dict[str, Any] = field(default_factory=dict)
    balances: tuple[Balance, ...] = ()
    bus_order: int = 0


@dataclass(frozen=True)
class Site:
    latitude: float = 50.0
    longitude: float = 0.0
    elevation_m: float = 0.0
    utc_offset_h: float = 0.0
    mean_temperature_c: float = 10.0
    design_heating_c: float = -10.0
    design_cooling_c: float = 30.0


@dataclass(frozen=True)
class Event:
    """A message as it is logged. Once read back, its payload is a dict."""

    time: int
    phase: int
    turn: str  # the agent that was acting, which a sender may have answered; empty for none
    sender: str
    topic: str
    payload: Any


@dataclass(frozen=True)
class Activity:
    """When an agent acts and what it sets: enough to play it back without its code."""

    phases: list[int]
    commands: list[str]
    gives_way: bool = False  # to another agent that sets the same command


@dataclass(frozen=True)
class Total:
    key: str
    output: str
    label: str = ""
    less_is_better: bool = False


@dataclass(frozen=True)
class Role:
    """A plug-in's kind of device, as far as indicators and reports need it without its code."""

    name: str
    label: str
    colour: str
    size: str = ""
    totals: tuple[Total, ...] = ()
    price_key: str = ""
    sizes: dict[str, float] = field(default_factory=dict)  # by model, where its datasheet tells


@dataclass(frozen=True)
class Segment:
    """A part of a run under one scenario. Each fork adds a segment."""

    first_step: int
    steps: int  # of the whole run, as this segment's scenario has it
    scenario: dict[str, Any]
    seed: int
    files: dict[str, str]  # SHA-256 of each file that the scenario names, by path
    versions: dict[str, str]
    site: Site
    feeds: dict[str, Any]
    descriptions: list[tuple[str, Description]]
    signals: list[Signal]
    initial: dict[str, float]  # each signal just before the segment's first step
    activities: dict[str, Activity] = field(metadata=stored_as("habits"))
    played: list[str] = field(default_factory=list)  # agents that are played back, not run
    # For the agents that join at a fork.
    recent_events: list[Event] = field(default_factory=list, metadata=stored_as("briefing"))
    roles: list[Role] = field(default_factory=list)  # those that plug-ins bring


@dataclass(frozen=True)
class Header:
    """All that is known before the first row is written."""

    start: int
    step: int
    timezone: str
    commit_steps: int  # between checkpoints
    row_steps: int
    columns: list[str]
    segments: list[Segment] = field(metadata=stored_as("legs"))

    @property
    def period(self) -> Period:
        return self.period_of(self.segments[-1])

    @property
    def signals(self) -> list[Signal]:
        """Of the columns."""
        known = {signal.name: signal for segment in self.segments for signal in segment.signals}
        return [known[name] for name in self.columns]

    def period_of(self, segment: Segment) -> Period:
        return Period(self.start, self.step, segment.steps, parse_zone(self.timezone))

    def segment_at(self, step: int) -> Segment:
        return [segment for segment in self.segments if segment.first_step <= step][-1]


@dataclass(frozen=True)
class Checkpoint:
    """All that it takes to go on from a step."""

    snapshot: dict[str, Any]  # the engine's; only running on from it needs to understand it
    totals: Any = field(metadata=stored_as("ledger"))  # of the indicators
    held: dict[str, float]  # by a script
    warnings: list[str]
    # Such as agents.NAME, for each model or agent whose state it lacks.
    untracked: list[str] = field(default_factory=list, metadata=stored_as("strays"))


@dataclass(frozen=True)
class Commit:
    """The steps from one checkpoint to the next, or to where the run stopped."""

    end_step: int
    rows: Floats
    events: list[Event]
    checkpoint: Checkpoint | None
    summary: dict[str, Any]


def as_record(kind: type[R], data: Any) -> R:
    """From plain data. Fields that a later release has added to the format are passed over."""
    return from_plain(kind, _known(kind, data))


def _known(kind: Any, data: Any) -> Any:
    origin = typing.get_origin(kind)
    parts = typing.get_args(kind)
    if is_dataclass(kind):
        hints = _hints(kind)
        names = stored_names(kind)
        return {key: _known(hints[names[key]], item) for key, item in data.items() if key in names}
    if origin is tuple and parts[-1] is not Ellipsis:
        return [_known(part, item) for part, item in zip(parts, data, strict=True)]
    if origin in (list, tuple):
        return [_known(parts[0], item) for item in data]
    if origin is dict and is_dataclass(parts[1]):
        return {name: _known(parts[1], item) for name, item in data.items()}
    return data


_hints: Callable[[Any], dict[str, Any]] = functools.cache(typing.get_type_hints)
