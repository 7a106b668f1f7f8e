"""The supervisor as an agent: when it observes, when it plans, and what it publishes."""

from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from cosim import BUS_DEMAND, Agent, Context, Phase, Role, Signal, stored_as
from cosim.house.messages import (
    ApplianceRequested,
    ApplianceStarted,
    EvArrived,
    EvDeparted,
    EvTrips,
    Fallback,
    Foresight,
    ForesightRequest,
    HeatingCurve,
    PastWeek,
    Plan,
    Programme,
)
from cosim.planning import Basis, NoSolution, Problem
from cosim.time import DAY, HOUR

from ..common.devices import first_named, owner_of
from . import profiles
from .builder import PlanBuilder, read_plan
from .building import CEILING, FLOOR, GAINS, Building, HeatDemand, StateEstimate
from .comfort import ComfortBand
from .doubts import warn_of_doubtful_settings
from .electric import ApplianceBlock, EvBlock
from .forecast import Columns, FeedForecaster
from .grid import GridBlock, MonthPeak
from .horizon import Horizon, Slots
from .household import Household
from .netting import NettingYear
from .parameters import SupervisorParameters
from .plug_ins import PlugInBlock, warn_of_unplanned
from .profiles import LoadProfiles
from .swarm import Swarm
from .tanks import HOT_WATER_DEMAND
from .thermal import ThermalBlock
from .trips import Itinerary

LOAD = "other.load_kw"  # the net demand of all that has no block

_OWN_ROLES = ("heat_pump", "heater", "ev", "appliances")  # the loads whose blocks are in here
_HEAT = 3  # among the measured sums, after the three of the load profiles


class _Block(Protocol):
    def add_to(self, builder: PlanBuilder) -> None: ...


