"""The scenario keys of the short form. The defaults are our assumptions, for a new house."""

from typing import Literal

from cosim import Settings, setting

from .layout import HIGHEST_U_W_M2K


class GlazingRatios(Settings):
    """The windows' share of each facade of the short form."""

    north: float = setting(0.08, "Windows' share of the north facade", ge=0, le=0.95)
    east: float = setting(0.12, "Windows' share of the east facade", ge=0, le=0.95)
    south: float = setting(0.25, "Windows' share of the south facade", ge=0, le=0.95)
    west: float = setting(0.12, "Windows' share of the west facade", ge=0, le=0.95)


class ShortForm(Settings):
    """The keys of the short form alone."""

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
    wall_u_w_m2k: float = setting(0.18, "Short form: U-value of the outer walls", ge=0.03, le=4)
    roof_u_w_m2k: float = setting(0.13, "Short form: U-value of the roof", ge=0.03, le=4)
    floor_u_w_m2k: float = setting(
        0.2, "Short form: U-value of the lowest floor, without the soil", ge=0.03, le=4
    )
    window_u_w_m2k: float = setting(
        1.0, "Short form: U-value of the windows, with their frames", ge=0.3, le=HIGHEST_U_W_M2K
    )
    window_g_value: float = setting(
        0.5, "Short form: solar heat gain coefficient of the glass", ge=0, le=0.9
    )
    glazing_ratio: GlazingRatios = setting(
        GlazingRatios(), "Short form: windows' share of each facade"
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
    mass: Literal["light", "medium", "heavy"] = setting(
        "medium", "Short form: thermal mass, as of timber, blockwork or concrete"
    )
