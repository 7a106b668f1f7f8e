"""The base of plant models: a declaration and a pure step."""

from typing import Any, ClassVar

from cosim.kernel.ports import Balance, Description, Port
from cosim.kernel.variables import Variable, collect_variables
from cosim.settings import Settings
from cosim.site import Site


class Model:
    """A piece of physics.

    Declare scenario keys in a nested `Parameters` class, and variables as class attributes made
    by `Input`, `Output` and `State`. `setup` does the heavy work once and leaves numbers and
    lists of numbers on `self`. `step` reads those and the inputs, and assigns only outputs and
    states. The C code of an exported FMU is translated from that same `step`.

    Attributes:
        Parameters: A nested `Settings` class with its scenario keys.
        role: What others' inputs and agents find it by: a name, or a `Role` of its own.
        balances: A `Balance` for each of its stores of energy.
        datasheet: The ratings that agents may read, as `Settings`. `setup` sets it.
        bus_order: Its place among the models that read `BUS`; lower numbers come first.
    """

    Parameters: ClassVar[Any] = Settings
    role: ClassVar[Any] = ""
    balances: ClassVar[tuple[Balance, ...]] = ()
    bus_order: ClassVar[int] = 0
    variables: ClassVar[dict[str, Variable]] = {}

    datasheet: Settings | None = None

    def __init_subclass__(cls) -> None:
        cls.variables = collect_variables(cls, cls.variables)

    def __init__(self, parameters: Settings | None = None, site: Site | None = None) -> None:
        for name, variable in self.variables.items():
            setattr(self, name, variable.start)
        self.setup(self.Parameters() if parameters is None else parameters, site or Site())

    def setup(self, parameters: Any, site: Site) -> None:
        """Compute the constants and the initial states, with any Python.

        Args:
            parameters: The instance of `Parameters` that the scenario gives.
            site: Where the building stands.

        Raises:
            InputError: For settings that do not fit together.
        """

    def step(self, dt: float) -> None:
        """Compute the outputs and the new states from the inputs.

        Args:
            dt: The step's length in seconds, which need not be the same each time.
        """
        raise NotImplementedError(f"{type(self).__name__} has no step(self, dt) method")

    def on_fork(self, before: Any) -> None:
        """Bring derived states in line, after a fork has carried them to other parameters.

        Args:
            before: The model as it stood, under the old parameters.
        """


def port_places(model: Model) -> list[tuple[Port, str, int | None]]:
    """Each port of a model, with the attribute and the list index that hold its value."""
    return [
        (port, attribute, index)
        for attribute, variable in model.variables.items()
        for port, index in variable.ports(attribute, model)
    ]


def describe(model: Model) -> Description:
    return Description(
        ports=tuple(port for port, _, _ in port_places(model)),
        role=str(model.role),
        datasheet=model.datasheet.model_dump(mode="json") if model.datasheet else {},
        balances=model.balances,
        bus_order=model.bus_order,
    )
