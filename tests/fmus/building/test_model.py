import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.fmus.building.model import Building
from cosim.site import Site
from support.buildings import AIR_J_M3K, building, cell, hold
from support.stepping import compiled_rig, native_rig, needs_compiler

EMITTERS = ["fan_coil", "radiator", "floor", "air", "ideal"]
THREE_ZONES = {
    "living": {"floor_area_m2": 55, "on_storeys": [1]},
    "garage": {"floor_area_m2": 20, "on_storeys": [1], "facades": ["north"], "conditioned": False},
    "bedrooms": {"floor_area_m2": 75, "on_storeys": [2]},
}
OWN_SET_POINTS = THREE_ZONES | {"bedrooms": THREE_ZONES["bedrooms"] | {"heating_c": 16}}
HOUSES = st.fixed_dictionaries(
    {
        "emitter": st.sampled_from(EMITTERS),
        "mass": st.sampled_from(["light", "medium", "heavy"]),
        "zones": st.sampled_from([{}, THREE_ZONES, OWN_SET_POINTS]),
        "wall_u_w_m2k": st.floats(0.05, 4),
        "window_u_w_m2k": st.floats(0.5, 5.88),
        "overhang_m": st.floats(0, 2),
        "mixing_per_h": st.floats(0, 5),
    }
)
INPUTS = st.fixed_dictionaries(
    {
        **dict.fromkeys(["outdoor_c", "sky_c", "ground_c"], st.floats(-30, 45)),
        **dict.fromkeys(["heating_kw", "cooling_kw", "gains_kw", "airing_per_h"], st.floats(0, 8)),
        **dict.fromkeys(["ghi_w_m2", "dni_w_m2", "isotropic_w_m2"], st.floats(0, 900)),
        **dict.fromkeys(["sun_east", "sun_north", "sun_up"], st.floats(-0.57, 0.57)),
        "outdoor_humidity_pct": st.floats(0, 100),
        "open_windows_share": st.floats(0, 1),
        "moisture_g_s": st.floats(0, 1),
    }
)
STEPS = st.lists(st.tuples(st.floats(1, 3600), INPUTS), min_size=1, max_size=6)


@given(HOUSES, STEPS)
def test_the_declared_balance_closes_in_every_step(keys, steps):
    model, (balance,) = building(**keys), Building.balances
    for dt, inputs in steps:
        before_kwh = model.energy_kwh
        hold(model, dt / 3600, dt, **inputs)
        flows = [getattr(model, name) for name in balance.inflows]
        flows += [-getattr(model, name) for name in balance.outflows]
        assert model.energy_kwh - before_kwh == pytest.approx(
            sum(flows) * dt / 3600, abs=1e-9 * (1 + sum(map(abs, flows))) * dt / 3600 + 1e-11
        )
        assert 0 <= model.relative_humidity_pct <= 100


@needs_compiler
@pytest.mark.parametrize(
    "make",
    [
        lambda: building(zones=THREE_ZONES, emitter="ideal", overhang_m=1, max_humidity_pct=40),
        lambda: building(zones=OWN_SET_POINTS, emitter="radiator", initial_temperature_c=27),
        lambda: cell({"outside": "ground", "tilt_deg": 180}),  # nothing in the sun
    ],
)
def test_other_buildings_than_the_default_compile_to_the_same_bits(make):
    c, python = compiled_rig(make()), native_rig(make())
    for step in range(50):
        sun = {"dni_w_m2": 700.0 * (step % 2), "sun_north": -0.6, "sun_up": 0.8}
        inputs = {"outdoor_c": step - 10.0, "airing_per_h": step % 3, **sun}
        inputs |= {"heating_kw": 4.0 * (step > 5), "open_windows_share": 1.0}
        assert c.step(900.0, inputs) == python.step(900.0, inputs)


@pytest.mark.parametrize("emitter", EMITTERS[:4])
def test_under_constant_inputs_the_step_length_does_not_matter(emitter):
    fine, coarse = (
        hold(building(emitter=emitter), 2, dt, around_c=0.0, heating_kw=5.0) for dt in (2.0, 3600.0)
    )
    air_k, water_k = (0.02, 0.3) if emitter == "radiator" else (1e-8, 1e-8)  # which is not linear
    assert fine.air_temperature_c == pytest.approx(coarse.air_temperature_c, abs=air_k)
    assert fine.water_temperature_c == pytest.approx(coarse.water_temperature_c, abs=water_k)


@pytest.mark.parametrize("emitter", EMITTERS)
def test_it_starts_at_the_initial_temperature(emitter):
    model = building(emitter=emitter, zones=THREE_ZONES, initial_temperature_c=17)
    assert [*model.zone_air_c, model.water_temperature_c] == pytest.approx([17] * 4)
    assert 16.5 < model.operative_temperature_c < 17


