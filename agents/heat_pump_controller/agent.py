"""The heat-pump controller as a process: it hands plans and programmes to its law."""

from typing import Any

import numpy as np

from cosim import Agent, Context, Phase
from cosim.house.messages import Fallback, HeatingCurve, Plan, Programme
from cosim.time import HOUR

from ..common.devices import first_named, grid_connection, room_sensors
from ..common.following import LONGEST_TRACKING_STEP, PlanSchedule
from ..common.spans import LONG_AGO
from .law import ControlLaw
from .memory import ControllerMemory
from .parameters import ControllerParameters

_PUMP_ROWS = "space", "cooling", "hot_water", "buffer", "electric"
_LOOK_AHEAD = HOUR  # under a plan, as in Tarragona et al., Energy 239 (2022)


class HeatPumpController(Agent):
    """The inner loop: corrects the plan against real demand, or runs a curve and a thermostat."""

    role = "heat_pump_controller"
    gives_way = True
    Parameters = ControllerParameters
    Memory = ControllerMemory
    memory: ControllerMemory

    @classmethod
    def ratings_from(cls, parameters: ControllerParameters) -> dict[str, Any]:
        """The MPC keeps the same margin."""
        return {"margin_k": parameters.margin_k}

    def setup(self, parameters: ControllerParameters, context: Context) -> None:
        self.law = law = ControlLaw(parameters, context)
        building = first_named("building", context) if law.has_room else None
        self._sensors = list(room_sensors(building, context)) if building else []
        self._rooms = {sensor: context.signal(sensor) for sensor in self._sensors}
        if building and law.pump.exists and law.emitter.is_rated:
            self._warn_of_mismatch(building)
        # A demand that is given is met as published: the rooms store no heat, and the buffer
        # corrects the plan whatever it was meant for.
        planner = first_named("mpc", context)
        self._rooms_store = bool(building and planner and context.ratings(planner).get("preheat"))
        self._tracks_surplus = self._rooms_store and context.period.step <= LONGEST_TRACKING_STEP
        _, heater, _ = law.names
        self._has_boiler = bool(heater and context.ratings(heater).get("fuel") != "electricity")
        self._meter, _ = grid_connection(context)
        self._valid_until = LONG_AGO  # of the slot and the outlooks that the law holds
        context.subscribe(Plan, self._take_plan)
        context.subscribe(Fallback, lambda _: self._follow(PlanSchedule()))
        context.subscribe(Programme, self._take_programme)
        context.every(Phase.CONTROL, self._control)

    def start(self) -> None:
        self._announce_curve()

    def _announce_curve(self) -> None:
        """Publish the heating curve at the start, and after a fork that changes or removes it."""
        curve = self.law.emitter.curve
        if curve != self.memory.curve:
            self.memory.curve = curve
            self.context.publish(curve or HeatingCurve([], []))

    def _warn_of_mismatch(self, building: str) -> None:
        pump = self.law.pump
        sheet = self.law.emitter.sheet
        if sheet.medium != pump.sink:
            self.context.warn(
                f"{pump.name} heats {pump.sink}, but the emitter of {building} takes "
                f"{sheet.medium}, so the COP is too high. Use `sink: air` and `emitter: air` "
                "together, or neither."
            )
        if pump.least_kw > sheet.max_heating_kw:
            self.context.warn(
                f"the least output of {pump.name}, {pump.least_kw:,.1f} kW, is more than the "
                f"{sheet.max_heating_kw:,.1f} kW that the emitter of {building} takes, so it "
                f"always cycles. Lower models.{pump.name}.capacity_kw."
            )

    def _take_programme(self, programme: Programme) -> None:
        self.memory.thermostat.programme = programme
        self._valid_until = LONG_AGO

    def _take_plan(self, plan: Plan) -> None:
        pump, heater, tank = self.law.names
        names = [f"{pump}.{duty}_kw" for duty in _PUMP_ROWS]
        names += [f"{tank}.supply_kw", f"{heater}.space_kw", self._meter, *self._rooms]
        schedule = PlanSchedule.of(plan, names)
        rooms = [room for name, room in self._rooms.items() if name in schedule.rows]
        self.memory.thermostat.planned_start_c = [room.value for room in rooms]
        self._follow(schedule)

    def _follow(self, schedule: PlanSchedule) -> None:
        self.memory.schedule = schedule
        self.memory.slot = 0
        self.memory.given_kwh = 0.0
        self._valid_until = LONG_AGO

    def _control(self) -> None:
        now = self.context.now
        law = self.law
        if now >= self._valid_until:
            self._announce_curve()
            programme = self.memory.thermostat.programme
            self._valid_until = min(self._read_slot(now), law.thermostat.look_at(programme, now))
        law.step(self.memory, now)
        if law.corrector.has_news:
            self.context.publish(law.corrector.message(self.memory))

    def _read_slot(self, now: int) -> int:
        """Give the law the plan's present slot. Returns the time until which that holds."""
        memory = self.memory
        schedule = memory.schedule
        slot = self.law.slot
        number, end = schedule.slot_at(now)
        slot.is_planned = number is not None
        slot.has_room = False
        if number is None:
            return end
        if number != memory.slot:
            memory.slot = number
            memory.given_kwh = 0.0
        pump, heater, tank = self.law.names
        space_kw, cooling_kw, hot_water_kw, buffer_kw, electric_kw = (
            schedule.value(f"{pump}.{duty}_kw", number) for duty in _PUMP_ROWS
        )
        slot.start, slot.end = schedule.times[number : number + 2]
        slot.pump_kw = space_kw - cooling_kw
        slot.charging_kw = hot_water_kw + buffer_kw
        takes_surplus = self._tracks_surplus and electric_kw and not buffer_kw
        slot.cop = (abs(slot.pump_kw) + hot_water_kw) / electric_kw if takes_surplus else 0.0
        slot.grid_kw = schedule.value(self._meter, number)
        slot.heater_kw = schedule.value(f"{heater}.space_kw", number)
        slot.tank_kw = schedule.value(f"{tank}.supply_kw", number)
        slot.prefers_heater = self._has_boiler and schedule.comes_first(
            f"{heater}.space_kw", f"{pump}.space_kw", number
        )
        later_kw = schedule.rows.get(f"{tank}.supply_kw", [])[number:]
        slot.saves_tank = self._rooms_store and not slot.tank_kw and any(later_kw)
        if sensor := next((name for name in self._rooms if name in schedule.rows), None):
            path_c = [memory.thermostat.planned_start_c[0], *schedule.rows[sensor]]
            slot.has_room = True
            slot.cools = sensor != self._sensors[0]
            slot.first_c, slot.last_c = path_c[number : number + 2]
            ahead_c = np.interp(np.add([slot.start, slot.end], _LOOK_AHEAD), schedule.times, path_c)
            slot.first_ahead_c, slot.last_ahead_c = ahead_c.tolist()
        return end
