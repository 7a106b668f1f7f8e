"""The blocks of cars and appliances."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from cosim import Context, Floats, Instants
from cosim.house.datasheets import EvSheet
from cosim.house.messages import ApplianceRequested, ApplianceStarted, EvArrived
from cosim.planning import Level, Prices, Variables, add_storage
from cosim.time import HOUR

from .builder import PlanBuilder
from .horizon import Horizon, Spacing
from .tasks import Starts, Task, add_split, add_unbroken, choose_start

# These weights and shares are our assumptions.
_TARGET_PENALTY = 10.0  # per kWh that a car leaves without
_PEAK_KW_PER_KWH = 4  # what a kWh in a quarter of an hour adds to the peak
_SPARE_TIME = HOUR // 2  # under a peak charge, a car is planned to be ready this early
_USABLE_LATER = 0.8  # of the charging that is possible between the horizon and the departure
_STORED_VALUE = 0.9  # of the cheapest way to replace what the car holds at the horizon's end


class EvBlock:
    """The present stay. The supervisor knows nothing of the next until the car is back."""

    def __init__(
        self, name: str, stays: Callable[[], dict[str, EvArrived]], context: Context
    ) -> None:
        self._name = name
        self._stays = stays
        self._sheet = context.datasheet(name, EvSheet)
        self._energy = context.signal(f"{name}.energy_kwh")

    def add_to(self, builder: PlanBuilder) -> None:
        """Add the car as it is now: away, charged in one piece, or charged freely."""
        stay = self._stays().get(self._name)
        if stay is None:
            slots = builder.problem.slots
            held_kwh = self._energy.value
            builder.show_values(f"{self._name}.power_kw", lambda: np.zeros(slots))
            builder.show_values(f"{self._name}.energy_kwh", lambda: np.full(slots, held_kwh))
        elif stay.unbroken:
            self._add_unbroken(builder, stay)
        else:
            self._add_free(builder, stay)

    def _add_free(self, builder: PlanBuilder, stay: EvArrived) -> None:
        sheet = self._sheet
        prices = builder.prices
        energy = self._add_content(builder, stay)
        share = _allowed_share(stay, builder.horizon)
        # The slot's balance offers it the sun of the minutes in which it is away, too.
        bought = (1.0 - share) * builder.spacing.cached(_cost_of_buying, prices)
        cost = builder.sooner + bought * np.heaviside(builder.spare_kw, 0.0)
        add_storage(builder, self._name, sheet, energy, self._energy.value, cost, share)
        value = _STORED_VALUE * prices.low_buy / sheet.charge_efficiency
        if sheet.discharge_kw:
            given_back = prices.stored_value(sheet.discharge_efficiency, sheet.wear_per_kwh)
            value = min(value, given_back) if given_back else value
        builder.value_at_end(energy, value)

    def _add_content(self, builder: PlanBuilder, stay: EvArrived) -> Level:
        """Its floor is hard, and rises at the departure to a target that is soft."""
        sheet = self._sheet
        problem = builder.problem
        start_kwh = self._energy.value
        floor_kwh = min(sheet.min_kwh, start_kwh)
        later_h = stay.allowed(builder.horizon.end, stay.departure_time) / HOUR
        later_kwh = _USABLE_LATER * later_h * sheet.charge_kw * sheet.charge_efficiency
        needed_kwh = stay.target_kwh - later_kwh
        rise_kwh = np.zeros(problem.slots)
        # A charger that falls behind goes to full power, whatever that does to the peak.
        for early in (0, _SPARE_TIME) if builder.prices.per_peak_kw else (0,):
            due = int(builder.times[1:].searchsorted(stay.departure_time - early))
            rise_kwh[min(due, problem.slots - 1)] = max(needed_kwh - floor_kwh, 0.0)
        ceiling_kwh = max(sheet.max_kwh, start_kwh, needed_kwh)
        penalty = _TARGET_PENALTY + _PEAK_KW_PER_KWH * builder.prices.per_peak_kw
        energy = problem.level(floor_kwh + rise_kwh, ceiling_kwh, penalty)
        short = energy.under
        assert short is not None
        problem.upper(short)[:] = rise_kwh
        builder.show_missed(f"{self._name} target, kWh", lambda: max(problem[short].tolist()))
        return energy

    def _add_unbroken(self, builder: PlanBuilder, stay: EvArrived) -> None:
        name = self._name
        sheet = self._sheet
        problem = builder.problem
        held_kwh = self._energy.value
        choice, each_kw = add_unbroken(builder, Task.of_stay(stay, held_kwh, sheet, builder.times))
        each_kwh = sheet.charge_efficiency * builder.hours[:, None] * each_kw
        builder.show_values(f"{name}.power_kw", lambda: each_kw @ problem[choice])
        builder.show_values(
            f"{name}.energy_kwh", lambda: held_kwh + np.cumsum(each_kwh @ problem[choice])
        )
        left_h = stay.allowed(builder.horizon.start, stay.departure_time) / HOUR
        most_kwh = held_kwh + left_h * sheet.charge_kw * sheet.charge_efficiency
        builder.show_missed(f"{name} target, kWh", lambda: stay.target_kwh - most_kwh)


def _cost_of_buying(spacing: Spacing, prices: Prices) -> Floats:
    """The cost of a kW bought, over that of a kW of one's own."""
    return np.maximum(prices.buy - prices.sell, 0.0) * spacing.hours


def _allowed_share(stay: EvArrived, horizon: Horizon) -> Floats:
    if not stay.forbidden_times:
        return _share_until(stay.departure_time, horizon)
    allowed = np.array([stay.allowed(*slot) for slot in pairwise(horizon.edges.tolist())])
    share: Floats = allowed / np.maximum(np.diff(horizon.edges), 1)
    return share


def _share_until(end: int, horizon: Horizon) -> Floats:
    return horizon.spacing.cached(_first_share, min(end, horizon.end) - horizon.start)


def _first_share(spacing: Spacing, length: int) -> Floats:
    return _running_share(np.array([0]), length, spacing.offsets)[:, 0]


def _running_share(starts: Instants, length: int, edges: Instants) -> Floats:
    """The share of each slot (row) that each run (column) takes."""
    first = edges[:-1, None]
    last = edges[1:, None]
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

    def add_to(self, builder: PlanBuilder) -> None:
        """Add the running jobs as a fixed load, and a choice for each that waits."""
        horizon = builder.horizon
        problem = builder.problem
        waiting, running = self._jobs()
        fixed_kw = np.zeros(problem.slots)
        if running := [job for job in running if job.end_time > horizon.start]:
            for job in running:
                fixed_kw += job.power_kw * _share_until(job.end_time, horizon)
            builder.draw_fixed(fixed_kw)
        choices = [self._add_job(builder, request) for request in waiting]
        builder.show_values(
            "appliances.power_kw",
            lambda: sum((power_kw @ problem[start] for start, power_kw in choices), fixed_kw),
        )

    def _add_job(self, builder: PlanBuilder, job: ApplianceRequested) -> tuple[Variables, Floats]:
        """A job may start with any slot, or at the last moment."""
        horizon = builder.horizon
        builder.part(f"job {job.job}")
        if job.splittable:
            return add_split(builder, Task.of_job(job, horizon.edges))
        duration = round(job.duration_h * HOUR)
        now = horizon.start
        earliest = max(job.earliest_time - now, 0)
        latest = max(min(job.latest_end_time, horizon.end) - now - duration, earliest)
        starts = builder.spacing.cached(_runs, earliest, latest, duration, job.power_kw)
        return choose_start(builder, job.job, starts, lambda offset: now + offset)
