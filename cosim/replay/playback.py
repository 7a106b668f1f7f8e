"""Plays agents back from a log: their signals, commands and messages, with none of their code."""

from collections.abc import Collection
from functools import partial
from typing import Any

from cosim.errors import InputError
from cosim.kernel.agent import Agent
from cosim.kernel.clock import Phase
from cosim.kernel.component import Signal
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
        self._log = log
        self._segment = segment
        self._descriptions = dict(segment.descriptions)  # an agent's follows a model's of its name
        self._rows: dict[str, list[list[float]]] = {}
        self._opening: list[Event] = []
        self._check_recorded()

    def stand_ins(self) -> dict[str, tuple[type[Agent], Settings]]:
        return {name: (self._stand_in(name), Settings()) for name in self.activities}

    def attach(self, engine: Engine) -> None:
        self._engine = engine
        period = self._log.period
        clock = engine.clock
        self._columns: dict[str, list[int]] = {}
        for name, activity in self.activities.items():
            if signals := self._signals_of(engine.agents[name].context):
                self._columns[name] = [self._log.header.columns.index(s) for s in signals]
                # What an agent sets after a step is recorded shows in the next row.
                early = [phase for phase in activity.phases if phase < Phase.STORAGE]
                phase = Phase(early[0]) if early else Phase.EVENTS
                action = partial(self._set_signals, name, list(signals.values()))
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
        clock = self._engine.clock
        rank_of = self._engine.rank_of
        before = clock.rank
        while self._opening and (name is None or rank_of(self._opening[0].turn) <= rank_of(name)):
            event = self._opening.pop(0)
            clock.rank = rank_of(event.turn)
            self._publish(event)
        clock.rank = before

    def _load(self) -> list[Event]:
        log = self._log
        now = self._engine.clock.now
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
        engine = self._engine
        place = -(2**63), 0, 0
        for event in events:
            place = max(place, (event.time, event.phase, engine.rank_of(event.turn)))
            time, phase, rank = place
            engine.clock.once(time, Phase(phase), rank, partial(self._publish, event), last=True)

    def _publish(self, event: Event) -> None:
        self._engine.bus.publish(event.sender, message_of(event, self._engine.bus))

    def _set_signals(self, name: str, signals: list[Signal]) -> None:
        engine = self._engine
        row = self._rows[name][(engine.clock.now - self._first_time) // self._log.period.step]
        for signal, value in zip(signals, row, strict=True):
            signal.value = value

    def _signals_of(self, context: Context) -> dict[str, Signal]:
        """The outputs and the commands that a played agent sets."""
        outputs = {name: context.signal(name) for name in self._outputs(context.name)}
        return outputs | {name: context.command(name) for name in context.commands}

    def _outputs(self, name: str) -> list[str]:
        return [f"{name}.{port.name}" for port in self._descriptions[name].ports]

    def _stand_in(self, name: str) -> type[Agent]:
        playback = self
        description = self._descriptions[name]

        class StandIn(Agent):
            role = description.role
            gives_way = playback.activities[name].gives_way

            @classmethod
            def ratings_from(cls, parameters: Any) -> dict[str, Any]:
                return description.datasheet

            @classmethod
            def inputs_taken_over(cls, parameters: Any) -> list[str]:
                return list(playback.activities[name].commands)

            def __init__(self, parameters: Any, context: Context) -> None:
                self.context = context
                self.memory = self.Memory()
                for command in playback.activities[name].commands:
                    context.command(command, optional=True)

            def start(self) -> None:
                initial = playback._segment.initial
                for key, signal in playback._signals_of(self.context).items():
                    signal.value = initial.get(key, signal.value)
                playback.send_opening(name)

        StandIn.variables = {
            port.name: Variable(port.kind, port.description, port.unit, port.start, bus=port.bus)
            for port in from_plain(list[Port], to_plain(description.ports))
        }
        return StandIn

    def _check_recorded(self) -> None:
        header = self._log.header
        record = self._segment.scenario.get("record", {})
        for name, activity in self.activities.items():
            needed = {*self._outputs(name), *activity.commands}
            thinned = needed and (header.row_steps > 1 or needed - {*header.columns})
            if thinned or "*" not in record.get("topics", ["*"]):
                raise InputError(
                    f"`record` leaves out a part of what {name} did, so it cannot be played back. "
                    "Repeat the run without `record`."
                )
