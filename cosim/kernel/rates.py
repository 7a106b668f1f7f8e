"""Nests tasks of different steps, so that each runs at its own rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cosim.errors import InputError
from cosim.kernel.tasks import Task, components, needs_of, producers_of
from cosim.kernel.wiring import Link

_MOST_TICKS = 1000  # in the shorter of two steps that do not divide each other


@dataclass(frozen=True)
class Block:
    """Tasks that advance together, by `tick` µs at a time.

    A task whose step is a multiple of the tick is an item. Faster ones are in inner blocks.
    """

    tick: int
    tasks: Sequence[Task]  # at any depth
    items: list["Task | Block"]
    delayed: list[Link]  # taken at the start of each tick


def nest(tasks: Sequence[Task], tick: int, delayed: Sequence[Link] | None = None) -> Block:
    """Arrange ordered tasks. A delayed link goes to the innermost block that holds both ends."""
    if delayed is None:
        delayed = [link for task in tasks for link in task.links if link.delayed]
    left = {link.target: link for link in delayed}
    items: list[Task | Block] = []
    for index, layer in enumerate(_layers(tasks, tick)):
        if index % 2 == 0:
            items += layer
            continue
        for group in _connected(layer):
            producers = producers_of(group)
            links = (link for task in group for link in task.links if link.target in left)
            inner = [left.pop(k.target) for k in links if all(s in producers for s, _ in k.terms)]
            items.append(nest(group, _inner_tick(group, tick), inner))
    return Block(tick, tasks, items, list(left.values()))


def _layers(tasks: Sequence[Task], tick: int) -> list[list[Task]]:
    """Tasks that fit the tick and faster ones by turns, each in the first layer that it can."""
    needs = needs_of(tasks)
    ranks: dict[str, int] = {}
    layers: list[list[Task]] = []
    for task in tasks:
        rank = max((ranks[name] for name in needs[task.name]), default=0)
        ranks[task.name] = rank = rank + (rank + bool(task.step % tick)) % 2
        layers += [[] for _ in range(rank + 1 - len(layers))]
        layers[rank].append(task)
    return layers


def _connected(tasks: list[Task]) -> list[list[Task]]:
    producers = producers_of(tasks)
    by_name = {task.name: task for task in tasks}
    edges = [
        (task.name, producers[source])
        for task in tasks
        for source in task.sources() + task.sources(delayed=True)
        if source in producers
    ]
    if not edges:
        return [[task] for task in tasks]
    return [[by_name[n] for n in group] for group in components([*by_name], edges, strong=False)]


def _inner_tick(tasks: Sequence[Task], outer: int) -> int:
    slowest = max(tasks, key=lambda task: task.step)
    tick = math.gcd(outer, slowest.step)
    if tick * _MOST_TICKS < min(outer, slowest.step):
        raise InputError(
            f"a step of {slowest.step} us has only {tick} us in common with the {outer} us "
            "around it. Choose one that divides the other.",
            key=("models", slowest.name, "step"),
        )
    return tick
