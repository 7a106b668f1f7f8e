"""The ratings of each kind of device: all that an agent knows of it beyond its signals.

A native model fills in its own. An exported FMU carries it. For a foreign FMU the scenario
states it, and the defaults here are our assumptions for the ratings that it leaves out.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Literal, NamedTuple

from cosim.settings import Settings, setting

__all__ = [
    "WATER_KJ_PER_L_K",
    "WATER_KWH_PER_L_K",
    "BuildingSheet",
    "Calibration",
    "CollectorSheet",
    "CycleDiagram",
    "CyclePoints",
    "EvSheet",
    "GridSheet",
    "HeatPumpSheet",
    "HeaterSheet",
    "Mode",
    "PerformanceMap",
    "Plane",
    "PvSheet",
    "SheetPoint",
    "StorageSheet",
    "TankSheet",
    "WindSheet",
]

WATER_KJ_PER_L_K = 4.186
"""Heat capacity of a litre of water: we assume a kilocalorie per kelvin at any temperature."""
WATER_KWH_PER_L_K = WATER_KJ_PER_L_K / 3600
"""Heat capacity of a litre of water, in kWh per kelvin."""


class Mode(IntEnum):
    """What the heat pump's one compressor serves: the values of `heat_pump.mode`.

    Attributes:
        COOLING: It cools the building.
        OFF: It serves nothing.
        SPACE: It heats the building.
        BUFFER: It charges the buffer tank.
        HOT_WATER: It charges the hot-water tank.
    """

    COOLING = -1
    OFF = 0
    SPACE = 1
    BUFFER = 2
    HOT_WATER = 3


class BuildingSheet(Settings):
    """The ratings of a building and its emitter."""

    floor_area_m2: float = setting(150.0, "Heated floor area", gt=0)
    heat_loss_kw_per_k: float = setting(
        0.15, "Steady heat loss per kelvin of indoor air over outdoor air", gt=0
    )
    heat_capacity_kwh_per_k: float = setting(
        8.0, "Heat capacity of the mass that follows a daily temperature swing", gt=0
    )
    emitter_kw_per_k: float = setting(
        0.5, "Heat from the emitter per kelvin of its mean water over the room air", gt=0
    )
    emitter_lag_h: float = setting(
        0.5, "Time constant with which heat passes from the emitter's water to the room", ge=0
    )
    medium: Literal["water", "air"] | None = setting(
        None, "Medium that brings the building its heat, if that is known"
    )
    max_heating_kw: float = setting(10.0, "Most heat that the emitter gives steadily", ge=0)
    max_cooling_kw: float = setting(
        0.0, "Most heat that the emitter removes steadily; 0 if it cannot cool", ge=0
    )
    cooling_water_c: float = setting(
        10.0, "Mean temperature of the emitter's water at max_cooling_kw"
    )


class PerformanceMap(Settings):
    """A heat pump's tables, with a row per source and a column per supply temperature."""

    source_c: list[float] = setting(..., "Temperatures of the outdoor air or ground, rising")
    supply_c: list[float] = setting(
        ..., "Temperatures of the leaving water, or of the room air for air-to-air, rising"
    )
    capacity_kw: list[list[float]] = setting(
        ..., "Heat or cooling at full speed; 0 outside the operating limits"
    )
    cop: list[list[float]] = setting(
        ..., "COP at 60 % of the output at full speed, with fans, pumps and defrost"
    )


class CyclePoints(Settings):
    """The corners of a cycle: compressor inlet, its outlet, condenser outlet, evaporator inlet."""

    name: str = setting(..., "Operating conditions, such as Heating A7/W35")
    pressure_bar: list[float] = setting(..., "Refrigerant's pressure at each corner of the cycle")
    enthalpy_kj_kg: list[float] = setting(..., "Refrigerant's enthalpy at each corner of the cycle")
    evaporating_c: float = setting(..., "Dew temperature at the low pressure")
    condensing_c: float = setting(..., "Dew temperature at the high pressure")
    cop: float = setting(..., "COP at full speed, with fans, pumps and defrost")


