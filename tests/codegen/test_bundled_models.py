import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.stepping import (
    MODEL_TYPES,
    bits,
    bundled_model,
    compiled_rig,
    input_values,
    native_rig,
    needs_compiler,
)

pytestmark = needs_compiler


@pytest.mark.parametrize("name", MODEL_TYPES)
def test_c_equals_python_bit_for_bit_and_either_resumes_the_other(name):
    c, python = compiled_rig(bundled_model(name)), native_rig(bundled_model(name))
    start = python.component.get_state()
    assert bits(c.values) == bits(python.values)
    durations = st.sampled_from([300.0, 1.0, 3600.0]) | st.floats(1.0, 3600.0)

    @settings(max_examples=15)
    @given(st.lists(st.tuples(durations, input_values(c.ports)), min_size=2, max_size=6))
    def run(steps):
        c.component.set_state(start)
        python.component.set_state(start)
        for dt, inputs in steps:
            for _ in range(4):
                assert c.step(dt, inputs) == python.step(dt, inputs)
            from_c, from_python = c.component.get_state(), python.component.get_state()
            assert from_c == from_python
            c.component.set_state(from_python)
            python.component.set_state(from_c)

    run()
    assert c.component.is_in_c
