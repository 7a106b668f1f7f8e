"""The heat pump's scenario keys."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import PositiveFloat, model_validator

from cosim import Settings, setting


def _check_axis(name: str, values: list[float]) -> None:
    if not values or any(a >= b for a, b in pairwise(values)):
        raise ValueError(f"{name} must list at least one value, in rising order")


class Cycle(Settings):
    """The machine around the refrigerant. Shares of power are shares of `capacity_kw`.

    The defaults are our assumptions. docs/validation.md sets them against certified points.
    """

    superheat_k: float = setting(
        5.0, "Superheat of the vapour that enters the compressor", ge=0, le=20
    )
    subcooling_k: float = setting(
        3.0, "Subcooling of the liquid that leaves the condenser", ge=0, le=20
    )
    compressor_efficiency: float = setting(
        0.70,
        "Compressor's best isentropic efficiency, with its motor and inverter",
        ge=0.2,
        le=0.95,
    )
    best_pressure_ratio: float = setting(
        3.0, "Pressure ratio at which the compressor's efficiency is best", ge=1.2, le=10
    )
    source_approach_k: float | None = setting(
        None,
        "Difference by which the refrigerant evaporates below the entering air (by default 8) or "
        "brine (by default 5), at rated heat",
        ge=0.5,
        le=20,
    )
    sink_approach_k: float | None = setting(
        None,
        "Difference by which the refrigerant condenses above the leaving water (by default 3) or "
        "the room air (by default 22), at rated heat",
        ge=0.5,
        le=30,
    )
    ground_approach_k: float = setting(
        3.0,
        "Difference by which a ground source's brine is below the soil around the loop, at rated "
        "heat",
        ge=0,
        le=15,
    )
    fan_share: float = setting(
        0.012,
        "Electricity of the outdoor fan or brine pump at rated speed, as a share of capacity_kw",
        ge=0,
        le=0.2,
    )
    pump_share: float = setting(
        0.006,
        "Electricity of the controls and the water pump or indoor fan, as a share of capacity_kw",
        ge=0,
        le=0.2,
    )
    valve_leakage: float = setting(
        0.015,
        "Share of the refrigerant's flow that leaks back through the four-way valve",
        ge=0,
        le=0.2,
    )
    defrost_factor: float = setting(
        0.5,
        "Factor on an air source's frost loss, which at a factor of 1 peaks at 18 % of the heat "
        "near 1 °C",
        ge=0,
        le=2,
    )
    cold_boost: float = setting(
        1.4,
        "Top speed of an air-source unit's compressor at -10 °C, over its speed at the rating "
        "point",
        ge=1,
        le=2,
    )
    max_pressure_bar: float = setting(45.0, "Highest condensing pressure allowed", gt=1)
    max_pressure_ratio: float = setting(
        12.0, "Highest pressure ratio that the compressor allows", ge=3, le=30
    )


class InstallationKeys(Settings):
    """What a heat pump loses in a house, and not on the test bench. 0 or false removes a loss.

    docs/heat-pump.md gives the source of each default.
    """

    start_s: float = setting(
        140.0, "Time constant with which the output rises after each start", ge=0, le=900
    )
    pipe_m: float | None = setting(
        None,
        "Length of the primary pipes outside the heated rooms, flow and return together; by "
        "default 2 per kW of capacity_kw",
        ge=0,
    )
    tank_pipe_m: float | None = setting(
        None,
        "Length of the pipes that serve only the hot-water tank, flow and return together; by "
        "default 1 per kW of capacity_kw",
        ge=0,
    )
    pipe_w_mk: float = setting(
        0.45,
        "Heat loss of the pipes per metre and kelvin, with their valves and hoses: 0.23 if all is "
        "under 25 mm of foam, 1.2 if all is bare",
        ge=0,
        le=5,
    )
    pump_kw: float | None = setting(
        None,
        "Electricity of the circulation pumps and any fan coils while the compressor runs, beyond "
        "what its test counts; by default 0.3 % of capacity_kw",
        ge=0,
    )
    coil_k: float = setting(
        7.0,
        "Temperature difference across the hot-water tank's coil at rated heat, on top of "
        "approach_k",
        ge=0,
        le=30,
    )
    damp_air: bool = setting(
        True, "Whether frost follows the weather's humidity, and not that of the test"
    )
    ground_w_m2: float = setting(
        10.0,
        "Heat that a ground loop draws per m² of land at rated heat; 0 for soil that never cools",
        ge=0,
        le=60,
    )


class Polynomial(Settings):
    """COP = a·T² + b·T + c at one supply temperature, with T the source in °C."""

    supply_c: float = setting(
        ..., "Supply temperature for which the polynomial holds", ge=10, le=80
    )
    a: float = setting(0.0, "Coefficient of T² in the COP, with T the source in °C")
    b: float = setting(0.0, "Coefficient of T in the COP, with T the source in °C")
    c: float = setting(..., "COP with the source at 0 °C", gt=0)


class LiftCurve(Settings):
    """COP against the supply's temperature over the source. Beyond its ends it stays level."""

    lift_k: list[float] = setting(..., "Lifts of the supply temperature over the source, rising")
    cop: list[PositiveFloat] = setting(..., "COP at each of lift_k")

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        _check_axis("lift_k", self.lift_k)
        if len(self.cop) != len(self.lift_k):
            raise ValueError(f"cop needs {len(self.lift_k)} values, one for each lift_k")
        return self


