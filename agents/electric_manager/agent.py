"""The electric energy manager as an agent."""

from dataclasses import dataclass, field
from typing import Literal

from cosim import BUS_DEMAND, Agent, Context, Output, Phase, Settings, Signal, setting, stored_as
from cosim.feeds import TariffFeed
from cosim.house.datasheets import HeaterSheet, StorageSheet
from cosim.house.messages import EvArrived, EvDeparted, Fallback, Plan
from cosim.time import HOUR, MINUTE

from ..common.devices import grid_connection, is_store, owner_of, planned_commands
from ..common.following import PlanSchedule, SlotReader
from ..common.immersion import immersion_heater
from .charger import Charger
from .store import (
    NEGLIGIBLE_KW,
    NO_LIMIT_KW,
    SELF_CONSUMPTION,
    Store,
    Window,
    planned_window,
    power_to_reach,
)

# These two thresholds are our assumptions.
_HEADROOM_KW = 1.0  # a plan that comes nearer to the import limit has none to spare
_LONGEST_TRACKING_STEP = 15 * MINUTE  # beyond it, the last step's sun says little of this one's


@dataclass(slots=True)
class _Slot:
    """What the plan has for the electric bus in one slot."""

    number: int
    end: int
    grid_kw: float
    curtailed_kw: float
    exchange_kw: float  # the import; or else the export and the curtailment, negative
    idle_window: Window  # of a store that is planned to rest
    stores: dict[Store | Charger, tuple[float, float]]  # the mean power, and the last content


