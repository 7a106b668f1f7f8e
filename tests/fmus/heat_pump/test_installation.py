import math

import numpy as np
import pytest
import validate_installation as validation
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy.integrate import quad

from cosim.agents.common.performance import hottest_tank_c, tank_supply_c
from cosim.fmus.heat_pump.frost import dampness
from cosim.house.datasheets import Mode
from support import shared
from support.heat_pump import cop, installed, kept, output_kw, run

NO_LOSS = {
    "start_s": 0,
    "pipe_m": 0,
    "tank_pipe_m": 0,
    "pipe_w_mk": 0.23,
    "pump_kw": 0,
    "coil_k": 0,
    "damp_air": False,
    "ground_w_m2": 0,
}
COP_4 = {"lift_curve": {"lift_k": [30], "cop": [4]}, "reversible": False, "standby_kw": 0}
DAY_S = 86400.0


def only(keys=COP_4, **losses):
    """A unit with just these losses, and by default a COP of 4 at any temperature."""
    return installed(**keys, installation=NO_LOSS | losses)


def kwh(pump, seconds, dt, *conditions):
    """The heat and the electricity over some time in the same conditions."""
    total = np.zeros(2)
    for _ in range(round(seconds / dt)):
        run(pump, *conditions, dt=dt)
        total += pump.heat_kw, pump.electric_kw
    return total * dt / 3600


def test_with_every_loss_removed_it_is_the_bench_unit():
    pump = only({"standby_kw": 0.012})
    pump.humidity_pct = 100.0
    for mode in (Mode.SPACE, Mode.OFF, Mode.HOT_WATER, Mode.COOLING):
        assert run(pump, 2, 30, 1, mode).electric_kw == run(kept(), 2, 30, 1, mode).electric_kw


def test_a_curve_holds_as_stated_until_the_installation_is_asked_for():
    assert cop(run(installed(**COP_4), 0, 35, 3)) == pytest.approx(4)
    assert 3.5 < cop(run(installed(**COP_4, installation=True), 0, 35, 3)) < 3.9


@pytest.mark.parametrize("dt", [60.0, 300.0, 3600.0])
def test_a_start_costs_one_time_constant_of_running_at_any_step(dt):
    pump = run(only(start_s=140), 7, 35, 0)
    assert kwh(pump, 3600, dt, 7, 35, 2) == pytest.approx([2, 2 / 4 * (1 + 140 / 3600)])


def test_at_full_speed_a_start_costs_heat_and_not_electricity():
    pump = run(only(start_s=140), 7, 35, 0)
    assert kwh(pump, 3600, 60.0, 7, 35, 6) == pytest.approx([6 * (1 - 140 / 3600), 6 / 4])


def test_each_start_inside_a_step_costs_the_same():
    pump = run(only(start_s=140), 7, 35, 0.75, dt=3600.0)  # half of its least 1.5 kW
    assert pump.starts_per_h == pytest.approx(0.25 * 3600 / 1370, rel=0.01)
    assert pump.electric_kw == pytest.approx((0.75 + 0.25 / 1370 * 1.5 * 140) / 4)


def test_pipes_lose_by_their_length_and_the_pump_draws_while_it_runs():
    pump = run(only(COP_4 | {"space_supply_c": 45}, pipe_m=10, pump_kw=0.03), 5, 30, 3)
    assert (pump.heat_kw, pump.pipe_loss_kw) == pytest.approx((3, 10 * 0.23 * 40 / 1000))
    assert pump.electric_kw == pytest.approx(3.092 / 4 + 0.03)
    assert run(pump, 5, 30, 0).electric_kw == 0


