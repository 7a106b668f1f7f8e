"""Takes an FMU that cannot save its state across a fork, by keeping the instance alive."""

from array import array
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, cast

from cosim.kernel.component import Component, SignalArray, Step
from cosim.kernel.engine import Snapshot
from cosim.kernel.master import part_key
from cosim.kernel.wiring import ModelInstance
from cosim.runner.segment import SegmentSetup
from cosim.runner.transfer import same_kind
from cosim.scenario.models import ModelEntry, NativeEntry
from cosim.site import Site


class _Proxy(Component):
    """Runs a component on a signal array of its own, so that it can outlive an engine."""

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

    def start(self, values: SignalArray, indices: Mapping[str, int], time_s: float) -> Step:
        own = self._own
        places = {key: n for n, key in enumerate(self._is_input)}
        inputs = [(n, indices[key]) for key, n in places.items() if self._is_input[key]]
        outputs = [(n, indices[key]) for key, n in places.items() if not self._is_input[key]]
        if self._step is None:
            for inner, outer in inputs + outputs:
                own[inner] = values[outer]
            self._step = self.instance.component.start(own, places, time_s)
        advance = self._step
        for inner, outer in outputs:
            values[outer] = own[inner]

        def step(time_s: float, dt: float) -> None:
            for inner, outer in inputs:
                own[inner] = values[outer]
            advance(time_s, dt)
            for inner, outer in outputs:
                values[outer] = own[inner]

        return step

    def get_state(self) -> Any:
        return self.instance.component.get_state()

    def set_state(self, state: Any) -> None:
        self.instance.component.set_state(state)


@dataclass
class _ProxiedEntry:
    """The first instance that it makes is the engine's. Later ones are for agents' trials."""

    entry: ModelEntry
    proxies: dict[str, _Proxy]
    made: bool = False

    @property
    def users_variables(self) -> set[str]:
        return self.entry.users_variables

    def make_instance(self, site: Site) -> ModelInstance:
        instance = self.entry.make_instance(site)
        name = self.entry.name
        if self.made or instance.host:  # a part goes with its host
            return instance
        self.made = True
        if name in self.proxies:
            instance.component.close()  # only its constants may be new
        else:
            self.proxies[name] = _Proxy(instance)
        return replace(instance, component=self.proxies[name])


class FmuProxies:
    """The FMU instances of a run that has more than one segment."""

    def __init__(self, needed: bool) -> None:
        self._needed = needed
        self._proxies: dict[str, _Proxy] = {}

    def wrap(self, setup: SegmentSetup) -> SegmentSetup:
        """The segment with each of its FMUs behind a proxy."""
        if not self._needed:
            return setup
        models = {
            name: cast(ModelEntry, _ProxiedEntry(entry, self._proxies))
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
        for proxy in self._proxies.values():
            proxy.instance.component.close()