@pytest.mark.parametrize("zones", [{}, THREE_ZONES])
@pytest.mark.parametrize("emitter", EMITTERS[:3])
def test_the_heating_curve_from_the_datasheet_holds_the_room(emitter, zones):
    model = building(emitter=emitter, zones=zones)
    sheet = model.datasheet
    load_kw = sheet.heat_loss_kw_per_k * 25
    hold(model, 3000, around_c=-5.0, heating_kw=load_kw)
    assert model.air_temperature_c == pytest.approx(20, abs=0.01)
    assert model.water_temperature_c == pytest.approx(20 + sheet.water_excess_k(load_kw), abs=0.1)


@pytest.mark.parametrize("emitter", EMITTERS[:3])
def test_a_stated_emitter_gives_its_output_at_its_water_temperature(emitter):
    sheet = building(emitter=emitter, emitter_kw=8, emitter_water_c=36).datasheet
    assert sheet.emitter_kw_per_k == pytest.approx(8 / 16, rel=0.08)  # it also warms the walls


def test_the_emitter_is_sized_for_the_site():
    for design_c in (-30.0, -10.0, 5.0):
        sheet = building(Site(design_heating_c=design_c), emitter="radiator").datasheet
        load_kw = sheet.heat_loss_kw_per_k * (20 - design_c)
        assert 20 + load_kw / sheet.emitter_kw_per_k < 45
        assert load_kw < sheet.max_heating_kw < 2 * load_kw + 3


def test_water_in_a_fan_coil_warms_with_the_time_constant_of_its_volume():
    model = building(emitter_kw=5.4, emitter_water_l=200, furniture_kj_m2k=1e6)
    lag_s = 200 * 4180 / 300
    hold(model, 0.5, 60.0, heating_kw=3.0)
    assert model.water_temperature_c == pytest.approx(30 - 10 * math.exp(-1800 / lag_s), abs=1e-3)
    assert model.datasheet.emitter_lag_h == pytest.approx(lag_s / 3600)


def test_a_heated_floor_is_slow_and_radiators_cannot_cool():
    floor, radiator = (building(emitter=emitter).datasheet for emitter in ("floor", "radiator"))
    assert floor.emitter_lag_h > 3 * radiator.emitter_lag_h
    assert radiator.max_cooling_kw == 0 < floor.max_cooling_kw


@pytest.mark.parametrize("dt", [1.0, 300.0, 3600.0])
def test_the_ideal_plant_holds_each_conditioned_zone_at_its_set_point(dt):
    model = building(emitter="ideal", zones=THREE_ZONES, mixing_per_h=10)
    hold(model, dt / 3600, dt, around_c=-10.0, heating_setpoint_c=22.0)
    assert model.zone_air_c[::2] == pytest.approx([22, 22], abs=1e-5)
    assert model.zone_air_c[1] < 21
    hold(model, dt / 3600, dt, heating_setpoint_c=10.0, cooling_setpoint_c=15.0)
    assert model.air_temperature_c == pytest.approx(15, abs=1e-5)
    assert model.space_heating_kw == 0 < model.space_cooling_kw


def test_an_ideal_plant_of_a_stated_size_gives_no_more():
    model = hold(building(emitter="ideal", emitter_kw=1), 48, around_c=-10.0)
    assert model.space_heating_kw == pytest.approx(1)
    assert model.air_temperature_c < 15


def extra_load_w(outdoor_c, room_c, inputs=None, **keys):
    """What the cell needs with `keys` and `inputs`, over what it needs without."""
    held = {"around_c": outdoor_c, "heating_setpoint_c": room_c, "cooling_setpoint_c": room_c}
    plain = hold(cell(emitter="ideal"), 50, **held)
    other = hold(cell(emitter="ideal", **keys), 50, **held, **(inputs or {}))
    return 1000 * (other.space_heating_kw - plain.space_heating_kw)


def test_leaks_ventilation_and_airing_carry_heat_by_the_air_that_they_change():
    change_w = 27 * AIR_J_M3K / 3600 * 20
    assert extra_load_w(0.0, 20.0, infiltration_per_h=1) == pytest.approx(change_w, rel=1e-3)
    assert extra_load_w(0.0, 20.0, {"airing_per_h": 9.0}) == pytest.approx(9 * change_w, rel=1e-3)
    recovered_w = extra_load_w(0.0, 20.0, ventilation_per_h=1, heat_recovery=0.75)
    assert recovered_w == pytest.approx(change_w / 4, rel=1e-3)


@pytest.mark.parametrize(
    ("outdoor_c", "room_c", "bypass", "lost"),
    [
        (18.0, 25.0, True, 1),
        (18.0, 25.0, False, 0.2),
        (18.0, 21.0, True, 0.2),
        (5.0, 25.0, True, 0.2),
    ],
)
def test_the_bypass_opens_only_for_a_warm_house_in_summer(outdoor_c, room_c, bypass, lost):
    found_w = extra_load_w(outdoor_c, room_c, ventilation_per_h=1, summer_bypass=bypass)
    assert found_w == pytest.approx(lost * 27 * AIR_J_M3K / 3600 * (room_c - outdoor_c), rel=2e-3)
