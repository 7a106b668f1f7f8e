"""Which column of a table holds the values, and in which unit."""

import re
from collections.abc import Iterable
from dataclasses import replace

from cosim.errors import InputError
from cosim.inputs.tables.cells import is_number, words
from cosim.inputs.tables.numbers import units_in_cells
from cosim.inputs.tables.providers import recognise
from cosim.inputs.tables.rows import spread
from cosim.inputs.tables.table import Table
from cosim.inputs.tables.time_columns import find_time_columns
from cosim.inputs.tables.units import EXAMPLES, Quantity, Unit, find_currency, find_unit

_LABELS = {"id", "geoid", "sequence", "no", "nr", "row", "unnamed", "ean", "mpan", "cups"}
_LABELS |= {"status", "quality", "flag", "weekday", "week", "resolution"}
_UNIT_HEADINGS = {"unit", "units", "einheit", "eenheid", "unite", "unidad", "uom"}
_MOST_SERIES = 60


def choose_column(
    table: Table, wanted: str | None, quantity: Quantity, warnings: list[str]
) -> tuple[Table, int]:
    """The column of values. Where series are stacked, `wanted` may pick the rows of one."""
    times = find_time_columns(table).all
    others = [column for column in range(len(table.columns)) if column not in times]
    if wanted is not None:
        if (column := _named(table, others, wanted)) is not None:
            return table, column
        table = _rows_of_series(table, others, wanted)
    numeric = [column for column in others if table.mostly(column, is_number)]
    if not numeric:
        raise InputError(
            f"{table.place(0)}: no column beside the times holds numbers. Check the file."
        )
    numeric = [column for column in numeric if not _is_label(table, column)] or numeric
    units = {column: find_unit(table.headers[column]) for column in numeric}
    fitting = [column for column, unit in units.items() if unit and unit.quantity == quantity]
    unknown = [column for column, unit in units.items() if unit is None]
    candidates = fitting or unknown or numeric
    if len(candidates) > 1:
        raise InputError(
            f"{table.name} has several columns that may be meant. "
            f"Set 'column' to one of: {_listed(table, candidates)}.",
            key=("column",),
        )
    if fitting and unknown:
        warnings.append(
            f"{table.name}: {table.title(fitting[0])} is read, as only it has a fitting unit. "
            f"Set 'column' to read another: {_listed(table, unknown)}."
        )
    return table, candidates[0]


def _listed(table: Table, columns: Iterable[int]) -> str:
    names = [f"'{_bare(table.headers[c])}'" if table.headers[c] else str(c + 1) for c in columns]
    if len(set(names)) < len(names):
        names = [f"{column + 1} ('{table.headers[column]}')" for column in columns]
    return ", ".join(names[:30]) + (", ..." if len(names) > 30 else "")


def _bare(heading: str) -> str:
    """A heading up to its bracketed unit."""
    return re.split(r"[(\[]", heading)[0].strip() or heading


def _is_label(table: Table, column: int) -> bool:
    """Whether the numbers identify or count the rows."""
    heading = table.headers[column]
    cells = table.columns[column][:50]
    if find_unit(heading):
        return False
    counts = cells in ([str(n + first) for n in range(len(cells))] for first in (0, 1))
    return bool(set(words(heading)) & _LABELS) or (counts and column == 0)


def _named(table: Table, columns: list[int], wanted: str) -> int | None:
    def spaced(text: str) -> str:
        return f" {' '.join(words(text.lower()))} "

    alias = recognise(table).areas.get(spaced(wanted).strip())
    name = spaced(alias or wanted)
    headings = {column: table.headers[column] for column in columns}
    numbered = wanted.strip().isdecimal()
    for matches in (
        [c for c, heading in headings.items() if heading == wanted.strip()],
        [c for c, heading in headings.items() if heading and spaced(heading) == name],
        [c for c, heading in headings.items() if heading and spaced(_bare(heading)) == name],
        [c for c in columns if str(c + 1) == wanted.strip()],
        [c for c, heading in headings.items() if heading and name in spaced(heading)]
        * (not numbered),
    ):
        matches = [c for c in matches if table.mostly(c, is_number)] or matches
        if len(matches) > 1:
            raise InputError(
                f"'{wanted}' fits several columns of {table.name}. "
                f"Set 'column' to one of: {_listed(table, matches)}.",
                key=("column",),
            )
        if matches:
            return matches[0]
    return None


