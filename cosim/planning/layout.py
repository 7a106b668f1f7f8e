"""Where the numbers of a problem go in the solver's matrix, worked out once for each shape."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Term = tuple[int, int, int, int]
"""The numbers of some rows and variables, the lag between them, and its line of coefficients."""

# In place of a lag:
TOTAL = -1  # every slot's variable is in the first row alone
DENSE = -2  # every slot's variable is in every row

_CACHED_ENTRIES = 1_500_000  # about 20 MB


@dataclass(frozen=True)
class Layout:
    """A matrix by columns. It keeps places for zeros, which the solver drops."""

    starts: NDArray[np.int32]
    rows: NDArray[np.int32]
    sources: NDArray[np.intp]  # of each entry, in the lines of coefficients
    continuous: NDArray[np.int32]  # a zero for each column


def lay_out(terms: tuple[Term, ...], per_slot: int, slots: int) -> Layout:
    """A term's coefficients are one line of `slots` numbers, or if DENSE, a line for each row."""
    slot = np.arange(slots)
    rows, columns, sources = ([slot[:0]] for _ in range(3))
    for row_number, variables, lag, line in terms:
        if lag == TOTAL:
            row = np.zeros_like(slot)
            column = slot
        elif lag == DENSE:
            row = slot.repeat(slots)
            column = np.tile(slot, slots)
        else:
            row = slot
            column = (slot - lag) % slots
        rows.append(row_number * slots + row)
        columns.append(variables * slots + column)
        sources.append(line * slots + np.arange(len(row)))
    column = np.concatenate(columns)
    order = column.argsort(kind="stable")
    starts = np.append(0, np.bincount(column, minlength=per_slot * slots).cumsum())
    return Layout(
        starts.astype(np.int32),
        np.concatenate(rows)[order].astype(np.int32),
        np.concatenate(sources)[order],
        np.zeros(per_slot * slots, np.int32),
    )


class Layouts:
    """The layouts of recent problems, which come in few shapes."""

    def __init__(self, slots: int) -> None:
        self._slots = slots
        self._known: dict[tuple[tuple[Term, ...], int], Layout] = {}

    def of(self, terms: tuple[Term, ...], per_slot: int) -> Layout:
        """The layout of these terms, with `per_slot` variables in each slot."""
        if (layout := self._known.get((terms, per_slot))) is None:
            if sum(len(known.rows) for known in self._known.values()) > _CACHED_ENTRIES:
                self._known.clear()
            layout = self._known[terms, per_slot] = lay_out(terms, per_slot, self._slots)
        return layout
