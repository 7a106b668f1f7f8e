"""A model on a test bench, from which an agent can learn how the plant responds."""

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cosim.kernel.component import Signal, view
from cosim.kernel.feed import Feed, sample_all
from cosim.kernel.master import Master
from cosim.kernel.wiring import Connection, ModelInstance, WiringRules, wire
from cosim.time import Period

_SAMPLED_AHEAD = 1024  # steps


class Trial:
    """One model alone with some feeds. Its other inputs keep their defaults until set.

    The models that share an FMU come together, each with its own signals. Of the scenario's
    `connections`, those among them and from those feeds hold here too.
    """

    def __init__(
        self,
        instance: ModelInstance,
        feeds: Mapping[str, Feed],
        period: Period,
        connections: Sequence[Connection],
        rules: type[WiringRules],
    ) -> None:
        instances = [replace(each, group=instance.group) for each in instance.group or (instance,)]
        present = {*feeds, *(each.name for each in instances)}
        kept = [c for c in connections if {c.from_.split(".")[0], c.to.split(".")[0]} <= present]
        wiring = wire(feeds, instances, {}, kept, rules, taken_over={})
        self.indices = wiring.indices
        self.values = array("d", wiring.initial)
        self.now = period.start
        self._feeds = feeds
        self._step = period.step
        self._rows: list[array[float]] = []
        self._master = Master(instances, wiring, self.values, period)
        self._read_feeds()
        self._master.start(self.now)

    def signal(self, name: str) -> Signal:
        """A signal of the trial, to read or, if it is an input, to set."""
        return view(self.values, self.indices[name])

    def step(self) -> None:
        """Advance by one step of the run."""
        self._master.step_plant(self.now)
        self._master.step_storage(self.now)
        self.now += self._step
        self._read_feeds()

    def _read_feeds(self) -> None:
        if not self._rows:
            rows = sample_all(self._feeds, self.now + self._step * np.arange(_SAMPLED_AHEAD + 1))
            self._rows = [array("d", row.tobytes()) for row in rows[::-1]]
        if row := self._rows.pop():
            self.values[: len(row)] = row
