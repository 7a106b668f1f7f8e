"""The lines of a file in a known weather format, freed of what re-saving did to them."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cosim.errors import InputError
from cosim.plain import Floats, Instants
from cosim.time import DAY, HOUR, MINUTE

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
# For each decimal mark, in cells between semicolons: its sure sign, and digits grouped by another.
_GROUPED = [
    (
        re.compile(rf"\d[{decimal}](\d\d?|\d{{4,}});"),
        re.compile(rf"(?<=;)[1-9]\d{{0,2}}([{group} ]\d{{3}})+(?=([{decimal}]\d+)?;)"),
    )
    for decimal, group in (".,", ",.")
]


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[str]

    @property
    def text(self) -> str:
        return ",".join(self.cells)


def split_lines(text: str, separator: str | None = None) -> list[Line]:
    """The lines that are not empty, as trimmed cells with decimal points. " " splits at blanks."""
    raw = text.replace("\xa0", " ").replace("−", "-").split("\n")
    if separator is None:
        sample = "".join(raw[len(raw) // 2 :][:50])
        separator = max(";\t|,", key=lambda mark: sample.count(mark) * (1 if mark == "," else 2))
    lines = []
    for number, line in enumerate(raw, start=1):
        cells = [cell.strip() for cell in _split(line, separator)]
        if separator != "," or '"' in line:
            cells = [cell.replace(",", ".") for cell in _without_thousands(cells)]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            lines.append(Line(number, cells))
    return lines


def _without_thousands(cells: list[str]) -> list[str]:
    """1,013 is a thousand and more beside 12.5, and so is 1.013 beside 12,5."""
    row = f";{';'.join(cells)};"
    if row.count(";") > len(cells) + 1:  # a cell of text
        return cells
    for decimal, grouped in _GROUPED:
        if decimal.search(row) and grouped.search(row):
            return grouped.sub(lambda m: re.sub(r"\D", "", m[0]), row).split(";")[1:-1]
    return cells


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    if '"' not in line:
        return line.split(separator)
    return [cell.replace('"', "") for cell in next(csv.reader([line], delimiter=separator))]


def find_line(name: str, lines: list[Line], wanted: Callable[[Line], object], what: str) -> int:
    for index, line in enumerate(lines):
        if wanted(line):
            return index
    raise InputError(f"{name}: {what} is missing. Download the file again.")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def data_rows(name: str, lines: Iterable[Line]) -> list[Line]:
    """The lines that start with a figure, as opposed to titles, comments and legends."""
    rows = [line for line in lines if line.cells[0].lstrip("+-")[:1].isdigit()]
    if not rows:
        raise InputError(f"{name}: it has a header but no rows of weather. Download it again.")
    return rows


def line_numbers(rows: list[Line]) -> Instants:
    return np.array([row.number for row in rows], dtype=np.int64)


def fit(row: Line, width: int) -> list[str]:
    return (row.cells + [""] * width)[:width]


def numbers(cells: ArrayLike | Sequence[str]) -> Floats:
    """NaN for what is not a number."""
    return np.array(pd.to_numeric(pd.Series(np.asarray(cells)), errors="coerce"), dtype=np.float64)


def column_of(rows: list[Line], index: int) -> Floats:
    return numbers([row.cells[index] if index < len(row.cells) else "" for row in rows])


def check_width(name: str, rows: list[Line], width: int) -> None:
    """A cell too many moves the others into the wrong columns."""
    for row in rows:
        if len(row.cells) > width:
            raise InputError(
                f"{name}:{row.number}: this row has {len(row.cells)} cells, but the format has "
                f"{width}. Look for a decimal comma or a stray separator."
            )


def clock_times(name: str, rows: list[Line], fields: Sequence[Floats]) -> Instants:
    """µs on the file's clock from year, month, day, hour and minute."""
    table = np.column_stack(fields)
    inside = (table >= [1800, 1, 1, 0, 0]) & (table <= [2200, 12, 31, 24, 60])
    valid = np.asarray(inside.all(axis=1))
    year, month, day, hour, minute = np.where(valid[:, None], table, 1).astype(np.int64).T
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + day - 1
    valid &= days.astype("datetime64[M]") == months
    if not valid.all():
        row = rows[int(valid.argmin())]
        raise InputError(
            f"{name}:{row.number}: '{', '.join(row.cells[:5])[:60]}' does not hold a valid date "
            "and time. Correct the row, or delete it."
        )
    return np.asarray(days.astype(np.int64) * DAY + hour * HOUR + minute * MINUTE)


def fields_of(rows: list[Line], pattern: str, cells: slice) -> list[Floats]:
    """The numbers that a pattern's groups match in each row; NaN where it does not match."""
    compiled = re.compile(pattern)
    matches = (compiled.match(" ".join(row.cells[cells])) for row in rows)
    table = [match.groups() if match else ("nan",) * compiled.groups for match in matches]
    return list(np.array(table, dtype=np.float64).T)
