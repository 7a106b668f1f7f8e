"""The run loop, which takes a run through its segments. Every way of running shares it.

A snapshot clears the agents' caches and totals depend on how their terms are grouped. Both
therefore happen at fixed steps, however the run is advanced and whether or not it is logged.
"""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cosim.analysis.runs import LiveIndicators
from cosim.analysis.shortfalls import shortfall_warnings
from cosim.kernel.bus import Envelope
from cosim.kernel.engine import Batch, Engine, Snapshot
from cosim.log.records import Checkpoint, Event, Segment
from cosim.plain import Floats, from_plain
from cosim.runner.fmu_proxy import FmuProxies
from cosim.runner.interrupts import uninterrupted
from cosim.runner.messages import ScriptCommand, payload_of
from cosim.runner.segment import SegmentSetup
from cosim.runner.transfer import Assembled, transfer_state
from cosim.runner.untracked import UntrackedState

SCRIPT = "script"
"""The sender of a script's commands."""

Script = Mapping[int, Sequence[ScriptCommand]]
"""Commands by the step that they precede."""


@dataclass(frozen=True)
class PendingCommit:
    """The steps since the last checkpoint, in full."""

    end_step: int
    tables: list[tuple[list[str], Floats]]  # the signals' names and rows, of each segment
    events: list[Event]
    checkpoint: Checkpoint | None
    summary: dict[str, Any]
    totals: Any = None  # of the indicators, where there is no checkpoint to hold them


