"""Roles: all that is known of each kind of device, in one record.

The wiring checks, the supervisor, the indicators, the report and the FMU binding loop over the
roles of a scenario. A plug-in brings its own as its model's `role`.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cosim.errors import InputError, suggest
from cosim.house import datasheets
from cosim.house.blocks import BatteryBlock, PvBlock, WindBlock
from cosim.settings import Settings

if TYPE_CHECKING:
    from cosim.kernel.context import Context
    from cosim.planning import Block, Forecaster

OneOf = str | tuple[str, ...]
"""A variable's name, or several of which one will do."""


@dataclass(frozen=True)
class Total:
    """A summary key: one output, summed over the models in a role and integrated over hours.

    Attributes:
        key: Its name in the summary, which ends in its unit, such as `pool_pump_kwh`.
        output: The model's output, such as `power_kw`.
        label: Its name in reports and at the terminal. A plug-in's is its key by default.
        less_is_better: Whether a comparison marks a fall as good and a rise as bad.

    Raises:
        InputError: If the key is not a name, or the output or the label is not text.
    """

    key: str
    output: str
    label: str = ""
    less_is_better: bool = False

    def __post_init__(self) -> None:
        _check_name("the key of a Total", self.key, "pool_pump_kwh")
        if not (self.output and isinstance(self.output, str) and isinstance(self.label, str)):
            raise InputError(
                f"the Total '{self.key}' takes its output's name and its label as text, such as "
                'Total("pool_pump_kwh", "power_kw", "Pool pump")'
            )


@dataclass(frozen=True)
class Role:
    """A kind of device. A model plays it by naming it as its `role`.

    Attributes:
        name: What other models' inputs and `context.named` find it by.
        label: Its name in reports.
        colour: Its colour in reports, as `#rrggbb`.
        datasheet: The class of the ratings that its models give as `self.datasheet`.
        size: The rating on its datasheet that reports show and prices apply to, such as
            `capacity_kwh`.
        totals: Its summary keys.
        commands: The inputs without which it stands idle.
        block: Makes its part of the MPC's problem, from `(name, context, forecaster)`.
        needs: The variables that an FMU in this role must have.
        heat_ports: Those too, unless the other end of that heat is in the same FMU.
        heat_inlets: The inputs through which it takes up heat that nothing else may also take.
        agent: The bundled agent that sets its commands.
        price_key: Its key under `economics.prices`, if that is not its name.

    Raises:
        InputError: If a name, the label or the colour is malformed, a summary key comes twice,
            or the datasheet lacks the size.
    """

    name: str
    label: str
    colour: str = "#8a94a0"
    datasheet: type[Settings] | None = None
    size: str = ""
    totals: tuple[Total, ...] = ()
    commands: tuple[str, ...] = ()
    block: "Callable[[str, Context, Forecaster], Block] | None" = None
    needs: tuple[OneOf, ...] = ()
    heat_ports: tuple[OneOf, ...] = ()
    heat_inlets: tuple[str, ...] = ()
    agent: str = ""
    price_key: str = ""

    def __post_init__(self) -> None:
        _check_name("the name of a Role", self.name, "thermal_store")
        if self.price_key:
            _check_name("the price_key of a Role", self.price_key, "thermal_store")
        if fault := self._fault():
            raise InputError(f"the Role '{self.name}' {fault}")

    def __str__(self) -> str:
        return self.name

    def _fault(self) -> str | None:
        if not (isinstance(self.label, str) and self.label.strip()):
            return "has no label. Give its name in reports, as text"
        if not re.fullmatch("#[0-9a-fA-F]{6}", str(self.colour)):
            return f"cannot have the colour {self.colour!r}. Write it as #rrggbb, such as #2a9d8f"
        for name, kind in (("totals", Total), ("commands", str)):
            items = getattr(self, name)
            if not (isinstance(items, tuple | list) and all(isinstance(i, kind) for i in items)):
                return f"takes `{name}` as a tuple of {kind.__name__}. Put a comma after a lone one"
        keys = [total.key for total in self.totals]
        if repeated := [key for key in keys if keys.count(key) > 1]:
            return f"has two totals with the key '{repeated[0]}'. Rename one"
        if self.datasheet is None:
            return None
        if not (isinstance(self.datasheet, type) and issubclass(self.datasheet, Settings)):
            return "takes as its `datasheet` a subclass of cosim.Settings, and not an instance"
        ratings = self.datasheet.model_fields
        if self.size and self.size not in ratings and not hasattr(self.datasheet, self.size):
            hint = suggest(self.size, ratings).rstrip(".")
            return f"has the size '{self.size}', which {self.datasheet.__name__} lacks. {hint}"
        return None


def _check_name(subject: str, name: object, example: str) -> None:
    if not (isinstance(name, str) and re.fullmatch("[a-z][a-z0-9_]*", name)):
        raise InputError(
            f"{subject} cannot be {name!r}. Use small letters, digits and _, such as '{example}'"
        )


