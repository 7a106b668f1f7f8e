"""The electric energy manager as an agent."""

from dataclasses import dataclass, field
from typing import Literal

from cosim import BUS_DEMAND, Context, Signal
from cosim.house.bounds import clamp, larger, smaller
from cosim.house.datasheets import GridSheet
from cosim.house.following import Orders, SlotReader
from cosim.house.messages import EvArrived, EvDeparted, Fallback, Plan
from cosim.inputs.tariff.feed import TariffFeed
from cosim.kernel.agent import Agent
from cosim.kernel.clock import Phase
from cosim.kernel.variables import Output
from cosim.settings import Settings, setting
from cosim.time import HOUR, MINUTE

from .battery import SELF_CONSUMPTION, Battery, Window, planned_window, power_to_reach
from .charger import Charger

_NO_LIMIT_KW = 1e9
_NOTHING_KW = 1e-3
_ROOM_KW = 1.0  # a plan that comes nearer to the import limit has none to spare
_LONGEST_TRACKING_STEP = 15 * MINUTE  # beyond it, the last step's sun says little of this one's


@dataclass(slots=True)
class _Slot:
    """What the plan has for the electric bus in one slot."""

    number: int
    end: int
    grid_kw: float
    curtailed_kw: float
    stores: dict[Battery | Charger, tuple[float, float]]  # the mean power, and the last content


