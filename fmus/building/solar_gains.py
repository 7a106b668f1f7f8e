"""The sunshine that a building's walls absorb and its windows let in."""

import math
from typing import NamedTuple

from cosim import State
from cosim.house.sun import SunlitModel, plane

from .fabric import Fabric, Opening
from .layout import INSIDE_M2K_W, Surface

_REFRACTIVE_INDEX = 1.526  # of glass (De Soto et al., Solar Energy 80, 2006)
# Extinction coefficient times thickness: our assumption for clear float glass. Such a pane lets
# 0.84 through at normal incidence, where that of the BESTEST cases lets 0.834.
_PANE_EXTINCTION = 0.09
# We assume that blinds come down, one after another, as the sun on them grows through this range.
_BLINDS_FROM_W_M2 = 100.0
_BLINDS_SPAN_W_M2 = 150.0

_ANGLE_STEPS = 20  # of the cosine of incidence, in a table of transmittance


def _pane(cosine: float) -> tuple[float, float]:
    """Transmittance and reflectance of an uncoated pane, by the laws of Fresnel and Bouguer."""
    refracted = math.sqrt(1 - (1 - cosine**2) / _REFRACTIVE_INDEX**2)  # a cosine too, by Snell
    unabsorbed = math.exp(-_PANE_EXTINCTION / refracted)
    polarisations = (
        (cosine, _REFRACTIVE_INDEX * refracted),
        (refracted, _REFRACTIVE_INDEX * cosine),
    )
    transmittance = 0.0
    reflectance = 0.0
    for first, second in polarisations:
        fresnel = ((first - second) / (first + second)) ** 2  # reflectance of one surface
        passed = unabsorbed * (1 - fresnel) ** 2 / (1 - (fresnel * unabsorbed) ** 2)
        transmittance += passed / 2
        reflectance += fresnel * (1 + unabsorbed * passed) / 2
    return transmittance, reflectance


def _stack_transmittance(cosine: float, panes: int) -> float:
    """With all reflections between the panes, where light counts as unpolarised."""
    pane_transmittance, pane_reflectance = _pane(cosine)
    transmittance = pane_transmittance
    reflectance = pane_reflectance
    for _ in range(panes - 1):
        reflections = 1 / (1 - reflectance * pane_reflectance)  # the sum of their series
        transmittance *= pane_transmittance * reflections
        reflectance = pane_reflectance + pane_transmittance**2 * reflectance * reflections
    return transmittance


def angle_table(panes: int) -> list[float]:
    """Transmittance over that at normal incidence, for cosines of incidence from 0 to 1."""
    normal = _stack_transmittance(1.0, panes)
    cosines = [step / _ANGLE_STEPS for step in range(1, _ANGLE_STEPS + 1)]
    return [0.0] + [_stack_transmittance(cosine, panes) / normal for cosine in cosines]


def at_angle(table: list[float], cosine: float) -> float:
    """An `angle_table`, interpolated at a cosine of incidence."""
    place = cosine * _ANGLE_STEPS
    below = min(int(place), _ANGLE_STEPS - 1)
    return table[below] + (place - below) * (table[below + 1] - table[below])


def diffuse_factor(table: list[float]) -> float:
    """The mean of an `angle_table` under an isotropic hemisphere."""
    cosines = [(step + 0.5) / 100 for step in range(100)]
    return sum(2 * cosine * at_angle(table, cosine) for cosine in cosines) / 100


def sunlit_share(shades: list[float], across: float, upward: float, outward: float) -> float:
    """The part of a window that a beam reaches past a long overhang and tall fins.

    Args:
        shades: The overhang's depth and gap in window heights, then the fins' in window widths.
        across: The level part of the unit vector to the sun, in the window's plane.
        upward: Its rising part, in the window's plane.
        outward: Its part along the window's normal, which is over 0.
    """
    overhang_depth, overhang_gap, fin_depth, fin_gap = shades
    under = overhang_depth * upward / outward - overhang_gap
    beside = fin_depth * abs(across) / outward - fin_gap
    return (1.0 - min(max(under, 0.0), 1.0)) * (1.0 - min(max(beside, 0.0), 1.0))


