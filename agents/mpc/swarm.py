"""A particle swarm that chooses when the appliances run and the cars charge.

The method is that of Fernández Alonso (Universidad de Valladolid, 2025): the batteries follow the
rule of self-consumption, and the electricity of the heat pump and of plug-ins is given.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.util import find_spec

import numpy as np

from cosim import Context, Floats, InputError, Instants
from cosim.house.datasheets import EvSheet, GridSheet, StorageSheet
from cosim.house.messages import ApplianceRequested, ApplianceStarted, EvArrived, Plan
from cosim.planning import Prices
from cosim.time import SECOND

from ..common.devices import grid_connection
from .builder import PlanBuilder
from .grid import OVER_LIMIT_PENALTY
from .parameters import SwarmSettings
from .tasks import Task

_APPLIANCES = "appliances.power_kw"


def _count_coordinates(task: Task) -> int:
    return int(np.count_nonzero(task.free_time)) if task.splittable else 1


def running_times(task: Task, positions: Floats) -> Instants:
    """The time that a task runs in each slot (column), for each particle (row).

    Coordinates lie in [0, 1]. An unbroken task's only one picks its start. A split task has one
    for each slot that is open to it, and fills those slots from the lowest coordinate up.
    """
    if not task.splittable:
        starts = np.unique(task.starts())
        picked = np.minimum((positions[:, 0] * len(starts)).astype(int), len(starts) - 1)
        return task.unbroken(starts[picked])
    order = np.flatnonzero(task.free_time)[np.argsort(positions, axis=1, kind="stable")]
    filled = np.minimum(task.free_time[order].cumsum(axis=1), task.duration)
    times = np.zeros((len(positions), len(task.free_time)), dtype=np.int64)
    np.put_along_axis(times, order, np.diff(filled, prepend=0), axis=1)
    return times


def self_consume(
    demand_kw: Floats, hours: Floats, sheet: StorageSheet, start_kwh: float
) -> tuple[Floats, Floats]:
    """A battery's AC power in each slot, and its last content, for each row of net demand."""
    energy_kwh = np.full(len(demand_kw), start_kwh)
    power_kw = np.zeros_like(demand_kw)
    for slot in np.flatnonzero(hours):
        per_kw_in = sheet.charge_efficiency * hours[slot]
        per_kw_out = hours[slot] / sheet.discharge_efficiency
        most_in_kw = ((sheet.max_kwh - energy_kwh) / per_kw_in).clip(0.0, sheet.charge_kw)
        most_out_kw = ((energy_kwh - sheet.min_kwh) / per_kw_out).clip(0.0, sheet.discharge_kw)
        power_kw[:, slot] = kw = (-demand_kw[:, slot]).clip(-most_out_kw, most_in_kw)
        energy_kwh += kw * np.where(kw > 0.0, per_kw_in, per_kw_out)
    return power_kw, energy_kwh


@dataclass(frozen=True)
class Objective:
    """The objective of one plan, as a function of the tasks' power."""

    fixed_kw: Floats  # net demand without the tasks and the batteries
    hours: Floats
    prices: Prices
    values_stores: bool
    batteries: list[tuple[StorageSheet, float]]  # with their content
    grid: GridSheet

    def evaluate(self, tasks_kw: Floats) -> tuple[Floats, Floats]:
        """Its value, and the power at the meter, for each row of the tasks' power."""
        prices = self.prices
        grid_kw = self.fixed_kw + tasks_kw
        cost = np.zeros(len(tasks_kw))
        for sheet, start_kwh in self.batteries:
            power_kw, end_kwh = self_consume(grid_kw, self.hours, sheet, start_kwh)
            grid_kw = grid_kw + power_kw
            cost += sheet.wear_per_kwh * prices.per_money * ((-power_kw).clip(0.0) @ self.hours)
            value = prices.stored_value(sheet.discharge_efficiency, sheet.wear_per_kwh)
            cost -= self.values_stores * value * end_kwh
        bought_kw = grid_kw.clip(0.0)
        sold_kw = (-grid_kw).clip(0.0, self.grid.export_limit_kw) * (prices.sell >= 0.0)
        over_kw = (bought_kw - (self.grid.import_limit_kw or np.inf)).clip(0.0)
        rate = prices.buy * bought_kw - prices.sell * sold_kw + OVER_LIMIT_PENALTY * over_kw
        return cost + rate @ self.hours, bought_kw - sold_kw


def search(
    cost: Callable[[Floats], Floats], size: int, settings: SwarmSettings, seed: int
) -> Floats:
    """The best position that the plain swarm, with fixed weights, finds in the unit cube."""
    from pymoo.algorithms.soo.nonconvex.pso import PSO
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Cube(Problem):  # type: ignore[misc]
        def _evaluate(self, x: Floats, out: dict[str, Floats], *_: object, **__: object) -> None:
            out["F"] = cost(x)

    swarm = PSO(
        settings.particles,
        w=settings.inertia,
        c1=settings.own_pull,
        c2=settings.social_pull,
        adaptive=False,
        pertube_best=False,
    )
    found = minimize(
        Cube(n_var=size, xl=0.0, xu=1.0), swarm, ("n_gen", settings.iterations), seed=seed
    )
    return np.atleast_2d(found.X)[:1]


