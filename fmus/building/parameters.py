"""The scenario keys of a building. The defaults are our assumptions, for a new house."""

from typing import Annotated, Literal

from pydantic import StringConstraints

from cosim import setting

from ..constants import ALBEDO
from .layout import Construction, Glazing, Zone
from .short_form_keys import ShortForm

ZoneName = Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]


class BuildingParameters(ShortForm):
    """All the keys of a building."""

    zones: dict[ZoneName, Zone] = setting(
        {}, "Thermal zones, by name; by default the building is one zone"
    )
    constructions: dict[str, Construction] = setting({}, "Long form: layered elements, by name")
    glazings: dict[str, Glazing] = setting({}, "Long form: kinds of window, by name")
    storey_height_m: float = setting(2.7, "Height of a storey", ge=1, le=30)
    furniture_kj_m2k: float = setting(
        10.0,
        "Heat capacity of the furniture, which is at the air's temperature, per m² of floor",
        ge=0,
    )
    infiltration_per_h: float = setting(0.08, "Air changes through leaks", ge=0, le=50)
    ventilation_per_h: float = setting(0.4, "Air changes by the ventilation", ge=0, le=50)
    heat_recovery: float = setting(
        0.8, "Effectiveness of the ventilation's heat recovery", ge=0, le=1
    )
    summer_bypass: bool = setting(True, "Whether cool summer air bypasses the heat recovery")
    summer_above_c: float = setting(
        13.0,
        "Two-day mean outdoor temperature around which the blinds and the bypass come into use",
    )
    open_windows_per_h: float = setting(
        4.0, "Air changes through the windows when the occupants open them fully", ge=0, le=50
    )
    open_windows_above_c: float = setting(
        24.0, "Room air above which the occupants open windows, if it is cooler outside", ge=15
    )
    mixing_per_h: float = setting(0.0, "Air changes among the conditioned zones", ge=0, le=50)
    internal_gain_w: float = setting(
        0.0, "Constant internal heat gain, beside that of the occupants", ge=0
    )
    radiant_gain_share: float = setting(
        0.5, "Share of all internal heat gains that is radiant", ge=0, le=1
    )
    albedo: float = setting(ALBEDO, "Share of light that the ground reflects", ge=0, le=1)
    emitter: Literal["fan_coil", "radiator", "floor", "air", "ideal"] = setting(
        "fan_coil", "What heats and cools the rooms; `ideal` holds the set points by itself"
    )
    emitter_kw: float | None = setting(
        None,
        "Emitter's rated heat into rooms at 20 °C; by default sized for the site, or unlimited if "
        "ideal",
        gt=0,
    )
    emitter_water_c: float | None = setting(
        None,
        "Mean water temperature at the emitter's rated heat; by default 38 for fan coils, 45 for "
        "radiators and 30 for floors",
        ge=23,
        le=90,
    )
    emitter_exponent: float | None = setting(
        None,
        "Power of the water's excess over the room with which a radiator's heat grows; by default "
        "1.3",
        ge=1,
        le=1.6,
    )
    cooling_supply_c: float | None = setting(
        None,
        "Temperature of the chilled water for fan coils; by default 7, which dries the air",
        ge=4,
        le=20,
    )
    emitter_water_l: float | None = setting(
        None, "Volume of water in the emitters and pipes; by default 25 l per kW", ge=1
    )
    max_humidity_pct: float | None = setting(
        None,
        "Relative humidity to which an ideal plant dries the air; by default it does not dry",
        ge=10,
        le=100,
    )
    initial_temperature_c: float = setting(
        20.0, "Temperature of the rooms at the start", ge=-40, le=60
    )
