"""Models that step in one call give what they give one by one in Python."""

from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.codegen import compiled
from cosim.kernel.component import Sum
from support.stepping import needs_compiler

pytestmark = needs_compiler

RELAY = """\
import cosim
class Relay(cosim.Model):
    class Parameters(cosim.Settings):
        growth: int = cosim.setting(1, "")
        last_call: int = cosim.setting(1000, "")
    given = cosim.Input("", default=1.0)
    total = cosim.State("")
    calls = cosim.State("")
    size = cosim.State("", hidden=True)
    def setup(self, parameters, site):
        self.growth, self.last_call, self.size = parameters.growth, parameters.last_call, 1
    def step(self, dt):
        self.calls += 1
        self.total += self.given
        self.size *= self.growth
        self.total += 0.0 / (self.last_call + 1 - self.calls)
"""


@pytest.fixture(autouse=True)
def _compiled_at_once(monkeypatch):
    monkeypatch.setenv("COSIM_COMPILE", "1")


def three_in_a_row(folder, **middle):
    (folder / "relay.py").write_text(RELAY)
    relay = {"type": f"{folder / 'relay.py'}:Relay"}
    return cosim.Simulation(
        {
            "time": {"days": 1},
            "models": {"a": relay, "b": relay | middle, "c": relay},
            "connections": [
                {"from": "a.total", "to": "b.given"},
                {"from": "b.total", "to": "c.given"},
            ],
        }
    )


@pytest.mark.parametrize("growth", [1, 10], ids=["in C", "the middle one outgrows C"])
def test_each_steps_once_and_sees_the_same_step_of_the_one_before(tmp_path, growth):
    with three_in_a_row(tmp_path, growth=growth) as row:
        row.advance(n := 40)
        assert [row[f"{name}.calls"] for name in "abc"] == [n] * 3
        assert row["c.total"] == n * (n + 1) * (n + 2) / 6


def test_a_failure_in_the_middle_names_its_model_and_its_time(tmp_path):
    with (
        three_in_a_row(tmp_path, last_call=12) as row,
        pytest.raises(cosim.RunError, match=r"b failed in the step from .*T01:00.*by zero"),
    ):
        row.advance(40)


numbers = st.floats(-1e6, 1e6)
terms = st.lists(st.tuples(st.integers(0, 2), numbers), min_size=1, max_size=5)


@given(st.lists(numbers, min_size=3, max_size=3), terms, st.none() | numbers)
def test_a_sum_has_the_bits_of_pythons(values, own, offset):
    store = array("d", [*values, 0.0])
    assert compiled._chain(store, [([Sum(3, tuple(own), offset)], None)], 1.0)() == 1
    first, *rest = [values[n] * factor for n, factor in own] + ([] if offset is None else [offset])
    for term in rest:
        first += term
    assert store[3].hex() == first.hex()
