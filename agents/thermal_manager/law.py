"""The thermal manager's decision in every step: which tank is heated, and how fast."""

from dataclasses import dataclass

from cosim import Context, Signal
from cosim.time import DAY, HOUR

from ..common.devices import first_named
from ..common.immersion import full_tank_c
from .hot_water import HotWater
from .memory import ThermalMemory
from .parameters import ThermalParameters
from .plan import Slot, follow_plan
from .tanks import HOT_WATER, OFF, Circuit

# These thresholds are our assumptions.
_STARTS_AT = 1.2  # surplus starts the heat pump at this multiple of its least output
_STOPS_AT = 0.8  # and keeps it running down to this one
_RESTART_K = 3.0  # a tank that surplus has filled must cool by this to be heated again
_LEAST_SHARE = 0.05  # of the rating: less would only trail a full tank's losses, and never finish
_SEASON_MEMORY = 3 * DAY  # the buffer is worth filling for this long after heat was last needed


@dataclass
class Priority:
    """The signals that tell the heat-pump controller how a tank ranks against the building."""

    urgent: Signal
    can_wait: Signal
    reserved: Signal


class ThermalLaw:
    """The tap goes first. A heat pump that is free follows the plan, or else takes the surplus."""

    def __init__(
        self,
        circuits: list[Circuit],
        hot_water: HotWater,
        priority: Priority,
        parameters: ThermalParameters,
        context: Context,
    ) -> None:
        self.slot = Slot()
        self.circuits = circuits
        self.shared = circuits[0]  # whose heat pump also serves the building
        self.water = circuits[-1]  # the same one, unless the hot water has its own heat pump
        self.hot_water = hot_water
        self.priority = priority
        self.step_h = context.period.step / HOUR
        self.surplus_only = parameters.surplus_only
        self.buffer_all_year = parameters.buffer_all_year
        self.full_buffer_c = parameters.surplus_buffer_c
        self.full_hot_water_c = full_tank_c(parameters.surplus_hot_water_c, context)
        self.surplus = context.signal(f"{first_named('electric_manager', context)}.surplus_kw", 0.0)
        heated = first_named("building", context) or first_named("heat_demand", context)
        self.space_heating = context.signal(f"{heated}.space_heating_kw", 0.0)

    def step(self, memory: ThermalMemory, now: int) -> None:
        """Set the heaters, and ask each heat pump for a mode and a heat."""
        slot = self.slot
        hot_water = self.hot_water
        if self.space_heating.value > 0.0:
            memory.last_heating_time = now
        needed_kw = hot_water.keep(memory.hot_water, slot, now) if hot_water.has_tank else 0.0
        has_surplus = not slot.has_plan and self.surplus.value > 0.0
        if has_surplus:
            hot_water.divert(self.surplus.value - self.shared.pump.electric.value)
        for circuit in self.circuits:
            if needed_kw > 0.0 and circuit.heats_tap:
                request = HOT_WATER, needed_kw
            elif slot.has_plan and circuit.pump.rated_kw:
                request = follow_plan(
                    circuit, slot, memory, now, self.step_h, self._surplus_kw(circuit)
                )
            elif has_surplus and circuit.pump.rated_kw:
                request = self._use_surplus(circuit, memory, now)
            else:
                request = OFF, 0.0
            circuit.mode.value, circuit.demand.value = request
        priority = self.priority
        priority.urgent.value = needed_kw > 0.0 and self.shared.heats_tap
        priority.can_wait.value = needed_kw > 0.0 and not hot_water.is_tap_at_risk()
        priority.reserved.value = self.surplus_only and not slot.has_plan

    def _surplus_kw(self, circuit: Circuit) -> float:
        """Of two heat pumps, the water heater comes after the building and before the buffer."""
        if not circuit.heats_tap:
            return self.surplus.value - self.water.pump.electric.value
        if not self.shared.heats_tap and self.shared.mode.value == OFF:
            return self.surplus.value - self.shared.pump.electric.value
        return self.surplus.value

    def _use_surplus(
        self, circuit: Circuit, memory: ThermalMemory, now: int
    ) -> tuple[float, float]:
        """The mode and the heat that put surplus electricity into the first tank with room."""
        surplus_kw = self._surplus_kw(circuit)
        if surplus_kw <= 0.0:
            return OFF, 0.0
        pump = circuit.pump
        uses_buffer = self.buffer_all_year or memory.last_heating_time > now - _SEASON_MEMORY
        for tank in circuit.tanks:
            if tank.is_buffer and not uses_buffer:
                continue
            running = circuit.mode.value == tank.mode
            full_c = self.full_buffer_c if tank.is_buffer else self.full_hot_water_c
            goal_c = min(full_c, pump.hottest_c)
            room_kwh = tank.heat_to_kwh(goal_c if running else goal_c - _RESTART_K)
            if room_kwh <= 0.0:
                continue
            heat_kw = surplus_kw * (pump.cop_into(tank) if self.surplus_only else pump.cop())
            if heat_kw >= pump.least_kw * (_STOPS_AT if running else _STARTS_AT):
                enough_kw = max(room_kwh / self.step_h, pump.least_kw, _LEAST_SHARE * pump.rated_kw)
                return tank.mode, min(heat_kw, pump.rated_kw, enough_kw)
        return OFF, 0.0
