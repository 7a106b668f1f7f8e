"""Brings a building's heat loss to the sum of its U-values times their areas.

A U-value holds for a room whose surfaces are as warm as its air. In the network the air warms the
surfaces, so they are colder, and the building loses less than a hand calculation says: a few per
cent if it is insulated, and a tenth or more if it is not. We add that back as a thermal bridge.
"""

from dataclasses import replace

from .fabric import slab_on_ground_u_w_m2k
from .layout import INSIDE_M2K_W, OUTSIDE_M2K_W, Layout, Surface, SurfaceProperties


def with_full_u_values(layout: Layout) -> Layout:
    """`layout`, with each zone's thermal bridges raised by what its cold surfaces save."""
    zones = {}
    for name, zone in layout.zones.items():
        full_w_k = sum(_loss_w_k(layout, surface) for surface in zone.surfaces.values())
        missing_w_k = full_w_k - full_w_k / (1 + full_w_k * _air_to_faces_k_w(layout, name))
        bridges_w_k = zone.thermal_bridges_w_per_k + missing_w_k
        zones[name] = zone.model_copy(update={"thermal_bridges_w_per_k": bridges_w_k})
    return replace(layout, zones=zones)


def _loss_w_k(layout: Layout, surface: Surface) -> float:
    """U-value times area, of a surface and its windows."""
    layers = layout.constructions[surface.construction].layers
    total_m2k_w = INSIDE_M2K_W + sum(layer.resistance_m2k_w for layer in layers) + OUTSIDE_M2K_W
    if surface.outside == "ground" and surface.perimeter_m:
        u_w_m2k = slab_on_ground_u_w_m2k(total_m2k_w, surface.area_m2, surface.perimeter_m)
        return u_w_m2k * surface.area_m2
    if surface.outside != "outdoors":
        return 0.0
    windows = surface.windows.values()
    windows_w_k = sum(layout.glazings[w.glazing].u_w_m2k * w.area_m2 for w in windows)
    return surface.opaque_m2 / total_m2k_w + windows_w_k


def _air_to_faces_k_w(layout: Layout, name: str) -> float:
    """The resistance that the network has in series with a zone's U-values.

    All heat leaves the air by convection to the zone's faces, since radiation only passes it
    among them. The U-values count on the smaller resistance of both together.
    """
    own_m2 = sum(surface.area_m2 for surface in layout.zones[name].surfaces.values())
    surfaces = (surface for zone in layout.zones.values() for surface in zone.surfaces.values())
    backs_m2 = sum(surface.area_m2 for surface in surfaces if surface.outside == name)
    convection_m2k_w = 1 / SurfaceProperties().inside_convection_w_m2k
    return (convection_m2k_w - INSIDE_M2K_W) / (own_m2 + backs_m2)