def diffuse_sunlit_share(shades: list[float], table: list[float], upper: bool) -> float:
    """What the shades leave of isotropic light from above, or else below, a window's normal."""
    rings = 12
    sectors = 8
    reached = 0.0
    total = 0.0
    for ring in range(rings):
        outward = (ring + 0.5) / rings
        weight = outward * at_angle(table, outward)
        sideways = math.sqrt(1 - outward**2)
        for sector in range(sectors):
            turn = (sector + 0.5) / sectors * math.pi / 2
            upward = sideways * math.sin(turn) * (1 if upper else -1)
            reached += weight * sunlit_share(shades, sideways * math.cos(turn), upward, outward)
            total += weight
    return reached / total


def _orientation(surface: Surface) -> tuple[float, float]:
    """Tilt and azimuth. A level surface needs no azimuth, and its windows then align with south."""
    return surface.tilt_deg, 180.0 if surface.azimuth_deg is None else surface.azimuth_deg


def _axes(surface: Surface) -> list[float]:
    """In a window's plane: the level axis (east, north) and the rising one (east, north, up)."""
    tilt_deg, azimuth_deg = _orientation(surface)
    azimuth = math.radians(azimuth_deg)
    return [math.cos(azimuth), -math.sin(azimuth), *plane(tilt_deg - 90, azimuth_deg)[:3]]


def _shades(opening: Opening) -> list[float]:
    """A window's shades, as `sunlit_share` takes them."""
    window = opening.window
    return [
        window.overhang.depth_m / window.height_m,
        window.overhang.gap_m / window.height_m,
        window.fins.depth_m / window.width_m,
        window.fins.gap_m / window.width_m,
    ]


class _Optics(NamedTuple):
    """What turns the irradiance on a window into gains."""

    light_m2: float  # glass area times transmittance
    absorbing_m2: float  # glass area times the inner pane's absorptance
    diffuse_modifier: float  # transmittance of diffuse light over that at normal incidence
    sky_share: float  # of the sky's light, past the shades
    ground_share: float  # of the ground's light, past the shades
    blind_share: float  # of the sun, that the closed blind keeps out
    kept_share: float  # of the transmitted light, that does not leave by the windows again


def _optics(fabric: Fabric, opening: Opening, table: list[float]) -> _Optics:
    glazing = opening.glazing
    shades = _shades(opening)
    glass_m2 = opening.window.area_m2 * (1 - glazing.frame_share)
    # The g-value counts only that part of the inner pane's heat which flows inwards.
    inward_share = 1 - glazing.u_w_m2k * INSIDE_M2K_W
    absorptance = (glazing.g_value - glazing.direct_share) / inward_share
    return _Optics(
        light_m2=glass_m2 * glazing.direct_share,
        absorbing_m2=glass_m2 * min(absorptance, 1 - glazing.direct_share),
        diffuse_modifier=diffuse_factor(table),
        sky_share=diffuse_sunlit_share(shades, table, upper=True),
        ground_share=diffuse_sunlit_share(shades, table, upper=False),
        blind_share=1 - opening.window.blind_factor,
        kept_share=sum(fabric.sun_sources[opening.light_source].values()),
    )


