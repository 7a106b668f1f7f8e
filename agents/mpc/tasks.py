"""Loads of fixed power and length whose time is free: appliance jobs, and a car's charging."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cosim import Floats, Instants
from cosim.house.datasheets import EvSheet
from cosim.house.messages import ApplianceRequested, EvArrived
from cosim.planning import Variables
from cosim.time import HOUR, SECOND

from ..common.spans import Span
from .builder import PlanBuilder
from .horizon import TIE_BREAK
from .taper import hours_to_charge, taper_start_kwh
from .trips import open_spans


@dataclass(frozen=True)
class Task:
    """A load on the slots of one plan. Its own clock runs only in the `spans` that allow it."""

    name: str
    power_kw: float
    splittable: bool
    spans: list[Span]
    edges: Instants
    clock: Instants  # at each edge
    duration: int  # no more than the plan has room for
    begun: bool = False

    @classmethod
    def of_job(cls, job: ApplianceRequested, edges: Instants) -> "Task":
        """What waits of an appliance's job."""
        spans = _within([(job.earliest_time, job.latest_end_time)], edges)
        clock = _clock(spans, edges)
        duration = min(round(job.duration_h * HOUR), int(clock[-1]))
        return cls(job.job, job.power_kw, job.splittable, spans, edges, clock, duration)

    @classmethod
    def of_stay(cls, stay: EvArrived, held_kwh: float, sheet: EvSheet, edges: Instants) -> "Task":
        """The charging that brings a car to its target, at the mean power that its taper allows."""
        spans = open_spans(int(edges[0]), stay.departure_time, stay.forbidden_times)
        spans = _within(spans, edges)
        clock = _clock(spans, edges)
        hours = hours_to_charge(held_kwh, stay.target_kwh, sheet)
        power_kw = sheet.charge_kw
        if hours and stay.target_kwh > taper_start_kwh(sheet):
            power_kw = (stay.target_kwh - held_kwh) / (sheet.charge_efficiency * hours)
        duration = min(round(hours * HOUR), int(clock[-1]))
        begun = stay.must_go_on(held_kwh)
        return cls(stay.ev, power_kw, not stay.unbroken, spans, edges, clock, duration, begun)

    @property
    def free_time(self) -> Instants:
        """The time that it may run in each slot."""
        return np.diff(self.clock)

    def starts(self) -> Instants:
        """A start for each slot, on its own clock: with the slot, or else at the last moment."""
        return np.minimum(self.clock[:-1], 0 if self.begun else self.clock[-1] - self.duration)

    def unbroken(self, starts: Instants) -> Instants:
        """The time that it runs in each slot (column), from each of these starts (row)."""
        times: Instants = np.diff(np.clip(self.clock - starts[:, None], 0, self.duration))
        return times

    def mean_kw(self, times: Instants | Floats) -> Floats:
        """Its mean power in each slot, if it runs for these times."""
        power_kw: Floats = self.power_kw * times / np.maximum(np.diff(self.edges), 1)
        return power_kw

    def instant(self, reading: int) -> int:
        """When its own clock passes a reading."""
        for first, last in self.spans:
            if reading < last - first:
                return first + reading
            reading -= last - first
        return int(self.edges[-1])

    def runs(self, times: Instants | Floats) -> list[Span]:
        """A piece as early as it can be in each slot that has one, to the second."""
        lengths = np.minimum(np.rint(times / SECOND).astype(np.int64) * SECOND, self.free_time)
        starts = [self.instant(reading) for reading in self.clock[:-1].tolist()]
        return [(start, start + int(n)) for start, n in zip(starts, lengths, strict=True) if n > 0]


def _within(spans: list[Span], edges: Instants) -> list[Span]:
    cut = ((max(first, int(edges[0])), min(last, int(edges[-1]))) for first, last in spans)
    return [(first, last) for first, last in cut if last > first]


def _clock(spans: list[Span], edges: Instants) -> Instants:
    passed = (np.clip(edges - first, 0, last - first) for first, last in spans)
    return sum(passed, np.zeros_like(edges))


class Starts:
    """A start for each slot. One that repeats the start before it cannot be chosen."""

    def __init__(self, times: Instants, power_kw: Floats) -> None:
        self.times = times
        self.allowed = np.append(1.0, times[1:] > times[:-1])
        self.power_kw = power_kw * self.allowed  # the mean in each slot (row), from each start
        self.most_kw = float(power_kw.max())
        self.cost = TIE_BREAK * np.arange(0.0, len(times))


def choose_start(
    builder: PlanBuilder, name: str, starts: Starts, instant: Callable[[int], int]
) -> tuple[Variables, Floats]:
    """Returns the variables of the choice of start, and each start's (column's) mean powers."""
    problem = builder.problem
    choice = problem.variables(0.0, starts.allowed, starts.cost)
    problem.add_matrix(builder.electric_bus, choice, starts.power_kw)
    problem.choose_one(choice)
    builder.most_forced_kw += starts.most_kw
    builder.start_times[name] = lambda: instant(starts.times.item(problem[choice].argmax()))
    return choice, starts.power_kw


def add_unbroken(builder: PlanBuilder, task: Task) -> tuple[Variables, Floats]:
    """Add a task that runs in one piece. Returns what `choose_start` does."""
    times = task.starts()
    starts = Starts(times, task.mean_kw(task.unbroken(times)).T)
    return choose_start(builder, task.name, starts, task.instant)


def add_split(builder: PlanBuilder, task: Task) -> tuple[Variables, Floats]:
    """Returns the variables of the hours run in each slot, and the mean powers of one such hour."""
    problem = builder.problem
    hours = problem.variables(0.0, task.free_time / HOUR, TIE_BREAK * np.arange(0.0, problem.slots))
    duration_h = task.duration / HOUR
    problem.total(hours, np.sign(task.free_time, dtype=float), duration_h, duration_h)
    problem.on_or_off(hours)
    power_kw = task.mean_kw(HOUR * (task.free_time > 0))
    builder.draw_in_pulses(hours, power_kw, task.power_kw)
    builder.run_times[task.name] = lambda: task.runs(problem[hours] * HOUR)
    return hours, np.diag(power_kw)
