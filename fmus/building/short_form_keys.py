"""The scenario keys of the short form. The defaults are our assumptions, for a new house."""

from typing import Any, Literal

from pydantic import ValidationError, field_validator, model_validator

from cosim import Settings, setting

from .archetypes import Archetype
from .layout import Facade

_MOST_U_W_M2K = 7.0  # TABULA's highest is 6.7, for a bare floor
_ROWS_RUNNING_NORTH = (["north"], ["south"], ["north", "south"], ["south", "north"])


class GlazingRatios(Settings):
    """The windows' share of each facade of the short form."""

    north: float = setting(0.08, "Windows' share of the north facade", ge=0, le=0.95)
    east: float = setting(0.12, "Windows' share of the east facade", ge=0, le=0.95)
    south: float = setting(0.25, "Windows' share of the south facade", ge=0, le=0.95)
    west: float = setting(0.12, "Windows' share of the west facade", ge=0, le=0.95)


class EnvelopeAreas(Settings):
    """The real areas through which the short form loses heat."""

    wall: float | None = setting(
        None, "Area of the outer walls, without windows, doors and party walls", ge=0
    )
    roof: float | None = setting(
        None, "Area of the roof, or of the ceiling under an unheated attic; 0 under a flat", ge=0
    )
    floor: float | None = setting(
        None, "Area of the floor on the ground or over a cellar; 0 over a flat", ge=0
    )
    window: float | None = setting(None, "Area of all the windows, with their frames", ge=0)
    door: float = setting(0.0, "Area of the outer doors", ge=0)


class ShortForm(Settings):
    """The keys of the short form alone."""

    archetype: Archetype | None = setting(
        None, "Short form: a typical home, whose figures fill the keys that are not stated"
    )
    floor_area_m2: float | None = setting(
        None,
        "Short form: floor area over all storeys; by default 150, or the sum of the zones",
        ge=1,
    )
    storeys: int = setting(2, "Short form: number of storeys", ge=1, le=100)
    aspect_ratio: float = setting(
        1.3, "Short form: length of the south facade over that of the east facade", ge=0.05, le=20
    )
    azimuth_deg: float = setting(
        180.0,
        "Short form: direction that the 'south' facade really faces, clockwise from north",
        ge=0,
        le=360,
    )
    party_walls: list[Facade] = setting(
        [], "Short form: facades that are shared with heated neighbours, and lose no heat"
    )
    areas_m2: EnvelopeAreas = setting(
        EnvelopeAreas(),
        "Short form: real areas of the envelope; by default those of the box or the archetype",
    )
    unheated_attic: bool = setting(
        False, "Short form: whether an unheated attic lies over the ceiling of the top storey"
    )
    unheated_cellar: bool = setting(
        False, "Short form: whether the lowest floor lies over an unheated cellar"
    )
    wall_u_w_m2k: float = setting(
        0.18, "Short form: U-value of the outer walls", ge=0.03, le=_MOST_U_W_M2K
    )
    roof_u_w_m2k: float = setting(
        0.13,
        "Short form: U-value of the roof, or of the ceiling under an unheated attic",
        ge=0.03,
        le=_MOST_U_W_M2K,
    )
    floor_u_w_m2k: float = setting(
        0.2,
        "Short form: U-value of the lowest floor, without the soil or cellar",
        ge=0.03,
        le=_MOST_U_W_M2K,
    )
    window_u_w_m2k: float = setting(
        1.0, "Short form: U-value of the windows, with their frames", ge=0.3, le=_MOST_U_W_M2K
    )
    door_u_w_m2k: float | None = setting(
        None,
        "Short form: U-value of the outer doors; by default that of the windows",
        ge=0.3,
        le=_MOST_U_W_M2K,
    )
    window_g_value: float = setting(
        0.5, "Short form: solar heat gain coefficient of the glass", ge=0, le=0.9
    )
    glazing_ratio: GlazingRatios = setting(
        GlazingRatios(),
        "Short form: windows' share of each facade; with areas_m2.window, only their proportions",
    )
    overhang_m: float = setting(
        0.0, "Short form: depth of an overhang above the windows of the sunny facade", ge=0, le=10
    )
    blind_factor: float = setting(
        0.35, "Short form: share of the sun that closed blinds let in; 1 for no blinds", ge=0, le=1
    )
    thermal_bridges_w_m2k: float = setting(
        0.02,
        "Short form: further heat loss through thermal bridges, per m² of envelope",
        ge=0,
        le=1,
    )
    full_u_values: bool | None = setting(
        None,
        "Short form: whether to lose all of U-value times area, which cold inner surfaces would "
        "lessen; by default true with areas_m2 or an archetype",
    )
    mass: Literal["light", "medium", "heavy"] = setting(
        "medium", "Short form: thermal mass, as of timber, blockwork or concrete"
    )

    @property
    def has_full_u_values(self) -> bool:
        """A plain box does not by default, since stored checkpoints hold its network's modes."""
        if self.full_u_values is not None:
            return self.full_u_values
        return self.archetype is not None or bool(self.areas_m2.model_dump(exclude_defaults=True))

    @model_validator(mode="before")
    @classmethod
    def _fill_from_archetype(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("archetype") is None:
            return data
        try:
            typical = Archetype.model_validate(data["archetype"]).typical_keys()
        except ValidationError:
            return data  # the field's own validation reports it, at the right key
        if data.get("zones"):
            del typical["floor_area_m2"]
        if "party_walls" in typical and data.get("party_walls") in _ROWS_RUNNING_NORTH:
            typical["aspect_ratio"] = 1 / typical["aspect_ratio"]  # the same home, turned
        return typical | {key: value for key, value in data.items() if value is not None}

    @field_validator("party_walls")
    @classmethod
    def _check_party_walls(cls, facades: list[Facade]) -> list[Facade]:
        if len(set(facades)) < len(facades):
            raise ValueError("name each facade once")
        if len(facades) == len(GlazingRatios.model_fields):
            raise ValueError("leave at least one facade to face outdoors")
        return facades