class RunLoop:
    """A run, from its start or from a checkpoint in the first of `setups`."""

    def __init__(
        self,
        setups: Sequence[SegmentSetup],
        commit_steps: int,
        checkpoint: Checkpoint | None = None,
        script: Script | None = None,
    ) -> None:
        self.commit_steps = commit_steps
        self.period = setups[-1].boundary.period
        self.on_commit: Callable[[PendingCommit], None] | None = None
        self.segments: list[Segment] = []  # the records of those that began in this loop
        self.setup, *self._to_come = setups
        self.step = int(checkpoint.snapshot["step"]) if checkpoint else 0
        self.last_row: Floats = np.empty(0)
        self._script = dict(script or {})
        self._batches: list[Batch] = []
        self._tables: list[tuple[list[str], Floats]] = []
        self._events: list[Event] = []
        self._proxies = FmuProxies(needed=bool(self._to_come))
        self.engine = self._proxies.wrap(self.setup).assemble(self.step)
        try:
            self._begin(checkpoint)
        except BaseException:
            self.close()
            raise

    def _begin(self, checkpoint: Checkpoint | None) -> None:
        self._untracked = UntrackedState(self.engine)
        if checkpoint:
            self.engine.restore(from_plain(Snapshot, checkpoint.snapshot))
            self.engine.commands.held.update(checkpoint.held)
            self.engine.warnings[:] = checkpoint.warnings
            self.engine.restart_processes()
        else:
            self.setup.start(self.engine)
            self.segments.append(self.setup.describe(self.engine))
        self._indicators = self._new_indicators()
        if checkpoint:
            self._indicators.set_state(checkpoint.totals)

    def _new_indicators(self) -> LiveIndicators:
        settings = self.setup.scenario.settings
        return LiveIndicators(self.engine, settings.indicators, settings.economics)

    @property
    def warnings(self) -> list[str]:
        """Each once, with the balances up to the last commit. `summary` adds any shortfalls."""
        return self._warnings_with(self._indicators)

    def _warnings_with(self, indicators: LiveIndicators) -> list[str]:
        """A checkpoint holds only the engine's, since a residual changes from day to day."""
        return list(dict.fromkeys(self.engine.warnings + indicators.warnings()))

    def advance_to(self, end: int) -> None:
        """After an exception, only `stop`, `summary` and `close` may follow."""
        while self.step < end:
            self.enter_segments()
            for command in self._script.pop(self.step, ()):
                self.apply(command)
            boundary = (self.step // self.commit_steps + 1) * self.commit_steps
            stops = [end, boundary, *(setup.first_step for setup in self._to_come)]
            if self._script:
                stops += [next((n for n in range(self.step, boundary) if n in self._script), end)]
            self._run(min(stops) - self.step)
            if self.step in (boundary, self.period.steps):
                with uninterrupted():
                    self._commit(with_checkpoint=self.step == boundary)

    def enter_segments(self) -> None:
        """Change to each segment that begins at this step."""
        while self._to_come and self._to_come[0].first_step == self.step:
            self._collect_batches()
            setup = self._to_come.pop(0)
            old = Assembled(self.setup, self.engine, self._untracked)
            snapshot = old.engine.snapshot()
            totals = self._indicators.get_state()
            self._proxies.hand_over(old.setup, setup, snapshot)
            try:
                self.engine = self._proxies.wrap(setup).assemble(self.step)
                self.setup = setup
                self._untracked = UntrackedState(self.engine)
                transfer_state(snapshot, old, Assembled(setup, self.engine, self._untracked))
            finally:
                old.engine.close()
            self._indicators = self._new_indicators()
            self._indicators.set_state(totals)
            self.segments.append(setup.describe(self.engine))

    def apply(self, command: ScriptCommand) -> None:
        """Hold or release a command from the next step on."""
        engine = self.engine
        is_new = engine.commands.held.get(command.signal) != command.value
        if command.signal not in engine.wiring.commands or not is_new:
            return
        engine.commands.hold(command.signal, command.value)
        with engine.blaming():
            engine.bus.publish(SCRIPT, command)

    def since_checkpoint(self) -> list[tuple[list[str], Floats]]:
        """The names and rows of the steps that no commit has held yet."""
        return self._tables + [(_names(self.engine), batch.rows) for batch in self._batches]

    def stop(self) -> None:
        """Commit the steps since the last checkpoint. The run cannot go on."""
        with uninterrupted():
            if self._batches or self._tables:
                self._commit(with_checkpoint=False)

    def summary(self) -> dict[str, Any]:
        indicators = self._indicators
        if self._batches:
            indicators = copy.deepcopy(indicators)  # a copy takes the steps so far
            self._batches = [_joined(self._batches)]  # a script may ask at every step
            indicators.add(self._batches[0])
        status = "complete" if self.step == self.period.steps else "incomplete"
        figures = indicators.summary()
        warnings = self._warnings_with(indicators) + shortfall_warnings(figures)
        warnings += indicators.payback_warnings(figures)
        return {"status": status, "steps": self.step, **figures, "warnings": warnings}

    def close(self) -> None:
        self.engine.close()
        self._proxies.close()

    def _run(self, steps: int) -> None:
        batch = None
        try:
            batch = self.engine.advance(steps)
        finally:
            if batch := batch or self.engine.salvage():
                self._batches.append(batch)
                self.last_row = batch.rows[-1]
                self.step = batch.first_step + len(batch.rows)

    def _collect_batches(self) -> None:
        """Add up the steps since the last checkpoint or change of segment."""
        if self._batches:
            batch = _joined(self._batches)
            self._batches = []
            self._indicators.add(batch)
            self._tables.append((_names(self.engine), batch.rows))
            self._events += map(self._event_of, batch.messages)

    def _event_of(self, sent: Envelope) -> Event:
        turn = self.engine.agent_at(sent.rank)
        topic = sent.message.topic
        return Event(sent.time, sent.phase, turn, sent.sender, topic, payload_of(sent.message))

    def _commit(self, with_checkpoint: bool) -> None:
        self._collect_batches()
        self._untracked.warn_of_replaced_signals()
        checkpoint = self._checkpoint() if with_checkpoint else None
        tables = self._tables
        self._tables = []
        events = self._events
        self._events = []
        if self.on_commit:
            totals = None if checkpoint else self._indicators.get_state()
            summary = self.summary()
            self.on_commit(PendingCommit(self.step, tables, events, checkpoint, summary, totals))

    def _checkpoint(self) -> Checkpoint | None:
        """None in a run with no log, which still takes the snapshot."""
        engine = self.engine
        engine.warnings[:] = dict.fromkeys(engine.warnings)
        snapshot = vars(engine.snapshot())
        if not self.on_commit:
            return None
        totals = self._indicators.get_state()
        held = dict(engine.commands.held)
        return Checkpoint(snapshot, totals, held, engine.warnings[:], self._untracked.parts())


def _names(engine: Engine) -> list[str]:
    return [signal.name for signal in engine.wiring.signals]


def _joined(batches: list[Batch]) -> Batch:
    if len(batches) == 1:
        return batches[0]
    return Batch(
        batches[0].first_step,
        np.vstack([batch.rows for batch in batches]),
        [envelope for batch in batches for envelope in batch.messages],
    )
