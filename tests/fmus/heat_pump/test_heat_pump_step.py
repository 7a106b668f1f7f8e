import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.fmus.heat_pump.frost import frost_loss
from cosim.house.datasheets import Mode
from support.heat_pump import cop, kept, make, output_kw, run

KINDS = [
    {},
    {"refrigerant": "R-410A"},
    {"refrigerant": "R32", "sink": "air"},
    {"source": "ground", "min_modulation": 0.0},
    {"space_supply_c": 40.0, "tank_supply_c": 55.0, "min_modulation": 1.0},
]


@pytest.mark.parametrize(
    ("keys", "source_c", "supply_c"),
    [
        ({}, 7, 35),
        ({"sink": "air", "refrigerant": "R410A"}, 7, 20),
        ({"source": "ground", "cycle": {"ground_approach_k": 0}}, 0, 35),
    ],
)
def test_gives_its_rated_heat_at_the_rating_point(keys, source_c, supply_c):
    pump = make(capacity_kw=9, approach_k=0, **keys)
    assert run(pump, source_c, supply_c).heat_kw == pytest.approx(9, rel=2e-3)


def test_capacity_alone_scales_the_unit():
    small, large = run(kept(), -3, 40, 3), run(make(capacity_kw=60), -3, 40, 30)
    assert large.electric_kw == pytest.approx(10 * small.electric_kw)
    assert large.supply_temperature_c == pytest.approx(small.supply_temperature_c)


@pytest.mark.parametrize(
    ("mode", "port"),
    [
        (Mode.SPACE, "space_kw"),
        (Mode.BUFFER, "buffer_kw"),
        (Mode.HOT_WATER, "hot_water_kw"),
        (Mode.COOLING, "cooling_kw"),
        (Mode.OFF, None),
    ],
)
def test_one_compressor_serves_one_use(mode, port):
    pump = run(run(kept(), 5, 30), 20, 25, 3, mode)
    for name in ("space_kw", "buffer_kw", "hot_water_kw", "cooling_kw"):
        assert getattr(pump, name) == (3 if name == port else 0)


def test_each_mode_works_against_its_own_water():
    pump = run(kept(), 5, 30, 3)
    pump.buffer_temperature_c, pump.hot_water_temperature_c = 40.0, 50.0
    for mode, supply_c in [(1, 32.5), (2, 42.5), (3, 52.5), (-1, 27.5)]:
        pump.mode = mode
        pump.step(300.0)
        assert pump.supply_temperature_c == pytest.approx(supply_c)  # 5 K at 6 kW


def test_what_it_cannot_do_costs_only_standby():
    for pump, mode in [(make(sink="air"), Mode.HOT_WATER), (make(reversible=False), Mode.COOLING)]:
        run(pump, 20, 25, 3, mode)
        assert (output_kw(pump), pump.electric_kw) == (0, pytest.approx(0.012))


@settings(max_examples=300)
@given(
    keys=st.sampled_from(KINDS),
    source_c=st.floats(-60, 60),
    water_c=st.floats(-10, 100),
    demand_kw=st.floats(-1, 12) | st.just(1e9) | st.just(5e-324),
    mode=st.sampled_from(Mode),
    dt=st.floats(1, 3600),
)
def test_obeys_both_laws_and_its_limits_anywhere(keys, source_c, water_c, demand_kw, mode, dt):
    pump = run(kept(**keys), source_c, water_c, demand_kw, mode, dt)
    assert 0 <= output_kw(pump) <= max(demand_kw, 0)
    assert 0 < pump.electric_kw < 12
    assert 0 <= pump.modulation <= 1
    assert pump.heat_kw - pump.cooling_kw == pytest.approx(pump.electric_kw + pump.source_kw)
    if output_kw(pump) > 0:
        assert pump.supply_temperature_c >= 5 - 1e-9 or pump.heat_kw > 0
        assert pump.supply_temperature_c <= 70 + 1e-9 or pump.cooling_kw > 0
        entropy = (pump.heat_kw - pump.cooling_kw) / (pump.supply_temperature_c + 273.15)
        assert entropy - pump.source_kw / (source_c + 273.15) > 0


@pytest.mark.parametrize("refrigerant", ["R410A", "R290"])
def test_cop_is_finite_and_below_carnot_or_a_limit_is_stated(refrigerant):
    cycle = {"superheat_k": 0, "subcooling_k": 0}
    pump = make(refrigerant=refrigerant, cycle=cycle, approach_k=0, max_supply_c=80)
    sheet = pump.datasheet.heating
    for row, source_c in enumerate(sheet.source_c):
        for sink_c in range(20, 80, 5):
            run(pump, source_c, sink_c)
            if pump.heat_kw > 0:
                lift_k = sink_c - source_c
                assert 1 < cop(pump) < ((sink_c + 273.15) / lift_k if lift_k > 0 else 20)
            elif sink_c <= pump.datasheet.max_supply_c:
                assert sheet.capacity_kw[row][sheet.supply_c.index(sink_c)] == 0
    assert (sheet.source_c[0], sheet.source_c[-1]) == (-25, 45)
    assert run(pump, 30, 30).heat_kw > 6  # zero lift


