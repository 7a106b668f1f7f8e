"""Washing machines, dishwashers and other jobs that can wait."""

from dataclasses import dataclass, field

from cosim import Agent, Context, Output, Phase, Settings, Signal
from cosim.house.messages import ApplianceRequested, ApplianceStarted, Fallback, Plan
from cosim.time import HOUR, SECOND

from .common.spans import LONG_AGO, NEVER, Span, overlap

_SHORTEST_REST = 10 * SECOND  # less than this of a split job joins the piece before


def next_run(request: ApplianceRequested, now: int, planned: list[Span]) -> Span:
    """The next planned run, kept inside the window. With no plan, all of it at the usual time."""
    duration = round(request.duration_h * HOUR)
    earliest = max(request.earliest_time, now)
    latest = request.latest_end_time - duration
    start = request.usual_time or earliest
    end = request.latest_end_time
    if planned:
        start, end = next((run for run in planned if run[1] > earliest), (latest, end))
    start = max(min(start, latest), earliest)
    if not request.splittable or start >= latest or end > start + duration - _SHORTEST_REST:
        end = start + duration
    return start, end


class Appliances(Agent):
    """Runs each requested job once inside its window: when planned, or else at its usual time."""

    role = "appliances"
    gives_way = True

    power_kw: Signal = Output("Electricity of all running jobs", bus="load")

    @dataclass
    class Memory:
        waiting: list[ApplianceRequested] = field(default_factory=list)
        planned: dict[str, list[Span]] = field(default_factory=dict)
        running: list[tuple[int, int, float]] = field(default_factory=list)  # start, end, kW

    memory: Memory

    def setup(self, parameters: Settings, context: Context) -> None:
        self._no_start_until = LONG_AGO  # of a waiting job, as things stand
        context.subscribe(ApplianceRequested, self._take)
        context.subscribe(Plan, self._follow)
        context.subscribe(Fallback, lambda _: self._plan({}))
        context.every(Phase.CONTROL, self._run)

    def _take(self, job: ApplianceRequested) -> None:
        self.memory.waiting.append(job)
        self._no_start_until = LONG_AGO

    def _follow(self, plan: Plan) -> None:
        whole = {job: [(start, NEVER)] for job, start in plan.start_times.items()}
        self._plan(whole | plan.run_times)

    def _plan(self, runs: dict[str, list[Span]]) -> None:
        self.memory.planned = runs
        self._no_start_until = LONG_AGO

    def _run(self) -> None:
        memory = self.memory
        now = self.context.now
        step = self.context.period.step
        if now + step > self._no_start_until:
            self._no_start_until = NEVER
            memory.waiting = [
                rest for job in memory.waiting for rest in self._start(job, now, step)
            ]
        power_kw = 0.0
        if memory.running:
            for start, end, kw in memory.running:
                power_kw += kw * (overlap((start, end), (now, now + step)) / step)
            memory.running = [job for job in memory.running if job[1] > now + step]
        self.power_kw.value = power_kw

    def _start(self, request: ApplianceRequested, now: int, step: int) -> list[ApplianceRequested]:
        """Start what is due of a job in this step, and return what still waits."""
        start, end = next_run(request, now, self.memory.planned.get(request.job, []))
        if start >= now + step:
            self._no_start_until = min(self._no_start_until, start)
            return [request]
        left_h = (round(request.duration_h * HOUR) - (end - start)) / HOUR
        started = ApplianceStarted(request.job, request.power_kw, end, left_h)
        self.memory.running.append((start, end, request.power_kw))
        self.context.publish(started)
        return [rest for job in request.left_after(started) for rest in self._start(job, now, step)]
