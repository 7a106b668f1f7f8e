"""The blocks of generators, batteries, cars and appliances."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from cosim.house.datasheets import BatterySheet, EvSheet, PvSheet, WindSheet
from cosim.house.messages import ApplianceRequested, ApplianceStarted, EvArrived
from cosim.kernel.context import Context
from cosim.kernel.time import HOUR
from cosim.plain import Floats, Instants

from .draft import Draft, Prices
from .forecast import Forecaster
from .horizon import Horizon, Spacing
from .problem import Level, largest
from .sun import pv_kw
from .tasks import Starts, Task, add_split, add_unbroken, choose_start

_BAND_PENALTY = 5.0  # per kWh and hour outside a battery's band
_TARGET_PENALTY = 10.0  # per kWh that a car leaves without
_SPARE_TIME = HOUR // 2  # under a peak charge, a car is planned to be ready this early
_PRUDENCE = 0.9  # energy in store is valued a little under the cheapest way to replace it
_NOTHING_KWH = 1e-6


class GeneratorBlock:
    """PV or wind, which may be curtailed."""

    def __init__(self, name: str, role: str, forecaster: Forecaster, context: Context) -> None:
        self._name, self._available = name, f"{name}.available_kw"
        if context.feed(name):
            forecaster.want(
                self._available, name, "sun", lambda c: c[f"{name}.measured_kw"].clip(0)
            )
        elif role == "pv":
            rule = partial(pv_kw, context.datasheet(name, PvSheet))
            forecaster.want(self._available, "weather", "sun", rule)
        else:
            curve = context.datasheet(name, WindSheet)
            forecaster.want(
                self._available,
                "weather",
                "wind",
                lambda c: np.interp(c["weather.wind_speed_m_s"], curve.speed_m_s, curve.power_kw),
            )

    def add_to(self, draft: Draft) -> None:
        available_kw = draft.forecast.get(self._available)
        if available_kw is None:
            return
        used, problem = draft.generate(available_kw), draft.problem

        def used_kw() -> Floats:
            return available_kw if used is None else problem[used]

        draft.planned[f"{self._name}.power_kw"] = used_kw
        draft.planned[f"{self._name}.curtailed_kw"] = lambda: available_kw - used_kw()


def stored_value(sheet: BatterySheet, prices: Prices) -> float:
    """Of a kWh in a battery at the horizon's end: under what it saves, over what it sells for."""
    wear = sheet.wear_per_kwh * prices.per_money
    saves, sells = (
        p * sheet.discharge_efficiency - wear for p in (prices.low_buy, prices.usual_sell)
    )
    return max(saves - (1 - _PRUDENCE) * max(saves - max(sells, 0.0), 0.0), 0.0)


def _add_cells(
    draft: Draft,
    name: str,
    sheet: BatterySheet,
    energy: Level,
    start_kwh: float,
    share: Floats | float,
    charge_cost: Floats,
) -> None:
    """Charging and discharging, for `share` of each slot."""
    problem, spacing = draft.problem, draft.spacing
    rows = problem.store(energy, start_kwh, None, 0.0)
    charge = problem.variables(0.0, sheet.charge_kw * share, charge_cost)
    problem.add(rows, charge, spacing.times(-sheet.charge_efficiency))
    draft.draw(charge, 1.0)
    discharge = None
    if sheet.discharge_kw:
        wear = spacing.times(sheet.wear_per_kwh * draft.prices.per_money)
        discharge = problem.variables(0.0, sheet.discharge_kw * share, wear + draft.spacing.sooner)
        problem.add(rows, discharge, spacing.times(1 / sheet.discharge_efficiency))
        draft.discharge(discharge)
        problem.exclusive(charge, discharge)
    draft.show(f"{name}.power_kw", charge, less=discharge)
    draft.show(f"{name}.energy_kwh", energy)


class BatteryBlock:
    def __init__(self, name: str, context: Context) -> None:
        self._name = name
        self._sheet = context.datasheet(name, BatterySheet)
        self._energy = context.signal(f"{name}.energy_kwh")
        self._capacity = context.signal(f"{name}.capacity_kwh", self._sheet.capacity_kwh)

    def add_to(self, draft: Draft) -> None:
        sheet, problem, start_kwh = self._sheet, draft.problem, self._energy.value
        highest_kwh = min(sheet.max_kwh, self._capacity.value)
        lowest_kwh = min(sheet.min_kwh, highest_kwh)
        if lowest_kwh - _NOTHING_KWH <= start_kwh <= highest_kwh + _NOTHING_KWH:
            energy = problem.level(min(lowest_kwh, start_kwh), max(highest_kwh, start_kwh), None)
        else:
            penalty = _BAND_PENALTY * draft.horizon.hours + 2.0
            energy = problem.level(lowest_kwh, highest_kwh, penalty, penalty)
            draft.missed[f"{self._name} band, kWh"] = lambda: float(
                np.abs(problem[energy] - problem[energy.inside]).max()
            )
        # From the grid it charges as late as it can, when the forecast is best.
        _add_cells(draft, self._name, sheet, energy, start_kwh, 1.0, draft.spacing.later)
        draft.value_at_end(energy, stored_value(sheet, draft.prices))