class ElectricManager(Agent):
    """Sets the batteries, the EV chargers and curtailment: by the plan, or for self-consumption."""

    role = "electric_manager"

    class Parameters(Settings):
        surplus_first: Literal["battery", "heat"] = setting(
            "battery", "With no plan, where surplus electricity goes first"
        )
        charger_margin: float = setting(
            0.15,
            "How much weaker than rated a charger may be and still meet the target",
            ge=0,
            lt=1,
        )

    surplus_kw: Signal = Output("Surplus electricity left for the heat pump, with what it uses")

    @dataclass
    class Memory:
        orders: Orders = field(default_factory=Orders)
        import_cap_kw: float | None = None
        stays: dict[str, EvArrived] = field(default_factory=dict)
        start_times: dict[str, int] = field(default_factory=dict)  # of unbroken charging

    memory: Memory

    def setup(self, parameters: Parameters, context: Context) -> None:
        self.battery_first = parameters.surplus_first == "battery"
        self.batteries = [Battery(name, context) for name in context.named("battery")]
        self.chargers = [
            Charger(n, context, parameters.charger_margin) for n in context.named("ev")
        ]
        generators = context.named("wind") + context.named("pv")
        self.limits = [context.command(f"{n}.surplus_limit_kw", optional=True) for n in generators]
        self.curtailed_names = [f"{name}.curtailed_kw" for name in generators]
        self.generated = [context.signal(f"{name}.power_kw", 0.0) for name in generators]
        self.curtailed = [context.signal(name, 0.0) for name in self.curtailed_names]
        pump_names = [f"{name}.electric_kw" for name in context.named("heat_pump")]
        self.spare = self.curtailed + [context.signal(name, 0.0) for name in pump_names]
        self.demand = context.signal(BUS_DEMAND, 0.0)
        self.buy = context.signal("tariff.buy_per_kwh", 0.0)
        tariff = context.feed("tariff")
        is_netted = isinstance(tariff, TariffFeed) and tariff.net_metering
        self.sell = self.buy if is_netted else context.signal("tariff.sell_per_kwh", 0.0)
        grids = context.named("grid")
        grid = context.datasheet(grids[0], GridSheet) if grids else GridSheet()
        self.grid_name = f"{grids[0] if grids else 'grid'}.power_kw"
        self.import_kw = _NO_LIMIT_KW if grid.import_limit_kw is None else grid.import_limit_kw
        self.export_kw = _NO_LIMIT_KW if grid.export_limit_kw is None else grid.export_limit_kw
        self.stores: list[Battery | Charger] = [*self.batteries, *self.chargers]
        names = [name for store in self.stores for name in (store.power_name, store.energy_name)]
        self.plan_names = [*names, *self.curtailed_names, self.grid_name]
        self.slots = SlotReader(self._read_slot)
        self._most_import_kw = self._most_export_kw = 0.0
        context.subscribe(Plan, self._take_plan)
        context.subscribe(Fallback, self._drop_plan)
        context.subscribe(EvArrived, lambda stay: self.memory.stays.update({stay.ev: stay}))
        context.subscribe(EvDeparted, self._unplug)
        context.every(Phase.CONTROL, self._prepare)
        context.every(Phase.BALANCE, self._balance)

    def _take_plan(self, plan: Plan) -> None:
        self.memory.orders = Orders.of(plan, self.plan_names)
        self.memory.import_cap_kw = plan.import_cap_kw
        self.memory.start_times = plan.start_times

    def _drop_plan(self, _: Fallback) -> None:
        self.memory.orders, self.memory.import_cap_kw = Orders(), None
        self.memory.start_times = {}

    def _unplug(self, departure: EvDeparted) -> None:
        self.memory.stays.pop(departure.ev, None)

    def _read_slot(self, orders: Orders, slot: int) -> _Slot:
        stores = {
            store: (orders.value(store.power_name, slot), orders.value(store.energy_name, slot))
            for store in self.stores
            if store.energy_name in orders.rows
        }
        curtailed_kw = sum([orders.value(name, slot) for name in self.curtailed_names], 0.0)
        grid_kw = orders.value(self.grid_name, slot)
        return _Slot(slot, orders.times[slot + 1], grid_kw, curtailed_kw, stores)

    def _prepare(self) -> None:
        """Before the loads run: set the chargers, and say how much surplus can be taken."""
        now, memory = self.context.now, self.memory
        slot, cap_kw = self.slots.at(memory.orders, now), memory.import_cap_kw
        self._most_import_kw = self.import_kw if cap_kw is None else min(cap_kw, self.import_kw)
        self._most_export_kw = limit_kw = self.export_kw if self.sell.value >= 0.0 else 0.0
        for battery in self.batteries:
            battery.measure()
            battery.window = self._window(battery, now, slot) if slot else SELF_CONSUMPTION
            limit_kw += battery.highest_kw
        for charger in self.chargers:
            self._charge(charger, now, slot)
        if slot and slot.curtailed_kw > _NOTHING_KW and self.buy.value < 0.0:
            limit_kw = -max(slot.grid_kw, 0.0)  # importing is paid for
        for limit in self.limits:
            limit.value = smaller(limit_kw, _NO_LIMIT_KW)

    def _window(self, battery: Battery, now: int, slot: _Slot) -> Window:
        if battery not in slot.stores:
            return SELF_CONSUMPTION
        (planned_kw, goal_kwh), grid_kw, catch_up_kw = slot.stores[battery], slot.grid_kw, 0.0
        exchange_kw = grid_kw if grid_kw > _NOTHING_KW else grid_kw - slot.curtailed_kw
        if planned_kw and exchange_kw:
            hours = larger(slot.end - now, self.context.period.step) / HOUR
            catch_up_kw = power_to_reach(goal_kwh - battery.energy.value, hours, battery.sheet)
        return planned_window(planned_kw, exchange_kw, catch_up_kw)

    def _charge(self, charger: Charger, now: int, slot: _Slot | None) -> None:
        stay = self.memory.stays.get(charger.name)
        power_kw, limit_kw = 0.0, self.import_kw
        if stay is not None and charger.may_run(stay, now):
            if stay.must_go_on(charger.energy.value) or charger.must_hurry(stay, now):
                power_kw = charger.on_arrival_kw(stay, now)
            elif stay.unbroken or slot is None or charger not in slot.stores:
                if charger.is_due(stay, now, self.memory.start_times.get(charger.name)):
                    power_kw = charger.on_arrival_kw(stay, now)
            else:
                planned_kw, goal_kwh = slot.stores[charger]
                if planned_kw:
                    power_kw = charger.following_kw(stay, now, planned_kw, goal_kwh, slot.end)
                if power_kw > 0.0:
                    limit_kw = self._planned_limit_kw(charger, stay, slot)
        charger.setpoint.value, charger.bus_limit.value = power_kw, limit_kw

    def _planned_limit_kw(self, charger: Charger, stay: EvArrived, slot: _Slot) -> float:
        """For a charger and the other loads together. It sees neither generators nor batteries."""
        own_kw = sum([signal.value for signal in self.generated], 0.0)
        if (
            slot.grid_kw > _NOTHING_KW
            or self.context.period.step > _LONGEST_TRACKING_STEP
            or (charger.energy.value < stay.target_kwh and not self._buys_later(charger, slot))
        ):
            return min(self._most_import_kw + own_kw, self.import_kw)
        # What the site cannot give now is not needed, or will be bought at the plan's time.
        own_kw += sum(signal.value for signal in self.curtailed)
        own_kw -= sum(battery.lowest_kw for battery in self.batteries)
        return min(own_kw, self.import_kw)

    def _buys_later(self, charger: Charger, slot: _Slot) -> bool:
        """Whether the plan charges from the grid after this slot, and leaves room for more."""
        rows = self.memory.orders.rows
        grid_kw = rows.get(self.grid_name, [])[slot.number + 1 :]
        car_kw = rows[charger.power_name][slot.number + 1 :]
        bought_kw = [kw for kw, own in zip(grid_kw, car_kw, strict=False) if own > _NOTHING_KW]
        return _NOTHING_KW < max(bought_kw, default=0.0) < self._most_import_kw - _ROOM_KW

    def _balance(self) -> None:
        """After the loads and generators have run: the batteries take what they should."""
        demand_kw = self.demand.value
        surplus_kw = -demand_kw
        for battery in self.batteries:
            lowest_kw, highest_kw = battery.window
            power_kw = clamp(-demand_kw, lowest_kw, highest_kw)
            power_kw = clamp(
                power_kw, -self._most_export_kw - demand_kw, self._most_import_kw - demand_kw
            )
            power_kw = clamp(power_kw, battery.lowest_kw, battery.highest_kw)
            battery.setpoint.value = power_kw + 0.0  # never -0.0
            demand_kw += power_kw
            if self.battery_first:
                surplus_kw -= battery.highest_kw
        for signal in self.spare:
            surplus_kw += signal.value
        self.surplus_kw.value = larger(surplus_kw, 0.0)
