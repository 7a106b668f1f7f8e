"""Plays agents back from a log: their signals, commands and messages, with none of their code."""

from collections.abc import Collection
from functools import partial
from typing import Any

from cosim.errors import InputError
from cosim.kernel.agent import Agent
from cosim.kernel.clock import Phase
from cosim.kernel.context import Context
from cosim.kernel.engine import Engine
from cosim.kernel.ports import Port
from cosim.kernel.variables import Variable
from cosim.log.file import LogFile
from cosim.log.records import Event, Segment
from cosim.plain import from_plain, to_plain
from cosim.runner.messages import ScriptCommand, message_of
from cosim.settings import Settings


class AgentPlayback:
    """Holds one commit of the log at a time."""

    def __init__(self, log: LogFile, segment: Segment, names: Collection[str]) -> None:
        self.activities = {name: segment.activities[name] for name in names}
        self._log, self._leg = log, segment
        self._descriptions = dict(segment.descriptions)  # an agent's follows a model's of its name
        self._rows: dict[str, list[list[float]]] = {}
        self._opening: list[Event] = []
        self._check_recorded()

    def stand_ins(self) -> dict[str, tuple[type[Agent], Settings]]:
        return {name: (self._stand_in(name), Settings()) for name in self.activities}

    def attach(self, engine: Engine) -> None:
        self._engine = engine
        period, clock, indices = self._log.period, engine.clock, engine.wiring.indices
        self._columns: dict[str, list[int]] = {}
        for name, activity in self.activities.items():
            commands = [
                command for command in activity.commands if command in engine.wiring.commands
            ]
            if signals := self._outputs(name) + commands:
                self._columns[name] = [self._log.header.columns.index(s) for s in signals]
                # What an agent sets after a step is recorded shows in the next row.
                early = [phase for phase in activity.phases if phase < Phase.STORAGE]
                phase = Phase(early[0]) if early else Phase.EVENTS
                action = partial(self._set_signals, name, [indices[s] for s in signals])
                clock.every(period.start, period.step, phase, engine.rank_of(name), action)
        span = self._log.header.commit_steps * period.step
        next_commit = clock.now + span - (clock.now - period.start) % span
        clock.every(next_commit, span, Phase.INPUTS, -1, lambda: self._schedule(self._load()))
        events = self._load()
        self._opening = [e for e in events if e.time == clock.now and e.phase == Phase.INPUTS]
        clock.once(clock.now, Phase.INPUTS, -1, self.send_opening)
        self._schedule(events[len(self._opening) :])

    def send_opening(self, name: str | None = None) -> None:
        """Send what was published before the first step, up to the turn of `name` or all of it."""
        clock, rank_of = self._engine.clock, self._engine.rank_of
        before = clock.rank
        while self._opening and (name is None or rank_of(self._opening[0].turn) <= rank_of(name)):
            event = self._opening.pop(0)
            clock.rank = rank_of(event.turn)
            self._publish(event)
        clock.rank = before

    def _load(self) -> list[Event]:
        log, now = self._log, self._engine.clock.now
        span = log.header.commit_steps * log.period.step
        commit = (now - log.period.start) // span
        if commit >= log.count:
            return []
        self._first_time = log.period.start + commit * span
        if self._columns:
            rows = log.rows(commit)
            self._rows = {name: rows[:, at].tolist() for name, at in self._columns.items()}
        return [
            event
            for event in log.events(commit)
            if event.sender in self.activities
            and event.time >= now
            and event.topic != ScriptCommand.topic
        ]

    def _schedule(self, events: list[Event]) -> None:
        """In the turn in which each was sent, and never ahead of an earlier one."""
        engine, place = self._engine, (-(2**63), 0, 0)
        for event in events:
            place = max(place, (event.time, event.phase, engine.rank_of(event.turn)))
            time, phase, rank = place
            engine.clock.once(time, Phase(phase), rank, partial(self._publish, event), last=True)

    def _publish(self, event: Event) -> None:
        self._engine.bus.publish(event.sender, message_of(event, self._engine.bus))

    def _set_signals(self, name: str, indices: list[int]) -> None:
        engine = self._engine
        row = self._rows[name][(engine.clock.now - self._first_time) // self._log.period.step]
        for index, value in zip(indices, row, strict=True):
            engine.values[index] = value

    def _outputs(self, name: str) -> list[str]:
        return [f"{name}.{port.name}" for port in self._descriptions[name].ports]

    def _stand_in(self, name: str) -> type[Agent]:
        playback, description = self, self._descriptions[name]

        class StandIn(Agent):
            role = description.role

            def __init__(self, parameters: Any, context: Context) -> None:
                self.context, self.memory = context, self.Memory()
                context.commands += filter(context.has, playback.activities[name].commands)

            def start(self) -> None:
                commands = playback._engine.wiring.commands.intersection(
                    playback.activities[name].commands
                )
                for signal in {*playback._outputs(name), *commands} & playback._leg.initial.keys():
                    self.context.signal(signal).value = playback._leg.initial[signal]
                playback.send_opening(name)

        StandIn.variables = {
            port.name: Variable(port.kind, port.description, port.unit, port.start, bus=port.bus)
            for port in from_plain(list[Port], to_plain(description.ports))
        }
        return StandIn

    def _check_recorded(self) -> None:
        header, record = self._log.header, self._leg.scenario.get("record", {})
        for name, activity in self.activities.items():
            needed = {*self._outputs(name), *activity.commands}
            thinned = needed and (header.row_steps > 1 or needed - {*header.columns})
            if thinned or "*" not in record.get("topics", ["*"]):
                raise InputError(
                    f"`record` leaves out a part of what {name} did, so it cannot be played back. "
                    "Repeat the run without `record`."
                )
