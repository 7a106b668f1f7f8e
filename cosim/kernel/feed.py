"""Input series: signals that are known before the run."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from cosim.kernel.ports import Port
from cosim.plain import Floats, Instants


class Feed(Protocol):
    """An input series: a dataclass of plain data that the log holds, so a replay needs no file."""

    @property
    def ports(self) -> tuple[Port, ...]: ...

    @property
    def warnings(self) -> list[str]:
        """Repairs and assumptions, for the log and the summary."""

    def sample(self, edges: Instants) -> Floats:
        """The mean of each port between consecutive `edges`: one row an interval.

        A row depends on its own two edges alone. Any time is answered: beyond the data, the
        nearest day repeats.
        """


def sample_all(feeds: Mapping[str, Feed], edges: Instants) -> Floats:
    """The samples of several feeds, side by side."""
    nothing = np.empty((len(edges) - 1, 0))
    return np.hstack([nothing, *(feed.sample(edges) for feed in feeds.values())])
