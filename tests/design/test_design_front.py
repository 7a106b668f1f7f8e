import numpy as np
import pytest

from cosim.design.evaluation import evaluate
from cosim.design.front import find_front, knee, solve
from cosim.design.inputs import load_inputs
from cosim.design.milp import most_renewable
from cosim.design.problem import build_problem
from cosim.errors import InputError
from support.designs import every_design, non_dominated, problem_of, small_case, write_case


def posed(tmp_path, seed, **keys):
    household, catalogue = small_case(seed)
    problem = build_problem(load_inputs(write_case(tmp_path, household | keys, catalogue)))
    wind_kwh = {option.size: option.electric_kwh for option in problem.decisions["wind"]}
    return problem, list(every_design(household, catalogue, wind_kwh))


def points(front):
    return np.array([(design.cost_per_year, design.offsite_kwh) for design in front])


@pytest.mark.parametrize(("seed", "many_sizes"), [(0, 2), (1, 2), (2, 99)])
def test_the_front_equals_brute_force(tmp_path, monkeypatch, seed, many_sizes):
    monkeypatch.setattr("cosim.design.milp.MANY_SIZES", many_sizes)
    problem, designs = posed(tmp_path, seed)
    expected = non_dominated(designs)
    assert len(expected) > 10
    assert points(find_front(problem)) == pytest.approx(np.array(expected))


def test_so_it_does_under_requirements(tmp_path):
    problem, designs = posed(tmp_path, 4, require={"renewable_share": 0.8, "investment": 9000})
    allowed = [d for d in designs if d[2] >= 0.8 and d[3] <= 9000]
    assert non_dominated(allowed) != non_dominated(designs)
    assert points(find_front(problem)) == pytest.approx(np.array(non_dominated(allowed)))


def test_the_highest_share_equals_brute_force(tmp_path):
    problem, designs = posed(tmp_path, 5)
    assert most_renewable(problem).renewable_share == pytest.approx(max(d[2] for d in designs))


def test_nsga_ii_never_beats_the_front_of_the_whole_catalogue():
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.optimize import minimize

    problem, seen = problem_of("portugal-house"), []

    class Search(ElementwiseProblem):
        def _evaluate(self, x, out):
            rows = zip(problem.decisions.items(), x, strict=True)
            choices = {decision: options[int(i)] for (decision, options), i in rows}
            design = evaluate(problem, choices)
            out["F"] = [design.cost_per_year, design.offsite_kwh]
            out["G"] = [choices["pv"].size + choices["collector"].size - 20]
            if out["G"][0] <= 0:
                seen.append(out["F"])

    tops = np.array([len(options) - 1e-9 for options in problem.decisions.values()])
    search = Search(n_var=len(tops), n_obj=2, n_ieq_constr=1, xl=0 * tops, xu=tops)
    minimize(search, NSGA2(pop_size=100), ("n_gen", 40), seed=1)
    front = points(find_front(problem))
    # How much more each design that it tried costs than the front does for as little energy.
    excess = [cost - front[front[:, 1] <= kwh + 0.01, 0].min() for cost, kwh in seen]
    assert min(excess) == pytest.approx(0, abs=1e-6)


def test_the_knee_is_the_corner_and_a_dear_last_step_does_not_move_it():
    front = [(0, 100), (1, 60), (2, 20), (10, 10), (20, 0.5)]
    assert knee(front) == 2
    assert knee([*front, (5000, 0)]) == 2
    assert knee(front[:1]) == 0


def infeasibility_error(**keys):
    with pytest.raises(InputError) as caught:
        solve(load_inputs("portugal-flat", keys))
    return str(caught.value)


def test_an_impossible_share_says_what_can_be_reached_and_what_blocks_it():
    # All electric and with no generation, the share is the grid's.
    keys = {"roof_m2": 0, "mast_m": 0, "exclude": ["pellets", "firewood"]}
    text = infeasibility_error(**keys, require={"renewable_share": 0.6})
    assert "require.renewable_share: 0.6 cannot be reached. The most is 0.519." in text
    assert all(limit in text for limit in ("roof_m2 is 0", "mast_m is 0", "pellets, firewood"))
    assert "battery" not in text
    assert solve(load_inputs("portugal-flat", keys | {"require": {"renewable_share": 0.519}})).front


def test_requirements_that_fail_only_together_are_both_named():
    text = infeasibility_error(
        require={"offsite_kwh": 600, "cost_per_year": 550, "investment": 1e6}
    )
    assert "require.offsite_kwh: 600 cannot be reached with require.cost_per_year at 550." in text
    assert "investment" not in text


def test_a_coarse_front_is_part_of_the_exact_one_with_both_of_its_ends(tmp_path):
    problem, designs = posed(tmp_path, 0)
    exact, coarse = np.array(non_dominated(designs)), points(find_front(problem, 400))
    assert 3 < len(coarse) < len(exact)
    assert coarse[[0, -1]] == pytest.approx(exact[[0, -1]])
    assert all(np.isclose(exact, point).all(axis=1).any() for point in coarse)
