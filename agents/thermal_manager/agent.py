"""The thermal energy manager as an agent."""

from dataclasses import dataclass, field

from cosim import Context, Signal
from cosim.errors import InputError
from cosim.house.datasheets import Mode
from cosim.house.following import Orders, SlotReader
from cosim.house.messages import Fallback, Plan
from cosim.kernel.agent import Agent
from cosim.kernel.clock import Phase
from cosim.kernel.variables import Output
from cosim.time import DAY, HOUR

from .equipment import Pump, Tank
from .hot_water import HotWater, HotWaterState
from .parameters import ThermalParameters

_OFF, _BUFFER, _HOT_WATER = float(Mode.OFF), float(Mode.BUFFER), float(Mode.HOT_WATER)
_RESTART_K = 3.0  # a tank that surplus or the plan has filled must cool by this to be heated again
_LEAST_PLANNED_KWH = 0.1
_LEAST_SHARE = 0.05  # of the rating: less would only trail a full tank's losses, and never finish
_SEASON_MEMORY = 3 * DAY  # the buffer is worth filling for this long after heat was last needed


@dataclass(slots=True)
class _Slot:
    """What the plan has for the tanks in one slot."""

    number: int
    end: int
    goals_c: list[tuple[Tank, float]]  # of the tanks that the heat pump heats
    total_kw: float  # of the compressor's duties
    heater_kw: float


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
    """Keeps the hot water hot and fills the tanks: by the plan, or from surplus electricity."""

    role = "thermal_manager"
    Parameters = ThermalParameters

    mode: Signal = Output("The tank that wants heat: 0 none, 2 buffer, 3 hot water")
    demand_kw: Signal = Output("Heat that it wants from the heat pump")
    urgent: Signal = Output("1 if that goes before the building's need")
    reserved: Signal = Output("1 while the heat pump is kept for the tanks and for surplus")

    @dataclass
    class Memory:
        orders: Orders = field(default_factory=Orders)
        filled: list[float] = field(default_factory=list)  # modes that have met this plan's slot
        filled_slot: int = 0
        last_heating_time: int = -(2**62)
        hot_water: HotWaterState = field(default_factory=HotWaterState)

    memory: Memory

    def setup(self, parameters: ThermalParameters, context: Context) -> None:
        self.parameters = parameters
        self.step_h = context.period.step / HOUR
        pump = next(iter(context.named("heat_pump")), "heat_pump")
        self.pump = Pump(pump, context)
        self.tanks = [
            Tank(name, mode, f"{pump}.{role}_kw", context)
            for role, mode in (("hot_water", _HOT_WATER), ("buffer", _BUFFER))
            for name in context.named(role)[:1]
        ]
        self.hot_water = None
        if context.named("hot_water"):
            self.hot_water = HotWater(self.tanks[0], self.pump, parameters, context)
        if parameters.surplus_only:
            _check_surplus_only(bool(self.tanks), context)
        if parameters.heat_first == "space":
            self.tanks.reverse()
        self.collectors = [
            context.command(f"{name}.buffer_first", optional=True)
            for name in context.named("collector")
        ]
        manager = next(iter(context.named("electric_manager")), None)
        self.surplus = context.signal(f"{manager}.surplus_kw", 0.0)
        heated = next(iter(context.named("building") + context.named("heat_demand")), None)
        self.space_heating = context.signal(f"{heated}.space_heating_kw", 0.0)
        in_turn = ([] if self.pump.splits else ["space"]) + ["buffer", "hot_water", "cooling"]
        self.duties = [f"{pump}.{duty}_kw" for duty in in_turn]
        self.slots = SlotReader(self._read_slot)
        context.subscribe(Plan, self._take_plan)
        context.subscribe(Fallback, lambda _: setattr(self.memory, "orders", Orders()))
        if self.tanks:
            context.every(Phase.MANAGE, self._manage)

    def start(self) -> None:
        for collector in self.collectors:
            collector.value = float(self.parameters.heat_first == "space")
        self.memory.hot_water.last_hot_time = self.context.now
        self.on_alarm("legionella")

    def on_alarm(self, tag: str) -> None:
        if self.hot_water and self.parameters.legionella:
            self.hot_water.check_daily(self.memory.hot_water)

    def _take_plan(self, plan: Plan) -> None:
        names = [*self.duties, *(tank.mean_name for tank in self.tanks)]
        names += [self.hot_water.heater_name] if self.hot_water else []
        self.memory.orders, self.memory.filled = Orders.of(plan, names), []

    def _read_slot(self, orders: Orders, slot: int) -> _Slot:
        slot_h = (orders.times[slot + 1] - orders.times[slot]) / HOUR
        goals_c = [
            (tank, orders.value(tank.mean_name, slot))
            for tank in self.tanks
            if orders.value(tank.heat_name, slot) * slot_h >= _LEAST_PLANNED_KWH
        ]
        total_kw = sum(orders.value(name, slot) for name in self.duties) if goals_c else 0.0
        heater_kw = orders.value(self.hot_water.heater_name, slot) if self.hot_water else 0.0
        return _Slot(slot, orders.times[slot + 1], goals_c, total_kw, heater_kw)

    def _manage(self) -> None:
        now, memory = self.context.now, self.memory
        slot, needed_kw = self.slots.at(memory.orders, now), 0.0
        if self.space_heating.value > 0.0:
            memory.last_heating_time = now
        if hot_water := self.hot_water:
            needed_kw = hot_water.keep(memory.hot_water, now, slot.heater_kw if slot else None)
        if needed_kw > 0.0:
            mode, demand_kw = _HOT_WATER, needed_kw
        elif not self.pump.rated_kw:
            mode, demand_kw = _OFF, 0.0
        elif slot is None:
            mode, demand_kw = self._use_surplus(now)
        else:
            mode, demand_kw = self._follow_plan(now, slot)
        self.mode.value, self.demand_kw.value = mode, demand_kw
        self.urgent.value = needed_kw > 0.0
        self.reserved.value = slot is None and self.parameters.surplus_only

    def _use_surplus(self, now: int) -> tuple[float, float]:
        if self.surplus.value <= 0.0:
            return _OFF, 0.0
        heat_kw = self.surplus.value * self.pump.cop()
        for tank in self.tanks:
            running = self.mode.value == tank.mode
            goal_c = self.parameters.surplus_hot_water_c
            if tank.mode == _BUFFER:
                in_season = now - self.memory.last_heating_time < _SEASON_MEMORY
                is_used = in_season or self.parameters.buffer_all_year
                goal_c = self.parameters.surplus_buffer_c if is_used else 0.0
            room_kwh = tank.heat_to_kwh(
                min(goal_c, self.pump.hottest_c) - (0 if running else _RESTART_K)
            )
            if room_kwh > 0.0 and self.parameters.surplus_only:
                heat_kw = self.surplus.value * self.pump.cop_into(tank)
            if room_kwh > 0.0 and heat_kw >= self.pump.least_kw * (0.8 if running else 1.2):
                least_kw = max(self.pump.least_kw, _LEAST_SHARE * self.pump.rated_kw)
                enough_kw = max(room_kwh / self.step_h, least_kw)
                return tank.mode, min(heat_kw, self.pump.rated_kw, enough_kw)
        return _OFF, 0.0

    def _follow_plan(self, now: int, slot: _Slot) -> tuple[float, float]:
        """Bring each tank that the plan heats to its planned temperature, one after the other."""
        memory = self.memory
        if slot.number != memory.filled_slot:
            memory.filled, memory.filled_slot = [], slot.number
        for tank, goal_c in slot.goals_c:
            if tank.mode in memory.filled:
                continue
            missing_kwh = tank.heat_to_kwh(goal_c)
            if missing_kwh <= (0.0 if self.mode.value == tank.mode else _LEAST_PLANNED_KWH):
                memory.filled.append(tank.mode)
                continue
            # At the slot's total planned power, the compressor has time left for its other duties.
            paced_kw = min(slot.total_kw, missing_kwh / self.step_h)
            left_h = max((slot.end - now) / HOUR, self.step_h)
            heat_kw = max(paced_kw, missing_kwh / left_h, self.pump.least_kw)
            return tank.mode, min(heat_kw, tank.heat_to_kwh(self.pump.hottest_c + 2) / self.step_h)
        return _OFF, 0.0
