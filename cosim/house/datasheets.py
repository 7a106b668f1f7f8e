"""The ratings of each kind of device: all that an agent knows of it beyond its signals.

A native model fills in its own. An exported FMU carries it. For a foreign FMU the scenario
states it.
"""

from enum import IntEnum
from typing import Literal

from cosim.settings import Settings, setting

WATER_KJ_PER_L_K = 4.186
WATER_KWH_PER_L_K = WATER_KJ_PER_L_K / 3600


class Mode(IntEnum):
    """What the heat pump's one compressor serves: the values of `heat_pump.mode`."""

    COOLING = -1
    OFF = 0
    SPACE = 1
    BUFFER = 2
    HOT_WATER = 3


class BuildingSheet(Settings):
    floor_area_m2: float = setting(150.0, "Heated floor area", gt=0)
    heat_loss_kw_per_k: float = setting(0.15, "Steady loss per kelvin over outdoors", gt=0)
    heat_capacity_kwh_per_k: float = setting(8.0, "Mass that follows a daily swing", gt=0)
    emitter_kw_per_k: float = setting(0.5, "Heat per kelvin of mean water over the room", gt=0)
    emitter_lag_h: float = setting(0.5, "Time constant from the water to the room", ge=0)
    medium: Literal["water", "air"] | None = setting(None, "What brings it heat, if that is known")
    max_heating_kw: float = setting(10.0, "Most that the emitter takes, steadily", ge=0)
    max_cooling_kw: float = setting(0.0, "Most that it removes; 0 if it cannot cool", ge=0)
    cooling_water_c: float = setting(10.0, "Mean water temperature at that cooling power")


class PerformanceMap(Settings):
    """Tables with one row per source temperature and one column per supply temperature."""

    source_c: list[float] = setting(..., "Outdoor air or ground, rising")
    supply_c: list[float] = setting(..., "Leaving water, or room air for air-to-air, rising")
    capacity_kw: list[list[float]] = setting(..., "At full speed; 0 outside the operating limits")
    cop: list[list[float]] = setting(..., "At 60 % of that, with fans, pumps and defrost")


class CyclePoints(Settings):
    """The corners of a cycle: compressor inlet, its outlet, condenser outlet, evaporator inlet."""

    name: str = setting(..., "The conditions, such as Heating A7/W35")
    pressure_bar: list[float] = setting(..., "At each corner")
    enthalpy_kj_kg: list[float] = setting(..., "At each corner")
    evaporating_c: float = setting(..., "Dew temperature at the low pressure")
    condensing_c: float = setting(..., "Dew temperature at the high pressure")
    cop: float = setting(..., "At full speed, with fans, pumps and defrost")


class CycleDiagram(Settings):
    """What a pressure-enthalpy diagram shows."""

    refrigerant: str = setting(..., "Its name")
    dome_pressure_bar: list[float] = setting(..., "Up the liquid line and down the vapour line")
    dome_enthalpy_kj_kg: list[float] = setting(..., "At each of those pressures")
    points: list[CyclePoints] = setting(..., "The cycle at a few usual conditions")


class HeatPumpSheet(Settings):
    capacity_kw: float = setting(..., "Rated heat output", gt=0)
    heating: PerformanceMap = setting(..., "Heating performance")
    cooling: PerformanceMap | None = setting(None, "Cooling performance, if reversible")
    source: Literal["air", "ground"] = setting("air", "Which weather signal is the source")
    sink: Literal["water", "air"] = setting("water", "An air-to-air unit cannot charge tanks")
    min_modulation: float = setting(0.25, "Share of capacity below which it cycles", ge=0, le=1)
    max_supply_c: float = setting(60.0, "Hottest water that it makes")
    approach_k: float = setting(3.0, "Supply over the water that it heats, at 60 % load", ge=0)
    space_supply_c: float | None = setting(None, "Fixed supply to the building, if any")
    tank_supply_c: float | None = setting(None, "Fixed supply to the tanks, if any")
    standby_kw: float = setting(0.0, "Electricity while off", ge=0)
    split_output: bool = setting(False, "Whether it heats the building while it charges a tank")
    cycle: CycleDiagram | None = setting(None, "Its refrigerant cycle, if it is modelled by one")


