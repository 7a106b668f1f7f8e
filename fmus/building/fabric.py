"""The thermal network of a building's zones, surfaces and windows."""

import math
from collections import defaultdict
from dataclasses import dataclass

from cosim import InputError, Site

from ..constants import SECONDS_PER_HOUR
from .interior import Face, Room, black_body_w_m2k
from .layout import (
    INSIDE_M2K_W,
    OUTSIDE_M2K_W,
    Construction,
    Glazing,
    Layer,
    Layout,
    Surface,
    SurfaceProperties,
    Window,
    Zone,
)
from .moist_air import AIR_J_KGK, air_density_kg_m3
from .network import Boundary, Network, NodeWeights, weighted_sum
from .parameters import BuildingParameters

# ISO 13370's sand. We assume that this much of it, under a floor, stores heat.
_SOIL = Layer(thickness_m=0.3, conductivity_w_mk=2.0, density_kg_m3=2000)

# Our assumptions.
_WALL_THICKNESS_M = 0.3  # around a floor on the ground
_PANE_J_M2K = 7500.0  # 4 mm of glass, of 2500 kg/m³ and 750 J/(kg K)
_GLASS_REFLECTANCE = 0.2  # of diffuse light from the room
_DIFFUSE_MODIFIER = 0.85  # transmittance of that light over the one at normal incidence
_FLOOR_FROM_DEG = 150.0  # the tilt from which a surface counts as a floor


@dataclass(frozen=True)
class Absorber:
    """An opaque surface in the sun."""

    surface: Surface
    area_m2: float  # times its absorptance
    source: int  # its index in `Fabric.sun_sources`


@dataclass(frozen=True)
class Opening:
    """A window in the sun. Its light and the warmth of its glass are two sources."""

    surface: Surface
    window: Window
    glazing: Glazing
    light_source: int
    glass_source: int


def slab_on_ground_u_w_m2k(floor_m2k_w: float, area_m2: float, perimeter_m: float) -> float:
    """The U-value of a floor together with the ground under it (ISO 13370).

    Args:
        floor_m2k_w: The floor's own resistance, with both surface resistances.
        area_m2: Its area.
        perimeter_m: Its exposed perimeter.
    """
    soil_w_mk = _SOIL.conductivity_w_mk
    width_m = 2 * area_m2 / perimeter_m  # the characteristic dimension, B'
    thickness_m = _WALL_THICKNESS_M + soil_w_mk * floor_m2k_w  # the equivalent thickness, dt
    if thickness_m >= width_m:  # a well-insulated floor
        return soil_w_mk / (0.457 * width_m + thickness_m)
    arc_m = math.pi * width_m
    return 2 * soil_w_mk / (arc_m + thickness_m) * math.log(arc_m / thickness_m + 1)


def sky_view_factor(tilt_deg: float) -> float:
    """The share of an outer face's long-wave exchange that is with the sky's temperature.

    It is the geometric view (1 + cos tilt) / 2 to the power 1.5, because the sky near the horizon
    is as warm as the air (Walton, 1983).
    """
    return math.pow((1 + math.cos(math.radians(tilt_deg))) / 2, 1.5)


def _check_supply_air(zone: Zone, keys: BuildingParameters) -> None:
    if not zone.conditioned:
        raise InputError(
            "a zone that is not conditioned has no ventilation. Remove its `supply_air_c`.",
            key=("zones",),
        )
    if keys.heat_recovery:
        raise InputError(
            "a zone's `supply_air_c` is the temperature after any heat recovery. Set this to 0.",
            key=("heat_recovery",),
        )


