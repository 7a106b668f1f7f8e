"""A building surface by surface: what both forms of description come to."""

from dataclasses import dataclass

from cosim import InputError, suggest

from .description import Construction, Glazing, Surface, Zone

Key = tuple[str | int, ...]

_SURROUNDINGS = ("outdoors", "ground", "adiabatic")


@dataclass(frozen=True)
class Layout:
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
            if name in _SURROUNDINGS:
                raise InputError(
                    f"'{name}' is a word for what lies outside a surface. Rename the zone.",
                    key=("zones", name),
                )
            for label, surface in zone.surfaces.items():
                key = ("zones", name, "surfaces", label)
                self._check_surface(surface, key)
                self._check_windows(surface, key)

    def _check_surface(self, surface: Surface, key: Key) -> None:
        _look_up(surface.construction, list(self.constructions), (*key, "construction"))
        _look_up(surface.outside, [*_SURROUNDINGS, *self.zones], (*key, "outside"))
        faces_a_way = surface.outside == "outdoors" and 0 < surface.tilt_deg < 180
        if faces_a_way and surface.azimuth_deg is None:
            raise InputError(
                "an outer wall needs `azimuth_deg` (180 is south). "
                "For a flat roof give `tilt_deg: 0`, for a floor `tilt_deg: 180`.",
                key=key,
            )

    def _check_windows(self, surface: Surface, key: Key) -> None:
        for name, window in surface.windows.items():
            _look_up(window.glazing, list(self.glazings), (*key, "windows", name, "glazing"))
        if surface.windows and surface.outside != "outdoors":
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


def _look_up(name: str, choices: list[str], key: Key) -> None:
    if name not in choices:
        raise InputError(f"nothing is called '{name}'. {suggest(name, choices)}", key=key)
