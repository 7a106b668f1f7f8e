"""Values that hold from one instant to the next, and their exact means."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from cosim.plain import Floats, Instants
from cosim.time import DAY


class Stepwise(Protocol):
    def breaks(self, start: int, end: int) -> Instants:
        """At least every instant between `start` and `end` at which the value changes."""

    def at(self, instants: Instants) -> Floats:
        """The value that holds from each instant on."""


def means(source: Stepwise, edges: Instants) -> Floats:
    """The mean between consecutive edges. A value that holds throughout comes back exactly."""
    if len(edges) < 2:
        return np.empty(0)
    start, end = int(edges[0]), int(edges[-1])
    breaks = source.breaks(start, end)
    breaks = breaks[(breaks > start) & (breaks < end)]
    if len(breaks):
        # Only true changes split a row, so that its rounding is the same in every call.
        breaks = breaks[source.at(breaks) != source.at(breaks - 1)]
    cuts = np.union1d(edges, breaks)
    values = source.at(cuts[:-1])
    if len(cuts) == len(edges):
        return values
    firsts = np.searchsorted(cuts, edges)
    opening = values[firsts[:-1]]
    excess = (values - np.repeat(opening, np.diff(firsts))) * np.diff(cuts)
    result: Floats = opening + np.add.reduceat(excess, firsts[:-1]) / np.diff(edges)
    return result


@dataclass(frozen=True)
class Steps:
    """`values[i]` holds from `edges[i]` to `edges[i + 1]`. Beyond them the nearest day repeats."""

    edges: Instants
    values: Floats

    @property
    def start(self) -> int:
        return int(self.edges[0])

    @property
    def end(self) -> int:
        return int(self.edges[-1])

    def breaks(self, start: int, end: int) -> Instants:
        parts = [self._between(start, end)]
        if start < self.start:
            parts.append(self._repeats(self.start, start, min(end, self.start)))
        if end > self.end:
            parts.append(self._repeats(self.end - self._cycle, max(start, self.end), end))
        return np.concatenate(parts)

    def at(self, instants: Instants) -> Floats:
        early = self.start + (instants - self.start) % self._cycle
        late = self.end - self._cycle + (instants - self.end) % self._cycle
        inside = np.where(instants < self.start, early, instants)
        inside = np.where(instants >= self.end, late, inside)
        return self.values[np.searchsorted(self.edges, inside, side="right") - 1]

    @property
    def _cycle(self) -> int:
        return min(DAY, self.end - self.start)

    def _between(self, start: int, end: int) -> Instants:
        first, last = np.searchsorted(self.edges, [start, end + 1])
        return self.edges[first:last]

    def _repeats(self, origin: int, start: int, end: int) -> Instants:
        """The edges of the cycle that begins at `origin`, repeated from `start` to `end`."""
        pattern = np.append(self._between(origin, origin + self._cycle), origin)
        turns = np.arange((start - origin) // self._cycle, (end - origin) // self._cycle + 1)
        edges: Instants = np.add.outer(turns * self._cycle, pattern).ravel()
        return edges


def line_means(times: Instants, values: Floats, edges: Instants) -> Floats:
    """The mean between consecutive edges of straight lines through points, level beyond them."""
    cuts = np.union1d(edges, times[(times > edges[0]) & (times < edges[-1])]) - edges[0]
    lengths = np.diff(cuts)
    middles = np.interp(cuts[:-1] + lengths / 2, times - edges[0], values)
    firsts = np.searchsorted(cuts, edges[:-1] - edges[0])
    result: Floats = np.add.reduceat(middles * lengths, firsts) / np.diff(edges)
    return result