class HeaterSheet(Settings):
    capacity_kw: float = setting(..., "Heat output, to the building and hot water together", ge=0)
    efficiency: float = setting(1.0, "Heat per unit of electricity or fuel", gt=0)
    fuel: Literal["electricity", "gas", "biomass"] = setting("electricity", "What it runs on")
    fuel_price_per_kwh: float = setting(0.0, "Of a fuel other than electricity", ge=0)
    fuel_co2_kg_per_kwh: float = setting(0.0, "Of a fuel other than electricity", ge=0)


class TankSheet(Settings):
    heat_capacity_kwh_per_k: float = setting(..., "Of the water", gt=0)
    loss_kw_per_k: float = setting(0.002, "Standing loss per kelvin over the room", ge=0)
    room_c: float = setting(15.0, "Air around the tank")
    max_c: float = setting(75.0, "Hottest water allowed")
    exchanger_kw_per_k: float = setting(1.0, "Of the heat pump's exchanger", gt=0)
    tap_c: float = setting(40.0, "Hot water: temperature wanted at the tap")
    cold_c: float = setting(10.0, "Hot water: mains temperature")

    @property
    def volume_l(self) -> float:
        return self.heat_capacity_kwh_per_k / WATER_KWH_PER_L_K


class Plane(Settings):
    size: float = setting(..., "Peak kW of a PV array, or m² of a collector", ge=0)
    tilt_deg: float = setting(30.0, "From the horizontal")
    azimuth_deg: float = setting(180.0, "Clockwise from north")


class CollectorSheet(Settings):
    plane: Plane = setting(..., "Area and orientation")
    optical_efficiency: float = setting(0.78, "With no heat loss", ge=0, le=1)
    loss_w_m2k: float = setting(4.0, "Per kelvin of fluid over the air, linearised", ge=0)

    @property
    def area_m2(self) -> float:
        return self.plane.size


class PvSheet(Settings):
    arrays: list[Plane] = setting([], "None where the output is a measured series")
    performance_ratio: float = setting(0.85, "AC over rated DC, with cells at 25 °C", gt=0)
    temperature_coefficient_per_k: float = setting(-0.004, "Of power")
    noct_c: float = setting(45.0, "Cell temperature at 800 W/m² and 20 °C")
    inverter_kw: float | None = setting(None, "AC limit, if any")

    @property
    def peak_kw(self) -> float | None:
        """None where the output is a measured series."""
        return sum(array.size for array in self.arrays) if self.arrays else None


class WindSheet(Settings):
    speed_m_s: list[float] = setting(..., "Wind as the weather gives it, at 10 m, rising")
    power_kw: list[float] = setting(..., "Output at each of those speeds")

    @property
    def rated_kw(self) -> float | None:
        return max(self.power_kw, default=None)


class StorageSheet(Settings):
    """The ratings of a battery, or of any other store that takes and gives electricity."""

    capacity_kwh: float = setting(..., "When new", gt=0)
    min_kwh: float = setting(0.0, "Reserve", ge=0)
    max_kwh: float = setting(..., "Ceiling", ge=0)
    charge_kw: float = setting(..., "AC limit", ge=0)
    discharge_kw: float = setting(..., "AC limit", ge=0)
    charge_efficiency: float = setting(0.95, "From AC to the store", gt=0, le=1)
    discharge_efficiency: float = setting(0.95, "From the store to AC", gt=0, le=1)
    wear_per_kwh: float = setting(0.0, "Cost of ageing per kWh discharged", ge=0)


BatterySheet = StorageSheet  # its name in release 0.2.0, for users' subclasses of our models


class EvSheet(StorageSheet):
    """`discharge_kw` is 0 without vehicle-to-home, which never goes below `min_kwh`."""

    min_charge_kw: float = setting(0.0, "Least power at which the charger runs", ge=0)
    taper_kwh: float | None = setting(None, "Content above which charging slows, if it does")


class GridSheet(Settings):
    import_limit_kw: float | None = setting(None, "None for no limit", ge=0)
    export_limit_kw: float | None = setting(None, "None for no limit", ge=0)
