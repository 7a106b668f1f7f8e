"""The scenario keys of a building, in the short form and surface by surface."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from cosim import Settings, setting

Facade = Literal["north", "east", "south", "west"]
ZoneName = Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]

# The surface resistances that a quoted U-value includes, m²K/W (ISO 6946).
INSIDE_RESISTANCE = 0.13
OUTSIDE_RESISTANCE = 0.04


class Layer(Settings):
    thickness_m: float = setting(..., "Of the layer", gt=0, le=3)
    conductivity_w_mk: float = setting(..., "Thermal conductivity", ge=0.001, le=500)
    density_kg_m3: float = setting(0.0, "0 for a layer without mass", ge=0, le=25_000)
    specific_heat_j_kgk: float = setting(1000.0, "Specific heat capacity", ge=100, le=10_000)

    @property
    def resistance_m2k_w(self) -> float:
        return self.thickness_m / self.conductivity_w_mk


class Skin(Settings):
    """How the two faces of a construction or a glazing meet the air."""

    inside_convection_w_m2k: float = setting(2.5, "Without radiation", gt=0, le=100)
    outside_convection_w_m2k: float = setting(20.0, "Without radiation", gt=0, le=200)
    inside_emissivity: float = setting(0.9, "Long-wave", gt=0, le=1)
    outside_emissivity: float = setting(0.9, "Long-wave", ge=0, le=1)


class Construction(Skin):
    layers: list[Layer] = Field(description="From the inside out", min_length=1)
    inside_absorptance: float = setting(0.6, "Of sunlight", gt=0, le=1)
    outside_absorptance: float = setting(0.6, "Of sunlight; 0 for a face in shade", ge=0, le=1)


class Glazing(Skin):
    u_w_m2k: float = setting(..., "With surface resistances of 0.13 and 0.04 m²K/W", gt=0, le=5.88)
    g_value: float = setting(..., "Solar heat gain at normal incidence", ge=0, le=1)
    transmittance: float | None = setting(None, "Solar; by default 0.87 of g", ge=0, le=1)
    panes: int = setting(2, "Sets how the gain falls with the angle of incidence", ge=1, le=4)
    frame_share: float = setting(0.0, "Of the window's area, which lets no sun in", ge=0, lt=1)

    @property
    def direct_share(self) -> float:
        """The part of the g-value that enters as light. The rest comes from the warmed glass."""
        return 0.87 * self.g_value if self.transmittance is None else self.transmittance


class Shade(Settings):
    depth_m: float = setting(0.0, "How far it stands out from the glass", ge=0)
    gap_m: float = setting(0.0, "Its distance from the window's edge", ge=0)


class Window(Settings):
    glazing: str = setting(..., "A name under `glazings`")
    width_m: float = setting(..., "With the frame", gt=0)
    height_m: float = setting(..., "With the frame", gt=0)
    count: int = setting(1, "Number of such windows", ge=0)
    overhang: Shade = setting(Shade(), "A long, fixed shade above the window")
    fins: Shade = setting(Shade(), "Tall, fixed shades on both sides")
    blind_factor: float = setting(1.0, "Share of the sun that blinds let in; 1: none", ge=0, le=1)

    @property
    def area_m2(self) -> float:
        return self.width_m * self.height_m * self.count


class Surface(Settings):
    construction: str = setting(..., "A name under `constructions`")
    area_m2: float = setting(..., "With its windows", gt=0)
    tilt_deg: float = setting(90.0, "0 is a roof or ceiling, 90 a wall, 180 a floor", ge=0, le=180)
    azimuth_deg: float | None = setting(None, "Of its outside; 180 is south", ge=0, le=360)
    outside: str = setting("outdoors", "`outdoors`, `ground`, `adiabatic` or a zone, even its own")
    perimeter_m: float | None = setting(None, "On the ground: exposed edge, or a square's", gt=0)
    windows: dict[str, Window] = setting({}, "By name")

    @property
    def opaque_m2(self) -> float:
        return self.area_m2 - sum(window.area_m2 for window in self.windows.values())


class Zone(Settings):
    floor_area_m2: float = setting(..., "Over all of its storeys", gt=0)
    conditioned: bool = setting(True, "Whether it has emitters, ventilation and occupants")
    infiltration_per_h: float | None = setting(None, "If not the building's", ge=0, le=50)
    on_storeys: list[int] | None = setting(None, "Short form: 1 is the lowest; by default all")
    facades: list[Facade] | None = setting(None, "Short form: those it lies on; by default all")
    surfaces: dict[str, Surface] = setting({}, "Long form: walls, floors and roofs, by name")
    height_m: float | None = setting(None, "Volume over floor area, if not the storey's", gt=0)
    thermal_bridges_w_per_k: float = setting(0.0, "Further loss to outdoors", ge=0)


class GlazingRatios(Settings):
    north: float = setting(0.08, "Windows' share of that facade", ge=0, le=0.95)
    east: float = setting(0.12, "Windows' share of that facade", ge=0, le=0.95)
    south: float = setting(0.25, "Windows' share of that facade", ge=0, le=0.95)
    west: float = setting(0.12, "Windows' share of that facade", ge=0, le=0.95)


class Outline(Settings):
    """The keys of the short form alone."""

    floor_area_m2: float | None = setting(None, "Over all storeys; 150, or the zones' sum", ge=1)
    storeys: int = setting(2, "Number of storeys", ge=1, le=100)
    aspect_ratio: float = setting(1.3, "South facade's length over the east's", ge=0.05, le=20)
    azimuth_deg: float = setting(180.0, "Where the 'south' facade really faces", ge=0, le=360)
    wall_u_w_m2k: float = setting(0.18, "U-value of the outer walls", ge=0.03, le=4)
    roof_u_w_m2k: float = setting(0.13, "U-value of the roof", ge=0.03, le=4)
    floor_u_w_m2k: float = setting(0.2, "U-value of the lowest floor, without soil", ge=0.03, le=4)
    window_u_w_m2k: float = setting(1.0, "U-value of the windows, with frames", ge=0.3, le=5.88)
    window_g_value: float = setting(0.5, "Solar heat gain of the glass", ge=0, le=0.9)
    glazing_ratio: GlazingRatios = setting(GlazingRatios(), "Windows' share of each facade")
    overhang_m: float = setting(0.0, "Depth of a shade over the sunny side's windows", ge=0, le=10)
    blind_factor: float = setting(0.35, "Share of the sun that blinds let in; 1: none", ge=0, le=1)
    thermal_bridges_w_m2k: float = setting(0.02, "Further loss per m² of envelope", ge=0, le=1)
    mass: Literal["light", "medium", "heavy"] = setting("medium", "Timber, blockwork or concrete")


class BuildingParameters(Outline):
    zones: dict[ZoneName, Zone] = setting({}, "By name; by default the building is one zone")
    constructions: dict[str, Construction] = setting({}, "Long form: layered elements, by name")
    glazings: dict[str, Glazing] = setting({}, "Long form: kinds of window, by name")
    storey_height_m: float = setting(2.7, "Height of a storey", ge=1, le=30)
    furniture_kj_m2k: float = setting(10.0, "Mass that follows the air, per floor area", ge=0)
    infiltration_per_h: float = setting(0.08, "Air changes through leaks", ge=0, le=50)
    ventilation_per_h: float = setting(0.4, "Air changes by the ventilation", ge=0, le=50)
    heat_recovery: float = setting(0.8, "Effectiveness of the ventilation's exchanger", ge=0, le=1)
    summer_bypass: bool = setting(True, "Whether cool summer air bypasses the heat recovery")
    summer_above_c: float = setting(13.0, "Two-day outdoor mean for blinds and bypass to work")
    mixing_per_h: float = setting(0.0, "Air changes among the conditioned zones", ge=0, le=50)
    internal_gain_w: float = setting(0.0, "Constant gain, beside the occupants'", ge=0)
    radiant_gain_share: float = setting(0.5, "Of all internal gains", ge=0, le=1)
    albedo: float = setting(0.2, "Share of light that the ground reflects", ge=0, le=1)
    emitter: Literal["fan_coil", "radiator", "floor", "air", "ideal"] = setting(
        "fan_coil", "What heats and cools the rooms; `ideal` holds the set points by itself"
    )
    emitter_kw: float | None = setting(
        None, "Heat output into 20 °C; by default sized for the site, or unlimited if ideal", gt=0
    )
    emitter_water_c: float | None = setting(
        None, "Mean water at that output: fan coil 38, radiator 45, floor 30", ge=23, le=90
    )
    emitter_water_l: float | None = setting(
        None, "Water in emitters and pipes; by default 25 l per kW", ge=1
    )
    max_humidity_pct: float | None = setting(
        None, "Relative humidity to which an ideal plant dries the air, if it does", ge=10, le=100
    )
    initial_temperature_c: float = setting(20.0, "Of the rooms at the start", ge=-40, le=60)