class EvBlock:
    """The present stay. The supervisor knows nothing of the next until the car is back."""

    def __init__(
        self, name: str, stays: Callable[[], dict[str, EvArrived]], context: Context
    ) -> None:
        self._name = name
        self._stays = stays
        self._sheet = context.datasheet(name, EvSheet)
        self._energy = context.signal(f"{name}.energy_kwh")

    def add_to(self, draft: Draft) -> None:
        sheet, problem, horizon = self._sheet, draft.problem, draft.horizon
        stay, start_kwh = self._stays().get(self._name), self._energy.value
        if stay is None:
            draft.planned[f"{self._name}.power_kw"] = lambda: np.zeros(problem.slots)
            draft.planned[f"{self._name}.energy_kwh"] = lambda: np.full(problem.slots, start_kwh)
            return
        if stay.unbroken:
            self._add_unbroken(draft, stay)
            return
        floor_kwh, slack_kwh = min(sheet.min_kwh, start_kwh), np.zeros(problem.slots)
        share = _allowed_share(stay, horizon)
        after_h = stay.allowed(horizon.end, stay.departure_time) / HOUR
        needed_kwh = stay.target_kwh - 0.8 * after_h * sheet.charge_kw * sheet.charge_efficiency
        # A charger that falls behind goes to full power, whatever that does to the peak.
        for early in (0, _SPARE_TIME) if draft.prices.per_peak_kw else (0,):
            due = int(horizon.edges[1:].searchsorted(stay.departure_time - early))
            slack_kwh[min(due, problem.slots - 1)] = max(needed_kwh - floor_kwh, 0.0)
        ceiling_kwh = max(sheet.max_kwh, start_kwh, needed_kwh)
        penalty = _TARGET_PENALTY + 4 * draft.prices.per_peak_kw  # a kWh in a quarter of an hour
        energy = problem.level(floor_kwh + slack_kwh, ceiling_kwh, penalty)
        assert energy.under is not None
        under = energy.under
        problem.limit(under, slack_kwh)
        # The slot's balance offers it the sun of the minutes in which it is away, too.
        bought = (1.0 - share) * draft.spacing.derive(_cost_of_buying, draft.prices)
        cost = draft.spacing.sooner + bought * np.heaviside(draft.spare_kw, 0.0)
        _add_cells(draft, self._name, sheet, energy, start_kwh, share, cost)
        value = _PRUDENCE * draft.prices.low_buy / sheet.charge_efficiency
        if sheet.discharge_kw and (given_back := stored_value(sheet, draft.prices)):
            value = min(value, given_back)
        draft.value_at_end(energy, value)
        draft.missed[f"{self._name} target, kWh"] = lambda: largest(problem[under])

    def _add_unbroken(self, draft: Draft, stay: EvArrived) -> None:
        name, sheet, horizon, held_kwh = self._name, self._sheet, draft.horizon, self._energy.value
        choice, each_kw = add_unbroken(draft, Task.of_stay(stay, held_kwh, sheet, horizon.edges))
        each_kwh = sheet.charge_efficiency * horizon.hours[:, None] * each_kw
        problem = draft.problem
        draft.planned[f"{name}.power_kw"] = lambda: each_kw @ problem[choice]
        draft.planned[f"{name}.energy_kwh"] = lambda: (
            held_kwh + np.cumsum(each_kwh @ problem[choice])
        )
        left_h = stay.allowed(horizon.start, stay.departure_time) / HOUR
        most_kwh = held_kwh + left_h * sheet.charge_kw * sheet.charge_efficiency
        draft.missed[f"{name} target, kWh"] = lambda: stay.target_kwh - most_kwh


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

    def add_to(self, draft: Draft) -> None:
        horizon, problem = draft.horizon, draft.problem
        waiting, running = self._jobs()
        fixed_kw, choices = np.zeros(problem.slots), []
        if running := [job for job in running if job.end_time > horizon.start]:
            for job in running:
                fixed_kw += job.power_kw * _share_until(job.end_time, horizon)
            draft.draw_fixed(fixed_kw)
        for request in waiting:
            choices.append(self._add_job(draft, request))
        draft.planned["appliances.power_kw"] = lambda: sum(
            (power_kw.dot(problem[start]) for start, power_kw in choices), fixed_kw
        )

    def _add_job(self, draft: Draft, job: ApplianceRequested) -> tuple[int, Floats]:
        """A job may start with any slot, or at the last moment."""
        horizon = draft.horizon
        draft.problem.part(f"job {job.job}")
        if job.splittable:
            return add_split(draft, Task.of_job(job, horizon.edges))
        duration, now = round(job.duration_h * HOUR), horizon.start
        earliest = max(job.earliest_time - now, 0)
        latest = max(min(job.latest_end_time, horizon.end) - now - duration, earliest)
        starts = draft.spacing.derive(_runs, earliest, latest, duration, job.power_kw)
        return choose_start(draft, job.job, starts, lambda offset: now + offset)
