"""The thermal energy manager's process: it binds the law, and keeps its slot up to date."""

import datetime as dt

from cosim import Agent, Context, InputError, Output, Phase, Signal
from cosim.house.messages import Fallback, LegionellaCycle, Plan
from cosim.time import DAY, HOUR, to_local, wall_clock

from ..common.devices import first_named, hot_water_heat_pump, space_heat_pump
from ..common.following import PlanSchedule
from ..common.spans import LONG_AGO, NEVER
from .hot_water import DISINFECTION_TIMEOUT, HotWater
from .law import Priority, ThermalLaw
from .memory import ThermalMemory
from .parameters import ThermalParameters
from .plan import PlanReader, hot_spell_start
from .tanks import BUFFER, HOT_WATER, Circuit, Pump, Tank
from .timer import Timer

_WEEK = 7 * DAY
_USUAL_DISINFECTION_TIME = 13 * HOUR
_HOT_SPELL_K = 2.0  # over the set point: our assumption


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

    Memory = ThermalMemory
    memory: ThermalMemory

    def setup(self, parameters: ThermalParameters, context: Context) -> None:
        self.parameters = parameters
        circuits = self._bind_circuits(context)
        has_tank = any(circuit.tanks for circuit in circuits)
        if parameters.surplus_only:
            _check_surplus_only(has_tank, context)
        self.hot_water = HotWater(self.tank, circuits[-1].pump, parameters, context)
        priority = Priority(self.urgent, self.can_wait, self.reserved)
        self.law = ThermalLaw(circuits, self.hot_water, priority, parameters, context)
        self.collectors = [
            context.command(f"{name}.buffer_first", optional=True)
            for name in context.named("collector")
        ]
        heaters = self.hot_water.main, self.hot_water.second
        self.reader = PlanReader(circuits, heaters, self.hot_water.goal_c, context)
        self.timer = Timer(parameters.hot_water_hours, context.period)
        self._refresh_time = LONG_AGO
        context.subscribe(Plan, lambda plan: self._follow(PlanSchedule.of(plan, self.reader.names)))
        context.subscribe(Fallback, lambda _: self._follow(PlanSchedule()))
        if has_tank:
            context.every(Phase.MANAGE, self._manage)

    def _bind_circuits(self, context: Context) -> list[Circuit]:
        """That of the building's heat pump, and then that of any for the hot water alone."""
        pump = Pump(space_heat_pump(context) or "heat_pump", context)
        shared = water = Circuit(pump, self.mode, self.demand_kw)
        name = first_named("hot_water", context)
        own = hot_water_heat_pump(context)
        if name and own and own != pump.name and context.has(f"{own}.demand_kw"):
            mode = context.command(f"{own}.mode", optional=True)
            water = Circuit(Pump(own, context), mode, context.command(f"{own}.demand_kw"))
            shared.heats_tap = False
        self.tank = Tank(name, HOT_WATER, f"{water.pump.name}.hot_water_kw", context)
        if self.tank.exists:
            water.tanks.append(self.tank)
        if name := first_named("buffer", context):
            shared.tanks.append(Tank(name, BUFFER, f"{pump.name}.buffer_kw", context))
        if self.parameters.heat_first == "space":
            shared.tanks.reverse()
        return [shared] if water is shared else [shared, water]

    def start(self) -> None:
        for collector in self.collectors:
            collector.value = float(self.parameters.heat_first == "space")
        self.memory.hot_water.last_hot_time = self.context.now
        self.on_alarm("legionella")

    def on_alarm(self, tag: str) -> None:
        """Each day: disinfect if tomorrow would be over a week since the tank was hot enough."""
        if not (self.tank.exists and self.parameters.legionella):
            return
        context = self.context
        state = self.memory.hot_water
        zone = context.period.zone
        if context.now + DAY - state.last_hot_time > _WEEK and self._hot_spell_start() is None:
            state.disinfect_until_time = context.now + DISINFECTION_TIMEOUT
        tomorrow = to_local(context.now, zone).date() + dt.timedelta(1)
        stated = self.parameters.legionella_time
        time = _USUAL_DISINFECTION_TIME if stated is None else stated
        context.alarm(wall_clock(tomorrow, time, zone), "legionella")

    def _hot_spell_start(self) -> int | None:
        """When the plan, finding heat cheap, fills the tank before the week is over."""
        if self.parameters.legionella_time is not None:
            return None
        until = self.memory.hot_water.last_hot_time + _WEEK
        hot_c = self.hot_water.goal_c + _HOT_SPELL_K
        return hot_spell_start(self.memory.schedule, self.tank, hot_c, self.context.now, until)

    def _disinfect_by_plan(self, now: int) -> None:
        """On the week's last day, in a hot spell; or at the week's end, if that has not come."""
        state = self.memory.hot_water
        left = state.last_hot_time + _WEEK - now
        if left < DAY and state.disinfect_until_time == NEVER:
            start = self._hot_spell_start()
            if left <= 0 or (start is not None and start <= now):
                state.disinfect_until_time = now + DISINFECTION_TIMEOUT

    def _follow(self, schedule: PlanSchedule) -> None:
        self.memory.schedule = schedule
        self.memory.filled_slot = -1
        self._refresh_time = LONG_AGO

    def _manage(self) -> None:
        now = self.context.now
        if now >= self._refresh_time:
            self._refresh(now)
        self.law.step(self.memory, now)
        if self.hot_water.has_ended_disinfection:
            self.hot_water.has_ended_disinfection = False
            mean_c = self.tank.mean.value
            self.context.publish(LegionellaCycle(mean_c, mean_c >= self.parameters.legionella_c))

    def _refresh(self, now: int) -> None:
        """Tell the law what holds until the plan's slot ends or the timer switches."""
        slot = self.law.slot = self.reader.read(self.memory, now)
        if (
            self.tank.exists
            and self.parameters.legionella
            and self.parameters.legionella_time is None
        ):
            self._disinfect_by_plan(now)
        slot.is_timer_on, switch_time = self.timer.at(now)
        self._refresh_time = min(slot.end, switch_time)