class Table(Settings):
    """A data sheet's grid: one row per source temperature, one column per supply temperature."""

    source_c: list[float] = setting(..., "Temperatures of the outdoor air or ground, rising")
    supply_c: list[float] = setting(
        ..., "Temperatures of the leaving water, or of the room air for air-to-air, rising"
    )
    cop: list[list[PositiveFloat]] = setting(
        ...,
        "COP with fans, pumps and defrost: a row for each of source_c, a column for each of "
        "supply_c",
    )
    capacity_share: list[list[PositiveFloat]] | None = setting(
        None,
        "Output at full speed over capacity_kw, on the same grid as cop; by default 1 throughout",
    )

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        _check_axis("source_c", self.source_c)
        _check_axis("supply_c", self.supply_c)
        rows = len(self.source_c)
        columns = len(self.supply_c)
        for name, grid in (("cop", self.cop), ("capacity_share", self.capacity_share)):
            if grid is not None and [len(row) for row in grid] != [columns] * rows:
                raise ValueError(
                    f"{name} needs {rows} rows, one for each source_c, "
                    f"of {columns} values, one for each supply_c"
                )
        return self


class HeatPumpParameters(Settings):
    """The default cycling loss is that of EN 14825.

    The other defaults are our assumptions, for an inverter-driven unit in a detached house.
    """

    capacity_kw: float = setting(
        6.0,
        "Rated heat: the heat at full speed at A7/W35, B0/W35 or A7/A20, by source and sink",
        gt=0,
    )
    source: Literal["air", "ground"] = setting("air", "Where the heat pump takes its heat from")
    sink: Literal["water", "air"] = setting(
        "water", "What the heat pump heats; one that heats air cannot charge tanks"
    )
    reversible: bool = setting(True, "Whether the heat pump can cool")
    refrigerant: str = setting("R290", "Refrigerant: R290, R32, R410A or another CoolProp fluid")
    cycle: Cycle = setting({}, "The vapour-compression cycle")
    installation: InstallationKeys | bool | None = setting(
        None,
        "Losses of a real installation: their keys, true for the usual ones, or false for the unit "
        "on a test bench; by default true, or false with a curve or table",
    )
    polynomial: list[Polynomial] | None = setting(
        None,
        "Heating COP as polynomials of the source temperature, in place of the cycle, at constant "
        "capacity",
    )
    lift_curve: LiftCurve | None = setting(
        None, "Heating COP against lift in place of the cycle, at constant capacity"
    )
    table: Table | None = setting(None, "Table of heating COP and capacity, in place of the cycle")
    cooling_table: Table | None = setting(
        None, "Table of cooling COP and capacity, in place of the cycle"
    )
    min_modulation: float = setting(
        0.25, "Share of the capacity below which the compressor cycles on and off", ge=0, le=1
    )
    cycling_loss: float | None = setting(
        None,
        "Loss by cycling on and off, as 1 - Cd of EN 14825; by default 0.1, or 0 with a curve or "
        "table",
        ge=0,
        le=0.5,
    )
    standby_kw: float | None = setting(
        None,
        "Electricity used while the compressor is off; by default 5 W and 0.14 % of capacity_kw "
        "as installed, or else 0.2 % of capacity_kw, or 0 with a curve or table",
        ge=0,
    )
    approach_k: float = setting(
        5.0, "Excess of the supply over the water being heated, at rated heat", ge=0, le=20
    )
    max_supply_c: float = setting(70.0, "Hottest water that the heat pump makes", ge=25, le=80)
    min_supply_c: float = setting(5.0, "Coldest water that the heat pump makes", ge=0, le=20)
    min_source_c: float = setting(
        -25.0, "Coldest source temperature at which the heat pump heats", ge=-40, le=10
    )
    space_supply_c: float | None = setting(
        None,
        "Fixed supply temperature to the building; by default it follows the emitter's water",
        ge=20,
        le=80,
    )
    tank_supply_c: float | None = setting(
        None,
        "Fixed supply temperature to the tanks; by default it follows the tank's water",
        ge=20,
        le=80,
    )
    split_output: bool = setting(
        False,
        "Whether the heat pump can heat the building while it charges a tank, as several units "
        "together can",
    )

    @property
    def heats_by_cycle(self) -> bool:
        return self.polynomial is None and self.lift_curve is None and self.table is None

    @property
    def installed(self) -> InstallationKeys | None:
        """The installation's keys, or None for the unit on a test bench."""
        if isinstance(self.installation, InstallationKeys):
            return self.installation
        is_installed = self.heats_by_cycle if self.installation is None else self.installation
        return InstallationKeys() if is_installed else None

    @model_validator(mode="after")
    def _check_installation(self) -> Self:
        keys = self.installed or InstallationKeys()
        for name in ("pipe_m", "tank_pipe_m", "pump_kw"):
            if self.sink == "air" and getattr(keys, name):
                raise ValueError(
                    f"installation.{name} is for a water circuit: remove it, or set sink: water"
                )
        if (keys.pump_kw or 0.0) > self.capacity_kw:
            raise ValueError(
                f"installation.pump_kw, {keys.pump_kw:g}, is over capacity_kw: give it in kW, "
                "such as 0.04 for 40 W"
            )
        return self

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