def _rows_of_series(table: Table, columns: list[int], wanted: str) -> Table:
    for column in columns:
        cells = table.columns[column]
        if len(set(spread(cells))) <= _MOST_SERIES and not table.mostly(column, is_number):
            names = {cell for cell in set(cells) if words(cell.lower()) == words(wanted.lower())}
            if names and words(wanted):
                return table.select([row for row, cell in enumerate(cells) if cell in names])
    numeric = [column for column in columns if table.mostly(column, is_number)]
    raise InputError(
        f"{table.name} has no column '{wanted}'. "
        f"Set 'column' to one of: {_listed(table, numeric or columns)}.",
        key=("column",),
    )


def series_names(table: Table, one: int, other: int) -> tuple[str, str] | None:
    """What tells two rows with the same time apart, if the table stacks several series."""
    pairs = [
        (cells[one].strip(), cells[other].strip())
        for column, cells in enumerate(table.columns)
        if column not in find_time_columns(table).all and not table.mostly(column, is_number)
    ]
    return min((p for p in pairs if p[0] != p[1]), key=lambda p: len(p[0]), default=None)


def choose_unit(
    table: Table, column: int, stated: str | None, quantity: Quantity, warnings: list[str]
) -> Unit:
    """The user's unit, or else the file's, or else that of its provider."""
    found = _unit_in_file(table, column, quantity)
    place = f"{table.name}, {table.title(column)}"
    if stated is not None:
        unit = find_unit(stated)
        if unit is None or unit.quantity != quantity:
            raise InputError(
                f"'{stated}' is not a unit such as {EXAMPLES[quantity]}.", key=("unit",)
            )
        if found and _contradicts(found, unit):
            warnings.append(
                f"{place} says {found.name}, but is read in {unit.name}, as 'unit' is set."
            )
        return unit
    if found and found.quantity != quantity:
        raise InputError(
            f"{place} is in {found.name}, and not in a unit such as {EXAMPLES[quantity]}. "
            "Check the file, or set 'column' or 'unit'.",
            key=("column",),
        )
    provider = recognise(table)
    if not found and quantity == "price" and provider.price_unit:
        named = find_currency(" ".join([table.headers[column], *table.notes]))
        found = find_unit(f"{named or find_currency(table.name) or ''} {provider.price_unit}")
        assert found
        warnings.append(
            f"{place} names no unit. It is read in {found.name}, as in downloads from "
            f"{provider.name}. Set 'unit' if that is wrong."
        )
    if not found:
        raise InputError(
            f"{place} names no unit. Set 'unit', for example to {EXAMPLES[quantity]}.",
            key=("unit",),
        )
    if quantity == "price" and not found.currency:
        return replace(found, currency=find_currency(" ".join(c[0] for c in table.columns)))
    return found


def _contradicts(found: Unit, stated: Unit) -> bool:
    currencies = {found.currency, stated.currency} - {None}
    return (found.factor, found.energy) != (stated.factor, stated.energy) or len(currencies) > 1


def _unit_in_file(table: Table, column: int, quantity: Quantity) -> Unit | None:
    """From the cells, the heading, a column of units or the title, which must not disagree."""
    rows = units_in_cells(table, column)
    for other, heading in enumerate(table.headers):
        if set(words(heading)) & _UNIT_HEADINGS and not table.mostly(other, is_number):
            rows |= {cell: row for row, cell in enumerate(table.columns[other])}
    unit = find_unit(table.headers[column])
    for text, row in rows.items():
        if (beside := find_unit(text)) and unit and _contradicts(unit, beside):
            raise InputError(
                f"{table.place(row, column)}: this value is in {beside.name}, and the column "
                f"in {unit.name}. Convert the column to one unit."
            )
        unit = unit or beside
    if unit:
        return unit
    titled = {u for note in table.notes if (u := find_unit(note)) and u.quantity == quantity}
    return titled.pop() if len(titled) == 1 else None
