"""Puts the models in the order of their dependencies, and finds the loops among them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

from cosim.errors import InputError
from cosim.kernel.ports import Port
from cosim.kernel.wiring import Link, ModelInstance, Wiring


@dataclass(frozen=True)
class Task:
    """What steps as one: a model, an FMU with the models that it holds, or an algebraic loop."""

    instances: tuple[ModelInstance, ...]  # those with a step to call, in order
    step: int  # µs
    ports: Mapping[str, Port]  # by signal
    links: tuple[Link, ...]  # into it, from outside or with a delay
    inner: tuple[Link, ...] = ()  # a loop's own connections

    @property
    def name(self) -> str:
        return self.instances[0].name

    def sources(self, delayed: bool = False) -> list[str]:
        """The signals that it reads in the same step, or those that it reads with a delay."""
        return [s for link in self.links if link.delayed == delayed for s, _ in link.terms]


def order_tasks(instances: Sequence[ModelInstance], wiring: Wiring, step: int) -> list[Task]:
    """Each task after those that it reads. The order depends on names and wiring alone."""
    tasks = _single_tasks(instances, wiring, step)
    try:
        return _sorted(tasks)
    except CycleError:
        pass
    by_name = {task.name: task for task in tasks}
    edges = ((name, need) for name, needs in needs_of(tasks).items() for need in needs)
    cycles = components(list(by_name), edges, strong=True)
    return _sorted([task for cycle in cycles for task in _tear([by_name[n] for n in cycle])])


def producers_of(tasks: Iterable[Task]) -> dict[str, str]:
    """The name of the task that computes each signal."""
    return {s: task.name for task in tasks for s, p in task.ports.items() if p.kind != "input"}


def needs_of(tasks: Sequence[Task]) -> dict[str, list[str]]:
    """Those among `tasks` that each must wait for."""
    producers = producers_of(tasks)
    return {t.name: sorted({producers[s] for s in t.sources() if s in producers}) for t in tasks}


def components(names: list[str], edges: Iterable[tuple[str, str]], strong: bool) -> list[list[str]]:
    """The connected components of a graph, in the order of `names`."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    index = {name: i for i, name in enumerate(names)}
    pairs = [(index[a], index[b]) for a, b in edges] + [(0, 0)]
    graph = coo_array(([1] * len(pairs), tuple(zip(*pairs, strict=True))), (len(names),) * 2)
    _, labels = connected_components(graph, connection="strong" if strong else "weak")
    groups: dict[int, list[str]] = {}
    for name, label in zip(names, labels, strict=True):
        groups.setdefault(label, []).append(name)
    return list(groups.values())


def _single_tasks(instances: Sequence[ModelInstance], wiring: Wiring, step: int) -> list[Task]:
    ports: dict[str, dict[str, Port]] = {}
    for instance in sorted(instances, key=lambda instance: instance.name):
        own = {
            f"{instance.name}.{port.name}": port for port in instance.component.description.ports
        }
        # An input that bears the name of a feed's signal is that signal.
        ports.setdefault(instance.host or instance.name, {}).update(
            (s, port) for s, port in own.items() if s in wiring.owners or port.kind == "input"
        )
    links = wiring.links
    return [
        Task(
            (instance,),
            instance.step or (instance.grain if step % instance.grain else step),
            ports[instance.name],
            tuple(links[s] for s in ports[instance.name] if s in links),
        )
        for instance in sorted(instances, key=lambda instance: instance.name)
        if instance.host is None
    ]


def _sorted(tasks: Sequence[Task]) -> list[Task]:
    by_name = {task.name: task for task in tasks}
    return [by_name[name] for name in TopologicalSorter(needs_of(tasks)).static_order()]


def _tear(cycle: list[Task]) -> list[Task]:
    """A strongly connected component of tasks, as tasks that no longer wait for each other.

    Where each cycle passes through a state, that state's value at the step's start breaks it.
    Otherwise the loop is algebraic, and becomes one task that iterates.
    """
    producers = producers_of(cycle)
    inner = {
        link.target: link
        for task in cycle
        for link in task.links
        if not link.delayed and any(source in producers for source, _ in link.terms)
    }
    if not inner:
        return cycle
    follows = _feedthrough(cycle, inner)
    cycle = _least_delayed(cycle, {t.name for t in cycle if any(map(follows.get, t.ports))})
    try:
        TopologicalSorter(follows).prepare()
    except CycleError as error:
        return [_loop(cycle, inner, error.args[1])]
    place = {task.name: index for index, task in enumerate(cycle)}

    def cut(link: Link, task: Task) -> Link:
        ahead = (place[producers[s]] >= place[task.name] for s, _ in link.terms if s in producers)
        return replace(link, delayed=link.delayed or any(ahead))

    return [replace(t, links=tuple(cut(link, t) for link in t.links)) for t in cycle]


def _feedthrough(cycle: list[Task], inner: Mapping[str, Link]) -> dict[str, list[str]]:
    """For each connected input, the connected inputs that it follows without lag."""
    direct: dict[str, list[str]] = {}
    for task in cycle:
        connected = sorted(task.ports.keys() & inner)
        declared = task.instances[0].feedthrough
        for signal in producers_of([task]):
            direct[signal] = [s for s in connected if s in declared.get(signal, (s,))]
    return {
        target: [s for source, _ in link.terms for s in direct.get(source, ())]
        for target, link in inner.items()
    }


def _least_delayed(cycle: list[Task], with_feedthrough: set[str]) -> list[Task]:
    """The order of dependency, begun again by name wherever all tasks wait."""
    waits = {name: set(needs) for name, needs in needs_of(cycle).items()}
    readers: dict[str, list[str]] = {name: [] for name in waits}
    for name, needs in waits.items():
        for need in needs:
            readers[need].append(name)
    order: dict[str, int] = {}
    stack = sorted(waits, key=lambda name: (name in with_feedthrough, name), reverse=True)
    while stack:
        if (name := stack.pop()) not in order:
            order[name] = len(order)
            for reader in readers[name]:
                waits[reader].discard(name)
                stack += [] if waits[reader] else [reader]
    return sorted(cycle, key=lambda task: order[task.name])


def _loop(cycle: list[Task], inner: Mapping[str, Link], path_inputs: list[str]) -> Task:
    instances = tuple(task.instances[0] for task in cycle)
    stuck = [instance.name for instance in instances if not instance.rewinds]
    if stuck or len({task.step for task in cycle}) > 1:
        reason = f"{', '.join(stuck)} cannot roll back a step" if stuck else "their steps differ"
        path = ", ".join(f"{inner[target].terms[0][0]} -> {target}" for target in path_inputs[1:])
        raise InputError(
            f"{path} is an algebraic loop, and it cannot be iterated because {reason}. "
            "Give one of its connections `delay: true`.",
            key=("connections",),
        )
    return Task(
        instances,
        cycle[0].step,
        {signal: port for task in cycle for signal, port in task.ports.items()},
        tuple(link for task in cycle for link in task.links if link.target not in inner),
        tuple(inner.values()),
    )
