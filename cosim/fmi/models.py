"""From an FMU and its scenario keys to the instances that the master steps."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from cosim.errors import InputError
from cosim.fmi.binding import Binder, Face, Tie, at
from cosim.fmi.component import FmuComponent, Part, Wire
from cosim.fmi.description import Fmu, Interface
from cosim.fmi.plan import Access, Plan
from cosim.fmi.roles import check_essentials
from cosim.fmi.settings import FmuOptions
from cosim.kernel.master import part_key
from cosim.kernel.ports import Description
from cosim.kernel.wiring import ModelInstance
from cosim.time import SECOND


@dataclass(frozen=True)
class Usage:
    """The host's variables that the scenario's connections name."""

    read: Sequence[str]
    written: Sequence[str]


def check_leftovers(fmu: Fmu, settings: Mapping[str, Any]) -> None:
    """A built-in model's settings may stay beside `fmu` only if it was exported with them."""
    for name, value in _dotted(settings).items():
        exported = fmu.variables.get(f"parameters.{name}") if fmu.own else None
        if exported is None or exported.start != (value,):
            remedy = (
                "An export keeps the settings that it was made with: export it again."
                if fmu.own
                else "Its own parameters go under `parameters`, and ratings for the agents under "
                "`stands_for`."
            )
            raise InputError(
                f"this setting of the built-in model does not reach the FMU. Remove it. {remedy}",
                key=tuple(name.split(".")),
            )


def make_instances(
    fmu: Fmu, options: FmuOptions, faces: Sequence[Face], usage: Usage, blamed: str
) -> dict[str, ModelInstance]:
    """The first face is the host. Errors have keys relative to the entry of `blamed`."""
    host, binder = faces[0], Binder(fmu)
    with within(host.name, blamed):
        plan = fmu.plan(host.name, options.kind)
        interface = fmu.interfaces[plan.kind]
        _check_step(interface, options.step)
    idle = _bind(binder, options, faces, usage, blamed)
    wires = [_wire(face, tie, face is host) for face in faces for tie in face.ties.values()]
    plan = _complete(plan, binder, wires, options.tolerance)
    apart = interface.once_per_process or (
        not fmu.own if options.worker is None else options.worker
    )
    timeout_s = options.timeout / SECOND if apart else None
    component = FmuComponent(_describe(host, fmu), fmu.path, plan, wires, timeout_s)
    group = (
        ModelInstance(
            host.name,
            component,
            options.step,
            host.constants,
            interface.grain,
            interface.rewinds,
            {} if fmu.own else _feedthrough(faces),  # an export couples as its native model does
            warnings=_warnings(faces, idle),
        ),
        *(
            ModelInstance(
                f.name, Part(_describe(f, fmu), component), None, f.constants, host=host.name
            )
            for f in faces[1:]
        ),
    )
    if blamed == host.name:
        component.open()  # so that a library that does not load is refused before the run
    return {instance.name: replace(instance, group=group) for instance in group}


@contextmanager
def within(name: str, blamed: str) -> Iterator[None]:
    """Word an error in the entry `name` for one who is reading the entry `blamed`."""
    try:
        yield
    except InputError as error:
        if name == blamed:
            raise
        where = ".".join(map(str, ("models", name, *error.key)))
        raise InputError(f"in the same FMU, {where}: {error}") from error


def _bind(
    binder: Binder, options: FmuOptions, faces: Sequence[Face], usage: Usage, blamed: str
) -> list[str]:
    """Fill in each face's ties and constants. Returns the inputs that nothing sets."""
    host = faces[0]

    def for_each(action: Callable[[Face], None]) -> None:
        for face in faces:
            with within(face.name, blamed):
                action(face)

    for_each(lambda face: binder.state_units(face.settings))
    with within(host.name, blamed):
        binder.set_parameters(_dotted(options.parameters))
    for_each(binder.tie_mapped)
    for_each(binder.tie_namesakes)
    with within(host.name, blamed):
        for index, name in enumerate(options.outputs):
            with at("outputs", index):
                binder.variable(binder.array_of(name))
        free = binder.expose(host, [*options.outputs, *usage.read], usage.written)
    for_each(lambda face: binder.set_constants(face, _dotted(face.settings.inputs)))
    given = {*host.constants, *binder.starts, *usage.written}
    idle = [name for name in free if given.isdisjoint({name, binder.array_of(name)})]

    def check(face: Face) -> None:
        if face.template:
            ours = {port.name for port in face.template.ports}
            tied = [name for name, tie in face.ties.items() if name in ours and name not in free]
            if len(tied) < len(ours):
                beside = [f.template.role for f in faces if f.template and f is not face]
                check_essentials(face.template.role, tied, beside, bool(idle))

    for_each(check)
    return idle


