"""Totals as flows of energy between nodes, for a Sankey diagram."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from cosim.analysis.columns import BATTERY, of_kind, store_total
from cosim.analysis.totals import Totals, cooling_with_standby_kwh
from cosim.house.roles import BUNDLED_ROLES, GENERATORS, Role
from cosim.log import records

_NOTHING_KWH = 1e-6

# For each inner node: where a shortfall comes from, and where a surplus goes.
_REMAINDERS = {
    "generation": ("other generation", "losses"),
    "battery": ("taken from storage", "left in storage"),
    "electricity": ("other supply", "other loads"),
    "heat pump": ("ambient heat", "losses"),
    "heater": ("other supply", "losses"),
    "buffer tank": ("taken from storage", "left in storage"),
    "hot-water tank": ("taken from storage", "left in storage"),
}
_OTHER_NODES = (
    *("export", "unused", "vehicle to home", "to other stores", "from other stores"),
    *("cooling", "fuel", "space heating", "hot water"),
)
_SIDES = {"generation": "output", "storage": "store", "load": "use"}


class Flow(NamedTuple):
    """The energy that passed from one node to another."""

    source: str
    target: str
    kwh: float


class PlugInNode(NamedTuple):
    """What a plug-in's role is on one side of the electric bus: load, generation or storage."""

    name: str
    label: str
    role: records.Role
    side: str


def node_name(role: Role | records.Role) -> str:
    """A role's label as it reads within a sentence: `heat pump`, but `PV`."""
    label = role.label
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def plug_in_nodes(totals: Totals, plug_ins: Sequence[records.Role]) -> list[PlugInNode]:
    """A node for each side that a role is on, since a single one would make a loop.

    A name that another node has is followed by the role's.
    """
    taken = {*_OTHER_NODES, *map(node_name, BUNDLED_ROLES.values()), *_REMAINDERS}
    taken.update(*_REMAINDERS.values())
    nodes = []
    for role in plug_ins:
        keys = {side: f"{side}:{role.name}" for side in _SIDES}
        keys["storage"] = store_total("charged", role.name)
        sides = [side for side, key in keys.items() if key in totals]
        for side in sides:
            ending = f", {_SIDES[side]}" if len(sides) > 1 else ""
            if node_name(role) + ending in taken:
                ending += f" ({role.name})"
            nodes.append(PlugInNode(node_name(role) + ending, role.label + ending, role, side))
            taken.add(nodes[-1].name)
    return nodes


def flows_of(totals: Totals, plug_ins: Sequence[records.Role] = ()) -> list[Flow]:
    """The flows of electricity and heat in a period.

    Args:
        totals: Of that period.
        plug_ins: The roles that plug-ins bring.

    Returns:
        Flows that form no loop. As much leaves each inner node as enters it.
    """
    t = defaultdict(float, totals)
    nodes = plug_in_nodes(totals, plug_ins)
    candidates = (*_electricity(t, nodes, "grid_import" in totals), *_fuel(t, nodes), *_heat(t))
    flows = [flow for flow in candidates if flow.kwh > _NOTHING_KWH]
    converters = {
        node.name: ("other supply", "losses")
        for node in nodes
        if node.side == "storage" or (node.side == "generation" and t[f"fuel:{node.role.name}"])
    }
    for node, (source, sink) in (_REMAINDERS | converters).items():
        left_kwh = sum(f.kwh * ((f.target == node) - (f.source == node)) for f in flows)
        if abs(left_kwh) > _NOTHING_KWH:
            ends = (node, sink) if left_kwh > 0 else (source, node)
            flows.append(Flow(*ends, abs(left_kwh)))
    summed: dict[tuple[str, str], float] = defaultdict(float)
    for flow in flows:
        summed[flow.source, flow.target] += flow.kwh
    return [Flow(*ends, kwh) for ends, kwh in summed.items()]


