"""A Python model behind the master's interface."""

from collections.abc import Mapping
from typing import Any

from cosim.kernel.component import Component, SignalArray, Step
from cosim.kernel.model import Model, describe, port_places
from cosim.plain import to_plain


class NativeComponent(Component):
    """Steps a `Model` in the interpreter. Its state is its outputs and states, by attribute."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.description = describe(model)

    def start(self, values: SignalArray, indices: Mapping[str, int], time_s: float) -> Step:
        # Straight-line code is five times faster than loops over getattr and setattr.
        reads, writes = [], []
        for port, attribute, index in port_places(self.model):
            place = f"model.{attribute}" + ("" if index is None else f"[{index}]")
            if port.kind == "input":
                reads.append(f"{place} = values[{indices[port.name]}]")
            else:
                writes.append(f"values[{indices[port.name]}] = {place}")
        scope: dict[str, Any] = {"model": self.model, "values": values}
        exec("\n".join(writes), scope)
        exec("\n ".join(["def step(time_s, dt):", *reads, "model.step(dt)", *writes]), scope)
        step: Step = scope["step"]
        return step

    def get_state(self) -> dict[str, Any]:
        return {
            name: to_plain(getattr(self.model, name))
            for name, variable in self.model.variables.items()
            if variable.kind != "input"
        }

    def set_state(self, state: dict[str, Any]) -> None:
        for name in self.get_state().keys() & state.keys():
            setattr(self.model, name, to_plain(state[name]))
