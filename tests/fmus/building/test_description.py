import math

import pytest

from cosim.errors import InputError
from cosim.fmus.building.parameters import BuildingParameters
from cosim.fmus.building.short_form import lay_out
from cosim.kernel.model import describe
from support.buildings import AIR_J_M3K, GLASS, building, cell_keys, hold

SIDES = ("north", "east", "south", "west")
OFFICE = {
    "storeys": 5,
    "zones": {side: {"floor_area_m2": 800, "facades": [side]} for side in SIDES}
    | {"core": {"floor_area_m2": 1800, "facades": []}},
}


@pytest.mark.parametrize("mass", ["light", "medium", "heavy"])
def test_the_short_form_loses_the_sum_of_its_u_values_times_their_areas(mass):
    walls_m2 = 2 * (math.sqrt(75 * 1.3) + math.sqrt(75 / 1.3)) * 5.4
    model = building(mass=mass, glazing_ratio=dict.fromkeys(SIDES, 0.2), floor_u_w_m2k=0.15)
    envelope = walls_m2 * (0.8 * 0.18 + 0.2 * 1.0) + 75 * 0.13 + 0.02 * (walls_m2 + 150)
    floor = 75 / (1 / 0.15 + 0.457 * 2 * 75 / (walls_m2 / 5.4) / 2)
    air = 405 * (0.08 + 0.4 * 0.2) * AIR_J_M3K / 3600
    found = 1000 * model.datasheet.heat_loss_kw_per_k
    assert found == pytest.approx(envelope + floor + air, rel=0.03)


def test_the_short_form_written_out_is_the_same_building():
    layout = lay_out(BuildingParameters(overhang_m=0.6))
    long = building(
        zones=layout.zones, constructions=layout.constructions, glazings=layout.glazings
    )
    inputs = {"heating_kw": 3.0, "dni_w_m2": 500.0, "sun_north": -0.6, "sun_up": 0.8}
    short = building(overhang_m=0.6)
    assert hold(long, 9, **inputs).air_temperature_c == hold(short, 9, **inputs).air_temperature_c


def test_splitting_an_office_into_zones_keeps_its_envelope_and_names_their_signals():
    whole, split = building(floor_area_m2=5000, storeys=5), building(**OFFICE)
    loss = whole.datasheet.heat_loss_kw_per_k
    assert split.datasheet.heat_loss_kw_per_k == pytest.approx(loss, rel=0.05)
    assert "core_air_temperature_c" in {port.name for port in describe(split).ports}
    hold(split, 6, around_c=0.0, dni_w_m2=800.0, sun_north=-0.9, sun_up=0.43)
    assert split.zone_names[split.zone_air_c.index(max(split.zone_air_c))] == "south"


def test_a_poor_u_value_is_reached_even_by_a_light_wall():
    layers = lay_out(BuildingParameters(wall_u_w_m2k=3.5)).constructions["wall"].layers
    assert 1 / (0.17 + sum(layer.resistance_m2k_w for layer in layers)) == pytest.approx(3.5)


WALL = ("zones", "cell", "surfaces", "wall")
PANE = {"glazing": "double", "width_m": 2, "height_m": 2}


def flat(**keys):
    return {"zones": {"flat": {"floor_area_m2": 80, **keys}}}


@pytest.mark.parametrize(
    ("keys", "key", "words"),
    [
        (cell_keys({"construction": "wal"}), (*WALL, "construction"), "Did you mean 'wall'"),
        (cell_keys({"outside": "grund"}), (*WALL, "outside"), "Did you mean 'ground'"),
        (cell_keys({"azimuth_deg": None}), WALL, "azimuth_deg"),
        (cell_keys({"windows": {"w": PANE | {"count": 3}}}), (*WALL, "area_m2"), "12 m²"),
        (cell_keys({"windows": {"w": PANE}, "outside": "cell"}), (*WALL, "windows"), "outdoors"),
        (cell_keys({"outside": "adiabatic"}), ("zones", "cell"), "cannot lose heat"),
        (cell_keys(emitter="floor"), ("zones", "cell"), "needs a floor"),
        (cell_keys(wall_u_w_m2k=0.3), ("wall_u_w_m2k",), "short form"),
        (
            cell_keys(glazings={"double": GLASS | {"g_value": 0.5}}),
            ("glazings", "double", "transmittance"),
            "g-value",
        ),
        ({"glazings": {"double": GLASS}}, ("glazings",), "no surface uses"),
        (flat() | {"floor_area_m2": 100}, ("floor_area_m2",), "80 m²"),
        (flat(on_storeys=[3]), ("zones", "flat", "on_storeys"), "from 1 to 2"),
        (flat(on_storeys=[1]), ("zones",), "storey 2"),
        (flat(facades=["south"]), ("zones",), "west facade"),
        (flat(conditioned=False), ("zones",), "no zone is conditioned"),
        ({"emitter": "floor", "emitter_kw": 40}, ("emitter_kw",), "cannot give"),
        ({"emitter": "air", "emitter_water_l": 40}, ("emitter_water_l",), "no effect"),
    ],
)
def test_an_impossible_building_is_refused_at_the_key_to_mend(keys, key, words):
    with pytest.raises(InputError, match=words) as refusal:
        building(**keys)
    assert refusal.value.key == key


@pytest.mark.parametrize(
    ("keys", "latitude", "sunny"),
    [({}, 34, "south"), ({}, -34, "north"), ({"azimuth_deg": 0}, -34, "south")],
)
def test_the_large_shaded_windows_face_the_equator(keys, latitude, sunny):
    walls = lay_out(BuildingParameters(overhang_m=1, **keys), latitude).zones["house"].surfaces
    bands = {name: wall.windows["band"] for name, wall in walls.items() if wall.windows}
    assert max(bands, key=lambda name: bands[name].width_m) == sunny
    assert [name for name, band in bands.items() if band.overhang.depth_m] == [sunny]


def test_stated_glazing_is_not_mirrored():
    keys = BuildingParameters(glazing_ratio={"north": 0})
    assert not lay_out(keys, -34).zones["house"].surfaces["north"].windows
