"""A scenario in motion: the feeds, the agents and the master on one clock."""

import traceback
from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cosim.errors import InputError, RunError
from cosim.kernel.agent import (
    Agent,
    describe_agent,
    make_agent,
    start_process,
    warn_if_never_called,
)
from cosim.kernel.bus import Envelope, MessageBus
from cosim.kernel.clock import Clock, Phase
from cosim.kernel.commands import Commands
from cosim.kernel.context import World
from cosim.kernel.failure import hint, users_line
from cosim.kernel.feed import Feed, sample_all
from cosim.kernel.master import Master
from cosim.kernel.model import Model
from cosim.kernel.ports import Description
from cosim.kernel.process_context import ProcessContext
from cosim.kernel.trial import Trial
from cosim.kernel.wiring import Connection, ModelInstance, WiringRules, wire
from cosim.plain import Floats, from_plain, to_plain
from cosim.settings import Settings
from cosim.site import Site
from cosim.time import Period

_SAMPLED_AHEAD = 2304  # steps: sampling a week takes little longer than sampling one step


@dataclass(frozen=True)
class BoundaryConditions:
    """What a run takes from outside: all that a replay needs besides the scenario."""

    period: Period
    site: Site
    feeds: dict[str, Feed]


@dataclass(frozen=True)
class System:
    """The models and agents of a run. `make_instance` builds a fresh instance of a named model."""

    models: Sequence[str]
    make_instance: Callable[[str], ModelInstance]
    agents: Mapping[str, tuple[type[Agent], Settings]]
    connections: Sequence[Connection]
    seed: int
    roles: Mapping[str, Any]  # the records that agents may read, by name
    rules: type[WiringRules]


@dataclass(frozen=True)
class Batch:
    """Consecutive steps: a row of all signals for each, and the messages sent meanwhile."""

    first_step: int
    rows: Floats
    messages: list[Envelope]


@dataclass(frozen=True)
class Snapshot:
    """The whole state between two steps, as plain data keyed by name."""

    step: int
    signals: dict[str, float]
    models: dict[str, Any]
    memories: dict[str, Any]
    alarms: dict[str, list[tuple[int, str]]]
    released: list[str] = field(default_factory=list)  # commands that are handed back


