"""The solver's last basis, carried to a problem that has gained or lost some parts."""

from dataclasses import dataclass

import highspy
import numpy as np

from cosim.plain import Instants

Parts = dict[str, tuple[int, int, int, int]]
"""For each named part of a problem, in order: its first blocks of variables and of rows, and the
ones that follow its last."""

_STATUSES = np.array([highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic], object)


@dataclass(frozen=True)
class Basis:
    """Plain data, so that a checkpoint can hold it."""

    parts: Parts
    slots: int
    basic: Instants  # the numbers of the basic columns, and for each basic row -1 less its number

    def fitted_to(self, parts: Parts) -> highspy.HighsBasis:
        """A part that is new, or has changed its size, starts with its variables at a bound."""
        (columns, rows), slots = _size(self.parts), self.slots
        is_basic = np.zeros((columns + rows, slots), np.intp)
        is_basic.put(self.basic, 1)
        # Counted from the end, the rows have come out in reverse.
        before = is_basic[:columns], is_basic[: columns - 1 : -1, ::-1]
        columns, rows = _size(parts)
        after = np.zeros((columns, slots), np.intp), np.ones((rows, slots), np.intp)
        for name in parts.keys() & self.parts.keys():
            for side in (0, 1):
                (first, end), (old, old_end) = parts[name][side::2], self.parts[name][side::2]
                if 0 < end - first == old_end - old:
                    after[side][first:end] = before[side][old:old_end]
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = (_STATUSES.take(s.ravel()).tolist() for s in after)
        basis.alien = True  # HiGHS then completes it or thins it out
        return basis


def _size(parts: Parts) -> tuple[int, int]:
    """The blocks of variables and of rows."""
    return next(reversed(parts.values()))[2:]
