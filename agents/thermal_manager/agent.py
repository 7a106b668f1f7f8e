"""The thermal energy manager as an agent."""

from dataclasses import dataclass, field

from cosim import Agent, Context, InputError, Output, Phase, Signal, stored_as
from cosim.house.messages import Fallback, Plan
from cosim.time import DAY, HOUR

from ..common.devices import first_named, hot_water_heat_pump, space_heat_pump
from ..common.following import PlanSchedule, SlotReader
from ..common.immersion import full_tank_c
from ..common.performance import FADE_K
from ..common.spans import LONG_AGO
from .hot_water import HotWater, HotWaterState
from .parameters import ThermalParameters
from .tanks import BUFFER, HOT_WATER, OFF, Pump, Tank

# These thresholds are our assumptions.
_STARTS_AT = 1.2  # surplus starts the heat pump at this multiple of its least output
_STOPS_AT = 0.8  # and keeps it running down to this one
_RESTART_K = 3.0  # a tank that surplus or the plan has filled must cool by this to be heated again
_LEAST_PLANNED_KWH = 0.1  # less is not worth a start
_LEAST_SHARE = 0.05  # of the rating: less would only trail a full tank's losses, and never finish
_SEASON_MEMORY = 3 * DAY  # the buffer is worth filling for this long after heat was last needed


@dataclass(eq=False)
class _Circuit:
    """A heat pump, the tanks that it heats in turn, and the signals that ask it for heat."""

    pump: Pump
    tanks: list[Tank]
    mode: Signal
    demand: Signal

    @property
    def duties(self) -> list[str]:
        """The signals of what shares the compressor's time."""
        in_turn = ([] if self.pump.splits else ["space"]) + ["buffer", "hot_water", "cooling"]
        return [f"{self.pump.name}.{duty}_kw" for duty in in_turn]


@dataclass(slots=True)
class _Slot:
    """What the plan has for the tanks in one slot."""

    number: int
    end: int
    goals_c: dict[Tank, float]  # of the tanks that a heat pump heats
    total_kw: dict[_Circuit, float]  # of each compressor's duties
    heaters_kw: list[float]


def _check_surplus_only(has_tank: bool, context: Context) -> None:
    needed = {
        "a tank": has_tank,
        "a backup_heater or a boiler": context.named("heater"),
        "an electric_manager": context.named("electric_manager"),
    }
    for what, present in needed.items():
        if not present:
            raise InputError(
                f"heating on surplus alone needs {what}. Add one, or remove `surplus_only`.",
                key=("surplus_only",),
            )


