"""A model on a test bench: what an agent needs to learn how a plant that it cannot see responds."""

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cosim.kernel.feed import Feed
from cosim.kernel.master import Master
from cosim.kernel.wiring import Connection, ModelInstance, wire
from cosim.time import Period


class Trial:
    """One model alone with the weather. Its other inputs keep their defaults until set.

    The models that share an FMU come together, each with its own signals. Of the scenario's
    `connections`, those among them and from the weather hold here too.
    """

    def __init__(
        self,
        instance: ModelInstance,
        weather: Feed | None,
        period: Period,
        start: int,
        connections: Sequence[Connection] = (),
    ) -> None:
        feeds: Mapping[str, Feed] = {} if weather is None else {"weather": weather}
        instances = [replace(each, group=instance.group) for each in instance.group or (instance,)]
        present = {*feeds, *(each.name for each in instances)}
        kept = [c for c in connections if {c.from_.split(".")[0], c.to.split(".")[0]} <= present]
        wiring = wire(feeds, instances, {}, kept)
        self.indices = wiring.indices
        self.values = array("d", wiring.initial)
        self.now = start
        self._weather = weather
        self._step = period.step
        self._rows: list[array[float]] = []
        self._master = Master(instances, wiring, self.values, replace(period, start=start))
        self._load_weather()
        self._master.start(start)

    def step(self) -> None:
        self._master.step_plant(self.now)
        self._master.step_storage(self.now)
        self.now += self._step
        self._load_weather()

    def _load_weather(self) -> None:
        if self._weather is None:
            return
        if not self._rows:
            rows = self._weather.sample(self.now + self._step * np.arange(1025))
            self._rows = [array("d", row.tobytes()) for row in rows[::-1]]
        row = self._rows.pop()
        self.values[: len(row)] = row
