"""The supervisor as an agent: when it observes, when it plans, and what it publishes."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from cosim import BUS_DEMAND, Context, Signal
from cosim.house.following import band_at
from cosim.house.messages import (
    ApplianceRequested,
    ApplianceStarted,
    EvArrived,
    EvDeparted,
    Fallback,
    Foresight,
    ForesightRequest,
    PastWeek,
    Plan,
    Programme,
)
from cosim.kernel.agent import Agent
from cosim.kernel.clock import Phase
from cosim.plain import Floats
from cosim.planning.basis import Basis
from cosim.planning.builder import Block, ProblemBuilder
from cosim.planning.forecast import Columns, Forecaster
from cosim.planning.horizon import Horizon, Slots, Spacing
from cosim.planning.problem import Problem
from cosim.planning.solver import NoSolution
from cosim.time import DAY, HOUR

from . import habits
from .building import CEILING, FLOOR, GAINS, Beliefs, Building, HeatDemand
from .electric import ApplianceBlock, EvBlock
from .grid import GridBlock, MonthPeak
from .habits import Habits
from .parameters import SupervisorParameters
from .swarm import Swarm
from .thermal import HOT_WATER_DEMAND, ThermalBlock

LOAD = "other.load_kw"  # all that the plan cannot move
_ROUNDER = 1.5 * 2**32  # a sum with this has 20 binary places left


class Supervisor(Agent):
    """Plans the heat pump, the stores, the car, the appliances and curtailment as one problem."""

    role = "mpc"
    Parameters = SupervisorParameters

    @dataclass
    class Memory:
        next_plan_time: int = 0
        reason: str = ""  # of a plan that is owed before then
        observed_time: int = 0
        sums_kw: list[float] = field(default_factory=lambda: [0.0] * 4)  # of the steps since
        habits: Habits = field(default_factory=Habits)
        beliefs: Beliefs = field(default_factory=Beliefs)
        peak: MonthPeak = field(default_factory=MonthPeak)
        programme: Programme | None = None
        foresight: Foresight | None = None
        stays: dict[str, EvArrived] = field(default_factory=dict)
        waiting: list[ApplianceRequested] = field(default_factory=list)
        running: list[ApplianceStarted] = field(default_factory=list)
        basis: Basis | None = None  # from a checkpoint until the next plan

    memory: Memory

    def setup(self, parameters: SupervisorParameters, context: Context) -> None:
        self.parameters = parameters
        self.slots = Slots(
            context.period, parameters.slot, parameters.horizon, parameters.ends_with_run
        )
        self.forecaster = Forecaster(
            parameters.forecast,
            parameters.temperature_error_k,
            parameters.sunshine_error,
            self.slots,
            context,
        )
        self.problem = Problem(self.slots.count, parameters.exact, parameters.iteration_limit)
        self.grid = GridBlock(parameters.objective, self.forecaster, context)
        self.swarm = Swarm(parameters.swarm, context) if parameters.scheduler == "swarm" else None
        self._bands: tuple[Programme, int, Floats] | None = None  # for all the plans of a day
        self._make_blocks(context)
        self._bind_measurements(context)
        context.subscribe(Programme, lambda message: setattr(self.memory, "programme", message))
        context.subscribe(Foresight, lambda message: setattr(self.memory, "foresight", message))
        if not self.metered:
            context.subscribe(PastWeek, self._learn_past)
        context.subscribe(EvArrived, self._car_arrives)
        context.subscribe(EvDeparted, self._car_leaves)
        if context.named("appliances"):
            context.subscribe(ApplianceRequested, self._job_requested)
            context.subscribe(ApplianceStarted, self._job_started)
        context.every(Phase.PLAN, self._turn)

    def _make_blocks(self, context: Context) -> None:
        forecaster, parameters = self.forecaster, self.parameters
        load: HeatDemand | Building | None = None
        self.building = None
        if names := context.named("heat_demand"):
            load = HeatDemand(names[0], forecaster, context)
        elif names := context.named("building"):
            load = self.building = Building(
                names[0],
                parameters,
                lambda: self.memory.beliefs,
                forecaster,
                context,
            )
        self.blocks: list[Block] = [ThermalBlock(load, parameters, forecaster, context)]
        for role in context.roles.values():
            if role.block:
                self.blocks += [
                    role.block(n, context, forecaster) for n in context.named(role.name)
                ]
        self.blocks += [EvBlock(n, lambda: self.memory.stays, context) for n in context.named("ev")]
        if context.named("appliances"):
            self.blocks.append(ApplianceBlock(lambda: (self.memory.waiting, self.memory.running)))

    def _bind_measurements(self, context: Context) -> None:
        def signals(*places: tuple[str, str]) -> list[Signal]:
            names = [f"{n}.{variable}" for role, variable in places for n in context.named(role)]
            return [context.signal(name) for name in names if context.has(name)]

        self.demand = context.signal(BUS_DEMAND, 0.0)
        self.generated = signals(("pv", "power_kw"), ("wind", "power_kw"))
        self.steered = signals(
            ("heat_pump", "electric_kw"),
            ("heater", "electric_kw"),
            ("ev", "power_kw"),
            ("appliances", "power_kw"),
        )
        self.tapped = [*signals(("hot_water", "demand_kw")), Signal()][0]
        self.gains = [*signals(("building", "gains_kw")), Signal()][0]
        self.floor = [*signals(("occupants", "heating_setpoint_c")), Signal(20.0)][0]
        self.ceiling = [*signals(("occupants", "cooling_setpoint_c")), Signal(26.0)][0]
        self.meter = context.signal(self.grid.name, 0.0)
        self.metered = [f"{name}.measured_kw" for name in context.named("household")]
        for name in self.metered if self.parameters.knows_occupants else ():
            self.forecaster.want(name, name.partition(".")[0], "none")

    def start(self) -> None:
        context = self.context
        self.memory.observed_time = self.memory.next_plan_time = context.now
        if self.parameters.knows_occupants:
            context.publish(ForesightRequest(self.parameters.horizon // DAY + 2))
        if self.building:
            self.building.identify()

    def on_checkpoint(self) -> None:
        self.memory.basis = self.problem.solver.forget() or self.memory.basis

    def _learn_past(self, week: PastWeek) -> None:
        past = Horizon(0, int(week.times[0]), Spacing(week.times - week.times[0]))
        hours = habits.hours_of_week(past, self.context.period.zone)
        rows = np.array([week.plug_kw, week.hot_water_kw, week.plug_kw + week.people_gain_kw])
        for hour, values_kw in zip(hours.tolist(), rows.T.tolist(), strict=True):
            self.memory.habits.learn(hour, 1.0, values_kw)

    def _car_arrives(self, stay: EvArrived) -> None:
        self.memory.stays[stay.ev], self.memory.reason = stay, f"{stay.ev} arrived"

    def _car_leaves(self, departure: EvDeparted) -> None:
        self.memory.stays.pop(departure.ev, None)

    def _job_requested(self, job: ApplianceRequested) -> None:
        self.memory.waiting.append(job)
        self.memory.reason = f"{job.job} was requested"

    def _job_started(self, job: ApplianceStarted) -> None:
        memory = self.memory
        memory.waiting = [rest for other in memory.waiting for rest in other.left_after(job)]
        memory.running = [*(j for j in memory.running if j.end_time > self.context.now), job]

    def _turn(self) -> None:
        now, memory, slots = self.context.now, self.memory, self.slots
        due = memory.reason or now >= memory.next_plan_time
        if now > memory.observed_time:
            self._measure(now)
            if due or (now - slots.origin) % slots.length < now - memory.observed_time:
                self._observe(now)
        if due:
            interval = self.parameters.interval
            reason, memory.reason = memory.reason or "scheduled", ""
            memory.next_plan_time = now + interval - (now - slots.origin) % interval
            try:
                self.context.publish(self._plan(reason, slots.horizon(now)))
            except NoSolution as failure:
                self.context.publish(Fallback(f"the solver stopped: {failure}"))

    def _measure(self, now: int) -> None:
        """Add up the step that has just ended."""
        sums_kw, load_kw = self.memory.sums_kw, self.demand.value
        for signal in self.generated:
            load_kw += signal.value
        for signal in self.steered:
            load_kw -= signal.value
        sums_kw[habits.LOAD] += load_kw
        sums_kw[habits.HOT_WATER] += self.tapped.value
        sums_kw[habits.GAINS] += self.gains.value
        if self.building:
            sums_kw[3] += self.building.heat_kw()
        if self.grid.peak_per_kw and self.grid.tariff:
            period = self.context.period
            self.memory.peak.note(
                now - period.step,
                period.step,
                self.meter.value,
                self.grid.tariff.peak_window,
                period.zone,
            )

    def _observe(self, now: int) -> None:
        memory, period = self.memory, self.context.period
        start, hours = memory.observed_time, (now - memory.observed_time) / HOUR
        *habit_kw, heat_kw = (total * period.step / (now - start) for total in memory.sums_kw)
        memory.observed_time, memory.sums_kw = now, [0.0] * 4
        memory.habits.learn(habits.hour_of_week(start, period.zone), hours, habit_kw)
        if self.building:
            self.building.observe(hours, heat_kw + habit_kw[habits.GAINS], self.slots.number(start))

    def _plan(self, reason: str, horizon: Horizon) -> Plan:
        problem, forecast = self.problem, self.forecaster.forecast(horizon)
        forecast |= self._household(horizon, forecast)
        problem.begin(horizon.first_slot)
        prices = self.grid.prices(forecast, problem.slots)
        values_stores = not (
            self.parameters.ends_with_run and horizon.end >= self.context.period.end
        )
        builder = ProblemBuilder(
            problem, horizon, forecast, prices, values_stores, problem.rows(0.0, 0.0)
        )
        builder.draw_fixed(forecast[LOAD])
        import_cap_kw = self.solve(builder)
        used, count = horizon.spacing.used, len(builder.planned)
        shown = _shown(tuple(forecast))
        rows = [values() for values in builder.planned.values()] + [
            forecast[name] for name in shown
        ]
        table = _tidy(np.concatenate(rows)).reshape(len(rows), -1)
        plan = Plan(
            reason,
            horizon.edges[: used + 1],
            tuple(builder.planned),
            table[:count, :used].copy(),
            shown,
            table[count:, :used].copy(),
            {job: time() for job, time in builder.start_times.items()},
            builder.misses(),
            import_cap_kw,
            {job: runs() for job, runs in builder.run_times.items()},
        )
        if self.swarm:
            memory = self.memory
            plan = self.swarm.reschedule(
                plan, builder, memory.stays, memory.waiting, memory.running
            )
        builder.discard()
        return plan

    def solve(self, builder: ProblemBuilder) -> float | None:
        """Add every block and solve. Returns the month's peak as planned, if it is charged for."""
        problem = builder.problem
        for number, block in enumerate(self.blocks):
            problem.part(f"block {number}")
            block.add_to(builder)
        problem.part("grid")
        cap = self.grid.add_to(builder, self.memory.peak)
        start, self.memory.basis = self.memory.basis, None
        problem.solve(start)
        return None if cap is None else float(problem[cap].sum())

    def _household(self, horizon: Horizon, forecast: Columns) -> Columns:
        """Loads and set points: by habit and programme, unless it has been told the future."""
        memory, edges = self.memory, horizon.edges
        hours = habits.hours_of_week(horizon, self.context.period.zone)
        usual_kw = memory.habits.means_kw.take(hours, axis=1)
        load_kw, tapped_kw, gains_kw = usual_kw[0], usual_kw[1], usual_kw[2]
        if foresight := memory.foresight:
            load_kw, tapped_kw, people_kw = (
                habits.foreseen(foresight, name, edges)
                for name in ("plug_kw", "hot_water_kw", "people_gain_kw")
            )
            gains_kw = (load_kw + people_kw) * (self.gains.value > 0)
        if self.parameters.knows_occupants and self.metered:
            load_kw = np.sum([forecast[name] for name in self.metered], axis=0)
        floor_c, ceiling_c = self._band(horizon)
        return {
            LOAD: load_kw,
            HOT_WATER_DEMAND: tapped_kw,
            GAINS: gains_kw,
            FLOOR: floor_c,
            CEILING: ceiling_c,
        }

    def _band(self, horizon: Horizon) -> tuple[Floats, Floats]:
        """At each slot's end, the narrowest band of the slots on either side, and of the lead."""
        programme, first, count = self.memory.programme, horizon.first_slot, self.slots.count
        if programme is None:
            return np.full(count, self.floor.value), np.full(count, self.ceiling.value)
        day, into_day = divmod(first, self.slots.per_day)
        if self._bands is None or self._bands[:2] != (programme, day):
            ends = self.slots.edges(first - into_day, self.slots.per_day + count)[1:]
            reach = self.slots.length - 1
            offsets = [[-reach], [-1], [0], [reach], [reach + self.parameters.comfort_lead]]
            floors_c, ceilings_c = band_at(programme, ends + np.array(offsets))
            self._bands = programme, day, np.array([floors_c.max(axis=0), ceilings_c.min(axis=0)])
        band_c = self._bands[2][:, into_day : into_day + count].copy()
        floor_c, ceiling_c = band_c[0], band_c[1]
        floor_c[0] = max(floor_c.item(0), self.floor.value)
        ceiling_c[0] = min(ceiling_c.item(0), self.ceiling.value)
        return floor_c, np.maximum(ceiling_c, floor_c)


@cache
def _shown(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name for name in names if not name.startswith("sun."))


def _tidy(values: Floats) -> Floats:
    """Rounded to 2⁻²⁰, about a millionth: it drops the solver's noise, and logs compress."""
    return values + _ROUNDER - _ROUNDER
