"""How one indicator of a sweep answers to what was varied."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from cosim.report import colours
from cosim.report.cases import Row, as_number, short, value
from cosim.report.figures import (
    Trace,
    axis,
    colour_bar,
    figure,
    literal,
    named_axis,
    numbers,
    wrapped,
)
from cosim.report.page import Figure
from cosim.report.wording import scaled, shown, titled

_MOST_LINES = 8
_MOST_LABELLED = 80  # cells of a heat map


@dataclass(frozen=True)
class Response:
    """An indicator over some complete cases."""

    key: str
    currency: str
    rows: list[Row]
    levels: dict[str, list[str]]  # of each varied column, in order
    in_turn: bool  # one at a time

    @property
    def title(self) -> str:
        """The indicator's label with its unit."""
        return titled(self.key, self.currency)

    def means(self, *columns: str) -> dict[tuple[str, ...], float]:
        """Over all else. Absent where a case has no value, as with a payback never reached."""
        found = defaultdict[tuple[str, ...], list[float | None]](list)
        for row in self.rows:
            if not self.in_turn or row["varied"] in ("base", *columns):
                found[tuple(row[column] for column in columns)].append(value(row, self.key))
        return {
            cell: fmean(v for v in values if v is not None)
            for cell, values in found.items()
            if None not in values
        }

    def plotted(self, values: list[float | None]) -> list[float | None]:
        """Values in the unit that is shown."""
        return numbers(None if each is None else scaled(self.key, each) for each in values)


def tornado(response: Response) -> Figure | None:
    """For each column, a bar from its lowest result to its highest, and a dot for each value."""
    means = {column: own for column in response.levels if (own := response.means(column))}
    if not means:
        return None
    columns = sorted(means, key=lambda c: max(means[c].values()) - min(means[c].values()))
    traces = [t for n, c in enumerate(columns) for t in _range(response, n, means[c])]
    shapes = [
        {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
        | {"line": {"color": colours.MUTED, "width": 1, "dash": "dot"}}
        for x in response.plotted(list(response.means().values()))
    ]
    y = named_axis("", [short(c) for c in columns], 22) | {"range": [-0.5, len(columns) - 0.5]}
    ends = [place for trace in traces for place in trace["x"]]
    room = 0.25 * (max(ends) - min(ends)) or 1.0  # for the names
    x = axis(response.title, zeroline=False, range=[min(ends) - room, max(ends) + room])
    height = 80 + 40 * len(columns)
    return figure(traces, x, y, height, showlegend=False, shapes=shapes)


def _range(response: Response, place: int, means: dict[tuple[str, ...], float]) -> list[Trace]:
    names, values = zip(*sorted(means.items(), key=lambda item: item[1]), strict=True)
    x = response.plotted(list(values))
    last = len(values) - 1
    apart = values[-1] > values[0]
    bar = {
        "x": [x[0], x[-1]],
        "y": [place, place],
        "mode": "lines",
        "line": {"color": colours.faded(colours.ACCENT, 0.25), "width": 14},
        "hoverinfo": "skip",
    }
    dots = {
        "x": x,
        "y": [place] * len(x),
        "mode": "markers+text",
        "text": [wrapped(a, 12, 2) * (apart and n in (0, last)) for n, (a,) in enumerate(names)],
        "textposition": ["middle left", *["middle right"] * last],
        "hovertext": [
            f"{wrapped(name)}: {shown(response.key, mean)}"
            for (name,), mean in zip(names, values, strict=True)
        ],
        "hoverinfo": "text",
        "cliponaxis": False,
        "marker": {"color": colours.ACCENT, "size": 14, "line": {"color": "#fff", "width": 1.5}},
    }
    return [bar, dots]


def partner_of(column: str, levels: dict[str, list[str]]) -> str | None:
    """The column whose values each get a line."""
    return next((c for c, own in levels.items() if c != column and len(own) <= _MOST_LINES), None)


def curves(response: Response, column: str) -> Figure | None:
    """Lines over numbers, and bars over labels."""
    levels = response.levels[column]
    partner = None if response.in_turn else partner_of(column, response.levels)
    means = response.means(column, *filter(None, [partner]))
    if not means:
        return None
    places = [as_number(level) for level in levels]
    is_numeric = None not in places
    traces = []
    for number, rest in enumerate([(v,) for v in response.levels[partner]] if partner else [()]):
        values = [means.get((level, *rest)) for level in levels]
        colour = colours.nth(number)
        trace: Trace = {
            "name": wrapped("".join(rest), 30, 1),
            "y": response.plotted(values),
            "hovertext": [
                f"{wrapped(', '.join([level, *rest]))}: {shown(response.key, mean)}"
                for level, mean in zip(levels, values, strict=True)
            ],
            "hoverinfo": "text",
            "marker": {"color": colour},
        }
        lines: Trace = {"x": places, "mode": "lines+markers", "line": {"color": colour}}
        traces.append(trace | (lines if is_numeric else {"type": "bar", "x0": 0, "dx": 1}))
    x = axis(short(column), zeroline=False) if is_numeric else named_axis(short(column), levels)
    legend = {"title": {"text": literal(short(partner or "")) + " "}}
    return figure(
        traces, x, axis(response.title), showlegend=bool(partner), legend=legend, bargap=0.3
    )


def heat_map(response: Response, across: str, up: str) -> Figure | None:
    """The indicator over the values of two columns."""
    means = response.means(across, up)
    xs = response.levels[across]
    ys = response.levels[up]
    if not means:
        return None
    cells = [[means.get((x, y)) for x in xs] for y in ys]
    trace = {
        "type": "heatmap",
        "z": [response.plotted(row) for row in cells],
        "text": [["" if v is None else shown(response.key, v) for v in row] for row in cells],
        "hovertext": [[wrapped(f"{x}, {y}") for x in xs] for y in ys],
        "hovertemplate": "%{hovertext}: %{text}<extra></extra>",
        "texttemplate": "%{text}" if len(xs) * len(ys) <= _MOST_LABELLED else "",
        "hoverongaps": False,
        "colorscale": colours.AMOUNT,
        "colorbar": colour_bar(response.title),
        "xgap": 2,
        "ygap": 2,
    }
    return figure([trace], named_axis(short(across), xs), named_axis(short(up), ys))
