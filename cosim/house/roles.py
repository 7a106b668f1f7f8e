"""Roles: all that is known of each kind of device, in one record.

The wiring checks, the supervisor, the indicators, the report and the FMU binding loop over the
roles of a scenario. A plug-in brings its own as its model's `role`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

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
        key: Its name in the summary, which ends in its unit, such as `electrolyser_kwh`.
        output: The model's output, such as `electrolyser_kw`.
        label: Its name in reports. Without one it only enters other indicators.
    """

    key: str
    output: str
    label: str = ""


@dataclass(frozen=True)
class Role:
    """A kind of device. A model plays it by naming it as its `role`.

    Attributes:
        name: What other models' inputs and `context.named` find it by.
        label: Its name in reports.
        colour: Its colour in reports, as `#rrggbb`.
        datasheet: The class of the ratings that its models give as `self.datasheet`.
        size: The rating that reports show and prices apply to, such as `capacity_kwh`.
        totals: Its summary keys.
        commands: The inputs without which it stands idle.
        block: Makes its part of the MPC's problem, from `(name, context, forecaster)`.
        needs: The variables that an FMU in this role must have.
        heat_ports: Those too, unless the other end of that heat is in the same FMU.
        heat_inlets: The inputs through which it takes up heat that nothing else may also take.
        agent: The bundled agent that sets its commands.
        price_key: Its key under `economics.prices`, if that is not its name.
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

    def __str__(self) -> str:
        return self.name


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
            Total("space_heating_unmet_kwh", "unmet_kw", "Heating unmet"),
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
            Total("pv_curtailed_kwh", "curtailed_kw", "PV curtailed"),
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
            Total("fuel_kwh", "fuel_kw", "Fuel"),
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
            Total("hot_water_unmet_kwh", "unmet_kw", "Hot water unmet"),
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
        totals=(Total("grid_over_limit_kwh", "over_limit_kw", "Over the grid's limit"),),
        needs=("power_kw", "bus_kw"),
    ),
)

BUNDLED_ROLES = {role.name: role for role in _BUNDLED}
"""By name, in the order in which they are planned and shown."""
