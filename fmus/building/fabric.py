"""The thermal network of a building's zones, surfaces and windows."""

import math
from collections import defaultdict
from dataclasses import dataclass

from cosim import InputError, Site

from .description import (
    INSIDE_RESISTANCE,
    OUTSIDE_RESISTANCE,
    BuildingParameters,
    Construction,
    Glazing,
    Layer,
    Skin,
    Surface,
    Window,
    Zone,
)
from .layout import Layout
from .moisture import AIR_J_KGK, air_density_kg_m3
from .network import Boundary, Network, Spread, blend
from .rooms import STEFAN_BOLTZMANN, Face, Room

_SOIL = Layer(thickness_m=0.3, conductivity_w_mk=2.0, density_kg_m3=2000)  # ISO 13370's sand
_PANE_J_M2K = 7500.0  # 4 mm of glass
_GLASS_REFLECTANCE = 0.2  # of diffuse light from the room
_FLOOR_FROM_DEG = 150.0


@dataclass(frozen=True)
class Absorber:
    """An opaque surface in the sun."""

    surface: Surface
    area_m2: float  # times its absorptance
    source: int


@dataclass(frozen=True)
class Opening:
    """A window in the sun. Its light and the warmth of its glass are two sources."""

    surface: Surface
    window: Window
    glazing: Glazing
    light_source: int
    glass_source: int


def soil_resistance_m2k_w(floor_m2k_w: float, area_m2: float, perimeter_m: float) -> float:
    """What the ground adds to a slab's resistance, films included (ISO 13370)."""
    soil = _SOIL.conductivity_w_mk
    width_m, depth_m = 2 * area_m2 / perimeter_m, 0.3 + soil * floor_m2k_w
    if depth_m < width_m:
        reach_m = math.pi * width_m
        u_w_m2k = 2 * soil / (reach_m + depth_m) * math.log(reach_m / depth_m + 1)
    else:
        u_w_m2k = soil / (0.457 * width_m + depth_m)
    return 1 / u_w_m2k - floor_m2k_w


