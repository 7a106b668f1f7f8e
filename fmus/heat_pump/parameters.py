"""The heat pump's scenario keys."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import PositiveFloat, model_validator

from cosim import Settings, setting


def _check_axis(name: str, values: list[float]) -> None:
    if not values or any(a >= b for a, b in pairwise(values)):
        raise ValueError(f"{name} must list at least one value, in rising order")


class Cycle(Settings):
    """The machine around the refrigerant. Shares of power are shares of `capacity_kw`."""

    superheat_k: float = setting(5.0, "Of the vapour entering the compressor", ge=0, le=20)
    subcooling_k: float = setting(3.0, "Of the liquid leaving the condenser", ge=0, le=20)
    compressor_efficiency: float = setting(
        0.70, "Best isentropic efficiency, with motor and inverter", ge=0.2, le=0.95
    )
    best_pressure_ratio: float = setting(3.0, "Where that efficiency is reached", ge=1.2, le=10)
    source_approach_k: float = setting(
        8.0, "Refrigerant below the entering air or brine, at rated heat", ge=0.5, le=20
    )
    sink_approach_k: float | None = setting(
        None,
        "Refrigerant above the leaving water (by default 3) or the room air (22), at rated heat",
        ge=0.5,
        le=30,
    )
    ground_approach_k: float = setting(
        5.0, "Ground source: brine below the undisturbed ground, at rated heat", ge=0, le=15
    )
    fan_share: float = setting(
        0.012, "Outdoor fan or brine pump at rated speed, as a share of capacity_kw", ge=0, le=0.2
    )
    pump_share: float = setting(
        0.006, "Water pump or indoor fan, and controls, as a share of capacity_kw", ge=0, le=0.2
    )
    valve_leakage: float = setting(
        0.015, "Share of the flow that leaks back through the four-way valve", ge=0, le=0.2
    )
    defrost_factor: float = setting(
        0.5, "Air source: multiplies a frost loss that peaks at 18 % near 1 °C", ge=0, le=2
    )
    cold_boost: float = setting(
        1.4, "Air source: top speed at -10 °C over the speed at the rating point", ge=1, le=2
    )
    max_pressure_bar: float = setting(45.0, "High-pressure limit", gt=1)
    max_pressure_ratio: float = setting(12.0, "The compressor's limit", ge=3, le=30)


class Polynomial(Settings):
    """COP = a·T² + b·T + c at one supply temperature, with T the source in °C."""

    supply_c: float = setting(..., "Supply temperature that the curve holds for", ge=10, le=80)
    a: float = setting(0.0, "Coefficient of T²")
    b: float = setting(0.0, "Coefficient of T")
    c: float = setting(..., "COP with the source at 0 °C", gt=0)


class LiftCurve(Settings):
    """COP against the supply's temperature over the source. Beyond its ends it stays level."""

    lift_k: list[float] = setting(..., "Supply over source, rising")
    cop: list[PositiveFloat] = setting(..., "COP at each lift")

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        _check_axis("lift_k", self.lift_k)
        if len(self.cop) != len(self.lift_k):
            raise ValueError(f"cop needs {len(self.lift_k)} values, one for each lift_k")
        return self


class Table(Settings):
    """A data sheet's grid: one row per source temperature, one column per supply temperature."""

    source_c: list[float] = setting(..., "Outdoor air or ground, rising")
    supply_c: list[float] = setting(..., "Leaving water, or room air for air-to-air, rising")
    cop: list[list[PositiveFloat]] = setting(..., "COP, with fans, pumps and defrost")
    capacity_share: list[list[PositiveFloat]] | None = setting(
        None, "Output at full speed over capacity_kw; by default 1 throughout"
    )

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        _check_axis("source_c", self.source_c)
        _check_axis("supply_c", self.supply_c)
        rows, columns = len(self.source_c), len(self.supply_c)
        for name, grid in (("cop", self.cop), ("capacity_share", self.capacity_share)):
            if grid is not None and [len(row) for row in grid] != [columns] * rows:
                raise ValueError(
                    f"{name} needs {rows} rows, one for each source_c, "
                    f"of {columns} values, one for each supply_c"
                )
        return self


class HeatPumpParameters(Settings):
    capacity_kw: float = setting(
        6.0, "Heat at full speed at A7/W35, B0/W35 or A7/A20, by source and sink", gt=0
    )
    source: Literal["air", "ground"] = setting("air", "Where it takes heat from")
    sink: Literal["water", "air"] = setting("water", "An air-to-air unit cannot charge tanks")
    reversible: bool = setting(True, "Whether it can cool")
    refrigerant: str = setting("R290", "R290, R32, R410A or another CoolProp fluid")
    cycle: Cycle = setting({}, "The vapour-compression cycle")
    polynomial: list[Polynomial] | None = setting(
        None, "Heating COP curves in place of the cycle, at constant capacity"
    )
    lift_curve: LiftCurve | None = setting(
        None, "Heating COP against lift in place of the cycle, at constant capacity"
    )
    table: Table | None = setting(None, "Heating performance in place of the cycle")
    cooling_table: Table | None = setting(None, "Cooling performance in place of the cycle")
    min_modulation: float = setting(0.25, "Share of capacity below which it cycles", ge=0, le=1)
    cycling_loss: float | None = setting(
        None, "1 - Cd of EN 14825; by default 0.1, or 0 with a curve or table", ge=0, le=0.5
    )
    standby_kw: float | None = setting(
        None, "While off; by default 0.2 % of capacity_kw, or 0 with a curve or table", ge=0
    )
    approach_k: float = setting(
        5.0, "Supply over the water that it heats, at rated heat", ge=0, le=20
    )
    max_supply_c: float = setting(70.0, "Hottest water that it makes", ge=25, le=80)
    min_supply_c: float = setting(5.0, "Coldest water that it makes", ge=0, le=20)
    min_source_c: float = setting(-25.0, "Coldest source at which it heats", ge=-40, le=10)
    space_supply_c: float | None = setting(
        None, "Fixed supply to the building; by default it follows the water", ge=20, le=80
    )
    tank_supply_c: float | None = setting(
        None, "Fixed supply to the tanks; by default it follows the water", ge=20, le=80
    )
    split_output: bool = setting(
        False, "Whether it can heat the building while it charges a tank, as several units can"
    )

    @property
    def heats_by_cycle(self) -> bool:
        return self.polynomial is None and self.lift_curve is None and self.table is None

    @model_validator(mode="after")
    def _check_choices(self) -> Self:
        forms = [n for n in ("polynomial", "lift_curve", "table") if getattr(self, n) is not None]
        if len(forms) > 1:
            raise ValueError(f"{' and '.join(forms)} each give the COP: keep only one")
        if self.polynomial is not None:
            _check_axis("the curves' supply_c", [curve.supply_c for curve in self.polynomial])
        for name in ("space_supply_c", "tank_supply_c"):
            fixed_c = getattr(self, name)
            if fixed_c is not None and self.sink == "air":
                raise ValueError(f"{name} is a water temperature: remove it, or set sink: water")
            if fixed_c is not None and fixed_c > self.max_supply_c:
                raise ValueError(f"{name} is over max_supply_c, {self.max_supply_c:g}: change one")
        return self
