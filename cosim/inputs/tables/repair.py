"""Impossible values and gaps: the short ones are filled and reported, the long ones refused."""

import re

import numpy as np

from cosim.errors import InputError
from cosim.inputs.tables.column import Column
from cosim.inputs.tables.steps import Steps
from cosim.time import HOUR, MINUTE, Period

# As multiples of the size that 95 % of the values stay under. Australian spot prices have
# reached about 100 times theirs.
_CODE_FROM = 5
_SUSPECT_FROM = 100
_IMPOSSIBLE_FROM = 1000
_CODE = re.compile(r"-9{3,}(\.9+|\.0)|9{4,}(\.9+|\.0)")
_LARGEST = 1e15
_MOST_LISTED = 5


def without_impossible(column: Column, plausible: float = 0.0) -> Column:
    """Take out codes such as -9999, and values far beyond all others and beyond `plausible`."""
    column = column.without(np.abs(column.values) > _LARGEST, "is impossibly large")
    sizes = np.abs(np.nan_to_num(column.values))
    if not sizes.any():
        return column
    coded = np.zeros(len(sizes), bool)
    for value in np.unique(column.values[sizes >= 999]):
        if _CODE.fullmatch(str(value)):
            coded |= column.values == value
    ordinary = sizes[~coded & (sizes > 0)]
    usual = np.percentile(ordinary, 95, method="lower") if len(ordinary) else np.inf
    coded &= sizes > _CODE_FROM * usual
    column = column.without(coded, "is a code for no value")
    impossible = ~coded & (sizes > max(_IMPOSSIBLE_FROM * usual, plausible))
    if (suspect := ~coded & ~impossible & (sizes > max(_SUSPECT_FROM * usual, plausible))).any():
        first = int(suspect.argmax())
        column.warnings.append(
            f"{column.place(first)}: '{column.cell(first)}' is over {_SUSPECT_FROM} times the "
            f"usual size{column.others(suspect)}. It is kept: delete it if it is wrong."
        )
    return column.without(impossible, f"is over {_IMPOSSIBLE_FROM} times the usual size")


def trimmed(column: Column, max_gap: int) -> Column:
    """Leave out a long stretch with no values at either end, as in a year that is not over."""
    known = np.flatnonzero(~np.isnan(column.values))
    if not len(known):
        raise InputError(f"{column.place(0)}: no usable value is left. Check the file.")
    first, last = int(known[0]), int(known[-1])
    if column.starts[first] - column.starts[0] <= max_gap:
        first = 0
    if column.ends[-1] - column.ends[last] <= max_gap:
        last = len(column.values) - 1
    if first:
        column.warnings.append(
            f"{column.place(0)}: the first {first} row(s) have no value, so the data starts at "
            f"{column.clock(column.starts[first])}."
        )
    if after := len(column.values) - 1 - last:
        column.warnings.append(
            f"{column.place(last + 1)}: the last {after} row(s) have no value, so the data ends "
            f"at {column.clock(column.ends[last])}."
        )
    return column.select(slice(first, last + 1))


def unbroken(column: Column, max_gap: int, period: Period | None) -> Column:
    """The stretch with no long gap that a run needs; with no run, the whole must be one."""
    known = np.flatnonzero(~np.isnan(column.values))
    opens = column.ends[known[:-1]]
    closes = column.starts[known[1:]]
    first, last = 0, len(column.values)
    for gap in np.flatnonzero(closes - opens > max_gap):
        text = _gap(column, int(known[gap]), int(known[gap + 1]))
        if period is None or (closes[gap] > period.start and opens[gap] < period.end):
            raise InputError(
                f"{text}, and at most {_span(max_gap)} is filled. Add the values, run "
                "other days, or raise 'max_gap'."
            )
        if closes[gap] <= period.start:
            first = int(known[gap + 1])
            earlier = text
        else:
            last = int(known[gap]) + 1
            column.warnings.append(f"{text}. The run ends before that; later rows are not used.")
            break
    if first:
        column.warnings.append(f"{earlier}. The run starts after that; earlier rows are not used.")
    return column.select(slice(first, last))


def filled(column: Column) -> Steps:
    """Each gap takes the straight line between the values on either side."""
    known = np.flatnonzero(~np.isnan(column.values))
    starts = column.starts[known]
    ends = column.ends[known]
    values = column.values[known]
    gaps = np.flatnonzero(starts[1:] > ends[:-1])
    for gap in gaps[:_MOST_LISTED]:
        text = _gap(column, int(known[gap]), int(known[gap + 1]))
        column.warnings.append(f"{text}. Filled from the values on either side.")
    if len(rest := gaps[_MOST_LISTED:]):
        column.warnings.append(
            f"{column.table.name}: filled {len(rest)} more gap(s), "
            f"{_span(int((starts[rest + 1] - ends[rest]).sum()))} in all, the last before line "
            f"{column.table.lines[column.rows[known[rest[-1] + 1]]]}."
        )
    outside = np.ones(len(column.values), bool)
    outside[known[0] : known[-1] + 1] = False
    if outside.any():
        column.warnings.append(
            f"{column.place(int(outside.argmax()))}: no value{column.others(outside)}. "
            "Filled with the nearest one."
        )
    edges = np.union1d(column.starts, column.ends)
    middles = (edges[:-1] - edges[0]) + np.diff(edges) / 2
    given = np.searchsorted(edges, starts)
    result = np.interp(middles, middles[given], values)
    result[given] = values
    return Steps(edges, result)


def _gap(column: Column, before: int, after: int) -> str:
    start, end = int(column.ends[before]), int(column.starts[after])
    cell = column.cell(before + 1) if after > before + 1 else ""
    shown = f" (the cell holds '{cell}')" if cell else ""
    return (
        f"{column.place(before + 1)}: no value for {_span(end - start)} from "
        f"{column.clock(start)}{shown}"
    )


def _span(duration: int) -> str:
    return f"{duration / HOUR:.4g} h" if duration >= HOUR else f"{duration / MINUTE:.4g} min"
