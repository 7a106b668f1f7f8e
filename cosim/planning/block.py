"""A device's block of the MPC's problem, and what the supervisor offers it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, Protocol

from cosim.plain import Floats, Instants
from cosim.planning.problem import Level, Problem, Variables

# Stored energy is valued this share of the way from what it saves down to what it sells for, so
# that a plan would rather use it than keep it. The share is our assumption.
_END_DISCOUNT = 1 - 0.9


@dataclass(frozen=True, eq=False)
class Prices:
    """The weights of the objective, scaled so that the dearest kWh of the plan weighs about 1.

    Every cost in the problem is such a weight. Multiply an amount of money by `per_money`.

    Attributes:
        buy: The weight of a kWh bought, in each slot.
        sell: The weight that a kWh sold earns, in each slot.
        per_money: The weight of one unit of the tariff's currency.
        per_kg: The weight of a kilogram of CO₂; 0 unless the objective counts it.
        low_buy: What a kWh is expected to weigh after the horizon, bought at a cheap hour.
        usual_sell: What a kWh sold after the horizon is expected to earn.
        per_peak_kw: The weight of a kW of the month's highest import; 0 with no peak charge.
    """

    buy: Floats
    sell: Floats
    per_money: float
    per_kg: float
    low_buy: float
    usual_sell: float
    per_peak_kw: float = field(default=0.0, kw_only=True)

    def stored_value(self, discharge_efficiency: float, wear_per_kwh: float = 0.0) -> float:
        """The weight of a kWh that is left in an electric store at the horizon's end.

        Args:
            discharge_efficiency: The share of it that would reach the electric bus.
            wear_per_kwh: The cost in money of each kWh that reaches the electric bus.

        Returns:
            A little less than it would save at `low_buy`, and never less than 0.
        """
        wear = wear_per_kwh * self.per_money
        saves = self.low_buy * discharge_efficiency - wear
        sells = self.usual_sell * discharge_efficiency - wear
        return max(saves - _END_DISCOUNT * max(saves - max(sells, 0.0), 0.0), 0.0)


class Forecaster(Protocol):
    """Takes a block's requests for forecasts, while the block is being made."""

    def request(
        self,
        name: str,
        feed: str,
        error: Literal["none", "temperature", "sun", "wind"],
        rule: Callable[[dict[str, Floats]], Floats] | None = None,
    ) -> bool:
        """Have a quantity forecast for every plan, as `builder.forecast[name]`.

        Args:
            name: A signal of the feed, such as `weather.air_temperature_c`, or with a `rule`
                a new name, such as `NAME.available_kw`.
            feed: `weather`, `tariff`, or the name of a model with a measured series.
            error: The kind of error that a noisy forecast of it has. That of `temperature` is
                added, those of `sun` and `wind` are shares, and with `none` it is known.
                The tariff is known as far as it is published, whatever this says.
            rule: Computes the quantity from the feed's signals, which are arrays by name.

        Returns:
            Whether the scenario has that feed. If not, the forecast will lack the name.
        """