def _electricity(t: Mapping[str, float], nodes: list[PlugInNode], metered: bool) -> Iterator[Flow]:
    def roles_on(side: str) -> dict[str, str]:
        return {node.name: node.role.name for node in nodes if node.side == side}

    def of_stores(kind: str) -> dict[str, float]:
        return {node: t[store_total(kind, role)] for node, role in stores.items()}

    stores = {"battery": BATTERY} | roles_on("storage")
    charged, discharged, stored, exported, received, passed, gain = map(
        of_stores, ("charged", "discharged", "stored", "exported", "received", "passed", "gain")
    )
    # Loads are negative while a car feeds more than the house takes. That goes out first.
    fed_kwh = t["demand"] - t["load"]
    sold_kwh = t["generation_export"] + sum(exported.values())
    fed_export_kwh = min(max(t["grid_export"] - sold_kwh, 0.0), fed_kwh)
    # The stores share what the grid and the car give them, as they lack other sources.
    lacking = {node: charged[node] - stored[node] - received[node] for node in stores}
    lacking_kwh = sum(lacking.values())
    shares = {node: kwh / lacking_kwh for node, kwh in lacking.items() if lacking_kwh}
    bought_charge_kwh = min(lacking_kwh - (fed_kwh - fed_export_kwh), t["grid_import"])
    outlet = "export" if metered else "unused"

    yield from (Flow(node_name(role), "generation", t[role.name]) for role in GENERATORS)
    for node, role in roles_on("generation").items():
        yield Flow(node, "generation", t[f"generation:{role}"])
    yield Flow("generation", "electricity", t["direct"])
    yield from (Flow("generation", node, kwh) for node, kwh in stored.items())
    yield Flow("generation", outlet, t["generation_export"])
    for node, share in shares.items():
        yield Flow("grid", node, share * bought_charge_kwh)
        yield Flow("other supply", node, 0.0 if metered else share * (lacking_kwh - fed_kwh))
    yield Flow("grid", "electricity", t["grid_import"] - bought_charge_kwh)
    yield Flow("vehicle to home", "export", fed_export_kwh)
    for node, share in shares.items():
        yield Flow("vehicle to home", node, share * (fed_kwh - fed_export_kwh))
    if t["ev"]:
        yield Flow("vehicle to home", "electricity", t["ev_charged"] - t["ev"] - fed_kwh)
    for node in stores:
        yield Flow(node, "electricity", discharged[node] - exported[node] - passed[node])
        yield Flow(node, outlet, exported[node])
        yield Flow(node, "losses", charged[node] - discharged[node] - gain[node])
        # Two stores that charge each other by turns would make a loop.
        yield Flow(node, "to other stores", passed[node])
        yield Flow("from other stores", node, received[node])
    for node in roles_on("storage"):
        yield Flow(node, "left in storage", gain[node])
        yield Flow("taken from storage", node, -gain[node])
    cooling_kwh = cooling_with_standby_kwh(t)
    yield Flow("electricity", "EV", t["ev_charged"])
    yield Flow("electricity", "heat pump", t["heat_pump_electric"] - cooling_kwh)
    yield Flow("electricity", "cooling", cooling_kwh)
    yield Flow("electricity", "heater", t["heater_electric"])
    for node, role in roles_on("load").items():
        yield Flow("electricity", node, t[f"load:{role}"])


def _fuel(t: Mapping[str, float], nodes: list[PlugInNode]) -> Iterator[Flow]:
    burnt = {role: t[f"fuel:{role}"] for role in of_kind("fuel", t)}
    yield Flow("fuel", "heater", t["fuel"] - sum(burnt.values()))
    for role, kwh in burnt.items():
        yield Flow("fuel", next((n.name for n in nodes if n.role.name == role), "other loads"), kwh)


def _heat(t: Mapping[str, float]) -> list[Flow]:
    unshown_kwh = t["space_heating"] - t["heat_pump_space"] - t["heater_space"] - t["buffer_supply"]
    hidden = t["heat_pump_electric"] > 0 and not t["heat_pump_space"]
    return [
        Flow("heat pump", "space heating", t["heat_pump_space"] + (unshown_kwh if hidden else 0.0)),
        Flow("other supply", "space heating", 0.0 if hidden else unshown_kwh),
        Flow("heat pump", "buffer tank", t["heat_pump_buffer"]),
        Flow("heat pump", "hot-water tank", t["heat_pump_hot_water"]),
        Flow("heater", "space heating", t["heater_space"]),
        Flow("heater", "hot-water tank", t["heater_hot_water"] - t["heater_tap"]),
        Flow("heater", "hot water", t["heater_tap"]),
        Flow("collector", "buffer tank", t["collector_buffer"]),
        Flow("collector", "hot-water tank", t["collector_hot_water"]),
        Flow("buffer tank", "space heating", t["buffer_supply"]),
        Flow("buffer tank", "hot-water tank", t["buffer_preheat"]),
        Flow("buffer tank", "losses", t["buffer_loss"]),
        Flow("hot-water tank", "hot water", t["hot_water"] - t["heater_tap"]),
        Flow("hot-water tank", "losses", t["hot_water_loss"]),
    ]
