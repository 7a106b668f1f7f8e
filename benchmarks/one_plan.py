"""One 24-hour plan of the problem that EMHASS solves by default, through the supervisor's blocks.

    python benchmarks/one_plan.py

There are 48 slots, PV, a 5 kWh battery that must go from 50 to 60 %, and two on/off loads of 3 kW
for 4 h and 0.75 kW for 2 h. Thirteen plans start two hours apart, on forecasts that are drawn
afresh, and the first is not timed. SciPy's mixed-integer solver gives each exact optimum.
"""

import os
import statistics
import time
from contextlib import closing

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import cosim
from cosim import Floats
from cosim.agents.mpc.builder import PlanBuilder
from cosim.agents.mpc.grid import BUY, SELL
from cosim.agents.mpc.horizon import Horizon, Spacing
from cosim.planning import Problem
from cosim.scenario.assembly import assemble, read_boundary_conditions
from cosim.time import DAY, HOUR

SLOTS = 48
SLOT_H = 0.5
PLANS = 13
LOADS = {"large": (3.0, 4.0), "small": (0.75, 2.0)}  # kW, h
START_KWH = 2.5
END_KWH = 3.0
LEAST_KWH = 1.5
MOST_KWH = 4.5
BATTERY_KW = 1.0
EFFICIENCY = 0.95
SPACING = Spacing(HOUR // 2 * np.arange(SLOTS + 1))
SCENARIO = {
    "time": {"days": 2},
    "weather": {"sample": "greensboro"},
    "tariff": {"buy": 0.3},
    "models": {
        "pv": {},
        "grid": {},
        "battery": {
            "capacity_kwh": 5,
            "initial_kwh": START_KWH,
            "min_kwh": LEAST_KWH,
            "max_kwh": MOST_KWH,
            "charge_kw": BATTERY_KW,
            "discharge_kw": BATTERY_KW,
            "wear_per_kwh": 0,
        },
    },
    "agents": {"mpc": {}, "appliances": {}},
}


class BuilderWithFixedEnd(PlanBuilder):
    """Pins the battery's last content, where our own plans put a value on it."""

    def value_at_end(self, level, value):
        last = (np.arange(SLOTS) == SLOTS - 1).astype(float)
        self.problem.add(self.problem.rows(END_KWH * last, END_KWH * last), level.inside, last)


def day_ahead(start_h: int) -> dict[str, Floats]:
    hour = (start_h + SLOT_H * np.arange(SLOTS)) % 24
    sun_noise, load_noise = np.random.default_rng(start_h).uniform(0.8, 1.2, (2, SLOTS))
    return {
        "pv.available_kw": 4 * np.maximum(np.sin(np.pi * (hour - 6) / 12), 0) * sun_noise,
        "load_kw": (0.4 + 1.2 * np.exp(-(((hour - 19) / 2) ** 2))) * load_noise,
        BUY: np.where((hour < 7) | (hour >= 22), 0.15, 0.30),
        SELL: np.full(SLOTS, 0.07),
    }


def plan(supervisor, problem: Problem, start_h: int, forecast: dict[str, Floats]) -> dict:
    now = start_h * HOUR
    supervisor.memory.waiting = [
        cosim.messages.ApplianceRequested(name, *load, now, now + DAY, splittable=True)
        for name, load in LOADS.items()
    ]
    horizon = Horizon(2 * start_h, now, SPACING)
    prices = supervisor.grid.prices(forecast, SLOTS)
    builder = BuilderWithFixedEnd(problem, horizon, forecast, prices, True)
    builder.draw_fixed(forecast["load_kw"])
    supervisor.solve(builder)
    planned = {name: values() for name, values in builder.planned.items()}
    return planned | {job: runs() for job, runs in builder.run_times.items()}


def checked_cost(planned: dict, forecast: dict[str, Floats]) -> float:
    """From the loads' runs and the battery's power alone, after checking that they are allowed."""
    battery_kw = planned["battery.power_kw"]
    stored_kw = np.where(battery_kw > 0, battery_kw * EFFICIENCY, battery_kw / EFFICIENCY)
    content_kwh = START_KWH + SLOT_H * stored_kw.cumsum()
    assert abs(content_kwh[-1] - END_KWH) < 1e-5
    assert LEAST_KWH - 1e-5 < content_kwh.min() <= content_kwh.max() < MOST_KWH + 1e-5
    for name, (_, hours) in LOADS.items():
        assert [end - start for start, end in planned[name]] == [HOUR // 2] * round(hours / SLOT_H)
    grid_kw = forecast["load_kw"] + planned["appliances.power_kw"] + battery_kw
    grid_kw -= forecast["pv.available_kw"]
    return SLOT_H * float(np.where(grid_kw > 0, forecast[BUY], forecast[SELL]) @ grid_kw)


def least_cost(forecast: dict[str, Floats]) -> float:
    """The blocks of variables are: bought, sold, charge, discharge, and each load's switch."""
    one, total, eye = np.ones(SLOTS), np.tri(SLOTS) * SLOT_H, np.eye(SLOTS)
    net_kw = forecast["load_kw"] - forecast["pv.available_kw"]
    lowest_kwh, highest_kwh = LEAST_KWH * one, MOST_KWH * one
    lowest_kwh[-1] = highest_kwh[-1] = END_KWH
    slots_on = [hours / SLOT_H for _, hours in LOADS.values()]
    draws = [1, -1, -1, 1, *(-power_kw for power_kw, _ in LOADS.values())]
    stores = [0, 0, EFFICIENCY, -1 / EFFICIENCY, 0, 0]
    found = milp(
        SLOT_H * np.concatenate([forecast[BUY], -forecast[SELL], np.zeros(4 * SLOTS)]),
        integrality=np.kron([0, 0, 0, 0, 1, 1], one),
        bounds=Bounds(0, np.kron([9, 9, BATTERY_KW, BATTERY_KW, 1, 1], one)),
        constraints=[
            LinearConstraint(np.kron(draws, eye), net_kw, net_kw),
            LinearConstraint(
                np.kron(stores, total), lowest_kwh - START_KWH, highest_kwh - START_KWH
            ),
            LinearConstraint(np.kron(np.eye(6)[4:], one), slots_on, slots_on),
        ],
        options={"mip_rel_gap": 1e-5},
    )
    return float(found.fun)


def measure() -> tuple[float, float]:
    """The median CPU seconds of a plan, and the largest excess of cost as a share."""
    scenario = cosim.load(SCENARIO)
    problem = Problem(SLOTS)
    times_s = []
    plans = []
    with closing(assemble(scenario, read_boundary_conditions(scenario))) as engine:
        engine.start()
        for start_h in range(0, 2 * PLANS, 2):
            forecast = day_ahead(start_h)
            began_s = time.process_time()
            plans.append((plan(engine.agents["mpc"], problem, start_h, forecast), forecast))
            times_s.append(time.process_time() - began_s)
    costs = [(checked_cost(*each), least_cost(each[1])) for each in plans]
    return statistics.median(times_s[1:]), max((ours - best) / abs(best) for ours, best in costs)


if __name__ == "__main__":
    seconds, gap = measure()
    print(f"{1000 * seconds:.2f} ms of CPU a plan, at most {gap:.2%} over the exact optimum")
