"""Radiators, heated floors and fan coils: their size, and their place in the network."""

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
_PIPE_DEPTH_M = 0.04
_CLOSEST_PIPES_W_M2K = 30.0  # from the water to the screed, at about 10 cm between pipes


@dataclass(frozen=True)
class Circuit:
    """What is usual for a kind of water emitter. Temperatures are the water's mean."""

    design_c: float
    hottest_c: float
    coldest_c: float | None  # None if it cannot cool
    radiant_share: float = 0.0


# Our assumptions, for emitters that suit a heat pump.
_CIRCUITS = {
    "fan_coil": Circuit(design_c=38.0, hottest_c=50.0, coldest_c=10.0),
    "radiator": Circuit(design_c=45.0, hottest_c=55.0, coldest_c=None, radiant_share=0.3),
    "floor": Circuit(design_c=30.0, hottest_c=38.0, coldest_c=19.0),  # above the dew point
}


@dataclass(frozen=True)
class Emitter:
    """What heats and cools the rooms, as a part of the network."""

    inlet: NodeWeights  # where the plant's heat enters: the water, or the air of the zones
    shares: NodeWeights  # of each conditioned zone, by its air node
    heating_w: float
    cooling_w: float
    circuit: Circuit | None = None  # None if it has no water
    heated_faces: frozenset[int] = frozenset()  # the nodes of the floors over its pipes


def steady_loss_w(fabric: Fabric, outdoor_c: float, ground_c: float) -> Floats:
    """The heat that each node needs, to hold the conditioned zones at 20 °C with no gains."""
    network = fabric.network
    to_boundaries = network.boundary_conductance()
    sources_w = to_boundaries.sum(axis=0) * outdoor_c
    sources_w += to_boundaries[Boundary.GROUND] * (ground_c - outdoor_c)
    steady_c = network.steady_state({room.air: HEATED_C for room in fabric.conditioned}, sources_w)
    loss_w: Floats = network.conductance() @ steady_c - sources_w
    return loss_w


def design_loads_w(fabric: Fabric, site: Site) -> NodeWeights:
    """Each conditioned zone's steady loss in design weather, by its air node."""
    loss_w = steady_loss_w(fabric, min(site.design_heating_c, HEATED_C), site.mean_temperature_c)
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


def _lay_pipes(
    fabric: Fabric, water: int, shares: NodeWeights, w_per_k: float, stated: bool
) -> None:
    """Space the pipes so that, steadily, each kelvin of water over the air gives `w_per_k`."""
    network = fabric.network
    loops = [(room, _pipes(name, room)) for name, room in fabric.rooms.items() if room.conditioned]
    one_watt = weighted_sum([(shares[room.air], pipes) for room, pipes in loops])
    rise_k = network.steady_state({water: 0.0}, network.vector(one_watt))
    for room, pipes in loops:
        floor_k_per_w = float(rise_k @ network.vector(pipes) - rise_k[room.air])
        pipes_k_per_w = (1 / w_per_k - floor_k_per_w) / shares[room.air]
        least_k_per_w = 1 / (_CLOSEST_PIPES_W_M2K * sum(face.area_m2 for face in room.floors))
        if stated and pipes_k_per_w < least_k_per_w:
            raise InputError(
                "the floors cannot give that much heat. Lower it, or raise `emitter_water_c`.",
                key=("emitter_kw",),
            )
        for node, share in pipes.items():
            network.link(water, node, share / max(pipes_k_per_w, least_k_per_w))


def _refuse_unused(keys: BuildingParameters) -> None:
    unused = [] if keys.emitter in _CIRCUITS else ["emitter_water_c", "emitter_water_l"]
    unused += [] if keys.emitter == "ideal" else ["max_humidity_pct"]
    for key in unused:
        if getattr(keys, key) is not None:
            raise InputError(f"it has no effect on '{keys.emitter}'. Remove it.", key=(key,))


def add_emitter(fabric: Fabric, keys: BuildingParameters, site: Site) -> Emitter:
    """One circuit serves all conditioned zones, each in proportion to its design load."""
    _refuse_unused(keys)
    loads_w = _heating_loads_w(fabric, site)
    cooling_w = _cooling_load_w(fabric, site)
    shares = normalised(loads_w)
    heating_w = 1000 * keys.emitter_kw if keys.emitter_kw else sum(loads_w.values())
    circuit = _CIRCUITS.get(keys.emitter)
    if circuit is None:
        rating_w = heating_w if keys.emitter_kw else _AIR_OVERSIZING * max(heating_w, cooling_w)
        return Emitter(shares, shares, rating_w, rating_w)
    design_k = (keys.emitter_water_c or circuit.design_c) - HEATED_C
    if keys.emitter == "fan_coil" and circuit.coldest_c and not keys.emitter_kw:
        # Fan coils must meet the cooling load too, with their coldest water.
        heating_w = max(heating_w, cooling_w * design_k / (COOLED_C - circuit.coldest_c))
    litres = keys.emitter_water_l or _WATER_L_PER_KW * heating_w / 1000
    water = fabric.network.add_node(_WATER_J_LK * litres)
    emitter = Emitter({water: 1.0}, shares, heating_w, cooling_w, circuit)
    if keys.emitter == "floor":
        _lay_pipes(fabric, water, shares, heating_w / design_k, keys.emitter_kw is not None)
        floors = frozenset(face.node for room in fabric.conditioned for face in room.floors)
        return replace(emitter, heated_faces=floors)
    for room in fabric.conditioned:
        for node, share in room.gain_weights(circuit.radiant_share).items():
            fabric.network.link(water, node, share * shares[room.air] * heating_w / design_k)
    return emitter
