"""Radiators' exponent, zones' valves and open windows."""

import pytest
from scipy.integrate import solve_ivp

from cosim import InputError
from support.buildings import AIR_J_M3K, building, cell, hold

LEAKY = {"wall_u_w_m2k": 1.0, "roof_u_w_m2k": 0.8, "window_u_w_m2k": 2.8, "heat_recovery": 0}
ZONES = {
    "living": {"floor_area_m2": 75, "on_storeys": [1], "heating_c": 21},
    "bedrooms": {"floor_area_m2": 75, "on_storeys": [2], "heating_c": 17, "cooling_c": 24},
}
RADIATOR = {"emitter": "radiator", "emitter_kw": 2, "emitter_water_c": 70}


@pytest.mark.parametrize("exponent", [None, 1.0, 1.45])
@pytest.mark.parametrize("excess_k", [15, 30, 60])
def test_a_radiator_follows_its_characteristic_equation(excess_k, exponent):
    heat_kw = 2 * (excess_k / 50) ** (exponent or 1.3)
    model = cell(**RADIATOR, emitter_exponent=exponent, furniture_kj_m2k=1e8)
    hold(model, 48, around_c=20.0, heating_kw=heat_kw)
    assert model.water_temperature_c - 20 == pytest.approx(excess_k, abs=0.3)
    assert model.datasheet.steady_heat_kw(excess_k) == pytest.approx(heat_kw, rel=0.02)


@pytest.mark.parametrize(("dt", "within_k"), [(60.0, 0.1), (300.0, 0.1), (1800.0, 0.5)])
def test_a_radiator_warms_up_as_an_independent_solver_says(dt, within_k):
    def warming(_, excess_k):
        return (1500 - 2000 * (excess_k / 50) ** 1.3) / (40 * 4180)

    expected_k = solve_ivp(warming, (0, 3600), [0.0], rtol=1e-8).y[0, -1]
    model = cell(**RADIATOR, emitter_water_l=40, furniture_kj_m2k=1e8)
    hold(model, 1, dt, around_c=20.0, heating_kw=1.5)
    assert model.water_temperature_c - 20 == pytest.approx(expected_k, abs=within_k)


def under_a_thermostat(model, hours, dt, **inputs):
    """Heat in proportion to how far the building's own sensor is under 20 °C."""
    for _ in range(round(hours * 3600 / dt)):
        heat_kw = min(max(7 + (20 - model.sensors_c[0]), 0), 15)
        hold(model, dt / 3600, dt, heating_kw=heat_kw, **inputs)
    return model


@pytest.mark.parametrize("dt", [600.0, 3600.0])
@pytest.mark.parametrize("emitter", ["radiator", "fan_coil", "floor", "air"])
def test_valves_keep_zones_as_far_apart_as_their_set_points(emitter, dt):
    model = under_a_thermostat(
        building(**LEAKY, emitter=emitter, zones=ZONES), 150, dt, around_c=2.0
    )
    living_c, bedrooms_c = model.zone_air_c
    assert model.sensors_c[0] == pytest.approx(min(living_c - 1, bedrooms_c + 3))
    assert living_c == pytest.approx(21, abs=1.5)
    assert bedrooms_c < 17 + max(living_c - 21, 0) + 1


def test_the_ideal_plant_holds_each_zone_at_its_own_set_points_with_the_setback():
    model = building(**LEAKY, emitter="ideal", zones=ZONES)
    assert hold(model, 200, around_c=0.0).zone_air_c == pytest.approx([21, 17])
    assert hold(model, 200, heating_setpoint_c=17.0).zone_air_c == pytest.approx([18, 14])
    assert hold(model, 200, around_c=35.0).zone_air_c == pytest.approx([26, 24])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"conditioned": False, "heating_c": 12}, "not conditioned"),
        ({"heating_c": 24, "cooling_c": 22}, "below"),
    ],
)
def test_set_points_that_cannot_hold_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        building(zones={"living": {"floor_area_m2": 75}, "other": {"floor_area_m2": 75, **keys}})


@pytest.mark.parametrize("dt", [300.0, 3600.0])
def test_windows_open_just_far_enough_to_hold_a_warm_room(dt):
    model = hold(cell(), 400, dt, around_c=14.0, gains_kw=0.2, open_windows_share=1.0)
    assert model.air_temperature_c == pytest.approx(24)
    through_wall_w = 10 * 10 / (0.25 + 2.5 + 0.015)
    aired_w = model.window_airing_per_h * 27 * AIR_J_M3K / 3600 * 10
    assert aired_w == pytest.approx(200 - through_wall_w, rel=0.01)


def test_windows_open_no_further_than_the_occupants_would():
    model = hold(cell(), 100, around_c=20.0, gains_kw=1.0, open_windows_share=0.5)
    assert model.window_airing_per_h == pytest.approx(2)


@pytest.mark.parametrize(
    "inputs",
    [
        {"around_c": 35.0},
        {"around_c": 15.0, "heating_kw": 0.1},
        {"around_c": 15.0, "heating_setpoint_c": 29.0, "cooling_setpoint_c": 32.0},
    ],
)
def test_windows_stay_shut_against_warmer_air_and_against_the_heating(inputs):
    model = hold(cell(initial_temperature_c=28), 1, open_windows_share=1.0, **inputs)
    assert model.window_airing_per_h == 0


def test_a_cooled_house_shuts_out_muggy_air_and_an_uncooled_one_does_not():
    muggy = {"around_c": 22.0, "outdoor_humidity_pct": 95.0, "open_windows_share": 1.0}
    cooled = hold(building(initial_temperature_c=28), 1, cooling_kw=0.1)
    assert hold(cooled, 1, cooling_kw=0.0, **muggy).window_airing_per_h == 0
    assert hold(building(initial_temperature_c=28), 1, **muggy).window_airing_per_h > 0


def test_fan_coils_dry_the_air_unless_their_water_is_warm():
    humid = {"around_c": 28.0, "outdoor_humidity_pct": 60.0, "cooling_kw": 1.0, "gains_kw": 0.6}
    cold, warm = (hold(building(cooling_supply_c=c), 400, **humid) for c in (None, 18))
    assert (cold.cooling_supply_c, warm.cooling_supply_c) == (7, 18)
    assert cold.latent_cooling_kw > 0.2
    assert warm.latent_cooling_kw < 0.05


def test_a_timber_floor_is_rated_for_what_it_gives_and_that_size_can_be_stated():
    keys = LEAKY | {"emitter": "floor", "mass": "light"}
    sheet = building(**keys).datasheet
    assert sheet.emitter_kw == pytest.approx(sheet.steady_heat_kw(10), rel=0.03)
    kept = building(**keys, emitter_kw=sheet.emitter_kw).datasheet
    assert kept.emitter_kw_per_k == pytest.approx(sheet.emitter_kw_per_k, rel=0.03)
    with pytest.raises(InputError, match=f"at most {sheet.emitter_kw:g} kW"):
        building(**keys, emitter_kw=2 * sheet.emitter_kw)


def test_the_heat_loss_does_not_depend_on_the_emitter():
    sheets = [building(**LEAKY, emitter=each).datasheet for each in ("air", "radiator", "floor")]
    assert len({sheet.heat_loss_w_k for sheet in sheets}) == 1
