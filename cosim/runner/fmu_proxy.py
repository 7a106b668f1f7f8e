"""Takes an FMU that cannot save its state across a fork, by keeping the instance alive."""

from array import array
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, cast

from cosim.kernel.component import Component, Step, Store
from cosim.kernel.engine import Snapshot
from cosim.kernel.master import part_key
from cosim.kernel.wiring import ModelInstance
from cosim.runner.segment import SegmentSetup
from cosim.runner.transfer import same_kind
from cosim.scenario.models import ModelEntry, NativeEntry
from cosim.site import Site


class _Relay(Component):
    """Runs a component on a store of its own, so that it can serve one engine after another."""

    def __init__(self, instance: ModelInstance) -> None:
        self.instance = instance
        self.description = instance.component.description
        self._is_input = {
            part_key(each.name, port.name) if each.host else port.name: port.kind == "input"
            for each in instance.group or (instance,)
            for port in each.component.description.ports
        }
        self._own = array("d", [0.0] * len(self._is_input))
        self._step: Step | None = None

    def start(self, store: Store, slots: Mapping[str, int], time_s: float) -> Step:
        own, places = self._own, {key: n for n, key in enumerate(self._is_input)}
        inputs = [(n, slots[key]) for key, n in places.items() if self._is_input[key]]
        outputs = [(n, slots[key]) for key, n in places.items() if not self._is_input[key]]
        if self._step is None:
            for index, slot in inputs + outputs:
                own[index] = store[slot]
            self._step = self.instance.component.start(own, places, time_s)
        inner = self._step
        for index, slot in outputs:
            store[slot] = own[index]

        def step(time_s: float, dt: float) -> None:
            for index, slot in inputs:
                own[index] = store[slot]
            inner(time_s, dt)
            for index, slot in outputs:
                store[slot] = own[index]

        return step

    def get_state(self) -> Any:
        return self.instance.component.get_state()

    def set_state(self, state: Any) -> None:
        self.instance.component.set_state(state)


@dataclass
class _RelayedEntry:
    """The first instance that it makes is the engine's. Later ones are for agents' trials."""

    entry: ModelEntry
    relays: dict[str, _Relay]
    made: bool = False

    def make_instance(self, site: Site) -> ModelInstance:
        instance, name = self.entry.make_instance(site), self.entry.name
        if self.made or instance.host:  # a part goes with its host
            return instance
        self.made = True
        if name in self.relays:
            instance.component.close()  # only its constants may be new
        else:
            self.relays[name] = _Relay(instance)
        return replace(instance, component=self.relays[name])


class FmuProxies:
    """The FMU instances of a loop that has more than one setup."""

    def __init__(self, needed: bool) -> None:
        self._needed = needed
        self._proxies: dict[str, _Relay] = {}

    def fit(self, setup: SegmentSetup) -> SegmentSetup:
        if not self._needed:
            return setup
        models = {
            name: cast(ModelEntry, _RelayedEntry(entry, self._proxies))
            for name, entry in setup.scenario.models.items()
            if not isinstance(entry, NativeEntry)
        }
        return replace(
            setup, scenario=replace(setup.scenario, models=setup.scenario.models | models)
        )

    def hand_over(self, old: SegmentSetup, new: SegmentSetup, snapshot: Snapshot) -> None:
        """Keep the instances that go on and cannot be restored, and close the others."""
        for name in list(self._proxies):
            if snapshot.models[name] is not None or not same_kind(old, new, "models", name):
                self._proxies.pop(name).instance.component.close()

    def close(self) -> None:
        for relay in self._proxies.values():
            relay.instance.component.close()