def _dotted(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """`--set` makes nested mappings of a structured name such as `wall.area`."""
    flat: dict[str, Any] = {}
    for name, value in values.items():
        nested = isinstance(value, dict)
        flat |= _dotted(value, f"{prefix}{name}.") if nested else {f"{prefix}{name}": value}
    return flat


def _check_step(interface: Interface, step: int | None) -> None:
    if step and step % interface.grain:
        raise InputError(
            f"the FMU has a fixed step of {interface.fixed_step_s:g} s. Choose a multiple of that.",
            key=("step",),
        )


def _assumed(tie: Tie) -> bool:
    """Whether the variable's unit is only taken to be the port's."""
    named_apart = tie.port.name != tie.variable.name
    return named_apart and not tie.variable.unit and tie.port.unit not in ("", "1")


def _wire(face: Face, tie: Tie, is_host: bool) -> Wire:
    port, is_input = tie.port, tie.port.kind == "input"
    key = port.name if is_host else part_key(face.name, port.name)
    celsius = not is_input and not tie.variable.unit and port.unit == "degC"
    return Wire(key, tie.variable.access, tie.index, is_input, tie.factor, tie.offset, celsius)


def _complete(plan: Plan, binder: Binder, wires: Sequence[Wire], tolerance: float | None) -> Plan:
    def accesses(inputs: bool) -> tuple[Access, ...]:
        found = {wire.access for wire in wires if wire.is_input == inputs}
        return tuple(sorted(found, key=lambda access: (access.type, access.reference, access.name)))

    starts = tuple(binder.starts.values())
    return replace(
        plan, tolerance=tolerance, starts=starts, inputs=accesses(True), outputs=accesses(False)
    )


def _describe(face: Face, fmu: Fmu) -> Description:
    template = face.template or Description(())
    order = {port.name: index for index, port in enumerate(template.ports)}
    ports = sorted(
        (t.port for t in face.ties.values()), key=lambda p: order.get(p.name, len(order))
    )
    # A foreign FMU gives its flows at each step's end, not as means: no balance of them closes.
    balances = template.balances if template is fmu.own and order.keys() <= face.ties.keys() else ()
    return replace(template, ports=tuple(ports), balances=balances)


def _feedthrough(faces: Sequence[Face]) -> dict[str, frozenset[str]]:
    ties = {f"{face.name}.{name}": tie for face in faces for name, tie in face.ties.items()}
    inputs: dict[str, list[str]] = {}
    for signal, tie in ties.items():
        if tie.port.kind == "input":
            inputs.setdefault(tie.variable.name, []).append(signal)
    return {
        signal: frozenset(s for name in tie.variable.follows for s in inputs.get(name, ()))
        for signal, tie in ties.items()
        if tie.variable.follows is not None
    }


def _warnings(faces: Sequence[Face], idle: Sequence[str]) -> tuple[str, ...]:
    ties = [tie for face in faces for tie in face.ties.values()]
    warnings = [
        f"'{tie.variable.name}' declares no unit and is taken to be in {tie.port.unit}. "
        "State its unit under `units`."
        for tie in filter(_assumed, ties)
    ]
    if idle and faces[0].template and faces[0].template.role:
        warnings.append(
            f"the FMU's inputs {', '.join(idle[:12])} are not mapped or connected, and keep their "
            "start values unless an agent sets them."
        )
    return tuple(warnings)
