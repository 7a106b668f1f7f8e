"""Where the energy went, and when."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from cosim.analysis.flows import plug_in_nodes
from cosim.analysis.runs import LoggedIndicators
from cosim.house.roles import BUNDLED_ROLES, GENERATORS
from cosim.log.records import Role
from cosim.plain import Floats
from cosim.report import colours, timeline
from cosim.report.figures import Trace, axis, colour_bar, figure, literal, numbers
from cosim.report.history import History
from cosim.report.page import Block, Chart, Section
from cosim.report.sankey import sankey
from cosim.report.wording import length_text
from cosim.time import DAY, HOUR

_MOST_DAILY = 62 * DAY  # longer runs get a bar a month
_MOST_HOURLY = 2 * DAY
_DURATION_POINTS = 600

_KINDS = {
    "electricity": (timeline.SUPPLY, timeline.USE, "Supply above zero, use below."),
    "heat": (timeline.HEAT_MADE, timeline.HEAT_USED, "Made above zero, delivered below."),
}
_TIME_AXES = {
    "month": {"tickformat": "%b\n%Y", "hoverformat": "%B %Y"},
    "day": {"tickformat": "%-d %b", "hoverformat": "%a %-d %b %Y"},
    "hour": {"tickformat": "%H:%M\n%-d %b", "hoverformat": "%-d %b, %H:%M"},
}


def energy_section(
    history: History, indicators: LoggedIndicators, whole: bool, heater: str
) -> Section:
    """`whole` says that the history has every step of every signal. `heater` is a label."""
    blocks: list[Block] = []
    if len(flows := indicators.flows()) > 1:
        caption = "In kWh. Each node balances. Flows under a thousandth of the total are not drawn."
        drawn = {"": sankey(flows, heater, plug_in_nodes(indicators.totals, indicators.plug_ins))}
        blocks.append(Chart("sankey", "Where the energy went", drawn, caption, "full"))
    span = history.period.end - history.period.start
    if span >= 2 * HOUR:
        short = whole and span <= _MOST_DAILY and history.row <= HOUR
        by = ("hour" if span <= _MOST_HOURLY else "day") if short else "month"
        blocks += _bar_charts(history, indicators, by, heater)
    if "grid" in history.values and np.isfinite(history.values["grid"]).any():
        mapped = span > DAY + HOUR and history.row <= 6 * HOUR
        blocks += [_exchange_map(history)] if mapped else []
        blocks += [_duration_curve(history)] if span >= HOUR else []
    return Section("Energy", blocks)


def _bar_charts(
    history: History, indicators: LoggedIndicators, by: str, heater: str
) -> Iterator[Chart]:
    for kind, (above, below, caption) in _KINDS.items():
        if by == "month":
            bars = list(_monthly_bars(indicators, kind, heater))
        else:
            size = HOUR if by == "hour" else DAY
            bars = [*_short_bars(history, above, 1, size), *_short_bars(history, below, -1, size)]
        if bars and len(bars[0]["x"]) > 1:  # one bar would only repeat the Sankey diagram
            if not any(kwh > 0 for bar in bars for kwh in bar["y"] if kwh):  # an ideal plant
                bars = [bar | {"y": [-kwh for kwh in bar["y"]]} for bar in bars]
                caption = ""
            for number, bar in enumerate(bars):
                bar["showlegend"] = all(bar["name"] != other["name"] for other in bars[:number])
            x = {"type": "date", "showgrid": False, **_TIME_AXES[by], **_ticks(bars[0]["x"], by)}
            layout: dict[str, Any] = {
                "barmode": "relative",
                "bargap": 0.2,
                "hovermode": "x unified",
            }
            drawn = figure(bars, x, axis(f"kWh {'an' if by == 'hour' else 'a'} {by}"), **layout)
            yield Chart(f"bars-{kind}", f"{kind.capitalize()} by {by}", {"": drawn}, caption)


def _ticks(times: list[str], by: str) -> dict[str, Any]:
    if by == "month":
        return {"dtick": "M1", "tickangle": 0} if len(times) <= 13 else {}
    return {"dtick": DAY // 1000} if by == "day" and len(times) <= 7 else {}


def _monthly_bars(indicators: LoggedIndicators, kind: str, heater: str) -> Iterator[Trace]:
    months = {}
    for month, figures in sorted(indicators.table("month").items()):
        kwh = defaultdict(float, {**indicators.months[month], **figures})
        apart = kwh["heat_pump_electric_kwh"] + kwh["heater_electric"] + kwh["ev"]
        apart += sum(kwh[f"load:{role.name}"] for role in indicators.plug_ins)
        kwh["household"] = kwh["load_kwh"] - apart if "load_kwh" in figures else 0.0
        months[f"{month}-01"] = kwh
    sides = _heat_bars(heater) if kind == "heat" else _electricity_bars(indicators.plug_ins)
    for sign, bars in zip((1, -1), sides, strict=True):
        for key, label, colour in bars:
            amounts = np.array([kwh[key] for kwh in months.values()])
            if (np.abs(amounts) > 1e-6).any():
                yield _bar(list(months), sign * amounts, label, colour)


class _Bar(NamedTuple):
    key: str  # of the indicator or the total that holds a month's energy
    label: str
    colour: str


def _bar_of(key: str, device: str, label: str = "") -> _Bar:
    return _Bar(key, label or BUNDLED_ROLES[device].label, colours.DEVICES[device])


def _electricity_bars(plug_ins: Sequence[Role]) -> tuple[list[_Bar], list[_Bar]]:
    """Those above zero, and those below."""

    def of_plug_ins(kind: str) -> list[_Bar]:
        return [_Bar(f"{kind}:{role.name}", role.label, role.colour) for role in plug_ins]

    supply = [
        *(_bar_of(f"{role.name}_kwh", role.name) for role in GENERATORS),
        *of_plug_ins("generation"),
        _bar_of("battery_discharged_kwh", "battery"),
        *of_plug_ins("discharged"),
        _bar_of("grid_import_kwh", "grid", "Import"),
    ]
    use = [
        _bar_of("household", "household"),
        _bar_of("heat_pump_electric_kwh", "heat_pump"),
        _bar_of("heater_electric", "heater"),
        _bar_of("ev", "ev"),
        *of_plug_ins("load"),
        _bar_of("battery_charged_kwh", "battery"),
        *of_plug_ins("charged"),
        _bar_of("grid_export_kwh", "export", "Export"),
    ]
    return supply, use


def _heat_bars(heater: str) -> tuple[list[_Bar], list[_Bar]]:
    """Those above zero, and those below."""
    made = [
        _bar_of("heat_pump_heat_kwh", "heat_pump"),
        _bar_of("collector_heat_kwh", "collector"),
        _bar_of("heater_heat_kwh", "heater", heater),
    ]
    delivered = [
        _bar_of("space_heating_kwh", "building", "Space heating"),
        _bar_of("hot_water_kwh", "hot_water", "Hot water"),
        _bar_of("space_cooling_kwh", "cooling", "Cooling"),
    ]
    return made, delivered


def _short_bars(
    history: History, parts: list[timeline.Part], side: int, size: int
) -> Iterator[Trace]:
    bins, places = np.unique(history.on_the_wall(history.edges[:-1]) // size, return_inverse=True)
    times = [_wall_text(int(each) * size) for each in bins]
    hours = np.diff(history.edges) / HOUR
    for line in timeline.active_parts(history, parts):
        power_kw = np.fmax(line["part"] * history.values[line["track"]], 0.0)
        amounts = np.bincount(places, power_kw * hours).astype(float)
        yield _bar(times, side * amounts, line["label"], line["colour"])


def _bar(times: list[str], kwh: Floats, label: str, colour: str) -> Trace:
    return {
        "type": "bar",
        "name": literal(label),
        "legendgroup": label,
        "x": times,
        "y": numbers(kwh),
        "marker": {"color": colour, "line": {"width": 0}},
        "hovertemplate": "%{y:,.1f} kWh",
    }


def _wall_text(wall: int) -> str:
    return f"{dt.datetime(1970, 1, 1) + dt.timedelta(microseconds=wall):%Y-%m-%d %H:%M}"


def _exchange_map(history: History) -> Chart:
    """The hour that a clock change skips is blank, and the one that it repeats is a mean."""
    edges = history.edges
    power_kw = history.values["grid"]
    first_hour = edges[0] - history.on_the_wall(edges[:1])[0] % HOUR
    cuts = np.union1d(edges, np.arange(first_hour + HOUR, edges[-1], HOUR))
    pieces_kw = power_kw[np.searchsorted(edges, cuts[:-1], "right") - 1]
    lengths = np.diff(cuts) * np.isfinite(pieces_kw)
    hours = history.on_the_wall(cuts[:-1]) // HOUR
    first_day = int(hours.min()) // 24
    cells = hours - 24 * first_day
    days = int(hours.max()) // 24 - first_day + 1
    with np.errstate(invalid="ignore"):
        energies = np.bincount(cells, np.nan_to_num(pieces_kw) * lengths, 24 * days)
        means_kw = energies / np.bincount(cells, lengths, 24 * days)
    reach_kw = max(float(np.nanpercentile(np.abs(means_kw), 99)), 0.01)
    trace = {
        "type": "heatmap",
        "x": [_wall_text((first_day + day) * DAY)[:10] for day in range(days)],
        "y": list(range(24)),
        "z": [numbers(row, 4) for row in means_kw.round(3).reshape(days, 24).T.tolist()],
        "zmin": -reach_kw,
        "zmax": reach_kw,
        "colorscale": colours.EXCHANGE,
        "colorbar": colour_bar("← export    kW    import →"),
        "hoverongaps": False,
        "hovertemplate": "%{x|%a %-d %b %Y}, %{y}:00: %{z:.2f} kW<extra></extra>",
    }
    marks = list(range(0, 25, 6))
    y = axis("Local time", tickvals=[h - 0.5 for h in marks], range=[23.5, -0.5])
    y["ticktext"] = [f"{hour:02}:00" for hour in marks]
    x: dict[str, Any] = {"type": "date", "showgrid": False}
    if days * DAY <= _MOST_DAILY:
        x |= _TIME_AXES["day"] | _ticks([""] * days, "day")
    elif days <= 800:
        x |= _TIME_AXES["month"]
    drawn = figure([trace], x, y | {"showgrid": False, "zeroline": False}, 300)
    caption = "Mean power in each hour. Click a day to open it in the time explorer."
    return Chart("exchange", "Grid exchange by day and hour", {"": drawn}, caption, "wide")


def _duration_curve(history: History) -> Chart:
    known = np.isfinite(history.values["grid"])
    power_kw = history.values["grid"][known]
    lengths = np.diff(history.edges)[known]
    order = np.argsort(-power_kw)
    ends_h = np.cumsum(lengths[order]) / HOUR
    # The points crowd at both ends, where the peaks are.
    shares = (1 - np.cos(np.linspace(0, np.pi, _DURATION_POINTS))) / 2
    picked = np.unique(np.rint(shares * (len(order) - 1)).astype(int))
    if is_stepped := len(order) <= _DURATION_POINTS:
        picked = np.arange(len(order))
    hours = numbers([0.0, *ends_h[picked]])
    shape = "vh" if is_stepped else "linear"
    sorted_kw = power_kw[order][[0, *picked]].round(4)
    traces = [
        {
            "name": name,
            "x": hours,
            "y": numbers(part_kw),
            "mode": "lines",
            "fill": "tozeroy",
            "fillcolor": colours.faded(colours.DEVICES[device], 0.85),
            "line": {"width": 0, "color": colours.DEVICES[device], "shape": shape},
            "hovertemplate": "%{y:.2f} kW at %{x:,.1f} h<extra></extra>",
        }
        for name, device, part_kw in (
            ("Import", "grid", np.maximum(sorted_kw, 0)),
            ("Export", "export", np.minimum(sorted_kw, 0)),
        )
        if part_kw.any()
    ]
    drawn = figure(traces, axis("Time above that power (h)"), axis("kW"), 300, showlegend=True)
    caption = f"Means over {length_text(history.row)}, sorted."
    return Chart("duration", "Duration curve of the grid", {"": drawn}, caption, "narrow")
