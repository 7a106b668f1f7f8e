"""Which electric heater takes a heat pump's place as the flexible load of the hot-water tank."""

from cosim import Context
from cosim.house.datasheets import HeaterSheet, HeatPumpSheet

from .devices import hot_water_heat_pump

# Our assumptions: a heat pump loses efficiency as the water warms, and an electric heater does not.
_FULL_BY_PUMP_C = 55.0
_FULL_BY_HEATER_C = 65.0


def immersion_heater(context: Context) -> str | None:
    """The electric heater of a tank that no heat pump can heat, even beside a boiler."""
    pump = hot_water_heat_pump(context)
    is_steered = pump and context.has(f"{pump}.demand_kw")
    if pump and is_steered and context.datasheet(pump, HeatPumpSheet).sink == "water":
        return None
    for name in context.named("heater") if context.named("hot_water") else ():
        is_electric = context.datasheet(name, HeaterSheet).fuel == "electricity"
        if is_electric and context.has(f"{name}.hot_water_demand_kw"):
            return name
    return None


def full_tank_c(stated_c: float | None, context: Context) -> float:
    """The temperature to which cheap electricity heats the hot-water tank."""
    if stated_c is not None:
        return stated_c
    return _FULL_BY_HEATER_C if immersion_heater(context) else _FULL_BY_PUMP_C