class ThermalManager(Agent):
    """Keeps the hot water hot and fills the tanks: by the plan, or from surplus electricity.

    It asks the heat-pump controller for the heat pump that also serves the building, and itself
    commands one that serves the hot water alone.
    """

    role = "thermal_manager"
    gives_way = True
    Parameters = ThermalParameters

    mode: Signal = Output("The tank that wants heat: 0 none, 2 buffer, 3 hot water")
    demand_kw: Signal = Output("Heat that a tank wants from the heat pump")
    urgent: Signal = Output("1 if the tank's need goes before the building's need")
    can_wait: Signal = Output(
        "1 if that need can take turns with the building's, as the tap is safe"
    )
    reserved: Signal = Output("1 while the heat pump is kept for the tanks and for surplus")

    @dataclass
    class Memory:
        schedule: PlanSchedule = field(default_factory=PlanSchedule, metadata=stored_as("orders"))
        filled: list[float] = field(default_factory=list)  # modes that have met this plan's slot
        filled_slot: int = 0
        last_heating_time: int = LONG_AGO
        hot_water: HotWaterState = field(default_factory=HotWaterState)

    memory: Memory

    def setup(self, parameters: ThermalParameters, context: Context) -> None:
        self.parameters = parameters
        self.step_h = context.period.step / HOUR
        self._bind_circuits(context)
        if parameters.surplus_only:
            _check_surplus_only(bool(self.tanks), context)
        self.surplus_goals_c = {
            HOT_WATER: full_tank_c(parameters.surplus_hot_water_c, context),
            BUFFER: parameters.surplus_buffer_c,
        }
        self.collectors = [
            context.command(f"{name}.buffer_first", optional=True)
            for name in context.named("collector")
        ]
        manager = first_named("electric_manager", context)
        self.surplus = context.signal(f"{manager}.surplus_kw", 0.0)
        heated = first_named("building", context) or first_named("heat_demand", context)
        self.space_heating = context.signal(f"{heated}.space_heating_kw", 0.0)
        self.slots = SlotReader(self._read_slot)
        context.subscribe(Plan, self._take_plan)
        context.subscribe(Fallback, lambda _: setattr(self.memory, "schedule", PlanSchedule()))
        if self.tanks:
            context.every(Phase.MANAGE, self._manage)

    def _bind_circuits(self, context: Context) -> None:
        pump = Pump(space_heat_pump(context) or "heat_pump", context)
        self.shared = self.water = _Circuit(pump, [], self.mode, self.demand_kw)
        self.circuits = [self.shared]
        self.hot_water = None
        if name := first_named("hot_water", context):
            own = hot_water_heat_pump(context)
            if own and own != pump.name and context.has(f"{own}.demand_kw"):
                mode = context.command(f"{own}.mode", optional=True)
                demand = context.command(f"{own}.demand_kw")
                self.water = _Circuit(Pump(own, context), [], mode, demand)
                self.circuits.append(self.water)
            tank = Tank(name, HOT_WATER, f"{self.water.pump.name}.hot_water_kw", context)
            self.water.tanks.append(tank)
            self.hot_water = HotWater(tank, self.water.pump, self.parameters, context)
        if name := first_named("buffer", context):
            self.shared.tanks.append(Tank(name, BUFFER, f"{pump.name}.buffer_kw", context))
        if self.parameters.heat_first == "space":
            self.shared.tanks.reverse()
        self.tanks = [tank for circuit in self.circuits for tank in circuit.tanks]
        self.heaters = self.hot_water.heaters if self.hot_water else []

    def start(self) -> None:
        for collector in self.collectors:
            collector.value = float(self.parameters.heat_first == "space")
        self.memory.hot_water.last_hot_time = self.context.now
        self.on_alarm("legionella")

    def on_alarm(self, tag: str) -> None:
        if self.hot_water and self.parameters.legionella:
            self.hot_water.check_daily(self.memory.hot_water)

    def _take_plan(self, plan: Plan) -> None:
        names = [name for circuit in self.circuits for name in circuit.duties]
        names += [tank.mean_name for tank in self.tanks]
        names += [heater.heat_name for heater in self.heaters]
        self.memory.schedule = PlanSchedule.of(plan, names)
        self.memory.filled = []

    def _read_slot(self, schedule: PlanSchedule, slot: int) -> _Slot:
        slot_h = (schedule.times[slot + 1] - schedule.times[slot]) / HOUR
        goals_c = {
            tank: schedule.value(tank.mean_name, slot)
            for tank in self.tanks
            if schedule.value(tank.heat_name, slot) * slot_h >= _LEAST_PLANNED_KWH
        }
        total_kw = {
            circuit: sum(schedule.value(name, slot) for name in circuit.duties)
            for circuit in (self.circuits if goals_c else ())
        }
        heaters_kw = [schedule.value(heater.heat_name, slot) for heater in self.heaters]
        return _Slot(slot, schedule.times[slot + 1], goals_c, total_kw, heaters_kw)

    def _manage(self) -> None:
        now = self.context.now
        memory = self.memory
        slot = self.slots.at(memory.schedule, now)
        needed_kw = 0.0
        can_wait = False
        if self.space_heating.value > 0.0:
            memory.last_heating_time = now
        if hot_water := self.hot_water:
            needed_kw = hot_water.keep(memory.hot_water, now, slot.heaters_kw if slot else None)
            can_wait = needed_kw > 0.0 and slot is None and not hot_water.is_tap_at_risk()
            if slot is None and self.surplus.value > 0.0:
                hot_water.divert(self.surplus.value - self.shared.pump.electric.value)
        for circuit in self.circuits:
            if needed_kw > 0.0 and circuit is self.water:
                request = HOT_WATER, needed_kw
            elif not circuit.pump.rated_kw:
                request = OFF, 0.0
            elif slot is None:
                request = self._use_surplus(circuit, now)
            else:
                request = self._follow_plan(circuit, now, slot)
            circuit.mode.value, circuit.demand.value = request
        self.urgent.value = needed_kw > 0.0 and self.water is self.shared
        self.can_wait.value = can_wait
        self.reserved.value = slot is None and self.parameters.surplus_only

    def _surplus_kw(self, circuit: _Circuit) -> float:
        """Of two heat pumps, the water heater comes after the building and before the buffer."""
        if circuit is not self.water:
            return self.surplus.value - self.water.pump.electric.value
        if circuit is not self.shared and self.shared.mode.value == OFF:
            return self.surplus.value - self.shared.pump.electric.value
        return self.surplus.value

    def _use_surplus(self, circuit: _Circuit, now: int) -> tuple[float, float]:
        """The mode and the heat that put surplus electricity into the first tank with room."""
        if (surplus_kw := self._surplus_kw(circuit)) <= 0.0:
            return OFF, 0.0
        pump = circuit.pump
        for tank in circuit.tanks:
            if tank.mode == BUFFER and not self._is_buffer_used(now):
                continue
            running = circuit.mode.value == tank.mode
            goal_c = min(self.surplus_goals_c[tank.mode], pump.hottest_c)
            room_kwh = tank.heat_to_kwh(goal_c if running else goal_c - _RESTART_K)
            if room_kwh <= 0.0:
                continue
            cop = pump.cop_into(tank) if self.parameters.surplus_only else pump.cop()
            heat_kw = surplus_kw * cop
            if heat_kw >= pump.least_kw * (_STOPS_AT if running else _STARTS_AT):
                enough_kw = max(room_kwh / self.step_h, pump.least_kw, _LEAST_SHARE * pump.rated_kw)
                return tank.mode, min(heat_kw, pump.rated_kw, enough_kw)
        return OFF, 0.0

    def _is_buffer_used(self, now: int) -> bool:
        in_season = now - self.memory.last_heating_time < _SEASON_MEMORY
        return in_season or self.parameters.buffer_all_year

    def _follow_plan(self, circuit: _Circuit, now: int, slot: _Slot) -> tuple[float, float]:
        """Bring each tank that the plan heats to its planned temperature, one after the other."""
        memory = self.memory
        pump = circuit.pump
        if slot.number != memory.filled_slot:
            memory.filled = []
            memory.filled_slot = slot.number
        for tank in circuit.tanks:
            if tank not in slot.goals_c or tank.mode in memory.filled:
                continue
            missing_kwh = tank.heat_to_kwh(slot.goals_c[tank])
            if missing_kwh <= (0.0 if circuit.mode.value == tank.mode else _LEAST_PLANNED_KWH):
                memory.filled.append(tank.mode)
                continue
            # At the slot's total planned power, the compressor has time left for its other duties.
            paced_kw = min(slot.total_kw[circuit], missing_kwh / self.step_h)
            left_h = max((slot.end - now) / HOUR, self.step_h)
            heat_kw = max(paced_kw, missing_kwh / left_h, pump.least_kw)
            most_kw = tank.heat_to_kwh(pump.hottest_c + FADE_K) / self.step_h
            return tank.mode, min(heat_kw, most_kw)
        return OFF, 0.0
