"""From an FMU and its scenario keys to the instances that the master steps."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from cosim.errors import InputError
from cosim.fmi.binding import Binder, Binding, BoundModel, under_key
from cosim.fmi.component import FmuComponent, PartComponent, Wire
from cosim.fmi.description import Fmu, Interface
from cosim.fmi.roles import check_needs
from cosim.fmi.settings import FmuOptions
from cosim.fmi.spec import Access, InstanceSpec
from cosim.kernel.master import part_key
from cosim.kernel.ports import Description
from cosim.kernel.wiring import ModelInstance
from cosim.time import SECOND


@dataclass(frozen=True)
class ConnectedVariables:
    """The FMU's variables that the scenario's connections read, and those that they write."""

    read: Sequence[str]
    written: Sequence[str]


def check_leftovers(fmu: Fmu, settings: Mapping[str, Any]) -> None:
    """A Python model's settings may stay beside `fmu` only if it was exported with them."""
    for name, value in _dotted(settings).items():
        exported = fmu.variables.get(f"parameters.{name}") if fmu.exported_from else None
        if exported is None or exported.start != (value,):
            remedy = (
                "An export keeps the settings that it was made with: export it again."
                if fmu.exported_from
                else "Its own parameters go under `parameters`, and ratings for the agents under "
                "`stands_for`."
            )
            raise InputError(
                f"this setting of the Python model does not reach the FMU. Remove it. {remedy}",
                key=tuple(name.split(".")),
            )


def make_instances(
    fmu: Fmu,
    options: FmuOptions,
    models: Sequence[BoundModel],
    connected: ConnectedVariables,
    entry: str,
) -> dict[str, ModelInstance]:
    """Bind an FMU to the models that it holds.

    Args:
        fmu: Its description.
        options: The keys of the model that names its file.
        models: That model, which is the host, and then its parts.
        connected: The variables that connections name.
        entry: The model that is being assembled. The keys of errors are relative to it.

    Returns:
        An instance for each of `models`, by name.

    Raises:
        InputError: A key does not fit the FMU, or the FMU cannot run here.
    """
    host = models[0]
    binder = Binder(fmu)
    with in_entry(host.name, entry):
        spec = fmu.spec(host.name, options.kind)
        interface = fmu.interfaces[spec.kind]
        _check_step(interface, options.step)
    unset = _bind(binder, options, models, connected, entry)
    wires = [
        _wire(model, binding, model is host)
        for model in models
        for binding in model.bindings.values()
    ]
    spec = _complete(spec, binder, wires, options.tolerance)
    timeout_s = options.timeout / SECOND if _needs_worker(fmu, interface, options) else None
    component = FmuComponent(_describe(host, fmu), fmu.path, spec, wires, timeout_s)
    # An export couples as its native model does.
    feedthrough = {} if fmu.exported_from else _feedthrough(models)
    instance = ModelInstance(
        host.name,
        component,
        options.step,
        host.constants,
        interface.step_multiple,
        interface.rewinds,
        feedthrough,
        warnings=_warnings(models, unset),
    )
    group = (instance, *(_part_instance(part, fmu, instance) for part in models[1:]))
    if entry == host.name:
        component.open()  # so that a library that does not load is refused before the run
    return {each.name: replace(each, group=group) for each in group}


@contextmanager
def in_entry(name: str, entry: str) -> Iterator[None]:
    """Word an error in the model `name` for one who is reading the keys of the model `entry`."""
    try:
        yield
    except InputError as error:
        if name == entry:
            raise
        where = ".".join(map(str, ("models", name, *error.key)))
        raise InputError(f"in the same FMU, {where}: {error}") from error


def _needs_worker(fmu: Fmu, interface: Interface, options: FmuOptions) -> bool:
    if interface.once_per_process:
        return True
    return fmu.exported_from is None if options.worker is None else options.worker


def _part_instance(part: BoundModel, fmu: Fmu, host: ModelInstance) -> ModelInstance:
    component = PartComponent(_describe(part, fmu), host.component)
    return ModelInstance(part.name, component, None, part.constants, host=host.name)


