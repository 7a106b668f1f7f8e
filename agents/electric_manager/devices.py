"""The signals and ratings of all that the electric manager steers or watches."""

from cosim import Context, Signal
from cosim.house.datasheets import StorageSheet

from ..common.devices import is_store, owner_of, planned_commands
from .charger import Charger
from .slot import PlannedSignal
from .store import Store


def total(signals: list[Signal]) -> float:
    """The sum of their values."""
    value = 0.0
    for signal in signals:
        value += signal.value
    return value


class Devices:
    """The stores, the chargers, the generators and the plug-ins on the electric bus."""

    def __init__(self, charger_margin: float, context: Context) -> None:
        batteries = [
            Store(name, context.datasheet(name, StorageSheet), context)
            for name in context.named("battery")
        ]
        self.chargers = [Charger(name, context, charger_margin) for name in context.named("ev")]
        self._bind_plug_ins(context)
        self._bind_generators(context)
        self.stores = batteries + self.other_stores

    def _bind_plug_ins(self, context: Context) -> None:
        self.other_stores: list[Store] = []
        self.commands: list[PlannedSignal] = []
        self.commanded_powers: list[PlannedSignal] = []  # of storage that only follows commands
        for role in context.roles.values():
            for name in context.named(role.name) if role.name != "battery" else ():
                commands = planned_commands(name, role, context) if context.named("mpc") else []
                self.commands += [PlannedSignal(each, context.command(each)) for each in commands]
                if is_store(name, role, context):
                    sheet = context.datasheet(name, role.datasheet)
                    self.other_stores.append(Store(name, sheet, context))
                elif commands:
                    powers = [p for p in context.on_bus("storage") if owner_of(p) == name]
                    self.commanded_powers += [PlannedSignal(p, context.signal(p)) for p in powers]

    def _bind_generators(self, context: Context) -> None:
        powers = context.on_bus("generation")
        generators = list(dict.fromkeys(map(owner_of, powers)))
        self.generated = [context.signal(name) for name in powers]
        self.surplus_limits = [
            context.command(f"{name}.surplus_limit_kw", optional=True) for name in generators
        ]
        self.curtailed_names = [f"{name}.curtailed_kw" for name in generators]
        self.curtailed = [context.signal(name, 0.0) for name in self.curtailed_names]

    def stored_kw(self) -> float:
        """The most that the stores can give in this step, once they are measured."""
        power_kw = 0.0
        for store in self.stores:
            power_kw -= store.lowest_kw
        return power_kw
