"""The electric energy manager's process: it binds the laws, and keeps their slot up to date."""

from bisect import bisect_left
from typing import Literal

from cosim import Agent, Context, Output, Phase, Settings, Signal, setting
from cosim.house.messages import EvArrived, EvDeparted, Fallback, Plan

from ..common.devices import grid_connection
from ..common.following import PlanSchedule
from ..common.spans import LONG_AGO
from .charger import Charger
from .devices import Devices
from .law import BalanceLaw, DispatchLaw
from .memory import ElectricMemory
from .slot import NEGLIGIBLE_KW, NO_LIMIT_KW, PlannedSignal, Slot, StorePlan
from .stay import Stay, read_stay


class ElectricManager(Agent):
    """Sets the stores, the EV chargers and curtailment: by the plan, or for self-consumption.

    At an import limit it sheds the cars, then the electric heater, and then the heat pumps.
    """

    role = "electric_manager"
    gives_way = True

    class Parameters(Settings):
        surplus_first: Literal["battery", "heat"] = setting(
            "battery", "Where surplus electricity goes first when there is no plan"
        )
        charger_margin: float = setting(
            0.15,
            "Share by which a charger may be weaker than rated and still meet the car's target",
            ge=0,
            lt=1,
        )

    surplus_kw: Signal = Output(
        "Surplus electricity left for the heat pumps or the immersion heater, with what they use"
    )

    Memory = ElectricMemory
    memory: ElectricMemory

    def setup(self, parameters: Parameters, context: Context) -> None:
        self.devices = devices = Devices(parameters.charger_margin, context)
        self.grid_name, grid = grid_connection(context)
        self.slot = Slot(
            NO_LIMIT_KW if grid.import_limit_kw is None else grid.import_limit_kw,
            NO_LIMIT_KW if grid.export_limit_kw is None else grid.export_limit_kw,
        )
        stores_first = parameters.surplus_first == "battery"
        self.dispatch_law = DispatchLaw(devices, self.slot, context)
        self.balance_law = BalanceLaw(self.dispatch_law, self.surplus_kw, stores_first, context)
        stores = [store.plan for store in devices.stores] + [car.plan for car in devices.chargers]
        heater_plan = self.dispatch_law.shedder.stakes.heater_plan
        signals = [*devices.commands, *devices.commanded_powers, heater_plan]
        self.planned: list[StorePlan | PlannedSignal] = [*stores, *signals]
        self.plan_names = [name for plan in stores for name in plan.names]
        self.plan_names += [*devices.curtailed_names, self.grid_name]
        self.plan_names += [signal.name for signal in signals]
        self._refresh_time = LONG_AGO
        context.subscribe(Plan, self._take_plan)
        context.subscribe(Fallback, self._drop_plan)
        context.subscribe(EvArrived, self._plug_in)
        context.subscribe(EvDeparted, self._unplug)
        context.every(Phase.CONTROL, self._dispatch)
        context.every(Phase.BALANCE, self._balance)

    def _take_plan(self, plan: Plan) -> None:
        self.memory.schedule = PlanSchedule.of(plan, self.plan_names)
        self.memory.import_cap_kw = plan.import_cap_kw
        self.memory.start_times = plan.start_times
        self._refresh_time = LONG_AGO

    def _drop_plan(self, _: Fallback) -> None:
        self.memory = ElectricMemory(stays=self.memory.stays, weather=self.memory.weather)
        self._refresh_time = LONG_AGO

    def _plug_in(self, arrival: EvArrived) -> None:
        self.memory.stays[arrival.ev] = arrival
        self._refresh_time = LONG_AGO

    def _unplug(self, departure: EvDeparted) -> None:
        self.memory.stays.pop(departure.ev, None)
        self._refresh_time = LONG_AGO

    def _dispatch(self) -> None:
        now = self.context.now
        if now >= self._refresh_time:
            self._refresh(now)
        self.dispatch_law.step(self.memory, now)

    def _balance(self) -> None:
        self.balance_law.step(self.memory, self.context.now)

    def _refresh(self, now: int) -> None:
        """Tell the laws what holds until the plan's slot ends or a car's timer switches."""
        schedule = self.memory.schedule
        number, self.slot.end = schedule.slot_at(now)
        self._refresh_time = self.slot.end
        self._read_grid(number)
        for planned in self.planned:
            planned.read(schedule, number)
        for charger in self.devices.chargers:
            charger.stay = self._read_stay(charger.name, now)
            self._refresh_time = min(self._refresh_time, charger.stay.end)
            if number is not None and charger.plan.power_kw > 0.0:
                charger.later_import_kw = self._later_import_kw(charger, number)

    def _read_grid(self, number: int | None) -> None:
        slot = self.slot
        schedule = self.memory.schedule
        cap_kw = self.memory.import_cap_kw
        slot.most_import_kw = min(NO_LIMIT_KW if cap_kw is None else cap_kw, slot.import_limit_kw)
        slot.grid_kw = slot.curtailed_kw = 0.0
        if number is not None:
            slot.grid_kw = schedule.value(self.grid_name, number)
            for name in self.devices.curtailed_names:
                slot.curtailed_kw += schedule.value(name, number)
        imports = slot.grid_kw > NEGLIGIBLE_KW
        slot.exchange_kw = slot.grid_kw if imports else slot.grid_kw - slot.curtailed_kw

    def _read_stay(self, car: str, now: int) -> Stay:
        if arrival := self.memory.stays.get(car):
            start_time = self.memory.start_times.get(car)
            return read_stay(arrival, start_time, self.slot.end, now, self.context.period.step)
        return Stay()

    def _later_import_kw(self, charger: Charger, number: int) -> float:
        """The highest import of the later slots of a car's stay in which the plan charges it."""
        rows = self.memory.schedule.rows
        end = bisect_left(self.memory.schedule.times, charger.stay.departure_time)
        grid_kw = rows.get(self.grid_name, [])[number + 1 : end]
        car_kw = rows[charger.plan.power_name][number + 1 :]
        bought_kw = [kw for kw, own in zip(grid_kw, car_kw, strict=False) if own > NEGLIGIBLE_KW]
        return max(bought_kw, default=0.0)