class Engine:
    """Construction checks and binds everything; `start` or `restore` then readies the run."""

    def __init__(self, boundary: BoundaryConditions, system: System, first_step: int = 0) -> None:
        self.boundary = boundary
        self.step = first_step
        self.instances: list[ModelInstance] = []
        self.agents: dict[str, Agent] = {}
        self.clock = Clock(boundary.period.start + first_step * boundary.period.step)
        self.warnings: list[str] = []
        self._system = system
        self._names = sorted(system.agents)
        self._under_way: Floats | None = None
        self._sampled = first_step, np.empty((0, 0))
        self._plant_started = False
        try:
            with self.blaming():
                self._build()
        except BaseException:
            self.close()
            raise

    def _build(self) -> None:
        system = self._system
        period = self.boundary.period
        feeds = self.boundary.feeds
        for name in sorted(system.models):
            self.instances.append(system.make_instance(name))
        agents = {name: describe_agent(*system.agents[name]) for name in self._names}
        taken = {
            command: name
            for name, (kind, parameters) in sorted(system.agents.items())
            for command in kind.inputs_taken_over(parameters)
        }
        self.wiring = wire(feeds, self.instances, agents, system.connections, system.rules, taken)
        self.warnings += self.wiring.warnings
        self.values = array("d", self.wiring.initial)
        self.master = Master(self.instances, self.wiring, self.values, period)
        self.bus = MessageBus(self.clock)
        gives_way = {name: kind.gives_way for name, (kind, _) in system.agents.items()}
        self.commands = Commands(self.wiring, self.values, gives_way, self.warnings)
        self.descriptions: list[tuple[str, Description]] = [
            *((instance.name, instance.component.description) for instance in self.instances),
            *agents.items(),
        ]
        self.world = World(
            period,
            self.boundary.site,
            system.seed,
            self.clock,
            self.bus,
            self.values,
            self.wiring,
            self.commands,
            feeds,
            self.descriptions,
            system.roles,
            self._open_trial,
            self.warnings,
        )
        # Those that give way bind first, so that a takeover is known when the others do.
        order = sorted(self._names, key=lambda name: not gives_way[name])
        made = {name: self._make_agent(name) for name in order}
        self.agents = {name: made[name] for name in self._names}

    def _make_agent(self, name: str) -> Agent:
        kind, parameters = self._system.agents[name]
        try:
            return make_agent(kind, parameters, name, self._names.index(name), self.world)
        except InputError as error:
            raise InputError(str(error), key=("agents", name, *error.key)) from None

    def start(self) -> None:
        with self.blaming():
            self.start_plant()
            for name in self.agents:
                self.start_agent(name)

    def start_agent(self, name: str) -> None:
        self.clock.rank = self.rank_of(name)
        self.agents[name].start()
        start_process(self.agents[name])
        warn_if_never_called(self.agents[name])
        self.commands.apply_takeovers()
        self.clock.rank = -1

    def restore(self, snapshot: Snapshot) -> None:
        """Continue from a snapshot taken at this engine's `first_step`.

        What the snapshot lacks stays as it was set up; such an agent is yet to be started.
        """
        with self.blaming():
            self.start_plant()
            self.master.set_state(snapshot.models)
            for name, value in snapshot.signals.items():
                self.values[self.wiring.indices[name]] = value
            self.commands.restore(snapshot.signals, snapshot.released)
            for name, memory in snapshot.memories.items():
                agent = self.agents[name]
                agent.memory = from_plain(agent.Memory, memory)
                for time, tag in snapshot.alarms[name]:
                    agent.context.alarm(time, tag)

    def restart_processes(self) -> None:
        """After `restore`: no snapshot holds a generator, so each begins again, with a warning."""
        with self.blaming():
            for agent in self.agents.values():
                if isinstance(agent.context, ProcessContext):
                    agent.context.warn("its `run` begins again from its first line.")
                    start_process(agent)

    def snapshot(self) -> Snapshot:
        memories = {}
        with self.blaming():
            for name, agent in self.agents.items():
                self.clock.rank = self.rank_of(name)
                agent.on_checkpoint()
                memories[name] = to_plain(agent.memory)
            self.clock.rank = -1
            self.commands.apply_takeovers()
            return Snapshot(
                self.step,
                {name: self.values[index] for name, index in self.wiring.indices.items()},
                self.master.get_state(),
                memories,
                {name: list(agent.context.alarms) for name, agent in self.agents.items()},
                sorted(self.commands.released),
            )

    def advance(self, steps: int) -> Batch:
        """Run the next `steps` steps. After an exception, only `salvage` and `close` may follow."""
        period = self.boundary.period
        rows = np.empty((steps, len(self.wiring.signals)))
        rows[:, : self._fed] = self.sample(steps)
        self._rows = rows.reshape(-1).data
        self._offset = 0
        self._under_way = rows
        try:
            with self.blaming():
                self.clock.run_until(period.start + (self.step + steps) * period.step)
        except RunError:
            self._check_finite(self._finished_rows())  # the likelier cause
            raise
        self._check_finite(rows)
        self._under_way = None
        return self._finish(rows, self.bus.drain())

    def salvage(self) -> Batch | None:
        """The sound steps of an `advance` that failed or was interrupted."""
        rows = self._finished_rows()
        period = self.boundary.period
        self._under_way = None
        rows = rows[np.logical_and.accumulate(np.isfinite(rows).all(axis=1))]
        end = period.start + (self.step + len(rows)) * period.step
        messages = [envelope for envelope in self.bus.drain() if envelope.time < end]
        return self._finish(rows, messages) if len(rows) else None

    def close(self) -> None:
        for instance in self.instances:
            instance.component.close()

    def sample(self, steps: int) -> Floats:
        """The feeds' signals in the next `steps` steps: the first columns of their rows."""
        first, rows = self._sampled
        if self.step + steps > first + len(rows):
            period = self.boundary.period
            first = self.step
            numbers = np.arange(first, first + max(steps, _SAMPLED_AHEAD) + 1)
            rows = sample_all(self.boundary.feeds, period.start + period.step * numbers)
            self._sampled = first, rows
        return rows[self.step - first : self.step - first + steps]

    def named(self, role: str) -> list[str]:
        """The models and agents that play a role."""
        return [name for name, description in self.descriptions if description.role == role]

    def rank_of(self, name: str) -> int:
        """Of an agent's regular turns. A name that no agent has ranks with the one before it."""
        return 2 * bisect_right(self._names, name) - 1

    @contextmanager
    def blaming(self) -> Iterator[None]:
        """Turn an exception in a model or an agent into a `RunError` that names it."""
        try:
            yield
        except RunError:
            raise
        except (Exception, SystemExit) as error:
            if isinstance(error, InputError) and self._under_way is None:
                raise
            time = self.boundary.period.label(self.clock.now)
            raise RunError(
                f"{self._culprit(error)} failed at {time}{users_line(error)}: "
                f"{type(error).__name__}: {error}{hint(error)}"
            ) from error

    def _culprit(self, error: BaseException) -> str:
        """The deepest agent or model on the stack, or else the agent whose turn it was."""
        models = {
            id(part): instance.name
            for instance in self.instances
            for part in (instance.component, getattr(instance.component, "model", instance))
        }
        acting = self.agent_at(self.clock.rank)
        culprit = f"the agent '{acting}'" if acting else "the run"
        for frame, _ in traceback.walk_tb(error.__traceback__):
            owner = frame.f_locals.get("self")
            if isinstance(owner, Agent) and hasattr(owner, "context"):
                culprit = f"the agent '{owner.context.name}'"
            elif id(owner) in models:
                culprit = f"the model '{models[id(owner)]}'"
            elif isinstance(owner, Model) and not culprit.startswith("the model"):
                culprit = f"the model {type(owner).__name__}"
        return culprit

    def agent_at(self, rank: int) -> str:
        """The agent whose turns and alarms have this rank; empty for the plant's."""
        return self._names[rank // 2] if rank >= 0 else ""

    def _finish(self, rows: Floats, messages: list[Envelope]) -> Batch:
        self.step += len(rows)
        return Batch(self.step - len(rows), rows, messages)

    def _finished_rows(self) -> Floats:
        if self._under_way is None:
            return np.empty((0, 0))
        period = self.boundary.period
        return self._under_way[: (self.clock.now - period.start) // period.step - self.step]

    def _check_finite(self, rows: Floats) -> None:
        if not np.isfinite(rows).all():
            period = self.boundary.period
            row, column = np.argwhere(~np.isfinite(rows))[0]
            time = period.label(period.start + int(self.step + row) * period.step)
            names = [self.wiring.signals[n].name for n in np.flatnonzero(~np.isfinite(rows[row]))]
            others = f" (not finite either: {', '.join(names[1:])})" if names[1:] else ""
            raise RunError(f"{names[0]} is {rows[row, column]} at {time}{others}")

    def start_plant(self) -> None:
        """Initialise the models. `start` and `restore` do this unless it has been done."""
        if self._plant_started:
            return
        self._plant_started = True
        period = self.boundary.period
        clock = self.clock
        master = self.master
        commands = self.commands
        first = self.sample(1)[0]
        fed = len(first)
        width = len(self.wiring.signals)
        values = memoryview(self.values)
        self._fed = fed
        feeds = values[:fed]
        signals = values[:width]
        feeds[:] = memoryview(first)
        master.start(clock.now)

        def read_feeds() -> None:
            feeds[:] = self._rows[self._offset : self._offset + fed]

        def step_plant() -> None:
            displaced = commands.impose() if commands.held or commands.taken_over else None
            master.step_plant(clock.now)
            if displaced:
                commands.write(displaced)

        def finish_step() -> None:
            displaced = commands.impose() if commands.held or commands.taken_over else None
            master.step_storage(clock.now)
            self._rows[self._offset : self._offset + width] = signals
            self._offset += width
            if displaced:
                commands.write(displaced)

        if fed:
            clock.every(period.start, period.step, Phase.INPUTS, -1, read_feeds)
        clock.every(period.start, period.step, Phase.PLANT, -1, step_plant)
        clock.every(period.start, period.step, Phase.STORAGE, -1, finish_step)

    @contextmanager
    def _open_trial(self, name: str, start: int) -> Iterator[Trial]:
        system = self._system
        feeds = {
            n: feed for n, feed in self.boundary.feeds.items() if n in system.rules.trial_feeds
        }
        period = replace(self.boundary.period, start=start)
        instance = system.make_instance(name)
        with closing(instance.component):
            yield Trial(instance, feeds, period, system.connections, system.rules)
