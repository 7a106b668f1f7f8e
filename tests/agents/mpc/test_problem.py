import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from cosim.planning import NoSolution, Problem

SLOTS = 6
prices = st.lists(st.floats(0.05, 1.0), min_size=SLOTS, max_size=SLOTS).map(np.array)


def least_bill(problem, price, stores, first_slot):
    """Lossless stores of 3 kWh and 2 kW, which start empty, serve a load of 1 kW."""
    problem.begin(first_slot)
    bus = problem.rows(1.0, 1.0)
    for name in range(stores):
        problem.part(f"store {name}")
        rows = problem.store(problem.level(0.0, 3.0, None), 0.0, None, 0.0)
        flow = problem.variables(-2.0, 2.0)
        problem.add(rows, flow, -1.0)
        problem.add(bus, flow, -1.0)
    problem.part("grid")
    bought = problem.variables(0.0, 100.0, price)
    problem.add(bus, bought, 1.0)
    problem.solve()
    return price @ problem[bought]


def by_scipy(price, stores):
    total = np.tri(SLOTS)
    limits = np.concatenate([np.full(SLOTS, 3.0 * stores), np.zeros(SLOTS)])
    flow = (max(-2.0 * stores, -1.0), 2.0 * stores)
    return price.sum() + linprog(price, np.vstack([total, -total]), limits, bounds=flow).fun


@given(st.lists(st.tuples(prices, st.integers(0, 3), st.integers(0, 50)), min_size=2, max_size=4))
def test_each_warm_solve_is_optimal_whatever_was_solved_before(plans):
    problem = Problem(SLOTS, exact=False, iteration_limit=1000)
    for price, stores, first_slot in plans:
        found = least_bill(problem, price, stores, first_slot)
        assert found == pytest.approx(by_scipy(price, stores), abs=1e-5)


@pytest.mark.parametrize("exact", [False, True])
def test_opposed_flows_never_run_together_though_that_would_pay(exact):
    problem = Problem(SLOTS, exact, 1000)
    up, down = problem.variables(0.0, 3.0, -1.0), problem.variables(0.0, 3.0, 0.5)
    rows = problem.rows(1.0, 1.0)
    problem.add(rows, up, 1.0)
    problem.add(rows, down, -1.0)
    problem.exclusive(up, down)
    problem.solve()
    assert problem[up] == pytest.approx(np.ones(SLOTS))


def test_an_infeasible_problem_raises_and_leaves_the_solver_usable():
    problem = Problem(SLOTS, False, 1000)
    problem.add(problem.rows(2.0, 2.0), problem.variables(0.0, 1.0), 1.0)
    with pytest.raises(NoSolution, match="infeasible"):
        problem.solve()
    assert least_bill(problem, np.ones(SLOTS), 1, 0) == pytest.approx(SLOTS)


@pytest.mark.parametrize("exact", [False, True])
@given(prices, st.floats(0.1, 5.9))
def test_an_on_off_load_fills_whole_slots_but_for_one(exact, price, hours):
    """Half a slot is free of charge, so a load that could be turned down would spread out."""
    problem = Problem(SLOTS, exact, 1000)
    load, bought = problem.variables(0.0, 1.0), problem.variables(0.0, 1.0, price)
    rows, first = problem.rows(-1.0, 0.5), np.eye(SLOTS)[0]
    problem.add(rows, load, 1.0)
    problem.add(rows, bought, -1.0)
    total = problem.rows(hours * first, hours * first)
    problem.add_matrix(total, load, np.outer(first, np.ones(SLOTS)))
    problem.on_or_off(load)
    problem.solve()
    whole_slots = np.clip(hours - np.arange(SLOTS), 0, 1)
    assert np.sort(problem[load])[::-1] == pytest.approx(whole_slots, abs=1e-5)
