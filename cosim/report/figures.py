"""Figures as plain dicts. plotly's own classes would take longer than a day's simulation."""

import html
import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from cosim.log.text import printable
from cosim.report.page import Figure

Trace = dict[str, Any]


def literal(text: object) -> str:
    """plotly.js reads tags in a label, and `%{...}` in a template. This shows as it is."""
    return html.escape(printable(text), quote=False).replace("%{", "&#37;{")


def wrapped(text: object, width: int = 44, lines: int = 8) -> str:
    """`literal` text, in at most so many lines of so many characters."""
    parts = textwrap.wrap(printable(text), width, max_lines=lines, placeholder="…")
    return "<br>".join(map(literal, parts))


def numbers(values: Iterable[float | None], digits: int = 6) -> list[float | None]:
    """For JSON, which has no NaN."""
    return [
        float(f"{value:.{digits}g}") if value is not None and math.isfinite(value) else None
        for value in values
    ]


def axis(title: str, **settings: Any) -> dict[str, Any]:
    """An axis with a title, and any of plotly's settings."""
    return {"title": {"text": wrapped(title, 48, 2)}, **settings}


def named_axis(title: str, names: Sequence[object], width: int = 18) -> dict[str, Any]:
    """With a name at each of 0, 1, 2 and so on, or at some where there are many."""
    places = list(range(0, len(names), math.ceil(len(names) / 24) or 1))
    texts = [wrapped(names[place], width, 3) for place in places]
    return axis(title, tickvals=places, ticktext=texts, showgrid=False, zeroline=False)


def colour_bar(title: str) -> dict[str, Any]:
    """The key to a heat map's colours."""
    return {
        "title": {"text": wrapped(title, 40, 2), "side": "right", "font": {"size": 11.5}},
        "thickness": 10,
        "outlinewidth": 0,
        "xpad": 4,
    }


def figure(
    traces: list[Trace], x: dict[str, Any], y: dict[str, Any], height: int = 320, **layout: Any
) -> Figure:
    """A figure on the axes `x` and `y`, `height` pixels high."""
    return {"data": traces, "layout": {"xaxis": x, "yaxis": y, "height": height, **layout}}
