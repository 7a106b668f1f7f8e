"""The sunshine that a building's walls absorb and its windows let in."""

import math

from cosim import State
from cosim.house.sun import SunlitModel, plane

from .description import INSIDE_RESISTANCE, Surface
from .fabric import Fabric, Opening
from .windows import angle_table, at_angle, diffuse_factor, open_view, sunlit_share

# Blinds come down, one window after another, as the sun on them grows through this range.
_BLINDS_FROM_W_M2 = 100.0
_BLINDS_SPAN_W_M2 = 150.0


def _facing(surface: Surface) -> tuple[float, float]:
    return surface.tilt_deg, 180.0 if surface.azimuth_deg is None else surface.azimuth_deg


def _axes(surface: Surface) -> list[float]:
    """In a window's plane: the level axis (east, north) and the rising one (east, north, up)."""
    tilt_deg, azimuth_deg = _facing(surface)
    azimuth = math.radians(azimuth_deg)
    return [math.cos(azimuth), -math.sin(azimuth), *plane(tilt_deg - 90, azimuth_deg)[:3]]


def _shades(opening: Opening) -> list[float]:
    window = opening.window
    above, beside = window.overhang, window.fins
    return [
        *(length_m / window.height_m for length_m in (above.depth_m, above.gap_m)),
        *(length_m / window.width_m for length_m in (beside.depth_m, beside.gap_m)),
    ]


def _apertures(opening: Opening, table: list[float], kept: float) -> list[float]:
    """Areas that turn irradiance into light and into warm glass, then factors on diffuse light."""
    glazing, shades = opening.glazing, _shades(opening)
    glass_m2 = opening.window.area_m2 * (1 - glazing.frame_share)
    # The g-value counts only that part of the inner pane's heat which flows inwards.
    warming = (glazing.g_value - glazing.direct_share) / (1 - glazing.u_w_m2k * INSIDE_RESISTANCE)
    return [
        glass_m2 * glazing.direct_share,
        glass_m2 * min(warming, 1 - glazing.direct_share),
        diffuse_factor(table),
        open_view(shades, table, upper=True),
        open_view(shades, table, upper=False),
        1 - opening.window.blind_factor,
        kept,
    ]


class SunlitEnvelope(SunlitModel):
    """Turns the weather's sun into watts at the fabric's `sun_sources`."""

    sun_w: list[float] = State("Sunshine at each source", hidden=True)
    light: list[list[float]] = State("Each plane's cosine, beam, sky and ground", hidden=True)

    def setup_sunlight(self, fabric: Fabric, albedo: float) -> None:
        absorbers, openings = fabric.absorbers, fabric.openings
        facings = sorted(
            {_facing(a.surface) for a in absorbers} | {_facing(o.surface) for o in openings}
        )
        self.planes = [plane(*facing) for facing in facings]
        self.ground_views = [albedo * (1 - normal[2]) / 2 for normal in self.planes]
        self.absorber_places = [[facings.index(_facing(a.surface)), a.source] for a in absorbers]
        self.absorber_m2 = [absorber.area_m2 for absorber in absorbers]
        self.window_places = [
            [facings.index(_facing(o.surface)), o.light_source, o.glass_source] for o in openings
        ]
        self.window_tables = [angle_table(opening.glazing.panes) for opening in openings]
        self.window_shades = [_shades(opening) for opening in openings]
        self.window_axes = [_axes(opening.surface) for opening in openings]
        self.window_apertures = [
            _apertures(opening, table, sum(fabric.sun_sources[opening.light_source].values()))
            for opening, table in zip(openings, self.window_tables, strict=True)
        ]
        self.sun_w = [0.0] * len(fabric.sun_sources)
        self.light = [[0.0] * 4 for _ in facings]

    def collect_sun(self, blinds_in_use: float) -> tuple[float, float]:
        """Fill `sun_w`. Returns the watts gained by windows and those absorbed outside."""
        sun_w = self.sun_w
        for source in range(len(sun_w)):
            sun_w[source] = 0.0
        beam_w_m2 = self.dni_w_m2 + self.circumsolar_w_m2
        if beam_w_m2 + self.ghi_w_m2 + self.isotropic_w_m2 <= 0.0:
            return 0.0, 0.0
        for index in range(len(self.planes)):
            light = self.light[index]
            light[0] = self.cos_incidence(self.planes[index])
            light[1] = beam_w_m2 * light[0]
            light[2] = self.scattered_w_m2(self.planes[index], 0.0)
            light[3] = self.ghi_w_m2 * self.ground_views[index]
        outside_w = 0.0
        for index in range(len(self.absorber_m2)):
            place = self.absorber_places[index]
            light = self.light[place[0]]
            absorbed_w = self.absorber_m2[index] * (light[1] + light[2] + light[3])
            sun_w[place[1]] += absorbed_w
            outside_w += absorbed_w
        inside_w = 0.0
        for index in range(len(self.window_places)):
            inside_w += self.admit_sun(index, blinds_in_use)
        return inside_w, outside_w

    def admit_sun(self, index: int, blinds_in_use: float) -> float:
        """Add one window's gains to `sun_w`, and return the watts that stay inside."""
        place = self.window_places[index]
        aperture = self.window_apertures[index]
        light = self.light[place[0]]
        beam = light[1]
        if beam > 0.0:
            beam *= self.unshaded(index, light[0])
        diffuse = light[2] * aperture[3] + light[3] * aperture[4]
        drawn = min(max((beam + diffuse - _BLINDS_FROM_W_M2) / _BLINDS_SPAN_W_M2, 0.0), 1.0)
        passed = 1.0 - blinds_in_use * drawn * aperture[5]
        through = beam * at_angle(self.window_tables[index], light[0]) + diffuse * aperture[2]
        light_w = passed * aperture[0] * through
        glass_w = passed * aperture[1] * (beam + diffuse)
        self.sun_w[place[1]] += light_w
        self.sun_w[place[2]] += glass_w
        return light_w * aperture[6] + glass_w

    def unshaded(self, index: int, cosine: float) -> float:
        shades = self.window_shades[index]
        if shades[0] + shades[2] == 0.0:
            return 1.0
        axes = self.window_axes[index]
        across = axes[0] * self.sun_east + axes[1] * self.sun_north
        upward = axes[2] * self.sun_east + axes[3] * self.sun_north + axes[4] * self.sun_up
        return sunlit_share(shades, across, upward, cosine)
