"""The short form: a box with a flat roof on a slab, expanded into surfaces.

Its proportions and materials are our assumptions.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from cosim import InputError

from .layout import (
    INSIDE_M2K_W,
    OUTSIDE_M2K_W,
    Construction,
    Facade,
    Glazing,
    Layer,
    Layout,
    Shade,
    Surface,
    Window,
    Zone,
)
from .parameters import BuildingParameters
from .short_form_keys import GlazingRatios, ShortForm

_DEFAULT_AREA_M2 = 150.0
_PARTITION_M2_PER_FLOOR_M2 = 0.7
_WINDOW_HEIGHT_M = 1.4
_FRAME_SHARE = 0.25  # of a window's area
_OVERHANG_GAP_M = 0.3  # above the window
_SINGLE_GLAZING_ABOVE_W_M2K = 4.0  # the U-value tells the number of panes
_DOUBLE_GLAZING_ABOVE_W_M2K = 1.1
_MIRROR: dict[Facade, Facade] = {"south": "north", "north": "south"}
_TURN_DEG: dict[Facade, float] = {"south": 0.0, "west": 90.0, "north": 180.0, "east": 270.0}


class _Material(NamedTuple):
    conductivity_w_mk: float
    density_kg_m3: float
    specific_heat_j_kgk: float = 1000.0

    def layer(self, thickness_m: float) -> Layer:
        return Layer(thickness_m=thickness_m, **self._asdict())


_PLASTERBOARD = _Material(0.25, 900)
_TIMBER = _Material(0.13, 500, 1600)
_CAVITY = _Material(0.1, 30)  # between studs or joists, with them
_SCREED = _Material(1.4, 2000)
_BLOCKWORK = _Material(0.5, 1200)
_MASONRY = _Material(1.0, 1800)
_CONCRETE = _Material(2.0, 2400)
_INSULATION = _Material(0.035, 30)


def _structure(mass: str) -> dict[str, list[Layer]]:
    """The layers that hold heat, from the room outwards."""
    board = _PLASTERBOARD.layer(0.0125)
    cavity = _CAVITY.layer(0.07)
    screed = _SCREED.layer(0.05)
    if mass == "light":
        timber = _TIMBER.layer(0.022)
        return {
            "wall": [board],
            "roof": [board],
            "floor": [timber],
            "partition": [board, cavity, board],
            "upper floor": [timber, cavity, board],
        }
    if mass == "medium":
        block = _BLOCKWORK.layer(0.1)
        return {
            "wall": [block],
            "roof": [board],
            "floor": [screed],
            "partition": [block],
            "upper floor": [screed, cavity, board],
        }
    concrete = _CONCRETE.layer(0.18)
    return {
        "wall": [concrete],
        "roof": [concrete],
        "floor": [screed, _CONCRETE.layer(0.1)],
        "partition": [_MASONRY.layer(0.12)],
        "upper floor": [screed, concrete],
    }


def _insulated(layers: list[Layer], u_w_m2k: float) -> list[Layer]:
    """`layers`, brought to a U-value by insulation outside them or by conducting better."""
    wanted_m2k_w = 1 / u_w_m2k - INSIDE_M2K_W - OUTSIDE_M2K_W
    present_m2k_w = sum(layer.resistance_m2k_w for layer in layers)
    if wanted_m2k_w > present_m2k_w:
        thickness_m = _INSULATION.conductivity_w_mk * (wanted_m2k_w - present_m2k_w)
        return [*layers, _INSULATION.layer(thickness_m)]
    factor = present_m2k_w / wanted_m2k_w
    return [
        layer.model_copy(update={"conductivity_w_mk": layer.conductivity_w_mk * factor})
        for layer in layers
    ]


def _constructions(keys: ShortForm) -> dict[str, Construction]:
    layers = _structure(keys.mass)
    layers["wall"] = _insulated(layers["wall"], keys.wall_u_w_m2k)
    layers["roof"] = _insulated(layers["roof"], keys.roof_u_w_m2k)
    layers["floor"] = _insulated(layers["floor"], keys.floor_u_w_m2k)
    return {name: Construction(layers=stack) for name, stack in layers.items()}


def _glazing(keys: ShortForm) -> Glazing:
    u_w_m2k = keys.window_u_w_m2k
    if u_w_m2k > _SINGLE_GLAZING_ABOVE_W_M2K:
        panes = 1
    elif u_w_m2k > _DOUBLE_GLAZING_ABOVE_W_M2K:
        panes = 2
    else:
        panes = 3
    return Glazing(
        u_w_m2k=u_w_m2k, g_value=keys.window_g_value, panes=panes, frame_share=_FRAME_SHARE
    )


@dataclass(frozen=True)
class _Box:
    """The building's shape, and how the zones share it."""

    keys: BuildingParameters
    zones: dict[str, Zone]
    mirrored: bool  # whether the north facade is the sunny one, south of the equator

    @property
    def storeys(self) -> range:
        return range(1, self.keys.storeys + 1)

    @property
    def footprint_m2(self) -> float:
        return sum(zone.floor_area_m2 for zone in self.zones.values()) / self.keys.storeys

    def length_m(self, facade: Facade) -> float:
        ratio = self.keys.aspect_ratio
        return math.sqrt(self.footprint_m2 * (ratio if facade in ("north", "south") else 1 / ratio))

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

    def envelope(self, name: str) -> dict[str, Surface]:
        """A zone's parts of the roof, the ground floor and the outer walls."""
        surfaces = {}
        if top := self.share(name, self.storeys[-1]):
            surfaces["roof"] = Surface(
                construction="roof", area_m2=top * self.footprint_m2, tilt_deg=0
            )
        if bottom := self.share(name, 1):
            surfaces["floor"] = Surface(
                construction="floor",
                area_m2=bottom * self.footprint_m2,
                tilt_deg=180,
                outside="ground",
                perimeter_m=bottom * sum(self.length_m(facade) for facade in _TURN_DEG),
            )
        for facade in _TURN_DEG:
            if storeys := sum(self.share(name, storey, facade) for storey in self.storeys):
                area_m2 = storeys * self.keys.storey_height_m * self.length_m(facade)
                surfaces[facade] = self._wall(facade, area_m2)
        return surfaces

    def _wall(self, facade: Facade, area_m2: float) -> Surface:
        windows = {}
        ratios = self.keys.glazing_ratio
        acts_as = _MIRROR.get(facade, facade) if self.mirrored else facade
        is_stated = facade in ratios.model_fields_set
        ratio = getattr(ratios, facade) if is_stated else getattr(GlazingRatios(), acts_as)
        if glazed_m2 := area_m2 * ratio:
            overhang_m = self.keys.overhang_m if acts_as == "south" else 0.0
            windows["band"] = Window(
                glazing="window",
                width_m=glazed_m2 / _WINDOW_HEIGHT_M,
                height_m=_WINDOW_HEIGHT_M,
                overhang=Shade(depth_m=overhang_m, gap_m=_OVERHANG_GAP_M),
                blind_factor=self.keys.blind_factor,
            )
        azimuth = (self.keys.azimuth_deg + _TURN_DEG[facade]) % 360
        return Surface(construction="wall", area_m2=area_m2, azimuth_deg=azimuth, windows=windows)

    def interior(self, name: str) -> dict[str, Surface]:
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
        return overlap * self.footprint_m2

    def _partition_m2(self, name: str, other: str) -> float:
        """Two zones on a storey share a wall as long as the side of the smaller one."""
        if name == other:
            return _PARTITION_M2_PER_FLOOR_M2 * self.zones[name].floor_area_m2
        shared = (min(self.area_m2(name, s), self.area_m2(other, s)) for s in self.storeys)
        return self.keys.storey_height_m * sum(math.sqrt(area_m2) for area_m2 in shared)

    def expand(self, name: str) -> Zone:
        """A zone with its surfaces and its thermal bridges."""
        zone = self.zones[name]
        envelope = self.envelope(name)
        bridges = self.keys.thermal_bridges_w_m2k * sum(s.area_m2 for s in envelope.values())
        return zone.model_copy(
            update={
                "surfaces": envelope | self.interior(name),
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


def lay_out(keys: BuildingParameters, latitude: float = 0.0) -> Layout:
    """The checked surfaces of a building, whichever way it was described."""
    if any(zone.surfaces for zone in keys.zones.values()):
        _refuse_short_keys(keys)
        layout = Layout(keys.zones, keys.constructions, keys.glazings)
    else:
        mirrored = latitude < 0 and 90 < keys.azimuth_deg < 270
        box = _Box(keys, _short_zones(keys), mirrored)
        zones = {name: box.expand(name) for name in box.zones}
        layout = Layout(zones, _constructions(keys), {"window": _glazing(keys)})
    layout.check()
    return layout
