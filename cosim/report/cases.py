"""The table that a sweep or a sizing leaves, read back."""

import csv
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim.analysis.economics import BEYOND_LIFE
from cosim.analysis.keys import is_reserved
from cosim.errors import InputError
from cosim.inputs.notes import split_notes
from cosim.kernel.ports import unit_of
from cosim.report.page import Cell, Table
from cosim.report.wording import counted, length_text, shown, titled

Row = dict[str, str]

_FORMAT = 1
_MOST_ROWS = 500
_YEAR_H = 8759
_LIVES_UNKNOWN = "This table does not tell whether a payback comes within the equipment's life."
_TOTAL_UNITS = ("kWh", "kg", "l", "m3", "h")


@dataclass(frozen=True)
class Cases:
    """A study's description and the rows of its results.csv, as text."""

    about: dict[str, Any]  # sweep.json or size.json
    rows: list[Row]

    @property
    def complete(self) -> list[Row]:
        """The rows of the cases that ran to their end."""
        return [row for row in self.rows if row["status"] == "complete"]

    @property
    def currency(self) -> str:
        """The one that all cases share, or else empty."""
        found = {row["currency"] for row in self.rows if row.get("currency")}
        return found.pop() if len(found) == 1 else ""

    def having(self, keys: Sequence[str]) -> list[str]:
        """Those of the keys for which some case has a number."""
        return [k for k in dict.fromkeys(keys) if any(value(r, k) is not None for r in self.rows)]

    def plug_in_keys(self) -> list[str]:
        """The results that end in a unit of energy, mass, volume or time, and are not bundled."""
        columns = self.rows[0] if self.rows else ()
        results = [key for key in columns if key not in self.about["columns"]]
        return [key for key in results if unit_of(key) in _TOTAL_UNITS and not is_reserved(key)]

    def subtitle(self, noun: str) -> str:
        """The count of cases, each called a `noun`, with their base and length."""
        base = self.about["base"]
        name = base if isinstance(base, str) else base.get("extends")
        parts = [counted(len(self.rows), noun) + (f" of {name}" if name else "")]
        if len(lengths := self._hours()) == 1:
            parts.append(f"{length_text(round(lengths.pop() * 3600e6))} counted in each")
        return " · ".join([*parts, *self.about["set"]])

    def warnings(self) -> list[str]:
        """About the study, and then each distinct one of its runs."""
        found = []
        if self.about["status"] != "complete":
            found.append("The study is incomplete. Repeat its command to go on.")
        if failed := [row for row in self.rows if row["status"] == "failed"]:
            first = failed[0]
            found.append(f"{len(failed):,} failed. Number {first['number']}: {first.get('error')}")
        found += self.about.get("warnings", [])
        if self.rows and "saving_per_year" in self.rows[0] and "payback_remark" not in self.rows[0]:
            found += [_LIVES_UNKNOWN] if self.having(["payback_years"]) else []
        if self.having(["capital_cost"]) and min(self._hours(), default=_YEAR_H) < _YEAR_H:
            found.append(
                "The runs are shorter than a year. Paybacks and life-cycle costs scale them up, "
                "and hold only for that season."
            )
            if any(value(row, "battery_cycles") for row in self.rows):
                found[-1] += " The charge that a battery starts with counts as a saving."
        if len({row["currency"] for row in self.rows if row.get("currency")}) > 1:
            found.append("The cases are in different currencies.")
        if count := sum(bool(value(row, "mpc_fallbacks")) for row in self.rows):
            found.append(f"In {counted(count, 'run')}, the MPC fell back on the rules.")
        stated = (text for row in self.rows for text in row.get("warnings", "").split(" | "))
        warnings, notes = split_notes(text for text in dict.fromkeys(stated) if text)
        return found + (warnings + notes)[:100]

    def table(self, name: str, title: str, rows: list[Row], keys: list[str], folded: bool) -> Table:
        """A table of the varied columns and the results `keys`, for these rows."""
        columns = self.about["columns"]
        currency = self.currency
        head = ["No.", *map(short, columns), *(titled(key, currency) for key in keys)]
        cells = [
            [Cell(row["number"] + _remark(row)), *(Cell(row[column]) for column in columns)]
            + [result_cell(row, key) for key in keys]
            for row in rows[:_MOST_ROWS]
        ]
        more = f"The first {_MOST_ROWS} of {len(rows):,}. " if len(rows) > _MOST_ROWS else ""
        caption = f"{more}results.csv has every indicator."
        if any(cell.tone for row in cells for cell in row):
            caption += " A payback in red is longer than the equipment's life."
        words = tuple(range(len(columns) + 1))
        return Table(name, title, list(map(Cell, head)), cells, caption, folded, words)

    def _hours(self) -> set[float]:
        return {hours for row in self.rows if (hours := value(row, "hours"))}


