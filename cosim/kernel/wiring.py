"""Ties every port of a scenario to an index of the signal array, once, before the run."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from cosim.errors import InputError, Key, suggest
from cosim.kernel.component import Component
from cosim.kernel.feed import Feed
from cosim.kernel.ports import Description, Port
from cosim.settings import Settings, setting
from cosim.units import conversion


class Connection(Settings):
    """An entry of `connections`. It replaces whatever the input would wire itself to."""

    model_config = Settings.model_config | {
        "alias_generator": lambda name: name.rstrip("_"),
    }

    from_: str = setting(..., "The output that a connection reads, as NAME.variable")
    to: str = setting(..., "The model's input that it feeds, as NAME.variable")
    delay: bool = setting(False, "Pass the value from the step's start, which breaks a loop")


@dataclass(frozen=True)
class ModelInstance:
    """A plant model in a scenario."""

    name: str
    component: Component
    step: int | None = None  # µs, if not the scenario's
    constants: Mapping[str, float] = field(default_factory=dict)  # values for inputs
    grain: int = 1  # µs, of which its step must be a multiple
    rewinds: bool = True  # whether it can take a step back, to iterate a loop
    # The input signals that an output signal follows without lag. All, for one not listed.
    feedthrough: Mapping[str, frozenset[str]] = field(default_factory=dict)
    host: str | None = None  # the model whose FMU computes this one too
    group: tuple["ModelInstance", ...] = ()  # all the models of such an FMU
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class SignalInfo:
    """A logged signal."""

    name: str
    owner: str
    port: Port


@dataclass(frozen=True)
class Link:
    """`target = offset + Σ factor × source`, by signal name."""

    target: str
    terms: tuple[tuple[str, float], ...]
    offset: float = 0.0
    delayed: bool = False


@dataclass(frozen=True)
class Wiring:
    signals: list[
        SignalInfo
    ]  # the logged ones, in the order of their indices; the feeds' come first
    indices: dict[str, int]  # of every port, logged or not
    initial: list[float]  # the signal array at the start
    inputs: dict[str, Port]  # of every model
    commands: set[str]  # the inputs that nothing feeds
    links: dict[str, Link]  # by target
    owners: dict[str, str]  # the model that computes each output
    sums: list[str]  # signals that links compute between the PLANT and STORAGE phases
    late: set[str]  # outputs whose models step after those sums
    clashes: dict[str, str]  # why an agent cannot have an input that it would take over
    warnings: list[str]


class WiringRules:
    """What a domain adds to the declared sources and the connections. This base adds nothing."""

    trial_feeds: ClassVar[tuple[str, ...]] = ()
    """The feeds that go with a model on a test bench."""

    def __init__(
        self, parts: Sequence[tuple[str, Description]], models: Mapping[str, Description]
    ) -> None:
        """`parts` are the feeds, the models and the agents, in that order."""

    def sums(self) -> list[tuple[SignalInfo, Link]]:
        """Signals that belong to no model, each with the link that computes it."""
        return []

    def link(self, signal: SignalInfo) -> Link | None:
        """What feeds an input that has no connection. None leaves that to its declared sources."""
        return None

    def may_take_over(self, port: Port) -> bool:
        """Whether an agent may set this input in place of its declared sources."""
        return True

    def steps_late(self, port: Port) -> bool:
        """Whether a model with this output steps after the sums."""
        return False


def wire(
    feeds: Mapping[str, Feed],
    instances: Sequence[ModelInstance],
    agents: Mapping[str, Description],
    connections: Sequence[Connection],
    make_rules: type[WiringRules],
    taken_over: Mapping[str, str],
) -> Wiring:
    """Resolve the declared sources and the scenario's connections.

    `taken_over` names the inputs that are to be commands despite their sources, and their agents.
    """
    models = {m.name: m.component.description for m in sorted(instances, key=lambda m: m.name)}
    parts = [
        # A meter's feed bears its model's name, and only the model plays a role.
        *((n, Description(feed.ports, "" if n in models else n)) for n, feed in feeds.items()),
        *models.items(),
        *sorted(agents.items()),
    ]
    outputs = _outputs(parts)
    inputs = _inputs(models, outputs)
    constants = _constants(instances, inputs)
    rules = make_rules(parts, models)
    sums = rules.sums()
    outputs |= {signal.name: signal for signal, _ in sums}
    links = _connect(connections, outputs, inputs)
    roles: dict[str, list[str]] = {}
    for name, description in parts:
        roles.setdefault(description.role, []).append(name)
    hosts = {instance.name: instance.host or instance.name for instance in instances}
    wanted = [signal for name, signal in inputs.items() if name in taken_over]
    clashes = {s.name: why for s in wanted if (why := _clash(s, links, constants, rules))}
    warnings = []
    for name, signal in inputs.items():
        if name in links or name in constants:
            continue
        standard = _standard_link(signal, roles, outputs, hosts)
        if name in taken_over and name not in clashes:
            if standard and signal.port.unit == "kW":
                warnings.append(_lost_power(standard, taken_over[name]))
        elif link := rules.link(signal) or standard:
            links[name] = link
    links |= {signal.name: link for signal, link in sums}
    owners = {
        f"{name}.{port.name}": name
        for name, description in models.items()
        for port in description.ports
        if port.kind != "input" and not (name in feeds and port in feeds[name].ports)
    }
    logged = [*outputs.values(), *(s for name, s in inputs.items() if name not in links)]
    everything = [*logged, *(s for name, s in inputs.items() if name in links)]
    indices = {signal.name: index for index, signal in enumerate(everything)}
    return Wiring(
        signals=logged,
        indices=indices | {name: indices[source] for name, source in _fed(instances, links, feeds)},
        initial=[constants.get(signal.name, signal.port.start) for signal in everything],
        inputs={name: signal.port for name, signal in inputs.items()},
        commands=inputs.keys() - links.keys() - constants.keys(),
        links=links,
        owners=owners,
        sums=[signal.name for signal, _ in sums],
        late={name for name, signal in outputs.items() if rules.steps_late(signal.port)},
        clashes=clashes,
        warnings=warnings,
    )


def _clash(
    signal: SignalInfo,
    connected: Mapping[str, Link],
    constants: Mapping[str, float],
    rules: WiringRules,
) -> str | None:
    """What keeps an agent from taking an input over, with the remedy."""
    if link := connected.get(signal.name):
        source = link.terms[0][0]
        return f"a connection from {source} feeds '{signal.name}'. Remove it, or this agent."
    if signal.name in constants:
        key = f"models.{signal.owner}.inputs.{signal.port.name}"
        return f"'{signal.name}' has a constant value. Set {key} to null, or remove this agent."
    if not rules.may_take_over(signal.port):
        return f"'{signal.name}' is a sum of the run's own powers. Name another input."
    return None


def _lost_power(link: Link, agent: str) -> str:
    sources = ", ".join(source for source, _ in link.terms)
    return (
        f"{link.target}: the agent '{agent}' takes it over, so the power of {sources} no longer "
        "reaches it."
    )


def _inputs(
    models: Mapping[str, Description], outputs: Mapping[str, SignalInfo]
) -> dict[str, SignalInfo]:
    return {
        f"{name}.{port.name}": SignalInfo(f"{name}.{port.name}", name, port)
        for name, description in models.items()
        for port in description.ports
        if port.kind == "input" and f"{name}.{port.name}" not in outputs
    }


def _fed(
    instances: Sequence[ModelInstance], links: Mapping[str, Link], feeds: Mapping[str, Feed]
) -> Iterator[tuple[str, str]]:
    """The inputs that always equal a feed's signal, and so share its index and need no copy."""
    signals = {f"{name}.{port.name}" for name, feed in feeds.items() for port in feed.ports}
    in_step = {m.name for m in instances if m.step is None and m.host is None and m.grain == 1}
    for name, link in links.items():
        if name.partition(".")[0] in in_step and link.terms and link.terms[0][0] in signals:
            source = link.terms[0][0]
            if link == Link(name, ((source, 1.0),)):
                yield name, source


