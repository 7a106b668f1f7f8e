"""Radiators, heated floors and fan coils: their size, and their place in the network."""

import math
from dataclasses import dataclass, replace

from cosim import Floats, InputError, Site

from .fabric import Fabric
from .interior import Room
from .network import Boundary, NodeWeights, normalised, weighted_sum
from .parameters import BuildingParameters

# Our assumptions, for sizing.
HEATED_C = 20.0  # the rooms in design weather
COOLED_C = 26.0
_REHEAT_W_M2 = 12.0  # margin for warming up after a setback, per floor area
_SUMMER_GAIN_W_M2 = 8.0  # people and equipment, per floor area
_SUMMER_SUN_W_M2 = 250.0  # on windows that face all ways, in the worst hours
_AIR_OVERSIZING = 1.5  # the rating of an emitter without water, over the larger design load

# Our assumptions, for the circuit.
_WATER_J_LK = 4180.0  # a kilogram of warm water; the tanks take 4186, as of cold water
_WATER_L_PER_KW = 25.0
COIL_OVER_SUPPLY_K = 3.0  # a fan coil's mean water over its supply, in cooling
_HOTTEST_TIMBER_FLOOR_C = 50.0  # mean water, in a floor that gives too little at the usual
_PIPE_DEPTH_M = 0.04
_CLOSEST_PIPES_W_M2K = 30.0  # from the water to the screed, at about 10 cm between pipes


@dataclass(frozen=True)
class Circuit:
    """What is usual for a kind of water emitter. Temperatures are the water's mean."""

    design_c: float
    hottest_c: float
    coldest_c: float | None  # None if it cannot cool
    radiant_share: float = 0.0
    exponent: float = 1.0  # its heat grows with the water's excess to this power


# Our assumptions, for emitters that suit a heat pump. A panel radiator's exponent is about 1.3.
_CIRCUITS = {
    "fan_coil": Circuit(design_c=38.0, hottest_c=50.0, coldest_c=10.0),
    "radiator": Circuit(45.0, 55.0, coldest_c=None, radiant_share=0.3, exponent=1.3),
    "floor": Circuit(design_c=30.0, hottest_c=38.0, coldest_c=19.0),  # above the dew point
}


@dataclass(frozen=True)
class Branch:
    """The part of the circuit that serves one zone."""

    excess: NodeWeights  # the water's temperature, less that of the nodes that it heats
    w_per_k: float


_NO_BRANCH = Branch({}, 0.0)


@dataclass(frozen=True)
class Emitter:
    """What heats and cools the rooms, as a part of the network."""

    inlet: NodeWeights  # where the plant's heat enters: the water, or the air of the zones
    shares: NodeWeights  # of each conditioned zone, by its air node
    heating_w: float
    cooling_w: float
    branches: tuple[Branch, ...]  # one for each zone
    circuit: Circuit | None = None  # None if it has no water
    heated_faces: frozenset[int] = frozenset()  # the nodes of the floors over its pipes
    valved: tuple[NodeWeights, ...] = ()  # the excess of each branch that has a valve


def has_own_set_points(fabric: Fabric) -> bool:
    """Whether a zone has a set point of its own, which gives every zone a valve."""
    zones = fabric.layout.zones.values()
    return any(zone.heating_c is not None or zone.cooling_c is not None for zone in zones)


def steady_loss_w(fabric: Fabric, sources_w: Floats) -> Floats:
    """The heat that each node needs to hold the conditioned zones at 20 °C, with no gains.

    Args:
        fabric: The building.
        sources_w: What the boundaries would give to each node at 0 °C.
    """
    network = fabric.network
    steady_c = network.steady_state({room.air: HEATED_C for room in fabric.conditioned}, sources_w)
    loss_w: Floats = network.conductance() @ steady_c - sources_w
    return loss_w


def design_loads_w(fabric: Fabric, site: Site) -> NodeWeights:
    """Each conditioned zone's steady loss in design weather, by its air node."""
    cold_c = min(site.design_heating_c, HEATED_C)
    sources_w = fabric.network.boundary_sources_w(cold_c, site.mean_temperature_c)
    loss_w = steady_loss_w(fabric, sources_w)
    return {room.air: max(float(loss_w[room.air]), 0.0) for room in fabric.conditioned}


