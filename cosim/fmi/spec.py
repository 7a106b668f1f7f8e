"""All that is needed to run an FMU, small enough to hand to a worker process."""

from dataclasses import dataclass
from typing import Literal, Protocol

Kind = Literal["co-simulation", "model-exchange"]
Value = float | int | str | bytes

FLOATS = ("Real", "Float32", "Float64")
INTEGER_RANGES = {
    "Integer": (-(2**31), 2**31 - 1),
    **{f"Int{bits}": (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for bits in (8, 16, 32, 64)},
    **{f"UInt{bits}": (0, 2**bits - 1) for bits in (8, 16, 32, 64)},
}


@dataclass(frozen=True)
class Access:
    """How to get or set a variable of `size` elements."""

    name: str
    type: str
    reference: int
    size: int


@dataclass(frozen=True)
class StartValue:
    """The value of a parameter, or the first of a variable. A `structural` one sizes arrays."""

    access: Access
    values: list[Value]
    structural: bool


@dataclass(frozen=True)
class InstanceSpec:
    """How to run one instance.

    Attributes:
        name: The instance's name.
        identifier: The model identifier, which names its library.
        token: Its GUID in FMI 2, and its instantiation token in FMI 3.
        library: The path of its library in the archive.
        serialises: Whether it can save its state.
        starts: The values that are set before it is initialised.
        inputs: The variables set in each step, with those of one type together.
        outputs: The variables read after each step, likewise.
        states: The number of its continuous states. An FMI 3 instance is asked instead, since
            its arrays may be resized.
        indicators: The number of its event indicators, likewise.
    """

    name: str
    version: int
    kind: Kind
    identifier: str
    token: str
    library: str
    tolerance: float | None = None
    serialises: bool = False
    starts: tuple[StartValue, ...] = ()
    inputs: tuple[Access, ...] = ()
    outputs: tuple[Access, ...] = ()
    states: int = 0
    indicators: int = 0


class FmuInstance(Protocol):
    """An instance of an FMU, in this process or in a worker.

    Values are flat, in the order of its spec. Any call raises `RunError` if the FMU fails.
    """

    def initialise(self, time_s: float, inputs: tuple[float, ...]) -> list[float]:
        """Go through initialisation mode, and return the first outputs."""

    def step(self, time_s: float, dt: float, inputs: tuple[float, ...]) -> list[float]:
        """Advance by `dt` seconds, and return the outputs at the end."""

    def save(self) -> bytes | None:
        """Its serialised state, or None if it cannot give that."""

    def load(self, state: bytes) -> None:
        """Restore a state from `save`."""

    def mark(self) -> None:
        """Keep its state in memory, for `rewind`."""

    def rewind(self) -> None:
        """Roll back to the last `mark`."""

    def close(self) -> None:
        """Terminate and free it."""
