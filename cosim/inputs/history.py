"""Signals of an earlier run, for an agent to learn from."""

from dataclasses import dataclass, field

import numpy as np

from cosim.kernel.ports import Port
from cosim.plain import Floats, Instants
from cosim.settings import Settings, setting

HISTORY = ".learn_from"
"""The ending of the name of an agent's `History`: `context.feed(context.name + HISTORY)`."""


class EarlierLog(Settings):
    """The type of an agent's parameter `learn_from`. The agent then gets that run as a `History`.

    Attributes:
        file: The earlier run's result folder, or its `run.h5`.
    """

    file: str = setting(..., "Result folder, or its run.h5, of the earlier run to learn from")


@dataclass(frozen=True)
class History:
    """The weather of an earlier run, and what its building was given and did.

    It is a feed with no signals, so that the new run's log holds it. Plug-ins may rely on these
    members only.

    Attributes:
        slot_h: The length of each row, which is about an hour.
        columns: One value a row, by `weather.NAME`, `building.NAME` and `heat_pump.NAME`.
    """

    slot_h: float
    columns: dict[str, Floats]
    warnings: list[str] = field(default_factory=list)

    @property
    def ports(self) -> tuple[Port, ...]:
        """No signals."""
        return ()

    def sample(self, edges: Instants) -> Floats:
        """Sample no signals, since it has none.

        Args:
            edges: The instants between some intervals.

        Returns:
            One row, with no columns, for each interval.
        """
        return np.empty((len(edges) - 1, 0))
