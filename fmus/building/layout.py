"""A building surface by surface: the keys of the long form, and their checks.

The defaults are our assumptions, unless a class names a source.
"""

import re
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from cosim import InputError, Settings, setting, suggest

Facade = Literal["north", "east", "south", "west"]
_Key = tuple[str | int, ...]  # the path to a setting, for an error

_OUTSIDES = ("outdoors", "ground", "adiabatic")  # what a surface may face, other than a zone

# The surface resistances that a quoted U-value includes (ISO 6946).
INSIDE_M2K_W = 0.13
OUTSIDE_M2K_W = 0.04
HIGHEST_U_W_M2K = 5.88  # of those two resistances alone
_TRANSMITTANCE_OVER_G = 0.87  # our assumption
_GIVEN_RANGE_C = (-60.0, 120.0)  # our assumption: from a cold store to a sauna


class Layer(Settings):
    """One material of a construction."""

    thickness_m: float = setting(..., "Thickness of the layer", gt=0, le=3)
    conductivity_w_mk: float = setting(..., "Thermal conductivity of the layer", ge=0.001, le=500)
    density_kg_m3: float = setting(
        0.0, "Density of the layer; 0 for one without mass", ge=0, le=25_000
    )
    specific_heat_j_kgk: float = setting(
        1000.0, "Specific heat capacity of the layer", ge=100, le=10_000
    )

    @property
    def resistance_m2k_w(self) -> float:
        """The thermal resistance of a square metre."""
        return self.thickness_m / self.conductivity_w_mk


class SurfaceProperties(Settings):
    """How the two faces of a construction or a glazing exchange heat.

    The default emissivity is that of the BESTEST cases. With its radiation, the default convection
    comes close to the surface resistances of ISO 6946.
    """

    inside_convection_w_m2k: float = setting(
        2.5, "Convection coefficient of the inner face, without radiation", gt=0, le=100
    )
    outside_convection_w_m2k: float = setting(
        20.0, "Convection coefficient of the outer face, without radiation", gt=0, le=200
    )
    inside_emissivity: float = setting(0.9, "Long-wave emissivity of the inner face", gt=0, le=1)
    outside_emissivity: float = setting(0.9, "Long-wave emissivity of the outer face", ge=0, le=1)


class Construction(SurfaceProperties):
    """An opaque element. The default absorptance is that of the BESTEST cases."""

    layers: list[Layer] = Field(description="Layers, from the inside out", min_length=1)
    inside_absorptance: float = setting(0.6, "Solar absorptance of the inner face", gt=0, le=1)
    outside_absorptance: float = setting(
        0.6, "Solar absorptance of the outer face; 0 for a face in shade", ge=0, le=1
    )


class Glazing(SurfaceProperties):
    """A kind of window, with its frame."""

    u_w_m2k: float = setting(
        ...,
        "U-value of the whole window, with surface resistances of 0.13 and 0.04 m²K/W",
        gt=0,
        le=HIGHEST_U_W_M2K,
    )
    g_value: float = setting(
        ..., "Solar heat gain coefficient of the glass, at normal incidence", ge=0, le=1
    )
    transmittance: float | None = setting(
        None,
        "Solar transmittance of the glass, at normal incidence; by default 0.87 of g_value",
        ge=0,
        le=1,
    )
    panes: int = setting(
        2,
        "Number of panes, which sets how the solar gain falls with the angle of incidence",
        ge=1,
        le=4,
    )
    frame_share: float = setting(
        0.0, "Share of the window's area that is frame, and lets no sun in", ge=0, lt=1
    )

    @property
    def direct_share(self) -> float:
        """The part of the g-value that enters as light. The rest comes from the warmed glass."""
        if self.transmittance is None:
            return _TRANSMITTANCE_OVER_G * self.g_value
        return self.transmittance


class Shade(Settings):
    """An overhang, or a pair of fins."""

    depth_m: float = setting(0.0, "Distance by which the shade stands out from the glass", ge=0)
    gap_m: float = setting(0.0, "Distance from the window's edge to the shade", ge=0)


class Window(Settings):
    """One or more equal windows in a surface."""

    glazing: str = setting(..., "Window's glazing: a name under `glazings`")
    width_m: float = setting(..., "Width of one window, with its frame", gt=0)
    height_m: float = setting(..., "Height of one window, with its frame", gt=0)
    count: int = setting(1, "Number of equal windows with these keys", ge=0)
    overhang: Shade = setting(Shade(), "A long, fixed shade above the window")
    fins: Shade = setting(Shade(), "Tall, fixed shades on both sides of the window")
    blind_factor: float = setting(
        1.0, "Share of the sun that the window's closed blind lets in; 1 for no blind", ge=0, le=1
    )

    @property
    def area_m2(self) -> float:
        """The area of all these windows, with their frames."""
        return self.width_m * self.height_m * self.count


class Surface(Settings):
    """A wall, floor or roof of a zone."""

    construction: str = setting(..., "Surface's construction: a name under `constructions`")
    area_m2: float = setting(..., "Area of the surface, with its windows", gt=0)
    tilt_deg: float = setting(
        90.0, "Tilt of the surface: 0 is a roof or ceiling, 90 a wall, 180 a floor", ge=0, le=180
    )
    azimuth_deg: float | None = setting(
        None,
        "Direction that the surface's outside faces, clockwise from north; 180 is south",
        ge=0,
        le=360,
    )
    outside: str = setting(
        "outdoors",
        "What lies behind the surface: `outdoors`, `ground`, `adiabatic` or a zone, even its own",
    )
    outside_c: float | str | None = setting(
        None,
        "Given temperature of the room behind the surface, in place of `outside`: a number, or a "
        "name such as attic_c, which becomes an input of the building",
    )
    perimeter_m: float | None = setting(
        None, "Exposed perimeter of a floor on the ground; by default that of a square", gt=0
    )
    windows: dict[str, Window] = setting({}, "Windows in the surface, by name")

    @property
    def is_outdoors(self) -> bool:
        """Whether it faces the weather."""
        return self.outside == "outdoors" and self.outside_c is None

    @property
    def opaque_m2(self) -> float:
        """The area without the windows."""
        return self.area_m2 - sum(window.area_m2 for window in self.windows.values())


