"""The flows of electricity and heat, as a Sankey diagram."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from cosim.analysis.flows import Flow, PlugInNode, node_name
from cosim.house.roles import BUNDLED_ROLES, GENERATORS
from cosim.report import colours
from cosim.report.figures import literal, numbers
from cosim.report.page import Figure
from cosim.report.wording import shown

_FIRST = 0  # the column of the sources
_FIRED = 0.5  # that of the generators that burn fuel
_STORES = 2  # that of the stores of electricity
_LAST = 8  # that of the ends
_UNSEEN = 0.001  # of all the energy: a thinner flow would only be a stray line
_GAP_PX = 16
_MARGIN_PX = 12
_CLEAR = "rgba(0,0,0,0)"

# These stay beside their store of electricity, and do not cross the diagram to join the tanks'.
_BEFORE_STORE = "taken from storage"
_AFTER_STORE = ("losses", "left in storage")


class _Style(NamedTuple):
    label: str
    colour: str
    column: float


@dataclass
class _Node:
    label: str
    colour: str
    column: float
    kwh: float
    y_px: float = 0.0  # of its middle


def sankey(flows: list[Flow], heater: str, plug_ins: Sequence[PlugInNode]) -> Figure:
    """The diagram.

    Args:
        flows: Those of a run.
        heater: The label of the heater's node.
        plug_ins: The nodes that plug-ins' roles bring.
    """
    stores = ["battery", *(node.name for node in plug_ins if node.side == "storage")]
    flows = [_beside_store(flow, stores) for flow in _without_lone_generation(flows)]
    nodes = _nodes(flows, _styles(heater, plug_ins))
    for flow in flows:
        if flow.source == "fuel" and nodes[flow.target].column == _FIRST:
            nodes[flow.target].column = _FIRED
    names = list(nodes)
    total_kwh = sum(n.kwh for n in nodes.values() if n.column == _FIRST)
    least_kwh = _UNSEEN * total_kwh
    height = min(150 + 20 * len(nodes), 500 + 40 * len(plug_ins))
    flows.sort(key=lambda flow: _rank(flow, names, stores))
    _place(nodes, flows, total_kwh, height)
    columns = sorted({node.column for node in nodes.values()})
    # The last gap holds two labels.
    across = [columns.index(n.column) / (len(columns) - 0.5) for n in nodes.values()]
    node = {
        "label": [
            f"{literal(n.label)} <b>{shown('load_kwh', n.kwh)}</b>" * (n.kwh > least_kwh)
            for n in nodes.values()
        ],
        "customdata": [literal(n.label) for n in nodes.values()],
        "color": [n.colour if n.kwh > least_kwh else _CLEAR for n in nodes.values()],
        "x": [
            0.994 if n.column == _LAST else max(x, 0.006)
            for n, x in zip(nodes.values(), across, strict=True)
        ],
        "y": [min(max(n.y_px / height, 0.001), 0.999) for n in nodes.values()],
        "pad": _GAP_PX,
        "thickness": 12,
        "line": {"width": 0},
        "hovertemplate": "%{customdata}: %{value:,.1f} kWh<extra></extra>",
    }
    link = {
        "sort": "input",
        "source": [names.index(flow.source) for flow in flows],
        "target": [names.index(flow.target) for flow in flows],
        "value": numbers((flow.kwh for flow in flows), 10),
        "color": [_paint(flow, nodes) if flow.kwh > least_kwh else _CLEAR for flow in flows],
        "hovertemplate": "%{source.customdata} → %{target.customdata}: %{value:,.1f} kWh"
        "<extra></extra>",
    }
    font = {"size": 12, "color": colours.INK, "shadow": "none"}
    trace = {"type": "sankey", "arrangement": "fixed", "node": node, "link": link, "textfont": font}
    margin = {"l": 2, "r": 2, "t": _MARGIN_PX, "b": _MARGIN_PX}
    return {"data": [trace], "layout": {"height": height + 2 * _MARGIN_PX, "margin": margin}}


def _styles(heater: str, plug_ins: Sequence[PlugInNode]) -> dict[str, _Style]:
    """Of every node that there may be. Nodes and flows lie from the top in this order."""

    def style(device: str, column: int, label: str = "") -> _Style:
        return _Style(label or BUNDLED_ROLES[device].label, colours.DEVICES[device], column)

    def of_plug_ins(side: str, column: int) -> dict[str, _Style]:
        return {n.name: _Style(n.label, n.role.colour, column) for n in plug_ins if n.side == side}

    def store(name: str, own: _Style) -> dict[str, _Style]:
        """With its remainders, which say whose they are if there are other stores."""
        labels = ("From storage", "Losses", "Stored")
        if plug_in_stores:
            labels = (f"From the {name}", f"{own.label} losses", f"Left in the {name}")
        ends = zip((_BEFORE_STORE, *_AFTER_STORE), (_FIRST, 3, 3), labels, strict=True)
        remainders = {f"{name}: {end}": style("losses", at, label) for end, at, label in ends}
        return remainders | {name: own}

    plug_in_stores = of_plug_ins("storage", _STORES)
    battery = store("battery", style("battery", _STORES))
    battery_ends = {name: battery.pop(name) for name in (f"battery: {e}" for e in _AFTER_STORE)}
    return {
        "export": style("export", _LAST, "Export"),
        "unused": style("losses", _LAST, "Unused"),
        # Above the direct flow, as the battery is below it, so that neither crosses the other.
        **{
            key: each
            for name, own in plug_in_stores.items()
            for key, each in store(name, own).items()
        },
        **{node_name(role): style(role.name, _FIRST) for role in GENERATORS},
        **of_plug_ins("generation", _FIRST),
        "other generation": style("generation", _FIRST, "Other generation"),
        "generation": style("generation", 1, "Generation"),
        "electricity": style("electricity", 3, "Electricity"),
        **battery,
        "from other stores": style("losses", _FIRST, "From another store"),
        "vehicle to home": style("ev", _FIRST, "Vehicle to home"),
        "grid": style("grid", _FIRST, "Import"),
        **battery_ends,
        "to other stores": style("losses", 3, "To another store"),
        "other loads": style("household", _LAST),
        "EV": style("ev", _LAST),
        **of_plug_ins("load", _LAST),
        "cooling": style("cooling", _LAST, "Electricity for cooling"),
        "other supply": style("losses", _FIRST, "Other supply"),
        "ambient heat": style("outdoors", _FIRST, "Ambient heat"),
        "space heating": style("building", _LAST, "Space heating"),
        "heat pump": style("heat_pump", 4),
        "fuel": style("heater", _FIRST, "Fuel"),
        "heater": style("heater", 4, heater),
        "buffer tank": style("buffer", 5, "Buffer"),
        "losses": style("losses", _LAST, "Heat losses"),
        "left in storage": style("losses", _LAST, "Left in the tanks"),
        "collector": style("collector", _FIRST),
        "taken from storage": style("losses", _FIRST, "From the tanks"),
        "hot-water tank": style("hot_water", 6),
        "hot water": style("hot_water", _LAST, "Hot water"),
    }


def _nodes(flows: list[Flow], styles: dict[str, _Style]) -> dict[str, _Node]:
    entering = defaultdict[str, float](float)
    leaving = defaultdict[str, float](float)
    for flow in flows:
        leaving[flow.source] += flow.kwh
        entering[flow.target] += flow.kwh
    names = [name for name in styles if name in entering or name in leaving]
    return {name: _Node(*styles[name], max(entering[name], leaving[name])) for name in names}


def _place(nodes: dict[str, _Node], flows: list[Flow], total_kwh: float, height: int) -> None:
    """Sources and ends fill their columns. Each node between goes level with its flows."""
    columns = defaultdict[float, list[_Node]](list)
    for node in nodes.values():
        columns[node.column].append(node)
    sources = {flow.source for flow in flows}
    targets = {flow.target for flow in flows}
    crowd = max(len(sources - targets), len(targets - sources))
    scale = (height - _GAP_PX * (crowd - 1)) / total_kwh  # as plotly.js finds it
    for column in (columns.pop(_FIRST, []), columns.pop(_LAST, [])):
        spare = height - scale * sum(node.kwh for node in column)
        top = 0.0 if len(column) > 1 else spare / 2
        for node in column:
            node.y_px = top + scale * node.kwh / 2
            top += scale * node.kwh + spare / max(len(column) - 1, 1)
    # How far the middle of its target lies below that of its source, where a flow is level.
    drops = {}
    for flow in flows:
        depth_kwh = _depth_kwh(flow, 0, flows) - _depth_kwh(flow, 1, flows)
        drops[flow] = scale * (depth_kwh + (nodes[flow.target].kwh - nodes[flow.source].kwh) / 2)
    inner = {name: node for name, node in nodes.items() if node.column in columns}
    for _ in range(20):
        for name, node in inner.items():
            pulls = [(f.kwh, nodes[f.source].y_px + drops[f]) for f in flows if f.target == name]
            pulls += [(f.kwh, nodes[f.target].y_px - drops[f]) for f in flows if f.source == name]
            node.y_px = sum(kwh * y_px for kwh, y_px in pulls) / sum(kwh for kwh, _ in pulls)
        for column in columns.values():
            _separate(column, scale, height)


def _rank(flow: Flow, names: list[str], stores: Collection[str]) -> tuple[int, int]:
    """The order of the flows at a node, from the top. The grid lies below the stores."""
    charging = flow.target in stores and flow.source in ("grid", "vehicle to home")
    return names.index(flow.source), -1 if charging else names.index(flow.target)


def _depth_kwh(flow: Flow, end: int, flows: list[Flow]) -> float:
    """From the top of its source (`end` 0) or its target (1) to the middle of a flow."""
    above = flows[: flows.index(flow)]
    return sum(other.kwh for other in above if other[end] == flow[end]) + flow.kwh / 2


def _separate(column: list[_Node], scale: float, height: int) -> None:
    top = 0.0
    bottom = float(height)
    for node in column:
        node.y_px = max(node.y_px, top + scale * node.kwh / 2)
        top = node.y_px + scale * node.kwh / 2 + _GAP_PX
    for node in reversed(column):
        node.y_px = min(node.y_px, bottom - scale * node.kwh / 2)
        bottom = node.y_px - scale * node.kwh / 2 - _GAP_PX


def _paint(flow: Flow, nodes: dict[str, _Node]) -> str:
    """A flow has the colour of its source, unless its target says more."""
    by_target = flow.source == "electricity" or nodes[flow.target].colour == colours.FAINT
    return colours.faded(nodes[flow.target if by_target else flow.source].colour, 0.36)


def _beside_store(flow: Flow, stores: Collection[str]) -> Flow:
    if flow.target in stores and flow.source == _BEFORE_STORE:
        return flow._replace(source=f"{flow.target}: {flow.source}")
    if flow.source in stores and flow.target in _AFTER_STORE:
        return flow._replace(target=f"{flow.source}: {flow.target}")
    return flow


def _without_lone_generation(flows: list[Flow]) -> list[Flow]:
    """With one generator, the node that joins the generators only repeats it."""
    sources = [flow.source for flow in flows if flow.target == "generation"]
    if len(sources) != 1:
        return flows
    return [
        flow._replace(source=sources[0]) if flow.source == "generation" else flow
        for flow in flows
        if flow.target != "generation"
    ]
