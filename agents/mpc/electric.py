"""The blocks of cars and appliances."""

from bisect import bisect_left
from collections.abc import Callable
from math import inf

import numpy as np

from cosim import Context, Floats, Instants
from cosim.house.datasheets import EvSheet
from cosim.house.messages import ApplianceRequested, ApplianceStarted, EvArrived
from cosim.planning import Level, Prices, Variables, add_storage
from cosim.time import DAY, HOUR

from ..common.spans import Span
from .builder import PlanBuilder
from .horizon import TIE_BREAK, Horizon, Spacing
from .taper import taper_line, taper_start_kwh
from .tasks import Starts, Task, add_split, add_unbroken, choose_start
from .trips import Itinerary, Stay, content_on_return_kwh, expected_stays

# These weights and shares are our assumptions.
_TARGET_PENALTY = 10.0  # per kWh that a car leaves without
_PEAK_KW_PER_KWH = 4  # what a kWh in a quarter of an hour adds to the peak
_SPARE_TIME = HOUR // 2  # under a peak charge, a car is planned to be ready this early
_LOOK_PAST = DAY // 2  # a stay that begins so long after the horizon still bears on its end
_LONG_STAY = 6 * HOUR  # one that a late return does not put at risk
_USABLE_LATER = 0.8  # of the charging that is possible between the horizon and the departure
_STORED_VALUE = 0.9  # of the cheapest way to replace what the car holds at the horizon's end


