"""The supervisor's problem builder: what every block gets, and what only its own blocks use."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from cosim import Floats
from cosim.house.messages import Plan
from cosim.planning import Level, Prices, Problem, ProblemBuilder, Variables

from ..common.spans import Span
from .forecast import Forecast
from .horizon import TIE_BREAK, Horizon

Values = Floats | float

_RESOLUTION = 2.0**-20  # of a published plan: it drops the solver's noise, and logs compress
_LEAST_MISSED = 1e-4  # a limit that is passed by less is kept


@dataclass(frozen=True, eq=False)
class GridPrices(Prices):
    """The weights of the objective, with what follows from them for the grid connection."""

    pays_to_resell: bool  # in some slot, counting the tie-breaks
    may_curtail: bool  # whether a plan could ever want or need to


class PlanBuilder(ProblemBuilder):
    """Gathers the blocks of one plan. Making it clears the problem."""

    prices: GridPrices
    forecast: Forecast

    def __init__(
        self,
        problem: Problem,
        horizon: Horizon,
        forecast: Forecast,
        prices: GridPrices,
        values_stores: bool,
        keeps_margin: bool = True,
    ) -> None:
        problem.begin(horizon.first_slot, checked=False)
        self.problem = problem
        self.horizon = horizon
        self.spacing = spacing = horizon.spacing
        self.times = horizon.edges
        self.hours = spacing.hours
        self.sooner = spacing.sooner
        self.later = spacing.later
        self.forecast = forecast
        self.prices = prices
        self.values_stores = values_stores  # whether what is in store at the end is worth anything
        self.keeps_margin = keeps_margin  # inside the comfort band
        self.electric_bus = problem.rows(0.0, 0.0)  # what is drawn, less what is supplied
        self.spare_kw: Values = 0.0  # what the generators can give, less the fixed load
        self.most_forced_kw = 0.0  # no less than the loads that cannot be shed ever draw
        self.supplies: list[Variables] = []
        self.pulses: list[tuple[Variables, Floats, float]] = []  # see `draw_in_pulses`
        # What the plan will say, to be read after the solve.
        self.planned: dict[str, Callable[[], Floats]] = {}
        self.missed: dict[str, Callable[[], float]] = {}
        self.start_times: dict[str, Callable[[], int]] = {}
        self.run_times: dict[str, Callable[[], list[Span]]] = {}

    def part(self, name: str) -> None:
        """Start a part of the problem for one of the bundled blocks, which need no checks."""
        self.problem.part(name, checked=False)

    def draw(self, variables: Variables, kw_per_unit: Values = 1.0) -> None:
        self.problem.add(self.electric_bus, variables, kw_per_unit)

    def draw_fixed(self, power_kw: Floats) -> None:
        self.problem.add_constant(self.electric_bus, power_kw)
        self.spare_kw = self.spare_kw - power_kw
        self.most_forced_kw += max(power_kw.tolist())

    def draw_in_pulses(self, variables: Variables, kw_per_unit: Floats, power_kw: float) -> None:
        """Draw a load that has this power whenever it runs, whatever its mean over the slot."""
        self.draw(variables, kw_per_unit)
        self.most_forced_kw += power_kw
        self.pulses.append((variables, kw_per_unit, power_kw))

    def supply(self, power_kw: Variables) -> None:
        self.draw(power_kw, -1.0)
        self.supplies.append(power_kw)

    def generate(self, name: str, available_kw: Floats) -> None:
        problem = self.problem
        self.spare_kw = self.spare_kw + available_kw
        used = None
        if self.prices.may_curtail:
            # At equal cost, use the sun rather than curtail it.
            used = problem.variables(0.0, available_kw, -TIE_BREAK / 2 * self.hours)
            self.draw(used, -1.0)
        else:
            problem.add_constant(self.electric_bus, -available_kw)

        def used_kw() -> Floats:
            return available_kw if used is None else problem[used]

        self.show_values(f"{name}.power_kw", used_kw)
        self.show_values(f"{name}.curtailed_kw", lambda: available_kw - used_kw())

    def value_at_end(self, content: Variables | Level, value: float) -> None:
        if self.values_stores:
            self.problem.add_final_cost(content, -value)

    def show(self, signal: str, *added: Variables | Level, less: Variables | None = None) -> None:
        problem = self.problem
        first, *others = added

        def values() -> Floats:
            total = problem[first]
            for quantity in others:
                total = total + problem[quantity]
            return total if less is None else total - problem[less]

        self.planned[signal] = values

    def show_values(self, signal: str, values: Callable[[], Floats]) -> None:
        self.planned[signal] = values

    def show_missed(self, limit: str, amount: Callable[[], float]) -> None:
        self.missed[limit] = amount

    def missed_limits(self) -> dict[str, float]:
        """After the solve: the limits that the plan could not keep, and by how much."""
        return {
            limit: by for limit, amount in self.missed.items() if (by := amount()) > _LEAST_MISSED
        }

    def discard(self) -> None:
        """Drop the functions that refer back to it, so that it is freed at once."""
        for functions in (self.planned, self.missed, self.start_times, self.run_times):
            functions.clear()


def read_plan(builder: PlanBuilder, reason: str, import_cap_kw: float | None) -> Plan:
    """The message, from a solved problem."""
    forecast_names = _published(tuple(builder.forecast))
    rows = [values() for values in builder.planned.values()]
    rows += [builder.forecast[name] for name in forecast_names]
    rounded = np.rint(np.concatenate(rows) / _RESOLUTION) * _RESOLUTION + 0.0  # never -0.0
    table = rounded.reshape(len(rows), -1)
    used = builder.spacing.used
    count = len(builder.planned)
    return Plan(
        reason,
        builder.times[: used + 1],
        tuple(builder.planned),
        table[:count, :used].copy(),
        forecast_names,
        table[count:, :used].copy(),
        {job: time() for job, time in builder.start_times.items()},
        builder.missed_limits(),
        import_cap_kw,
        {job: runs() for job, runs in builder.run_times.items()},
    )


@cache
def _published(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name for name in names if not name.startswith("sun."))