@pytest.mark.parametrize("dt", [60.0, 3600.0])
@pytest.mark.parametrize(
    ("key", "mode", "around_c"), [("pipe_m", Mode.SPACE, 5), ("tank_pipe_m", Mode.HOT_WATER, 15)]
)
def test_pipes_that_cooled_down_must_be_warmed_again(key, mode, around_c, dt):
    pump = only(COP_4 | {"space_supply_c": 45, "tank_supply_c": 45}, **{key: 10})
    run(pump, 5, 20, 3, mode)
    kwh(pump, 3 * 3600, dt, 5, 20, 0)
    # A metre holds 0.539 kg of water and 264 J/K of copper, and cools by Newton's law.
    j_per_k = 0.539 * 4186 + 264
    cooled_k = (45 - around_c) * (1 - math.exp(-3 * 3600 * 0.23 / j_per_k))
    lost_kwh = 10 * j_per_k * cooled_k / 3.6e6 + 10 * 0.23 * (45 - around_c) / 1000
    heat_kwh, electric_kwh = kwh(pump, 3600, dt, 5, 20, 3, mode)
    assert 4 * electric_kwh - heat_kwh == pytest.approx(lost_kwh, rel=0.02)


def test_the_coil_needs_hotter_water_in_proportion_to_the_heat():
    pump = only(coil_k=7)
    for heat_kw, mode, rise_k in [(6, Mode.HOT_WATER, 12), (3, 3, 6), (6, Mode.BUFFER, 5)]:
        assert run(pump, 7, 40, heat_kw, mode).supply_temperature_c == pytest.approx(40 + rise_k)


@pytest.mark.parametrize(("air_c", "frostless_pct"), [(2, 52), (7, 49)])
def test_frost_begins_where_the_coil_is_under_the_dew_point(air_c, frostless_pct):
    from CoolProp.HumidAirProp import HAPropsSI

    wet_bulb = {"T": air_c + 273.15, "B": air_c + 272.15, "P": 101325}
    test_pct = 100 * HAPropsSI("R", *(item for pair in wet_bulb.items() for item in pair))
    assert dampness(test_pct) == pytest.approx(1, abs=0.07)
    assert dampness(frostless_pct) == 0


def test_damp_air_frosts_more_than_the_test_and_dry_air_not_at_all():
    pump, cops = only({"approach_k": 0}, damp_air=True), []
    for pump.humidity_pct in (40.0, 85.0, 100.0):
        cops.append(cop(run(pump, 2, 35)))
    assert cops[1] == cop(run(kept(approach_k=0), 2, 35))
    assert cops[1] / cops[0] == pytest.approx(1 - 0.5 * 0.168, rel=1e-3)  # Afjei's loss at 2 °C
    assert cops[2] < 0.97 * cops[1]


def soil_fall_k(w_m2, seconds):
    """Instantaneous plane sources and their images, 1.5 m deep, summed over time."""
    diffusivity = 1.2 / 2e6

    def kernel(root_s):
        return -math.expm1(-(1.5**2) / (diffusivity * root_s**2)) / math.sqrt(math.pi * diffusivity)

    return w_m2 / 2e6 * quad(kernel, 0, math.sqrt(seconds))[0]


@pytest.mark.parametrize("dt", [3600.0, DAY_S])
def test_the_soil_cools_and_recovers_as_conduction_says(dt):
    pump = only(COP_4 | {"source": "ground", "min_modulation": 0}, ground_w_m2=20)
    run(pump, 10, 35, 0, dt=1.0)
    pump.soil_falls_k[:] = [0.0] * len(pump.soil_falls_k)
    w_m2 = 20 * (0.75 * 3) / (0.78 * 6)
    kwh(pump, 90 * DAY_S, dt, 10, 35, 3)
    cooled_k = soil_fall_k(w_m2, 90 * DAY_S)
    assert 10 - run(pump, 10, 35, 0, dt=1.0).source_temperature_c == pytest.approx(cooled_k, 0.03)
    kwh(pump, 90 * DAY_S, dt, 10, 35, 0)
    left_k = soil_fall_k(w_m2, 180 * DAY_S) - cooled_k
    assert 10 - pump.source_temperature_c == pytest.approx(left_k, abs=0.2)


