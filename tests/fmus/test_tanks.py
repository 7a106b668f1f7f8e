import math

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy.stats import poisson

from cosim.fmus.tanks import BufferTank, HotWaterTank
from support.devices import make, step, steps_s

KWH_PER_L_K = 4.186 / 3600
powers_kw = st.just(0.0) | st.floats(0, 30)
sizes = st.fixed_dictionaries(
    {
        "volume_l": st.sampled_from([20, 150, 10000]),
        "layers": st.sampled_from([1, 2, 6, 15]),
        "exchanger_height_share": st.sampled_from([0, 0.3, 1]),
    }
)


@pytest.mark.parametrize("kind", [BufferTank, HotWaterTank])
@pytest.mark.parametrize("dt", [60, 3600])
def test_an_idle_tank_cools_exponentially(kind, dt):
    tank = make(kind, volume_l=300, loss_w_per_k=2, initial_temperature_c=65, room_c=15)
    for _ in range(86400 // dt):
        step(tank, dt)
    assert tank.temperature_c == pytest.approx(15 + 50 * math.exp(-2 * 86400 / (300 * 4186)))


def test_a_flushed_tank_follows_the_closed_form_of_tanks_in_series():
    tank = make(HotWaterTank, volume_l=240, initial_temperature_c=40, loss_w_per_k=0)
    for _ in range(1200):
        step(tank, 1, demand_kw=0.2 * 4.186 * 30)  # 0.2 l/s: one volume in all
    assert tank.top_temperature_c == pytest.approx(10 + 30 * poisson.cdf(5, 6), abs=0.05)


def test_the_mixing_valve_draws_less_from_a_hotter_tank():
    tank = make(HotWaterTank, volume_l=600, initial_temperature_c=70, loss_w_per_k=0)
    step(tank, 60, demand_kw=20 * 4.186 * 30 / 60)  # 20 l at the tap are 10 l at 70 °C
    assert tank.unmet_kw == 0
    assert tank.solar_temperature_c == pytest.approx(70 - 60 * 10 / 200)


def test_a_lukewarm_tank_reports_what_is_missing_at_the_tap():
    tank = step(make(HotWaterTank, initial_temperature_c=30), 60, demand_kw=9.0)
    assert (tank.supply_kw, tank.unmet_kw) == pytest.approx((6, 3))


def test_a_draw_of_many_volumes_in_one_step_gives_what_the_tank_held():
    tank = make(HotWaterTank, volume_l=50, initial_temperature_c=60, loss_w_per_k=0)
    step(tank, 3600, demand_kw=20.0)
    assert tank.supply_kw == pytest.approx(50 * 50 * KWH_PER_L_K)
    assert tank.layers_c == pytest.approx([10] * 6)


def test_the_heater_warms_the_top_first_and_can_disinfect_the_whole_tank():
    tank = make(HotWaterTank, volume_l=200, initial_temperature_c=10, loss_w_per_k=0)
    half_kwh = 100 * 50 * KWH_PER_L_K
    step(tank, 3600, heater_kw=half_kwh)
    assert tank.top_temperature_c == pytest.approx(60, abs=0.5)
    assert tank.solar_temperature_c < 11
    step(tank, 3600)
    assert tank.layers_c == pytest.approx([60] * 6, abs=0.01)


def test_a_raised_coil_leaves_cold_water_for_the_collector():
    tank = make(HotWaterTank, initial_temperature_c=10, exchanger_height_share=0.34)
    step(tank, 3600, charge_kw=6.0)
    assert tank.solar_temperature_c < 11
    assert tank.exchanger_temperature_c > 39


def test_a_buffer_gives_its_heat_down_to_the_emitters_water_and_no_further():
    tank = make(BufferTank, volume_l=1000, initial_temperature_c=55, loss_w_per_k=0)
    given_kwh = [
        step(tank, 3600, demand_kw=6.0, water_temperature_c=40.0).supply_kw for _ in range(8)
    ]
    assert given_kwh[:2] == pytest.approx([6, 6])
    assert sum(given_kwh) == pytest.approx(1000 * 15 * KWH_PER_L_K)
    assert step(tank, 300, water_temperature_c=45.0).supply_kw == 0


def test_preheating_follows_the_coils_effectiveness():
    tank = make(BufferTank, initial_temperature_c=40, preheat_effectiveness=0.7)
    step(tank, 1, hot_water_kw=10.0, hot_water_top_c=60.0)
    assert tank.preheat_kw == pytest.approx(10 * 0.7 * (40 - 10) / (60 - 10))


def test_preheating_never_gives_more_than_is_drawn():
    tank = make(BufferTank, initial_temperature_c=75, preheat_effectiveness=1)
    assert step(tank, 60, hot_water_kw=10.0, hot_water_top_c=45.0).preheat_kw == pytest.approx(10)


def test_nothing_is_preheated_without_a_hot_water_tank():
    assert step(make(BufferTank, preheat_effectiveness=0.7), 60, hot_water_kw=10.0).preheat_kw == 0


@given(sizes, st.lists(st.tuples(steps_s, powers_kw, st.floats(0, 1)), max_size=8))
@example({"volume_l": 10000, "layers": 15, "exchanger_height_share": 1}, [(300, 30.0, 1.0)])
def test_a_hot_water_tank_stays_balanced_ordered_and_bounded(size, steps):
    tank = make(HotWaterTank, **size)
    for dt, demand_kw, share in steps:
        heat_kw = share * tank.headroom_kwh * 3600 / dt / 3
        step(tank, dt, demand_kw=demand_kw, charge_kw=heat_kw, heater_kw=heat_kw, solar_kw=heat_kw)
        assert tank.layers_c == pytest.approx(sorted(tank.layers_c), abs=1e-9)
        assert 10 - 1e-9 <= tank.layers_c[0] <= tank.top_temperature_c + 1e-9 <= 75 + 2e-9
        assert 0 <= tank.supply_kw <= demand_kw


@given(sizes, st.lists(st.tuples(steps_s, powers_kw, powers_kw, st.floats(0, 1)), max_size=8))
def test_a_buffer_stays_balanced_ordered_and_bounded(size, steps):
    tank = make(BufferTank, preheat_effectiveness=0.9, **size)
    for dt, demand_kw, tap_kw, share in steps:
        heat_kw = share * tank.headroom_kwh * 3600 / dt
        circuits = {"water_temperature_c": 10.0, "hot_water_top_c": 55.0}
        step(tank, dt, demand_kw=demand_kw, hot_water_kw=tap_kw, charge_kw=heat_kw, **circuits)
        assert tank.layers_c == pytest.approx(sorted(tank.layers_c), abs=1e-9)
        assert 10 - 1e-9 <= tank.layers_c[0] <= tank.top_temperature_c + 1e-9 <= 75 + 2e-9
        assert 0 <= tank.supply_kw <= demand_kw


def test_a_fork_to_a_larger_tank_keeps_the_temperatures():
    tank = make(BufferTank, volume_l=2000)
    tank.layers_c = [20.0, 20.0, 20.0, 60.0, 60.0, 60.0]
    tank.on_fork(make(BufferTank))
    assert tank.energy_kwh == pytest.approx(2000 * 40 * KWH_PER_L_K)


def test_the_step_hardly_changes_how_much_a_tank_gives():
    def given_kwh(dt):
        tank = make(HotWaterTank, volume_l=150)
        return sum(step(tank, dt, demand_kw=7.0).supply_kw for _ in range(3600 // dt)) * dt / 3600

    assert given_kwh(300) == pytest.approx(given_kwh(60), rel=0.015)
    assert given_kwh(3600) == pytest.approx(given_kwh(60), rel=0.015)


@pytest.mark.parametrize(
    ("parameters", "remedy"),
    [({"tap_c": 9}, "raise tap_c or lower cold_c"), ({"max_c": 35}, "raise max_c or lower tap_c")],
)
def test_impossible_temperatures_are_refused(parameters, remedy):
    with pytest.raises(ValidationError, match=remedy):
        make(HotWaterTank, **parameters)
