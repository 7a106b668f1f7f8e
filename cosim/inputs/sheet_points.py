"""Heat pumps' data-sheet points, from a table with one point a row."""

import math
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cosim.errors import InputError
from cosim.house.datasheets import SheetPoint
from cosim.inputs.tables.cells import is_number, words
from cosim.inputs.tables.numbers import read_numbers, units_in_cells
from cosim.inputs.tables.table import Table, read_table
from cosim.plain import Floats

# The words that mark each column, the surest first. A column goes to the first that claims it.
_HEADINGS = {
    "cop": ("cop", "copd"),
    "sink": ("sink", "supply", "leaving", "lwt", "flow", "water", "indoor", "room"),
    "source": ("source", "brine", "ground", "outdoor", "outside", "ambient", "amb", "air"),
    "power": ("el", "pel", "electric", "electrical", "electricity", "input"),
    "heat": ("heat", "heating", "th", "pth", "pdh", "thermal", "capacity", "output"),
}
# Words of the columns that would otherwise pass for those: 'SPL indoor', 'Water flow m³/h'.
_OTHER_QUANTITIES = {
    *("spl", "sound", "noise", "dba", "humidity", "rh", "pressure", "bar", "pa", "kpa"),
    *("rate", "volume", "m3", "m3h", "l", "gpm", "cfm", "kg", "return", "cooling", "backup"),
}
_LAYOUT = "Head the columns source_c, sink_c, heat_kw, and cop or electric_kw."
# The factor and offset that turn each unit into °C or kW.
_TEMPERATURES = {"c": (1.0, 0.0), "f": (5 / 9, -160 / 9), "k": (1.0, -273.15)}
_POWERS = {"kw": (1.0, 0.0), "w": (1e-3, 0.0), "btu": (2.9307e-4, 0.0), "kbtu": (0.29307, 0.0)}


@dataclass
class Unit:
    """One heat pump and its points."""

    name: str
    refrigerant: str  # empty if the file does not say
    brine: bool  # whether the source's heading says so
    headings: dict[str, str]  # the column that each quantity was read from
    points: list[SheetPoint] = field(default_factory=list)

    @property
    def source(self) -> str:
        """Brine units are certified with the source at 0 °C throughout."""
        on_brine = self.brine or all(point.source_c == 0.0 for point in self.points)
        return "ground" if on_brine else "air"


def read_units(path: str | Path) -> list[Unit]:
    """The units in a file, told apart by its manufacturer and model columns if it has them."""
    table = _read(path)
    columns = _find_columns(table)
    source_c, sink_c = (_quantity(table, columns[q], _TEMPERATURES) for q in ("source", "sink"))
    heat_kw = _quantity(table, columns["heat"], _POWERS)
    cop = _cops(table, columns, heat_kw)
    makers = _texts(table, "manufacturer", "maker")
    models = _texts(table, "model", "unit", "name")
    refrigerants = _texts(table, "refrigerant")
    brine = bool({"brine", "ground"} & set(words(table.headers[columns["source"]])))
    headings = {quantity: table.title(columns[quantity]) for quantity in ("source", "sink", "heat")}
    units: dict[str, Unit] = {}
    for row, values in enumerate(np.column_stack([source_c, sink_c, heat_kw, cop]).tolist()):
        point = SheetPoint(*values)
        _check(point, table, row, columns)
        name = f"{makers[row]} {models[row]}".strip() or table.name
        unit = units.setdefault(name.casefold(), Unit(name, "", brine, headings))
        unit.refrigerant = unit.refrigerant or refrigerants[row]
        unit.points.append(point)
    return list(units.values())


def _read(path: str | Path) -> Table:
    try:
        return read_table(path)
    except InputError as error:
        if "no rows of data" not in str(error):
            raise
        raise InputError(f"{Path(path).name} has no rows of numbers. {_LAYOUT}") from None


