import pytest
from CoolProp.HumidAirProp import HAPropsSI

from cosim.fmus.building.moist_air import humidity_ratio
from support.buildings import building, hold

FRESH_KG_S = 150 * 2.7 * 0.48 / 3600 * 101_325 / (287.05 * 283.15)  # into the default house


def ratio(temperature_c, humidity_pct, pressure_pa=101_325):
    return HAPropsSI("W", "T", temperature_c + 273.15, "R", humidity_pct / 100, "P", pressure_pa)


@pytest.mark.parametrize("state", [(5, 90, 101_325), (26, 50, 101_325), (35, 70, 83_000)])
def test_the_humidity_ratio_is_coolprops(state):
    assert humidity_ratio(*state) == pytest.approx(ratio(*state), rel=0.01)


def test_released_vapour_raises_the_humidity_until_the_air_carries_it_off():
    model = building(emitter="ideal")
    hold(model, 400, around_c=5.0, outdoor_humidity_pct=80.0, moisture_g_s=0.1)
    indoors = ratio(20, model.relative_humidity_pct)
    assert indoors == pytest.approx(ratio(5, 80) + 1e-4 / FRESH_KG_S, rel=0.005)


@pytest.mark.parametrize("dt", [300.0, 3600.0])
@pytest.mark.parametrize("emitter", ["fan_coil", "air"])
def test_a_cold_coil_condenses_what_humid_air_brings_in(emitter, dt):
    model = building(emitter=emitter)
    hold(model, 600, dt, around_c=30.0, outdoor_humidity_pct=70.0, gains_kw=2.0, cooling_kw=3.5)
    indoors = ratio(model.air_temperature_c, model.relative_humidity_pct)
    brought_kw = FRESH_KG_S * (ratio(30, 70) - indoors) * 2450
    assert model.latent_cooling_kw == pytest.approx(brought_kw, rel=0.02)
    assert 0.1 < model.latent_cooling_kw / model.space_cooling_kw < 0.5


def test_a_coil_stays_dry_in_desert_air():
    model = hold(building(), 200, around_c=35.0, outdoor_humidity_pct=10.0, cooling_kw=1.0)
    assert model.latent_cooling_kw == 0


def test_the_ideal_plant_dries_the_air_only_if_asked():
    humid = {"around_c": 30.0, "outdoor_humidity_pct": 70.0}
    plain = hold(building(emitter="ideal"), 300, **humid)
    drying = hold(building(emitter="ideal", max_humidity_pct=55), 300, **humid)
    assert plain.latent_cooling_kw == 0
    assert drying.relative_humidity_pct == pytest.approx(55)
    latent_kw = FRESH_KG_S * (ratio(30, 70) - ratio(26, 55)) * 2450
    assert drying.space_cooling_kw - plain.space_cooling_kw == pytest.approx(latent_kw, rel=0.02)
