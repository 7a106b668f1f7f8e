"""How long each row lasts, where only one time is given."""

import numpy as np

from cosim.plain import Instants
from cosim.time import DAY, HOUR

_LEAST_EVEN_SHARE = 0.6
_LEAST_EVEN_ROWS = 8


def durations(instants: Instants) -> tuple[Instants, bool]:
    """The time for which each of the distinct, rising instants holds, and whether they are even.

    In an even series a row lasts no longer than its neighbours do, so that missing rows leave a
    gap; the spacing may change part-way. In an uneven one each row holds until the next.
    """
    steps = np.diff(instants)
    if not len(steps):
        return np.array([DAY]), False
    settled = _in_runs_of_three(steps)
    enough = max(_LEAST_EVEN_ROWS, _LEAST_EVEN_SHARE * len(steps))
    if (steps == steps[0]).all():
        return np.append(steps, steps[0]), bool(steps[0] <= DAY)
    if settled.sum() < enough or np.median(steps) > DAY:
        return np.append(steps, int(np.median(steps))), False
    known = np.flatnonzero(settled)
    following = np.searchsorted(known, np.arange(len(steps)))
    before = steps[known[np.maximum(following - 1, 0)]]
    after = steps[known[np.minimum(following, len(known) - 1)]]
    usual = np.maximum(before, after)
    slack = np.where(usual >= DAY, HOUR, usual // 2)  # a long day, or a logger's jitter
    return np.append(np.where(steps > usual + slack, before, steps), steps[known[-1]]), True


def _in_runs_of_three(steps: Instants) -> np.ndarray:
    firsts = np.flatnonzero(np.diff(steps, prepend=-1))
    lengths = np.diff(firsts, append=len(steps))
    return np.repeat(lengths >= 3, lengths)
