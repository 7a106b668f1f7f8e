"""The tables of the studies' pages: a module for each page, and a function for each table."""

import math
from pathlib import Path

import pandas as pd

Table = list[list[str]]
"""The heading, and then the rows."""

_RESULTS = Path(__file__).resolve().parents[3] / "results"


def results(sweep: str) -> pd.DataFrame:
    """The stored table of a bundled sweep."""
    return pd.read_csv(_RESULTS / f"{sweep}.csv")


def where(table: pd.DataFrame, **cells: object) -> pd.DataFrame:
    """The rows that have these cells. A dotted column goes by its last word."""
    columns = {name.rpartition(".")[2]: name for name in table.columns}
    for word, value in cells.items():
        table = table[table[columns[word]] == value]
    return table


def case(table: pd.DataFrame, **cells: object) -> pd.Series:
    """The one row that has these cells."""
    (number,) = where(table, **cells).index
    return table.loc[number]


def figure(value: float, decimals: int = 0) -> str:
    """A number as the pages write it. A payback that never comes is stored as no number."""
    return "none" if math.isnan(value) else f"{value:z,.{decimals}f}"