def _find_columns(table: Table) -> dict[str, int]:
    free = {i: words(h) for i, h in enumerate(table.headers) if table.mostly(i, is_number)}
    free = {i: heading for i, heading in free.items() if _OTHER_QUANTITIES.isdisjoint(heading)}
    found: dict[str, int] = {}
    for quantity, marks in [*_HEADINGS.items(), ("power", ("power",))]:
        matches = ([i for i, heading in free.items() if mark in heading] for mark in marks)
        columns = [] if quantity in found else next(filter(None, matches), [])
        if len(columns) > 1:
            titles = " and ".join(table.title(column) for column in columns)
            raise InputError(f"{table.name}: {titles} could each be the {quantity}. Keep one.")
        if columns:
            found[quantity] = columns[0]
            del free[columns[0]]
    for needed in (["source"], ["sink"], ["heat"], ["cop", "power"]):
        if not found.keys() & needed:
            missing = " or ".join(needed)
            raise InputError(f"{table.name} has no column of numbers for the {missing}. {_LAYOUT}")
    return found


def _numbers(table: Table, column: int) -> Floats:
    try:
        return read_numbers(table, column)
    except InputError as error:  # its remedy names a scenario key, and there is no scenario here
        doubt = str(error).partition(" Set ")[0]
        raise InputError(f"{doubt} Write it with no mark between the thousands.") from None


def _quantity(table: Table, column: int, units: dict[str, tuple[float, float]]) -> Floats:
    """A column in the first of `units`, which also holds where the file states none."""
    stated = {word for word in words(table.headers[column]) if word in units}
    for text, row in units_in_cells(table, column).items():
        known = units.keys() & words(text)
        if not known and words(text):
            raise InputError(f"{table.place(row, column)}: '{text}' is not a unit for this column.")
        stated |= known
    if len(stated) > 1:
        raise InputError(f"{table.name}: {table.title(column)} mixes units. Keep to one.")
    factor, offset = units[next(iter(stated or units))]
    values = _numbers(table, column) * factor + offset
    if not stated and np.any(values > 500.0):
        place = table.place(int(np.argmax(values > 500.0)), column)
        raise InputError(f"{place}: this is too large for kW or °C. Put its unit in the heading.")
    return values


def _cops(table: Table, columns: dict[str, int], heat_kw: Floats) -> Floats:
    """The stated COP, or else heat over power. Where there are both, they must agree."""
    stated = implied = np.full(len(heat_kw), np.nan)
    if "cop" in columns:
        stated = _numbers(table, columns["cop"])
    if "power" in columns:
        power_kw = _quantity(table, columns["power"], _POWERS)
        implied = heat_kw / np.where(power_kw > 0.0, power_kw, np.nan)
    for row in np.flatnonzero(np.abs(implied - stated) > 0.15 * np.abs(stated)).tolist():
        raise InputError(
            f"{table.place(row)}: the COP is {stated[row]:g}, but heat over power is "
            f"{implied[row]:.3g}. Correct the row, or remove one of the two columns."
        )
    return np.where(np.isnan(stated), implied, stated)


def _texts(table: Table, *marks: str) -> list[str]:
    """The column that is headed by one of these words. An empty cell repeats the one above."""
    headings = [words(header)[:1] for header in table.headers]
    column = next((headings.index([mark]) for mark in marks if [mark] in headings), None)
    texts = [""]
    for cell in [""] * len(table.lines) if column is None else table.columns[column]:
        letters = unicodedata.normalize("NFKC", cell)
        text = "".join(letter if letter.isprintable() else " " for letter in letters)
        texts.append(" ".join(text.split()) or texts[-1])
    return texts[1:]


def _check(point: SheetPoint, table: Table, row: int, columns: dict[str, int]) -> None:
    lift_k = max(point.supply_c - point.source_c, 1.0)
    carnot = (point.supply_c + 273.15) / lift_k
    for quantity, value, lowest, highest, expected in (
        ("source", point.source_c, -40.0, 45.0, "a source from -40 to 45 °C"),
        ("sink", point.supply_c, 15.0, 80.0, "a sink from 15 to 80 °C: only heating is fitted"),
        ("heat", point.heat_kw, 0.01, 1e5, "a heat output above zero"),
        ("cop", point.cop, 0.5, carnot, f"a COP from 0.5 to Carnot's limit of {carnot:.1f}"),
    ):
        if not lowest <= value <= highest:
            column = columns[quantity if quantity in columns else "power"]
            found = "no usable number" if math.isnan(value) else f"{value:g}"
            raise InputError(
                f"{table.place(row, column)}: found {found}, and expected {expected}. "
                "Correct the row or delete it."
            )