class CycleDiagram(Settings):
    """What a heat pump's pressure-enthalpy diagram shows."""

    refrigerant: str = setting(..., "Name of the refrigerant")
    dome_pressure_bar: list[float] = setting(
        ..., "Pressures of the saturation dome, up the liquid line and down the vapour line"
    )
    dome_enthalpy_kj_kg: list[float] = setting(
        ..., "Enthalpies of the saturation dome, one for each of dome_pressure_bar"
    )
    points: list[CyclePoints] = setting(..., "The cycle at a few usual operating conditions")


class HeatPumpSheet(Settings):
    """The ratings of a heat pump."""

    capacity_kw: float = setting(..., "Rated heat output", gt=0)
    heating: PerformanceMap = setting(..., "Capacity and COP in heating")
    cooling: PerformanceMap | None = setting(None, "Capacity and COP in cooling, if it can cool")
    source: Literal["air", "ground"] = setting("air", "Where the heat pump takes its heat from")
    sink: Literal["water", "air"] = setting(
        "water", "What the heat pump heats; one that heats air cannot charge tanks"
    )
    min_modulation: float = setting(
        0.25, "Share of the capacity below which the compressor cycles on and off", ge=0, le=1
    )
    max_supply_c: float = setting(60.0, "Hottest water that the heat pump makes")
    approach_k: float = setting(
        3.0, "Excess of the supply over the water being heated, at 60 % of the rated heat", ge=0
    )
    space_supply_c: float | None = setting(None, "Fixed supply temperature to the building, if any")
    tank_supply_c: float | None = setting(None, "Fixed supply temperature to the tanks, if any")
    standby_kw: float = setting(0.0, "Electricity used while the compressor is off", ge=0)
    split_output: bool = setting(
        False, "Whether the heat pump can heat the building while it charges a tank"
    )
    cycle: CycleDiagram | None = setting(None, "Refrigerant cycle, if the model has one")


class SheetPoint(NamedTuple):
    """One heating point of a maker's data sheet, as `cosim fit heat-pump` hands it to a model.

    Attributes:
        source_c: Temperature of the outdoor air or the brine.
        supply_c: Temperature of the leaving water, or of the room air for air-to-air.
        heat_kw: Heat output.
        cop: Heat per unit of electricity, with fans, pumps and defrost.
    """

    source_c: float
    supply_c: float
    heat_kw: float
    cop: float


@dataclass(frozen=True)
class Calibration:
    """A heat-pump model's fit to some `SheetPoint`s.

    Attributes:
        keys: The scenario keys of the fitted model.
        fitted_cop: The fitted model's COP at each point.
        left_out_cop: The COP at each point, from a fit that never saw that point.
    """

    keys: dict[str, Any]
    fitted_cop: list[float]
    left_out_cop: list[float]


class HeaterSheet(Settings):
    """The ratings of an electric heater or a boiler."""

    capacity_kw: float = setting(
        ..., "Most heat output, to the building and the hot water together", ge=0
    )
    efficiency: float = setting(1.0, "Heat per unit of electricity or fuel", gt=0)
    fuel: Literal["electricity", "gas", "biomass"] = setting(
        "electricity", "What the heater runs on"
    )
    fuel_price_per_kwh: float = setting(0.0, "Price of a fuel other than electricity", ge=0)
    fuel_co2_kg_per_kwh: float = setting(0.0, "Emissions of a fuel other than electricity", ge=0)


class TankSheet(Settings):
    """The ratings of a buffer tank or a hot-water tank."""

    heat_capacity_kwh_per_k: float = setting(..., "Heat capacity of all the tank's water", gt=0)
    loss_kw_per_k: float = setting(0.002, "Standing loss per kelvin of water over the room", ge=0)
    room_c: float = setting(15.0, "Temperature of the air around the tank")
    max_c: float = setting(75.0, "Highest temperature to which the tank may be charged")
    exchanger_kw_per_k: float = setting(1.0, "Conductance of the tank's heat exchanger", gt=0)
    tap_c: float = setting(40.0, "Temperature of the hot water wanted at the tap")
    cold_c: float = setting(10.0, "Temperature of the mains water")

    @property
    def volume_l(self) -> float:
        """The volume of water that has the tank's heat capacity."""
        return self.heat_capacity_kwh_per_k / WATER_KWH_PER_L_K


