"""How far a plan's cap on the import may hold heat back."""

from cosim import Context
from cosim.house.datasheets import HeaterSheet, TankSheet

from ..common.devices import first_named, room_sensors, set_points
from ..common.performance import TAP_RESERVE_K
from .slot import NEGLIGIBLE_KW, NO_LIMIT_KW, PlannedSignal

# These figures are our assumptions.
_LEAST_K_PER_H = 7.0  # from 40 to 61 °C in the three hours in which a heater helps to disinfect
_TANK_COP = 3.0


class Stakes:
    """Watches the rooms and the hot water, for the heat that cannot wait."""

    def __init__(self, heater: str | None, context: Context) -> None:
        building = first_named("building", context)
        self.has_room = building is not None
        sensors = room_sensors(building or "building", context)
        self.coldest, self.warmest = (context.signal(name, 0.0) for name in sensors)
        self.heating, self.cooling = set_points(context)
        self.heat_demand = context.signal(f"{first_named('heat_demand', context)}.measured_kw", 0.0)
        tank = first_named("hot_water", context)
        sheet = context.datasheet(tank, TankSheet) if tank else None
        self.reserve_c = sheet.tap_c + TAP_RESERVE_K if sheet else 0.0
        self.least_heat_kw = _LEAST_K_PER_H * sheet.heat_capacity_kwh_per_k if sheet else 0.0
        top = f"{tank}.top_temperature_c"
        self.outlet = context.signal(top if context.has(top) else f"{tank}.temperature_c", 0.0)
        self.pump_is_needed = context.signal(
            f"{first_named('thermal_manager', context)}.urgent", 0.0
        )
        self.heater_demand = context.signal(f"{heater}.hot_water_demand_kw", 0.0)
        heat_name = f"{heater}.hot_water_kw"
        self.heater_plan = PlannedSignal(heat_name, context.signal(heat_name, 0.0))
        self.heats_on_demand = bool(
            heater and not tank and context.datasheet(heater, HeaterSheet).heats_on_demand
        )

    def least_kw(self) -> float:
        """The electricity that the heater and the heat pumps get, whatever the cap.

        Hot water that is needed beyond the plan, as in a disinfection, is slowed but never starved.
        """
        if self._is_comfort_at_stake() or self.outlet.value < self.reserve_c:
            return NO_LIMIT_KW
        if self.heater_demand.value > self.heater_plan.value + NEGLIGIBLE_KW:
            return self.least_heat_kw
        return self.least_heat_kw / _TANK_COP if self.pump_is_needed.value else 0.0

    def _is_comfort_at_stake(self) -> bool:
        """Whether a room is outside its set points, or a measured heat demand must be met."""
        if self.has_room:
            return (
                self.coldest.value < self.heating.value or self.warmest.value > self.cooling.value
            )
        return self.heat_demand.value > 0.0
