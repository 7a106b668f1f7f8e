"""What the agents do with each device, as follows from its role and its ports."""

from cosim import Context, Role, Signal
from cosim.house.datasheets import GridSheet, HeaterSheet, HeatPumpSheet, StorageSheet

from .programme import COOLING, DEFAULT_C, HEATING, schedules_of


def owner_of(signal: str) -> str:
    """The model or agent that a signal belongs to."""
    return signal.partition(".")[0]


def first_named(role: str, context: Context) -> str | None:
    """The first model or agent in a role, if there is one."""
    return next(iter(context.named(role)), None)


def space_heat_pump(context: Context) -> str | None:
    """The heat pump that serves the building and the buffer tank.

    Of several, that is the largest of those that heat air, or else the largest of all.
    """
    sheets = {name: context.datasheet(name, HeatPumpSheet) for name in context.named("heat_pump")}
    return max(sheets, key=lambda n: (sheets[n].sink == "air", sheets[n].capacity_kw), default=None)


def hot_water_heat_pump(context: Context) -> str | None:
    """The heat pump that serves the hot-water tank: another than the building's, if one can."""
    shared = space_heat_pump(context)
    for name in context.named("heat_pump"):
        if name != shared and context.datasheet(name, HeatPumpSheet).sink == "water":
            return name
    return shared


def main_heater(context: Context) -> str | None:
    """The heater that serves the building and the hot water: a boiler before an electric one."""
    fuels = {name: context.datasheet(name, HeaterSheet).fuel for name in context.named("heater")}
    return max(fuels, key=lambda name: fuels[name] != "electricity", default=None)


def set_points(context: Context) -> tuple[Signal, Signal]:
    """The signals of the heating and the cooling set point: a schedule's, or the occupants'."""

    def signal_of(port: str) -> Signal:
        occupants = f"{first_named('occupants', context)}.{port}"
        name = next(iter(schedules_of(port, context).values()), occupants)
        return context.signal(name, DEFAULT_C[port])

    return signal_of(HEATING), signal_of(COOLING)


def room_sensors(building: str, context: Context) -> tuple[str, str]:
    """The names of the temperatures that are held against the heating and the cooling set point."""
    if context.has(f"{building}.heating_sensor_c"):
        return f"{building}.heating_sensor_c", f"{building}.cooling_sensor_c"
    return f"{building}.air_temperature_c", f"{building}.air_temperature_c"


def grid_connection(context: Context) -> tuple[str, GridSheet]:
    """The name of the meter's signal, and the grid's limits. With no grid there are none."""
    if name := first_named("grid", context):
        return f"{name}.power_kw", context.datasheet(name, GridSheet)
    return "grid.power_kw", GridSheet()


def is_store(name: str, role: Role, context: Context) -> bool:
    """Whether a model is a stationary electric store, which the electric manager can steer."""
    return (
        role.datasheet is not None
        and issubclass(role.datasheet, StorageSheet)
        and f"{name}.power_kw" in context.on_bus("storage")
        and context.has(f"{name}.setpoint_kw")
        and context.has(f"{name}.energy_kwh")
    )


def planned_commands(name: str, role: Role, context: Context) -> list[str]:
    """The commands of a model that are simply set to what its block plans for them."""
    if role.block is None:
        return []
    own = "setpoint_kw" if is_store(name, role, context) else None
    commands = [f"{name}.{command}" for command in role.commands if command != own]
    return [command for command in commands if context.has(command)]
