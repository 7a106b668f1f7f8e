import copy
import functools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.house.datasheets import Mode
from support.heat_pump import installed, make, output_kw, run

_kept = functools.cache(installed)


@settings(max_examples=150)
@given(
    keys=st.sampled_from([{}, {"split_output": True}, {"sink": "air"}, {"source": "ground"}]),
    mode=st.sampled_from([Mode.COOLING, Mode.SPACE, Mode.BUFFER, Mode.HOT_WATER]),
    source_c=st.floats(-15, 35),
    water_c=st.floats(20, 55),
    demand_kw=st.floats(0.1, 12),
    limit_kw=st.floats(-1, 4),
    dt=st.sampled_from([60.0, 300.0, 3600.0]),
)
def test_it_keeps_to_its_limit(keys, mode, source_c, water_c, demand_kw, limit_kw, dt):
    free, limited = copy.copy(_kept(**keys)), copy.copy(_kept(**keys))
    limited.power_limit_kw = limit_kw
    for pump in (free, limited):
        pump.pipes_c, pump.soil_falls_k = list(pump.pipes_c), list(pump.soil_falls_k)
        pump.space_demand_kw = 1.0
        run(pump, source_c, water_c, demand_kw, mode, dt)

    assert limited.electric_kw <= max(limit_kw, limited.standby_kw) + 1e-9
    assert 0.0 <= output_kw(limited) <= output_kw(free) + 1e-6
    assert limited.limit_used_kw >= limited.electric_kw
    if limit_kw > 1.1 * free.electric_kw:
        assert output_kw(limited) == output_kw(free)
    elif 0.3 < limit_kw < free.electric_kw:
        assert limited.electric_kw == pytest.approx(limit_kw, rel=0.01)


def test_turned_down_it_is_as_efficient_as_when_it_is_asked_for_that_much():
    asked = run(make(), 2.0, 35.0, demand_kw=3.0)
    limited = make()
    limited.power_limit_kw = asked.electric_kw
    assert run(limited, 2.0, 35.0).space_kw == pytest.approx(3.0, abs=1e-3)
    assert limited.limit_used_kw == pytest.approx(asked.electric_kw)
