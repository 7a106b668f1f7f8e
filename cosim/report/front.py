"""Designs as points between two objectives, each with its make-up on hover."""

from collections.abc import Sequence
from typing import NamedTuple

from cosim.report import colours
from cosim.report.figures import Trace, axis, figure, numbers
from cosim.report.page import Figure

_STYLES = {
    "front": {"color": colours.ACCENT, "size": 9, "line": {"color": "#fff", "width": 1}},
    "short": {"color": "#fff", "size": 8, "line": {"color": colours.ACCENT, "width": 1.5}},
    "tried": {"color": colours.FAINT, "size": 7},
    "refused": {"symbol": "x-thin", "size": 6, "line": {"color": colours.MUTED, "width": 1}},
    "knee": {"color": colours.MARK, "size": 15, "symbol": "diamond"},
    "chosen": {"color": colours.INK, "size": 19, "symbol": "circle-open"},
}


class Point(NamedTuple):
    """A design, with the markup that shows on hover."""

    x: float | None
    y: float | None
    text: str  # for plotly: see `figures.literal`


def dots(name: str, style: str, points: Sequence[Point]) -> Trace:
    """Designs as markers, under a name in the legend."""
    return _placed(points) | {
        "name": name,
        "mode": "markers",
        "marker": _STYLES[style],
        "hovertext": [point.text for point in points],
        "hoverinfo": "text",
    }


def thread(points: Sequence[Point]) -> Trace:
    """A line through the designs of a front."""
    line = {"color": colours.faded(colours.ACCENT, 0.45), "width": 1.5}
    ordered = _placed(sorted(points, key=lambda point: point.x or 0.0))
    return ordered | {"mode": "lines", "line": line, "showlegend": False, "hoverinfo": "skip"}


def front_figure(traces: list[Trace], x_title: str, y_title: str) -> Figure:
    """A figure of such traces, which the reader can zoom."""
    x, y = (axis(title, fixedrange=False, zeroline=False) for title in (x_title, y_title))
    return figure([t for t in traces if t["x"]], x, y, 440, showlegend=True, dragmode="zoom")


def _placed(points: Sequence[Point]) -> Trace:
    return {"x": numbers((p.x for p in points), 9), "y": numbers((p.y for p in points), 9)}