def _heating_loads_w(fabric: Fabric, site: Site) -> NodeWeights:
    """The design loads, with the reheating margin."""
    loads_w = design_loads_w(fabric, site)
    return {r.air: loads_w[r.air] + _REHEAT_W_M2 * r.floor_area_m2 for r in fabric.conditioned}


def _cooling_load_w(fabric: Fabric, site: Site) -> float:
    """A rule of thumb for the sensible load on a design day."""
    network = fabric.network
    to_boundaries = network.boundary_conductance()
    above_ground_w_per_k = to_boundaries.sum(axis=0) - to_boundaries[Boundary.GROUND]
    sources_w = above_ground_w_per_k * (site.design_cooling_c - COOLED_C)
    airs = [room.air for room in fabric.conditioned]
    excess_k = network.steady_state(dict.fromkeys(airs, 0.0), sources_w)
    conducted_w = float((sources_w - network.conductance() @ excess_k)[airs].sum())
    aperture_m2 = sum(
        o.window.area_m2 * (1 - o.glazing.frame_share) * o.glazing.g_value for o in fabric.openings
    )
    gains_w = _SUMMER_SUN_W_M2 * aperture_m2 + _SUMMER_GAIN_W_M2 * fabric.floor_area_m2
    return max(conducted_w, 0.0) + gains_w


def _pipes(name: str, room: Room) -> NodeWeights:
    """The nodes that hold a zone's pipes: the deepest within 4 cm of each floor's face."""
    depths = [
        (face.area_m2, [node for node, depth_m in face.nodes if depth_m <= _PIPE_DEPTH_M])
        for face in room.floors
    ]
    if not depths:
        raise InputError(
            "floor heating needs a floor. Add a surface with `tilt_deg: 180`.", key=("zones", name)
        )
    return normalised(weighted_sum([(area_m2, {nodes[-1]: 1.0}) for area_m2, nodes in depths]))


def _connect(fabric: Fabric, water: int, heated: NodeWeights, w_per_k: float) -> Branch:
    """Join the water to some nodes, each by its share of a conductance."""
    for node, share in heated.items():
        fabric.network.link(water, node, share * w_per_k)
    return Branch(weighted_sum([(1.0, {water: 1.0}), (-1.0, heated)]), w_per_k)


def _lay_pipes(
    fabric: Fabric, water: int, shares: NodeWeights, w_per_k: float
) -> tuple[dict[int, Branch], float]:
    """Space the pipes so that, steadily, each kelvin of water over the air gives `w_per_k`.

    Returns:
        The branches by each zone's air node, and the most W/K that the closest pipes allow.
    """
    network = fabric.network
    loops = [(room, _pipes(name, room)) for name, room in fabric.rooms.items() if room.conditioned]
    one_watt = weighted_sum([(shares[room.air], pipes) for room, pipes in loops])
    rise_k = network.steady_state({water: 0.0}, network.vector(one_watt))
    branches = {}
    most_w_per_k = math.inf
    for room, pipes in loops:
        floor_k_per_w = float(rise_k @ network.vector(pipes) - rise_k[room.air])
        pipes_k_per_w = (1 / w_per_k - floor_k_per_w) / shares[room.air]
        least_k_per_w = 1 / (_CLOSEST_PIPES_W_M2K * sum(face.area_m2 for face in room.floors))
        closest_k_per_w = floor_k_per_w + shares[room.air] * least_k_per_w
        if closest_k_per_w > 0.0:
            most_w_per_k = min(most_w_per_k, 1 / closest_k_per_w)
        branches[room.air] = _connect(fabric, water, pipes, 1 / max(pipes_k_per_w, least_k_per_w))
    return branches, most_w_per_k


