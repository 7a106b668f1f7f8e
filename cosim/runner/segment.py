"""A segment of a run in the form that can be run, and the way to and from its record in a log."""

import functools
import platform
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from importlib import metadata
from typing import Any

from cosim.errors import InputError
from cosim.house.roles import BUNDLED_ROLES, Role
from cosim.inputs.history import HISTORY, History
from cosim.inputs.meter import MeterFeed
from cosim.inputs.tariff.feed import TariffFeed
from cosim.inputs.weather.feed import WeatherFeed
from cosim.kernel.engine import BoundaryConditions, Engine
from cosim.kernel.feed import Feed
from cosim.log import records
from cosim.log.file import LogFile
from cosim.log.records import Activity, Event, Segment, as_record
from cosim.plain import from_plain, to_plain
from cosim.replay.files import Sealed, Supply, fingerprint, paths_in
from cosim.replay.playback import Player
from cosim.scenario.assembly import assemble, read_boundary_conditions
from cosim.scenario.document import Document
from cosim.scenario.scenario import Scenario, check_document
from cosim.site import Site

_FEEDS: dict[str, type[Feed]] = {"weather": WeatherFeed, "tariff": TariffFeed}
_PACKAGES = ("zeb-cosim", "numpy", "scipy", "simpy", "h5py", "highspy", "pvlib", "CoolProp", "fmpy")


@dataclass(frozen=True)
class SegmentSetup:
    first_step: int
    scenario: Scenario
    boundary: BoundaryConditions
    data: dict[str, Any]  # the scenario as the log holds it
    files: dict[str, str]
    player: Player | None = None
    recent_events: list[Event] = field(default_factory=list)

    def assemble(self, step: int) -> Engine:
        """An engine at `step`, yet to be started or restored."""
        scenario = self.scenario
        if self.player:
            scenario = replace(scenario, agents=scenario.agents | self.player.stand_ins())
        engine = assemble(scenario, self.boundary, step)
        if self.player:
            self.player.attach(engine)
        return engine

    def start(self, engine: Engine) -> None:
        """Start the engine, with what played agents answered to each agent's start."""
        with engine.blaming():
            engine.start_plant()
            for name in engine.agents:
                engine.start_agent(name)
                if self.player:
                    self.player.send_opening(name)

    def describe(self, engine: Engine) -> Segment:
        """The record of this setup, from an engine that is ready for its first step."""
        activity = {name: activity_of(engine, name) for name in engine.agents}
        signals = engine.wiring.signals
        return Segment(
            first_step=self.first_step,
            steps=self.boundary.period.steps,
            scenario=self.data,
            seed=self.scenario.settings.seed,
            files=self.files,
            versions=versions(),
            site=as_record(records.Site, to_plain(self.boundary.site)),
            feeds=to_plain(self.boundary.feeds),
            descriptions=[
                (name, as_record(records.Description, to_plain(described)))
                for name, described in engine.descriptions
            ],
            signals=[as_record(records.Signal, to_plain(signal)) for signal in signals],
            initial={signal.name: engine.store[slot] for slot, signal in enumerate(signals)},
            activities=activity | (self.player.activities if self.player else {}),
            played=sorted(self.player.activities) if self.player else [],
            recent_events=self.recent_events,
            roles=[
                _record_of(r) for r in self.scenario.roles.values() if r.name not in BUNDLED_ROLES
            ],
        )


def _record_of(role: Role) -> records.Role:
    totals = tuple(records.Total(**vars(total)) for total in role.totals)
    return records.Role(role.name, role.label, role.colour, role.size, totals, role.price_key)


def activity_of(engine: Engine, agent: str) -> Activity:
    turns = {phase for phase, rank in engine.clock.regular if rank == engine.rank_of(agent)}
    return Activity(sorted(map(int, turns)), sorted(set(engine.agents[agent].context.commands)))


def first_setup(scenario: Scenario) -> SegmentSetup:
    """Reads the scenario's input files."""
    boundary, data = read_boundary_conditions(scenario), scenario.data
    files = {path: fingerprint(path) for path in paths_in(data)}
    return SegmentSetup(0, scenario, boundary, data, files)


def logged_setup(log: LogFile, segment: Segment, supply: Supply) -> SegmentSetup:
    """From the log and the supplied files alone."""
    sealed = Sealed(segment, supply)
    document = Document(sealed.data, {(): str(log.path)})
    scenario = live_scenario(document, sealed, segment, segment.played)
    player = Player(log, segment, segment.played) if segment.played else None
    boundary = logged_boundary_conditions(log, segment)
    return SegmentSetup(
        segment.first_step,
        scenario,
        boundary,
        segment.scenario,
        segment.files,
        player,
        segment.recent_events,
    )


def logged_boundary_conditions(log: LogFile, segment: Segment) -> BoundaryConditions:
    with rerunning(log):
        feeds = {name: from_plain(_feed_type(name), data) for name, data in segment.feeds.items()}
    return BoundaryConditions(log.header.period_of(segment), Site(**vars(segment.site)), feeds)


def _feed_type(name: str) -> type[Feed]:
    return History if name.endswith(HISTORY) else _FEEDS.get(name, MeterFeed)


@contextmanager
def rerunning(log: LogFile) -> Iterator[None]:
    """Blame another release, if one wrote the log, for a state that this one cannot rebuild."""
    theirs = log.header.segments[-1].versions.get("zeb-cosim")
    try:
        with log.reading():
            yield
    except InputError as error:
        if theirs in (None, versions().get("zeb-cosim")):
            raise
        raise InputError(
            f"this release reads {log.path}, but cannot run on from it ({error.__cause__!r:.100}). "
            f"Install zeb-cosim {theirs}, which wrote it."
        ) from error


def live_scenario(
    document: Document, sealed: Sealed, segment: Segment, played: Collection[str]
) -> Scenario:
    """Validate a sealed scenario, less the agents that are played back and so need no code."""
    data = dict(document.data)
    if isinstance(data.get("agents"), dict):
        data["agents"] = {name: own for name, own in data["agents"].items() if name not in played}
    for section in ("models", "agents"):
        entries = data.get(section)
        for name, entry in entries.items() if isinstance(entries, dict) else ():
            if section == "models" and name in segment.feeds and isinstance(entry, dict):
                entry = {key: value for key, value in entry.items() if key != "file"}
            if name + HISTORY in segment.feeds and isinstance(entry, dict):
                entry = {key: value for key, value in entry.items() if key != "learn_from"}
            sealed.demand(entry, (section, name))
    return check_document(Document(data, document.places), "scenario")


@functools.cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version(), "platform": platform.system()}
    for package in _PACKAGES:
        for distribution in metadata.distributions(name=package):
            found.setdefault(package, distribution.version)
    return found