class SunlitEnvelope(SunlitModel):
    """Turns the weather's sun into watts at the fabric's `sun_sources`."""

    sun_w: list[float] = State("Sunshine at each of the fabric's sources", hidden=True)
    light: list[list[float]] = State(
        "Each plane's cosine of incidence, and its beam, sky and ground irradiance", hidden=True
    )

    def setup_sunlight(self, fabric: Fabric, albedo: float) -> None:
        """Make the tables of the planes, the opaque surfaces and the windows."""
        absorbers = fabric.absorbers
        openings = fabric.openings
        surfaces = [a.surface for a in absorbers] + [o.surface for o in openings]
        orientations = sorted({_orientation(surface) for surface in surfaces})
        self.planes = [plane(*orientation) for orientation in orientations]
        self.ground_views = [albedo * (1 - cos_tilt) / 2 for _, _, cos_tilt, _ in self.planes]
        self.absorber_places = [
            [orientations.index(_orientation(a.surface)), a.source] for a in absorbers
        ]
        self.absorber_m2 = [absorber.area_m2 for absorber in absorbers]
        self.window_places = [
            [orientations.index(_orientation(o.surface)), o.light_source, o.glass_source]
            for o in openings
        ]
        self.window_tables = [angle_table(opening.glazing.panes) for opening in openings]
        self.window_shades = [_shades(opening) for opening in openings]
        self.window_axes = [_axes(opening.surface) for opening in openings]
        self.window_optics = [
            _optics(fabric, opening, table)
            for opening, table in zip(openings, self.window_tables, strict=True)
        ]
        self.sun_w = [0.0] * len(fabric.sun_sources)
        self.light = [[0.0] * 4 for _ in orientations]

    def collect_sun(self, blinds_in_use: float) -> tuple[float, float]:
        """Fill `sun_w` for this step.

        Args:
            blinds_in_use: The share of the blinds that may come down, from 0 to 1.

        Returns:
            The watts gained through the windows, and those absorbed by outer faces.
        """
        sun_w = self.sun_w
        for source in range(len(sun_w)):
            sun_w[source] = 0.0
        normal_w_m2 = self.dni_w_m2 + self.circumsolar_w_m2
        if normal_w_m2 + self.ghi_w_m2 + self.isotropic_w_m2 <= 0.0:
            return 0.0, 0.0
        for index in range(len(self.planes)):
            cosine = self.cos_incidence(self.planes[index])
            light = self.light[index]
            light[0] = cosine
            light[1] = normal_w_m2 * cosine
            light[2] = self.scattered_w_m2(self.planes[index], 0.0)
            light[3] = self.ghi_w_m2 * self.ground_views[index]
        outside_w = 0.0
        for index in range(len(self.absorber_m2)):
            on_plane, source = self.absorber_places[index]
            _, beam_w_m2, sky_w_m2, ground_w_m2 = self.light[on_plane]
            absorbed_w = self.absorber_m2[index] * (beam_w_m2 + sky_w_m2 + ground_w_m2)
            sun_w[source] += absorbed_w
            outside_w += absorbed_w
        inside_w = 0.0
        for index in range(len(self.window_places)):
            inside_w += self.admit_sun(index, blinds_in_use)
        return inside_w, outside_w

    def admit_sun(self, index: int, blinds_in_use: float) -> float:
        """Add the gains of the window at `index` to `sun_w`. Returns the watts that stay inside."""
        on_plane, light_source, glass_source = self.window_places[index]
        cosine, beam_w_m2, sky_w_m2, ground_w_m2 = self.light[on_plane]
        light_m2, absorbing_m2, diffuse_modifier, sky_share, ground_share, blind_share, kept = (
            self.window_optics[index]
        )
        if beam_w_m2 > 0.0:
            beam_w_m2 *= self.unshaded(index, cosine)
        diffuse_w_m2 = sky_w_m2 * sky_share + ground_w_m2 * ground_share
        total_w_m2 = beam_w_m2 + diffuse_w_m2
        closed = min(max((total_w_m2 - _BLINDS_FROM_W_M2) / _BLINDS_SPAN_W_M2, 0.0), 1.0)
        past_blind = 1.0 - blinds_in_use * closed * blind_share
        beam_modifier = at_angle(self.window_tables[index], cosine)
        effective_w_m2 = beam_w_m2 * beam_modifier + diffuse_w_m2 * diffuse_modifier
        light_w = past_blind * light_m2 * effective_w_m2
        glass_w = past_blind * absorbing_m2 * total_w_m2
        self.sun_w[light_source] += light_w
        self.sun_w[glass_source] += glass_w
        return light_w * kept + glass_w

    def unshaded(self, index: int, cosine: float) -> float:
        """The share of the window at `index` that the beam reaches, at a cosine of incidence."""
        shades = self.window_shades[index]
        overhang_depth, _, fin_depth, _ = shades
        if overhang_depth + fin_depth == 0.0:
            return 1.0
        level_east, level_north, rising_east, rising_north, rising_up = self.window_axes[index]
        across = level_east * self.sun_east + level_north * self.sun_north
        upward = (
            rising_east * self.sun_east + rising_north * self.sun_north + rising_up * self.sun_up
        )
        return sunlit_share(shades, across, upward, cosine)
