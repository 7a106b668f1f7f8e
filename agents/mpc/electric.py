"""The blocks of cars and appliances."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from cosim.house.blocks import PRUDENCE, add_cells, stored_value
from cosim.house.datasheets import EvSheet
from cosim.house.messages import ApplianceRequested, ApplianceStarted, EvArrived
from cosim.kernel.context import Context
from cosim.plain import Floats, Instants
from cosim.planning.builder import Prices, ProblemBuilder
from cosim.planning.horizon import Horizon, Spacing
from cosim.planning.problem import largest
from cosim.time import HOUR

from .tasks import Starts, Task, add_split, add_unbroken, choose_start

_TARGET_PENALTY = 10.0  # per kWh that a car leaves without
_SPARE_TIME = HOUR // 2  # under a peak charge, a car is planned to be ready this early


class EvBlock:
    """The present stay. The supervisor knows nothing of the next until the car is back."""

    def __init__(
        self, name: str, stays: Callable[[], dict[str, EvArrived]], context: Context
    ) -> None:
        self._name = name
        self._stays = stays
        self._sheet = context.datasheet(name, EvSheet)
        self._energy = context.signal(f"{name}.energy_kwh")

    def add_to(self, builder: ProblemBuilder) -> None:
        sheet, problem, horizon = self._sheet, builder.problem, builder.horizon
        stay, start_kwh = self._stays().get(self._name), self._energy.value
        if stay is None:
            builder.planned[f"{self._name}.power_kw"] = lambda: np.zeros(problem.slots)
            builder.planned[f"{self._name}.energy_kwh"] = lambda: np.full(problem.slots, start_kwh)
            return
        if stay.unbroken:
            self._add_unbroken(builder, stay)
            return
        floor_kwh, slack_kwh = min(sheet.min_kwh, start_kwh), np.zeros(problem.slots)
        share = _allowed_share(stay, horizon)
        after_h = stay.allowed(horizon.end, stay.departure_time) / HOUR
        needed_kwh = stay.target_kwh - 0.8 * after_h * sheet.charge_kw * sheet.charge_efficiency
        # A charger that falls behind goes to full power, whatever that does to the peak.
        for early in (0, _SPARE_TIME) if builder.prices.per_peak_kw else (0,):
            due = int(horizon.edges[1:].searchsorted(stay.departure_time - early))
            slack_kwh[min(due, problem.slots - 1)] = max(needed_kwh - floor_kwh, 0.0)
        ceiling_kwh = max(sheet.max_kwh, start_kwh, needed_kwh)
        penalty = _TARGET_PENALTY + 4 * builder.prices.per_peak_kw  # a kWh in a quarter of an hour
        energy = problem.level(floor_kwh + slack_kwh, ceiling_kwh, penalty)
        assert energy.under is not None
        under = energy.under
        problem.limit(under, slack_kwh)
        # The slot's balance offers it the sun of the minutes in which it is away, too.
        bought = (1.0 - share) * builder.spacing.derive(_cost_of_buying, builder.prices)
        cost = builder.spacing.sooner + bought * np.heaviside(builder.spare_kw, 0.0)
        add_cells(builder, self._name, sheet, energy, start_kwh, share, cost)
        value = PRUDENCE * builder.prices.low_buy / sheet.charge_efficiency
        if sheet.discharge_kw and (given_back := stored_value(sheet, builder.prices)):
            value = min(value, given_back)
        builder.value_at_end(energy, value)
        builder.missed[f"{self._name} target, kWh"] = lambda: largest(problem[under])

    def _add_unbroken(self, builder: ProblemBuilder, stay: EvArrived) -> None:
        name, sheet, horizon, held_kwh = (
            self._name,
            self._sheet,
            builder.horizon,
            self._energy.value,
        )
        choice, each_kw = add_unbroken(builder, Task.of_stay(stay, held_kwh, sheet, horizon.edges))
        each_kwh = sheet.charge_efficiency * horizon.hours[:, None] * each_kw
        problem = builder.problem
        builder.planned[f"{name}.power_kw"] = lambda: each_kw @ problem[choice]
        builder.planned[f"{name}.energy_kwh"] = lambda: (
            held_kwh + np.cumsum(each_kwh @ problem[choice])
        )
        left_h = stay.allowed(horizon.start, stay.departure_time) / HOUR
        most_kwh = held_kwh + left_h * sheet.charge_kw * sheet.charge_efficiency
        builder.missed[f"{name} target, kWh"] = lambda: stay.target_kwh - most_kwh


def _cost_of_buying(spacing: Spacing, prices: Prices) -> Floats:
    """A kW, over that of a kW of one's own."""
    return np.maximum(prices.buy - prices.sell, 0.0) * spacing.hours


def _allowed_share(stay: EvArrived, horizon: Horizon) -> Floats:
    if not stay.forbidden_times:
        return _share_until(stay.departure_time, horizon)
    allowed = np.array([stay.allowed(*slot) for slot in pairwise(horizon.edges.tolist())])
    share: Floats = allowed / np.maximum(np.diff(horizon.edges), 1)
    return share


def _share_until(end: int, horizon: Horizon) -> Floats:
    return horizon.spacing.derive(_first_share, min(end, horizon.end) - horizon.start)


def _first_share(spacing: Spacing, length: int) -> Floats:
    return _running_share(np.array([0]), length, spacing.offsets)[:, 0]


def _running_share(starts: Instants, length: int, edges: Instants) -> Floats:
    """Of each slot (row), for each run (column)."""
    first, last = edges[:-1, None], edges[1:, None]
    shared = np.maximum(np.minimum(starts + length, last) - np.maximum(starts, first), 0)
    share: Floats = shared / np.maximum(last - first, 1)
    return share


def _runs(spacing: Spacing, earliest: int, latest: int, length: int, kw: float) -> Starts:
    starts = spacing.offsets[:-1].clip(earliest, latest)
    return Starts(starts, kw * _running_share(starts, length, spacing.offsets))


class ApplianceBlock:
    """Jobs that run, and jobs that wait, each of which starts once."""

    def __init__(
        self, jobs: Callable[[], tuple[list[ApplianceRequested], list[ApplianceStarted]]]
    ) -> None:
        self._jobs = jobs

    def add_to(self, builder: ProblemBuilder) -> None:
        horizon, problem = builder.horizon, builder.problem
        waiting, running = self._jobs()
        fixed_kw, choices = np.zeros(problem.slots), []
        if running := [job for job in running if job.end_time > horizon.start]:
            for job in running:
                fixed_kw += job.power_kw * _share_until(job.end_time, horizon)
            builder.draw_fixed(fixed_kw)
        for request in waiting:
            choices.append(self._add_job(builder, request))
        builder.planned["appliances.power_kw"] = lambda: sum(
            (power_kw.dot(problem[start]) for start, power_kw in choices), fixed_kw
        )

    def _add_job(self, builder: ProblemBuilder, job: ApplianceRequested) -> tuple[int, Floats]:
        """A job may start with any slot, or at the last moment."""
        horizon = builder.horizon
        builder.problem.part(f"job {job.job}")
        if job.splittable:
            return add_split(builder, Task.of_job(job, horizon.edges))
        duration, now = round(job.duration_h * HOUR), horizon.start
        earliest = max(job.earliest_time - now, 0)
        latest = max(min(job.latest_end_time, horizon.end) - now - duration, earliest)
        starts = builder.spacing.derive(_runs, earliest, latest, duration, job.power_kw)
        return choose_start(builder, job.job, starts, lambda offset: now + offset)
