"""The FMI-shaped interface through which the master steps native models and FMUs alike."""

from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable, Mapping, Sequence
from ctypes import c_double, sizeof
from typing import TYPE_CHECKING, Any, NamedTuple

from cosim.kernel.ports import Description

if TYPE_CHECKING:
    SignalArray = array[float]
else:
    SignalArray = array
"""The values of all signals, as C doubles. Its size and address never change."""

Signal = c_double
"""One signal of a run: read and set its `.value`."""

Step = Callable[[float, float], None]
"""Reads the inputs from the signal array, advances from a time by a duration (both in seconds), and
writes the outputs to the signal array."""


def view(values: SignalArray, index: int) -> Signal:
    return c_double.from_buffer(values, index * sizeof(c_double))


class Sum(NamedTuple):
    """A link by index: the terms, each a signal times a factor, and then the offset."""

    target: int
    terms: tuple[tuple[int, float], ...]
    offset: float | None


ChainItem = tuple[Sequence[Sum], "Component | None"]
Chainer = Callable[[SignalArray, Sequence[ChainItem], float], Callable[[], int]]
"""Makes one call that does, item by item, some sums and then a started component's step of so many
seconds. The call returns how many items it has done, and the master does the rest."""


class Component(ABC):
    """One instance of a plant model."""

    description: Description
    chainer: Chainer | None = None
    """Neighbours that have the same one step in one call."""

    @abstractmethod
    def start(self, values: SignalArray, indices: Mapping[str, int], time_s: float) -> Step:
        """Tie each port to its index, initialise, write the initial outputs, return the step."""

    @abstractmethod
    def get_state(self) -> Any:
        """The whole state as plain data, or None if the model cannot save it."""

    @abstractmethod
    def set_state(self, state: Any) -> None:
        """Return to what `get_state` gave, here or in another process. It sets no signal."""

    def close(self) -> None:  # noqa: B027
        """Release what the instance holds. It may be called twice, or before `start`."""