@pytest.mark.parametrize("dt", [10.0, 300.0, 3600.0])
@pytest.mark.parametrize(("refrigerant", "highest_c"), [("R290", 70), ("R410A", 65), ("R32", 65)])
def test_heats_a_tank_past_60_and_fades_without_overshoot(refrigerant, highest_c, dt):
    pump, tank_c, heats = kept(refrigerant=refrigerant), 40.0, []
    for _ in range(int(6 * 3600 / dt)):
        heats.append(run(pump, 0, tank_c, mode=Mode.HOT_WATER, dt=dt).heat_kw)
        tank_c += heats[-1] * dt / (250 * 4.186)
    assert 60 < tank_c <= highest_c
    assert (np.diff(heats) <= 1e-9).all()


def test_heat_is_continuous_across_the_cold_and_the_hot_limit():
    by_source = [run(kept(), c, 35).heat_kw for c in np.arange(-27, -20, 0.01)]
    by_water = [run(kept(), 5, c).heat_kw for c in np.arange(60, 72, 0.01)]
    for heats in (by_source, by_water):
        assert min(heats) == 0
        assert max(heats) > 3
        assert np.abs(np.diff(heats)).max() < 0.02


def test_a_lower_pressure_limit_lowers_the_supply():
    # Propane condenses at 17.1 bar at 50 °C.
    pump = make(cycle={"max_pressure_bar": 17.1, "sink_approach_k": 0.5}, approach_k=0)
    assert pump.datasheet.max_supply_c == pytest.approx(49.5, abs=0.2)
    assert run(pump, 7, 50).heat_kw == 0


def test_cycling_follows_en_14825():
    pump = kept(approach_k=0)
    lowest_kw = 0.25 * run(pump, 7, 35).heat_kw
    steady = cop(run(pump, 7, 35, lowest_kw))
    assert cop(run(pump, 7, 35, lowest_kw / 2)) == pytest.approx(0.9091 * steady, rel=1e-4)


@pytest.mark.parametrize(
    ("air_c", "factor"), [(-15, 0.910), (-7, 0.928), (2, 0.832), (7, 0.961), (12, 0.999)]
)
def test_defrost_follows_afjei_wetter_and_glass(air_c, factor):
    assert 1 - frost_loss(air_c) == pytest.approx(factor, abs=6e-4)


def test_frost_takes_heat_and_not_electricity():
    clean = run(make(approach_k=0, cycle={"defrost_factor": 0}), 2, 35)
    frosted = run(make(approach_k=0, cycle={"defrost_factor": 1}), 2, 35)
    # The rating point is frosted too, so the frosted unit is the larger machine.
    assert frosted.heat_kw / clean.heat_kw == pytest.approx(0.832 / 0.961, rel=0.01)
    assert frosted.electric_kw / clean.electric_kw == pytest.approx(1 / 0.961, rel=0.01)


@pytest.mark.parametrize("keys", KINDS[:4])
def test_the_datasheet_says_what_the_step_does(keys):
    pump, checked = make(approach_k=0, **keys), 0
    sheet = pump.datasheet
    for mode, table in [(Mode.SPACE, sheet.heating), (Mode.COOLING, sheet.cooling)]:
        for row, column in np.ndindex(np.shape(table.cop)):
            place = table.source_c[row], table.supply_c[column]
            capacity_kw = table.capacity_kw[row][column]
            run(pump, *place, mode=mode)
            if capacity_kw == 0:
                assert output_kw(pump) == 0
            elif pump.modulation == 1:  # and not fading at a limit
                assert output_kw(pump) == pytest.approx(capacity_kw)
                assert cop(run(pump, *place, 0.6 * capacity_kw, mode)) == pytest.approx(
                    table.cop[row][column]
                )
                for load, cops in zip(table.loads, table.cop_by_load, strict=True):
                    at_load = cop(run(pump, *place, load * capacity_kw, mode))
                    assert at_load == pytest.approx(cops[row][column])
                checked += 1
            assert math.isfinite(table.cop[row][column])
    assert checked > 200


def test_a_flow_set_point_replaces_the_fixed_supply_while_it_is_set():
    pump = make(space_supply_c=40)
    pump.flow_setpoint_c = 50.0
    assert cop(run(pump, 2, 30, 3)) == cop(run(make(space_supply_c=50), 2, 30, 3))
    assert pump.supply_temperature_c == 50
    pump.flow_setpoint_c = 0.0
    assert run(pump, 2, 30, 3).supply_temperature_c == 40


@pytest.mark.parametrize(("wanted_c", "supply_c"), [(7.0, 7.0), (2.0, 5.0), (0.0, 17.5)])
def test_cools_at_the_buildings_supply_temperature_within_its_limit(wanted_c, supply_c):
    pump = make()
    pump.cooling_supply_c = wanted_c
    assert run(pump, 30, 20, 3, Mode.COOLING).supply_temperature_c == pytest.approx(supply_c)
