"""A heat pump in the plan: one compressor, whose time its operating points share."""

from math import inf
from typing import NamedTuple

import numpy as np

from cosim import Context, Floats
from cosim.planning import Forecaster, Rows, Variables

from .builder import PlanBuilder, Values
from .emitter import Emitter
from .operating_points import OperatingPoints

# A start loses what the output lacks while it rises, and the heat of the pipes. For the bundled
# heat pump in winter, that takes about a kWh of electricity for this many kW of its rating.
_RATED_KW_PER_START_KWH = 80.0


class _Run(NamedTuple):
    """The running at one operating point."""

    heat_kw: Variables  # as a mean over the slot
    time: Floats  # the share of the slot for a kW of it
    electricity: Floats  # for a kW of it


class Compressor:
    """The block of one heat pump. Between `begin` and `finish`, its duties are added."""

    def __init__(
        self,
        name: str,
        emitter: Emitter,
        start_cost: float | None,
        forecaster: Forecaster,
        context: Context,
    ) -> None:
        self.name = name
        self.points = OperatingPoints(name, emitter, forecaster, context)
        self.sheet = self.points.sheet
        self._start_cost = start_cost
        self._outputs = [context.signal(f"{name}.{kind}_kw", 0.0) for kind in ("heat", "cooling")]
        self._runs: list[_Run] = []  # of the plan in the making
        self._room_runs: list[_Run] = []

    def begin(self, builder: PlanBuilder) -> None:
        """Start a new plan."""
        problem = builder.problem
        self._room_runs = []
        self._runs = []
        runs = self._runs

        def electric_kw() -> Floats:
            each_kw = (problem[run.heat_kw] * run.electricity for run in runs)
            return sum(each_kw, np.zeros(problem.slots))

        builder.show_values(f"{self.name}.electric_kw", electric_kw)

    def serve_building(
        self, builder: PlanBuilder, rows: Rows, cools: bool, base_c: float
    ) -> list[Variables]:
        """Heating or cooling, never both in one plan. Returns the heat at each operating point."""
        points = self.points
        if cools:
            rates = builder.forecast.cached(points.for_cooling, base_c)
        else:
            rates = builder.forecast.cached(points.for_heating, base_c, points.emitter.points())
        self._room_runs = [
            self._add(builder, most_kw, electricity, rows, 1.0 if cools else -1.0)
            for most_kw, electricity in zip(rates[::2], rates[1::2], strict=True)
        ]
        parts = [run.heat_kw for run in self._room_runs]
        builder.show(f"{self.name}.{'cooling' if cools else 'space'}_kw", *parts)
        return parts

    def charge(
        self, builder: PlanBuilder, rows: Rows, tank: tuple[float, float, bool], useful: float
    ) -> tuple[Variables, float]:
        """Let it heat a tank.

        Args:
            builder: The plan in the making.
            rows: The balance of the tank's content.
            tank: The arguments of `OperatingPoints.for_tank`.
            useful: The share of the compressor's heat that is not lost on the way.

        Returns:
            The heat, and the least electricity for a kWh of content in any slot.
        """
        most_kw, electricity = builder.forecast.cached(self.points.for_tank, *tank)
        run = self._add(builder, most_kw, electricity / useful, rows, builder.spacing.minus_hours)
        return run.heat_kw, min(run.electricity.tolist())

    def take_turns(self, builder: PlanBuilder, heat_kw: Variables, most_kw: float) -> None:
        """Let another source serve the building in turn with it, at `most_kw` while it does."""
        problem = builder.problem
        rows = problem.rows(0.0, 1.0)
        problem.add(rows, heat_kw, 1 / most_kw)
        for run in self._room_runs:
            problem.add(rows, run.heat_kw, run.time)

    def finish(self, builder: PlanBuilder) -> None:
        """Share its time, and charge for each rise in the share for which it runs."""
        if not self._runs:
            return
        problem = builder.problem
        builder.part(f"compressor {self.name}")
        running = problem.variables(0.0, 1.0)
        time = problem.rows(0.0, 0.0)
        problem.add(time, running, -1.0)
        for run in self._runs:
            problem.add(time, run.heat_kw, run.time)
        if cost := self._start_weight(builder):
            was_running = np.zeros(problem.slots)
            was_running[0] = any(output.value > 0.0 for output in self._outputs)
            rises = problem.rows(-inf, was_running)
            problem.add(rises, running, 1.0)
            problem.add(rises, running, -1.0, lag=1)
            problem.add(rises, problem.variables(0.0, inf, cost), -1.0)

    def _start_weight(self, builder: PlanBuilder) -> float:
        if self._start_cost is not None:
            return self._start_cost * builder.prices.per_money
        # One that can turn down to nothing has no need to stop.
        return (
            self.sheet.capacity_kw / _RATED_KW_PER_START_KWH if self.sheet.min_modulation else 0.0
        )

    def _add(
        self, builder: PlanBuilder, most_kw: Floats, electricity: Floats, rows: Rows, factor: Values
    ) -> _Run:
        heat_kw = builder.problem.variables(0.0, most_kw, builder.later)
        builder.problem.add(rows, heat_kw, factor)
        builder.draw(heat_kw, electricity)
        self._runs.append(_Run(heat_kw, 1 / most_kw, electricity))
        return self._runs[-1]
