"""Where the numbers of a problem go in the solver's matrix, worked out once for each shape."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Term = tuple[int, int, int, int]
"""A block of rows, a block of variables, the lag between them, and the line of its coefficients."""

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


def lay_out(terms: tuple[Term, ...], blocks: int, slots: int) -> Layout:
    """A term's coefficients are one line of `slots` numbers, or if DENSE, a line for each row."""
    slot = np.arange(slots)
    rows, columns, sources = [slot[:0]], [slot[:0]], [slot[:0]]
    for block, variables, lag, line in terms:
        row, column = slot, (slot - lag) % slots
        if lag == TOTAL:
            row, column = 0 * slot, slot
        elif lag == DENSE:
            row, column = slot.repeat(slots), np.tile(slot, slots)
        rows.append(block * slots + row)
        columns.append(variables * slots + column)
        sources.append(line * slots + np.arange(len(row)))
    column = np.concatenate(columns)
    order = column.argsort(kind="stable")
    starts = np.append(0, np.bincount(column, minlength=blocks * slots).cumsum())
    return Layout(
        starts.astype(np.int32),
        np.concatenate(rows)[order].astype(np.int32),
        np.concatenate(sources)[order],
        np.zeros(blocks * slots, np.int32),
    )


class Layouts:
    """Those of recent problems, which come in few shapes."""

    def __init__(self, slots: int) -> None:
        self._slots = slots
        self._known: dict[tuple[tuple[Term, ...], int], Layout] = {}

    def of(self, terms: tuple[Term, ...], blocks: int) -> Layout:
        if (layout := self._known.get((terms, blocks))) is None:
            if sum(len(known.rows) for known in self._known.values()) > _CACHED_ENTRIES:
                self._known.clear()
            layout = self._known[terms, blocks] = lay_out(terms, blocks, self._slots)
        return layout
