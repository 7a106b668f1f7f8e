"""The share of the possible saving that the MPC captures over a year of `house`.

    python benchmarks/foresight.py [--days 365] [--set KEY=VALUE]...

The possible saving is that of one linear program over the whole run, which knows the weather,
the occupants and every trip. It is built from the supervisor's own blocks, so it has hourly means,
mixed tanks, no minimum powers or times, no disinfection and no comfort margin, and its jobs may be
split. That flatters it, though its tanks stop at the MPC's limits even in the sun. Its room follows
the run with perfect forecasts, plus the identified response to any change of heat. Every cost is
the bill plus the battery's wear.
"""

import argparse
import os
from contextlib import closing

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import cosim
from cosim import Floats
from cosim.agents.mpc.builder import PlanBuilder
from cosim.agents.mpc.electric import ApplianceBlock, EvBlock
from cosim.agents.mpc.forecast import Forecast
from cosim.agents.mpc.grid import BUY, SELL
from cosim.agents.mpc.horizon import Horizon, Spacing
from cosim.agents.mpc.response import HEAT, TIME_CONSTANTS_H
from cosim.agents.mpc.thermal import HOT_WATER_DEMAND, Sink, ThermalBlock
from cosim.planning import Problem
from cosim.scenario.assembly import assemble, read_boundary_conditions
from cosim.time import HOUR

CONTROLS = {
    "rules": ["agents.mpc=null"],
    "MPC, noisy forecasts": [],
    "MPC, perfect weather forecasts": ["agents.mpc.forecast=perfect"],
    "MPC, perfect forecasts": ["agents.mpc.forecast=perfect", "agents.mpc.knows_occupants=true"],
}


class Year:
    """A finished run, by the hour."""

    def __init__(self, overrides: list[str]) -> None:
        scenario = cosim.load("house", overrides)
        with closing(assemble(scenario, read_boundary_conditions(scenario))) as engine:
            engine.start()
            self.period = engine.boundary.period
            batch = engine.advance(self.period.steps)
            self.ratings = engine.agents["electric_manager"].context.ratings
        self.steps = dict(zip((s.name for s in engine.wiring.signals), batch.rows.T, strict=True))
        self.messages = [envelope.message for envelope in batch.messages]
        self.edges = np.arange(self.period.start, self.period.end + 1, HOUR)

    def hours(self, name: str) -> Floats:
        return self.steps[name].reshape(len(self.edges) - 1, -1)

    def mean(self, *names: str) -> Floats:
        return sum(self.hours(name).mean(axis=1) for name in names if name in self.steps)

    def sent(self, kind: type) -> list:
        return [message for message in self.messages if isinstance(message, kind)]

    def slot(self, time: int) -> int:
        return (time - self.period.start) // HOUR

    def cost(self) -> float:
        grid_kw, battery_kw = self.steps["grid.power_kw"], self.steps["battery.power_kw"]
        bill = np.where(grid_kw > 0, self.steps[BUY], self.steps[SELL]) @ grid_kw
        wear = self.ratings("battery")["wear_per_kwh"] * np.maximum(-battery_kw, 0).sum()
        return float(bill + wear) * self.period.step / HOUR


class Rooms:
    """The building, as a departure from the run: heating and cooling may both be planned."""

    def __init__(self, year: Year, supervisor) -> None:
        self.year = year
        self.water_c = supervisor.building.water_c
        self.filters = supervisor.memory.estimate.filters

    def add_to(self, builder: PlanBuilder) -> Sink:
        year = self.year
        problem = builder.problem
        ratings = year.ratings("building")
        given_kw = {
            "heating": year.mean(
                "heat_pump.space_kw", "buffer_tank.supply_kw", "backup_heater.space_kw"
            ),
            "cooling": -year.mean("heat_pump.cooling_kw"),
        }
        heat = {
            "heating": problem.variables(0.0, ratings["max_heating_kw"]),
            "cooling": problem.variables(-ratings["max_cooling_kw"], 0.0),
        }
        room_c = year.hours("building.air_temperature_c")[:, -1]
        floor_c = year.hours("occupants.heating_setpoint_c")[:, -1]
        ceiling_c = year.hours("occupants.cooling_setpoint_c")[:, -1]
        band = problem.rows(np.minimum(floor_c - room_c, 0), np.maximum(ceiling_c - room_c, 0))
        for index, kept in enumerate(np.exp(-1 / TIME_CONSTANTS_H)):
            gains = {s: (1 - kept) * e.gains[index, HEAT] for s, e in self.filters.items()}
            mode = problem.level(-np.inf, np.inf, None)
            undone = -sum(gain * given_kw[season] for season, gain in gains.items())
            rows = problem.store(mode, 0.0, np.full(problem.slots, kept), undone)
            for season, gain in gains.items():
                problem.add(rows, heat[season], -gain)
            problem.add(band, mode.inside, 1.0)
        sink = problem.rows(0.0, 0.0)
        self.cooling_rows = problem.rows(0.0, 0.0)
        problem.add(sink, heat["heating"], 1.0)
        problem.add(self.cooling_rows, heat["cooling"], 1.0)
        return Sink(sink, heats=True, cools=False)


