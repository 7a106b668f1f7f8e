import math

import pytest

from cosim.fmus.building.solar_gains import angle_table, at_angle, diffuse_factor
from support.buildings import FOAM, building, cell, hold

# Clear double glazing in LBNL's WINDOW 7, as ASHRAE 140 quotes it, from 0° to 80°.
TRANSMITTANCE = [0.703, 0.702, 0.699, 0.692, 0.678, 0.646, 0.577, 0.438, 0.208]


def test_double_glazing_follows_the_published_curve():
    table = angle_table(2)
    found = [0.703 * at_angle(table, math.cos(math.radians(10 * step))) for step in range(9)]
    assert found == pytest.approx(TRANSMITTANCE, abs=0.012)
    assert 0.703 * diffuse_factor(table) == pytest.approx(0.601, abs=0.006)


def beam(elevation_deg, azimuth_deg):
    up, around = math.radians(elevation_deg), math.radians(azimuth_deg)
    east, north = math.cos(up) * math.sin(around), math.cos(up) * math.cos(around)
    return {"dni_w_m2": 800.0, "sun_east": east, "sun_north": north, "sun_up": math.sin(up)}


def passed(shades, light, azimuth_deg=180, around_c=0.0):
    """The gain of a window 2 m square with `shades`, over that without."""
    gains = []
    for extra in (shades, {}):
        windows = {"one": {"glazing": "double", "width_m": 2, "height_m": 2, **extra}}
        model = cell({"windows": windows, "azimuth_deg": azimuth_deg})
        gains.append(hold(model, 1, around_c=around_c, **light).solar_gain_kw)
    return gains[0] / gains[1]


@pytest.mark.parametrize("facing", [0, 90, 180, 235])
def test_overhangs_and_fins_cast_the_shadows_of_geometry(facing):
    overhang = {"overhang": {"depth_m": 1, "gap_m": 0.5}}
    assert passed(overhang, beam(20, facing), facing) == pytest.approx(1)
    assert passed(overhang, beam(45, facing), facing) == pytest.approx(0.75)
    assert passed(overhang, beam(45, facing + 60), facing) == pytest.approx(0.25)
    assert passed(overhang, beam(70, facing), facing) == 0
    for side in (-45, 45):
        fins = {"fins": {"depth_m": 1}}
        assert passed(fins, beam(30, facing + side), facing) == pytest.approx(0.5)


def test_an_overhang_hides_the_sky_as_the_crossed_strings_say_and_leaves_the_ground():
    overhang = {"overhang": {"depth_m": 1}}
    hidden = (2 + 1 - math.hypot(2, 1)) / (2 * 2) / 0.5
    # Glass reflects much of the grazing light that the overhang takes, so a little more is left.
    assert 1 - hidden < passed(overhang, {"isotropic_w_m2": 200.0}) < 1 - hidden + 0.05
    assert passed(overhang, {"ghi_w_m2": 500.0}) == pytest.approx(1)


def test_blinds_come_down_only_under_strong_sun_in_summer():
    blinds = {"blind_factor": 0.3}
    assert passed(blinds, beam(30, 180), around_c=22.0) == pytest.approx(0.3)
    assert passed(blinds, beam(30, 180), around_c=2.0) == 1
    assert passed(blinds, {"isotropic_w_m2": 100.0}, around_c=22.0) == 1


def test_sun_on_a_wall_acts_as_the_sol_air_temperature_says():
    skin = {"layers": [FOAM], "outside_emissivity": 0, "outside_absorptance": 0.5}
    model = hold(cell(constructions={"wall": skin}), 200, around_c=0.0, **beam(60, 180))
    assert model.air_temperature_c == pytest.approx(0.5 * 800 * 0.5 / 20, abs=1e-4)


def test_a_house_gains_about_its_windows_area_times_their_g_value():
    model = hold(building(), 1, around_c=0.0, **beam(0, 180))
    glass_m2 = math.sqrt(75 * 1.3) * 5.4 * 0.25 * 0.75
    assert model.solar_gain_kw == pytest.approx(0.8 * glass_m2 * 0.5, rel=0.02)