class Fabric:
    """Builds the network. `sun_sources` say where each watt of absorbed sunshine lands."""

    def __init__(self, layout: Layout, keys: BuildingParameters, site: Site) -> None:
        self.layout = layout
        self.network = Network()
        self.absorbers: list[Absorber] = []
        self.openings: list[Opening] = []
        self.sun_sources: list[Spread] = [{} for _ in layout.zones]  # first, each zone's light
        self.air_kg_m3 = air_density_kg_m3(site)
        self.leaked_m3_h = 0.0  # into the conditioned zones
        self._black_w_m2k = 4 * STEFAN_BOLTZMANN * (site.mean_temperature_c + 273.15) ** 3
        self.rooms = {name: self._add_room(zone, keys) for name, zone in layout.zones.items()}
        self.conditioned = [room for room in self.rooms.values() if room.conditioned]
        for index, (name, zone) in enumerate(layout.zones.items()):
            self._add_surfaces(self.rooms[name], zone)
            self._add_windows(self.rooms[name], zone, index)
        for index, room in enumerate(self.rooms.values()):
            self.network.add_star(room.radiant_arms())
            self.sun_sources[index] = room.sunlit()
        self.network.add_star(
            {room.air: self.airflow_w_per_k(room, keys.mixing_per_h) for room in self.conditioned}
        )
        self._check_losses()

    @property
    def floor_area_m2(self) -> float:
        return sum(room.floor_area_m2 for room in self.conditioned)

    def occupied(self, radiant_share: float) -> Spread:
        """The conditioned zones by floor area: their air, and by `radiant_share` their faces."""
        total_m2 = self.floor_area_m2
        return blend(
            [(r.floor_area_m2 / total_m2, r.warmed(radiant_share)) for r in self.conditioned]
        )

    def airflow_w_per_k(self, room: Room, changes_per_h: float) -> float:
        return room.volume_m3 * changes_per_h / 3600 * self.air_kg_m3 * AIR_J_KGK

    def _add_room(self, zone: Zone, keys: BuildingParameters) -> Room:
        volume_m3 = zone.floor_area_m2 * (zone.height_m or keys.storey_height_m)
        furniture = 1000 * keys.furniture_kj_m2k * zone.floor_area_m2
        air = self.network.add_node(volume_m3 * self.air_kg_m3 * AIR_J_KGK + furniture)
        room = Room(air, zone.floor_area_m2, volume_m3, zone.conditioned)
        own = zone.infiltration_per_h
        changes_per_h = keys.infiltration_per_h if own is None else own
        if zone.conditioned:
            self.leaked_m3_h += changes_per_h * volume_m3
            changes_per_h += keys.ventilation_per_h * (1 - keys.heat_recovery)
        loss = self.airflow_w_per_k(room, changes_per_h) + zone.thermal_bridges_w_per_k
        self.network.leak(air, Boundary.OUTDOORS, loss)
        return room

    def _add_face(self, room: Room, face: Face) -> None:
        room.faces.append(face)
        self.network.link(room.air, face.node, face.skin.inside_convection_w_m2k * face.area_m2)

    def _add_surfaces(self, room: Room, zone: Zone) -> None:
        """Surfaces that differ only in the way they face share a slab: conduction is linear."""
        groups: dict[tuple[str, str, float], list[Surface]] = defaultdict(list)
        for surface in zone.surfaces.values():
            if surface.opaque_m2 > 1e-9:
                groups[surface.construction, surface.outside, surface.tilt_deg].append(surface)
        for (name, outside, tilt_deg), surfaces in groups.items():
            construction = self.layout.constructions[name]
            layers = [*construction.layers, _SOIL] if outside == "ground" else construction.layers
            nodes = self.network.add_slab(layers, sum(surface.opaque_m2 for surface in surfaces))
            self._add_side(room, nodes, surfaces, tilt_deg)
            if outside == "outdoors":
                self._face_outdoors(nodes[-1][0], construction, surfaces)
            elif outside == "ground":
                self._face_ground(nodes[-1][0], construction, surfaces)
            elif outside != "adiabatic":
                back = [(node, nodes[-1][1] - depth_m) for node, depth_m in reversed(nodes)]
                self._add_side(self.rooms[outside], back, surfaces, 180 - tilt_deg)

    def _add_side(
        self, room: Room, nodes: list[tuple[int, float]], surfaces: list[Surface], tilt_deg: float
    ) -> None:
        for surface in surfaces:
            skin = self.layout.constructions[surface.construction]
            is_floor = tilt_deg >= _FLOOR_FROM_DEG
            face = Face(nodes, surface.opaque_m2, skin, skin.inside_absorptance, is_floor=is_floor)
            self._add_face(room, face)

    def _face_outdoors(self, node: int, skin: Construction, surfaces: list[Surface]) -> None:
        for surface in surfaces:
            self._expose(node, skin, surface.opaque_m2, surface.tilt_deg, 0.0)
            absorbing_m2 = surface.opaque_m2 * skin.outside_absorptance
            self.absorbers.append(Absorber(surface, absorbing_m2, len(self.sun_sources)))
        self.sun_sources.append({node: 1.0})

    def _expose(
        self, node: int, skin: Skin, area_m2: float, tilt_deg: float, behind_m2k_w: float
    ) -> None:
        """Lose heat through a resistance and the outer film, to the air and to the sky."""
        radiation = skin.outside_emissivity * self._black_w_m2k
        film = skin.outside_convection_w_m2k + radiation
        # The sky near the horizon is as warm as the air, hence the power (Walton, 1983).
        sky_view = ((1 + math.cos(math.radians(tilt_deg))) / 2) ** 1.5
        conductance = area_m2 / (behind_m2k_w + 1 / film)
        to_sky = conductance * sky_view * radiation / film
        self.network.leak(node, Boundary.SKY, to_sky)
        self.network.leak(node, Boundary.OUTDOORS, conductance - to_sky)

    def _face_ground(self, node: int, floor: Construction, surfaces: list[Surface]) -> None:
        area_m2 = sum(surface.area_m2 for surface in surfaces)
        perimeter_m = sum(s.perimeter_m or 4 * math.sqrt(s.area_m2) for s in surfaces)
        own = INSIDE_RESISTANCE + sum(layer.resistance_m2k_w for layer in floor.layers)
        soil = soil_resistance_m2k_w(own + OUTSIDE_RESISTANCE, area_m2, perimeter_m)
        deeper = max(soil - _SOIL.resistance_m2k_w, 0.0) + OUTSIDE_RESISTANCE
        self.network.leak(node, Boundary.GROUND, area_m2 / deeper)

    def _add_windows(self, room: Room, zone: Zone, light_source: int) -> None:
        """A zone has one node for the inner panes of each glazing."""
        groups: dict[str, list[tuple[Surface, Window]]] = defaultdict(list)
        for surface in zone.surfaces.values():
            for window in surface.windows.values():
                if window.count:
                    groups[window.glazing].append((surface, window))
        for name, windows in groups.items():
            glazing = self.layout.glazings[name]
            node = self.network.add_node(_PANE_J_M2K * sum(w.area_m2 for _, w in windows))
            between = 1 / glazing.u_w_m2k - INSIDE_RESISTANCE - OUTSIDE_RESISTANCE
            clear = 0.85 * glazing.direct_share * (1 - glazing.frame_share)  # to diffuse light
            absorptance = max(1 - _GLASS_REFLECTANCE - clear, 0.0)
            for surface, window in windows:
                face = Face([(node, 0.0)], window.area_m2, glazing, absorptance, clear)
                self._add_face(room, face)
                self._expose(node, glazing, window.area_m2, surface.tilt_deg, between)
                self.openings.append(
                    Opening(surface, window, glazing, light_source, len(self.sun_sources))
                )
            self.sun_sources.append({node: 1.0})

    def _check_losses(self) -> None:
        """A zone that could never lose heat has no steady state."""
        neighbours = defaultdict(list)
        for first, second, conductance in self.network.links:
            if conductance > 0:
                neighbours[first].append(second)
                neighbours[second].append(first)
        reached = {node for node, _, conductance in self.network.leaks if conductance > 0}
        frontier = list(reached)
        while frontier:
            found = set(neighbours[frontier.pop()]) - reached
            reached |= found
            frontier += found
        for name, room in self.rooms.items():
            if room.air not in reached:
                raise InputError(
                    "this zone cannot lose heat. Give it an outer surface or some infiltration.",
                    key=("zones", name),
                )