# One of these totals that has no label is not in the summary, and only enters other indicators.
_BUNDLED = (
    Role(
        "building",
        "Building",
        "#d25c47",
        datasheets.BuildingSheet,
        size="floor_area_m2",
        totals=(
            Total("space_heating_kwh", "space_heating_kw", "Space heating"),
            Total("space_cooling_kwh", "space_cooling_kw", "Space cooling"),
        ),
        needs=("air_temperature_c",),
        heat_ports=("heating_kw",),
        heat_inlets=("heating_kw", "cooling_kw"),
    ),
    Role(
        "heat_demand",
        "Heat demand",
        "#d25c47",
        totals=(
            Total("space_heating_kwh", "space_heating_kw", "Space heating"),
            Total("space_heating_unmet_kwh", "unmet_kw", "Heating unmet", less_is_better=True),
        ),
        heat_inlets=("heating_kw",),
    ),
    Role("household", "Other loads", "#b0a79c", needs=("power_kw",)),
    Role(
        "pv",
        "PV",
        "#eab02e",
        datasheets.PvSheet,
        size="peak_kw",
        totals=(
            Total("pv_kwh", "power_kw", "PV output"),
            Total("pv_curtailed_kwh", "curtailed_kw", "PV curtailed", less_is_better=True),
        ),
        block=PvBlock,
        needs=("power_kw",),
    ),
    Role(
        "wind",
        "Wind",
        "#4fb3a9",
        datasheets.WindSheet,
        size="rated_kw",
        totals=(Total("wind_kwh", "power_kw", "Wind output"),),
        block=WindBlock,
        needs=("power_kw",),
    ),
    Role(
        "battery",
        "Battery",
        "#479e72",
        datasheets.StorageSheet,
        size="capacity_kwh",
        commands=("setpoint_kw",),
        block=BatteryBlock,
        needs=("power_kw", "energy_kwh"),
        agent="electric_manager",
    ),
    Role(
        "heat_pump",
        "Heat pump",
        "#2f7fc1",
        datasheets.HeatPumpSheet,
        size="capacity_kw",
        totals=(
            Total("heat_pump_heat_kwh", "heat_kw", "Heat pump, heat"),
            Total("heat_pump_electric_kwh", "electric_kw", "Heat pump, electricity"),
            Total("heat_pump_space_kwh", "space_kw"),
            Total("heat_pump_buffer_kwh", "buffer_kw"),
            Total("heat_pump_hot_water_kwh", "hot_water_kw"),
            Total("heat_pump_cooling_kwh", "cooling_kw"),
        ),
        commands=("demand_kw", "modulation"),
        needs=("electric_kw",),
        heat_ports=(("space_kw", "buffer_kw", "hot_water_kw"),),
        agent="heat_pump_controller",
    ),
    Role(
        "heater",
        "Heater",
        "#8f3b3b",
        datasheets.HeaterSheet,
        size="capacity_kw",
        totals=(
            Total("fuel_kwh", "fuel_kw", "Fuel", less_is_better=True),
            Total("heater_electric_kwh", "electric_kw"),
            Total("heater_space_kwh", "space_kw"),
            Total("heater_hot_water_kwh", "hot_water_kw"),
        ),
        commands=("space_demand_kw", "hot_water_demand_kw"),
        needs=(("electric_kw", "fuel_kw"),),
        heat_ports=(("space_kw", "hot_water_kw"),),
        agent="heat_pump_controller",
    ),
    Role(
        "collector",
        "Collector",
        "#e8833a",
        datasheets.CollectorSheet,
        size="area_m2",
        totals=(
            Total("collector_buffer_kwh", "buffer_kw"),
            Total("collector_hot_water_kwh", "hot_water_kw"),
        ),
        heat_ports=(("hot_water_kw", "buffer_kw"),),
    ),
    Role(
        "buffer",
        "Buffer tank",
        "#96683f",
        datasheets.TankSheet,
        size="volume_l",
        totals=(
            Total("buffer_supply_kwh", "supply_kw"),
            Total("buffer_preheat_kwh", "preheat_kw"),
            Total("buffer_loss_kwh", "loss_kw"),
        ),
        needs=("temperature_c",),
        heat_ports=("charge_kw", "supply_kw"),
        heat_inlets=("charge_kw", "solar_kw"),
        price_key="buffer_tank",
    ),
    Role(
        "hot_water",
        "Hot-water tank",
        "#d670a0",
        datasheets.TankSheet,
        size="volume_l",
        totals=(
            Total("hot_water_kwh", "supply_kw", "Hot water"),
            Total("hot_water_unmet_kwh", "unmet_kw", "Hot water unmet", less_is_better=True),
            Total("hot_water_loss_kwh", "loss_kw"),
        ),
        needs=("temperature_c",),
        heat_ports=("charge_kw", "demand_kw"),
        heat_inlets=("charge_kw", "heater_kw", "solar_kw"),
        price_key="hot_water_tank",
    ),
    Role(
        "ev",
        "EV",
        "#8468b8",
        datasheets.EvSheet,
        size="capacity_kwh",
        totals=(Total("ev_kwh", "power_kw"),),
        commands=("setpoint_kw",),
        needs=("power_kw", "energy_kwh"),
        agent="electric_manager",
    ),
    Role(
        "grid",
        "Grid",
        "#566273",
        datasheets.GridSheet,
        totals=(
            Total(
                "grid_over_limit_kwh", "over_limit_kw", "Over the grid's limit", less_is_better=True
            ),
        ),
        needs=("power_kw", "bus_kw"),
    ),
)

BUNDLED_ROLES = {role.name: role for role in _BUNDLED}
"""By name, in the order in which they are planned and shown."""

GENERATORS = (BUNDLED_ROLES["pv"], BUNDLED_ROLES["wind"])
"""The bundled roles that feed the electric bus. The output of each is its total `NAME_kwh`."""

AGENT_ROLES = (
    "occupants",
    "appliances",
    "driver",
    "mpc",
    "thermal_manager",
    "heat_pump_controller",
    "electric_manager",
)
"""The roles of the bundled agents, which have no record."""
