"""The Pareto front of off-site energy against cost, and its knee."""

import math
from dataclasses import dataclass

from cosim.design.evaluation import Design
from cosim.design.infeasibility import infeasibility_error
from cosim.design.inputs import DesignInputs
from cosim.design.milp import HouseholdMilp
from cosim.design.problem import Problem, build_problem
from cosim.scenario.validation import blame

_FINEST_KWH = 0.01
_MOST_COMBINATIONS = 5000  # of collector, PV and battery, for a front at the finest resolution
_COARSE_STEPS = 50
_SAME_COST = 1e-6
_TAIL = 0.01  # the share of the saving, at the front's dear end, that the knee ignores


@dataclass(frozen=True)
class Solution:
    """A household's best designs.

    Attributes:
        problem: What they were chosen from.
        front: The designs that none beats on both energy and cost, cheapest first.
        knee: The index in `front` of the best trade-off.
        resolution_kwh: The least saving from one design to the next.
    """

    problem: Problem
    front: list[Design]
    knee: int
    resolution_kwh: float


def solve(inputs: DesignInputs) -> Solution:
    """Find a household's front and its knee.

    Raises:
        InputError: No design meets the household's requirements. It says what can be reached.
        RunError: The solver failed.
    """
    with blame(inputs.document):
        problem = build_problem(inputs)
        step_kwh = resolution_kwh(problem)
        front = find_front(problem, step_kwh)
        if not front:
            raise infeasibility_error(problem)
    return Solution(
        problem, front, knee([(d.cost_per_year, d.offsite_kwh) for d in front]), step_kwh
    )


def resolution_kwh(problem: Problem) -> float:
    """The step between designs: as stated, or else the finest that is quick to solve."""
    household = problem.inputs.household
    if household.resolution_kwh:
        return household.resolution_kwh
    sizes = [len(problem.decisions[name]) for name in ("collector", "pv", "battery")]
    if math.prod(sizes) <= _MOST_COMBINATIONS:
        return _FINEST_KWH
    milp = HouseholdMilp(problem, household.require)
    cheapest = milp.least("cost_per_year")
    least_energy = milp.least("offsite_kwh")
    span_kwh = cheapest.offsite_kwh - least_energy.offsite_kwh if cheapest and least_energy else 0.0
    return max(round(span_kwh / _COARSE_STEPS), _FINEST_KWH)


def find_front(problem: Problem, step_kwh: float = _FINEST_KWH) -> list[Design]:
    """The designs that none beats on both counts, cheapest first. Empty if none is feasible.

    Each is the cheapest that buys `step_kwh` less than the one before (the ε-constraint method),
    so the hollows of the front are found too, which no weighted sum reaches.
    """
    milp = HouseholdMilp(problem, problem.inputs.household.require)
    least_energy = milp.least("offsite_kwh")
    if least_energy is None:
        return []
    front: list[Design] = []
    limit_kwh = math.inf
    last_kwh = least_energy.offsite_kwh + _FINEST_KWH
    while design := milp.least("cost_per_year"):
        if not front or design.offsite_kwh < front[-1].offsite_kwh:
            while front and design.cost_per_year <= front[-1].cost_per_year + _SAME_COST:
                front.pop()
            front.append(design)
        reached_kwh = min(limit_kwh, design.offsite_kwh)
        if reached_kwh <= last_kwh:
            break
        limit_kwh = max(reached_kwh - step_kwh, last_kwh)
        milp.limit_offsite(limit_kwh)
    return front


def knee(points: list[tuple[float, float]]) -> int:
    """The index of the (cost, energy) point that lies furthest under the front's chord.

    The chord ends where 99 % of the saving is made. Otherwise one dear device that saves a few
    kWh more would move the knee.
    """
    first_cost, first_kwh = points[0]
    enough_kwh = points[-1][1] + _TAIL * (first_kwh - points[-1][1])
    end = next(index for index, (_, kwh) in enumerate(points) if kwh <= enough_kwh)
    extra = points[end][0] - first_cost
    saved = first_kwh - points[end][1]
    depths = [(first_kwh - kwh) * extra - (cost - first_cost) * saved for cost, kwh in points]
    return max(range(end + 1), key=depths.__getitem__)