def read_cases(description: Path) -> Cases:
    """A sweep or a sizing, from its sweep.json or size.json and the table beside that."""
    about = read_json(description)
    csv.field_size_limit(max(csv.field_size_limit(), 2**26))
    with description.with_name("results.csv").open(encoding="utf-8-sig", newline="") as stream:
        head, *lines = ([_unguarded(text) for text in line] for line in csv.reader(stream) if line)
    return Cases(about, [dict(zip(head, line, strict=True)) for line in lines])


def read_json(path: Path) -> dict[str, Any]:
    """A study's description. Raises `InputError` if its format is a later one."""
    data: dict[str, Any] = json.loads(path.read_text("utf-8"))
    if data["format"] > _FORMAT:
        raise InputError(
            f"{path} is in format {data['format']}, and this release reads up to {_FORMAT}. "
            "Upgrade zeb-cosim."
        )
    return data


def value(row: Row, key: str) -> float | None:
    """A result of a case, if it has one."""
    return as_number(row.get(key, ""))


def is_beyond_life(row: Row, key: str = "payback_years") -> bool:
    """Whether one of a case's paybacks is longer than the life of something that it buys."""
    years = value(row, key)
    life_years = value(row, "shortest_life_years")
    if years is None or life_years is None:  # a payback of the run's own has its warning
        return years is not None and BEYOND_LIFE in row.get("warnings", "")
    return years > life_years


def result_cell(row: Row, key: str) -> Cell:
    """A result of a case, marked if it is a payback that comes too late."""
    is_late = key == "payback_years" and is_beyond_life(row)
    return Cell(shown(key, value(row, key)), f"{row['number']}:{key}", "bad" if is_late else "")


def as_number(text: str) -> float | None:
    """A cell's finite number, or None."""
    try:
        number = int(text) if text.isdecimal() else float(text)
        return number if math.isfinite(number) else None
    except (OverflowError, ValueError):
        return None


def short(column: str) -> str:
    """A varied key without its section."""
    return column.removeprefix("models.").removeprefix("agents.")


def label(row: Row, columns: Sequence[str]) -> str:
    """What a case has in these columns, as text."""
    own = [column for column in columns if row[column]]
    return ", ".join(row[c] if c in ("case", "varied") else f"{short(c)}: {row[c]}" for c in own)


def telling(row: Row, varied: Sequence[str]) -> list[str]:
    """The columns that set a case apart: of one at a time, only the one that was changed."""
    if (changed := row.get("varied")) is None or "varied" in varied:
        return list(varied)
    return [changed] if changed in varied else ["varied"]


def _remark(row: Row) -> str:
    if row["status"] != "complete":
        return f" {row['status']}"
    return (
        " knee" if row.get("knee") == "true" else " infeasible" * (row.get("feasible") == "false")
    )


def _unguarded(text: str) -> str:
    """Without the mark that keeps a spreadsheet from running a cell."""
    guarded = text.startswith("'") and text[1:].lstrip().startswith(("=", "+", "-", "@"))
    return text[1:] if guarded else text
