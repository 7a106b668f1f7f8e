"""The areas of the short form's envelope: those of its box, of its archetype, or as stated."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from cosim import InputError

from .archetypes import Archetype
from .layout import Facade
from .parameters import BuildingParameters
from .short_form_keys import GlazingRatios

TURN_DEG: dict[Facade, float] = {"south": 0.0, "west": 90.0, "north": 180.0, "east": 270.0}
_MIRROR: dict[Facade, Facade] = {"south": "north", "north": "south"}

# Our assumptions.
_MOST_GLAZED = 0.95  # an archetype's windows over its facades
_MOST_OVER_BOX = 3.0  # one stated area over all six sides of the box; more is a slip


@dataclass(frozen=True)
class Box:
    """The plain shape that holds the floor area."""

    floor_area_m2: float
    storeys: int
    storey_height_m: float
    aspect_ratio: float
    open_facades: tuple[Facade, ...]  # those that are not party walls

    @classmethod
    def of(cls, keys: BuildingParameters, floor_area_m2: float) -> Self:
        """The box that `keys` describe."""
        facades = tuple(facade for facade in TURN_DEG if facade not in keys.party_walls)
        return cls(floor_area_m2, keys.storeys, keys.storey_height_m, keys.aspect_ratio, facades)

    @property
    def footprint_m2(self) -> float:
        """The area of one storey."""
        return self.floor_area_m2 / self.storeys

    @property
    def open_perimeter_m(self) -> float:
        """The length of the facades that face outdoors."""
        return sum(self.length_m(facade) for facade in self.open_facades)

    @property
    def open_m2(self) -> float:
        """The area of the facades that face outdoors."""
        return sum(self.facade_m2(facade) for facade in self.open_facades)

    def length_m(self, facade: Facade) -> float:
        """The length of one facade."""
        ratio = self.aspect_ratio
        return math.sqrt(self.footprint_m2 * (ratio if facade in ("north", "south") else 1 / ratio))

    def facade_m2(self, facade: Facade) -> float:
        """The area of one facade, over all storeys."""
        return self.storeys * self.storey_height_m * self.length_m(facade)


@dataclass(frozen=True)
class Envelope:
    """Each area that loses heat, per m² of the side of the box that it stands for."""

    roof: float
    floor: float
    walls: dict[Facade, float]  # with their windows
    windows: dict[Facade, float]
    door: float  # on each open facade
    sunny: Facade  # the one that faces the equator


class _Areas(NamedTuple):
    """The envelope where `areas_m2` states nothing."""

    roof_m2: float
    floor_m2: float
    facades_m2: float  # with windows and doors
    glazing_ratios: dict[Facade, float]


def size_envelope(keys: BuildingParameters, box: Box, latitude: float) -> Envelope:
    """Lay the stated areas, and the usual ones for the rest, on the sides of the box.

    Raises:
        InputError: If the keys contradict each other.
    """
    mirrored = latitude < 0 and 90 < keys.azimuth_deg < 270
    sunny: Facade = "north" if mirrored else "south"
    _refuse_contradictions(keys, sunny)
    _refuse_huge_areas(keys, box)
    usual = _archetype_areas(keys.archetype, box) if keys.archetype else _box_areas(box, mirrored)
    stated_ratios = keys.glazing_ratio.model_dump(exclude_unset=True)
    ratios = {side: stated_ratios.get(side, ratio) for side, ratio in usual.glazing_ratios.items()}
    glazed_m2 = sum(ratio * box.facade_m2(facade) for facade, ratio in ratios.items())
    wall_m2, window_m2 = _wall_and_window_m2(keys, usual.facades_m2, glazed_m2, box)
    if window_m2 and not glazed_m2:
        raise InputError(
            "it leaves no facade for the windows of `areas_m2`. Give one a share above 0.",
            key=("glazing_ratio",),
        )
    wall_scale = wall_m2 / (box.open_m2 - glazed_m2)
    window_scale = window_m2 / glazed_m2 if glazed_m2 else 0.0
    stated = keys.areas_m2
    return Envelope(
        roof=(usual.roof_m2 if stated.roof is None else stated.roof) / box.footprint_m2,
        floor=(usual.floor_m2 if stated.floor is None else stated.floor) / box.footprint_m2,
        walls={side: wall_scale + r * (window_scale - wall_scale) for side, r in ratios.items()},
        windows={side: ratio * window_scale for side, ratio in ratios.items()},
        door=stated.door / box.open_m2,
        sunny=sunny,
    )


def _box_areas(box: Box, mirrored: bool) -> _Areas:
    ratios = {
        facade: getattr(GlazingRatios(), _MIRROR.get(facade, facade) if mirrored else facade)
        for facade in box.open_facades
    }
    return _Areas(box.footprint_m2, box.footprint_m2, box.open_m2, ratios)


def _archetype_areas(archetype: Archetype, box: Box) -> _Areas:
    """In proportion to the floor area, and to how the box differs from the archetype's own."""
    typical = Box.of(BuildingParameters(archetype=archetype), box.floor_area_m2)
    if archetype.type == "flats":  # its areas are a share of the block's, on any number of storeys
        typical = replace(typical, storeys=box.storeys)
    areas_m2 = archetype.areas_m2(box.floor_area_m2)
    spread = box.footprint_m2 / typical.footprint_m2
    facades_m2 = (areas_m2["wall"] + areas_m2["window"]) * box.open_m2 / typical.open_m2
    ratio = min(areas_m2["window"] / facades_m2, _MOST_GLAZED)
    ratios = dict.fromkeys(box.open_facades, ratio)
    return _Areas(spread * areas_m2["roof"], spread * areas_m2["floor"], facades_m2, ratios)


