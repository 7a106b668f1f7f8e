"""The single problem that benchmarks/foresight.py measures the MPC against."""

import foresight


def test_no_control_costs_less_than_knowing_everything():
    days = ["time.days=4"]
    runs = {name: foresight.Year(days + control) for name, control in foresight.CONTROLS.items()}
    least = foresight.least_cost(runs["MPC, perfect forecasts"], days)
    assert 0 < least < min(run.cost() for run in runs.values())
