"""How soon each case of a sweep repays what it costs more than its reference."""

import itertools
import math
import re

from cosim.report import colours
from cosim.report.cases import Row, is_beyond_life, label, telling, value
from cosim.report.figures import Trace, axis, figure, numbers, wrapped
from cosim.report.page import Figure

MOST_CASES = 8
DOTTED = "A dotted case does not pay back within the life of what it buys."
CROSSED = "A cross marks a payback that is longer than the life of what the case buys."
_YEARS = 25
_PRICE_CHANGE = re.compile(r"prices_(down|up)_(\d+)_payback_years")


def investments(rows: list[Row]) -> list[Row]:
    """Those that pay back soonest."""
    dearer = [row for row in rows if (value(row, "extra_capital_cost") or 0) > 0]
    return sorted(dearer, key=lambda row: value(row, "payback_years") or math.inf)[:MOST_CASES]


def balance_curves(rows: list[Row], columns: list[str], currency: str) -> Figure | None:
    """Each crosses zero at its `payback_years`."""
    if not rows:
        return None
    longest = max(value(row, "payback_years") or _YEARS for row in rows)
    years = list(range(min(max(math.ceil(1.2 * longest), 10), 40) + 1))
    traces = []
    for number, row in enumerate(rows):
        saving, rise = (value(row, key) or 0 for key in ("saving_per_year", "price_rise_per_year"))
        savings = (saving * (1 + rise) ** year for year in years[:-1])
        balances = itertools.accumulate(savings, initial=-float(row["extra_capital_cost"]))
        line = _line(number, label(row, telling(row, columns)), "%{y:,.0f} after %{x} years")
        if is_beyond_life(row) or row.get("payback_remark"):
            line["line"]["dash"] = "dot"
        traces.append(line | {"x": years, "y": numbers(balances), "mode": "lines"})
    y = axis(f"Savings less investment ({currency or 'money'})", zerolinecolor=colours.INK)
    return figure(traces, axis("Time (years)", zeroline=False), y, 400, showlegend=True)


def price_curves(rows: list[Row], columns: list[str]) -> Figure | None:
    """Each case's payback against the change in energy prices, if the sweep gives that."""
    found = filter(None, map(_PRICE_CHANGE.fullmatch, rows[0] if rows else ()))
    changes = {int(m[2]) * (-1 if m[1] == "down" else 1): m[0] for m in found}
    if not changes:
        return None
    keys = dict(sorted((changes | {0: "payback_years"}).items()))
    traces = [
        _line(number, label(row, telling(row, columns)), "%{y:.1f} years")
        | {"x": list(keys), "y": numbers(value(row, key) for key in keys.values())}
        | {"marker": {"size": 8, "symbol": [_symbol(row, key) for key in keys.values()]}}
        for number, row in enumerate(rows)
    ]
    x = axis("Change in all energy prices (%)", zeroline=False, tickvals=list(keys))
    return figure(traces, x, axis("Payback (years)", rangemode="tozero"), 400, showlegend=True)


def _symbol(row: Row, key: str) -> str:
    return "x" if is_beyond_life(row, key) else "circle"


def _line(number: int, name: str, reading: str) -> Trace:
    return {
        "name": wrapped(name, 48, 2),
        "mode": "lines+markers",
        "line": {"color": colours.nth(number), "width": 2},
        "hovertemplate": f"%{{fullData.name}}<br>{reading}<extra></extra>",
    }