def _outputs(parts: Iterable[tuple[str, Description]]) -> dict[str, SignalInfo]:
    outputs: dict[str, SignalInfo] = {}
    for owner, description in parts:
        for port in description.ports:
            name = f"{owner}.{port.name}"
            if port.kind == "input":
                continue
            if name in outputs:
                raise InputError(f"two signals are called '{name}'. Rename a model or an agent.")
            outputs[name] = SignalInfo(name, owner, port)
    return outputs


def _constants(
    instances: Sequence[ModelInstance], inputs: Mapping[str, SignalInfo]
) -> dict[str, float]:
    constants = {}
    for instance in instances:
        for variable, value in instance.constants.items():
            if f"{instance.name}.{variable}" not in inputs:
                own = [s.port.name for s in inputs.values() if s.owner == instance.name]
                raise InputError(
                    f"the model has no input '{variable}'. {suggest(variable, own)}",
                    key=("models", instance.name, "inputs", variable),
                )
            constants[f"{instance.name}.{variable}"] = value
    return constants


def _connect(
    connections: Sequence[Connection],
    outputs: Mapping[str, SignalInfo],
    inputs: Mapping[str, SignalInfo],
) -> dict[str, Link]:
    links: dict[str, Link] = {}
    for index, connection in enumerate(connections):
        key = ("connections", index)
        sources = _find(connection.from_, outputs, "output", (*key, "from"))
        targets = _find(connection.to, inputs, "input", (*key, "to"))
        if len(sources) != len(targets):
            raise InputError(
                f"'{connection.from_}' has {len(sources)} values and '{connection.to}' has "
                f"{len(targets)}. Connect single elements, such as NAME.variable[1].",
                key=key,
            )
        for source, target in zip(sources, targets, strict=True):
            if target.name in links:
                raise InputError(
                    f"'{target.name}' is connected twice. Keep one of the connections.",
                    key=(*key, "to"),
                )
            links[target.name] = _converting_link(source, target, connection.delay, key)
    return links


