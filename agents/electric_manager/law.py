"""The electric manager's two decisions in every step: before the loads run, and after."""

from cosim import BUS_DEMAND, Context, Signal
from cosim.feeds import TariffFeed
from cosim.house.datasheets import HeaterSheet

from ..common.following import LONGEST_TRACKING_STEP
from ..common.immersion import immersion_heater
from .charger import Charger
from .devices import Devices, total
from .memory import ElectricMemory
from .shedding import Shedder
from .slot import NEGLIGIBLE_KW, NO_LIMIT_KW, Slot

# These two thresholds are our assumptions.
_HEADROOM_KW = 1.0  # a plan that comes nearer to the import limit has none to spare


class DispatchLaw:
    """Before the loads run: set them, and say how much surplus can be taken."""

    def __init__(self, devices: Devices, slot: Slot, context: Context) -> None:
        self.devices = devices
        self.slot = slot
        self.shedder = Shedder(devices, context)
        self.most_export_kw = 0.0  # in the present step
        self.commanded_kw = 0.0  # of the storage that only follows commands
        self.tracks_sun = context.period.step <= LONGEST_TRACKING_STEP
        self.buy = context.signal("tariff.buy_per_kwh", 0.0)
        tariff = context.feed("tariff")
        is_netted = isinstance(tariff, TariffFeed) and tariff.net_metering
        self.sell = self.buy if is_netted else context.signal("tariff.sell_per_kwh", 0.0)

    def step(self, memory: ElectricMemory, now: int) -> None:
        """Set the chargers, the plug-ins' commands, and the limits of heaters and generators."""
        devices = self.devices
        slot = self.slot
        self.most_export_kw = surplus_kw = slot.export_limit_kw if self.sell.value >= 0.0 else 0.0
        for store in devices.stores:
            store.measure(slot, now)
            surplus_kw += store.highest_kw
        for other_store in devices.other_stores:
            other_store.take_share()
        for command in devices.commands:
            command.signal.value = command.value
        # Storage steps after the balance, so its power is the plan's, or else the last step's.
        self.commanded_kw = 0.0
        for power in devices.commanded_powers:
            self.commanded_kw += power.value if power.is_planned else power.signal.value
        self.shedder.shed(memory, slot, self.commanded_kw)
        for charger in devices.chargers:
            power_kw, follows_plan = (
                charger.wanted_kw(now) if charger.stay.may_run else (0.0, False)
            )
            charger.setpoint.value = power_kw
            if follows_plan and power_kw > 0.0:
                charger.bus_limit.value = min(self._planned_limit_kw(charger), slot.import_limit_kw)
            else:
                charger.bus_limit.value = slot.import_limit_kw
        if slot.curtailed_kw > NEGLIGIBLE_KW and self.buy.value < 0.0:
            surplus_kw = -max(slot.grid_kw, 0.0)  # importing is paid for
        for limit in devices.surplus_limits:
            limit.value = surplus_kw if surplus_kw < NO_LIMIT_KW else NO_LIMIT_KW

    def _planned_limit_kw(self, charger: Charger) -> float:
        """For a charger and the other loads together. It sees neither generators nor stores."""
        devices = self.devices
        slot = self.slot
        generated_kw = total(devices.generated)
        buys_later = NEGLIGIBLE_KW < charger.later_import_kw < slot.most_import_kw - _HEADROOM_KW
        can_wait = buys_later or charger.energy.value >= charger.stay.target_kwh
        if slot.grid_kw <= NEGLIGIBLE_KW and self.tracks_sun and can_wait:
            # What the site cannot give now is not needed, or will be bought at the plan's time.
            return generated_kw + total(devices.curtailed) + devices.stored_kw()
        return slot.most_import_kw + generated_kw + devices.stored_kw()


class BalanceLaw:
    """After the loads and generators have run: the stores take what they should."""

    def __init__(
        self, dispatch: DispatchLaw, surplus: Signal, stores_first: bool, context: Context
    ) -> None:
        self.dispatch = dispatch
        self.surplus = surplus
        self.stores_first = stores_first
        self.demand = context.signal(BUS_DEMAND, 0.0)
        pumps = [context.signal(f"{name}.electric_kw", 0.0) for name in context.named("heat_pump")]
        self.spare = dispatch.devices.curtailed + pumps
        heater = immersion_heater(context)
        self.immersion = context.signal(f"{heater}.hot_water_kw", 0.0)
        self.immersion_efficiency = (
            context.datasheet(heater, HeaterSheet).efficiency if heater else 1.0
        )

    def step(self, memory: ElectricMemory, now: int) -> None:
        """The batteries balance around the other stores' planned shares. Those take the rest."""
        dispatch = self.dispatch
        devices = dispatch.devices
        demand_kw = self.demand.value + dispatch.commanded_kw
        surplus_kw = self.immersion.value / self.immersion_efficiency - demand_kw
        for other_store in devices.other_stores:
            demand_kw += other_store.share_kw
        for store in devices.stores:
            demand_kw -= store.share_kw
            demand_kw += store.balance(
                demand_kw, dispatch.most_export_kw, dispatch.slot.most_import_kw
            )
            if self.stores_first:
                surplus_kw -= store.highest_kw
        for signal in self.spare:
            surplus_kw += signal.value
        self.surplus.value = 0.0 if surplus_kw < 0.0 else surplus_kw
