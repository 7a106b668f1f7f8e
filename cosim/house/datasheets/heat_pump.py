"""The datasheet of a heat pump, and what a fit to a maker's points exchanges."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Literal, NamedTuple

from cosim.settings import Settings, setting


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
        ..., "Steady COP at 60 % of the output at full speed, with fans, pumps, pipes and defrost"
    )
    loads: list[float] = setting(
        [], "Shares of the output at full speed, rising, at which `cop_by_load` holds"
    )
    cop_by_load: list[list[list[float]]] = setting(
        [], "A table like `cop` for each of `loads`; none if the COP is the same at any load"
    )


class CyclePoints(Settings):
    """The corners of a cycle: compressor inlet, its outlet, condenser outlet, evaporator inlet."""

    name: str = setting(..., "Operating conditions, such as Heating A7/W35")
    pressure_bar: list[float] = setting(..., "Refrigerant's pressure at each corner of the cycle")
    enthalpy_kj_kg: list[float] = setting(..., "Refrigerant's enthalpy at each corner of the cycle")
    evaporating_c: float = setting(..., "Dew temperature at the low pressure")
    condensing_c: float = setting(..., "Dew temperature at the high pressure")
    cop: float = setting(..., "COP on the test bench at full speed, with fans, pumps and defrost")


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
    coil_k: float = setting(
        0.0,
        "Further excess of the supply over a hot-water tank's water, across the tank's coil, at "
        "the rated heat",
        ge=0,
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