def _wall_and_window_m2(
    keys: BuildingParameters, facades_m2: float, glazed_m2: float, box: Box
) -> tuple[float, float]:
    """The areas of the opaque walls and of the windows.

    Where only one is stated, an archetype keeps the other. A plain box keeps the size of its
    facades if the windows are stated, and its glazing ratios if the walls are.

    Args:
        keys: The building's keys.
        facades_m2: The usual area of the facades, with windows and doors.
        glazed_m2: The part of the box's facades that the glazing ratios cover.
        box: The box.
    """
    stated = keys.areas_m2
    usual_window_m2 = glazed_m2 * (facades_m2 / box.open_m2)
    window_m2 = usual_window_m2 if stated.window is None else stated.window
    if stated.wall is None:
        openings_m2 = stated.door + (usual_window_m2 if keys.archetype else window_m2)
        if openings_m2 > facades_m2:
            raise InputError(
                f"windows and doors of {openings_m2:.0f} m² do not fit in facades of "
                f"{facades_m2:.0f} m². Check them, or state the `wall` too.",
                key=("areas_m2",),
            )
        return facades_m2 - openings_m2, window_m2
    if stated.window is None and not keys.archetype:
        window_m2 *= (stated.wall + stated.door) / (facades_m2 - usual_window_m2)
    return stated.wall, window_m2


def _refuse_contradictions(keys: BuildingParameters, sunny: Facade) -> None:
    stated_ratios = keys.glazing_ratio.model_dump(exclude_unset=True)
    for facade in keys.party_walls:
        if stated_ratios.get(facade):
            raise InputError(
                f"the {facade} facade is a party wall, and has no windows. "
                "Remove this key, or leave the facade out of `party_walls`.",
                key=("glazing_ratio", facade),
            )
    if keys.overhang_m and sunny in keys.party_walls:
        raise InputError(
            f"it shades the {sunny} facade, which is a party wall. "
            "Remove it, or turn the house with `azimuth_deg`.",
            key=("overhang_m",),
        )
    needs = {"unheated_attic": "roof", "unheated_cellar": "floor", "door_u_w_m2k": "door"}
    for key, part in needs.items():
        if getattr(keys, key) and getattr(keys.areas_m2, part) == 0:
            raise InputError(
                f"it has no effect while `areas_m2.{part}` is 0. Give that area, or remove it.",
                key=(key,),
            )


def _refuse_huge_areas(keys: BuildingParameters, box: Box) -> None:
    box_m2 = 2 * box.footprint_m2 + sum(box.facade_m2(facade) for facade in TURN_DEG)
    for part, area_m2 in keys.areas_m2.model_dump(exclude_none=True).items():
        if area_m2 > _MOST_OVER_BOX * box_m2:
            raise InputError(
                f"{area_m2:g} m² is far too much for {box.floor_area_m2:g} m² of floor. "
                "Give it in m², and state the building's `floor_area_m2`.",
                key=("areas_m2", part),
            )