class ProblemBuilder(ABC):
    """One plan in the making. Powers are means over a slot, and contents hold at its end.

    Its arrays have one entry for each slot, and are read-only.

    Attributes:
        problem: The linear program, whose objective is the least total weight.
        times: The instants between the slots, one more than there are slots. The first is now.
        hours: The length of each slot. The first may be short, and the last ones may be empty.
        sooner: A tiny cost for a power, which makes it come as early as it can at no loss.
        later: A tiny cost for a power, which makes it come as late as it can at no loss.
        prices: The weights of the objective.
        forecast: The quantities that blocks have requested from the `Forecaster`, by name.
    """

    problem: Problem
    times: Instants
    hours: Floats
    sooner: Floats
    later: Floats
    prices: Prices
    forecast: Mapping[str, Floats]

    @abstractmethod
    def draw(self, variables: Variables, kw_per_unit: Floats | float = 1.0) -> None:
        """Put a load on the electric bus. The grid's block pays for it.

        Args:
            variables: What the plan may choose, such as a power.
            kw_per_unit: The electric power that one unit of it takes.
        """

    @abstractmethod
    def draw_fixed(self, power_kw: Floats) -> None:
        """Put a load that the plan cannot move on the electric bus.

        Args:
            power_kw: Its power in each slot.
        """

    @abstractmethod
    def supply(self, power_kw: Variables) -> None:
        """Put a source that runs on demand on the electric bus, such as a store's discharge.

        Args:
            power_kw: Its electric power, with a finite upper bound.
        """

    @abstractmethod
    def generate(self, name: str, available_kw: Floats) -> None:
        """Put a generator that follows the weather on the electric bus. It may be curtailed.

        Args:
            name: The model, whose `power_kw` and `curtailed_kw` the plan then shows.
            available_kw: What it can give in each slot.
        """

    @abstractmethod
    def value_at_end(self, content: Variables | Level, value: float) -> None:
        """Credit what a store holds after the last slot, so that the plan does not dump it.

        A plan that ends with the run, under `ends_with_run`, gives no credit.

        Args:
            content: The store's content.
            value: The weight of one unit of it, such as `prices.stored_value(...)`.
        """

    @abstractmethod
    def show(self, signal: str, *added: Variables | Level, less: Variables | None = None) -> None:
        """Put a sum of variables in the published plan.

        Args:
            signal: The signal that it is the plan for, as `NAME.variable`.
            *added: The variables to add up; at least one.
            less: Variables to take from the sum.
        """

    @abstractmethod
    def show_values(self, signal: str, values: Callable[[], Floats]) -> None:
        """Put any other row in the published plan.

        Args:
            signal: The signal that it is the plan for, as `NAME.variable`.
            values: Gives one value a slot. It is called after the solve, so it may read
                `problem[variables]`.
        """

    @abstractmethod
    def show_missed(self, limit: str, amount: Callable[[], float]) -> None:
        """List a soft limit among those that the plan `missed`, if it does miss it.

        Args:
            limit: What was missed, with its unit, such as `pool quota, kWh`.
            amount: Gives by how much. It is called after the solve.
        """


class Block(Protocol):
    """A device's part of the problem. It is made once, from `(name, context, forecaster)`.

    It keeps nothing from one plan to the next: what changes, it reads from signals.
    """

    def add_to(self, builder: ProblemBuilder) -> None:
        """Add the device's variables and rows to a new plan.

        Args:
            builder: The plan in the making.
        """


class _StorageRatings(Protocol):
    @property
    def charge_kw(self) -> float: ...
    @property
    def discharge_kw(self) -> float: ...
    @property
    def charge_efficiency(self) -> float: ...
    @property
    def discharge_efficiency(self) -> float: ...
    @property
    def wear_per_kwh(self) -> float: ...


def add_storage(
    builder: ProblemBuilder,
    name: str,
    sheet: _StorageRatings,
    energy_kwh: Variables | Level,
    start_kwh: float,
    charge_cost: Floats | float = 0.0,
    connected: Floats | float = 1.0,
    drained_kwh: Floats | float = 0.0,
) -> Variables:
    """Add the charging and discharging of an electric store, as batteries and cars have them.

    Args:
        builder: The plan in the making.
        name: The model, whose `power_kw` and `energy_kwh` the plan then shows.
        sheet: Its `StorageSheet`.
        energy_kwh: Its content, with the limits that hold for that.
        start_kwh: Its content now.
        charge_cost: The weight of a kW of charging in each slot, besides its electricity.
        connected: The share of each slot in which it is on the electric bus.
        drained_kwh: What it loses in each slot whatever the plan, as a car does on the road.

    Returns:
        The variables of its charging power, for any further limit on that.
    """
    problem = builder.problem
    balance = problem.store(energy_kwh, start_kwh, added=-drained_kwh)
    charge = problem.variables(0.0, sheet.charge_kw * connected, charge_cost)
    problem.add(balance, charge, -sheet.charge_efficiency * builder.hours)
    builder.draw(charge)
    discharge = None
    if sheet.discharge_kw:
        wear = sheet.wear_per_kwh * builder.prices.per_money * builder.hours
        discharge = problem.variables(0.0, sheet.discharge_kw * connected, wear + builder.sooner)
        problem.add(balance, discharge, 1 / sheet.discharge_efficiency * builder.hours)
        builder.supply(discharge)
        problem.exclusive(charge, discharge)
    builder.show(f"{name}.power_kw", charge, less=discharge)
    builder.show(f"{name}.energy_kwh", energy_kwh)
    return charge
