"""The keys of a catalogue: what can be bought, and at what price.

The defaults are those of `portugal-catalogue`, which gives the source of each figure.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cosim.errors import InputError, suggest
from cosim.settings import Settings, setting

ELECTRICITY = "electricity"
_MOST_MONEY = 1e9
_NEARLY_NET_ZERO = {"flat": 0.60, "house": 0.75}  # the lower ends of the thesis's ranges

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
Fraction = Annotated[float, Field(ge=0, le=1)]
Efficiency = Annotated[float, Field(ge=0.05, le=15)]


class Fuel(Settings):
    price_per_kwh: float = setting(..., "Price of the fuel in the first year", ge=0, le=1e5)
    renewable_share: float = setting(
        0.0, "Share of the fuel's energy that is renewable", ge=0, le=1
    )


class Economics(Settings):
    discount_rate: float = setting(0.03, "Real discount rate a year; 3 % is 0.03", ge=-0.1, le=0.5)
    price_rise_per_year: float = setting(0.02, "Real rise of energy prices a year", ge=-0.1, le=0.5)
    years: int = setting(30, "Period of the life-cycle cost", ge=1, le=100)


class Product(Settings):
    investment: float = setting(..., "Price of one unit", ge=0, le=_MOST_MONEY)
    life_years: float = setting(15.0, "Years until the unit is replaced", ge=1, le=200)


class Device(Product):
    fuel: str = setting(..., "Name of the device's fuel under `fuels`")
    efficiency: dict[Service, Efficiency] = setting(
        ..., "Efficiency or COP for each service that the device gives"
    )
    tankless: bool = setting(False, "Whether the device heats water as it is drawn")
    delivery: Literal["air", "water"] = setting(
        "air", "Medium that carries the device's heat to the rooms"
    )
    rooms_per_unit: int | None = setting(None, "Rooms that one unit serves; by default all", ge=1)
    model: Literal["heater", "air_heat_pump", "ground_heat_pump"] | None = setting(
        None, "Dynamic model that simulates the device; by default none does"
    )


class Emitter(Settings):
    delivery: Literal["air", "water"] = setting(..., "Medium of the devices that the emitter suits")
    efficiency: float = setting(
        ..., "Share of a device's heat that the emitter puts to use", ge=0.05, le=1
    )
    investment_per_room: float = setting(
        0.0, "Price of the emitter for each heated room", ge=0, le=_MOST_MONEY
    )
    investment_per_m2: float = setting(
        0.0, "Price of the emitter for each m² of heated floor", ge=0, le=_MOST_MONEY
    )
    life_years: float = setting(30.0, "Years until the emitter is replaced", ge=1, le=200)


class Panels(Settings):
    investment: float = setting(
        0.0, "Fixed part of the panels' price, whatever their area", ge=0, le=_MOST_MONEY
    )
    investment_per_m2: float = setting(
        ..., "Part of the panels' price that grows with their area", ge=0, le=_MOST_MONEY
    )
    life_years: float = setting(20.0, "Years until the panels are replaced", ge=1, le=200)
    yield_kwh_m2: float = setting(
        ..., "Yearly yield of the panels under the catalogue's `irradiation_kwh_m2`", ge=10, le=2500
    )
    step_m2: float = setting(1.0, "Area of which every system on offer is a multiple", ge=0.1)
    min_m2: float = setting(0.0, "Area of the smallest system on offer", ge=0)


class Collector(Panels):
    solar_fraction: dict[Literal["hot_water", "heating"], Fraction] = setting(
        ..., "Greatest share of each service that the collector covers"
    )
    pumped: bool = setting(True, "Whether the collector has a pump; false for a thermosyphon")


class Pv(Panels):
    peak_kw_per_m2: float = setting(0.2, "Peak power of the modules per m²", gt=0, le=0.5)
    self_sufficiency: float = setting(
        0.3, "Greatest share of the load that PV covers with no battery", ge=0, le=1
    )


class Battery(Settings):
    investment: float = setting(
        0.0, "Fixed part of the battery's price, whatever its capacity", ge=0, le=_MOST_MONEY
    )
    investment_per_kwh: float = setting(
        ..., "Part of the battery's price that grows with its capacity", ge=0, le=_MOST_MONEY
    )
    life_years: float = setting(15.0, "Years until the battery is replaced", ge=1, le=200)
    step_kwh: float = setting(1.0, "Capacity of which every battery on offer is a multiple", ge=0.1)
    self_sufficiency: float = setting(
        0.56, "Greatest share of the load that PV covers with a battery", ge=0, le=1
    )
    shifted_kwh_per_kwh: float = setting(
        ..., "PV energy that each kWh of capacity puts to use in a year", ge=10
    )


class Mast(Product):
    height_m: float = setting(..., "Height of the turbine's hub on this mast", gt=0, le=200)


class Turbine(Product):
    rated_kw: float = setting(..., "Highest power of the turbine", gt=0, le=1000)
    radius_m: float = setting(..., "Radius of the rotor", gt=0, le=50)
    power_coefficient: float = setting(
        ..., "Share of the wind's power that the rotor takes; Betz's limit is 0.593", gt=0, le=0.593
    )
    cut_in_m_s: float = setting(3.0, "Wind speed at which the turbine starts", ge=0, le=15)
    masts: list[Mast] = setting(..., "Masts on offer for the turbine")


class Appliance(Product):
    kind: ApplianceKind = setting(
        ..., "Entry of a household's `appliances` that this product can fill"
    )
    fuel: str = setting(ELECTRICITY, "Name of the appliance's fuel under `fuels`")
    kwh_per_year: float = setting(
        0.0, "Yearly use of the appliance, whatever the household's size", ge=0, le=1e5
    )
    kwh_per_person: float = setting(
        0.0, "Yearly use of the appliance that each person adds", ge=0, le=1e5
    )


class Lamp(Settings):
    investment: float = setting(..., "Price of one lamp", ge=0, le=_MOST_MONEY)
    power_w: float = setting(..., "Electric power of one lamp", gt=0, le=1000)
    lumens: float = setting(..., "Luminous flux of one lamp", ge=10)
    life_h: float = setting(..., "Hours of use until a lamp is replaced", ge=100)


class Catalogue(Settings):
    model_config = Settings.model_config | {"coerce_numbers_to_str": True}

    format: int = setting(1, "Version of the catalogue format", ge=1)
    source: str = setting("", "Source of the catalogue's figures")
    date: str = setting("", "Date at which the catalogue's prices held")
    currency: str = setting("EUR", "Currency of all the catalogue's prices")
    economics: Economics = setting({}, "Discount rate, rise of prices and period")
    nearly_net_zero: dict[Dwelling, Fraction] = setting(
        {}, "Least renewable share that counts as nearly net zero, by dwelling"
    )
    irradiation_kwh_m2: float = setting(
        2032.0, "Yearly irradiation on the panels under which their yields hold", ge=100
    )
    fuels: dict[str, Fuel] = setting(..., "Fuels by name; `electricity` is the grid")
    devices: dict[str, Device] = setting({}, "Water heaters, space heaters and coolers")
    emitters: dict[str, Emitter] = setting({}, "Ways of heating a room; by default lossless")
    collectors: dict[str, Collector] = setting({}, "Solar thermal systems")
    pv: Pv | None = setting(None, "Photovoltaic modules on offer")
    battery: Battery | None = setting(None, "Battery on offer, which stores PV energy")
    wind_turbine: Turbine | None = setting(None, "Small wind turbine on offer")
    appliances: dict[str, Appliance] = setting({}, "Fridges, cookers and washers")
    lamps: dict[str, Lamp] = setting({}, "Kinds of lamp on offer")

    @property
    def technologies(self) -> list[tuple[str, str]]:
        """The section and the name of everything that can be bought."""
        sections = ("devices", "emitters", "collectors", "appliances", "lamps")
        return [(section, name) for section in sections for name in getattr(self, section)]

    def nearly_net_zero_share(self, dwelling: Dwelling) -> float:
        """The least renewable share at which such a dwelling counts as nearly net zero."""
        return self.nearly_net_zero.get(dwelling, _NEARLY_NET_ZERO[dwelling])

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
