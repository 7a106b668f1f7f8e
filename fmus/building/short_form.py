"""The short form: a box, shared among zones and expanded into surfaces.

Its proportions are our assumptions.
"""

import math
from dataclasses import dataclass

from cosim import InputError

from .envelope import TURN_DEG, Box, Envelope, size_envelope
from .hand_calculation import with_full_u_values
from .layout import Facade, Layout, Shade, Surface, Window, Zone
from .materials import constructions, glazing
from .parameters import BuildingParameters
from .short_form_keys import ShortForm

_DEFAULT_AREA_M2 = 150.0
_PARTITION_M2_PER_FLOOR_M2 = 0.7
_WINDOW_HEIGHT_M = 1.4
_OVERHANG_GAP_M = 0.3  # above the window


@dataclass(frozen=True)
class _FloorPlan:
    """How the zones share the box."""

    keys: BuildingParameters
    zones: dict[str, Zone]
    box: Box
    envelope: Envelope

    @property
    def storeys(self) -> range:
        return range(1, self.keys.storeys + 1)

    def area_m2(self, name: str, storey: int, facade: Facade | None = None) -> float:
        """A zone's floor area on a storey; none unless it lies on `facade`, if one is named."""
        zone = self.zones[name]
        storeys = set(zone.on_storeys or self.storeys)
        touches = facade is None or zone.facades is None or facade in zone.facades
        return zone.floor_area_m2 / len(storeys) if storey in storeys and touches else 0.0

    def share(self, name: str, storey: int, facade: Facade | None = None) -> float:
        """A zone's share of a storey, or of one facade of it."""
        total = sum(self.area_m2(other, storey, facade) for other in self.zones)
        if total == 0:
            place = f"the {facade} facade of storey {storey}" if facade else f"storey {storey}"
            raise InputError(
                f"no zone lies on {place}. Add it to a zone's "
                f"`{'facades' if facade else 'on_storeys'}`.",
                key=("zones",),
            )
        return self.area_m2(name, storey, facade) / total

    def outer_surfaces(self, name: str) -> dict[str, Surface]:
        """A zone's parts of the roof, the lowest floor and the facades."""
        surfaces = {}
        if roof := self.share(name, self.storeys[-1]) * self.envelope.roof:
            surfaces["roof"] = Surface(
                construction="roof", area_m2=roof * self.box.footprint_m2, tilt_deg=0
            )
        if self.envelope.floor and (bottom := self.share(name, 1)):
            surfaces["floor"] = self._lowest_floor(bottom)
        for facade in self.box.open_facades:
            if storeys := sum(self.share(name, storey, facade) for storey in self.storeys):
                box_m2 = storeys * self.keys.storey_height_m * self.box.length_m(facade)
                surfaces |= self._facade(facade, box_m2)
        return surfaces

    def _lowest_floor(self, share: float) -> Surface:
        area_m2 = share * self.envelope.floor * self.box.footprint_m2
        if self.keys.unheated_cellar:  # its construction holds the cellar
            return Surface(construction="floor", area_m2=area_m2, tilt_deg=180)
        return Surface(
            construction="floor",
            area_m2=area_m2,
            tilt_deg=180,
            outside="ground",
            perimeter_m=share * math.sqrt(self.envelope.floor) * self.box.open_perimeter_m,
        )

    def _facade(self, facade: Facade, box_m2: float) -> dict[str, Surface]:
        """The wall, windows and door that stand for so much of one side of the box."""
        azimuth_deg = (self.keys.azimuth_deg + TURN_DEG[facade]) % 360
        windows = {}
        if glazed_m2 := box_m2 * self.envelope.windows[facade]:
            overhang_m = self.keys.overhang_m if facade == self.envelope.sunny else 0.0
            windows["band"] = Window(
                glazing="window",
                width_m=glazed_m2 / _WINDOW_HEIGHT_M,
                height_m=_WINDOW_HEIGHT_M,
                overhang=Shade(depth_m=overhang_m, gap_m=_OVERHANG_GAP_M),
                blind_factor=self.keys.blind_factor,
            )
        surfaces: dict[str, Surface] = {}
        if wall_m2 := box_m2 * self.envelope.walls[facade]:
            surfaces[facade] = Surface(
                construction="wall", area_m2=wall_m2, azimuth_deg=azimuth_deg, windows=windows
            )
        if door_m2 := box_m2 * self.envelope.door:
            surfaces[f"{facade} door"] = Surface(
                construction="door", area_m2=door_m2, azimuth_deg=azimuth_deg
            )
        return surfaces

    def party_surfaces(self, name: str) -> dict[str, Surface]:
        """What a zone shares with neighbours as warm as itself, so that it only stores heat.

        These are the party walls, and what the roof and the lowest floor lack of the footprint.
        """
        storeys = sum(self.share(name, storey) for storey in self.storeys)
        length_m = sum(self.box.length_m(facade) for facade in self.keys.party_walls)
        top_m2 = self.share(name, self.storeys[-1]) * self.box.footprint_m2
        bottom_m2 = self.share(name, 1) * self.box.footprint_m2
        parts = [
            ("party wall", "party wall", 90, storeys * self.keys.storey_height_m * length_m),
            ("party ceiling", "party ceiling", 0, top_m2 * (1 - self.envelope.roof)),
            ("party floor", "upper floor", 180, bottom_m2 * (1 - self.envelope.floor)),
        ]
        return {
            label: Surface(
                construction=construction, area_m2=area_m2, tilt_deg=tilt_deg, outside="adiabatic"
            )
            for label, construction, tilt_deg, area_m2 in parts
            if area_m2 > 0
        }

    def inner_surfaces(self, name: str) -> dict[str, Surface]:
        """A zone's floors over other rooms, and its partitions, each listed by one side only."""
        surfaces = {}
        for other in self.zones:
            if floor_m2 := self._overlap_m2(name, other):
                surfaces[f"floor over {other}"] = Surface(
                    construction="upper floor", area_m2=floor_m2, tilt_deg=180, outside=other
                )
            if name <= other and (wall_m2 := self._partition_m2(name, other)):
                surfaces[f"wall to {other}"] = Surface(
                    construction="partition", area_m2=wall_m2, outside=other
                )
        return surfaces

    def _overlap_m2(self, upper: str, lower: str) -> float:
        """The area over which one zone stands on another.

        A zone stands on itself where it can; what is left of two storeys overlaps evenly.
        """
        overlap = 0.0
        for storey in self.storeys[1:]:
            growth = {z: self.share(z, storey) - self.share(z, storey - 1) for z in self.zones}
            if upper == lower:
                overlap += min(self.share(upper, storey), self.share(upper, storey - 1))
            elif growth[upper] > 0 > growth[lower]:
                overlap -= growth[upper] * growth[lower] / sum(g for g in growth.values() if g > 0)
        return overlap * self.box.footprint_m2

    def _partition_m2(self, name: str, other: str) -> float:
        """Two zones on a storey share a wall as long as the side of the smaller one."""
        if name == other:
            return _PARTITION_M2_PER_FLOOR_M2 * self.zones[name].floor_area_m2
        shared = (min(self.area_m2(name, s), self.area_m2(other, s)) for s in self.storeys)
        return self.keys.storey_height_m * sum(math.sqrt(area_m2) for area_m2 in shared)

    def expand(self, name: str) -> Zone:
        """A zone with its surfaces and its thermal bridges."""
        zone = self.zones[name]
        outer = self.outer_surfaces(name)
        bridges = self.keys.thermal_bridges_w_m2k * sum(s.area_m2 for s in outer.values())
        return zone.model_copy(
            update={
                "surfaces": outer | self.inner_surfaces(name) | self.party_surfaces(name),
                "thermal_bridges_w_per_k": zone.thermal_bridges_w_per_k + bridges,
            }
        )


