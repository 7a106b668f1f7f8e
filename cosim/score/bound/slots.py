"""The slots of the bound's program, and the pieces into which a long run is cut."""

from itertools import pairwise

import numpy as np

from cosim.plain import Floats, Instants
from cosim.score.bound.program import Indices
from cosim.score.runs import Trace
from cosim.score.valuation import BUY, SELL
from cosim.time import HOUR, MINUTE, Period, to_local

_SHORTEST_SLOT = 5 * MINUTE
_MOST_SLOTS = 3100  # of one program: a month of quarter hours


class Slots:
    """Consecutive spans of whole steps.

    Attributes:
        edges: The step with which each begins, and the one after the last.
        times: The same as instants.
        hours: The length of each.
    """

    def __init__(self, period: Period, edges: Indices) -> None:
        self.period = period
        self.edges = edges
        self.times: Instants = period.start + period.step * edges
        self.hours: Floats = np.diff(self.times) / HOUR

    def __len__(self) -> int:
        return len(self.hours)

    def mean(self, steps: Floats) -> Floats:
        """Each slot's mean of a value for each step of the whole run."""
        sums = np.add.reduceat(steps[: self.edges[-1]], self.edges[:-1])
        return np.asarray(sums / np.diff(self.edges))

    def last(self, steps: Floats) -> Floats:
        """Each slot's last of a value for each step of the whole run."""
        return steps[self.edges[1:] - 1]

    def overlap_h(self, start: int | Instants, end: int | Instants) -> Floats:
        """The hours of each slot that lie between two instants."""
        inside = np.minimum(self.times[1:], end) - np.maximum(self.times[:-1], start)
        return np.asarray(np.maximum(inside, 0) / HOUR)

    def hourly(self) -> "Slots":
        """The same time in whole hours, as far as these slots end on them."""
        is_hour = np.diff(self.times[:-1] // HOUR) > 0
        return Slots(self.period, self.edges[np.concatenate([[True], is_hour, [True]])])

    def months(self) -> Indices:
        """A number for the local month in which each slot begins."""
        starts = [to_local(time, self.period.zone) for time in self.times[:-1].tolist()]
        return np.array([12 * start.year + start.month for start in starts])


def pieces_of(run: Trace) -> list[Slots]:
    """The counted time in hours, cut wherever a price changes. A long run goes month by month."""
    period = run.period
    steps = np.arange(run.first + 1, period.steps)
    times = period.start + period.step * steps
    is_hour = times // HOUR > (times - period.step) // HOUR
    prices = np.array([run[BUY], run[SELL]])
    is_change = ~np.isclose(prices[:, steps], prices[:, steps - 1], rtol=0, atol=1e-9).all(axis=0)
    is_change &= times % _SHORTEST_SLOT < period.step
    edges = np.concatenate([[run.first], steps[is_hour | is_change], [period.steps]])
    whole = Slots(period, edges)
    if len(whole) <= _MOST_SLOTS:
        return [whole]
    cuts = [0]
    for start, end in pairwise([0, *np.flatnonzero(np.diff(whole.months())) + 1, len(whole)]):
        count = -((start - end) // _MOST_SLOTS)
        cuts += [start + (end - start) * part // count for part in range(1, count + 1)]
    return [Slots(period, edges[start : end + 1]) for start, end in pairwise(cuts)]


def moving_mean(steps: Floats, count: int) -> Floats:
    """Over so many steps on either side of each step, as far as the run reaches."""
    sums = np.append(0.0, np.cumsum(steps))
    places = np.arange(len(steps))
    starts = np.maximum(places - count, 0)
    ends = np.minimum(places + count + 1, len(steps))
    return np.asarray((sums[ends] - sums[starts]) / (ends - starts))