class EvBlock:
    """A car over its present stay, and over the later ones that its driver's schedule holds."""

    def __init__(
        self,
        name: str,
        known: Callable[[], tuple[dict[str, EvArrived], dict[str, Itinerary]]],
        context: Context,
    ) -> None:
        self._name = name
        self._known = known
        self._sheet = context.datasheet(name, EvSheet)
        self._energy = context.signal(f"{name}.energy_kwh")

    def add_to(self, builder: PlanBuilder) -> None:
        """Add the car: with no stay in sight, charged in one piece, or charged freely."""
        name = self._name
        horizon = builder.horizon
        present_stays, itineraries = self._known()
        present = present_stays.get(name)
        itinerary = itineraries.get(name)
        until = horizon.end + (_LOOK_PAST if builder.values_stores else 0)
        stays = expected_stays(horizon.start, until, present, itinerary)
        held_kwh = self._energy.value
        if itinerary and not present:
            held_kwh = content_on_return_kwh(itinerary)
        if not stays:
            slots = builder.problem.slots
            builder.show_values(f"{name}.power_kw", lambda: np.zeros(slots))
            builder.show_values(f"{name}.energy_kwh", lambda: np.full(slots, held_kwh))
        elif present and present.unbroken:
            self._add_unbroken(builder, present, held_kwh)
        elif itinerary and not present and itinerary.trips.unbroken:
            stay = stays[0]
            closed = sorted([(horizon.start, stay.arrival), *itinerary.trips.forbidden_times])
            coming = EvArrived(name, stay.departure, stay.target_kwh, closed, None, True, held_kwh)
            self._add_unbroken(builder, coming, held_kwh)
        else:
            self._add_free(builder, stays, held_kwh)

    def _add_free(self, builder: PlanBuilder, stays: list[Stay], held_kwh: float) -> None:
        sheet = self._sheet
        prices = builder.prices
        horizon = builder.horizon
        share, targets_kwh, driven_kwh = self._by_slot(builder, stays)
        energy = self._add_content(builder, held_kwh, targets_kwh, driven_kwh)
        # The slot's balance offers it the sun of the minutes in which it is away, too.
        bought = (1.0 - share) * builder.spacing.cached(_cost_of_buying, prices)
        cost = builder.sooner + bought * np.heaviside(builder.spare_kw, 0.0)
        long_stays = [s.arrival for s in stays if s.departure - s.arrival >= _LONG_STAY]
        if wait := max([s - horizon.start for s in long_stays if s < horizon.end], default=0):
            cost += builder.spacing.cached(_cost_of_haste, wait)
        charge = add_storage(builder, self._name, sheet, energy, held_kwh, cost, share, driven_kwh)
        if taper_start_kwh(sheet) < inf:
            # The charger holds one power through a slot, so the car must still take it at the end.
            per_h, asymptote_kwh = taper_line(sheet)
            slope = per_h * share
            taper = builder.problem.rows(-inf, slope * asymptote_kwh)
            builder.problem.add(taper, charge, 1.0)
            for variables, sign in energy.terms:
                builder.problem.add(taper, variables, sign * slope)
        value = _STORED_VALUE * prices.low_buy / sheet.charge_efficiency
        if sheet.discharge_kw:
            given_back = prices.stored_value(sheet.discharge_efficiency, sheet.wear_per_kwh)
            value = min(value, given_back) if given_back else value
        builder.value_at_end(energy, value)

    def _by_slot(self, builder: PlanBuilder, stays: list[Stay]) -> tuple[Floats, Floats, Floats]:
        """The share of each slot that is open to charging, its target, and the energy driven.

        A target holds at the end of the departure's slot. The trip's energy goes in the next, and
        the next stay begins no sooner. Targets past the horizon become one for its end.
        """
        sheet = self._sheet
        horizon = builder.horizon
        edges = horizon.edges.tolist()
        last = builder.problem.slots - 1
        targets_kwh = np.full(last + 1, -inf)
        driven_kwh = np.zeros(last + 1)
        spans = []
        opens = horizon.start
        later_kwh = 0.0  # what can be charged past the horizon, less what is driven there
        for stay in stays:
            for start, end in stay.open_spans:
                if (start_inside := max(start, opens)) < (end_inside := min(end, horizon.end)):
                    spans.append((start_inside - horizon.start, end_inside - horizon.start))
                later_h = max(end - max(start, horizon.end), 0) / HOUR
                later_kwh += _USABLE_LATER * later_h * sheet.charge_kw * sheet.charge_efficiency
            wanted_kwh = max(min(stay.target_kwh + stay.margin_kwh, sheet.max_kwh), stay.target_kwh)
            wanted_kwh = min(wanted_kwh - later_kwh, sheet.capacity_kwh)
            # A charger that falls behind goes to full power, whatever that does to the peak.
            for early in (_SPARE_TIME, 0) if builder.prices.per_peak_kw else (0,):
                due = min(bisect_left(edges, max(stay.departure - early, opens + 1), 1) - 1, last)
                targets_kwh[due] = max(targets_kwh.item(due), wanted_kwh)
            if due < last:
                driven_kwh[due + 1] += stay.trip_kwh
            else:
                later_kwh -= stay.trip_kwh
            opens = edges[due + 1]
        return builder.spacing.cached(_share_of, tuple(spans)), targets_kwh, driven_kwh

    def _add_content(
        self, builder: PlanBuilder, held_kwh: float, targets_kwh: Floats, driven_kwh: Floats
    ) -> Level:
        """Its floor is hard, and rises at each departure to a target that is soft."""
        sheet = self._sheet
        problem = builder.problem
        floor_kwh = np.minimum(sheet.min_kwh, held_kwh - driven_kwh.cumsum())
        lowest_kwh = np.maximum(floor_kwh, targets_kwh)
        ceiling_kwh = np.maximum(lowest_kwh, max(sheet.max_kwh, held_kwh))
        penalty = _TARGET_PENALTY + _PEAK_KW_PER_KWH * builder.prices.per_peak_kw
        energy = problem.level(lowest_kwh, np.maximum.accumulate(ceiling_kwh), penalty)
        short = energy.under
        assert short is not None
        problem.upper(short)[:] = lowest_kwh - floor_kwh
        builder.show_missed(f"{self._name} target, kWh", lambda: max(problem[short].tolist()))
        return energy

    def _add_unbroken(self, builder: PlanBuilder, stay: EvArrived, held_kwh: float) -> None:
        """Such charging ends at the stay's target, so it can do nothing for a later stay."""
        name = self._name
        sheet = self._sheet
        problem = builder.problem
        task = Task.of_stay(stay, held_kwh, sheet, builder.times)
        choice, each_kw = add_unbroken(builder, task)
        each_kwh = sheet.charge_efficiency * builder.hours[:, None] * each_kw
        builder.show_values(f"{name}.power_kw", lambda: each_kw @ problem[choice])
        builder.show_values(
            f"{name}.energy_kwh", lambda: held_kwh + np.cumsum(each_kwh @ problem[choice])
        )
        left_h = stay.allowed(builder.horizon.start, stay.departure_time) / HOUR
        most_kwh = held_kwh + left_h * task.power_kw * sheet.charge_efficiency
        builder.show_missed(f"{name} target, kWh", lambda: stay.target_kwh - most_kwh)


def _cost_of_buying(spacing: Spacing, prices: Prices) -> Floats:
    """The cost of a kW bought, over that of a kW of one's own."""
    return np.maximum(prices.buy - prices.sell, 0.0) * spacing.hours


def _cost_of_haste(spacing: Spacing, wait: int) -> Floats:
    """A tie-break: what can wait for a long stay does, since the sun may yet give it."""
    return TIE_BREAK * len(spacing.hours) * spacing.hours * (spacing.offsets[1:] <= wait)


def _share_of(spacing: Spacing, spans: tuple[Span, ...]) -> Floats:
    """The share of each slot that lies in some spans, which are counted from the plan's start."""
    shares = (_first_share(spacing, end) - _first_share(spacing, start) for start, end in spans)
    return sum(shares, np.zeros(len(spacing.hours)))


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