def _short_zones(keys: BuildingParameters) -> dict[str, Zone]:
    for unused in ("constructions", "glazings"):
        if getattr(keys, unused):
            raise InputError(
                f"no surface uses the {unused}. Give each zone its `surfaces`, or remove them.",
                key=(unused,),
            )
    if not keys.zones:
        return {"house": Zone(floor_area_m2=keys.floor_area_m2 or _DEFAULT_AREA_M2)}
    total_m2 = sum(zone.floor_area_m2 for zone in keys.zones.values())
    if keys.floor_area_m2 and not math.isclose(total_m2, keys.floor_area_m2, rel_tol=0.005):
        raise InputError(
            f"the zones add up to {total_m2:g} m². Make them agree, or leave this key out.",
            key=("floor_area_m2",),
        )
    for name, zone in keys.zones.items():
        if zone.on_storeys is not None and not (
            zone.on_storeys and all(1 <= storey <= keys.storeys for storey in zone.on_storeys)
        ):
            raise InputError(
                f"list storeys from 1 to {keys.storeys}, or raise `storeys`.",
                key=("zones", name, "on_storeys"),
            )
    return keys.zones


def _refuse_short_keys(keys: BuildingParameters) -> None:
    """In the long form they would be ignored, and the user misled."""
    unused = "belongs to the short form and has no effect once zones list `surfaces`. Remove it."
    defaults = ShortForm()
    for key in ShortForm.model_fields:
        if getattr(keys, key) != getattr(defaults, key):
            raise InputError(f"`{key}` {unused}", key=(key,))
    for name, zone in keys.zones.items():
        if not zone.surfaces:
            raise InputError(
                "other zones list their `surfaces`. Give this one its own.", key=("zones", name)
            )
        for key in ("on_storeys", "facades"):
            if getattr(zone, key) is not None:
                raise InputError(f"`{key}` {unused}", key=("zones", name, key))


def _expand(keys: BuildingParameters, latitude: float) -> Layout:
    zones = _short_zones(keys)
    box = Box.of(keys, sum(zone.floor_area_m2 for zone in zones.values()))
    plan = _FloorPlan(keys, zones, box, size_envelope(keys, box, latitude))
    expanded = {name: plan.expand(name) for name in zones}
    layout = Layout(expanded, constructions(keys), {"window": glazing(keys)})
    return with_full_u_values(layout) if keys.has_full_u_values else layout


def lay_out(keys: BuildingParameters, latitude: float = 0.0) -> Layout:
    """The checked surfaces of a building, whichever way it was described."""
    if any(zone.surfaces for zone in keys.zones.values()):
        _refuse_short_keys(keys)
        layout = Layout(keys.zones, keys.constructions, keys.glazings)
    else:
        layout = _expand(keys, latitude)
    layout.check()
    return layout
