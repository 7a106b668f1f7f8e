"""How well the heat pump ran, and its refrigerant's cycle."""

from typing import Any

import numpy as np

from cosim.log.records import Description
from cosim.plain import Floats
from cosim.report import colours
from cosim.report.figures import Trace, axis, figure, literal, numbers
from cosim.report.history import History
from cosim.report.page import Block, Chart, Section
from cosim.report.wording import length_text

_DUTIES = ("heat_pump_space", "heat_pump_buffer", "heat_pump_hot_water", "heat_pump_cooling")
_MOST_DOTS = 500  # of a duty
_BIN_K = 2.0
_LEAST_SHARE = 0.015  # of a duty's electricity: the mean of a thinner bin is mostly chance
_CORNERS = ("Compressor inlet", "Compressor outlet", "Condenser outlet", "Evaporator inlet")
_CYCLE_COLOURS = ("heat_pump", "building", "cooling", "buffer", "hot_water")


def heat_pump_section(history: History, descriptions: list[tuple[str, Description]]) -> Section:
    """The COP chart, and a cycle for each model whose datasheet has one."""
    blocks: list[Block] = []
    if traces := _cop_traces(history):
        x = axis("Outdoor air (°C)", zeroline=False)
        y = axis("COP (kW/kW)", rangemode="tozero")
        caption = (
            f"Dots: a sample of the {length_text(history.row)} means with one duty. "
            f"Lines: heat or cooling over electricity, in bins of {_BIN_K:g} K."
        )
        drawn = figure(traces, x, y, 360, showlegend=True)
        blocks.append(Chart("cop", "COP against outdoor temperature", {"": drawn}, caption))
    cycles = {name: cycle for name, d in descriptions if (cycle := d.datasheet.get("cycle"))}
    for number, (name, cycle) in enumerate(cycles.items()):
        blocks.append(_cycle_chart(number, f" of {name}" if len(cycles) > 1 else "", cycle))
    return Section("Heat pump", blocks)


def _cop_traces(history: History) -> list[Trace]:
    values = history.values
    if not {"heat_pump_electric", "outdoors"} <= values.keys():
        return []
    duties = [key for key in _DUTIES if key in values]
    if "heat_pump_heat" in values and set(duties) <= {"heat_pump_cooling"}:
        duties.append("heat_pump_heat")
    electric_kw = np.nan_to_num(values["heat_pump_electric"])
    all_kw = sum(np.nan_to_num(values[key]) for key in duties)
    traces = []
    for key in duties:
        alone = (values[key] > 0.99 * all_kw) & (electric_kw > 0.02 * electric_kw.max())
        if (rows := alone & (values[key] > 0) & np.isfinite(values["outdoors"])).any():
            track = history.tracks[key]
            points = values["outdoors"][rows], values[key][rows], electric_kw[rows]
            traces += _duty(track.label, track.colour, *points)
    return sorted(traces, key=lambda trace: trace["mode"] != "markers")


def _duty(
    label: str, colour: str, outdoors_c: Floats, heat_kw: Floats, electric_kw: Floats
) -> list[Trace]:
    every = -(-len(heat_kw) // _MOST_DOTS)
    dots = {
        "x": numbers(outdoors_c[::every], 4),
        "y": numbers((heat_kw / electric_kw)[::every], 3),
        "mode": "markers",
        "marker": {"color": colour, "size": 4, "opacity": 0.25},
        "legendgroup": label,
        "showlegend": False,
        "hoverinfo": "skip",
    }
    _, bins = np.unique(outdoors_c // _BIN_K, return_inverse=True)
    used = np.bincount(bins, electric_kw)
    used[used < _LEAST_SHARE * used.sum()] = np.nan
    line = {
        "name": label,
        "x": numbers(np.bincount(bins, electric_kw * outdoors_c) / used, 4),
        "y": numbers(np.bincount(bins, heat_kw) / used, 4),
        "mode": "lines+markers",
        "connectgaps": True,
        "line": {"color": colour, "width": 2},
        "marker": {"size": 5},
        "legendgroup": label,
        "hovertemplate": f"{label}: %{{y:.2f}} at %{{x:.1f}} °C<extra></extra>",
    }
    return [dots, line]


def _cycle_chart(number: int, owner: str, cycle: dict[str, Any]) -> Chart:
    dome = {
        "name": "Saturation",
        "x": numbers(cycle["dome_enthalpy_kj_kg"]),
        "y": numbers(cycle["dome_pressure_bar"]),
        "mode": "lines",
        "line": {"color": colours.MUTED, "width": 1.2},
        "fill": "toself",
        "fillcolor": colours.faded(colours.FAINT, 0.18),
        "showlegend": False,
        "hoverinfo": "skip",
    }
    traces = [dome, *(_loop(n, point) for n, point in enumerate(cycle["points"]))]
    marks = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200]
    y = axis("Pressure (bar)", type="log", tickvals=marks)
    drawn = figure(traces, axis("Specific enthalpy (kJ/kg)", zeroline=False), y, 360)
    title = f"The {cycle['refrigerant']} cycle{owner}"
    caption = (
        "At full speed in test conditions: outdoor air (A) or brine (B), and water (W), in °C."
    )
    return Chart(f"cycle-{number}", title, {"": drawn}, caption)


def _loop(number: int, point: dict[str, Any]) -> Trace:
    enthalpies = point["enthalpy_kj_kg"]
    pressures = point["pressure_bar"]
    return {
        "name": literal(f"{point['name']}, COP {point['cop']:.2f}"),
        "x": numbers(enthalpies + enthalpies[:1]),
        "y": numbers(pressures + pressures[:1]),
        "text": [*_CORNERS, _CORNERS[0]],
        "mode": "lines+markers",
        "line": {"color": colours.DEVICES[_CYCLE_COLOURS[number % 5]], "width": 2},
        "marker": {"size": 6},
        "hovertemplate": "%{text}<br>%{y:.1f} bar, %{x:.0f} kJ/kg<br>"
        f"Evaporates at {point['evaporating_c']:.1f} °C, "
        f"condenses at {point['condensing_c']:.1f} °C<extra></extra>",
    }
