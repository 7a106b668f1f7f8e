"""Writes the master's work in one phase as one straight-line function, so that it looks nothing up.

Only indices and floats enter that code, never a name from a scenario or an FMU.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple, NoReturn

from cosim.errors import RunError
from cosim.kernel.component import Component, SignalArray, Step, Sum
from cosim.kernel.failure import explain
from cosim.kernel.loops import Loop
from cosim.kernel.rates import Block
from cosim.kernel.tasks import Task
from cosim.kernel.wiring import Link, Wiring
from cosim.time import SECOND, Period
from cosim.units import POWERS

_LONGEST_SUM = 100  # terms to a line: the compiler recurses on each


class StepFailed(RunError):
    """A model failed, and the message already says which and when."""


class _Piece(NamedTuple):
    """Some links, and then the lines that step what they feed."""

    links: Sequence[Link]
    lines: Sequence[str] = ()
    component: Component | None = None  # if the lines are one plain step of it

    @property
    def chains(self) -> bool:
        return bool(self.component.chainer) if self.component else not self.lines


class StepWriter:
    """`memory` holds the sums and held values that pass from step to step; `places` names them."""

    def __init__(self, wiring: Wiring, values: SignalArray, period: Period) -> None:
        self.memory: list[float] = []
        self.places: dict[str, int] = {}
        self._wiring = wiring
        self._values = values
        self._period = period
        self._indices = wiring.indices
        self._kinds = {signal.name: signal.port.kind for signal in wiring.signals}
        self._new_year = period.start - round(period.seconds_into_year(period.start) * SECOND)
        self._scope: dict[str, Any] = {"values": values, "memory": self.memory, "fail": self._fail}
        self._names: list[str] = []

    def evaluate(self, links: Iterable[Link]) -> None:
        exec("\n".join(self._assign(links)), {"values": self._values})

    def write(
        self, block: Block, steps: Mapping[str, Step], before: list[Link], after: list[Link]
    ) -> Callable[[int], None]:
        """A function that takes `block` through one step of the scenario, from an instant."""
        lines = self._tick(block, steps, 0, before, after)
        function: Callable[[int], None] = self._define("now_0", lines)
        return function

    def _define(self, arguments: str, lines: list[str]) -> Any:
        exec("\n".join([f"def function({arguments}):", *_indent(lines)]), self._scope)
        return self._scope.pop("function")

    def _sums(self, links: Iterable[Link]) -> list[Sum]:
        sums = (
            Sum(
                self._indices[link.target],
                tuple((self._indices[source], factor) for source, factor in link.terms),
                link.offset if link.offset or not link.terms else None,
            )
            for link in links
        )
        # An input may share its source's index.
        return [s for s in sums if s != Sum(s.target, ((s.target, 1.0),), None)]

    def _assign(self, links: Iterable[Link]) -> list[str]:
        lines = []
        for index, sources, offset in self._sums(links):
            target = f"values[{index}]"
            terms = [f"values[{s}]" + ("" if f == 1 else f" * {f!r}") for s, f in sources]
            terms += [] if offset is None else [repr(offset)]
            for first in range(0, len(terms), _LONGEST_SUM):
                so_far = [target] if first else []
                lines.append(f"{target} = " + " + ".join(so_far + terms[first:][:_LONGEST_SUM]))
        return lines

    def _cell(self, signal: str) -> str:
        return f"values[{self._indices[signal]}]"

    def _remembered(self, name: str, start: float) -> str:
        self.places[name] = len(self.memory)
        self.memory.append(start)
        return f"memory[{self.places[name]}]"

    def _tick(
        self,
        block: Block,
        steps: Mapping[str, Step],
        depth: int,
        before: list[Link],
        after: list[Link],
    ) -> list[str]:
        pieces = [self._piece(item, steps, block.tick, depth) for item in block.items]
        lines = [f"time_{depth} = (now_{depth} - {self._new_year}) / {SECOND}"]
        for _, row in groupby([_Piece(before), *pieces, _Piece(after)], lambda p: p.chains):
            lines += self._row(list(row), block.tick)
        return lines

    def _piece(
        self, item: Task | Block, steps: Mapping[str, Step], tick: int, depth: int
    ) -> _Piece:
        if isinstance(item, Block):
            return _Piece([], self._substeps(item, steps, tick, depth + 1))
        step = self._loop(item, steps) if item.inner else steps[item.name]
        links = [link for link in item.links if not link.delayed]
        if item.step != tick:
            return _Piece(links, self._slow(item, step, tick, f"now_{depth}"))
        call = self._call(item.name, step, f"time_{depth}", repr(tick / SECOND))
        return _Piece(links, call, None if item.inner else item.instances[0].component)

    def _row(self, pieces: list[_Piece], tick: int) -> list[str]:
        """In one call where that can be had, with these lines for whatever it leaves undone."""
        each = [[*self._assign(piece.links), *piece.lines] for piece in pieces]
        chainers = {piece.component.chainer for piece in pieces if piece.component}
        if len(chainers) != 1 or (chainer := chainers.pop()) is None:
            return [line for lines in each for line in lines]
        name = f"chain_{len(self._scope)}"
        items = [(self._sums(piece.links), piece.component) for piece in pieces]
        self._scope[name] = chainer(self._values, items, tick / SECOND)
        rest = [[f"if done <= {n}:", *_indent(lines)] for n, lines in enumerate(each) if lines]
        undone = _indent([line for lines in rest for line in lines])
        return [f"if (done := {name}()) < {len(pieces)}:", *undone]

    def _call(self, name: str, step: Step, time: str, dt: str) -> list[str]:
        index = len(self._names)
        self._names.append(name)
        self._scope[f"step_{index}"] = step
        return [
            f"try: step_{index}({time}, {dt})",
            f"except Exception as error: fail({index}, {time}, error)",
        ]

    def _fail(self, index: int, time_s: float, error: Exception) -> NoReturn:
        if isinstance(error, StepFailed):
            raise error
        time = self._period.label(self._new_year + round(time_s * SECOND))
        name = self._names[index]
        raise StepFailed(f"{name} failed in the step from {time}: {explain(error)}") from error

    def _substeps(
        self, block: Block, steps: Mapping[str, Step], span: int, depth: int
    ) -> list[str]:
        """Run a block for `span` µs. Outside it, its flows show their means over that time."""
        enter: list[str] = []
        add: list[str] = []
        leave: list[str] = []
        for signal, port in (pair for task in block.tasks for pair in task.ports.items()):
            if port.kind == "flow":
                cell = self._cell(signal)
                total = f"sum_{depth}_{self._indices[signal]}"
                last = self._remembered(
                    f"last {depth} {signal}", self._values[self._indices[signal]]
                )
                enter.append(f"{cell} = {last}; {total} = 0.0")
                add.append(f"{total} += {cell}")
                leave.append(f"{last} = {cell}; {cell} = {total} / {span // block.tick}")
        outer = f"now_{depth - 1}"
        body = [*self._tick(block, steps, depth, block.delayed, []), *add]
        head = f"for now_{depth} in range({outer}, {outer} + {span}, {block.tick}):"
        return [*enter, head, *_indent(body), *leave]

    def _slow(self, task: Task, step: Step, tick: int, now: str) -> list[str]:
        """Gather a task's inputs tick by tick, and step it in the tick with which its step ends.

        It gets the means of flows, delayed values from its step's start, and others as they are.
        """
        links = {link.target: link for link in task.links}
        own = {link.target for link in task.inner}
        lines = [f"elapsed = ({now} - {self._period.start}) % {task.step}"]
        swap: list[str] = []
        restore: list[str] = []
        for signal in (
            s for s, port in task.ports.items() if port.kind == "input" and s not in own
        ):
            cell = self._cell(signal)
            kept = f"kept_{self._indices[signal]}"
            if self._is_flow(signal, links.get(signal), task):
                total = self._remembered(f"sum {signal}", 0.0)
                lines.append(f"{total} += {cell}")
                swap.append(
                    f"{kept} = {cell}; {cell} = {total} / {task.step // tick}; {total} = 0.0"
                )
            elif signal in links and links[signal].delayed:
                first = self._remembered(f"first {signal}", self._values[self._indices[signal]])
                lines.append(f"if elapsed == 0: {first} = {cell}")
                swap.append(f"{kept} = {cell}; {cell} = {first}")
            else:
                continue
            restore.append(f"{cell} = {kept}")
        time = f"({now} - elapsed - {self._new_year}) / {SECOND}"
        call = self._call(task.name, step, time, repr(task.step / SECOND))
        return [*lines, f"if elapsed == {task.step - tick}:", *_indent(swap + call + restore)]

    def _is_flow(self, signal: str, link: Link | None, task: Task) -> bool:
        """Powers are, and so is what a flow feeds. A mode or a switch has no meaningful mean."""
        unit = task.ports[signal].unit
        if link is None:
            return unit in POWERS or self._kinds.get(signal) == "flow"
        return unit in POWERS or all(self._kinds[source] == "flow" for source, _ in link.terms)

    def _loop(self, task: Task, steps: Mapping[str, Step]) -> Step:
        waiting = {signal for signal, port in task.ports.items() if port.kind != "input"}
        torn: list[Link] = []
        lines: list[str] = []
        for instance in task.instances:
            names = {each.name for each in instance.group or (instance,)}
            for link in task.inner:
                if link.target.partition(".")[0] in names:
                    if any(source in waiting for source, _ in link.terms):
                        torn.append(link)
                    else:
                        lines += self._assign([link])
            lines += self._call(instance.name, steps[instance.name], "time_s", "dt")
            waiting = {signal for signal in waiting if self._wiring.owners[signal] not in names}
        indices = {link.target: self._indices[link.target] for link in torn}
        sweep = self._define("time_s, dt", lines)
        close = self._define("", self._assign(torn))
        return Loop(task, self._values, indices, sweep, close)


def _indent(lines: Sequence[str]) -> list[str]:
    return [f" {line}" for line in lines]
