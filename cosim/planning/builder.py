"""One plan in the making: what every device's block reads and adds to."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from cosim.plain import Floats
from cosim.planning.forecast import Forecast
from cosim.planning.horizon import TIE_BREAK, Horizon
from cosim.planning.problem import Level, Problem, Values, largest

_NOTHING = 1e-4


@dataclass(frozen=True, eq=False)
class Prices:
    """The objective's weight on a kWh, scaled so that the largest is 1."""

    buy: Floats
    sell: Floats
    per_money: float  # the weight of one unit of currency
    per_kg: float  # of CO₂
    low_buy: float  # what a kWh can be expected to cost after the horizon, at a good hour
    usual_sell: float
    per_peak_kw: float = 0.0  # of the month's highest import
    pays_to_resell: bool = False  # in some slot, counting the tie-breaks
    may_curtail: bool = True  # whether a plan could ever want or need to


@dataclass
class ProblemBuilder:
    problem: Problem
    horizon: Horizon
    forecast: Forecast
    prices: Prices
    values_stores: bool  # whether what is in store at the horizon's end is worth anything
    bus: int  # rows: what the devices draw, less what they supply, is zero
    spare_kw: Values = 0.0  # what the generators can give, less the fixed load
    most_forced_kw: float = 0.0  # no less than the loads that cannot be shed ever draw
    discharges: list[int] = field(default_factory=list)
    pulses: list[tuple[int, Floats, float]] = field(default_factory=list)  # see `draw_in_pulses`
    planned: dict[str, Callable[[], Floats]] = field(default_factory=dict)
    missed: dict[str, Callable[[], float]] = field(default_factory=dict)
    start_times: dict[str, Callable[[], int]] = field(default_factory=dict)
    run_times: dict[str, Callable[[], list[tuple[int, int]]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.spacing = self.horizon.spacing

    def draw(self, variables: int, kw_per_unit: Values) -> None:
        self.problem.add(self.bus, variables, kw_per_unit)

    def draw_in_pulses(self, variables: int, kw_per_unit: Floats, power_kw: float) -> None:
        """A load that has this power whenever it runs, whatever its mean over the slot."""
        self.draw(variables, kw_per_unit)
        self.most_forced_kw += power_kw
        self.pulses.append((variables, kw_per_unit, power_kw))

    def generate(self, available_kw: Floats) -> int | None:
        """Returns the variables of what is used, unless that is sure to be all of it."""
        self.spare_kw = self.spare_kw + available_kw
        if not self.prices.may_curtail:
            self.problem.shift_rows(self.bus, available_kw)
            return None
        # At equal cost, use the sun rather than curtail it.
        used = self.problem.variables(0.0, available_kw, self.spacing.times(-TIE_BREAK / 2))
        self.draw(used, -1.0)
        return used

    def discharge(self, variables: int) -> None:
        self.draw(variables, -1.0)
        self.discharges.append(variables)

    def draw_fixed(self, power_kw: Floats) -> None:
        self.problem.shift_rows(self.bus, -power_kw)
        self.spare_kw = self.spare_kw - power_kw
        self.most_forced_kw += largest(power_kw)

    def value_at_end(self, level: Level, value: float) -> None:
        if self.values_stores:
            self.problem.value_at_end(level, value)

    def show(self, name: str, *added: int | Level, less: int | None = None) -> None:
        """Put the sum of some variables in the plan, under a signal's name."""
        problem = self.problem

        def values() -> Floats:
            total = problem[added[0]]
            for quantity in added[1:]:
                total = total + problem[quantity]
            return total if less is None else total - problem[less]

        self.planned[name] = values

    def misses(self) -> dict[str, float]:
        return {name: x for name, amount in self.missed.items() if (x := amount()) > _NOTHING}

    def discard(self) -> None:
        """Its functions refer back to it, which would leave all of it to the garbage collector."""
        for functions in (self.planned, self.missed, self.start_times, self.run_times):
            functions.clear()


class Block(Protocol):
    """A device's part of the problem."""

    def add_to(self, builder: ProblemBuilder) -> None: ...