class Plane(Settings):
    """The size and orientation of a PV array or a solar collector."""

    size: float = setting(..., "Peak kW of a PV array, or m² of a collector", ge=0)
    tilt_deg: float = setting(30.0, "Tilt of the plane from the horizontal")
    azimuth_deg: float = setting(180.0, "Direction that the plane faces, clockwise from north")


class CollectorSheet(Settings):
    """The ratings of a solar thermal collector."""

    plane: Plane = setting(..., "Area and orientation of the collector")
    optical_efficiency: float = setting(0.78, "Efficiency with no heat loss, η0", ge=0, le=1)
    loss_w_m2k: float = setting(
        4.0, "Heat loss per m² and kelvin of fluid over the air, linearised", ge=0
    )

    @property
    def area_m2(self) -> float:
        """The area to which the efficiency refers."""
        return self.plane.size


class PvSheet(Settings):
    """The ratings of PV arrays behind one inverter."""

    arrays: list[Plane] = setting(
        [], "Size and orientation of each array; empty if the output is a measured series"
    )
    performance_ratio: float = setting(
        0.85, "AC power over rated DC power, at 1000 W/m² and with cells at 25 °C", gt=0
    )
    temperature_coefficient_per_k: float = setting(
        -0.004, "Relative change of power per kelvin of cell temperature"
    )
    noct_c: float = setting(45.0, "Cell temperature at 800 W/m² and in air of 20 °C")
    inverter_kw: float | None = setting(None, "Inverter's limit on AC power, if any")

    @property
    def peak_kw(self) -> float | None:
        """The DC rating of all the arrays, or None if the output is a measured series."""
        return sum(array.size for array in self.arrays) if self.arrays else None


class WindSheet(Settings):
    """The power curve of a wind turbine on its mast."""

    speed_m_s: list[float] = setting(..., "Wind speeds as the weather gives them, at 10 m, rising")
    power_kw: list[float] = setting(..., "Turbine's output at each of speed_m_s")

    @property
    def rated_kw(self) -> float | None:
        """The highest output on the curve, or None if the curve is empty."""
        return max(self.power_kw, default=None)


class StorageSheet(Settings):
    """The ratings of a battery, or of any other store that takes and gives electricity."""

    capacity_kwh: float = setting(..., "Capacity of the store when new", gt=0)
    min_kwh: float = setting(0.0, "Reserve: the content at which discharging stops", ge=0)
    max_kwh: float = setting(..., "Ceiling: the content at which charging stops", ge=0)
    charge_kw: float = setting(..., "Most AC power in charging", ge=0)
    discharge_kw: float = setting(..., "Most AC power in discharging", ge=0)
    charge_efficiency: float = setting(0.95, "Energy stored per unit of AC taken", gt=0, le=1)
    discharge_efficiency: float = setting(
        0.95, "AC given per unit of energy drawn from the store", gt=0, le=1
    )
    wear_per_kwh: float = setting(0.0, "Cost of ageing per kWh discharged", ge=0)


BatterySheet = StorageSheet  # its name in release 0.2.0, for users' subclasses of our models


class EvSheet(StorageSheet):
    """The ratings of an electric car and its charger.

    `discharge_kw` is 0 without vehicle-to-home, which never goes below `min_kwh`.
    """

    min_charge_kw: float = setting(0.0, "Least power at which the charger runs", ge=0)
    taper_kwh: float | None = setting(None, "Content above which charging slows, if it does")


class GridSheet(Settings):
    """The limits of the grid connection."""

    import_limit_kw: float | None = setting(None, "Most power that may be drawn, if limited", ge=0)
    export_limit_kw: float | None = setting(None, "Most power that may be fed in, if limited", ge=0)