def _bind(
    binder: Binder,
    options: FmuOptions,
    models: Sequence[BoundModel],
    connected: ConnectedVariables,
    entry: str,
) -> list[str]:
    """Fill in each model's bindings and constants. Returns the inputs that nothing sets."""
    host = models[0]

    def for_each(action: Callable[[BoundModel], None]) -> None:
        for model in models:
            with in_entry(model.name, entry):
                action(model)

    for_each(lambda model: binder.override_units(model.options))
    with in_entry(host.name, entry):
        binder.set_parameters(_dotted(options.parameters))
    for_each(binder.bind_mapped)
    for_each(binder.bind_by_name)
    with in_entry(host.name, entry):
        for index, name in enumerate(options.outputs):
            with under_key("outputs", index):
                binder.variable(binder.array_of(name))
        free = binder.expose(host, [*options.outputs, *connected.read], connected.written)
    for_each(lambda model: binder.set_constants(model, _dotted(model.options.inputs)))
    given = {*host.constants, *binder.starts, *connected.written}
    unset = [name for name in free if given.isdisjoint({name, binder.array_of(name)})]

    def check(model: BoundModel) -> None:
        if model.template and model.role:
            ours = {port.name for port in model.template.ports}
            bound = [name for name in model.bindings if name in ours and name not in free]
            if len(bound) < len(ours):
                beside = [other.role for other in models if other.template and other is not model]
                check_needs(model.role, bound, beside, bool(unset))

    for_each(check)
    return unset


def _dotted(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """`--set` makes nested mappings of a structured name such as `wall.area`."""
    flat: dict[str, Any] = {}
    for name, value in values.items():
        nested = isinstance(value, dict)
        flat |= _dotted(value, f"{prefix}{name}.") if nested else {f"{prefix}{name}": value}
    return flat


def _check_step(interface: Interface, step: int | None) -> None:
    if step and step % interface.step_multiple:
        raise InputError(
            f"the FMU has a fixed step of {interface.fixed_step_s:g} s. Choose a multiple of that.",
            key=("step",),
        )


def _assumed(binding: Binding) -> bool:
    """Whether the variable's unit is only taken to be the port's."""
    renamed = binding.port.name != binding.variable.name
    return renamed and not binding.variable.unit and binding.port.unit not in ("", "1")


def _wire(model: BoundModel, binding: Binding, is_host: bool) -> Wire:
    port = binding.port
    variable = binding.variable
    is_input = port.kind == "input"
    key = port.name if is_host else part_key(model.name, port.name)
    celsius = not is_input and not variable.unit and port.unit == "degC"
    return Wire(
        key, variable.access, binding.index, is_input, binding.factor, binding.offset, celsius
    )


def _complete(
    spec: InstanceSpec, binder: Binder, wires: Sequence[Wire], tolerance: float | None
) -> InstanceSpec:
    def accesses(inputs: bool) -> tuple[Access, ...]:
        found = {wire.access for wire in wires if wire.is_input == inputs}
        return tuple(sorted(found, key=lambda access: (access.type, access.reference, access.name)))

    starts = tuple(binder.starts.values())
    return replace(
        spec, tolerance=tolerance, starts=starts, inputs=accesses(True), outputs=accesses(False)
    )


def _describe(model: BoundModel, fmu: Fmu) -> Description:
    template = model.template or Description(())
    order = {port.name: index for index, port in enumerate(template.ports)}
    ports = sorted(
        (each.port for each in model.bindings.values()), key=lambda p: order.get(p.name, len(order))
    )
    # A foreign FMU gives its flows at each step's end, not as means: no balance of them closes.
    closes = template is fmu.exported_from and order.keys() <= model.bindings.keys()
    balances = template.balances if closes else ()
    return replace(template, ports=tuple(ports), balances=balances)


def _feedthrough(models: Sequence[BoundModel]) -> dict[str, frozenset[str]]:
    bindings = {
        f"{model.name}.{name}": binding
        for model in models
        for name, binding in model.bindings.items()
    }
    inputs: dict[str, list[str]] = {}
    for signal, binding in bindings.items():
        if binding.port.kind == "input":
            inputs.setdefault(binding.variable.name, []).append(signal)
    return {
        signal: frozenset(s for name in binding.variable.dependencies for s in inputs.get(name, ()))
        for signal, binding in bindings.items()
        if binding.variable.dependencies is not None
    }


def _warnings(models: Sequence[BoundModel], unset: Sequence[str]) -> tuple[str, ...]:
    bindings = [binding for model in models for binding in model.bindings.values()]
    warnings = [
        f"'{binding.variable.name}' declares no unit and is taken to be in {binding.port.unit}. "
        "State its unit under `units`."
        for binding in filter(_assumed, bindings)
    ]
    if unset and models[0].template and models[0].template.role:
        warnings.append(
            f"the FMU's inputs {', '.join(unset[:12])} are not mapped or connected, and keep their "
            "start values unless an agent sets them."
        )
    return tuple(warnings)
