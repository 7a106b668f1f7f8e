"""Holding an import limit: the electric heater is shed first, and then the heat pumps."""

from dataclasses import dataclass

from cosim import Context, Signal
from cosim.house.datasheets import HeaterSheet, HeatPumpSheet, Mode

from ..common.devices import (
    first_named,
    hot_water_heat_pump,
    owner_of,
    space_heat_pump,
)
from .devices import Devices, total
from .generation import ExpectedGeneration, latest_power
from .memory import ElectricMemory
from .slot import NO_LIMIT_KW, Slot
from .stakes import Stakes


@dataclass
class LimitedPump:
    """A heat pump that takes a limit on its electricity."""

    capacity_kw: float
    limit: Signal
    electric: Signal
    asked: Signal  # positive while it may run
    tank_mode: Signal  # 2 or 3 while a tank wants its heat


class Shedder:
    """Tells the heat pumps and the heater what the other loads leave them of the site's supply.

    They keep to that by themselves within the step, and the heater takes only what the heat pumps
    leave. The cars come after both, through their own limits.
    """

    def __init__(self, devices: Devices, context: Context) -> None:
        self.devices = devices
        self.generation = ExpectedGeneration(context)
        pumps = [n for n in context.named("heat_pump") if context.has(f"{n}.power_limit_kw")]
        self.pumps = [_bind_pump(name, context) for name in pumps]
        # The bundled agents run one electric heater at most. Any other is a load like the rest.
        heaters = [name for name in context.named("heater") if _takes_limit(name, context)][:1]
        self.stakes = Stakes(heaters[0] if heaters else None, context)
        self.heater_limits = [context.command(f"{name}.shared_limit_kw") for name in heaters]
        # A heat pump that does not tell the heater its draw is counted as it was in the last step.
        self.untold = [
            context.signal(f"{name}.electric_kw")
            for name in pumps
            if not context.has(f"{name}.limit_used_kw")
        ]
        self.limits = [pump.limit for pump in self.pumps] + self.heater_limits
        # That they can draw together: no heat pump draws more than its rated heat.
        self.most_kw = sum((pump.capacity_kw for pump in self.pumps), 0.0)
        for name in heaters:
            sheet = context.datasheet(name, HeaterSheet)
            self.most_kw += sheet.capacity_kw / sheet.efficiency
        giving_way = {*pumps, *heaters, *context.named("ev")}
        self.loads = [
            latest_power(name, context)
            for name in context.on_bus("load")
            if owner_of(name) not in giving_way
        ]

    def shed(self, memory: ElectricMemory, slot: Slot, commanded_kw: float) -> None:
        """Set the limits, or lift them if the grid alone can supply all that may run."""
        others_kw = total(self.loads) + commanded_kw
        if others_kw + self.most_kw <= slot.most_import_kw:
            for limit in self.limits:
                limit.value = NO_LIMIT_KW
        else:
            own_kw = self.generation.least_kw(memory.weather) + self.devices.stored_kw()
            self._limit(slot, own_kw - others_kw)
        self.generation.note(memory.weather)

    def _limit(self, slot: Slot, spare_kw: float) -> None:
        """The plan's cap holds for the heater and the tanks, as far as they can wait."""
        limited_kw = max(slot.import_limit_kw + spare_kw, 0.0)
        capped_kw = min(max(slot.most_import_kw + spare_kw, self.stakes.least_kw()), limited_kw)
        self._limit_pumps(limited_kw, capped_kw)
        heater_kw = limited_kw if self.stakes.heats_on_demand else capped_kw
        for limit in self.heater_limits:
            limit.value = min(max(heater_kw - total(self.untold), 0.0), NO_LIMIT_KW)

    def _limit_pumps(self, limited_kw: float, capped_kw: float) -> None:
        """Those that may run share the power by their sizes, less the others' standby."""
        asked_kw = standby_kw = 0.0
        for pump in self.pumps:
            if pump.asked.value > 0.0:
                asked_kw += pump.capacity_kw
            else:
                standby_kw += pump.electric.value
        for pump in self.pumps:
            most_kw = capped_kw if pump.tank_mode.value >= Mode.BUFFER else limited_kw
            share = pump.capacity_kw / asked_kw if pump.asked.value > 0.0 else 0.0
            pump.limit.value = min(share * max(most_kw - standby_kw, 0.0), NO_LIMIT_KW)


def _takes_limit(heater: str, context: Context) -> bool:
    is_electric = context.datasheet(heater, HeaterSheet).fuel == "electricity"
    return (
        is_electric
        and context.has(f"{heater}.shared_limit_kw")
        and context.has(f"{heater}.heat_pump_kw")
    )


def _bind_pump(name: str, context: Context) -> LimitedPump:
    """The building's heat pump is commanded later in the step, so it may always run."""
    if name == space_heat_pump(context):
        asked = Signal(1.0)
        tank_mode = context.signal(f"{first_named('thermal_manager', context)}.mode", 0.0)
    else:
        asked = Signal(1.0)
        if name == hot_water_heat_pump(context):
            asked = context.signal(f"{name}.demand_kw", 1.0)
        tank_mode = context.signal(f"{name}.mode", 0.0)
    return LimitedPump(
        context.datasheet(name, HeatPumpSheet).capacity_kw,
        context.command(f"{name}.power_limit_kw"),
        context.signal(f"{name}.electric_kw"),
        asked,
        tank_mode,
    )
