"""Where the energy went, and when."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from cosim.analysis.stored import Accounts
from cosim.plain import Floats
from cosim.report import colours, timeline
from cosim.report.figures import Trace, axis, colour_bar, figure, numbers
from cosim.report.history import History
from cosim.report.page import Block, Chart, Section
from cosim.report.sankey import sankey
from cosim.report.wording import length_text
from cosim.time import DAY, HOUR

_MOST_DAILY = 62 * DAY  # longer runs get a bar a month
_MOST_HOURLY = 2 * DAY
_DURATION_POINTS = 600

# Above or below zero, label, device, and the indicator that holds the month's energy.
_ELECTRICITY = [
    (1, "PV", "pv", "pv_kwh"),
    (1, "Wind", "wind", "wind_kwh"),
    (1, "Battery", "battery", "battery_discharged_kwh"),
    (1, "Import", "grid", "grid_import_kwh"),
    (-1, "Other loads", "household", "household"),
    (-1, "Heat pump", "heat_pump", "heat_pump_electric_kwh"),
    (-1, "Heater", "heater", "heater_electric"),
    (-1, "EV", "ev", "ev"),
    (-1, "Battery", "battery", "battery_charged_kwh"),
    (-1, "Export", "export", "grid_export_kwh"),
]
_HEAT = [
    (1, "Heat pump", "heat_pump", "heat_pump_heat_kwh"),
    (1, "Collector", "collector", "collector_heat_kwh"),
    (1, "Heater", "heater", "heater_heat_kwh"),
    (-1, "Space heating", "building", "space_heating_kwh"),
    (-1, "Hot water", "hot_water", "hot_water_kwh"),
    (-1, "Cooling", "cooling", "space_cooling_kwh"),
]
_KINDS = {
    "electricity": (_ELECTRICITY, timeline.SUPPLY, timeline.USE, "Supply above zero, use below."),
    "heat": (_HEAT, timeline.HEAT_MADE, timeline.HEAT_USED, "Made above zero, delivered below."),
}
_TIME_AXES = {
    "month": {"tickformat": "%b\n%Y", "hoverformat": "%B %Y"},
    "day": {"tickformat": "%-d %b", "hoverformat": "%a %-d %b %Y"},
    "hour": {"tickformat": "%H:%M\n%-d %b", "hoverformat": "%-d %b, %H:%M"},
}


def energy_section(history: History, accounts: Accounts, whole: bool, heater: str) -> Section:
    """`whole` says that the history has every step of every signal. `heater` is a label."""
    blocks: list[Block] = []
    if len(flows := accounts.flows()) > 1:
        caption = "In kWh. Each node balances. Flows under a thousandth of the total are not drawn."
        drawn = {"": sankey(flows, heater)}
        blocks.append(Chart("sankey", "Where the energy went", drawn, caption, "full"))
    span = history.period.end - history.period.start
    if span >= 2 * HOUR:
        short = whole and span <= _MOST_DAILY and history.row <= HOUR
        by = ("hour" if span <= _MOST_HOURLY else "day") if short else "month"
        blocks += _bar_charts(history, accounts, by, heater)
    if "grid" in history.values and np.isfinite(history.values["grid"]).any():
        mapped = span > DAY + HOUR and history.row <= 6 * HOUR
        blocks += [_exchange_map(history)] if mapped else []
        blocks += [_duration_curve(history)] if span >= HOUR else []
    return Section("Energy", blocks)


def _bar_charts(history: History, accounts: Accounts, by: str, heater: str) -> Iterator[Chart]:
    for kind, (parts, above, below, caption) in _KINDS.items():
        if by == "month":
            named = [(s, heater if k == "heater_heat_kwh" else n, d, k) for s, n, d, k in parts]
            bars = list(_monthly_bars(accounts, named))
        else:
            size = HOUR if by == "hour" else DAY
            bars = [*_short_bars(history, above, 1, size), *_short_bars(history, below, -1, size)]
        if bars and len(bars[0]["x"]) > 1:  # one bar would only repeat the Sankey diagram
            if not any(kwh > 0 for bar in bars for kwh in bar["y"] if kwh):  # an ideal plant
                bars, caption = [bar | {"y": [-kwh for kwh in bar["y"]]} for bar in bars], ""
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


def _monthly_bars(accounts: Accounts, parts: list[tuple[int, str, str, str]]) -> Iterator[Trace]:
    months = {}
    for month, indicators in sorted(accounts.table("month").items()):
        kwh = defaultdict(float, {**accounts.months[month], **indicators})
        apart = kwh["heat_pump_electric_kwh"] + kwh["heater_electric"] + kwh["ev"]
        kwh["household"] = kwh["load_kwh"] - apart if "load_kwh" in indicators else 0.0
        months[f"{month}-01"] = kwh
    for sign, label, device, key in parts:
        amounts = np.array([kwh[key] for kwh in months.values()])
        if (np.abs(amounts) > 1e-6).any():
            yield _bar(list(months), sign * amounts, label, colours.DEVICES[device])


def _short_bars(
    history: History, parts: list[tuple[str, int, str]], side: int, size: int
) -> Iterator[Trace]:
    bins, places = np.unique(history.on_the_wall(history.edges[:-1]) // size, return_inverse=True)
    times, hours = [_wall_text(int(each) * size) for each in bins], np.diff(history.edges) / HOUR
    for line in timeline.active_parts(history, parts):
        power_kw = np.fmax(line["part"] * history.values[line["track"]], 0.0)
        amounts = np.bincount(places, power_kw * hours).astype(float)
        yield _bar(times, side * amounts, line["label"], line["colour"])


def _bar(times: list[str], kwh: Floats, label: str, colour: str) -> Trace:
    return {
        "type": "bar",
        "name": label,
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
    edges, power_kw = history.edges, history.values["grid"]
    first_hour = edges[0] - history.on_the_wall(edges[:1])[0] % HOUR
    cuts = np.union1d(edges, np.arange(first_hour + HOUR, edges[-1], HOUR))
    pieces_kw = power_kw[np.searchsorted(edges, cuts[:-1], "right") - 1]
    lengths = np.diff(cuts) * np.isfinite(pieces_kw)
    hours = history.on_the_wall(cuts[:-1]) // HOUR
    first_day = int(hours.min()) // 24
    cells, days = hours - 24 * first_day, int(hours.max()) // 24 - first_day + 1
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
    power_kw, lengths = history.values["grid"][known], np.diff(history.edges)[known]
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