class Zone(Settings):
    """Rooms that share one air temperature."""

    floor_area_m2: float = setting(..., "Floor area of the zone, over all its storeys", gt=0)
    conditioned: bool = setting(True, "Whether the zone has emitters, ventilation and occupants")
    heating_c: float | None = setting(
        None,
        "Zone's own heating set point, which drops with the occupants' setback; by default theirs",
        ge=0,
        le=40,
    )
    cooling_c: float | None = setting(
        None,
        "Zone's own cooling set point, which rises with the occupants' setback; by default theirs",
        ge=10,
        le=100,
    )
    infiltration_per_h: float | None = setting(
        None, "Zone's air changes through leaks; by default the building's", ge=0, le=50
    )
    supply_air_c: float | str | None = setting(
        None,
        "Given temperature of the air that the ventilation brings to the zone: a number, or a name "
        "such as supply_c, which becomes an input of the building; by default it is outdoor air",
    )
    on_storeys: list[int] | None = setting(
        None, "Short form: storeys that the zone lies on, where 1 is the lowest; by default all"
    )
    facades: list[Facade] | None = setting(
        None, "Short form: facades that the zone lies on; by default all"
    )
    surfaces: dict[str, Surface] = setting(
        {}, "Long form: the zone's walls, floors and roofs, by name"
    )
    height_m: float | None = setting(
        None, "Zone's volume over its floor area; by default storey_height_m", gt=0
    )
    thermal_bridges_w_per_k: float = setting(
        0.0, "Zone's further heat loss to outdoors, through thermal bridges", ge=0
    )


@dataclass(frozen=True)
class Layout:
    """A building surface by surface: what both forms of description come to."""

    zones: dict[str, Zone]
    constructions: dict[str, Construction]
    glazings: dict[str, Glazing]

    def check(self) -> None:
        """Refuse names that lead nowhere and geometry that cannot be built."""
        if not any(zone.conditioned for zone in self.zones.values()):
            raise InputError("no zone is conditioned. Mark at least one.", key=("zones",))
        for name, glazing in self.glazings.items():
            if glazing.direct_share > glazing.g_value:
                raise InputError(
                    "the transmittance is a part of the g-value. Give at most `g_value`.",
                    key=("glazings", name, "transmittance"),
                )
        for name, zone in self.zones.items():
            if name in _OUTSIDES:
                raise InputError(
                    f"'{name}' is a word for what lies outside a surface. Rename the zone.",
                    key=("zones", name),
                )
            if zone.supply_air_c is not None:
                _check_given(zone.supply_air_c, ("zones", name, "supply_air_c"))
            for label, surface in zone.surfaces.items():
                key = ("zones", name, "surfaces", label)
                self._check_surface(surface, key)
                self._check_windows(surface, key)

    def _check_surface(self, surface: Surface, key: _Key) -> None:
        _look_up(surface.construction, list(self.constructions), (*key, "construction"))
        _look_up(surface.outside, [*_OUTSIDES, *self.zones], (*key, "outside"))
        if surface.outside_c is not None:
            _check_given(surface.outside_c, (*key, "outside_c"))
            if surface.outside != "outdoors":
                raise InputError(
                    "it takes the place of `outside`. Remove one of the two.",
                    key=(*key, "outside_c"),
                )
        needs_azimuth = surface.is_outdoors and 0 < surface.tilt_deg < 180
        if needs_azimuth and surface.azimuth_deg is None:
            raise InputError(
                "an outer wall needs `azimuth_deg` (180 is south). "
                "For a flat roof give `tilt_deg: 0`, for a floor `tilt_deg: 180`.",
                key=key,
            )

    def _check_windows(self, surface: Surface, key: _Key) -> None:
        for name, window in surface.windows.items():
            _look_up(window.glazing, list(self.glazings), (*key, "windows", name, "glazing"))
        if surface.windows and not surface.is_outdoors:
            raise InputError(
                "only a surface that faces outdoors can have windows. "
                "Describe inner glass as a surface of its own.",
                key=(*key, "windows"),
            )
        if surface.opaque_m2 < -1e-9:
            raise InputError(
                f"its windows cover {surface.area_m2 - surface.opaque_m2:g} m², more than its "
                f"{surface.area_m2:g} m². Give the area with the windows included.",
                key=(*key, "area_m2"),
            )


def _check_given(given: float | str, key: _Key) -> None:
    if isinstance(given, str) and not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*_c", given):
        raise InputError(
            f"'{given}' is no number, and no name of an input. Give a temperature in °C, or a "
            "name that ends in _c, such as attic_c, and feed that under `connections`.",
            key=key,
        )
    if isinstance(given, float) and not _GIVEN_RANGE_C[0] <= given <= _GIVEN_RANGE_C[1]:
        raise InputError(f"no room is at {given:g} °C. Give the temperature in °C.", key=key)


def _look_up(name: str, choices: list[str], key: _Key) -> None:
    if name not in choices:
        raise InputError(f"nothing is called '{name}'. {suggest(name, choices)}", key=key)
