"""What PV modules and solar collectors share: where they face, and what their glass lets in."""

from cosim import Site


def facing_deg(azimuth_deg: float | None, site: Site) -> float:
    """The azimuth given, or else that of the equator as seen from the site."""
    if azimuth_deg is not None:
        return azimuth_deg
    return 180.0 if site.latitude >= 0.0 else 0.0


def incidence_modifier(cosine: float, b0: float) -> float:
    """Light let in at an angle θ over that let in head-on: ASHRAE's 1 - b0 (1 / cos θ - 1)."""
    if cosine <= 0.0:
        return 0.0
    return max(1.0 - b0 * (1.0 - cosine) / cosine, 0.0)