class AllSeasons(ThermalBlock):
    """The supervisor's block, with cooling as one more duty of the compressor."""

    def __init__(self, block: ThermalBlock, rooms: Rooms) -> None:
        vars(self).update(vars(block), _load=rooms)

    def _add_hot_water(self, builder, tank, duties):
        duties.serve_building(self._load.cooling_rows, cools=True)
        return super()._add_hot_water(builder, tank, duties)


class TripsAndJobs:
    """Every trip of the car, and every job."""

    def __init__(self, year: Year) -> None:
        self.year = year

    def add_to(self, builder: PlanBuilder) -> None:
        year = self.year
        problem = builder.problem
        car = year.ratings("ev")
        held_kwh = year.hours("ev.energy_kwh")[:, -1]
        driven_kw = year.mean("ev.driven_kw")
        least_kwh = np.zeros(problem.slots)
        for stay in year.sent(cosim.messages.EvArrived):
            if (slot := year.slot(stay.departure_time)) < problem.slots:
                least_kwh[slot] = stay.target_kwh - driven_kw[slot]
        least_kwh[-1] = held_kwh[-1]
        start_kwh = held_kwh[0] - year.mean("ev.power_kw")[0] * car["charge_efficiency"]
        content = problem.level(np.minimum(least_kwh, held_kwh), car["max_kwh"], None)
        charge = problem.variables(0.0, car["charge_kw"] * year.mean("ev.plugged_share"))
        rows = problem.store(content, start_kwh, None, -driven_kw)
        problem.add(rows, charge, -car["charge_efficiency"])
        builder.draw(charge, 1.0)
        builder.show("ev.power_kw", charge)
        jobs = year.sent(cosim.messages.ApplianceRequested)
        for name in {job.job.split()[0] for job in jobs}:
            self._add_appliance(builder, [job for job in jobs if job.job.split()[0] == name])

    def _add_appliance(self, builder: PlanBuilder, jobs: list) -> None:
        year = self.year
        problem = builder.problem
        asked_kwh, may_wait_kwh = np.zeros((2, problem.slots))
        for job in jobs:
            first, last = year.slot(job.earliest_time), year.slot(job.latest_end_time - 1)
            asked_kwh[first] = may_wait_kwh[first:last] = job.power_kw * job.duration_h
        power = problem.variables(0.0, jobs[0].power_kw)
        waiting = problem.level(0.0, may_wait_kwh, None)
        problem.add(problem.store(waiting, 0.0, None, asked_kwh), power, 1.0)
        builder.draw(power, 1.0)


def least_cost(year: Year, overrides: list[str]) -> float:
    slots = len(year.edges) - 1
    forecast = {n: year.mean(n) for n in (BUY, SELL, HOT_WATER_DEMAND, "weather.air_temperature_c")}
    forecast["pv.available_kw"] = year.mean("pv.power_kw", "pv.curtailed_kw")
    forecast["collector.available_kw"] = year.mean("collector.hot_water_kw", "collector.buffer_kw")
    scenario = cosim.load("house", overrides)
    problem = Problem(slots, False, 10**9)
    # Presolve and simplex bases can run a decaying store backwards, which overflows in a year.
    problem._solver.highs.setOptionValue("solver", "ipm")
    problem._solver.highs.setOptionValue("run_crossover", "off")
    with closing(assemble(scenario, read_boundary_conditions(scenario))) as engine:
        engine.start()
        supervisor = engine.agents["mpc"]
        thermal, *others = supervisor.blocks
        others = [block for block in others if not isinstance(block, EvBlock | ApplianceBlock)]
        supervisor.blocks = [
            AllSeasons(thermal, Rooms(year, supervisor)),
            TripsAndJobs(year),
            *others,
        ]
        spacing = Spacing(year.edges - year.period.start)
        spacing.sooner = spacing.later = np.zeros(slots)
        horizon = Horizon(0, year.period.start, spacing)
        prices = supervisor.grid.prices(forecast, slots)
        builder = PlanBuilder(problem, horizon, Forecast.of(forecast), prices, True)
        builder.draw_fixed(year.mean("occupants.plug_kw", "collector.electric_kw"))
        supervisor.solve(builder)
    grid_kw, battery_kw = (builder.planned[f"{name}.power_kw"]() for name in ("grid", "battery"))
    wear = year.ratings("battery")["wear_per_kwh"] * np.maximum(-battery_kw, 0).sum()
    return float(np.where(grid_kw > 0, forecast[BUY], forecast[SELL]) @ grid_kw + wear)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--set", action="append", default=[], dest="changes")
    arguments = parser.parse_args()
    overrides = [f"time.days={arguments.days}", *arguments.changes]
    costs = {}
    for name, control in CONTROLS.items():
        year = Year(overrides + control)
        costs[name] = year.cost()
    costs["one problem, perfect foresight"] = least = least_cost(year, overrides)
    for name, cost in costs.items():
        print(f"{name:32} {cost:9.2f} {(costs['rules'] - cost) / (costs['rules'] - least):7.1%}")


if __name__ == "__main__":
    main()