class ElectricManager(Agent):
    """Sets the stores, the EV chargers and curtailment: by the plan, or for self-consumption."""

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

    @dataclass
    class Memory:
        schedule: PlanSchedule = field(default_factory=PlanSchedule, metadata=stored_as("orders"))
        import_cap_kw: float | None = None
        stays: dict[str, EvArrived] = field(default_factory=dict)
        start_times: dict[str, int] = field(default_factory=dict)  # of unbroken charging

    memory: Memory

    def setup(self, parameters: Parameters, context: Context) -> None:
        self.stores_first = parameters.surplus_first == "battery"
        self.batteries = [
            Store(name, context.datasheet(name, StorageSheet), context)
            for name in context.named("battery")
        ]
        self.chargers = [
            Charger(name, context, parameters.charger_margin) for name in context.named("ev")
        ]
        self._bind_plug_ins(context)
        self._bind_generators(context)
        self._bind_grid(context)
        self.stores = self.batteries + self.other_stores
        self.followers: list[Store | Charger] = [*self.stores, *self.chargers]
        self.plan_names = [name for s in self.followers for name in (s.power_name, s.energy_name)]
        self.plan_names += [*self.curtailed_names, self.grid_name]
        self.plan_names += [*self.commands, *self.commanded_powers]
        self.slots = SlotReader(self._read_slot)
        context.subscribe(Plan, self._take_plan)
        context.subscribe(Fallback, self._drop_plan)
        context.subscribe(EvArrived, lambda stay: self.memory.stays.update({stay.ev: stay}))
        context.subscribe(EvDeparted, self._unplug)
        context.every(Phase.CONTROL, self._prepare)
        context.every(Phase.BALANCE, self._balance)

    def _bind_plug_ins(self, context: Context) -> None:
        self.other_stores: list[Store] = []
        self.commands: dict[str, tuple[Signal, float]] = {}  # each with its default
        self.commanded_powers: dict[str, Signal] = {}  # of storage that only follows commands
        self._commanded_kw = 0.0
        for role in context.roles.values():
            for name in context.named(role.name) if role.name != "battery" else ():
                commands = planned_commands(name, role, context) if context.named("mpc") else []
                for command in commands:
                    signal = context.command(command)
                    self.commands[command] = signal, signal.value
                if is_store(name, role, context):
                    sheet = context.datasheet(name, role.datasheet)
                    self.other_stores.append(Store(name, sheet, context))
                elif commands:
                    powers = [p for p in context.on_bus("storage") if owner_of(p) == name]
                    self.commanded_powers |= {power: context.signal(power) for power in powers}

    def _bind_generators(self, context: Context) -> None:
        powers = context.on_bus("generation")
        generators = list(dict.fromkeys(map(owner_of, powers)))
        self.generated = [context.signal(name) for name in powers]
        self.limits = [context.command(f"{n}.surplus_limit_kw", optional=True) for n in generators]
        self.curtailed_names = [f"{name}.curtailed_kw" for name in generators]
        self.curtailed = [context.signal(name, 0.0) for name in self.curtailed_names]
        pumps = [context.signal(f"{name}.electric_kw", 0.0) for name in context.named("heat_pump")]
        self.spare = self.curtailed + pumps
        heater = immersion_heater(context)
        self.immersion = context.signal(f"{heater}.hot_water_kw", 0.0)
        self.immersion_efficiency = (
            context.datasheet(heater, HeaterSheet).efficiency if heater else 1.0
        )

    def _bind_grid(self, context: Context) -> None:
        self.demand = context.signal(BUS_DEMAND, 0.0)
        self.buy = context.signal("tariff.buy_per_kwh", 0.0)
        tariff = context.feed("tariff")
        is_netted = isinstance(tariff, TariffFeed) and tariff.net_metering
        self.sell = self.buy if is_netted else context.signal("tariff.sell_per_kwh", 0.0)
        self.grid_name, grid = grid_connection(context)
        self.import_kw = NO_LIMIT_KW if grid.import_limit_kw is None else grid.import_limit_kw
        self.export_kw = NO_LIMIT_KW if grid.export_limit_kw is None else grid.export_limit_kw
        self._most_import_kw = self._most_export_kw = 0.0  # in the present step

    def _take_plan(self, plan: Plan) -> None:
        self.memory.schedule = PlanSchedule.of(plan, self.plan_names)
        self.memory.import_cap_kw = plan.import_cap_kw
        self.memory.start_times = plan.start_times

    def _drop_plan(self, _: Fallback) -> None:
        self.memory.schedule = PlanSchedule()
        self.memory.import_cap_kw = None
        self.memory.start_times = {}

    def _unplug(self, departure: EvDeparted) -> None:
        self.memory.stays.pop(departure.ev, None)

    def _read_slot(self, schedule: PlanSchedule, slot: int) -> _Slot:
        rows = schedule.rows
        grid_kw = schedule.value(self.grid_name, slot)
        curtailed_kw = sum([schedule.value(name, slot) for name in self.curtailed_names], 0.0)
        exchange_kw = grid_kw if grid_kw > NEGLIGIBLE_KW else grid_kw - curtailed_kw
        return _Slot(
            slot,
            schedule.times[slot + 1],
            grid_kw,
            curtailed_kw,
            exchange_kw,
            planned_window(0.0, exchange_kw, 0.0),
            {
                store: (rows[store.power_name][slot], rows[store.energy_name][slot])
                for store in self.followers
                if store.power_name in rows and store.energy_name in rows
            },
        )

    def _prepare(self) -> None:
        """Before the loads run: set them, and say how much surplus can be taken."""
        now = self.context.now
        slot = self.slots.at(self.memory.schedule, now)
        cap_kw = self.memory.import_cap_kw
        self._most_import_kw = self.import_kw if cap_kw is None else min(cap_kw, self.import_kw)
        self._most_export_kw = limit_kw = self.export_kw if self.sell.value >= 0.0 else 0.0
        for store in self.stores:
            store.measure()
            if slot and slot.exchange_kw and store in slot.stores:
                store.window = self._window(store, now, slot)
            else:
                store.window = SELF_CONSUMPTION
            limit_kw += store.highest_kw
        for charger in self.chargers:
            self._charge(charger, now, slot)
        if self.other_stores or self.commands:
            self._prepare_plug_ins(slot)
        if slot and slot.curtailed_kw > NEGLIGIBLE_KW and self.buy.value < 0.0:
            limit_kw = -max(slot.grid_kw, 0.0)  # importing is paid for
        for limit in self.limits:
            limit.value = min(limit_kw, NO_LIMIT_KW)

    def _prepare_plug_ins(self, slot: _Slot | None) -> None:
        def planned(name: str, otherwise: float) -> float:
            row = self.memory.schedule.rows.get(name)
            return row[slot.number] if slot and row else otherwise

        for store in self.other_stores:
            store.take_share(planned(store.power_name, 0.0))
        for name, (signal, default) in self.commands.items():
            signal.value = planned(name, default)
        # Storage steps after the balance, so its power is the plan's, or else the last step's.
        powers = self.commanded_powers.items()
        self._commanded_kw = sum(planned(name, signal.value) for name, signal in powers)

    def _window(self, store: Store, now: int, slot: _Slot) -> Window:
        planned_kw, goal_kwh = slot.stores[store]
        if not planned_kw:
            return slot.idle_window
        hours = max(slot.end - now, self.context.period.step) / HOUR
        catch_up_kw = power_to_reach(goal_kwh - store.energy.value, hours, store.sheet)
        return planned_window(planned_kw, slot.exchange_kw, catch_up_kw)

    def _charge(self, charger: Charger, now: int, slot: _Slot | None) -> None:
        stay = self.memory.stays.get(charger.name)
        power_kw = 0.0
        limit_kw = self.import_kw
        # Only a plan charges a car past its target, or discharges it.
        is_planned = slot and charger in slot.stores and slot.stores[charger][0]
        has_work = stay and (is_planned or charger.energy.value < stay.target_kwh)
        if stay and has_work and charger.may_run(stay, now):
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
        charger.setpoint.value = power_kw
        charger.bus_limit.value = limit_kw

    def _planned_limit_kw(self, charger: Charger, stay: EvArrived, slot: _Slot) -> float:
        """For a charger and the other loads together. It sees neither generators nor stores."""
        own_kw = sum([signal.value for signal in self.generated], 0.0)
        if (
            slot.grid_kw > NEGLIGIBLE_KW
            or self.context.period.step > _LONGEST_TRACKING_STEP
            or (charger.energy.value < stay.target_kwh and not self._buys_later(charger, slot))
        ):
            return min(self._most_import_kw + own_kw, self.import_kw)
        # What the site cannot give now is not needed, or will be bought at the plan's time.
        own_kw += sum(signal.value for signal in self.curtailed)
        own_kw -= sum(store.lowest_kw for store in self.stores)
        return min(own_kw, self.import_kw)

    def _buys_later(self, charger: Charger, slot: _Slot) -> bool:
        """Whether the plan charges from the grid after this slot, and leaves room for more."""
        rows = self.memory.schedule.rows
        grid_kw = rows.get(self.grid_name, [])[slot.number + 1 :]
        car_kw = rows[charger.power_name][slot.number + 1 :]
        bought_kw = [kw for kw, own in zip(grid_kw, car_kw, strict=False) if own > NEGLIGIBLE_KW]
        return NEGLIGIBLE_KW < max(bought_kw, default=0.0) < self._most_import_kw - _HEADROOM_KW

    def _balance(self) -> None:
        """After the loads and generators have run: the stores take what they should.

        The batteries balance around the other stores' planned shares. Those then take the rest.
        """
        demand_kw = self.demand.value + self._commanded_kw
        surplus_kw = self.immersion.value / self.immersion_efficiency - demand_kw
        for store in self.other_stores:
            demand_kw += store.share_kw
        for store in self.stores:
            demand_kw -= store.share_kw
            demand_kw += store.balance(demand_kw, self._most_export_kw, self._most_import_kw)
            if self.stores_first:
                surplus_kw -= store.highest_kw
        for signal in self.spare:
            surplus_kw += signal.value
        self.surplus_kw.value = max(surplus_kw, 0.0)
