"""The unit of any physical quantity in a heading, spelt as connections convert it."""

import re
import unicodedata

from cosim.errors import InputError
from cosim.inputs.tables.numbers import units_in_cells
from cosim.inputs.tables.table import Table
from cosim.inputs.tables.units import find_unit
from cosim.kernel.ports import unit_of
from cosim.units import define

_BRACKETS = re.compile(r"\s*[(\[]((?!\d+[)\]])[^\[\]]+)[)\]]$")  # u[1] is an array's element
_SPELLINGS = {
    **dict.fromkeys(("c", "°c", "oc", "degc", "celsius", "°celsius", "degreesc"), "degC"),
    **dict.fromkeys(("f", "°f", "degf", "fahrenheit", "degreesf"), "degF"),
    **dict.fromkeys(("k", "kelvin"), "K"),
    **dict.fromkeys(("%", "pct", "percent"), "%"),
    **{unit.lower(): unit for unit in ("W", "kW", "Wh", "kWh", "W/m2", "m3/h", "m/s", "min")},
    "-": "1",
}


def spelt_unit(text: str) -> str | None:
    """'°C' as degC, or 'm³/h' as m3/h. None for what is no unit."""
    text = unicodedata.normalize("NFKC", text).strip()
    if known := _SPELLINGS.get(text.replace(" ", "").lower()):
        return known
    try:
        define(text)
    except InputError:
        return None
    return text


def without_unit(heading: str) -> str:
    """A heading less the brackets at its end."""
    return _BRACKETS.sub("", heading)


def heading_unit(heading: str) -> str:
    """The unit in a heading's brackets, or else in its ending. Empty if it names none."""
    brackets = _BRACKETS.search(heading)
    bracketed = (brackets and spelt_unit(brackets[1])) or ""
    if bracketed not in ("", "1"):  # a dash may only fill a row of units
        return bracketed
    name = unicodedata.normalize("NFKC", without_unit(heading)).lower()
    name = re.sub(r"[ _]+|(?=[°%])", "_", name)
    if (unit := unit_of(name.replace("/", "_"))) != "1":
        return unit
    if "_" in name and (ending := name.rpartition("_")[2]) in _SPELLINGS:
        return _SPELLINGS[ending]
    metered = find_unit(heading)
    if metered and metered.quantity == "load":
        return metered.name if metered.energy else metered.name.removesuffix("h")  # of kWh/h
    return bracketed


def column_unit(table: Table, column: int) -> str:
    """The unit in a column's heading, or else beside its numbers. They must not disagree."""
    unit = heading_unit(table.headers[column])
    for text, row in units_in_cells(table, column).items():
        metered = find_unit(text)
        beside = metered.name if metered and metered.quantity == "load" else spelt_unit(text)
        if beside and unit and beside != unit:
            raise InputError(
                f"{table.place(row, column)}: this value is in {beside}, and the column in "
                f"{unit}. Convert the column to one unit."
            )
        unit = unit or beside or ""
    return unit
