"""One segment of a run, ready to be assembled, and its record in the log."""

import functools
import platform
from dataclasses import dataclass, field, replace
from importlib import metadata
from typing import Any, Protocol

from cosim.analysis.columns import plug_in_records
from cosim.kernel.agent import Agent
from cosim.kernel.engine import BoundaryConditions, Engine
from cosim.log import records
from cosim.log.records import Activity, Event, Segment, as_record
from cosim.plain import to_plain
from cosim.scenario.assembly import assemble, read_boundary_conditions
from cosim.scenario.paths import fingerprint, paths_in
from cosim.scenario.scenario import Scenario
from cosim.settings import Settings

_PACKAGES = ("zeb-cosim", "numpy", "scipy", "simpy", "h5py", "highspy", "pvlib", "CoolProp", "fmpy")


class Playback(Protocol):
    """Plays some agents back from a log, in place of their code."""

    activities: dict[str, Activity]

    def stand_ins(self) -> dict[str, tuple[type[Agent], Settings]]:
        """The agents that take the played ones' places, by name."""

    def attach(self, engine: Engine) -> None:
        """Put the logged signals and messages on a new engine's clock."""

    def send_opening(self, name: str | None = None) -> None:
        """Send what was published before the first step, up to the turn of `name`."""


@dataclass(frozen=True)
class SegmentSetup:
    """All that it takes to run one segment: the steps from `first_step` to the next fork."""

    first_step: int
    scenario: Scenario
    boundary: BoundaryConditions
    data: dict[str, Any]  # the scenario as the log holds it
    files: dict[str, str]
    playback: Playback | None = None
    recent_events: list[Event] = field(default_factory=list)

    def assemble(self, step: int) -> Engine:
        """An engine at `step`, yet to be started or restored."""
        scenario = self.scenario
        if self.playback:
            scenario = replace(scenario, agents=scenario.agents | self.playback.stand_ins())
        engine = assemble(scenario, self.boundary, step)
        if self.playback:
            self.playback.attach(engine)
        return engine

    def start(self, engine: Engine) -> None:
        """Start the engine, with what played agents answered to each agent's start."""
        with engine.blaming():
            engine.start_plant()
            for name in engine.agents:
                engine.start_agent(name)
                if self.playback:
                    self.playback.send_opening(name)

    def describe(self, engine: Engine) -> Segment:
        """The record of this segment, from an engine that is ready for its first step."""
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
            initial={signal.name: engine.values[index] for index, signal in enumerate(signals)},
            activities=activity | (self.playback.activities if self.playback else {}),
            played=sorted(self.playback.activities) if self.playback else [],
            recent_events=self.recent_events,
            roles=plug_in_records(self.scenario.roles.values(), engine.descriptions),
        )


def activity_of(engine: Engine, agent: str) -> Activity:
    turns = {phase for phase, rank in engine.clock.regular if rank == engine.rank_of(agent)}
    own = engine.agents[agent]
    return Activity(sorted(map(int, turns)), sorted(own.context.commands), own.gives_way)


def first_setup(scenario: Scenario) -> SegmentSetup:
    """Reads the scenario's input files."""
    boundary = read_boundary_conditions(scenario)
    data = scenario.data
    files = {path: fingerprint(path) for path in paths_in(data)}
    return SegmentSetup(0, scenario, boundary, data, files)


@functools.cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version(), "platform": platform.system()}
    for package in _PACKAGES:
        for distribution in metadata.distributions(name=package):
            found.setdefault(package, distribution.version)
    return found
