"""The keys of a catalogue: what can be bought, and at what price."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cosim.errors import InputError, suggest
from cosim.settings import Settings, setting

ELECTRICITY = "electricity"
_MOST_MONEY = 1e9

Service = Literal["hot_water", "heating", "cooling"]
SERVICES: tuple[Service, ...] = ("hot_water", "heating", "cooling")
Dwelling = Literal["flat", "house"]
ApplianceKind = Literal[
    "combined_fridge",
    "fridge_and_freezer",
    "american_fridge",
    "cooker",
    "oven",
    "dishwasher",
    "washing_machine",
    "dryer",
]
Share = Annotated[float, Field(ge=0, le=1)]
Efficiency = Annotated[float, Field(ge=0.05, le=15)]


class Fuel(Settings):
    price_per_kwh: float = setting(..., "In the first year", ge=0, le=1e5)
    renewable_share: float = setting(0.0, "Of its energy", ge=0, le=1)


class Economics(Settings):
    discount_rate: float = setting(0.03, "Real rate a year; 3 % is 0.03", ge=-0.1, le=0.5)
    price_rise_per_year: float = setting(0.02, "Real rise of energy prices a year", ge=-0.1, le=0.5)
    years: int = setting(30, "Period of the life-cycle cost", ge=1, le=100)


class Product(Settings):
    investment: float = setting(..., "Price of one", ge=0, le=_MOST_MONEY)
    life_years: float = setting(15.0, "Until it is replaced", ge=1, le=200)


class Device(Product):
    fuel: str = setting(..., "One of `fuels`")
    efficiency: dict[Service, Efficiency] = setting(..., "Or COP, for each service that it gives")
    tankless: bool = setting(False, "Whether it heats water as it is drawn")
    delivery: Literal["air", "water"] = setting("air", "How its heat reaches the rooms")
    rooms_per_unit: int | None = setting(None, "Rooms that one serves; by default all", ge=1)
    model: Literal["heater", "air_heat_pump", "ground_heat_pump"] | None = setting(
        None, "What simulates it; by default nothing does"
    )


class Emitter(Settings):
    delivery: Literal["air", "water"] = setting(..., "The devices that it suits")
    efficiency: float = setting(..., "Share of their heat that is of use", ge=0.05, le=1)
    investment_per_room: float = setting(0.0, "For each heated room", ge=0, le=_MOST_MONEY)
    investment_per_m2: float = setting(0.0, "Of heated floor", ge=0, le=_MOST_MONEY)
    life_years: float = setting(30.0, "Until it is replaced", ge=1, le=200)


class Panels(Settings):
    investment: float = setting(0.0, "Whatever the area", ge=0, le=_MOST_MONEY)
    investment_per_m2: float = setting(..., "On top of that", ge=0, le=_MOST_MONEY)
    life_years: float = setting(20.0, "Until they are replaced", ge=1, le=200)
    yield_kwh_m2: float = setting(..., "A year, under `irradiation_kwh_m2`", ge=10, le=2500)
    step_m2: float = setting(1.0, "The area is a multiple of this", ge=0.1)
    min_m2: float = setting(0.0, "Smallest system", ge=0)


class Collector(Panels):
    solar_fraction: dict[Literal["hot_water", "heating"], Share] = setting(
        ..., "Most that it covers of each service that it gives"
    )
    pumped: bool = setting(True, "False for a thermosyphon")


class Pv(Panels):
    peak_kw_per_m2: float = setting(0.2, "TechnologyCost of the modules", gt=0, le=0.5)
    self_sufficiency: float = setting(0.3, "Most of the load covered with no battery", ge=0, le=1)


class Battery(Settings):
    investment: float = setting(0.0, "Whatever the capacity", ge=0, le=_MOST_MONEY)
    investment_per_kwh: float = setting(..., "On top of that", ge=0, le=_MOST_MONEY)
    life_years: float = setting(15.0, "Until it is replaced", ge=1, le=200)
    step_kwh: float = setting(1.0, "The capacity is a multiple of this", ge=0.1)
    self_sufficiency: float = setting(0.56, "Most of the load that PV covers with it", ge=0, le=1)
    shifted_kwh_per_kwh: float = setting(..., "PV put to use a year, per kWh of capacity", ge=10)


class Mast(Product):
    height_m: float = setting(..., "Of the hub", gt=0, le=200)


class Turbine(Product):
    rated_kw: float = setting(..., "Most that it gives", gt=0, le=1000)
    radius_m: float = setting(..., "Of the rotor", gt=0, le=50)
    power_coefficient: float = setting(..., "Betz's limit is 0.593", gt=0, le=0.593)
    cut_in_m_s: float = setting(3.0, "Wind at which it starts", ge=0, le=15)
    masts: list[Mast] = setting(..., "The heights on offer")


class Appliance(Product):
    kind: ApplianceKind = setting(..., "Which of a household's `appliances` it can be")
    fuel: str = setting(ELECTRICITY, "One of `fuels`")
    kwh_per_year: float = setting(0.0, "Use, whatever the household", ge=0, le=1e5)
    kwh_per_person: float = setting(0.0, "Further use a year", ge=0, le=1e5)


class Lamp(Settings):
    investment: float = setting(..., "Price of one", ge=0, le=_MOST_MONEY)
    power_w: float = setting(..., "Electric", gt=0, le=1000)
    lumens: float = setting(..., "Light of one", ge=10)
    life_h: float = setting(..., "Of use", ge=100)


class Catalogue(Settings):
    model_config = Settings.model_config | {"coerce_numbers_to_str": True}

    format: int = setting(1, "Version of the catalogue format", ge=1)
    source: str = setting("", "Whom the figures come from")
    date: str = setting("", "When the prices held")
    currency: str = setting("EUR", "Of all prices")
    economics: Economics = setting({}, "Discount rate, rise of prices and period")
    nearly_net_zero: dict[Dwelling, Share] = setting({}, "Least renewable share, by dwelling")
    irradiation_kwh_m2: float = setting(2032.0, "A year on the panels, for their yields", ge=100)
    fuels: dict[str, Fuel] = setting(..., "By name; `electricity` is the grid")
    devices: dict[str, Device] = setting({}, "Water heaters, space heaters and coolers")
    emitters: dict[str, Emitter] = setting({}, "Ways of heating a room; by default lossless")
    collectors: dict[str, Collector] = setting({}, "Solar thermal systems")
    pv: Pv | None = setting(None, "Photovoltaics")
    battery: Battery | None = setting(None, "Storage for the PV")
    wind_turbine: Turbine | None = setting(None, "One small turbine")
    appliances: dict[str, Appliance] = setting({}, "Fridges, cookers and washers")
    lamps: dict[str, Lamp] = setting({}, "Kinds of lamp")

    @property
    def technologies(self) -> list[tuple[str, str]]:
        """The section and the name of everything that can be bought."""
        sections = ("devices", "emitters", "collectors", "appliances", "lamps")
        return [(section, name) for section in sections for name in getattr(self, section)]

    def nearly_net_zero_share(self, dwelling: Dwelling) -> float:
        """By default the lower ends of the ranges that the thesis proposes."""
        return self.nearly_net_zero.get(dwelling, 0.60 if dwelling == "flat" else 0.75)

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        if ELECTRICITY not in self.fuels:
            raise InputError("the grid is missing. Add the fuel `electricity`.", key=("fuels",))
        for section in ("devices", "appliances"):
            for name, entry in getattr(self, section).items():
                if entry.fuel not in self.fuels:
                    raise InputError(
                        f"'{entry.fuel}' is not among the fuels. {suggest(entry.fuel, self.fuels)}",
                        key=(section, name, "fuel"),
                    )
        taken = {"pv", "battery", "wind_turbine", "mast", "other", "solar_heat", "wind"}
        for section, name in [*(("fuels", name) for name in self.fuels), *self.technologies]:
            if name in taken:
                raise InputError("that name is taken. Choose another.", key=(section, name))
            taken.add(name)
        return self
