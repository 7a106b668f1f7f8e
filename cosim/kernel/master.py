"""Steps the plant models in the order of their dependencies, each at its own rate."""

from collections.abc import Callable, Sequence
from typing import Any

from cosim.errors import InputError, RunError
from cosim.kernel.component import SignalArray, Step
from cosim.kernel.failure import explain
from cosim.kernel.rates import nest
from cosim.kernel.stepper import StepWriter
from cosim.kernel.tasks import Task, order_tasks, producers_of
from cosim.kernel.wiring import ModelInstance, Wiring
from cosim.time import Period

_OWN_STATE = "time"
"""The key of the master's own state among the models'. No model may bear this name."""


def part_key(model: str, port: str) -> str:
    """What a host's `indices` call a port of another model in its FMU."""
    return f"/{model}/{port}"


class Master:
    """Steps most models in the PLANT phase, and those that answer their sums in STORAGE."""

    step_plant: Callable[[int], None]
    step_storage: Callable[[int], None]

    def __init__(
        self,
        instances: Sequence[ModelInstance],
        wiring: Wiring,
        values: SignalArray,
        period: Period,
    ) -> None:
        self._instances = {instance.name: instance for instance in instances}
        self._wiring = wiring
        self._values = values
        self._period = period
        self.tasks = order_tasks(instances, wiring, period.step)
        self._plant, self._storage = (
            nest(tasks, period.step) for tasks in _split(self.tasks, wiring)
        )
        self._writer = StepWriter(wiring, values, period)
        self.warnings = [f"{m.name}: {text}" for m in instances for text in m.warnings] + [
            "connections: the algebraic loop "
            + ", ".join(f"{link.terms[0][0]} -> {link.target}" for link in task.inner)
            + " is solved by iteration in each step. `delay: true` on one of these avoids that."
            for task in self.tasks
            if task.inner
        ]

    def start(self, now: int) -> None:
        """Initialise every model, each with the initial outputs of those ahead of it."""
        steps: dict[str, Step] = {}
        writer = self._writer
        unknown = set(producers_of(self.tasks))
        for task in self.tasks:
            writer.evaluate(k for k in task.links if all(s not in unknown for s, _ in k.terms))
            # A resumed run may begin part of the way through a slow model's step.
            time = now - (now - self._period.start) % task.step
            steps |= {instance.name: self._start(instance, time) for instance in task.instances}
            unknown.difference_update(task.ports)
        sums = [self._wiring.links[name] for name in self._wiring.sums]
        delayed = self._plant.delayed + self._storage.delayed
        self.step_plant = writer.write(self._plant, steps, before=delayed, after=sums)
        self.step_storage = writer.write(self._storage, steps, before=[], after=[])

    def get_state(self) -> dict[str, Any]:
        """Each model's state as plain data; None for one that cannot save it."""
        state = {name: instance.component.get_state() for name, instance in self._instances.items()}
        own = {name: self._writer.memory[i] for name, i in self._writer.places.items()}
        return state | ({_OWN_STATE: own} if own else {})

    def set_state(self, state: dict[str, Any]) -> None:
        for name, model_state in state.items():
            if name != _OWN_STATE:
                self._instances[name].component.set_state(model_state)
        for name, value in state.get(_OWN_STATE, {}).items():
            if name in self._writer.places:
                self._writer.memory[self._writer.places[name]] = value

    def _start(self, instance: ModelInstance, time: int) -> Step:
        indices = {
            port.name if each.host is None else part_key(each.name, port.name): (
                self._wiring.indices[f"{each.name}.{port.name}"]
            )
            for each in instance.group or (instance,)
            for port in each.component.description.ports
        }
        try:
            return instance.component.start(
                self._values, indices, self._period.seconds_into_year(time)
            )
        except Exception as error:
            kind = InputError if isinstance(error, InputError) else RunError
            label = self._period.label(time)
            raise kind(f"{instance.name} failed to start at {label}: {explain(error)}") from error


def _split(tasks: list[Task], wiring: Wiring) -> tuple[list[Task], list[Task]]:
    """Those that step before the wiring's sums are taken, and those that step after."""
    early: list[Task] = []
    late: list[Task] = []
    pending = set(wiring.sums)
    for task in tasks:
        if wiring.late & task.ports.keys() or not pending.isdisjoint(task.sources()):
            late.append(task)
            pending.update(producers_of([task]))
        else:
            early.append(task)
    return early, late