class Swarm:
    """Keeps a plan's rows for heat and plug-ins, and times the appliances and cars afresh."""

    def __init__(self, settings: SwarmSettings, context: Context) -> None:
        if find_spec("pymoo") is None:
            raise InputError(
                'the swarm needs pymoo. Install it: pip install "zeb-cosim[pymoo]"',
                key=("scheduler",),
            )
        self._settings = settings
        self._context = context
        self._batteries = {n: context.datasheet(n, StorageSheet) for n in context.named("battery")}
        self._cars = {name: context.datasheet(name, EvSheet) for name in context.named("ev")}
        self._meter, self._grid = grid_connection(context)
        stores = [*self._batteries, *self._cars]
        self._held = {name: context.signal(f"{name}.energy_kwh") for name in stores}
        self._moved = [_APPLIANCES, *(f"{name}.power_kw" for name in stores)]

    def reschedule(
        self,
        plan: Plan,
        builder: PlanBuilder,
        stays: dict[str, EvArrived],
        waiting: list[ApplianceRequested],
        running: list[ApplianceStarted],
    ) -> Plan:
        """The linear program's `plan`, with the swarm's times and the batteries on their rule."""
        edges = plan.times
        tasks = [Task.of_job(job, edges) for job in waiting]
        tasks += [
            Task.of_stay(s, self._held[n].value, self._cars[n], edges) for n, s in stays.items()
        ]
        tasks = [task for task in tasks if task.duration]
        rows = dict(zip(plan.planned_names, plan.planned, strict=True))
        nothing = np.zeros(len(edges) - 1)
        shares = (np.diff(np.minimum(edges, job.end_time)) / np.diff(edges) for job in running)
        running_kw = sum(
            (job.power_kw * s for job, s in zip(running, shares, strict=True)), nothing
        )
        curtailed = [name for name in rows if name.endswith(".curtailed_kw")]
        moved_kw = sum((rows.pop(name, nothing) for name in self._moved + curtailed), nothing)
        objective = self._objective(rows[self._meter] - moved_kw + running_kw, builder)
        times = self._best_times(tasks, objective)
        powers_kw = {t.name: t.mean_kw(time) for t, time in zip(tasks, times, strict=True)}
        rows[self._meter] = objective.evaluate(sum(powers_kw.values(), nothing)[None])[1][0]
        for name in self._batteries:
            del rows[f"{name}.energy_kwh"]
        for name, sheet in self._cars.items():
            rows[f"{name}.power_kw"] = power_kw = powers_kw.pop(name, nothing)
            stored_kwh = sheet.charge_efficiency * np.cumsum(power_kw * objective.hours)
            rows[f"{name}.energy_kwh"] = self._held[name].value + stored_kwh
        if _APPLIANCES in plan.planned_names:
            rows[_APPLIANCES] = sum(powers_kw.values(), running_kw)
        chosen = list(zip(tasks, times, strict=True))
        return replace(
            plan,
            planned_names=tuple(rows),
            planned=np.array(list(rows.values())),
            start_times={t.name: _start_time(t, time) for t, time in chosen if not t.splittable},
            run_times={
                t.name: t.runs(time) for t, time in chosen if t.splittable and t.name not in stays
            },
            import_cap_kw=None,
        )

    def _objective(self, fixed_kw: Floats, builder: PlanBuilder) -> Objective:
        used = len(fixed_kw)
        prices = builder.prices
        return Objective(
            fixed_kw,
            builder.hours[:used],
            replace(prices, buy=prices.buy[:used], sell=prices.sell[:used]),
            builder.values_stores,
            [(sheet, self._held[name].value) for name, sheet in self._batteries.items()],
            self._grid,
        )

    def _best_times(self, tasks: list[Task], objective: Objective) -> list[Instants]:
        if not tasks:
            return []
        ends = np.cumsum([_count_coordinates(task) for task in tasks])

        def decode(positions: Floats) -> list[Instants]:
            parts = np.split(positions, ends[:-1], axis=1)
            return [running_times(task, part) for task, part in zip(tasks, parts, strict=True)]

        def cost(positions: Floats) -> Floats:
            each_kw = [t.mean_kw(time) for t, time in zip(tasks, decode(positions), strict=True)]
            return objective.evaluate(np.sum(each_kw, axis=0))[0]

        seed = int(self._context.random("swarm", self._context.now // SECOND).integers(2**31))
        return [times[0] for times in decode(search(cost, int(ends[-1]), self._settings, seed))]


def _start_time(task: Task, times: Instants) -> int:
    """The start of an unbroken task, from the times that it runs in each slot."""
    starts = task.starts()
    return task.instant(int(starts[(task.unbroken(starts) == times).all(axis=1).argmax()]))