def test_a_run_begins_with_the_soil_as_the_season_leaves_it():
    falls_k = [c - run(installed(source="ground"), c, 35, 0).source_temperature_c for c in (4, 16)]
    assert 2 < falls_k[0] < 6
    assert 0 < falls_k[1] < 1.5


@pytest.mark.parametrize("keys", [{}, {"source": "ground"}, {"sink": "air"}])
def test_the_datasheet_describes_the_installed_unit(keys):
    sheet = installed(approach_k=0, **keys).datasheet
    for mode, table, source_c, supply_c in [(1, sheet.heating, 0, 30), (-1, sheet.cooling, 30, 20)]:
        row, column = table.source_c.index(source_c), table.supply_c.index(supply_c)
        pump = run(installed(approach_k=0, **keys), source_c, supply_c, mode=mode)
        assert output_kw(pump) == pytest.approx(table.capacity_kw[row][column])
        run(pump, source_c, supply_c, 0.6 * output_kw(pump), mode)
        assert cop(pump) == pytest.approx(table.cop[row][column], rel=0.01)


@pytest.mark.parametrize("keys", [{}, {"tank_supply_c": 55}, {"capacity_kw": 1.5}])
def test_planners_get_a_tank_temperature_and_a_supply_that_it_reaches(keys):
    pump = installed(**keys)
    sheet = pump.datasheet
    assert run(pump, 7, hottest_tank_c(sheet), mode=Mode.HOT_WATER).heat_kw > 0.45 * pump.rated_kw
    run(pump, 7, 40, 0.8 * pump.rated_kw, Mode.HOT_WATER)
    assert tank_supply_c(sheet, 40) == pytest.approx(pump.supply_temperature_c, abs=1)


STEPS = st.tuples(
    st.floats(-40, 50),
    st.floats(0, 80),
    st.floats(-1, 12) | st.just(1e9) | st.just(5e-324),
    st.sampled_from(Mode),
    st.floats(1, 3600),
)


@pytest.mark.parametrize("keys", [{"split_output": True}, {"source": "ground"}, {"sink": "air"}])
def test_it_stays_within_its_demand_and_its_capacity_through_any_history(keys):
    pump = installed(**keys)

    @settings(max_examples=40)
    @given(st.lists(STEPS, max_size=8), st.floats(0, 4), st.floats(0, 110))
    def check(steps, beside_kw, humidity_pct):
        pump.space_demand_kw, pump.humidity_pct = beside_kw, humidity_pct
        for step in steps:
            run(pump, *step)
            assert 0 <= output_kw(pump) <= max(step[2], 0) + beside_kw + 1e-9
            assert 0 <= pump.modulation <= 1
            assert 0.0134 - 1e-9 <= pump.electric_kw < 12
            assert all(-40 <= pipes_c <= 70 + 1e-9 for pipes_c in pump.pipes_c)

    check()


@pytest.mark.parametrize("installation", [False, True])
def test_cooling_is_within_12_percent_of_the_certified_medians(installation):
    # The last point of floor cooling, where the unit cycles, is further under: see the manual.
    for application, count in [("fan_coil_7", 4), ("floor_18", 3)]:
        medians = validation.CERTIFIED[application][1]
        eers = validation.eers(installation, application)
        assert eers[:count] == pytest.approx(medians[:count], rel=0.12)


def test_the_fleets_house_lies_on_the_monitored_systems_line():
    folder = shared("cases/houses/fleet.yaml").parents[2]
    year = validation.metered(folder, {"time.step": "15min"})
    assert year["cop"] == pytest.approx(validation.monitored_line(year["lift_k"]), rel=0.06)
    assert 2.7 < year["water_cop"] < 3.5


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sink": "air", "installation": {"pipe_m": 5}}, "for a water circuit"),
        ({"installation": {"pump_kw": 40}}, "give it in kW"),
    ],
)
def test_keys_that_make_no_sense_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        installed(**keys)