class Supervisor(Agent):
    """Plans the heat pump, the stores, the car, the appliances and curtailment as one problem."""

    role = "mpc"
    gives_way = True
    Parameters = SupervisorParameters

    @dataclass
    class Memory:
        next_plan_time: int = 0
        reason: str = ""  # of a plan that is owed before then
        observed_time: int = 0
        sums_kw: list[float] = field(default_factory=lambda: [0.0] * 4)  # of the steps since
        profiles: LoadProfiles = field(default_factory=LoadProfiles, metadata=stored_as("habits"))
        estimate: StateEstimate = field(
            default_factory=StateEstimate, metadata=stored_as("beliefs")
        )
        peak: MonthPeak = field(default_factory=MonthPeak)
        programme: Programme | None = None
        foresight: Foresight | None = None
        curve: HeatingCurve | None = None
        stays: dict[str, EvArrived] = field(default_factory=dict)
        waiting: list[ApplianceRequested] = field(default_factory=list)
        running: list[ApplianceStarted] = field(default_factory=list)
        basis: Basis | None = None  # from a checkpoint until the next plan
        itineraries: dict[str, Itinerary] = field(default_factory=dict)
        holiday_profiles: LoadProfiles = field(default_factory=LoadProfiles)
        netting: NettingYear = field(default_factory=NettingYear)

    memory: Memory

    @classmethod
    def ratings_from(cls, parameters: SupervisorParameters) -> dict[str, Any]:
        """What the inner loop must know of its plans."""
        return {"preheat": parameters.preheat, "preheat_k": parameters.preheat_k}

    def setup(self, parameters: SupervisorParameters, context: Context) -> None:
        self.parameters = parameters
        self.slots = Slots(
            context.period, parameters.slot, parameters.horizon, parameters.ends_with_run
        )
        self.forecaster = FeedForecaster(parameters, self.slots, context)
        self.problem = Problem(self.slots.count, parameters.exact, parameters.iteration_limit)
        self.grid = GridBlock(parameters, self.forecaster, context)
        self.swarm = Swarm(parameters.swarm, context) if parameters.scheduler == "swarm" else None
        self.band = ComfortBand(parameters, self.slots, context)
        self.household = Household(context)
        planned = self._make_blocks(context)
        warn_of_unplanned(set(planned), context)
        warn_of_doubtful_settings(parameters, context)
        self._bind_measurements(planned, context)
        context.subscribe(Programme, lambda message: setattr(self.memory, "programme", message))
        context.subscribe(Foresight, lambda message: setattr(self.memory, "foresight", message))
        context.subscribe(HeatingCurve, self._learn_curve)
        context.subscribe(PastWeek, lambda week: self.household.learn_past(self.memory, week))
        context.subscribe(EvArrived, self._car_arrives)
        context.subscribe(EvDeparted, self._car_leaves)
        context.subscribe(EvTrips, self._learn_trips)
        if context.named("appliances"):
            context.subscribe(ApplianceRequested, self._job_requested)
            context.subscribe(ApplianceStarted, self._job_started)
        context.every(Phase.PLAN, self._turn)

    def _make_blocks(self, context: Context) -> list[str]:
        """Returns the models and agents whose electricity the blocks plan."""
        load: HeatDemand | Building | None = None
        self.building = None
        if name := first_named("heat_demand", context):
            load = HeatDemand(name, self.forecaster, context)
        elif name := first_named("building", context):
            load = self.building = Building(
                name, self.parameters, lambda: self.memory.estimate, self.forecaster, context
            )
        self.thermal = ThermalBlock(load, self.parameters, self.forecaster, context)
        self.blocks: list[_Block] = [self.thermal]
        planned = [name for role in _OWN_ROLES for name in context.named(role)]
        for role in context.roles.values():
            for name in context.named(role.name) if role.block else ():
                self.blocks.append(self._block_of(name, role))
                planned.append(name)
        self.cars = {name: context.signal(f"{name}.energy_kwh") for name in context.named("ev")}
        self.blocks += [
            EvBlock(name, lambda: (self.memory.stays, self.memory.itineraries), context)
            for name in self.cars
        ]
        if context.named("appliances"):
            self.blocks.append(ApplianceBlock(lambda: (self.memory.waiting, self.memory.running)))
        return planned

    def _block_of(self, name: str, role: Role) -> _Block:
        if role.block and role.block.__module__.startswith("cosim."):
            return role.block(name, self.context, self.forecaster)
        return PlugInBlock(name, role, self.context, self.forecaster)

    def _bind_measurements(self, planned: list[str], context: Context) -> None:
        def planned_among(powers: list[str]) -> list[Signal]:
            return [context.signal(p) for name in planned for p in powers if owner_of(p) == name]

        self.demand = context.signal(BUS_DEMAND, 0.0)
        self.planned_generation = planned_among(context.on_bus("generation"))
        self.planned_loads = planned_among(context.on_bus("load"))
        tank = first_named("hot_water", context)
        tap = f"{tank}.demand_kw" if tank else f"{first_named('occupants', context)}.hot_water_kw"
        self.tapped = context.signal(tap, 0.0)
        self.gains = context.signal(f"{first_named('building', context)}.gains_kw", 0.0)
        self.meter = context.signal(self.grid.meter, 0.0)
        self.metered = [f"{name}.measured_kw" for name in context.named("household")]
        for name in self.metered if self.parameters.knows_occupants else ():
            self.forecaster.request(name, owner_of(name), "none")

    def start(self) -> None:
        context = self.context
        self.memory.observed_time = self.memory.next_plan_time = context.now
        if self.parameters.knows_occupants:
            context.publish(ForesightRequest(self.parameters.horizon // DAY + 2))
        if not context.named("occupants"):
            self.household.learn_past(self.memory, None)
        if self.building:
            self.building.identify()

    def on_checkpoint(self) -> None:
        self.memory.basis = self.problem.take_basis() or self.memory.basis

    def _learn_curve(self, curve: HeatingCurve) -> None:
        self.memory.curve = curve if curve.flow_c else None

    def _car_arrives(self, stay: EvArrived) -> None:
        self.memory.stays[stay.ev] = stay
        self.memory.reason = f"{stay.ev} arrived"

    def _car_leaves(self, departure: EvDeparted) -> None:
        self.memory.stays.pop(departure.ev, None)
        if itinerary := self.memory.itineraries.get(departure.ev):
            itinerary.seen_time = self.context.now
            itinerary.seen_kwh = departure.energy_kwh

    def _learn_trips(self, trips: EvTrips) -> None:
        if trips.ev in self.cars:
            held_kwh = self.cars[trips.ev].value
            self.memory.itineraries[trips.ev] = Itinerary(trips, self.context.now, held_kwh)

    def _job_requested(self, job: ApplianceRequested) -> None:
        self.memory.waiting.append(job)
        self.memory.reason = f"{job.job} was requested"

    def _job_started(self, job: ApplianceStarted) -> None:
        memory = self.memory
        memory.waiting = [rest for other in memory.waiting for rest in other.left_after(job)]
        memory.running = [*(j for j in memory.running if j.end_time > self.context.now), job]

    def _turn(self) -> None:
        now = self.context.now
        memory = self.memory
        slots = self.slots
        is_due = memory.reason or now >= memory.next_plan_time
        if now > memory.observed_time:
            self._measure(now)
            if is_due or (now - slots.origin) % slots.length < now - memory.observed_time:
                self._observe(now)
        if is_due:
            interval = self.parameters.interval
            reason = memory.reason or "scheduled"
            memory.reason = ""
            memory.next_plan_time = now + interval - (now - slots.origin) % interval
            try:
                self.context.publish(self._plan(reason, slots.horizon(now)))
            except NoSolution as failure:
                self.context.publish(Fallback(f"the solver stopped: {failure}{self._suspects()}"))

    def _suspects(self) -> str:
        """The bundled blocks always have a solution, so a plug-in's may be why there is none."""
        names = [block.name for block in self.blocks if isinstance(block, PlugInBlock)]
        return f". Check the limits in the block of {' and '.join(names)}" if names else ""

    def _measure(self, now: int) -> None:
        """Add up the step that has just ended."""
        load_kw = self.demand.value
        for signal in self.planned_generation:
            load_kw += signal.value
        for signal in self.planned_loads:
            load_kw -= signal.value
        sums_kw = self.memory.sums_kw
        sums_kw[profiles.LOAD] += load_kw
        sums_kw[profiles.HOT_WATER] += self.tapped.value
        sums_kw[profiles.GAINS] += self.gains.value
        if self.building:
            sums_kw[_HEAT] += self.building.heat_kw()
        if self.grid.is_netted:
            premium = self.grid.buy.value - self.grid.sell.value
            self.memory.netting.note(now, self.meter.value, premium, self.context.period)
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
        """Let the load profiles and the state estimate learn from the sums, and clear those."""
        memory = self.memory
        period = self.context.period
        start = memory.observed_time
        hours = (now - start) / HOUR
        *means_kw, heat_kw = [total * period.step / (now - start) for total in memory.sums_kw]
        memory.observed_time = now
        memory.sums_kw = [0.0] * 4
        self.household.learn(memory, start, hours, means_kw)
        if self.building:
            heat_kw += means_kw[profiles.GAINS]
            self.building.observe(hours, heat_kw, self.slots.number(start))

    def _plan(self, reason: str, horizon: Horizon) -> Plan:
        forecast = self.forecaster.forecast(horizon)
        forecast |= self._household(horizon, forecast)
        prices = self.grid.prices(forecast, self.slots.count, self.memory.netting)
        if not self.grid.is_netted:  # netted sun is worth the same whenever it comes
            forecast |= self.forecaster.hedged(forecast, horizon, prices)
        is_last = self.parameters.ends_with_run and horizon.end >= self.context.period.end
        for keeps_margin in (True, False):  # a margin alone is not worth the backup heater
            builder = PlanBuilder(
                self.problem, horizon, forecast, prices, not is_last, keeps_margin
            )
            builder.draw_fixed(forecast[LOAD])
            plan = read_plan(builder, reason, self.solve(builder))
            if not (keeps_margin and self.thermal.needs_backup(plan)):
                break
            builder.discard()
        if self.swarm:
            memory = self.memory
            plan = self.swarm.reschedule(
                plan, builder, memory.stays, memory.waiting, memory.running
            )
        builder.discard()
        return plan

    def solve(self, builder: PlanBuilder) -> float | None:
        """Add every block and solve. Returns the month's peak as planned, if it is charged for."""
        self.thermal.emitter.curve = self.memory.curve
        for number, block in enumerate(self.blocks):
            builder.part(f"block {number}")
            block.add_to(builder)
        builder.part("grid")
        peak_kw = self.grid.add_to(builder, self.memory.peak)
        start = self.memory.basis
        self.memory.basis = None
        builder.problem.solve(start)
        return None if peak_kw is None else float(builder.problem[peak_kw].sum())

    def _household(self, horizon: Horizon, forecast: Columns) -> Columns:
        """Loads and set points: by profile and programme, unless it has been told the future."""
        load_kw, tapped_kw, gains_kw = self.household.expected(self.memory, horizon)
        if foresight := self.memory.foresight:
            load_kw, tapped_kw, people_kw = (
                profiles.foreseen(foresight, name, horizon.edges)
                for name in ("plug_kw", "hot_water_kw", "people_gain_kw")
            )
            gains_kw = (load_kw + people_kw) * (self.gains.value > 0)
        if self.parameters.knows_occupants and self.metered:
            load_kw = np.sum([forecast[name] for name in self.metered], axis=0)
        floor_c, ceiling_c = self.band.over(horizon, self.memory.programme)
        return {
            LOAD: load_kw,
            HOT_WATER_DEMAND: tapped_kw,
            GAINS: gains_kw,
            FLOOR: floor_c,
            CEILING: ceiling_c,
        }