class Fabric:
    """Builds the network. `sun_sources` say where each watt of absorbed sunshine lands."""

    def __init__(self, layout: Layout, keys: BuildingParameters, site: Site) -> None:
        self.layout = layout
        self.network = Network()
        self.absorbers: list[Absorber] = []
        self.openings: list[Opening] = []
        self.sun_sources: list[NodeWeights] = [{} for _ in layout.zones]  # first, each zone's light
        self.air_kg_m3 = air_density_kg_m3(site)
        self.infiltration_m3_h = 0.0  # into the conditioned zones
        self._black_w_m2k = black_body_w_m2k(site.mean_temperature_c)
        self.rooms = {name: self._add_room(zone, keys) for name, zone in layout.zones.items()}
        self.conditioned = [room for room in self.rooms.values() if room.conditioned]
        for index, (name, zone) in enumerate(layout.zones.items()):
            self._add_surfaces(self.rooms[name], zone)
            self._add_windows(self.rooms[name], zone, index)
        for index, room in enumerate(self.rooms.values()):
            self.network.add_star(room.radiant_conductances())
            self.sun_sources[index] = room.solar_distribution()
        self.network.add_star(
            {room.air: self.airflow_w_per_k(room, keys.mixing_per_h) for room in self.conditioned}
        )
        self._check_losses()

    @property
    def floor_area_m2(self) -> float:
        """The floor area of the conditioned zones."""
        return sum(room.floor_area_m2 for room in self.conditioned)

    def conditioned_weights(self, radiant_share: float) -> NodeWeights:
        """The conditioned zones by floor area: their air, and by `radiant_share` their faces."""
        total_m2 = self.floor_area_m2
        return weighted_sum(
            [(r.floor_area_m2 / total_m2, r.gain_weights(radiant_share)) for r in self.conditioned]
        )

    def airflow_w_per_k(self, room: Room, changes_per_h: float) -> float:
        """The heat that so many air changes an hour carry, per kelvin."""
        return room.volume_m3 * changes_per_h / SECONDS_PER_HOUR * self.air_kg_m3 * AIR_J_KGK

    def _add_room(self, zone: Zone, keys: BuildingParameters) -> Room:
        volume_m3 = zone.floor_area_m2 * (zone.height_m or keys.storey_height_m)
        furniture_j_per_k = 1000 * keys.furniture_kj_m2k * zone.floor_area_m2
        air = self.network.add_node(volume_m3 * self.air_kg_m3 * AIR_J_KGK + furniture_j_per_k)
        room = Room(air, zone.floor_area_m2, volume_m3, zone.conditioned)
        changes_per_h = zone.infiltration_per_h
        if changes_per_h is None:
            changes_per_h = keys.infiltration_per_h
        if zone.conditioned:
            self.infiltration_m3_h += changes_per_h * volume_m3
        if zone.supply_air_c is not None:
            _check_supply_air(zone, keys)
            supply_w_per_k = self.airflow_w_per_k(room, keys.ventilation_per_h)
            self.network.link_given(air, zone.supply_air_c, supply_w_per_k)
        elif zone.conditioned:
            changes_per_h += keys.ventilation_per_h * (1 - keys.heat_recovery)
        loss_w_per_k = self.airflow_w_per_k(room, changes_per_h) + zone.thermal_bridges_w_per_k
        self.network.link_boundary(air, Boundary.OUTDOORS, loss_w_per_k)
        return room

    def _add_face(self, room: Room, face: Face) -> None:
        room.faces.append(face)
        convection_w_per_k = face.properties.inside_convection_w_m2k * face.area_m2
        self.network.link(room.air, face.node, convection_w_per_k)

    def _add_surfaces(self, room: Room, zone: Zone) -> None:
        """Surfaces that differ only in the way they face share a slab: conduction is linear."""
        groups: dict[tuple[str, str, float | str | None, float], list[Surface]] = defaultdict(list)
        for surface in zone.surfaces.values():
            if surface.opaque_m2 > 1e-9:
                key = surface.construction, surface.outside, surface.outside_c, surface.tilt_deg
                groups[key].append(surface)
        for (name, outside, given, tilt_deg), surfaces in groups.items():
            construction = self.layout.constructions[name]
            layers = [*construction.layers, _SOIL] if outside == "ground" else construction.layers
            area_m2 = sum(surface.opaque_m2 for surface in surfaces)
            nodes = self.network.add_slab(layers, area_m2)
            self._add_side(room, nodes, surfaces, tilt_deg)
            outer_node, thickness_m = nodes[-1]
            if given is not None:  # a room, and so an inner face's resistance
                self.network.link_given(outer_node, given, area_m2 / INSIDE_M2K_W)
            elif outside == "outdoors":
                self._face_outdoors(outer_node, construction, surfaces)
            elif outside == "ground":
                self._face_ground(outer_node, construction, surfaces)
            elif outside != "adiabatic":
                back = [(node, thickness_m - depth_m) for node, depth_m in reversed(nodes)]
                self._add_side(self.rooms[outside], back, surfaces, 180 - tilt_deg)

    def _add_side(
        self, room: Room, nodes: list[tuple[int, float]], surfaces: list[Surface], tilt_deg: float
    ) -> None:
        for surface in surfaces:
            construction = self.layout.constructions[surface.construction]
            absorptance = construction.inside_absorptance
            is_floor = tilt_deg >= _FLOOR_FROM_DEG
            face = Face(nodes, surface.opaque_m2, construction, absorptance, is_floor=is_floor)
            self._add_face(room, face)

    def _face_outdoors(
        self, node: int, construction: Construction, surfaces: list[Surface]
    ) -> None:
        for surface in surfaces:
            self._add_outer_film(node, construction, surface.opaque_m2, surface.tilt_deg, 0.0)
            absorbing_m2 = surface.opaque_m2 * construction.outside_absorptance
            self.absorbers.append(Absorber(surface, absorbing_m2, len(self.sun_sources)))
        self.sun_sources.append({node: 1.0})

    def _add_outer_film(
        self,
        node: int,
        properties: SurfaceProperties,
        area_m2: float,
        tilt_deg: float,
        behind_m2k_w: float,
    ) -> None:
        """Lose heat through a resistance and the outer film, to the air and to the sky."""
        radiation_w_m2k = properties.outside_emissivity * self._black_w_m2k
        film_w_m2k = properties.outside_convection_w_m2k + radiation_w_m2k
        total_w_per_k = area_m2 / (behind_m2k_w + 1 / film_w_m2k)
        sky_w_per_k = total_w_per_k * sky_view_factor(tilt_deg) * radiation_w_m2k / film_w_m2k
        self.network.link_boundary(node, Boundary.SKY, sky_w_per_k)
        self.network.link_boundary(node, Boundary.OUTDOORS, total_w_per_k - sky_w_per_k)

    def _face_ground(self, node: int, floor: Construction, surfaces: list[Surface]) -> None:
        """Under the layer of soil that ends at `node`, add the rest of the ground's resistance."""
        area_m2 = sum(surface.area_m2 for surface in surfaces)
        perimeter_m = sum(s.perimeter_m or 4 * math.sqrt(s.area_m2) for s in surfaces)
        layers_m2k_w = sum(layer.resistance_m2k_w for layer in floor.layers)
        floor_m2k_w = INSIDE_M2K_W + layers_m2k_w + OUTSIDE_M2K_W
        ground_m2k_w = 1 / slab_on_ground_u_w_m2k(floor_m2k_w, area_m2, perimeter_m) - floor_m2k_w
        deeper_m2k_w = max(ground_m2k_w - _SOIL.resistance_m2k_w, 0.0) + OUTSIDE_M2K_W
        self.network.link_boundary(node, Boundary.GROUND, area_m2 / deeper_m2k_w)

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
            glazing_m2k_w = 1 / glazing.u_w_m2k - INSIDE_M2K_W - OUTSIDE_M2K_W
            transmittance = _DIFFUSE_MODIFIER * glazing.direct_share * (1 - glazing.frame_share)
            absorptance = max(1 - _GLASS_REFLECTANCE - transmittance, 0.0)
            for surface, window in windows:
                face = Face([(node, 0.0)], window.area_m2, glazing, absorptance, transmittance)
                self._add_face(room, face)
                self._add_outer_film(node, glazing, window.area_m2, surface.tilt_deg, glazing_m2k_w)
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
        reached = {node for node, _, w_per_k in self.network.boundary_links if w_per_k > 0}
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