def _find(name: str, signals: Mapping[str, SignalInfo], kind: str, key: Key) -> list[SignalInfo]:
    """The signal of that name, or the elements of that array."""
    if name in signals:
        return [signals[name]]
    array = re.compile(re.escape(name) + r"\[[\d,]+\]")
    if elements := [signal for signal in signals.values() if array.fullmatch(signal.name)]:
        return elements
    owner = name.partition(".")[0]
    if own := [signal.name for signal in signals.values() if signal.owner == owner]:
        raise InputError(f"there is no {kind} '{name}'. {suggest(name, own)}", key=key)
    raise InputError(
        f"there is no {kind} '{name}': the scenario has no '{owner}' with {kind}s. If that was "
        f"removed, remove this connection too. {suggest(name, signals)}",
        key=key,
    )


def _converting_link(source: SignalInfo, target: SignalInfo, delayed: bool, key: Key) -> Link:
    difference = source.port.difference or target.port.difference
    try:
        factor, offset = conversion(source.port.unit, target.port.unit, difference)
    except InputError as error:
        raise InputError(
            f"'{source.name}' cannot feed '{target.name}'. {error} Connect another variable, or "
            "correct an FMU's unit under its `units`.",
            key=key,
        ) from None
    return Link(target.name, ((source.name, factor),), offset, delayed)


def _standard_link(
    signal: SignalInfo,
    roles: Mapping[str, list[str]],
    outputs: Mapping[str, SignalInfo],
    hosts: Mapping[str, str],
) -> Link | None:
    """What an input's declared sources come to in this scenario."""
    found: list[str] = []
    host = hosts[signal.owner]
    for source in signal.port.sources:
        role, _, variable = source.partition(".")
        # What passes between the models of one FMU passes inside it.
        apart = (o for o in roles.get(role, ()) if hosts.get(o) != host or o == signal.owner)
        names = (f"{owner}.{variable}" for owner in apart)
        found += [name for name in names if name in outputs]
    if not found:
        return None
    terms = found if signal.port.unit == "kW" else found[:1]
    return Link(signal.name, tuple((name, 1.0) for name in terms), delayed=signal.port.delayed)
