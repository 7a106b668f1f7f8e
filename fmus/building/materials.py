"""The short form's constructions and glazing, from its U-values and its thermal mass.

The materials are our assumptions.
"""

from typing import NamedTuple

from .layout import (
    HIGHEST_U_W_M2K,
    INSIDE_M2K_W,
    OUTSIDE_M2K_W,
    Construction,
    Glazing,
    Layer,
    SurfaceProperties,
)
from .short_form_keys import ShortForm

# TABULA's conventions, from its table of what a construction borders on.
UNHEATED_SPACE_M2K_W = 0.3  # what an attic or a cellar adds to the ceiling or floor next to it
_CELLAR_FACTOR = 0.5  # a floor's loss to a cellar, over what it would lose to outdoors

_FRAME_SHARE = 0.25  # of a window's area
_SINGLE_GLAZING_ABOVE_W_M2K = 4.0  # the U-value tells the number of panes
_DOUBLE_GLAZING_ABOVE_W_M2K = 1.1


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
_DOOR_M = 0.04  # of timber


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


def _inside_convection_w_m2k(u_w_m2k: float) -> float:
    """The usual one, or more for a U-value that the usual surface resistances do not allow."""
    usual_w_m2k = SurfaceProperties().inside_convection_w_m2k
    if u_w_m2k <= HIGHEST_U_W_M2K:
        return usual_w_m2k
    return usual_w_m2k + 1 / (1 / u_w_m2k - OUTSIDE_M2K_W) - 1 / INSIDE_M2K_W


def _element(layers: list[Layer], u_w_m2k: float) -> Construction:
    """A part of the envelope, with the U-value given."""
    return Construction(
        layers=_insulated(layers, min(u_w_m2k, HIGHEST_U_W_M2K)),
        inside_convection_w_m2k=_inside_convection_w_m2k(u_w_m2k),
    )


def _backed(element: Construction, resistance_m2k_w: float) -> Construction:
    """`element` with an unheated space behind it, as a layer without mass."""
    space = Layer(thickness_m=1.0, conductivity_w_mk=1.0 / resistance_m2k_w)
    return element.model_copy(update={"layers": [*element.layers, space]})


def _over_cellar(floor: Construction, u_w_m2k: float) -> Construction:
    """A floor with all that lies between it and the outdoor air. No sun reaches it."""
    total_m2k_w = (1 / u_w_m2k + UNHEATED_SPACE_M2K_W) / _CELLAR_FACTOR
    return _backed(floor, total_m2k_w - 1 / u_w_m2k).model_copy(update={"outside_absorptance": 0.0})


def constructions(keys: ShortForm) -> dict[str, Construction]:
    """All that the box's surfaces may name."""
    layers = _structure(keys.mass)
    roof = _element(layers["roof"], keys.roof_u_w_m2k)
    floor = _element(layers["floor"], keys.floor_u_w_m2k)
    return {
        "wall": _element(layers["wall"], keys.wall_u_w_m2k),
        "roof": _backed(roof, UNHEATED_SPACE_M2K_W) if keys.unheated_attic else roof,
        "floor": _over_cellar(floor, keys.floor_u_w_m2k) if keys.unheated_cellar else floor,
        "door": _element([_TIMBER.layer(_DOOR_M)], keys.door_u_w_m2k or keys.window_u_w_m2k),
        "partition": Construction(layers=layers["partition"]),
        "upper floor": Construction(layers=layers["upper floor"]),
        "party wall": Construction(layers=layers["wall"]),  # the leaf on this side
        "party ceiling": Construction(layers=layers["upper floor"][::-1]),
    }


def glazing(keys: ShortForm) -> Glazing:
    """The one kind of window."""
    u_w_m2k = keys.window_u_w_m2k
    if u_w_m2k > _SINGLE_GLAZING_ABOVE_W_M2K:
        panes = 1
    elif u_w_m2k > _DOUBLE_GLAZING_ABOVE_W_M2K:
        panes = 2
    else:
        panes = 3
    return Glazing(
        u_w_m2k=min(u_w_m2k, HIGHEST_U_W_M2K),
        inside_convection_w_m2k=_inside_convection_w_m2k(u_w_m2k),
        g_value=keys.window_g_value,
        panes=panes,
        frame_share=_FRAME_SHARE,
    )
