"""Rows whose time is counted from the run's start, and has no date."""

import numpy as np

from cosim.errors import InputError
from cosim.inputs.tables.cells import is_date, is_number, words
from cosim.inputs.tables.numbers import read_numbers
from cosim.inputs.tables.settings import TableKeys
from cosim.inputs.tables.table import Table
from cosim.inputs.tables.time_columns import find_time_columns
from cosim.inputs.tables.timeline import Timeline
from cosim.time import DAY, HOUR, MINUTE, SECOND, Period

_NAMES = {"time", "t", "elapsed", "in"}
_UNITS = {
    "ms": SECOND // 1000,
    **dict.fromkeys(("s", "sec", "second", "seconds"), SECOND),
    **dict.fromkeys(("min", "minutes"), MINUTE),
    **dict.fromkeys(("h", "hours"), HOUR),
    **dict.fromkeys(("d", "days"), DAY),
}
_SPREADSHEET_DAYS_FROM = 30_000  # 1982
_UNIX_SECONDS_FROM = 1e8  # 1973
_LONGEST = 1000 * 365 * DAY


def elapsed_timeline(table: Table, keys: TableKeys, period: Period) -> Timeline | None:
    """The rows' intervals from the start of a run, or None if the table has dates."""
    every = range(len(table.columns))
    if any(table.mostly(c, is_date) for c in every) or find_time_columns(table).month is not None:
        return None
    column = next((c for c in every if _is_time(table, c)), None)
    if column is None:
        return None
    unit = next((_UNITS[word] for word in words(table.headers[column]) if word in _UNITS), None)
    counts = read_numbers(table, column, keys.decimal)
    if np.nanmin(counts) >= (_UNIX_SECONDS_FROM if unit else _SPREADSHEET_DAYS_FROM):
        return None
    elapsed = counts * (unit or SECOND)
    if len(wrong := np.flatnonzero(~(np.abs(elapsed) < _LONGEST))):
        raise InputError(
            f"{table.place(int(wrong[0]), column)}: this is no time from the run's start. "
            "Mend or delete the row."
        )
    rows = np.argsort(elapsed, kind="stable")
    instants = period.start + np.round(elapsed[rows]).astype(np.int64)
    distinct, which = np.unique(instants, return_inverse=True)
    lengths = np.diff(distinct)
    usual = int(np.median(lengths)) if len(lengths) else period.end - period.start
    closing = keys.stamps == "end"
    if closing:
        starts = instants - np.append(usual, lengths)[which]
        ends = instants
    else:
        starts = instants
        ends = instants + np.append(lengths, usual)[which]
    even = bool((lengths == usual).all())
    return Timeline(rows, starts, ends, [column], period.zone, [], closing, even, undated=False)


def _is_time(table: Table, column: int) -> bool:
    heading = set(words(table.headers[column]))
    is_named = bool(heading & {"time", "elapsed", "seconds"}) or (column == 0 and "t" in heading)
    return is_named and heading <= _NAMES | _UNITS.keys() and table.mostly(column, is_number)
