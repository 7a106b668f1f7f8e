"""Declarations of the variables of models and agents."""

from dataclasses import dataclass, replace
from typing import Any

from cosim.kernel.ports import Kind, Port, unit_of


@dataclass(frozen=True)
class Variable:
    """A declared attribute: a number, or a list of numbers."""

    kind: Kind
    description: str
    unit: str | None = None
    start: float = 0.0
    sources: tuple[str, ...] = ()
    delayed: bool = False
    bus: str | None = None
    hidden: bool = False
    each: tuple[str, str] | None = None  # (attribute with the labels, pattern of the names)

    def ports(self, attribute: str, owner: object) -> list[tuple[Port, int | None]]:
        """The ports of this variable on a set-up `owner`, each with its index in the list."""
        if self.hidden:
            return []
        unit = self.unit or unit_of(attribute)
        port = Port(attribute, self.kind, unit, self.description, self.start, self.sources)
        port = replace(port, delayed=self.delayed, bus=self.bus, difference=attribute[-2:] == "_k")
        if self.each is None:
            return [(port, None)]
        labels, pattern = self.each
        return [
            (replace(port, name=pattern.format(label)), index)
            for index, label in enumerate(getattr(owner, labels))
        ]


def Input(
    description: str,
    *,
    source: str | tuple[str, ...] = (),
    delayed: bool = False,
    default: float = 0.0,
    unit: str | None = None,
    each: tuple[str, str] | None = None,
) -> Any:
    """Declare a model's input, which holds over the step.

    Args:
        description: What it is, for the log and the FMU.
        source: What feeds it, as `role.variable`. Of several, the powers that exist are summed,
            and otherwise the first that exists is taken. One that nothing feeds is a command.
        delayed: Take the value from the step's start, which breaks a loop between two models.
        default: Its value while nothing feeds or sets it.
        unit: Its unit, where the ending of its name does not say.
        each: For a list, the attribute that holds its labels and the pattern of the names.

    Returns:
        A declaration, to assign in the class's body.
    """
    sources = (source,) if isinstance(source, str) else source
    return Variable("input", description, unit, default, sources, delayed, each=each)


def Output(
    description: str,
    *,
    bus: str | None = None,
    unit: str | None = None,
    each: tuple[str, str] | None = None,
) -> Any:
    """Declare an output of a model or an agent, which is a mean over the step.

    Args:
        description: What it is, for the log and the FMU.
        bus: Puts a power in kW on the electric bus: as a `load`, as `generation`, or as `storage`,
            which is positive while it charges and steps after the others.
        unit: Its unit, where the ending of its name does not say.
        each: For a list, the attribute that holds its labels and the pattern of the names.

    Returns:
        A declaration, to assign in the class's body.
    """
    return Variable("flow", description, unit, bus=bus, each=each)


def State(
    description: str,
    *,
    hidden: bool = False,
    unit: str | None = None,
    each: tuple[str, str] | None = None,
) -> Any:
    """Declare a model's state: a value at the step's end, which the next step starts from.

    Args:
        description: What it is, for the log and the FMU.
        hidden: Save it, but make no signal of it. It may then be a list, or nested lists.
        unit: Its unit, where the ending of its name does not say.
        each: For a list that is not hidden. With `("zones", "{}_air_c")` and
            `self.zones = ["attic"]`, its first item is the signal `attic_air_c`.

    Returns:
        A declaration, to assign in the class's body.
    """
    return Variable("state", description, unit, hidden=hidden, each=each)


def collect_variables(cls: type, inherited: dict[str, Variable]) -> dict[str, Variable]:
    """Take the declarations off a class, so that instances hold plain, fast attributes."""
    own = {name: value for name, value in vars(cls).items() if isinstance(value, Variable)}
    for name in own:
        delattr(cls, name)
    return inherited | own
