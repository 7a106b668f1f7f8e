"""The keys of a household: who lives where, and what they ask for."""

from typing import Any, Literal

from cosim.design.catalogue import ApplianceKind, Dwelling
from cosim.inputs.weather.settings import SiteSettings, WeatherSettings
from cosim.settings import Settings, setting

ROUGHNESS_M = {"city": 1.2, "suburb": 0.6, "country": 0.3}
"""The roughness length of each terrain, from the thesis (docs/studies/portugal.md)."""


class Room(Settings):
    area_m2: float = setting(
        ..., "Floor area of the room, which is taken as a square", ge=1, le=2000
    )
    party_walls: int = setting(2, "Walls shared with other rooms or buildings", ge=0, le=4)
    heated: bool = setting(True, "Whether the room is heated")
    cooled: bool = setting(True, "Whether the room is cooled")


class Envelope(Settings):
    wall_u_w_m2k: float = setting(0.15, "U-value of the walls", ge=0.05, le=4)
    window_u_w_m2k: float = setting(0.5, "U-value of the windows", ge=0.4, le=5.8)
    roof_u_w_m2k: float = setting(0.0, "U-value over the rooms; 0 under another floor", ge=0, le=4)
    floor_u_w_m2k: float = setting(0.0, "U-value under the rooms", ge=0, le=4)
    window_g_value: float = setting(
        0.5, "Solar heat gain coefficient of the glass", ge=0.05, le=0.87
    )
    glazing_share: float = setting(
        0.15, "Area of the windows, which face the equator, over floor area", ge=0, le=0.6
    )
    height_m: float = setting(2.5, "Height of the rooms", ge=2, le=6)
    air_changes_per_h: float = setting(
        0.6, "Air changes by ventilation and leaks together", ge=0.05, le=5
    )
    mass: Literal["light", "medium", "heavy"] = setting(
        "light", "Class of the building's thermal inertia"
    )


class Climate(Settings):
    """By default Lisbon: the thesis's figures, and the national method's where it gives none."""

    heating_degree_days: float = setting(
        476.83, "Yearly heating degree-days under a base of 15 °C", ge=0, le=15_000
    )
    heating_months: float = setting(5.3, "Length of the heating season", ge=0, le=12)
    winter_sun_kwh_m2_month: float = setting(
        117.05, "Monthly irradiation on a south wall in the heating season", ge=0, le=300
    )
    summer_temperature_c: float = setting(
        21.7, "Mean outdoor temperature from June to September", ge=-20, le=45
    )
    summer_sun_kwh_m2: float = setting(
        410.0, "Irradiation on a south wall from June to September", ge=0, le=1200
    )
    irradiation_kwh_m2: float = setting(
        2032.0, "Yearly irradiation on the tilted panels", ge=100, le=3500
    )
    wind_m_s: float = setting(4.5, "Mean wind speed, 10 m above the ground", ge=0, le=20)
    weibull_shape: float = setting(
        1.6, "Shape of the wind speed's Weibull distribution", ge=1, le=5
    )


class KnownDemand(Settings):
    """Yearly figures that replace the estimates."""

    hot_water_kwh: float | None = setting(
        None, "Yearly heat for hot water, with a tank's losses", ge=0, le=1e5
    )
    heating_kwh: float | None = setting(None, "Yearly heat given to the rooms", ge=0, le=2e5)
    cooling_kwh: float | None = setting(None, "Yearly heat taken from the rooms", ge=0, le=2e5)
    other_kwh: float | None = setting(
        None, "Yearly electricity of all unlisted appliances", ge=0, le=1e5
    )


class Lighting(Settings):
    area_m2: float | None = setting(
        None, "Floor area that is lit; by default all of it", ge=0, le=2000
    )
    hours_per_day: float = setting(4.0, "Mean daily hours of lighting", ge=0, le=24)
    lux: float = setting(150.0, "Lumens per m² of lit floor", ge=0, le=2000)


class Requirements(Settings):
    renewable_share: float | None = setting(
        None, "Least renewable share of a design; 75 % is 0.75", ge=0, le=1
    )
    offsite_kwh: float | None = setting(
        None, "Most off-site energy that a design may use in a year", ge=0
    )
    cost_per_year: float | None = setting(None, "Most that a design may cost in a year", ge=0)
    investment: float | None = setting(None, "Most that a design may cost at the start", ge=0)


class Household(Settings):
    model_config = Settings.model_config | {"coerce_numbers_to_str": True}

    format: int = setting(1, "Version of the household format", ge=1)
    name: str | None = setting(None, "Title of the results")
    people: int = setting(..., "Number of people in the household", ge=1, le=30)
    dwelling: Dwelling = setting(
        "house", "Kind of home, which sets the renewable share that counts as nearly net zero"
    )
    frugal: bool = setting(True, "Whether habits or taps save a tenth of the hot water")
    floor_area_m2: float | None = setting(
        None, "Floor area of the home; by default the sum of its rooms", gt=0, le=2000
    )
    rooms: list[Room] = setting([], "Rooms that are heated or cooled")
    envelope: Envelope = setting({}, "Insulation, windows and air changes of the home")
    lighting: Lighting = setting({}, "Floor area that is lit, how brightly and for how long")
    appliances: list[ApplianceKind] = setting(
        ["combined_fridge", "cooker", "washing_machine"],
        "Large appliances that the household needs",
    )
    demand: KnownDemand = setting({}, "Known yearly demands, which replace the estimates")
    roof_m2: float = setting(
        0.0, "Roof area that is free for PV and collectors together", ge=0, le=10_000
    )
    battery: bool = setting(False, "Whether a battery may be installed")
    mast_m: float = setting(0.0, "Tallest mast allowed; 0 for no wind turbine", ge=0, le=200)
    terrain: Literal["city", "suburb", "country"] = setting(
        "suburb", "Surroundings of the home, which set the wind's profile"
    )
    weather: WeatherSettings | None = setting(
        None, "A year of weather, given as in a scenario, from which the climate is worked out"
    )
    site: SiteSettings = setting({}, "Place of the home, if not where the weather file says")
    climate: Climate = setting(
        {}, "Climate figures that replace those of the weather, or of Lisbon"
    )
    catalogue: dict[str, Any] = setting({}, "The catalogue's `file`, and any of its keys to change")
    exclude: list[str] = setting([], "Fuels and technologies that are not to be had")
    cost: Literal["lcc", "lcot"] = setting(
        "lcc", "Measure of cost: life-cycle cost, or levelised cost of technology"
    )
    require: Requirements = setting({}, "Limits that every design must meet")
    service_share: float | None = setting(
        None, "Renewable share of each service's mix; by default the household's", ge=0, le=1
    )
    resolution_kwh: float | None = setting(
        None, "Least saving of off-site energy from one design of the front to the next", ge=0.01
    )

    @property
    def area_m2(self) -> float:
        """The floor area as stated, or else that of the rooms."""
        return self.floor_area_m2 or sum(room.area_m2 for room in self.rooms)

    def rooms_for(self, service: str) -> list[Room]:
        """The heated rooms for `heating`, and otherwise the cooled ones."""
        return [r for r in self.rooms if (r.heated if service == "heating" else r.cooled)]