def _derated(
    circuit: Circuit, wanted_w: float, most_w_per_k: float, stated: bool
) -> tuple[Circuit, float]:
    """The circuit and the rating of floors that cannot give `wanted_w`, such as timber ones."""
    most_kw = math.floor(most_w_per_k * (circuit.design_c - HEATED_C) / 100) / 10
    if stated:
        raise InputError(
            f"the floors cannot give that much heat, but at most {most_kw:g} kW with water at "
            f"{circuit.design_c:g} °C. Lower it, or raise `emitter_water_c`.",
            key=("emitter_kw",),
        )
    needed_c = min(HEATED_C + wanted_w / most_w_per_k, _HOTTEST_TIMBER_FLOOR_C)
    return replace(circuit, hottest_c=max(circuit.hottest_c, needed_c)), 1000 * max(most_kw, 0.1)


def _refuse_unused(keys: BuildingParameters) -> None:
    users = {
        "emitter_water_c": _CIRCUITS,
        "emitter_water_l": _CIRCUITS,
        "emitter_exponent": ["radiator"],
        "cooling_supply_c": ["fan_coil"],
        "max_humidity_pct": ["ideal"],
    }
    for key, emitters in users.items():
        if getattr(keys, key) is not None and keys.emitter not in emitters:
            raise InputError(f"it has no effect on '{keys.emitter}'. Remove it.", key=(key,))


def _circuit_of(keys: BuildingParameters) -> Circuit:
    """The usual circuit of the emitter, with what the keys state."""
    usual = _CIRCUITS[keys.emitter]
    design_c = keys.emitter_water_c or usual.design_c
    supply_c = keys.cooling_supply_c
    return replace(
        usual,
        design_c=design_c,
        hottest_c=max(usual.hottest_c, design_c),
        coldest_c=usual.coldest_c if supply_c is None else supply_c + COIL_OVER_SUPPLY_K,
        exponent=keys.emitter_exponent or usual.exponent,
    )


def add_emitter(fabric: Fabric, keys: BuildingParameters, site: Site) -> Emitter:
    """One circuit serves all conditioned zones, each in proportion to its design load."""
    _refuse_unused(keys)
    loads_w = _heating_loads_w(fabric, site)
    cooling_w = _cooling_load_w(fabric, site)
    shares = normalised(loads_w)
    heating_w = 1000 * keys.emitter_kw if keys.emitter_kw else sum(loads_w.values())
    if keys.emitter not in _CIRCUITS:
        rating_w = heating_w if keys.emitter_kw else _AIR_OVERSIZING * max(heating_w, cooling_w)
        return Emitter(shares, shares, rating_w, rating_w, (_NO_BRANCH,) * len(fabric.rooms))

    circuit = _circuit_of(keys)
    design_k = circuit.design_c - HEATED_C
    if keys.emitter == "fan_coil" and circuit.coldest_c and not keys.emitter_kw:
        # Fan coils must meet the cooling load too, with their coldest water.
        heating_w = max(heating_w, cooling_w * design_k / (COOLED_C - circuit.coldest_c))
    w_per_k = heating_w / design_k
    litres = keys.emitter_water_l or _WATER_L_PER_KW * heating_w / 1000
    water = fabric.network.add_node(_WATER_J_LK * litres)
    heated_faces: frozenset[int] = frozenset()
    if keys.emitter == "floor":
        by_air, most_w_per_k = _lay_pipes(fabric, water, shares, w_per_k)
        if w_per_k > most_w_per_k:
            stated = keys.emitter_kw is not None
            circuit, heating_w = _derated(circuit, heating_w, most_w_per_k, stated)
        heated_faces = frozenset(face.node for room in fabric.conditioned for face in room.floors)
    else:
        by_air = {}
        for room in fabric.conditioned:
            heated = room.gain_weights(circuit.radiant_share)
            by_air[room.air] = _connect(fabric, water, heated, shares[room.air] * w_per_k)
    branches = tuple(by_air.get(room.air, _NO_BRANCH) for room in fabric.rooms.values())
    valved = tuple(b.excess for b in by_air.values()) if has_own_set_points(fabric) else ()
    return Emitter(
        {water: 1.0}, shares, heating_w, cooling_w, branches, circuit, heated_faces, valved
    )
